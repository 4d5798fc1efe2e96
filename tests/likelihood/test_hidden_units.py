"""Units opened once, units never recorded, and units that never fail."""

import numpy as np
import pytest
from scipy import optimize, stats

import sspalt_lib as ss
from sspalt_lib.likelihood.batch import batch_of
from sspalt_lib.models.stress import as_model
from tests.reference import FAMILIES, KINDS, stress_model
from tests.zoo.laws import declared

pytestmark = pytest.mark.filterwarnings("ignore:With only")
CURED = ss.LifeData([2, 5, 9, 14, 22, 35, 60, 500], [1] * 7 + [0], [1] * 7 + [93])


def test_units_opened_once():
    failures = np.array([1, 2, 4, 2, 5, 6, 5, 7, 9])
    group = np.repeat([35, 45, 55], 3)
    data = ss.LifeData.from_one_shot([10, 20, 30] * 3, failures, 10 - failures, group=group)
    profiles = {celsius: ss.StepProfile([celsius]) for celsius in (35, 45, 55)}
    result = ss.fit(ss.CumulativeExposure(ss.Weibull(), profiles, 25, "arrhenius", unit="C"), data)
    assert result.params.tolist() == pytest.approx([1.19848, 128.8, 6905.47], rel=1e-4)
    watched = dict.fromkeys(
        profiles, ss.ProgressiveTypeI(30, [10, 20, 30], [9, 5], inspections=[10])
    )
    with pytest.raises(ss.DataError, match="opened only once"):
        result.conf_int(method="bootstrap", scheme=watched)


@pytest.mark.slow
def test_right_truncation_against_scipy():
    rng = np.random.default_rng(1)
    life, limit = 50 * rng.weibull(2, 300), rng.uniform(30, 120, 300)
    life, limit = life[life < limit], limit[life < limit]

    def minus(x):
        law = stats.weibull_min(np.exp(x[0]), 0, np.exp(x[1]))
        return (law.logcdf(limit) - law.logpdf(life)).sum()

    right = optimize.minimize(minus, [0, 3], method="Nelder-Mead", tol=1e-9)
    result = ss.fit(ss.Weibull(), ss.LifeData(life, life > 0, truncated_at=limit))
    np.testing.assert_allclose(result.params, np.exp(right.x), rtol=1e-6)
    assert result.log_likelihood == pytest.approx(-right.fun)
    with pytest.raises(ss.DataError, match="recorded only because they failed"):
        result.conf_int(method="bootstrap", scheme=ss.Complete(len(life)))


@pytest.mark.parametrize("kind", KINDS)
def test_truncation_divides_by_the_chance_of_being_recorded(kind):
    model, stress = stress_model(kind, ss.CompetingRisks({"a": ss.Weibull(), "b": ss.Lindley()}))
    truth = {"a.shape": 1.5, "a.scale": 3, "b.rate": 0.4} | stress
    columns = [0.5, 1.2, 2, 2.5], [1, 1, 1, 0], [1, 2, 1, 3], ["a", "b", "a", None]
    after, entry = [np.nan, 0.7, np.nan, np.nan], [0, 0.3, 1.1, 1.2]
    plain = ss.LifeData(*columns, after=after)
    both = ss.LifeData(*columns, after=after, entry=entry, truncated_at=[2, 2, np.inf, np.nan])
    survival = ss.Lifetime(model, truth).survival
    recorded = survival(entry) - survival([2, 2, 2, 2]) * [1, 1, 0, 0]
    right = ss.log_likelihood(model, truth, plain) - np.log(recorded) @ plain.count
    assert ss.log_likelihood(model, truth, both) == pytest.approx(right)


@pytest.mark.parametrize(("failed", "limit"), [([1, 0], [5, 5]), ([1, 1], [5, 1.5])])
def test_a_truncation_that_the_row_contradicts_is_refused(failed, limit):
    with pytest.raises(ss.DataError, match="row 2, column 'truncated_at'"):
        ss.LifeData([1, 2], failed, truncated_at=limit)


def test_failures_that_crowd_towards_the_truncation_show_no_scale():
    with pytest.raises(ss.NotEstimableError, match="`scale`"):
        ss.fit(ss.Exponential(), ss.LifeData([5, 7, 8, 9], [1] * 4, truncated_at=[10] * 4))


def test_equal_intervals_cost_one_row():
    model = as_model(ss.CompetingRisks({"a": ss.Weibull(), "b": ss.Exponential()}))
    truth = {"a.shape": 2, "a.scale": 3, "b.scale": 4}
    grouped = ss.simulate(model, truth, ss.TypeI(3000, 3, inspections=[1, 2]), seed=1)
    rows = grouped.to_frame().loc[np.repeat(np.arange(len(grouped.time)), grouped.count)]
    single = ss.LifeData(**rows.drop(columns="count"))
    assert [len(rows.time) for rows in batch_of(model, single) if rows.after is not None] == [3]
    np.testing.assert_allclose(ss.fit(model, single).params, ss.fit(model, grouped).params, 1e-9)


def test_only_a_share_can_fail():
    result = ss.fit(ss.LimitedFailures(ss.Weibull()), CURED)
    assert result.params.tolist() == pytest.approx([1.08438, 21.6793, 0.07], rel=1e-5)
    assert result.reliability(1e9)["estimate"].item() == pytest.approx(0.93)
    assert result.lifetime().mean_life() == result.lifetime().quantile(0.1) == np.inf
    with pytest.warns(UserWarning, match="mean life is infinite"):
        assert result.mean_life()["estimate"].item() == np.inf
    with pytest.raises(ss.DataError, match=r"0\.93 of the units never fail"):
        ss.simulate(result.model, result.params, ss.TypeII(20, 15), seed=1)


def test_a_share_needs_the_failures_to_die_away():
    data = ss.LifeData([10, 20, 30, 40, 50, 60], [1] * 6)
    with pytest.raises(ss.NotEstimableError, match=r"`share` runs to 1.* Fit Weibull alone"):
        ss.fit(ss.LimitedFailures(ss.Weibull()), data)


@pytest.mark.slow
@pytest.mark.parametrize("family", [name for name in FAMILIES if "1 - F" not in name])
def test_a_share_of_every_family(family):
    dist, values, scipy_version = FAMILIES[family]
    law, times = scipy_version(*values.values()), np.array([0.2, 1, 3, 8])
    life = ss.Lifetime(ss.LimitedFailures(dist), values | {"share": 0.3})
    np.testing.assert_allclose(life.cdf(times), -0.3 * np.expm1(law.logsf(times)), rtol=1e-9)
    np.testing.assert_allclose(life.density(times), 0.3 * np.exp(law.logpdf(times)), rtol=1e-8)
    np.testing.assert_allclose(life.quantile(life.cdf(times[1:3])), times[1:3], rtol=1e-8)
    model = ss.TamperedRandomVariable(ss.LimitedFailures(dist), [1.0])
    truth, scheme = values | {"share": 0.3, "acceleration": 3}, ss.TypeI(8000, 100)
    result = ss.fit(model, ss.simulate(model, truth, scheme, seed=1))
    errors = np.sqrt(np.diag(np.linalg.inv(ss.expected_information(model, truth, scheme))))
    assert (np.abs(result.params - list(truth.values())) < 4 * errors).all()
    np.testing.assert_allclose(result.std_errors, errors, rtol=0.35)


@pytest.mark.slow
def test_a_share_of_a_bounded_life():
    law = ss.LimitedFailures(declared(lambda t, a: (1 - t) ** a, support=(0, 1)))
    life = ss.Lifetime(law, {"a": 2, "share": 0.4})
    np.testing.assert_allclose(life.cdf([0.5, 1, 7]), [0.3, 0.4, 0.4])

"""Left truncation, against likelihoods written with SciPy."""

import pickle

import numpy as np
import pytest
from scipy import integrate, stats
from scipy.optimize import minimize

import sspalt_lib as ss
from tests import reference
from tests.reference import KINDS, factors_of, log_survival_and_hazard, stress_model

ENTRY = [0, 0, 0, 10, 15, 20, 20, 25, 30, 30, 35, 40]
TIME = [14, 22, 30, 27, 35, 41, 50, 38, 52, 60, 58, 70]
FAILED = [1, 1, 0, 1, 1, 1, 0, 1, 1, 0, 1, 0]
LATE = ss.LifeData(TIME, FAILED, entry=ENTRY)


def weibull(shape, scale):
    return stats.weibull_min(shape, 0, scale)


def test_the_fit_found_with_scipy():
    assert ss.fit(ss.Weibull(), LATE).params.tolist() == pytest.approx([1.53508, 42.7088], 1e-5)


def test_the_exponential_counts_only_the_time_under_observation():
    exposure = sum(TIME) - sum(ENTRY)
    assert ss.fit(ss.Exponential(), LATE).params["scale"] == pytest.approx(exposure / 8)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("inspections", [None, [0.3, 0.6, 0.9, 1.2, 1.5, 1.9]])
def test_every_stress_model(kind, inspections):
    model, stress = stress_model(kind, ss.Weibull())
    truth = {"shape": 1.7, "scale": 2.0} | stress
    scheme = ss.TypeI(300, 2.5, **({"inspections": inspections} if inspections else {}))
    frame = ss.simulate(model, truth, scheme, seed=1).to_frame()
    frame = frame.loc[frame.index.repeat(frame["count"])].assign(count=1)
    frame["entry"] = np.random.default_rng(1).choice([0, 0.3, 1.2, 1.9], len(frame))
    data = ss.LifeData(**frame[frame["time"] > frame["entry"]])

    def independent(x):
        law, factors = weibull(*x[:2]), factors_of(kind, x[2:])
        at_entry = log_survival_and_hazard(kind, law, factors, data.entry + 1e-99)[0]
        return reference.log_likelihood(kind, law, factors, data) - at_entry.sum()

    result = ss.fit(model, data)
    best = result.params.to_numpy()
    assert result.log_likelihood == pytest.approx(independent(best), abs=1e-6)
    climbed = minimize(lambda x: -independent(best * x), np.ones(len(best)), options={"maxiter": 2})
    assert -climbed.fun < result.log_likelihood + 1e-6


def test_groups_causes_and_intervals_together():
    risks = ss.CompetingRisks({"a": ss.Weibull(), "b": ss.Weibull()})
    profiles = {"low": ss.StepProfile([1]), "high": ss.StepProfile([2])}
    model = ss.CumulativeExposure(risks, profiles, 1, "inverse-power")
    params = {"a.shape": 1.5, "a.scale": 9, "b.shape": 0.8, "b.scale": 14, "slope": -1}
    data = ss.LifeData(
        time=[4, 6, 7, 3],
        failed=[1, 1, 0, 1],
        count=[2, 1, 3, 4],
        cause=["a", "b", None, "a"],
        group=["low", "high", "high", "high"],
        after=[np.nan, 0, np.nan, 2],
        entry=[1, 2.5, 5, 0],
    )

    def survival(t, speed):
        return weibull(1.5, 9 / speed).sf(t) * weibull(0.8, 14 / speed).sf(t)

    def density(t, speed, shape, scale):
        law = weibull(shape, scale / speed)
        return survival(t, speed) * law.pdf(t) / law.sf(t)

    chances = [
        density(4, 1, 1.5, 9) / survival(1, 1),
        integrate.quad(density, 2.5, 6, (2, 0.8, 14))[0] / survival(2.5, 2),
        survival(7, 2) / survival(5, 2),
        integrate.quad(density, 2, 3, (2, 1.5, 9))[0],
    ]
    assert ss.log_likelihood(model, params, data) == pytest.approx(data.count @ np.log(chances))


def test_a_survivor_that_leaves_as_it_enters_adds_nothing():
    more = ss.LifeData([*TIME, 0, 33], [*FAILED, 0, 0], entry=[*ENTRY, 0, 33])
    assert more.n_units == 14
    assert ss.fit(ss.Weibull(), more).params.equals(ss.fit(ss.Weibull(), LATE).params)
    with pytest.raises(ss.DataError, match="No unit spent any time"):
        ss.LifeData([0], [False])


@pytest.mark.parametrize("entry", [-1, 5, 6, np.nan, np.inf, "x"])
def test_an_impossible_entry_is_refused_by_its_row(entry):
    with pytest.raises(ss.DataError, match="row 2, column 'entry'"):
        ss.LifeData([3, 5], [1, 1], entry=[1, entry])


def test_data_stored_without_an_entry_still_open():
    data = ss.LifeData(TIME, FAILED)
    assert "entry" not in vars(data)
    assert list(pickle.loads(pickle.dumps(data)).to_frame()) == ["time", "failed", "count"]
    assert pickle.loads(pickle.dumps(LATE)).entry.tolist() == ENTRY


def test_no_scheme_repeats_late_entry():
    result, scheme = ss.fit(ss.Weibull(), LATE), ss.TypeI(12, 70)
    with pytest.raises(ss.DataError, match=r"entered late.*profile"):
        result.conf_int(method="bootstrap", scheme=scheme)
    with pytest.raises(ss.DataError, match="entered late"):
        ss.goodness_of_fit(result, scheme)
    limits = result.conf_int(method="profile")
    assert limits.loc["shape", "lower"] < 1.53508 < limits.loc["shape", "upper"]


def test_residuals_count_only_the_hazard_met_under_observation():
    result = ss.fit(ss.Weibull(), LATE)
    law, residuals = weibull(*result.params), ss.cox_snell_residuals(result)
    assert residuals.time == pytest.approx(law.logsf(ENTRY) - law.logsf(TIME))
    assert residuals.time.sum() == pytest.approx(LATE.n_failed)

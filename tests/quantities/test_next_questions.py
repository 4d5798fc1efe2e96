"""Used units, a stress that varies in use, and how many more will fail."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import sspalt_lib as ss
from tests.reference import FAMILIES, KINDS, factors_of, log_survival_and_hazard, stress_model

LEVELS = {v: ss.StepProfile([v]) for v in (2, 4)}
CYCLE = ss.StepProfile([1, 3], [0.3], repeat=0.4)
IN_USE = {
    "use": None,
    "constant": 1.5,
    "steps": ss.StepProfile([1, 5, 0.8], [0.7, 0.9]),
    "cycle": CYCLE,
    "ramp": ss.RampProfile(2, 0.5, 3),
    "open ramp": ss.RampProfile(2, 0),
}


def fitted(family, times=1):
    dist, values, _ = FAMILIES[family]
    model = ss.CumulativeExposure(dist, LEVELS, 1, "inverse-power")
    schemes = dict.fromkeys(LEVELS, ss.TypeII(40 * times, 30 * times))
    return ss.fit(model, ss.simulate(model, values | {"slope": -1}, schemes, seed=1)), schemes


def survival_by_scipy(family, params, stress):
    """Return the survival function, with the age summed from the stress on a fine grid."""
    *own, slope = params
    edges = np.linspace(0, 60, 600_001)
    t = (edges[1:] + edges[:-1]) / 2
    volts = {
        "use": 1 + 0 * t,
        "constant": 1.5 + 0 * t,
        "steps": np.select([t < 0.7, t < 0.9], [1, 5], 0.8),
        "cycle": np.where(t % 0.4 < 0.3, 1, 3),
        "ramp": np.minimum(0.5 + 2 * t, 3),
        "open ramp": 2 * t,
    }[stress]
    age = np.append(0, np.cumsum(volts**-slope * 1e-4))
    return edges, np.exp(FAMILIES[family][2](*own).logsf(age))


@pytest.mark.slow
@pytest.mark.parametrize("stress", IN_USE)
@pytest.mark.parametrize(("family", "age"), [("weibull", 0), ("weibull", 0.8), ("lindley", 0.8)])
def test_the_remaining_life_under_any_stress(family, age, stress):
    result, asked = fitted(family)[0], {"stress": IN_USE[stress], "age": age}
    t, survival = survival_by_scipy(family, result.params, stress)
    t, survival = t[t >= age - 1e-9] - age, survival[t >= age - 1e-9]
    survival /= survival[0]
    found = [
        result.reliability(0.5, **asked),
        result.quantile(0.3, **asked),
        result.mean_life(**asked),
    ]
    right = [np.interp(0.5, t, survival), np.interp(-0.7, -survival, t), np.trapezoid(survival, t)]
    assert_allclose([table["estimate"].item() for table in found], right, rtol=2e-6)


@pytest.mark.slow
@pytest.mark.parametrize("stress", ["steps", "cycle", "ramp"])
def test_limits_follow_the_derivatives_of_the_answers(stress):
    result, asked = fitted("weibull")[0], {"stress": IN_USE[stress], "age": 0.6}

    def answers(params):
        known = ss.fit(result.model, result.data, params)
        tables = (
            known.reliability(0.5, **asked),
            known.quantile(0.3, **asked),
            known.mean_life(**asked),
        )
        return np.array([table["estimate"].item() for table in tables])

    steps = 1e-5 * np.eye(3)
    gradient = (
        np.array([answers(result.params + h) - answers(result.params - h) for h in steps]) / 2e-5
    )
    errors = np.sqrt(np.diag(gradient.T @ result.covariance.to_numpy() @ gradient))
    asked["method"] = "wald"
    tables = (
        result.reliability(0.5, **asked),
        result.quantile(0.3, **asked),
        result.mean_life(**asked),
    )
    assert_allclose([np.ptp(table.to_numpy()) for table in tables], 2 * 1.959964 * errors, 1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["profile", "bootstrap", "bca"])
def test_every_method_serves_a_used_unit_under_a_cycle(method):
    (result, schemes), asked = fitted("weibull", 30), {"stress": CYCLE, "age": 0.6}
    for answer, *at in [(result.reliability, 0.5), (result.quantile, 0.3), (result.mean_life,)]:
        ours = answer(*at, 0.8, method, scheme=schemes, seed=1, resamples=300, **asked)
        wald = answer(*at, 0.8, **asked)
        assert_allclose(ours, wald, atol=0.15 * np.ptp(wald.to_numpy()))


def test_a_stress_that_rises_in_use():
    model = ss.CumulativeExposure(ss.Weibull(), ss.StepProfile([85]), 40, "arrhenius", unit="C")
    known = {"shape": 2.82933, "scale": 16158.1, "slope": 6355.83}
    result = ss.fit(model, ss.LifeData([900], [1]), known)
    b10 = result.quantile(0.1, stress=ss.StepProfile([40, 70], [5000]))["estimate"].item()
    assert b10 == pytest.approx(5389.01, abs=0.01)


@pytest.mark.parametrize("period", [1e-4, 2e-3, 5e-3])
def test_the_mean_life_under_very_many_cycles(period):
    cycle = ss.StepProfile([1, 9], [0.9 * period], repeat=period)
    model = ss.CumulativeExposure(ss.Exponential(), cycle, 1, "inverse-power")
    calm, hot = np.exp(-0.9 * period / 5), np.exp(-0.9 * period / 5)
    right = (5 * (1 - calm) + calm * 5 / 9 * (1 - hot)) / (1 - calm * hot)
    assert ss.Lifetime(model, {"scale": 5, "slope": -1}).mean_life() == pytest.approx(right, 5e-5)


def test_an_age_that_no_unit_reaches_is_refused():
    result = ss.fit(ss.Weibull(), ss.LifeData([9, 10, 11] * 5, [1] * 15))
    for answer in (
        lambda age: result.reliability(1, age=age),
        lambda age: result.mean_life(age=age),
    ):
        with pytest.raises(ss.DataError, match="no unit lasts to the age of 1000"):
            answer(1000)
        with pytest.raises(ss.DataError, match="cannot be -1"):
            answer(-1)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("family", ["weibull", "lognormal", "log-logistic"])
def test_the_mean_of_a_lifetime_on_test(family, kind):
    dist, values, scipy_version = FAMILIES[family]
    model, stress = stress_model(kind, dist)
    law, factors = scipy_version(*values.values()), factors_of(kind, list(stress.values()))

    def survival(t):
        return np.exp(log_survival_and_hazard(kind, law, factors, t)[0])

    with np.errstate(all="ignore"):
        right = integrate.tanhsinh(survival, [0, 1, 1.6], [1, 1.6, 1e5]).integral.sum()
    assert ss.Lifetime(model, values | stress).mean_life() == pytest.approx(right, rel=1e-6)


def test_the_lifetime_of_a_fit_gives_its_estimates():
    result = fitted("weibull")[0]
    for stress in (None, 3, CYCLE):
        mean = result.mean_life(stress=stress)["estimate"].item()
        assert result.lifetime(stress=stress).mean_life() == pytest.approx(mean, rel=1e-9)
    assert result.lifetime(group=4).cdf(1) == pytest.approx(result.lifetime(stress=4).cdf(1))
    with pytest.raises(ss.DataError, match="not both"):
        result.lifetime(stress=3, group=4)


def test_a_forecast_takes_each_survivor_from_its_own_age_and_stress():
    result = fitted("weibull")[0]
    data, (shape, scale, slope) = result.data, result.params
    law = stats.weibull_min(shape, 0, scale * data.group.astype(float) ** slope)
    chances = (1 - law.sf(data.time + 0.2) / law.sf(data.time))[~data.failed]
    table = result.forecast([0, 0.2, 1e9])
    assert_allclose(table["expected"], [0, chances @ data.count[~data.failed], 20])
    assert table.iloc[[0, 2], 1:].to_numpy().tolist() == [[0, 0], [20, 20]]


@pytest.mark.slow
def test_a_forecast_is_binomial_for_few_units_and_a_confidence_limit_for_many():
    result, asked = fitted("weibull")[0], {"ages": [0.5], "stress": CYCLE}
    share = 1 - result.reliability(0.4, method="profile", age=0.5, stress=CYCLE).iloc[0]
    plug_in = result.forecast(0.4, method="plug-in", counts=[200], **asked).iloc[0]
    assert plug_in.tolist()[1:] == [*stats.binom.interval(0.95, 200, share["estimate"])]
    many = result.forecast(0.4, counts=[10**9], **asked).iloc[0] / 1e9
    assert_allclose(many, share[["estimate", "upper", "lower"]], rtol=2e-3)
    spares = result.forecast(0.4, 0.975, side="upper", counts=[10**9], **asked).iloc[0] / 1e9
    assert_allclose(spares[["lower", "upper"]], [0, many["upper"]], rtol=1e-6)


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({}, "No unit of these data is still working"),
        ({"stress": 3}, "give their `ages`"),
        ({"ages": [1, -1]}, "each zero or more"),
        ({"ages": [1, 2], "counts": [3]}, "for each of the ages"),
    ],
)
def test_a_forecast_needs_working_units(asked, message):
    with pytest.raises(ss.DataError, match=message):
        ss.fit(ss.Exponential(), ss.LifeData([1, 2], [1, 1])).forecast(1, **asked)


@pytest.mark.slow
def test_a_forecast_where_the_failures_have_died_away():
    data = ss.LifeData([2, 5, 9, 14, 22, 35, 60, 500], [1] * 7 + [0], [1] * 7 + [93])
    result = ss.fit(ss.LimitedFailures(ss.Weibull()), data)
    shape, scale, share = result.params
    expected = 93 * share / (1 - share) * np.exp(-((500 / scale) ** shape))
    assert result.forecast(1000).iloc[0].tolist() == pytest.approx([expected, 0, 0], 1e-3, 0)


def test_the_published_fit_to_the_solar_lights():
    # From the code for "Exact Bayesian Planning for Simple Step-Stress...", on GitHub as
    # kiranprajapat92/Exact-Bayesian-Design-SSALT-CR: log scale, slope and shape of each cause.
    published = [[4.50641, -4.71311, 0.76923], [2.04098, -1.22773, 1.53209]]
    data = ss.datasets.load("solar_lighting").data
    causes = sorted(set(data.cause) - {None})
    risks = ss.CompetingRisks(dict.fromkeys(causes, ss.Weibull()))
    result = ss.fit(
        ss.CumulativeExposure(risks, ss.StepProfile([0, 1], [5]), 0, per_cause=True), data
    )
    p = result.params
    ours = [[np.log(p[f"{c}.scale"]), p[f"{c}.slope"], p[f"{c}.shape"]] for c in causes]
    assert_allclose(ours, published, rtol=2e-4)
    assert result.log_likelihood == pytest.approx(-71.873619, abs=1e-6)

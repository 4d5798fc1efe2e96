"""The answers that an engineer asks for, against closed forms and SciPy."""

from dataclasses import replace

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose
from scipy import constants, integrate, optimize, stats

import sspalt_lib as ss
from sspalt_lib.models.stress import as_model
from sspalt_lib.quantities.mean import MeanLife

DEVICE = ss.datasets.load("device_a")
MODEL = ss.CumulativeExposure(ss.Weibull(), DEVICE.profile, 10, "arrhenius", unit="C")
SCHEME = {"10": 30, "40": 100, "60": 20, "80": 15}
SCHEME = {group: ss.TypeI(n, 5000) for group, n in SCHEME.items()}
METHODS = ["log-wald", "wald", "profile", "bootstrap"]


@pytest.fixture(scope="module")
def result():
    return ss.fit(MODEL, DEVICE.data)


def test_the_activation_energy_is_the_slope_in_electron_volts(result):
    slope = result.summary().loc["slope", ["estimate", "lower", "upper"]]
    boltzmann = constants.value("Boltzmann constant in eV/K")
    assert_allclose(result.activation_energy().iloc[0], boltzmann * slope)


@pytest.mark.slow
@pytest.mark.parametrize(("law", "method"), [*zip(["arrhenius", "eyring", "eyring"], METHODS)])
def test_another_stress_is_the_same_as_another_use_stress(law, method):
    model = replace(MODEL, relationship=law)
    here, there = (ss.fit(replace(model, use_stress=use), DEVICE.data) for use in (10, 55))
    for ask in (
        lambda fit, **at: fit.quantile([0.1, 0.5], method=method, **at),
        lambda fit, **at: fit.reliability([500, 3000], method=method, **at),
        lambda fit, **at: fit.mean_life(method=method, **at),
    ):
        assert_allclose(ask(here, stress=55), ask(there), rtol=1e-5)
    ratio = here.params["scale"] / there.params["scale"]
    assert_allclose(here.acceleration_factor(55, method=method)["estimate"], ratio, rtol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_one_side_is_an_end_of_a_shorter_interval(result, method):
    options = {"method": method, "scheme": SCHEME, "seed": 1, "resamples": 40}
    for ask, ends in [
        (lambda *a, **k: result.reliability(3e4, *a, **k), (0, 1)),
        (lambda *a, **k: result.acceleration_factor(60, *a, **k), (0, np.inf)),
        (result.activation_energy, (-np.inf, np.inf)),
    ]:
        centre, low, high = ask(0.8, **options).iloc[0]
        assert low < centre < high
        assert_allclose(ask(0.9, side="lower", **options).iloc[0], [centre, low, ends[1]], 1e-6)
        assert_allclose(ask(0.1, side="upper", **options).iloc[0], [centre, ends[0], low], 1e-6)


def test_profile_limits_of_the_mean_are_where_the_likelihood_has_fallen():
    data = ss.datasets.load("bank_waiting").data
    result = ss.fit(ss.Gamma(), data)
    assert_allclose(result.params, np.take(stats.gamma.fit(data.time, floc=0), [0, 2]), rtol=1e-6)
    estimate, *limits = result.mean_life(method="profile").iloc[0]
    assert_allclose(estimate, data.time.mean(), rtol=1e-7)
    for mean in limits:
        best = optimize.minimize_scalar(
            lambda k, mean=mean: -stats.gamma.logpdf(data.time, k, 0, mean / k).sum(), bounds=(1, 4)
        )
        assert_allclose(2 * (result.log_likelihood + best.fun), 3.841459, rtol=1e-4)


def test_the_profile_of_a_factor_is_that_of_the_slope(result):
    slopes = result.conf_int(method="profile").loc["slope"].to_numpy()
    factors = result.acceleration_factor([80], method="profile").iloc[0, 1:]
    assert_allclose(factors, np.exp(slopes * (1 / 283.15 - 1 / 353.15)), rtol=1e-5)


class Kumaraswamy(ss.Distribution):
    parameters = ("a", "b")
    support = (0, 1)

    def survival(self, t, a, b):
        return (1 - t**a) ** b


class PowerLindley(ss.Distribution):
    parameters = ("a", "b")

    def survival(self, t, a, b):
        return (1 + b * t**a / (b + 1)) * sp.exp(-b * t**a)


class Cured(ss.Distribution):
    parameters = ("scale",)

    def log_survival(self, t, scale):
        return -3 * t / (scale + t)


@pytest.mark.parametrize(
    ("family", "values", "mean"),
    [
        (ss.Weibull(), [0.15, 3], stats.weibull_min.mean(0.15, 0, 3)),
        (ss.Weibull(), [80, 3e9], stats.weibull_min.mean(80, 0, 3e9)),
        (ss.Lognormal(), [5, 1e-4], 1e-4 * np.exp(12.5)),
        (ss.Lomax(), [1.001, 2], 2000),
        (ss.Lomax(), [1, 2], np.inf),
        (ss.Frechet(), [0.9, 2], np.inf),
        (ss.Frechet(), [1.2, 2], stats.invweibull.mean(1.2, 0, 2)),
        (ss.InverseRayleigh(), [2], 2 * np.sqrt(np.pi)),
        (ss.LogLogistic(), [1.5, 2], stats.fisk.mean(1.5, 0, 2)),
        (ss.LogLogistic(), [0.8, 2], np.inf),
        (ss.Gamma(), [0.3, 2], 0.6),
        (Kumaraswamy(), [1, 0.3], 1 / 1.3),
        (PowerLindley(), [2, 1], integrate.quad(lambda t: (1 + t * t / 2) / np.e**t**2, 0, 9)[0]),
        (Cured(), [1], np.inf),
    ],
)
def test_the_mean_life(family, values, mean):
    model = as_model(family)
    working = model.working(dict(zip(model.parameters, values)))
    assert_allclose(np.exp(MeanLife(model).values(working[:, None])), mean, rtol=1e-6)


@pytest.mark.parametrize(
    ("family", "law", "seed"),
    [(ss.LogLogistic(), stats.fisk, seed) for seed in (0, 3)]
    + [(ss.Lomax(), stats.lomax, seed) for seed in (0, 2)],
)
def test_a_mean_has_no_upper_limit_if_the_data_allow_too_heavy_a_tail(family, law, seed):
    data = ss.simulate(family, {"shape": 1.4, "scale": 2000}, ss.Complete(40), seed)
    result = ss.fit(family, data)

    def deviance(mean):
        def depth(x):
            shape = 1 + np.exp(x)
            return -law.logpdf(data.time, shape, 0, mean / law.mean(shape)).sum()

        return 2 * (optimize.minimize_scalar(depth, bounds=(-20, 4)).fun + result.log_likelihood)

    _, *limits = result.mean_life(method="profile").iloc[0]
    critical = stats.chi2.ppf(0.95, 1)
    assert (limits[1] == np.inf) == (deviance(1e9) < critical)
    assert_allclose([deviance(mean) for mean in limits if mean < np.inf], critical, rtol=1e-4)


def test_bootstrap_t_says_that_it_leaves_out_infinite_means():
    test = ss.LogLogistic(), {"shape": 1.4, "scale": 2000}, ss.Complete(40)
    result = ss.fit(test[0], ss.simulate(*test, seed=1))
    with pytest.warns(UserWarning, match="may be too narrow"):
        result.mean_life(method="bootstrap-t", scheme=test[2], seed=1, resamples=200)


def test_an_infinite_mean_is_reported_as_infinite():
    data = ss.simulate(ss.LogLogistic(), {"shape": 0.5, "scale": 1}, ss.Complete(60), seed=1)
    result = ss.fit(ss.LogLogistic(), data)
    assert_allclose(result.params, np.take(stats.fisk.fit(data.time, floc=0), [0, 2]), rtol=1e-3)
    with pytest.warns(UserWarning, match="mean life is infinite"):
        estimate, lower, upper = result.mean_life().iloc[0]
    assert estimate == np.inf
    assert np.isnan([lower, upper]).all()


def test_each_cause_has_its_own_factor_and_energy():
    solar = ss.datasets.load("solar_lighting")
    risks = ss.CompetingRisks(
        dict.fromkeys(sorted(set(solar.data.cause) - {None}), ss.Exponential())
    )
    model = ss.CumulativeExposure(risks, solar.profile, 293, "arrhenius", per_cause=True, unit="K")
    result = ss.fit(model, solar.data)
    tampered = ss.fit(ss.TamperedRandomVariable(risks, [5], per_cause=True), solar.data)
    factors = result.acceleration_factor(353)
    assert_allclose(factors[["lower", "upper"]], tampered.conf_int()[2:], rtol=1e-5)
    assert_allclose(
        [*map(ss.electron_volts, result.activation_energy()["estimate"])], result.params[2:]
    )
    rate = (factors["estimate"].to_numpy() / result.params[:2]).sum()
    assert_allclose(result.mean_life(stress=353)["estimate"], 1 / rate)


def test_a_fixed_energy_has_no_spread():
    result = ss.fit(MODEL, DEVICE.data, {"slope": ss.electron_volts(0.7)})
    assert_allclose(result.activation_energy(method="profile"), 0.7)


def test_questions_that_a_model_cannot_answer(result):
    bare = ss.fit(ss.Weibull(), ss.datasets.load("bank_waiting").data)
    for ask, message in [
        (lambda: bare.quantile(0.1, stress=3), "no law"),
        (lambda: bare.acceleration_factor(3), "no law"),
        (bare.activation_energy, "law of temperature"),
        (lambda: result.mean_life(stress=(50, 2)), "one kind of stress"),
        (lambda: result.acceleration_factor(-300), "absolute zero"),
        (lambda: result.acceleration_factor([]), "empty"),
        (lambda: result.quantile(0.1, side="left"), "side must be one of"),
    ]:
        with pytest.raises(ss.DataError, match=message):
            ask()


SURVIVORS = ss.LifeData([1500], [False], [12])


def test_the_bound_from_a_test_with_no_failures():
    bound = ss.zero_failure_bound(ss.Weibull(), SURVIVORS, fixed={"shape": 2}, level=0.9)
    assert isinstance(bound, ss.Lifetime)
    assert_allclose([bound.params["scale"], bound.quantile(0.1)], [3424.32, 1111.51], atol=0.005)
    assert_allclose(bound.fit_rate(1000), 1e6 * (1000 / 3424.32) ** 2, rtol=1e-5)
    with pytest.raises(ss.DataError, match="changes with age"):
        bound.fit_rate()
    with pytest.raises(ss.NotEstimableError, match="zero_failure_bound"):
        ss.fit(ss.Weibull(), SURVIVORS)
    lindley = ss.zero_failure_bound(ss.Lindley(), SURVIVORS)
    assert_allclose(lindley.survival(1500) ** 12, 0.05)


@pytest.mark.parametrize(
    ("data", "fixed", "message"),
    [
        (SURVIVORS, None, "Now free: shape, scale"),
        (SURVIVORS, {"scale": 3000}, "No value of `shape`"),
        (ss.LifeData([5, 9], [1, 0]), {"shape": 2}, "this one had 1"),
    ],
)
def test_no_bound(data, fixed, message):
    with pytest.raises((ss.DataError, ss.NotEstimableError), match=message):
        ss.zero_failure_bound(ss.Weibull(), data, fixed)

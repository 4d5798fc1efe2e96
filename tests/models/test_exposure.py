"""Several stresses, the Eyring law and ramps, against a likelihood written with SciPy."""

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose
from scipy import integrate, optimize, stats

import sspalt_lib as ss
from sspalt_lib.likelihood.batch import batch_of
from sspalt_lib.likelihood.likelihood import Likelihood

Ramp, Steps = ss.RampProfile, ss.StepProfile
LIFE = {
    "log-linear": lambda v, slope: np.exp(slope * v),
    "inverse-power": lambda v, slope: v**slope,
    "arrhenius": lambda v, slope: np.exp(slope / (v + 273.15)),
    "eyring": lambda v, slope: np.exp(slope / (v + 273.15)) / (v + 273.15),
}
BOTH = ("eyring", "inverse-power")
# profile, use stress, laws, slopes
CASES = {
    "eyring steps": (Steps([40, 80, 120], [30, 50]), 40, ("eyring",), [4000]),
    "two stresses": (Steps([(60, 2), (90, 2), (90, 3)], [20, 35]), (40, 2), BOTH, [3000, -2]),
    "linear ramp": (Ramp(0.1, 1), 2, ("log-linear",), [-0.7]),
    "falling ramp": (Ramp(-0.05, 4, 2.5), 2, ("inverse-power",), [-3]),
    "power ramp": (Ramp(0.1, 1, 5), 2, ("inverse-power",), [-3]),
    "from zero": (Ramp(0.1, limit=5), 2, ("inverse-power",), [-3]),
    "arrhenius ramp": (Ramp(2, 20), 40, ("arrhenius",), [8000]),
    "eyring ramp": (Ramp(2, 20, 110), 40, ("eyring",), [5000]),
    "one of two": (Ramp((0, 0.1), (70, 0), (None, 4)), (40, 2), BOTH, [2000, -2]),
    "other of two": (Ramp((0, 0.1), (70, 1)), (40, 2), BOTH, [2000, -1]),
    "both ramp": (Ramp((1, 0.1), (30, 1), (70, 5)), (40, 2), BOTH, [2000, -2]),
}


def build(name, family=None):
    profile, use, laws, slopes = CASES[name]
    unit = "C" if laws[0] in ("arrhenius", "eyring") else None
    model = ss.CumulativeExposure(family or ss.Weibull(), profile, use, laws, unit=unit)
    return model, dict(zip(model.parameters, [1.7, 300.0, *slopes]))


def factor(name, t, slopes):
    profile, use, laws, _ = CASES[name]
    if isinstance(profile, Steps):
        stress = profile.stresses[np.searchsorted(profile.change_times, t)]
    else:
        stress = np.add(profile.start, np.multiply(profile.rate, min([t, *profile.change_times])))
    parts = zip(laws, np.atleast_1d(use) * 1.0, np.atleast_1d(stress), slopes)
    return np.prod([LIFE[law](u, slope) / LIFE[law](v, slope) for law, u, v, slope in parts])


def age(name, t, slopes):
    points = [c for c in CASES[name][0].change_times if c < t] or None
    return integrate.quad(lambda s: factor(name, s, slopes), 0, t, points=points, epsrel=1e-11)[0]


def by_hand(name, data, shape, scale, *slopes):
    law, total = stats.weibull_min(shape, scale=scale), 0.0
    for time, failed, after, entry in zip(data.time, data.failed, data.after, data.entry):
        x = age(name, time, slopes)
        if after >= 0:
            total += np.log(law.sf(age(name, after, slopes)) - law.sf(x))
        else:
            total += law.logpdf(x) + np.log(factor(name, time, slopes)) if failed else law.logsf(x)
        total -= law.logsf(age(name, entry, slopes)) if entry else 0
    return total


MIXED = ss.LifeData(
    [44, 12, 31, 55, 48, 25, 31],
    [1, 1, 1, 0, 1, 1, 0],
    after=[None, None, None, None, 28, 0.5, None],
    entry=[0, 0, 10, 35, 0, 0, 0],
)


@pytest.mark.parametrize("name", CASES)
def test_the_likelihood_and_its_derivatives(name):
    model, truth = build(name)
    expected = by_hand(name, MIXED, *truth.values())
    assert_allclose(ss.log_likelihood(model, truth, MIXED), expected, rtol=1e-9)
    likelihood = Likelihood(model, batch_of(model, MIXED))
    size = len(truth)
    for centre in (model.working(truth), model.working(truth) * (np.arange(size) < 2)):
        moves = np.hstack([np.zeros((size, 1)), np.eye(size), -np.eye(size)]) * 1e-5
        value, gradient, hessian = likelihood(centre[:, None] + moves, np.zeros(2 * size + 1, int))
        for exact, whole in ((gradient[:, 0], value), (hessian[..., 0], gradient)):
            numerical = (whole[..., 1 : size + 1] - whole[..., size + 1 :]) / 2e-5
            assert_allclose(exact, numerical, rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize("name", CASES)
def test_simulated_lives_have_the_right_law(name):
    model, truth = build(name)
    data = ss.simulate(model, truth, ss.Complete(2000), seed=1)
    for share in (0.1, 0.5, 0.9):
        time = float(ss.Lifetime(model, truth).quantile(share))
        assert_allclose(stats.weibull_min.cdf(age(name, time, CASES[name][3]), 1.7, 0, 300), share)
        assert abs((data.time <= time).mean() - share) < 0.035


@pytest.mark.parametrize("rows", [1, 3, 40, 3000])
def test_quadrature_keeps_its_digits_on_a_steep_ramp(rows):
    model = ss.CumulativeExposure(ss.Exponential(), Ramp(1, 300), 300, "arrhenius", unit="K")
    kelvin = sp.Symbol("T", positive=True)
    primitive = sp.exp(50) * (kelvin * sp.exp(-15000 / kelvin) + 15000 * sp.Ei(-15000 / kelvin))
    exact = float((primitive.subs(kelvin, 700) - primitive.subs(kelvin, 300)).evalf(30))
    count = np.append(np.ones(rows - 1), 1e12 - rows)
    data = ss.LifeData(np.append(np.linspace(1, 2, rows - 1), 400), np.zeros(rows), count)
    value = ss.log_likelihood(model, {"scale": 1, "slope": 15000}, data)
    assert_allclose(-value / count[-1], exact, rtol=1e-8)


@pytest.mark.parametrize("name", ["two stresses", "power ramp", "eyring ramp"])
def test_the_page_shows_the_law_that_runs(name):
    (model, truth), (profile, use, *_) = build(name), CASES[name]
    derived, values = ss.derive(model), {"time": 60, "change_time": profile.change_times[0]}
    values |= {f"change_time_{j + 1}": time for j, time in enumerate(profile.change_times)}
    stresses = {"use_stress": use} | {f"stress_{j + 1}": v for j, v in enumerate(profile.stresses)}
    for label, stress in (stresses | {"ramp_rate": getattr(profile, "rate", 0)}).items():
        stress = np.atleast_1d(stress) * 1.0
        stress[0] += 273.15 * (label in stresses and model.unit == "C")
        values |= {label: stress[0]} | {f"{label}_{k + 1}": v for k, v in enumerate(stress)}
    point = {
        s: sp.Float((truth | values)[n]) for n, s in derived.symbols.items() if n in truth | values
    }
    hazard = derived.hazard(len(profile.stresses))
    assert hazard.has(sp.Integral) == (name == "eyring ramp")
    assert_allclose(float(hazard.xreplace(point).evalf()), ss.Lifetime(model, truth).hazard(60))


def test_two_ramps_give_the_fit_of_a_weibull_regression():
    rates = {"slow": 0.05, "fast": 0.4}
    profiles = {group: Ramp(rate) for group, rate in rates.items()}
    model = ss.CumulativeExposure(ss.Weibull(), profiles, 2, "inverse-power")
    truth = {"shape": 1.5, "scale": 300, "slope": -3}
    data = ss.simulate(model, truth, dict.fromkeys(rates, ss.Complete(30)), seed=2)
    rate = np.array([rates[group] for group in data.group])

    def minus(x):
        shape, scale, n = np.exp(x)
        own_scale = (scale * (n + 1) * (2 / rate) ** n) ** (1 / (n + 1))
        return -stats.weibull_min.logpdf(data.time, shape * (n + 1), 0, own_scale).sum()

    best = optimize.minimize(minus, np.log([1.5, 300, 3]), method="Nelder-Mead", tol=1e-9)
    assert_allclose(ss.fit(model, data).params, np.exp(best.x) * [1, 1, -1], rtol=1e-5)


@pytest.mark.parametrize("name", ["two stresses", "eyring ramp", "from zero"])
def test_a_study_has_the_spread_that_the_plan_expects(name):
    model, truth = build(name)
    scheme, fixed = ss.TypeII(400, 360), {"shape": 1.7}
    covariance = np.linalg.inv(ss.expected_information(model, truth, scheme, fixed))
    estimates = ss.monte_carlo(model, truth, scheme, 300, seed=3, fixed=fixed).estimates
    assert_allclose(estimates.iloc[:, -1].std(), np.sqrt(covariance[-1, -1]), rtol=0.15)


@pytest.mark.parametrize("name", ["arrhenius ramp", "linear ramp"])
def test_the_expected_length_of_a_ramp_test(name):
    model, truth = build(name)
    area = integrate.quad(lambda t: np.exp(-((age(name, t, CASES[name][3]) / 300) ** 1.7)), 0, 120)
    assert_allclose(ss.expected_duration(model, truth, ss.Complete(1)), area[0], rtol=1e-6)


def test_the_unit_of_stress_does_not_matter_on_an_open_ramp():
    slopes = []
    for unit in (1e-6, 1, 1e6):
        model = exposure({"slow": Ramp(0.1 * unit), "fast": Ramp(0.4 * unit)}, 0)
        truth = {"shape": 2, "scale": 300, "slope": -0.7 / unit}
        data = ss.simulate(model, truth, dict.fromkeys(model.profile, ss.Complete(50)), seed=1)
        slopes.append(ss.fit(model, data).params["slope"] * unit)
    assert_allclose(slopes, slopes[0], rtol=1e-6)


def test_the_best_change_time_under_the_eyring_law_is_a_minimum():
    model = ss.CumulativeExposure(ss.Exponential(), Steps([80, 120], [9]), 40, "eyring", unit="C")
    truth = {"scale": 300, "slope": 4000}
    plan = ss.optimal_change_times(model, truth, ss.Complete(50), "D")
    # Half the units should fail at each stress.
    assert_allclose(ss.Lifetime(plan.model, truth).cdf(plan.change_times[0]), 0.5, atol=1e-4)


def test_the_end_of_a_ramp_is_not_a_change_time_to_choose():
    with pytest.raises(ss.DataError, match="follows from its rate"):
        ss.optimal_change_times(*build("power ramp"), ss.Complete(20))


@pytest.mark.parametrize("levels", [[(60, 2), (90, 3)], [(60, 3), (75, 3), (90, 3)]])
def test_stresses_that_cannot_be_told_apart(levels):
    profiles = {str(level): Steps([level]) for level in levels}
    model = ss.CumulativeExposure(ss.Weibull(), profiles, (40, 2), BOTH, unit="C")
    truth = build("two stresses")[1]
    data = ss.simulate(model, truth, dict.fromkeys(profiles, ss.Complete(20)), seed=1)
    with pytest.raises(ss.NotEstimableError, match="cannot be told apart"):
        ss.fit(model, data)
    assert np.isfinite(ss.fit(model, data, {"slope_2": -2}).std_errors).all()


def test_one_ramp_from_zero_hides_the_slope_in_a_weibull_shape():
    model = ss.CumulativeExposure(ss.Weibull(), Ramp(0.1), 2, "inverse-power")
    data = ss.simulate(model, build("from zero")[1], ss.Complete(50), seed=1)
    with pytest.raises(ss.NotEstimableError, match="second rate"):
        ss.fit(model, data)


def exposure(profile, use, law="log-linear", **options):
    return ss.CumulativeExposure(ss.Weibull(), profile, use, law, **options)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Ramp(0, 5), "needs a rate"),
        (lambda: Ramp(1, 5, 3), "never comes to the limit"),
        (lambda: Ramp((1, 1), (0, 0), (5, 6)), "reach their limits together"),
        (lambda: Ramp((1, 0), 5), "every kind of stress"),
        (lambda: Steps([(1, 2), 3], [5]), "each kind of stress"),
        (lambda: Steps((378, 2.5)), "make them one step"),
        (lambda: exposure(Steps([(1, 2)]), 1), "one kind of stress"),
        (lambda: exposure(Steps([(99, 2)]), (1, 1), "arrhenius", unit="C"), "a value and a law"),
        (lambda: exposure(Steps([(99, 2)]), (1, 1), BOTH), "Eyring law needs unit"),
        (lambda: exposure(Ramp(-1, 5), 1, "inverse-power"), "falling ramp needs a limit"),
        (lambda: exposure(Ramp(1), 300, "arrhenius", unit="K"), "above absolute zero"),
        (lambda: exposure(Ramp((1, 1), (20, 0)), (20, 1), BOTH, unit="C"), "Start it above zero"),
    ],
)
def test_impossible_settings(make, message):
    with pytest.raises(ss.DataError, match=message):
        make()


def test_a_slip_in_the_second_stress_is_noticed():
    model = exposure(Steps([(2, 80)]), (1, 40), ("inverse-power", "eyring"), unit="K")
    with pytest.warns(UserWarning, match="Celsius|slope_2` = 0.7") as caught:
        ss.Lifetime(model, {"shape": 1, "scale": 1, "slope_1": -2, "slope_2": 0.7})
    assert len(caught) == 2

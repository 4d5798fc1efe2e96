from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats
from scipy.optimize import minimize_scalar

import sspalt_lib as ss
from sspalt_lib.likelihood.likelihood import Likelihood
from sspalt_lib.simulation.samples import rules_of, simulate_batch
from tests.reference import FAMILIES, KINDS, SCHEMES, stress_model

INSPECTED = [
    ss.TypeI(12, 2, inspections=[0.5, 0.8, 1.3, 1.7]),
    ss.ProgressiveTypeI(12, [0.7, 2.4], [4], inspections=[0.3, 1.3, 1.9]),
    ss.Complete(6, inspections=[0.5, 1, 1.5, 2, 3]),
]
RISKS = ss.CompetingRisks({"a": ss.Weibull(), "b": ss.Exponential()})
RISK_VALUES = {"a.shape": 2, "a.scale": 2.5, "b.scale": 4}


def assert_information_is_the_mean_curvature(model, truth, scheme, size=8000):
    working = model.space.working(truth)
    batch = simulate_batch(model, working, rules_of(model, scheme), np.random.default_rng(1), size)
    term = Likelihood(model, batch)(np.tile(working[:, None], size), np.arange(size))
    jacobian = model.space.jacobian(working)
    exact = ss.expected_information(model, truth, scheme).to_numpy() * np.outer(jacobian, jacobian)
    for observed in (-term.hessian, term.gradient[:, None] * term.gradient):
        error = observed.std(axis=-1) / np.sqrt(size)
        assert (abs(observed.mean(axis=-1) - exact) <= 5 * error + 1e-7).all()


@pytest.mark.parametrize("scheme", SCHEMES + INSPECTED, ids=repr)
def test_information_agrees_with_simulation_for_every_scheme(scheme):
    model = ss.TamperedRandomVariable(ss.Weibull(), [1.0])
    assert_information_is_the_mean_curvature(
        model, {"shape": 1.5, "scale": 2, "acceleration": 2}, scheme
    )


@pytest.mark.parametrize("name", [*FAMILIES, "risks"])
@pytest.mark.parametrize("kind", KINDS)
def test_and_for_every_distribution_and_model(name, kind):
    family, params = FAMILIES.get(name, (RISKS, RISK_VALUES))[:2]
    model, stress = stress_model(kind, family)
    assert_information_is_the_mean_curvature(
        model, params | stress, ss.UniformRemovals(14, 10), 3000
    )


@pytest.mark.slow
def test_and_for_competing_risks_at_inspections():
    model, stress = stress_model("ce", RISKS)
    assert_information_is_the_mean_curvature(model, RISK_VALUES | stress, INSPECTED[1], 1500)


GROUPS = {"a": ss.StepProfile([1]), "b": ss.StepProfile([1, 2], [0.7])}
GROUPED = ss.CumulativeExposure(ss.Weibull(), GROUPS, 0.5)
GROUP_TRUTH = {"shape": 1.5, "scale": 3, "slope": -1}


@pytest.mark.parametrize("second", [ss.TypeI(9, 1.5), *INSPECTED], ids=repr)
def test_groups_run_side_by_side(second):
    schemes = {"a": ss.TypeII(8, 4), "b": second}
    assert_information_is_the_mean_curvature(GROUPED, GROUP_TRUTH, schemes)
    tests = ss.monte_carlo(GROUPED, GROUP_TRUTH, schemes, 3000, 1, fixed=GROUP_TRUTH).tests
    failures = ss.expected_failures(GROUPED, GROUP_TRUTH, schemes)
    exact = [ss.expected_duration(GROUPED, GROUP_TRUTH, schemes), 4 + failures["b"].sum()]
    seen = tests[["duration", "failures"]]
    assert (abs(seen.mean() - exact) < 4.5 * seen.sem()).all()
    assert_allclose(failures["a"], [4])


@pytest.mark.parametrize("shape", [0.15, 1, 40])
@pytest.mark.parametrize("n", [1, 50, 2000])
def test_weibull_closed_forms(shape, n):
    truth, euler = {"shape": shape, "scale": 3e5}, np.euler_gamma
    cross = (euler - 1) / 3e5
    exact = [[((1 - euler) ** 2 + np.pi**2 / 6) / shape**2, cross], [cross, (shape / 3e5) ** 2]]
    assert_allclose(
        ss.expected_information(ss.Weibull(), truth, ss.Complete(n)), n * np.array(exact), 1e-6
    )
    first = 3e5 * n ** (-1 / shape) * special.gamma(1 + 1 / shape)
    assert ss.expected_duration(ss.Weibull(), truth, ss.TypeII(n, 1)) == pytest.approx(
        first, rel=1e-6
    )


def test_a_long_progressive_test_lasts_the_sum_of_its_spacings():
    plan = ss.removals("middle", 3000, 2000)
    at_risk = np.cumsum(np.add(plan, 1)[::-1])
    duration = ss.expected_duration(
        ss.Exponential(), {"scale": 7}, ss.ProgressiveTypeII(3000, plan)
    )
    assert duration == pytest.approx(7 * np.sum(1 / at_risk), rel=1e-8)


@pytest.mark.parametrize("shape", [0.2, 0.25, 0.2501, 0.3, 2])
def test_a_heavy_tail_makes_the_duration_infinite_exactly_when_theory_says(shape):
    # The last of the seven failures comes with four units at risk.
    rates = shape * np.arange(10, 3, -1)
    exact = np.prod(rates / (rates - 1)) - 1 if rates[-1] > 1 else np.inf
    truth, scheme = {"shape": shape, "scale": 1}, ss.TypeII(10, 7)
    assert ss.expected_duration(ss.Lomax(), truth, scheme) == pytest.approx(exact, rel=1e-6)
    median = stats.lomax(shape).ppf(stats.beta(7, 4).median())
    assert ss.duration_quantile(ss.Lomax(), truth, scheme, 0.5) == pytest.approx(median)


@pytest.mark.parametrize("limit", [1e-20, 1, 1e9])
def test_a_time_limit_bounds_the_duration_however_far_off(limit):
    duration = ss.expected_duration(ss.Lomax(), {"shape": 0.5, "scale": 1}, ss.TypeI(1, limit))
    assert duration == pytest.approx(2 * np.expm1(np.log1p(limit) / 2), rel=1e-7, abs=0)


ONE_CHANGE = ss.TamperedRandomVariable(ss.Exponential(), [1])


@pytest.mark.parametrize("scale", [1e-6, 1, 1e7])
def test_optimal_times_of_a_complete_exponential_test(scale):
    truth, scheme = {"scale": scale, "acceleration": 3}, ss.Complete(30)
    # With a share p before the change, n·var is 1/p for log scale, 1/p + 1/(1 - p) for log factor.
    for criterion, p, value in [
        ("D", 0.5, 4 * (3 * scale / 30) ** 2),
        ("A", 2 - 2**0.5, (3 + 8**0.5) / 30),
    ]:
        plan = ss.optimal_change_times(ONE_CHANGE, truth, scheme, criterion)
        assert_allclose([*plan.change_times, plan.value], [-scale * np.log1p(-p), value], rtol=1e-5)
        assert not plan.on_boundary


def test_a_law_extrapolated_to_use_stress():
    # Var(log life) is proportional to (1 + x)²/p + x²/(1 - p), where x is the extrapolation.
    model = ss.CumulativeExposure(ss.Exponential(), ss.StepProfile([3, 5], [1]), use_stress=0)
    plan = ss.optimal_change_times(
        model, {"scale": 100, "slope": -1}, ss.Complete(20), "quantile", p=0.1
    )
    x = 1.5
    assert plan.change_times[0] == pytest.approx(
        100 * np.exp(-3) * np.log((1 + 2 * x) / x), rel=1e-5
    )
    assert plan.value == pytest.approx((1 + 2 * x) ** 2 / 20)


def test_a_deadline():
    best = minimize_scalar(
        lambda t: np.expm1(-t) * np.exp(-t) * -np.expm1(-2 * (0.8 - t)), bounds=(0, 0.8)
    )
    plan = ss.optimal_change_times(ONE_CHANGE, {"scale": 1, "acceleration": 2}, ss.TypeI(20, 0.8))
    assert plan.change_times[0] == pytest.approx(best.x, rel=1e-4)


@pytest.mark.slow
def test_several_changes_share_the_failures_equally():
    model = ss.TamperedFailureRate(ss.Exponential(), [1, 2, 3])
    truth = {"scale": 5, "acceleration_1": 2, "acceleration_2": 3, "acceleration_3": 4}
    plan = ss.optimal_change_times(model, truth, ss.Complete(40))
    assert_allclose(ss.expected_failures(plan.model, truth, ss.Complete(40)), 10, rtol=2e-3)
    assert not plan.on_boundary
    assert ss.optimal_change_times(model, truth, ss.Complete(40), vary=[0]).change_times[1:] == (
        2,
        3,
    )


def test_an_optimum_on_a_boundary_says_so():
    truth = {"scale": 1, "acceleration": 2}
    plan = ss.optimal_change_times(ONE_CHANGE, truth, ss.Complete(9), "quantile", p=0.5)
    assert plan.on_boundary
    assert "Step 2 is all but never reached" in repr(plan)
    plan = ss.optimal_change_times(ONE_CHANGE, truth, ss.TypeII(200, 40), "quantile", p=0.5)
    assert "Step 2 is all but never reached" in plan.note
    assert (
        "Step 1 vanishes"
        in ss.optimal_change_times(ONE_CHANGE, truth, ss.Complete(9), fixed=["scale"]).note
    )

    law = ss.CumulativeExposure(ss.Exponential(), ss.StepProfile([1, 2, 3], [1, 2]), 0)
    truth = {"scale": 9, "slope": -1}
    plan = ss.optimal_change_times(law, truth, ss.Complete(9))
    assert "Step 2 vanishes" in plan.note
    assert_allclose(plan.change_times, 9 / np.e * np.log(2), rtol=1e-3)
    plan = ss.optimal_change_times(law, truth, ss.Complete(9), min_step=0.3)
    assert "Step 2 is as short as min_step allows" in plan.note
    assert np.diff(plan.change_times) == pytest.approx(0.3, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("scheme", SCHEMES + INSPECTED, ids=repr)
def test_no_time_on_a_grid_beats_the_optimum(scheme):
    model, truth = ss.TamperedFailureRate(ss.Lindley(), [1]), {"rate": 0.8, "acceleration": 2}
    plan = ss.optimal_change_times(
        model, truth, scheme, lambda covariance: np.linalg.det(covariance)
    )
    grid = [replace(model, change_times=[time]) for time in np.arange(0.1, 1.95, 0.1).round(1)]
    assert plan.value <= min(ss.plan_criterion(each, truth, scheme) for each in grid) * (1 + 1e-5)


@pytest.mark.slow
def test_the_lower_of_two_dips_beside_a_time_limit_is_found():
    truth = {"shape": 0.4, "scale": np.exp(3), "slope": -1.5}
    scheme = ss.AdaptiveTypeII(200, [1] * 40 + [0] * 79 + [40], 4)
    model = ss.CumulativeExposure(ss.Lomax(), ss.StepProfile([0.5, 1.25, 2], [3, 6]), 0)
    assert_allclose(ss.optimal_change_times(model, truth, scheme).change_times, 3.3855, rtol=1e-3)


def test_a_hopeless_or_senseless_plan_is_refused():
    flat = ss.CumulativeExposure(ss.Exponential(), ss.StepProfile([2, 2], [1]), 0)
    with pytest.raises(ss.NotEstimableError, match="No change times"):
        ss.optimal_change_times(flat, {"scale": 1, "slope": -1}, ss.Complete(9))
    truth = {"scale": 1, "acceleration": 2}
    for options, message in [
        ({"criterion": "quantile"}, "go together"),
        ({"min_step": 0.6}, "no room"),
        ({"fixed": {"scale": 2}}, "different values"),
        ({"criterion": "E"}, "one of 'D'"),
    ]:
        with pytest.raises(ss.DataError, match=message):
            ss.optimal_change_times(ONE_CHANGE, truth, ss.TypeI(9, 1), **options)

"""Allocation, stress levels and sample size, against closed forms and published plans."""

from math import ceil

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

import sspalt_lib as ss

LEVELS = {"low": ss.StepProfile([1]), "mid": ss.StepProfile([2]), "high": ss.StepProfile([3])}
LINE = ss.CumulativeExposure(ss.Exponential(), LEVELS, use_stress=0)
TRUTH = {"scale": 100, "slope": -1.5}
POWER = ss.CumulativeExposure(ss.Weibull(), ss.StepProfile([60]), 10, "inverse-power")
POWER_TRUTH = {"shape": 2, "scale": 10_000, "slope": -2}


def test_the_exponential_optimum_has_a_closed_form():
    def weights(stress):
        # The extrapolation's weight on each level, over the root of its share failed.
        failed = -np.expm1(-5 * np.exp(1.5 * np.array([stress, 3])) / 100)
        return np.array([3, stress]) / (3 - stress) / np.sqrt(failed)

    best = optimize.minimize_scalar(lambda stress: weights(stress).sum(), bounds=(0.5, 2.9))
    plan = ss.optimal_stresses(LINE, TRUTH, ss.TypeI(5000, 5), "quantile", 0.5, lowest=0.5)
    assert_allclose(plan.stresses["low"], best.x, atol=1e-3)
    assert_allclose(list(plan.shares.values()), weights(best.x) / best.fun, atol=1e-4)
    assert_allclose(plan.value, best.fun**2 / 5000, rtol=1e-5)


@pytest.mark.parametrize(
    ("middle", "units", "factor"), [(0, [31, 9], 2.06), (0.2, [24, 8, 8], 2.20)]
)
def test_the_plans_in_surpyvals_manual(middle, units, factor):
    # From the examples of surpyval.test_planning.accelerated_test_plan.
    plan = ss.optimal_stresses(
        POWER, POWER_TRUTH, ss.TypeI(40, 1000), "quantile", 0.1, middle=middle
    )
    assert list(plan.units.values()) == units
    assert_allclose(np.exp(1.959964 * np.sqrt(plan.value)), factor, atol=0.005)
    assert_allclose(
        ss.plan_criterion(plan.model, POWER_TRUTH, plan.scheme, "quantile", p=0.1), plan.value
    )


def test_a_published_plan_for_two_stresses():
    # ReliaWiki, "Optimal Test Plan for Two Stresses": volts per mil, and kelvin.
    levels = {"a": (200, 533.15), "b": (129, 533.15), "c": (165, 393.15)}
    profiles = {group: ss.StepProfile([level]) for group, level in levels.items()}
    laws, slope = ("inverse-power", "arrhenius"), 0.3878 * 11605
    model = ss.CumulativeExposure(ss.Weibull(), profiles, (80, 393.15), laws, unit="K")
    scale = np.exp(58.173 - 12.28 * np.log(80) + slope / 393.15)
    truth = {"shape": 1.485, "scale": scale, "slope_1": -12.28, "slope_2": slope}
    plan = ss.optimal_allocation(model, truth, ss.TypeI(170, 1000), "quantile", 0.1)
    assert plan.units == {"a": 56, "b": 71, "c": 43}


def test_fixed_shares_and_a_middle_halfway_on_the_laws_scale():
    plan = ss.optimal_stresses(POWER, POWER_TRUTH, ss.TypeI(70, 1000), shares=(4, 2, 1), highest=50)
    low, middle, high = plan.stresses.values()
    assert (list(plan.units.values()), high) == ([40, 20, 10], 50)
    assert_allclose(middle**2, low * high)


@pytest.mark.parametrize("scheme", [ss.TypeI(12, 1.0), ss.TypeII(12, 8), ss.Hybrid(12, 9, 1.0)])
def test_constant_partial_acceleration_against_every_allocation(scheme):
    model = ss.TamperedRandomVariable(ss.Weibull(), {"use": [], "high": [0]})
    truth = {"shape": 1.5, "scale": 2, "acceleration": 3}

    def sized(n):
        sizes = {"m": max(1, round(scheme.m * n / 12))} if hasattr(scheme, "m") else {}
        return type(scheme)(**(vars(scheme) | sizes | {"n": n}))

    values = [
        ss.plan_criterion(model, truth, {"use": sized(n), "high": sized(12 - n)}, "A")
        for n in range(1, 12)
    ]
    plan = ss.optimal_allocation(model, truth, scheme, "A")
    assert plan.units["use"] == 1 + np.argmin(values)
    assert_allclose(plan.value, min(values))


def test_a_useless_level_keeps_only_what_it_must():
    plan = ss.optimal_allocation(LINE, TRUTH, ss.Complete(50), least={"mid": 10})
    assert plan.units == {"low": 20, "mid": 10, "high": 20}
    assert "'mid' has only the least" in repr(plan)


@pytest.mark.parametrize(("side", "z"), [("both", 1.959964), ("lower", 1.644854)])
def test_the_sample_size_of_an_exponential_test(side, z):
    size = ss.sample_size(ss.Exponential(), {"scale": 9}, ss.TypeI(1, 2), 1.1, side=side)
    assert size.n == ceil((z / np.log(1.1)) ** 2 / -np.expm1(-2 / 9))


def test_a_sample_size_keeps_the_proportions_and_gives_its_precision():
    plan = ss.optimal_stresses(POWER, POWER_TRUTH, ss.TypeI(40, 1000), "quantile", 0.1)
    size = ss.sample_size(plan.model, POWER_TRUTH, plan.scheme, 1.3)
    assert_allclose(size.scheme["low"].n / size.n, 31 / 40, atol=0.005)
    estimates = ss.monte_carlo(plan.model, POWER_TRUTH, size.scheme, 400, seed=1).estimates
    log_b10 = np.log(estimates["scale"]) + np.log(-np.log(0.9)) / estimates["shape"]
    assert_allclose(1.96 * log_b10.std(), np.log(1.3), rtol=0.1)


SAME = ss.CumulativeExposure(ss.Exponential(), dict.fromkeys("ab", ss.StepProfile([1])), 0)
PLAIN = ss.Complete(9)


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        (lambda: ss.optimal_allocation(POWER, POWER_TRUTH, PLAIN), "two or more groups"),
        (lambda: ss.optimal_allocation(LINE, TRUTH, PLAIN, least=4), "at least 12 in all"),
        (lambda: ss.optimal_allocation(SAME, TRUTH, PLAIN), "No allocation lets"),
        (lambda: ss.optimal_allocation(LINE, TRUTH, ss.ProgressiveTypeII(9, [3, 4])), "removals"),
        (lambda: ss.optimal_stresses(ss.Exponential(), {"scale": 1}, PLAIN), "one kind of stress"),
        (lambda: ss.optimal_stresses(LINE, TRUTH, PLAIN, lowest=4), "must lie beyond"),
        (lambda: ss.optimal_stresses(LINE, TRUTH, PLAIN, middle=0.9), "too few units"),
        (lambda: ss.sample_size(LINE, TRUTH, PLAIN, 0.2), "factor above 1"),
        (lambda: ss.sample_size(LINE, TRUTH, PLAIN, 1.0001), "more than the limit"),
        (lambda: ss.sample_size(SAME, TRUTH, PLAIN, 2), "No number of units"),
    ],
)
def test_impossible_plans(plan, message):
    with pytest.raises((ss.DataError, ss.NotEstimableError), match=message):
        plan()


def test_first_failure_groups_are_not_called_units():
    size = ss.sample_size(ss.Exponential(), {"scale": 9}, ss.Complete(3, group_size=5), 1.8)
    assert (size.n, size.units) == (12, 60)
    assert repr(size).startswith("60 units in 12 first-failure groups, of which 12.0 ")
    plan = ss.optimal_allocation(LINE, TRUTH, ss.Complete(40, group_size=5))
    assert repr(plan).startswith("Best plan for 200 units")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: ss.optimal_change_times(POWER, POWER_TRUTH, ss.Complete(9), "quantile", 0.1),
            "p=0",
        ),
        (lambda: ss.plan_criterion(POWER, POWER_TRUTH, ss.Complete(9), "quantile", 0.1), "p=0.1"),
        (
            lambda: ss.optimal_allocation(LINE, TRUTH, ss.Complete(9), "D", ["scale"]),
            "write fixed=",
        ),
    ],
)
def test_an_argument_in_the_place_of_another_is_named(call, message):
    with pytest.raises(ss.DataError, match=message):
        call()


@pytest.mark.parametrize(("n", "message"), [(30_000, "limit of 20,000"), (16_000, "too many")])
def test_a_search_for_removals_that_could_not_end_is_refused(n, message):
    scheme = ss.ProgressiveTypeII(n, ss.removals("last", n, n // 2))
    with pytest.raises(ss.DataError, match=message):
        ss.optimal_removals(ss.Exponential(), {"scale": 1}, scheme)

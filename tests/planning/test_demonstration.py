"""Plans whose aim is a reliability: to show it, or to estimate it."""

import numpy as np
import pytest
from scipy import stats

import sspalt_lib as ss
from tests.reference import FAMILIES, KINDS, stress_model

OVEN = ss.CumulativeExposure(ss.Weibull(), ss.StepProfile([125]), 55, "arrhenius", unit="C")
KNOWN = {"shape": 2, "slope": ss.electron_volts(0.7)}


@pytest.mark.parametrize(
    ("reliability", "level", "failures", "n"),
    [(0.9, 0.9, 0, 22), (0.95, 0.95, 0, 59), (0.95, 0.95, 1, 93), (0.5, 0.75, 0, 2)],
)
def test_a_test_as_long_as_the_requirement_is_a_success_run(reliability, level, failures, n):
    asked = {"duration": 7, "failures": failures, "level": level, "fixed": {"shape": 0.4}}
    plan = ss.demonstration_test(ss.Lognormal(), reliability, 7, **asked)
    assert plan.n == n
    assert plan.level == pytest.approx(stats.binom.sf(failures, n, 1 - reliability))


def test_units_duration_and_stress_agree_with_the_closed_form():
    factor = np.exp(KNOWN["slope"] * (1 / 328.15 - 1 / 383.15))
    hours = 50_000 / factor * np.sqrt(np.log(0.05) / (30 * np.log(0.99)))

    def plan(**given):
        return ss.demonstration_test(OVEN, 0.99, 50_000, fixed=KNOWN, **given)

    assert plan(n=30, stress=110).duration == pytest.approx(hours)
    assert plan(duration=hours, stress=110).n == 30
    assert plan(n=30, duration=hours).stress == pytest.approx(110)
    assert "at the stress 110. If none fails, then with 95% " in repr(plan(n=30, duration=hours))
    passed = ss.LifeData([plan(n=30).duration], [False], [30])
    assert ss.zero_failure_bound(OVEN, passed, KNOWN).survival(50_000) == pytest.approx(0.99)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("family", ["weibull", "lindley"])
def test_a_product_that_only_just_meets_the_requirement_seldom_passes(family, kind):
    dist, values, _ = FAMILIES[family]
    model, stress = stress_model(kind, dist)
    known = dict(list(values.items())[:-1]) | stress
    plan = ss.demonstration_test(model, 0.9, 1.5, n=12, failures=2, level=0.8, fixed=known)
    assert ss.Lifetime(model, plan.params, at_use=True).survival(1.5) == pytest.approx(0.9)
    lives = ss.Lifetime(model, plan.params).sample(12 * 20_000, seed=1).reshape(-1, 12)
    assert ((lives < plan.duration).sum(axis=1) <= 2).mean() == pytest.approx(0.2, abs=0.01)
    assert plan.chance_of_passing(plan.params) == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("model", "asked", "message"),
    [
        (OVEN, {"n": 5, "fixed": {"shape": 2}}, "Now free: scale, slope"),
        (OVEN, {"fixed": KNOWN}, "Give n"),
        (OVEN, {"n": 5, "duration": 9, "stress": 99, "fixed": KNOWN}, "leave out the one to find"),
        (OVEN, {"duration": 1e-6, "fixed": KNOWN}, "more than the limit"),
        (OVEN, {"n": 2, "failures": 2, "fixed": KNOWN}, "3 or more"),
        (OVEN, {"n": 2, "duration": 1, "fixed": KNOWN | {"slope": 0}}, "No stress"),
        (ss.Exponential(), {"n": 5, "duration": 9}, "takes CumulativeExposure"),
        (ss.Weibull(), {"n": 5, "fixed": {"scale": 2000}}, "No value of `shape`"),
    ],
)
def test_a_demonstration_that_cannot_be_planned_says_why(model, asked, message):
    with pytest.raises(ss.DataError, match=message):
        ss.demonstration_test(model, 0.9, 1000, **asked)


@pytest.mark.slow
def test_a_reliability_as_the_criterion():
    # Under a Weibull law, log(-log R) moves by the shape times the log quantile that falls at t.
    model = ss.TamperedRandomVariable(ss.Weibull(), [1])
    test = model, {"shape": 2, "scale": 3, "acceleration": 2}, ss.TypeII(50, 30)
    t = 3 * np.sqrt(-np.log(0.9))
    ours = ss.optimal_change_times(*test, "reliability", t=t, min_step=0.2)
    twin = ss.optimal_change_times(*test, "quantile", p=0.1, min_step=0.2)
    assert ours.value == pytest.approx(4 * twin.value)
    assert ours.change_times == pytest.approx(twin.change_times, rel=1e-4)
    assert ss.sample_size(*test, 1.5**2, t=t).n == ss.sample_size(*test, 1.5).n
    with pytest.raises(ss.DataError, match="go together"):
        ss.plan_criterion(*test, "reliability")

"""Stresses in words and in Fahrenheit, profiles that repeat, and a history for each unit."""

import numpy as np
import pytest

import sspalt_lib as ss
from sspalt_lib.likelihood import pieces
from sspalt_lib.likelihood.batch import batch_of
from sspalt_lib.likelihood.likelihood import Likelihood
from tests.reference import FAMILIES

pytestmark = pytest.mark.filterwarnings("ignore:With only")
LOW, HIGH = np.array([410, 620, 790, 950, 1200]), np.array([90, 140, 185, 230, 300])
TRUTH = {"shape": 1.6, "scale": 900.0, "slope": -1.2}


def b10(result, **options):
    return result.quantile(0.1, **options)["estimate"].item()


def constant(lives, use, relationship, **options):
    """Fit failures at constant stresses, given as a dict from stress to lives."""
    group = np.repeat(list(map(str, lives)), list(map(len, lives.values())))
    profiles = {str(stress): ss.StepProfile([stress]) for stress in lives}
    model = ss.CumulativeExposure(ss.Weibull(), profiles, use, relationship, **options)
    times = np.concatenate(list(lives.values()))
    return ss.fit(model, ss.LifeData(times, times > 0, group=group))


def test_fahrenheit():
    result = constant({185: LOW, 257: HIGH}, 104, "arrhenius", unit="F")
    assert [result.params["slope"], b10(result)] == pytest.approx([5031.70, 3186.49], rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("law", ["arrhenius", "eyring"])
def test_a_ramp_and_a_plan_are_the_same_in_fahrenheit_and_celsius(law):
    truth = {"shape": 2, "scale": 9000, "slope": 5000}
    celsius, fahrenheit = (
        ss.CumulativeExposure(ss.Weibull(), ss.RampProfile(*ramp), use, law, unit=unit)
        for ramp, use, unit in [((0.5, 40, 140), 40, "C"), ((0.9, 104, 284), 104, "F")]
    )
    lives = (ss.Lifetime(each, truth).cdf([50, 300]) for each in (celsius, fahrenheit))
    np.testing.assert_allclose(*lives, rtol=1e-9)
    low, other = (
        ss.optimal_stresses(each, truth, ss.TypeI(50, 500)).stresses["low"]
        for each in (celsius, fahrenheit)
    )
    assert other == pytest.approx(1.8 * low + 32, rel=1e-4)


def test_a_factor_beside_a_temperature():
    lives = {(85, "A"): LOW, (125, "A"): HIGH, (125, "B"): 4 * HIGH}
    result = constant(lives, (40, "A"), ("arrhenius", "factor"), unit="C")
    found = [*result.params[["shape", "slope_1", "slope_2_B"]], b10(result)]
    assert found == pytest.approx([3.00648, 5033.57, np.log(4), 3131.24], rel=1e-5)
    assert b10(result, stress=(40, "B")) == pytest.approx(4 * 3131.24, rel=1e-5)
    assert result.acceleration_factor((40, "B"))["estimate"].item() == pytest.approx(0.25)
    assert result.activation_energy()["estimate"].item() == pytest.approx(0.43376, rel=1e-4)


def test_numbered_levels_are_names_and_have_no_order():
    result = constant({1: HIGH, 2: 3 * HIGH, 3: 2 * HIGH}, 2, "factor")
    slopes = np.exp(result.params[["slope_1", "slope_3"]])
    np.testing.assert_allclose(slopes, [1 / 3, 2 / 3], rtol=1e-6)


@pytest.mark.parametrize("law", ["log-linear", "inverse-power", "arrhenius"])
def test_a_factor_held_beside_a_ramp_stretches_the_age(law):
    unit, slope = ("C", 3000) if law == "arrhenius" else (None, -0.1)
    ramps = {name: ss.RampProfile((0, 0.1), (name, 5), (None, 20)) for name in "ABC"}
    model = ss.CumulativeExposure(ss.Exponential(), ramps, ("A", 5), ("factor", law), unit=unit)
    alone = ss.CumulativeExposure(ss.Exponential(), ss.RampProfile(0.1, 5, 20), 5, law, unit=unit)
    truth = {"scale": 300, "slope_1_B": 1, "slope_1_C": -1, "slope_2": slope}
    right = ss.Lifetime(alone, {"scale": 300 / np.e, "slope": slope}).cdf([70, 200])
    np.testing.assert_allclose(ss.Lifetime(model, truth, "C").cdf([70, 200]), right, rtol=1e-9)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: constant({"A": LOW, "B": HIGH}, "A", "log-linear"), 'relationship="factor"'),
        (lambda: constant({"A": LOW, "B": HIGH}, "a", "factor"), "one of 'A', 'B', not 'a'"),
        (lambda: constant({"A": LOW}, "A", "factor"), "this one has 1"),
        (lambda: b10(constant({"A": LOW, "B": HIGH}, "A", "factor"), stress="C"), "not 'C'"),
        (lambda: ss.RampProfile(1, "A"), "A ramp needs numbers"),
        (lambda: ss.StepProfile([1, 2], [10], repeat=10), "length of the whole cycle"),
    ],
)
def test_a_slip_with_words_or_cycles_is_named(make, message):
    with pytest.raises(ss.DataError, match=message):
        make()


def test_a_level_without_failures_has_no_estimate():
    profiles = {name: ss.StepProfile([name]) for name in "ABC"}
    data = ss.LifeData([1, 2, 3, 4, 5], [1, 1, 1, 1, 0], group=list("AABBC"))
    with pytest.raises(ss.NotEstimableError, match=r"`slope_C` cannot .* each level of a factor"):
        ss.fit(ss.CumulativeExposure(ss.Exponential(), profiles, "A", "factor"), data)


def test_a_profile_that_repeats():
    times = [102, 122, 137, 150, 161, 172, 183, 194, 222, 269, 305, 319, 335, 354, 381, 504]
    cycle = ss.StepProfile([10, 20], [100], repeat=200)
    model = ss.CumulativeExposure(ss.Weibull(), cycle, 5, "inverse-power")
    result = ss.fit(model, ss.LifeData(times, [1] * 16))
    found = [*result.params[["shape", "slope"]], b10(result)]
    assert found == pytest.approx([1.99806, -2.59957, 1606.71], rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("law", ["inverse-power", "eyring"])
@pytest.mark.parametrize("inspections", [(), (50, 170, 390)])
def test_a_cycle_is_its_steps_written_out(law, inspections):
    lives = ss.CompetingRisks({"a": ss.Weibull(), "b": ss.Exponential()})
    unit, slope = ("C", 4000) if law == "eyring" else (None, -1.2)
    truth = {"a.shape": 2, "a.scale": 900, "b.scale": 2000, "slope": slope}
    cycle = ss.StepProfile([10, 20, 5], [30, 70], repeat=100)
    written = ss.StepProfile([10, 20, 5] * 5, np.cumsum([30, 40, 30] * 5)[:-1])
    scheme = ss.TypeI(40, 480, inspections=inspections)

    def answers(profile):
        model = ss.CumulativeExposure(lives, profile, 5, law, unit=unit)
        data = ss.simulate(model, truth, scheme, seed=1)
        return [
            *ss.Lifetime(model, truth).hazard([30, 100, 130, 200, 270, 271]),
            *data.time,
            ss.log_likelihood(model, truth, data),
            ss.expected_failures(model, truth, scheme).sum(),
            ss.expected_duration(model, truth, scheme),
            *ss.expected_information(model, truth, scheme).to_numpy().ravel(),
        ]

    np.testing.assert_allclose(answers(cycle), answers(written), rtol=1e-6)


def test_what_a_cycle_cannot_do_is_refused():
    def model(period):
        cycle = ss.StepProfile([10, 20], [period / 2], repeat=period)
        return ss.CumulativeExposure(ss.Weibull(), cycle, 5, "inverse-power")

    with pytest.raises(ss.DataError, match="profile that repeats cannot be searched"):
        ss.optimal_change_times(model(100), TRUTH, ss.TypeI(20, 500))
    with pytest.raises(ss.DataError, match="repeats 500,000 times"):
        ss.expected_failures(model(0.001), TRUTH, ss.TypeI(20, 500))


def start_stop(changes):
    """Return rows of (unit, start, stop, failed, volts), from each change time's failures."""
    rows = []
    for change, lives in changes.items():
        for life in lives:
            rows.append((f"{change}/{life}", 0, min(life, change), life <= change, 10))
            rows += [(f"{change}/{life}", change, life, True, 20)] * (life > change)
    return rows


def test_a_step_test_in_start_stop_rows():
    rows = start_stop({100: [90, 120, 135, 150, 165], 200: [150, 190, 215, 230, 245]})
    data = ss.LifeData.from_histories(*zip(*rows[::-1]))
    result = ss.fit(ss.CumulativeExposure(ss.Weibull(), data.profiles, 5, "inverse-power"), data)
    found = [*result.params[["shape", "slope"]], b10(result)]
    assert (data.n_units, data.own_histories) == (10, True)
    assert found == pytest.approx([3.49044, -1.60514, 395.162], rel=1e-5)
    with pytest.raises(ss.DataError, match="its own history"):
        result.conf_int(method="bootstrap", scheme=ss.Complete(10))


def test_units_that_followed_their_groups_profile_stay_in_it():
    rows = start_stop({100: [90, 100, 120], 200: [150, 215]})
    data = ss.LifeData.from_histories(*zip(*rows), group=[row[0][:3] for row in rows])
    assert data.profiles == {str(t): ss.StepProfile([10, 20], [t]) for t in (100, 200)}
    assert (data.group.tolist(), data.own_histories) == (["100"] * 3 + ["200"] * 2, False)


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (("a", 6, 9, 1, 20), "row 2, column 'start': 6 is not where"),
        (("a", 4, 9, 1, 20), "row 2, column 'start': 4 is not where"),
        (("b", 3, 9, 1, 20), "row 2, column 'start': the unit goes on from 3 after it has failed"),
        (("a", 5, 4, 1, 20), "row 2, column 'start'"),
        (("a", 5, 9, 1, np.nan), "row 2, column 'stress'"),
        ((None, 5, 9, 1, 20), "row 2, column 'unit'"),
    ],
)
def test_rows_that_make_no_history_are_refused(second, message):
    with pytest.raises(ss.DataError, match=message):
        ss.LifeData.from_histories(*zip(("a", 0, 5, 0, 10), second, ("b", 0, 3, 1, 10)))


def own_histories(rng, units):
    """Return start-stop rows with up to four steps for each unit, and each unit's own rows."""
    each = []
    for unit in range(units):
        ends = np.cumsum(rng.uniform(0.1, 0.5, 1 + rng.integers(4)))
        last = (ends == ends[-1]) & (rng.random() < 0.7)
        volts = rng.uniform(1, 3, len(ends))
        each.append(np.column_stack([[unit] * len(ends), [0, *ends[:-1]], ends, last, volts]))
    return np.vstack(each), each


@pytest.mark.parametrize("family", ["weibull", "lognormal", "lindley"])
def test_many_histories_against_scipy(family):
    dist, values, scipy_version = FAMILIES[family]
    rows, each = own_histories(np.random.default_rng(1), 60)
    data = ss.LifeData.from_histories(*rows.T)
    model = ss.CumulativeExposure(dist, data.profiles, 1, "inverse-power")
    law, truth = scipy_version(*values.values()), values | {"slope": -1.5}
    ages = np.array([(own[:, 2] - own[:, 1]) @ own[:, 4] ** 1.5 for own in each])
    speeds = np.array([own[-1, 4] ** 1.5 for own in each])
    right = np.where(data.failed, law.logpdf(ages) + np.log(speeds), law.logsf(ages)).sum()
    assert ss.log_likelihood(model, truth, data) == pytest.approx(right, rel=1e-10)
    found = pieces.cum_hazards_of(model, model.working(truth), data.group, data.time)
    np.testing.assert_allclose(found, -law.logsf(ages), rtol=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("causes", [1, 2])
def test_joining_histories_changes_no_derivative(causes, monkeypatch):
    rng = np.random.default_rng(2)
    whole = ss.LifeData.from_histories(*own_histories(rng, 40)[0].T)
    some = [whole.failed & (rng.random(40) < 0.4) for _ in range(2)]
    data = ss.LifeData(
        whole.time,
        whole.failed,
        cause=np.where(whole.failed, rng.integers(causes, size=40), None),
        group=whole.group,
        after=np.where(some[0], whole.time * rng.integers(2, size=40) / 2, np.nan),
        entry=whole.time * rng.integers(2, size=40) / 3,
        truncated_at=np.where(some[1], 3, np.nan),
    )
    lives = ss.CompetingRisks(dict.fromkeys(range(causes), ss.Weibull()))
    model = ss.CumulativeExposure(lives, whole.profiles, 1, "eyring", unit="C")
    working, samples = rng.normal(0, 0.3, (len(model.parameters), 3)), np.zeros(3, dtype=int)
    batch = batch_of(model, data)
    joined, count = (
        Likelihood(model, batch)(working, samples),
        len([*pieces.pieces_of(model, batch)]),
    )
    monkeypatch.setattr(pieces, "_MANY_GROUPS", 1000)
    assert count < len([*pieces.pieces_of(model, batch)]) / 2
    for ours, right in zip(joined, Likelihood(model, batch)(working, samples)):
        np.testing.assert_allclose(ours, right, rtol=1e-8, atol=1e-10)

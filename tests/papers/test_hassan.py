"""Hassan et al.: reference values from an independent implementation, and the verdicts."""

import numpy as np
import pytest

import sspalt_lib as ss
from sspalt_lib.papers import hassan, judge
from sspalt_lib.papers.hassan import optima, simulation, symbols
from sspalt_lib.papers.hassan.settings import Setting, printed_numbers, step_model

PAPER = ss.papers.load("hassan")
REFERENCE_SAMPLES = 4000

# Shares with an estimate, in one step and at the exponential limit; the bias and MSE of a and b,
# with their standard errors; the median estimate of α; and the coverage for a, b and α.
REFERENCE = {
    Setting(0.2, 2, 30, 1): (
        [0.59, 0.10, 0.31],
        [(0.66, 0.05), (-0.67, 0.09), (5.10, 0.14), (17.2, 0.5)],
        0.21,
        [0.99, 0.98, 0.89],
    ),
    Setting(0.2, 2, 100, 1): (
        [0.37, 0.22, 0.41],
        [(0.62, 0.06), (-3.11, 0.11), (5.16, 0.28), (28.9, 1.5)],
        0.08,
        [0.97, 0.94, 0.62],
    ),
    Setting(0.2, 4, 30, 1): (
        [0.53, 0.00, 0.46],
        [(0.37, 0.03), (-0.50, 0.03), (2.63, 0.10), (1.90, 0.17)],
        0.18,
        [0.97, 0.97, 0.85],
    ),
    Setting(0.3, 3, 50, 2): (
        [0.45, 0.03, 0.52],
        [(0.34, 0.04), (-2.52, 0.08), (3.37, 0.14), (18.7, 0.8)],
        0.14,
        [0.97, 0.97, 0.65],
    ),
}


def close_shares(ours, reference, samples):
    error = np.sqrt(2 * ours * (1 - ours) / samples)
    return (np.abs(ours - reference) <= 0.005 + 4 * error).all()


@pytest.mark.parametrize("setting", REFERENCE)
def test_a_row_matches_an_independent_simulation(setting):
    shares, moments, median_shape, coverage = REFERENCE[setting]
    study = ss.monte_carlo(setting.model, setting.truth, setting.censoring, REFERENCE_SAMPLES, 1)
    reasons = study.reasons[["estimated", "step without failures", "no maximum"]]
    assert close_shares(reasons / REFERENCE_SAMPLES, shares, REFERENCE_SAMPLES)

    complete = study.where(study.tests.reason == "estimated")
    a, b = np.log(complete.estimates["scale"]) - 0.5, complete.estimates["slope"] - 0.5
    for ours, (value, error) in zip([a, b, a**2, b**2], moments):
        assert abs(ours.mean() - value) < 4 * np.hypot(ours.sem(), error)
    assert complete.estimates["shape"].median() == pytest.approx(median_shape, abs=0.025)
    covered = complete.summary("log-wald")["coverage"][["scale", "slope"]].to_list()
    covered.append(complete.summary("wald")["coverage"]["shape"])
    assert close_shares(np.array(covered), coverage, complete.replications)


def test_a_sample_without_a_maximum_is_at_the_exponential_limit():
    setting = Setting(0.2, 2, 30, 1)
    study = simulation.study(setting)
    exponential = ss.CumulativeExposure(ss.Exponential(), setting.model.profile, use_stress=0)
    lost = study.tests.reason == "no maximum"
    assert study.estimates[lost].notna().mean().to_dict() == {"shape": 0, "scale": 0, "slope": 1}

    data = ss.simulate(setting.model, setting.truth, setting.censoring, seed=1)
    with pytest.raises(ss.NotEstimableError, match="exponential"):
        ss.fit(setting.model, data)
    heights = [ss.fit(setting.model, data, {"shape": x}).log_likelihood for x in (0.2, 2, 2e4)]
    assert heights == sorted(heights)
    assert heights[-1] == pytest.approx(ss.fit(exponential, data).log_likelihood, abs=1e-4)


def test_the_limits_for_a_are_the_logarithms_of_those_for_the_scale():
    setting = Setting(0.2, 4, 30, 1)
    ours = simulation.replicates(setting)["lower", "a"].dropna()
    limits = simulation.study(setting).conf_int("log-wald")["lower", "scale"][ours.index]
    assert np.allclose(np.exp(ours), limits)


def test_the_limit_for_a_mean_is_its_formula():
    values = np.random.default_rng(1).exponential(size=300)
    limit = simulation.limit_for_the_mean(np.append(values, np.nan), side=-1, units=25)
    assert limit.value == pytest.approx(values.mean() - 1.959964 * values.std() / 5)


@pytest.mark.parametrize(
    ("setting", "d_optimal", "a_optimal"),
    [
        (Setting(0.2, 2, 30, 1), 1.125, 1.372),
        (Setting(0.2, 2, 100, 1), 0.304, 0.335),
        (Setting(0.3, 2, 50, 1), 0.417, 0.482),
        (Setting(0.4, 2, 100, 3), 0.204, 0.229),
    ],
)
def test_best_times_match_an_independent_quadrature(setting, d_optimal, a_optimal):
    found = [optima.best_time(setting, criterion) for criterion in "DA"]
    assert found == pytest.approx([d_optimal, a_optimal], abs=0.001)


def test_the_better_of_two_minima_either_side_of_the_ideal_time_is_found():
    setting = Setting(0.2, 2, 30, 3)

    def variance(time):
        model = step_model([0.5, 0.75], [time])
        return ss.plan_criterion(model, setting.truth, setting.censoring, optima.total_variance)

    # The independent quadrature gave 1.490, which is only a local minimum.
    assert variance(1.48) > variance(1.49) < variance(1.5)
    assert variance(optima.best_time(setting, "A")) < variance(1.49)
    found = [optima.best_time(setting, criterion) for criterion in "DA"]
    assert found == pytest.approx([1.193, 1.510], abs=0.001)


@pytest.mark.parametrize(
    ("setting", "criterion"), [(Setting(0.2, 3, 30, 3), "D"), (Setting(0.4, 4, 50, 1), "A")]
)
def test_a_search_over_every_time_ends_at_the_two_level_plan(setting, criterion):
    test = setting.model, setting.truth, setting.censoring
    plan = ss.optimal_change_times(*test, optima.CRITERIA[criterion])
    assert plan.on_boundary
    assert np.allclose(plan.change_times, optima.best_time(setting, criterion), atol=0.001)


@pytest.mark.parametrize("setting", [Setting(0.2, 2, 30, 1), Setting(0.4, 2, 100, 3)])
def test_the_trace_of_the_information_prefers_a_single_stress(setting):
    test = setting.model, setting.truth, setting.censoring
    plan = ss.optimal_change_times(*test, optima.minus_total_information)
    assert plan.on_boundary
    assert plan.change_times[0] < 1e-3


def test_the_scan_of_readings_recognises_a_true_optimum():
    setting = Setting(0.2, 2, 30, 1)
    for time, near in [(1.125, True), (0.8, False), (1.6, False)]:
        plans = ((time,), (time / optima.NEARBY,), (time * optima.NEARBY,))
        assert optima.beats_its_neighbours(setting, "D", plans) == near


def test_the_method_works_with_120_failures():
    model, truth = step_model([0.5, 2], [6]), {"shape": 0.4, "scale": np.exp(3), "slope": -1.5}
    scheme = ss.AdaptiveTypeII(200, [1] * 40 + [0] * 79 + [40], time_limit=4)
    study = ss.monte_carlo(model, truth, scheme, 2000, seed=2)
    assert study.estimable.min() > 0.999
    assert study.tests.duration.median() == pytest.approx(21, abs=1)
    errors = study.estimates.assign(scale=np.log(study.estimates["scale"])) - [0.4, 3, -1.5]
    assert (abs(errors.mean() - [0.03, 0.06, 0.01]) < 0.005 + 4 * 2**0.5 * errors.sem()).all()
    assert close_shares(study.summary()["coverage"], 0.955, 2000)


def test_damaged_cells_stay_unread():
    estimates, times = printed_numbers(first=1), printed_numbers(first=4)
    assert estimates.shape == (108, 12)
    assert estimates.filter(regex="bias|mse").isna().sum().sum() == 184
    assert estimates[["upper_b", "upper_alpha"]].count().sum() == 138
    assert times.shape == (108, 2)
    assert times.isna().sum().sum() == 47


@pytest.mark.parametrize("seed", range(3))
def test_the_likelihood_for_any_number_of_steps_is_the_librarys_for_three(seed):
    point = symbols.sample(np.random.default_rng(seed), symbols.STEPS) | {symbols.alpha: 0.7}
    general = judge.value_at(symbols.written_out(symbols.derived_log_likelihood()), point)
    assert abs(general - judge.value_at(symbols.DERIVED.log_likelihood, point)) < 1e-12


def test_verdicts_on_the_equations():
    by_verdict = {}
    for finding in PAPER.findings("equation"):
        by_verdict.setdefault(finding.verdict, []).append(finding.label.split()[-1])
    assert by_verdict == {
        "reproduces": ["1", "2", "G", "g", "limits"],
        "unreadable": ["T", "3"],
        "differs": [*map(str, range(4, 16)), "α̂", "16", "18"],
        "undetermined": ["17"],
    }
    own = {n: PAPER[f"Equation {n}"].evidence.parts["against Equation 6"] for n in range(7, 16)}
    assert [n for n, part in own.items() if part.verdict == "differs"] == [8, 10, 13, 14]


def test_verdicts_on_the_tables():
    tables = PAPER.findings("table")
    assert [table.verdict for table in tables] == ["differs"] * 6
    assert [table.counts.get("impossible", 0) for table in tables] == [2, 0, 0, 0, 0, 0]
    assert [table.counts.get("reproduces", 0) for table in tables[3:]] == [1, 0, 0]
    samples = hassan.simulated_samples()
    assert (samples["reason"] == "estimated").mean() == pytest.approx(0.43, abs=0.02)


def test_verdicts_on_the_conclusions():
    by_verdict = {}
    for finding in PAPER.findings("conclusion"):
        by_verdict.setdefault(finding.verdict, []).append(int(finding.label.split()[-1]))
    assert by_verdict == {
        "unreadable": [1, 3, 7],
        "undetermined": [5, 6, 11],
        "differs": [2, 8],
        "reproduces": [4, 9, 10],
    }

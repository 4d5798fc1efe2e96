"""Shahab, Anwar and Islam: reference values from a separate implementation, and the verdicts."""

from math import hypot

import numpy as np
import pytest
from scipy import optimize, stats

import sspalt_lib as ss
from sspalt_lib.papers import judge
from sspalt_lib.papers.shahab import conclusions, readings, removals, results, symbols, tables
from sspalt_lib.papers.shahab.settings import FIXED, LAWS, SIZES, TRUTH, Design, P, model

PAPER = ss.papers.load("shahab")
SMALL, MIDDLE, LARGE = (Design("binomial", *size) for size in [(20, 9), (60, 29), (120, 59)])
UNIFORM_MIDDLE, UNIFORM_LARGE = Design("uniform", 60, 29), Design("uniform", 120, 59)


def summary(scheme, shape="known", change_time=3.5):
    return ss.monte_carlo(
        model(change_time), TRUTH, scheme, 4000, 1, FIXED[shape], "wald"
    ).summary()


def assert_near(row, **references):
    """The references come from 20,000 samples, five times ours, and have three or four digits."""
    for measure, value in references.items():
        error = row[f"{measure}_se"] * hypot(1, 5**-0.5)
        assert row[measure] == pytest.approx(value, abs=4 * error + 0.0005), measure


@pytest.mark.parametrize(
    ("design", "scale", "acceleration"),
    [
        (MIDDLE, (3.034, 0.0297, 0.952), (2.869, 1.20, 0.942)),
        (LARGE, (3.028, 0.0159, 0.951), (2.723, 0.457, 0.946)),
        (UNIFORM_MIDDLE, (3.035, 0.0286, 0.952), (2.863, 1.20, 0.941)),
        (UNIFORM_LARGE, (3.029, 0.0151, 0.953), (2.726, 0.448, 0.947)),
    ],
)
def test_estimates_with_known_shape(design, scale, acceleration):
    ours = summary(design.scheme)
    for name, (mean, mse, coverage) in {"scale": scale, "acceleration": acceleration}.items():
        assert_near(ours.loc[name], mean=mean, mse=mse, coverage=coverage)


def test_nine_failures_sometimes_leave_no_estimate():
    ours = summary(SMALL.scheme)
    assert_near(ours.loc["scale"], mean=3.060, mse=0.084, coverage=0.954)
    assert_near(ours.loc["acceleration"], estimable=0.994, coverage=0.915)
    assert ours.loc["acceleration", "median"] == pytest.approx(2.81, abs=0.15)
    assert_near(summary(Design("binomial", 120, 9).scheme).loc["acceleration"], estimable=0.98)


def test_a_free_shape_costs_precision():
    assert_near(summary(MIDDLE.scheme, "free").loc["acceleration"], mse=1.77, coverage=0.914)
    covariance = np.linalg.inv(ss.expected_information(model(), TRUTH, MIDDLE.scheme))
    errors = np.sqrt(covariance.diagonal())
    assert errors == pytest.approx([0.50, 0.22, 1.13], abs=0.005)
    assert covariance[0, 2] / (errors[0] * errors[2]) == pytest.approx(-0.62, abs=0.005)


@pytest.mark.parametrize(
    ("p", "change_time", "scale", "acceleration"),
    [(P, 1.94, 0.028, 0.201), (0.05, 2.5, 0.0125, 0.218)],
)
def test_an_earlier_change_halves_the_error_of_the_acceleration(
    p, change_time, scale, acceleration
):
    ours = summary(ss.BinomialRemovals(120, 59, p), change_time=change_time)
    assert_near(ours.loc["scale"], mse=scale)
    assert_near(ours.loc["acceleration"], mse=acceleration, coverage=0.95)


@pytest.mark.parametrize(
    ("design", "mean", "coverage"),
    [(SMALL, 0.689, 0.928), (MIDDLE, 0.676, 0.949), (LARGE, 0.674, 0.945)],
)
def test_the_estimate_of_p(design, mean, coverage):
    ours = results.simulated_p(design.n, design.m)
    for name, value in {"mean_p": mean, "coverage_p": coverage}.items():
        assert ours[name].value == pytest.approx(value, abs=4 * ours[name].error)


def test_one_spare_unit_gives_a_geometric_estimate_of_p():
    trials = np.arange(1, 19)
    chance, estimate = stats.geom.pmf(trials, P), 1 / trials
    covered = abs(estimate - P) <= 1.96 * np.sqrt(estimate * (1 - estimate) / trials)
    ours = results.simulated_p(20, 19)
    for name, exact in {"mean_p": chance @ estimate, "coverage_p": chance @ covered}.items():
        assert ours[name].value == pytest.approx(exact, abs=4 * ours[name].error)


def test_the_variance_of_p_is_that_of_its_score():
    scheme = ss.BinomialRemovals(removals.UNITS, removals.FAILURES, P)
    chance = np.exp(scheme.removal_log_likelihood(removals.LISTS))
    score = np.array(removals.on_every_list(symbols.removed / P - symbols.stayed / (1 - P)))
    assert chance.sum() == pytest.approx(1)
    assert results.variance_of_p(scheme.n, scheme.m) == pytest.approx(1 / (chance @ score**2))


def test_the_printed_estimate_of_p_and_the_gav_are_the_librarys():
    printed = removals.on_every_list(symbols.removed / (symbols.removed + symbols.stayed))
    scheme = ss.BinomialRemovals(removals.UNITS, removals.FAILURES, P)
    assert scheme.estimate_p(removals.LISTS) == pytest.approx(printed)
    for law in LAWS:
        test = model(), TRUTH, Design(law, 20, 9).scheme
        for fixed in FIXED.values():
            gav = 1 / np.linalg.det(ss.expected_information(*test, fixed))
            assert ss.plan_criterion(*test, "D", fixed) == pytest.approx(gav, rel=1e-9)


def test_the_standard_error_of_p_is_never_above_the_estimate():
    """The contradiction found in the printed coverage of p rests on this."""
    estimates, errors = results.estimates_of_p(ss.BinomialRemovals(12, 9, 0.05), 5000, 1)
    assert (errors <= estimates).all()


@pytest.mark.parametrize(
    ("design", "known", "at_the_papers_time", "free"),
    [
        (SMALL, (1.930, 0.0801), 0.214, (3.050, 0.153)),
        (MIDDLE, (1.937, 0.00968), 0.0224, (3.208, 0.00539)),
        (LARGE, (1.943, 0.00260), 0.00580, (3.225, 0.000695)),
        (UNIFORM_MIDDLE, (1.939, 0.00929), 0.0219, (3.194, 0.00524)),
        (UNIFORM_LARGE, (1.940, 0.00250), 0.00566, (3.221, 0.000674)),
    ],
)
def test_best_plans(design, known, at_the_papers_time, free):
    for shape, (time, gav) in {"known": known, "free": free}.items():
        plan = results.best_plan(design, shape)
        assert plan.change_times[0] == pytest.approx(time, abs=0.001)
        assert plan.value == pytest.approx(gav, rel=0.004)
    assert results.gav(design, "known", 3.5) == pytest.approx(at_the_papers_time, rel=0.004)


@pytest.mark.parametrize(("shape", "ends"), [("known", (1.68, 2.12)), ("free", (2.39, 3.30))])
def test_every_best_time_is_interior(shape, ends):
    plans = [results.best_plan(Design(law, *size), shape) for law in LAWS for size in SIZES]
    times = [plan.change_times[0] for plan in plans]
    assert (min(times), max(times)) == pytest.approx(ends, abs=0.005)
    assert not any(plan.on_boundary for plan in plans)


def test_the_best_time_ignores_the_acceleration():
    doubled = TRUTH | {"acceleration": 2 * TRUTH["acceleration"]}
    plan, usual = (
        ss.optimal_change_times(model(), doubled, MIDDLE.scheme),
        results.best_plan(MIDDLE, "free"),
    )
    assert plan.change_times == pytest.approx(usual.change_times, rel=1e-4)
    assert plan.value == pytest.approx(4 * usual.value)
    assert conclusions.efficiency("acceleration", 0.8, "known") == pytest.approx(1)


def test_the_fit_is_the_maximum_of_equation_6():
    rows = (data := ss.simulate(model(), TRUTH, MIDDLE.scheme, seed=3)).to_frame()
    time, failed, count = (rows[column].to_numpy() for column in ("time", "failed", "count"))

    def loss(logs):
        shape, scale, acceleration = np.exp(logs)
        life, speed = stats.invweibull(shape, scale=scale), np.where(time > 3.5, acceleration, 1)
        age = 3.5 + speed * (time - 3.5)
        return -count @ np.where(failed, np.log(speed) + life.logpdf(age), life.logsf(age))

    best = optimize.minimize(loss, np.log(list(TRUTH.values())))
    assert ss.fit(model(), data).params.to_numpy() == pytest.approx(np.exp(best.x), rel=1e-4)


def test_the_printed_tables_are_whole():
    for law, columns in {"binomial": 11, "uniform": 8}.items():
        table = judge.as_numbers(tables.printed(law))
        assert list(table.index) == SIZES
        assert table.count().sum() == 38 * columns
    rises = [(judge.as_numbers(tables.printed(law))["gav"].diff() > 0).sum() for law in LAWS]
    assert rises == [37, 34]


def test_no_other_reading_explains_the_biases():
    assert len(readings.gaps_and_biases()) == 190
    assert readings.of_the_biases().tolist() == [0, 0, 1, 20]


def test_verdicts():
    def equations(*names):
        return {f"Equation {name}" for name in names}

    others = {}
    for finding in PAPER.findings():
        if finding.verdict != "reproduces":
            others.setdefault(finding.verdict, set()).add(finding.label)
    assert others == {
        "differs": equations(3, 7, 10, 14, "for θθ", "for θβ") | {"Table 1(i)", "Table 2"},
        "unreadable": equations(9, 11, "for log L", "for ββ and pp"),
        "impossible": {"Table 1(ii)"},
        "undetermined": {f"Conclusion {number}" for number in (1, 2, 3, 4)},
    }


@pytest.mark.parametrize("label", ["Table 1(i)", "Table 2"])
def test_coverages_turn_on_the_replications_and_plans_never_agree(label):
    verdicts = PAPER[label].cells.set_index("quantity")["verdict"]
    assert (verdicts[["coverage_scale", "coverage_acceleration"]] == "undetermined").mean() > 0.9
    assert (verdicts[["mean_scale", "mean_acceleration"]] == "differs").mean() > 0.85
    assert set(verdicts[["best_change", "gav"]]) == {"differs"}

"""Lone, Rahman and Islam: the verdicts, and the simulations behind them.

The reference values come from a separate unit-by-unit simulation of 8,000 to 20,000 tests.
"""

from math import hypot, sqrt

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import sspalt_lib as ss
from sspalt_lib.papers import judge
from sspalt_lib.papers.lone import PAPER, conclusions, studies, tables
from sspalt_lib.papers.lone.settings import NAMES, PLANS, SETTINGS, TRUTH

VERDICTS = {
    "reproduces": [
        *(f"Equation {item}" for item in (1, 2, 10, "for h*", "for I_λλ", "for R*")),
        *("Conclusion 2a", "Conclusion 4"),
    ],
    "differs": [
        *(f"Equation {number}" for number in (4, 5, 6, 7, 8, 9, 13, 14, 15)),
        *(f"Equation for {item}" for item in ("I_λβ", "I_ββ", "I_βα", "I_αα", "the data", "t")),
        *("Table 1", "Table 2"),
    ],
    "undetermined": ["Conclusion 1", "Conclusion 2b", "Conclusion 3"],
    "unreadable": ["Equation 3", "Equation 11", "Equation 12"],
}


def assert_share(marks, expected, rounding=0.005):
    error = sqrt(max(expected * (1 - expected), 0.001) * (1 / len(marks) + 1 / 8000))
    assert marks.mean() == pytest.approx(expected, abs=rounding + 4 * error)


def test_the_verdicts():
    expected = {label: verdict for verdict, labels in VERDICTS.items() for label in labels}
    assert {finding.label: finding.verdict for finding in PAPER.findings()} == expected


def test_seven_printed_mses_are_below_the_squared_bias_and_one_cell_is_damaged():
    cells = pd.concat([PAPER["Table 1"].cells, PAPER["Table 2"].cells])
    assert len(cells) == 300
    impossible = cells.loc[cells.verdict == "impossible", ["n", "plan", "parameter"]]
    assert list(map(tuple, impossible.to_numpy())) == [
        (25, "b", "α₁"),
        *((25, "c", parameter) for parameter in ("β₁", "α₁", "α₂")),
        *((40, plan, "α₁") for plan in "bde"),
    ]
    assert cells.loc[cells.verdict == "unreadable", "text"].tolist() == ["2002?"]
    assert (cells.verdict == "differs").sum() > 150


@pytest.mark.parametrize(
    ("n", "plan", "letter", "mean", "mse", "coverage"),
    [
        (100, "a", "λ", (1.532, 0.004), (0.285, 0.004), 0.919),
        (100, "a", "β₁", (2.084, 0.003), (0.168, 0.002), 0.950),
        (100, "a", "α₁", (4.066, 0.005), (0.512, 0.010), 0.916),
        (100, "a", "β₂", (4.141, 0.005), (0.485, 0.006), 0.948),
        (100, "a", "α₂", (3.008, 0.002), (0.061, 0.001), 0.928),
        (100, "b", "β₂", (4.544, 0.010), (2.47, 0.04), 0.938),
        (70, "a", "λ", (1.552, 0.005), (0.540, 0.010), 0.897),
        (40, "a", "λ", (1.562, 0.013), (1.26, 0.06), 0.850),
    ],
)
def test_means_mses_and_coverage_match_the_reference(n, plan, letter, mean, mse, coverage):
    ours = studies.study(n, plan).summary().loc[NAMES[letter]]
    references = {"mean": mean, "mse": mse, "coverage": (coverage, 0.004)}
    for measure, (value, error) in references.items():
        assert ours[measure] == pytest.approx(value, abs=4 * hypot(error, ours[f"{measure}_se"]))


@pytest.mark.parametrize("n", [40, 70, 100])
def test_limits_on_the_log_scale_restore_the_coverage_of_the_acceleration(n):
    ours = studies.study(n, "a").summary("log-wald").loc["acceleration"]
    assert ours["coverage"] == pytest.approx(0.95, abs=0.005 + 4 * ours["coverage_se"])


@pytest.mark.parametrize(
    ("n", "shares"),
    [(25, (0.997, 0.51, 0.997, 0.62, 0.95)), (40, (1, 0.86, 1, 0.89, 0.92)), (100, [1] * 5)],
)
def test_the_share_of_tests_with_every_estimate(n, shares):
    for plan, share in zip(PLANS, shares, strict=True):
        assert_share(studies.complete(studies.study(n, plan)), share)


@pytest.mark.parametrize("n", SETTINGS)
def test_failure_m_precedes_the_change_as_often_as_the_binomial_law_says(n):
    _, m, change, _ = SETTINGS[n]
    lasting = stats.weibull_min(2, scale=4).sf(change) * stats.weibull_min(4, scale=3).sf(change)
    chance = stats.binom(n, 1 - lasting).sf(m - 1)
    assert_share(studies.study(n, "a").tests.failures_1 >= m, chance, rounding=0)


@pytest.mark.parametrize(
    ("name", "plan", "shares"),
    [
        ("(a) and (c) stop at failure m", "a", {25: 0.10, 100: 0.01}),
        ("(c) and (e) always withdraw at τ", "e", {25: 0.10, 40: 0.22, 70: 0.11, 100: 0.01}),
    ],
)
def test_literal_readings_of_the_plans_seldom_give_an_estimate(name, plan, shares):
    for n, share in shares.items():
        assert_share(studies.complete(studies.variant(name, n, plan)), share)


@pytest.mark.parametrize(("n", "share"), [(25, 0.09), (40, 0.26), (70, 0.08), (100, 0.007)])
def test_redrawing_keeps_few_samples(n, share):
    assert_share(studies.not_redrawn(studies.study(n, "a"), SETTINGS[n].m), share)


def test_redrawing_inflates_the_acceleration():
    setting = SETTINGS[100]
    study = ss.monte_carlo(setting.model, TRUTH, setting.scheme("a"), 10_000, seed=1)
    kept = study.where(studies.not_redrawn(study, setting.m)).summary().loc["acceleration"]
    assert kept["mean"] == pytest.approx(2.68, abs=4 * hypot(0.05, kept["mean_se"]))
    assert kept["bias"] > 4 * kept["bias_se"]


def test_a_larger_test_with_a_harsher_step_recovers_every_parameter():
    scheme = ss.AdaptiveTypeI(200, [1] * 50 + [0] * 49 + [50], time_limit=3)
    study = ss.monte_carlo(SETTINGS[100].model, TRUTH | {"acceleration": 3}, scheme, 2000, seed=2)
    summary = study.summary().loc[list(NAMES.values())]
    gaps = (summary["mean"] - [3.04, 2.04, 4.03, 4.10, 3.00]).abs()
    assert (gaps < 0.005 + 5 * summary["mean_se"]).all()
    assert summary["coverage"].between(0.925, 0.97).all()
    assert study.estimable.min() == 1
    assert round(study.tests.failures.mean()) == 147
    assert_share(study.conf_int()["lower", "acceleration"] > 1, 0.99)


def test_the_variances_without_withdrawals_match_a_direct_integral():
    n, _, change, limit = SETTINGS[25]
    factor, shape, scale = 1.5, np.array([2, 4]), np.array([4, 3])

    def information_rate(t):
        late, level = t > change, (t / scale) ** shape
        excess = late * (factor - 1) * (level - (change / scale) ** shape)
        densities = factor**late * shape / t * level * np.exp(-(level + excess).sum())
        scores = np.zeros((2, 5))
        scores[:, 0] = late / factor
        scores[[0, 1], [1, 3]] = 1 / shape + np.log(t / scale)
        scores[[0, 1], [2, 4]] = -shape / scale
        return n * (scores.T * densities) @ scores

    information, _ = integrate.quad_vec(information_rate, 0, limit, points=[change])
    ours = conclusions.variances(SETTINGS[25], "a")[list(NAMES.values())]
    np.testing.assert_allclose(ours, np.linalg.inv(information).diagonal(), rtol=1e-5)


def test_the_grounds_given_for_the_conclusions():
    for setting in SETTINGS.values():
        variance = {plan: conclusions.variances(setting, plan) for plan in PLANS}
        assert (variance["a"] < variance["e"]).all()
        assert (variance["e"] < np.minimum(variance["b"], variance["d"])).all()
    for setting in (SETTINGS[25], SETTINGS[40]):
        for plan in PLANS:
            ratio = conclusions.variances(setting._replace(m=setting.m + 2), plan) / (
                conclusions.variances(setting, plan)
            )
            assert ((ratio < 0.999) == (plan in "bd")).all()


def test_the_printed_tables_are_complete():
    printed = judge.as_numbers(pd.concat([tables.printed(1), tables.printed(2)]))
    rows = [(n, plan, letter) for n in SETTINGS for plan in PLANS for letter in NAMES]
    assert printed.index.tolist() == rows
    assert printed.loc[(40, "e", "α₁")].tolist() == [4.515, 0.169, 2.781]
    assert printed.loc[(100, "d", "β₁")].tolist() == [1.799, 0.178, 1.922]

import numpy as np
import pandas as pd
import pytest

from sspalt_lib.papers import judge
from sspalt_lib.papers.judge import Computed, Unstated


def printed(**columns):
    return pd.DataFrame(columns).rename_axis("row")


def verdict_on(text, ours, replications=None):
    table = judge.table(printed(a=[text]), lambda _: {"a": ours}, replications=replications)
    return table.cells["verdict"].item()


def study(rng, replications):
    """Estimate an exponential mean of 1 from ten lifetimes."""
    estimates = rng.gamma(10, 0.1, replications)
    return {
        "mean": Computed.mean_of(estimates),
        "mse": Computed.mse_of(estimates, 1),
        "coverage": Computed.share(np.mean(abs(estimates - 1) < 0.62 * estimates), replications),
    }


def simulated_table(replications, shift):
    rng = np.random.default_rng(1)
    rows = [study(rng, replications) for _ in range(200)]
    theirs = {name: [f"{row[name].value + shift:.4f}" for row in rows] for name in rows[0]}
    return judge.table(printed(**theirs), lambda _: study(rng, 2000), replications=replications)


@pytest.mark.parametrize("replications", [100, 1000, 5000])
def test_a_correct_table_of_600_cells_passes(replications):
    table = simulated_table(replications, shift=0)
    assert table.verdict == "reproduces"
    assert "differs" not in table.counts
    assert table.counts["reproduces"] >= 595


def test_a_shifted_table_fails():
    table = simulated_table(5000, shift=0.06)
    assert table.verdict == "differs"
    assert table.counts["differs"] > 590


@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        ("0.13", "reproduces"),
        ("0.12", "reproduces"),
        ("0.1300", "differs"),
        ("1.27e-1", "reproduces"),
        ("1.29e-1", "differs"),
        ("0.12?", "unreadable"),
        ("0.0.07", "unreadable"),
        ("nan", "unreadable"),
    ],
)
def test_an_exact_value_is_held_to_the_printed_digits(text, verdict):
    assert verdict_on(text, Computed(0.127)) == verdict


def test_a_thousand_replications_are_assumed():
    ours = Computed(1.0, spread=1.0)
    assert verdict_on("1.140", ours) == "reproduces"
    assert verdict_on("1.150", ours) == "differs"
    assert verdict_on("1.140", ours, replications=5000) == "differs"


def test_an_mse_below_the_squared_bias_is_impossible_only_beyond_rounding():
    table = judge.table(
        printed(bias=["0.50", "0.50", "0.5?", ""], mse=["0.10", "0.24", "0.10", "0.24"]),
        lambda _: {"bias": Computed(0.5), "mse": Computed(0.24)},
        replications=None,
        contradictions=[judge.mse_below_squared_bias("mse", "bias")],
    )
    mse = table.cells.query("quantity == 'mse'")
    assert list(mse["verdict"]) == ["impossible", "reproduces", "differs", "reproduces"]
    assert len(table.cells) == 7


def test_a_number_printed_for_an_estimate_that_does_not_exist_differs():
    estimates = np.where(np.arange(1000) < 10, np.linspace(0, 100, 1000), np.nan)
    assert verdict_on("0.5", Computed.mean_of(estimates)) == "differs"
    assert verdict_on("0.5", Computed.infeasible("R_m is negative")) == "impossible"


def test_a_wide_margin_does_not_excuse_a_tiny_mse():
    ours = Computed.mean_of(np.random.default_rng(1).lognormal(2, 1.3, 300))
    assert ours.settled and ours.margin(100) > ours.value
    assert verdict_on("0.50", ours, replications=100) == "differs"


def test_correct_studies_of_a_skewed_average_do_not_differ():
    rng = np.random.default_rng(1)
    theirs = printed(a=[f"{x:.3f}" for x in rng.chisquare(1, (500, 100)).mean(axis=1)])
    table = judge.table(
        theirs, lambda _: {"a": Computed.mean_of(rng.chisquare(1, 1000))}, replications=100
    )
    assert table.counts == {"reproduces": 500}


@pytest.mark.parametrize("sign", [1, -1])
def test_an_unsettled_average_confirms_nothing(sign):
    ours = Computed.mean_of(sign / np.random.default_rng(1).uniform(size=4000))
    assert verdict_on(f"{ours.value:.2f}", ours) == "undetermined"
    assert verdict_on(f"{sign * 1.5:.2f}", ours) == "differs"


@pytest.mark.parametrize(
    ("text", "continuous", "verdict"),
    [
        ("1.00", False, "undetermined"),
        ("1.50", False, "differs"),
        ("1.50", True, "undetermined"),
        ("3.00", True, "differs"),
    ],
)
def test_a_missing_setting_excuses_only_what_it_could_explain(text, continuous, verdict):
    ours = Unstated("τ", {1: Computed(1.0), 2: Computed(2.0)}, continuous)
    assert verdict_on(text, ours) == verdict


def test_a_missing_setting_that_does_not_matter_is_no_obstacle():
    assert verdict_on("1.0", Unstated("τ", {1: Computed(1.0), 2: Computed(1.01)})) == "reproduces"


@pytest.mark.parametrize("samples", [200, 1000, 5000, 100_000])
def test_the_digits_of_shares_give_away_the_number_of_samples(samples):
    shares = [f"{k / samples:.5f}" for k in np.random.default_rng(1).binomial(samples, 0.9, 60)]
    assert judge.samples_behind(printed(a=[*shares, "0.912345", "0.9?"])) == samples


@pytest.mark.parametrize(
    ("text", "our_samples", "verdict"),
    [
        ("0.95012", 200_000, "reproduces"),
        ("0.95012", 1000, "undetermined"),
        ("0.93012", 200_000, "undetermined"),
        ("0.85012", 200_000, "differs"),
    ],
)
def test_digits_that_point_to_more_samples_leave_a_loose_match_undetermined(
    text, our_samples, verdict
):
    ours = {"a": Computed.share(0.95, our_samples)}
    table = judge.table(printed(a=[text]), lambda _: ours, replications=None, suggested=100_000)
    assert table.verdict == verdict


@pytest.mark.parametrize(("text", "words"), [("1.140", "depends on"), ("9.000", "does not depend")])
def test_a_table_says_whether_its_verdict_turns_on_the_assumed_replications(text, words):
    def explanation(replications):
        ours = {"a": Computed(1.0, spread=1.0)}
        return judge.table(printed(a=[text]), lambda _: ours, replications=replications).explanation

    assert f"verdict {words}" in explanation(None)
    assert "assume" not in explanation(1000)


@pytest.mark.parametrize(
    ("texts", "immaterial"),
    [
        (["1.049", "0.951", "?"], True),
        (["1.049", "1.051"], False),
        (["-1.000"], False),
        (["1.000"], False),
        (["1.000"] * 99 + ["7.000"], True),
        (["1.000"] * 98 + ["7.000"], False),
    ],
)
def test_a_difference_is_immaterial_if_nearly_every_cell_is_near(texts, immaterial):
    table = judge.table(printed(a=texts), lambda _: {"a": Computed(1.0)}, replications=None)
    assert table.immaterial == immaterial == ("immaterial" in table.explanation)
    assert table.verdict == ("reproduces" if texts == ["1.000"] else "differs")


def test_an_impossible_cell_is_never_immaterial():
    ours = [Computed.infeasible("no such test"), *[Computed(1.0)] * 200]
    table = judge.table(printed(a=["1.010"] * 201), lambda row: {"a": ours[row]}, replications=None)
    assert table.verdict == "differs" and not table.immaterial

import numpy as np
import pytest

import sspalt_lib as ss
from sspalt_lib.papers import judge, pandey
from sspalt_lib.papers.pandey import bladder, closed_forms, durations, settings, symbols

PAPER = pandey.PAPER


def test_the_verdicts():
    differs = {f"Equation {i}" for i in (8, 12, 14, 15, 16, "for γⱼ", "for ETTT")}
    differs |= {f"Table {i}" for i in (1, 3, 4, 5, "of the fit")}
    differs |= {f"Conclusion {i}" for i in ("2c", "on T", "on the hazard", "on the fit")}
    expected = dict.fromkeys(PAPER.labels, "reproduces") | dict.fromkeys(differs, "differs")
    expected |= {"Conclusion 2d": "undetermined", "Equation after 19": "unreadable"}
    assert {finding.label: finding.verdict for finding in PAPER.findings()} == expected


def test_each_printed_limit_of_table_1_could_be_a_single_samples():
    cells = PAPER["Table 1"].cells
    limits = cells[cells["quantity"].str.match("lower|upper")]
    assert len(limits) == 64
    assert set(limits["verdict"]) == {"undetermined", "reproduces"}


@pytest.mark.parametrize(
    ("acceleration", "change", "limit", "expected"),
    [
        (1, 2.5, 20, [19.8443, 12.8117, 8.3876, 6.1744, 4.8604]),
        (1, 0.5, 10, [10.0000, 9.8816, 8.1146, 6.1549, 4.8590]),
        (2, 2.5, 20, [14.3524, 7.6808, 5.4440, 4.3372, 3.6802]),
        (3, 0.5, 10, [8.6952, 4.6203, 3.1293, 2.3915, 1.9535]),
    ],
)
def test_exact_durations_match_the_forward_equations(acceleration, change, limit, expected):
    ours = [durations.duration(limit, change, acceleration, rate).value for rate in settings.RATES]
    assert ours == pytest.approx(expected, abs=1e-4)


def test_the_spread_of_a_duration_matches_simulation():
    truth = {"rate": 0.5, "acceleration": 2}
    study = ss.monte_carlo(settings.model(2.5), truth, settings.scheme(10), 3000, seed=1)
    spread = durations.duration(10, 2.5, 2, 0.5).spread
    assert study.tests["duration"].std() == pytest.approx(spread, rel=0.05)


def test_the_symbolic_duration_is_the_one_that_the_library_computes():
    point = symbols.sample(np.random.default_rng(1)) | {symbols.epsilon: 0.7, symbols.zeta: 2}
    n, removals, k, limit = (point[s] for s in (symbols.n, symbols.R, symbols.k, symbols.T))
    scheme = ss.GeneralizedProgressiveHybrid(n, removals, k, limit)
    truth = {"rate": 0.7, "acceleration": 2}
    exact = ss.expected_duration(settings.model(point[symbols.tau]), truth, scheme)
    assert float(judge.value_at(closed_forms.derived_duration(), point)) == pytest.approx(exact)


def test_acceleration_by_lot_matches_a_simulation_of_that_program():
    life, scheme = ss.Lifetime(ss.Lindley(), {"rate": 0.5}), settings.scheme(20)
    deciding, used = life.sample(2 * 400 * 100, seed=1).reshape(2, 400, 100)
    lives = np.where(deciding > 0.5, np.minimum(used, 0.5 + (used - 0.5) / 3), used)
    ends = [ss.censor(units, scheme, seed=i)["time"].max() for i, units in enumerate(lives)]
    exact = durations.duration_by_lot(20, 0.5, 3, 0.5)
    assert np.mean(ends) == pytest.approx(exact.value, abs=4 * exact.spread / 20)


@pytest.mark.parametrize(
    ("pattern", "failures", "estimates"),
    [
        (1, 78, [0.2372, 1.1243]),
        (2, 62, [0.2287, 1.0267]),
        (3, 78, [0.2413, 1.0068]),
        (4, 69, [0.2383, 1.0479]),
    ],
)
def test_table_5_matches_an_independent_refit(pattern, failures, estimates):
    sample = pandey.bladder_sample(pattern)
    assert (sample.n_units, sample.n_failed) == (128, failures)
    ours = ss.fit(settings.model(2.69), sample).params
    assert ours.tolist() == pytest.approx(estimates, abs=1e-4)


def test_the_log_likelihood_of_sample_1():
    result = ss.fit(settings.model(2.69), pandey.bladder_sample(1))
    assert result.log_likelihood == pytest.approx(-238.6246, abs=1e-4)


def test_the_printed_fit_comes_from_the_variant_data():
    times = bladder.remission_times()
    cells = bladder.judge_complete_fit(np.where(times == 26.31, 6.31, times)).cells.set_index(
        "quantity"
    )
    assert set(cells["verdict"].drop("p_value")) == {"reproduces"}
    assert cells.loc["p_value", "computed"] == pytest.approx(0.0832, abs=1e-4)


@pytest.mark.parametrize("pattern", [0, 5, "last"])
def test_there_are_four_samples(pattern):
    with pytest.raises(ss.DataError, match="pattern"):
        pandey.bladder_sample(pattern)

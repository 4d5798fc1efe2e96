"""The scans for causes. With no slip switched on, each must be the library's own estimate."""

import numpy as np
import pandas as pd
import pytest
import sympy as sp
from scipy import stats

import sspalt_lib as ss
from sspalt_lib.papers import causes
from sspalt_lib.papers.alam import causes as alam
from sspalt_lib.papers.alam.settings import SEED, Setting
from sspalt_lib.papers.hassan import causes as hassan
from sspalt_lib.papers.hassan import derivatives, symbols
from sspalt_lib.papers.hassan.settings import Setting as Row
from sspalt_lib.papers.lone import causes as lone
from sspalt_lib.papers.lone.settings import NAMES, SETTINGS, TRUTH
from sspalt_lib.papers.shahab import causes as shahab
from sspalt_lib.papers.shahab import settings as shahab_settings
from sspalt_lib.symbolic.proofs.prover import proves
from sspalt_lib.symbolic.proofs.work import Budget


def as_data(records, test, end=0, causes=None):
    count = records.failures[test]
    times, cause = records.times[:count, test], records.causes[:count, :, test].argmax(axis=1)
    return ss.LifeData(
        [*times, *times, end or times[-1]],
        [True] * count + [False] * (count + 1),
        [*[1] * count, *records.removals[:count, test], records.left[test]],
        causes and [*np.array(causes)[cause], *[None] * (count + 1)],
    )


def test_roots_are_found_for_each_test_and_only_where_they_exist():
    rate, idle = sp.symbols("rate idle", positive=True)
    i, n, x = sp.Symbol("i", integer=True), sp.Symbol("n", integer=True), sp.IndexedBase("x")
    data = {x: np.array([[1.0, 2, -1], [3, 9, -1]]), n: np.array([2, 1, 2]), (i, "most"): 2}
    scores = [n / rate - sp.Sum(x[i], (i, 1, n)), sp.S.Zero]
    roots = causes.solve(scores, {rate: 1, idle: 1}, data)
    np.testing.assert_allclose(roots, [[0.5, 0.5, np.nan], [np.nan] * 3], rtol=1e-6)


@pytest.mark.parametrize("copy", [lambda a, b: 3.7, lambda a, b: sp.exp(b)])
def test_a_point_on_a_curve_of_solutions_is_no_root(copy):
    a, b, x = sp.symbols("a b x", real=True)
    score, data = sp.exp(a + 0.3 * b) - x, {x: np.linspace(0.5, 3, 200)}
    assert np.isnan(causes.solve([score, copy(a, b) * score], {a: 0, b: 0}, data)).all()
    roots = causes.solve([score, b - 1], {a: 0, b: 0}, data)
    np.testing.assert_allclose(roots[0], np.log(data[x]) - 0.3, atol=1e-6)


def test_a_scan_singles_out_a_planted_cause():
    def run(slips, key):
        values = np.random.default_rng(key).normal(key[0], 0.1, causes.REPLICATIONS)
        return {"mean": values * (2 if "doubled" in slips else 1) + 5 * ("shifted" in slips)}

    printed = pd.DataFrame({"n": [1, 2], "row": 0, "mean": ["7.00", "9.00"]})
    tried = causes.combinations(["doubled", "shifted"])
    found = causes.scan(printed.set_index(["n", "row"]), tried, run, 1000)
    assert found["agree"].to_dict() == {
        "none": 0,
        "doubled": 0,
        "shifted": 0,
        "doubled + shifted": 1,
    }
    assert causes.REPLICATIONS == 100, "the chapters say so"


def test_alams_scan_starts_from_the_estimate():
    case = Setting(1.6, 2.8, 8, 60, 16, "III", "APHC")
    records = causes.record(case.model, case.truth, case.plan(), 2.8, causes.REPLICATIONS, SEED)
    assert (records.failures + records.removals.sum(axis=0) + records.left == 60).all()
    ours = ss.fit(case.model, as_data(records, 0, end=8)).params - pd.Series(case.truth)
    assert alam.errors((), case)[:, 0] == pytest.approx(ours[list(case.truth)].to_numpy(), abs=1e-5)


def test_shahabs_scan_starts_from_the_estimate():
    design, model = shahab_settings.Design("uniform", 20, 19), shahab_settings.model()
    records = causes.record(model, shahab.TRUTH, design.scheme, 3.5, causes.REPLICATIONS, 19)
    ours = ss.fit(model, as_data(records, 0), {"shape": 2.87}).params[["scale", "acceleration"]]
    roots = [values[0] for values in shahab.estimates((), tuple(design)).values()]
    assert roots == pytest.approx(ours.to_numpy(), rel=1e-5)


def test_hassans_scan_runs_from_the_estimate_to_the_printed_equations():
    row = Row(0.2, 3, 30, 3)
    errors = hassan.errors((), 3)[row]
    test = np.flatnonzero(np.isfinite(errors[0]))[0]
    seed = hassan.SETTINGS.index(row)
    records = causes.record(row.model, row.truth, row.censoring, 0, causes.REPLICATIONS, seed)
    shape, scale, slope = ss.fit(row.model, as_data(records, test)).params
    assert errors[:, test] == pytest.approx(
        [np.log(scale) - 0.5, slope - 0.5, shape - 0.2], abs=1e-4
    )
    for number, score in zip((7, 8, 9), hassan.scores(True, True), strict=True):
        printed = symbols.written_out(
            symbols.NOTATION.meaning(derivatives.printed(number), "printed")
        )
        same = printed.xreplace({symbols.s: symbols.m - 1})
        assert proves(same, score, [], Budget(200_000))


def test_lones_scores_without_their_slips_give_the_estimate():
    data = as_data(lone.by_rank(70, "a", False), 0, end=2.6, causes=["seal", "bearing"])
    ours = ss.fit(SETTINGS[70].model, data).params[list(NAMES.values())]
    assert lone.estimates((lone.BY_RANK,), 70, "a")[:, 0] == pytest.approx(
        ours.to_numpy(), rel=1e-5
    )


def test_lones_algorithm_takes_the_earlier_of_two_ordered_samples():
    right, printed = (lone.by_rank(70, "b", as_step_5) for as_step_5 in (False, True))
    for records in (right, printed):
        assert (records.failures + records.removals.sum(axis=0) + records.left == 70).all()
        assert (records.early < 15).all()
    late = np.take_along_axis
    assert (late(right.times, right.early[None], axis=0) > 1.8).all()
    assert (late(printed.times, printed.early[None], axis=0) < 1.8).mean() > 0.9
    # Ranked, the n pumps lose about as many as their worse cause alone would take, not the sum.
    worse = max(
        stats.weibull_min(TRUTH[f"{c}.shape"], scale=TRUTH[f"{c}.scale"]).cdf(1.8)
        for c in ("seal", "bearing")
    )
    assert lone.by_rank(70, "a", False).early.mean() == pytest.approx(70 * worse, rel=0.15)

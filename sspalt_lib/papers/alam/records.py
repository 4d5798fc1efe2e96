"""Equations 7 to 14 as printed: what a test records in each situation, and who is left.

A record is compared through the total time that it says the units spent on test. The times are
symbols, so two records that differ have different totals. The samples are the engine's own runs.
"""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import sympy as sp
from sympy import Sum

from sspalt_lib.censoring.replay import censor
from sspalt_lib.papers import judge
from sspalt_lib.papers.alam.settings import RULES
from sspalt_lib.papers.alam.symbols import NOTATION, R, R_end, R_tau, i, j, m, m_u, n, t_0, tau, x
from sspalt_lib.papers.judge.formulas import Notation
from sspalt_lib.papers.paper import Checks

CHECKS = Checks()
SECTION = "The test"
SITUATIONS = {"I": "before", "II": "at", "III": "after"}

UNITS, PLANNED, AT_CHANGE = 20, (1, 2, 1, 1, 1, 6), 2
on_test = sp.Symbol("W", positive=True)
withdrawn = sp.Symbol("R_total", integer=True)
LEFT = n - j - withdrawn
SUM_RULE = "We read ΣRᵢ as all the withdrawals made, since the paper lists the one at τ among them."


def run(rule: str, situation: str, seed: int) -> tuple[pd.DataFrame, float, float]:
    """Run a test in which failure m comes before, at or after t₀; return its units, τ and t₀."""
    lives = np.random.default_rng(seed).uniform(0.1, 3, UNITS)
    change = float(np.sort(lives)[:2].mean())

    def until(stopping: str, limit: float) -> pd.DataFrame:
        plan = RULES[stopping](UNITS, PLANNED, limit, removed_at_change=AT_CHANGE)
        return censor(lives, plan, [change], seed)

    failures, last = _failures(until("APHC", lives.max())), len(PLANNED) - 1
    limits = {
        "I": failures[last + 2 : last + 4].mean(),
        "II": failures[last],
        "III": failures[last - 2 : last].mean(),
    }
    return until(rule, limits[situation]), change, limits[situation]


def _failures(units: pd.DataFrame) -> np.ndarray:
    return np.sort(units["time"][units["outcome"] == "failed"])


def sample(rule: str, situation: str, rng: np.random.Generator) -> dict[Any, Any]:
    units, change, limit = run(rule, situation, int(rng.integers(1000)))
    outcomes = units["outcome"].value_counts()
    # Situation III has no failure m, but Equation 13 names one: give it the time it would have had.
    unseen = np.sort(units["life"][units["outcome"] == "survived"])
    return {
        x: [*_failures(units), *unseen],
        R: PLANNED,
        n: UNITS,
        m: len(PLANNED),
        m_u: 1,
        j: outcomes["failed"],
        R_tau: AT_CHANGE,
        withdrawn: outcomes["withdrawn"],
        R_end: outcomes["survived"],
        tau: change,
        t_0: limit,
        on_test: units["time"].sum(),
    }


def derived_record(rule: str, situation: str) -> sp.Expr:
    """Add up the failures, the withdrawals and the units left, as the rule has them."""
    removals = j if situation == "III" else m - 1
    end = x[m] if (rule, situation) == ("PHC", "I") else t_0
    return Sum(x[i], (i, 1, j)) + Sum(R[i] * x[i], (i, 1, removals)) + R_tau * tau + R_end * end


def known_in(rule: str, situation: str) -> dict[sp.Expr, sp.Expr]:
    """Return what the situation settles: failure m is the last, unless it is unseen or passed."""
    if situation == "II":
        return {j: m, t_0: x[m], R[m]: R_end}
    return {j: m} if (rule, situation) == ("PHC", "I") else {}


def _failures_from(first: sp.Expr, last: sp.Expr) -> sp.Expr:
    return Sum((1 + R[i]) * x[i], (i, first, last))


# In a record, a pair stands for the time on test of the units that it lists.
RECORDS = NOTATION.extended(
    {
        "failures": _failures_from,
        "lone_failures": lambda first, last: Sum(x[i], (i, first, last)),
        "failure": lambda time, removed: (1 + removed) * time,
        "leaving": lambda time, removed: removed * time,
        "removed": lambda _: withdrawn,
    },
    {
        "failures": r"(x_{#1}, R_{#1}), \dots, (x_{#2}, R_{#2})",
        "lone_failures": r"(x_{#1}, 0), \dots, (x_{#2}, 0)",
        "failure": "(#1, #2)",
        "leaving": "(#1, #2)",
        "removed": r"\sum_{i=1}^{#1} R_i",
        "R_end": "R^*_j",
    },
)
RUNS = ("failures", "lone_failures")
_ADAPTIVE = RECORDS.extended(latex={"R_end": "R^{**}_j"})
# What each rule's test records from the first failure after τ.
RUNS_ON = """failures(m_u + 1, m - 1), failure(x[m], «R[m]|0»), lone_failures(m + 1, j),
    leaving(t_0, R_end)"""
TIED = "failures(m_u + 1, m - 1), failure(t_0, R[m])"
CUT_SHORT = "failures(m_u + 1, j), leaving(t_0, R_end)"
STAYING = {
    "repair": "no withdrawal at failure m",
    "note": "Under the paper's own plans, withdrawing Rₘ units there can leave none for the later "
    "failures that it lists. We compare records by their total time on test.",
}


def in_situation(rule: str, situation: str, notation: Notation | None = None) -> Notation:
    """Compare formulas on tests that end in this way."""
    known = known_in(rule, situation)
    return (notation or (RECORDS if rule == "PHC" else _ADAPTIVE)).extended(
        at=partial(sample, rule, situation), where=lambda form: form.xreplace(known)
    )


def judge_record(
    rule: str, situation: str, later: str, notation: Notation | None = None, **words: Any
) -> judge.Evidence:
    """Judge a record, of which `later` is the part after the change."""
    printed = f"record(failures(1, m_u), leaving(τ, R_τ), {later})"
    derived = derived_record(rule, situation)
    return in_situation(rule, situation, notation).equation("", printed, derived, **words)


def _left(rule: str, situation: str, failures: str, **words: Any) -> judge.Evidence:
    notation = in_situation(rule, situation)
    return notation.equation(notation.latex["R_end"], f"n - {failures} - removed(n)", LEFT, **words)


def _subject(rule: str, situation: str) -> str:
    return f"the {rule} record when failure m comes {SITUATIONS[situation]} the time limit"


@CHECKS.add("Equation 7", _subject("PHC", "I"), SECTION)
def hybrid_early() -> judge.Evidence:
    note = "In Equations 7 to 14 we read the conditions' failure i as failure m, as the text does."
    return judge_record("PHC", "I", "failures(m_u + 1, m - 1), failure(x[m], R_end)", note=note)


@CHECKS.add("Equation 8", _subject("PHC", "II"), SECTION)
def hybrid_tied() -> judge.Evidence:
    return judge_record("PHC", "II", TIED)


@CHECKS.add("Equation 9", _subject("PHC", "III"), SECTION)
def hybrid_late() -> judge.Evidence:
    return judge_record("PHC", "III", CUT_SHORT)


@CHECKS.add("Equation 10", "the units left at the end under PHC", SECTION)
def hybrid_survivors() -> judge.Evidence:
    lines = {f"Situation {each}": _left("PHC", each, "m") for each in ("I", "II")}
    lines["Situation III"] = _left("PHC", "III", "⟨m|j⟩", repair="j for m, as in the text,")
    return judge.parts(lines, f"The last line has m for j, perhaps from the scan. {SUM_RULE}")


@CHECKS.add("Equation 11", _subject("APHC", "I"), SECTION)
def adaptive_early() -> judge.Evidence:
    return judge_record("APHC", "I", RUNS_ON, None, **STAYING)


@CHECKS.add("Equation 12", _subject("APHC", "II"), SECTION)
def adaptive_tied() -> judge.Evidence:
    return judge_record("APHC", "II", TIED)


@CHECKS.add("Equation 13", _subject("APHC", "III"), SECTION)
def adaptive_late() -> judge.Evidence:
    later = "failures(m_u + 1, j - 1), failure(⟨x[m]|x[j]⟩, R[j]), leaving(t_0, R_end)"
    return judge_record("APHC", "III", later, repair="failure j last, as in Equation 9,")


@CHECKS.add("Equation 14", "the units left at the end under APHC", SECTION)
def adaptive_survivors() -> judge.Evidence:
    running_on = in_situation("APHC", "I").extended(
        {"at_least": lambda least: sp.Max(j, least)}, {"at_least": r"#1 \text{ or more}"}
    )
    lines = {
        "Situation I, failures": running_on.equation("j", "⟨m|at_least(m)⟩", j, given=[j >= m]),
        "Situation I": _left("APHC", "I", "j"),
        "Situation II": _left("APHC", "II", "m"),
        "Situation III": _left("APHC", "III", "j"),
    }
    note = f"The first line has j = m for j ≥ m, perhaps from the scan. {SUM_RULE}"
    return judge.parts(lines, note)

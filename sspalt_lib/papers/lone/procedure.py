"""Unnumbered formulas on running a test: its record, who is left, and how lives are drawn.

The test is the adaptive one of Alam's paper, and is printed alike, so the same code judges both.
"""

import sympy as sp

from sspalt_lib.papers import judge
from sspalt_lib.papers.alam import records
from sspalt_lib.papers.lone.settings import CAUSES
from sspalt_lib.papers.lone.symbols import NOTATION, beta, derived, for_cause_k, lam, tau, x
from sspalt_lib.papers.paper import Checks

CHECKS = Checks()

_RECORDS = records.RECORDS.extended(
    latex={
        **{name: records.RECORDS.latex[name].replace("x_", "t_") for name in records.RUNS},
        "x": "t",
        "t_0": "T_0",
        "m_u": "n_u",
    }
)


@CHECKS.add("Equation for the data", "what a test records in each case", "The test")
def record() -> judge.Evidence:
    return judge.parts(
        {
            "Case I": records.judge_record(
                "APHC", "I", records.RUNS_ON, _RECORDS, **records.STAYING
            ),
            "Case II": records.judge_record("APHC", "II", records.TIED, _RECORDS),
            "Case III": records.judge_record("APHC", "III", records.CUT_SHORT, _RECORDS),
        },
        "Case I withdraws Rₘ units at failure m and goes on. We leave out the causes.",
    )


@CHECKS.add("Equation for R*", "the number of units left at the time limit", "The test")
def survivors() -> judge.Evidence:
    printed = {"I": "n - j - removed(m)", "II": "n - m - removed(m)", "III": "n - j - removed(j)"}
    found = {
        f"Case {case}": records.in_situation("APHC", case, _RECORDS).equation(
            "R^*_j", text, records.LEFT
        )
        for case, text in printed.items()
    }
    note = "In Case I that leaves out Rₘ, which the printed data should not withdraw."
    return judge.parts(found, f"{records.SUM_RULE} {note}")


@CHECKS.add("Equation for t", "drawing a life after the change", "Other readings")
def life_after_change() -> judge.Evidence:
    level = derived().cumulative_hazard(2, CAUSES[0])
    # A unit that has lasted until τ has a standard exponential amount of hazard still to go.
    to_go, power = sp.symbols("E p", positive=True)
    [root] = sp.solve((level - level.subs(x, tau) - to_go).subs(x, power ** (1 / beta[1])), power)
    return NOTATION.extended({"U": 1 - sp.exp(-to_go)}, {"U": "U^*"}).equation(
        "t",
        "α[k]/λ^(1//β[k])*[-ln(1 - U) «-|+» (τ/α[k])^β[k]*«(1 - λ)|λ»]^(1//β[k])",
        for_cause_k(root ** (1 / beta[1])),
        at=lambda rng: NOTATION.terms["at"](rng) | {lam: rng.uniform(1.1, 3)},
        repair="λ for λ − 1",
        note="It inverts the survival function correctly, but step 5 uses it for units that are "
        "known to have outlasted τ, and a small uniform U* then gives a time before τ.",
    )

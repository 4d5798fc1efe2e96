"""Equations 13 and 14 as printed, and the unnumbered formulas for the removals."""

from functools import partial
from itertools import product
from math import isclose

import numpy as np
import sympy as sp

from sspalt_lib.papers import judge
from sspalt_lib.papers.paper import Checks
from sspalt_lib.papers.shahab.likelihood import PRINTED, REMOVALS, REMOVED, STAYED, equation
from sspalt_lib.papers.shahab.settings import LAWS, Design, P
from sspalt_lib.papers.shahab.symbols import CHANCE, m, n, p, r

CHECKS = Checks()

# A test small enough for every possible list of removals to be tried.
UNITS, FAILURES = 9, 4
SPARE = UNITS - FAILURES
LISTS = [
    [*early, SPARE - sum(early)]
    for early in product(range(SPARE + 1), repeat=FAILURES - 1)
    if sum(early) <= SPARE
]
_SPARE = "n - m - Σ(j, 1, i - 1, r[j])"
EACH_REMOVAL = {
    "binomial": f"binomial({_SPARE}, r[i])*p^r[i]*(1 - p)^(n - m - Σ(j, 1, i, r[j]))",
    "uniform": f"1/({_SPARE} + 1)",
}


def on_every_list(formula: sp.Expr) -> list[float]:
    """Evaluate a formula for each possible list of removals in the small test."""
    return [float(judge.value_at(formula, {n: UNITS, m: FAILURES, p: P, r: x})) for x in LISTS]


def _derived_score() -> sp.Expr:
    chance = CHANCE["binomial"]
    return sp.Sum(sp.simplify(sp.log(chance.function).diff(p)), *chance.limits)


@CHECKS.add("Equation 13", "the score for p", REMOVALS)
def score() -> judge.Evidence:
    printed = f"Σ(i, 1, m - 1, r[i]/p) - ({STAYED})/(1 - p)"
    return equation(r"\frac{\partial \log L}{\partial p}", printed, _derived_score())


@CHECKS.add("Equation 14", "the chance of a list of uniform removals", REMOVALS)
def uniform_chance() -> judge.Evidence:
    printed = f"«1/(n - m - {REMOVED} + 1)|Π(i, 1, m - 1, {EACH_REMOVAL['uniform']})»"
    total = sum(on_every_list(PRINTED.meaning(printed, "printed")))
    return equation(
        "P(R = r)",
        printed,
        CHANCE["uniform"],
        repair="a factor for each removal but the last",
        note=f"As printed, the chances of all lists add up to {total:.1f} when n = {UNITS} and "
        f"m = {FAILURES}. No estimate is affected.",
    )


def law_of_each_removal(law: str) -> judge.Evidence:
    ours = np.exp(Design(law, UNITS, FAILURES).scheme.removal_log_likelihood(LISTS))
    theirs = on_every_list(PRINTED.meaning(f"Π(i, 1, m - 1, {EACH_REMOVAL[law]})"))
    note = f"The cases are all the possible lists of removals when n = {UNITS} and m = {FAILURES}."
    claim = judge.claim(map(isclose, theirs, ours), ground="numerical", note=note)
    return PRINTED.illustrate(claim, r"P(R_i = r_i \mid r_1, \dots, r_{i-1})", EACH_REMOVAL[law])


for _law in LAWS:
    CHECKS.add(f"Equation for {_law} removals", "the law of each removal", REMOVALS)(
        partial(law_of_each_removal, _law)
    )


@CHECKS.add("Equation for p̂", "the estimate of p", REMOVALS)
def estimate() -> judge.Evidence:
    # Equation 13 is proved to be the score, and p(1 − p) times it is linear in p.
    cleared = PRINTED.meaning(f"(1 - p)*{REMOVED} - p*({STAYED})")
    return equation(
        r"\hat p",
        f"[{REMOVED}]//[{REMOVED} + {STAYED}]",
        0,
        through=lambda estimate: cleared.xreplace({p: estimate}),
        note="It makes the score for p vanish.",
    )

"""The paper's letters, the model derived in them, and small samples for comparing formulas."""

from math import prod
from typing import Any

import numpy as np
import sympy as sp

from sspalt_lib.papers.judge.formulas import Notation
from sspalt_lib.papers.pandey.settings import model
from sspalt_lib.symbolic.derivation import derive

epsilon, zeta, tau, t, T = sp.symbols("epsilon zeta tau t T", positive=True)
i, j, k, m, n, n_u, J, D = sp.symbols("i j k m n n_u J D", integer=True, nonnegative=True)
x, c, a = sp.IndexedBase("x", positive=True), sp.IndexedBase("c"), sp.IndexedBase("a")
R, gamma = (sp.IndexedBase(name, integer=True, nonnegative=True) for name in ("R", "gamma"))

LETTERS = {"rate": epsilon, "acceleration": zeta, "change_time": tau, "time": t}
DERIVED = derive(model(1), LETTERS)


def age(time: sp.Expr) -> sp.Expr:
    """Return the paper's τ + ζ(x − τ): the age at use stress of a unit that is past the change."""
    return tau + zeta * (time - tau)


def sample(rng: np.random.Generator) -> dict[Any, Any]:
    """Draw a test of five failures, with τ before failure k and T before failure m."""
    early, *_, last = sizes = rng.permutation([1, 1, 1, 2]).cumsum().tolist()
    counts = dict(zip((n_u, k, D, m), sizes, strict=True)) | {j: rng.integers(2, last)}
    times, removals = np.cumsum(rng.uniform(0.2, 0.5, last)), rng.integers(1, 3, last)
    at_risk = [int(sum(removals[first:] + 1)) for first in range(last)]
    return {
        **counts,
        J: last,
        x: times,
        R: removals,
        n: at_risk[0],
        tau: times[early - 1 : early + 1].mean(),
        T: times[-2:].mean(),
        gamma: at_risk,
        c: [prod(at_risk[:end]) for end in range(2, last + 1)],
        a: [[_weight(at_risk[:end], row) for end in range(1, last + 1)] for row in at_risk],
    }


def accounted_for(form: sp.Basic) -> sp.Basic:
    """Write n as the failures and the removals that are planned."""
    planned = sp.Symbol("l", integer=True)
    return form.xreplace({n: m + sp.Sum(R[planned], (planned, 1, m))})


def _weight(at_risk: list[int], own: int) -> sp.Expr:
    return sp.Rational(1, prod(other - own for other in at_risk if other != own))


GIVEN = [(x[i] > tau, (i, n_u + 1, last)) for last in (k, D, J, m)] + [x[k] > tau, tau < T]
NOTATION = Notation(
    {"ε": epsilon, "ζ": zeta, "τ": tau, "γ": gamma}
    | {str(letter): letter for letter in (t, T, i, j, k, m, n, n_u, J, D, x, c, a, R)},
    {"t": "x"},
    terms={"at": sample, "given": GIVEN, "where": accounted_for},
)
# Shorthand for the page.
SHORT = {sp.Symbol("psi_i"): age(x[i])}

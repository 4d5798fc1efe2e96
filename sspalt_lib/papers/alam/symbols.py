"""The paper's letters, the model derived in them, and small samples to compare formulas on."""

from typing import Any

import numpy as np
import sympy as sp

from sspalt_lib.papers.alam.settings import model
from sspalt_lib.papers.judge.formulas import Notation
from sspalt_lib.symbolic.derivation import derive

p, beta, tau, t, t_0 = sp.symbols("p beta tau t t_0", positive=True)
i, j, m, n, m_u, m_a, R_tau = sp.symbols("i j m n m_u m_a R_tau", integer=True, nonnegative=True)
# The units left at the end: R* under PHC and R** under APHC.
R_end = sp.Symbol("R^*", integer=True, nonnegative=True)
x, R = sp.IndexedBase("x", positive=True), sp.IndexedBase("R", integer=True, nonnegative=True)

DERIVED = derive(model(1), {"scale": p, "acceleration": beta, "change_time": tau, "time": t})
BEFORE = (i, 1, m_u)


def after(last: sp.Expr) -> tuple[sp.Expr, ...]:
    """Return the range of the failures after the change, up to number `last`."""
    return (i, m_u + 1, last)


def age(time: sp.Expr) -> sp.Expr:
    """Return the paper's ψ: the age at use stress of a unit that is past the change."""
    return tau + beta * (time - tau)


def derived_log_likelihood(last: sp.Expr) -> sp.Expr:
    """Add up the derived terms of `last` failures and of the units that leave at τ and at t₀."""
    row = {t: x[i], DERIVED.symbols["withdrawn"]: R[i]}
    return (
        sp.Sum(DERIVED.term(1).xreplace(row), BEFORE)
        + sp.Sum(DERIVED.term(2).xreplace(row), after(last))
        - R_tau * DERIVED.cumulative_hazard(1).subs(t, tau)
        - R_end * DERIVED.cumulative_hazard(2).subs(t, t_0)
    )


def sample(rng: np.random.Generator) -> dict[Any, Any]:
    """Draw failures on both sides of τ, with units leaving at each, at τ and at t₀."""
    early, target, failures = rng.permutation([2, 3, 4, 6])[:3].cumsum()
    times = np.cumsum(rng.uniform(0.3, 0.7, failures + 1))
    counts = {m_u: early, m: target, j: failures}
    counts |= {
        R_tau: rng.integers(2, 5),
        R_end: rng.integers(9, 14),
        R: rng.integers(1, 4, failures),
    }
    return {x: times[:-1], tau: times[early - 1 : early + 1].mean(), t_0: times[-1], **counts}


NOTATION = Notation(
    {"β": beta, "τ": tau, "R_τ": R_tau, "R_end": R_end}
    | {str(letter): letter for letter in (p, t, t_0, i, j, m, n, m_u, m_a, x, R)},
    {"t": "x", "ψ_0": r"\psi_{t_0}"},
    ["ψ[i] = τ + β*(x[i] - τ)", "ψ_0 = τ + β*(t_0 - τ)"],
    terms={"at": sample},
)
# Shorthand for the page.
SHORT = {
    sp.Symbol("psi_i"): age(x[i]),
    sp.Symbol("psi_0"): age(t_0),
}

"""The paper's letters, the model derived in them, and small samples for comparing formulas."""

from typing import Any

import numpy as np
import sympy as sp
from sympy import Product, Sum

from sspalt_lib.papers.judge.formulas import Notation
from sspalt_lib.papers.shahab.settings import model
from sspalt_lib.symbolic.derivation import derive

alpha, beta, theta, tau, t, p = sp.symbols("alpha beta theta tau t p", positive=True)
i, j, n, m_u, s = sp.symbols("i j n m_u s", integer=True, nonnegative=True)
m = sp.Symbol("m", integer=True, positive=True)
y, r = sp.IndexedBase("y", positive=True), sp.IndexedBase("r", integer=True, nonnegative=True)

LETTERS = {"shape": alpha, "scale": theta, "acceleration": beta, "change_time": tau, "time": t}
DERIVED = derive(model(), LETTERS)

# The paper counts the m_a failures after τ from 1 again; here they keep their place in the sample.
BEFORE, AFTER, RANDOM = (i, 1, m_u), (i, m_u + 1, m), (i, 1, m - 1)
m_a = sp.Symbol("m_a", integer=True, nonnegative=True)
early, late = sp.IndexedBase("delta_1"), sp.IndexedBase("delta_2")

removed = Sum(r[i], RANDOM)
stayed = (m - 1) * (n - m) - Sum((m - i) * r[i], RANDOM)
spare = n - m - Sum(r[j], (j, 1, i - 1))


def age(time: sp.Expr) -> sp.Expr:
    """Return τ + β(y − τ): the age at use stress of a unit that is past the change."""
    return tau + beta * (time - tau)


def F(time: sp.Expr) -> sp.Expr:
    """Return the Fréchet distribution function, as the paper writes it."""
    return sp.exp(-((time / theta) ** -alpha))


def _term(step: int) -> sp.Expr:
    return DERIVED.term(step).xreplace({t: y[i], DERIVED.symbols["withdrawn"]: r[i]})


psi = age(y[i])
LOG_LIKELIHOOD = Sum(_term(1), BEFORE) + Sum(_term(2), AFTER)

# The chance of a whole list of removals, by the chain rule from the paper's law for each one.
CHANCE = {
    "binomial": Product(sp.binomial(spare, r[i]) * p ** r[i] * (1 - p) ** (spare - r[i]), RANDOM),
    "uniform": Product(1 / (spare + 1), RANDOM),
}


def sample(rng: np.random.Generator) -> dict[Any, Any]:
    """Draw a test with failures on both sides of τ, and removals at every one."""
    before, failures = rng.permutation([2, 3, 4, 5])[:2].cumsum()
    times, removals = 1 + np.cumsum(rng.uniform(0.1, 0.3, failures)), rng.integers(1, 4, failures)
    counts = {n: failures + removals.sum(), s: removals.sum(), m: failures, m_u: before, i: 1}
    change = times[before - 1 : before + 1].mean()
    return {y: times, r: removals, tau: change, p: rng.uniform(0.2, 0.8), **counts}


GIVEN = [
    (y[i] > tau, AFTER),
    p < 1,
    (sp.Ge(spare, 0, evaluate=False), RANDOM),
    (sp.Ge(spare, r[i], evaluate=False), RANDOM),
    sp.Ge(n - m, removed, evaluate=False),
]


def _by_position(form: sp.Basic) -> sp.Basic:
    """Write the indicators δ and the sums to m_a as ranges of the ordered failures."""
    steps = {BEFORE: {early[i]: 1, late[i]: 0}, AFTER: {early[i]: 0, late[i]: 1}}
    form = form.replace(
        lambda x: isinstance(x, Product) and x.has(early),
        lambda x: sp.prod(Product(x.function.xreplace(steps[each]), each) for each in steps),
    )
    # With s spare units in place of n − m, a proof can go by induction on m.
    return form.xreplace({sp.Tuple(i, 1, m_a): sp.Tuple(*AFTER), m_a: m - m_u, n: m + s})


NOTATION = Notation(
    {"α": alpha, "β": beta, "θ": theta, "τ": tau, "δ_1": early, "δ_2": late}
    | {str(letter): letter for letter in (t, p, i, j, n, m, m_u, m_a, y, r)},
    shorthand=["ψ[i] = τ + β*(y[i] - τ)", "F(t) = exp(-(t/θ)^-α)"],
    terms={"at": sample, "given": GIVEN, "where": _by_position},
)
# Shorthand for the page.
SHORT = {sp.Symbol("psi_i"): psi}

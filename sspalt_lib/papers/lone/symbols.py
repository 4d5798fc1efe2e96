"""The paper's letters, the model derived in them, and samples on which to compare formulas."""

from functools import cache
from typing import Any

import numpy as np
import sympy as sp

from sspalt_lib.papers.judge.formulas import Notation
from sspalt_lib.papers.lone.settings import CAUSES, NAMES, SETTINGS
from sspalt_lib.symbolic.derivation import Derivation, derive

lam, tau, x, T, q = sp.symbols("lambda tau x T q", positive=True)
i, j, n_u, R_tau, R_star = sp.symbols("i j n_u R_tau R_j^*", integer=True, nonnegative=True)
t = sp.IndexedBase("t", positive=True)
R, c = (sp.IndexedBase(name, integer=True, nonnegative=True) for name in "Rc")
alpha = {n: sp.Symbol(f"alpha_{n}", positive=True) for n in (1, 2)}
beta = {n: sp.Symbol(f"beta_{n}", positive=True) for n in (1, 2)}
# The same for cause k of p.
k, p = sp.symbols("k p", integer=True, positive=True)
scales, shapes = (sp.IndexedBase(name, positive=True) for name in ("alpha", "beta"))

PARAMETERS = (lam, beta[1], alpha[1], beta[2], alpha[2])
BEFORE, AFTER, EVERY = (i, 1, n_u), (i, n_u + 1, j), (i, 1, j)
EVERY_CAUSE = (k, 1, p)


@cache
def derived() -> Derivation:
    """Return the model in the paper's letters."""
    letters = dict(zip(NAMES.values(), PARAMETERS, strict=True))
    return derive(SETTINGS[25].model, letters | {"time": x, "change_time": tau})


@cache
def log_likelihood() -> sp.Expr:
    """Add up the derived terms of the failures, and of the units withdrawn at τ and at T."""
    model = derived()

    def failure(step: int) -> sp.Expr:
        log_hazards = [sp.expand_log(sp.log(model.hazard(step, cause))) for cause in CAUSES]
        term = sum(c[i, n] * each for n, each in enumerate(log_hazards, start=1))
        return (term - (1 + R[i]) * model.cumulative_hazard(step)).xreplace({x: t[i]})

    at_change = R_tau * model.cumulative_hazard(1).subs(x, tau)
    at_end = R_star * model.cumulative_hazard(2).subs(x, T)
    return sp.Sum(failure(1), BEFORE) + sp.Sum(failure(2), AFTER) - at_change - at_end


@cache
def one_cause() -> sp.Expr:
    """Return what cause k adds to the log-likelihood, in the letters of cause 1.

    No other cause has its parameters, so the derivatives in them are those of the whole.
    """
    model, cause = derived(), CAUSES[0]

    def failure(step: int) -> sp.Expr:
        log_hazard = sp.expand_log(sp.log(model.hazard(step, cause)))
        term = c[i, k] * log_hazard - (1 + R[i]) * model.cumulative_hazard(step, cause)
        return term.xreplace({x: t[i]})

    at_change = R_tau * model.cumulative_hazard(1, cause).subs(x, tau)
    at_end = R_star * model.cumulative_hazard(2, cause).subs(x, T)
    return sp.Sum(failure(1), BEFORE) + sp.Sum(failure(2), AFTER) - at_change - at_end


def all_causes(*, counted: bool = False) -> sp.Expr:
    """Return the log-likelihood for p causes.

    Each failure has one cause, so ln λ comes j − nᵤ times in all. `counted` writes it so.
    """
    if not counted:
        return sp.Sum(for_cause_k(one_cause()), EVERY_CAUSE)
    return (j - n_u) * sp.log(lam) + all_causes().xreplace({sp.log(lam): 0})


def for_cause_k(form: sp.Expr) -> sp.Expr:
    """Rewrite a formula for cause 1 as one for cause k."""
    return form.xreplace({alpha[1]: scales[k], beta[1]: shapes[k]})


def for_cause(number: int, form: sp.Expr) -> sp.Expr:
    """Rewrite a formula for cause k as one for cause 1 or 2."""
    return form.xreplace({scales[k]: alpha[number], shapes[k]: beta[number], k: number})


def sample(rng: np.random.Generator) -> dict[Any, Any]:
    """Draw a test with two or three causes, all seen on each side of τ."""
    count, sizes = int(rng.integers(2, 4)), rng.permutation([3, 4, 5, 6])[:2]
    early, failures = sizes[0], sum(sizes)
    times = np.cumsum(rng.uniform(0.2, 0.5, failures + 1))
    causes = [rng.permutation(np.arange(size) % count) for size in sizes]
    return {
        t: times[:-1],
        c: np.eye(count, dtype=int)[np.concatenate(causes)],
        R: rng.integers(0, 3, failures),
        p: count,
        k: rng.integers(1, count + 1),
        scales: rng.uniform(1, 2, count),
        shapes: rng.uniform(0.5, 2, count),
        n_u: early,
        j: failures,
        R_tau: rng.integers(1, 4),
        R_star: rng.integers(9, 14),
        tau: times[early - 1 : early + 1].mean(),
        T: times[-1],
    }


NOTATION = Notation(
    {"λ": lam, "τ": tau, "α": scales, "β": shapes, "R_τ": R_tau, "R_end": R_star}
    | {str(letter): letter for letter in (x, T, q, i, j, k, p, n_u, t, R, c)},
    {"R_end": "R^*_j"},
    terms={"at": sample},
)

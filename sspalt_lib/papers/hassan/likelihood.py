"""Equations 1 to 6 as printed, and the unnumbered formulas of the model."""

from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from sspalt_lib.papers import judge
from sspalt_lib.papers.hassan.symbols import (
    DERIVED,
    IN_STEP,
    NOTATION,
    a,
    alpha,
    b,
    beta,
    d,
    derived_log_likelihood,
    elapsed,
    i,
    j,
    k,
    length,
    m,
    past,
    t,
    wear,
)
from sspalt_lib.papers.paper import Checks

CHECKS = Checks()
MODEL, LIKELIHOOD = "The model", "The likelihood"
LEFT = "(N - m - Σ(i, 1, s, r[i]))"
# The weight that the paper leaves out of every sum over the steps.
OWN_STEP = "«|d[i, j]*»"
COUNTED_ONCE = "each unit counted in its own step alone"
WEIGHTS = "Our dᵢⱼ is 1 if failure i came in step j, and 0 if not."

LOG_LIKELIHOOD = derived_log_likelihood()

equation = NOTATION.equation
proportional = partial(equation, parameters=[a, b, alpha], repair=COUNTED_ONCE)


_SURVIVING = sp.Symbol("S", positive=True)


def _in_some_step(rng: np.random.Generator) -> dict[Any, Any]:
    return {j: rng.integers(2, 6), beta: rng.uniform(1, 3, 6), length: rng.uniform(0.3, 1, 6)}


def _change(step: sp.Expr) -> sp.Expr:
    return sp.Sum(length[past], (past, 1, step))


# A time t in any step j. A shift u has the meaning that the paper gives it in words: the time at
# the next stress that would wear a unit as much as the steps so far.
ANY_STEP = NOTATION.extended(
    {
        "τ": _change,
        "t": _change(j - 1) + elapsed,
        "u": lambda step: beta[step + 1] * wear(step),
        "U": 1 - _SURVIVING,
    },
    at=_in_some_step,
    where=sp.sympify,
    given=[j >= 1],
)


@CHECKS.add("Equation 1", "the Lomax density", MODEL)
def lomax_density() -> judge.Evidence:
    plain = NOTATION.extended({"β": beta[1]})
    return plain.equation("f(t)", "α*β^α*(t + β)^-(α + 1)", DERIVED.density(1))


@CHECKS.add("Equation 2", "the Lomax distribution function", MODEL)
def lomax_distribution() -> judge.Evidence:
    plain = NOTATION.extended({"β": beta[1]})
    return plain.equation("F(t)", "1 - β^α*(t + β)^-α", 1 - DERIVED.survival(1))


@CHECKS.add("Equation for G", "the distribution function on test, with the shifts u", MODEL)
def distribution_on_test() -> judge.Evidence:
    shift = "β[j + 1]/β[j]*(τ[j] - τ[j - 1] + u[j - 1])"
    printed = "1 - β[j]^α*[(t - τ[j - 1] + u[j - 1]) + β[j]]^-α"
    return judge.parts(
        {
            "The shifts": ANY_STEP.equation("u_j", shift, beta[j + 1] * wear(j)),
            "In step j": ANY_STEP.equation("G(t)", printed, 1 - IN_STEP.survival),
        },
        "The proof holds in every step, however many there are.",
    )


@CHECKS.add("Equation for g", "the density on test", MODEL)
def density_on_test() -> judge.Evidence:
    printed = "α*β[j]^α*[(t - τ[j - 1] + u[j - 1]) + β[j]]^-(α + 1)"
    note = "The proof holds in every step j, however many there are."
    return ANY_STEP.equation("g(t)", printed, IN_STEP.density, note=note)


@CHECKS.add("Equation for T", "a simulated life, from a uniform number U", MODEL)
def inversion() -> judge.Evidence:
    first = NOTATION.extended({"U": 1 - DERIVED.survival(1)})
    later = "β[j]*(1 - U)^(-1//α) - β[j] - u[j - 1] + τ[j - 1]"
    return judge.parts(
        {
            "Step 1": first.equation(
                "T",
                "β[1]*(1 - U)^⟨(1//α)|(-1//α)⟩ - β[1]",
                t,
                repair="the power −1/α of the later steps",
            ),
            "A later step j": ANY_STEP.equation(
                "T",
                later,
                _SURVIVING,
                through=lambda life: IN_STEP.survival.xreplace({elapsed: life - _change(j - 1)}),
            ),
        }
    )


@CHECKS.add("Equation 3", "the likelihood for any distribution", LIKELIHOOD)
def general_likelihood() -> judge.Evidence:
    return judge.lost("Only the limits of its products survive in our copy.")


@CHECKS.add("Equation 4", "the likelihood", LIKELIHOOD)
def likelihood() -> judge.Evidence:
    printed = f"""«|α^m*»Π(j, 1, k,
        Π(i, 1, m, [«α*|»β[j]^α*(clock[i, j] + β[j])^-(α + 1)]«|^d[i, j]»)
        *Π(i, 1, s, [β[j]^α*(clock[i, j] + β[j])^-α]^({OWN_STEP}r[i])))
        *[β[k]^α*(clock_m + β[k])^-α]^{LEFT}"""
    note = (
        "As printed, it counts each failure and withdrawal in all k steps. The paper's t*ᵢⱼ is "
        f"tᵢ − τⱼ₋₁ + uⱼ₋₁, failure i on the clock of step j. {WEIGHTS}"
    )
    return proportional(r"L \propto", printed, sp.exp(LOG_LIKELIHOOD), up_to="factor", note=note)


def over_failures(term: str, weight: str = OWN_STEP) -> str:
    return f"Σ(j, 1, k, Σ(i, 1, m, {weight}{term}))"


def over_withdrawals(term: str, weight: str = OWN_STEP) -> str:
    return f"Σ(j, 1, k, Σ(i, 1, s, {weight}r[i]{term and '*'}{term}))"


# The derived form with the slip of Equation 4: every weight is 1, so α comes mk times.
_ALL_STEPS = LOG_LIKELIHOOD.xreplace({d[i, j]: 1}) + m * (k - 1) * sp.log(alpha)
_INHERITED: dict[str, Any] = {
    "up_to": "constant",
    "inherits": (["Equation 4"], _ALL_STEPS),
    "note": WEIGHTS,
}

LOG_TIME, LAST_LOG_TIME = "log(clock[i, j] + e^(a + b*V[j]))", "log(clock_m + e^(a + b*V[k]))"
_IN_A_AND_B = f"""
    m«*k|»*log(α) + α*«m*(k*a + Σ(j, 1, k, b*V[j]))|Σ(j, 1, k, failures[j]*(a + b*V[j]))»
    - (α + 1)*{over_failures(LOG_TIME)} + α*{over_withdrawals("(a + b*V[j])")}
    - α*{over_withdrawals(LOG_TIME)} - α*{LEFT}*{LAST_LOG_TIME} + α*{LEFT}*(a + b*V[k])
"""
EQUATION_6 = NOTATION.meaning(_IN_A_AND_B, "printed")


@CHECKS.add("Equation 5", "the log-likelihood", LIKELIHOOD)
def log_likelihood() -> judge.Evidence:
    each = "log(clock[i, j] + β[j])"
    printed = f"""
        m«*k|»*log(α) + «m*|»α*Σ(j, 1, k, «|failures[j]*»log(β[j]))
        - (α + 1)*{over_failures(each)} + α*{over_withdrawals("log(β[j])")}
        - α*{over_withdrawals(each)} - α*{LEFT}*log(clock_m + β[k]) + α*{LEFT}*log(β[k])
    """
    return proportional(r"\log L", printed, LOG_LIKELIHOOD, **_INHERITED)


@CHECKS.add("Equation 6", "the log-likelihood in a, b and α", LIKELIHOOD)
def log_linear_likelihood() -> judge.Evidence:
    return proportional(r"\log L", _IN_A_AND_B, LOG_LIKELIHOOD, **_INHERITED)

"""Equations 1 to 12 as printed: the model, its likelihood and its scores."""

from typing import Any

import sympy as sp
from sympy import Product, Sum, exp

from sspalt_lib.distributions.families import Exponential
from sspalt_lib.models.stress import TamperedRandomVariable
from sspalt_lib.papers import judge
from sspalt_lib.papers.pandey.symbols import (
    DERIVED,
    NOTATION,
    D,
    J,
    R,
    T,
    epsilon,
    i,
    j,
    k,
    m,
    n,
    n_u,
    t,
    tau,
    x,
    zeta,
)
from sspalt_lib.papers.paper import Checks
from sspalt_lib.symbolic.derivation import derive

CHECKS = Checks()
MODEL, LIKELIHOOD, SCORES = "The model", "The likelihood", "The scores"

DENSITY = "ε^2/(1 + ε)*(1 + t)*e^(-ε*t)"
DISTRIBUTION = "1 - (1 + ε*t/(1 + ε))*e^(-ε*t)"
DENSITY_AFTER = "ζ*(ε^2/(1 + ε))*[1 + (τ + ζ*(t - τ))]*e^(-ε*(τ + ζ*(t - τ)))"
DISTRIBUTION_AFTER = "1 - (1 + ε*(τ + ζ*(t - τ))/(1 + ε))*e^(-ε*(τ + ζ*(t - τ)))"
SURVIVAL_TO_T = "[(1 + ε*(τ + ζ*(T - τ))/(1 + ε))*e^(-ε*(τ + ζ*(T - τ)))]"
LOG_LIKELIHOOD = """
    (J - n_u)*ln(ζ) + J*ln(ε^2/(1 + ε)) - ε*Σ(i, 1, n_u, x[i]) + Σ(i, 1, n_u, ln(1 + x[i]))
    + Σ(i, 1, n_u, R[i]*ln([(1 + ε*x[i]/(1 + ε))*e^(-ε*x[i])]))
    + Σ(i, n_u + 1, J, ln([1 + (τ + ζ*(x[i] - τ))]))
    - ε*Σ(i, n_u + 1, J, (τ + ζ*(x[i] - τ))*(1 + R[i]))
    + Σ(i, n_u + 1, J, R[i]*ln([1 + ε*(τ + ζ*(x[i] - τ))/(1 + ε)])) + ln(W)
"""

PRINTED = NOTATION.extended(
    latex={
        "f1": "f^1",
        "F1": "F^1",
        "f2": "f^2",
        "F2": "F^2",
        "W": r"W(\epsilon, \zeta)",
        "R_k": "R^*_k",
        "R_D": "R^*_{D+1}",
        "R_J": "R^*_{J+1}",
    },
    letters=[
        *(f"{name}(t) = {DENSITY}" for name in ("f", "f1")),
        *(f"{name}(t) = {DISTRIBUTION}" for name in ("F", "F1")),
        f"f2(t) = {DENSITY_AFTER}",
        f"F2(t) = {DISTRIBUTION_AFTER}",
        "R_k = n - k - Σ(i, 1, k - 1, R[i])",
        "R_D = n - D - Σ(i, 1, D, R[i])",
        # Equations 9 to 12 carry W along. This is Case II's, and it is 1 when nobody is left.
        f"W = {SURVIVAL_TO_T}^R_J",
        "R_J = n - J - Σ(i, 1, J, R[i])",
    ],
)
equation = PRINTED.equation


def derived_log_likelihood(last: sp.Expr = J, stop: sp.Expr | None = None) -> sp.Expr:
    """Add up the derived terms of `last` failures, and of the units left over at `stop`."""
    total = Sum(_term(1), (i, 1, n_u)) + Sum(_term(2), (i, n_u + 1, last))
    return (
        total if stop is None else total - _left(last) * DERIVED.cumulative_hazard(2).subs(t, stop)
    )


def _term(step: int) -> sp.Expr:
    return DERIVED.term(step).xreplace({t: x[i], DERIVED.symbols["withdrawn"]: R[i]})


def _left(failures: sp.Expr) -> sp.Expr:
    return n - failures - Sum(R[i], (i, 1, failures))


@CHECKS.add("Equation 1", "the likelihood for each way of stopping", LIKELIHOOD)
def three_cases() -> judge.Evidence:
    def case(number: int, last: sp.Expr, stop: sp.Expr, failures: str) -> judge.Evidence:
        orderings = Product(_left(j - 1), (j, 1, last))
        return equation(
            f"L_{{{'I' * number}}}",
            f"K_{number}*{failures}",
            orderings * exp(derived_log_likelihood(last, stop).subs(zeta, 1)),
            defining=[f"K_{number} = Π(j, 1, {last}, Σ(i, j, m, R[i] + 1))"],
        )

    each = "f(x[j])*[1 - F(x[j])]^R[j]"
    return judge.parts(
        {
            "Case I": case(1, k, x[k], f"Π(j, 1, k - 1, {each})*f(x[k])*[1 - F(x[k])]^R_k"),
            "Case II": case(2, D, T, f"Π(j, 1, D, {each})*[1 - F(T)]^R_D"),
            "Case III": case(3, m, x[m], f"Π(j, 1, m, {each})"),
        }
    )


@CHECKS.add("Equation 2", "the Lindley density", MODEL)
def density() -> judge.Evidence:
    return equation("f(x)", DENSITY, DERIVED.density(1))


@CHECKS.add("Equation 3", "the Lindley distribution function", MODEL)
def distribution() -> judge.Evidence:
    return equation("F(x)", DISTRIBUTION, 1 - DERIVED.survival(1))


@CHECKS.add("Equation 4", "the life on test of a unit that would last until T in use", MODEL)
def tampered_life() -> judge.Evidence:
    # The clock is the same for every distribution, and for this one it is the cumulative hazard.
    letters = {"scale": 1, "acceleration": zeta, "change_time": tau, "time": t}
    clock = derive(TamperedRandomVariable(Exponential(), [1]), letters)
    early, late = (sp.solve(clock.cumulative_hazard(step) - T, t)[0] for step in (1, 2))
    printed = "cases((T, 0 < T <= τ), (τ + ζ^-1*(T - τ), T > τ))"
    return equation("X", printed, sp.Piecewise((early, tau >= T), (late, True)), given=[])


@CHECKS.add("Equation 5", "the density on test, step by step", MODEL)
def density_on_test() -> judge.Evidence:
    derived = sp.Piecewise((DERIVED.density(1), t <= tau), (DERIVED.density(2), True))
    return equation("f(x)", "cases((0, t <= 0), (f1(t), 0 < t <= τ), (f2(t), t > τ))", derived)


@CHECKS.add("Equation 6", "the density after the change", MODEL)
def density_after() -> judge.Evidence:
    return equation("f^2(x)", DENSITY_AFTER, DERIVED.density(2))


@CHECKS.add("Equation 7", "the distribution function after the change", MODEL)
def distribution_after() -> judge.Evidence:
    note = "It applies after τ, although its range is printed as x > 0."
    return equation("F^2(x)", DISTRIBUTION_AFTER, 1 - DERIVED.survival(2), note=note)


@CHECKS.add("Equation 8", "the likelihood with the change of stress", LIKELIHOOD)
def likelihood() -> judge.Evidence:
    def case(last: sp.Expr, stop: sp.Expr, survivors: str, **words: Any) -> judge.Evidence:
        return equation(
            r"L \propto",
            """Π(i, 1, n_u, f1(x[i])*[1 - F1(x[i])]^R[i])
            *Π(i, n_u + 1, J, f2(x[i])*[1 - F2(x[i])]^R[i])*W""",
            exp(derived_log_likelihood(last, stop)),
            defining=[f"J = {last}", f"W = {survivors}"],
            **words,
        )

    return judge.parts(
        {
            "Case I": case(
                k,
                x[k],
                "«1|[1 - F2(x[k])]^(R_k - R[k])»",
                repair="a factor for the units that are still running at failure k",
                note="Reading its last R as the R* of Equation 1 does the same, and may be what "
                "the authors meant.",
            ),
            "Case II": case(D, T, f"{SURVIVAL_TO_T}^R_D"),
            "Case III": case(m, x[m], "1"),
        }
    )


@CHECKS.add("Equation 9", "the likelihood written out", LIKELIHOOD)
def written_out() -> judge.Evidence:
    printed = """
        ζ^(J - n_u)*[ε^2/(1 + ε)]^J*e^(-ε*Σ(i, 1, n_u, x[i]))
        *Π(i, 1, n_u, (1 + x[i])*[(1 + ε*x[i]/(1 + ε))*e^(-ε*x[i])]^R[i])
        *Π(i, n_u + 1, J, [1 + (τ + ζ*(x[i] - τ))]*e^(-ε*(τ + ζ*(x[i] - τ))*(1 + R[i]))
            *[1 + ε*(τ + ζ*(x[i] - τ))/(1 + ε)]^R[i])*W
    """
    return equation(r"L \propto", printed, exp(derived_log_likelihood(J, T)))


@CHECKS.add("Equation 10", "the log-likelihood", LIKELIHOOD)
def log_likelihood() -> judge.Evidence:
    return equation(r"\ln L", LOG_LIKELIHOOD, derived_log_likelihood(J, T))


@CHECKS.add("Equation 11", "the score for ζ", SCORES)
def score_for_acceleration() -> judge.Evidence:
    printed = """
        (J - n_u)/ζ + Σ(i, n_u + 1, J, (x[i] - τ)/(1 + (τ + ζ*(x[i] - τ))))
        - ε*Σ(i, n_u + 1, J, (x[i] - τ)*(1 + R[i]))
        + Σ(i, n_u + 1, J, R[i]*((x[i] - τ)*(ε/(1 + ε))/(1 + ε*(τ + ζ*(x[i] - τ))/(1 + ε))))
        + diff(ln(W), ζ)
    """
    derived = derived_log_likelihood(J, T).diff(zeta)
    return equation(r"\frac{\partial \ln L}{\partial \zeta}", printed, derived)


@CHECKS.add("Equation 12", "the score for ε", SCORES)
def score_for_rate() -> judge.Evidence:
    printed = """
        J*((ε + 2)/(ε*(ε + 1))) - Σ(i, 1, n_u, x[i])
        + Σ(i, 1, n_u, R[i]*[«-ε|-x[i]» + x[i]/((1 + ε)*(1 + ε*(1 + x[i])))])
        ⟨|- Σ(i, n_u + 1, J, (τ + ζ*(x[i] - τ))*(1 + R[i]))⟩
        + Σ(i, ⟨1|n_u + 1⟩, ⟨n_u|J⟩,
            R[i]*(((τ + ζ*(x[i] - τ))/(1 + ε)^2)/(1 + (τ + ζ*(x[i] - τ))*(ε/(1 + ε)))))
        + diff(ln(W), ε)
    """
    return equation(
        r"\frac{\partial \ln L}{\partial \epsilon}",
        printed,
        derived_log_likelihood(J, T).diff(epsilon),
        repair="−xᵢ for −ε",
        note="A missing sum and a wrong range may be the scan's doing.",
    )

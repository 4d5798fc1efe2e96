"""Equations 1 to 12 as printed: the model, its likelihood and its scores."""

import sympy as sp
from sympy import exp, log

from sspalt_lib.distributions.families import Exponential
from sspalt_lib.models.stress import TamperedRandomVariable
from sspalt_lib.papers import judge
from sspalt_lib.papers.paper import Checks
from sspalt_lib.papers.shahab.symbols import (
    CHANCE,
    DERIVED,
    LOG_LIKELIHOOD,
    NOTATION,
    beta,
    t,
    tau,
    theta,
)
from sspalt_lib.symbolic.derivation import derive

CHECKS = Checks()
MODEL, LIKELIHOOD, REMOVALS = "The model", "The likelihood", "The chance of the removals"
SCORES = "The scores and the information"
JOINT = exp(LOG_LIKELIHOOD) * CHANCE["binomial"]

DENSITY, DISTRIBUTION = "α*θ^α*t^(-α - 1)*exp(-(t/θ)^-α)", "exp(-(t/θ)^-α)"
DISTRIBUTION_AFTER = "exp(-((τ + β*(t - τ))/θ)^-α)"
DENSITY_AFTER = f"α*θ^α*β*(τ + β*(t - τ))^(-α - 1)*{DISTRIBUTION_AFTER}"
# The distribution function at a failure, before the change and after it.
EARLY, LATE = "exp(-(y[i]/θ)^-α)", "exp(-(ψ[i]/θ)^-α)"
CONDITIONAL = "Π(i, 1, m, [f_1(y[i])*S_1(y[i])^r[i]]^δ_1[i]*[f_2(y[i])*S_2(y[i])^r[i]]^δ_2[i])"
WRITTEN_OUT = f"""Π(i, 1, m, [α*θ^α*y[i]^(-α - 1)*{EARLY}*(1 - {EARLY})^r[i]]^δ_1[i]
    *[α*θ^α*β*ψ[i]^(-α - 1)*{LATE}*(«|1 - »{LATE})^r[i]]^δ_2[i])"""
REMOVED, STAYED = "Σ(i, 1, m - 1, r[i])", "(m - 1)*(n - m) - Σ(i, 1, m - 1, (m - i)*r[i])"
ORDERINGS = f"factorial(n - m)/(factorial(n - m - {REMOVED})*Π(i, 1, m - 1, factorial(r[i])))"

PRINTED = NOTATION.extended(
    {"T": t, "P": CHANCE["binomial"]},
    {"S_1": r"\bar F_1", "S_2": r"\bar F_2", "P": "P(R, p)"},
    [
        f"f_1(t) = {DENSITY}",
        f"f_2(t) = {DENSITY_AFTER}",
        f"S_1(t) = 1 - {DISTRIBUTION}",
        f"S_2(t) = 1 - {DISTRIBUTION_AFTER}",
        f"L_1 = {CONDITIONAL}",
        f"c_1 = {ORDERINGS}",
    ],
)
equation = PRINTED.equation
_on_test = PRINTED.extended(latex={"t": "y"}).equation


@CHECKS.add("Equation 1", "the Fréchet density", MODEL)
def density() -> judge.Evidence:
    note = "The sentence above it says Gompertz for Fréchet."
    return equation("f(t)", DENSITY, DERIVED.density(1), note=note)


@CHECKS.add("Equation 2", "the Fréchet distribution and survival functions", MODEL)
def distribution() -> judge.Evidence:
    return judge.parts(
        {
            "Distribution": equation("F(t)", DISTRIBUTION, 1 - DERIVED.survival(1)),
            "Survival": equation(r"\bar F(t)", f"1 - {DISTRIBUTION}", DERIVED.survival(1)),
        }
    )


@CHECKS.add("Equation 3", "the life on test of a unit that would last until T in use", MODEL)
def tampered_life() -> judge.Evidence:
    # The clock is the same for every distribution, and for this one it is the cumulative hazard.
    letters = {"scale": 1, "acceleration": beta, "change_time": tau, "time": t}
    clock, life = derive(TamperedRandomVariable(Exponential(), [1]), letters), sp.Dummy()
    early, late = (sp.solve(clock.cumulative_hazard(n).subs(t, life) - t, life)[0] for n in (1, 2))
    return equation(
        "Y",
        "cases((T, «T >= τ|T <= τ»), (τ + (T - τ)//β, «T < τ|T > τ»))",
        _by_step(early, late),
        repair="the two conditions exchanged, as Equation 4 has them,",
    )


def _by_step(early: sp.Expr, late: sp.Expr) -> sp.Expr:
    return sp.Piecewise((early, t <= tau), (late, True))


@CHECKS.add("Equation 4", "the density on test", MODEL)
def density_on_test() -> judge.Evidence:
    printed = f"cases(({DENSITY}, 0 < t <= τ), ({DENSITY_AFTER}, t > τ))"
    return _on_test("f(y)", printed, _by_step(DERIVED.density(1), DERIVED.density(2)))


@CHECKS.add("Equation 5", "the distribution function on test", MODEL)
def distribution_on_test() -> judge.Evidence:
    printed = f"cases((0, t <= 0), ({DISTRIBUTION}, 0 < t <= τ), ({DISTRIBUTION_AFTER}, t > τ))"
    return _on_test("F(y)", printed, _by_step(1 - DERIVED.survival(1), 1 - DERIVED.survival(2)))


@CHECKS.add("Equation 6", "the likelihood, given the removals", LIKELIHOOD)
def conditional() -> judge.Evidence:
    note = "The indicators δ say whether a failure came before τ or after it."
    return equation("L_1", CONDITIONAL, exp(LOG_LIKELIHOOD), note=note)


@CHECKS.add("Equation 7", "that likelihood written out", LIKELIHOOD)
def written_out() -> judge.Evidence:
    repair = "1 − F in place of F for the units withdrawn after τ, as in the scores,"
    return equation("L_1", WRITTEN_OUT, exp(LOG_LIKELIHOOD), repair=repair)


@CHECKS.add("Equation 8", "the likelihood of lives and removals together", REMOVALS)
def joint() -> judge.Evidence:
    return equation("L", "L_1*P", JOINT)


@CHECKS.add("Equation 9", "the chance of a list of binomial removals", REMOVALS)
def binomial_chance() -> judge.Evidence:
    spare, each = f"n - m - {REMOVED}", "i, 1, m - 1, factorial(r[i])"
    return equation(
        "P(R, p)",
        f"""factorial(n - m)/(⟨({spare})|factorial({spare})⟩*⟨Σ({each})|Π({each})⟩)
        *p^{REMOVED}*(1 - p)^({STAYED})""",
        CHANCE["binomial"],
        repair="a factorial restored and a product for a sum, as in Equation 10,",
    )


@CHECKS.add("Equation 10", "the joint likelihood written out", REMOVALS)
def joint_written_out() -> judge.Evidence:
    return equation(
        "L",
        f"{WRITTEN_OUT}*({ORDERINGS})⟨|*p^{REMOVED}⟩*(1 - p)^({STAYED})",
        JOINT,
        inherits=(["Equation 7"], PRINTED.meaning(f"{WRITTEN_OUT}*P", "printed")),
        repair="1 − F for F",
        note="The missing power of p may be the scan's doing.",
    )


@CHECKS.add("Equation for log L", "the log-likelihood", LIKELIHOOD)
def log_likelihood() -> judge.Evidence:
    printed = f"""
        m*log(α) + m*α*log(θ) - (α + 1)*Σ(i, 1, m_u, log(y[i])) - Σ(i, 1, m_u, (y[i]//θ)^-α)
        + ⟨r[i]*|⟩Σ(i, 1, m_u, ⟨|r[i]*⟩log(1 - {EARLY}))
        + m_a*log(β) - (α + 1)*Σ(i, 1, m_a, log(ψ[i])) - Σ(i, 1, m_a, (ψ[i]/θ)^-α)
        + ⟨r[i]*|⟩Σ(i, 1, m_a, ⟨|r[i]*⟩log(1 - exp(-(ψ[i]/θ)⟨|^-α⟩)))
        + log(c_1) + Σ(i, 1, m - 1, r[i]*log(p)) + [{STAYED}]*log(1 - p)
    """
    return equation(
        r"\log L",
        printed,
        LOG_LIKELIHOOD + log(CHANCE["binomial"]),
        repair="rᵢ inside its sums and a power −α restored, as in the scores,",
        note="We read the undefined c₁ as the ratio of factorials in Equation 10.",
    )


@CHECKS.add("Equation 11", "the score for θ", SCORES)
def score_for_scale() -> judge.Evidence:
    printed = f"""
        m*α/⟨β|θ⟩ - α*θ^(α - 1)*Σ(i, 1, m_u, y[i]^-α)
        + α*θ^(α - 1)*Σ(i, 1, m_u, r[i]*y[i]^-α*{EARLY}/(1 - {EARLY}))
        - α*θ^(α - 1)*Σ(i, 1, ⟨m_u|m_a⟩, ψ[i]^-α)
        + α*θ^(α - 1)*Σ(i, 1, ⟨m_u|m_a⟩, r[i]*ψ[i]^-α*{LATE}/(1 - {LATE}))
    """
    return equation(
        r"\frac{\partial \log L}{\partial \theta}",
        printed,
        LOG_LIKELIHOOD.diff(theta),
        repair="mα/θ for mα/β, and the last two sums over the failures after τ,",
    )


@CHECKS.add("Equation 12", "the score for β", SCORES)
def score_for_acceleration() -> judge.Evidence:
    printed = f"""
        m_a/β - (α + 1)*Σ(i, 1, m_a, (y[i] - τ)/ψ[i]) + α*θ^α*Σ(i, 1, m_a, (y[i] - τ)/ψ[i]^(α + 1))
        - α*θ^α*Σ(i, 1, m_a, r[i]*(y[i] - τ)*ψ[i]^(-α - 1)*{LATE}/(1 - {LATE}))
    """
    return equation(r"\frac{\partial \log L}{\partial \beta}", printed, LOG_LIKELIHOOD.diff(beta))

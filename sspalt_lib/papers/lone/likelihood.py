"""Equations 1 to 10 as printed: the model, its likelihood and its scores, for p causes.

Equations that only use the letters A₂ₖ and B₁ₖ are given their right meanings.
"""

import sympy as sp
from sympy import Sum, exp, log

from sspalt_lib.papers import judge
from sspalt_lib.papers.lone.settings import CAUSES
from sspalt_lib.papers.lone.symbols import (
    AFTER,
    BEFORE,
    EVERY,
    EVERY_CAUSE,
    NOTATION,
    R,
    R_star,
    all_causes,
    alpha,
    beta,
    derived,
    for_cause,
    for_cause_k,
    i,
    lam,
    one_cause,
    q,
    t,
    tau,
    x,
)
from sspalt_lib.papers.paper import Checks

CHECKS = Checks()
SECTION = "The printed equations"

Range = tuple[sp.Symbol, sp.Expr | int, sp.Expr]

HAZARD = "β[k]*α[k]^-1*(x//α[k])^(β[k] - 1)"
SURVIVAL = "exp(-(x//α[k])^β[k])"
SURVIVAL_AFTER = "exp(-(τ//α[k])^β[k] - λ*[(x//α[k])^β[k] - (τ//α[k])^β[k]])"
A_1 = "A_1[k] = Σ(i, 1, n_u, t[i]^β[k]*(1 + R[i])) + τ^β[k]*R_τ"
A_2 = """A_2[k] = Σ(i, «1|n_u + 1», j, (1 + R[i])*[τ^β[k] + λ*(t[i]^β[k] - τ^β[k])])
    + R_end*[τ^β[k] + λ*(T^β[k] - τ^β[k])]"""
B_1 = "B_1[k] = Σ(i, 1, n_u, (1 + R[i])*t[i]^β[k]*ln(t[i])) + «R_end|R_τ»*τ^β[k]*ln(τ)"
EXPOSURE_IN_7 = """α[k]^-β[k]
    *[Σ(i, «1|n_u + 1», j, (1 + R[i])*(t[i]^β[k] - τ^β[k])) + R_end*(T^β[k] - τ^β[k])]"""
SCORE_FOR_SHAPE = """r[k]/β[k] - r[k]*ln(α[k]) + Σ(i, 1, j, c[i, k]*ln(t[i]))
    + α[k]^-β[k]*[(A_1[k] + A_2[k])*ln(α[k]) - (B_1[k] + B_2[k])]"""
SCORE_FOR_SCALE = "-«|β[k]*»(r[k]/α[k]) + «|β[k]*»((A_1[k] + A_2[k])/α[k]^(β[k] + 1))"

PRINTED = NOTATION.extended(
    letters=[
        f"h[k](x) = {HAZARD}",
        "h_1[k](x) = h[k](x)",
        "h_2[k](x) = λ*h[k](x)",
        f"S_1[k](x) = {SURVIVAL}",
        f"S_2[k](x) = {SURVIVAL_AFTER}",
        "r[k] = Σ(i, 1, j, c[i, k])",
        "r_2[k] = Σ(i, n_u + 1, j, c[i, k])",
        A_1,
        A_2,
        B_1,
        "B_2[k] = Σ(i, n_u + 1, j, (1 + R[i])*C[i, k]) + R_end*C_0[k]",
        "C[i, k] = τ^β[k]*ln(τ) + λ*(t[i]^β[k]*ln(t[i]) - τ^β[k]*ln(τ))",
        "C_0[k] = τ^β[k]*ln(τ) + λ*(T^β[k]*ln(T) - τ^β[k]*ln(τ))",
    ]
)
equation = PRINTED.equation


def exposure_in_7(second_step: Range) -> sp.Expr:
    """Return what Equation 7 subtracts: the exposure of all units to the raised stress."""
    each = PRINTED.meaning(EXPOSURE_IN_7).xreplace({sp.Tuple(*AFTER): sp.Tuple(*second_step)})
    return for_cause(1, each) + for_cause(2, each)


def equation_8(cause: int, at_change: sp.Expr, second_step: Range = AFTER) -> sp.Expr:
    """Return the printed score for a shape, with or without the slips in A₂ₖ and B₁ₖ."""
    slips = [A_2] * (second_step == EVERY) + [B_1] * (at_change == R_star)
    return for_cause(cause, PRINTED.meaning(SCORE_FOR_SHAPE, "printed", slips))


def equation_9(cause: int, second_step: Range = AFTER) -> sp.Expr:
    """Return the printed score for a scale, with or without the slip in A₂ₖ."""
    slips = [A_2] * (second_step == EVERY)
    return for_cause(cause, PRINTED.meaning(SCORE_FOR_SCALE, "printed", slips))


def _by_step(early: sp.Expr, late: sp.Expr) -> sp.Expr:
    return for_cause_k(sp.Piecewise((early, x <= tau), (late, True)))


@CHECKS.add("Equation 1", "the Weibull hazard of each cause", SECTION)
def hazard() -> judge.Evidence:
    return equation("h_k(x)", HAZARD, for_cause_k(derived().hazard(1, CAUSES[0])))


@CHECKS.add("Equation for h*", "the hazard on test", SECTION)
def tampered_hazard() -> judge.Evidence:
    ours = _by_step(*(derived().hazard(step, CAUSES[0]) for step in (1, 2)))
    return equation("h^*_k", "cases((h[k](x), 0 < x <= τ), (λ*h[k](x), x > τ))", ours)


@CHECKS.add("Equation 2", "the survival function of each cause", SECTION)
def survival() -> judge.Evidence:
    ours = _by_step(*(exp(-derived().cumulative_hazard(step, CAUSES[0])) for step in (1, 2)))
    return equation("S^*_k", f"cases(({SURVIVAL}, 0 < x <= τ), ({SURVIVAL_AFTER}, x > τ))", ours)


@CHECKS.add("Equation 3", "cited as part of the model", SECTION)
def third() -> judge.Evidence:
    return judge.lost(
        "No equation carries this number in our copy. The unnumbered h* and the survival "
        "function are probably 2 and 3."
    )


def _counted_again() -> sp.Expr:
    """Return what the log-likelihood loses if the early units also survive the second step."""
    again = (1 + R[i]) * derived().cumulative_hazard(2, CAUSES[0]).xreplace({x: t[i]})
    return Sum(for_cause_k(Sum(again, BEFORE)), EVERY_CAUSE)


@CHECKS.add("Equation 4", "the likelihood", SECTION)
def likelihood() -> judge.Evidence:
    printed = """Π(k, 1, p, S_1[k](τ)^R_τ*S_2[k](T)^R_end
        *Π(i, 1, n_u, h_1[k](t[i])^c[i, k]*S_1[k](t[i])^(1 + R[i]))
        *Π(i, «1|n_u + 1», j, h_2[k](t[i])^c[i, k]*S_2[k](t[i])^(1 + R[i])))"""
    return equation(
        r"L \propto",
        printed,
        exp(all_causes()),
        repair="the last product starting at nᵤ + 1",
        note="Starting at 1 counts the early failures twice. This could be the scan, but the same "
        "range recurs in Equations 5 and 7. We have moved the factor for T in front of the "
        "products over i, since Equation 5 takes it once.",
    )


@CHECKS.add("Equation 5", "the likelihood written out", SECTION)
def written_out() -> judge.Evidence:
    return equation(
        r"L \propto",
        """Π(k, 1, p, α[k]^(-β[k]*r[k])*β[k]^r[k]*λ^r_2[k]*Π(i, 1, j, t[i]^c[i, k])^(β[k] - 1)
        *exp(-α[k]^-β[k]*(A_1[k] + A_2[k])))""",
        exp(all_causes()),
        defining=[A_1, A_2],
        inherits=(["Equation 4"], exp(all_causes() - _counted_again())),
        repair="the sum in A₂ₖ starting at nᵤ + 1",
    )


@CHECKS.add("Equation 6", "the log-likelihood", SECTION)
def logarithm() -> judge.Evidence:
    return equation(
        r"\ell",
        """«q*|ln(q) + »Σ(k, 1, p, [r[k]*(ln(β[k]) - β[k]*ln(α[k])) + r_2[k]*ln(λ)
        + (β[k] - 1)*Σ(i, 1, j, c[i, k]*ln(t[i])) - α[k]^-β[k]*(A_1[k] + A_2[k])])""",
        log(q) + all_causes(),
        repair="ln q added, in place of the factor q,",
        note="Since q is the likelihood's constant, no estimate is affected.",
    )


@CHECKS.add("Equation 7", "the score for λ", SECTION)
def score_for_acceleration() -> judge.Evidence:
    score = all_causes(counted=True).diff(lam)
    return equation(
        r"\frac{\partial \ell}{\partial \lambda}",
        f"(j - n_u)*λ^-1 - Σ(k, 1, p, {EXPOSURE_IN_7})",
        score,
        inherits=(["Equation 4"], score - _counted_again().diff(lam)),
        repair="the inner sum starting at nᵤ + 1",
    )


@CHECKS.add("Equation 8", "the score for a shape βₖ", SECTION)
def score_for_shape() -> judge.Evidence:
    return equation(
        r"\frac{\partial \ell}{\partial \beta_k}",
        SCORE_FOR_SHAPE,
        for_cause_k(one_cause().diff(beta[1])),
        defining=[B_1],
        repair="the number withdrawn at τ in B₁ₖ, in place of the survivors R*,",
        note="We read the undefined C₀ₖ as Cᵢₖ at T.",
    )


@CHECKS.add("Equation 9", "the score for a scale αₖ", SECTION)
def score_for_scale() -> judge.Evidence:
    return equation(
        r"\frac{\partial \ell}{\partial \alpha_k}",
        SCORE_FOR_SCALE,
        for_cause_k(one_cause().diff(alpha[1])),
        repair="a factor βₖ",
        note="The paper sets it to zero, and cancelling βₖ leaves the root alone. But the "
        "information needs the factor.",
    )


@CHECKS.add("Equation 10", "the estimate of a scale αₖ", SECTION)
def estimate_of_scale() -> judge.Evidence:
    score, scale = for_cause_k(one_cause().diff(alpha[1])), for_cause_k(alpha[1])
    totals = (PRINTED.meaning(total) for total in ("A_1[k] + A_2[k]", "r[k]"))
    return equation(
        r"\hat\alpha_k",
        "[(A_1[k] + A_2[k])/r[k]]^(1//β[k])",
        sp.S.Zero,
        through=lambda estimate: score.xreplace({scale: estimate}),
        given=[sp.Gt(total, 0, evaluate=False) for total in totals],
        note="It makes the derived score for αₖ vanish.",
    )

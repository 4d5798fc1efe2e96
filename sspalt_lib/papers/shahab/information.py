"""The unnumbered formulas of Sections 4 and 5: second derivatives, limits and the GAV."""

import sympy as sp

from sspalt_lib.papers import judge
from sspalt_lib.papers.judge.limits import Wald
from sspalt_lib.papers.paper import Checks
from sspalt_lib.papers.shahab.likelihood import SCORES, equation
from sspalt_lib.papers.shahab.symbols import CHANCE, LOG_LIKELIHOOD, beta, p, theta

CHECKS = Checks()


@CHECKS.add("Equation for θθ", "the second derivative in θ", SCORES)
def scale_twice() -> judge.Evidence:
    early, late = "i, 1, ⟨m|m_u⟩", "i, 1, ⟨m|m_a⟩"
    printed = f"""
        -(m*α/θ^2) - α*(α - 1)*Σ({early}, y[i]^-α*θ^(α - 2))
        ⟨+|-⟩ α*(α - 1)*θ^(α - 2)*Σ({late}, ψ[i]^-α)
        + α*Σ({early}, r[i]*y[i]^-α*F(y[i])/(1 - F(y[i]))
            *[(α - 1)*θ^(α - 2) - ⟨|α*θ^(2*α - 2)*⟩y[i]^-α])
        - α^2*θ^(2*α - 2)*Σ({early}, r[i]*y[i]^(-2*α)*F(y[i])^⟨4|2⟩/[1 - F(y[i])]⟨|^2⟩)
        + α*Σ({late}, r[i]*ψ[i]^-α*F(ψ[i])/(1 - F(ψ[i]))
            *[(α - 1)*θ^(α - 2) «+|-» α*θ^(2*α - 2)*ψ[i]^-α])
        - α^2*θ^(2*α - 2)*Σ({late}, r[i]*ψ[i]^(-2*α⟨ - 1|⟩)*F(ψ[i])^2/[1 - F(ψ[i])]^2)
    """
    return equation(
        r"\frac{\partial^2 \log L}{\partial \theta^2}",
        printed,
        LOG_LIKELIHOOD.diff(theta, 2),
        repair="− for + in the last long bracket",
        note="Our copy is badly damaged here, so we put ranges, powers, a factor and one sign down "
        "to the scan. The other wrong sign recurs in the θβ derivative.",
    )


@CHECKS.add("Equation for θβ", "the mixed second derivative", SCORES)
def scale_and_acceleration() -> judge.Evidence:
    printed = """
        α^2*θ^(α - 1)*Σ(i, 1, m_a, ψ[i]^(-α - 1)*(y[i] - τ))
        - α^2*Σ(i, 1, m_a, r[i]*(y[i] - τ)*ψ[i]^(-α - 1)*θ^(α - 1)*F(ψ[i])/(1 - F(ψ[i]))
            *[1 «+|-» θ^α*ψ[i]^-α])
        + α^2*Σ(i, 1, m_a,
            r[i]*θ^(2*α - 1)*(y[i] - τ)*ψ[i]^(-2*α - 1)*F(ψ[i])^2/[1 - F(⟨y[i]|ψ[i]⟩)]^2)
    """
    return equation(
        r"\frac{\partial^2 \log L}{\partial \theta \, \partial \beta}",
        printed,
        LOG_LIKELIHOOD.diff(theta, beta),
        repair="− for + in one bracket",
        note="The θθ derivative has the same sign. The last denominator may be the scan's doing.",
    )


@CHECKS.add("Equation for ββ and pp", "the second derivatives in β and in p", SCORES)
def acceleration_twice() -> judge.Evidence:
    return judge.lost(
        "In our copy the first repeats one line and breaks off; the second is absent."
    )


@CHECKS.add("Equation for pθ and pβ", "the mixed derivatives with p vanish", SCORES)
def across_blocks() -> judge.Evidence:
    joint = LOG_LIKELIHOOD + sp.log(CHANCE["binomial"])

    def vanishes(other: sp.Symbol) -> judge.Evidence:
        left = rf"\frac{{\partial^2 \ln L}}{{\partial p \, \partial {sp.latex(other)}}}"
        return equation(left, "0", joint.diff(other).diff(p))

    return judge.parts({"θ": vanishes(theta), "β": vanishes(beta)})


@CHECKS.add("Equation for the limits", "the covariance matrix and the Wald limits", SCORES)
def limits() -> judge.Evidence:
    wald = Wald("β", "θ", "p", z=r"Z_{1 - \xi/2}", var=r"\operatorname{AVar}")
    return wald.judged("The variances are on the diagonal of the inverse of the information.")


@CHECKS.add("Equation for the GAV", "the reciprocal of the determinant", "One number for a plan")
def generalised_variance() -> judge.Evidence:
    wald = Wald("β", "θ", "p", determinant="|F|")
    scale = wald.information.det()
    return wald.notation.extended({"determinant": scale}).equation(
        r"\mathrm{GAV}",
        "1/determinant",
        wald.information.adjugate().det(method="berkowitz") / scale**3,
        note="It is the determinant of the covariance matrix, the inverse of the information F.",
    )

"""Equations 15 to 22 as printed: the likelihood and the scores under each rule.

The two rules differ only in the number of the last failure, m under PHC and j under APHC, so the
formulas for APHC inherit the slips of those for PHC.
"""

from typing import Any

import sympy as sp

from sspalt_lib.papers import judge
from sspalt_lib.papers.alam.lifetimes import PRINTED
from sspalt_lib.papers.alam.symbols import (
    after,
    beta,
    derived_log_likelihood,
    i,
    j,
    m,
    m_a,
    m_u,
    p,
    t_0,
    tau,
    x,
)
from sspalt_lib.papers.paper import Checks

CHECKS = Checks()
LIKELIHOOD, SCORES = "The likelihood", "The scores"
_AT_THE_END = "Our copy has ψᵢ in the last term, which we read as ψ at t₀."


def equation(
    left: str, text: str, derived: sp.Expr, last: sp.Expr, **options: Any
) -> judge.Evidence:
    """Compare two formulas for a test of `last` failures."""
    return PRINTED.extended(latex={"R_end": "R^*_j" if last == m else "R^{**}_j"}).equation(
        left,
        text,
        derived,
        given=[(x[i] > tau, after(last)), t_0 > tau],
        where=lambda form: form.xreplace({m_a: last - m_u}),
        **options,
    )


def _as_for_phc(label: str, last: sp.Expr, text: str) -> tuple[list[str], sp.Expr] | None:
    """`text` is the formula for PHC that has this label."""
    return None if last == m else ([label], PRINTED.meaning(text, "mended").xreplace({m: last}))


def _likelihood(last: sp.Expr) -> judge.Evidence:
    def printed(last: sp.Expr) -> str:
        at_change, at_end = "[1 - F_1(τ)]^R_τ", "[1 - ⟨F_1|F_2⟩(t_0)]^R_end"
        return f"""
            «|{at_change}*{at_end}*»Π(i, 1, m_u, f_1(x[i])*[1 - F_1(x[i])]^R[i]«*{at_change}|»)
            *Π(i, m_u + 1, {last},
                ⟨f_1(x[i])|f_2(x[i])⟩*[1 - ⟨F_1(x[i])|F_2(x[i])⟩]^R[i]«*{at_end}|»)
        """

    return equation(
        r"L \propto",
        printed(last),
        sp.exp(derived_log_likelihood(last)),
        last,
        inherits=_as_for_phc("Equation 15", last, printed(m)),
        repair="the factors for τ and t₀ outside the products",
        note="No bracket shows where the products end, but the logarithm that follows takes these "
        "factors as inside. The second product needs f₂ and F₂, which may be the scan's doing.",
    )


def _log_likelihood(last: sp.Expr) -> judge.Evidence:
    def printed(last: sp.Expr) -> str:
        return f"""
            Σ(i, 1, m_u, ln(2*p^2/x[i]^3)) - Σ(i, 1, m_u, «ln((p/x[i])^2)|(p/x[i])^2»)
            + Σ(i, 1, m_u, R[i]*ln([1 - e^⟨((p//x[i])^2)|(-(p//x[i])^2)⟩]))
            + R_τ«*m_u|»*ln([1 - e^⟨((p//τ)^2)|(-(p//τ)^2)⟩])
            + Σ(i, m_u + 1, {last}, ln(2*β*p^2/ψ[i]^3)) - Σ(i, m_u + 1, {last}, (p//ψ[i])^2)
            + Σ(i, m_u + 1, {"m" if last == m else "⟨m|j⟩"}, R[i]*ln([1 - e^(-(p//ψ[i])^2)]))
            + «m_a*|»R_end*ln([1 - e^(-(p//ψ_0)^2)])
        """

    return equation(
        r"\ln L",
        printed(last),
        derived_log_likelihood(last),
        last,
        inherits=_as_for_phc("Equation 16", last, printed(m)),
        repair="(p/x)² for its logarithm, and the units that leave at τ and t₀ counted once,",
        note=f"The scores inherit both slips. {_AT_THE_END}",
    )


def _score_for_scale(last: str, power: str = "") -> str:
    """Return Equation 17 or 21. `last` ends the later sums, and `power` is on a denominator."""
    return f"""
        Σ(i, 1, m_u, «8*p^3/x[i]^6|2/p») - Σ(i, 1, m_u, «2*p^3/x[i]^4|2*p/x[i]^2»)
        + Σ(i, 1, m_u,
            R[i]*e^(-(p//x[i])^2)*(⟨(2*p//x[i])^2|2*p//x[i]^2⟩/(1 - e^(-(p//x[i])^2))))
        + R_τ«*m_u|»*e^(-(p//τ)^2)*((2*p//τ^2)/(1 - e^(-(p//τ)^2)))
        + Σ(i, m_u + 1, {last}, «8*β^3*p^2/ψ[i]^6|2/p») - Σ(i, m_u + 1, {last}, 2*p/ψ[i]^2)
        + Σ(i, m_u + 1, {last},
            e^(-(p//ψ[i])^2)*(2*p//ψ[i]^2)/[1 - e^(-(p//ψ[i])^2)]{power}*R[i])
        + «m_a*|»R_end*(e^(-(p//ψ_0)^2)*(2*p//ψ_0^2)/[1 - e^(-(p//ψ_0)^2)])
    """


def printed_scale_score(last: sp.Expr, *, mended: bool = False, power: int = 1) -> sp.Expr:
    """Return Equation 17 or 21. Our copy of the latter has a denominator to the `power` 2."""
    form = PRINTED.meaning(_score_for_scale("j", f"^{power}"), "mended" if mended else "printed")
    return form.xreplace({j: sp.sympify(last)})


def _scale_score(last: sp.Expr, printed: str) -> judge.Evidence:
    return equation(
        r"\frac{\partial \ln L}{\partial p}",
        printed,
        derived_log_likelihood(last).diff(p),
        last,
        inherits=_as_for_phc("Equation 17", last, _score_for_scale("m")),
        repair="three terms differentiated afresh, such as 2/p for 8p³/x⁶, and without the two "
        "extra multipliers,",
        note=f"The second derivatives build on those terms. {_AT_THE_END}",
    )


@CHECKS.add("Equation 15", "the likelihood under PHC", LIKELIHOOD)
def hybrid_likelihood() -> judge.Evidence:
    return _likelihood(m)


@CHECKS.add("Equation 16", "its logarithm", LIKELIHOOD)
def hybrid_log_likelihood() -> judge.Evidence:
    return _log_likelihood(m)


@CHECKS.add("Equation 17", "the score for p under PHC", SCORES)
def hybrid_scale_score() -> judge.Evidence:
    return _scale_score(m, _score_for_scale("⟨m_u|m⟩"))


@CHECKS.add("Equation 18", "the score for β under PHC", SCORES)
def hybrid_acceleration_score() -> judge.Evidence:
    return judge.lost("Our copy repeats Equation 17 in its place.")


@CHECKS.add("Equation 19", "the likelihood under APHC", LIKELIHOOD)
def adaptive_likelihood() -> judge.Evidence:
    return _likelihood(j)


@CHECKS.add("Equation 20", "its logarithm", LIKELIHOOD)
def adaptive_log_likelihood() -> judge.Evidence:
    return _log_likelihood(j)


@CHECKS.add("Equation 21", "the score for p under APHC", SCORES)
def adaptive_scale_score() -> judge.Evidence:
    return _scale_score(j, _score_for_scale("j", "⟨^2|⟩"))


def _withdrawal(time: str, age: str) -> str:
    power = f"-(⟨p//τ + β*({time} - τ)|p//{age}⟩)^2"
    return f"(({time} - τ)*e^({power})*{age}^-3/(1 - ⟨e^(-e^({power}))|e^({power})⟩))"


_SCORE_FOR_ACCELERATION = f"""
    Σ(i, m_u + 1, j, «2*p^2*|»[1/β - 3*(x[i] - τ)/ψ[i]])
    + Σ(i, m_u + 1, j,
        «|(x[i] - τ)*»⟨(2*p^2*ψ[i]^-3/(1 - e^(-(p//τ + β*(x[i] - τ))^2)))|2*p^2*ψ[i]^-3⟩)
    «+|-» Σ(i, m_u + 1, j, «|2*»R[i]*p^2*{_withdrawal("x[i]", "ψ[i]")})
    «+ m_a|- 2*p^2»*R_end*{_withdrawal("t_0", "ψ_0")}
"""
MENDED_ACCELERATION_SCORE = PRINTED.meaning(_SCORE_FOR_ACCELERATION, "mended")


@CHECKS.add("Equation 22", "the score for β under APHC", SCORES)
def adaptive_acceleration_score() -> judge.Evidence:
    return equation(
        r"\frac{\partial \ln L}{\partial \beta}",
        _SCORE_FOR_ACCELERATION,
        derived_log_likelihood(j).diff(beta),
        j,
        repair="a factor changed in each of its four terms",
        note="The second derivative carries these slips on.",
    )

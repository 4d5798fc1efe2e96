"""Equations 23 to 25 as printed, and the unnumbered second derivatives that lie between them."""

from dataclasses import replace
from functools import partial

import numpy as np
import sympy as sp
from scipy.stats import norm

from sspalt_lib.papers import judge
from sspalt_lib.papers.alam.lifetimes import PRINTED
from sspalt_lib.papers.alam.likelihood import equation, printed_scale_score
from sspalt_lib.papers.alam.settings import (
    PARAMETERS,
    REPLICATIONS,
    RULES,
    Setting,
    study,
    variances,
)
from sspalt_lib.papers.alam.symbols import R, R_end, R_tau, beta, derived_log_likelihood, i, j, m, p
from sspalt_lib.papers.judge.agreement import STANDARD_ERRORS, Computed
from sspalt_lib.papers.judge.limits import Wald
from sspalt_lib.papers.paper import Checks

CHECKS = Checks()
SECTION = "Information and intervals"
LAST_FAILURE = {"PHC": m, "APHC": j}
ENTRIES = {"pp": (p, p), "pβ": (p, beta), "ββ": (beta, beta)}


def _failure_terms(entry: str, last: sp.Expr) -> str:
    """Return the terms for failures of a printed second derivative; they are clear in our copy."""
    late = f"i, m_u + 1, {last}"
    return {
        "pp": f"""«-Σ(i, 1, m_u, 24*p^2/x[i]^6)|Σ(i, 1, m_u, 2/p^2)»
            + Σ(i, 1, m_u, «6*p^2/x[i]^4|2/x[i]^2»)
            «-|+» Σ({late}, «16*β^3*p/ψ[i]^6|2/p^2») + Σ({late}, 2/ψ[i]^2)""",
        "pβ": f"""«-Σ({late}, 8*p^2*β^3*ψ[i]^-6*[3/β - 3*(x[i] - τ)/ψ[i]]) +|-»
            Σ({late}, 4*p*ψ[i]^-3*(x[i] - τ))""",
        "ββ": f"""-Σ({late}, «2*p^2*|»[-(1/β^2) «-|+» 3*(x[i] - τ)^2/ψ[i]^2])
            + Σ({late}, 6*p^2*ψ[i]^-4*(x[i] - τ)«|^2»)""",
    }[entry]


def printed_information(entry: str, last: sp.Expr) -> sp.Expr:
    """Return those terms in SymPy."""
    return PRINTED.meaning(_failure_terms(entry, last), "printed")


def _from_the_printed_score(entry: str, last: sp.Expr) -> tuple[list[str], sp.Expr] | None:
    """Only the entry for p is exactly the derivative of a printed score."""
    if (entry, last) == ("pβ", j):
        return ["Equation for I_pβ, PHC"], printed_information(entry, m).xreplace({m: j})
    score = printed_scale_score(last).xreplace({R[i]: 0, R_tau: 0, R_end: 0})
    return (["Equation 17"], -score.diff(p)) if entry == "pp" else None


def _information(entry: str, rule: str) -> judge.Evidence:
    if (entry, rule) == ("ββ", "PHC"):
        return judge.lost("Our copy has the mixed derivative twice, and lacks this one.")
    last, (first, second) = LAST_FAILURE[rule], ENTRIES[entry]
    only_failures = derived_log_likelihood(last).xreplace({R[i]: 0, R_tau: 0, R_end: 0})
    failures = equation(
        rf"I_{{{sp.latex(first)} {sp.latex(second)}}} \text{{, from failures}}",
        _failure_terms(entry, last),
        -only_failures.diff(first, second),
        last,
        inherits=_from_the_printed_score(entry, last),
        repair="each term differentiated afresh",
        note=f"It carries on the slips of the score{'' if entry == 'pp' else ', and adds others'}.",
    )
    withdrawals = judge.lost("The scan has jumbled the terms for withdrawals.")
    both = judge.parts({"Failures": failures, "Withdrawals": withdrawals})
    return replace(both, explanation=f"{failures.explanation} We judge the terms for failures.")


@CHECKS.add("Equation 23", "the estimates are normal in large samples", SECTION)
def large_samples() -> judge.Evidence:
    def fits(setting: Setting, name: str, quantile: float) -> bool:
        errors = study(setting).estimates[name] - setting.truth[name]
        below = errors / np.sqrt(variances(setting)[name]) < norm.ppf(quantile)
        seen = Computed.share(below.mean(), REPLICATIONS)
        return abs(seen.value - quantile) <= STANDARD_ERRORS * seen.error

    large = [Setting(1.6, 1.5, 4, 600, 400, "I", rule) for rule in RULES]
    claim = judge.claim(
        [fits(s, name, q) for s in large for name in PARAMETERS.values() for q in (0.1, 0.5, 0.9)],
        ground="simulated",
        note="We compare three quantiles of each estimate with the normal law's, in tests of "
        f"{large[0].n} units with many failures in both steps.",
    )
    notation = PRINTED.extended(latex={"normal": r"N(0, I^{-1}(p, \beta))"})
    return notation.illustrate(claim, r"(\hat p - p, \hat\beta - \beta) \to", "normal")


def _limits() -> judge.Evidence:
    wald = Wald("p", "β", z=r"Z_{\alpha/2}")
    for_p, for_beta = "pm(p_hat, z*sqrt(inverse[1, 1]))", "pm(⟨p_hat|β_hat⟩, z*sqrt(inverse[2, 2]))"
    repair = "its centre at the estimate of β, and not of p,"
    return judge.parts(
        {
            "For p": wald.notation.equation("", for_p, wald.limits("p")),
            "For β": wald.notation.equation("", for_beta, wald.limits("β"), repair=repair),
        }
    )


for number, rule in enumerate(RULES, start=24):
    for entry in ENTRIES:
        label, subject = f"Equation for I_{entry}, {rule}", "an entry of the information matrix"
        CHECKS.add(label, subject, SECTION)(partial(_information, entry, rule))
    CHECKS.add(f"Equation {number}", f"Wald limits under {rule}", SECTION)(_limits)

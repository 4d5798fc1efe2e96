"""The unnumbered formulas after Equation 12: the information and the limits."""

import sympy as sp

from sspalt_lib.papers import judge
from sspalt_lib.papers.judge.limits import Wald
from sspalt_lib.papers.pandey.likelihood import LOG_LIKELIHOOD, PRINTED, derived_log_likelihood
from sspalt_lib.papers.pandey.symbols import J, T, epsilon, zeta
from sspalt_lib.papers.paper import Checks

CHECKS = Checks()


@CHECKS.add("Equation for I", "the information matrix")
def information() -> judge.Evidence:
    # Entries that are equal in every sample have equal means, so E can be left out of both sides.
    notation = PRINTED.extended({"E": sp.sympify}, {"lnL": r"\ln L"}, [f"lnL = {LOG_LIKELIHOOD}"])
    printed = """matrix((-E(diff(lnL, ζ, ζ)), -E(diff(lnL, ζ, ε))),
                        (-E(diff(lnL, ζ, ε)), -E(diff(lnL, ε, ε))))"""
    derived = -sp.hessian(derived_log_likelihood(J, T), (zeta, epsilon))
    note = (
        "It is the mean of the derived observed information. The paper writes out no entry, and "
        "does not say how it took the means."
    )
    return notation.equation(r"I(\zeta, \epsilon)", printed, derived, note=note)


@CHECKS.add("Equation for the limits", "the Wald limits for ζ and ε")
def limits() -> judge.Evidence:
    wald = Wald("ζ", "ε", z=r"z_{\kappa/2}")
    return wald.judged("The variances are on the diagonal of the inverse of I.")

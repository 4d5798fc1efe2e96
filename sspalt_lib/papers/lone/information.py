"""The second derivatives and the intervals of Section 3.2, as printed."""

from functools import cache, partial

import numpy as np
import pandas as pd
from scipy.stats import norm

from sspalt_lib.fitting.fit import fit
from sspalt_lib.papers import judge
from sspalt_lib.papers.judge.limits import Wald
from sspalt_lib.papers.lone.likelihood import equation
from sspalt_lib.papers.lone.settings import NAMES, SETTINGS, TRUTH
from sspalt_lib.papers.lone.symbols import (
    R_star,
    R_tau,
    all_causes,
    alpha,
    beta,
    for_cause_k,
    lam,
    one_cause,
)
from sspalt_lib.papers.paper import Checks
from sspalt_lib.simulation.samples import simulate

CHECKS = Checks()
SECTION = "The intervals"

a, b = alpha[1], beta[1]


@CHECKS.add("Equation for I_λλ", "the information on λ", SECTION)
def acceleration() -> judge.Evidence:
    derived = -all_causes(counted=True).diff(lam, lam)
    note = "The entry for λ and αₖ is not printed."
    return equation(r"I_{\lambda \lambda}", "(j - n_u)/λ^2", derived, note=note)


@CHECKS.add("Equation for I_λβ", "the information shared by λ and βₖ", SECTION)
def acceleration_and_shape() -> judge.Evidence:
    printed = """
        α[k]^-β[k]*[Σ(i, n_u + 1, j, (1 + R[i])*(t[i]^β[k]*ln(t[i]) - τ^β[k]*ln(τ)))
            + R_end*(T^β[k]*ln(T) - τ^β[k]*ln(τ))]
        - α[k]^-β[k]«|*ln(α[k])»*[Σ(i, n_u + 1, j, (1 + R[i])*(t[i]^β[k] - τ^β[k]))
            + R_end*(T^β[k] - τ^β[k])]
    """
    derived = for_cause_k(-one_cause().diff(lam, b))
    repair = "a factor ln αₖ on the second bracket"
    return equation(r"I_{\lambda \beta_k}", printed, derived, repair=repair)


@CHECKS.add("Equation for I_ββ", "the information on βₖ", SECTION)
def shape() -> judge.Evidence:
    printed = """
        r[k]*β[k]^-2 + α[k]^-β[k]*[Σ(i, 1, n_u, (1 + R[i])*t[i]^β[k]*(ln(t[i]) - ln(α[k]))^2)
            + «R_end|R_τ»*τ^β[k]*(ln(τ) - ln(α[k]))^2]
        + [Σ(i, n_u + 1, j, (1 + R[i])*((1 - λ)*(ln(τ) - ln(α[k]))^2*τ^β[k]
            + λ*t[i]^β[k]*(ln(t[i]) - ln(α[k]))^2))]*α[k]^-β[k]
        + α[k]^-β[k]*R_end*[(1 - λ)*(ln(τ) - ln(α[k]))^2*τ^β[k] + λ*(ln(T) - ln(α[k]))^2*T^β[k]]
    """
    derived = for_cause_k(-one_cause().diff(b, b))
    return equation(
        r"I_{\beta_k \beta_k}",
        printed,
        derived,
        inherits=(["Equation 8"], derived.xreplace({R_tau: R_star})),
        repair="the number withdrawn at τ in place of the first R*",
    )


@CHECKS.add("Equation for I_βα", "the information shared by βₖ and αₖ", SECTION)
def shape_and_scale() -> judge.Evidence:
    printed = """
        r[k]*α[k]^-1 + [(A_1[k] + A_2[k])*ln(α[k]) - (B_1[k] + B_2[k])]*β[k]*α[k]^-(β[k] + 1)
        «|- (A_1[k] + A_2[k])*α[k]^-(β[k] + 1)»
    """
    derived = for_cause_k(-one_cause().diff(b, a))
    repair = "one more term, from the factor βₖ in the score for αₖ,"
    return equation(r"I_{\beta_k \alpha_k}", printed, derived, repair=repair)


@CHECKS.add("Equation for I_αα", "the information on αₖ", SECTION)
def scale() -> judge.Evidence:
    derived = -one_cause().diff(a, a)
    return equation(
        r"I_{\alpha_k \alpha_k}",
        "-«|β[k]*»r[k]*α[k]^-2 + «|β[k]*»(1 + β[k])*α[k]^-(β[k] + 2)*(A_1[k] + A_2[k])",
        for_cause_k(derived),
        inherits=(["Equation 9"], for_cause_k(derived / b)),
        repair="the factor βₖ that was cancelled there",
    )


for _number in (11, 12):
    CHECKS.add(f"Equation {_number}", "cited as an interval", SECTION)(
        partial(
            judge.lost,
            "No equation carries this number in our copy. The intervals that the algorithm "
            "cites as 11 to 13 are numbered 13 to 15.",
        )
    )


@cache
def _interval_lengths() -> pd.DataFrame:
    """Fit one test of 100 units, and measure its 95% intervals by both formulas."""
    setting = SETTINGS[100]
    result = fit(setting.model, simulate(setting.model, TRUTH, setting.scheme("a"), seed=1))
    limits = result.conf_int(method="wald")
    information = np.linalg.inv(result.covariance)
    printed = 2 * norm.ppf(0.975) * np.sqrt(information.diagonal())
    return pd.DataFrame({"printed": printed, "wald": limits["upper"] - limits["lower"]})


def _interval(place: int, example: str) -> judge.Evidence:
    """Compare the limits for λ, βₖ or αₖ, in a model that has those three parameters."""
    wald = Wald("λ", "β", "α", z=r"Z_{\gamma/2}", β_hat=r"\hat\beta_k", α_hat=r"\hat\alpha_k")
    letter, entry = list(wald.estimates)[place - 1], f"[{place}, {place}]"
    printed, ours = _interval_lengths().loc[NAMES[example]]
    text = f"pm({letter}_hat, z*sqrt(«I{entry}|inverse{entry}»))"
    return wald.notation.equation(
        "",
        text,
        wald.limits(letter),
        inherits=None if place == 1 else (["Equation 13"], wald.notation.meaning(text, "printed")),
        repair="the inverse of the information matrix in place of the matrix",
        note=f"The proof and the subscripts are for one cause. In one test of 100 units the "
        f"printed interval for {example} is {printed:.1f} long, and the right one {ours:.1f}.",
    )


CHECKS.add("Equation 13", "the interval for λ", SECTION)(partial(_interval, 1, "λ"))
CHECKS.add("Equation 14", "the interval for βₖ", SECTION)(partial(_interval, 2, "β₁"))
CHECKS.add("Equation 15", "the interval for αₖ", SECTION)(partial(_interval, 3, "α₁"))

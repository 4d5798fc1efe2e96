"""Equations 13 to 19 as printed, and the unnumbered ones among them: the expected duration.

The formulas only use the letter γ, so each is given the true numbers at risk.
"""

from functools import partial

import sympy as sp
from sympy import Integral, Sum, oo

from sspalt_lib.papers import judge
from sspalt_lib.papers.pandey.likelihood import PRINTED
from sspalt_lib.papers.pandey.symbols import DERIVED, R, T, a, c, gamma, i, j, k, m, n, t, tau
from sspalt_lib.papers.paper import Checks

CHECKS = Checks()
add = partial(CHECKS.add, section="The closed forms")


def outlasts(failure: sp.Expr, step: int, time: sp.Expr = t) -> sp.Expr:
    """Return the chance that this failure comes after `time`, which falls in `step`.

    In cumulative hazard its time is a sum of independent exponentials, with rates γ.
    """
    level = DERIVED.survival(step).subs(t, time)
    return c[failure - 1] * Sum(a[i, failure] / gamma[i] * level ** gamma[i], (i, 1, failure))


def density(step: int, failure: sp.Expr) -> sp.Expr:
    """Return the density of the time of this failure."""
    terms = a[i, failure] * DERIVED.survival(step) ** (gamma[i] - 1)
    return c[failure - 1] * DERIVED.density(step) * Sum(terms, (i, 1, failure))


def derived_duration() -> sp.Expr:
    """Integrate the chance that the test is still running: until T for X_m, then for X_k."""
    return _until_the_limit() + Integral(outlasts(k, 2), (t, T, oo))


def _until_the_limit() -> sp.Expr:
    return Integral(outlasts(m, 1), (t, 0, tau)) + Integral(outlasts(m, 2), (t, tau, T))


def _between(step: int) -> sp.Expr:
    """Return the chance that failure j falls in `step`, and that the units left all outlast T."""
    powers = a[i, j] * DERIVED.survival(step) ** (gamma[i] - 1 - gamma[j + 1])
    spared = DERIVED.survival(2).subs(t, T) ** gamma[j + 1]
    chance = c[j - 1] * spared * DERIVED.density(step) * Sum(powers, (i, 1, j))
    return Integral(chance, (t, 0, tau) if step == 1 else (t, tau, T))


def _mean(failure: sp.Expr, step: int, start: sp.Expr, end: sp.Expr) -> sp.Expr:
    return Integral(t * density(step, failure), (t, start, end))


def _next_failure(law: int, step: int, time: sp.Expr) -> sp.Expr:
    """Return the chance of another failure by `time`, under `law`, after one at t in `step`."""
    return 1 - (DERIVED.survival(law).subs(t, time) / DERIVED.survival(step)) ** gamma[j + 1]


NOTATION = PRINTED.extended(
    {
        "r": sp.Symbol("r", integer=True),
        "lower": sp.lowergamma,
        "Γ": sp.uppergamma,
        "f_X": density,
        "F_1": partial(_next_failure, 1, 1),
        "F_2": partial(_next_failure, 2, 2),
        "F_across": partial(_next_failure, 2, 1),
        "after": lambda failure: outlasts(failure, 2, T),
        "before": lambda failure: 1 - outlasts(failure, 2, T),
        "between": lambda first, last: outlasts(last, 2, T) - outlasts(first, 2, T),
        "mean_m": (_mean(m, 1, 0, tau) + _mean(m, 2, tau, T)) / (1 - outlasts(m, 2, T)),
        "mean_k": _mean(k, 2, T, oo) / outlasts(k, 2, T),
    },
    {
        "r": "i'",
        "lower": r"\gamma",
        "f_X": "f^{#1}_{X_{#2}}(x)",
        "F_1": r"F^1_{X_{j+1}}(#1 \mid x)",
        "F_2": r"F^2_{X_{j+1}}(#1 \mid x)",
        "F_across": r"F_{X_{j+1}}(#1 \mid x)",
        "after": r"\Pr[X_{#1} > T]",
        "before": r"\Pr[X_{#1} < T]",
        "between": r"\Pr[X_{#1} < T < X_{#2}]",
        "mean_m": r"E(X_m \mid X_m < T)",
        "mean_k": r"E(X_k \mid T < X_k)",
        "τ1": r"\tau'",
        "a1": "a'",
        "b1": "b'",
        "a2": "a''",
        "b2": "b''",
        **{name: rf"\mathbb{{{name}}}" for name in "ABXYZ"},
    },
    [
        "τ1 = τ + ζ*(T - τ)",
        "p = τ - ζ^-1*τ",
        "a2 = ε*τ1*γ[i]",
        "b2 = ε*τ*γ[i]",
    ],
)
equation = NOTATION.equation

# The number at risk after failure j, and then the same taken from γᵢ, without and with 1 more.
_LEFT = "«γ[j] + 1|γ[j + 1]»"
_GONE = "γ[i] - «γ[j] - 1|γ[j + 1]»"
_OTHERS = "γ[i] - «γ[j] - 2|γ[j + 1] - 1»"
# Our copy has lost the lower half of most binomial coefficients.
_CHOOSE = f"⟨({_OTHERS})|binomial({_OTHERS}, r)⟩"
_BOUNDS = [f"a1 = τ*ε*({_GONE})", f"b1 = ε*τ1*({_GONE})"]


def _chance(spared_until: str, integral: str) -> str:
    """Return the shape that 𝔸 and 𝔹 share. `integral` has {} for the power in a gamma function."""
    terms = (f"(1/(ε*({_GONE})))^({x})*{integral.format(x)}" for x in ("r + 1", "r + 2"))
    return f"""c[j - 1]*Σ(i, 1, j, a[i, j]*(ε^2/(1 + ε))
        *((1 + ε*{spared_until}/(1 + ε))*e^(-ε*{spared_until}))^({_LEFT})
        *Σ(r, 0, {_OTHERS}, (ε/(1 + ε))^r*{_CHOOSE}*[{" + ".join(terms)}]))"""


def _expansion(failure: str, bracket: str, choose: str = "binomial(γ[i] - 1, r)") -> str:
    return f"""ε*c[{failure} - 1]*Σ(i, 1, {failure}, a[i, {failure}]
        *Σ(r, 0, γ[i] - 1, (ε/(1 + ε))^(r + 1)*{choose}*[{bracket}]))"""


PART_A = _chance("«τ|τ1»", f"lower({{}}, ε*τ*({_GONE}))")
PART_B = _chance("τ1", "[lower({0}, b1) - lower({0}, a1)]")
MEAN_BEFORE = _expansion(
    "m",
    "1/(ε*γ[i])^(r + 2)*lower(r + 2, ε*γ[i]*τ) + 1/(ε*γ[i])^(r + 3)*lower(r + 3, ε*γ[i]*τ)",
)
MEAN_AFTER = _expansion(
    "m",
    """p*(1/(ε*γ[i])^(r + 1))*(lower(r + 1, a2) - lower(r + 1, b2))
    + (ζ^-1 + p)*(1/(ε*γ[i])^(r + 2))*(lower(r + 2, a2) - lower(r + 2, b2))
    + ζ^-1*(1/(ε*γ[i])^(r + 3))*(lower(r + 3, a2) - lower(r + 3, b2))""",
)
MEAN_BEYOND = _expansion(
    "k",
    """p⟨*ζ^-1|⟩*(1/(ε*γ[i])^(r + ⟨3|1⟩))*Γ(r + 1, ε*τ1*γ[i])
    + (ζ^-1 + p)*(1/(ε*γ[i])^(r + 2))*Γ(r + 2, ε*τ1*γ[i])
    + ζ^-1*(1/(ε*γ[i])^(r + 3))*Γ(r + ⟨1|3⟩, ε*τ1*γ[i])""",
    "⟨(γ[i] - 1)|binomial(γ[i] - 1, r)⟩",
)


@add("Equation 13", "the expected duration, case by case")
def by_cases() -> judge.Evidence:
    printed = "T*Σ(j, k, m - 1, between(j, j + 1)) + mean_m*before(m) + mean_k*after(k)"
    return equation(r"E(\mathrm{TTT})", printed, derived_duration())


@add("Equation 14", "the chance of exactly j failures by T")
def exactly_j() -> judge.Evidence:
    def reading(in_first_integral: str) -> judge.Evidence:
        return equation(
            r"\Pr[X_j < T < X_{j+1}]",
            f"""integral(t, 0, τ, (1 - «F_1({in_first_integral})|F_across(T)»)*f_X(1, j))
            + integral(t, τ, T, (1 - F_2(T))*f_X(2, j))""",
            outlasts(j + 1, 2, T) - outlasts(j, 2, T),
            repair="the distribution on test, which changes at τ, in place of F¹",
        )

    note = (
        "After a failure before τ the other units must outlast T, partly at the raised stress, "
        "which F¹ alone cannot describe. Equation 15 takes T_L to be τ."
    )
    found = {"T_L = τ in the first integral": reading("τ"), "T_L = T in both": reading("T")}
    return judge.readings(found, "what the time T_L in its integrals is", note)


@add("Equation 15", "the part 𝔸 of that chance, before τ")
def part_a() -> judge.Evidence:
    return equation(
        r"\mathbb{A}",
        PART_A,
        _between(1),
        repair="γⱼ₊₁ for γⱼ + 1 throughout, and the other units outlasting T and not just τ,",
        note="Our copy has lost its first factor, which the formula for ETTT repeats.",
    )


@add("Equation 16", "the part 𝔹 of that chance, after τ")
def part_b() -> judge.Evidence:
    corrected = NOTATION.meaning(PART_B, defining=_BOUNDS)
    return equation(
        r"\mathbb{B}",
        PART_B,
        _between(2),
        defining=_BOUNDS,
        inherits=(["Equation 15"], corrected.xreplace({gamma[j + 1]: gamma[j] + 1})),
        repair="γⱼ₊₁ for γⱼ + 1 throughout",
    )


@add("Equation 17", "the densities of the k-th and m-th failure, given the case")
def conditional_densities() -> judge.Evidence:
    def in_case_three(step: int) -> judge.Evidence:
        reached = (1 - outlasts(m, step)) / (1 - outlasts(m, 2, T))
        return equation(r"f_{X_m}(x \mid X_m < T)", f"f_X({step}, m)/before(m)", reached.diff(t))

    reached = 1 - outlasts(k, 2) / outlasts(k, 2, T)
    return judge.parts(
        {
            "Case I": equation(r"f_{X_k}(x \mid X_k > T)", "f_X(2, k)/after(k)", reached.diff(t)),
            "Case III, before τ": in_case_three(1),
            "Case III, after τ": in_case_three(2),
        }
    )


@add("Equation 18", "the mean duration in Case III, with its two closed forms")
def mean_in_case_three() -> judge.Evidence:
    by_parts = (_until_the_limit() - T * outlasts(m, 2, T)) / (1 - outlasts(m, 2, T))
    printed = "(integral(t, 0, τ, t*f_X(1, m)) + integral(t, τ, T, t*f_X(2, m)))/before(m)"
    note = "One power is printed just outside the sum over its own index; we read it as inside."
    return judge.parts(
        {
            "The mean": equation(r"E(X_m \mid X_m < T)", printed, by_parts),
            "Its first integral": equation(r"\mathbb{X}", MEAN_BEFORE, _mean(m, 1, 0, tau)),
            "Its second": equation(r"\mathbb{Y}", MEAN_AFTER, _mean(m, 2, tau, T), note=note),
        }
    )


@add("Equation 19", "the mean duration in Case I")
def mean_in_case_one() -> judge.Evidence:
    by_parts = T + Integral(outlasts(k, 2), (t, T, oo)) / outlasts(k, 2, T)
    return equation(r"E(X_k \mid X_k > T)", "integral(t, T, oo, t*f_X(2, k)/after(k))", by_parts)


@add("Equation after 19", "the closed form of that mean")
def closed_form_in_case_one() -> judge.Evidence:
    return judge.lost("The line is missing from our copy. The formula for ETTT repeats it.")


@add("Equation for γⱼ", "the number at risk before failure j")
def at_risk() -> judge.Evidence:
    return equation(
        r"\gamma_j",
        "«n|m» - j + 1 + Σ(i, j, m, R[i])",
        n - (j - 1) - Sum(R[i], (i, 1, j - 1)),
        repair="m for n",
        note="The simulation algorithm has the same slip.",
    )


@add("Equation for ETTT", "the expected duration in closed form")
def closed_form() -> judge.Evidence:
    parts = {"A": PART_A, "B": PART_B, "X": MEAN_BEFORE, "Y": MEAN_AFTER, "Z": MEAN_BEYOND}
    printed = "T*Σ(j, k, m - 1, A + B) + X + Y + Z"
    defining = [*(f"{name} = {text}" for name, text in parts.items()), *_BOUNDS]
    return equation(
        r"\mathrm{ETTT}",
        printed,
        derived_duration(),
        defining=defining,
        inherits=(["Equation 15"], NOTATION.meaning(printed, "mended", defining)),
        repair="𝔸 and 𝔹 corrected",
        note="The paper writes its five parts out in one formula; we give them one by one.",
    )

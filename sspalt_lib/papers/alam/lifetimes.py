"""Equations 1 to 6 as printed: the distribution, and what raising the stress does to it."""

import sympy as sp

from sspalt_lib.papers import judge
from sspalt_lib.papers.alam.symbols import DERIVED, NOTATION, t, tau
from sspalt_lib.papers.paper import Checks

CHECKS = Checks()
SECTION = "The model"

DENSITY, DISTRIBUTION = "2*p^2/t^3*e^(-(p//t)^2)", "e^(-(p//t)^2)"
DENSITY_AFTER = "2*β*p^2/(τ + β*(t - τ))⟨|^3⟩*e^(-(⟨p//τ + β*(t - τ)|p//(τ + β*(t - τ))⟩)^2)"
PRINTED = NOTATION.extended(
    letters=[
        f"f_1(t) = {DENSITY}",
        f"F_1(t) = {DISTRIBUTION}",
        f"f_2(t) = {DENSITY_AFTER}",
        "F_2(t) = F_1(τ + β*(t - τ))",
    ]
)
equation = PRINTED.extended(
    {"T": t}, at=lambda rng: {tau: rng.uniform(0.5, 0.9), t: rng.uniform(1, 2)}
).equation


@CHECKS.add("Equation 1", "the inverse Rayleigh density", SECTION)
def density() -> judge.Evidence:
    note = "The paper calls p a shape parameter; it acts as a scale."
    return equation("f(x)", DENSITY, DERIVED.density(1), note=note)


@CHECKS.add("Equation 2", "its distribution function", SECTION)
def distribution() -> judge.Evidence:
    return equation("F(x)", DISTRIBUTION, 1 - DERIVED.survival(1))


@CHECKS.add("Equation 3", "its survival function", SECTION)
def survival() -> judge.Evidence:
    return equation("S(x)", "1 - e^(-(p//t)^2)", DERIVED.survival(1))


@CHECKS.add("Equation 4", "the density on test, step by step", SECTION)
def density_on_test() -> judge.Evidence:
    derived = sp.Piecewise((DERIVED.density(1), t <= tau), (DERIVED.density(2), True))
    return equation("f(x)", "cases((0, t <= 0), (f_1(t), 0 < t <= τ), (f_2(t), t > τ))", derived)


@CHECKS.add("Equation 5", "the density after the change", SECTION)
def density_after() -> judge.Evidence:
    repair = "a cube and a pair of brackets, both of which Equation 16 has,"
    return equation("f_2(x)", DENSITY_AFTER, DERIVED.density(2), given=[t > tau], repair=repair)


@CHECKS.add("Equation 6", "the life on test of a unit that would last until T in use", SECTION)
def tampered_life() -> judge.Evidence:
    def reached(life: sp.Piecewise) -> sp.Expr:
        steps = enumerate(life.args, start=1)
        return sp.Piecewise(*((DERIVED.survival(n).subs(t, x), when) for n, (x, when) in steps))

    note = "A unit on test is as likely to reach X as one in use is to reach T."
    printed = "cases((T, T <= τ), (τ + β^-1*(T - τ), T > τ))"
    return equation("X", printed, DERIVED.survival(1), through=reached, note=note)

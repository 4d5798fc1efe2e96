"""Single formulas, as an author would write them."""

import pytest
import sympy as sp

from sspalt_lib.symbolic.writing.printer import latex
from sspalt_lib.symbolic.writing.tidying import has_nested_fraction, tidy

t, tau, beta, theta, z = sp.symbols("t tau beta theta z", positive=True)
tau_1, tau_2, beta_1, beta_2 = sp.symbols("tau_1 tau_2 beta_1 beta_2", positive=True)
i, n, R = sp.symbols("i n R", integer=True)
x = sp.IndexedBase("x")


@pytest.mark.parametrize(
    ("formula", "written"),
    [
        (tau + beta * (t - tau), r"\tau + \beta (t - \tau)"),
        (
            beta_2 * (t - tau_2) + beta_1 * (tau_2 - tau_1) + tau_1,
            r"\tau_{1} + \beta_{1} (\tau_{2} - \tau_{1}) + \beta_{2} (t - \tau_{2})",
        ),
        (sp.log(1 + t) * R * 2, r"2 R \ln(1 + t)"),
        (sp.log(t) ** 2, r"\ln^{2} t"),
        (z / (sp.exp(z) - 1), r"\frac{z}{e^{z} - 1}"),
        (beta * (t / theta) ** beta / t, r"\frac{\beta (t/\theta)^{\beta}}{t}"),
        (sp.exp(-t / (2 * theta)), r"e^{- t/(2 \theta)}"),
        (1 / (1 + 1 / t), r"\frac{1}{1 + 1/t}"),
        (t * (-1 - z), r"- t (1 + z)"),
        (
            sp.Sum(x[i] - tau, (i, n + 1, R)) / theta,
            r"\frac{1}{\theta} \sum_{i=n + 1}^{R} (x_{i} - \tau)",
        ),
        (sp.Symbol("lam") * sp.Symbol("shape_seal"), r"\lambda \, \mathrm{shape}_{\mathrm{seal}}"),
        (sp.Symbol("R_j^*"), r"R^{*}_{j}"),
        (sp.Mul(2, 3**t), r"2 \cdot 3^{t}"),
        (sp.Rational(-1, 2) ** t, r"(- 1/2)^{t}"),
    ],
)
def test_a_formula_is_written_as_by_hand(formula, written):
    assert latex(formula).replace(r"\left", "").replace(r"\right", "") == written


@pytest.mark.parametrize(
    "formula",
    [
        beta**2 * (t + 1) / ((beta + 1) * (beta * t / (beta + 1) + 1)),
        sp.log(1 / (1 + t / theta)) + (1 / t + 1) / z,
        sp.exp(-t) / (1 - sp.exp(-t) / theta) * sp.sqrt(1 + t / z),
    ],
)
def test_tidying_clears_nested_fractions_and_keeps_the_value(formula):
    assert has_nested_fraction(formula) and not has_nested_fraction(tidy(formula))
    point = {t: 0.7, beta: 1.3, theta: 2.9, z: 0.4}
    assert float(tidy(formula).subs(point)) == pytest.approx(float(formula.subs(point)))

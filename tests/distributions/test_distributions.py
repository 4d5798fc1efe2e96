import mpmath
import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose

import sspalt_lib as ss
from sspalt_lib.distributions.families import built_in
from tests.reference import FAMILIES, KINDS, stress_model

each_family = pytest.mark.parametrize("name", FAMILIES)


def test_every_built_in_family_is_tested():
    assert set(built_in()) <= {family for family, *_ in FAMILIES.values()}


@each_family
def test_curves_agree_with_scipy(name):
    family, params, scipy_version = FAMILIES[name]
    life, law, t = ss.Lifetime(family, params), scipy_version(*params.values()), [0.3, 1, 4, 7]
    assert_allclose(life.survival(t), np.exp(law.logsf(t)), rtol=1e-11)
    assert_allclose(life.cdf(t), -np.expm1(law.logsf(t)), rtol=1e-7)
    assert_allclose(life.density(t), np.exp(law.logpdf(t)), rtol=1e-11)
    assert life.survival(0) == 1


@each_family
@pytest.mark.parametrize("t", [1e-30, 1e-6, 0.06, 60, 900, 1e7, 1e30])
def test_both_tails_agree_with_the_formula_in_400_digits(name, t):
    family, params, _ = FAMILIES[name]
    if (name, t) in {("gompertz", 1e7), ("gompertz", 1e30)} or ("gamma" in name and t > 900):
        # Beyond these the hazard overflows, or the reference formula itself cancels.
        t = 400
    derived = ss.derive(family)
    arguments = [derived.symbols[each] for each in ("time", *params)]
    exact = sp.lambdify(arguments, [derived.cumulative_hazard(), derived.hazard()], "mpmath")
    with mpmath.workdps(500):
        level, hazard = map(float, exact(*map(mpmath.mpf, (t, *params.values()))))
    life = ss.Lifetime(family, params)
    assert_allclose([life.cumulative_hazard(t), life.hazard(t)], [level, hazard], 1e-9, 1e-300)


def test_a_failure_far_in_the_lower_tail_has_a_finite_log_density():
    value = ss.log_likelihood(ss.InverseRayleigh(), {"scale": 1}, ss.LifeData([1e-3], [True]))
    assert value == pytest.approx(np.log(2e9) - 1e6, rel=1e-14)


@each_family
@pytest.mark.parametrize("kind", KINDS)
def test_quantiles_invert_the_distribution_function(name, kind):
    family, params, _ = FAMILIES[name]
    model, stress = stress_model(kind, family)
    life, p = ss.Lifetime(model, params | stress), np.array([1e-40, 1e-9, 0.2, 0.5, 0.9, 1 - 1e-12])
    assert_allclose(life.cumulative_hazard(life.quantile(p)), -np.log1p(-p), rtol=1e-9)
    assert life.quantile(0) == 0


def test_a_subclass_with_its_own_survival_does_not_inherit_the_inverse():
    class Squared(ss.Exponential):
        def survival(self, t, scale):
            return sp.exp(-((t / scale) ** 2))

    assert ss.Lifetime(Squared(), {"scale": 1}).quantile(0.5) == pytest.approx(np.log(2) ** 0.5)


def declared(survival, names=("a",)):
    return type("Mine", (ss.Distribution,), {"parameters": names, "survival": survival})()


@pytest.mark.parametrize(
    ("lives", "message"),
    [
        (ss.Weibull, "with its brackets"),
        ("weibull", "Expected a distribution"),
        (ss.Distribution(), "must list its parameters"),
        (declared(lambda self, t, a: sp.exp(-a * t), "a"), "with its comma"),
        (declared(lambda self, t, a: np.exp(-a * t)), "use sympy.exp"),
        (declared(lambda self, t: sp.exp(-t)), r"must take \(self, t, a\)"),
        (declared(lambda self, t, a: 1 - sp.exp(-a * t)), "return 1 - F"),
        (
            declared(lambda self, t, a: sp.exp(-a * t * sp.Symbol("b"))),
            "not among its parameters: b",
        ),
        (declared(lambda self, t, a: sp.Function("f")(a * t)), "cannot evaluate"),
    ],
)
def test_a_faulty_declaration_is_explained(lives, message):
    with pytest.raises(ss.DataError, match=message):
        ss.fit(lives, ss.LifeData([1, 2, 3], [1, 1, 1]))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("survival", "truth"),
    [
        (lambda self, t, a, b: 1 - (1 - sp.exp(-b * t)) ** a, (2.5, 0.004)),
        (lambda self, t, a, b: 1 / (1 + (t / b) ** a), (3, 5000)),
        (lambda self, t, a, b: sp.exp(-a * t - b * t**2 / 2), (0.3, 0.8)),
        (lambda self, t, a, b: sp.exp(a * (1 - sp.exp(t**b))), (0.1, 0.5)),
        (lambda self, t, a, b: (1 + b * t**a / (1 + b)) * sp.exp(-b * t**a), (1.5, 0.2)),
        (lambda self, t, a, b: sp.exp(1 - (1 + b * t) ** a), (0.5, 30)),
        (lambda self, t, a, b: 1 - 2 / sp.pi * sp.atan((t / b) ** a), (2, 40)),
        (lambda self, t, a, b: (1 - sp.erf((sp.sqrt(t / b) - sp.sqrt(b / t)) / a)) / 2, (0.7, 300)),
        (lambda self, t, a, b: sp.uppergamma(a, b * t) / sp.gamma(a), (0.6, 1e-3)),
    ],
)
def test_distributions_from_the_literature_work_without_any_hint(survival, truth):
    truth = dict(zip("ab", truth))
    lives = declared(survival, ("a", "b"))
    model = ss.TamperedRandomVariable(lives, [ss.Lifetime(lives, truth).quantile(0.5)])
    truth["acceleration"], scheme = 2, ss.TypeII(3000, 2700)
    result = ss.fit(model, ss.simulate(model, truth, scheme, seed=1))
    planned = np.sqrt(np.diag(np.linalg.inv(ss.expected_information(model, truth, scheme))))
    assert (abs(result.params - list(truth.values())) < 4 * planned).all()
    assert_allclose(result.std_errors, planned, rtol=0.35)


def test_a_distribution_whose_attribute_changes_gets_new_kernels():
    class Power(ss.Distribution):
        parameters = ("scale",)

        def survival(self, t, scale):
            return sp.exp(-((t / scale) ** self.power))

    family = Power()
    for power in (1, 2, 1):
        family.power = power
        assert ss.Lifetime(family, {"scale": 1}).cumulative_hazard(3) == pytest.approx(3**power)

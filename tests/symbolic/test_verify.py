import random

import pytest
import sympy as sp
from sympy import (
    Abs,
    Derivative,
    Integral,
    Max,
    Min,
    Piecewise,
    Product,
    Rational,
    Sum,
    binomial,
    exp,
    factorial,
    log,
    oo,
    sqrt,
)

import sspalt_lib as ss
from sspalt_lib.symbolic.proofs.prover import proves
from sspalt_lib.symbolic.proofs.work import Budget, Unsettled

a, b, t, tau = sp.symbols("a b t tau", positive=True)
u, v = sp.symbols("u v", real=True)
z, w, count = sp.symbols("z w count")
i, j, k = sp.symbols("i j k", integer=True)
m, n = sp.symbols("m n", integer=True, positive=True)
x, y = sp.IndexedBase("x", positive=True), sp.IndexedBase("y", real=True)
R = sp.IndexedBase("R", integer=True, nonnegative=True)
f = sp.Function("f")
ALL = (i, 1, n)
WEIBULL = a / b * (x[i] / b) ** (a - 1) * exp(-((x[i] / b) ** a))
TOTAL = Sum(x[i], ALL)

TRUE = [
    ((a + b) ** 2, a**2 + 2 * a * b + b**2),
    (1 / (z - 1) - 1 / (z + 1), 2 / (z**2 - 1)),
    ((1 + t / b) ** -a, b**a * (t + b) ** -a),
    (log(t**2 + 2 * t + 1), 2 * log(t + 1)),
    (sqrt(a + b) ** 3 / (a + b) + sqrt(8), sqrt(4 * a + 4 * b) / 2 + 4 / sqrt(2)),
    (sp.sin(z) ** 2 + sp.cos(z) ** 2, 1),
    (sp.gamma(a + 2), a * (a + 1) * sp.gamma(a)),
    (binomial(n + 1, k), binomial(n, k) + binomial(n, k - 1)),
    (Max(u, v) + Min(u, v), u + v),
    (Abs(u - v), Max(u, v) - Min(u, v)),
    (Piecewise((t, t < tau), (tau, True)), Piecewise((tau, t > tau), (t, True))),
    (0.5 * t, t / 2),
    (sp.erf(u) + sp.erfc(u), 1),
    (sp.lowergamma(a, t) + sp.uppergamma(a, t), sp.gamma(a)),
    (Sum(Max(x[i], tau) + Min(x[i], tau), ALL), TOTAL + n * tau),
    (Sum(Piecewise((x[i], x[i] < tau), (tau, True)), ALL), Sum(Min(x[i], tau), ALL)),
    (Sum(a * x[i] + b, ALL), a * Sum(x[j], (j, 1, n)) + n * b),
    (Sum(x[i], (i, 1, m)) + Sum(x[i], (i, m + 1, n)), TOTAL),
    (Sum(x[i + 1], (i, 0, n - 1)), TOTAL),
    (Sum(x[i] / (1 + x[i]), ALL), n - Sum(1 / (1 + x[i]), ALL)),
    (Sum(f(i + 1) - f(i), ALL), f(n + 1) - f(1)),
    (Sum(i**2, (i, 1, count)), count * (count + 1) * (2 * count + 1) / 6),
    (Sum(z**i, (i, 0, n)), (1 - z ** (n + 1)) / (1 - z)),
    (
        Sum((y[i] - Sum(y[j], (j, 1, n)) / n) ** 2, ALL),
        Sum(y[i] ** 2, ALL) - Sum(y[i], ALL) ** 2 / n,
    ),
    (Sum(x[j], (j, 1, i), ALL), Sum((n - i + 1) * x[i], ALL)),
    (Sum(x[i] * y[j], ALL, (j, 1, m)), TOTAL * Sum(y[j], (j, 1, m))),
    (Product(i, ALL), factorial(n)),
    (Product(a * y[i], ALL), a**n * Product(y[i], ALL)),
    (
        Product(x[i] * (1 - exp(-x[i])) ** R[i], ALL),
        exp(Sum(log(x[i]) + R[i] * log(1 - exp(-x[i])), ALL)),
    ),
    (
        log(Product(WEIBULL, ALL)),
        n * log(a) - n * a * log(b) + (a - 1) * Sum(log(x[i]), ALL) - Sum(x[i] ** a, ALL) / b**a,
    ),
    (Derivative(Sum(log(WEIBULL), ALL), b), -n * a / b + a * Sum(x[i] ** a, ALL) / b ** (a + 1)),
    (Integral(a * exp(-a * u), (u, 0, t)), 1 - exp(-a * t)),
    (Integral(u**2 * exp(-a * u), (u, 0, oo)), 2 / a**3),
]
FALSE = [
    (log(z * w), log(z) + log(w)),
    (log(u**2), 2 * log(u)),
    (log(1 / u), -log(u)),
    (log(exp(z)), z),
    (sqrt(z**2), z),
    (sqrt(exp(2 * z)), exp(z)),
    (sqrt(u * v), sqrt(u) * sqrt(v)),
    ((u**2) ** a, u ** (2 * a)),
    ((u * v) ** a, u**a * v**a),
    (Abs(z) ** 2, z**2),
    (Abs(t - tau), t - tau),
    (log((t - tau) ** 2), 2 * log(t - tau)),
    (log(Product(y[i], ALL)), Sum(log(y[i]), ALL)),
    (sqrt(Product(y[i], ALL)), Product(sqrt(y[i]), ALL)),
    (Piecewise((1, t <= tau), (0, True)), Piecewise((1, t < tau), (0, True))),
    (Piecewise((1, sp.Eq(u, 0)), (u, True)), u),
    (Sum(Piecewise((1, y[i] > 0), (0, True)), ALL), n),
    (t * (1 + Rational(1, 10**40)), t),
    (exp(-200 * t), 2 * exp(-200 * t)),
    (0.3333 * t, t / 3),
    (sp.erfc(u), sp.erfc(-u)),
    (sp.lowergamma(a, t), sp.uppergamma(a, t)),
    (Sum(Abs(y[i]), ALL), Abs(Sum(y[i], ALL))),
    (Sum(x[i], (i, 2, n)), TOTAL),
    (Sum(x[i], (i, 1, m)), TOTAL),
    (Sum(x[i], (i, m + 1, n)), Sum(x[i + m], (i, 1, m))),
    (Sum(x[i] * y[i], ALL), TOTAL * Sum(y[i], ALL)),
    (Sum(x[i] * y[j], ALL, (j, 1, n)), n * Sum(x[i] * y[i], ALL)),
    (Sum(R[i] * x[i], ALL), R[i] * TOTAL),
    (Sum(f(i), ALL), n * f(1)),
    (Sum(x[j], (j, 1, i), ALL), Sum((n - i) * x[i], ALL)),
    (Product(a * x[i], ALL), a * Product(x[i], ALL)),
    (Sum(Abs(i), (i, -n, n)), 0),
    (Integral(exp(-a * u), (u, 0, t)), 1 - exp(-a * t)),
]


def written_out(node):
    if isinstance(node, Sum | Product):
        *inner, (index, first, last) = node.limits
        body = node.func(node.function, *inner) if inner else node.function
        terms = (written_out(body.subs(index, place)) for place in range(first, last + 1))
        return (sp.Add if node.func is Sum else sp.Mul)(*terms)
    return node.func(*map(written_out, node.args)) if node.has(Sum, Product) else node


def proved_without_a_search(first, second):
    """A counterexample is tried before any proof, which would hide a fault in the prover."""
    try:
        return proves(sp.sympify(first), sp.sympify(second), [], Budget(30_000))
    except Unsettled:
        return False


@pytest.mark.parametrize(("first", "second"), TRUE, ids=str)
def test_a_true_identity_is_proved(first, second):
    result = ss.verify(first, second)
    assert (result.status, result.difference, bool(result)) == ("proved", 0, True)


@pytest.mark.parametrize(("first", "second"), FALSE, ids=str)
def test_a_false_identity_is_disproved_at_a_point_that_sympy_confirms(first, second):
    assert not proved_without_a_search(first, second)
    result = ss.verify(first, second)
    assert result.status == "disproved" and not result
    for unknown, value in result.witness.items():
        assert sp.check_assumptions(value, unknown)
    symbols = {s: value for s, value in result.witness.items() if s.is_Symbol}

    def at_witness(expression):
        return written_out(expression.subs(symbols)).subs(result.witness).doit()

    gap = at_witness(first - second).n(80)
    assert gap.is_number and gap != 0
    assert abs(at_witness(result.difference).n(80) / gap - 1) < 1e-9


def slips(expression, rng):
    """Yield the expression with one sign, number, limit or letter changed."""
    nodes = list(sp.preorder_traversal(expression))
    swaps = {a: b, b: a, n: m, m: n, t: tau, u: v, z: w, x[i]: x[1]}
    for node in rng.sample(nodes, min(len(nodes), 5)):
        if node in swaps:
            yield expression.xreplace({node: swaps[node]})
        elif node.is_Integer:
            yield expression.xreplace({node: node + 1})
        elif isinstance(node, sp.Mul | sp.Pow | sp.Sum | sp.Product | sp.log | sp.exp):
            yield expression.xreplace({node: -node})


@pytest.mark.slow
def test_no_planted_slip_is_proved():
    rng, caught = random.Random(1), 0
    for first, second in TRUE:
        for slipped in slips(sp.sympify(second), rng):
            status = ss.verify(first, slipped).status
            if status == "disproved":
                caught += 1
                assert not proved_without_a_search(
                    first.doit(deep=False) if isinstance(first, Derivative) else first, slipped
                )
            else:
                # A few changes are harmless. SymPy must then find the same value, at any point.
                gap = (slipped - second).subs({n: 5, m: 2, k: 3, count: 4}).doit()
                point = {
                    s: Rational(rng.randint(11, 99), 37)
                    for s in sp.ordered(gap.atoms(sp.Indexed) or gap.free_symbols)
                }
                assert status == "open" or sp.simplify(gap.subs(point)) == 0, slipped
    assert caught > 60


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (0.1 * t, t / 10),
        (0.1 + 0.2, 0.3),
        (Sum(i, (i, 5, 2)), 0),
        (Sum(i, (i, 5, 2)), -7),
        (Sum(1 / i**2, (i, 1, oo)), sp.pi**2 / 6),
        (Sum(1, (i, 1, n / 2)), n / 2),
        (sp.atan(t) + sp.atan(1 / t), sp.pi / 2),
        (Piecewise((1, t < 10**9), (0, True)), 1),
        (1 / ((t + 1) ** 2 - t**2 - 2 * t - 1),) * 2,
        (oo, oo),
        (sp.nan, sp.nan),
        (sp.O(t), sp.O(t)),
        (Derivative(TOTAL, n), 0),
        (
            (a + b + t + tau + u + v) ** 60,
            (a + b + t + tau + u + v) ** 58 * sp.expand((a + b + t + tau + u + v) ** 2),
        ),
        ((t + 1) ** (10**12), (t + 1) ** (10**12 - 2) * (t**2 + 2 * t + 1)),
    ],
    ids=str,
)
def test_what_is_not_settled_stays_open_and_says_why(first, second):
    result = ss.verify(first, second)
    assert result.status == "open" and result.reason
    assert "Neither a proof" in repr(result)


@pytest.mark.parametrize(
    "expression",
    [
        *(sp.erf(u), sp.erfc(3 * u), sp.lowergamma(a, 9 * t), sp.uppergamma(a, t), sp.loggamma(a)),
        *(u**a, log(u), log(z), z**w, sqrt(z * u), sp.gamma(a), sp.tanh(z), sp.tan(u), Abs(z) ** u),
    ],
    ids=str,
)
def test_the_values_at_a_witness_are_sympys_own(expression):
    for condition in (u < 0, u > 0):
        result = ss.verify(expression, 100 * sp.I, given=condition)
        assert abs(result.values[0] / expression.subs(result.witness).n(30) - 1).n() < 1e-13


@pytest.mark.slow
def test_a_sum_that_sympy_cannot_evaluate_is_no_obstacle_to_an_answer():
    count = sp.Symbol("n", integer=True, nonnegative=True)
    ranges = (j, 0, count + 1), (i, 2, count + 1)
    cases = Product(Piecewise((x[i], sp.Ne(u, 0)), (j, True)), *ranges)
    assert ss.verify(cases, Product(x[i], *ranges)).status in ("open", "disproved")


def test_conditions_are_used_only_where_they_hold_and_are_stated():
    def logs(limits):
        age = tau + b * (x[i] - tau)
        return Sum(log(age**-2), limits), -2 * Sum(log(age), limits)

    late = (i, m + 1, n)
    assert ss.verify(*logs(late)).status == "disproved"
    assert ss.verify(*logs(late), given=x[i] > tau)
    result = ss.verify(*logs(late), given=[(x[i] > tau, late)])
    assert result.conditions == ("x[i] > tau for i = m + 1, ..., n", "m <= n")
    assert ss.verify(*logs(ALL), given=[(x[i] > tau, late)]).status != "proved"
    wrong = ss.verify(Abs(t - tau), tau - t, given=t > tau)
    assert wrong.witness[t] > wrong.witness[tau]
    assert ss.verify(Abs(t - tau), 7, given=[t > tau, t < tau]).status == "open"


def test_the_difference_from_an_untidy_derivative_is_in_lowest_terms():
    score = Sum(log(a**2 * (1 + x[i]) * exp(-a * x[i]) / (1 + a)), ALL).diff(a)
    assert ss.verify(2 * n / a - 1 / (1 + a) - TOTAL, score).difference == (n - 1) / (a + 1)


def test_the_difference_is_the_term_that_differs():
    right = Sum(log(WEIBULL), ALL).diff(b)
    result = ss.verify(-n * a / b + a * Sum(x[i] ** a, ALL) / b ** (a + 1) + TOTAL, right)
    assert result.difference == TOTAL
    assert "x_{i}" in result._repr_html_().replace("{x}", "x") and "x[1] = " in repr(result)


@pytest.mark.parametrize(
    "thing",
    [
        None,
        [t],
        True,
        sp.Eq(t, 1),
        sp.Matrix([t]),
        x,
        sp.sin,
        sp.Symbol("A", commutative=False),
    ],
    ids=repr,
)
def test_anything_but_an_expression_is_refused(thing):
    with pytest.raises(ss.DataError, match="second argument must be a SymPy expression"):
        ss.verify(t, thing)


@pytest.mark.parametrize("given", [[t], t < 0, sp.Eq(t, 0), t == 1, None])
def test_a_condition_must_be_an_inequality_that_can_hold(given):
    with pytest.raises(ss.DataError, match="inequality"):
        ss.verify(t, t, given=given)

"""Formulas pasted as LaTeX or typed as plain text."""

import random
import re

import pytest
import sympy as sp
from sympy import Derivative, Integral, Piecewise, Product, Rational, Sum, exp, log

import sspalt_lib as ss
from sspalt_lib.symbolic.text import read_claim
from sspalt_lib.symbolic.writing.printer import latex

a, b, s, t, T, alpha, beta, zeta, tau = sp.symbols("a b s t T alpha beta zeta tau", positive=True)
lam, eps, rate, t_0, alpha_1 = sp.symbols("lambda varepsilon rate t_0 alpha_1", positive=True)
change = sp.Symbol("change_time_1", positive=True)
i, k, m, n, J, n_u, R_tau, R_star = sp.symbols("i k m n J n_u R_tau R_J^*", integer=True)
x, R, delta = (sp.IndexedBase(name, positive=True) for name in ("x", "R", "delta"))
f = sp.Function("f")
EVERY = (i, 1, n)
KNOWN = [a, b, s, t, T, alpha, beta, zeta, tau, lam, eps, rate, t_0, alpha_1, change, k, m, J]
OTHER_SIDE = sp.Add(*KNOWN, n_u, R_tau, R_star, f(t), Sum(x[i] + R[i] + delta[i, k], EVERY))


def read(text, other=OTHER_SIDE):
    return read_claim([text, other], []).sides[0]


READINGS = [
    (r"m\ln\alpha + \sum_{i=n_u+1}^{J} x_i", m * log(alpha) + Sum(x[i], (i, n_u + 1, J))),
    (r"\tau + \zeta(x_i-\tau)", tau + zeta * (x[i] - tau)),
    (r"\lambda e^{-\lambda t}", lam * exp(-lam * t)),
    (r"$$\frac12 \dfrac{a}{b} \exp\left\{-\epsilon t^2\right\}.$$", a / b / 2 * exp(-eps * t**2)),
    (r"\sum\limits_{i=1}^n (1+R_i)x_i^\alpha - n", Sum((1 + R[i]) * x[i] ** alpha, EVERY) - n),
    (r"\sum x_{i:m:n} + \sum_i x_{(i)}^2", Sum(x[i], EVERY) + Sum(x[i] ** 2, EVERY)),
    (r"\sum_{i=1}^n x_i / \sum_{i=1}^n R_i", Sum(x[i], EVERY) / Sum(R[i], EVERY)),
    (r"\prod_{i=1}^m a x_i \prod_{i=1}^n R_i", Product(a * x[i], (i, 1, m)) * Product(R[i], EVERY)),
    (r"\sum_{i=1}^n \sum_{k=1}^2 \delta_{ik}", Sum(delta[i, k], (k, 1, 2), EVERY)),
    (
        r"\delta_{i1} + \delta_{i,2} + x_{2i} + x_{m+1}",
        delta[i, 1] + delta[i, 2] + x[2 * i] + x[m + 1],
    ),
    (r"R_\tau + R_J^* - R^{\ast}_{J} a + R_i", R_tau + R_star - R_star * a + R[i]),
    (r"\ln^2 t + \ln t^2 + \ln a \ln b", log(t) ** 2 + log(t**2) + log(a) * log(b)),
    (r"\log_{10} t + \ln|a-b| + \ln[1+t]", log(t, 10) + log(abs(a - b)) + log(1 + t)),
    (r"\Gamma(1+1/\alpha)^2 \gamma(a, t)", sp.gamma(1 + 1 / alpha) ** 2 * sp.lowergamma(a, t)),
    (r"\int_0^\infty e^{-s}\,\mathrm{d}s + 1", Integral(exp(-s), (s, 0, sp.oo)) + 1),
    (r"a\int_0^t \int_0^s ab\,da\,ds", a * Integral(a * b, (a, 0, s), (s, 0, t))),
    (r"\frac{\partial^2}{\partial a\partial b}[a^b]", Derivative(a**b, a, b)),
    (
        r"-\frac{d}{dt} e^{-t} + \frac{\partial f(t)}{\partial t}",
        f(t).diff(t) - Derivative(exp(-t), t),
    ),
    (
        r"\sqrt[3]{t}\sqrt a \binom{n}{m} m!",
        t ** Rational(1, 3) * sp.sqrt(a) * sp.binomial(n, m) * sp.factorial(m),
    ),
    (r"\begin{aligned} & a \\ &\quad + b \nonumber \end{aligned}", a + b),
    (
        r"\begin{cases} t, & 0 < t \le \tau \\ \tau & \text{otherwise}. \end{cases}",
        Piecewise((t, t <= tau), (tau, True)),
    ),
    (r"2.5 \times 10^{-3} x_iR_i\alpha_1t", Rational(1, 400) * x[i] * R[i] * alpha_1 * t),
    ("n*log(rate) - rate*Sum(x[i], (i, 1, n))", n * log(rate) - rate * Sum(x[i], EVERY)),
    ("n ln(lambda) - lambda sum(x_i, i, 1, n)", n * log(lam) - lam * Sum(x[i], EVERY)),
    (
        "-t^2 + 2**-t + a**b**t + t^R[i] + t^log(a)",
        -(t**2) + 2**-t + a**b**t + t ** R[i] + t ** log(a),
    ),
    ("a/b*t + a/b/t + 2at + 1e-3 + 0.1", a / b * t + a / b / t + 2 * a * t + Rational(101, 1000)),
    ("ε²(t+1)/(1+ε) − α₁·xᵢ⁻¹ + √t", eps**2 * (t + 1) / (1 + eps) - alpha_1 / x[i] + sp.sqrt(t)),
    ("alpha1 + t0 + change_time_1 + x1", alpha_1 + t_0 + change + x[1]),
    (
        "log(t)^2 + beta(1+t) + beta(a, b) + gamma(a)",
        log(t) ** 2 + beta * (1 + t) + sp.beta(a, b) + sp.gamma(a),
    ),
    (
        "diff(t^a, t, 2) + max(t - tau, 0) + ||a|-|b||",
        Derivative(t**a, (t, 2)) + sp.Max(t - tau, 0) + abs(a - b),
    ),
]


@pytest.mark.parametrize(("text", "meant"), READINGS, ids=range(len(READINGS)))
def test_text_is_read_as_its_author_meant(text, meant):
    assert read(text) == meant


def random_formula(rng, depth, letters):
    if not depth:
        return rng.choice([*letters, sp.Integer(rng.randint(1, 12)), Rational(2, 3)])
    u, v = (random_formula(rng, rng.randrange(depth), letters) for _ in "uv")
    forms = [u + v, u - v, u * v, u / (1 + v**2), u**2, a**v, exp(-u), log(2 + u**2), u / b**v]
    forms += [sp.sqrt(1 + u**2), log(1 + u**2) ** 2, Piecewise((u, t < tau), (v, True))]
    forms += [Integral(u * s, (s, 0, t))]
    if x[i] not in letters:
        summand = x[i] * random_formula(rng, depth - 1, [*letters, x[i], R[i]])
        forms += [u * Sum(summand, (i, n_u + 1, n))] * 2
    return rng.choice(forms)


def value_of(expression):
    point = {letter: Rational(3 + place, 11) for place, letter in enumerate(KNOWN[:15])}
    lists = {each[j]: Rational(j + size, 5) for size, each in enumerate([x, R]) for j in (2, 3)}
    written_out = expression.subs({n_u: 1, n: 3}).doit(integrals=False).xreplace(lists)
    return complex(written_out.subs(point).doit().n(20))


@pytest.mark.parametrize("write", [str, sp.latex, latex], ids=["str", "sympy", "book"])
def test_what_a_printer_writes_is_read_back(write):
    rng = random.Random(1)
    for _ in range(40):
        formula = random_formula(rng, 4, [a, t, lam, t_0, alpha_1, rate])
        back = read(write(formula))
        assert back == formula or value_of(back) == pytest.approx(value_of(formula)), formula


REFUSALS = [  # The error points at what follows the ‸.
    ("a/b ‸t", "above the line or below"),
    ("1/2‸t", "above the line or below"),
    (r"\ln a ‸b", "inside the ln"),
    (r"\ln a‸/b", "inside the ln"),
    (r"\ln(a/t)‸^2", "Which is raised"),
    ("e^-a ‸t", "part of the exponent"),
    ("e^2‸t", "part of the exponent"),
    ("a^b‸^t", "Add brackets"),
    (r"\alpha^a‸^b", "Two powers"),
    (r"\alpha^‸10", "only the first digit"),
    (r"\prod_{i=1}^n x_i ‸e^{-T}", "inside the product"),
    (r"\sum_{j=1}^n x_j + R_‸j", "outside the sum"),
    (r"‸\sum_{j} x_j", "index and its range"),
    (r"‸\int_0^t s + 1\,ds", "no differential"),
    (r"\frac{d}{dt} a ‸t", "differentiated too"),
    (r"‸\frac{dy}{dt}", "For a derivative"),
    (r"\frac{\partial ‸\ell}{\partial a}", "write the formula out"),
    (r"\frac{\partial}{\partial a} \ln ‸L", "write the formula out"),
    ("1 - ‸S(t)", "Is S a function"),
    (r"2‸\frac{1}{2}", "Two numbers"),
    ("1 ‸000", "Two numbers"),
    ("1‸,5", "comma"),
    ("a ‸= b", "one side"),
    ("a + ‸x", "needs an index"),
    (r"‸\delta_{i}", "indices"),
    ("‸(a + b", "never closed"),
    ("a + b‸)", "never opened"),
    ("(a + b‸]", "does not match"),
    ("a + ‸* b", "cannot come here"),
    ("a +‸", "ends where"),
    ("‸", "empty"),
    (r"a ‸\pm b", "not a sign"),
    ("‸\frac{a}{b}", "backslashes"),
    ("‸\beta", "backslashes"),
    ("a ‸\times b", "backslashes"),
    ("a/‸0", "divides by zero"),
    ("9**‸9**9**9", "too large"),
    ("‸exp(10^9*log(2))", "too large"),
    ("‸1000000!", "too large"),
    ("‸1e999999999", "too large"),
    ("(" * 30 + "‸(a" + ")" * 31, "nested"),
    ("a+" * 5000 + "‸a", "limit is 10,000"),
]


@pytest.mark.parametrize(("marked", "reason"), REFUSALS, ids=range(len(REFUSALS)))
def test_what_is_unreadable_or_ambiguous_is_refused_at_its_place(marked, reason):
    text, place = marked.replace("‸", ""), marked.index("‸")
    with pytest.raises(ss.DataError, match=reason) as refusal:
        ss.verify(OTHER_SIDE, text)
    message, shown, mark = str(refusal.value).splitlines()
    assert message.startswith(f"The second formula cannot be read at character {place + 1}.")
    assert shown[len(mark) - 1 :][:1].strip() in text[place : place + 1]


def test_text_is_never_run(tmp_path):
    target = tmp_path / "written"
    for code in (f"open('{target}', 'w')", f"__import__('pathlib').Path('{target}').touch()"):
        with pytest.raises(ss.DataError):
            ss.verify(code, t)
    assert not target.exists()


def test_damaged_text_is_read_or_refused_and_nothing_else():
    rng = random.Random(2)
    pieces = [piece for text, _ in READINGS for piece in re.findall(r"\\?[A-Za-z]+|.", text)]
    refused = 0
    for _ in range(600):
        parts = re.findall(r"\\?[A-Za-z]+|.", rng.choice(READINGS)[0])
        for _ in range(rng.randint(1, 2)):
            place = rng.randrange(len(parts))
            parts[place : place + rng.randint(0, 2)] = rng.sample(pieces, rng.randint(0, 2))
        try:
            assert isinstance(read("".join(parts)), sp.Expr)
        except ss.DataError:
            refused += 1
    assert 100 < refused < 550


SCORE = Derivative(
    log(Product(alpha * lam * x[i] ** (alpha - 1) * exp(-lam * x[i] ** alpha), EVERY)), alpha
)
PRINTED = r"\frac{n}{\alpha} + \sum_{i=1}^n \ln x_i - \lambda \sum_{i=1}^n x_i^\alpha \ln x_i"


def test_a_right_formula_is_proved_and_its_reading_shown():
    result = ss.verify(PRINTED, SCORE)
    assert result and result.read_as[1] is None and not result.undeclared
    assert "was read as" in repr(result) and r"\frac{n}{\alpha}" in result._repr_html_()


@pytest.mark.parametrize(
    ("right", "wrong", "term"),
    [
        (r"+ \sum", r"- \sum", -Sum(log(x[i]), EVERY)),
        (r"\frac{n}", r"\frac{2n}", 2 * n / alpha),
        (r"{\alpha}", r"{\lambda}", n / lam),
        (r"^\alpha", r"^{\alpha-1}", -lam * Sum(x[i] ** (alpha - 1) * log(x[i]), EVERY)),
        (r"1}^n \ln", r"2}^n \ln", Sum(log(x[i]), (i, 2, n))),
    ],
)
def test_the_term_that_differs_is_named(right, wrong, term):
    text = PRINTED.replace(right, wrong)
    for result in (ss.verify(text, SCORE), ss.verify(SCORE, text)):
        assert (result.status, result.differing) == ("disproved", (term,))
        assert "The term that differs" in repr(result)


def test_a_missing_term_blames_no_other():
    result = ss.verify(PRINTED.removeprefix(r"\frac{n}{\alpha}"), SCORE)
    assert (result.differing, result.difference) == ((), -n / alpha)


def test_an_undeclared_letter_is_only_real_and_is_pointed_out():
    result = ss.verify(r"\sqrt{y^2}", "y")
    assert result.status == "disproved" and 'given="x > 0"' in " ".join(repr(result).split())
    assert ss.verify(r"\sqrt{y^2}", "y", given="y > 0").undeclared == ("y is real and positive",)
    assert "theta is real" in repr(ss.verify(r"1/\theta", 1 / lam))


def test_both_sides_and_the_conditions_may_be_text():
    assert ss.verify(r"\sum_{j=1}^{N} (y_j + c)", "N c + sum(y[j], (j, 1, N))")
    assert ss.verify(r"\ln\prod_{j=1}^N y_j", r"\sum_{j=1}^N \ln y_j", given="y_j > 0")
    assert ss.verify("u(u+1)", "u^2 + u")
    assert ss.verify("|t - tau|", t - tau, given=["t > tau"])
    assert not ss.verify("|t - tau|", t - tau)


def test_a_bound_letter_does_not_borrow_assumptions_that_its_range_breaks():
    positive = sp.Symbol("j", integer=True, positive=True)
    assert not ss.verify(r"\int_{-1}^1 |t|\,dt", Integral(t, (t, 0, 0)))
    assert not ss.verify(r"\sum_{j=-1}^1 |j|", 0 * t + Sum(positive, (positive, 1, 1)) - 1)


def test_a_declared_letter_wins_over_a_constant():
    e = sp.Symbol("e", positive=True)
    assert read("e^t", e + t) == e**t


def test_two_symbols_of_one_name_are_not_guessed_between():
    with pytest.raises(ss.DataError, match="Two symbols match"):
        ss.verify("t", t + sp.Symbol("t"))

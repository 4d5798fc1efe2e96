"""Prove or disprove that two expressions are equal."""

from dataclasses import replace
from numbers import Number
from typing import Any

import sympy as sp

from sspalt_lib.core.errors import DataError
from sspalt_lib.symbolic.outcome import Verification


def verify(a: sp.Expr | str, b: sp.Expr | str, *, given: Any = ()) -> Verification:
    r"""Prove or disprove that two formulas are equal, for every sample size.

    The claim is that a = b at every point that suits the symbols' assumptions and at which both
    are defined. A symbol without assumptions may be negative or complex, so declare times and
    rates with `positive=True`, in an `IndexedBase` too. Limits of sums and products are whole
    numbers, and a range may be empty but may not run backwards. A derivative is not defined at a
    kink, and one in `x[k]` of a sum takes `k` to lie in its range. If an integral converges only
    under a condition, give it.

    A proof uses exact algebra alone. A disproof gives a point at which the sides differ, in exact
    or interval arithmetic. If neither is found within a fixed number of steps, the answer is
    "open". A float such as 0.1 stands for some number close to it, so prefer `sympy.Rational`.

    Either side may be text, in LaTeX or as plain formulas are typed, of up to 10,000 characters.
    It is parsed, and never run as code. Its letters are matched by name to the symbols on the
    other side. Any other letter is real, or whole if it is an index or a limit of a sum. The
    result shows how the text was read, and which of its terms differ.

    Parameters
    ----------
    a
        One side: a SymPy expression, a number or text. It may hold `Sum`, `Product`, `Integral`,
        `Derivative` and `Piecewise`.
    b
        The other side, of any of those kinds. The result's `difference` is `a` less `b`.
    given
        Inequalities or equalities to take for granted, such as `t > tau` or `sympy.Eq(m + r, n)`,
        in SymPy or as text. One in the index of a sum holds for all its terms; to name the range,
        write `(x[i] > tau, (i, m + 1, n))`.

    Returns
    -------
    Verification
        "proved", "disproved" or "open", with the difference and the evidence.

    Raises
    ------
    DataError
        If text cannot be read, or could be read in two ways. The message points at the place.

    See Also
    --------
    derive : A model's likelihood equations, to compare a formula with.

    Examples
    --------
    >>> from sympy import IndexedBase, Product, Sum, exp, log, symbols
    >>> rate, x = symbols("rate", positive=True), IndexedBase("x", positive=True)
    >>> i, n = symbols("i n", integer=True, positive=True)
    >>> likelihood = Product(rate * exp(-rate * x[i]), (i, 1, n))
    >>> ss.verify(log(likelihood), n * log(rate) - rate * Sum(x[i], (i, 1, n)))
    Proved. The two sides are equal wherever both are defined.
    >>> slip = ss.verify(log(likelihood), log(rate) - rate * Sum(x[i], (i, 1, n)))
    >>> slip.status, slip.difference
    ('disproved', (n - 1)*log(rate))
    >>> ss.verify(r"n \ln rate + rate \sum_{i=1}^{n} x_i", log(likelihood)).differing
    (rate*Sum(x[i], (i, 1, n)),)
    """
    from sspalt_lib.symbolic.proofs.conditions import read_conditions
    from sspalt_lib.symbolic.proofs.settle import settle

    sides = [_expression("first", a), _expression("second", b)]
    listed = list(given) if isinstance(given, list | tuple) else [given]
    typed = [isinstance(side, str) for side in sides]
    if not any(isinstance(part, str) for part in sides + listed):
        return settle(sides[0], sides[1], read_conditions(given, sides))

    from sspalt_lib.symbolic.text import read_claim
    from sspalt_lib.symbolic.text.terms import differing_terms

    ranged = len(listed) == 2 and isinstance(listed[1], tuple) and len(listed[1]) == 3
    (first, second), stated, assumed = read_claim(sides, [given] if ranged else listed)
    conditions = read_conditions(stated, (first, second))
    result = settle(first, second, conditions)
    differing: tuple[sp.Expr, ...] = ()
    if result.status == "disproved" and any(typed):
        side, sign = (first, 1) if typed[0] else (second, -1)
        differing = differing_terms(
            side, sign * result.difference, lambda x, y: settle(x, y, conditions).difference
        )
    read_as = (first if typed[0] else None, second if typed[1] else None)
    return replace(result, read_as=read_as, differing=differing, undeclared=tuple(assumed))


def _expression(place: str, value: Any) -> sp.Expr | str:
    if isinstance(value, str):
        return value
    if isinstance(value, Number) and not isinstance(value, bool):
        value = sp.sympify(value)
    if getattr(value, "is_Matrix", False):
        advice = "Compare matrices entry by entry."
    elif isinstance(value, sp.Rel):
        advice = "Pass its two sides, as in verify(equation.lhs, equation.rhs)."
    elif isinstance(value, sp.IndexedBase):
        advice = f"Give it an index, as in {value}[i]."
    elif not isinstance(value, sp.Expr) or isinstance(value, sp.Lambda):
        advice = "Build one from sympy.symbols."
    elif not all(symbol.is_commutative for symbol in value.atoms(sp.Symbol)) or value.has(
        sp.MatrixSymbol
    ):
        advice = "Its symbols must stand for numbers, and so commute."
    else:
        return value
    shown = repr(value) if len(repr(value)) <= 60 else f"a {type(value).__name__}"
    raise DataError(
        f"The {place} argument must be a SymPy expression or text, not {shown}. {advice}"
    )

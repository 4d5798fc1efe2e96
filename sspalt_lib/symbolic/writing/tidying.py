"""The shortest form of a single formula that has no fraction inside a fraction."""

from functools import lru_cache

import sympy as sp

_LONGEST_TO_FACTOR = 60  # operations


@lru_cache(maxsize=4096)
def tidy(expression: sp.Expr) -> sp.Expr:
    """Return an equal formula, with fractions cleared and common factors taken out.

    Only the rules of fractions are used, so nothing is assumed about any sign. The terms of a sum
    are tidied one by one, and so is whatever stands inside a function, a power or a Σ.

    Examples
    --------
    >>> import sympy
    >>> x, rate = sympy.symbols("x epsilon")
    >>> tidy(rate**2 * (x + 1) / ((rate + 1) * (rate * x / (rate + 1) + 1)))
    epsilon**2*(x + 1)/(epsilon*x + epsilon + 1)
    """
    if isinstance(expression, sp.Sum):
        return sp.Sum(tidy(expression.function), *expression.limits)
    if isinstance(expression, sp.Piecewise):
        return sp.Piecewise(*((tidy(formula), where) for formula, where in expression.args))
    if not (expression.is_Add or expression.is_Mul or expression.is_Pow or expression.is_Function):
        return expression
    if not all(isinstance(each, sp.Expr) for each in expression.args):
        return expression
    expression = expression.func(*map(tidy, expression.args))
    if not (expression.is_Mul or (expression.is_Pow and expression.exp.is_Integer)):
        return expression
    hidden: dict[sp.Expr, sp.Dummy] = {}
    fraction = _as_fraction(expression, hidden)
    forms = [fraction, sp.factor_terms(fraction), sp.together(fraction)]
    if sp.count_ops(fraction) <= _LONGEST_TO_FACTOR and not fraction.has(sp.Float):
        forms.append(sp.factor(fraction))
    shown = {letter: part for part, letter in hidden.items()}
    return min((form.xreplace(shown) for form in forms), key=_untidiness)


def _as_fraction(expression: sp.Expr, hidden: dict[sp.Expr, sp.Dummy]) -> sp.Expr:
    """Hide all but sums, products and whole powers behind letters."""
    if expression.is_Atom:
        return expression
    if expression.is_Add or expression.is_Mul or (expression.is_Pow and expression.exp.is_Integer):
        return expression.func(*(_as_fraction(each, hidden) for each in expression.args))
    if isinstance(expression, sp.exp) and 1 / expression in hidden:
        return 1 / hidden[1 / expression]
    return hidden.setdefault(expression, sp.Dummy())


def _untidiness(expression: sp.Expr) -> tuple[bool, int]:
    return has_nested_fraction(expression), sp.count_ops(expression)


def has_nested_fraction(expression: sp.Expr) -> bool:
    """Whether a fraction has another among the terms of its numerator or its denominator."""
    for node in sp.preorder_traversal(expression):
        if (node.is_Mul or node.is_Pow) and _divides(node):
            bases = (f.base if f.is_Pow and f.exp.is_Integer else f for f in sp.Mul.make_args(node))
            if any(base.is_Add and _holds_fraction(base) for base in bases):
                return True
    return False


def _divides(term: sp.Expr) -> bool:
    return any(
        (factor.is_Pow and factor.exp.is_Number and factor.exp < 0)
        or (factor.is_Rational and not factor.is_Integer)
        for factor in sp.Mul.make_args(term)
    )


def _holds_fraction(expression: sp.Expr) -> bool:
    inside = expression.args if expression.is_Add or expression.is_Mul else ()
    return _divides(expression) or any(map(_holds_fraction, inside))

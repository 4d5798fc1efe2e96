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
    if isinstance(expression, sp.exp):
        return _as_powers(expression)
    if not (expression.is_Mul or (expression.is_Pow and expression.exp.is_Integer)):
        return expression
    forms = [expression]
    for hidden in (Hidden(), Hidden(upturned=True))[: 1 + expression.has(sp.exp)]:
        fraction = hidden.hide(expression)
        own = [sp.factor_terms(fraction), sp.together(fraction)]
        if sp.count_ops(fraction) <= _LONGEST_TO_FACTOR:
            own.append(sp.factor(fraction))
        forms += map(hidden.show, own)
    best = min(forms, key=_untidiness)
    return without_minus(min(best, sp.powsimp(best, combine="exp"), key=_untidiness))


def without_minus(product: sp.Expr) -> sp.Expr:
    """Write x/(1 − b) for −x/(b − 1)."""
    number, factors = product.as_coeff_mul()
    for factor in factors if number < 0 else ():
        base, power = factor.as_base_exp()
        if base.is_Add and power == -1 and base.as_coeff_Add()[0] < 0:
            return sp.Mul(-number, *(1 / -base if each is factor else each for each in factors))
    return product


def collected(expression: sp.Expr, count: sp.Expr) -> sp.Expr:
    """Tidy a sum, and join the terms that differ only by a number or a `count`: (R + 1)·x."""
    weights: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(expression):
        weight, rest = term.as_independent(*(term.free_symbols - {count}), as_Add=False)
        for each in sp.Add.make_args(tidy(rest)):
            number, each = each.as_coeff_Mul()
            weights[each] = weights.get(each, 0) + weight * number
    signs = {x: -1 if weight.could_extract_minus_sign() else 1 for x, weight in weights.items()}
    return sp.Add(*(sp.Mul(signs[x], signs[x] * weight, x) for x, weight in weights.items()))


def _as_powers(exponential: sp.exp) -> sp.Expr:
    """Write exp(b·(ln x − ln y)) as a power, which is what it is by definition."""
    sums = [factor for factor in sp.Mul.make_args(exponential.exp) if factor.has(sp.log)]
    if len(sums) != 1:
        return exponential
    logs = [term.as_coeff_Mul() for term in sp.Add.make_args(sums[0])]
    if not all(isinstance(log, sp.log) for _, log in logs):
        return exponential
    power, bases = exponential.exp / sums[0], [(log.args[0], times) for times, log in logs]
    if [times for base, times in bases if not base.is_positive] in ([], [1]):
        return sp.Mul(*(base**times for base, times in bases)) ** power
    return sp.Mul(*(base ** (times * power) for base, times in bases))


class Hidden:
    """Hides behind letters all but sums, products and whole powers, for the rules of fractions.

    e^(−x) and e^(−2x) become powers of one letter, which stands for e^x if `upturned`.
    """

    def __init__(self, upturned: bool = False) -> None:
        self._upturned = upturned
        self._letters: dict[tuple[sp.Expr, sp.Expr, sp.Expr], sp.Dummy] = {}

    def hide(self, expression: sp.Expr) -> sp.Expr:
        """Return a fraction in letters."""
        if expression.is_Symbol or expression.is_Rational:
            return expression
        if expression.is_Add or expression.is_Mul:
            return expression.func(*map(self.hide, expression.args))
        base, exponent = expression.as_base_exp()
        whole, exponent = exponent.as_coeff_Add()
        if not whole.is_Integer or base is sp.E:
            whole, exponent = sp.S.Zero, whole + exponent
        if exponent == 0:
            return (self.hide(base) if expression.is_Pow else self._letter(base, sp.S.One)) ** whole
        return (self.hide(base) ** whole if whole else 1) * self._letter(base, exponent)

    def _letter(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        size, core = exponent.as_content_primitive()
        if core.could_extract_minus_sign():
            size, core = -size, -core
        for (known, own, unit), letter in self._letters.items():
            if (known, own) == (base, core) and (size / unit).is_Integer:
                return letter ** (size / unit)
        sign = -1 if self._upturned and base is sp.E else 1
        letter = self._letters[base, core, sign * size] = sp.Dummy()
        return letter**sign

    def show(self, fraction: sp.Expr) -> sp.Expr:
        """Put the hidden parts back."""
        letters = self._letters.items()
        return fraction.xreplace({x: base ** (size * core) for (base, core, size), x in letters})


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

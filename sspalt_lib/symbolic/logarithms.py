"""Logarithms, taken apart only over factors that are shown to be positive."""

from collections.abc import Mapping
from functools import reduce

import sympy as sp

# An open interval, or one number twice.
Range = tuple[sp.Expr, sp.Expr]

_ANY, _POSITIVE = (-sp.oo, sp.oo), (sp.S.Zero, sp.oo)
_RISING = (sp.exp, sp.erf, sp.atan, sp.tanh, sp.sinh)


def split_log(value: sp.Expr, ranges: Mapping[sp.Expr, Range]) -> sp.Expr:
    """Return the logarithm of a positive value, as a sum as far as the symbols' `ranges` allow.

    Factors whose signs are unknown stay together, since only their product is sure to be positive.

    Examples
    --------
    >>> import sympy
    >>> a, b, t = sympy.symbols("a b t")
    >>> split_log(t * (1 - a) * (1 - b), {t: (0, sympy.oo)})
    log(t) + log((1 - a)*(1 - b))
    """
    terms, unknown = [], []
    for factor in sp.Mul.make_args(value):
        base, power = factor.as_base_exp() if not factor.is_Number else (factor, sp.S.One)
        low, high = range_of(base, ranges)
        if base is sp.E:
            terms.append(power)
        elif base.is_Rational and base > 0:
            terms += [power * n * sp.log(p) for p, n in sp.factorrat(base, limit=100).items()]
        elif low >= 0:
            terms.append(power * sp.log(base))
        elif high <= 0 and power.is_Integer:
            terms.append(power * sp.log(-base))
            unknown.append(sp.S.NegativeOne**power)
        else:
            unknown.append(factor)
    sign, rest = sp.Mul(*unknown).as_coeff_Mul()
    base, power = rest.as_base_exp()
    # One factor alone has the sign of the whole, and a real power needs a positive base.
    if not rest.is_Mul and (power.is_odd or (sign == 1 and not power.is_Rational)):
        return sp.Add(*terms, power * sp.log(sign * base))
    return sp.Add(*terms, sp.log(sign * rest))


def range_of(value: sp.Expr, ranges: Mapping[sp.Expr, Range]) -> Range:
    """Return bounds on a real value, by interval arithmetic."""
    if value in ranges:
        low, high = map(sp.sympify, ranges[value])
        return low, high
    if value.is_number:
        return (value, value) if value.is_real else _ANY
    if not (value.is_Add or value.is_Mul or value.is_Pow or value.is_Function):
        return _ANY
    inner = [range_of(each, ranges) for each in value.args]
    if value.is_Add:
        return sp.Add(*(low for low, _ in inner)), sp.Add(*(high for _, high in inner))
    if value.is_Mul:
        return reduce(_product, inner)
    low, high = inner[0]
    if isinstance(value, _RISING):
        return value.func(low), value.func(high)
    if isinstance(value, sp.erfc):
        return sp.erfc(high), sp.erfc(low)
    if value.is_Pow and low >= 0:
        low, high = _product(_log(inner[0]), inner[1])
        return sp.exp(low), sp.exp(high)
    if isinstance(value, sp.log) and low >= 0:
        return _log(inner[0])
    gammas = sp.gamma | sp.uppergamma | sp.lowergamma | sp.beta
    return _POSITIVE if isinstance(value, gammas) and all(a >= 0 for a, _ in inner) else _ANY


def _log(bounds: Range) -> Range:
    low, high = (-sp.oo if end == 0 else sp.log(end) for end in bounds)
    return low, high


def _product(one: Range, other: Range) -> Range:
    corners = [sp.S.Zero if 0 in (a, b) else a * b for a in one for b in other]
    return min(corners), max(corners)

"""The age that a unit gains on a ramp."""

from collections.abc import Callable

import sympy as sp

from sspalt_lib.core.errors import DataError
from sspalt_lib.symbolic.writing.tidying import without_minus

Factor = Callable[[sp.Expr], sp.Expr]

_S = sp.Dummy("s", positive=True)


def exposure(factor: Factor, end: sp.Expr, written: Factor | None = None) -> sp.Expr:
    """Integrate a factor from time 0 to `end`: in closed form if it is an exponential or a power.

    `written` gives the same factor in the form that the result is to use.
    """
    written, integrand = written or factor, factor(_S)
    if not integrand.has(_S):
        return written(end) * end
    # Just those factors are a linear function of time times their own derivative.
    ratio = sp.cancel(integrand / integrand.diff(_S))
    slope = ratio.diff(_S)
    if not ratio.is_polynomial(_S) or slope.has(_S):
        return sp.Integral(integrand, (_S, 0, end))
    start = ratio.xreplace({_S: sp.S.Zero})
    if start.is_zero and (1 + 1 / slope).is_nonpositive:
        raise DataError(
            "On a ramp from zero, an inverse-power slope of 1 or more makes a unit infinitely old "
            "at once. Life that falls as the stress rises has a negative slope."
        )
    if (1 + slope).is_zero:
        return -start * written(sp.S.Zero) * sp.log(ratio.xreplace({_S: end}) / start)
    weight = without_minus(sp.factor(ratio / (1 + slope)))
    upper = weight.xreplace({_S: end}) * written(end)
    # A power of time has no value at 0, but wherever the integral exists its limit there is 0.
    return upper if start.is_zero else upper - weight.xreplace({_S: sp.S.Zero}) * written(sp.S.Zero)

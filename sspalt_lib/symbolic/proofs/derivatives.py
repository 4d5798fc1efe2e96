"""Carry out a derivative, by rules that hold wherever it exists.

Where pieces meet, a derivative that exists equals the derivative from either side. A proof may
therefore take one side, and a counterexample must keep away from such places.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from sspalt_lib.symbolic.proofs.functions import Kink, Slope
from sspalt_lib.symbolic.proofs.trees import (
    BINDERS,
    BY_CASES,
    and_or,
    check_length,
    compared,
    free_in,
    in_cases,
    outermost,
    over,
    pieces,
    rebuilt,
    scoped,
    substituted,
)
from sspalt_lib.symbolic.proofs.work import Unsettled

# The functions whose derivatives SymPy's table gives rightly: in any argument, and in the last.
_ENTIRE = (sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.erf, sp.erfc)
_SMOOTH = (
    *(*_ENTIRE, sp.log, TrigonometricFunction, HyperbolicFunction, sp.atan, sp.asin, sp.acos),
    *(sp.gamma, sp.loggamma, sp.factorial, sp.beta, sp.erfinv, sp.erfcinv, sp.Ei),
)
_SMOOTH_IN_LAST = (sp.polygamma, sp.lowergamma, sp.uppergamma, sp.expint)
ZERO = sp.S.Zero


@dataclass(frozen=True)
class Derivative:
    """Differentiates in a symbol or an element.

    Attributes
    ----------
    side
        Where pieces meet, 1 takes the one to the right, −1 that to the left, and 0 gives a Kink.
    closed
        Returns an integral or a series worked out, inside some ranges, or else None.
    shows
        Says whether an expression is "real" or "positive", inside some ranges.
    """

    variable: sp.Expr
    side: int
    closed: Callable[[sp.Expr, tuple[sp.Tuple, ...]], sp.Expr | None]
    shows: Callable[[str, sp.Expr, tuple[sp.Tuple, ...]], bool]

    def __call__(self, expression: sp.Expr) -> sp.Expr:
        result = self._slope(self._sided(expression, ()), ())
        check_length(result)
        return result

    def _moves(self, node: sp.Basic) -> bool:
        if isinstance(self.variable, sp.Indexed):
            return any(x.base == self.variable.base for x in node.atoms(sp.Indexed))
        return self.variable in free_in(node)

    def _sided(self, node: sp.Basic, around: tuple[sp.Tuple, ...]) -> sp.Expr:
        """Return what an expression is just to one side, so that it has no jump or corner."""
        if not self._moves(node) or not node.args:
            return node
        if isinstance(node, sp.Indexed):
            if self._moves(sp.Tuple(*node.indices)):
                raise Unsettled("It differentiates in an index.")
            return node
        if isinstance(node, BINDERS):
            return self._sided_total(node, around)
        if isinstance(node, BY_CASES):
            if not all(self.shows("real", x, around) for x in node.args):
                raise Unsettled(f"It differentiates {node.func} of a number that may not be real.")
            node = in_cases(node)
        if isinstance(node, sp.Piecewise):
            branches: list[tuple[sp.Expr, sp.Basic]] = []
            for branch, condition in node.args:
                doubts: list[sp.Basic] = []
                beside = self._beside(condition, around, doubts)
                branches += [(Kink(), doubt) for doubt in doubts]
                branches.append((self._sided(branch, around), beside))
            return pieces(*branches)
        if isinstance(node, Slope):
            return Slope(self._sided(node.args[0], around), node.args[1])
        if not isinstance(node, (sp.Add, sp.Mul, sp.Pow, AppliedUndef, *_SMOOTH, *_SMOOTH_IN_LAST)):
            raise Unsettled(f"It differentiates {node.func.__name__}, which is not handled.")
        return rebuilt(node, [self._sided(x, around) for x in node.args])

    def _beside(
        self, condition: sp.Basic, around: tuple[sp.Tuple, ...], doubts: list[sp.Basic]
    ) -> sp.Basic:
        """Return a condition as it is just to one side, and list where that cannot be told."""
        condition = and_or(condition)
        if not self._moves(condition):
            return condition
        if isinstance(condition, sp.And | sp.Or):
            return condition.func(*(self._beside(x, around, doubts) for x in condition.args))
        if not isinstance(condition, Relational):
            raise Unsettled(f"The condition {condition} is not handled.")
        gap = self._sided(condition.lhs - condition.rhs, around)
        slope, tie = self._slope(gap, around), compared(sp.Eq, gap)
        if not self.side:
            doubts.append(tie)
            return compared(condition.func, gap)
        if self._slope(slope, around) != 0:
            doubts.append(sp.And(tie, compared(sp.Eq, slope)))
        at_tie = compared(condition.func, self.side * slope)
        if not slope.is_Rational:
            apart = sp.And(compared(sp.Ne, gap), compared(condition.func, gap))
            return sp.Or(apart, sp.And(tie, at_tie))
        answers = (bool(condition.func(x, 0)) for x in (1, self.side * slope, -1))
        relation = _RELATIONS[tuple(answers)]
        return compared(relation, gap) if isinstance(relation, type) else relation

    def _sided_total(self, node: sp.Expr, around: tuple[sp.Tuple, ...]) -> sp.Expr:
        body, (own, *ends) = outermost(node)
        if node.func is not sp.Integral and self._moves(sp.Tuple(*ends)):
            raise Unsettled("It differentiates a sum in one of its limits.")
        if self.variable.has(own):
            fresh = sp.Dummy(own.name, **own.assumptions0)
            body, own = substituted(body, {own: fresh}), fresh
        limits = sp.Tuple(own, *ends)
        if node.func is not sp.Integral and not limits.has(sp.oo, -sp.oo):
            return over(node.func, self._sided(body, (*around, limits)), limits)
        if (
            node.func is sp.Integral
            and len(ends) == 2
            and self._leibniz_holds(body, limits, around)
        ):
            return over(node.func, body, (own, *(self._sided(end, around) for end in ends)))
        if (closed := self.closed(node, around)) is not None:
            return self._sided(closed, around)
        raise Unsettled(
            "It differentiates an integral or a series that could not be worked out, and doing so "
            "under the sign is not always right."
        )

    def _leibniz_holds(self, body: sp.Expr, limits: sp.Tuple, around: tuple[sp.Tuple, ...]) -> bool:
        """Say whether the range is finite and the integrand is smooth all over it."""
        if not self._moves(body):
            # A power of zero jumps where its exponent is zero.
            bases = (x.base for x in body.atoms(sp.Pow) if x.exp.has(limits[0]))
            steady = all(x.has(limits[0]) or self.shows("positive", x, around) for x in bases)
            return steady and self.closed(over(sp.Integral, body, limits), around) is None
        for node, inner in scoped(body, (*around, limits)):
            if not isinstance(node, sp.Expr) or not (node.has(limits[0]) or self._moves(node)):
                continue
            if isinstance(node, sp.Pow | sp.log):
                whole = node.is_Pow and node.exp.is_Integer and node.exp > 0
                if not whole and not self.shows("positive", node.args[0], inner):
                    return False
            elif node.args and not isinstance(
                node, (sp.Add, sp.Mul, sp.Indexed, sp.IndexedBase, AppliedUndef, Slope, *_ENTIRE)
            ):
                return False
        return not limits.has(sp.oo, -sp.oo)

    def _slope(self, node: sp.Expr, around: tuple[sp.Tuple, ...]) -> sp.Expr:
        """Differentiate an expression that has been taken to one side."""
        if isinstance(node, Kink):
            return Kink()
        if not self._moves(node) and not node.has(Kink):
            return ZERO

        def slope(part: sp.Expr) -> sp.Expr:
            return self._slope(part, around)

        match node:
            case sp.Symbol():
                return sp.S.One
            case sp.Indexed():
                return self._of_element(node)
            case sp.Add():
                return sp.Add(*map(slope, node.args))
            case sp.Mul():
                factors = node.args
                return sp.Add(
                    *(
                        sp.Mul(*factors[:k], slope(x), *factors[k + 1 :])
                        for k, x in enumerate(factors)
                    )
                )
            case sp.Pow():
                through_base = node.exp * slope(node.base) / node.base
                rise = slope(node.exp)
                return node * (through_base + (rise * sp.log(node.base) if rise != 0 else 0))
            case sp.Piecewise():
                slopes = [(slope(branch), condition) for branch, condition in node.args]
                return pieces(*slopes) if any(x != 0 for x, _ in slopes) else ZERO
            case Slope():
                return Slope(slope(node.args[0]), node.args[1])
            case sp.Sum() | sp.Product() | sp.Integral():
                return self._of_total(node, around)
        return sp.Add(
            *(
                _partial(node, place) * inner
                for place, inner in enumerate(map(slope, node.args))
                if inner != 0
            )
        )

    def _of_element(self, node: sp.Indexed) -> sp.Expr:
        if not isinstance(self.variable, sp.Indexed):
            return ZERO
        if len(node.indices) != len(self.variable.indices):
            return ZERO
        pairs = zip(node.indices, self.variable.indices)
        same = [compared(sp.Eq, *pair) for pair in pairs if pair[0] != pair[1]]
        return pieces((1, sp.And(*same)), (0, True)) if same else sp.S.One

    def _of_total(self, node: sp.Expr, around: tuple[sp.Tuple, ...]) -> sp.Expr:
        body, limits = outermost(node)
        inner = self._slope(body, (*around, limits))
        if node.func is sp.Product:
            return node * over(sp.Sum, inner / body, limits)
        within = over(node.func, inner, limits) if inner != 0 else ZERO
        for sign, end in zip((-1, 1), limits[1:]):
            if node.func is sp.Integral and (speed := self._slope(end, around)) != 0:
                within += sign * speed * self._sided(substituted(body, {limits[0]: end}), around)
        return within


# The relation of a gap to zero that has these truths above zero, at it and below it.
_RELATIONS = {
    **{
        tuple(bool(relation(x, 0)) for x in (1, 0, -1)): relation
        for relation in (sp.Gt, sp.Ge, sp.Lt, sp.Le, sp.Eq, sp.Ne)
    },
    (True, True, True): sp.true,
    (False, False, False): sp.false,
}


def _partial(node: sp.Expr, place: int) -> sp.Expr:
    if isinstance(node, AppliedUndef) and not (node.is_rational or node.is_zero):
        real = bool(node.is_real)
        name, places = getattr(node, "slope_of", (node.func, ()))
        return _slope_function(name, tuple(sorted((*places, place))), len(node.args), real)(
            *node.args
        )
    if isinstance(node, _SMOOTH) or (isinstance(node, _SMOOTH_IN_LAST) and place == 1):
        letters = [sp.Dummy() for _ in node.args]
        return substituted(node.func(*letters).fdiff(place + 1), dict(zip(letters, node.args)))
    raise Unsettled(f"It differentiates {node.func}, which is not handled.")


@cache
def _slope_function(function: type, places: tuple[int, ...], arguments: int, real: bool) -> type:
    """Name a derivative of an unknown function, which is taken to be smooth."""
    marks = "'" * len(places) if arguments == 1 else "_" + "".join(str(k + 1) for k in places)
    assumed = {"real": True} if real else {}
    return sp.Function(function.__name__ + marks, slope_of=(function, places), **assumed)

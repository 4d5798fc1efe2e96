"""The value of an expression at a point: an exact fraction, or an interval that must contain it."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from fractions import Fraction
from operator import add, mul

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from sspalt_lib.symbolic.proofs.algebra import Algebra
from sspalt_lib.symbolic.proofs.arithmetic import (
    BITS,
    CONSTANTS,
    IV,
    Value,
    certainly_not_zero,
    checked,
    combined,
    difference,
    exact,
    exp,
    interval,
    log,
    lower_gamma,
    polygamma,
    power,
    sign_of,
)
from sspalt_lib.symbolic.proofs.functions import (
    LARGEST_ARGUMENT,
    Kink,
    Rounded,
    Slope,
    check_arguments,
)
from sspalt_lib.symbolic.proofs.indices import NeedsCases
from sspalt_lib.symbolic.proofs.normal_form import Reader
from sspalt_lib.symbolic.proofs.prover import vanishes
from sspalt_lib.symbolic.proofs.signs import Signs
from sspalt_lib.symbolic.proofs.trees import (
    BINDERS,
    BY_CASES,
    and_or,
    applied,
    free_in,
    outermost,
    over,
    rebuilt,
)
from sspalt_lib.symbolic.proofs.work import Budget, Exhausted, Undefined, Unsettled

# A float is trusted to all but so many of its last bits.
DOUBTFUL_BITS = 8

_HARMLESS = (sp.exp, sp.log, sp.Piecewise, Rounded, *BY_CASES)

Indices = Mapping[sp.Basic, Fraction]


class Backwards(Undefined):
    """The range of a sum runs backwards here."""


class Evaluator:
    """Evaluates at one point, whose `lookup` gives each symbol and element an exact number.

    A range that runs backwards has no value, unless it is read `in_print`, as empty.
    """

    def __init__(
        self, lookup: Callable[[sp.Expr], sp.Expr], budget: Budget, in_print: bool = False
    ) -> None:
        self._lookup, self._budget, self._in_print = lookup, budget, in_print
        self._known: dict[object, Value] = {}

    def value(self, node: sp.Expr, indices: Indices | None = None) -> Value:
        indices = indices or {}
        if node in indices:
            return indices[node]
        key = node, *indices.items()
        if key not in self._known:
            self._budget.spend(5)
            self._known[key] = checked(self._value(node, indices))
        return self._known[key]

    def _value(self, node: sp.Expr, at: Indices) -> Value:
        match node:
            case sp.Rational():
                return Fraction(node.p, node.q)
            case Rounded():
                doubt = Fraction(2) ** (DOUBTFUL_BITS - min(int(node.args[1]), BITS))
                return interval(self.value(node.args[0])) * (1 + IV.mpf([-1, 1]) * interval(doubt))
            case Kink():
                raise Undefined("A derivative falls where pieces meet.")
            case Slope():
                self._check_defined(node.args[1], at)
                return self.value(node.args[0], at)
            case sp.I:
                return IV.mpc(0, 1)
            case sp.NumberSymbol() if node in CONSTANTS:
                return +CONSTANTS[node]
            case sp.Symbol() | sp.Indexed() | AppliedUndef():
                return self.value(self._lookup(self._named(node, at)))
            case sp.Add():
                return combined(add, [self.value(x, at) for x in node.args])
            case sp.Mul():
                return combined(mul, [self.value(x, at) for x in node.args])
            case sp.exp():
                return exp(self.value(node.exp, at))
            case sp.Pow():
                return power(self.value(node.base, at), self.value(node.exp, at))
            case sp.log() if len(node.args) == 1:
                return log(self.value(node.args[0], at))
            case sp.Sum() | sp.Product() | sp.Integral() if not _can_be_written_out(node):
                return self.value(self._worked_out(self.written_out(node, at)))
            case sp.Sum() | sp.Product():
                body, terms = self.places(node, at)
                operation, empty = (add, 0) if node.func is sp.Sum else (mul, 1)
                return combined(operation, [Fraction(empty), *(self.value(body, t) for t in terms)])
            case sp.Piecewise():
                for branch, condition in node.args:
                    if self.holds(condition, at):
                        return self.value(branch, at)
                raise Undefined("None of the cases of a Piecewise applies.")
            case sp.Function() | sp.Max() | sp.Min():
                return self._function(node, [self.value(x, at) for x in node.args])
        raise Unsettled(f"It contains {type(node).__name__}, which is not handled.")

    def _check_defined(self, node: sp.Expr, at: Indices) -> None:
        """Raise Undefined if an expression is seen to have no value."""
        try:
            self.value(node, at)
        except (Undefined, Exhausted):
            raise
        except Unsettled:
            pass

    def places(self, node: sp.Expr, at: Indices) -> tuple[sp.Expr, list[Indices]]:
        """Return the body of a sum or product, and the indices of each of its terms."""
        body, (index, *ends) = outermost(node)
        first, last = (self.value(end, at) for end in ends)
        if not all(isinstance(end, Fraction) and end.denominator == 1 for end in (first, last)):
            raise Unsettled("A limit is not a whole number.")
        if last < first - 1 and not self._in_print:
            raise Backwards("The range of a sum or product runs backwards.")
        self._budget.spend(max(int(last - first), 1))
        return body, [{**at, index: Fraction(i)} for i in range(int(first), int(last) + 1)]

    def holds(self, condition: sp.Basic, at: Indices) -> bool:
        condition = and_or(condition)
        if condition in (sp.true, sp.false):
            return bool(condition)
        if isinstance(condition, sp.And | sp.Or):
            return (all if condition.func is sp.And else any)(
                self.holds(c, at) for c in condition.args
            )
        if not isinstance(condition, Relational):
            raise Unsettled(f"The condition {condition} is not handled.")
        sides = [self.value(side, at) for side in condition.args]
        if any(isinstance(side, IV.mpc) for side in sides):
            raise Undefined("A condition compares complex numbers.")
        gap = difference(*sides)
        if not isinstance(gap, Fraction) and not certainly_not_zero(gap):
            reader = Reader(Signs(Algebra(self._budget)))
            written = (self.written_out(side, at) for side in condition.args)
            with suppress(NeedsCases):
                if vanishes(reader.algebra, reader.algebra.subtract(*map(reader.read, written))):
                    gap = Fraction(0)
        return bool(condition.func(sign_of(gap), 0))

    def unknowns_in(self, condition: sp.Basic, at: Indices) -> list[sp.Expr]:
        """Return the symbols and elements on which a condition depends at this point."""
        asked: dict[sp.Expr, sp.Expr] = {}

        def lookup(unknown: sp.Expr) -> sp.Expr:
            return asked.setdefault(unknown, self._lookup(unknown))

        Evaluator(lookup, self._budget, self._in_print).holds(condition, at)
        return list(asked)

    def _named(self, node: sp.Expr, at: Indices) -> sp.Expr:
        """Return a symbol as it is, and an element or a function with numbers for arguments."""
        if isinstance(node, sp.Indexed):
            indices = tuple(exact(self.value(index, at)) for index in node.indices)
            if not all(index.is_Integer for index in indices):
                raise Undefined("An index is not a whole number.")
            return node.base[indices]
        return node.func(*(exact(self.value(x, at)) for x in node.args)) if node.args else node

    def _function(self, node: sp.Expr, values: list[Value]) -> Value:
        first = interval(values[0])
        if isinstance(node, sp.DiracDelta) or abs(first).b > LARGEST_ARGUMENT:
            raise Unsettled(f"{node.func} cannot be bounded at this point.")
        if all(isinstance(value, Fraction) and abs(value) <= LARGEST_ARGUMENT for value in values):
            self._budget.spend(50)
            worked_out = applied(node.func, list(map(exact, values)))
            if worked_out.has(sp.zoo, sp.nan, sp.oo, -sp.oo):
                raise Undefined(f"{node.func} has no value at this point.")
            if not worked_out.has(node.func):
                return self.value(worked_out)
        real = isinstance(first, IV.mpf)
        match node:
            case sp.Abs():
                return abs(first)
            case sp.re() | sp.im():
                return first.real if isinstance(node, sp.re) else first.imag
            case sp.conjugate():
                return first if real else IV.mpc(first.real, -first.imag)
            case sp.sin() | sp.cos() | sp.tan() if real:
                return getattr(IV, type(node).__name__)(first)
            case sp.sinh() | sp.cosh() | sp.tanh():
                up, down = exp(first), exp(-first)
                odd, even = (up - down) / 2, (up + down) / 2
                return {sp.sinh: odd, sp.cosh: even}.get(node.func, odd / even)
            case sp.erf() | sp.erfc() if real:
                area = lower_gamma(Fraction(1, 2), first**2, self._budget) / IV.sqrt(IV.pi)
                return sign_of(first) * area if node.func is sp.erf else 1 - sign_of(first) * area
            case sp.lowergamma() | sp.uppergamma():
                below = lower_gamma(first, values[1], self._budget)
                return below if node.func is sp.lowergamma else IV.gamma(first) - below
            case sp.loggamma() if real and first.a > 0:
                return IV.loggamma(first)
            case sp.polygamma() if isinstance(values[0], Fraction):
                return polygamma(values[0], values[1], self._budget)
            case sp.beta() if all(isinstance(x, IV.mpf) and x.a > 0 for x in map(interval, values)):
                second = interval(values[1])
                return IV.gamma(first) * IV.gamma(second) / IV.gamma(first + second)
            case sp.Max() | sp.Min() if not any(isinstance(x, IV.mpc) for x in values):
                pick, ends = max if node.func is sp.Max else min, list(map(interval, values))
                return IV.mpf([pick(x.a for x in ends), pick(x.b for x in ends)])
            case sp.gamma() if real and first.a > 0:
                return IV.gamma(first)
            case sp.factorial() if real and first.a > -1:
                return IV.gamma(first + 1)
        raise Unsettled(f"{node.func} cannot be bounded at this point.")

    def _worked_out(self, node: sp.Expr) -> sp.Expr:
        """Do an integral or a series that holds only numbers."""
        algebra = Algebra(self._budget)
        with suppress(NeedsCases):
            result = algebra.expression(Reader(Signs(algebra)).read(node))
            if all(map(_can_be_written_out, result.atoms(*BINDERS))):
                return result
        raise Unsettled("An integral or a series cannot be done exactly.")

    def written_out(
        self, node: sp.Basic, at: Indices, letters: Mapping[sp.Basic, sp.Dummy] | None = None
    ) -> sp.Expr:
        """Put in the numbers and write out the sums. Only some unknowns stay, as `letters`."""
        letters = letters or {}
        self._budget.spend(10)
        if node in at:
            return exact(at[node])
        if node in letters:
            return letters[node]
        if isinstance(node, sp.Symbol | sp.Indexed | AppliedUndef | Slope) or node in (
            sp.oo,
            -sp.oo,
        ):
            return self._number(node, at, letters)
        if not isinstance(node, BINDERS):
            parts = [self.written_out(x, at, letters) for x in node.args]
            # SymPy would work out a vast power or factorial in full.
            if isinstance(node, sp.Pow | sp.Function) and not isinstance(node, _HARMLESS):
                check_arguments(parts[node.is_Pow :])
            return rebuilt(node, parts)
        body, (variable, *ends) = outermost(node)
        if _can_be_written_out(node):
            self._check_fixed(sp.Tuple(*ends), at, letters)
            terms = (self.written_out(body, t, letters) for t in self.places(node, at)[1])
            return (sp.Add if node.func is sp.Sum else sp.Mul)(*terms)
        own = sp.Dummy(real=True) if node.func is sp.Integral else sp.Dummy(integer=True)
        outer = {index: value for index, value in at.items() if index != variable}
        inner = self.written_out(body, outer, {**letters, variable: own})
        return over(node.func, inner, (own, *(self.written_out(x, at, letters) for x in ends)))

    def _number(self, node: sp.Expr, at: Indices, letters: Mapping[sp.Basic, sp.Dummy]) -> sp.Expr:
        if node.is_Number:
            return node
        if isinstance(node, Slope | Kink):
            # Under an integral, a derivative that is missing at one place is no loss.
            return self.written_out(node.args[0], at, letters) if node.args else node
        self._check_fixed(sp.Tuple(*getattr(node, "indices", node.args)), at, letters)
        named = self._named(node, at)
        return letters[named] if named in letters else self._lookup(named)

    def _check_fixed(
        self, node: sp.Basic, at: Indices, letters: Mapping[sp.Basic, sp.Dummy]
    ) -> None:
        if not (free_in(node) - at.keys()).isdisjoint(letters):
            raise Unsettled("An integral or a series cannot be done exactly.")


def _can_be_written_out(node: sp.Expr) -> bool:
    return node.func is not sp.Integral and not node.limits[-1].has(sp.oo, -sp.oo)

"""From a SymPy expression to its normal form."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import product

import sympy as sp
from sympy.core.relational import Relational

from sspalt_lib.symbolic.proofs import equalities, functions, integrals, series
from sspalt_lib.symbolic.proofs.algebra import (
    ONE,
    Algebra,
    Form,
    Kind,
    as_number,
    constant,
    negated,
)
from sspalt_lib.symbolic.proofs.conditions import Condition
from sspalt_lib.symbolic.proofs.indices import Index, NeedsCases, indices_in
from sspalt_lib.symbolic.proofs.signs import NONNEGATIVE, POSITIVE, Fact, Signs
from sspalt_lib.symbolic.proofs.trees import BY_CASES, and_or, applied, in_cases, rebuilt
from sspalt_lib.symbolic.proofs.work import Undefined, Unsettled

LARGEST_COEFFICIENT = 1000
CONTINUOUS = (sp.Abs, sp.Max, sp.Min)


@dataclass(frozen=True, eq=False)
class Reader:
    """Reads expressions, with what is known of `signs`.

    Attributes
    ----------
    bound
        What the variables of the sums and integrals around stand for.
    solved, zeros
        The symbols and elements that equalities have fixed, and what else they make zero.
    ranged, places
        Conditions that hold over ranges, and the indices at which they have been tried.
    running
        The indices of the sums and integrals around, which can divide their ranges.
    forwards
        Whether no range runs backwards. That is so of a claim, but not of a normal form.
    """

    signs: Signs
    bound: Mapping[sp.Basic, Form] = field(default_factory=dict)
    solved: Mapping[sp.Basic, Form] = field(default_factory=dict)
    zeros: tuple[Form, ...] = ()
    ranged: tuple[Condition, ...] = ()
    places: tuple[Form, ...] = ()
    running: tuple[Index, ...] = ()
    forwards: bool = False
    _read: dict[sp.Expr, Form] = field(default_factory=dict, init=False)

    @property
    def algebra(self) -> Algebra:
        return self.signs.algebra

    def knowing(self, *facts: Fact) -> "Reader":
        return replace(self, signs=self.signs.knowing(*facts))

    def setting(self, variable: sp.Basic, value: Form) -> "Reader":
        return replace(self, bound={**self.bound, variable: value})

    def again(self, form: Form, values: Mapping[sp.Basic, Form]) -> Form:
        """Put values for some symbols of a form, assuming nothing."""
        if self.algebra.symbols_in(form).isdisjoint(values):
            return form
        return Reader(Signs(self.algebra), solved=values).read(self.algebra.expression(form))

    def assuming(self, condition: Condition) -> "Reader":
        if isinstance(condition.relation, sp.Ne):
            return self
        if condition.ranges:
            return replace(self, ranged=(*self.ranged, condition))
        return self.with_gap(condition, self.read(condition.gap), sp.Symbol | sp.Indexed)

    def at_place(self, place: Form) -> "Reader":
        """Bring into force the ranged conditions that hold at an index."""
        reader = replace(self, places=(*self.places, place)) if self.ranged else self
        for condition in self.ranged:
            for there in reader.in_range(condition):
                reader = reader.with_gap(condition, there.read(condition.gap), sp.Indexed)
        return reader

    def in_range(self, condition: Condition) -> Iterator["Reader"]:
        for places in product(self.places, repeat=len(condition.ranges)):
            there, margins = replace(self, bound={}, ranged=(), running=()), []
            for (variable, first, last), place in zip(condition.ranges, places, strict=True):
                margins.append(self.algebra.subtract(place, there.read(first)))
                if last is not sp.oo:
                    margins.append(self.algebra.subtract(there.read(last), place))
                there = there.setting(variable, place)
            if self.places[-1] in places and all(map(self.signs.strength, margins)):
                yield there

    def with_gap(self, condition: Condition, gap: Form, solve_for: equalities.Kinds) -> "Reader":
        if isinstance(condition.relation, sp.Eq):
            return equalities.where_zero(self, gap, solve_for)
        strict = isinstance(condition.relation, sp.Gt | sp.Lt)
        return self.knowing(Fact(gap, POSITIVE if strict else NONNEGATIVE))

    def read(self, node: sp.Expr) -> Form:
        if node in self.bound:
            return self.bound[node]
        if node not in self._read:
            self.algebra.budget.spend(2)
            self._read[node] = self._converted(node)
        return self._read[node]

    def _converted(self, node: sp.Expr) -> Form:
        algebra = self.algebra
        match node:
            case sp.Rational():
                return constant(node.p if node.q == 1 else Fraction(node.p, node.q))
            case sp.I:
                return algebra.wrapped(Kind.BRACKET, constant(-1), Fraction(1, 2))
            case sp.E:
                return algebra.exp(ONE)
            case functions.Kink():
                raise Unsettled("A derivative falls where pieces meet.")
            case sp.Symbol() | sp.NumberSymbol() if node.is_finite is not False:
                return self._unknown(node)
            case sp.Indexed():
                return self._unknown(node.base[tuple(map(self.tidied, node.indices))])
            case sp.Add():
                return algebra.add(map(self.read, node.args))
            case sp.Mul():
                return algebra.multiply(*map(self.read, node.args))
            case sp.Pow():
                return self._power(node)
            case sp.exp():
                return algebra.exp(self.read(node.exp))
            case sp.log() if len(node.args) == 1:
                return self.log(node.args[0])
            case sp.Sum():
                return series.total(self, node, Reader.read)
            case sp.Product():
                return algebra.exp(self.any_log(node))
            case sp.Integral():
                return integrals.integral(self, node)
            case sp.Piecewise():
                return self._branch(node, node)
        if isinstance(node, BY_CASES) and all(self.signs.real(self.read(x)) for x in node.args):
            return self._branch(in_cases(node), node)
        return functions.read(self, node)

    def _unknown(self, node: sp.Expr) -> Form:
        return self.solved[node] if node in self.solved else self.algebra.plain(node)

    def tidied(self, node: sp.Basic) -> sp.Basic:
        """Return the normal form as SymPy, or a condition with its sides in normal form."""
        if isinstance(node, sp.Expr):
            return self.algebra.expression(self.read(node))
        return rebuilt(node, list(map(self.tidied, node.args)))

    def _power(self, node: sp.Pow) -> Form:
        exponent = self.read(node.exp)
        if (number := as_number(exponent)) is not None and number % 1 == 0:
            return self.algebra.power(self.read(node.base), int(number))
        if not self.read(node.base) and self.signs.positive(exponent):
            return {}
        return self.algebra.exp(self.any_log(node))

    def any_log(self, node: sp.Expr) -> Form:
        """Return some logarithm, perhaps not the principal one: enough for taking exp again."""
        match node:
            case sp.Mul():
                return self.algebra.add(map(self.any_log, node.args))
            case sp.exp():
                return self.read(node.exp)
            case sp.Pow():
                exponent = self.read(node.exp)
                log = self.any_log if self.algebra.whole(exponent) else self.log
                return self.algebra.multiply(exponent, log(node.base)) if exponent else {}
            case sp.Product():
                return series.total(self, node, Reader.any_log)
            case sp.Add() if self.positive(node):
                return self.log(node)
        return self.signs.any_log(self.read(node))

    def log(self, node: sp.Expr) -> Form:
        """Return the principal logarithm."""
        factors = sp.Mul.make_args(node)
        positive = [factor for factor in factors if self.positive(factor)]
        rest = self.algebra.multiply(*(self.read(f) for f in factors if f not in positive))
        return self.algebra.add([*map(self._real_log, positive), self.signs.log(rest)])

    def _real_log(self, node: sp.Expr) -> Form:
        match node:
            case sp.Pow() if self.positive(node.base):
                return self.algebra.multiply(self.read(node.exp), self.log(node.base))
            case sp.Product() if series.throughout(self, node, Reader.positive):
                return series.total(self, node, Reader.log)
            case sp.Add() if (factored := _factored(node)) != node:
                if all(map(self.positive, sp.Mul.make_args(factored))):
                    return self.log(factored)
        return self.signs.log(self.read(node))

    def positive(self, node: sp.Expr) -> bool:
        match node:
            case sp.Mul() if all(map(self.positive, node.args)):
                return True
            case sp.Pow() if self.positive(node.base):
                return self.signs.real(self.read(node.exp))
            case sp.Product():
                return series.throughout(self, node, Reader.positive)
        return self.signs.positive(self.read(node))

    def least(self, one: Form, other: Form) -> Form:
        """Return the smaller of two real forms."""
        first = self._compares(self.algebra.subtract(one, other), sp.Le, ties_matter=False)
        if first is None:
            sides = list(map(self.algebra.expression, (one, other)))
            return Reader(Signs(self.algebra)).read(applied(sp.Min, sides))
        return one if first else other

    def _branch(self, node: sp.Expr, written: sp.Expr) -> Form:
        """Choose the branch that applies. If that varies within a sum, keep it as `written`."""
        for branch, condition in node.args:
            holds = self._holds(condition, ties_matter=not isinstance(written, CONTINUOUS))
            if holds is None:
                return functions.opaque(self, written)
            if holds:
                return self.read(branch)
        raise Undefined("None of the cases of a Piecewise applies.")

    def _holds(self, condition: sp.Basic, ties_matter: bool = True) -> bool | None:
        condition = and_or(condition)
        if condition in (sp.true, sp.false):
            return bool(condition)
        if isinstance(condition, sp.And | sp.Or):
            decisive, parts = condition.func is sp.Or, []
            for part in condition.args:
                parts.append(self._holds(part))
                if parts[-1] is decisive:
                    return decisive
            return None if None in parts else not decisive
        if not isinstance(condition, Relational):
            raise Unsettled(f"The condition {condition} is not handled.")
        gap = self.algebra.subtract(self.read(condition.lhs), self.read(condition.rhs))
        return self._compares(gap, condition.func, ties_matter)

    def _compares(self, gap: Form, relation: type, ties_matter: bool) -> bool | None:
        above, below = self.signs.strength(gap), self.signs.strength(negated(gap))
        tie = POSITIVE not in (above, below) and (ties_matter or bool(above and below))
        possible = {1: not below, 0: tie, -1: not above}
        answers = {bool(relation(sign, 0)) for sign, can in possible.items() if can}
        # With no answer at all the facts contradict each other, and this case cannot arise.
        if len(answers) <= 1:
            return any(answers)
        if self.signs.real(gap) and (not indices_in(self.algebra, gap) or self._divides(gap)):
            raise NeedsCases(gap)
        return None

    def _divides(self, gap: Form) -> bool:
        """Say whether a gap changes sign at one known place in the range of its last index."""
        indices = indices_in(self.algebra, gap)
        if not indices <= set(self.running):
            return False
        index = max(indices, key=self.running.index)
        line = self.algebra.linear(gap, index)
        if line is None or not self.signs.sign(line[1]):
            return False
        return not index.is_integer or self.algebra.whole(self.algebra.divide(*line))


def _factored(node: sp.Add) -> sp.Expr:
    """Factor a polynomial, if it is multiplied out and so small that this takes no time."""
    powers = [f.as_base_exp() for term in node.args for f in sp.Mul.make_args(term)]
    small = all(
        (base.is_Symbol and power.is_Integer and 0 < power <= 6)
        or (base.is_Rational and power == 1 and max(abs(base.p), base.q) <= LARGEST_COEFFICIENT)
        for base, power in powers
    )
    return sp.factor(node) if small and 2 < len(node.args) <= 8 >= len(node.free_symbols) else node

"""Rewrite a claim so that it holds no derivative, substitution or float."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import sympy as sp

from sspalt_lib.symbolic.proofs.algebra import Algebra, negated
from sspalt_lib.symbolic.proofs.conditions import Condition
from sspalt_lib.symbolic.proofs.derivatives import Derivative
from sspalt_lib.symbolic.proofs.functions import Rounded, Slope
from sspalt_lib.symbolic.proofs.indices import NeedsCases
from sspalt_lib.symbolic.proofs.integration import Span
from sspalt_lib.symbolic.proofs.normal_form import Reader
from sspalt_lib.symbolic.proofs.signs import NONNEGATIVE, POSITIVE, Fact, Signs
from sspalt_lib.symbolic.proofs.trees import (
    BINDERS,
    by_sign,
    check_length,
    outermost,
    over,
    rebuilt,
    substituted,
)
from sspalt_lib.symbolic.proofs.work import Budget, Undefined, Unsettled, attempt

HIGHEST_DERIVATIVE = 4
MOST_NESTED_CASES = 4
Around = tuple[sp.Tuple, ...]


@dataclass(frozen=True)
class Preparation:
    """Prepares expressions for a proof from one `side` of each kink, or with 0 for a search.

    With `exact`, a float is the fraction that it holds.
    """

    conditions: Sequence[Condition]
    budget: Budget
    side: int
    exact: bool = False

    def __call__(self, expression: sp.Basic) -> sp.Expr:
        check_length(expression)
        return self.part(expression)

    def condition(self, condition: Condition) -> Condition:
        return Condition(self(condition.relation), tuple(map(self, condition.ranges)))

    def part(self, node: sp.Basic) -> sp.Expr:
        match node:
            case sp.Float():
                return self._float(node)
            case sp.Idx():
                return sp.Symbol(node.name, integer=True) if len(node.args) == 1 else node
            case sp.Derivative():
                return self._derivative(node)
            case sp.Subs():
                return self._substitution(node.expr, list(zip(node.variables, node.point)))
            case sp.Sum() | sp.Product() | sp.Integral():
                return self._total(node)
            case sp.IndexedBase():
                return node
        return rebuilt(node, list(map(self.part, node.args)))

    def _float(self, number: sp.Float) -> sp.Expr:
        if number and not 1e-300 < abs(number) < 1e300:
            raise Unsettled("Its numbers grow too large.")
        value = sp.Rational(number)
        if self.exact or (value.q <= 1024 and abs(value) < 2**30):
            return value
        return Rounded(value, number._prec)  # noqa: SLF001

    def _without(self, *variables: sp.Basic) -> "Preparation":
        """A condition on a symbol says nothing of a bound variable of the same name."""
        kept = [c for c in self.conditions if not c.relation.has(*variables)]
        return replace(self, conditions=kept)

    def _total(self, node: sp.Expr) -> sp.Expr:
        body, (variable, *ends) = outermost(node)
        if len(ends) != 2:
            raise Unsettled("It contains an indefinite integral.")
        if not isinstance(variable, sp.Symbol | sp.Idx):
            raise Unsettled(f"It sums or integrates over {variable}, which is not a symbol.")
        ends = list(map(self.part, ends))
        own = _bound(variable, node.func is not sp.Integral, *ends)
        if own != variable:
            body = substituted(body, {variable: own})
        return over(node.func, self._without(own).part(body), (own, *ends))

    def _substitution(self, body: sp.Expr, pairs: list[tuple[sp.Expr, sp.Expr]]) -> sp.Expr:
        """Put in one value after another, each for a letter that assumes what holds near it."""
        if not pairs:
            return self.part(body)
        *earlier, (old, new) = pairs
        if not isinstance(old, sp.Symbol):
            raise Unsettled(f"It substitutes for {old}, which is not a symbol.")
        value = self.part(new)
        assumed = {"positive": True} if value.is_positive else {"real": value.is_real or None}
        letter = sp.Dummy(old.name, **assumed)
        renamed = [
            (substituted(x, {old: letter}), substituted(y, {old: letter})) for x, y in earlier
        ]
        inner = self._substitution(substituted(body, {old: letter}), renamed)
        return substituted(inner, {letter: value})

    def _derivative(self, node: sp.Derivative) -> sp.Expr:
        orders = [order for _, order in node.variable_count]
        if not all(order.is_Integer for order in orders) or sum(orders) > HIGHEST_DERIVATIVE:
            raise Unsettled(f"It has a derivative of order above {HIGHEST_DERIVATIVE}.")
        result = original = self.part(node.expr)
        for variable in map(self.part, node.variables):
            if not isinstance(variable, sp.Symbol | sp.Indexed):
                raise Unsettled(f"It differentiates in {variable}, which is not a symbol.")
            closed, shows = partial(self._closed, variable), partial(self._shows, variable)
            result = Derivative(variable, self.side, closed, shows)(result)
        return result if self.side else Slope(result, original)

    def _nearby(self, variable: sp.Expr, around: Around) -> Reader:
        """Return a reader that knows only what still holds if a variable is moved a little."""
        reader = Reader(Signs(Algebra(self.budget)))
        moved = variable.base if isinstance(variable, sp.Indexed) else variable
        for condition in self.conditions:
            relation = replace(self, conditions=())(condition.relation)
            strict = isinstance(relation, sp.Gt | sp.Lt) and not relation.atoms(sp.Function, sp.Sum)
            shadowed = relation.has(*(limits[0] for limits in around))
            lasting = strict or not (relation.has(moved) or isinstance(relation, sp.Eq))
            if lasting and not condition.ranges and not shadowed:
                reader = reader.assuming(Condition(relation))
        return reader

    def _shows(self, variable: sp.Expr, quality: str, node: sp.Expr, around: Around) -> bool:
        reader = self._nearby(variable, around)
        try:
            with attempt():
                for own, *limits in around:
                    # The ends of a range count too, so no more is assumed than holds at them.
                    inside = sp.Dummy(real=True)
                    start, end = (x if x.is_infinite else reader.read(x) for x in limits)
                    between = Span(reader, inside, start, end).facts()
                    reader = reader.knowing(*(Fact(fact.form, NONNEGATIVE) for fact in between))
                    reader = reader.setting(own, reader.algebra.plain(inside))
                return getattr(reader.signs, quality)(reader.read(node))
        except NeedsCases:
            return quality == "real" and bool(node.is_real)
        return False

    def _closed(self, variable: sp.Expr, node: sp.Expr, around: Around) -> sp.Expr | None:
        """Work out an integral or a series, in a way that holds on both sides of the point."""

        def in_cases(reader: Reader, depth: int) -> sp.Expr:
            try:
                return reader.algebra.expression(reader.read(node))
            except NeedsCases as needed:
                gap = needed.gap
            if depth == MOST_NESTED_CASES:
                raise Unsettled("It has too many cases.")
            above, below = (Fact(side, POSITIVE) for side in (gap, negated(gap)))
            tied = (Fact(fact.form, NONNEGATIVE) for fact in (above, below))
            cases = reader.knowing(above), reader.knowing(*tied), reader.knowing(below)
            return by_sign(reader.algebra.expression(gap), *(in_cases(x, depth + 1) for x in cases))

        # At the edge of its assumptions a variable has neighbours that do not meet them.
        edge = variable.is_nonnegative and not variable.is_positive
        edge = edge or (variable.is_nonpositive and not variable.is_negative)
        if variable.is_integer or (edge and isinstance(variable, sp.Indexed)):
            return None
        loose = sp.Dummy(real=True) if edge else variable
        node = substituted(node, {variable: loose})
        try:
            result = in_cases(self._nearby(variable, around), 0)
        except Undefined:
            raise
        except Unsettled:
            return None
        totals = result.atoms(*BINDERS)
        plain = all(x.func is sp.Sum and x.limits[-1][2].is_nonnegative for x in totals)
        return substituted(result, {loose: variable}) if plain else None


def _bound(variable: sp.Expr, whole: bool, first: sp.Expr, last: sp.Expr) -> sp.Symbol:
    """Return the variable of a range, or a twin of it if its assumptions say too much."""
    usual = {"integer": True} if whole else {"real": True}
    if isinstance(variable, sp.Idx):
        return sp.Symbol(variable.name, integer=True)
    fair = sp.Dummy(**usual)
    if whole and first.is_nonnegative:
        fair = sp.Dummy(**usual, **{"positive" if first.is_positive else "nonnegative": True})
    elif first.is_extended_nonnegative and last.is_extended_nonnegative:
        fair = sp.Dummy(positive=True)
    if variable.assumptions0.items() <= fair.assumptions0.items():
        return variable
    return sp.Dummy(variable.name, **usual)

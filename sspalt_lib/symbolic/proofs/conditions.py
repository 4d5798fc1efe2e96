"""The conditions under which two expressions are compared."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from sspalt_lib.core.errors import DataError
from sspalt_lib.symbolic.proofs.trees import compared, free_in, is_free, scoped

Ranges = tuple[sp.Tuple, ...]


class Condition(NamedTuple):
    """A relation that holds throughout some `ranges` (i, first, last), the outermost first."""

    relation: Relational
    ranges: Ranges = ()

    @property
    def gap(self) -> sp.Expr:
        """The greater side less the smaller, or else the left less the right."""
        left, right = self.relation.args
        return right - left if isinstance(self.relation, sp.Lt | sp.Le) else left - right

    def __str__(self) -> str:
        left, right = self.relation.args
        scope = "".join(" for {} = {}, ..., {}".format(*limits) for limits in self.ranges)
        return f"{left} {self.relation.rel_op.replace('==', '=')} {right}{scope}"


def read_conditions(given: Any, sides: Iterable[sp.Expr]) -> list[Condition]:
    """Check `given`. A relation in the index of a sum holds throughout each such sum."""
    sides = list(sides)
    alone = not isinstance(given, list | tuple) or _has_ranges(given)
    conditions = []
    for item in [given] if alone else given:
        claim, *ranges = item if _has_ranges(item) else [item]
        stated = tuple(sp.Tuple(*limits) for limits in reversed(ranges))
        for relation in sp.ordered(claim.args) if isinstance(claim, sp.And) else [claim]:
            if relation is sp.true or relation is True:
                continue
            if not isinstance(relation, Relational) or not all(
                isinstance(side, sp.Expr) for side in relation.args
            ):
                raise DataError(
                    "Each condition in `given` must be an inequality or an equality that can hold, "
                    "such as t > tau or sympy.Eq(m, n), or one with a range, such as "
                    f"(x[i] > tau, (i, m + 1, n)); not {item!r}."
                )
            scopes = [stated] if stated else _scopes(relation, sides)
            conditions += [Condition(relation, each) for each in scopes]
    return conditions


def _scopes(relation: Relational, sides: Sequence[sp.Expr]) -> list[Ranges]:
    """Return each nest of ranges over which the sides run a relation's indices."""
    free = free_in(sp.Tuple(*sides))
    nests = [nest for side in sides for nest in _nests(side)]
    indices = free_in(relation) & {nest[-1][0] for nest in nests}
    if not indices or (indices <= free and not relation.has(sp.Indexed, AppliedUndef)):
        return [()]
    scopes: list[Ranges] = [()] if indices <= free else []
    for nest in nests:
        needed, own = set(indices), []
        for limits in reversed(nest):
            if limits[0] in needed:
                own.append(limits)
                needed = (needed - {limits[0]}) | free_in(sp.Tuple(*limits[1:]))
        if own and indices - free <= {limits[0] for limits in own}:
            scopes.append(tuple(reversed(own)))
    # Indices that never meet in one nest run over their ranges independently.
    apart = {nest[-1][0]: nest[-1] for nest in nests if nest[-1][0] in indices}
    return list(dict.fromkeys(scopes)) or [tuple(apart.values())]


def forward_ranges(
    sides: Iterable[sp.Expr], conditions: Sequence[Condition]
) -> dict[Condition, bool]:
    """State that no range runs backwards, where the assumptions do not already say so.

    SymPy gives a backward sum a negative sign, and in print it is empty. We take no side. With
    each statement comes whether it is free of the indices of outer sums.
    """
    needed: dict[Condition, bool] = {}
    nests = [nest for side in sides for nest in _nests(side)]
    nests += [ranges[: k + 1] for _, ranges in conditions for k in range(len(ranges))]
    for *around, (_, first, last) in nests:
        if not (last - first + 1).is_extended_nonnegative:
            condition = Condition(compared(sp.Le, first - 1, last))
            needed[condition] = needed.get(condition) or is_free(condition.relation, around)
    return needed


def terms_in_range(sides: Iterable[sp.Expr], given: Sequence[Condition]) -> list[Condition]:
    """State that x[k] is one of the terms, where a sum of the x[i] is differentiated in it.

    A bound on k is left out if what is given denies it.
    """
    needed: list[Condition] = []
    for node, around in (part for side in sides for part in scoped(side)):
        for element in node.variables if isinstance(node, sp.Derivative) else ():
            for place, index in enumerate(getattr(element, "indices", ())):
                ranges = _ranges_of(element.base, place, node.expr)
                if isinstance(index, sp.Symbol | sp.Idx) and is_free(
                    sp.Tuple(index, *ranges), around
                ):
                    needed += _within(index, ranges)
    return [c for c in dict.fromkeys(needed) if not any(_denies(other, c) for other in given)]


def _denies(given: Condition, bound: Condition) -> bool:
    total, relation = given.gap + bound.gap, given.relation
    if given.ranges or isinstance(relation, sp.Eq | sp.Ne):
        return False
    return bool(total.is_nonpositive if isinstance(relation, sp.Gt | sp.Lt) else total.is_negative)


def _ranges_of(base: sp.IndexedBase, place: int, expression: sp.Expr) -> set[sp.Tuple]:
    return {
        sp.Tuple(*limits[1:])
        for node, around in scoped(expression)
        if isinstance(node, sp.Indexed) and node.base == base
        for limits in around
        if node.indices[place : place + 1] == (limits[0],)
        and len(limits) == 3
        and is_free(sp.Tuple(*limits[1:]), around)
    }


def _within(index: sp.Symbol, ranges: set[sp.Tuple]) -> Iterator[Condition]:
    """Bound an index by the first and the last of some ranges, if it is plain which those are."""
    firsts, lasts = ({limits[end] for limits in ranges} for end in (0, 1))
    starts = [x for x in firsts if x - 1 not in lasts and not any(_above(x, y) for y in firsts)]
    ends = [x for x in lasts if x + 1 not in firsts and not any(_above(y, x) for y in lasts)]
    if len(starts) == len(ends) == 1:
        for low, high in ((starts[0], index), (index, ends[0])):
            if not (high - low).is_extended_nonnegative:
                yield Condition(compared(sp.Le, low, high))


def _above(one: sp.Expr, other: sp.Expr) -> bool:
    return one != other and bool((one - other).is_nonnegative)


def divisors(node: sp.Expr) -> Iterator[Condition]:
    """State that what an expression plainly divides by is not zero, since it has a value."""
    if node.is_Pow and node.exp.is_Rational and node.exp < 0 and not node.base.is_positive:
        yield Condition(compared(sp.Ne, node.base))
    if isinstance(node, sp.Add | sp.Mul):
        yield from (condition for part in node.args for condition in divisors(part))


def counts_in(sides: Iterable[sp.Expr]) -> frozenset[sp.Basic]:
    """Return the free symbols that are whole because they serve as a limit or as an index."""
    places = [
        (place, around)
        for side in sides
        for node, around in scoped(side)
        if isinstance(node, sp.Sum | sp.Product | sp.Indexed)
        for place in (node.indices if isinstance(node, sp.Indexed) else node.limits[-1][1:])
    ]
    parts = ((place.as_coeff_Add(), around) for place, around in places)
    return frozenset(
        rest
        for (step, rest), around in parts
        if step.is_Integer and isinstance(rest, sp.Symbol) and is_free(rest, around)
    )


def _nests(expression: sp.Expr) -> Iterator[Ranges]:
    for node, around in scoped(expression):
        if isinstance(node, sp.Sum | sp.Product):
            yield (*(limits for limits in around if len(limits) == 3), node.limits[-1])


def _has_ranges(item: Any) -> bool:
    def is_range(limits: Any) -> bool:
        match limits:
            case (sp.Symbol() | sp.Idx(), sp.Expr() | int(), sp.Expr() | int()):
                return True
        return False

    return isinstance(item, list | tuple) and len(item) > 1 and all(map(is_range, item[1:]))

"""The search for a point at which two expressions certainly differ."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain
from random import Random
from typing import Any, NamedTuple

import sympy as sp

from sspalt_lib.symbolic.proofs.algebra import Algebra
from sspalt_lib.symbolic.proofs.arithmetic import as_expression, certainly_not_zero, difference
from sspalt_lib.symbolic.proofs.conditions import Condition
from sspalt_lib.symbolic.proofs.enclosure import Backwards, Evaluator, Indices
from sspalt_lib.symbolic.proofs.equalities import solution
from sspalt_lib.symbolic.proofs.functions import with_floats
from sspalt_lib.symbolic.proofs.indices import NeedsCases
from sspalt_lib.symbolic.proofs.normal_form import Reader
from sspalt_lib.symbolic.proofs.signs import Signs
from sspalt_lib.symbolic.proofs.trees import over
from sspalt_lib.symbolic.proofs.work import Budget, Exhausted, Undefined, Unsettled, attempt

REDRAWS = 60
MOST_UNKNOWNS_SOLVED_FOR = 4
MOST_STEPS_FOR_A_POINT = 25_000

_WHOLE = [sp.Integer(n) for n in range(2, 10)]
_POSITIVE = [sp.Rational(n, 4) for n in range(1, 16) if n != 4]
_SPECIAL = [sp.S.Zero, sp.S.One, sp.S.NegativeOne, sp.Integer(2)]
# For each style of point, the values that counts and that other symbols are drawn from.
STYLES = {
    "positive": (_WHOLE, _POSITIVE),
    "signed": (_WHOLE + [-n for n in _WHOLE], _POSITIVE + [-x for x in _POSITIVE]),
    "negative": ([-n for n in _WHOLE] + _WHOLE, [-x for x in _POSITIVE]),
    "special": (_SPECIAL, _SPECIAL),
    "small": (_WHOLE[:3], [sp.Rational(n, 20) for n in range(1, 20)]),
    "large": ([sp.Integer(n) for n in range(11, 45)], [x * 31 for x in _POSITIVE]),
    "complex": (_WHOLE, [x + y * sp.I for x in (-2, -1, 1) for y in (-4, -1, 2, 5)]),
}
_ANY = [value for pools in STYLES.values() for pool in pools for value in pool]


class Witness(NamedTuple):
    """A point, and the values of the two sides there."""

    point: dict[sp.Expr, sp.Expr]
    values: tuple[sp.Expr, sp.Expr]


class Point:
    """Draws a value for each symbol and element when it is first needed."""

    def __init__(self, style: str, seed: int, counts: set[sp.Basic]) -> None:
        self._style, self._counts, self._random = style, counts, Random(seed)
        self.values: dict[sp.Expr, sp.Expr] = {}

    def __call__(self, unknown: sp.Expr) -> sp.Expr:
        if unknown not in self.values:
            self.values[unknown] = self._draw(unknown)
        return self.values[unknown]

    def _draw(self, unknown: sp.Expr) -> sp.Expr:
        whole = bool(unknown.is_integer) or unknown in self._counts
        pool = list(STYLES[self._style][not whole])
        self._random.shuffle(pool)
        if self._style != "special" and len(self.values) < len(pool):
            # A slip can hide behind two values that happen to be equal.
            taken = set(self.values.values())
            pool.sort(key=taken.__contains__)
        start = self._random.randrange(len(_ANY))
        for value in chain(pool, (abs(x) for x in pool if x.is_Rational), _ANY[start:], _ANY):
            if (value.is_integer or not whole) and allowed(unknown, value):
                return value
        raise Unsettled(f"No value was found that suits the assumptions on {unknown}.")

    def forget(self, unknowns: Sequence[sp.Expr]) -> None:
        """Have one of these drawn again."""
        if not unknowns:
            raise Undefined("The conditions cannot hold.")
        del self.values[self._random.choice(unknowns)]

    def adjust(
        self, unknowns: Sequence[sp.Expr], solve: Callable[[sp.Expr], sp.Expr | None]
    ) -> None:
        """Give one of these the value that an equality asks of it, or else have one drawn again."""
        for unknown in self._random.sample(unknowns, min(len(unknowns), MOST_UNKNOWNS_SOLVED_FOR)):
            value = solve(unknown)
            suits = value is not None and (value.is_integer or unknown not in self._counts)
            if suits and allowed(unknown, value):
                self.values[unknown] = value
                return
        self.forget(unknowns)


class Sample(Point):
    """A point for printed formulas, laid down beforehand. Its lists are counted from 1."""

    def __init__(self, given: Mapping[Any, Any]) -> None:
        super().__init__("positive", 0, set())
        self._given = given

    def _draw(self, unknown: sp.Expr) -> sp.Expr:
        indexed = isinstance(unknown, sp.Indexed)
        value = self._given[unknown.base if indexed else unknown]
        for index in unknown.indices if indexed else ():
            if not 1 <= index <= len(value):
                raise IndexError(f"The sample has no {unknown}.")
            value = value[index - 1]
        if not allowed(unknown, value):
            raise ValueError(f"{unknown} = {value} breaks the assumptions on it.")
        return value

    def forget(self, unknowns: Sequence[sp.Expr]) -> None:
        raise ValueError(f"The sample breaks a condition: {self.values}.")

    def adjust(
        self, unknowns: Sequence[sp.Expr], solve: Callable[[sp.Expr], sp.Expr | None]
    ) -> None:
        self.forget(unknowns)


def allowed(unknown: sp.Expr, value: sp.Expr) -> bool:
    """Say whether a value certainly has every property that is assumed of a symbol."""
    if isinstance(unknown, sp.Indexed | sp.Symbol):
        assumed = unknown.assumptions0
    else:
        assumed = dict(type(unknown).default_assumptions)
        # A function that touches its bound has no slope there, and we draw slopes freely.
        if value == 0 and (unknown.is_nonnegative or unknown.is_nonpositive):
            return False
    return all(
        getattr(value, f"is_{name}") is truth
        for name, truth in assumed.items()
        if truth is not None
    )


def random_points(
    sides: Sequence[sp.Expr], conditions: Sequence[Condition], rounds: int
) -> Iterator[Point]:
    """Yield the same points on every run: each style in turn, so many times."""
    nodes = [node for side in sides for node in sp.preorder_traversal(side)]
    ranges = [r for n in nodes if isinstance(n, sp.Sum | sp.Product) for r in n.limits]
    places = [end for r in [*ranges, *(r for c in conditions for r in c.ranges)] for end in r[1:]]
    places += [index for n in nodes if isinstance(n, sp.Indexed) for index in n.indices]
    counts = set().union(*(place.free_symbols for place in places))
    for seed, style in enumerate(list(STYLES) * rounds):
        yield Point(style, seed, counts)


class Search:
    """Tries points. `obstacle` is what stopped the last one that could not be judged."""

    def __init__(
        self, a: sp.Expr, b: sp.Expr, conditions: Sequence[Condition], budget: Budget
    ) -> None:
        self._sides, self._conditions, self._budget = (a, b), conditions, budget
        self.agreed = 0
        self.obstacle: Unsettled | None = None

    def at(self, point: Point) -> Witness | None:
        # A point with large counts must not use up the work that smaller ones need.
        share = min(self._budget.left, MOST_STEPS_FOR_A_POINT)
        budget = self._budget if isinstance(point, Sample) else Budget(share)
        try:
            values = self._values(point, budget)
        except Exhausted as obstacle:
            self.obstacle = self.obstacle or obstacle
            return None
        except Unsettled as obstacle:
            if self.obstacle is None or isinstance(self.obstacle, Undefined):
                self.obstacle = obstacle
            return None
        finally:
            if budget is not self._budget:
                self._budget.left -= share - budget.left
        if not certainly_not_zero(difference(*values)):
            self.agreed += 1
            return None
        where = {
            unknown: with_floats(point.values[unknown])
            for unknown in sorted(point.values, key=_order)
        }
        return Witness(where, (as_expression(values[0]), as_expression(values[1])))

    def _values(self, point: Point, budget: Budget) -> list[Any]:
        """Evaluate both sides, drawing again whatever breaks a condition or reverses a range."""
        for _ in range(REDRAWS):
            evaluator = Evaluator(point, budget, in_print=isinstance(point, Sample))
            with suppress(Backwards):
                if self._mend(evaluator, point, budget):
                    continue
                return [evaluator.value(side) for side in self._sides]
            point.forget(
                [
                    unknown
                    for unknown, value in point.values.items()
                    if value.is_integer and unknown.is_Symbol
                ]
            )
        raise Undefined(
            "No point was found at which the conditions hold and no range runs backwards."
        )

    def _mend(self, evaluator: Evaluator, point: Point, budget: Budget) -> bool:
        """Change an unknown in the first condition that fails, and say whether one did."""
        for relation, ranges in self._conditions:
            places: list[Indices] = [{}]
            for limits in ranges:
                span = over(sp.Sum, sp.S.One, limits)
                places = [inner for at in places for inner in evaluator.places(span, at)[1]]
            for at in places:
                if evaluator.holds(relation, at):
                    continue
                own = evaluator.unknowns_in(relation, at)
                if isinstance(relation, sp.Eq):
                    point.adjust(own, partial(_solved, evaluator, relation, at, budget))
                else:
                    point.forget(own or list(point.values))
                return True
        return False


def _solved(
    evaluator: Evaluator, equality: sp.Eq, at: Indices, budget: Budget, unknown: sp.Expr
) -> sp.Expr | None:
    """Propose a value for one unknown, with the rest as they are. It is checked afterwards."""
    reader = Reader(Signs(Algebra(budget)))
    letter = sp.Dummy(positive=True) if unknown.is_nonnegative else sp.Dummy(real=True)
    with attempt(), suppress(NeedsCases):
        gap = evaluator.written_out(equality.lhs - equality.rhs, at, {unknown: letter})
        if (value := solution(reader.signs, reader.read(gap), letter)) is not None:
            return reader.algebra.expression(value)
    return None


def _order(unknown: sp.Expr) -> tuple[Any, ...]:
    return (not unknown.is_Symbol, sp.default_sort_key(unknown))

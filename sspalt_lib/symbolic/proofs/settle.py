"""Proof and disproof in turn, each within its allowance of work."""

from collections.abc import Iterable, Sequence
from itertools import islice

import sympy as sp

from sspalt_lib.symbolic.outcome import Verification
from sspalt_lib.symbolic.proofs.conditions import Condition, forward_ranges, terms_in_range
from sspalt_lib.symbolic.proofs.difference import shortest_difference
from sspalt_lib.symbolic.proofs.indices import NeedsCases
from sspalt_lib.symbolic.proofs.preparation import Preparation
from sspalt_lib.symbolic.proofs.prover import proves
from sspalt_lib.symbolic.proofs.trees import check_length
from sspalt_lib.symbolic.proofs.witness import STYLES, Point, Search, Witness, random_points
from sspalt_lib.symbolic.proofs.work import Budget, Undefined, Unsettled

PROOF_STEPS = 200_000
SEARCH_STEPS = 200_000
PREPARATION_STEPS = 100_000
DIFFERENCE_STEPS = 40_000
ROUNDS = 6
POINTS_BEFORE_INTEGRATING = 2
# SymPy raises TypeError when it tries for the sign of a sum that has an infinite term.
_REASONS: dict[type[Exception], str] = {
    RecursionError: "It is nested too deeply.",
    NeedsCases: "Its cases could not be told apart.",
    TypeError: "SymPy could not evaluate one of its parts.",
}
_OBSTACLES: tuple[type[Exception], ...] = (Unsettled, *_REASONS)


def settle(
    a: sp.Expr, b: sp.Expr, conditions: Sequence[Condition], points: Sequence[Point] = ()
) -> Verification:
    """Compare two expressions. A counterexample is sought at `points`, or else at random ones."""
    provisos = tuple(map(str, conditions))
    try:
        check_length(sp.Tuple(a, b))
        conditions = [*conditions, *terms_in_range([a, b], conditions)]
        provisos = tuple(
            dict.fromkeys(map(str, [*conditions, *forward_ranges([a, b], conditions)]))
        )
        return _settled(a, b, conditions, points, provisos)
    except _OBSTACLES as obstacle:
        reason = _reason(obstacle)
    return Verification("open", sp.Add(a, -b, evaluate=False), provisos, reason=reason)


def _settled(
    a: sp.Expr,
    b: sp.Expr,
    conditions: Sequence[Condition],
    points: Sequence[Point],
    provisos: tuple[str, ...],
) -> Verification:
    prepared = Preparation(conditions, Budget(PREPARATION_STEPS), side=0)
    sides = prepared(a), prepared(b)
    stated = list(map(prepared.condition, conditions))
    search = Search(*sides, stated, Budget(SEARCH_STEPS))
    remaining = iter(points) if points else random_points(sides, stated, ROUNDS)

    def first_witness(among: Iterable[Point]) -> Witness | None:
        return next(filter(None, map(search.at, among)), None)

    # Trying some points first is quicker for a slip, and is a check on every proof.
    early = POINTS_BEFORE_INTEGRATING if sp.Tuple(a, b).has(sp.Integral) else len(STYLES)
    witness, reason = first_witness(islice(remaining, 1 if points else early)), ""
    proved = False
    if witness is None:
        try:
            proved = proves(a, b, conditions, Budget(PROOF_STEPS))
        except _OBSTACLES as obstacle:
            reason = _reason(obstacle)
        if not (proved and search.agreed):
            witness = first_witness(remaining)
    nowhere = not search.agreed and isinstance(search.obstacle, Undefined)
    if proved and witness is None and not nowhere:
        return Verification("proved", sp.S.Zero, provisos)
    try:
        gap = shortest_difference(a, b, conditions, Budget(DIFFERENCE_STEPS), cancel=not points)
    except _OBSTACLES:
        gap = a - b
    if witness is not None:
        return Verification("disproved", gap, provisos, witness.point, witness.values)
    if search.agreed:
        reason += " The two sides agree at each point that could be tried, which is no proof."
    elif search.obstacle and str(search.obstacle) != reason:
        reason += f" {search.obstacle}"
    if search.agreed and sp.Tuple(a, b).has(sp.oo, -sp.oo):
        reason += " If it converges only under some condition, state that in `given`."
    if a.has(sp.Float) or b.has(sp.Float):
        reason += " A float is only approximate: write sympy.Rational(1, 10) for 0.1."
    return Verification("open", gap, provisos, reason=reason.strip())


def _reason(obstacle: Exception) -> str:
    return _REASONS.get(type(obstacle), str(obstacle))

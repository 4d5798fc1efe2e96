"""Ways through the plans that spread some spare units over the failures."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from sspalt_lib.core.progress import progress
from sspalt_lib.models.stress_model import StressModel

# The removals of each group that has any.
Plan = tuple[tuple[int, ...], ...]
Score = Callable[[Plan], float]

# A gain smaller than this share is within the error of the quadrature.
_TIE = 1e-7
_SECOND_LOOKS = 8


def every(removals: tuple[int, ...]) -> list[tuple[int, ...]]:
    """Return every way to spread the same units over the same failures."""
    places = combinations_with_replacement(range(len(removals)), sum(removals))
    return [
        tuple(np.bincount(np.array(each, int), minlength=len(removals)).tolist()) for each in places
    ]


def best(score: Score, known: list[Plan], others: Any = ()) -> Plan:
    """Return the plan of least score. Of plans that tie, the earliest stands."""
    lowest = known[0]
    for plans in (known, others):
        for plan in plans:
            if score(plan) < score(lowest) - _TIE * abs(np.nan_to_num(score(lowest), posinf=0)):
                lowest = plan
    return lowest


def searched(score: Score, start: Plan) -> Plan:
    """Descend from the given plan, and from the best few that withdraw everyone at once."""
    at_once = sorted(_at_once(start, np.linspace(0, 1, 41)), key=score)
    starts = list(dict.fromkeys([*at_once[:2], *_at_once(start, np.array([0, 1])), start]))
    ends = (_descend(score, plan) for plan in progress(starts, len(starts), "Searching"))
    lowest = best(score, [start], ends)
    # Two moves together can help where neither does alone.
    while True:
        nearly = sorted(dict.fromkeys(_neighbours(lowest)), key=score)[:_SECOND_LOOKS]
        further = best(score, [lowest], (plan for each in nearly for plan in _neighbours(each)))
        if further == lowest:
            return lowest
        lowest = _descend(score, further)


def _neighbours(plan: Plan) -> Iterator[Plan]:
    """Yield the plans in which one unit has moved, or all those of one failure."""
    for group, own in enumerate(plan):
        for source in np.flatnonzero(own).tolist():
            for units in (1, own[source]):
                yield from _moves(plan, group, source, units, few=True)


def _at_once(start: Plan, shares: Any) -> list[Plan]:
    """Return the plans that withdraw all at the failure so far along the test."""

    def gathered(own: tuple[int, ...], share: float) -> tuple[int, ...]:
        before = round(share * (len(own) - 1))
        return (0,) * before + (sum(own),) + (0,) * (len(own) - 1 - before)

    return [tuple(gathered(own, share) for own in start) for share in shares]


def _descend(score: Score, plan: Plan) -> Plan:
    """Make each move that helps: first a few bold ones, and in the end every move of one unit."""
    most = max(sum(own) for own in plan)
    rounds = [(most >> k, True) for k in range(most.bit_length())] + [(1, False)]
    for units, few in rounds:
        settled = None
        while plan != settled:
            settled = plan
            for group, own in enumerate(settled):
                for source in np.flatnonzero(own).tolist():
                    plan = best(score, [plan], _moves(plan, group, source, units, few))
    return plan


def _moves(plan: Plan, group: int, source: int, units: int, few: bool) -> Iterator[Plan]:
    own, last = plan[group], len(plan[group]) - 1
    strides = (side << k for k in range(last.bit_length()) for side in (-1, 1))
    near = {0, last, *np.flatnonzero(own).tolist(), *(source + stride for stride in strides)}
    for target in range(last + 1):
        if target in near or not few:
            moved = list(own)
            moved[source] -= min(units, own[source])
            moved[target] += min(units, own[source])
            yield (*plan[:group], tuple(moved), *plan[group + 1 :])


def in_turn(
    start: Plan, scorer: Callable[[StressModel], Score], timed: Callable[[Plan], Any]
) -> tuple[Plan, Any]:
    """Improve the change times and the removals in turn, from the best of several plans."""
    timed = cache(timed)
    ends = []
    starts = dict.fromkeys([start, *_at_once(start, np.linspace(0, 1, 7))])
    for plan in sorted(starts, key=lambda each: timed(each).value)[:2]:
        while (better := searched(scorer(timed(plan).model), plan)) != plan:
            if not timed(better).value < timed(plan).value:
                break
            plan = better
        ends.append(plan)
    lowest = best(lambda plan: timed(plan).value, ends)
    return lowest, timed(lowest)

"""The exact chances of a test's progress, measured in cumulative hazard.

A test is a chain on (failures so far, units at risk). Let withdrawn units age on unseen. Then
the number of the n units that have died by cumulative hazard h, seen or not, is binomial with
chance 1 - exp(-h), and each death is that of a unit at risk with chance (at risk)/(alive). So n
steps of a discrete chain, mixed with binomial weights, solve the forward equations for every h
at once. All terms are positive, so nothing cancels. An event restarts the calculation.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sspalt_lib.censoring.random_removals import log_binomial
from sspalt_lib.censoring.rule import Rule
from sspalt_lib.core.arrays import Floats, Integers
from sspalt_lib.core.errors import DataError

_MOST_WORK = 2e10


class Stretch(NamedTuple):
    """The chain from one event to the next, after each number of deaths among `alive` units."""

    start: float
    alive: int
    running: Floats
    at_risk: Floats


@dataclass(frozen=True)
class Progress:
    """The chance that a test is still running, and its mean number at risk."""

    stretches: tuple[Stretch, ...]
    group_size: int

    def at(self, cum_hazard: Floats, stretch_index: Integers) -> tuple[Floats, Floats]:
        """Return both at each cumulative hazard, which lies after so many events."""
        running, at_risk = np.zeros(len(cum_hazard)), np.zeros(len(cum_hazard))
        cum_hazard = np.minimum(cum_hazard, 1e300) * self.group_size
        for index, stretch in enumerate(self.stretches):
            here = stretch_index == index
            deaths = np.arange(len(stretch.running))
            weights = _binomial(deaths, stretch.alive, cum_hazard[here, None] - stretch.start)
            running[here], at_risk[here] = weights @ stretch.running, weights @ stretch.at_risk
        return running, at_risk * self.group_size

    @property
    def fewest_at_risk(self) -> float:
        """The fewest units that can keep the test going for ever; infinite if it must stop."""
        last = self.stretches[-1]
        possible = np.flatnonzero(last.running)
        return float(last.alive - possible[-1]) * self.group_size if possible.size else np.inf


@lru_cache(maxsize=64)
def progress_of(rule: Rule, event_cum_hazards: tuple[float, ...]) -> Progress:
    """Solve the chain of `rule`, whose events fall at the given cumulative hazards."""
    failures = np.arange(rule.last_failure)[:, None]
    orders = rule.orders(rule.planned_removals()[:, None])
    # States are (failures, column), where a column is a number withdrawn beyond the plan.
    withdrawn, mixing = np.zeros(1, dtype=np.int64), None
    if rule.random is not None:
        withdrawn = np.arange(rule.n - rule.last_failure + 1)
        _check_work(rule.n * rule.last_failure * len(withdrawn) * (1 + len(withdrawn) / 50))
        before = withdrawn[:, None]
        mixing = rule.random.chance(withdrawn - before, withdrawn[-1] - before)
    chance = np.zeros((len(failures), len(withdrawn)))
    chance[0, 0] = 1

    stretches, start = [], 0.0
    ends = [cum_hazard * rule.group_size for cum_hazard in (*event_cum_hazards, np.inf)]
    for event, end in zip([*rule.events, None], ends, strict=True):
        orders = replace(orders, withdrawn=withdrawn)
        stretch, chance = _advance(chance, orders.at_risk(failures), mixing, start, end)
        stretches.append(stretch)
        if event is None:
            break
        start, orders = end, event.apply(orders, failures)
        beyond_plan = np.broadcast_to(orders.withdrawn, chance.shape)
        rows, columns = np.nonzero(chance)
        withdrawn, column = np.unique(beyond_plan[rows, columns], return_inverse=True)
        chance, former = np.zeros((len(failures), len(withdrawn))), chance
        np.add.at(chance, (rows, column), former[rows, columns])
    return Progress(tuple(stretches), rule.group_size)


def _advance(
    chance: Floats, at_risk: Integers, mixing: Floats | None, start: float, end: float
) -> tuple[Stretch, Floats]:
    """Step through the deaths from `start`; return the stretch and the chances at `end`."""
    running = at_risk > 0
    chance = chance * running
    alive = int(at_risk[chance > 0].max(initial=0))
    weights = _binomial(np.arange(alive), alive, np.float64(min(end - start, 1e300)))
    steps = alive
    if end < np.inf and alive:
        # Later deaths are too unlikely to come before the event.
        steps = int(np.flatnonzero(weights >= 1e-20 * weights.max())[-1]) + 1
    _check_work(steps * chance.size)

    counts = at_risk.astype(float)
    summaries = np.stack([running.ravel(), counts.ravel()])
    history, at_end = np.empty((steps, 2)), np.zeros_like(chance)
    for deaths in range(steps):
        history[deaths] = summaries @ chance.ravel()
        if end < np.inf:
            at_end += weights[deaths] * chance
        failing = chance * (counts / (alive - deaths))
        chance -= failing
        chance[1:] += failing[:-1] if mixing is None else failing[:-1] @ mixing
    return Stretch(start, alive, history[:, 0], history[:, 1]), at_end * running


def _binomial(deaths: Integers, alive: int, elapsed: Floats | np.float64) -> Floats:
    span = np.clip(elapsed, 1e-300, 1e200)
    logs = log_binomial(deaths, alive, np.log(-np.expm1(-span)), -span)
    # Most of these underflow, and underflow is slow.
    return np.exp(logs, out=np.zeros_like(logs), where=logs > -690)


def _check_work(work: float) -> None:
    if work > _MOST_WORK:
        raise DataError(
            "This test is too large to plan exactly. Plan one a tenth of the size, since "
            "information grows in proportion to n, or use monte_carlo."
        )

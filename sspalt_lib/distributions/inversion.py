"""The time at which a cumulative hazard reaches a given value, found numerically.

A formula can overflow to NaN far out in either tail. A NaN only ever steers a search back towards
the times at which the formula works. An answer must be confirmed by a value, or it is NaN itself.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sspalt_lib.core.arrays import Floats, Integers
from sspalt_lib.distributions.interpolation import CELLS, interpolated

# time -> cumulative hazard, log hazard
Hazards = Callable[[Floats], tuple[Floats, Floats]]
# The same for several laws: (time, the number of the law for each time)
HazardsOfEach = Callable[[Floats, Integers], tuple[Floats, Floats]]

_EVERY_MAGNITUDE = np.linspace(-700, 700, 351)
_SOME_MAGNITUDES = np.sinh(np.linspace(-1, 1, 41) * np.arcsinh(700))
# Newton's method squares the error, so a step this short ends within about 1e-13 of the root.
_SHORT_STEP = 4e-7
_LEAST_CUM_HAZARD = 1e-305
# Past this cumulative hazard, survival is zero to thirteen decimals.
_ALL_FAILED = 30.0


class _Table(NamedTuple):
    """Log cumulative hazards, shaped (times, laws), made to rise and free of NaN."""

    cum_hazards: Floats
    # A log time at which the formula works.
    anchor: Floats
    # The log of the highest H that the law ever reaches; infinite if there may be none.
    ceiling: Floats


def invert(hazards: Hazards, cum_hazard: Floats) -> Floats:
    """Solve H(t) = `cum_hazard` for one law and many values.

    A table gives a bracket and a close guess, which Newton's method polishes on the log-log
    scale, where most cumulative hazards are nearly straight. A general root finder would take
    longer here than the fit that follows. Very many values are interpolated between solved ones.
    """
    table = _tabulate(hazards(np.exp(_EVERY_MAGNITUDE))[0][:, None], _EVERY_MAGNITUDE)
    target = np.log(np.ravel(cum_hazard))
    if len(target) > 10 * CELLS and np.isfinite(target).all():
        time = np.exp(interpolated(lambda logs: np.log(_solve(hazards, table, logs)), target))
    else:
        time = _solve(hazards, table, target)
    return time.reshape(np.shape(cum_hazard))


def _solve(hazards: Hazards, table: _Table, target: Floats) -> Floats:
    coarse = table.cum_hazards[:, 0]
    time, todo = _beyond_the_table(table, target)
    if todo.size:
        target = target[todo]
        first, last = np.searchsorted(coarse, [target.min(), target.max()])
        grid = np.linspace(_EVERY_MAGNITUDE[first - 1], _EVERY_MAGNITUDE[last], 512)
        fine = _rising(hazards(np.exp(grid))[0], grid > table.anchor)
        cell = grid[1] - grid[0]
        guess = np.interp(target, np.minimum(fine, 1e3), grid)
        time[todo] = _polish(
            lambda t, _: hazards(t), todo, target, guess, guess - cell, guess + cell, table.anchor
        )
    return time


def invert_each(hazards: HazardsOfEach, cum_hazard: Floats) -> Floats:
    """Solve H(t) = `cum_hazard` for many laws, each with its own value."""
    grid, laws = _SOME_MAGNITUDES, np.arange(len(cum_hazard))
    table = _tabulate(hazards(np.exp(grid)[:, None], laws)[0] + np.zeros(len(laws)), grid)
    target = np.log(cum_hazard)
    time, todo = _beyond_the_table(table, target)
    above = (table.cum_hazards[:, todo] < target[todo]).sum(axis=0)
    low, high = grid[above - 1], grid[above]
    time[todo] = _polish(
        hazards, todo, target[todo], (low + high) / 2, low, high, table.anchor[todo]
    )
    return time


def known_tails(hazards: Hazards) -> Callable[[Floats], Floats]:
    """Return what the cumulative hazard must be at times where its formula gives NaN.

    It only rises, so it is zero before a time at which nothing has failed, and stays at its limit
    after one at which everything has that ever will. Between the two it is unknown.
    """
    cum_hazard = hazards(np.exp(_EVERY_MAGNITUDE))[0]
    limit = float(np.exp(_tabulate(cum_hazard[:, None], _EVERY_MAGNITUDE).ceiling[0]))
    nothing = np.exp(_EVERY_MAGNITUDE[np.abs(cum_hazard) < 1e-15]).max(initial=0)
    everything = invert(hazards, np.array(min(_ALL_FAILED, limit * (1 - 1e-12))))
    return lambda time: np.where(time < nothing, 0.0, np.where(time > everything, limit, np.nan))


def confirmed(
    cum_hazard_at: Callable[[Floats], Floats], time: Floats, cum_hazard: Floats
) -> Floats:
    """Return each time at which the cumulative hazard is the one asked for; otherwise NaN."""
    before, after = cum_hazard_at(time * (1 - 1e-9)), cum_hazard_at(time * (1 + 1e-9))
    # Rounding error in a formula makes steps in it, and a step across the target is no answer.
    met = (before <= cum_hazard * (1 + 1e-6)) & (after >= cum_hazard * (1 - 1e-6))
    smooth = (after - before < 1e-3 * cum_hazard) | (cum_hazard_at(time * (1 - 1e-7)) < before)
    return np.where((met & smooth) | (time == 0) | (time == np.inf), time, np.nan)


def _rising(cum_hazard: Floats, late: np.ndarray) -> Floats:
    steered = np.where(np.isfinite(cum_hazard), cum_hazard, np.where(late, np.inf, 0.0))
    return np.log(np.maximum.accumulate(np.maximum(steered, _LEAST_CUM_HAZARD)))


def _tabulate(cum_hazard: Floats, log_time: Floats) -> _Table:
    known, laws = np.isfinite(cum_hazard), np.arange(cum_hazard.shape[1])
    distance = np.where(known, np.abs(np.log(np.maximum(cum_hazard, _LEAST_CUM_HAZARD))), np.inf)
    anchor = np.where(known.any(axis=0), log_time[distance.argmin(axis=0)], np.nan)
    cum_hazards = _rising(cum_hazard, log_time[:, None] > anchor)
    # A law under which some units never fail has levelled off before its formula gives out.
    last = np.maximum((cum_hazards < np.inf).sum(axis=0) - 1, 1)
    top = cum_hazards[last, laws]
    flat = (top - cum_hazards[last - 1, laws] < 1e-12) & (top > -600) & (top < np.log(_ALL_FAILED))
    return _Table(cum_hazards, anchor, np.where(flat, top, np.inf))


def _beyond_the_table(table: _Table, target: Floats) -> tuple[Floats, Integers]:
    """Return the answers that are 0, infinite or unknown, and the places of the others."""
    early, late = (
        target <= table.cum_hazards[0],
        target >= np.minimum(table.cum_hazards[-1], table.ceiling),
    )
    unknown = np.isnan(target + table.anchor)
    time = np.where(unknown, np.nan, np.where(late, np.inf, 0.0))
    return time, np.flatnonzero(~(early | late | unknown))


def _polish(
    hazards: HazardsOfEach,
    laws: Integers,
    target: Floats,
    log_time: Floats,
    low: Floats,
    high: Floats,
    anchor: Floats,
) -> Floats:
    """Newton's method within brackets, with bisection wherever it would leave them."""
    time = np.empty(len(target))
    todo: Integers = np.arange(len(target))
    anchor = np.broadcast_to(anchor, target.shape)
    for attempt in range(90):
        reached, log_hazard = hazards(np.exp(log_time), laws)
        log_reached = np.log(reached)
        miss = target - log_reached
        step = miss * np.exp(log_reached - log_hazard - log_time)
        proposal = log_time + step
        time[todo] = np.exp(proposal)
        going = ~((np.abs(step) < _SHORT_STEP) & (np.abs(miss) < 1e-5))
        if not going.any():
            return time
        if not going.all():
            todo, laws = todo[going], laws[going]
            state = target, log_time, low, high, anchor, reached, proposal
            target, log_time, low, high, anchor, reached, proposal = (a[going] for a in state)
        short = np.where(np.isfinite(reached), reached < np.exp(target), log_time < anchor)
        low, high = np.where(short, log_time, low), np.where(short, high, log_time)
        trusted = (proposal > low) & (proposal < high) & (attempt < 25)
        log_time = np.where(trusted, proposal, (low + high) / 2)
        if (high - low <= 4e-16 * np.maximum(np.abs(low), 1)).all():
            break

    # The bracket has closed on a step: the end of the support, or rounding error in a far tail.
    before, after = (hazards(np.exp(end), laws)[0] for end in (low, high))
    cum_hazard = np.exp(target)
    spanned = (before <= cum_hazard) & (after >= cum_hazard)
    negligible = (before > _ALL_FAILED) | (np.abs(after) < 1e-14)
    time[todo] = np.where(spanned | negligible, np.exp(np.where(after < np.inf, high, low)), np.nan)
    return time

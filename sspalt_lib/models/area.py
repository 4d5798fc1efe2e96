"""The area under a survival curve, for the mean of a life and for that of a test's duration.

Gauss-Legendre panels in log time cover the curve for as long as its formula can be trusted, and
it is continued from there as a power of time. That matters for a formula such as 1 - F, which
gives zero, or rounding error, for chances below 1e-16: a heavy tail has much of its area beyond.
"""

from collections.abc import Callable

import numpy as np

from sspalt_lib.core.arrays import Booleans, Floats
from sspalt_lib.models.schedule import Schedule

# log time -> cumulative hazard, log hazard; the last axis runs over the curves
Hazards = Callable[[Floats], tuple[Floats, Floats]]

NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
SHORTEST_TIME, LONGEST_TIME = 1e-250, 1e250
# Cumulative hazards. Up to the first, 1 - F has about eight digits; from the second it has next
# to none; and only a formula that keeps its digits reaches the third.
SAFE, ROUNDING, FAR = 19.0, 25.0, 100.0
# The power is read a second time, where the cumulative hazard is about this much lower.
LOOK_BACK = 3.0
_NOISE, _SETTLED, _MOST_DOUBT = 1e-5, 1e-3, 1e-4

UNKNOWN_TAIL = (
    "the survival function overflows or loses its digits before its tail has died away. "
    "Declare log_survival, in a form that keeps them, or ask for a quantile."
)

# The cumulative hazards whose times `log_mean` needs. The quartiles place its panels.
MARKS = np.array([np.log(4 / 3), np.log(4), SAFE, FAR])
_PANELS = 64
# The log times between which a mean is summed.
_FIRST, _LAST = -690.0, 690.0
_NEAR_A_KNOT = np.concatenate([[0], 4.0 ** np.arange(-9, 0), -(4.0 ** np.arange(-9, 0))])[:, None]
# So many changes of stress end a panel, and the first few have narrow panels beside them. Later
# ones leave a ripple that costs a mean its fifth digit at most.
_MOST_CHANGES, _SHARP_CHANGES = 1024, 16
# The logarithm of t·S, in units of the upper quartile, below which the area has stopped growing.
_SPENT = -40.0
# An estimated last age may move this far, in log time, from where its marks were found.
_DRIFT = 0.01


def panels(widths: Floats) -> tuple[Floats, Floats]:
    """Return each panel's nodes, from its start, and their weights, on a new second axis."""
    half, across = widths[:, None] / 2, (-1, *[1] * (widths.ndim - 1))
    return half * (1 + NODES.reshape(across)), half * _WEIGHTS.reshape(across)


@np.errstate(all="ignore")
def keeps_its_digits(cum_hazard_at: Callable[[Floats], Floats], far: Floats) -> Booleans:
    """Tell whether a formula follows its curve far below 1e-16, given when it reaches `FAR`."""
    inside = np.clip(np.nan_to_num(far, nan=1), SHORTEST_TIME, LONGEST_TIME)
    before, reached = cum_hazard_at(np.array([1e-10 * inside, inside]))
    # A curve that levels off this low has only reached its rounding error.
    stuck = (before >= reached) & (reached > ROUNDING)
    met = (np.abs(reached / FAR - 1) < 1e-4) | (far < SHORTEST_TIME)
    return np.where(far > LONGEST_TIME, ~stuck, met & ~np.isnan(far))


@np.errstate(all="ignore")
def with_tail(
    area: Floats, rest: Floats, power: Floats, earlier: Floats, exact: Booleans
) -> Floats:
    """Add to `area` the tail of a curve that falls as t^-power, and has t·S = `rest` at its start.

    The sum is infinite if the tail is too heavy. Unless the formula is `exact`, it is NaN if the
    `earlier` power would give another answer: the curve is then no power of time where it matters.
    """
    tail, other = (np.where(rest > 0, rest / (each - 1), 0) for each in (power, earlier))
    agreed = exact | (np.abs(tail - other) < _MOST_DOUBT * (area + tail))
    heavy = (rest > 0) & (power < 1 + np.where(exact, 1e-9, _NOISE))
    endless = np.where(exact | (power < earlier + _SETTLED), np.inf, np.nan)
    return np.where(heavy, endless, np.where(agreed, area + tail, np.nan))


def changes_to_follow(schedule: Schedule, age: float = 0.0) -> Floats:
    """Return the log times, from `age`, of the changes of stress that should end a panel."""
    start = age % schedule.period
    changes = schedule.changes_before(np.inf, _MOST_CHANGES)
    return np.log(changes[changes > start] - start)


@np.errstate(all="ignore")
def log_mean(
    hazards: Hazards, marks: Floats, knots: Floats, changes: Floats, bounded: bool
) -> Floats:
    """Return the log of the area under each survival curve; NaN where its tail is not known.

    All times are logarithms: each curve's `marks`, at which it reaches `MARKS`; its `knots`, at
    which its formula changes; and the `changes` of stress, which all the curves share.
    """
    early, late, safe, far = marks
    exact = bounded | keeps_its_digits(lambda time: hazards(np.log(time))[0], np.exp(far))
    end = np.where(exact, np.where(far - late - FAR < _SPENT, far, _LAST), safe)
    edges = _edges(early, late, end, knots, changes)
    offsets, weights = panels(np.diff(edges, axis=0))
    log_time = (edges[:-1, None] + offsets).reshape(-1, len(end))
    cum_hazard = hazards(log_time)[0]
    height = log_time - late - np.where(log_time < early, np.nan_to_num(cum_hazard), cum_hazard)
    # A formula may give out, but only where the area has already stopped growing.
    spent = np.logical_or.accumulate((height < _SPENT) & (log_time > late), axis=0)
    drifted = ~exact & (log_time > end - _DRIFT)
    height = np.where(
        (spent & (log_time > far)) | (np.isnan(height) & (spent | drifted)), -np.inf, height
    )
    area = (weights.reshape(height.shape) * np.exp(height)).sum(axis=0)

    cum_hazard, log_hazard = hazards(end)
    power, rest = np.exp(log_hazard + end), np.exp(end - late - cum_hazard)
    rest = np.where(exact & (spent[-1] | np.isnan(power)), 0, rest)
    before = end - LOOK_BACK / power
    earlier = power if exact.all() else np.exp(hazards(before)[1] + before)
    # Where survival levels off, some units never fail.
    return np.where(
        safe == np.inf, np.inf, late + np.log(with_tail(area, rest, power, earlier, exact))
    )


def _edges(early: Floats, late: Floats, end: Floats, knots: Floats, changes: Floats) -> Floats:
    """Return panels in log time: narrow where units fail, and where a formula or stress changes."""
    centre, spread = (early + late) / 2, np.maximum(late - early, 1e-9) / 2
    first = np.arcsinh((np.maximum(early - 40, _FIRST) - centre) / spread)
    last = np.arcsinh((end - centre) / spread)
    shared = np.repeat(changes[:, None], len(end), axis=1)
    edges = [centre + spread * np.sinh(np.linspace(first, last, _PANELS + 1)), shared]
    edges += [knot + _NEAR_A_KNOT for knot in (*knots, *shared[:_SHARP_CHANGES])]
    return np.sort(np.clip(np.vstack(edges), _FIRST, end), axis=0)

"""The survival curve that overlapping intervals give without any model.

Failures can be placed only in the *cells* where the start of one row's interval is followed by the
end of another's. The log-likelihood is concave in the cumulative hazard at the ends of the cells.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sspalt_lib.core.arrays import Booleans, Floats, Integers
from sspalt_lib.core.errors import NotEstimableError, warn
from sspalt_lib.data.life_data import LifeData
from sspalt_lib.diagnostics.kaplan_meier import (
    kaplan_meier,
    order_is_known,
    rows_for_a_curve,
)
from sspalt_lib.intervals.limits import normal_quantile

_MOST_ROUNDS = 5000
_MOST_CELLS_WITH_LIMITS = 1500


class _Problem(NamedTuple):
    """Each failure lies in one of the cells `first` to `end` - 1; `passed` units outlast a cell."""

    first: Integers
    end: Integers
    units: Floats
    passed: Floats

    def covering(self, weights: Floats) -> Floats:
        """Sum, for each cell, the weights of the failures that may lie in it."""
        return _spread(self.first, self.end, weights, len(self.passed))

    def gains(self, hazard: Floats) -> Floats:
        """Return the cumulative hazard within each failure's interval."""
        cumulative = np.append(0, hazard.cumsum())
        return cumulative[self.end] - cumulative[self.first]

    def value(self, hazard: Floats) -> float:
        return float(self.units @ np.log(-np.expm1(-self.gains(hazard))) - self.passed @ hazard)


def turnbull(data: LifeData, group: Any = None, *, level: float = 0.95) -> pd.DataFrame:
    """Estimate the share of units that outlast each time, from any mixture of intervals.

    This is the nonparametric maximum-likelihood estimate, and equals `kaplan_meier` wherever that
    exists. It allows for late entry in the same way. The limits are pointwise, from the observed
    information on the scale of log(-log S). They suit a few inspection times with many units at
    each, are too narrow where each unit has its own, and are NaN beyond 1,500 rows.

    Parameters
    ----------
    data
        The failures, of whatever cause, and the survivors.
    group
        Use this group alone. If left out, all the units are pooled.
    level
        The confidence level of the limits.

    Returns
    -------
    DataFrame
        One row for each interval in which the curve falls: it does so between `after` and `time`,
        and the data do not say where. `survival`, `lower` and `upper` hold at `time`. `at_risk`
        and `failed` are expected numbers, so they need not be whole.

    See Also
    --------
    kaplan_meier : The same estimate for exact times.

    References
    ----------
    Turnbull, B. W. (1976). Journal of the Royal Statistical Society B 38(3), 290–295. Cited through
    SurPyval's documentation.

    Examples
    --------
    >>> opened = [100, 200, 100, 200]
    >>> data = ss.LifeData(opened, [1, 1, 0, 0], [1, 4, 19, 16], after=[0, 0, None, None])
    >>> ss.turnbull(data)[["after", "time", "survival"]].round(3)
       after   time  survival
    0    0.0  100.0      0.95
    1  100.0  200.0      0.80
    """
    z, rows = normal_quantile(level), rows_for_a_curve(data, group)
    after, time, problem = _cells(data, rows)
    # Where no unit is known to outlast a cell, all that reach it fail in it.
    final = problem.passed == 0
    settled = np.append(0, final.cumsum())
    open_rows = settled[problem.end] == settled[problem.first]
    rest = _Problem(
        problem.first[open_rows], problem.end[open_rows], problem.units[open_rows], problem.passed
    )
    hazard = _maximise(rest)
    spread = z * np.sqrt(_variances(rest, hazard))
    hazard[final] = np.inf
    last = int(final.argmax()) + 1 if final.any() else len(final)
    if last < len(final):
        warn(
            f"No unit was seen to outlast age {time[last - 1]:g}, though others entered later, so "
            "Turnbull's curve ends there. Rely on `fit`."
        )
    failed = _expected_failures(problem, hazard)
    with np.errstate(all="ignore"):
        total = hazard.cumsum()
        spread = np.where(total < np.inf, spread / total, np.nan)
        table = {"time": time, "at_risk": failed / -np.expm1(-hazard), "failed": failed}
        table |= {"survival": np.exp(-total), "lower": np.exp(-total * np.exp(spread))}
        table |= {"upper": np.exp(-total * np.exp(-spread)), "after": after}
    return pd.DataFrame(table)[:last][hazard[:last] > 0].reset_index(drop=True)


def model_free_curve(data: LifeData, group: Any = None) -> pd.DataFrame:
    """Return Kaplan and Meier's curve, or Turnbull's where the order of events is unknown."""
    return (kaplan_meier if order_is_known(data, group) else turnbull)(data, group)


def _spread(first: Integers, end: Integers, weights: Floats, cells: int) -> Floats:
    changes = np.bincount(first, weights, cells + 1) - np.bincount(end, weights, cells + 1)
    return changes.cumsum()[:-1].astype(float)


def _cells(data: LifeData, rows: Booleans) -> tuple[Floats, Floats, _Problem]:
    """Return the ends of the cells, and the rows in terms of them."""
    time, failed, count = data.time[rows], data.failed[rows], data.count[rows].astype(float)
    after = np.full(len(time), np.nan) if data.after is None else data.after[rows]
    entry = np.zeros(len(time)) if data.entry is None else data.entry[rows]
    exact = failed & np.isnan(after)
    ages, rank = np.unique([np.fmax(np.fmin(after, time), entry), time, entry], return_inverse=True)
    # An odd key is an age, and the even key below is the instant before it.
    alive, seen, entered = 2 * rank.reshape(3, -1) + 1
    alive = alive - exact
    starts, ends = np.unique(alive), np.unique(np.append(seen[failed], entered))
    previous = np.searchsorted(starts, ends) - 1
    is_cell = (previous >= 0) & (starts[previous] >= np.append(0, ends[:-1]))
    starts, ends = starts[previous[is_cell]], ends[is_cell]
    first, end, since = (np.searchsorted(ends, key, "right") for key in (alive, seen, entered))
    used = _spread(first[failed], end[failed], count[failed], len(ends)) > 0
    first, end, since = (np.append(0, used.cumsum())[cell] for cell in (first, end, since))
    passed = _spread(since, first, count, int(used.sum()))
    pairs, which = np.unique([first[failed], end[failed]], axis=1, return_inverse=True)
    problem = _Problem(
        pairs[0], pairs[1], np.bincount(which.ravel(), count[failed]).astype(float), passed
    )
    return ages[starts[used] // 2], ages[ends[used] // 2], problem


@np.errstate(all="ignore")
def _maximise(problem: _Problem) -> Floats:
    """Alternate EM steps, which are sure, with convex-minorant steps, which can reach zero."""
    from scipy.optimize import isotonic_regression

    first, end, count, passed = problem
    cells, covering = len(passed), problem.covering(count)
    if not len(count):
        return np.zeros(cells)
    exposed = np.maximum(passed + covering, 1e-300)
    hazard = problem.covering(count / (end - first)).clip(0) * (covering > 0) / exposed
    for _ in range(_MOST_ROUNDS):
        hazard *= problem.covering(count / -np.expm1(-problem.gains(hazard))).clip(0) / exposed
        odds = 1 / np.expm1(problem.gains(hazard))
        slope = problem.covering(count * odds) - passed
        if (np.where(hazard > 0, np.abs(slope), slope) < 1e-8 * exposed + 1e-200).all():
            return hazard
        bend = count * odds * (1 + odds)
        weights = (np.bincount(first, bend, cells + 1) + np.bincount(end, bend, cells + 1))[1:]
        weights += 1e-9 * weights.max()
        target = hazard.cumsum() - np.diff(slope, append=0) / weights
        step = np.diff(isotonic_regression(target, weights=weights).x.clip(0), prepend=0) - hazard
        least = problem.value(hazard) - 1e-13 * count.sum()
        shares = (s for s in 0.5 ** np.arange(12) if problem.value(hazard + s * step) >= least)
        hazard = hazard + next(shares, 0) * step
    raise NotEstimableError("Turnbull's estimate did not settle. Round the times to fewer digits.")


@np.errstate(all="ignore")
def _expected_failures(problem: _Problem, hazard: Floats) -> Floats:
    hazard = np.minimum(hazard, 40)
    cumulative = np.append(0, hazard.cumsum()).clip(max=700)
    chance = np.exp(-cumulative[problem.first]) * -np.expm1(-problem.gains(hazard))
    # Only the cells up to the first that nobody outlasts are reported.
    weights = np.where(cumulative[problem.first] < 30, problem.units / chance, 0)
    return problem.covering(weights) * np.exp(-cumulative[:-1]) * -np.expm1(-hazard)


def _variances(problem: _Problem, hazard: Floats) -> Floats:
    """Return the variance of the cumulative hazard at the end of each cell."""
    step = np.append(0, (hazard > 0).cumsum())
    if not 0 < step[-1] <= _MOST_CELLS_WITH_LIMITS:
        return np.full(len(hazard), np.nan)
    odds = 1 / np.expm1(problem.gains(hazard))
    bend, first, end = problem.units * odds * (1 + odds), step[problem.first], step[problem.end]
    information = np.zeros((step[-1] + 1,) * 2)
    for i, j, sign in ((first, first, 1), (end, end, 1), (first, end, -1), (end, first, -1)):
        np.add.at(information, (i, j), sign * bend)
    return np.append(0, np.linalg.inv(information[1:, 1:]).diagonal())[step[1:]]

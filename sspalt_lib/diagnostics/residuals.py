"""What is left of the data once a fitted model is taken out."""

from typing import Any, NamedTuple

import numpy as np

from sspalt_lib.core import checks
from sspalt_lib.core.arrays import Floats
from sspalt_lib.core.errors import DataError
from sspalt_lib.data.life_data import LifeData
from sspalt_lib.fitting.result import FitResult
from sspalt_lib.likelihood.batch import Batch
from sspalt_lib.models.lifetime import Lifetime

_TINY, _HUGE = 1e-300, 1e300


def cox_snell_residuals(result: FitResult, cause: Any = None) -> LifeData:
    """Replace each unit's time by the cumulative hazard that the fit says it had met.

    If the model is right, these are a censored sample of the exponential with mean 1, whatever
    the distribution and the stress profile. They come as `LifeData`, ready for `kaplan_meier`.
    For a unit that entered late, only the hazard met since its entry counts.

    Parameters
    ----------
    result
        A fit.
    cause
        Take this cause's hazard alone, and count failures from the others as censored.

    Examples
    --------
    >>> data = ss.LifeData([30, 80, 100], failed=[True, True, False], count=[1, 1, 8])
    >>> ss.cox_snell_residuals(ss.fit(ss.Exponential(), data)).time.round(3)
    array([0.066, 0.176, 0.22 ])
    """
    data = checked_result(result).data
    if cause is not None and data.after is not None:
        raise DataError("Residuals by cause need exact times: leave `cause` out for inspections.")
    level, before = np.zeros((2, len(data.time)))
    after = np.full(len(data.time), np.nan) if data.after is None else data.after
    for group, life in lives_on_test(result).items():
        rows = slice(None) if group is None or data.group is None else data.group == group
        level[rows] = life.cumulative_hazard(data.time[rows], cause)
        before[rows] = life.cumulative_hazard(np.nan_to_num(after[rows]), cause)
        if data.entry is not None:
            unseen = life.cumulative_hazard(data.entry[rows], cause)
            level[rows], before[rows] = level[rows] - unseen, np.fmax(before[rows] - unseen, 0)
    level = level.clip(_TINY, _HUGE)
    failed, causes = data.failed, data.cause
    if cause is not None and causes is not None:
        failed, causes = causes == checks.label(cause), None
    after = np.where(np.isnan(after) | (before >= level), np.nan, before)
    return LifeData(level, failed, data.count, causes, data.group, after)


def checked_result(result: Any) -> FitResult:
    """Return `result`, provided that it is a fit."""
    if not isinstance(result, FitResult):
        raise DataError(f"Expected what `fit` returns, not {type(result).__name__}.")
    return result


def lives_on_test(result: FitResult) -> dict[str | None, Lifetime]:
    """Return the fitted life of a unit in each group. A model without groups has the key None."""
    groups = checked_result(result).stress_model.schedules
    return {group: Lifetime(result.model, result.params, group) for group in groups}


class Tally(NamedTuple):
    """Failures of one group up to each time at which units left it, shaped (causes, times)."""

    time: Floats
    observed: Floats
    expected: Floats


@np.errstate(all="ignore")
def tally(life: Lifetime, batch: Batch, sample: int) -> Tally:
    """Count one sample's failures, and those that `life` expects of the units then at risk.

    A unit is expected to supply as many failures as the cumulative hazard that it has met, so
    observed minus expected is the sum of the martingale residuals.
    """
    times, exits, failed, met = [], [], [], []
    for rows in batch:
        time = rows.time[:, sample]
        level = _levels(life, time)
        if rows.after is not None:
            level = _mean_level_at_failure(_levels(life, rows.after[:, sample]), level)
        times.append(time)
        exits.append(rows.exits[:, sample])
        failed.append(rows.failed[..., sample])
        met.append(level * exits[-1])
    time, position = np.unique(np.concatenate(times), return_inverse=True)

    def running_total(pieces: list[Floats]) -> Floats:
        by_cause = np.atleast_2d(np.hstack(pieces))
        return np.array([np.bincount(position, values) for values in by_cause]).cumsum(axis=1)

    left = running_total(exits)[0]
    expected = running_total(met) + (left[-1] - left) * _levels(life, time)
    used = np.diff(left, prepend=0) > 0
    return Tally(time[used], running_total(failed)[:, used], expected[:, used])


def _levels(life: Lifetime, time: Floats) -> Floats:
    return np.where(time > 0, np.minimum(life.hazards_by_cause(time)[0], 1e100), 0.0)


def _mean_level_at_failure(start: Floats, end: Floats) -> Floats:
    """Return the mean cumulative hazard, by cause, of a unit that failed between two inspections.

    The total is exact; it is shared among the causes in proportion to their growth.
    """
    growth = (end - start).sum(axis=0)
    share = np.where(growth > 1e-6, 1 / growth - 1 / np.expm1(growth), 0.5)
    return start + share * (end - start)

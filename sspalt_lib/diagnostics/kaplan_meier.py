"""The survival curve that the data give without any model."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sspalt_lib.core import checks
from sspalt_lib.core.arrays import Booleans, Floats
from sspalt_lib.core.errors import DataError
from sspalt_lib.data.life_data import LifeData
from sspalt_lib.intervals.limits import normal_quantile


def kaplan_meier(data: LifeData, group: Any = None, *, level: float = 0.95) -> pd.DataFrame:
    """Estimate the share of units that outlast each failure time, with no model.

    S(t) = ∏ (1 - failed/at_risk) over the failure times up to t. Units censored at the time of
    a failure count as at risk for it. The limits are pointwise, from Greenwood's variance on the
    scale of log(-log S), and are NaN once S is 0.

    For failures found at inspections the estimate holds at the inspections only, and needs all
    the units to have been inspected together.

    A unit that enters late is at risk only after its entry. If none was watched from age 0, the
    estimate is the share of those that lasted to the earliest entry. A warning says if at some
    age nobody was left under observation: the curve cannot be trusted beyond it.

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
        One row for each time of failure: `time`, `at_risk`, `failed`, `survival`, `lower`, `upper`.

    See Also
    --------
    turnbull : The same estimate where intervals overlap.

    References
    ----------
    Kaplan, E. L. and Meier, P. (1958). Journal of the American Statistical Association 53,
    457–481. Cited through SciPy's documentation of `ecdf`.

    Examples
    --------
    >>> data = ss.LifeData([2, 3, 5, 8], failed=[True, False, True, False], count=[2, 4, 1, 3])
    >>> ss.kaplan_meier(data).round(2)
       time  at_risk  failed  survival  lower  upper
    0   2.0       10       2       0.8   0.41   0.95
    1   5.0        4       1       0.6   0.16   0.87
    """
    z = normal_quantile(level)
    rows = rows_for_a_curve(data, group)
    times, position = np.unique(data.time[rows], return_inverse=True)
    if overlap := _overlap(data, rows):
        raise DataError(
            f"The Kaplan-Meier curve needs the order of events, but {overlap}. Use `turnbull`, or "
            "take one group at a time if their inspections differ. `fit` has no such restriction."
        )
    # scipy.stats.ecdf takes no counts, and a row may stand for millions of units.
    exits = np.bincount(position, data.count[rows])
    failed = np.bincount(position, (data.count * data.failed)[rows])
    at_risk = exits[::-1].cumsum()[::-1]
    if data.entry is not None:
        order = data.entry[rows].argsort()
        entries, arrivals = data.entry[rows][order], data.count[rows][order]
        to_come = np.append(arrivals[::-1].cumsum()[::-1], 0)[np.searchsorted(entries, times)]
        at_risk -= to_come
        _warn_of_a_gap(times, at_risk, exits, failed, entries)
    times, at_risk, failed = times[failed > 0], at_risk[failed > 0], failed[failed > 0]
    with np.errstate(divide="ignore", invalid="ignore"):
        log_survival = np.log1p(-failed / at_risk).cumsum()
        spread = z * np.sqrt((failed / (at_risk * (at_risk - failed))).cumsum()) / -log_survival
    return pd.DataFrame(
        {
            "time": times,
            "at_risk": at_risk.astype(np.int64),
            "failed": failed.astype(np.int64),
            "survival": np.exp(log_survival),
            "lower": np.exp(log_survival * np.exp(spread)),
            "upper": np.exp(log_survival * np.exp(-spread)),
        }
    )


def rows_of(data: LifeData, group: Any) -> Booleans:
    """Return which rows hold units of `group`, or of any group if it is None."""
    if not isinstance(data, LifeData):
        raise DataError(f"Expected LifeData, as `read_data` gives, not {type(data).__name__}.")
    if group is None:
        return data.count > 0
    if data.group is None:
        raise DataError(f"The data have no groups, so none is called {group!r}.")
    name = checks.one_of("group", checks.label(group), sorted(set(data.group)))
    return (data.count > 0) & (data.group == name)


def rows_for_a_curve(data: LifeData, group: Any) -> Booleans:
    """As `rows_of`, provided that those rows can show the share of units that survive."""
    rows = rows_of(data, group)
    if data.truncated_at is not None and not np.isnan(data.truncated_at[rows]).all():
        raise DataError(
            "Units that were recorded only because they failed do not show the share that "
            "survives. Fit a model, and check it by its residuals."
        )
    if data.own_histories and group is not None:
        raise DataError(
            "Units with one history are no random sample, since how long a unit lasted shaped its "
            "history. Fit a model, and check it by its residuals."
        )
    return rows


def first_entry(data: LifeData, group: Any) -> float:
    """Return the earliest age at which a unit of `group` was under observation."""
    if data.entry is None:
        return 0.0
    watched = rows_of(data, group) & (data.entry < data.time)
    return float(data.entry[watched].min()) if watched.any() else 0.0


def _warn_of_a_gap(
    times: Floats, at_risk: Floats, exits: NDArray, failed: NDArray, entries: Floats
) -> None:
    # Those who enter just as the last unit leaves close the gap, unless that one failed.
    present = np.searchsorted(entries, times, side="right") > np.searchsorted(entries, times)
    emptied = (at_risk > 0) & (at_risk <= exits) & (~present | (at_risk == failed))
    if (emptied := emptied & (times < times[failed > 0].max(initial=0))).any():
        warnings.warn(
            f"No unit was left under observation at age {times[emptied][0]:g}, though others "
            "entered later, so the Kaplan-Meier curve is unreliable from there on. Rely on `fit`, "
            "or draw the curve for the units that outlived that age, with it as their least entry.",
            stacklevel=3,
        )


def order_is_known(data: LifeData, group: Any) -> bool:
    """Tell whether the failures and withdrawals of `group` can be put in order."""
    return not _overlap(data, rows_of(data, group))


def _overlap(data: LifeData, rows: Booleans) -> str:
    """Describe the first failure whose place in that order is unknown, if there is one."""
    if data.after is None:
        return ""
    after, time = data.after[rows], data.time[rows]
    events = np.union1d(time, [] if data.entry is None else data.entry[rows])
    previous = np.append(0.0, events)[np.searchsorted(events, time)]
    if not (overlaps := after < previous).any():
        return ""
    i = overlaps.argmax()
    return (
        f"a failure between {after[i]:g} and {time[i]:g} may have come before or after the row at "
        f"{previous[i]:g}"
    )

"""Columns that go with the lives because they are the outcome again, in some other form."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sspalt_lib.core.arrays import Floats, Integers
from sspalt_lib.data.left_out import Covariate, rises_with
from sspalt_lib.data.life_data import LifeData

# A few stresses can leave no overlap between their lives, but hardly this many.
_MANY_LEVELS = 6
# The rank correlation with the time above which a column is another clock, such as a mileage.
_ANOTHER_CLOCK = 0.95
# A spreadsheet keeps the dates of this century's first half as these numbers.
_DATES = (36_000, 55_000)
_MOST_SORTINGS = 10


def is_echo(column: Covariate, rows: LifeData, others: Sequence[Covariate], step: Integers) -> bool:
    """Tell whether a column repeats the status, the time, or the `step` that each unit reached."""
    if _tells_status(column, rows):
        return True
    group = 0 * step if rows.group is None else pd.factorize(rows.group)[0]
    if step.any() and is_function_of(column.codes, step * (group.max() + 1) + group):
        return not is_function_of(column.codes, group)
    if column.values is None:
        return column.hint == "date" and _comes_in_runs(column.codes, rows.time, group)
    # A sheet may be sorted by time within its groups, its statuses or the levels of a column.
    few = [o.codes for o in others if o is not column and len(o.levels) < len(step) / 3]
    sortings = [0 * group, group, 2 * group + rows.failed, *few[:_MOST_SORTINGS]]
    known = np.isfinite(column.values)
    values, time = column.values[known], rows.time[known]
    if any(_follows_time(values, time, sets[known], column.hint) for sets in sortings):
        return True
    # A clock or a calendar, read at the start and at the end.
    gaps = (column.values - o.values for o in others if o.values is not None and o is not column)
    return any(abs(np.corrcoef(gap[known], time)[0, 1]) > 0.999 for gap in gaps)


def is_plain_echo(column: Covariate, time: Floats) -> bool:
    """Tell, without the cost of a test, whether a column only rises with the time."""
    values = column.values
    if values is None or len(column.levels) < _MANY_LEVELS:
        return False
    return rises_with(values[:50], time[:50]) and rises_with(values, time)


def is_function_of(codes: Integers, of: Integers) -> bool:
    """Tell whether rows that agree in `of` always agree in `codes`."""
    order = np.argsort(of, kind="stable")
    return not np.diff(codes[order])[np.diff(of[order]) == 0].any()


def _tells_status(column: Covariate, rows: LifeData) -> bool:
    """Tell whether what is written for failures is never written for survivors."""
    if rows.failed.all():
        return False
    filled = column.codes >= 0
    failures, survivors = filled & rows.failed, filled & ~rows.failed
    if column.values is None or not (failures.any() and survivors.any()):
        return not np.isin(column.codes[failures], column.codes[survivors]).any()
    low, high = sorted([column.values[failures], column.values[survivors]], key=np.min)
    return column.hint != "stress" and min(len(low), len(high)) > 1 and low.max() < high.min()


def _comes_in_runs(codes: Integers, time: Floats, group: Integers) -> bool:
    """Tell whether, in each group, every level has a stretch of time to itself."""
    order = np.lexsort((codes, time, group))
    cells = (codes + 1 + (codes.max() + 2) * group)[order]
    return int(np.count_nonzero(np.diff(cells))) < len(np.unique(cells))


def _follows_time(values: Floats, time: Floats, sets: Integers, hint: str) -> bool:
    levels = np.unique(values)
    if is_function_of(np.searchsorted(levels, values), sets):
        return False
    counts = (np.diff(levels) == 1).all() and (len(levels) > 3 or hint == "time")
    fine = counts or 2 * len(levels) > len(np.unique(time))
    if rises_with(values, time, sets):
        return fine or len(levels) >= _MANY_LEVELS or _DATES[0] < levels[0] < _DATES[1]
    if rises_with(-values, time, sets):
        return fine and hint != "stress"
    if len(levels) < _MANY_LEVELS:
        return False
    ranks = pd.DataFrame({"values": values, "time": time}).groupby(sets).rank(pct=True)
    return bool(ranks["values"].corr(ranks["time"]) > _ANOTHER_CLOCK)

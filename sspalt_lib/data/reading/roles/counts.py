"""How many units each row stands for."""

from math import nan

import numpy as np
from numpy.typing import NDArray

from sspalt_lib.core.arrays import Integers
from sspalt_lib.core.checks import MAX_UNITS_IN_DATA
from sspalt_lib.core.errors import DataError
from sspalt_lib.data.reading import numbers, times, vocabulary
from sspalt_lib.data.reading.advice import option
from sspalt_lib.data.reading.headings import keyword
from sspalt_lib.data.reading.table import Cell, Column, as_text, is_blank, quoted


def counts(column: Column, mark: str) -> Integers:
    """Read a column of whole numbers of units."""
    times.unwrap({"count": column})
    return np.array(column.converted(lambda cell: _units(cell, mark)), dtype=np.int64)


def _units(cell: Cell, mark: str) -> int:
    written = times.parts(cell)
    pieces = written.unit.casefold() in ("pcs", "pieces", "units", "x", "stk")
    units = numbers.number(written.number if pieces else cell, mark)
    if units % 1 or units < 0 or written.sign:
        raise DataError(f"{quoted(cell)} is not a whole number of units.")
    if units > MAX_UNITS_IN_DATA:
        raise DataError(f"{quoted(cell)} is above the limit of {MAX_UNITS_IN_DATA:,} units.")
    return int(units)


def counts_units(column: Column, doubts: list[str]) -> bool:
    """Tell counts from the other things that go under "units", "number" or "weight"."""
    word = keyword(column.heading)
    if word in vocabulary.WEIGHTS:
        return _weights_count(column, doubts)
    if word in ("frequency", "freq") and "hz" in column.heading.casefold():
        return False
    if word not in vocabulary.DOUBTFUL_COUNTS:
        return True
    if not any(numbers.possible_marks(as_text(cell)) for cell in column.distinct()):
        return False
    if len(column.distinct()) == len(column.cells):
        raise DataError(
            f"Column {quoted(column.name)} could count the units in each row or merely number "
            f"them. If it counts them: {option('count', column.name)}. If not, leave it out: "
            f"{option('count', None)}."
        )
    return True


def _weights_count(column: Column, doubts: list[str]) -> bool:
    values = times.numeric(column)
    has_unit = "(" in column.heading or "[" in column.heading or times.parts(column.cells[0]).unit
    if values is None or has_unit:
        return False
    if not (np.isfinite(values).all() and (values == values.round()).all() and values.min() >= 0):
        doubts.append(
            f"Column {quoted(column.name)} was left out: a row can stand only for a whole "
            f"number of units. If it is not meant to weight the rows, say so: "
            f"{option('count', None)}."
        )
        return False
    # Nearly every table of counts has a row with few units, and few tables of masses do.
    if 1 < np.nanmin(values) < 10:
        doubts.append(
            f"Column {quoted(column.name)} was taken as the number of units in each row. If "
            f"that is right, say so: {option('count', column.name)}. If it is a mass: "
            f"{option('count', None)}."
        )
    return bool(np.nanmin(values) < 10)


def with_removals(
    fields: dict[str, NDArray], column: Column, mark: str, with_failures: bool
) -> dict[str, NDArray]:
    """Add a censored row for the units withdrawn at each time, which may include the failures."""
    removed = np.array(column.converted(lambda c: 0 if is_blank(c) else _units(c, mark)))
    removed -= with_failures * fields["count"]
    column.refuse_first(removed < 0, "more units failed than the {cell} that were tested.")
    column.refuse_first(
        (removed > 0) & ~fields["failed"],
        "this row is censored already, so its removals may be counted twice. "
        f"Give them a row of their own, or leave them out: {option('removals', None)}.",
    )
    rows = np.repeat(np.arange(len(removed)), 1 + (removed > 0))
    added = np.diff(rows, prepend=-1) == 0
    longer = {name: values[rows] for name, values in fields.items()}
    withdrawn = {"failed": False, "count": removed[removed > 0], "cause": None, "after": nan}
    for name in withdrawn.keys() & longer.keys():
        longer[name][added] = withdrawn[name]
    return longer

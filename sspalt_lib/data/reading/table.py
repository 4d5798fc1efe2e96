"""Cells as the user sees them, whatever kind of file they came from."""

import unicodedata
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from numbers import Real
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from sspalt_lib.core.arrays import Booleans
from sspalt_lib.core.checks import MAX_ROWS
from sspalt_lib.core.errors import DataError

# Text is trimmed and "" is an empty cell. A float was a number in a workbook or a DataFrame.
Cell = str | float
Value = TypeVar("Value")

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060"))
_NO_VALUE = {"", "-", "–", "—", ".", "na", "n/a", "#n/a", "nan", "<na>", "null", "none", "\\n"}


class Row(NamedTuple):
    """A row that is not empty. `label` is its number in the file, or its index in a DataFrame."""

    label: Hashable
    cells: Sequence[Cell]


@dataclass(frozen=True)
class Table:
    """Headings and the rows under them, whatever they mean."""

    headings: list[str]
    rows: list[Row]
    # None unless there is one in a text file.
    delimiter: str | None = None
    # The first rows of the file with its title, and the number of the row of headings: 0 if none.
    top: Sequence[Row] = ()
    heading_row: int = 0
    sheets: Sequence[str] = ()
    # Why the column at a position cannot be used. Under None, why none can.
    flaws: dict[int | None, str] = field(default_factory=dict)
    # The positions of the columns in which a cell was merged over several rows.
    merged: Collection[int] = ()

    @cached_property
    def width(self) -> int:
        return max(len(self.headings), max((len(row.cells) for row in self.rows), default=0))

    def column(self, position: int) -> "Column":
        """Return a column, named by its position if its heading would not serve."""
        cells = [row.cells[position] if position < len(row.cells) else "" for row in self.rows]
        heading = " ".join("".join(self.headings[position : position + 1]).split())
        alike = [other for other in self.headings if plain(other) == plain(heading)]
        serves = heading and len(alike) == 1 and heading.isprintable() and len(heading) <= 200
        name = heading if serves else f"column {position + 1}"
        return Column(heading or name, cells, self.rows, position, name)

    @cached_property
    def columns(self) -> list["Column"]:
        """The columns that hold something."""
        columns = map(self.column, range(self.width))
        return [column for column in columns if column.cells.count("") < len(column.cells)]

    def check(self, used: Iterable[int]) -> None:
        """Refuse a table that has no rows, or a flaw in a column that is `used`."""
        for position in (None, *used):
            if position in self.flaws:
                raise DataError(self.flaws[position])
        if not self.rows:
            raise DataError("There are headings, but no rows of data under them.")


@dataclass(frozen=True)
class Column:
    """The cells under one heading, able to say where a bad one is."""

    heading: str
    cells: list[Cell]
    rows: list[Row]
    position: int
    # What to call it in `columns`.
    name: str

    def place(self, index: int) -> str:
        return f"row {self.rows[index].label}, column {quoted(self.name)}"

    def error(self, index: int, problem: str) -> DataError:
        return DataError(f"In {self.place(index)}: {problem}")

    def refuse_first(self, wrong: Booleans, problem: str) -> None:
        """Refuse the first of the `wrong` cells, quoting it where `problem` has "{cell}"."""
        if wrong.any():
            index = int(wrong.argmax())
            raise self.error(index, problem.replace("{cell}", quoted(self.cells[index])))

    def marks(self, test: Callable[[Cell], bool]) -> Booleans:
        return np.array(self.converted(test))

    def where(self, chosen: Booleans) -> "Column":
        cells, rows = list(compress(self.cells, chosen)), list(compress(self.rows, chosen))
        return replace(self, cells=cells, rows=rows)

    def distinct(self) -> list[Cell]:
        return self._distinct

    @cached_property
    def _distinct(self) -> list[Cell]:
        return list(dict.fromkeys(self.cells))

    def converted(self, convert: Callable[[Cell], Value]) -> list[Value]:
        """Convert every cell, and add the row and the column to a `DataError` from `convert`."""
        values = {}
        for cell in self.distinct():
            try:
                values[cell] = convert(cell)
            except DataError as error:
                raise self.error(self.cells.index(cell), str(error)) from None
        return [values[cell] for cell in self.cells]


def to_cell(value: Any) -> Cell:
    """Turn a value from a file, a workbook or a DataFrame into a cell."""
    if isinstance(value, str):
        return value.strip() if value.isascii() else _tidied(value)
    if pd.isna(value) is True:
        return ""
    if isinstance(value, Real) and not isinstance(value, bool):
        try:
            return float(value)
        except OverflowError:
            return "inf"
    return str(value)


def _tidied(text: str) -> str:
    return unicodedata.normalize("NFC", text).translate(_INVISIBLE).strip()


def filled_rows(labelled: Iterable[tuple[Hashable, Iterable[Any]]]) -> Iterable[Row]:
    """Yield the rows that hold something."""
    for position, (label, values) in enumerate(labelled):
        check_length(position)
        cells = tuple(map(to_cell, values))
        if cells.count("") < len(cells):
            yield Row(label, cells)


def check_length(rows: int) -> None:
    if rows > MAX_ROWS:
        raise DataError(
            f"The table is longer than the limit of {MAX_ROWS:,} rows. "
            "Put units that share a time in one row, with a `count` column."
        )


def as_text(cell: Cell) -> str:
    """Write a cell as a spreadsheet shows it, so that 26.0 is "26"."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def plain(heading: str) -> str:
    """Reduce a heading to what must be typed to name it."""
    return " ".join(unicodedata.normalize("NFKC", heading).casefold().split())


def is_blank(cell: Cell) -> bool:
    """Tell whether a cell is empty, or holds one of the usual marks for a missing value."""
    return isinstance(cell, str) and cell.casefold() in _NO_VALUE


def quoted(cell: Cell) -> str:
    """Quote a cell for a message: on one line, of bounded length, without control characters."""
    text = as_text(cell)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def quoted_list(cells: Sequence[Cell], most: int = 8) -> str:
    return ", ".join(map(quoted, cells[:most])) + (", ..." if len(cells) > most else "")

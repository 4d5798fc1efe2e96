"""Where the table lies in a file: under which row of headings, if any, and below what title."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from sspalt_lib.core.errors import DataError
from sspalt_lib.core.wording import advice
from sspalt_lib.data.reading.headings import Choices, candidates, position_in
from sspalt_lib.data.reading.table import Cell, Row, Table, as_text, plain
from sspalt_lib.data.reading.times import is_open, parts
from sspalt_lib.data.reading.vocabulary import TIME_UNITS

ROWS_ABOVE_HEADINGS = 100
_ROWS_SHOWN = 30


class Clues(NamedTuple):
    """What the user has said of the headings: some of their names, or their row (0 for none)."""

    choices: Choices
    heading_row: int | None = None

    def by_words(self, rows: Sequence[Row]) -> tuple[tuple[int, bool], int]:
        """Return the merit and position of the row that names most roles; (0, False) if none."""
        best = ((0, False), 0)
        for position, row in enumerate(rows[:ROWS_ABOVE_HEADINGS]):
            found = self._roles(row)
            times = [i for role in ("time", "lower", "upper") for i in found.get(role, [])]
            if times and self.heading_row in (None, row.label):
                below = (_at(each, i) for each in rows[position + 1 : position + 2] for i in times)
                merit = (len(found.keys() - {"upper"}), any(map(is_number, below)))
                best = max(best, (merit, position), key=lambda entry: entry[0])
        return best

    def _roles(self, row: Row) -> dict[str, list[int]]:
        names = [as_text(cell) for cell in row.cells]
        headed = {plain(name): i for i, name in enumerate(names)}
        chosen = {
            role: None if name is None else headed.get(plain(name))
            for role, name in self.choices.items()
            # A position says nothing of the headings, and a cell of data may look like it.
            if name is None or position_in(name) not in range(len(names))
        }
        return candidates(names, chosen)

    def first_row(self, rows: Sequence[Row]) -> tuple[int, bool]:
        """Return the position at which the table begins, and whether that row is its headings."""
        if self.heading_row:
            return next((i for i, r in enumerate(rows) if r.label == self.heading_row), 0), True
        (roles, followed), named = self.by_words(rows)
        if followed or roles > 1:
            return named, True
        position, headed = _by_shape(rows[: 2 * ROWS_ABOVE_HEADINGS], self.heading_row is None)
        if roles and not (headed and _width(rows[position]) > _width(rows[named])):
            return named, True
        return position, headed

    def table(self, rows: list[Row], delimiter: str | None = None) -> Table:
        """Set aside the title, and return what lies under the headings."""
        if not rows:
            raise DataError("The file is empty.")
        position, headed = self.first_row(rows)
        first, body = rows[position], rows[position + headed :]
        if self.heading_row and first.label != self.heading_row:
            raise DataError(f"Row {self.heading_row} is empty, so it cannot hold the headings.")
        if headed and body and _is_row_of_units(body):
            body = body[1:]
        flaw = delimiter and headed and _too_wide(first, body, delimiter)
        for row in [] if self.heading_row else rows[:position]:
            if _is_like_data(row, body):
                flaw = (
                    f"Row {row.label} looks like data, but lies above the table, which begins in "
                    f"row {first.label}. Move it into the table, or delete it."
                    + f" If it is a title: {advice(heading_row=first.label)}."
                    * headed
                )
        headings = [as_text(cell) for cell in first.cells[: _width(first) * headed]]
        top, label = rows[: position + _ROWS_SHOWN], int(str(first.label)) * headed
        return Table(headings, body, delimiter, top, label, flaws={None: flaw} if flaw else {})


def is_number(cell: Cell) -> bool:
    """Tell whether a cell holds a number, however it is written."""
    return bool(re.fullmatch(r"-?[\d.,]*\d[\d.,eE+'’\s-]*", as_text(parts(cell).number)))


def _by_shape(rows: Sequence[Row], may_be_headed: bool) -> tuple[int, bool]:
    """Find the headings without knowing them, as words that stand over columns of numbers."""
    lower = list(zip_longest(*(row.cells for row in rows[len(rows) // 2 :]), fillvalue=""))
    filled = [[cell for cell in cells if not is_open(cell)] for cells in lower]
    numeric = [i for i, cells in enumerate(filled) if 2 * sum(map(is_number, cells)) > len(cells)]
    width = sum(2 * len(cells) > len(lower[0]) for cells in filled)

    def words(row: Row) -> int:
        cells = [_at(row, i) for i in numeric if len(row.cells) >= width]
        return sum(not (is_number(cell) or is_open(cell)) for cell in cells)

    pure = [i for i, row in enumerate(rows) if _width(row) >= width and not words(row)]
    pure = [i for i in pure if _numbers(rows[i]) & set(numeric)]
    if not pure:
        return 0, may_be_headed
    # The data begin with a run of rows, whereas a title has a number here and there.
    start = next((i for i in pure if i + 1 in pure), pure[0])
    worded = {pair for row in rows[start:] for pair in enumerate(row.cells) if pair[1] != ""}
    worded = {(i, cell) for i, cell in worded if i not in numeric}
    # A row that shares a word with those below it is data, though its number may be mistyped.
    while start and worded & set(enumerate(rows[start - 1].cells)):
        start -= 1
    above = [i for i in range(start) if words(rows[i]) and not _is_row_of_units(rows[i:])]
    if above and may_be_headed:
        return max(above, key=lambda i: (words(rows[i]), i)), True
    # pandas numbers the columns that it cannot name.
    cells = [as_text(cell) for cell in rows[start].cells]
    counted = any(cells == [str(i + first) for i in range(len(cells))] for first in (0, 1))
    return start, may_be_headed and counted and (bool(worded) or cells[0] == "0")


def _at(row: Row, position: int) -> Cell:
    return row.cells[position] if position < len(row.cells) else ""


def _width(row: Row) -> int:
    return max(position for position, cell in enumerate(row.cells) if cell != "") + 1


def _numbers(row: Row) -> set[int]:
    return {position for position, cell in enumerate(row.cells) if is_number(cell)}


def _is_row_of_units(rows: Sequence[Row]) -> bool:
    texts = [as_text(cell).strip("()[]").casefold() for cell in rows[0].cells]
    units = {position for position, text in enumerate(texts) if text in TIME_UNITS}
    over_numbers = any(units & _numbers(row) for row in rows[1:5]) and not _numbers(rows[0])
    return over_numbers or all(re.fullmatch("[-–—]*", text) for text in texts)


def _is_like_data(row: Row, body: Sequence[Row]) -> bool:
    """Tell a stray row of data from a note such as `Voltage,2.25` or a year in the title."""
    numbers, sample = _numbers(row), body[:ROWS_ABOVE_HEADINGS]
    alike = [b for b in sample if numbers and _width(b) == _width(row) and _numbers(b) == numbers]
    words = [i for i in range(_width(row)) if i not in numbers and row.cells[i] != ""]
    seen = (
        as_text(row.cells[i]).lower() == as_text(_at(b, i)).lower() for i in words for b in body
    )
    return bool(alike) and (not words or any(seen))


def _too_wide(headings: Row, body: Sequence[Row], delimiter: str) -> str:
    """Notice a row with too many cells, unless they are plainly a note beside it."""
    width = len(headings.cells)
    wide = [row for row in body if len(row.cells) > width and any(row.cells[width:])]
    last = {_at(row, width - 1) for row in body if not any(row.cells[width:])} if wide else set()
    for row in wide:
        extra, own = [cell for cell in row.cells[width:] if cell != ""], row.cells[width - 1]
        fits = own in last or (is_number(own) and any(map(is_number, last)))
        if not fits or any(is_number(cell) or cell in last for cell in extra):
            return (
                f"Row {row.label} has {_width(row)} cells, but there are {width} headings. Give "
                f"every column a heading, and put quotes round any value with {delimiter!r} in it."
            )
    return ""

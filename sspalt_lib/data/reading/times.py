"""Times as people write them in a cell: `70+`, `<100`, `0.14 h`, `[250, 500]`, or an open end."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from math import inf, nan
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sspalt_lib.core.arrays import Floats
from sspalt_lib.core.errors import DataError
from sspalt_lib.data.reading import numbers
from sspalt_lib.data.reading.headings import unit_in
from sspalt_lib.data.reading.table import Cell, Column, is_blank, quoted
from sspalt_lib.data.reading.vocabulary import UNIT_OF, words

_INFINITE = words("inf, +inf, infinity, +infinity, infinite, ∞, +∞, open")
_MINUS_INFINITE = words("-inf, -infinity, -∞, −∞")
_MISSING = words("*, ?, •, #num!")
# Programs with no infinity write the largest number that they have.
_VAST = 1e30

_DIGITS = r"[\d.,][\d.,'’\s]{0,40}?(?:[eE][+-]?\d+)?"
_UNIT = r"(?![eE]\b)(?:°\s?)?[^\W\d_¹²³⁰-⁹]{1,20}\.?"
_SINGLE = re.compile(rf"([<>≤≥]=?)?\s*({_DIGITS})\s*([+-])?\s*({_UNIT})?\s*(\+)?")
_RANGE = re.compile(rf"({_DIGITS})\s*(?:-|–|to)\s*((?!0\d){_DIGITS})\s*({_UNIT})?")
_BRACKETS = re.compile(r"([(\[])\s*(\S+?)\s*(?:;|,\s|,(?=[^,]*$))\s*([^\s+]+)\s*(\+?)\s*[)\]]")
_SIGNS = {">": "+", "≥": "+", "+": "+", "<": "<", "≤": "<", "-": "<"}


class Written(NamedTuple):
    """The parts of a cell. `sign` is + for later, < for earlier, or an interval's first bracket."""

    number: Cell
    sign: str = ""
    unit: str = ""
    start: Cell = ""


def parts(cell: Cell) -> Written:
    """Take a cell apart. One that is not understood stays whole, to be refused as a number."""
    if not isinstance(cell, str) or _is_plain(cell) or len(cell) > 100:
        return Written(cell)
    if found := _SINGLE.fullmatch(cell):
        signs = {_SIGNS[sign[0]] for sign in found.group(1, 3, 5) if sign}
        if len(signs) < 2:
            return Written(found[2], "".join(signs), _one_spelling(found[4]))
    elif found := _RANGE.fullmatch(cell):
        return Written(found[2], "[", _one_spelling(found[3]), found[1])
    elif found := _BRACKETS.fullmatch(cell):
        return Written(found[3], found[1] + found[4], "", found[2])
    return Written(cell, "+" if cell.strip("\"'").endswith(("+", "＋")) else "")


def _is_plain(cell: Cell) -> bool:
    return not isinstance(cell, str) or cell.replace(".", "").isdecimal()


def _one_spelling(unit: str | None) -> str:
    text = (unit or "").removesuffix(".").lstrip("° ")
    return text if text == "S" else UNIT_OF.get(text.casefold(), text)


def is_open(cell: Cell) -> bool:
    """Tell whether a cell is an open end of an interval: empty, missing or infinite."""
    if isinstance(cell, str):
        return is_blank(cell) or cell.casefold() in _INFINITE | _MINUS_INFINITE | _MISSING
    return abs(cell) >= _VAST


class Times(NamedTuple):
    """A column with its cells reduced to bare numbers, and what was written round them."""

    column: Column
    signs: NDArray[np.str_]
    starts: Column | None


def unwrap(columns: Mapping[str, Column]) -> dict[str, Times]:
    """Take the cells of each column apart, provided that they all have the same unit."""
    found, written = {}, []
    for role, column in columns.items():
        if all(map(_is_plain, column.cells)):
            found[role] = Times(column, np.zeros(len(column.cells), dtype="U2"), None)
            written.append((column, list[Written]()))
            continue
        cells = column.converted(parts)
        signs = np.array([cell.sign for cell in cells], dtype="U2")
        starts = replace(column, cells=[cell.start for cell in cells])
        bare = replace(column, cells=[cell.number for cell in cells])
        found[role] = Times(bare, signs, starts if any(starts.cells) else None)
        written.append((column, cells))
    _check_units(written)
    return found


def unit_of(column: Column) -> str | None:
    """Return the unit of time that a column's cells or its heading state, in one spelling."""
    in_cells = (parts(cell).unit for cell in column.cells[:100])
    return next((unit for unit in in_cells if unit in UNIT_OF), unit_in(column.heading))


def _check_units(written: Sequence[tuple[Column, list[Written]]]) -> None:
    stated: list[tuple[str, Column]] = []
    for column, cells in written:
        unit = next((cell.unit for cell in cells if cell.unit), None)
        if unit:
            first = next(i for i, cell in enumerate(cells) if cell.unit)
            for index, cell in enumerate(cells):
                if cell.unit != unit and not (is_open(cell.number) or cell.number in ("0", 0)):
                    at, other = (index, first) if cell.unit else (first, index)
                    raise column.error(
                        at,
                        f"{quoted(column.cells[at])} is not in the unit of "
                        f"{quoted(column.cells[other])} in row {column.rows[other].label}. Convert "
                        "the column to one unit, and put that unit in the heading.",
                    )
        if unit := unit or unit_in(column.heading):
            stated.append((unit, column))
    for unit, column in stated:
        if unit != stated[0][0]:
            raise DataError(
                f"Column {quoted(column.heading)} is in {quoted(unit)}, but "
                f"{quoted(stated[0][1].heading)} is in {quoted(stated[0][0])}. Convert them to "
                "one unit."
            )


def values(column: Column, mark: str, missing: Callable[[Cell], bool] = lambda _: False) -> Floats:
    """Read a column of numbers, with NaN for the cells that are `missing`."""
    return np.array(column.converted(lambda c: nan if missing(c) else numbers.number(c, mark)))


def ends(column: Column, mark: str) -> Floats:
    """Read a column of numbers and open ends: NaN where one is missing, else ±infinity."""

    def end(cell: Cell) -> float:
        if isinstance(cell, str) and is_open(cell):
            text = cell.casefold()
            return inf if text in _INFINITE else -inf if text in _MINUS_INFINITE else nan
        value = cell if isinstance(cell, float) else numbers.number(cell, mark)
        return value * inf if abs(value) >= _VAST else value

    return np.array(column.converted(end))


def numeric(column: Column, mark: str = ".") -> Floats | None:
    """Read a column as `ends` does, with `mark` or the other one, if it holds only numbers."""
    if mark == ".":
        with suppress(ValueError):  # Plain numbers are the usual case, and this is much faster.
            if (np.abs(found := np.array(column.cells, dtype=float)) < _VAST).all():
                return found
    for attempt in (mark, ".,".replace(mark, "")):
        with suppress(DataError):
            found = ends(replace(column, cells=column.converted(_without_unit)), attempt)
            return found if np.isfinite(found).any() else None
    return None


def _without_unit(cell: Cell) -> Cell:
    written = parts(cell)
    if not (is_open(cell) or isinstance(cell, float) or numbers.possible_marks(str(written[0]))):
        raise DataError("not a number")  # A column of notes is given up at its first cell.
    return written.number

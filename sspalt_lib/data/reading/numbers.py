"""Numbers as people write them, with a decimal point or a decimal comma."""

import re
from collections.abc import Sequence
from math import isfinite
from unicodedata import normalize

from sspalt_lib.core import checks
from sspalt_lib.core.errors import DataError
from sspalt_lib.core.wording import advice, named
from sspalt_lib.data.reading.table import Cell, Column, quoted

DATE = re.compile(r"\d+(:\d\d|[-/.]\d+[-/.]\d|[- ][A-Za-z]{3,9}[- ]\d)")
_NAMES = {".": "point", ",": "comma"}


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+"
    digits = rf"(?:(?:{grouped}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)"
    return re.compile(rf"[+-]?{digits}(?:[eE][+-]?\d+)?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_GROUPING = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}


def _bare(text: str) -> str:
    """Remove a survivor's plus sign, and the wrapping that keeps a number as text in Excel."""
    if not text.isascii():
        # Superscripts stay as they are, or 10³ would become 103.
        text = "".join(
            c if c.isdigit() and not c.isdecimal() else normalize("NFKC", c) for c in text
        )
    return text.replace("−", "-").removeprefix("=").strip("\"'").removesuffix("+").rstrip()


def number(cell: Cell, mark: str) -> float:
    """Read a finite number whose decimal mark is `mark`."""
    if cell == "":
        raise DataError("the cell is empty, and a number is needed.")
    if isinstance(cell, str):
        text = _bare(cell)
        if not _PATTERNS[mark].fullmatch(text):
            raise DataError(_not_a_number(cell, mark))
        value = float(text.translate(_GROUPING[mark]))
    else:
        value = cell
    if not isfinite(value):
        raise DataError(f"{quoted(cell)} is not a finite number.")
    return value


def _not_a_number(cell: str, mark: str) -> str:
    if possible_marks(cell):
        return f"{quoted(cell)} is not a number with a decimal {_NAMES[mark]}."
    if DATE.match(cell):
        return f"{quoted(cell)} is a date or a clock time. Give the time on test as a number."
    if re.fullmatch(r"[\d.,]+\s*[*†]", cell):
        return f"{quoted(cell)} is not a number. Mark a survivor with a plus sign, as in 70+."
    return f"{quoted(cell)} is not a number."


def possible_marks(text: str) -> str:
    """Return the decimal marks with which `text` is a number: neither, one or both."""
    bare = _bare(text)
    return "".join(mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(bare))


def decimal_mark(columns: Sequence[Column], delimiter: str | None, stated: str | None) -> str:
    """Work out the decimal mark from cells such as 12,5; refuse to guess from 1,250 alone."""
    if stated is not None:
        checks.one_of(named("decimal"), stated, (".", ","))
        return stated
    witnesses: dict[str, tuple[Column, str]] = {}
    for column in columns:
        for cell in column.distinct():
            if isinstance(cell, str) and ("." in cell or "," in cell):
                marks = possible_marks(cell)
                kind = marks if len(marks) < 2 else "doubtful " + ("," if "," in cell else ".")
                witnesses.setdefault(kind, (column, cell))
    if "." in witnesses and "," in witnesses:
        (column, cell), (other_column, other) = witnesses[","], witnesses["."]
        raise column.error(
            column.cells.index(cell),
            f"{quoted(cell)} has a decimal comma, but {quoted(other)} in "
            f"{other_column.place(other_column.cells.index(other))} has a decimal point.",
        )
    for mark in _NAMES:
        if mark in witnesses:
            return mark
    doubtful = witnesses.get("doubtful ,")
    if "doubtful ." in witnesses and _point_may_group(witnesses["doubtful ."][0], delimiter):
        doubtful = witnesses["doubtful ."]
    if doubtful:
        column, cell = doubtful
        (low, mark), (high, rival) = sorted((number(cell, mark), mark) for mark in _NAMES)
        raise column.error(
            column.cells.index(cell),
            f"{quoted(cell)} could be {low:g} or {high:g}. For the first: {advice(decimal=mark)}. "
            f"For the second: {advice(decimal=rival)}.",
        )
    return "."


def _point_may_group(column: Column, delimiter: str | None) -> bool:
    """Tell whether 1.250 could come from a country that writes thousands so.

    Such countries delimit with semicolons, never commas. Otherwise the sign is 850 beside 1.250.
    """
    if delimiter in (",", ";"):
        return delimiter == ";"
    return any(isinstance(cell, str) and cell.isdecimal() for cell in column.distinct())

"""Columns lined up with spaces or tabs, and the unheaded row names that R writes."""

import re
from collections.abc import Iterable
from itertools import islice

from sspalt_lib.core.errors import DataError
from sspalt_lib.data.reading import numbers
from sspalt_lib.data.reading.headings import keyword
from sspalt_lib.data.reading.sources.layout import ROWS_ABOVE_HEADINGS, Clues
from sspalt_lib.data.reading.table import Row, as_text, filled_rows

_QUOTED = r'"((?:[^"\\]|\\.)*)"(?!\S)'
# A cell ends at a tab or two spaces; or else at any space, except in a heading like "time (h)".
_WIDE = re.compile(rf'{_QUOTED}|(\S+(?: [^\s"]\S*)*)')
_NARROW = re.compile(rf"{_QUOTED}|([^\W\d]\S* [(\[][^\s\d,]+[)\]]|\S+)")
_SAMPLE = 200_000


def rows_between_spaces(text: str, clues: Clues, roles: int, width: int) -> list[Row] | None:
    """Return the rows, if spaces part the columns.

    The best other delimiter finds `roles` roles among `width` headings.
    """
    sample = text[:_SAMPLE]
    delimited = any(mark in sample for mark in ",;|\t")
    patterns = [_WIDE, _NARROW] if re.search(r"\S(  |\t)", sample) else [_NARROW]
    if roles and width > 1:
        # Tabs may only be helped out, where someone has lined a cell up with spaces.
        patterns = [_WIDE] if re.search(r"\S {2,}\S", sample) and "\t" in sample else []
    readings = []
    for pattern in patterns:
        start = list(islice(_rows(sample, pattern), ROWS_ABOVE_HEADINGS))
        (found, _), top = clues.by_words(start)[0], clues.first_row(start)[0]
        if start and found >= max(roles, delimited) and _has_several_headings(sample, start[top]):
            unknown = sum(not keyword(as_text(cell)) for cell in start[top].cells)
            readings.append((unknown, found, top, pattern))
    problem = None
    for _, found, top, pattern in sorted(readings, key=lambda reading: reading[0]):
        rows = with_row_names_headed(list(_rows(text, pattern)), top, text)
        headings = len(rows[top].cells)
        ragged = next((row for row in rows[top:] if len(row.cells) != headings), None)
        if ragged is None:
            return rows
        if found and not (problem or roles or delimited):
            problem = (
                f"Row {ragged.label} has {len(ragged.cells)} cells, but there are {headings} "
                "headings. Where spaces part the columns, give each a heading, write NA in an "
                "empty cell, and put quotes round a heading or a value of several words."
            )
    if problem:
        raise DataError(problem)
    return None


def _has_several_headings(text: str, row: Row) -> bool:
    line = _lines(text)[int(str(row.label)) - 1]
    delimited = re.search(r"[,;|]|^\t", re.sub(r'"[^"]*"|\([^)]*\)', "", line))
    one_heading = keyword(line.strip()) and not re.search(r"[)\]]\s+\S", line)
    return len(row.cells) > 1 and not (delimited or one_heading)


def _lines(text: str) -> list[str]:
    return re.split(r"\r\n?|\n", text)


def _rows(text: str, pattern: re.Pattern[str]) -> Iterable[Row]:
    cells = ([quoted or bare for quoted, bare in pattern.findall(line)] for line in _lines(text))
    # A leading # comments the headings out, and is not one of them.
    return filled_rows(enumerate((c[1:] if c[:1] == ["#"] else c for c in cells), start=1))


def without_doubled_tabs(rows: list[Row], top: int) -> list[Row]:
    """Close the gaps, if that puts one cell under each heading and they did not line up before."""
    headings = rows[top].cells
    headed = {0} | {i for i, heading in enumerate(headings) if heading != ""}
    if all(i in headed for row in rows[top:] for i, cell in enumerate(row.cells) if cell != ""):
        return rows
    closed = [Row(label, [cells[0], *filter(None, cells[1:])]) for label, cells in rows[top:]]
    return rows[:top] + closed if len({len(row.cells) for row in closed}) == 1 else rows


def with_row_names_headed(rows: list[Row], top: int, text: str) -> list[Row]:
    """Add an empty heading, if every row begins with a name for which there is none."""
    (label, headings), body = rows[top], rows[top + 1 :]
    if not body or any(len(row.cells) != len(headings) + 1 for row in body):
        return rows
    names = [as_text(row.cells[0]) for row in body]
    if len(set(names)) < len(names) or all(row.cells[-1] == "" for row in body):
        return rows
    # Other numbers might be times whose heading was forgotten, or the whole part of 12,5.
    in_quotes = re.search(rf'^"{re.escape(names[0])}"[\s,;]', text, re.MULTILINE)
    counted = any(names == [str(i + first) for i in range(len(names))] for first in (0, 1))
    worded = not any(map(numbers.possible_marks, names))
    if (in_quotes and not re.search("[.,]", names[0])) or (len(names) > 2 and (counted or worded)):
        return [*rows[:top], Row(label, ["", *headings]), *body]
    return rows

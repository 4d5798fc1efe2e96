"""Excel workbooks: which sheet holds the data, and its rows."""

import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from contextlib import closing
from dataclasses import replace
from itertools import islice
from typing import Any

from sspalt_lib.core.errors import DataError
from sspalt_lib.core.wording import chosen
from sspalt_lib.data.reading.sources.layout import ROWS_ABOVE_HEADINGS, Clues, is_number
from sspalt_lib.data.reading.table import Row, Table, filled_rows, quoted, quoted_list

MAX_UNPACKED_BYTES = 300_000_000
MAX_COLUMNS = 1_000
_EMPTY = ((), ("",))
# openpyxl's fast reader shows neither merged cells nor which empty cells are formulas.
_MERGED = re.compile(rb"mergeCell\s+ref=.([A-Z]+\d+:[A-Z]+\d+)")
_FORMULA = re.compile(
    rb"[<:]c(\s[^>]*)>\s*<(?:\w+:)?f\b[^>]*?(?:/>|>[^<]*<[^>]*>)\s*(?:<(?:\w+:)?v\b[^>/]*>([^<]*))?"
)


def read_workbook(content: bytes, clues: Clues, sheet: str | None) -> Table:
    """Find the table in the bytes of an xlsx file."""
    import openpyxl  # Slow to import, and most files are text.

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise DataError(
                    f"The workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} "
                    "MB. Save the one sheet as CSV."
                )
            warnings.simplefilter("ignore")  # They concern styles, which are not read.
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            with closing(book):
                sheets = {worksheet.title: worksheet for worksheet in book.worksheets}
                name, *rivals = _likeliest(sheets, clues, sheet)
                if not (rows := list(_rows(sheets[name]))):
                    raise DataError("The sheet is empty.")
                table = replace(clues.table(rows), sheets=[*sheets])
                xml = archive.read(sheets[name]._worksheet_path)  # noqa: SLF001
            index = b"".join(archive.read(n) for n in archive.namelist() if "workbook.xml" in n)
            _note_unsaved(table, xml, bool(re.search(rb"fullCalcOnLoad=.(1|true)", index)))
            table = _unmerged(table, xml)
    except DataError:
        raise
    except Exception as error:  # A damaged archive fails in zipfile, zlib, XML or openpyxl.
        raise DataError(
            "The file is damaged, or is not an xlsx workbook. Save the table as CSV or xlsx."
        ) from error
    if rivals:
        sheets_of_data = f"The sheets {quoted_list([name, *rivals])} each hold data."
        table.flaws[None] = f"{sheets_of_data} Choose one: {chosen('sheet', ...)}."
    return table


def _rows(worksheet: Any) -> Iterable[Row]:
    worksheet.reset_dimensions()  # Some programs record a size that leaves rows out.
    values = (row[:MAX_COLUMNS] for row in worksheet.iter_rows(values_only=True))
    return filled_rows(enumerate(values, start=1))


def _likeliest(sheets: dict[str, Any], clues: Clues, sheet: str | None) -> list[str]:
    if sheet is not None:
        if named := [name for name in sheets if name.casefold() == sheet.casefold()]:
            return named[:1]
        raise DataError(f"No sheet is named {quoted(sheet)}: there are {quoted_list([*sheets])}.")
    tops = {name: list(islice(_rows(sheets[name]), ROWS_ABOVE_HEADINGS)) for name in sheets}
    full = [n for n in tops if sum(any(map(is_number, row.cells)) for row in tops[n]) > 1]
    # A hidden sheet is seldom the one meant, whatever its headings.
    if any(sheets[name].sheet_state == "visible" for name in full):
        tops = {name: top for name, top in tops.items() if sheets[name].sheet_state == "visible"}
    with_times = [name for name, top in tops.items() if clues.by_words(top)[0][0]]
    unnamed = [name for name in full if name in tops and clues.choices]
    return with_times or unnamed or [max(tops, key=lambda name: len(tops[name]))]


def _note_unsaved(table: Table, xml: bytes, never_calculated: bool) -> None:
    """Note the formulas that were never worked out: a program leaves them empty, or writes 0."""
    from openpyxl.utils import coordinate_to_tuple

    for attributes, value in _FORMULA.findall(xml):
        unsaved = (value == b"0" and never_calculated) if value else b'"str"' not in attributes
        if unsaved and (found := re.search(rb"\br=.(\w+)", attributes)):
            row, column = coordinate_to_tuple(cell := found[1].decode())
            if row > table.heading_row and column - 1 not in table.flaws:
                table.flaws[column - 1] = (
                    f"In row {row}, column {quoted(table.column(column - 1).name)}: cell {cell} "
                    "holds a formula with no saved value. Open the workbook in a spreadsheet, "
                    "recalculate it and save it."
                )


def _unmerged(table: Table, xml: bytes) -> Table:
    """Give each row the value of a cell that is merged down it. One merged across is a flaw."""
    from openpyxl.utils import range_boundaries

    rows, labels, merged = list(table.rows), [int(str(row.label)) for row in table.rows], set()
    for cells in map(bytes.decode, _MERGED.findall(xml)):
        left, top, right, bottom = range_boundaries(cells)
        first, last = bisect_left(labels, top), bisect_right(labels, bottom)
        if top not in labels[first : first + 1] or rows[first].cells[left - 1 : left] in _EMPTY:
            continue
        for position in range(left, min(right, table.width)):
            table.flaws.setdefault(position, f"The cells {cells} are merged. Give each its value.")
        for i in range(first + 1, last):
            padded = [*rows[i].cells, *[""] * (left - len(rows[i].cells))]
            padded[left - 1] = rows[first].cells[left - 1]
            rows[i] = Row(labels[i], tuple(padded))
            merged.add(left - 1)
    return replace(table, rows=rows, merged=merged)

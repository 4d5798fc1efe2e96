"""Delimited text: its encoding, its delimiter and its rows."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from sspalt_lib.core.errors import DataError
from sspalt_lib.data.reading.sources import spacing
from sspalt_lib.data.reading.sources.layout import ROWS_ABOVE_HEADINGS, Clues
from sspalt_lib.data.reading.table import Row, Table, check_length, filled_rows

_DELIMITERS = ",;\t|"
# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_EXCEL_HINT = re.compile(r'\A"?sep=([^\r\n"])"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)


def read_text(content: bytes, clues: Clues, encoding: str | None) -> Table:
    """Find the table in the bytes of a CSV or TSV file."""
    check_length(max(content.count(b"\n"), content.count(b"\r")) - 1)
    text = _decoded(content, encoding).lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise DataError("The file is not text or an xlsx workbook. Save the table as CSV or xlsx.")
    if hint := _EXCEL_HINT.match(text):
        delimiter, text = hint[1], text[hint.end() :]
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _merit(text, candidate, clues))
        (roles, _), width = _merit(text, delimiter, clues)
        if spaced := spacing.rows_between_spaces(text, clues, roles, width):
            return clues.table(spaced, " ")
    rows = list(filled_rows(_records(text, delimiter)))
    if rows and (top := clues.first_row(rows))[1]:
        rows = spacing.without_doubled_tabs(rows, top[0]) if delimiter == "\t" else rows
        rows = spacing.with_row_names_headed(rows, top[0], text)
        if len(rows[top[0]].cells) == 1 and delimiter == ",":
            # With a single column, a comma is part of a number, or else padding.
            single = list(filled_rows(_records(text, "\t")))
            if all(len(row.cells) == 1 for row in single):
                return clues.table(
                    [Row(n, [str(cell).rstrip(",") or ","]) for n, (cell,) in single]
                )
    return clues.table(rows, delimiter)


def _decoded(content: bytes, encoding: str | None) -> str:
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    if stated := marked or encoding or _unmarked_utf16(content):
        try:
            return content.decode(stated)
        except LookupError:
            raise DataError(f"{stated!r} is not an encoding. Try 'utf-8' or 'cp1252'.") from None
        except ValueError:
            raise DataError(f"The file is damaged, or is not {stated} text.") from None
    with suppress(UnicodeDecodeError):
        return content.decode("utf-8")
    # Line by line, so that a cause keeps one name in a file joined from two sources.
    return "".join(map(_decoded_line, content.splitlines(keepends=True)))


def _decoded_line(line: bytes) -> str:
    """Guess, which is safe: numbers and the usual words are the same in every code page."""
    for guess in ("utf-8", "cp1252"):
        with suppress(UnicodeDecodeError):
            return line.decode(guess)
    return line.decode("latin-1")


def _unmarked_utf16(content: bytes) -> str | None:
    start = content[:2000]
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return name
    return None


def _merit(text: str, delimiter: str, clues: Clues) -> tuple[tuple[int, bool], int]:
    """Score a delimiter by the headings that it reveals, then by how many cells it makes."""
    rows: list[Row] = []
    with suppress(DataError):
        for row in islice(filled_rows(_records(text[:200_000], delimiter)), ROWS_ABOVE_HEADINGS):
            rows.append(row)
    merit, position = clues.by_words(rows)
    clean = (not re.search(r"[;\t|]", str(cell)) for row in rows for cell in row.cells)
    return merit, len(rows[position].cells) if merit[0] else sum(clean)


def _records(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Yield each record with the number of the line on which it starts."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for record in reader:
            if reader.line_num > line:
                _check_quotes(line, record, delimiter)
            yield line, record
            line = reader.line_num + 1
    except csv.Error:
        raise DataError(f"Row {line} has a quote that is not closed, or a huge cell.") from None


def _check_quotes(line: int, record: list[str], delimiter: str) -> None:
    """Refuse a cell of several lines if a stray quote has made it swallow rows of data."""
    for position, cell in enumerate(record):
        for continuation in cell.splitlines()[1:]:
            parts = continuation.split(delimiter)
            has_number = any(re.fullmatch(r"\s*\d[\d.,]*\+?\s*", part) for part in parts)
            if len(parts) > max(position, 1) and has_number:
                raise DataError(f"Row {line} opens a quote that takes in the rows below it.")

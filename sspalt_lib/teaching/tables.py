"""Read and write the tables that pass through a lecturer's spreadsheet."""

import csv
import io
import math
import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

from sspalt_lib.core.errors import DataError

# Where the comma is the decimal mark, a spreadsheet also starts a cell after a semicolon.
_FORMULA_START = re.compile(r'(^|;)(?=[\s"]*[=+\-@＝＋－＠])')


def read_rows(path: Path) -> list[tuple[int, list[str]]]:
    """Return each row of a CSV, TSV or xlsx file that is not blank, as text, after its number."""
    content = path.read_bytes()
    try:
        rows = _sheet(content) if content.startswith(b"PK\x03\x04") else _delimited(content)
    except (BadZipFile, KeyError, ValueError, SyntaxError, OSError, csv.Error):
        raise DataError(f"{path} cannot be read. Save it as CSV or xlsx.") from None
    stripped = ([cell.strip() for cell in row] for row in rows)
    return [(n, row) for n, row in enumerate(stripped, 1) if any(row)]


def as_csv(rows: Sequence[Mapping[str, object]], *, quoted: bool = False) -> bytes:
    """Write a table in which a spreadsheet will take no text for a formula."""
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_ALL if quoted else csv.QUOTE_MINIMAL)
    writer.writerow(map(written, headings))
    writer.writerows([written(row.get(heading)) for heading in headings] for row in rows)
    # Excel needs the byte-order mark to read anything but ASCII.
    content = text.getvalue()
    return content.encode("ascii" if content.isascii() else "utf-8-sig", "replace")


def written(value: object) -> str:
    """Return the cell that `as_csv` makes of a value."""
    if not isinstance(value, str):
        return "" if value is None else str(value)
    visible = "".join(letter if letter.isprintable() else " " for letter in value)
    return _FORMULA_START.sub(r"\1'", visible)


def number(cell: object) -> float | None:
    """Read a cell as a number, with either decimal mark."""
    try:
        value = float(str(cell).replace(",", "."))
    except ValueError:
        return None
    if not math.isfinite(value):
        return None
    return int(value) if value.is_integer() else value


def same_ids(found: Collection[str], known: Collection[str]) -> dict[str, str]:
    """Match ids to known ones, though a spreadsheet may have turned 007 into 7."""
    spelt = {written(each): each for each in known} | {each: each for each in known}
    matches = {each: spelt[each] for each in found if each in spelt}
    absent = set(spelt.values()) - set(matches.values())
    for each in set(found) - set(matches):
        alike = [other for other in absent if other.lstrip("0") == each.lstrip("0")]
        if each.isdigit() and len(alike) == 1:
            matches[each] = alike[0]
            absent.remove(alike[0])
    return matches


def _sheet(content: bytes) -> list[list[str]]:
    from openpyxl import load_workbook

    sheet = load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets[0]
    sheet.reset_dimensions()
    return [[_as_shown(cell) for cell in row] for row in sheet.iter_rows()]


def _as_shown(cell: Any) -> str:
    value = cell.value
    if type(value) in (int, float) and value == int(value):
        padded = re.fullmatch("0+", cell.number_format or "")
        return str(int(value)).zfill(len(padded[0]) if padded else 0)
    return "" if value is None else str(value)


def _delimited(content: bytes) -> list[list[str]]:
    try:
        text = content.decode(
            "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        )
    except UnicodeDecodeError:
        text = content.decode("cp1252")
    first = re.sub('"[^"]*"', "", text.lstrip().partition("\n")[0])
    return list(csv.reader(io.StringIO(text, ""), delimiter=max(",;\t", key=first.count)))

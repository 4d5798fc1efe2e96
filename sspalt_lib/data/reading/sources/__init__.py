"""From a file or a DataFrame to a table of cells."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, BinaryIO

import pandas as pd

from sspalt_lib.core import checks
from sspalt_lib.core.errors import DataError
from sspalt_lib.core.wording import named
from sspalt_lib.data.reading.headings import choices_of
from sspalt_lib.data.reading.sources.layout import Clues
from sspalt_lib.data.reading.sources.text import read_text
from sspalt_lib.data.reading.sources.workbook import read_workbook
from sspalt_lib.data.reading.table import Table, as_text, check_length, filled_rows, to_cell

MAX_FILE_BYTES = 100_000_000

Source = str | os.PathLike[str] | BinaryIO | pd.DataFrame | Table


def table_of(
    source: Source,
    columns: Mapping[str, Any] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    heading_row: int | None = None,
) -> Table:
    """Return the headings in a source and the rows under them, even if they cannot be read."""
    for name, value in {"encoding": encoding, "sheet": sheet}.items():
        if not isinstance(value, str | None):
            raise DataError(f"{named(name)} must be a name, not {value!r}.")
    if isinstance(source, Table):
        return source
    if isinstance(source, pd.DataFrame):
        if heading_row:
            raise DataError(f"{named('heading_row')} is for a file: a DataFrame has its headings.")
        check_length(len(source))
        rows = list(filled_rows(zip(source.index, source.itertuples(index=False, name=None))))
        return Table([as_text(to_cell(heading)) for heading in source.columns], rows)
    row = None if heading_row is None else checks.whole(named("heading_row"), heading_row)
    clues, content = Clues(choices_of(columns or {}), row), _content(source)
    # The first bytes of a file are more truthful than its extension.
    if content.startswith(b"PK\x03\x04"):
        return read_workbook(content, clues, sheet)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise DataError(
            "The file is an old Excel workbook (xls) or has a password. Save it as CSV or xlsx."
        )
    if sheet is not None:
        raise DataError("A sheet was named, but the file is not a workbook.")
    return read_text(content, clues, encoding)


def _content(source: Any) -> bytes:
    if isinstance(source, str | os.PathLike):
        with Path(source).expanduser().open("rb") as file:
            return _content(file)
    if not hasattr(source, "read") or not isinstance(source.read(0), bytes):
        raise DataError(
            "Data are read from a path, a file opened in binary mode or a DataFrame, "
            f"not from {type(source).__name__}."
        )
    content = source.read(MAX_FILE_BYTES + 1)
    if len(content) > MAX_FILE_BYTES:
        raise DataError(f"The file is larger than the limit of {MAX_FILE_BYTES // 10**6} MB.")
    return content

"""The top of a file, for the reader to point at its headings, its roles and its statuses."""

import io
from typing import Any

from sspalt_lib.data.reading.columns import Reading
from sspalt_lib.data.reading.sources import table_of
from sspalt_lib.data.reading.sources.layout import HeadingsError
from sspalt_lib.data.reading.table import Table, as_text
from sspalt_lib.reporting.request import FileOptions

_LONGEST_CELL = 30
_MOST_COLUMNS = 60
_MOST_STATUSES = 40


def table_in(content: bytes, options: FileOptions) -> Table | None:
    try:
        return table_of(io.BytesIO(content), {}, options.encoding, options.sheet)
    except HeadingsError as error:
        return error.table


def shown(table: Table, reading: Reading | None, options: FileOptions) -> dict[str, Any] | None:
    """Return the first rows, the role of each column, and the statuses that could be ticked."""
    if not table.rows:
        return None
    roles = {
        name: role.removesuffix("_2") for role, name in (reading.used if reading else {}).items()
    }
    for role, names in (options.columns or {}).items():
        roles |= dict.fromkeys(names if isinstance(names, list) else [names], role)
    columns = table.other_columns([])[:_MOST_COLUMNS]
    coded = [c for role in ("status", "cause") for c in columns if roles.get(c.heading) == role]
    statuses = [as_text(cell) for cell in coded[0].distinct()] if coded else []
    rows = [("", table.headings), *table.rows[:30]]
    return {
        "columns": [{"name": c.heading, "role": roles.get(c.heading, "")} for c in columns],
        "rows": [
            [label, *(_cell(cells, column.position) for column in columns)] for label, cells in rows
        ],
        "heading_row": "",
        "sheets": [],
        "statuses": statuses if len(statuses) <= _MOST_STATUSES else [],
    }


def _cell(cells: Any, position: int) -> str:
    text = as_text(cells[position]) if position < len(cells) else ""
    return text if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL]}…"

"""The top of a file, for the reader to point at its headings, its roles and its statuses."""

import re
from typing import Any

from sspalt_lib.data.reading.columns import Reading
from sspalt_lib.data.reading.headings import guessed_roles
from sspalt_lib.data.reading.table import Table, as_text
from sspalt_lib.reporting.request import FileOptions

_LONGEST_CELL = 30
_MOST_COLUMNS = 60
_MOST_STATUSES = 40


def shown(table: Table, reading: Reading | None, options: FileOptions) -> dict[str, Any]:
    """Return the first rows, the role of each column, and the statuses that could be ticked."""
    columns = table.columns[:_MOST_COLUMNS]
    chosen = {
        name: role
        for role, names in (options.columns or {}).items()
        for name in (names if isinstance(names, list) else [names])
    }
    roles = _guesses(table, reading, options) | chosen
    guessed = roles.keys() - chosen.keys()
    coded = [c for role in ("status", "cause") for c in columns if roles.get(c.name) == role]
    statuses = [as_text(cell) for cell in coded[0].distinct()] if coded else []
    return {
        "columns": [
            {"name": c.name, "role": roles.get(c.name, ""), "guessed": c.name in guessed}
            for c in columns
        ],
        "rows": [[row, *(_cell(cells, c.position) for c in columns)] for row, cells in table.top],
        "heading_row": table.heading_row,
        "sheets": list(table.sheets),
        "statuses": statuses if len(statuses) <= _MOST_STATUSES else [],
    }


def _guesses(table: Table, reading: Reading | None, options: FileOptions) -> dict[str, str]:
    """Return each column's role as it was read or, if it was not, as its heading suggests."""
    if reading is not None:
        return {name: re.sub(r"_\d+$", "", role) for _, name, role in reading.roles if role}
    guesses, chosen = guessed_roles(table).items(), options.columns or {}
    return {table.column(at).name: role for at, role in guesses if role not in chosen}


def _cell(cells: Any, position: int) -> str:
    text = as_text(cells[position]) if position < len(cells) else ""
    return text if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL]}…"

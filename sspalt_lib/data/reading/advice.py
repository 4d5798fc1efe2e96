"""The reader's settings, spelt out for a message."""

from collections.abc import Sequence
from typing import Any

from sspalt_lib.core.wording import advice
from sspalt_lib.data.reading.table import Cell, as_text


def option(role: str, name: Any = ...) -> str:
    """Advise a column for one role: by its name, None for none, or ``...`` for the user's own."""
    return options(**{role: name})


def options(**names: Any) -> str:
    """Advise a column for each role."""
    return advice(columns=names)


def listing(setting: str, cells: Sequence[Cell] = ()) -> str:
    """Advise `failed` or `censored`, with its values if they can be typed."""
    texts = [" ".join(as_text(cell).split()) for cell in cells]
    typable = 0 < len(texts) <= 8 and all(t.isprintable() and len(t) <= 60 for t in texts)
    return advice(**{setting: texts if typable else ...})

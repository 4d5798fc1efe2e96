"""A formula as it was typed, and errors that point into it."""

import re
from dataclasses import dataclass
from functools import cached_property

from sspalt_lib.core.errors import DataError

MOST_CHARACTERS = 10_000
_CONTEXT = 35


@dataclass(frozen=True)
class Source:
    """Some text, and what to call it in an error."""

    text: str
    title: str

    @cached_property
    def is_latex(self) -> bool:
        return bool(re.search(r"[\\{$]", self.text))

    def error(self, place: int, reason: str) -> DataError:
        """Return an error that shows the text around `place`, with a mark under it."""
        start, end = max(place - _CONTEXT, 0), place + _CONTEXT
        before = "..." * bool(start) + self.text[start:place]
        line = before + self.text[place:end] + "..." * (end < len(self.text))
        shown = "".join(c if c.isprintable() else " " for c in line)
        return DataError(
            f"{self.title} cannot be read at character {place + 1}. {reason}\n"
            f"    {shown}\n    {' ' * len(before)}^"
        )

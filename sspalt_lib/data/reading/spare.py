"""What can be told of a column that plays no role."""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from sspalt_lib.core.arrays import Floats, Integers
from sspalt_lib.core.errors import DataError
from sspalt_lib.data.left_out import Covariate
from sspalt_lib.data.reading import numbers, times, vocabulary
from sspalt_lib.data.reading.roles import stresses
from sspalt_lib.data.reading.roles.status import KNOWN, Fate, spellings
from sspalt_lib.data.reading.table import Column, as_text, is_blank

ANY_HINT = re.compile(f"{vocabulary.HINT_OF_STATUS.pattern}|{vocabulary.HINT_OF_ENTRY.pattern}")

_NO_TIME = re.compile(f"{vocabulary.HINT_OF_STATUS.pattern}|{vocabulary.HINT_OF_STRESS.pattern}")
_UNITS_IN_ANOTHER = (7, 24, 60, 168, 365, 1000, 3600, 8760)


@dataclass(frozen=True, eq=False)
class Spare:
    """A column that plays no role, in a file whose decimal mark is likeliest to be `mark`."""

    column: Column
    mark: str = "."

    def says(self, hint: re.Pattern[str]) -> bool:
        return bool(hint.search(" ".join(vocabulary.plain_words(self.column.heading))))

    @cached_property
    def values(self) -> Floats | None:
        """The numbers, if it holds nothing else."""
        found = times.numeric(self.column, self.mark)
        if found is None and re.search("^[-−]|[%℃℉]", as_text(self.column.cells[0])):
            with suppress(DataError):
                return times.numeric(stresses.unwrap(self.column).column, self.mark)
        return found

    @cached_property
    def levels(self) -> int:
        return len(self.column.distinct() if self.values is None else pd.unique(self.values))

    @cached_property
    def codes(self) -> Integers:
        """Each row's level, numbered from 0 in order of appearance; -1 for an empty cell."""
        if self.values is not None:
            return pd.factorize(self.values)[0]
        codes, cells = pd.factorize(np.array(self.column.cells, dtype=object))
        words = [None if is_blank(cell) else as_text(cell).casefold() for cell in cells]
        return pd.factorize(np.array(words, dtype=object))[0][codes]

    @property
    def is_prose(self) -> bool:
        """Whether it holds too many different words to be a factor, as notes and dates do."""
        return self.values is None and self.levels > 100

    @cached_property
    def is_whole(self) -> bool:
        """Whether every cell is a whole number, 0 or more."""
        values = self.values
        return values is not None and bool((values.clip(0, 1e15) // 1 == values).all())

    @cached_property
    def is_numbering(self) -> bool:
        """Whether its levels are 1, 2, 3 and so on, or start from 0."""
        values = self.values
        return values is not None and self.is_whole and values.max() <= self.levels

    @cached_property
    def has_set_points(self) -> bool:
        """Whether it holds a few numbers that each serve several rows, as a stress does."""
        known = self.values is not None and np.isfinite(self.values).all()
        few = 1 < self.levels <= max(2, min(len(self.column.cells) / 2, 20))
        return bool(known and few) and not self.says(vocabulary.NAMES_A_SET)

    @cached_property
    def names_rows(self) -> bool:
        """Whether the column only names or numbers the rows."""
        rows = len(self.column.cells)
        if self.levels < rows or self.holds_statuses:
            return False
        if self.says(vocabulary.NAMES_A_UNIT) or self.column.heading == "#":
            hints = (vocabulary.HINT_OF_TIME, vocabulary.HINT_OF_STRESS, ANY_HINT)
            return (self.values is None or self.is_whole) and not any(map(self.says, hints))
        if self.values is None or not (np.diff(np.sort(self.values)) == 1).all():
            return False
        # A few counts may run 1, 2, 3 by chance.
        return rows > 6 or self.values.min() > 9

    @cached_property
    def is_measure(self) -> bool:
        """Whether the column holds numbers that vary, and whose meaning is not plain."""
        known = self.says(vocabulary.HINT_OF_STRESS) or self.says(vocabulary.NAMES_A_SET)
        return self.values is not None and self.levels > 1 and not (known or self.names_rows)

    @cached_property
    def holds_statuses(self) -> bool:
        """Whether the column has a word for a survivor, or for a unit that failed unseen."""
        if self.values is not None or self.levels > 50:
            return False
        codes = spellings(self.column).keys()
        if "left" in codes and codes & {"exact", "interval", "none"}:
            return True
        clear = codes if codes <= KNOWN.keys() else {c for c in codes if len(c) > 2}
        return any(KNOWN.get(c, Fate.FAILED) != Fate.FAILED for c in clear - {"right"})

    def repeats(self, time: Floats) -> bool:
        """Tell whether the column is the time again, in another unit and perhaps rounded."""
        if (values := self.values) is None or len(time) < 7 or self.says(_NO_TIME):
            return False
        digit = next((10.0**-d for d in range(4) if (values == values.round(d)).all()), 0)
        # With few levels, only a usual unit tells a rounded time from a strong factor.
        sizes = [*_UNITS_IN_ANOTHER, *[time.sum() / (values.sum() or 1)] * (self.levels > 5)]
        sizes = [size for size in sizes if size > 0 and abs(size - 1) > 0.1]
        gaps = (abs(values - time / size) - 1e-3 * time / size for size in sizes)
        return any(gap.max() <= 0.51 * digit for gap in gaps)

    def covariate(self, rows: Integers) -> Covariate:
        """Return the column as the checks after a fit need it, for these rows."""
        codes, first = np.unique(self.codes, return_index=True)
        levels = [self.column.cells[i] for i in first[codes >= 0].tolist()]
        hints = {
            "date": bool(levels and numbers.DATE.match(as_text(levels[0]))),
            "stress": self.says(vocabulary.HINT_OF_STRESS),
            "time": self.says(vocabulary.HINT_OF_TIME) or self.says(vocabulary.HINT_OF_ENTRY),
            "label": self.says(vocabulary.NAMES_A_SET) or self.says(vocabulary.IS_A_UNIT),
        }
        hint = next((name for name, holds in hints.items() if holds), "")
        values = None if self.values is None else self.values[rows]
        values = None if values is None else np.where(np.isinf(values), np.nan, values)
        return Covariate(self.column.name, self.codes[rows], levels, values, hint)

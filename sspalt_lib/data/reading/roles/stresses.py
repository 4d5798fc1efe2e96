"""Columns that hold the stress at which each unit was tested: numbers, or a factor's words."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple
from unicodedata import normalize

import numpy as np

from sspalt_lib.core.arrays import Integers
from sspalt_lib.core.errors import DataError
from sspalt_lib.data.life_data import Labels
from sspalt_lib.data.reading import numbers
from sspalt_lib.data.reading.roles import causes
from sspalt_lib.data.reading.table import Cell, Column, as_text, is_blank, quoted, quoted_list
from sspalt_lib.models.profiles import StepProfile

MOST_LEVELS = 1000
_WITH_UNIT = re.compile(r"(.*\d)\s*(?:[°º]|deg\.?)?\s*([^\W\d_¹²³⁰-⁹]{1,12}|%(?:\s?RH)?|℃|℉)?")
_SCALE_IN_HEADING = re.compile(
    r"(?:[(\[°º_/\s]|deg|temp\w*?(?=(?-i:[CKF]))|temp)\s*([CKF])\s*[)\]]?$"
    r"|(c)elsius|(k)elvin|(f)ahrenheit",
    re.IGNORECASE,
)
Level = tuple[Any, ...]


class Stresses(NamedTuple):
    """A column of words, or of bare numbers with the unit that its cells or its heading gave."""

    column: Column
    unit: str
    in_words: bool = False


def unwrap(column: Column) -> Stresses:
    """Take the unit off each cell, as in `85 °C` or `60%`."""
    found = {c: _WITH_UNIT.fullmatch(c) for c in column.distinct() if isinstance(c, str)}
    bare: dict[Cell, Cell] = {cell: match[1] for cell, match in found.items() if match}
    words = {c for c in found if not (is_blank(c) or numbers.possible_marks(str(bare.get(c, c))))}
    # One word among numbers is likelier a slip.
    worded = sum(cell in words for cell in column.cells)
    if worded == len(column.cells) or worded > max(1, len(column.cells) / 5):
        return Stresses(column, "", in_words=True)
    units = {m[2].replace("℃", "C").replace("℉", "F") for m in found.values() if m and m[2]}
    units = {unit.upper() if len(unit) == 1 else unit for unit in units}
    if "%" in "".join(units) and any(re.fullmatch(r"0?[.,]\d+", as_text(c)) for c in column.cells):
        units.add("fractions")
    if len(units) > 1:
        raise DataError(
            f"The stresses under {quoted(column.name)} must all be in one unit, not in "
            f"{quoted_list(sorted(units))}."
        )
    if not units and (named := _SCALE_IN_HEADING.search(normalize("NFKC", column.heading))):
        units = {"".join(named.groups("")).upper()}
    cells = [bare.get(cell, cell) for cell in column.cells]
    return Stresses(replace(column, cells=cells), min(units, default=""))


def values(stresses: Sequence[Stresses], mark: str) -> list[Level]:
    """Return each row's value of every kind of stress."""
    kinds: list[list[Any]] = []
    for column, _, in_words in stresses:
        column.refuse_first(column.marks(is_blank), "the stress is missing.")
        if in_words:
            kinds.append(causes.names(column).tolist())
            continue
        kinds.append(column.converted(lambda cell: numbers.number(cell, mark)))
        # A spreadsheet keeps a cell typed as 85% as 0.85.
        shares = [value for value in set(kinds[-1]) if 0.05 < value < 1]
        if shares and max(kinds[-1]) > 5 and re.search(r"%|humid|\brh\b", column.heading.lower()):
            raise column.error(
                kinds[-1].index(shares[0]),
                f"{shares[0]:g} is not in the unit of {max(kinds[-1]):g}. Write all as per cent.",
            )
    return list(zip(*kinds))


def groups(levels: Sequence[Level], named: Labels | None) -> tuple[Labels, dict[str, StepProfile]]:
    """Return each row's group and each group's profile.

    The file's own groups keep their names if each has one stress. Otherwise a stress is its name.
    """
    names = {level: ", ".join(map(as_text, level)) for level in set(levels)}
    if len(names) > MOST_LEVELS:
        raise DataError(
            f"There are {len(names):,} different stresses, above the limit of {MOST_LEVELS:,}. "
            "Give the stress that was set, and not each reading of it."
        )
    if named is None or len(set(zip(named, levels))) > len(set(named)):
        named = np.array([names[level] for level in levels], dtype=object)
    return named, {name: StepProfile([level]) for level, name in sorted(set(zip(levels, named)))}


def codes(levels: Sequence[Level]) -> Integers:
    """Number each row's stress, from the lowest."""
    number = {level: i for i, level in enumerate(sorted(set(levels)))}
    return np.array([number[level] for level in levels])

"""Which column is which."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from typing import Any

from sspalt_lib.core import checks
from sspalt_lib.core.errors import DataError
from sspalt_lib.data.reading import vocabulary
from sspalt_lib.data.reading.advice import option, options
from sspalt_lib.data.reading.table import Table, as_text, plain, quoted, quoted_list, to_cell
from sspalt_lib.data.reading.vocabulary import HEADINGS, RARER_HEADINGS, TIME_UNITS, plain_words

# The user's own choices: the column that plays a role, or None to leave the role unplayed.
Choices = Mapping[str, str | None]
Positions = Mapping[str, int | None]

_ROLE_OF = {
    word: role for tier in (RARER_HEADINGS, HEADINGS) for role in tier for word in tier[role]
}


@lru_cache(maxsize=1024)
def keyword(heading: str) -> str:
    """Reduce a heading to its words: "FailureTime [h]" and "failure_time_h" to "failure time"."""
    text = vocabulary.unaccented(_before_brackets(heading))
    for spelling in (text, re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)):
        parts = re.findall(r"[^\W_]+", spelling.casefold())
        if " ".join(parts) not in _ROLE_OF and len(parts) > 1 and parts[-1] in TIME_UNITS:
            parts = parts[:-2] if parts[-2] == "in" else parts[:-1]
        if " ".join(parts) in _ROLE_OF:
            return " ".join(parts)
    return ""


def _before_brackets(heading: str) -> str:
    text = unicodedata.normalize("NFKC", heading[:200])
    return re.sub(r"(?<=\S)\s*[(\[].*", "", text, flags=re.DOTALL)


@lru_cache(maxsize=1024)
def end_word(heading: str) -> str | None:
    """Reduce "lower_bound_days" to "lower", "time2" to "2", and "time" to ""."""
    parts = plain_words(_before_brackets(heading))
    rest = [part for part in parts if part not in vocabulary.AROUND_ENDS]
    if not rest and parts[:1] == ["min"]:
        return "min"
    if len(rest) == len(parts) and not any(part.isalpha() for part in parts):
        return None
    return " ".join(rest[:-1] if rest[1:] == ["end"] and rest[0] != "state" else rest)


def unit_in(heading: str) -> str | None:
    """Return the unit of time that a heading ends with, in one spelling."""
    last = plain_words(heading)[-1:]
    return vocabulary.UNIT_OF.get(last[0]) if last and end_word(heading) != "min" else None


def choices_of(columns: Any, roles: Collection[str] | None = None) -> Choices:
    """Check a user's `columns`, and spread a list over `stress`, `stress_2` and so on."""
    if not isinstance(columns, Mapping):
        raise DataError(f'columns must be a dict such as {{"time": "Hours"}}, not {columns!r}.')
    choices = {}
    for role, given in columns.items():
        checks.one_of("The role of a column", role, roles or [role])
        several = role in ("stress", "ignore") and isinstance(given, list | tuple)
        for j, name in enumerate((given or [None]) if several else [given]):
            choices[role + f"_{j + 1}" * (j > 0)] = None if name is None else as_text(to_cell(name))
    return choices


def position_in(name: str) -> int | None:
    """Read "2", "#2" or "column 2" as the position 1."""
    found = re.fullmatch(r"(?:column |#)?([1-9][0-9]{0,3})", plain(name))
    return int(found[1]) - 1 if found else None


def located(table: Table, choices: Choices) -> Positions:
    """Find each chosen column by its heading, or else by its position."""

    def find(role: str, name: str) -> int:
        headed = [i for i, heading in enumerate(table.headings) if plain(heading) == plain(name)]
        if len(headed) > 1:
            raise _several(table, role.rstrip("_0123456789"), headed)
        if (at := headed[0] if headed else position_in(name)) is None or at >= table.width:
            raise DataError(
                f"No column is headed {quoted(name)}. The columns are {_listed(table)}. Give a "
                f"heading, or a position from 1 to {table.width}."
            )
        return at

    chosen = {role: None if name is None else find(role, name) for role, name in choices.items()}
    if len(set(taken := [at for at in chosen.values() if at is not None])) < len(taken):
        raise DataError("One column cannot play two roles.")
    return chosen


def candidates(names: Sequence[str], chosen: Positions) -> dict[str, list[int]]:
    """List the positions of the columns that could play each role."""
    found = {role: [position] for role, position in chosen.items() if position is not None}
    free = {i: end_word(name) for i, name in enumerate(names) if i not in chosen.values()}
    for position in free:
        if (role := _ROLE_OF.get(keyword(names[position]))) and role not in chosen:
            found.setdefault(role, []).append(position)
    _add_ends(found, free, names, chosen)
    return found


def _add_ends(
    found: dict[str, list[int]], free: Mapping[int, Any], names: Sequence[str], choices: Positions
) -> None:
    """Put two columns such as `start` and `end` in the place of the time, if it has no other."""
    lows, highs = vocabulary.LOWER_ENDS | vocabulary.STARTS, vocabulary.UPPER_ENDS
    highs |= vocabulary.STOPS | {"2"}
    seen = set(map(end_word, names))
    if "2" in seen:
        lows |= {"1"} if "1" in seen else {""}
    elif "0" in seen:
        lows, highs = lows | {"0"}, highs | ({"1"} if "1" in seen else {""})
    lower = [] if "lower" in choices else [i for i, word in free.items() if word in lows]
    upper = [] if "upper" in choices else [i for i, word in free.items() if word in highs]
    # A bare "time" pairs with "time2" or "time0", but not with "x2".
    bare = [tuple(plain_words(_before_brackets(name))) for name in names]
    stems = {words[:-1] for words, name in zip(bare, names) if end_word(name) in ("0", "2")}
    lower, upper = ([i for i in end if free[i] or bare[i] in stems] for end in (lower, upper))
    times = found.get("time", [])
    if "lower" in found or "upper" in found:
        lower, upper = found.get("lower", lower or times), found.get("upper", upper or times)
    elif "time" in choices or any(
        keyword(names[i]) != "age" for i in set(times) - {*lower, *upper}
    ):
        return
    elif upper and (None in (choices.get("entry", ""), choices.get("lower", "")) or not lower):
        if choices.keys() & {"entry", "after", "lower"} or found.keys() & {"entry", "after"}:
            found["time"] = upper
        return
    if lower and upper:
        found.pop("time", None)
        found.update(lower=lower, upper=upper)


def guessed_roles(table: Table) -> dict[int, str]:
    """Return the role that the headings suggest for each position, even if some are missing."""
    found = candidates(table.headings, {})
    return {_likeliest(role, positions, table)[0]: role for role, positions in found.items()}


def assign_roles(table: Table, chosen: Positions) -> dict[str, int]:
    """Return the position of the one column that plays each role."""
    found = candidates(table.headings, chosen)
    ends = options(lower=..., upper=...)
    if ("lower" in found) != ("upper" in found):
        raise DataError(f"An interval has two ends. Name both: {ends}.")
    if "time" not in found and "lower" not in found:
        where = "under" if any(table.headings) else "since there is no row of headings over"
        raise DataError(
            f"No column of times was found {where} {_listed(table)}. Name it, by its heading or "
            f"its position from 1: {option('time')}. If two columns hold the ends of the interval "
            f"in which a unit failed, name both: {ends}."
        )
    best = {role: _likeliest(role, positions, table) for role, positions in found.items()}
    for role, positions in best.items():
        if len(positions) > 1:
            raise _several(table, role, positions)
    return {role: positions[0] for role, positions in best.items()}


def _listed(table: Table) -> str:
    return quoted_list([column.name for column in table.columns] or table.headings)


def _likeliest(role: str, positions: list[int], table: Table) -> list[int]:
    if len(positions) == 1:
        return positions
    keywords = {position: keyword(table.headings[position]) for position in positions}
    named = [position for position in positions if keywords[position] == role]
    usual = [position for position in positions if keywords[position] in HEADINGS.get(role, ())]
    if [keywords[position] for position in usual] == ["age"]:
        usual = []
    usual = usual or [p for p in positions if keywords[p] not in vocabulary.WEIGHTS]
    # A column called "status" is too often about something else to outrank one called "event".
    return named if named and role != "status" else usual or positions


def _several(table: Table, role: str, positions: list[int]) -> DataError:
    names = [table.column(position).name for position in positions[:8]]
    tally = ""
    if role == "status":
        count, removals = sorted(names[:2], key=lambda name: "fail" not in name.casefold())
        tally = f" If they are numbers of units: {options(count=count, removals=removals)}."
    return DataError(f"{which(role, names)}{tally}")


def which(role: str, names: Sequence[str]) -> str:
    """Ask which of several columns plays a role."""
    answers = (f"If it is {quoted(name)}: {option(role, name)}." for name in names[:8])
    return f"The columns {quoted_list(names)} could each be the {role}. {' '.join(answers)}"

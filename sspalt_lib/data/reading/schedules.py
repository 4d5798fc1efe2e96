"""Read the stress through time from a table: steps, ramps, or a constant stress for each group."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sspalt_lib.core.arrays import Floats
from sspalt_lib.core.errors import DataError
from sspalt_lib.core.wording import advice
from sspalt_lib.data.reading import numbers, times, vocabulary
from sspalt_lib.data.reading.advice import option, options
from sspalt_lib.data.reading.headings import choices_of, end_word, keyword, located, unit_in, which
from sspalt_lib.data.reading.roles import causes, stresses
from sspalt_lib.data.reading.sources import Source, table_of
from sspalt_lib.data.reading.table import Column, Table, is_blank, quoted, quoted_list
from sspalt_lib.models.profiles import Profile, RampProfile, StepProfile

ROLES = {
    "group": vocabulary.HEADINGS["group"] | {"name"},
    "start": vocabulary.STARTS | {"change"},
    "end": vocabulary.STOPS,
    "duration": frozenset({"duration", "length", "dwell", "hold"}),
    "rate": frozenset({"rate", "ramp rate", "ramp"}),
    "limit": frozenset({"limit", "ramp limit"}),
    "stress": frozenset[str](),
    "ignore": vocabulary.words("step, segment, stage, no, number, note, notes, comment, comments"),
}

_PARTS = ("step", "segment", "stage", "phase")


@dataclass(frozen=True)
class Schedules:
    """The profiles in a file, with the heading and the unit of each kind of stress."""

    profile: Profile | dict[str, Profile]
    headings: list[str]
    units: list[str]
    time_unit: str | None


def read_profiles(
    source: Source,
    *,
    decimal: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, Any] | None = None,
    heading_row: int | None = None,
    repeat: float | bool | None = None,
) -> Profile | dict[str, Profile]:
    """Read a table with a row for each step, for `CumulativeExposure`.

    A column `start`, `end` or `duration` times the steps, in the data's unit. A row with a `rate`,
    and perhaps a `limit`, is a ramp of the first stress. Every other column is a stress.

    Parameters
    ----------
    source
        The path of a text or xlsx file, such a file opened in binary mode, or a DataFrame.
    decimal
        The decimal mark, ``"."`` or ``","``.
    sheet
        The name of the sheet, in a workbook.
    columns
        The column for any of those roles, for `group`, or for the lists `stress` and `ignore`.
    heading_row
        The row that holds the headings, as an editor numbers it; 0 if there are none.
    repeat
        The length of a cycle, after which the steps start again; True if that is when the last
        one ends. False holds the last stress, and `fit` then does not ask.

    Returns
    -------
    StepProfile, RampProfile or dict
        A dict, from each group's name to its profile, if there is a column `group`.

    See Also
    --------
    read_data : Read the failures and survivors.

    Examples
    --------
    >>> ss.read_profiles(pd.DataFrame({"start": [0, 96], "volts": [2.25, 2.44]}))
    StepProfile(stresses=(2.25, 2.44), change_times=(96.0,))
    >>> ss.read_profiles(pd.DataFrame({"group": ["slow"], "celsius": [20], "rate": [0.1]}))
    {'slow': RampProfile(rate=0.1, start=20.0, limit=None)}
    """
    return read_schedules(source, decimal, None, sheet, columns, heading_row, repeat).profile


def read_schedules(
    source: Source,
    decimal: str | None,
    encoding: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, Any] | None = None,
    heading_row: int | None = None,
    repeat: float | bool | None = None,
) -> Schedules:
    """Do the work of `read_profiles`."""
    table = table_of(source, None, encoding, sheet, heading_row)
    found = _roles(table, {} if columns is None else columns)
    kinds = [stresses.unwrap(found.pop(role)) for role in [*found] if "stress" in role]
    # A word that never changes is a note.
    kinds = [kind for kind in kinds if not kind.in_words or len(kind.column.distinct()) > 1]
    if not kinds:
        raise DataError(
            f"No column of stresses was found under {quoted_list(table.headings)}. A `start`, an "
            f"`end` and a `duration` are times. Name the stress: {option('stress')}."
        )
    timed = [found[role] for role in ("start", "end", "duration", "rate") if role in found]
    if len(time_units := {unit_in(column.heading) for column in timed} - {None}) > 1:
        listing = quoted_list([column.heading for column in timed])
        raise DataError(f"The columns {listing} must all be in one unit of time.")
    names = causes.names(found.pop("group")) if "group" in found else None
    numeric = [*found.values(), *(kind.column for kind in kinds if not kind.in_words)]
    mark = numbers.decimal_mark(numeric, table.delimiter, decimal)
    levels = np.array(stresses.values(kinds, mark), dtype=object)
    cells = {role: times.values(column, mark, times.is_open) for role, column in found.items()}

    profiles = {}
    for name in [None] if names is None else dict.fromkeys(names):
        rows = np.ones(len(levels), dtype=bool) if name is None else names == name
        try:
            if name is not None and is_blank(name):
                raise DataError("every row needs the name of its group.")
            own = {role: values[rows] for role, values in cells.items()}
            profiles[name] = _profile(levels[rows], own, repeat)
        except DataError as error:
            where = "the profile" if name is None else f"the profile of {quoted(name)}"
            raise DataError(f"In {where}: {error}") from None
    profile = profiles.get(None) or {str(name): each for name, each in profiles.items()}
    headings, units = [k.column.name for k in kinds], [k.unit for k in kinds]
    return Schedules(profile, headings, units, next(iter(time_units), None))


def _roles(table: Table, columns: Any) -> dict[str, Column]:
    """Return the column for each role. Those that are not named go by their headings."""
    chosen = located(table, choices_of(columns, ROLES))
    found = {role: table.column(at) for role, at in chosen.items() if at is not None}
    for column in (c for c in table.columns if c.position not in chosen.values()):
        role = _role(column.heading) or "stress"
        if role in ("stress", "ignore"):
            role += "" if role in chosen else f" {column.position}"
        if role not in chosen and found.setdefault(role, column) is not column:
            raise DataError(which(role, [found[role].name, column.name]))
    found = {role: column for role, column in found.items() if "ignore" not in role}
    table.check(column.position for column in found.values())
    return found


def _role(heading: str) -> str | None:
    words = vocabulary.plain_words(heading.partition("(")[0].partition("[")[0])
    rest = " ".join([word for word in words if word not in _PARTS] or words)
    for role, known in ROLES.items():
        if {" ".join(words), rest, end_word(heading), end_word(rest)} & known:
            return role
    # T is more often a temperature here.
    is_time = keyword(heading) in vocabulary.HEADINGS["time"]
    return "start" if is_time and (unit_in(heading) or not re.match(r"T\b|T_", heading)) else None


def _profile(levels: Any, cells: dict[str, Floats], repeat: float | bool | None) -> Profile:
    rate, limit = (cells.get(role, np.full(len(levels), np.nan)) for role in ("rate", "limit"))
    if "start" in cells and np.nan_to_num(cells["start"][0]):
        raise DataError(
            f"the first step must start at 0, not at {cells['start'][0]:g}. If these are the times "
            "at which the steps end, head the column `end`; if they are their lengths, `duration`."
        )
    if np.nan_to_num(rate).any():
        if len(levels) > 1 or repeat:
            raise DataError(
                "a ramp takes one row, with a `rate` and any `limit`, and cannot repeat."
            )
        held = levels[0, 1:].tolist()
        top = None if np.isnan(limit[0]) else (limit[0], *held)
        return RampProfile((rate[0], *[0.0] * len(held)), tuple(levels[0]), top)
    if not np.isnan(limit).all():
        raise DataError("a `limit` needs a `rate`.")
    ends = [cells["end"]] if "end" in cells else []
    ends += [cells["duration"].cumsum()] if "duration" in cells else []
    changes = [each[:-1] for each in ends] + ([cells["start"][1:]] if "start" in cells else [])
    if len(levels) > 1 and (not changes or np.isnan(changes).any()):
        raise DataError(
            "each step needs a time, under the headings `start`, `end` or `duration`. Or name the "
            f"columns: {options(end=..., stress=...)}, or a `start` or a `duration`."
        )
    if any(not np.allclose(other, changes[0], rtol=1e-9, atol=0) for other in changes[1:]):
        raise DataError("each step must start when the one before it ends.")
    end = next((float(each[-1]) for each in ends if each[-1] > max([0, *each[:-1]])), None)
    if repeat is True and end is None:
        raise DataError(f"the last step has no end, so give the cycle: {advice(repeat=...)}.")
    steps = [tuple(level) for level in levels], changes[0].tolist() if changes else ()
    period = end if repeat is True else None if repeat is False else repeat
    return StepProfile(*steps, repeat=period, end=end if repeat is None else None)

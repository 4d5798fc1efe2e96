"""Columns that were left out, or taken, on a guess that could change the answer."""

import re
from collections.abc import Sequence
from itertools import permutations

import numpy as np

from sspalt_lib.core.arrays import Floats
from sspalt_lib.core.errors import DataError
from sspalt_lib.core.wording import advice
from sspalt_lib.data.left_out import rises_with
from sspalt_lib.data.life_data import LifeData
from sspalt_lib.data.reading import vocabulary
from sspalt_lib.data.reading.advice import listing, option, options
from sspalt_lib.data.reading.headings import Choices, end_word, keyword, unit_in, which
from sspalt_lib.data.reading.roles.ends import Record
from sspalt_lib.data.reading.roles.status import KNOWN, Fate, code, spellings
from sspalt_lib.data.reading.spare import ANY_HINT, Spare
from sspalt_lib.data.reading.table import Column, quoted, quoted_list

_CLOCK = vocabulary.STARTS | vocabulary.STOPS
_MAY_COUNT = vocabulary.WEIGHTS | vocabulary.DOUBTFUL_COUNTS
# With fewer failures or rows than this the data can show nothing, so the headings must.
_FEW = 9


def check_time(column: Column, spare: Sequence[Spare]) -> None:
    """Refuse to take a subject's age, or a temperature T, for the time where it has a rival."""
    word, levels = keyword(column.heading), len(column.distinct())
    if word == "age" and unit_in(column.heading) in (None, "yr"):
        least = 0
    elif word == "t" and 3 * levels <= len(column.cells):
        least = 2 * levels
    else:
        return
    rivals = [
        other.column.name
        for other in spare
        if other.values is not None and other.is_measure and other.levels > least
        if not (other.values < 0).any() and not np.isin(other.values, [0, 1, 2]).all()
    ]
    if rivals:
        raise DataError(which("time", [column.name, *rivals]))


def check_all_failed(spare: Sequence[Spare]) -> None:
    """Refuse to take every unit as failed while another column may say otherwise."""
    if likely := [other.column.name for other in spare if other.holds_statuses]:
        raise DataError(
            f"No status column was found, but {quoted(likely[0])} looks like one. Name it: "
            f"{option('status', likely[0])}."
        )
    if unused := [other.column.name for other in spare if not other.names_rows]:
        raise DataError(
            f"No status column was found. If it is among {quoted_list(unused)}, name it: "
            f"{option('status')}. If the survivors' times have a column of their own, move them "
            f"under the others and write them as 70+. If every unit failed, say so: "
            f"{option('status', None)}.{as_tally(None, spare)}"
        )


def check_tally(found: dict[str, Column], guessed: bool) -> None:
    """Refuse to take numbers of failures, or of survivors, for statuses."""
    if not {"count", "status"} <= found.keys():
        return
    count, status = found["count"], found["status"]
    word = keyword(status.heading)
    if guessed and "fail" in keyword(count.heading) and word in vocabulary.ASKS_IF_CENSORED:
        raise DataError(
            f"If {quoted(status.name)} is a status: {option('status', status.name)}."
            + as_tally(count, [Spare(status)])
        )
    lots = word in vocabulary.TALLIES and Spare(count).says(vocabulary.HINT_OF_NUMBER_TESTED)
    if lots and np.any(Spare(status).values):
        raise DataError(
            f"{quoted(status.name)} seems to count the failures among {quoted(count.name)}."
            + as_tally(status, [Spare(count)])
        )


def look_left_censored(status: Column, record: Record) -> list[str]:
    """Notice an unknown status that only exact times have, among failures found at inspections."""
    exact = record.failed & np.isnan(record.after)
    own = spellings(status.where(exact)).keys() - spellings(status.where(~exact)) - KNOWN.keys()
    if not own or (exact == record.failed).all():
        return []
    failures = [*spellings(status.where(record.failed)).values()]
    return [
        f"The failures marked {quoted_list(sorted(own))} were taken to be exact. If they came at "
        f"some time before, write `left censored`. If not, say so: {listing('failed', failures)}."
    ]


def as_tally(failures: Column | None, others: Sequence[Spare]) -> str:
    """Say how to read the rows as numbers of failures, beside those of survivors or of units."""
    whole = [
        o for o in others if o.is_whole and not (o.names_rows or o.says(vocabulary.HINT_OF_STRESS))
    ]
    if len(whole) < 2 - bool(failures):
        return ""
    count = failures.name if failures else ...
    other = whole[0].column.name if len(whole) == 1 else ...
    return (
        f" If each row has a number of failures and one of survivors that left the test then: "
        f"{options(count=count, removals=other)}. If the second counts both: "
        f"{options(count=count, tested=other)}. Where each unit was looked at only once, also "
        f"{advice(one_shot=True)}."
    )


def look_inspected(found: dict[str, Column], rows: LifeData) -> list[str]:
    """Notice failures that pile up on a few times, as those found at inspections do."""
    if "time" not in found or rows.after is not None:
        return []
    at = np.unique(rows.time[rows.failed & (rows.count > 0)])
    hinted = Spare(found["time"]).says(vocabulary.HINT_OF_INSPECTION)
    left = np.isin(at, rows.time[~rows.failed]).sum() > 0.6 * len(at)
    tallied = "count" in found and found.keys() & {"removals", "tested"}
    ties = rows.n_failed / max(len(at), 1)
    piled = 3 <= len(at) <= 8 and rows.n_failed >= 40 and ties >= 8
    if not (ties and (hinted or piled or (ties >= 2 and (tallied or (left and len(at) > 1))))):
        return []
    return [
        f"Failures were taken to happen exactly at their times, of which there are only {len(at):,}"
        f". If each unit was looked at only once: {advice(one_shot=True)}. If the same units were "
        "inspected again and again, add a column `last inspected` with the time of the inspection "
        f"before, or 0 for the first. If the times are exact, say so: {option('after', None)}."
    ]


def about(
    spare: Sequence[Spare], found: dict[str, Column], choices: Choices, record: Record
) -> dict[str, str]:
    """Say, by their names, which of the spare columns could change the answer."""
    settled = choices.keys() | found.keys()
    doubts, counts = {}, []
    for other in _without_clock_readings(spare, record.time):
        doubt = (
            _unseen(other)
            or ("count" in found and "count" not in choices and _weights(other, found["count"]))
            or ("group" not in settled and _stress(other, found, record))
            or ("status" not in choices and _status(other, record, found.get("status")))
            or (_another_time(other, found, choices, record))
        )
        name = other.column.name
        if doubt:
            doubts[name] = f"Column {quoted(name)} was left out, but {doubt}"
        counted = "count" in settled or "id" in found or (doubt and other.says(ANY_HINT))
        counts += [name] if not counted and _may_count(other, found, record) else []
    if counts:
        doubts[""] = (
            f"Each row was taken as one unit, and the whole numbers under {quoted_list(counts)} "
            f"were left out. If they count units, name the column: "
            f"{option('count', counts[0] if len(counts) == 1 else ...)}. "
            f"If not, say so: {option('count', None)}."
        )
    return doubts


def _without_clock_readings(spare: Sequence[Spare], time: Floats) -> list[Spare]:
    """Drop a start and an end whose difference is the time."""
    for start, stop in permutations([o for o in spare if end_word(o.column.heading) in _CLOCK], 2):
        if start.values is None or stop.values is None:
            continue
        if np.allclose(stop.values - start.values, time):
            return [other for other in spare if other is not start and other is not stop]
    return list(spare)


def _may_count(other: Spare, found: dict[str, Column], record: Record) -> bool:
    values, word, failed = other.values, keyword(other.column.heading), record.failed
    has_a_meaning = word and word not in _MAY_COUNT and "fail" not in word
    hinted = other.says(vocabulary.HINT_OF_NUMBER_TESTED) and not other.says(
        vocabulary.HINT_OF_TIME
    )
    if values is None or not (other.is_measure or hinted) or has_a_meaning:
        return False
    if not other.is_whole or values.max() < 2:
        return False
    if hinted or len(values) < _FEW:
        return True
    # A table of counts lists no row twice. Its failures come singly, or share a few times.
    ones, at = np.mean(values[failed] <= 1) if failed.any() else 1, np.unique(record.time)
    coarse = 2 * len(at) < len(values) or np.ptp(at) < len(at) * np.diff(at).min(initial=np.inf)
    heavy = ones > 0.3 and values[~failed].max(initial=0) > 2 * values[failed].max(initial=0)
    shared = coarse or not np.isnan(record.after).all()
    if heavy or not (shared or ones > 0.85 or _skewed(values)):
        return bool(heavy)
    return len(set(zip(*(column.cells for column in found.values())))) > 0.9 * len(values)


def _skewed(counts: Floats) -> bool:
    """Tell whether each number is rarer than the last, as is so of ties and not of rigs."""
    often = np.unique(counts, return_counts=True)[1]
    return len(often) > 2 and counts.min() == 1 and often[0] > 2 * often[1] >= 2 * often[2:].max()


def _unseen(other: Spare) -> str:
    nothing = other.values is not None and not np.nan_to_num(other.values, posinf=0).any()
    if nothing or not other.says(re.compile("left cens|interval cens")):
        return ""
    return "it may mark units that failed unseen. Write `left censored` as their status."


def _weights(other: Spare, count: Column) -> str:
    heading = other.column.heading
    if other.levels < 2 or "(" in heading or keyword(heading) not in vocabulary.WEIGHTS:
        return ""
    return (
        f"it may weight the rows. If it does, multiply {quoted(count.name)} by it. "
        f"If not, say so: {option('count', count.name)}."
    )


def _stress(other: Spare, found: dict[str, Column], record: Record) -> str:
    if record.failed.sum() >= _FEW or not other.says(vocabulary.HINT_OF_STRESS):
        return ""
    used = [column for role, column in sorted(found.items()) if "stress" in role]
    cells: list[Sequence[object]] = [[0] * len(other.codes), *(column.cells for column in used)]
    # A stress that only rises with time is the step that a unit had reached.
    stepped = other.values is not None and not used and rises_with(other.values, record.time)
    if stepped or len(set(zip(*cells, other.codes))) == len(set(zip(*cells))):
        return ""
    name = other.column.name
    use = option("stress", [*(c.name for c in used), name]) if used else option("group", name)
    return (
        f"it may hold {'another stress' if used else 'different stresses'}, now pooled. If each "
        f"unit was held at its own: {use}. If not, say so: {option('ignore', name)}."
    )


def _status(other: Spare, record: Record, status: Column | None) -> str:
    failed = record.failed
    dated = other.says(vocabulary.HINT_OF_TIME) or other.says(vocabulary.NAMES_A_SET)
    if not (other.holds_statuses or (other.says(vocabulary.HINT_OF_STATUS) and not dated)):
        return ""
    codes = np.array(other.column.converted(code), dtype=object)
    if other.holds_statuses:
        unseen = {"left", *vocabulary.LEFT_CENSORED, *vocabulary.INTERVAL_CENSORED}
        unseen = unseen if np.isnan(record.after).all() else set()
        survivors = [c for c in set(codes) if KNOWN.get(c) == Fate.SURVIVED or c in unseen]
        disagrees = any((codes[failed] == c).any() for c in survivors)
    else:
        flags = other.values is not None or set(codes) <= {"true", "false", "yes", "no", "y", "n"}
        same_split = not failed.all() and set(codes[failed]).isdisjoint(codes[~failed])
        disagrees = flags and other.levels > 1 and not same_split
    if not disagrees:
        return ""
    heading = other.column.name
    tally = f" If it counts the survivors at each time: {option('removals', heading)}."
    return (
        f"it may mark survivors or other censoring. "
        f"If it is the status: {option('status', heading)}."
        f"{tally if other.values is not None else ''} "
        f"If not, say so: {option('status', status.name if status else None)}."
    )


def _by_design(first: Floats, second: Floats) -> bool:
    """Tell whether two columns would seldom be in order in every row, were one shuffled."""
    free = np.arange(len(first), 0, -1)
    later = len(first) - np.searchsorted(np.sort(second), np.sort(first)[::-1])
    chance = np.prod((later - np.arange(len(first))) / free)
    return bool(chance < (0.1 if len(first) > _FEW else 0.7))


def _another_time(other: Spare, found: dict[str, Column], choices: Choices, record: Record) -> str:
    values, heading, name = other.values, other.column.heading, other.column.name
    if values is None or other.says(vocabulary.HINT_OF_STRESS) or keyword(heading) == "age":
        return ""
    seen, time = values[np.isfinite(values)], record.time[np.isfinite(values)]
    if (seen < 0).any() or not seen.any() or (seen == time).all():
        return ""
    settled = choices.keys() | found.keys()
    alike = other.is_measure and np.median(time) / 3 < seen.max() < 4 * time.max()
    chained = np.isin(seen, [0, *time]).all()
    early = (seen <= time).all() and (
        other.says(vocabulary.HINT_OF_ENTRY) or (alike and (chained or _by_design(seen, time)))
    )
    if early and not settled & {"entry", "after"}:
        return (
            "its values come before the times. If they are the ages at which units came under "
            f"observation, or began a step: {option('entry', name)}. If they are the last "
            f"inspections passed: {option('after', name)}. If neither: {option('ignore', name)}."
        )
    if "time" not in found:
        return ""
    own = found["time"]
    hinted = end_word(heading) in vocabulary.UPPER_ENDS | vocabulary.STOPS | {"2"}
    hinted = (hinted and other.levels > 1) or other.says(re.compile("trunc|^tr$"))
    late = (seen >= time).all() and (hinted or (alike and _by_design(time, seen)))
    if late and not settled & {"upper", "truncated_at"}:
        limit = f"If only those that failed by then are listed: {option('truncated_at', name)}. "
        return (
            "its values come after the times. If units failed between the two: "
            f"{options(lower=own.name, upper=name)}. If they were watched from one age to the "
            f"other: {options(entry=own.name, time=name)}. {limit * bool(record.failed.all())}"
            f"If not, say so: {option('ignore', name)}."
        )
    rival = other.says(vocabulary.HINT_OF_TIME) and other.is_measure and not other.has_set_points
    if rival and "time" not in choices and keyword(own.heading) != "time":
        return (
            f"it may be the time on test. If it is: {option('time', name)}. "
            f"If not, say so: {option('time', own.name)}."
        )
    return ""

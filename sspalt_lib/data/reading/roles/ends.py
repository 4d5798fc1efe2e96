"""When each unit failed or was last seen, from one column of times or from two ends."""

from typing import NamedTuple

import numpy as np

from sspalt_lib.core.arrays import Booleans, Floats, Integers
from sspalt_lib.core.errors import DataError
from sspalt_lib.data.reading import times, vocabulary
from sspalt_lib.data.reading.advice import option, options
from sspalt_lib.data.reading.headings import end_word
from sspalt_lib.data.reading.roles.status import Fate, code, spellings
from sspalt_lib.data.reading.table import Column, is_blank, quoted
from sspalt_lib.data.reading.times import Times


class Record(NamedTuple):
    """The columns of `LifeData` that say when."""

    time: Floats
    failed: Booleans
    after: Floats
    entry: Floats | None = None


def from_one_time(
    written: Times, inspected: Column | None, fates: Integers | None, mark: str
) -> Record:
    """Read a column of times, with the last inspections if there are any."""
    column, signs = written.column, written.signs
    later, earlier, counting = np.isin(signs, ["+", "(+"]), signs == "<", (signs == "(+").any()
    after, entry = np.full(len(signs), np.nan), None
    if written.starts is None:
        time = times.values(column, mark)
    else:
        start, time = times.ends(written.starts, mark), times.ends(column, mark)
        within = np.isin(signs, ["[", "(", "(+"])
        endless = within & ~np.isfinite(time)
        column.refuse_first(~np.isfinite(np.where(endless, start, time)), "a number is needed.")
        if counting:
            entry = np.nan_to_num(start)
        elif (signs == "(").all() and not endless.any():
            raise DataError(
                f"Column {quoted(column.name)} could hold the intervals in which units failed, "
                "or the ages at which they entered and failed. Split it into columns headed "
                "`lower` and `upper`, or `entry` and `time`."
            )
        else:
            time, later = np.where(endless, start, time), later | endless
            after = np.where(within & ~endless, np.fmax(start, 0), np.nan)
            column.refuse_first(after > time, "the interval ends at {cell}, before it begins.")
    if fates is None:
        fates = np.where(later, Fate.SURVIVED, Fate.FAILED)
    failed = fates != Fate.SURVIVED
    column.refuse_first(failed & later, "the sign beside {cell} marks a survivor, but it failed.")
    column.refuse_first(
        ~failed & (earlier | (after < time)),
        "the unit failed by {cell}, but its status says that it survived.",
    )
    if inspected is not None:
        last = times.values(inspected, mark, is_blank)
        inspected.refuse_first(
            last < 0, "an inspection cannot be at {cell}, before the test began."
        )
        inspected.refuse_first(last > time, "the last inspection, {cell}, is later than the time.")
        after = np.fmax(after, last)
    before = earlier | (fates == Fate.FAILED_BEFORE)
    after[before & ~(after < time)] = 0
    column.refuse_first(
        (fates == Fate.FAILED_BETWEEN) & np.isnan(after),
        "the unit failed in an interval, but {cell} is only one end of it. Name the columns of "
        f"both: {options(lower=..., upper=...)}.",
    )
    return _checked(column, Record(time, failed, after, entry))


def _checked(column: Column, record: Record) -> Record:
    time, failed, after, _ = record
    column.refuse_first(time < 0, "a time must be above zero, not {cell}.")
    column.refuse_first(failed & (time == 0), "a failure's time must be above zero, not {cell}.")
    return record._replace(after=np.where(failed & (after < time), after, np.nan))


class Pair:
    """Two columns of times: the ends of an interval, or a unit's entry and exit."""

    def __init__(self, first: Times, second: Times, mark: str) -> None:
        self.first, self.second = first.column, second.column
        self.lower, self.upper = times.ends(self.first, mark), times.ends(self.second, mark)
        self.marked = bool((second.signs == "+").any())
        self._signs = first.signs, second.signs
        self._no_lower, self._no_upper = ~np.isfinite(self.lower), ~np.isfinite(self.upper)
        self._proper = ~self._no_lower & ~self._no_upper & (self.lower < self.upper)
        self._words = end_word(self.first.heading), end_word(self.second.heading)
        self._from_r = self._words[1] == "2"
        self._names = f"{quoted(self.first.name)} and {quoted(self.second.name)}"

    def r_codes(self, status: Column) -> Integers | None:
        """Return the fates if they are R's codes for intervals, where only 3 has a second time."""
        codes = spellings(status).keys()
        if not codes <= set("0123") or any(map(is_blank, status.distinct())):
            return None
        fates = np.array(status.converted(lambda cell: int(code(cell))))
        single = fates != Fate.FAILED_BETWEEN
        filler = self._from_r and (self.upper[single] == 1).all()
        spans = single & self._proper & ~((fates == Fate.FAILED_BEFORE) & (self.lower == 0))
        if spans.any() and not filler:
            return None
        if not (self._proper[~single].any() or (self._from_r and (filler or "2" in codes))):
            return None
        if filler:
            self.upper[single], self._no_upper[single], self._proper[single] = np.nan, True, False
        self._from_r = True
        return fates

    def is_late_entry(self, fates: Integers | None, counted: bool, doubts: list[str]) -> bool:
        """Tell from the headings and the rows whether the first column is the age at entry."""
        if self._words[0] in vocabulary.LOWER_ENDS:
            return False
        as_entry = options(entry=self.first.name, time=self.second.name)
        if fates is None and not self.marked:
            overlap = np.searchsorted(np.unique([self.lower, self.upper]), [self.lower, self.upper])
            if self._proper.all() and not counted and (np.diff(overlap, axis=0) > 1).any():
                as_ends = options(lower=self.first.name, upper=self.second.name)
                doubts.append(
                    f"Each unit was taken to have failed at some time between {self._names}. If "
                    f"that is right, say so: {as_ends}. If it came under observation at the first "
                    f"age and failed at the second: {as_entry}."
                )
            return False
        survived = self._signs[1] == "+" if fates is None else fates == Fate.SURVIVED
        if (self._no_lower | self._no_upper).any() or (fates is not None and fates.max() > 1):
            return False
        if not self._proper[~survived].all() or (survived.any() > self._proper[survived].any()):
            return False
        if self._words[1] in ("stop", "tstop", "stoptime", "") or fates is None:
            return True
        as_inspections = options(after=self.first.name, time=self.second.name)
        if self._from_r and survived.any():
            doubts.append(
                f"As in R, {self._names} were taken as the ages at which a unit came under "
                f"observation and left it. If that is right, say so: {as_entry}. If the failures "
                f"came at some time between the two: {as_inspections}."
            )
            return True
        raise DataError(
            f"The columns {self._names} can be read in two ways. If the failures came at some "
            f"time between the two: {as_inspections}. If a unit came under observation at the "
            f"first age and left it at the second: {as_entry}. If they are readings of a clock, "
            "give their difference as the time."
        )

    def record(self, fates: Integers | None, status: Column | None, doubts: list[str]) -> Record:
        """Read the columns as the ends of the interval in which each unit's life ended."""
        first, second, lower, upper = self.first, self.second, self.lower, self.upper
        no_lower, no_upper = self._no_lower, self._no_upper
        for column, signs, allowed in zip((first, second), self._signs, (no_upper, False)):
            wrong = (signs != "") & ~((signs == "+") & allowed)
            column.refuse_first(wrong, "an end of an interval is a plain number, or is left open.")
        first.refuse_first(no_lower & no_upper, "both ends of the interval are open.")
        first.refuse_first(~no_lower & (lower < 0), "a time cannot be {cell}. Write * if open.")
        first.refuse_first(lower == np.inf, "an interval cannot begin at {cell}.")
        second.refuse_first(
            upper < lower, "the interval ends at {cell}, before it begins. Write * for an open end."
        )
        failed = ~no_upper if fates is None else self._failed(fates, status, doubts)
        time = np.where(no_upper, lower, upper)
        after = np.where(no_lower, 0, lower)
        if fates is not None:
            after[(fates == Fate.FAILED_BEFORE) & ~self._proper] = 0
        top = upper[~no_upper].max(initial=0)
        if set(f"{top:.0f}") == {"9"} and top > max(998, 3 * lower[~no_lower].max(initial=0)):
            doubts.append(
                f"The rows with {top:.0f} under {quoted(second.name)} were taken as failures "
                "before that time. If it stands for a survivor's open end, write * in its place."
            )
        return _checked(second, Record(time, failed, after))

    def _failed(self, fates: Integers, status: Column | None, doubts: list[str]) -> Booleans:
        assert status is not None
        failed, one_time = fates != Fate.SURVIVED, self.lower == self.upper
        lone = (fates == Fate.FAILED_BEFORE) | ((fates == Fate.FAILED) & self._from_r)
        self.second.refuse_first(
            failed & self._no_upper & ~(lone & ~np.isinf(self.upper)),
            "the interval has no end, but the status says that the unit failed. For an exact "
            "time, write it at both ends.",
        )
        bounded = ~failed & ~self._no_upper & ~one_time
        if not bounded.any():
            return failed
        # In lifelines the event is "observed" only at an exact time, and all else is "censored".
        vague = set(spellings(status.where(bounded))) <= {"0", "1", "false", "true", "censored"}
        ends_alone = option("status", None)
        inspections = options(after=self.first.name, time=self.second.name)
        if not (vague and one_time[failed].all() and not one_time[~failed].any()):
            advice = "" if (self._no_lower | self._no_upper).any() else f", or give {inspections}"
            status.refuse_first(
                bounded,
                "{cell} marks a survivor, but the interval has an end, as a failure's has. If the "
                f"ends alone are right: {ends_alone}. If the unit outlived the second time, write "
                f"that time at both ends{advice}.",
            )
        if not self._no_upper.any():
            doubts.append(
                f"The censored units were taken to have failed between {self._names}. If that is "
                f"right, say so: {ends_alone}. If they outlived the second time, write that time "
                "at both ends."
            )
        return ~self._no_upper

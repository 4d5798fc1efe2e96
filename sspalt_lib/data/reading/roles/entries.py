"""The ages at which units came under observation."""

import re

import numpy as np

from sspalt_lib.core.arrays import Floats
from sspalt_lib.data.reading import times
from sspalt_lib.data.reading.advice import option
from sspalt_lib.data.reading.headings import keyword
from sspalt_lib.data.reading.table import Column, quoted


def ages(
    column: Column, mark: str, guessed: bool, heading: str, time: Floats, doubts: list[str]
) -> Floats | None:
    """Read the entries, unless the column was `guessed` and is on another clock than the time."""
    entry = times.ends(column, mark)
    name, use, leave_out = quoted(column.name), option("entry", column.name), option("entry", None)
    numbered = len(entry) > 2 and (entry == np.arange(len(entry)) + 1).all()
    if guessed and (numbered or (entry > time).mean() > 0.5):
        why = "only numbers the rows" if numbered else "is mostly later than the time"
        doubts.append(
            f"Column {name} was left out, since it {why}. If that is right, say so: {leave_out}. "
            "If units came under observation at those ages, give each time as an age too, and "
            f"name the column: {use}."
        )
        return None
    subjects_age = entry.all() and "age" in keyword(column.heading).split()
    unlike = subjects_age and not re.search("age|exit", heading.casefold())
    if guessed and (unlike or re.search("follow|futime", heading.casefold())):
        doubts.append(
            f"Units were taken to come under observation at {name}, and {quoted(heading)} as "
            f"their age on the same clock. If that is right, say so: {use}. If the time runs from "
            f"the entry, add the two, or leave the entry out: {leave_out}."
        )
    column.refuse_first(
        np.isnan(entry), "the entry is missing. Write 0 for a unit watched from the start."
    )
    column.refuse_first(
        entry > time,
        "the entry, {cell}, is later than the time. Both are ages on one clock: if the time runs "
        "from the entry, add the two.",
    )
    return entry

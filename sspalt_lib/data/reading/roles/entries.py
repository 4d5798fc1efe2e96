"""The ages at which units came under observation."""

import re

import numpy as np

from sspalt_lib.core.arrays import Floats
from sspalt_lib.data.reading.advice import option
from sspalt_lib.data.reading.headings import keyword
from sspalt_lib.data.reading.table import Column, quoted


def are_ages(column: Column, entry: Floats, heading: str, time: Floats, doubts: list[str]) -> bool:
    """Tell whether a column headed as the entry is on the same clock as the time."""
    name, use, leave_out = quoted(column.name), option("entry", column.name), option("entry", None)
    numbered = len(entry) > 2 and (entry == np.arange(len(entry)) + 1).all()
    if numbered or (entry > time).mean() > 0.5:
        why = "only numbers the rows" if numbered else "is mostly later than the time"
        doubts.append(
            f"Column {name} was left out, since it {why}. If that is right, say so: {leave_out}. "
            "If units came under observation at those ages, give each time as an age too, and "
            f"name the column: {use}."
        )
        return False
    from_entry = re.search("follow|futime", heading.casefold())
    subjects_age = entry.all() and "age" in keyword(column.heading).split()
    if from_entry or (subjects_age and not re.search("age|exit", heading.casefold())):
        doubts.append(
            f"Units were taken to come under observation at {name}, and {quoted(heading)} as "
            f"their age on the same clock. If that is right, say so: {use}. If the time runs from "
            f"the entry, add the two, or leave the entry out: {leave_out}."
        )
    return True


def check(column: Column, entry: Floats, time: Floats) -> None:
    """Refuse an entry that is missing, or later than the time."""
    column.refuse_first(
        np.isnan(entry), "the entry is missing. Write 0 for a unit watched from the start."
    )
    column.refuse_first(
        entry > time,
        "the entry, {cell}, is later than the time. Both are ages on one clock: if the time runs "
        "from the entry, add the two.",
    )

"""What the reader knew of a file beyond its life data, kept for the checks that follow a fit."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np

from sspalt_lib.core.arrays import Floats, Integers
from sspalt_lib.data.life_data import LifeData


@dataclass(frozen=True, eq=False)
class Covariate:
    """A column that the model does not use, with a value for each row."""

    name: str
    # Each row's place among the `levels`; -1 for an empty cell.
    codes: Integers
    levels: Sequence[str | float]
    # The numbers, with NaN for an empty cell; None for a column of words.
    values: Floats | None = None
    # What its heading or its cells suggest: "stress", "time", "date", "label" or nothing.
    hint: str = ""


@dataclass(frozen=True, eq=False)
class LeftOut:
    """The columns that were left out, and how the others were read."""

    columns: Sequence[Covariate] = ()
    # The rows of the file, where several of them were joined into one life.
    rows: LifeData | None = None
    # The roles that the user has filled, or said that nothing fills.
    settled: Collection[str] = ()
    doubts: Sequence[str] = ()
    used: dict[str, str] = field(default_factory=dict)
    stress_units: dict[str, str] = field(default_factory=dict)
    time_unit: str | None = None


def rises_with(values: Floats, time: Floats, within: Integers | int = 0) -> bool:
    """Tell whether `values` never fall as `time` rises, in each of the sets that `within` marks."""
    sets = np.broadcast_to(within, len(time))
    order = np.lexsort((values, time, sets))
    return bool((np.diff(values[order])[np.diff(sets[order]) == 0] >= 0).all())

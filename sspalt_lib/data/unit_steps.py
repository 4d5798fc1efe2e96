"""Gather units into groups by the stresses that they met."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple, Self

from sspalt_lib.core.arrays import Floats, Integers
from sspalt_lib.models.profiles import StepProfile, Stress


class Steps(NamedTuple):
    """One unit's stresses, the times at which they changed, and the age at which it left."""

    stresses: tuple[Stress, ...]
    change_times: tuple[float, ...]
    end: float

    @classmethod
    def of(cls, stress: Sequence[Stress], start: Floats, stop: Floats, rows: Integers) -> Self:
        """Read a unit's rows, which are in order. One that lasts no time is no step."""
        lasting = [row for row in rows.tolist() if stop[row] > start[row]] or [rows[0]]
        changes = [row for last, row in pairwise(lasting) if stress[row] != stress[last]]
        stresses = tuple(stress[row] for row in (lasting[0], *changes))
        return cls(stresses, tuple(start[changes].tolist()), float(stop[rows[-1]]))

    def follows(self, other: "Steps") -> bool:
        """Tell whether this unit met the other's stresses for as long as it lasted."""
        changes = tuple(time for time in other.change_times if time < self.end)
        return (self.change_times, self.stresses) == (changes, other.stresses[: len(changes) + 1])


def grouped(units: Sequence[Steps], names: Any) -> tuple[list[str], dict[str, StepProfile], bool]:
    """Return each unit's group, each group's profile, and whether history alone set the groups.

    The groups in `names`, or all the units together, are kept if each followed a single profile.
    """
    groups = ["history 1"] * len(units) if names is None else list(names)
    by_age = sorted(zip(groups, units, strict=True), key=lambda pair: pair[1].end)
    oldest = dict.fromkeys(groups, units[0]) | dict(by_age)
    planned = all(unit.follows(oldest[group]) for group, unit in by_age)
    if not planned:
        distinct = dict.fromkeys(unit[:2] for unit in units)
        name_of = {history: f"history {i}" for i, history in enumerate(distinct, start=1)}
        groups = [name_of[unit[:2]] for unit in units]
        oldest = dict(zip(groups, units, strict=True))
    return groups, {group: StepProfile(*unit[:2]) for group, unit in oldest.items()}, not planned

"""Many small groups on one clock, as when each unit has a stress history of its own.

A likelihood that took them one by one would spend its time on calls, and not on arithmetic.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from sspalt_lib.core.arrays import Floats, Integers
from sspalt_lib.models.clocks.integrals import Moments
from sspalt_lib.models.clocks.ramps import MomentClock
from sspalt_lib.models.schedule import Schedule


@dataclass(frozen=True, eq=False)
class Histories(Schedule):
    """The steps of each row, shaped (steps, rows), with steps that never begin as padding.

    The design has a first axis for the parameters. It serves only the likelihood, whose times
    come shaped (rows, samples) or flattened from that.
    """

    begins: Floats
    offsets: Floats
    clock = MomentClock()

    @classmethod
    def of(cls, schedules: Sequence[Schedule], rows: Sequence[int]) -> Self:
        """Join schedules of plain steps, each of which governs so many rows."""
        shape = max(len(each.starts) for each in schedules), len(schedules)
        nothing = np.zeros(schedules[0].design.shape[1])
        begins, offsets = np.full(shape, np.inf), np.zeros(shape)
        design = np.zeros((len(nothing), *shape))
        for i, each in enumerate(schedules):
            own = slice(len(each.starts)), i
            begins[own], offsets[own] = each.starts, each.log_factors(nothing)
            design[:, *own] = each.design.T
        owner: Integers = np.repeat(np.arange(len(schedules)), rows)
        return cls(np.empty(0), design[..., owner], begins[:, owner], offsets[:, owner])

    def log_factor_parts(self, time: Floats) -> tuple[Floats, Floats]:
        """Return the design and the offset at each time."""
        step = (_beside(self.begins, time) < time).sum(axis=0, keepdims=True) - 1
        design = np.take_along_axis(_beside(self.design, time), step[None], axis=1)[:, 0]
        return design, np.take_along_axis(_beside(self.offsets, time), step, axis=0)[0]

    def split(self, time: Floats) -> tuple[Floats, ...]:
        """Return the time in each step, weighted by its offset, and the steps' design."""
        reached = np.minimum(_beside(self.begins, time), time)
        spent = np.diff(reached, axis=0, append=time[None])
        return spent * np.exp(_beside(self.offsets, time)), _beside(self.design, time)

    def moments(self, stress: Floats, prepared: Sequence[Floats]) -> Moments:
        """Return the age at the times that were split, with the derivatives of its logarithm."""
        spent, design = prepared
        gained = spent * np.exp((design * stress[:, None, None]).sum(axis=0))
        age = gained.sum(axis=0)
        weighted = design * (gained / age)
        mean = weighted.sum(axis=1)
        square = np.einsum("isrb,jsrb->ijrb", weighted, np.broadcast_to(design, weighted.shape))
        return Moments(age, mean, square - mean[:, None] * mean)


def _beside(by_row: Floats, time: Floats) -> Floats:
    """Give each time the values of its row, which are on the last axis."""
    spread = np.repeat(by_row, time.size // by_row.shape[-1], axis=-1)
    return spread.reshape(*by_row.shape[:-1], *time.shape)

"""The share of some working units that is expected to fail in a further stretch of time."""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
import pandas as pd

from sspalt_lib.core.arrays import Booleans, Floats, Integers
from sspalt_lib.distributions.domains import POSITIVE
from sspalt_lib.likelihood import terms
from sspalt_lib.models.mechanisms import Derivatives
from sspalt_lib.models.schedule import Schedule
from sspalt_lib.models.stress_model import StressModel
from sspalt_lib.quantities.quantity import Quantity


class Survivors(NamedTuple):
    """Working units that follow one schedule: their ages, and how many have each."""

    schedule: Schedule
    ages: Floats
    counts: Floats


class ShareFailing(Quantity):
    """The mean of the units' chances of failing `within` so long. The link is log(-log(1 - p))."""

    def __init__(self, model: StressModel, survivors: Sequence[Survivors], within: float) -> None:
        self.model, self.survivors, self.within = model, survivors, within
        self.units = round(sum(each.counts.sum() for each in survivors))
        self.index, self.link = pd.Index([within], name="within"), POSITIVE
        self.uses = np.ones(len(model.parameters), dtype=bool)

    def values(self, working: Floats) -> Floats:
        return self._linked(working).value[None]

    def gradients(self, working: Floats) -> Floats:
        return self._linked(working).gradient[:, None]

    def miss(self, working: Floats, entries: Integers, target: Floats) -> Derivatives:
        reached = self._linked(working)
        return reached._replace(value=reached.value - target)

    @np.errstate(over="ignore")
    def natural(self, linked: Floats) -> Floats:
        return -np.expm1(-np.exp(linked))

    def certain(self, linked: Floats) -> Booleans:
        return np.isinf(linked)

    @np.errstate(all="ignore")
    def _linked(self, working: Floats) -> Derivatives:
        failing, lasting = self._shares(working)
        # Each of the two keeps its digits where the other rounds to 1.
        mean_hazard = -np.where(failing.value < 0.5, np.log1p(-failing.value), np.log(lasting))
        slope = 1 / (mean_hazard * lasting)
        return terms.compose(failing, np.log(mean_hazard), slope, (mean_hazard - 1) * slope**2)

    def _shares(self, working: Floats) -> tuple[Derivatives, Floats]:
        """Return the share expected to fail, with its derivatives, and the share to last."""
        failing, lasting, columns = [], np.zeros(working.shape[1]), working.shape[1]
        for schedule, ages, counts in self.survivors:
            repeated, now = np.tile(working, len(ages)), ages.repeat(columns)
            further = np.full(len(now), self.within)
            gain = terms.gain(self.model, schedule, repeated, now, further, len(ages))
            lasts, weights = np.exp(-gain.value), np.outer(counts / self.units, np.ones(columns))
            fails = terms.compose(gain, -np.expm1(-gain.value), lasts, -lasts)
            failing.append(terms.weighted_sum(fails, weights))
            lasting += (weights * lasts.reshape(weights.shape)).sum(axis=0)
        return reduce(terms.add, failing), lasting

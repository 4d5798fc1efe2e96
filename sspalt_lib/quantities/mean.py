"""The mean life at a stress: the area under the survival curve."""

from itertools import combinations_with_replacement
from typing import Any

import numpy as np
import pandas as pd

from sspalt_lib.core.arrays import Booleans, Floats, Integers
from sspalt_lib.core.errors import DataError
from sspalt_lib.distributions.domains import POSITIVE
from sspalt_lib.models import area
from sspalt_lib.models.mechanisms import Derivatives
from sspalt_lib.models.stress_model import StressModel
from sspalt_lib.quantities.curve import OfLife

_STEP = 1e-4
# The log mean is this steep where a tail's power is within 0.002 of 1. Differences then fail.
_STEEPEST = 500.0


class MeanLife(OfLife):
    """The mean life, which is infinite if the tail is too heavy or some units never fail."""

    def __init__(self, model: StressModel, stress: Any = None, age: float = 0.0) -> None:
        super().__init__(model, pd.Index(["mean life"]), stress, age)
        self.link = POSITIVE

    def values(self, working: Floats) -> Floats:
        self.life.check_reached(working)
        log_mean = self.life.log_means(working, np.zeros((1, len(working))))[0]
        if np.isnan(log_mean).any():
            raise DataError(f"The mean life cannot be found: {area.UNKNOWN_TAIL}")
        return log_mean[None]

    def gradients(self, working: Floats) -> Floats:
        return self._differences(working, second=False).gradient[:, None]

    def miss(self, working: Floats, entries: Integers, target: Floats) -> Derivatives:
        reached = self._differences(working, second=True)
        return reached._replace(value=reached.value - target)

    def near_a_pole(self, gradient: Floats) -> Booleans:
        return np.abs(gradient).max(axis=0) > _STEEPEST

    @np.errstate(all="ignore")
    def _differences(self, working: Floats, second: bool) -> Derivatives:
        """Differentiate by central differences, which allow for the tail and for moving knots."""
        size, columns = working.shape
        axes = _STEP * np.eye(size)
        pairs = list(combinations_with_replacement(range(size), 2)) if second else []
        moves = np.array([*axes, *(axes[i] + axes[j] for i, j in pairs)])
        moves = np.vstack([np.zeros(size), moves, -moves])
        logs = self.life.log_means(working, moves)
        up, down = np.split(logs[1:] - logs[0], 2)
        bend, hessian = (up + down) / _STEP**2, np.zeros((size, size, columns))
        for both, (i, j) in zip(bend[size:], pairs, strict=True):
            hessian[i, j] = hessian[j, i] = (both - bend[i] - bend[j]) / 2
        return Derivatives(logs[0], (up - down)[:size] / (2 * _STEP), hessian)

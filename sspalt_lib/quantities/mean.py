"""The mean life at a constant stress: the area under the survival curve."""

from itertools import combinations_with_replacement
from typing import Any

import numpy as np
import pandas as pd

from sspalt_lib.core.arrays import Booleans, Floats, Integers
from sspalt_lib.core.errors import DataError
from sspalt_lib.distributions.domains import POSITIVE
from sspalt_lib.likelihood import at_use
from sspalt_lib.models import tails
from sspalt_lib.models.mechanisms import Derivatives
from sspalt_lib.models.stress_model import StressModel
from sspalt_lib.quantities.curve import OfLife

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_PANELS = 64
# The log times between which the area is summed. Beyond, survival is taken for a power of time.
_FIRST, _LAST = -690.0, 690.0
_NEAR_AN_EDGE = np.concatenate([[0], 4.0 ** np.arange(-9, 0), -(4.0 ** np.arange(-9, 0))])
_STEP = 1e-4
# The log mean is this steep where a tail's power is within 0.002 of 1. Differences then fail.
_STEEPEST = 500.0
_MOST_COLUMNS = 128
# The quartiles place the panels. A law that never reaches the last share has no mean.
_SHARES = np.array([0.25, 0.75, -np.expm1(-tails.SAFE_CUM_HAZARD)])


class MeanLife(OfLife):
    """The mean life, which is infinite if the tail is too heavy or some units never fail."""

    def __init__(self, model: StressModel, stress: Any = None) -> None:
        super().__init__(model, pd.Index(["mean life"]), stress)
        self.link = POSITIVE

    def values(self, working: Floats) -> Floats:
        log_mean = self._log_mean(working, np.zeros((1, len(working))))[0]
        if np.isnan(log_mean).any():
            raise DataError(f"The mean life cannot be found: {tails.UNKNOWN_TAIL}")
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
        logs = self._log_mean(working, moves)
        up, down = np.split(logs[1:] - logs[0], 2)
        bend, hessian = (up + down) / _STEP**2, np.zeros((size, size, columns))
        for both, (i, j) in zip(bend[size:], pairs, strict=True):
            hessian[i, j] = hessian[j, i] = (both - bend[i] - bend[j]) / 2
        return Derivatives(logs[0], (up - down)[:size] / (2 * _STEP), hessian)

    def _log_mean(self, working: Floats, moves: Floats) -> Floats:
        """Return the log mean after each small move of each column, shaped (moves, columns)."""
        logs = []
        for first in range(0, working.shape[1], _MOST_COLUMNS):
            part = working[:, first : first + _MOST_COLUMNS]
            quantiles = at_use.log_quantiles(self.model, part, _SHARES, False, self.schedule)
            moved = (part[:, None] + moves.T[..., None]).reshape(len(part), -1)
            area = self._log_area(moved, *np.tile(quantiles, len(moves)))
            logs.append(area.reshape(len(moves), -1))
        return np.hstack(logs)

    @np.errstate(all="ignore")
    def _log_area(self, working: Floats, early: Floats, late: Floats, last: Floats) -> Floats:
        model, schedule = self.model, self.schedule
        far = at_use.hazards(model, working, np.array([[_LAST - 10], [_LAST]]), schedule)[0]
        # Only a formula that still falls at the very end has kept its digits all the way.
        sound = ((far[0] < far[1]) & (far[1] < np.inf)) | (last == np.inf)
        sound |= any(cause.kernels.edges[-1] < np.inf for cause in model.space.causes)
        end = np.where(sound, _LAST, last)
        edges = self._edges(working, early, late, end)
        half = np.diff(edges, axis=0)[:, None] / 2
        log_time = (edges[:-1, None] + half * (1 + _NODES[:, None])).reshape(-1, len(early))
        weights = (half * _WEIGHTS[:, None]).reshape(log_time.shape)
        cum_hazard = at_use.hazards(model, working, log_time, schedule)[0]
        height = log_time - late - np.where(log_time < early, np.nan_to_num(cum_hazard), cum_hazard)
        # A formula may give out, but only where the area has already stopped growing.
        spent = np.logical_or.accumulate((height < -40) & (log_time > late), axis=0)
        # A small move may also bring the last age, where that is estimated, to just before `end`.
        spent |= ~sound & (log_time > end - 100 * _STEP)
        height = np.where(np.isnan(height) & spent, -np.inf, height)
        area = (weights * np.exp(height)).sum(axis=0)

        cum_hazard, log_hazard = at_use.hazards(model, working, end, schedule)
        power, rest = np.exp(log_hazard + end), np.exp(end - late - cum_hazard)
        whole = area + np.where((rest > 0) & ~np.isnan(power), tails.exact_tail(rest, power), 0)
        before = end - tails.LOOK_BACK / power
        earlier = np.exp(at_use.hazards(model, working, before, schedule)[1] + before)
        area = np.where(sound, whole, tails.with_power_tail(area, rest, power, earlier))
        return np.where(last == np.inf, np.inf, late + np.log(area))

    def _edges(self, working: Floats, early: Floats, late: Floats, end: Floats) -> Floats:
        """Return panels in log time: narrow where units fail and where a formula changes."""
        centre, spread = (early + late) / 2, np.maximum(late - early, 1e-9) / 2
        first = np.arcsinh((np.maximum(early - 40, _FIRST) - centre) / spread)
        last = np.arcsinh((end - centre) / spread)
        edges = [centre + spread * np.sinh(np.linspace(first, last, _PANELS + 1))]
        for cause in self.model.space.causes:
            log_factor = self.schedule.log_factors(working[cause.stress])[0]
            ages = (age for age in cause.kernels.edges if 0 < age < np.inf)
            edges += [np.log(age) - log_factor + _NEAR_AN_EDGE[:, None] for age in ages]
        return np.sort(np.minimum(np.vstack(edges), end), axis=0)

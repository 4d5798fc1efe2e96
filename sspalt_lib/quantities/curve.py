"""Points on the survival curve at a stress: a quantile, or a reliability."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sspalt_lib.core import checks
from sspalt_lib.core.arrays import Booleans, Floats, Integers
from sspalt_lib.core.errors import DataError
from sspalt_lib.distributions.domains import POSITIVE
from sspalt_lib.likelihood import terms
from sspalt_lib.models.lifetime import Lifetime
from sspalt_lib.models.mechanisms import Derivatives
from sspalt_lib.models.stress_model import StressModel
from sspalt_lib.quantities.quantity import Quantity

# A gain in cumulative hazard below this may be mostly rounding, as a plain difference.
_SLIGHT = 1e-7


class OfLife(Quantity):
    """A feature of the life that `StressModel.life_at` gives for a stress and an age."""

    def __init__(self, model: StressModel, index: pd.Index, stress: Any, age: float) -> None:
        self.model, self.index, self.life = model, index, model.life_at(stress, age)
        self.uses, self.link = self.life.uses, self.life.support

    def _linked(self, log_time: Floats) -> Floats:
        return log_time if self.link == POSITIVE else self.link.working(np.exp(log_time))

    def _log_time(self, linked: Floats) -> Floats:
        return linked if self.link == POSITIVE else np.log(self.link.natural(linked))

    def _link_slope(self, log_time: Floats) -> Floats | float:
        if self.link == POSITIVE:
            return 1.0
        return np.exp(log_time) / self.link.jacobian(self._linked(log_time))

    def _log_cum_hazard(self, working: Floats, log_time: Floats) -> Derivatives:
        return terms.log_cum_hazard(self.model, self.life, working, log_time)


class Quantiles(OfLife):
    """The times by which the shares `p` fail. The link is the log, or a bounded life's logit."""

    def __init__(
        self, model: StressModel, p: ArrayLike, stress: Any = None, age: float = 0.0
    ) -> None:
        self.shares = np.array([checks.probability("p", value) for value in _some("p", p)])
        super().__init__(model, pd.Index(self.shares, name="p"), stress, age)

    def values(self, working: Floats) -> Floats:
        self.life.check_reached(working)
        return self._linked(self.life.log_quantiles(working, self.shares))

    @np.errstate(all="ignore")
    def gradients(self, working: Floats) -> Floats:
        log_time = self.life.log_quantiles(working, self.shares, strict=False)
        return self.log_gradients(working, log_time) * self._link_slope(log_time)

    @np.errstate(all="ignore")
    def log_gradients(self, working: Floats, log_time: Floats) -> Floats:
        """Return the gradients of the log quantiles that fall at `log_time`."""
        repeated, flat = np.tile(working, len(log_time)), log_time.ravel()
        reached, log_hazard = (
            self._log_cum_hazard(repeated, flat),
            self.life.hazards(repeated, flat)[1],
        )
        gradients = -reached.gradient * np.exp(reached.value - log_hazard - flat)
        return gradients.reshape(-1, *log_time.shape)

    def miss(self, working: Floats, entries: Integers, target: Floats) -> Derivatives:
        reached = self._log_cum_hazard(working, self._log_time(target))
        return reached._replace(value=reached.value - np.log(-np.log1p(-self.shares[entries])))


class Reliabilities(OfLife):
    """The chances of lasting beyond the times `t`. The link is -log(-log S)."""

    wald_range = (0.0, 1.0)

    def __init__(
        self, model: StressModel, t: ArrayLike, stress: Any = None, age: float = 0.0
    ) -> None:
        self.times = checked_times("t", t)
        self._log_times = np.log(np.maximum(self.times, 1e-300))
        super().__init__(model, pd.Index(self.times, name="t"), stress, age)

    @np.errstate(all="ignore")
    def values(self, working: Floats) -> Floats:
        life, log_time = self.life, self._log_times[:, None]
        life.check_reached(working)
        logs = np.log(np.maximum(life.hazards(working, log_time)[0], np.zeros(working.shape[1])))
        # Where a formula gives out, all have failed or none has; or else `Lifetime` says why not.
        if np.isnan(logs).any():
            early, late = life.log_quantiles(working, np.array([1e-9, 1 - 1e-9]), strict=False)
            known = np.select([log_time < early, log_time > late], [-np.inf, np.inf], np.nan)
            logs = np.where(np.isnan(logs), known, logs)
        for column in np.flatnonzero(np.isnan(logs).any(axis=0)):
            one = Lifetime.from_working(self.model, working[:, column], life.schedule)
            ends = one.cumulative_hazard(life.age + np.append(0, self.times))
            logs[:, column] = np.log(ends[1:] - ends[0])
        if life.age and (slight := logs < np.log(_SLIGHT)).any():
            times, columns = np.nonzero(slight)
            logs[slight] = self._log_cum_hazard(working[:, columns], self._log_times[times]).value
        logs[self.times == 0] = -np.inf
        return -logs

    def gradients(self, working: Floats) -> Floats:
        columns = working.shape[1]
        repeated, log_time = np.tile(working, len(self.times)), self._log_times.repeat(columns)
        return -self._log_cum_hazard(repeated, log_time).gradient.reshape(len(working), -1, columns)

    def miss(self, working: Floats, entries: Integers, target: Floats) -> Derivatives:
        reached = self._log_cum_hazard(working, self._log_times[entries])
        return reached._replace(value=reached.value + target)

    @np.errstate(over="ignore")
    def natural(self, linked: Floats) -> Floats:
        return np.exp(-np.exp(-linked))

    @np.errstate(over="ignore", invalid="ignore")
    def jacobian(self, linked: Floats) -> Floats:
        return np.exp(-linked - np.exp(-linked))

    def certain(self, linked: Floats) -> Booleans:
        # Where the cumulative hazard is 0 or overflows, the reliability is 1 or 0 to all digits.
        return (linked >= 36) | (linked <= -6)

    def settled(self, linked: Floats) -> Booleans:
        return np.array([linked < -7, linked > 37])

    def reach(self, linked: Floats) -> Floats:
        # Far out in a tail, a reliability has a long way to move before it leaves 0 or 1 at all.
        return 2 * np.abs(linked)


def checked_times(name: str, times: ArrayLike) -> Floats:
    """Return one time, or a list of them, as an array. Zero is allowed."""
    return np.array([value and checks.positive(name, value) for value in _some(name, times)])


def _some(name: str, values: ArrayLike) -> Floats:
    flat = checks.numbers(name, values).ravel()
    if not flat.size:
        raise DataError(f"{name} is empty: give at least one value.")
    return flat

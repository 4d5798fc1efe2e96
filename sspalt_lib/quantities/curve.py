"""Points on the survival curve at a constant stress: a quantile, or a reliability."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sspalt_lib.core.arrays import Booleans, Floats, Integers
from sspalt_lib.distributions.domains import POSITIVE
from sspalt_lib.likelihood import at_use
from sspalt_lib.models.mechanisms import Derivatives
from sspalt_lib.models.stress_model import StressModel
from sspalt_lib.quantities.quantity import Quantity


class OfLife(Quantity):
    """A feature of life at a constant stress, which is the use stress unless one is given."""

    def __init__(self, model: StressModel, index: pd.Index, stress: Any) -> None:
        self.model, self.index = model, index
        self.schedule = model.held_at(stress)
        self.uses = np.ones(len(model.parameters), dtype=bool)
        for cause in model.space.causes:
            self.uses[cause.stress] = self.schedule.design[0] != 0
        # A stress moves the ends of a bounded life, by a factor that is itself estimated.
        self.link = POSITIVE if self.schedule.stressed.any() else at_use.support(model)

    def _linked(self, log_time: Floats) -> Floats:
        return log_time if self.link == POSITIVE else self.link.working(np.exp(log_time))

    def _log_time(self, linked: Floats) -> Floats:
        return linked if self.link == POSITIVE else np.log(self.link.natural(linked))

    def _link_slope(self, log_time: Floats) -> Floats | float:
        if self.link == POSITIVE:
            return 1.0
        return np.exp(log_time) / self.link.jacobian(self._linked(log_time))

    def _cum_hazard_miss(
        self, working: Floats, log_time: Floats, log_cum_hazard: Floats
    ) -> Derivatives:
        reached = at_use.log_cum_hazard_derivatives(self.model, working, log_time, self.schedule)
        return reached._replace(value=reached.value - log_cum_hazard)


class Quantiles(OfLife):
    """The times by which the shares `p` fail. The link is the log, or a bounded life's logit."""

    def __init__(self, model: StressModel, p: ArrayLike, stress: Any = None) -> None:
        self.shares = at_use.checked_shares(p)
        super().__init__(model, pd.Index(self.shares, name="p"), stress)

    def values(self, working: Floats) -> Floats:
        return self._linked(
            at_use.log_quantiles(self.model, working, self.shares, True, self.schedule)
        )

    @np.errstate(all="ignore")
    def gradients(self, working: Floats) -> Floats:
        log_time = at_use.log_quantiles(self.model, working, self.shares, False, self.schedule)
        repeated = np.tile(working, len(log_time))
        flat = at_use.log_quantile_gradient(self.model, repeated, log_time.ravel(), self.schedule)
        return flat.reshape(-1, *log_time.shape) * self._link_slope(log_time)

    def miss(self, working: Floats, entries: Integers, target: Floats) -> Derivatives:
        log_cum_hazard = np.log(-np.log1p(-self.shares[entries]))
        return self._cum_hazard_miss(working, self._log_time(target), log_cum_hazard)


class Reliabilities(OfLife):
    """The chances of lasting beyond the times `t`. The link is -log(-log S)."""

    wald_range = (0.0, 1.0)

    def __init__(self, model: StressModel, t: ArrayLike, stress: Any = None) -> None:
        self.times = at_use.checked_times(t)
        self._log_times = np.log(np.maximum(self.times, 1e-300))
        super().__init__(model, pd.Index(self.times, name="t"), stress)

    def values(self, working: Floats) -> Floats:
        linked = -at_use.log_cum_hazards(self.model, working, self._log_times, self.schedule)
        linked[self.times == 0] = np.inf
        return linked

    def gradients(self, working: Floats) -> Floats:
        columns = working.shape[1]
        repeated, log_time = np.tile(working, len(self.times)), self._log_times.repeat(columns)
        cum_hazard = at_use.log_cum_hazard_derivatives(
            self.model, repeated, log_time, self.schedule
        )
        return -cum_hazard.gradient.reshape(len(working), -1, columns)

    def miss(self, working: Floats, entries: Integers, target: Floats) -> Derivatives:
        return self._cum_hazard_miss(working, self._log_times[entries], -target)

    @np.errstate(over="ignore")
    def natural(self, linked: Floats) -> Floats:
        return np.exp(-np.exp(-linked))

    @np.errstate(over="ignore", invalid="ignore")
    def jacobian(self, linked: Floats) -> Floats:
        return np.exp(-linked - np.exp(-linked))

    def certain(self, linked: Floats) -> Booleans:
        # Where the cumulative hazard is 0 or overflows, the reliability is 1 or 0 to all digits.
        return (linked >= 36) | (linked <= -6)

    def reach(self, linked: Floats) -> Floats:
        # Far out in a tail, a reliability has a long way to move before it leaves 0 or 1 at all.
        return 2 * np.abs(linked)

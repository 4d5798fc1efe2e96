"""What a test shows when nothing fails."""

from typing import Any, Self

import numpy as np
import pandas as pd

from sspalt_lib.core import checks
from sspalt_lib.core.arrays import Floats
from sspalt_lib.core.errors import DataError, NotEstimableError
from sspalt_lib.core.wording import chosen, named
from sspalt_lib.data.life_data import LifeData
from sspalt_lib.fitting.fit import warn_of_settings
from sspalt_lib.likelihood.batch import batch_of
from sspalt_lib.likelihood.likelihood import Likelihood
from sspalt_lib.models.lifetime import Lifetime
from sspalt_lib.models.parameters import Parameters
from sspalt_lib.models.stress import Model, as_model
from sspalt_lib.quantities.length import solved_for_length


class LowerBound(Lifetime):
    """The life at use stress that lies at a lower confidence bound, with the rate in FIT.

    See Also
    --------
    zero_failure_bound : Makes one.
    """

    level: float
    fixed: dict[str, float]

    def at(self, stress: Any) -> Self:
        """Return the same bound for a life at `stress`; None is the use stress."""
        bound = self.from_working(self.model, self.working, self.model.life_at(stress).schedule)
        bound.level, bound.fixed = self.level, self.fixed
        return bound

    @property
    def params(self) -> pd.Series:
        """Every parameter at the bound, the fixed ones included."""
        return pd.Series(self.model.space.natural(self.working), self.model.parameters)

    def fit_rate(self, hours: float | None = None) -> float:
        """Return the upper bound of the failures in 10⁹ hours, for data that are in hours.

        Where the hazard changes with age, this is its average over the first `hours`.
        """
        if hours is None and not self.has_constant_hazard:
            raise DataError("The hazard changes with age: give the `hours` to average it over.")
        hours = 1.0 if hours is None else checks.positive("hours", hours)
        return float(1e9 * self.cumulative_hazard(hours) / hours)

    @property
    def has_constant_hazard(self) -> bool:
        """Whether the life is exponential, so that one rate describes it."""
        hazard = self.hazard(self.quantile([1e-4, 0.1, 0.5, 0.99]))
        return bool(np.ptp(hazard) <= 1e-9 * hazard[0])

    def __repr__(self) -> str:
        values = ", ".join(f"{name} = {value:.6g}" for name, value in self.params.items())
        rate = ""
        if self.has_constant_hazard:
            rate = f" If times are in hours, the rate is at most {self.fit_rate():.5g} FIT."
        return (
            f"With {100 * self.level:g}% confidence, the B10 life in use is at least "
            f"{self.quantile(0.1):.6g} and the mean life at least {self.mean_life():.6g} "
            f"({values}).{rate}"
        )


def zero_failure_bound(
    model: Model, data: LifeData, fixed: Parameters | None = None, level: float = 0.95
) -> LowerBound:
    """Return the shortest life in use that a test with no failures leaves plausible.

    It is the life at which all the units would have survived with the chance 1 - `level`. The
    data cannot check the values in `fixed`, and the bound is only as good as they are.

    Parameters
    ----------
    model
        A distribution or a stress model.
    data
        The record of a test in which no unit failed.
    fixed
        Known values for every parameter but the one that sets the length of life.
    level
        The confidence of the one-sided bound.

    Returns
    -------
    Lifetime
        At use stress, so that its quantiles and its survival are lower bounds. It also has
        `params`, `mean_life()` and `fit_rate(hours=None)`.

    See Also
    --------
    demonstration_test : Plans a test that is meant to have no failures.

    Examples
    --------
    >>> model = ss.CumulativeExposure(
    ...     ss.Exponential(), ss.StepProfile([125]), 55, "arrhenius", unit="C"
    ... )
    >>> data = ss.LifeData([1000], failed=[False], count=[77])
    >>> bound = ss.zero_failure_bound(model, data, {"slope": ss.electron_volts(0.7)}, level=0.6)
    >>> round(bound.mean_life()), round(bound.fit_rate(), 2)
    (6524888, 153.26)
    """
    model, level = as_model(model), checks.probability("level", level)
    held, values = model.space.partly_working(fixed, "fixed")
    batch = batch_of(model, data)
    if data.n_failed:
        raise DataError(
            f"This bound is for a test with no failures, and this one had {data.n_failed:,}. Use "
            f"fit, and ask for a quantile or the mean life with {chosen('side', 'lower')}."
        )
    free = model.space.select(~held)
    if len(free) != 1 or free[0] not in model.dist.parameters:
        raise DataError(
            "With no failures, the data can bound one parameter of the distribution, such as its "
            f"scale, and {named('fixed')} must give all the others. Now free: "
            f"{', '.join(free) or 'none'}."
        )
    warn_of_settings(model, data, fixed)
    likelihood = Likelihood(model, batch)

    def excess(working: Floats) -> Floats:
        return likelihood.values(working, np.zeros(working.shape[1], dtype=int)) - np.log1p(-level)

    if (working := solved_for_length(model, held, values, excess)) is None:
        raise _no_bound(free[0])
    bound = LowerBound.from_working(model, working, model.life_at().schedule)
    bound.level, bound.fixed = level, dict({} if fixed is None else fixed)
    return bound


def _no_bound(name: str) -> NotEstimableError:
    return NotEstimableError(
        f"No value of `{name}` is a lower bound for life: it does not simply lengthen or shorten "
        "every life, or the test rules none of its values out. Leave the scale free instead."
    )

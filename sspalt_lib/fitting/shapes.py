"""Whether stress only stretches the lives, as every life-stress law assumes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy

from sspalt_lib.core import checks
from sspalt_lib.core.arrays import Floats, Integers
from sspalt_lib.core.errors import DataError, NotEstimableError
from sspalt_lib.data.life_data import LifeData
from sspalt_lib.fitting.result import FitResult
from sspalt_lib.likelihood import terms
from sspalt_lib.likelihood.batch import batch_of
from sspalt_lib.likelihood.likelihood import Likelihood
from sspalt_lib.likelihood.newton import maximise
from sspalt_lib.models.mechanisms import Derivatives
from sspalt_lib.models.stress import Model

Fitter = Callable[[Model, LifeData], FitResult]


@dataclass(frozen=True, eq=False, repr=False)
class CommonShape:
    """What `common_shape_test` returns.

    Attributes
    ----------
    statistic, df, p_value
        Twice the fall in log-likelihood when the groups share the parameter, and its chi-squared
        degrees of freedom and p-value.
    parameter, common
        The name of the parameter, and its estimate when it is shared.
    groups
        Each group's `failures`, and its parameters when it is fitted alone.
    left_out
        The groups that have no fit of their own.

    See Also
    --------
    common_shape_test : Makes one.
    """

    statistic: float
    df: int
    p_value: float
    parameter: str
    common: float
    groups: pd.DataFrame
    left_out: tuple[str, ...]

    def __repr__(self) -> str:
        names = ", ".join(map(repr, self.left_out))
        return (
            f"Likelihood-ratio test that {len(self.groups)} groups share their {self.parameter} "
            f"({self.common:.4g}): statistic {self.statistic:.2f} on {self.df} df, "
            f"p = {self.p_value:.2g}"
        ) + (f".\nLeft out, with too few failures for a fit: {names}" if names else "")


def compare_shapes(result: FitResult, parameter: str, fit: Fitter) -> CommonShape:
    """Do the work of `common_shape_test`, with `fit` for each group alone."""
    model, data = result.stress_model, result.data
    schedules = model.schedules
    if len(schedules) < 2 or any(s.ramped or s.change_times.size for s in schedules.values()):
        raise DataError(
            "A common shape can be tested only among two or more groups, each at a constant "
            "stress. Where the stress changes, use goodness_of_fit."
        )
    names = model.dist.parameters
    if len(names) == 1:
        raise DataError(f"{model.dist!r} has no shape to test. Fit one that has, as Weibull().")
    shared = names.index(checks.one_of("parameter", parameter, names))
    fits, left_out = {}, []
    for group in map(str, schedules):
        try:
            if (data.failed & (data.group == group) & (data.count > 0)).any():
                fits[group] = fit(model.dist, _part(data, group))
                continue
        except NotEstimableError:
            pass
        left_out.append(group)
    if len(fits) < 2:
        raise NotEstimableError(
            f"The {parameter} cannot be compared: fewer than two groups have enough failures for "
            "a fit of their own."
        )
    height, common = _shared_fit(list(fits.values()), shared)
    statistic = max(0.0, 2 * (sum(own.log_likelihood for own in fits.values()) - height))
    table = pd.DataFrame({group: own.params for group, own in fits.items()}).T.rename_axis("group")
    table.insert(0, "failures", [own.data.n_failed for own in fits.values()])
    df = len(fits) - 1
    p_value = float(scipy.special.chdtrc(df, statistic))
    return CommonShape(statistic, df, p_value, parameter, common, table, tuple(left_out))


def _part(data: LifeData, group: str) -> LifeData:
    rows = data.group == group
    names = ("time", "failed", "count", "cause", "after", "entry", "truncated_at")
    fields = {name: getattr(data, name) for name in names}
    return LifeData(**{name: own[rows] for name, own in fields.items() if own is not None})


def _shared_fit(fits: list[FitResult], shared: int) -> tuple[float, float]:
    """Return the highest summed log-likelihood when one parameter is shared, and its value."""
    model = fits[0].stress_model
    likelihoods = [Likelihood(model, batch_of(model, fit.data)) for fit in fits]
    alone = np.array([model.space.working(fit.params) for fit in fits])
    places = np.arange(alone.size).reshape(alone.shape)
    places[:, shared] = shared
    free = np.isin(np.arange(alone.size), places)[:, None]

    def summed(working: Floats, samples: Integers) -> Derivatives:
        total = terms.zero_derivatives(*working.shape)
        for likelihood, own in zip(likelihoods, places, strict=True):
            term = likelihood(working[own], samples)
            total.value[:] += term.value
            total.gradient[own] += term.gradient
            total.hessian[own[:, None], own] += term.hessian
        return total

    alone[:, shared] = np.median(alone[:, shared])
    best = maximise(summed, alone.reshape(-1, 1), free, np.zeros(1, dtype=int))
    if not best.determined[free].all():
        raise NotEstimableError("The groups have no fit in which they share that parameter.")
    return float(best.value[0]), float(model.space.domains[shared].natural(best.working[shared, 0]))

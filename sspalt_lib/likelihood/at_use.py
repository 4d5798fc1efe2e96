"""Life at a constant stress, for many sets of parameters at once, one to a column.

The stress is that of use unless `held`, a schedule from `StressModel.held_at`, gives another.
"""

from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from sspalt_lib.core import checks
from sspalt_lib.core.arrays import Floats, Integers
from sspalt_lib.core.errors import DataError
from sspalt_lib.distributions.domains import Domain
from sspalt_lib.distributions.inversion import confirmed, invert_each
from sspalt_lib.likelihood import terms
from sspalt_lib.models.lifetime import Lifetime, no_quantile, use_schedule
from sspalt_lib.models.mechanisms import Derivatives, Schedule
from sspalt_lib.models.parameters import Cause
from sspalt_lib.models.stress_model import StressModel


def checked_shares(p: ArrayLike) -> Floats:
    """Return one probability, or a list of them, as an array."""
    return np.array([checks.probability("p", value) for value in _some("p", p)])


def checked_times(t: ArrayLike) -> Floats:
    """Return one time, or a list of them, as an array. Zero is allowed."""
    return np.array([value and checks.positive("t", value) for value in _some("t", t)])


def _some(name: str, values: ArrayLike) -> Floats:
    flat = checks.numbers(name, values).ravel()
    if not flat.size:
        raise DataError(f"{name} is empty: give at least one value.")
    return flat


def _log_factor(cause: Cause, working: Floats, held: Schedule | None) -> Floats | float:
    if held is None or not held.stressed[0]:
        return 0.0
    return held.log_factors(working[cause.stress])[0]


@np.errstate(all="ignore")
def hazards(
    model: StressModel, working: Floats, log_time: Floats, held: Schedule | None = None
) -> tuple[Floats, Floats]:
    """Return the cumulative hazard and the log hazard of all the causes together."""
    cum_hazards, log_hazards = [], []
    for cause in model.space.causes:
        log_factor = _log_factor(cause, working, held)
        cum_hazard, log_hazard = cause.kernels.hazards(log_time + log_factor, *working[cause.own])
        cum_hazards.append(cum_hazard)
        log_hazards.append(log_hazard + log_factor)
    return reduce(np.add, cum_hazards), reduce(np.logaddexp, log_hazards)


@np.errstate(all="ignore")
def log_cum_hazard_derivatives(
    model: StressModel, working: Floats, log_time: Floats, held: Schedule | None = None
) -> Derivatives:
    """Return the log cumulative hazard at each time, with its derivatives."""
    cum_hazard = terms.pointwise(
        model, held or use_schedule(model), working, np.exp(log_time), exits=-1
    )
    relative = Derivatives(*(part / cum_hazard.value for part in cum_hazard))
    ones = np.ones(len(log_time))
    return terms.compose(relative, np.log(cum_hazard.value), ones, -ones)


@np.errstate(all="ignore")
def log_quantiles(
    model: StressModel,
    working: Floats,
    shares: Floats,
    strict: bool = True,
    held: Schedule | None = None,
) -> Floats:
    """Return the log of each quantile, shaped (shares, columns of `working`).

    One that the survival function does not confirm is an error or, unless `strict`, NaN.
    """
    cum_hazards, causes = -np.log1p(-shares), model.space.causes

    def at(time: Floats, which: Integers | slice = slice(None)) -> tuple[Floats, Floats]:
        return hazards(model, working[:, which], np.log(time), held)

    if len(causes) == 1 and (inverse := causes[0].kernels.inverse) is not None:
        ages = inverse(np.log(cum_hazards)[:, None], *working[causes[0].own])
        return np.log(ages) - _log_factor(causes[0], working, held)
    times = np.array([invert_each(at, cum_hazard, working.shape[1]) for cum_hazard in cum_hazards])
    times = confirmed(lambda time: at(time)[0], times, cum_hazards[:, None])
    if strict and np.isnan(times).any():
        raise no_quantile(shares[np.isnan(times).any(axis=1)][0])
    return np.log(times)


@np.errstate(all="ignore")
def log_cum_hazards(
    model: StressModel, working: Floats, log_time: Floats, held: Schedule | None = None
) -> Floats:
    """Return the log cumulative hazard, shaped (times, columns of `working`)."""
    cum_hazards = hazards(model, working, log_time[:, None], held)[0]
    logs = np.log(np.maximum(cum_hazards, np.zeros(working.shape[1])))
    if np.isnan(logs).any():
        early, late = log_quantiles(model, working, np.array([1e-9, 1 - 1e-9]), False, held)
        known = np.select(
            [log_time[:, None] < early, log_time[:, None] > late], [-np.inf, np.inf], np.nan
        )
        logs = np.where(np.isnan(logs), known, logs)
    for column in np.flatnonzero(np.isnan(logs).any(axis=0)):
        life = Lifetime.from_working(model, working[:, column], held or use_schedule(model))
        logs[:, column] = np.log(life.cumulative_hazard(np.exp(log_time)))
    return logs


def support(model: StressModel) -> Domain:
    """Return the range of lives at use stress."""
    edges = [cause.kernels.edges for cause in model.space.causes]
    return Domain(min(each[0] for each in edges), min(each[-1] for each in edges))


@np.errstate(all="ignore")
def log_quantile_gradient(
    model: StressModel, working: Floats, log_time: Floats, held: Schedule | None = None
) -> Floats:
    """Return the gradient of the log quantiles that fall at `log_time`.

    `working` is one set of parameters, or has a column for each time.
    """
    working = working.reshape(len(working), -1)
    log_hazard = hazards(model, working, log_time, held)[1]
    cum_hazard = log_cum_hazard_derivatives(model, working, log_time, held)
    return -cum_hazard.gradient * np.exp(cum_hazard.value - log_hazard - log_time)

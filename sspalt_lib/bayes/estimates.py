"""Bayes estimates and credible limits for every sample of a batch."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sspalt_lib.bayes import tails
from sspalt_lib.bayes.credible import median_and_limits
from sspalt_lib.bayes.density import Density
from sspalt_lib.bayes.importance import ENOUGH, Draws, effective_size, normalised, weighted_draws
from sspalt_lib.bayes.losses import Loss
from sspalt_lib.core.arrays import Booleans, Floats
from sspalt_lib.likelihood.newton import Optimum
from sspalt_lib.quantities.quantity import Quantity

# Draws lighter than this cannot move a bounded quantity, and may lie where it has no value.
_WEIGHTLESS = -25


class Findings(NamedTuple):
    """The entries are the free parameters, then those of each quantity. Samples come last."""

    # By loss and entry. NaN where an estimate does not exist.
    estimates: Floats
    # By loss and entry: the effective number of draws behind the estimate.
    ess: Floats
    # By kind of interval, side and entry.
    limits: Floats
    # The points that the posterior took in its last round.
    points: Floats


def assess(
    density: Density,
    near: Floats,
    losses: Sequence[Loss],
    quantities: Sequence[Quantity],
    level: float,
) -> Findings:
    """Work out the posterior of each sample, searching from `near` and from the priors' middle."""
    modes, centres, covariances = _first_guesses(density, near)
    spreads = np.sqrt(covariances.diagonal().T)
    exists = np.array([existing(density, loss, modes, spreads) for loss in losses])
    rows = []
    for sample in range(density.likelihood.size):
        own = density.of_sample(sample)
        draws = weighted_draws(own, centres[:, sample], covariances[..., sample])
        rows.append(_summarised(own, draws, losses, exists[..., sample], quantities, level))
    return Findings._make(np.stack(parts, axis=-1) for parts in zip(*rows, strict=True))


def existing(density: Density, loss: Loss, modes: Floats, spreads: Floats) -> Booleans:
    """Tell, by parameter and sample, whether there is a Bayes estimate."""
    exists = np.ones(modes.shape, dtype=bool)
    for i, prior in enumerate(density.priors):
        if loss.name == "entropy" and prior.scale.low < 0:
            exists[i] = False
        elif loss.name != "absolute":
            exists[i] = tails.finite(density, i, loss.tilt, modes, spreads)
    return exists


@np.errstate(all="ignore")
def parameter_estimate(
    density: Density, draws: Draws, index: int, loss: Loss
) -> tuple[float, float]:
    """Return an estimate that is known to exist, and the effective number of draws behind it."""
    scale = density.priors[index].scale
    values = scale.natural(draws.points[index])
    estimate, ess = reweighted(values, draws, loss, signed=scale.low < 0)
    if ess >= ENOUGH or draws.ess < ENOUGH:
        return estimate, ess
    # The expectation rests on a tail that has few draws, so that gets draws of its own.
    tilted = density.tilted(index, loss.tilt)
    heaviest = np.nanargmax(draws.log_weights + loss.tilt(values))
    peak = tilted.maximise(draws.points[:, [heaviest]], np.array([0]))
    again = weighted_draws(tilted, peak.working[:, 0], _covariances(peak)[..., 0])
    if not again.ess > ess:
        return estimate, ess
    return loss.estimate(again.log_total - draws.log_total), min(again.ess, draws.ess)


def reweighted(values: Floats, draws: Draws, loss: Loss, signed: bool) -> tuple[float, float]:
    """Return the estimate from these draws alone, and the effective number behind it."""
    used = draws.log_weights > -np.inf
    values, log_weights = values[used], draws.log_weights[used]
    if loss.name == "absolute":
        return median_and_limits(values, np.exp(log_weights), 0.5)[0], draws.ess
    if loss.name == "squared" and signed:
        return float(np.exp(log_weights) @ values), draws.ess
    log_expectation, tilted = normalised(log_weights + loss.tilt(values))
    if not values.any():
        return 0.0, draws.ess
    ess = effective_size(tilted) * draws.ess / effective_size(log_weights)
    return loss.estimate(log_expectation), min(np.nan_to_num(ess), draws.ess)


@np.errstate(all="ignore")
def _summarised(
    density: Density,
    draws: Draws,
    losses: Sequence[Loss],
    exists: Booleans,
    quantities: Sequence[Quantity],
    level: float,
) -> Findings:
    own = len(density.priors)
    entries = own + sum(len(quantity.index) for quantity in quantities)
    found = np.full((2, len(losses), entries), np.nan)
    found[1] = draws.ess
    limits = np.full((entries, 4), np.nan)
    if not np.isnan(draws.log_total):
        kept = draws.log_weights > _WEIGHTLESS
        heavy = draws._replace(points=draws.points[:, kept], log_weights=draws.log_weights[kept])
        rows = [p.scale.natural(row) for p, row in zip(density.priors, heavy.points, strict=True)]
        for quantity in quantities:
            rows += list(quantity.natural(quantity.values(density.working(heavy.points)).T).T)
        for i, values in enumerate(rows):
            limits[i] = median_and_limits(values, np.exp(heavy.log_weights), level)[1:]
            for j, loss in enumerate(losses):
                if i >= own:
                    found[:, j, i] = reweighted(values, heavy, loss, signed=False)
                elif exists[j, i]:
                    found[:, j, i] = parameter_estimate(density, draws, i, loss)
    return Findings(
        found[0], found[1], limits.T.reshape(2, 2, entries), np.array(len(draws.log_weights))
    )


@np.errstate(all="ignore")
def _first_guesses(density: Density, near: Floats) -> tuple[Floats, Floats, Floats]:
    """Return each sample's highest mode, and a mean and covariance for its first proposal."""
    count = density.likelihood.size
    middle = np.array([[prior.middle] for prior in density.priors])
    given = density.points(near[:, None])
    starts = np.hstack([np.where(np.isfinite(given), given, middle), middle]).repeat(count, axis=1)
    both = density.maximise(starts, np.tile(np.arange(count), 2))
    first = np.arange(count) + count * (both.value[count:] > both.value[:count] + 1e-6)
    best, other = both.pick(first), both.pick((first + count) % (2 * count))
    # A prior at odds with the data can make a second mode, and the proposal must span both.
    rival = ~other.runaway & (other.value > best.value - 8)
    half = np.where(rival, other.working - best.working, 0) / 2
    return best.working, best.working + half, _covariances(best) + half[:, None] * half


def _covariances(optimum: Optimum) -> Floats:
    """Return the curvature's inverse at each mode, or a unit matrix where that is no guide."""
    usable = (optimum.variances > 0).all(axis=0) & (optimum.variances < 1e5).all(axis=0)
    return np.where(usable, optimum.covariance, np.eye(len(optimum.working))[..., None])

"""Whether a posterior expectation is finite. No set of draws can show that it is not."""

import numpy as np

from sspalt_lib.bayes.density import Density
from sspalt_lib.bayes.priors import Prior, Tilt
from sspalt_lib.core.arrays import Booleans, Floats

_PRIOR_RUNGS = np.geomspace(0.1, 600, 80)
# How far to step beyond three standard deviations from the mode.
_RUNGS = np.array([0, 0.5, 1, 2, 3, 4.5, 7, 10, 15, 25, 40, 80, 160, 300, 550])
_FAR = 160


def finite(density: Density, index: int, tilt: Tilt, modes: Floats, spreads: Floats) -> Booleans:
    """Tell for each sample whether exp(tilt) of one parameter has a finite expectation.

    A tail in which the prior's own expectation is finite needs no more thought. In any other,
    the integrand is followed outwards, and must still be falling where it can last be computed.
    """
    tilted = density.tilted(index, tilt)
    result = np.ones(modes.shape[1], dtype=bool)
    for side in (-1, 1):
        if not _prior_suffices(density.priors[index], tilt, side):
            result &= _falls(tilted, index, modes, side * 3 * spreads[index], side)
    return result


@np.errstate(all="ignore")
def _prior_suffices(prior: Prior, tilt: Tilt, side: int) -> bool:
    points = side * _PRIOR_RUNGS ** (3 if prior.scale.signed else 1)
    pull = tilt(prior.scale.natural(points))
    end = prior.scale.high if side > 0 else prior.scale.low
    if tilt(np.array([end]))[0] < np.inf:
        return True
    heights = prior.log_density(points) + pull + _stretch(prior, points)
    if len(known := np.flatnonzero(np.isfinite(heights))) < 2:
        return False
    before, last = known[-2:]
    return bool(heights[last] - heights[before] < -1e-3 - 1e-9 * abs(pull[last]))


@np.errstate(all="ignore")
def _falls(tilted: Density, index: int, modes: Floats, edge: Floats, side: int) -> Booleans:
    prior, count = tilted.priors[index], modes.shape[1]
    points, others = modes.copy(), np.delete(np.arange(len(modes)), index)
    trusted, rising = np.ones(count, dtype=bool), np.zeros(count, dtype=bool)
    heights, active = np.full((len(_RUNGS), count), np.nan), np.arange(count)
    for k, rung in enumerate(_RUNGS):
        points[index] = modes[index] + edge + side * rung
        ridge, held = tilted.maximise(points[:, active], active, still=index), points[index, active]
        # Laplace's approximation to the integral over the other parameters.
        volume = np.linalg.slogdet(np.nan_to_num(ridge.covariance[np.ix_(others, others)].T))[1]
        height = ridge.value + prior.log_density(held) + _stretch(prior, held)
        sound = trusted[active] = trusted[active] & ~ridge.runaway & np.isfinite(height + volume)
        heights[k, active] = height = np.where(sound, height + volume / 2, height)
        up, gain = height - heights[k - 1, active] > -1e-3, height - heights[0, active]
        if rung >= _FAR:
            up |= _lasting_slope(heights[k - 2 : k + 1, active], _RUNGS[k - 2 : k + 1]) > 0.02
        # A search that fails ends too low, so if even that is high, the integrand is rising.
        rising[active] = np.where(sound, up, rising[active] | (up & (gain > 50)))
        points[:, active] = np.where(sound, ridge.working, points[:, active])
        if not (active := active[~((gain > 1e4) | (gain < -1e8))]).size:
            break
    return ~rising


def _lasting_slope(heights: Floats, rungs: Floats) -> Floats:
    """Return b in a + b·rung + c·ln(rung), which decides the matter however late it takes over.

    A likelihood can fall as slowly as that logarithm, where a shape goes to zero as a scale grows.
    """
    return np.linalg.inv(np.column_stack([np.ones(3), rungs, np.log(rungs)]))[1] @ heights


def _stretch(prior: Prior, points: Floats) -> Floats | float:
    """Measure a real parameter by its logarithm too, so that falling means a finite integral."""
    return np.log1p(np.abs(points)) if prior.scale.signed else 0.0

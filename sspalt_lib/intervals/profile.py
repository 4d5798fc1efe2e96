"""Profile-likelihood limits: how far a quantity can move before the fit is clearly worse."""

from collections.abc import Callable

import numpy as np

from sspalt_lib.core.arrays import Booleans, Floats, Integers
from sspalt_lib.likelihood import terms
from sspalt_lib.likelihood.likelihood import Likelihood
from sspalt_lib.likelihood.newton import Objective, Optimum, maximise
from sspalt_lib.models.mechanisms import Derivatives
from sspalt_lib.quantities.quantity import Quantity

# The fall in log-likelihood when the quantities of the given tasks are shifted.
Drop = Callable[[Floats, Integers], Floats]

# A limit that has not been met after this far on the working scale is infinite.
_FARTHEST = 60.0
# Turns the search back from a point at which the likelihood has no value.
_NO_VALUE = 200.0
# A constraint is met to within a thousandth of a standard error.
_ON_TARGET = 1e-4


def parameter_limits(likelihood: Likelihood, optimum: Optimum, z: float) -> tuple[Floats, Floats]:
    """Return working limits for every estimated parameter of every sample, and NaN elsewhere."""
    parameter, sample = np.nonzero(optimum.determined)
    variances = optimum.variances[parameter, sample]
    tangent = optimum.covariance[:, parameter, sample] / variances
    held = np.arange(len(tangent))[:, None] == parameter
    free = (optimum.variances[:, sample] > 0) & ~held

    def drop(shift: Floats, task: Integers) -> Floats:
        top = optimum.working[:, sample[task]]
        starts = top + shift * tangent[:, task], top + shift * held[:, task]
        best = _best_of(likelihood, starts, free[:, task], sample[task])
        return optimum.value[sample[task]] - best.value

    limits = np.full((2, *optimum.working.shape), np.nan)
    limits[:, parameter, sample] = optimum.working[parameter, sample] + _shifts(drop, variances, z)
    return limits[0], limits[1]


def shifts(
    likelihood: Likelihood, optimum: Optimum, quantity: Quantity, entries: Integers, z: float
) -> Floats:
    """Return how far down and up some entries of a quantity can move, on its linked scale.

    `optimum` holds one sample.
    """
    drop, variances, boundless = _drop_of(likelihood, optimum, quantity, entries, z)
    linked = quantity.values(optimum.working)[entries, 0]
    reach = np.maximum(_FARTHEST, quantity.reach(linked))
    found = _shifts(drop, variances, z, np.where(quantity.settled(linked), 0, reach))
    found[1, boundless] = np.inf
    return found


@np.errstate(all="ignore")
def scores(likelihood: Likelihood, optimum: Optimum, quantity: Quantity, moves: Floats) -> Floats:
    """Return the z at which each move of a single quantity is a limit; infinite if it is never."""
    drop = _drop_of(likelihood, optimum, quantity, np.array([0]), 0.0)[0]
    fall = drop(moves, np.zeros(len(moves), dtype=int))
    return np.sqrt(2 * np.maximum(np.where(np.isnan(fall), np.inf, fall), 0))


def _drop_of(
    likelihood: Likelihood, optimum: Optimum, quantity: Quantity, entries: Integers, z: float
) -> tuple[Drop, Floats, Booleans]:
    """Return the drop, the entries' variances, and flags that it raises at a pole within z."""
    covariance, linked = optimum.covariance[..., 0], quantity.values(optimum.working)[entries, 0]
    gradient = quantity.gradients(optimum.working)[:, entries, 0]
    normal = quantity.miss(np.tile(optimum.working, len(entries)), entries, linked).gradient
    variances = np.einsum("it,ij,jt->t", gradient, covariance, gradient)
    stiffness = 100 / np.einsum("it,ij,jt->t", normal, covariance, normal)
    tangent = covariance @ gradient / variances

    boundless = np.zeros(len(entries), dtype=bool)

    def drop(shift: Floats, task: Integers) -> Floats:
        fall, asked = np.zeros(len(task)), ~(boundless[task] & (shift > 0))
        if asked.any():
            fall[asked] = constrained_drop(shift[asked], task[asked])
        return fall

    def constrained_drop(shift: Floats, task: Integers) -> Floats:
        entry, target = entries[task], linked[task] + shift
        aim, weight = np.zeros(len(task)), stiffness[task]

        def penalised(working: Floats, which: Integers) -> Derivatives:
            reached = quantity.miss(working, entry[which], target[which])
            miss, w = reached.value - aim[which], weight[which]
            penalty = terms.compose(reached, w * miss**2 / 2, w * miss, w)
            return terms.subtract(likelihood(working, np.zeros_like(which)), penalty)

        # The method of multipliers: aim past the constraint by as much as the last try missed.
        top, which = np.tile(optimum.working, len(task)), np.arange(len(task))
        free = np.tile(optimum.variances > 0, len(task))
        working = top + shift * tangent[:, task]
        last = np.full(len(task), np.inf)
        for _ in range(12):
            working = _best_of(penalised, (working, top), free, which).working
            miss, gradient, _ = quantity.miss(working, entry, target)
            at_pole = quantity.near_a_pole(gradient) & (shift > 0)
            if not (~at_pole & (weight * miss**2 > 1e-12)).any():
                break
            # Far from the top, the likelihood may bend too sharply for the first stiffness.
            stiffer = np.where((np.abs(miss) > last / 4) & (weight < 1e4 * stiffness[task]), 10, 1)
            aim, weight, last = (aim - miss) / stiffer, weight * stiffer, np.abs(miss)
        fall = optimum.value - likelihood(working, np.zeros_like(which)).value
        boundless[task[at_pole & (fall < z**2 / 2)]] = True
        # A search that never reached its target cannot rule that target out.
        astray = ~(stiffness[task] * miss**2 < _ON_TARGET) & (fall > z**2 / 2)
        return np.where(astray, np.inf, fall)

    return drop, variances, boundless


def _best_of(
    objective: Objective, starts: tuple[Floats, Floats], free: Booleans, labels: Integers
) -> Optimum:
    """Maximise from the first start, and from the second too where that ends in doubt."""
    optimum = maximise(objective, starts[0], free, labels)
    firm = optimum.determined & (optimum.variances < 1)
    retry = np.flatnonzero((free & ~firm).any(axis=0))
    if retry.size:
        again = maximise(objective, starts[1][:, retry], free[:, retry], labels[retry])
        higher = again.value > optimum.value[retry]
        optimum.put(retry[higher], again.pick(higher))
    return optimum


@np.errstate(all="ignore")
def _shifts(drop: Drop, variances: Floats, z: float, reach: Floats | float = _FARTHEST) -> Floats:
    """Return the shifts down and up, shaped (2, tasks), at which the drop is z²/2.

    None is looked for beyond its `reach`, or at all if that is zero.
    """
    from scipy.optimize.elementwise import find_root

    tasks = len(variances)
    sign, task = np.repeat([-1.0, 1.0], tasks), np.tile(np.arange(tasks), 2)
    farthest = np.broadcast_to(reach, (2, tasks)).ravel()

    def excess(distance: Floats, side: Integers) -> Floats:
        # The root of the drop is close to a straight line, which suits a root finder.
        fall = drop(sign[side] * distance, task[side])
        return np.where(fall < np.inf, np.sqrt(2 * np.clip(fall, 0, 1e4)) - z, _NO_VALUE)

    inside, outside = np.zeros(2 * tasks), np.minimum(z * np.sqrt(variances[task]), 2)
    outside[farthest == 0] = 0
    searching = np.flatnonzero(outside > 0)
    while searching.size:
        searching = searching[excess(outside[searching], searching) < 0]
        inside[searching] = outside[searching]
        outside[searching] *= np.where(outside[searching] < farthest[searching], 2, np.inf)
        searching = searching[outside[searching] < np.inf]

    bounded = np.flatnonzero((outside > 0) & (outside < np.inf))
    if bounded.size:
        bracket, tolerances = (inside[bounded], outside[bounded]), {"fatol": 1e-7, "xrtol": 1e-8}
        root = find_root(excess, bracket, args=(bounded,), tolerances=tolerances)
        # Where arithmetic gives out before the likelihood has fallen, no limit has been met.
        unmet = (root.f_bracket[1] == _NO_VALUE) & ~(np.abs(root.f_x) < 1e-3)
        outside[bounded] = np.where(unmet, np.inf, root.x)
    return (sign * outside).reshape(2, tasks)

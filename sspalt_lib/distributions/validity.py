"""Whether a declaration is a lifetime distribution and, if not, what is wrong with it."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from sspalt_lib.core.arrays import Booleans, Floats
from sspalt_lib.core.errors import DataError, warn
from sspalt_lib.distributions.declaration import Distribution, threshold_error, trial_points

# (log time, *working parameters) -> cumulative hazard, log hazard
Hazards = Callable[..., Any]

_LOG_TIMES = np.sinh(np.linspace(-7.2, 7.2, 721))
_CLOSE = 1e-10


class _Reach(NamedTuple):
    """What a formula does for one set of parameters."""

    start: float
    end: float
    failed_at_once: bool


@np.errstate(all="ignore")
def checked_end(distribution: Distribution, hazards: Hazards, edges: Sequence[float]) -> float:
    """Refuse a declaration that is no lifetime distribution; return the time at which it ends.

    A family may be valid on part of its parameters' range only, so one sound point is enough.
    """
    points = trial_points(len(distribution.parameters))
    faults = []
    for point in points:
        reach = _reach(hazards, point, edges)
        if reach == (edges[0], edges[-1], False):
            _check_continuous(distribution, hazards, point, edges)
            return edges[-1]
        if reach is not None:
            faults.append((point, reach))
    if not faults:
        raise DataError(
            f"{distribution!r} does not give a survival function, which starts at 1 when "
            "t = 0 and falls. If you wrote the distribution function F, return 1 - F."
        )

    point, reach = max(faults, key=lambda fault: not fault[1].failed_at_once)
    nudged = (_reach(hazards, moved, edges) for moved in point + 0.05 * np.eye(len(point)))
    movers = [
        name
        for name, other in zip(distribution.parameters, nudged, strict=True)
        if other and not np.allclose(other[:2], reach[:2], 1e-3, 0)
    ]
    if movers:
        raise threshold_error(distribution, movers, "starts" if reach.start > edges[0] else "ends")
    if reach.failed_at_once:
        raise DataError(
            f"{distribution!r} has mass below {edges[0]:g}: its survival function is less than 1 "
            "from the start, and a life cannot be shorter than that. Truncate it, by returning "
            f"S(t)/S({edges[0]:g}), or use it for the logarithm of time."
        )
    start, end = (float(f"{time:.7g}") for time in reach[:2])
    advice = (
        f"{distribution!r} is a survival function only from t = {start:.7g} to {end:.7g}. Declare "
        f"that in the class, as support = ({start:.7g}, {f'{end:.7g}'.replace('inf', 'np.inf')})."
    )
    # Programs exist that fit laws with an undeclared end beyond e, and they must still run.
    if start > 0 or end <= np.e:
        raise DataError(advice)
    warn(advice)
    return end


@np.errstate(all="ignore")
def falls_from_one(hazards: Hazards, points: Floats) -> Booleans:
    """Tell, for each column of parameters, whether survival starts at 1 or less and never rises."""
    survival = np.exp(-hazards(_LOG_TIMES[:, None], *points.reshape(len(points), -1))[0])
    lowest_yet = np.fmin(np.fmin.accumulate(survival), 1)
    return ~(survival > lowest_yet + 1e-9).any(axis=0) & ~np.isnan(survival).all(axis=0)


@np.errstate(all="ignore")
def hazard_jumps(hazards: Hazards, edges: Sequence[float], size: int) -> tuple[float, ...]:
    """Return the times at which the hazard jumps, the start of a late support included."""
    knots = np.array([edge for edge in edges[:-1] if edge > 0])
    point = trial_points(size)[0]
    before, after, later = (hazards(np.log(knots) + x, *point)[1] for x in (-1e-12, 1e-12, 1e-6))
    rises_from_zero = (before == -np.inf) & ~(later < after + 1e-3)
    return tuple(knots[~(np.abs(after - before) < 1e-4) & ~rises_from_zero].tolist())


def _reach(hazards: Hazards, point: Floats, edges: Sequence[float]) -> _Reach | None:
    """Follow the formula both ways from a typical life, for as long as it makes sense."""

    def sound(log_time: Floats) -> Booleans:
        cum_hazard, log_hazard = hazards(log_time, *point)
        return np.isfinite(cum_hazard) & (cum_hazard > -1e-12) & ~np.isnan(log_hazard)

    def cum_hazard_at(log_time: float) -> float:
        return float(hazards(np.array([log_time]), *point)[0][0])

    def last_sound(inside: float, outside: float) -> float:
        for _ in range(8):
            between = np.linspace(inside, outside, 65)
            broken = max(int(np.argmin(np.append(sound(between[:-1]), False))), 1)
            inside, outside = between[broken - 1], between[broken]
        return inside

    low, high = np.clip(np.log([edges[0], edges[-1]]), -700, 700) + np.array([_CLOSE, -_CLOSE])
    grid = np.union1d(_LOG_TIMES[(low < _LOG_TIMES) & (high > _LOG_TIMES)], np.linspace(low, high))
    cum_hazard, good = hazards(grid, *point)[0], sound(grid)
    falling = (
        good & (cum_hazard > 1e-9) & (cum_hazard < 30) & (np.diff(cum_hazard, append=np.inf) > 1e-9)
    )
    if not falling.any():
        return None
    middle = int(np.where(falling, np.abs(np.log(cum_hazard)), np.inf).argmin())
    broken = np.flatnonzero(~good)
    start, end, first = edges[0], edges[-1], 0
    if (broken < middle).any():
        first = broken[broken < middle][-1] + 1
        edge = last_sound(grid[first], grid[first - 1])
        # Where arithmetic alone gives out, next to nothing has failed for a long way after.
        if cum_hazard_at(edge + 0.4) - cum_hazard_at(edge) > 1e-4:
            if cum_hazard_at(edge) > 1e-2:
                return None
            start = float(np.exp(edge))
    if (broken > middle).any():
        beyond = broken[broken > middle][0]
        edge = last_sound(grid[beyond - 1], grid[beyond])
        # At a true end the cumulative hazard is still shooting up within a hair of it.
        if cum_hazard_at(edge - 1e-10) > 1.25 * cum_hazard_at(edge - 1e-6):
            end = float(np.exp(edge)) if edge < high - 1e-4 else end
        elif cum_hazard_at(edge) < 25 and not falls_from_one(hazards, point):
            return None
    later = cum_hazard_at(grid[first] + (1e-7 if edges[0] else 5))
    at_once = start == edges[0] and cum_hazard[first] > max(1e-9, 0.999 * later)
    return _Reach(start, end, bool(at_once))


def _check_continuous(
    distribution: Distribution, hazards: Hazards, point: Floats, edges: Sequence[float]
) -> None:
    for knot in (edge for edge in edges[1:] if edge < np.inf):
        far, before, after = np.exp(
            -hazards(np.log(knot) + np.array([-1e-6, -1e-12, 1e-12]), *point)[0]
        )
        # Survival may plunge at the end of a support, but is then still moving just before it.
        if abs(before - after) > 1e-6 and far - before < 1e-3 * abs(before - after):
            raise DataError(
                f"The survival function of {distribution!r} jumps at t = {knot:g}, from "
                f"{before:.3g} to {after:.3g} at trial parameters. It must be continuous: make the "
                "pieces meet, and let it fall to 0 at the end of its support."
            )

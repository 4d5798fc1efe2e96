"""Priors, each on a scale that spreads its own range over the whole line."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sspalt_lib.core.arrays import Booleans, Floats
from sspalt_lib.core.errors import DataError
from sspalt_lib.distributions.domains import Domain
from sspalt_lib.models.parameters import ParameterSpace

Tilt = Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class Prior:
    """One parameter's prior. Its *points* are working values of `scale`, and not of `domain`."""

    law: Any
    domain: Domain
    # The part of the domain that the law allows.
    scale: Domain
    # The log of a function of the parameter by which the density is multiplied.
    tilt: Tilt | None = None

    def working(self, points: Floats) -> Floats:
        """Return the points on the scale of the likelihood."""
        if self.scale == self.domain:
            return points
        return self.domain.working(self.scale.natural(points))

    def points(self, working: Floats) -> Floats:
        """Invert `working`."""
        if self.scale == self.domain:
            return working
        return self.scale.working(self.domain.natural(working))

    @np.errstate(all="ignore")
    def log_density(self, points: Floats) -> Floats:
        """Return the log density of the points, with -inf where it cannot be computed."""
        values = self.scale.natural(points)
        heights = self.law.logpdf(values) + np.log(self.scale.jacobian(points))
        if self.tilt is not None:
            heights = heights + self.tilt(values)
        return np.where(np.isfinite(heights), heights, -np.inf)

    @property
    def middle(self) -> float:
        """The median of the part of the law that lies in the domain, as a point."""
        share = self.law.cdf([self.scale.low, self.scale.high]).mean()
        point = float(self.scale.working(self.law.ppf(share)))
        # The median of a very vague gamma is too small to start a search from.
        return point if abs(point) < 100 else 0.0


def checked_priors(priors: Any, space: ParameterSpace, free: Booleans) -> tuple[Prior, ...]:
    """Return the prior of each free parameter, in the model's order."""
    names = space.select(free)
    if not names:
        raise DataError("Every parameter is fixed, so there is nothing to sample.")
    wanted = f"priors must be a dict with one entry for each of {', '.join(names)}"
    if not isinstance(priors, Mapping):
        raise DataError(f"{wanted}.")
    if stray := [name for name in priors if name not in names]:
        why = "is fixed" if stray[0] in space.names else "is not a parameter"
        raise DataError(f"{wanted}, but {stray[0]!r} {why}.")
    if absent := [name for name in names if name not in priors]:
        raise DataError(f"{wanted}. There is none for {absent[0]}.")
    return tuple(_prior(n, priors[n], space.domains[space.names.index(n)]) for n in names)


def _prior(name: str, law: Any, domain: Domain) -> Prior:
    frozen = hasattr(law, "dist") and hasattr(law.dist, "logpdf")
    with np.errstate(all="ignore"):
        valid = frozen and not np.ndim(median := law.median()) and np.isfinite(median)
    if not valid:
        raise DataError(
            f"The prior of {name} must be a continuous scipy.stats distribution with valid "
            "arguments, such as stats.lognorm(1, scale=100)."
        )
    first, last = map(float, law.support())
    low, high = max(first, domain.low), min(last, domain.high)
    if not (low < high and law.sf(low) > 0 and law.cdf(high) > 0):
        raise DataError(
            f"The prior of {name} leaves no room between {domain.end(False)} and "
            f"{domain.end(True)}, where that parameter lies."
        )
    return Prior(law, domain, domain if low == -np.inf else Domain(low, high))

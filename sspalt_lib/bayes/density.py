"""The log posterior density of every sample in a batch."""

from dataclasses import dataclass, replace

import numpy as np

from sspalt_lib.bayes.priors import Prior, Tilt
from sspalt_lib.core.arrays import Booleans, Floats, Integers
from sspalt_lib.likelihood.likelihood import Likelihood
from sspalt_lib.likelihood.newton import Optimum, maximise
from sspalt_lib.models.mechanisms import Derivatives

# SciPy's laws have no derivatives, so a prior's are central differences.
_STEP = 1e-3
_AROUND = np.array([[-_STEP], [0], [_STEP]])


@dataclass(frozen=True, eq=False)
class Density:
    """A function of *points*: columns with one entry for each prior, on that prior's scale."""

    likelihood: Likelihood
    priors: tuple[Prior, ...]
    free: Booleans
    # Working values, of which those of the fixed parameters are used.
    held: Floats

    def working(self, points: Floats) -> Floats:
        """Return all the working parameters at each point."""
        working = np.tile(self.held[:, None], points.shape[1])
        working[self.free] = [p.working(row) for p, row in zip(self.priors, points, strict=True)]
        return working

    def points(self, working: Floats) -> Floats:
        """Invert `working`."""
        pairs = zip(self.priors, working[self.free], strict=True)
        return np.array([prior.points(row) for prior, row in pairs])

    def of_sample(self, sample: int) -> "Density":
        """Return the density of one sample alone, which is quicker to evaluate at many points."""
        batch = [rows.pick([sample]) for rows in self.likelihood.batch]
        return replace(self, likelihood=Likelihood(self.likelihood.model, batch))

    def tilted(self, index: int, tilt: Tilt) -> "Density":
        """Return the density times exp(tilt) of one parameter."""
        priors = (replace(p, tilt=tilt) if i == index else p for i, p in enumerate(self.priors))
        return replace(self, priors=tuple(priors))

    @np.errstate(all="ignore")
    def heights(self, points: Floats) -> Floats:
        """Return the log density of the first sample; NaN where its likelihood has no value."""
        prior = sum(p.log_density(row) for p, row in zip(self.priors, points, strict=True))
        values = self.likelihood.values(self.working(points), np.zeros(points.shape[1], dtype=int))
        return np.where(
            prior == -np.inf, -np.inf, np.where(values < np.inf, values + prior, np.nan)
        )

    def maximise(self, starts: Floats, samples: Integers, still: int | None = None) -> Optimum:
        """Find a mode from each start. A parameter that stays `still` has its prior left out."""
        moving = np.ones(starts.shape, dtype=bool)
        if still is not None:
            moving[still] = False
        return maximise(lambda x, labels: self._slopes(x, labels, still), starts, moving, samples)

    def _slopes(self, points: Floats, samples: Integers, still: int | None) -> Derivatives:
        value, gradient, hessian = self.likelihood(self.working(points), samples)
        gradient, hessian = gradient[self.free], hessian[np.ix_(self.free, self.free)]
        for i, prior in enumerate(self.priors):
            if i == still:
                continue
            if prior.scale != prior.domain:
                _, slope, bend = _differences(prior.working(points[i] + _AROUND))
                hessian[i] *= slope
                hessian[:, i] *= slope
                hessian[i, i] += gradient[i] * bend
                gradient[i] *= slope
            height, slope, bend = _differences(prior.log_density(points[i] + _AROUND))
            value = value + height
            gradient[i] += slope
            hessian[i, i] += bend
        return Derivatives(value, gradient, hessian)


def _differences(values: Floats) -> tuple[Floats, Floats, Floats]:
    before, here, after = values
    return here, (after - before) / (2 * _STEP), (after - 2 * here + before) / _STEP**2

"""Draw from the posterior distribution with emcee's ensemble sampler."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sspalt_lib.bayes.density import Density
from sspalt_lib.bayes.priors import checked_priors
from sspalt_lib.bayes.result import Posterior
from sspalt_lib.core import checks
from sspalt_lib.core.arrays import Booleans, Floats, Seed
from sspalt_lib.core.errors import DataError, warn
from sspalt_lib.core.progress import progress
from sspalt_lib.data.life_data import LifeData
from sspalt_lib.fitting.cautions import pooled_groups
from sspalt_lib.fitting.fit import prepared_likelihood
from sspalt_lib.likelihood.likelihood import Likelihood
from sspalt_lib.likelihood.peaks import find_peaks
from sspalt_lib.models.parameters import Parameters
from sspalt_lib.models.stress import Model, as_model

_CANDIDATES = 2000


def posterior(
    model: Model,
    data: LifeData,
    priors: Mapping[str, Any],
    seed: Seed = None,
    fixed: Parameters | None = None,
    *,
    steps: int | None = None,
) -> Posterior:
    """Combine prior knowledge with the data, by Markov chain Monte Carlo.

    A posterior exists even where `fit` finds no estimate; it then leans on the priors.

    Parameters
    ----------
    model
        A distribution or a stress model.
    data
        The record of the test.
    priors
        A frozen `scipy.stats` distribution for each parameter that is not fixed. The priors are
        independent, and each is cut off at the ends of its parameter's domain.
    seed
        The same seed gives the same draws.
    fixed
        Parameters to hold at known values, by name.
    steps
        The length of each walker's chain, of which the first quarter is discarded. If left out,
        the chains start at 1,000 steps and double until they converge, up to 16,000. A warning
        says so if they have not.

    Returns
    -------
    Posterior
        With the draws, their summary, and Bayes estimates and limits.

    See Also
    --------
    fit : Maximum likelihood, which needs no priors.

    Examples
    --------
    >>> from scipy import stats
    >>> data = ss.LifeData([30, 80, 100], [1, 1, 0], count=[1, 1, 8])
    >>> priors = {"scale": stats.invgamma(9, scale=2090)}
    >>> posterior = ss.posterior(ss.Exponential(), data, priors, seed=1)
    >>> float(posterior.draws["scale"].mean().round(-1))  # exactly (2090 + 910) / (9 + 2 - 1)
    300.0
    """
    import emcee

    model = as_model(model)
    model.warn_of_slips(fixed)
    likelihood, held, values = prepared_likelihood(model, data, fixed)
    model = likelihood.model
    warn(*pooled_groups(model, data))
    target = Density(likelihood, checked_priors(priors, model.space, ~held), ~held, values)
    lengths = [1000 * 2**k for k in range(5)]
    if steps is not None:
        lengths = [checks.whole("steps", steps, least=40, most=200_000)]
    density = _Walked(likelihood, priors, ~held, values)
    rng, size = checks.generator(seed), len(priors)
    walkers = max(40, 8 * size)
    moves = [(emcee.moves.DEMove(), 0.85), (emcee.moves.StretchMove(), 0.15)]
    sampler = emcee.EnsembleSampler(walkers, size, density, moves=moves, vectorize=True)
    random_state = np.random.RandomState(rng.integers(2**32)).get_state()
    state = emcee.State(density.starts(walkers, rng), random_state=random_state)

    for length in lengths:
        more = length - sampler.iteration
        states = sampler.sample(state, iterations=more, skip_initial_state_check=True)
        for _ in progress(states, more, "Sampling"):
            pass
        state = sampler.get_last_sample()
        chain = sampler.get_chain(discard=length // 4)
        with np.errstate(invalid="ignore"):
            memory = emcee.autocorr.integrated_time(chain, tol=0)
        result = Posterior(target, data, density.completed(chain), memory)
        if result.converged:
            return result
    warn(
        "The chains have not converged: see summary(). Pass a larger steps=, or firmer priors.",
    )
    return result


@dataclass(frozen=True, eq=False)
class _Walked:
    """The log posterior density of the free working parameters, one walker to a row."""

    likelihood: Likelihood
    priors: Mapping[str, Any]
    free: Booleans
    values: Floats

    def completed(self, points: Floats) -> Floats:
        working = np.tile(self.values, (*points.shape[:-1], 1))
        working[..., self.free] = points
        return working

    @np.errstate(all="ignore")
    def __call__(self, points: Floats) -> Floats:
        space, working = self.likelihood.model.space, self.completed(points)
        total = self.likelihood.values(working.T, np.zeros(len(points), dtype=int))
        named, log_jacobian = space.natural(working), np.log(space.jacobian(working))
        for i in np.flatnonzero(self.free):
            total += self.priors[space.names[i]].logpdf(named[:, i]) + log_jacobian[:, i]
        return np.where(np.isfinite(total), total, -np.inf)

    @np.errstate(all="ignore")
    def starts(self, walkers: int, rng: np.random.Generator) -> Floats:
        """Return the most probable of many draws from the priors and from around the fit."""
        space = self.likelihood.model.space
        from_priors = np.column_stack(
            [
                space.domains[i].working(self.priors[space.names[i]].ppf(rng.random(_CANDIDATES)))
                for i in np.flatnonzero(self.free)
            ]
        )
        optimum = find_peaks(self.likelihood, ~self.free, self.values, None).best.pick(0)
        spread = rng.standard_normal(from_priors.shape) * np.sqrt(
            optimum.covariance.diagonal()[self.free]
        )
        near_fit = np.where(
            optimum.determined[self.free], optimum.working[self.free] + spread, from_priors[::-1]
        )
        # The walkers magnify any difference in their starts, so shed the machine's last digits.
        candidates = np.unique(np.vstack([from_priors, near_fit]).round(7), axis=0)
        heights = self(candidates)
        best = np.argsort(-heights, kind="stable")[:walkers]
        if len(best) < walkers or heights[best[-1]] == -np.inf:
            raise DataError(
                "The priors leave almost no room for values that could have given these data. "
                "Check their units, and that those of positive parameters lie above zero."
            )
        return candidates[best]

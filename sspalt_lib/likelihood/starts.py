"""Starting values that suit the magnitude and the spread of the data."""

from functools import lru_cache
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from sspalt_lib.core.arrays import Booleans, Floats, Integers
from sspalt_lib.core.errors import DataError
from sspalt_lib.distributions.validity import falls_from_one
from sspalt_lib.likelihood.batch import Batch
from sspalt_lib.models.parameters import Cause
from sspalt_lib.models.stress_model import StressModel

# Guesses that are tried on every sample, out of those that suit the first.
_SHORTLIST = 12
_MOST_GUESSES = 3000
# Enough rows to choose between guesses.
_MOST_ROWS = 2000


class _Sample(NamedTuple):
    """The rows of all groups together, shaped (rows, samples). Late entries have no part."""

    log_time: Floats
    failed: Floats
    exits: Floats

    @classmethod
    def of(cls, batch: Batch, samples: Integers) -> "_Sample":
        time = np.vstack([rows.time[:, samples] for rows in batch])
        exits = np.vstack([rows.exits[:, samples] for rows in batch])
        failed = np.hstack([rows.failed[..., samples] for rows in batch])
        if len(time) <= _MOST_ROWS:
            return cls(np.log(time), failed, np.maximum(exits, 0))
        kept = np.arange(len(time)) % (1 + len(time) // _MOST_ROWS) == 0
        # Rare failures, and rows that stand for many units, must not be thinned away.
        for rare in np.vstack([failed.any(axis=-1), (exits > 1).any(axis=-1)]):
            kept |= rare & (rare.sum() < _MOST_ROWS)
        return cls(np.log(time[kept]), failed[:, kept], np.maximum(exits[kept], 0))

    def heights(self, cause: Cause, number: int, guesses: Floats) -> Floats:
        """Return the log-likelihood, with no stress, of guesses (parameters, guesses, samples)."""
        cum_hazard, log_hazard = cause.kernels.hazards(self.log_time[:, None], *guesses)
        failed, exits = self.failed[number][:, None], self.exits[:, None]
        terms = failed * log_hazard - exits * cum_hazard
        if (edges := cause.kernels.edges) != (0, np.inf):
            # A time outside the support is so for every guess, until the stress is allowed for.
            low, *_, high = np.log(edges)
            terms = np.where(((self.log_time > low) & (self.log_time < high))[:, None], terms, 0)
        return np.fmax(np.add.reduce(terms), -np.inf)


@np.errstate(all="ignore")
def starting_values(
    model: StressModel, batch: Batch, samples: Integers, fixed: Booleans, values: Floats
) -> Floats:
    """Return a start for each sample: no acceleration, and the best of a few guesses."""
    sample = _Sample.of(batch, samples)
    start = np.tile(values[:, None], len(samples))
    for number, cause in enumerate(model.space.causes):
        guesses = _guesses(cause, *_summaries(sample, number))
        guesses = np.where(fixed[cause.own, None, None], values[cause.own, None, None], guesses)
        if guesses.shape[1] > _SHORTLIST and len(samples) > 1:
            first = _Sample(*(part[..., :1] for part in sample))
            order = np.argsort(-first.heights(cause, number, guesses[..., :1])[:, 0], kind="stable")
            guesses = guesses[:, order[:_SHORTLIST]]
        best = sample.heights(cause, number, guesses).argmax(axis=0)
        start[cause.own] = guesses[:, best, np.arange(len(samples))]
    return start


@np.errstate(all="ignore")
def scattered_starts(model: StressModel, batch: Batch, count: int) -> Floats:
    """Return starts for one sample in which each parameter suits another part of the data.

    They are the same on every call, so that a fit can be repeated.
    """
    rng, sample = np.random.default_rng(0), _Sample.of(batch, np.array([0]))
    starts = 0.7 * rng.standard_normal((len(model.parameters), count))
    for number, cause in enumerate(model.space.causes):
        failures = sample.log_time[sample.failed[number] > 0]
        if not failures.size:
            continue
        typical, *_ = _summaries(sample, number)
        plain = _guesses(cause, typical[:1], np.ones(1))
        # Survivors would favour guesses under which a part of the law never fails at all.
        uncensored = sample._replace(exits=sample.failed[number])
        heights = uncensored.heights(cause, number, plain)[:, 0]
        heights[~falls_from_one(cause.kernels.hazards, plain)] = -np.inf
        kinds = np.argsort(-heights, kind="stable")[
            np.minimum(rng.geometric(0.5, count), len(heights)) - 1
        ]
        for i, position in enumerate(cause.own):
            lives = np.quantile(failures, rng.random(count))
            guess = _guesses(cause, lives[None], np.ones(count))[i, kinds, np.arange(count)]
            is_shape = guess == plain[i, kinds, 0]
            starts[position] = guess + starts[position] * np.where(is_shape, 1.5, 0.2)
    return starts


def _summaries(sample: _Sample, cause: int) -> tuple[Floats, Floats]:
    """Return three typical log lives, and the Weibull shape that has the failures' spread."""
    everyone, own = sample.failed.sum(axis=0), np.maximum(sample.failed[cause].sum(axis=0), 0.5)
    shares = everyone / everyone.sum(axis=0)
    centre = np.einsum("rb,rb->b", shares, sample.log_time)
    centred = sample.log_time - centre
    variance = np.einsum("rb,rb,rb->b", shares, centred, centred)
    # A few failures say little about the spread.
    shape = np.where(own < 10, 1, np.pi / np.sqrt(6 * np.maximum(variance, 1e-4)))
    powers = np.array([shape**0, shape])[:, None]
    exposure = (sample.exits * np.exp(np.minimum(powers * centred, 300))).sum(axis=1)
    return np.vstack([centre, centre + np.log(exposure / own) / powers[:, 0]]), shape


def _guesses(cause: Cause, log_lives: Floats, shape: Floats) -> Floats:
    """Return working parameters, shaped (parameters, guesses, samples)."""
    if hasattr(cause.distribution, "starting_values"):
        if len(log_lives) == 1:
            return _hinted(cause, log_lives)
        guesses = _hinted(cause, np.vstack([log_lives, log_lives[0] + 1]))
        # What the hint leaves the same for every life is a shape, or the reciprocal of one.
        steeper = (guesses[:, 3] == guesses[:, 0]) * np.log(shape)
        guesses[:, 2] += steeper
        guesses[:, 3] = guesses[:, 0] - steeper
        return guesses
    life, zero = log_lives[0], np.zeros_like(log_lives[0])
    options = []
    for domain in cause.domains:
        if domain.signed:
            scale = np.exp(life)
            values = [zero + 0.3, life, 0.3 / scale, scale, zero - 0.3, -life, -0.3 / scale]
            options.append(domain.working(np.array(values)))
        else:
            options.append(
                np.array([zero, life, -life, -2 * life][: 1 if domain.high < np.inf else 4])
            )
    choices = _choices(tuple(map(len, options)))
    return np.array([values[chosen] for values, chosen in zip(options, choices, strict=True)])


def _hinted(cause: Cause, log_lives: Floats) -> Floats:
    family, zero = cause.distribution, np.zeros_like(log_lives)
    hint = family.starting_values(np.exp(log_lives))
    try:
        return np.array(
            [
                zero + (domain.working(hint[name]) if name in hint else 0)
                for name, domain in zip(family.parameters, cause.domains, strict=True)
            ]
        )
    except (TypeError, ValueError) as error:
        raise DataError(
            f"The starting_values of {family!r} must return a dict from name to number."
        ) from error


@lru_cache(maxsize=64)
def _choices(options: tuple[int, ...]) -> Integers:
    """With no hint, any parameter may be a shape, a scale or a rate. Most are shapes."""
    every = islice(product(*map(range, options)), 300_000)
    plausible = sorted(every, key=lambda choice: (np.count_nonzero(choice), sum(choice)))
    return np.array(plausible[:_MOST_GUESSES]).T

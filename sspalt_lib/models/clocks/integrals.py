"""The age that a unit gains on a ramp: the integral of its acceleration factor.

The log factor is `design(t) @ stress parameters + offset(t)`. So the gradient of the log age is
the mean of the design over the age gained, and its Hessian is the covariance. Times are shaped
(rows, samples), and the stress parameters (parameters, samples).
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from sspalt_lib.core.arrays import Floats
from sspalt_lib.core.errors import DataError
from sspalt_lib.models.laws import Laws

# Panels, and Gauss nodes in each, that give nine digits while the factor grows e³⁰-fold.
_RULES = [(2, 12), (4, 8), (8, 6), (28, 4), (85, 3), (660, 2)]


class Moments(NamedTuple):
    """The age, and the first two derivatives of its logarithm."""

    age: Floats
    mean: Floats
    covariance: Floats


@dataclass(frozen=True, eq=False)
class Integral(ABC):
    """The age gained on a ramp that has not yet reached its limit."""

    laws: Laws
    start: Floats
    rate: Floats

    def stress(self, time: Floats) -> Floats:
        """Return the stresses at each time, on a new first axis."""
        return np.array(
            [own + rate * time for own, rate in zip(self.start, self.rate, strict=True)]
        )

    @cached_property
    def _held_offset(self) -> float:
        """The offset, where the stresses that have one do not move."""
        return float(self.laws.offset(self.start))

    @abstractmethod
    def prepare(self, time: Floats) -> tuple[Floats, ...]:
        """Do the work that no parameter affects. Samples stay on the last axis."""

    @abstractmethod
    def moments(self, stress: Floats, prepared: Sequence[Floats]) -> Moments:
        """Return the age at the prepared times, with its derivatives."""


def _outer(vector: Floats, scale: Floats) -> Floats:
    return np.multiply.outer(vector.astype(scale.dtype), scale)


class _Exponential(Integral):
    """Log-linear stresses, or one inverse power: ∫ exp(b·s) ds, in time or in log stress."""

    @cached_property
    def _doubling(self) -> float:
        """The rate relative to the start, for an inverse power; otherwise 0."""
        j = int(np.flatnonzero(self.rate)[0])
        return 0.0 if self.laws.each[j].name == "log-linear" else self.rate[j] / self.start[j]

    @cached_property
    def _slope(self) -> Floats:
        rate = (self.rate != 0 if self._doubling else self.rate).astype(float)
        return -self.laws.by_slope(rate) / self.laws.spans

    def prepare(self, time: Floats) -> tuple[Floats, ...]:
        return (np.log1p(self._doubling * time) if self._doubling else time,)

    def moments(self, stress: Floats, prepared: Sequence[Floats]) -> Moments:
        (length,) = prepared
        first = self.laws.design(self.start).astype(length.dtype)
        z = length * (self._slope.astype(length.dtype) @ stress + bool(self._doubling))
        z[z == 0] = 1e-30
        growth, inverse = np.expm1(z), 1 / z
        age = (
            growth
            * inverse
            * length
            * (np.exp(first @ stress + self._held_offset) / float(self._doubling or 1))
        )
        # The mean and the variance of the exponential law cut to (0, 1), or their series.
        odds, small = 1 / growth, np.abs(z) < (0.01 if length.itemsize == 8 else 0.3)
        mean = np.where(small, 0.5 + z * (1 / 12 - z * z / 720), 1 + odds - inverse)
        variance = np.where(small, 1 / 12 - z * z / 240, inverse * inverse - odds * (1 + odds))
        return Moments(
            age,
            first[:, None, None] + _outer(self._slope, mean * length),
            _outer(np.outer(self._slope, self._slope), variance * length * length),
        )


class _PowerFromZero(Integral):
    """One inverse power from a stress of zero: the factor is a power of time."""

    def prepare(self, time: Floats) -> tuple[Floats, ...]:
        return time, self.laws.design(self.stress(time))

    def moments(self, stress: Floats, prepared: Sequence[Floats]) -> Moments:
        time, design = prepared
        slope = (self.laws.by_slope(self.rate != 0) / -self.laws.spans).astype(time.dtype)
        # With a power of -1 or less, a unit would wear out in no time at all.
        power = 1 + slope @ stress
        share = np.where(power > 0, 1 / power, np.nan)[None]
        age = time * np.exp((design * stress[:, None]).sum(axis=0) + self._held_offset) * share
        return Moments(age, design - _outer(slope, share), _outer(np.outer(slope, slope), share**2))


@lru_cache
def _gauss(nodes: int) -> tuple[Floats, Floats]:
    x, weights = np.polynomial.legendre.leggauss(nodes)
    return (1 + x[:, None, None]) / 2, weights[:, None, None] / 2


class _Quadrature(Integral):
    """Gauss panels in the log of the stress, summed from each row to the next in time order."""

    @cached_property
    def _doubling(self) -> float:
        moving = zip(self.laws.each, self.start, self.rate, strict=True)
        rates = [rate / (own + law.origin) for law, own, rate in moving if law.has_a_zero]
        return float(max(rates, key=abs))

    def prepare(self, time: Floats) -> tuple[Floats, ...]:
        rows = len(time)
        panels, nodes = min(_RULES, key=lambda rule: (rows - 1 + rule[0]) * rule[1])
        sign = np.sign(self._doubling)
        position = sign * np.log1p(self._doubling * time)
        knots = np.outer(np.arange(panels) / panels, position.max(axis=0))
        ends = np.vstack([knots, position])
        if rows == 1:
            panel_of = np.full(time.shape, panels - 1)
        else:
            order, rank = ends.argsort(axis=0), np.empty(ends.shape, dtype=np.intp)
            np.put_along_axis(rank, order, np.arange(len(ends))[:, None], axis=0)
            ends, panel_of = np.take_along_axis(ends, order, axis=0), rank[panels:] - 1
        x, weights = _gauss(nodes)
        widths = np.diff(ends, axis=0)
        growth = np.expm1(sign * (ends[:-1] + x * widths))
        stress = self.stress(growth / self._doubling)
        weights = weights * (widths / abs(self._doubling)) * (1 + growth)
        return self.laws.design(stress), weights * np.exp(self.laws.offset(stress)), panel_of

    def moments(self, stress: Floats, prepared: Sequence[Floats]) -> Moments:
        design, weights, panel_of = prepared
        parts = design[0] * stress[0]
        for column, parameter in zip(design[1:], stress[1:], strict=True):
            parts += column * parameter
        np.exp(parts, out=parts)
        parts *= weights
        samples = stress.shape[1]
        where = (panel_of.astype(np.intp) * samples + np.arange(samples)).ravel()

        def so_far(terms: Floats) -> Floats:
            totals = terms.sum(axis=-3).cumsum(axis=-2)
            lead = totals.shape[:-2]
            flat = totals.reshape(*lead, totals.shape[-2] * samples)
            return flat.take(where, axis=-1).reshape(*lead, len(panel_of), samples)

        age, weighted = so_far(parts), design * parts
        mean = so_far(weighted) / age
        return Moments(age, mean, so_far(weighted[:, None] * design) / age - mean[:, None] * mean)


def integral_of(laws: Laws, start: Floats, rate: Floats) -> Integral:
    """Return the closed form where there is one in elementary functions, and else quadrature."""
    moving = np.flatnonzero(rate)
    names = [laws.each[j].name for j in moving]
    from_zero = any(name == "inverse-power" and start[j] == 0 for j, name in zip(moving, names))
    if names == ["inverse-power"]:
        return (_PowerFromZero if from_zero else _Exponential)(laws, start, rate)
    if from_zero:
        raise DataError(
            "An inverse-power stress can ramp from zero only while the other stresses are held. "
            "Start it above zero."
        )
    return (_Exponential if set(names) == {"log-linear"} else _Quadrature)(laws, start, rate)

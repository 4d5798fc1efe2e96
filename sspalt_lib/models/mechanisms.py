"""The two ways in which stress can act: on a unit's clock, or on its hazard.

Each takes a distribution at use stress and one factor for each step, and gives the hazard and
cumulative hazard on test: in symbols, in numbers, inverted, and summed into a log-likelihood.
Arrays of rows have the shape (rows, samples).
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement
from typing import ClassVar, NamedTuple

import numpy as np
import sympy as sp

from sspalt_lib.core.arrays import Booleans, Floats, Integers
from sspalt_lib.distributions.kernels import Kernels


class Derivatives(NamedTuple):
    """A function with its first two derivatives. The last axis runs over samples."""

    value: Floats
    gradient: Floats
    hessian: Floats


@dataclass(frozen=True, eq=False)
class Schedule:
    """One group's steps: the log factor of step j is `design[j] @ stress parameters`."""

    change_times: Floats
    design: Floats
    # Set by the schedules in `clocks`, which the model's own mechanism cannot follow.
    clock: ClassVar["Mechanism | None"] = None
    ramped: ClassVar[bool] = False

    @cached_property
    def starts(self) -> Floats:
        """The time at which each step begins."""
        return np.append(0.0, self.change_times)

    @cached_property
    def stressed(self) -> Booleans:
        """Whether each step's factor depends on a parameter."""
        return np.any(self.design, axis=1)

    @cached_property
    def stressed_design(self) -> Floats:
        """The rows of the design for those steps."""
        return self.design[self.stressed]

    @cached_property
    def factor_per_step(self) -> bool:
        """Whether the stress parameters are just the log factors of those steps."""
        return np.array_equal(self.stressed_design, np.eye(self.design.shape[1]))

    @cached_property
    def unstressed_until(self) -> float:
        """The time up to which a unit's age depends on no parameter."""
        return float(self.starts[self.stressed].min(initial=np.inf))

    def log_factors(self, stress: Floats) -> Floats:
        """Return each step's log factor, given working stress parameters on the first axis."""
        return self.design @ stress

    def first_steps(self, change_times: Floats) -> "Schedule":
        """Return the schedule that changes at these times alone, and then stays as it is."""
        return Schedule(change_times, self.design[: len(change_times) + 1])

    def step_of(self, time: Floats) -> Integers:
        """Return the step of each time, from 0. A change time belongs to the earlier step."""
        if len(self.change_times) == 1:  # the usual case, at a third of the cost of a search
            return np.greater(time, self.change_times[0]).astype(np.intp)
        return np.searchsorted(self.change_times, time, side="left")

    def in_step(self, time: Floats) -> Booleans:
        """Return, for each step, whether each time falls in it."""
        begun = np.less.outer(self.starts, time)
        begun[:-1] &= ~begun[1:]
        return begun


def portions(x: Floats, starts: Floats) -> Floats:
    """Split `x` into the parts that lie between consecutive `starts`, stacked on a new axis."""
    parts = np.empty((len(starts), *np.shape(x)))
    for j, start in enumerate(starts):
        end = starts[j + 1] if j + 1 < len(starts) else np.inf
        part = np.asarray(x).clip(start, end, out=parts[j, ...])
        if start:
            part -= start
    return parts


def stretch(x: Floats, starts: Floats, factors: Floats) -> Floats:
    """Return the piecewise linear function of `x` whose slope from `starts[j]` is `factors[j]`."""
    return np.tensordot(factors, portions(x, starts), 1)


def unstretch(y: Floats, starts: Floats, factors: Floats) -> Floats:
    """Invert `stretch`."""
    return stretch(y, stretch(starts, starts, factors), 1 / factors)


# The sum over the first axis, without the Python wrapper that slows a small fit.
_total = np.add.reduce


def _sum_of_products(a: Floats, b: Floats) -> Floats:
    return np.einsum("...rb,...rb->...b", a, b)


def _empty_derivatives(size: int, samples: int) -> tuple[Floats, Floats]:
    return np.empty((size, samples)), np.empty((size, size, samples))


def _add_stress_terms(
    gradient: Floats, hessian: Floats, design: Floats, by_step: Floats, failures: Floats
) -> None:
    """Fill in what both mechanisms share: each factor's own derivatives, `by_step`."""
    own = len(gradient) - design.shape[1]
    gradient[own:] = design.T @ (by_step + failures)
    hessian[own:, own:] += (design.T[:, None] * design.T) @ by_step
    hessian[:own, own:] = hessian[own:, :own].swapaxes(0, 1)


Base = Callable[[Floats], tuple[Floats, Floats]]


class Mechanism(ABC):
    """How the factors of the steps change the life at use stress."""

    changes_age: ClassVar[bool]

    @abstractmethod
    def symbolic(
        self, t: sp.Expr, starts: Sequence[sp.Expr], factors: Sequence[sp.Expr]
    ) -> list[tuple[sp.Expr, sp.Expr]]:
        """Return (weight, age) pairs such that H(t) = Σ weight·H₀(age) in the last step given.

        The last pair holds the age at which the hazard at use stress is read.
        """

    @abstractmethod
    def hazards(
        self, base: Base, t: Floats, starts: Floats, factors: Floats
    ) -> tuple[Floats, Floats]:
        """Return the cumulative hazard, and the log hazard without its step's log factor."""

    @abstractmethod
    def time_at(
        self,
        base: Base,
        inverse: Callable[[Floats], Floats],
        cum_hazard: Floats,
        starts: Floats,
        factors: Floats,
    ) -> Floats:
        """Return the time at which the cumulative hazard reaches `cum_hazard`."""

    def on_test(
        self, base: Base, t: Floats, schedule: Schedule, stress: Floats
    ) -> tuple[Floats, Floats]:
        """Return the cumulative hazard and the log hazard, given the working stress parameters."""
        log_factors = schedule.log_factors(stress)
        cum_hazard, log_hazard = self.hazards(base, t, schedule.starts, np.exp(log_factors))
        return cum_hazard, log_hazard + log_factors.take(schedule.step_of(t), axis=0)

    def time_on_test(
        self,
        base: Base,
        inverse: Callable[[Floats], Floats],
        cum_hazard: Floats,
        schedule: Schedule,
        stress: Floats,
    ) -> Floats:
        """As `time_at`, given the working stress parameters."""
        factors = np.exp(schedule.log_factors(stress))
        return self.time_at(base, inverse, cum_hazard, schedule.starts, factors)

    @abstractmethod
    def prepare(
        self, schedule: Schedule, time: Floats, failed: Floats, exits: Floats
    ) -> tuple[Floats, ...]:
        """Return what `log_likelihood` needs of the rows, with samples on the last axis."""

    def prepare_causes(
        self, schedule: Schedule, time: Floats, failed: Floats, exits: Floats
    ) -> list[tuple[Floats, ...]]:
        """Return `prepare` for each cause, which is the first axis of `failed`."""
        return [self.prepare(schedule, time, by_cause, exits) for by_cause in failed]

    @abstractmethod
    def log_likelihood(
        self, kernels: Kernels, schedule: Schedule, working: Floats, rows: Sequence[Floats]
    ) -> Derivatives:
        """Return the sum of failed·log h - exits·H for one cause, with its derivatives.

        `working` holds the distribution's parameters and then the stress parameters.
        """

    def value(
        self, kernels: Kernels, schedule: Schedule, working: Floats, rows: Sequence[Floats]
    ) -> Floats:
        """Return the same sum without its derivatives."""
        return self.log_likelihood(kernels, schedule, working, rows).value


class FasterClock(Mechanism):
    """A unit ages `factor` times as fast: S(t) = S₀(age), age = Σ factor · time in the step."""

    changes_age = True

    def symbolic(
        self, t: sp.Expr, starts: Sequence[sp.Expr], factors: Sequence[sp.Expr]
    ) -> list[tuple[sp.Expr, sp.Expr]]:
        steps = zip(factors, starts, [*starts[1:], t], strict=True)
        return [(sp.S.One, sp.Add(*(factor * (end - start) for factor, start, end in steps)))]

    def hazards(
        self, base: Base, t: Floats, starts: Floats, factors: Floats
    ) -> tuple[Floats, Floats]:
        return base(stretch(t, starts, factors))

    def time_at(
        self,
        base: Base,
        inverse: Callable[[Floats], Floats],
        cum_hazard: Floats,
        starts: Floats,
        factors: Floats,
    ) -> Floats:
        return unstretch(inverse(cum_hazard), starts, factors)

    def prepare(
        self, schedule: Schedule, time: Floats, failed: Floats, exits: Floats
    ) -> tuple[Floats, ...]:
        stressed = schedule.stressed
        spent = portions(time, schedule.starts)
        failures = _sum_of_products(schedule.in_step(time)[stressed].astype(float), failed)
        unstressed = spent[~stressed].sum(axis=0)
        return unstressed, spent[stressed], failed, exits, failures

    def value(
        self, kernels: Kernels, schedule: Schedule, working: Floats, rows: Sequence[Floats]
    ) -> Floats:
        unstressed, spent, failed, exits, failures = rows
        log_factors = schedule.stressed_design @ working[kernels.size :]
        age = sum(spent * np.exp(log_factors)[:, None], unstressed)
        term = kernels.term(np.log(age), working[: kernels.size], failed, exits)
        return _total(term) + _total(log_factors * failures)

    def log_likelihood(
        self, kernels: Kernels, schedule: Schedule, working: Floats, rows: Sequence[Floats]
    ) -> Derivatives:
        unstressed, spent, failed, exits, failures = rows
        own, design = kernels.size, schedule.stressed_design.astype(working.dtype, copy=False)
        log_factors = design @ working[own:]
        shares = spent * np.exp(log_factors)[:, None]
        age = sum(shares, unstressed)
        shares /= age
        terms = iter(kernels.term_by_age(np.log(age), working[:own], failed, exits))

        gradient, hessian = _empty_derivatives(*working.shape)
        value = _total(next(terms)) + _total(log_factors * failures)
        for i in range(own):
            gradient[i] = _total(next(terms))
        by_age = next(terms)
        # The chain rule: log age moves with each log factor by that step's share of the age.
        age_gradient = shares if schedule.factor_per_step else np.tensordot(design.T, shares, 1)
        for i, j in combinations_with_replacement(range(own + 1), 2):
            term = next(terms)
            if j < own:
                hessian[i, j] = hessian[j, i] = _total(term)
            elif i < own:
                hessian[own:, i] = _sum_of_products(age_gradient, term)
            else:
                weighted = age_gradient * (term - by_age)
                hessian[own:, own:] = _sum_of_products(weighted[:, None], age_gradient)
        _add_stress_terms(gradient, hessian, design, _sum_of_products(shares, by_age), failures)
        return Derivatives(value, gradient, hessian)


class HigherHazard(Mechanism):
    """The hazard is `factor` times as high: H(t) = Σ factor · growth of H₀ in the step."""

    changes_age = False

    def symbolic(
        self, t: sp.Expr, starts: Sequence[sp.Expr], factors: Sequence[sp.Expr]
    ) -> list[tuple[sp.Expr, sp.Expr]]:
        steps = zip(factors, [*factors[1:], 0], [*starts[1:], t], strict=True)
        return [(factor - following, end) for factor, following, end in steps]

    def hazards(
        self, base: Base, t: Floats, starts: Floats, factors: Floats
    ) -> tuple[Floats, Floats]:
        cum_hazard, log_hazard = base(t)
        return stretch(cum_hazard, self._cum_hazards(base, starts), factors), log_hazard

    def time_at(
        self,
        base: Base,
        inverse: Callable[[Floats], Floats],
        cum_hazard: Floats,
        starts: Floats,
        factors: Floats,
    ) -> Floats:
        return inverse(unstretch(cum_hazard, self._cum_hazards(base, starts), factors))

    @staticmethod
    def _cum_hazards(base: Base, starts: Floats) -> Floats:
        return np.append(0.0, np.minimum(base(starts[1:])[0], 1e200))

    def prepare(
        self, schedule: Schedule, time: Floats, failed: Floats, exits: Floats
    ) -> tuple[Floats, ...]:
        return self.prepare_causes(schedule, time, failed[None], exits)[0]

    def prepare_causes(
        self, schedule: Schedule, time: Floats, failed: Floats, exits: Floats
    ) -> list[tuple[Floats, ...]]:
        # Each change time becomes one more row, at which all who outlast it leave one step
        # (a positive weight) and enter the next (a negative one).
        in_step = schedule.in_step(time).astype(float)
        rows, changes = len(time), len(schedule.change_times)
        weights = np.zeros((changes + 1, rows + changes, time.shape[1]))
        np.multiply(in_step, exits, out=weights[:, :rows])
        reaching = weights.sum(axis=1)[::-1].cumsum(axis=0)[::-1]
        for j in range(changes):
            weights[j, rows + j], weights[j + 1, rows + j] = reaching[j + 1], -reaching[j + 1]
        # A change that nobody reaches has no weight, but must not overflow.
        boundaries = np.minimum(schedule.change_times[:, None], time.max(axis=0))
        log_time, nobody = np.log(np.vstack([time, boundaries])), np.zeros_like(boundaries)
        return [
            (log_time, np.vstack([own, nobody]), weights, _sum_of_products(in_step, own))
            for own in failed
        ]

    def value(
        self, kernels: Kernels, schedule: Schedule, working: Floats, rows: Sequence[Floats]
    ) -> Floats:
        log_time, failed, weights, failures = rows
        log_factors = schedule.design @ working[kernels.size :]
        exits = np.einsum("srb,sb->rb", weights, np.exp(log_factors))
        term = kernels.term(log_time, working[: kernels.size], failed, exits)
        value = _total(term) + _total(log_factors * failures)
        cancelled = _total(np.abs(term[len(term) - len(schedule.change_times) :]))
        return np.where(cancelled > 1e8 * (1 + np.abs(value)), np.nan, value)

    def log_likelihood(
        self, kernels: Kernels, schedule: Schedule, working: Floats, rows: Sequence[Floats]
    ) -> Derivatives:
        log_time, failed, weights, failures = rows
        own, design = kernels.size, schedule.design.astype(working.dtype, copy=False)
        log_factors = design @ working[own:]
        factors = np.exp(log_factors)
        exits = np.einsum("srb,sb->rb", weights, factors)
        terms = iter(kernels.term_by_hazard(log_time, working[:own], failed, exits))

        gradient, hessian = _empty_derivatives(*working.shape)
        value = _total(next(terms)) + _total(log_factors * failures)
        for i in range(own):
            gradient[i] = _total(next(terms))
        for i, j in combinations_with_replacement(range(own), 2):
            hessian[i, j] = hessian[j, i] = _total(next(terms))
        cum_hazard = next(terms)
        by_step = -factors * _sum_of_products(weights, cum_hazard)
        # A vast factor times a difference of two nearly equal values of H is mere rounding error.
        changes = slice(len(cum_hazard) - len(schedule.change_times), None)
        cancelled = _sum_of_products(np.abs(exits[changes]), cum_hazard[changes])
        value[cancelled > 1e8 * (1 + np.abs(_total(by_step)))] = np.nan
        for i in range(own):
            hessian[own:, i] = -design.T @ (factors * _sum_of_products(weights, next(terms)))
        hessian[own:, own:] = 0
        _add_stress_terms(gradient, hessian, design, by_step, failures)
        return Derivatives(value, gradient, hessian)

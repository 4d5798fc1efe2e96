"""The steps of one group's stress, and the age that a unit gains through them."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from sspalt_lib.core.arrays import Booleans, Floats, Integers
from sspalt_lib.core.errors import DataError

if TYPE_CHECKING:
    from sspalt_lib.models.mechanisms import Mechanism

# A change in a later cycle is a sum that has been rounded, so a time this close is that change.
_JUST_BEFORE = 1 - 1e-14


@dataclass(frozen=True, eq=False)
class Schedule:
    """One group's steps: the log factor of step j is `design[j] @ stress parameters`.

    The steps start again after each `period`. Only `models` reads the design.
    """

    change_times: Floats
    design: Floats
    period: float = field(default=np.inf, kw_only=True)
    # Set by the schedules in `clocks`, which the model's own mechanism cannot follow.
    clock: ClassVar["Mechanism | None"] = None
    ramped: ClassVar[bool] = False

    @cached_property
    def starts(self) -> Floats:
        """The time at which each step begins."""
        return np.append(0.0, self.change_times)

    @property
    def repeats(self) -> bool:
        """Whether the steps come round again."""
        return self.period < np.inf

    @property
    def constant(self) -> bool:
        """Whether the stress never changes."""
        return not (self.ramped or self.change_times.size)

    @cached_property
    def acting(self) -> Booleans:
        """Which stress parameters act in which step, shaped (steps, parameters)."""
        return np.not_equal(self.design, 0)

    @cached_property
    def stressed(self) -> Booleans:
        """Whether each step's factor depends on a parameter."""
        return np.any(self.acting, axis=1)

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

    def covariates(self, time: Floats) -> Floats:
        """Return how the log factor at each time moves with each parameter, on a new last axis."""
        return self.design[self.step_of(time)]

    def first_steps(self, change_times: Floats) -> "Schedule":
        """Return the schedule that changes at these times alone, and then stays as it is."""
        if self.repeats:
            raise DataError(
                "The change times of a profile that repeats cannot be searched for. Compare "
                "cycles with plan_criterion, and leave those times out of `vary`."
            )
        return replace(self, change_times=change_times, design=self.design[: len(change_times) + 1])

    def changes_before(self, end: float, most: int) -> Floats:
        """Return the changes of stress before `end`. A cycle stops coming round after `most`."""
        changes = self.change_times
        if self.repeats:
            cycles = np.arange(min(end / self.period, most / len(self.starts)) + 1)
            changes = np.add.outer(self.period * cycles, self.starts).ravel()[1:]
        return changes[changes < end]

    def every_change_before(self, end: float, most: int, purpose: str) -> Floats:
        """As `changes_before`, for work that cannot do without the later changes."""
        if self.repeats and end / self.period * len(self.starts) > most:
            raise DataError(
                f"The profile repeats {end / self.period:,.0f} times by time {end:.4g}, and "
                f"{purpose} can follow only {most:,} changes of stress. Give the same time at "
                "each stress in a longer cycle, which ages a unit almost alike."
            )
        return self.changes_before(end, most)

    def step_of(self, time: Floats) -> Integers:
        """Return the step of each time, from 0. A change time belongs to the earlier step."""
        if self.repeats:
            time = _cycles(time * _JUST_BEFORE, self.period)[1]
        if len(self.change_times) == 1:  # the usual case, at a third of the cost of a search
            return np.greater(time, self.change_times[0]).astype(np.intp)
        return np.searchsorted(self.change_times, time, side="left")

    def in_step(self, time: Floats) -> Booleans:
        """Return, for each step, whether each time falls in it."""
        if self.repeats:
            return np.equal.outer(np.arange(len(self.starts)), self.step_of(time))
        begun = np.less.outer(self.starts, time)
        begun[:-1] &= ~begun[1:]
        return begun

    def spent(self, time: Floats) -> Floats:
        """Return how long each step has lasted by each time, with the steps on a new first axis."""
        if not self.repeats:
            return portions(time, self.starts)
        cycles, rest = _cycles(time, self.period)
        return portions(rest, self.starts) + np.multiply.outer(self._lengths, cycles)

    def age(self, stress: Floats, t: Floats) -> tuple[Floats, Floats]:
        """Return the age at each time on a faster clock, and the log factor there.

        `stress` is one set of stress parameters, or has a column for each on the last axis of `t`.
        """
        log_factors = self.log_factors(stress)
        if stress.ndim == 1 and not self.repeats:  # the usual case, at half the cost
            return stretch(t, self.starts, np.exp(log_factors)), log_factors.take(self.step_of(t))
        factors, lengths = np.exp(log_factors), self._lengths.reshape(-1, *[1] * (stress.ndim - 1))
        by_the_end = np.cumsum(factors * lengths, axis=0)
        by_the_start = np.concatenate([np.zeros_like(factors[:1]), by_the_end[:-1]])
        columns = (np.arange(stress.shape[1]),) if stress.ndim > 1 else ()
        cycles, rest = _cycles(t, self.period) if self.repeats else (None, t)
        step = np.searchsorted(self.change_times, rest, side="left")
        age = by_the_start[step, *columns] + factors[step, *columns] * (rest - self.starts[step])
        if cycles is not None:
            age, step = age + np.where(cycles > 0, cycles * by_the_end[-1], 0), self.step_of(t)
        return age, log_factors[step, *columns]

    def time_at_age(self, stress: Floats, age: Floats) -> Floats:
        """Invert `age`, for one set of stress parameters."""
        factors = np.exp(self.log_factors(stress))
        if not self.repeats:
            return unstretch(age, self.starts, factors)
        cycles, rest = _cycles(age, float(factors @ self._lengths))
        return cycles * self.period + unstretch(rest, self.starts, factors)

    @cached_property
    def _lengths(self) -> Floats:
        return np.diff(self.starts, append=self.period)


def _cycles(x: Floats, period: float) -> tuple[Floats, Floats]:
    """Return the whole periods in `x`, and what is left."""
    cycles = np.floor(x / period)
    rest = x - np.where(cycles < np.inf, cycles, 0) * period
    return cycles, np.clip(rest, 0, period)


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

"""Schemes that withdraw nobody early, or only at times fixed in advance."""

from collections.abc import Sequence
from dataclasses import dataclass

from sspalt_lib.censoring.events import Event, Stop, Withdraw
from sspalt_lib.censoring.rule import Rule
from sspalt_lib.censoring.scheme import Scheme, at_first_change, whole_removals
from sspalt_lib.core import checks
from sspalt_lib.core.errors import DataError


@dataclass(frozen=True, repr=False)
class Complete(Scheme):
    """Run until all `n` units have failed, or until the last of the `inspections`, if any.

    Parameters
    ----------
    n
        The number of units on test; with `group_size`, of groups.
    inspections
        The only times at which failures are found. The last ends the test.
    group_size
        The units in each group that leaves the test at its first failure.

    See Also
    --------
    TypeI : Stop at a fixed time.
    TypeII : Stop at a given failure.

    Examples
    --------
    >>> ss.simulate(ss.Exponential(), {"scale": 1}, ss.Complete(20), seed=1)
    LifeData: 20 units, 20 failed, 0 censored
    """

    _needs_exact_times = False

    def _plan(self, change_times: Sequence[float]) -> Rule:
        stops = tuple(Stop(time) for time in self.inspections[-1:])
        return Rule(self.n, self.n, events=stops)


@dataclass(frozen=True, repr=False)
class TypeI(Scheme):
    """Run `n` units until `time_limit`.

    With `inspections`, failures are found only at those times and at the end.

    Parameters
    ----------
    n
        The number of units on test; with `group_size`, of groups.
    time_limit
        When the test stops.
    inspections
        The only times, besides the scheme's own, at which failures are found.
    group_size
        The units in each group that leaves the test at its first failure.

    See Also
    --------
    TypeII : Stop at a given failure.
    Hybrid : Stop at whichever comes first.

    References
    ----------
    Nelson, W. (1990), *Accelerated Testing*, Wiley, is the general reference; cited through Lone et
    al.

    Examples
    --------
    >>> ss.TypeI(40, time_limit=72, inspections=[24, 48])
    TypeI(n=40, time_limit=72.0, inspections=[24.0, 48.0])
    """

    time_limit: float
    _needs_exact_times = False

    def __post_init__(self) -> None:
        super().__post_init__()
        self._keep("time_limit", checks.positive("time_limit", self.time_limit))
        _check_inspections_end_by(self.inspections, self.time_limit)

    def _plan(self, change_times: Sequence[float]) -> Rule:
        return Rule(self.n, self.n, events=(Stop(self.time_limit),))


@dataclass(frozen=True, repr=False)
class TypeII(Scheme):
    """Run `n` units until `m` have failed.

    Parameters
    ----------
    n
        The number of units on test; with `group_size`, of groups.
    m
        The number of failures at which the test stops.
    inspections
        Not allowed, since the scheme acts at the moment of a failure.
    group_size
        The units in each group that leaves the test at its first failure.

    See Also
    --------
    TypeI : Stop at a fixed time.
    ProgressiveTypeII : Withdraw units along the way.

    References
    ----------
    Nelson, W. (1990), *Accelerated Testing*, Wiley, is the general reference; cited through Lone et
    al.

    Examples
    --------
    >>> ss.simulate(ss.Exponential(), {"scale": 1}, ss.TypeII(20, m=15), seed=1)
    LifeData: 20 units, 15 failed, 5 censored
    """

    m: int

    def __post_init__(self) -> None:
        super().__post_init__()
        self._keep("m", self._check_failures(self.m))

    def _plan(self, change_times: Sequence[float]) -> Rule:
        return Rule(self.n, self.m)


@dataclass(frozen=True, repr=False)
class Hybrid(Scheme):
    """Run `n` units until `m` have failed, or until `time_limit` if that comes first.

    Parameters
    ----------
    n
        The number of units on test; with `group_size`, of groups.
    m
        The number of failures at which the test stops.
    time_limit
        When the test stops, unless failure `m` has come.
    inspections
        Not allowed, since the scheme acts at the moment of a failure.
    group_size
        The units in each group that leaves the test at its first failure.

    See Also
    --------
    ProgressiveHybrid : The same, with withdrawals at the failures.

    References
    ----------
    Epstein, B. (1954), *The Annals of Mathematical Statistics* 25(3), 555–564; cited through Pandey
    et al.

    Examples
    --------
    >>> ss.simulate(ss.Exponential(), {"scale": 1}, ss.Hybrid(20, 5, time_limit=9), seed=1)
    LifeData: 20 units, 5 failed, 15 censored
    """

    m: int
    time_limit: float

    def __post_init__(self) -> None:
        super().__post_init__()
        self._keep("m", self._check_failures(self.m))
        self._keep("time_limit", checks.positive("time_limit", self.time_limit))

    def _plan(self, change_times: Sequence[float]) -> Rule:
        return Rule(self.n, self.m, events=(Stop(self.time_limit),))


@dataclass(frozen=True, repr=False)
class ProgressiveTypeI(Scheme):
    """Withdraw `removals[j]` units at `times[j]`, and stop at the last of the times.

    If fewer units are left than the plan names, those leave. All survivors leave at the last
    time, so its entry in `removals` may be left out. With `inspections`, failures are found
    only at those and at `times`.

    Parameters
    ----------
    n
        The number of units on test; with `group_size`, of groups.
    times
        When units are withdrawn. The last is the end of the test.
    removals
        How many units to withdraw at each of the times.
    removed_at_change
        How many more units to withdraw at the first change of stress.
    inspections
        The only times, besides the scheme's own, at which failures are found.
    group_size
        The units in each group that leaves the test at its first failure.

    See Also
    --------
    ProgressiveTypeII : Withdraw at failures instead.

    References
    ----------
    Balakrishnan, N. and Aggarwala, R. (2000), *Progressive Censoring*, Birkhäuser; cited through
    Shahab et al.

    Examples
    --------
    >>> ss.ProgressiveTypeI(30, times=[10, 20, 30], removals=[5, 5])
    ProgressiveTypeI(n=30, times=[10.0, 20.0, 30.0], removals=[5, 5])
    """

    times: Sequence[float]
    removals: Sequence[int]
    removed_at_change: int = 0
    _needs_exact_times = False

    def __post_init__(self) -> None:
        super().__post_init__()
        self._keep("times", checks.increasing_times("times", self.times))
        self._keep("removals", whole_removals(self.removals))
        self._keep("removed_at_change", checks.whole("removed_at_change", self.removed_at_change))
        if not self.times or len(self.times) - len(self.removals) not in (0, 1):
            raise DataError(
                f"There are {len(self.times)} times and {len(self.removals)} removals: give at "
                "least one time, and one removal for each time before the last."
            )
        if (total := sum(self.removals) + self.removed_at_change) > self.n:
            raise DataError(f"The removals add up to {total}, more than the n = {self.n} units.")
        _check_inspections_end_by(self.inspections, self.times[-1])

    def _plan(self, change_times: Sequence[float]) -> Rule:
        planned = zip(self.times[:-1], self.removals, strict=False)
        events: list[Event] = [Withdraw(time, units, self.n) for time, units in planned]
        events += at_first_change(self.removed_at_change, self.n, change_times)
        events = [event for event in events if event.time < self.times[-1]]
        return Rule(self.n, self.n, events=(*events, Stop(self.times[-1])))


def _check_inspections_end_by(inspections: Sequence[float], end: float) -> None:
    if inspections and inspections[-1] > end:
        raise DataError(f"The inspection at {inspections[-1]:g} is after the test ends at {end:g}.")

"""Schemes that withdraw a planned number of units at each failure."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from sspalt_lib.censoring.events import CeaseRemovals, Event, Stop
from sspalt_lib.censoring.rule import Rule
from sspalt_lib.censoring.scheme import Scheme, at_first_change, whole_removals
from sspalt_lib.core import checks
from sspalt_lib.core.errors import DataError


@dataclass(frozen=True, repr=False)
class Progressive(Scheme):
    """A scheme with planned `removals` at its failures."""

    removals: Sequence[int]
    removed_at_change: int = field(default=0, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._keep("removals", whole_removals(self.removals))
        self._keep("removed_at_change", checks.whole("removed_at_change", self.removed_at_change))
        if not self.removals:
            raise DataError("removals is empty: it needs one entry, 0 or more, for each failure.")
        parts = {"m": self.m, "sum(removals)": sum(self.removals)}
        if self.removed_at_change:
            parts["removed_at_change"] = self.removed_at_change
        if sum(parts.values()) != self.n:
            raise DataError(
                f"Every unit must fail or be withdrawn, but {' + '.join(parts)} = "
                f"{' + '.join(map(str, parts.values()))} = {sum(parts.values())}, not n = {self.n}."
            )

    @property
    def m(self) -> int:
        """The number of failures in the plan: the length of `removals`."""
        return len(self.removals)

    def _check_least(self, k: int) -> int:
        if checks.whole("k", k, least=1) > self.m:
            raise DataError(f"k = {k} cannot be more than m = len(removals) = {self.m}.")
        return int(k)

    def _running_to(self, last_failure: int, change_times: Sequence[float], *events: Event) -> Rule:
        at_change = at_first_change(self.removed_at_change, self.m, change_times)
        return Rule(self.n, last_failure, tuple(self.removals[:-1]), (*at_change, *events))


@dataclass(frozen=True, repr=False)
class ProgressiveTypeII(Progressive):
    """Withdraw `removals[i]` units at each failure, and stop at failure m = len(removals).

    In every scheme that withdraws planned numbers at failures, `removed_at_change` more units leave
    at the first change of stress unless failure m has come, and
    m + sum(removals) + removed_at_change = n.

    *First-failure censoring* watches `n` groups of `group_size` units, and takes a whole group
    off test at its first failure. Every scheme accepts that keyword; `n`, `m` and the removals
    then count groups, and the data count units.

    Parameters
    ----------
    n
        The number of units on test; with `group_size`, of groups.
    removals
        How many units to withdraw at each failure, in order.
    inspections
        Not allowed, since the scheme acts at the moment of a failure.
    group_size
        The units in each group that leaves the test at its first failure.
    removed_at_change
        How many more units to withdraw at the first change of stress.

    See Also
    --------
    removals : The usual patterns of withdrawal.

    References
    ----------
    Balakrishnan, N. and Aggarwala, R. (2000), *Progressive Censoring*, Birkhäuser; cited through
    Shahab et al.

    Examples
    --------
    >>> first_failures = ss.ProgressiveTypeII(5, removals=[2, 0, 0], group_size=4)
    >>> ss.simulate(ss.Exponential(), {"scale": 1}, first_failures, seed=1)
    LifeData: 20 units, 3 failed, 17 censored
    >>> ss.ProgressiveTypeII(10, removals=[2, 0, 3])
    Traceback (most recent call last):
    sspalt_lib.errors.DataError: Every unit must fail or be withdrawn, but m + sum(removals) = 3 + 5 = 8, not n = 10.
    """  # noqa: E501

    def _plan(self, change_times: Sequence[float]) -> Rule:
        return self._running_to(self.m, change_times)


@dataclass(frozen=True, repr=False)
class _Timed(Progressive):
    time_limit: float

    def __post_init__(self) -> None:
        super().__post_init__()
        self._keep("time_limit", checks.positive("time_limit", self.time_limit))


class ProgressiveHybrid(_Timed):
    """Withdraw at each failure, and stop at min(X_m, `time_limit`): never late, perhaps short.

    Parameters
    ----------
    n
        The number of units on test; with `group_size`, of groups.
    removals
        How many units to withdraw at each failure, in order.
    time_limit
        When the test stops, unless failure m has come.
    inspections
        Not allowed, since the scheme acts at the moment of a failure.
    group_size
        The units in each group that leaves the test at its first failure.
    removed_at_change
        How many more units to withdraw at the first change of stress.

    See Also
    --------
    GeneralizedProgressiveHybrid : Guarantee some failures.

    References
    ----------
    Kundu, D. and Joarder, A. (2006), *Computational Statistics & Data Analysis* 50(10), 2509–2528;
    cited through Pandey et al.

    Examples
    --------
    >>> ss.ProgressiveHybrid(10, removals=[2, 0, 0, 4], time_limit=5).m
    4
    """

    def _plan(self, change_times: Sequence[float]) -> Rule:
        return self._running_to(self.m, change_times, Stop(self.time_limit))


class TypeIIProgressiveHybrid(_Timed):
    """Withdraw at the failures before number m, and stop at max(X_m, `time_limit`).

    Parameters
    ----------
    n
        The number of units on test; with `group_size`, of groups.
    removals
        How many units to withdraw at each failure, in order.
    time_limit
        When the test stops, if failure m has come by then.
    inspections
        Not allowed, since the scheme acts at the moment of a failure.
    group_size
        The units in each group that leaves the test at its first failure.
    removed_at_change
        How many more units to withdraw at the first change of stress.

    See Also
    --------
    ProgressiveHybrid : Stop at the earlier of the two.

    References
    ----------
    Childs, A., Chandrasekar, B. and Balakrishnan, N. (2008), "Exact likelihood inference for an
    exponential parameter under progressive hybrid censoring schemes"; cited through Pandey et al.

    Examples
    --------
    >>> scheme = ss.TypeIIProgressiveHybrid(10, removals=[2, 0, 0, 4], time_limit=0.001)
    >>> ss.simulate(ss.Exponential(), {"scale": 1}, scheme, seed=1)
    LifeData: 10 units, 4 failed, 6 censored
    """

    def _plan(self, change_times: Sequence[float]) -> Rule:
        return self._running_to(self.n, change_times, Stop(self.time_limit, self.m))


class AdaptiveTypeI(_Timed):
    """Withdraw at the failures before number m, then leave the rest to run until `time_limit`.

    Parameters
    ----------
    n
        The number of units on test; with `group_size`, of groups.
    removals
        How many units to withdraw at each failure, in order.
    time_limit
        When the test stops.
    inspections
        Not allowed, since the scheme acts at the moment of a failure.
    group_size
        The units in each group that leaves the test at its first failure.
    removed_at_change
        How many more units to withdraw at the first change of stress.

    See Also
    --------
    AdaptiveTypeII : Stop at failure m instead.

    References
    ----------
    Lin, C. T. and Huang, Y. L. (2012), *Journal of Statistical Computation and Simulation* 82,
    689–709; cited through Lone et al.

    Examples
    --------
    >>> scheme = ss.AdaptiveTypeI(10, removals=[2, 0, 0, 4], time_limit=1000)
    >>> ss.simulate(ss.Exponential(), {"scale": 1}, scheme, seed=1)
    LifeData: 10 units, 8 failed, 2 censored
    """

    def _plan(self, change_times: Sequence[float]) -> Rule:
        return self._running_to(self.n, change_times, Stop(self.time_limit))


class AdaptiveTypeII(_Timed):
    """Stop at failure m, and hurry towards it by withdrawing at no failure after `time_limit`.

    Parameters
    ----------
    n
        The number of units on test; with `group_size`, of groups.
    removals
        How many units to withdraw at each failure, in order.
    time_limit
        The time after which no unit is withdrawn before the end.
    inspections
        Not allowed, since the scheme acts at the moment of a failure.
    group_size
        The units in each group that leaves the test at its first failure.
    removed_at_change
        How many more units to withdraw at the first change of stress.

    See Also
    --------
    AdaptiveTypeI : Stop at the time limit instead.

    References
    ----------
    Ng, H. K. T., Kundu, D. and Chan, P. S. (2009), *Naval Research Logistics* 56, 687–698; cited
    through Lone et al.

    Examples
    --------
    >>> scheme = ss.AdaptiveTypeII(10, removals=[2, 2, 2, 0], time_limit=0.001)
    >>> ss.simulate(ss.Exponential(), {"scale": 1}, scheme, seed=1).count.tolist()
    [1, 1, 1, 1, 6]
    """

    def _plan(self, change_times: Sequence[float]) -> Rule:
        return self._running_to(self.m, change_times, CeaseRemovals(self.time_limit))


@dataclass(frozen=True, repr=False)
class GeneralizedProgressiveHybrid(Progressive):
    """Withdraw at each failure, and stop at max(X_k, min(X_m, `time_limit`)).

    The test overruns its time limit only to reach `k` failures.

    Parameters
    ----------
    n
        The number of units on test; with `group_size`, of groups.
    removals
        How many units to withdraw at each failure, in order.
    k
        The fewest failures with which the test may stop.
    time_limit
        When the test stops, if `k` failures have come and m have not.
    inspections
        Not allowed, since the scheme acts at the moment of a failure.
    group_size
        The units in each group that leaves the test at its first failure.
    removed_at_change
        How many more units to withdraw at the first change of stress.

    See Also
    --------
    UnifiedProgressiveHybrid : Guarantee a least time too.

    References
    ----------
    Cho, Y., Sun, H. and Lee, K. (2015), *Statistical Methodology* 23, 18–34; cited through Pandey
    et al.

    Examples
    --------
    >>> scheme = ss.GeneralizedProgressiveHybrid(10, [2, 0, 0, 4], k=2, time_limit=0.001)
    >>> ss.simulate(ss.Exponential(), {"scale": 1}, scheme, seed=1)
    LifeData: 10 units, 2 failed, 8 censored
    """

    k: int
    time_limit: float

    def __post_init__(self) -> None:
        super().__post_init__()
        self._keep("k", self._check_least(self.k))
        self._keep("time_limit", checks.positive("time_limit", self.time_limit))

    def _plan(self, change_times: Sequence[float]) -> Rule:
        return self._running_to(self.m, change_times, Stop(self.time_limit, self.k))


@dataclass(frozen=True, repr=False)
class UnifiedProgressiveHybrid(Progressive):
    """Withdraw at each failure, and stop at max(X_k, `min_time`, min(X_m, `time_limit`)).

    If failure m comes before `min_time`, nobody is withdrawn at it or after it, and those who
    are left run until `min_time`.

    Parameters
    ----------
    n
        The number of units on test; with `group_size`, of groups.
    removals
        How many units to withdraw at each failure, in order.
    k
        The fewest failures with which the test may stop.
    min_time
        The least time for which the test runs.
    time_limit
        When the test stops, if `k` failures have come and m have not.
    inspections
        Not allowed, since the scheme acts at the moment of a failure.
    group_size
        The units in each group that leaves the test at its first failure.
    removed_at_change
        How many more units to withdraw at the first change of stress.

    See Also
    --------
    GeneralizedProgressiveHybrid : The same with no least time.

    References
    ----------
    Balakrishnan, N., Cramer, E. and Kundu, D. (2023), *Hybrid Censoring Know-How*, Academic Press,
    is a general reference for hybrid schemes; cited through the R package gofPHCS. We have not seen
    this scheme's first source.

    Examples
    --------
    >>> scheme = ss.UnifiedProgressiveHybrid(10, [2, 0, 0, 4], k=2, min_time=90, time_limit=99)
    >>> ss.simulate(ss.Exponential(), {"scale": 1}, scheme, seed=1)
    LifeData: 10 units, 8 failed, 2 censored
    """

    k: int
    min_time: float
    time_limit: float

    def __post_init__(self) -> None:
        super().__post_init__()
        self._keep("k", self._check_least(self.k))
        self._keep("min_time", checks.number("min_time", self.min_time))
        self._keep("time_limit", checks.positive("time_limit", self.time_limit))
        if not 0 <= self.min_time <= self.time_limit:
            raise DataError(
                f"min_time = {self.min_time:g} must lie between 0 and time_limit = "
                f"{self.time_limit:g}."
            )

    def _plan(self, change_times: Sequence[float]) -> Rule:
        late = Stop(self.time_limit, self.k)
        if not self.min_time:
            return self._running_to(self.m, change_times, late)
        return self._running_to(self.n, change_times, Stop(self.min_time, self.m), late)

"""What all censoring schemes share."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import groupby
from typing import Any, ClassVar

from sspalt_lib.censoring.events import Event, Withdraw
from sspalt_lib.censoring.rule import Rule
from sspalt_lib.core import checks
from sspalt_lib.core.errors import DataError


@dataclass(frozen=True, repr=False)
class Scheme(ABC):
    """A plan for `n` units: how many are withdrawn, and when the test stops.

    Parameters
    ----------
    n
        The number of units on test; with `group_size`, of groups.
    inspections
        The only times at which failures are found, for a scheme that never acts at a failure.
    group_size
        The units in each group that leaves the test at its first failure.

    See Also
    --------
    simulate : Run a test under a scheme.
    """

    n: int
    inspections: Sequence[float] = field(default=(), kw_only=True)
    group_size: int = field(default=1, kw_only=True)
    _needs_exact_times: ClassVar[bool] = True

    def __post_init__(self) -> None:
        self._keep("n", checks.whole("n", self.n, least=1, most=checks.MAX_UNITS_ON_TEST))
        self._keep("inspections", checks.increasing_times("inspections", self.inspections))
        self._keep("group_size", checks.whole("group_size", self.group_size, least=1))
        checks.whole("n × group_size", self.n * self.group_size, most=checks.MAX_UNITS_ON_TEST)
        if self.inspections and self.group_size > 1:
            raise DataError(
                "With group_size, a group leaves at the moment of its first failure, which "
                "inspections do not see."
            )
        if self.inspections and self._needs_exact_times:
            raise DataError(
                f"{type(self).__name__} acts at the moment of a failure, which inspections do not "
                "see. Use TypeI, ProgressiveTypeI or Complete with inspections."
            )

    @abstractmethod
    def _plan(self, change_times: Sequence[float]) -> Rule:
        """Return the scheme as a general rule, with its events in any order."""

    def rule(self, change_times: Sequence[float]) -> Rule:
        rule = self._plan(change_times)
        events = tuple(sorted(rule.events, key=lambda event: (event.time, event.turn)))
        # Whoever withdraws units or stops the test also sees which have failed.
        seen = {*self.inspections, *(event.time for event in events)} if self.inspections else ()
        return replace(
            rule, events=events, inspections=tuple(sorted(seen)), group_size=self.group_size
        )

    def _keep(self, name: str, value: Any) -> None:
        object.__setattr__(self, name, value)

    def _check_failures(self, m: Any) -> int:
        if checks.whole("m", m, least=1) > self.n:
            raise DataError(f"m = {m} failures cannot be seen among n = {self.n} units.")
        return int(m)

    def __repr__(self) -> str:
        shown = [
            f"{each.name}={_runs(value) if isinstance(value, tuple) else value}"
            for each in sorted(fields(self), key=lambda each: each.kw_only is True)
            if (value := getattr(self, each.name)) != each.default
        ]
        return f"{type(self).__name__}({', '.join(shown)})"


def checked_scheme(scheme: Any) -> Scheme:
    """Return `scheme`, provided that it is one."""
    if not isinstance(scheme, Scheme):
        raise DataError(f"Expected a scheme such as TypeII(n=20, m=15), not {scheme!r}.")
    return scheme


def at_first_change(units: int, before_failure: int, change_times: Sequence[float]) -> list[Event]:
    """Return the withdrawal of `units` at the first change of stress, if there are any."""
    if not units:
        return []
    if not len(change_times):
        raise DataError(f"removed_at_change = {units}, but the stress never changes.")
    return [Withdraw(float(change_times[0]), units, before_failure)]


def whole_removals(removals: Any) -> tuple[int, ...]:
    """Return a list of removals as a tuple of whole numbers, none negative."""
    listed = enumerate(checks.in_order("removals", removals), start=1)
    return tuple(checks.whole(f"Removal number {i}", value) for i, value in listed)


def _runs(values: tuple[Any, ...]) -> str:
    if len(values) <= 12:
        return str(list(values))
    runs = [(value, len(list(run))) for value, run in groupby(values)]
    return " + ".join(f"[{value}]" + (f"*{times}" if times > 1 else "") for value, times in runs)

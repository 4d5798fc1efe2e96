"""Put given lives through a scheme, unit by unit."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from sspalt_lib.censoring.events import Event
from sspalt_lib.censoring.rule import Rule
from sspalt_lib.censoring.scheme import Scheme, checked_scheme
from sspalt_lib.core import checks
from sspalt_lib.core.arrays import Floats, Seed
from sspalt_lib.core.errors import DataError


def censor(
    lives: ArrayLike, scheme: Scheme, change_times: ArrayLike = (), seed: Seed = None
) -> pd.DataFrame:
    """Show what a scheme would do to units whose full lives are known.

    Use it to run the same units under several schemes, or to censor a complete data set.

    Parameters
    ----------
    lives
        When each of the scheme's `n` units would fail on test, if left alone. With a
        `group_size`, give the lives of one group after another.
    scheme
        The plan, without inspections. Units are picked for withdrawal at random.
    change_times
        Needed only by a scheme that withdraws units at the change of stress.
    seed
        Decides who is withdrawn.

    Returns
    -------
    DataFrame
        One row for each unit, in the order given: its `life`, the `time` at which it left the
        test, and its `outcome`: "failed", "withdrawn" or, if there at the end, "survived".

    See Also
    --------
    simulate : Draw the lives too, and get data to fit.

    Examples
    --------
    >>> ss.censor([3, 1, 8], ss.TypeI(3, time_limit=5))
       life  time   outcome
    0   3.0   3.0    failed
    1   1.0   1.0    failed
    2   8.0   5.0  survived
    """
    life = np.array([checks.positive("Each life", x) for x in checks.in_order("lives", lives)])
    if len(life) != (units := checked_scheme(scheme).n * scheme.group_size):
        counted = "n" if scheme.group_size == 1 else "n × group_size"
        raise DataError(
            f"The scheme is for {counted} = {units} units, but there are {len(life)} lives."
        )
    if scheme.inspections:
        raise DataError("censor follows exact failure times: give a scheme without inspections.")
    rule = scheme.rule(checks.increasing_times("change_times", change_times))
    groups = life.reshape(scheme.n, scheme.group_size)
    left, fate = _follow(groups.min(axis=1), rule, checks.generator(seed))
    time, outcome = np.repeat(left, scheme.group_size), np.repeat(fate, scheme.group_size)
    first = np.arange(scheme.group_size) == groups.argmin(axis=1)[:, None]
    companions = (outcome == "failed") & ~first.ravel()
    outcome[companions] = "withdrawn"
    return pd.DataFrame({"life": life, "time": time, "outcome": outcome})


def _follow(life: Floats, rule: Rule, rng: np.random.Generator) -> tuple[Floats, NDArray[Any]]:
    """Return when and how each unit leaves the test."""
    # One queue for withdrawal, drawn first, so that a seed picks the same units in every scheme.
    queue = iter(rng.permutation(len(life)))
    orders = rule.orders(rule.draw_removals(rng, 1))
    time, outcome = np.full(len(life), np.nan), np.full(len(life), "survived", dtype=object)

    def withdraw(units: int, now: float) -> None:
        while units and (unit := next(queue, None)) is not None:
            if np.isnan(time[unit]):
                time[unit], outcome[unit], units = now, "withdrawn", units - 1

    happenings: list[tuple[float, int | Event]] = list(zip(life, range(len(life)), strict=True))
    happenings += [(event.time, event) for event in rule.events]
    failures, on_test = np.zeros((1, 1), dtype=np.int64), len(life)
    for now, what in sorted(happenings, key=lambda pair: pair[0]):
        if isinstance(what, Event):
            orders = what.apply(orders, failures)
        elif np.isnan(time[what]):
            time[what], outcome[what] = now, "failed"
            failures, on_test = failures + 1, on_test - 1
        if failures.item() >= orders.last_failure:
            time[np.isnan(time)] = now
            break
        staying = orders.at_risk(failures).item()
        withdraw(on_test - staying, now)
        on_test = staying
    return time, outcome

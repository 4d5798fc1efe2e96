"""Tables 4 to 6: the A-optimal and D-optimal change times."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from math import exp, inf

import numpy as np
import pandas as pd

from sspalt_lib.papers import judge
from sspalt_lib.papers.hassan.settings import (
    CHANGE_TIMES,
    INDEX,
    INTERCEPT,
    SHAPES,
    STRESSES,
    Setting,
    printed_numbers,
    printed_table,
    step_model,
)
from sspalt_lib.papers.once import once
from sspalt_lib.papers.paper import Checks
from sspalt_lib.planning.optimal import Criterion, optimal_change_times, plan_criterion

CHECKS = Checks()
SECTION = "The printed change times"
NEARBY = 1.2

# A variance of the scale over this is the variance of a = log(scale).
_SQUARED_UNITS = np.array([1, exp(2 * INTERCEPT), 1])


def total_variance(covariance: pd.DataFrame) -> float:
    """The usual A criterion in the paper's parameters: var α̂ + var â + var b̂."""
    return float(covariance.to_numpy().diagonal() @ (1 / _SQUARED_UNITS))


def minus_total_information(covariance: pd.DataFrame) -> float:
    """The paper's A criterion, the trace of the information, negated so that lower is better."""
    return -float(np.linalg.inv(covariance).diagonal() @ _SQUARED_UNITS)


CRITERIA: dict[str, Criterion] = {"A": total_variance, "D": "D"}


@once
def best_time(setting: Setting, criterion: str) -> float:
    """Return the best time to go from the lowest stress to the highest.

    A search over all k − 1 times ends at this plan too, with the middle steps squeezed out, and
    takes many times as long.
    """
    ends = step_model([STRESSES[0], STRESSES[setting.k - 1]], CHANGE_TIMES[:1])
    plan = optimal_change_times(ends, setting.truth, setting.censoring, CRITERIA[criterion])
    return plan.change_times[0]


@cache
def ratio_by_the_trace(setting: Setting) -> float:
    """Return the multiple of the D-optimal time, among a few, that the paper's own A favours."""

    def value(ratio: float) -> float:
        time = ratio * best_time(setting, "D")
        ends = step_model([STRESSES[0], STRESSES[setting.k - 1]], [time])
        return plan_criterion(ends, setting.truth, setting.censoring, minus_total_information)

    return min((0.1, 1 / NEARBY, NEARBY, 10), key=value)


def table(number: int) -> judge.Evidence:
    def row(k: int, n: int, scheme: int) -> dict[str, judge.Computed]:
        setting = Setting(SHAPES[number - 4], k, n, scheme)
        return {name: judge.Computed(best_time(setting, name)) for name in CRITERIA}

    note = (
        "Ours are exact, from the expected information, with every change time free and with A as "
        "the least total variance. The paper's come from the observed information of simulated "
        "samples, whose noise we cannot allow for. We tried other readings on Table 4, and on "
        "none do more than a few times lie near an optimum."
    )
    return judge.table(printed_table(number), row, replications=100, note=note)


for _number, _shape in enumerate(SHAPES, start=4):
    CHECKS.add(f"Table {_number}", f"best change times at α = {_shape}", SECTION)(
        partial(table, _number)
    )

# What the one printed time may stand for in a test of k levels. With two, these are all the same.
_TIMES: dict[str, Callable[[float, int], Sequence[float]]] = {
    "All changes at once": lambda time, k: [time + 1e-9 * step for step in range(k - 1)],
    "First change, others as given": lambda time, k: [time, *CHANGE_TIMES[1 : k - 1]],
    "Last change, others as given": lambda time, k: [*CHANGE_TIMES[: k - 2], time],
    "Length of equal steps": lambda time, k: [time * step for step in range(1, k)],
}
_MEANINGS: dict[str, tuple[str, Criterion]] = {
    "D": ("D", "D"),
    "A, usual": ("A", total_variance),
    "A, as printed": ("A", minus_total_information),
}


@once
def time_readings(alpha: float) -> pd.DataFrame:
    """Say of each legible time for one α, under each reading, whether it lies near an optimum.

    It does if it beats the times that are 1.2 times as early and 1.2 times as late.

    Examples
    --------
    >>> from sspalt_lib.papers import hassan
    >>> hassan.time_readings(0.2).shape
    (83, 4)
    """
    printed, near = printed_numbers(first=4), {}
    for meaning, (column, criterion) in _MEANINGS.items():
        legible = printed.loc[[alpha], column].dropna()
        for setting, time in zip(map(Setting._make, legible.index), legible):
            near[meaning, *setting] = {
                reading: beats_its_neighbours(
                    setting,
                    criterion,
                    tuple(tuple(times(time * NEARBY**power, setting.k)) for power in (0, -1, 1)),
                )
                for reading, times in _TIMES.items()
            }
    return pd.DataFrame.from_dict(near, orient="index").rename_axis(["criterion", *INDEX])


@cache
def beats_its_neighbours(
    setting: Setting, criterion: Criterion, plans: tuple[tuple[float, ...], ...]
) -> bool:
    def value(times: tuple[float, ...]) -> float:
        if (np.diff(times) <= 0).any():
            return inf
        model = step_model(STRESSES[: setting.k], times)
        return plan_criterion(model, setting.truth, setting.censoring, criterion)

    own = value(plans[0])
    return own < inf and all(own < value(times) for times in plans[1:])

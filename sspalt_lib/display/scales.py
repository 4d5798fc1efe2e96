"""Axes of time, of shares failed and of stress, with few enough labels for a narrow panel."""

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import MaxNLocator

from sspalt_lib.core.arrays import Floats
from sspalt_lib.models.laws import Law
from sspalt_lib.models.lifetime import Lifetime

Ends = tuple[float, float]
_PERCENTAGES = (50, 10, 90, 1, 99, 0.1, 99.9, 0.01, 0.001, 5, 25, 75, 2)
_MOST_LABELS = 6


def span(values: Iterable[float]) -> Ends:
    """Return the ends of a logarithmic axis that holds those of the values which it can."""
    usable = [value for value in values if 0 < value < np.inf] or [1.0]
    low, high = np.clip([min(usable), max(usable)], 1e-150, 1e150)
    margin = max((high / low) ** 0.04, 1.05)
    return low / margin, high * margin


def label_logarithmic(axis: Axis, ends: Ends) -> None:
    """Label a few round values. Matplotlib would label every minor tick of a short axis."""
    low, high = ends
    powers = 10.0 ** np.arange(np.floor(np.log10(low)), np.ceil(np.log10(high)) + 1)
    ticks = _round_numbers(ends)
    for steps in ([1, 2, 5], [1, 3], [1]):
        inside = [tick for tick in np.outer(powers, steps).ravel() if low <= tick <= high]
        ticks = inside if len(inside) >= 3 else ticks
        if 3 <= len(inside) <= _MOST_LABELS - (high > 1e5):
            break
    if len(ticks) > 4 and low > 1000 and high < 10 * low:
        # Evenly spaced numbers crowd together at the far end, and these are long.
        ticks = ticks[::2]
    ticks = ticks[:: -(-len(ticks) // _MOST_LABELS)]
    plain = low > 1e-3 and high < 1e6
    _label(axis, {tick: f"{tick:,.10g}" if plain else _with_power(tick) for tick in ticks})


def probability_paper(ax: Axes, at_use: Lifetime, times: Ends, heights: Ends) -> None:
    """Rule a panel on which the height of a share is the age by which it fails at use stress."""
    ax.set(xscale="log", yscale="log", xlim=times, ylim=heights, ylabel="Share failed")
    ticks: dict[float, str] = {}
    gap = np.log(heights[1] / heights[0]) / 13
    # The rounder percentages come first, and the others where there is room.
    for percentage, height in zip(_PERCENTAGES, at_use.quantile(np.divide(_PERCENTAGES, 100))):
        if heights[0] < height < heights[1] and all(abs(np.log(height / h)) > gap for h in ticks):
            ticks[height] = f"{percentage:g}%"
    _label(ax.yaxis, ticks)
    label_logarithmic(ax.xaxis, times)
    ax.grid(axis="y")


def stress_axis(ax: Axes, law: Law, stresses: list[float]) -> Floats:
    """Scale the horizontal axis so that `law` is straight, and return stresses from end to end."""
    # Stress rises to the right, though the law of temperature is in its reciprocal.
    sign = -1 if law.thermal else 1

    @np.errstate(all="ignore")
    def place(stress: Floats) -> Floats:
        return sign * law.transformed(stress)

    @np.errstate(all="ignore")
    def value(position: Floats) -> Floats:
        return law.untransformed(sign * np.asarray(position))

    low, high = place(np.array([min(stresses), max(stresses)], dtype=float))
    margin = 0.06 * ((high - low) or abs(high) or 1)
    last = min(high + margin, high / 2) if law.thermal else high + margin
    grid = value(np.linspace(low - margin, last, 15))
    ends = grid[0], grid[-1]
    ax.set_xlim(ends)
    ax.set_xscale("function", functions=(place, value))
    if law.name == "inverse-power" and ends[1] > 8 * ends[0]:
        label_logarithmic(ax.xaxis, ends)
    else:
        _label(ax.xaxis, {tick: f"{tick:,.10g}" for tick in _round_numbers(ends)})
    return grid


def _label(axis: Axis, ticks: dict[float, str]) -> None:
    axis.set_ticks(list(ticks), list(ticks.values()))
    axis.set_ticks([], minor=True)


def _round_numbers(ends: Ends) -> list[float]:
    ticks = MaxNLocator(_MOST_LABELS, steps=[1, 2, 5]).tick_values(*ends)
    return [tick + 0.0 for tick in ticks if ends[0] <= tick <= ends[1]]


def _with_power(tick: float) -> str:
    digits, power = f"{tick:.4e}".split("e")
    raised = str(int(power)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{float(digits):g}×10{raised}".removeprefix("1×")

"""The two plots of an accelerated test. Each function draws on a Matplotlib panel."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from sspalt_lib.diagnostics.pictures.levels import levels_picture
from sspalt_lib.diagnostics.pictures.life_stress import life_stress_picture
from sspalt_lib.diagnostics.pictures.picture import Picture, Series
from sspalt_lib.display.annotations import as_text, legend
from sspalt_lib.display.look import COLOURS, CYCLE
from sspalt_lib.fitting.result import FitResult

_MOST_IN_LEGEND = 12


def levels_plot(ax: Axes, result: FitResult, level: float = 0.95) -> None:
    """Draw a probability plot with a line for each stress level, and a band at use stress.

    Each group's failures stand at their times on test. Under a constant stress the fitted lines
    are straight and parallel, so a group whose points have another slope speaks against the model.
    A change of stress bends a line. The band holds pointwise log-Wald limits at `level`.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> fluid = ss.datasets.load("insulating_fluid")
    >>> model = ss.CumulativeExposure(ss.Weibull(), fluid.profile, 20, "inverse-power")
    >>> levels_plot(ax := Figure().subplots(), ss.fit(model, fluid.data))
    >>> ax.get_legend_handles_labels()[1][-3:]
    ['38', 'in use', '95% limits']
    """
    _draw(ax, levels_picture(result, level))


def life_stress_plot(
    ax: Axes, result: FitResult, p: ArrayLike = (0.1, 0.5), level: float = 0.95, which: int = 1
) -> None:
    """Draw life against stress, on the scales that make the law a straight line.

    A unit stands at the stress under which it left the test. If it met others, or was found failed
    at an inspection, its height is the age at that stress which the fit makes equivalent to the
    time at which it was last seen.

    Parameters
    ----------
    ax, result
        A panel, and a fit of `CumulativeExposure`.
    p
        The shares failed for which lines are drawn. The first has a band of log-Wald limits.
    level
        The confidence of that band, at each stress alone.
    which
        Of several stresses, the one on the axis, from 1. The others are moved to their use values.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> device = ss.datasets.load("device_a")
    >>> model = ss.CumulativeExposure(ss.Lognormal(), device.profile, 10, "arrhenius", unit="C")
    >>> life_stress_plot(ax := Figure().subplots(), ss.fit(model, device.data))
    >>> ax.get_xlabel()
    'Temperature (°C)'
    """
    _draw(ax, life_stress_picture(result, p, level, which))


def _draw(ax: Axes, picture: Picture) -> None:
    for series in picture.series:
        _draw_series(ax, series)
    for name, axis in (("x", picture.x), ("y", picture.y)):
        scale = getattr(ax, f"set_{name}scale")
        if axis.place is np.log:
            scale("log")
        else:
            scale("function", functions=(axis.place, axis.value))
        drawn = getattr(ax, f"{name}axis")
        drawn.set_ticks(list(axis.ticks), list(axis.ticks.values()))
        drawn.set_ticks([], minor=True)
        ax.set(**{f"{name}lim": axis.ends, f"{name}label": axis.label})
    ax.grid(axis="y")
    if (entries := len(ax.get_legend_handles_labels()[0])) <= _MOST_IN_LEGEND:
        legend(ax, columns=3 if entries < 7 else 5)


def _draw_series(ax: Axes, series: Series) -> None:
    number = series.colour
    style: dict[str, Any] = {"label": series.label and as_text(series.label)}
    style["color"] = COLOURS["ink"] if number is None else CYCLE[number % len(CYCLE)]
    match series.kind:
        case "band":
            ax.fill(series.x, series.y, alpha=0.15, linewidth=0, **style)
        case "failures":
            ax.plot(series.x, series.y, "osDv"[(number or 0) % 4], markersize=4, **style)
        case "survivors":
            ax.plot(series.x, series.y, "^", markerfacecolor="none", **style)
        case kind:
            ax.plot(series.x, series.y, "-" if kind == "line" else "--", linewidth=1.3, **style)

"""The plot of life against stress, on scales that make the law a straight line."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from sspalt_lib.core import checks
from sspalt_lib.core.arrays import Floats
from sspalt_lib.core.errors import DataError
from sspalt_lib.data.life_data import LifeData
from sspalt_lib.diagnostics.residuals import checked_result, cumulative_hazards
from sspalt_lib.display import observed, scales
from sspalt_lib.display.annotations import legend_that_fits
from sspalt_lib.display.look import COLOURS, CYCLE
from sspalt_lib.fitting.result import FitResult
from sspalt_lib.models.exposure import CumulativeExposure
from sspalt_lib.models.profiles import RampProfile, parts_of
from sspalt_lib.quantities.curve import Quantiles

_PLACES_ON_A_RAMP = 60
# The colours that the marks of failures and survivors leave.
_LINES = (CYCLE[0], *CYCLE[3:])
_MARKS: dict[bool, dict[str, Any]] = {
    True: {"marker": "s", "color": COLOURS["failure"], "markersize": 4, "label": "failed"},
    False: {"marker": "^", "color": COLOURS["survivor"], "mfc": "none", "label": "survived"},
}


def life_stress_plot(
    ax: Axes, result: FitResult, p: ArrayLike = (0.1, 0.5), level: float = 0.95, which: int = 1
) -> None:
    """Draw life against stress, on the scales that make the law a straight line.

    A unit stands at the stress under which it left the test. If it met others, or was found failed
    at an inspection, its height is the age at that stress which the fit makes equivalent to the
    time at which it was last seen.

    Parameters
    ----------
    ax
        The panel to draw on.
    result
        A fit of `CumulativeExposure`.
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
    model = checked_result(result).stress_model
    if not isinstance(model, CumulativeExposure):
        raise DataError("A life-stress plot needs a life-stress law: fit CumulativeExposure.")
    use, kinds = model.laws.use, len(model.laws.each)
    j = checks.whole("which", which, least=1, most=kinds) - 1
    if (law := model.laws.each[j]).levels:
        raise DataError(f"Stress {which} is a factor, whose levels lie on no line.")

    def with_others_in_use(stress: float) -> tuple[float, ...]:
        return (*use[:j], stress, *use[j + 1 :])

    tested, reach = [use[j]], list[float]()
    for failed, style in _MARKS.items():
        if units := list(_units(result, model, failed, j, with_others_in_use)):
            stresses, ages = np.hstack(units)
            ax.plot(stresses, ages, linestyle="", **style)
            tested, reach = [*tested, *stresses], [*reach, *ages]
    grid = scales.stress_axis(ax, law, tested)
    tables = [
        result.inference(Quantiles(model, p, with_others_in_use(stress))).table(level)
        for stress in grid
    ]
    lives, (low, *_), (high, *_) = np.array(tables).T
    for number, (share, life) in enumerate(zip(tables[0].index, lives, strict=True)):
        colour = _LINES[number % len(_LINES)]
        ax.plot(grid, life, color=colour, linewidth=1.3, label=f"{100 * share:g}% failed")
    if np.isfinite(low + high).all():
        band: dict[str, Any] = {"color": _LINES[0], "alpha": 0.15, "linewidth": 0}
        ax.fill_between(grid, low, high, label=f"{100 * level:g}% limits", **band)
    ax.axvline(use[j], color=COLOURS["ink"], linestyle="--", linewidth=1.3, label="in use")
    # The band may be vast, so the axis makes room for only a little of it.
    near = np.clip([low, high], lives[0] / 10, lives[0] * 10)
    ends = scales.span([*reach, *lives.ravel(), *near.ravel()])
    ax.set(yscale="log", ylim=ends, ylabel="Life", xlabel="Stress" + f" {which}" * (kinds > 1))
    if law.thermal:
        ax.set_xlabel(f"Temperature ({'°' * (model.unit != 'K')}{model.unit})")
    scales.label_logarithmic(ax.yaxis, ends)
    ax.grid(axis="y")
    legend_that_fits(ax, 3)


def _units(
    result: FitResult,
    model: CumulativeExposure,
    failed: bool,
    j: int,
    with_others_in_use: Callable[[float], tuple[float, ...]],
) -> Iterator[Floats]:
    """Yield the stresses under which units left the test, above their equivalent ages there."""
    data = result.data
    shown = (data.failed == failed) & (data.time > 0) & (data.count > 0)
    if not shown.any():
        return
    stress = _last_stresses(model, data, j)[shown]
    hazards = cumulative_hazards(result, data.time)[shown]
    for value in observed.thinned(np.unique(stress))[0].tolist():
        (met,) = observed.thinned(np.unique(hazards[stress == value]))
        ages = result.lifetime(stress=with_others_in_use(value)).time_at(met)
        yield np.array([np.full(len(ages), value), ages])


def _last_stresses(model: CumulativeExposure, data: LifeData, j: int) -> Floats:
    """Return each row's stress at its time. On a ramp it is the nearest of a few."""
    found, profiles = np.empty(len(data.time)), model.profiles
    groups: Any = np.zeros(len(found)) if data.group is None else data.group
    for group, rows in pd.Series(found).groupby(groups).indices.items():
        name: Any = group if group in profiles else next(iter(profiles))
        profile, time = profiles[name], data.time[rows]
        if isinstance(profile, RampProfile):
            on_ramp = np.minimum(time, min([*profile.change_times, time.max()]))
            spacing = (on_ramp.max() or 1) / _PLACES_ON_A_RAMP
            rise = parts_of(profile.rate)[j] * np.ceil(on_ramp / spacing) * spacing
            found[rows] = parts_of(profile.start)[j] + rise
        else:
            steps = model.schedules[name].step_of(time)
            found[rows] = np.array([parts_of(v)[j] for v in profile.stresses])[steps]
    return found

"""The plot of life against stress, on scales that make the law a straight line."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from sspalt_lib.core import checks
from sspalt_lib.core.arrays import Floats
from sspalt_lib.core.errors import DataError
from sspalt_lib.diagnostics.kaplan_meier import rows_of
from sspalt_lib.diagnostics.pictures import observed
from sspalt_lib.diagnostics.pictures.picture import (
    Axis,
    Picture,
    Series,
    round_numbers,
    thinned,
    time_axis,
)
from sspalt_lib.diagnostics.residuals import checked_result
from sspalt_lib.fitting.result import FitResult
from sspalt_lib.models.exposure import CumulativeExposure
from sspalt_lib.models.laws import Law
from sspalt_lib.models.lifetime import Lifetime
from sspalt_lib.models.profiles import RampProfile, parts_of
from sspalt_lib.quantities.curve import Quantiles


def life_stress_picture(
    result: FitResult, p: ArrayLike = (0.1, 0.5), level: float = 0.95, which: int = 1
) -> Picture:
    """Return the picture for the stress numbered `which`, with any others at their use values."""
    model = checked_result(result).stress_model
    if not isinstance(model, CumulativeExposure):
        raise DataError("A life-stress plot needs a life-stress law: fit CumulativeExposure.")
    use, kinds = model.laws.use, len(model.laws.each)
    j = checks.whole("which", which, least=1, most=kinds) - 1

    def with_others_in_use(stress: float) -> tuple[float, ...]:
        return (*use[:j], stress, *use[j + 1 :])

    series, tested = _units(result, model, j, with_others_in_use)
    label = "Temperature" if model.laws.each[j].thermal else "Stress" + f" {which}" * (kinds > 1)
    label += {"C": " (°C)", "K": " (K)"}[str(model.unit)] if model.laws.each[j].thermal else ""
    axis = _stress_axis(label, model.laws.each[j], [use[j], *tested])
    first, last = axis.place(np.array(axis.ends))
    grid = axis.value(np.linspace(first, last, 15))
    tables = [
        result.inference(Quantiles(model, p, with_others_in_use(stress))).table(level)
        for stress in grid
    ]
    lives, low, high = np.array(tables).T
    for number, (share, life) in enumerate(zip(tables[0].index, lives, strict=True)):
        series.append(Series("line", grid, life, number and number + 2, f"{100 * share:g}% failed"))
    if np.isfinite(low[0] + high[0]).all():
        outline = np.append(grid, grid[::-1]), np.append(low[0], high[0, ::-1])
        series.append(Series("band", *outline, 0, f"{100 * level:g}% limits"))
    band = np.clip([low[0], high[0]], lives[0] / 10, lives[0] * 10).ravel()
    times = time_axis("Life", [*band, *(y for s in series if s.kind != "band" for y in s.y)])
    series.append(Series("dashes", np.full(2, float(use[j])), np.array(times.ends), None, "in use"))
    return Picture(axis, times, series)


def _units(
    result: FitResult,
    model: CumulativeExposure,
    j: int,
    with_others_in_use: Callable[[float], tuple[float, ...]],
) -> tuple[list[Series], list[float]]:
    """Place each unit at the stress under which it left the test, at the equivalent age there.

    A unit on a ramp is placed at the nearest of a few stresses.
    """
    data, working = result.data, model.space.working(result.params)
    points: dict[bool, list[tuple[float, Floats]]] = {True: [], False: []}
    tested = []
    for group, life in observed.tested_groups(result):
        profile = (
            model.profiles[group]
            if group in model.profiles
            else next(iter(model.profiles.values()))
        )
        for failed, found in points.items():
            rows = rows_of(data, group) & (data.failed == failed) & (data.time > 0)
            (time,) = thinned(np.unique(data.time[rows]))
            stress = np.array([parts_of(v)[j] for v in profile.stresses])[
                life.schedule.step_of(time)
            ]
            if isinstance(profile, RampProfile) and time.size:
                on_ramp = np.minimum(time, min([*profile.change_times, time.max()]))
                on_ramp = np.ceil(on_ramp / on_ramp.max() * 60) * on_ramp.max() / 60
                stress = parts_of(profile.start)[j] + parts_of(profile.rate)[j] * on_ramp
            for value in np.unique(stress).tolist():
                held = Lifetime.from_working(
                    model, working, model.held_at(with_others_in_use(value))
                )
                found.append((value, held.time_at(life.cumulative_hazard(time[stress == value]))))
                tested.append(value)
    series = []
    for failed, found in points.items():
        if found:
            x = np.concatenate([np.full(len(ages), value) for value, ages in found])
            y = np.concatenate([ages for _, ages in found])
            series.append(
                Series("failures", x, y, 1, "failed")
                if failed
                else Series("survivors", x, y, 2, "survived")
            )
    return series, tested


def _stress_axis(label: str, law: Law, stresses: list[float]) -> Axis:
    def reciprocal(stress: Floats) -> Floats:
        return -1 / np.maximum(stress + law.origin, 1e-9)

    def temperature(place: Floats) -> Floats:
        return -1 / np.minimum(place, -1e-12) - law.origin

    place: Callable[[Floats], Floats]
    value: Callable[[Floats], Floats]
    place, value = (np.log, np.exp) if law.name == "inverse-power" else (np.positive, np.positive)
    place, value = (reciprocal, temperature) if law.thermal else (place, value)
    low, high = place(np.array([min(stresses), max(stresses)], dtype=float))
    margin = 0.06 * ((high - low) or abs(high) or 1)
    ends = value(
        np.array([low - margin, min(high + margin, high / 2) if law.thermal else high + margin])
    )
    if law.name == "inverse-power" and ends[1] > 8 * ends[0]:
        return time_axis(label, stresses)
    ticks = {tick: f"{tick:,.10g}" for tick in round_numbers(*ends)}
    return Axis(label, (ends[0], ends[1]), ticks, place, value)

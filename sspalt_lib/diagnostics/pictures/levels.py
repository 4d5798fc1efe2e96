"""The probability plot with a line for each stress, and a band at use stress."""

from typing import Literal

import numpy as np

from sspalt_lib.diagnostics.pictures import observed
from sspalt_lib.diagnostics.pictures.picture import Axis, Picture, Series, span, thinned, time_axis
from sspalt_lib.fitting.result import FitResult
from sspalt_lib.models.lifetime import Lifetime
from sspalt_lib.quantities.curve import Quantiles


def levels_picture(result: FitResult, level: float = 0.95) -> Picture:
    """Return the picture. The height of a share is the age by which it fails at use stress."""
    groups = list(observed.tested_groups(result))
    at_use = Lifetime(result.model, result.params, at_use=True)
    stressed = bool(result.stress_model.stress_parameters)
    series, heights = [], at_use.quantile([0.05, 0.5]).tolist()
    times: list[float] = []
    for colour, (group, life) in enumerate(groups):
        steps, _, start = observed.estimate(result, group, life)
        time, share = thinned(*observed.plotting_positions(steps, result, start))
        height = at_use.quantile(share)
        kind: Literal["failures", "line"] = "failures" if time.size else "line"
        series.append(Series(kind, time, height, colour, group or "failures"))
        heights, times = heights + height.tolist(), times + time.tolist()

    ends = span(heights)
    ages = np.geomspace(*ends, 60)
    levels = at_use.cumulative_hazard(ages)
    inside = (levels > 1e-12) & (levels < 25)
    ages, levels = ages[inside], levels[inside]
    for colour, (_, life) in enumerate(groups if stressed else []):
        series.append(Series("line", life.time_at(levels), ages, colour))
    quantiles = Quantiles(result.stress_model, -np.expm1(-levels))
    _, low, high = result.inference(quantiles).table(level).to_numpy().T
    known = np.isfinite(low + high)
    outline = np.append(low[known], high[known][::-1]), np.append(ages[known], ages[known][::-1])
    series.append(Series("dashes", ages, ages, None, "in use" if stressed else "fitted"))
    series.append(Series("band", *outline, None, f"{100 * level:g}% limits"))
    # The band may be vast, so the axis makes room for only a little of it.
    reach = [*times, ages[0], ages[-1], *np.fmin(high[-1:], 3 * ages[-1])]
    shares = Axis("Share failed", ends, observed.spaced_percentages(at_use, ends))
    return Picture(time_axis("Time", reach), shares, series)

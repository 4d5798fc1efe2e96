"""The data's own curve, as the plots of a fit need it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sspalt_lib.core.arrays import Floats
from sspalt_lib.diagnostics.kaplan_meier import first_entry
from sspalt_lib.diagnostics.residuals import lives_on_test
from sspalt_lib.diagnostics.turnbull import model_free_curve
from sspalt_lib.fitting.result import FitResult
from sspalt_lib.models.lifetime import Lifetime

CURVES = ["survival", "lower", "upper"]
_MOST_POINTS = 400


def tested_groups(result: FitResult) -> Iterator[tuple[str | None, Lifetime]]:
    """Yield the name and the fitted life of each group that has units."""
    lives, data = lives_on_test(result), result.data
    for group, life in lives.items():
        if group is None or data.group is None:
            yield None, life
        elif data.count[data.group == group].any():
            yield group, life


def estimate(
    result: FitResult, group: str | None, life: Lifetime
) -> tuple[pd.DataFrame, float, float]:
    """Return the model-free steps, and the age and the share surviving from which they start."""
    steps, start = model_free_curve(result.data, group), first_entry(result.data, group)
    surviving = float(life.survival(start)) if start else 1.0
    steps[CURVES] *= surviving
    return steps, start, surviving


def plotting_positions(
    steps: pd.DataFrame, result: FitResult, surviving: float = 1.0
) -> tuple[Floats, Floats]:
    """Return times and shares failed: the middle of each step, or its top after an inspection."""
    survival = steps["survival"].to_numpy()
    if result.data.after is None:
        survival = (np.append(surviving, survival)[:-1] + survival) / 2
    return steps["time"].to_numpy()[survival > 0], 1 - survival[survival > 0]


def thinned(*columns: NDArray[Any]) -> tuple[NDArray[Any], ...]:
    """Keep no more of some ordered points than can be seen, with more of them near the ends."""
    if (size := len(columns[0])) <= _MOST_POINTS:
        return columns
    kept = np.unique(np.sin(np.linspace(0, np.pi / 2, _MOST_POINTS)) ** 2 * (size - 1) // 1)
    return tuple(column[kept.astype(int)] for column in columns)

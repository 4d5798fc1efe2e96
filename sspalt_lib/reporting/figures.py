"""The figures of a report. Importing this module imports Matplotlib."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from sspalt_lib.core.errors import DataError, NotEstimableError
from sspalt_lib.display.annotations import as_text
from sspalt_lib.display.drawing import Drawing, inline_svg
from sspalt_lib.display.life_stress import life_stress_plot
from sspalt_lib.display.model_checks import (
    few_groups,
    levels_plot,
    probability_plot,
    residual_plot,
    survival_plot,
)
from sspalt_lib.models.exposure import CumulativeExposure
from sspalt_lib.reporting.analysis import Analysis

_HEIGHT = 3.6
_MOST_LINES = 4
_LONGEST_LABEL = 45
_NEARLY_ALL = 0.9999
_BAND = "The band holds two-sided log-Wald limits."
_SURVIVAL = "Survival on test. The fitted curve should follow the data."
_PAPER = "Probability plot. A model that fits leaves the points near the line."
_RESIDUALS = "Residuals. A model that fits leaves the points near the line, but for the last few."
_LAW = (
    f"Beyond the data, the lines rest on the law alone. {_BAND} One mark may stand for several "
    "units. A failure found at an inspection stands at that inspection, and a unit that met "
    "several stresses at its equivalent age under the last."
)


class Figure(NamedTuple):
    """A plot as an SVG element, with its caption; or no plot, with the reason."""

    caption: str
    svg: str | None


def figures_of(analysis: Analysis) -> Iterator[Figure]:
    """Draw every plot that suits the model."""
    for draw, caption in _plots(analysis):
        try:
            # What is said here is of letters that the typeface lacks, or has been said already.
            with warnings.catch_warnings(action="ignore"):
                frame = Drawing(draw, 1, _HEIGHT, False).frame({})
        except (DataError, NotEstimableError) as error:
            yield Figure(f"A plot is left out. {error}", None)
        else:
            yield Figure(caption, inline_svg(frame, _HEIGHT, caption))


def _plots(analysis: Analysis) -> Iterator[tuple[Callable[[Any], None], str]]:
    if (result := analysis.result) is None:
        return
    model, data, level = result.stress_model, result.data, analysis.questions.level
    # Only a random sample shows the share surviving, and paper has no room for immortal units.
    samples = few_groups(result) and not data.own_histories and data.truncated_at is None
    mortal = result.lifetime().quantile(_NEARLY_ALL) < np.inf
    levels = partial(levels_plot, result=result, level=level)
    if samples:
        yield partial(survival_plot, result=result), _SURVIVAL
    if not (samples and mortal):
        yield partial(residual_plot, result=result), _RESIDUALS
    elif model.stress_parameters:
        yield partial(probability_plot, result=result), _PAPER
        yield levels, f"The failures at their times on test, and life in use. {_BAND}"
    else:
        yield levels, f"{_PAPER} {_BAND}"
    laws = model.laws.each if isinstance(model, CumulativeExposure) else ()
    others = ", with the other stresses moved to their use values" * (len(laws) > 1)
    for j in (j for j, law in enumerate(laws) if not law.levels):
        yield partial(_life_against_stress, analysis, j), f"Life against stress{others}. {_LAW}"


def _life_against_stress(analysis: Analysis, j: int, ax: Any) -> None:
    assert analysis.result is not None
    shares, level = analysis.questions.quantiles[:_MOST_LINES], analysis.questions.level
    life_stress_plot(ax, analysis.result, shares, level, which=j + 1)
    if analysis.stress_headings:
        ax.set_xlabel(as_text(analysis.stress_headings[j][:_LONGEST_LABEL]))

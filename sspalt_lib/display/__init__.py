"""Figures, tables and widgets in the book's look."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sspalt_lib.display.annotations import as_text, legend, mark_changes, no_estimate
from sspalt_lib.display.controls import Choice, Slider
from sspalt_lib.display.life_stress import life_stress_plot
from sspalt_lib.display.look import COLOURS, CYCLE
from sspalt_lib.display.model_checks import (
    levels_plot,
    probability_plot,
    residual_plot,
    survival_plot,
)
from sspalt_lib.display.tables import Table
from sspalt_lib.display.timeline import timeline

if TYPE_CHECKING:
    from sspalt_lib.display.charts import Chart, figure
    from sspalt_lib.display.papers.equations import equation
    from sspalt_lib.display.papers.formulas import formula, information, scores
    from sspalt_lib.display.papers.overview import scorecard
    from sspalt_lib.display.papers.printed_against_computed import agreement
    from sspalt_lib.display.papers.record import entries
    from sspalt_lib.display.papers.verdicts import cells, findings
    from sspalt_lib.display.widgets import Widget, widget
else:
    # These need the ``notebooks`` extra or the papers, and a report's plots need neither.
    _ON_FIRST_USE = {
        "charts": ("Chart", "figure"),
        "papers.equations": ("equation",),
        "papers.formulas": ("formula", "information", "scores"),
        "papers.overview": ("scorecard",),
        "papers.printed_against_computed": ("agreement",),
        "papers.record": ("entries",),
        "papers.verdicts": ("cells", "findings"),
        "widgets": ("Widget", "widget"),
    }

    def __getattr__(name: str) -> Any:
        for module, names in _ON_FIRST_USE.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__all__ = [
    "COLOURS",
    "CYCLE",
    "Chart",
    "Choice",
    "Slider",
    "Table",
    "Widget",
    "agreement",
    "as_text",
    "cells",
    "entries",
    "equation",
    "figure",
    "findings",
    "formula",
    "information",
    "legend",
    "levels_plot",
    "life_stress_plot",
    "mark_changes",
    "no_estimate",
    "probability_plot",
    "residual_plot",
    "scorecard",
    "scores",
    "survival_plot",
    "timeline",
    "widget",
]

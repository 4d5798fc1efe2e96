"""Marks that mean the same in every figure."""

from collections.abc import Iterable
from textwrap import wrap
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from sspalt_lib.display.look import COLOURS

_MOST_LEGEND_ROWS = 4


def mark_changes(ax: Axes, times: Iterable[float], label: str | None = "stress raised") -> None:
    """Mark each change of stress with a dashed line.

    Parameters
    ----------
    ax : Axes
        A panel with time along its horizontal axis.
    times : list of float
        The change times.
    label : str or None
        Written along the first line; None for no words.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = Figure().subplots()
    >>> mark_changes(ax, [2.5, 4])
    >>> len(ax.lines)
    2
    """
    for index, time in enumerate(times):
        ax.axvline(time, color=COLOURS["muted"], linestyle="--", linewidth=1.2, zorder=1.5)
        if label and index == 0:
            ax.annotate(
                label,
                (time, 1),
                xycoords=ax.get_xaxis_transform(),
                xytext=(3, -2),
                textcoords="offset points",
                rotation=90,
                va="top",
                fontsize=9.5,
                color=COLOURS["muted"],
            )


def no_estimate(ax: Axes, reason: str = "") -> None:
    """Write "No estimate" across a panel, with the reason if one is given.

    Parameters
    ----------
    ax
        The Matplotlib panel to draw on.
    reason
        A few words to write under it.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = Figure().subplots()
    >>> no_estimate(ax, "no failure after the change")
    >>> print(ax.texts[0].get_text())
    No estimate
    no failure after the change
    """
    box = {"boxstyle": "round,pad=0.6", "fc": COLOURS["paper"], "ec": COLOURS["muted"]}
    words = "\n".join(["No estimate", *wrap(as_text(reason), 40)])
    ax.text(0.5, 0.5, words, transform=ax.transAxes, ha="center", va="center", bbox=box, zorder=9)


def legend(ax: Axes, columns: int = 3, **options: Any) -> None:
    """Put the legend above a panel, where it hides no data and does not move with a slider.

    It takes the place of a title: pass ``title=`` to have both. Other options go to
    ``Axes.legend``.

    Parameters
    ----------
    ax
        The Matplotlib panel to draw on.
    columns
        How many entries stand side by side.
    **options
        For ``Axes.legend``, such as `title`.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = Figure().subplots()
    >>> lines = ax.plot([0, 1], label="use stress")
    >>> legend(ax)
    >>> ax.get_legend().get_texts()[0].get_text()
    'use stress'
    """
    above = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0.2, "borderpad": 0.2}
    heading = {"alignment": "left", "title_fontproperties": {"weight": "bold"}}
    ax.legend(**{"ncols": columns, **above, **heading, **options})


def legend_that_fits(ax: Axes, columns: int) -> None:
    """Add a legend in as many columns as fit, up to `columns`; none if it would crowd the panel."""
    labels = ax.get_legend_handles_labels()[1]
    font = FontProperties(size=rcParams["legend.fontsize"])
    around = font.get_size_in_points() * (
        rcParams["legend.handlelength"]
        + rcParams["legend.handletextpad"]
        + rcParams["legend.columnspacing"]
    )
    room = 1.08 * ax.bbox.width * 72 / ax.figure.dpi
    shown = labels[: columns * _MOST_LEGEND_ROWS]
    widths = [text_to_path.get_text_width_height_descent(text, font, False)[0] for text in shown]
    for count in range(min(columns, len(labels)), 0, -1):
        if len(labels) > count * _MOST_LEGEND_ROWS:
            return
        if sum(max(column) + around for column in np.array_split(widths, count)) <= room:
            return legend(ax, count)


def as_text(name: object) -> str:
    r"""Make a name from a data file safe as a label.

    Matplotlib reads dollar signs as mathematics, and leaves a label that starts with an
    underscore out of the legend.

    Parameters
    ----------
    name
        The name of a group, a cause or a column.

    Returns
    -------
    str
        A label that Matplotlib shows as it stands.

    Examples
    --------
    >>> print(as_text("$5 or $9 seal"))
    \$5 or \$9 seal
    """
    text = str(name).replace("$", r"\$")
    return f"\N{ZERO WIDTH SPACE}{text}" if text.startswith("_") else text

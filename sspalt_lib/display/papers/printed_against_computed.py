"""A printed table against ours, as a picture."""

import numpy as np
from matplotlib.axes import Axes

from sspalt_lib.core.checks import one_of
from sspalt_lib.display.annotations import legend, no_estimate
from sspalt_lib.display.look import COLOURS
from sspalt_lib.papers import Finding, Verdict

_MARKERS = dict(zip(Verdict, "oDXsv"))


def agreement(ax: Axes, finding: Finding, *quantities: str, log: bool = False) -> None:
    """Plot each printed cell against ours. Cells that agree lie on the diagonal.

    A bar spans the values that the printed number could have taken and still agreed: rounding and
    both Monte Carlo errors. A cell with no number on either side is counted in a corner.

    Parameters
    ----------
    ax
        The panel.
    finding
        A table, such as ``paper["Table 1"]``.
    *quantities
        The columns to show; by default, all.
    log
        Use logarithmic axes.

    See Also
    --------
    cells : The same cells as a table.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = Figure().subplots()
    >>> agreement(ax, ss.papers.load("pandey")["Table 2"])
    >>> ax.get_legend().get_texts()[0].get_text()
    'reproduces (10)'
    """
    cells = finding.cells
    known = list(cells["quantity"].unique())
    chosen = [one_of("quantity", quantity, known) for quantity in quantities or known]
    cells = cells[cells["quantity"].isin(chosen)]
    pairs = cells[["computed", "printed"]].to_numpy()
    drawable = np.isfinite(pairs) & (pairs > (0 if log else -np.inf))
    shown = cells[drawable.all(axis=1) & cells["settled"]]
    ax.set(xlabel="Computed", ylabel="Printed")
    if shown.empty:
        no_estimate(ax, "no cell has both a printed and a computed value")
        return
    if log:
        ax.set(xscale="log", yscale="log")
    both = shown[["computed", "printed"]].to_numpy()
    ends = [both.min(), both.max()]
    ax.plot(ends, ends, color=COLOURS["muted"], linewidth=1)
    lowest = shown["least"].clip(lower=ends[0] / 2 if log else None)
    ax.vlines(shown["computed"], lowest, shown["most"], COLOURS["muted"], alpha=0.35, linewidth=2.5)
    for verdict, marker in _MARKERS.items():
        group = shown[shown["verdict"] == verdict]
        if len(group):
            x, y, label = group["computed"], group["printed"], f"{verdict} ({len(group)})"
            ax.plot(x, y, marker, markersize=4.5, color=COLOURS[verdict], label=label)
    if hidden := len(cells) - len(shown):
        words = f"not shown: {hidden} of {len(cells)}"
        ax.text(1, 0.02, words, transform=ax.transAxes, ha="right", color=COLOURS["muted"])
    legend(ax, columns=2)

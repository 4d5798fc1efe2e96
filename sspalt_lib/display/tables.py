"""Tables that read the same on the site, in a notebook and in a terminal."""

import re
from collections.abc import Mapping
from html import escape
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from sspalt_lib.core import latex
from sspalt_lib.core.errors import DataError

Digits = int | str


class Table:
    """A DataFrame, rounded for reading.

    Parameters
    ----------
    frame : DataFrame or Series
        Its text is shown as text, never as HTML or mathematics.
    caption : str
        Shown above the table.
    digits : int, str or dict
        Significant digits, or a format such as ``".2f"`` or ``".0%"``, or a dict of either by
        column. Whole-number columns, and digits before the point, are never rounded away.
    missing : str
        Stands for NaN.
    index : bool, optional
        Whether to show the index; by default, unless it only counts the rows.
    fold : bool
        Hide the table behind its caption until the reader opens it.

    Examples
    --------
    >>> Table(pd.DataFrame({"n": [20, 50], "bias": [np.nan, 0.012345]}), missing="none")
     n   bias
    20   none
    50 0.0123
    """

    def __init__(
        self,
        frame: pd.DataFrame | pd.Series,
        caption: str = "",
        *,
        digits: Digits | Mapping[Any, Digits] = 3,
        missing: str = "–",
        index: bool | None = None,
        fold: bool = False,
    ) -> None:
        if fold and not caption:
            raise DataError("A folded table needs a caption, for the reader to click on.")
        if isinstance(frame, pd.Series):
            frame = frame.to_frame("value" if frame.name is None else frame.name)
        by_column = digits if isinstance(digits, Mapping) else dict.fromkeys(frame, digits)
        if unknown := [name for name in by_column if name not in frame]:
            raise DataError(f"digits names {unknown}, but the columns are {list(frame)}.")
        columns = [
            [missing if _absent(x) else _written(x, by_column.get(name, 3)) for x in column]
            for name, column in frame.items()
        ]
        self._text = pd.DataFrame(list(zip(*columns)), frame.index, frame.columns)
        self._wordy = [any(isinstance(x, str) for x in column) for _, column in frame.items()]
        counts_rows = frame.index.name is None and frame.index.dtype.kind == "i"
        self._index = not counts_rows if index is None else index
        self._caption, self._fold = caption, fold

    def to_latex(self) -> str:
        r"""Return the table, as rounded, for a manuscript that uses the booktabs package.

        Examples
        --------
        >>> print(Table(pd.DataFrame({"n": [20], "95% cover": [0.9312]})).to_latex())
        \begin{tabular}{rr}
        \toprule
        n & 95\% cover \\
        \midrule
        20 & 0.931 \\
        \bottomrule
        \end{tabular}
        """
        index, columns = self._text.index, self._text.columns
        names = [str(name or "") for name in index.names] if self._index else []
        head = [
            [""] * len(names) + list(map(_label, columns.get_level_values(level)))
            for level in range(columns.nlevels)
        ]
        head[-1][: len(names)] = names
        head = [list(map(latex.in_words, row)) for row in head]
        labels = index.to_frame().to_numpy(dtype=object)[:, : len(names)]
        body = [[*map(_label, left), *row] for left, row in zip(labels, self._text.to_numpy())]
        layout = "l" * len(names) + "".join("l" if wordy else "r" for wordy in self._wordy)
        top, rest = ([" & ".join(map(latex.escaped, r)) + r" \\" for r in x] for x in (head, body))
        lines = [rf"\begin{{tabular}}{{{layout}}}", r"\toprule", *top, r"\midrule", *rest]
        lines += [r"\bottomrule", r"\end{tabular}"]
        if self._caption:
            caption = rf"\caption{{{latex.escaped(self._caption)}}}"
            lines = [r"\begin{table}", r"\centering", caption, *lines, r"\end{table}"]
        return "\n".join(lines)

    def __repr__(self) -> str:
        with pd.option_context("display.max_colwidth", None):
            return f"{self._caption}\n{self._text.to_string(index=self._index)}".lstrip("\n")

    def _repr_html_(self) -> str:
        rows = [[escape(" ".join(text.split())) for text in row] for row in self._text.to_numpy()]
        cells = pd.DataFrame(
            [list(map(_aligned, row, self._wordy)) for row in rows],
            _escaped(self._text.index),
            _escaped(self._text.columns),
        )
        if cells.columns.nlevels == 1:
            headings = list(map(_aligned, cells.columns, self._wordy))
            cells.columns = pd.Index(headings, name=cells.columns.name)
        if self._index and cells.index.nlevels == cells.columns.nlevels == 1:
            # With its name in this place, the index needs no header row of its own.
            names = [str(name) for name in (cells.index.name, cells.columns.name) if name]
            name = _aligned(" / ".join(names), True)
            cells = cells.rename_axis(index=None, columns=name)
        with pd.option_context("display.max_colwidth", None):
            table = cells.to_html(index=self._index, escape=False, border=0)
        table = re.sub(r">\s+<", "><", table)
        caption = escape(self._caption)
        box = (
            f'<div class="sspalt-table" role="group" aria-label="{caption or "Table"}" '
            f'tabindex="0" style="overflow-x:auto">{table}</div>'
        )
        classes = 'class="sspalt-tabular tex2jax_ignore mathjax_ignore"'
        if self._fold:
            return f"<details {classes}><summary>{caption}</summary>{box}</details>"
        heading = f'<p class="sspalt-caption">{caption}</p>' if caption else ""
        return f"<div {classes}>{heading}{box}</div>"


def _absent(value: Any) -> bool:
    return pd.api.types.is_scalar(value) and pd.isna(value)


def _written(value: Any, digits: Digits) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not isinstance(value, Real):
        return str(value)
    if np.isinf(number := float(value)):
        return "∞" if number > 0 else "−∞"
    return _rounded(value, digits).replace("-", "−")


def _rounded(value: Any, digits: Digits) -> str:
    if isinstance(digits, str):
        text = format(value, digits)
        return text if re.search("[1-9]", text) else text.lstrip("-")
    if isinstance(value, Integral) or value == 0:
        return f"{int(value):,}"
    scientific = f"{value:.{digits - 1}e}"
    power = int(scientific.split("e")[1])
    return f"{value:,.{max(digits - 1 - power, 0)}f}" if -5 <= power < 9 else scientific


def _aligned(text: str, wordy: bool) -> str:
    return f'<div style="text-align:left">{text}</div>' if wordy else text


def _label(label: Any) -> str:
    return f"{label:.10g}" if isinstance(label, float) else str(label)


def _escaped(labels: pd.Index) -> pd.Index:
    def safe(label: Any) -> str:
        return escape(_label(label))

    names = [None if name is None else safe(name) for name in labels.names]
    levels = [labels.get_level_values(level).map(safe) for level in range(labels.nlevels)]
    if len(levels) == 1:
        return pd.Index(levels[0], name=names[0]).rename(names[0])
    return pd.MultiIndex.from_arrays(levels, names=names)

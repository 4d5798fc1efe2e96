"""Equations with their "where" list and their words: for a notebook, a terminal or a manuscript."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from html import escape
from typing import NamedTuple

import sympy as sp

from sspalt_lib.core.latex import escaped
from sspalt_lib.symbolic.writing.lines import PAGE, flowing, pieces, span, width

_GAP = 2.3  # ems between two definitions on a line


class Line(NamedTuple):
    """An equation whose left side is LaTeX."""

    left: str
    right: sp.Expr


@dataclass(frozen=True, repr=False)
class Sheet:
    """Some equations. In `words`, the mathematics stands between dollar signs."""

    equations: list[Line]
    definitions: list[Line]
    words: str
    text: str

    def __repr__(self) -> str:
        return self.text

    def _words(self, text: Callable[[str], str], mathematics: Callable[[str], str]) -> str:
        return "".join((text, mathematics)[j % 2](x) for j, x in enumerate(self.words.split("$")))

    def _repr_html_(self) -> str:
        return self.html

    @property
    def html(self) -> str:
        """The equations in pieces that flow like words."""
        html = [flowing([f"{left} =", *pieces(right)]) for left, right in self.equations]
        if self.definitions:
            ends = [","] * (len(self.definitions) - 1) + ["."]
            listed = " ".join(map(_definition, self.definitions, ends))
            html.append(f'<div style="margin:0 0 .6em .8em">where {listed}</div>')
        if self.words:
            # A bracket that follows a backslash in a user's name must not open a formula.
            words = self._words(
                lambda text: escape(text).replace("\\", "<span>\\</span>"),
                lambda source: rf'<span class="math">\({escape(source)}\)</span>',
            )
            html.append(f'<div style="font-size:.88em;margin:0 0 .6em .8em">{words}</div>')
        return "".join(html)

    def to_latex(self) -> str:
        """Return `align*` environments whose lines fit a page, and may run on to the next."""
        blocks = []
        if self.equations:
            room = PAGE - max(width(line.left) for line in self.equations)
            blocks.append(
                _aligned(row for line in self.equations for row in _rows(line, room, "&"))
            )
        if self.definitions:
            blocks += ["where", _aligned(_packed(self.definitions))]
        blocks += [self._words(escaped, "${}$".format)] * bool(self.words)
        return "\n".join([r"\begingroup\allowdisplaybreaks", *blocks, r"\endgroup"]) + "\n"


def _definition(line: Line, end: str) -> str:
    """Keep a short definition on one line, and let a long one break."""
    cut = pieces(line.right)
    cut[0] = f"{line.left} = {cut[0]}"
    cut[-1] += end
    spans = " ".join(map(span, cut))
    return f'<span style="display:inline-block;max-width:100%;margin-right:.8em">{spans}</span>'


def _rows(line: Line, room: float, tab: str) -> list[str]:
    """Break an equation into rows, whose right sides have `room` with their equals sign."""
    rows = [""]
    for piece in pieces(line.right, room - 1.4):
        # A term that has to be cut starts a row, unless little stands before it.
        opens = piece.count(r"\Big[") > piece.count(r"\Big]") and width(rows[-1]) > room / 4
        if rows[-1] and (opens or width(rows[-1] + piece) > room - 1.4):
            rows.append("")
        rows[-1] += " " + (piece.removeprefix("{}") if rows[-1] else piece)
    return [f"{line.left} {tab}={rows[0]}", *(rf"{tab}\quad{row}" for row in rows[1:])]


def _packed(definitions: list[Line]) -> Iterator[str]:
    """Set as many definitions on a line as will fit."""
    rows: list[str] = []
    used = PAGE
    for line in definitions:
        first, *others = _rows(line, PAGE - 0.5 - width(line.left), "")
        if not others and used + _GAP + width(first) <= PAGE:
            rows[-1], used = rf"{rows[-1]} \qquad {first},", used + _GAP + width(first)
        else:
            rows += [first, *others]
            rows[-1], used = f"{rows[-1]},", PAGE if others else width(first) + 0.5
    rows[-1] = f"{rows[-1][:-1]}."
    return (f"&{row}" for row in rows)


def _aligned(rows: Iterable[str]) -> str:
    return "\\begin{align*}\n" + " \\\\\n".join(rows) + "\n\\end{align*}"

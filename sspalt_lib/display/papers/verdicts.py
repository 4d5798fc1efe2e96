"""Findings as a reader meets them: a list with badges, and a printed table cell by cell."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from html import escape
from math import isfinite
from typing import Any

from sspalt_lib.display.charts import purpose
from sspalt_lib.display.look import COLOURS, HUES
from sspalt_lib.papers import Finding, Verdict
from sspalt_lib.papers.judge.verdicts import Evidence, in_words

# A sign goes with each colour, for readers who cannot tell the colours apart.
SIGNS = dict(zip(Verdict, "✓≠✗?…"))
INHERITED = "↳"
IMMATERIAL = "≈"
PLAIN = "tex2jax_ignore mathjax_ignore"


@dataclass(frozen=True, repr=False)
class Page:
    """A piece of HTML, with the same content as plain text for a terminal."""

    html: str
    text: str

    def __repr__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        return self.html


def findings(items: Iterable[Finding], *, fold: str = "", in_chapter: bool = True) -> Page:
    """List findings, each with its verdict and a link to its entry in the record of checks.

    Parameters
    ----------
    items
        Such as ``paper.findings("table")``.
    fold
        A caption behind which to hide the list.
    in_chapter
        Has no effect: the links work from every page of the book.

    Returns
    -------
    Page
        The list, which a notebook displays.

    See Also
    --------
    entries : The findings in full.
    scorecard : A tile for each.

    Examples
    --------
    >>> findings([ss.papers.load("pandey")["Table 2"]])
    Table 2 (expected duration without acceleration): reproduces. All 10 cells agree.
    """
    items = list(items)
    rows = "".join(
        f'<div style="padding:.45em 0;border-top:1px solid {page_colour("faint")}">'
        f'<span style="float:right;margin-left:.6em">{badge_of(finding.evidence)}</span>'
        f'<a href="{link(finding)}"><b>{escape(finding.label)}</b></a>: {escape(finding.subject)}'
        f'<div style="font-size:.88em">{escape(finding.explanation)}</div></div>'
        for finding in items
    )
    html = folded(fold, rows) if fold else f'<div class="{PLAIN}">{rows}</div>'
    return Page(html, "\n".join(map(repr, items)))


def cells(finding: Finding, names: Mapping[str, str] | None = None) -> Page:
    """Fold away a whole table: each printed number, ours beneath it, and the cell's verdict.

    Parameters
    ----------
    finding
        A table, such as ``paper["Table 2"]``.
    names
        The headings of settings and columns, where their own names will not do.

    Returns
    -------
    Page
        The folded table, which a notebook displays.

    See Also
    --------
    agreement : The same cells as a picture.

    Examples
    --------
    >>> cells(ss.papers.load("pandey")["Table 2"])
    Table 2, cell by cell: reproduces 10
    """
    table, names = finding.cells, names or {}
    settings = list(table.columns[: list(table.columns).index("quantity")])
    quantities = list(table["quantity"].unique())
    headings = "".join(f"<th>{escape(names.get(c, c))}</th>" for c in settings + quantities)
    rows = []
    for key, row in table.groupby(settings, sort=False):
        found = {cell["quantity"]: _cell(cell) for cell in row.to_dict("records")}
        labels = "".join(f"<th>{escape(_setting(value))}</th>" for value in key)
        rows.append(f"<tr>{labels}{''.join(found.get(q, '<td></td>') for q in quantities)}</tr>")
    caption = f"{finding.label}, cell by cell: {in_words(finding.counts)}"
    legend = " ".join(badge(verdict) for verdict in finding.counts)
    errors = " ± its standard error" if table["error"].any() else ""
    body = (
        f'<p style="font-size:.88em">Each printed number stands above ours{errors}. {legend}</p>'
        f'<div role="group" aria-label="{escape(caption)}" tabindex="0" style="overflow-x:auto">'
        f"<table><thead><tr>{headings}</tr></thead><tbody>{''.join(rows)}</tbody></table></div>"
    )
    return Page(folded(caption, body), caption)


def link(finding: Finding) -> str:
    """Return the address of a finding's entry, from a page in any part of the book."""
    suffix = "html" if purpose() == "site" else "ipynb"
    return escape(f"../checks/{finding.paper}.{suffix}#{finding.anchor}")


def marks(verdict: Verdict, inherited: bool, immaterial: bool) -> tuple[str, str, str]:
    """Return the sign, the words and the role of the colour that show a verdict."""
    if immaterial:
        return IMMATERIAL, f"{verdict} immaterially", Verdict.REPRODUCES
    if inherited:
        return INHERITED, f"{verdict}, inherited", verdict
    return SIGNS[verdict], verdict, verdict


def badge(verdict: Verdict, inherited: bool = False, immaterial: bool = False) -> str:
    """Write a verdict as a small coloured label."""
    sign, words, role = marks(verdict, inherited, immaterial)
    style = (
        f"border:1.5px solid {page_colour(role)};border-radius:1em;padding:.05em .6em;"
        f"background:{_tint(role)};font-size:.82rem;font-weight:600;white-space:nowrap"
    )
    return f'<span style="{style}"><span aria-hidden="true">{sign}</span> {words}</span>'


def badge_of(evidence: Evidence) -> str:
    return badge(evidence.verdict, bool(evidence.inherits), evidence.immaterial)


def folded(caption: str, html: str) -> str:
    summary = f"<summary>{escape(caption)}</summary>"
    return f'<details class="sspalt-tabular {PLAIN}">{summary}{html}</details>'


def _cell(cell: Mapping[Any, Any]) -> str:
    verdict = Verdict(cell["verdict"])
    ours = _rounded(cell["computed"], cell["text"]) if isfinite(cell["computed"]) else "none"
    if not cell["settled"]:
        ours = "unsettled"
    elif cell["error"]:
        ours += f" ± {cell['error']:.1g}" if cell["error"] >= 1e-4 else f" ± {cell['error']:.5f}"
    title = escape(": ".join(filter(None, [verdict, cell["reason"]])))
    style = f"background:{_tint(verdict)} !important;white-space:nowrap;text-align:right"
    theirs = f"{SIGNS[verdict]} {escape(cell['text'])}"
    numbers = f"{theirs}<br><small>{ours}</small>".replace("-", "−")
    return f'<td title="{title}" style="{style}">{numbers}</td>'


def _rounded(value: float, printed: str) -> str:
    """Match the printed decimals, but show at least two digits of a small number."""
    decimals = min(max(len(printed.partition(".")[2]), 2), 6)
    return f"{value:.{decimals}f}" if 10 ** (1 - decimals) <= abs(value) < 1e6 else f"{value:.2g}"


def _setting(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def page_colour(role: str) -> str:
    """Follow the site's theme where there is one, and fall back on the light colour."""
    hue = next(name for name, (light, _) in HUES.items() if light == COLOURS[role])
    return f"var(--{hue},{COLOURS[role]})"


def _tint(role: str) -> str:
    return f"color-mix(in srgb,{page_colour(role)} 16%,transparent)"

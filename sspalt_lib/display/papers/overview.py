"""Many papers' findings at a glance."""

import re
from collections.abc import Iterable
from html import escape
from itertools import groupby

from sspalt_lib.display.look import COLOURS
from sspalt_lib.display.papers.verdicts import PLAIN, Page, badge, link, marks, page_colour
from sspalt_lib.papers import Finding, Verdict, load
from sspalt_lib.papers.judge.verdicts import in_words, tally


def scorecard(items: Iterable[Finding]) -> Page:
    """Draw a tile for each finding, by paper and kind. Each opens its entry in the record.

    Parameters
    ----------
    items
        Such as ``ss.papers.reproduce()``.

    Returns
    -------
    Page
        The tiles, which a notebook displays. A terminal gets a tally.

    See Also
    --------
    entries : The findings in full.

    Examples
    --------
    >>> paper = ss.papers.load("pandey")
    >>> scorecard([paper["Equation 11"], paper["Equation 12"]])
    Pandey, Kaushik, Singh and Singh
      equations: reproduces 1, differs 1
    """
    items = list(items)
    shown = {(f.verdict, bool(f.inherits), f.immaterial) for f in items}
    key = sorted(shown, key=lambda each: (list(Verdict).index(each[0]), each))
    html, text = [f'<p style="line-height:2">{" ".join(badge(*each) for each in key)}</p>'], []
    for name, own in groupby(items, key=lambda finding: finding.paper):
        paper = load(name)
        heading = f"<b>{escape(paper.authors)}</b>: {escape(paper.topic)}"
        html.append(f'<div style="margin:1em 0 .3em">{heading}</div>')
        text.append(paper.authors)
        for kind, group in groupby(own, key=lambda finding: finding.kind):
            findings = list(group)
            html.append(
                '<div style="display:flex;flex-wrap:wrap;margin-bottom:6px">'
                f'<div style="flex:0 0 6.4em;font-size:.85em;line-height:30px">{kind}s</div>'
                '<div style="flex:1 1 20em;display:flex;flex-wrap:wrap;gap:3px">'
                f"{''.join(map(_tile, findings))}</div></div>"
            )
            text.append(f"  {kind}s: {in_words(tally([f.verdict for f in findings]))}")
            if inherited := sum(bool(finding.inherits) for finding in findings):
                text[-1] += f" (inherited {inherited})"
            if immaterial := sum(finding.immaterial for finding in findings):
                text[-1] += f" (immaterial {immaterial})"
    return Page(f'<div class="{PLAIN}">{"".join(html)}</div>', "\n".join(text))


def _tile(finding: Finding) -> str:
    pale = bool(finding.inherits) or finding.immaterial
    sign, verdict, role = marks(finding.verdict, bool(finding.inherits), finding.immaterial)
    source = f" from {' and '.join(finding.inherits)}" if finding.inherits else ""
    words = escape(f"{finding.label}, {finding.subject}: {verdict}{source}")
    strength, rgb = 14 if pale else 38, ",".join(map(str, bytes.fromhex(COLOURS[role][1:])))
    style = (
        "min-width:44px;box-sizing:border-box;padding:0 7px;line-height:30px;border-radius:4px;"
        "text-align:center;white-space:nowrap;text-decoration:none;color:inherit;font-size:14px;"
        # JupyterLab strips the second colour from a notebook that has not been run.
        f"background:rgba({rgb},{strength / 100});"
        f"background:color-mix(in srgb,{page_colour(role)} {strength}%,transparent)"
    )
    return (
        f'<a href="{link(finding)}" title="{words}" aria-label="{words}" style="{style}">'
        f"<b>{_number(finding.label)}</b> {sign}</a>"
    )


def _number(label: str) -> str:
    """Keep what tells a finding from others of its kind: "12", or "I_pp" with its subscript."""
    short = re.sub(r"^\S+ ((for|of|on) )?(the )?", "", label)
    return re.sub(r"_(\w+)", r"<sub>\1</sub>", escape(short))

"""The entries of a paper's record of checks."""

from collections.abc import Iterable, Mapping
from html import escape

from sspalt_lib.display.charts import show
from sspalt_lib.display.papers import equations
from sspalt_lib.display.papers.verdicts import PLAIN, badge_of, cells
from sspalt_lib.papers import Finding
from sspalt_lib.papers.judge.verdicts import Evidence, listed

_GROUNDS = {
    "computed": "exact calculation",
    "simulated": "simulation",
    "internal": "the paper's own numbers",
    "numerical": "a numerical check",
}


def entries(items: Iterable[Finding], names: Mapping[str, str] | None = None) -> None:
    """Show each finding in full, under a heading of its own to which a link can lead.

    Parameters
    ----------
    items
        Such as ``paper.findings("table")``.
    names
        The headings of tables' settings and columns, where their own names will not do.

    See Also
    --------
    findings : A short list, with links to these entries.

    Examples
    --------
    >>> entries([ss.papers.load("pandey")["Table 2"]])
    Table 2
    expected duration without acceleration: reproduces. All 10 cells agree.
    """
    for finding in items:
        # JupyterLab finds a heading in an output only if it is Markdown, or the notebook trusted.
        show(_Output(finding.label, "text/markdown", f"### {finding.label}"))
        words = f"{finding.subject}: {finding.verdict}. {finding.explanation}"
        show(_Output(words, "text/html", _entry(finding, names)))


class _Output:
    def __init__(self, text: str, kind: str, content: str) -> None:
        self.data = {"text/plain": text, kind: content}

    def __repr__(self) -> str:
        return self.data["text/plain"]

    def _repr_mimebundle_(self) -> tuple[dict[str, str], dict[str, str]]:
        return self.data, {}


def _entry(finding: Finding, names: Mapping[str, str] | None) -> str:
    found = finding.evidence
    title = f'<p class="{PLAIN}"><b>{escape(_capital(finding.subject))}</b></p>'
    if finding.kind == "equation":
        return title + equations.entry(found)
    grounds = listed([_GROUNDS[ground] for ground in dict.fromkeys(found.grounds)])
    basis = f" This rests on {grounds}." if grounds else ""
    body = f"<p>{badge_of(found)} {escape(found.explanation + basis)}</p>{_parts(found)}"
    table = cells(finding, names).html if finding.counts else ""
    return f'{title}<div class="{PLAIN}">{body}</div>{table}'


def _parts(found: Evidence) -> str:
    rows = "".join(
        f'<li style="margin-bottom:.3em">{badge_of(part)} <i>{escape(name)}:</i> '
        f"{escape(part.explanation)}</li>"
        for name, part in found.parts.items()
    )
    return f'<ul style="list-style:none;font-size:.92em;padding-left:1em">{rows}</ul>' * bool(rows)


def _capital(subject: str) -> str:
    """A subject may start with a parameter, whose case matters."""
    first = subject.split()[0]
    is_word = first.isascii() and (len(first) > 1 or first == "a")
    return subject[0].upper() + subject[1:] if is_word else subject

"""A document as HTML. Whatever came from the user's file is escaped."""

from collections.abc import Iterable
from html import escape
from importlib.metadata import version
from typing import TYPE_CHECKING

from sspalt_lib.reporting.document import Document, Table

if TYPE_CHECKING:
    from sspalt_lib.reporting.figures import Figure

_STYLE = """
.sspalt-report { --type: "DejaVu Sans", Verdana, sans-serif; color: var(--ink);
  background: var(--paper); max-width: 46rem; margin: auto; padding: 0.5rem 1rem;
  overflow-wrap: anywhere }
.sspalt-report h2 { border-bottom: 1px solid var(--faint); margin-top: 2rem; color: inherit }
.sspalt-report .sspalt-table { overflow-x: auto; margin: 1rem 0 }
.sspalt-report table { border-collapse: collapse; font-variant-numeric: tabular-nums;
  overflow-wrap: normal; color: inherit; margin: 0 }
.sspalt-report caption { caption-side: top; text-align: left; font-weight: bold; color: inherit }
.sspalt-report :is(th, td) { padding: 0.15rem 0 0.15rem min(1.4rem, 2.5vw); text-align: right;
  border-bottom: 1px solid var(--faint) }
.sspalt-report tr > :first-child { text-align: left; padding-left: 0 }
.sspalt-report tbody th { font-weight: normal }
.sspalt-report .sspalt-lead { font-weight: bold }
.sspalt-report .sspalt-warning { border-left: 4px solid var(--amber); padding: 0.5rem 0.8rem;
  background: color-mix(in srgb, var(--amber) 10%, var(--paper)) }
.sspalt-report figure { margin: 1.5rem 0; break-inside: avoid }
.sspalt-report .sspalt-figure { display: block; width: 100%; max-width: 600px; overflow: visible }
.sspalt-report .sspalt-figure text { white-space: pre }
.sspalt-report :is(figcaption, footer) { font-size: 0.9rem }
"""


def findings(document: Document) -> str:
    """Return the warnings and the numbers."""
    return "\n".join(
        [
            paragraphs([f"{document.model}. {document.counts}."], "lead"),
            paragraphs(filter(None, [document.no_estimate, *document.warnings]), "warning"),
            paragraphs([*document.stresses, *document.limits]),
            *map(_table, [*document.answers, *document.parameters]),
            paragraphs([*document.scores, *document.reading]),
        ]
    )


def plots(figures: Iterable["Figure"]) -> str:
    """Return the figures with their captions."""
    return "\n".join(
        f"<figure>{svg}<figcaption>{escape(caption)}</figcaption></figure>"
        if svg
        else paragraphs([caption], "warning")
        for caption, svg in figures
    )


def styled(content: str) -> str:
    """Wrap some of a report in its own look, for a page that has none."""
    from sspalt_lib.display.look import HUES

    hues = " ".join(f"--{name}: {light};" for name, (light, _) in HUES.items())
    # Names from a user's file stay text, even to MathJax.
    return (
        f'<div class="sspalt-report tex2jax_ignore mathjax_ignore">'
        f"<style>.sspalt-report {{ {hues} }}{_STYLE}</style>\n{content}\n</div>"
    )


def whole_page(name: str | None, document: Document, figures: list["Figure"], data: Table) -> str:
    """Return one file that needs nothing else."""
    title = escape("Life test report" + (f": {name}" if name else ""))
    body = [
        f"<h1>{title}</h1>",
        findings(document),
        f"<h2>Plots</h2>\n{plots(figures)}" if figures else "",
        f"<h2>The data as read</h2>\n{_table(data)}",
        f"<footer>Written by sspalt {escape(version('sspalt-lib'))}.</footer>",
    ]
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta http-equiv="Content-Security-Policy" '
        "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{title}</title></head>\n"
        '<body style="font: 16px/1.5 system-ui, sans-serif; background: #fff"><main>\n'
        + styled("\n".join(body))
        + "\n</main></body></html>\n"
    )


def paragraphs(lines: Iterable[str], kind: str = "text") -> str:
    """Return a paragraph for each line."""
    return "\n".join(f'<p class="sspalt-{kind}">{escape(line)}</p>' for line in lines)


def _table(table: Table) -> str:
    caption, cells = table
    corner = cells.index.name
    head = f'<th scope="col">{corner}</th>' if corner else "<td></td>"
    head += "".join(f'<th scope="col">{escape(str(name))}</th>' for name in cells.columns)
    rows = "\n".join(
        f'<tr><th scope="row">{escape(str(name))}</th>'
        + "".join(f"<td>{escape(str(cell))}</td>" for cell in row)
        + "</tr>"
        for name, *row in cells.itertuples(name=None)
    )
    return (
        f'<div class="sspalt-table" tabindex="0"><table><caption>{escape(caption)}</caption>'
        f"<thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table></div>"
    )

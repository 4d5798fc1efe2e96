"""Write the decks into the site, as pages for reveal.js that need no network."""

import posixpath
import re
import shutil
from functools import cache
from html import escape
from importlib.util import find_spec
from pathlib import Path
from string import Template

import nbformat
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer
from sphinx.application import Sphinx

from tools.notebooks import ROOT
from tools.site.execution import insert_outputs
from tools.slides.deck import FOLDER, Deck, Slide, read

STATIC = Path(__file__).with_name("static")
_REVEAL_FILES = ("LICENSE", "dist/reveal.css", "dist/reveal.js", "plugin/notes/notes.js")
PAGE = "book/reference/slides"
_LINK = re.compile(r"\[([^]]+)\]\((?:[\w./-]+\.(?:ipynb|md)|(?=#))[^)]*\)")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("build-finished", write)
    return {"parallel_read_safe": True}


def write(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html" or PAGE not in app.env.found_docs:
        return
    # A paper's chapter sorts after the record of its checks, and so takes their common name.
    notebooks = (page for page in app.env.found_docs if Path(app.srcdir, f"{page}.ipynb").exists())
    pages = {posixpath.basename(page): page for page in sorted(notebooks)}

    @cache
    def chapter_named(name: str) -> NotebookNode:
        notebook = nbformat.read(app.env.doc2path(pages[name]), as_version=4)
        insert_outputs(app, pages[name], notebook)
        return notebook

    texts = {name: (FOLDER / f"{name}.md").read_text("utf-8") for name in deck_names()}
    decks = {name: read(text, chapter_named) for name, text in texts.items()}
    write_decks(decks, pages, Path(app.outdir, "slides"))


def deck_names() -> list[str]:
    """The decks, in the order in which the book's page lists them."""
    return re.findall(r"slides/([\w-]+)\.html", (ROOT / f"{PAGE}.md").read_text("utf-8"))


def write_decks(decks: dict[str, Deck], pages: dict[str, str], folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(STATIC, folder / "static", ignore=shutil.ignore_patterns("*.html"))
    package = find_spec("sphinx_revealjs")
    assert package and package.origin, "sphinx-revealjs is not installed"
    (folder / "static/revealjs").mkdir()
    for name in _REVEAL_FILES:
        source = Path(package.origin).parent / "_static/revealjs" / name
        shutil.copy(source, folder / "static/revealjs")

    def fill(name: str, template: str, **values: str) -> None:
        page = Template((STATIC / template).read_text("utf-8")).substitute(values)
        (folder / name).write_text(page, "utf-8")

    links = ""
    for name, deck in decks.items():
        title = escape(deck.slides[0].title)
        slides = (_section(slide, pages.get(name, "book/intro")) for slide in deck.slides)
        fill(f"{name}.html", "deck.html", title=title, slides="\n".join(slides))
        links += f'<li><a href="{name}.html">{title}</a> ({len(deck.slides)} slides)</li>\n'
    fill("index.html", "index.html", decks=links, guide=f"../{PAGE}.html")


def _section(slide: Slide, chapter: str) -> str:
    heading = "h1" if slide.kind == "opening" else "h2"
    words = _html(slide.before)
    if slide.kind == "opening":
        words += (
            f'<p class="keys">From <a href="../{chapter}.html">Step-Stress Life Testing</a>. '
            "Arrow keys: move. S: speaker's notes. F: full screen. Esc: all the slides.</p>"
        )
    return (
        f'<section class="slide-{slide.kind}">'
        f"<{heading}>{_markdown().renderInline(slide.title)}</{heading}>"
        f'<div class="body"><div class="words">{words}</div>{slide.shown}{_html(slide.after)}</div>'
        f'<aside class="notes">{_html(slide.notes)}</aside></section>'
    )


def _html(text: str) -> str:
    # A chapter's question may link to its neighbours, which a slide has no use for.
    return _markdown().render(_LINK.sub(r"\1", text))


@cache
def _markdown() -> MarkdownIt:
    def mathematics(latex: str, options: dict[str, bool]) -> str:
        return (r"\[{}\]" if options["display_mode"] else r"\({}\)").format(escape(latex))

    def coloured(code: str, *_: str) -> str:
        style = HtmlFormatter(nowrap=True, noclasses=True, style="a11y-high-contrast-light")
        return highlight(code, PythonLexer(), style)

    parser = MarkdownIt("commonmark", {"highlight": coloured, "typographer": True})
    return parser.enable(["table", "smartquotes"]).use(dollarmath_plugin, renderer=mathematics)

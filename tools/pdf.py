"""Print the built site as one PDF: ``python -m tools.pdf``."""

import posixpath
from html import escape
from pathlib import Path
from urllib.parse import urlsplit

import yaml
from bs4 import BeautifulSoup, Tag

from tools.browser import chromium, load, unfold
from tools.notebooks import ROOT, SITE

STYLE = """
html { font-size: 12.5px; } body { display: block; }
article { break-before: page; overflow-x: clip; }
.cover h1 { margin: 30mm 0 12mm; font-size: 3rem; } .cover h2 { font-size: 1.2rem; }
.bd-article pre { font-size: 0.82rem; overflow-wrap: anywhere; }
a::after { content: none !important; }
.bd-article details { break-inside: auto; }
.bd-article :is(div, pre) { overflow: visible !important; }
"""
FOOTER = (
    '<p style="width:100%;text-align:center;font-size:8pt"><span class="pageNumber"></span></p>'
)
TEXT_WIDTH = 658  # pixels between the margins of an A4 page

# On the site wide things scroll; on paper they must shrink. All are measured before any is changed.
SHRINK = """selector => [...document.querySelectorAll(selector)].map(item => {
    const left = item.parentElement.closest('div, p, li').getBoundingClientRect().left;
    return [item, (document.body.clientWidth - 16 - left) / item.getBoundingClientRect().width];
}).forEach(([item, room]) => { if (room < 1) item.style.zoom = room; })"""

FOLD_LONG_TABLES = """() => [...document.querySelectorAll('details:not(.solution):has(table)')]
    .filter(fold => fold.offsetHeight > 2 * innerHeight).forEach(fold => {
        fold.open = false;
        fold.querySelector('summary').append(' (too long to print: open it on the site)');
    })"""


def print_book(site: Path, toc: Path, target: Path) -> None:
    whole = site / "whole-book.html"
    whole.write_text(one_page(site, toc), "utf-8")
    with chromium() as browser:
        page = browser.new_page(viewport={"width": TEXT_WIDTH, "height": 900}, offline=True)
        page.emulate_media(media="print")
        load(page, whole)
        whole.unlink()
        unfold(page, "details:not(.hide)")
        for selector in ("mjx-math", "table"):
            page.evaluate(SHRINK, selector)
        page.evaluate(FOLD_LONG_TABLES)
        page.pdf(
            path=target,
            format="A4",
            margin=dict.fromkeys(("top", "right", "bottom", "left"), "18mm"),  # type: ignore[arg-type]
            print_background=True,
            display_header_footer=True,
            header_template="<p></p>",
            footer_template=FOOTER,
            outline=True,
            tagged=True,
        )


def one_page(site: Path, toc_file: Path) -> str:
    """Join the pages of the site, after a list of contents."""
    toc = yaml.safe_load(toc_file.read_text("utf-8"))

    def read(name: str) -> BeautifulSoup:
        return BeautifulSoup((site / f"{name}.html").read_text("utf-8"), "html.parser")

    front = read(toc["root"])
    sheets = "".join(
        f'<link rel="stylesheet" href="{_from_root(toc["root"], str(link["href"]))}">'
        for link in front.select("link[rel=stylesheet]")
    )
    title = escape(front.select(".navbar-brand .title")[0].get_text())
    contents, articles = "", [_article(front, toc["root"])]
    for part in toc.get("parts", []):
        contents += f"<h2>{escape(part['caption'])}</h2>"
        for chapter in part["chapters"]:
            names = [page["file"] for page in (chapter, *chapter.get("sections", []))]
            first, *sections = (_article(read(name), name) for name in names)
            articles += [first, *sections]
            contents += f'<a href="#{names[0]}">{escape(first.select("h1")[0].get_text())}</a><br>'
    return (
        f'<!DOCTYPE html><html lang="en-GB" data-theme="light"><meta charset="utf-8">'
        f"<title>{title}</title>{sheets}"
        f"<style>{STYLE}</style>"
        '<script>MathJax = {options: {processHtmlClass: "math|output_area"}}</script>'
        f'<script src="_static/mathjax/tex-chtml-full.js"></script>'
        f'<body><div class="bd-article cover"><h1>{title}</h1>{contents}</div>'
        f"{''.join(map(str, articles))}</body></html>"
    )


def _article(page: BeautifulSoup, name: str) -> Tag:
    """Take a page's text, with its anchors and links renamed for life among the others."""
    article = page.select("article.bd-article")[0]
    for extra in article.select(".headerlink, .sspalt-run, .sspalt-fit, .toctree-wrapper, script"):
        extra.decompose()
    for anchor in article.select("[id]:not(pattern)"):
        anchor["id"] = f"{name}-{anchor['id']}"
    article["id"] = name
    for link in article.select("a[href]"):
        address = urlsplit(str(link["href"]))
        if not address.scheme:
            target = _from_root(name, address.path).removesuffix(".html") if address.path else name
            link["href"] = f"#{target}-{address.fragment}" if address.fragment else f"#{target}"
    for image in article.select("img[src]"):
        image["src"] = _from_root(name, str(image["src"]))
    return article


def _from_root(page: str, link: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(page), link))


if __name__ == "__main__":
    print_book(SITE, ROOT / "_toc.yml", ROOT / "_build/book.pdf")
    print(f"Open {ROOT / '_build/book.pdf'}")

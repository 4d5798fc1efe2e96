"""Turn a page as JupyterLab shows it into the page that the site shows."""

import re
from html import escape
from itertools import groupby
from urllib.parse import unquote

import nbformat
from myst_parser.mdit_to_docutils.base import default_slugify
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell
from sphinx.application import Sphinx

from tools.lite.fit import form
from tools.notebooks import tags
from tools.site import api, search
from tools.site.buttons import run_button
from tools.site.execution import insert_outputs

_HEADING = re.compile(r"#{2,4} (.+)")
_LINK_TO_HEADING = re.compile(r"\]\(([\w./-]*)#([^)\s]+)\)")


def prepare(app: Sphinx, docname: str, source: list[str]) -> None:
    if not str(app.env.doc2path(docname)).endswith(".ipynb"):
        source[0] = site_anchors(source[0]) + api.generated(docname)
        if docname == search.GLOSSARY:
            source[0] = search.with_anchors(source[0])
        if docname == form.PAGE:
            app.env.note_dependency(str(form.TEMPLATE))
            source[0] = source[0].replace(form.PLACE, form.html())
        return
    notebook = nbformat.reads(source[0], as_version=4)
    insert_outputs(app, docname, notebook)
    notebook.cells = fold_solutions([cell for cell in notebook.cells if "check" not in tags(cell)])
    notebook.cells = [piece for cell in notebook.cells for piece in split_at_headings(cell)]
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = site_anchors(cell.source)
    title = notebook.cells[0]
    heading, _, rest = title.source.partition("\n")
    title.source = f"{heading}\n\n{run_button(docname)}\n{rest}"
    source[0] = nbformat.writes(notebook)


def site_anchors(text: str) -> str:
    """Rewrite JupyterLab's ``#Name-of-heading`` in links as the site's ``#name-of-heading``."""
    text = api.with_pages(text)
    return _LINK_TO_HEADING.sub(lambda m: f"]({m[1]}#{default_slugify(unquote(m[2]))})", text)


def split_at_headings(cell: NotebookNode) -> list[NotebookNode]:
    """Make each heading that a cell displays a heading of the page, so that links can find it."""
    if cell.cell_type != "code":
        return [cell]
    pieces, outputs, cell.outputs = [cell], cell.outputs, []
    for output in outputs:
        if heading := _HEADING.fullmatch(output.get("data", {}).get("text/markdown", "")):
            # The site's own ids drop Greek letters and case, so it gets JupyterLab's id as well.
            target = f'<div id="{escape(heading[1].replace(" ", "-"))}"></div>'
            pieces.append(new_markdown_cell(f"{target}\n\n{heading[0]}"))
            # MyST-NB drops a cell that has no source, outputs and all.
            pieces.append(new_code_cell("...", metadata={"tags": ["remove-input"]}))
        else:
            pieces[-1].outputs.append(output)
    return pieces


def fold_solutions(cells: list[NotebookNode]) -> list[NotebookNode]:
    """Put each run of solution cells into one fold."""
    folded = []
    for is_solution, group in groupby(cells, key=lambda cell: "solution" in tags(cell)):
        run = list(group)
        if is_solution:
            run[0].source = run[0].source.removeprefix("**Solution**").lstrip()
            opening = new_markdown_cell('<details class="solution"><summary>Solution</summary>')
            run = [opening, *run, new_markdown_cell("</details>")]
        folded += run
    return folded

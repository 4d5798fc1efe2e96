"""The site's build: the buttons, and what is run again after a change."""

from types import SimpleNamespace

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_output

from tests import small_book
from tools.site import execution, pages

ADDRESS = "https://github.com/OWNER/NAME"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("book")
    small_book.write(folder)
    assert "running book/ramp" in small_book.build(folder, ADDRESS)
    return folder


def test_one_address_turns_on_every_button(folder):
    page = (folder / "_build/html/book/ramp.html").read_text("utf-8")
    assert f"{ADDRESS}/blob/main/book/ramp.ipynb" in page
    assert "mybinder.org/v2/gh/OWNER/NAME/main?urlpath=lab/tree/book/ramp.ipynb" in page
    assert "google.com/github/OWNER/NAME/blob/colab/book/ramp.ipynb" in page


def test_the_notebook_for_colab_installs_the_library(folder):
    notebook = nbformat.read(folder / "_build/html/_sources/book/ramp.ipynb", as_version=4)
    nbformat.validate(notebook)
    assert f'"sspalt-lib[notebooks] @ git+{ADDRESS}@main"' in notebook.cells[0].source
    assert f"({ADDRESS}/blob/main/book/other.md)" in notebook.cells[1].source
    assert "floor = 5" in str(notebook) and "behind the scenes" not in str(notebook)


@pytest.mark.parametrize(
    ("old", "new", "shown", "runs"),
    [
        ("Multiply.", "Take the product.", "Take the product.", False),
        ("6 * 7", "61 * 71", "4331", True),
    ],
)
def test_only_a_change_of_code_runs_a_chapter_again(folder, old, new, shown, runs):
    path = folder / "book/ramp.ipynb"
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
    assert ("running book/ramp" in small_book.build(folder, ADDRESS)) == runs
    assert shown in (folder / "_build/html/book/ramp.html").read_text("utf-8")


def test_a_change_to_the_library_or_its_data_outdates_every_page(tmp_path, monkeypatch):
    monkeypatch.setattr(execution, "ROOT", tmp_path)
    monkeypatch.setattr(execution, "library_digest", execution.library_digest.__wrapped__)
    (tmp_path / "sspalt_lib").mkdir()
    env = SimpleNamespace(found_docs={"a", "b"})
    for name in ("fit.py", "lives.csv"):
        (tmp_path / "sspalt_lib" / name).write_text("1")
        assert execution.outdated(None, env) == ["a", "b"]
        assert execution.outdated(None, env) == []


def test_a_heading_that_a_cell_displays_becomes_a_heading_of_the_page():
    shown = [{"text/plain": "before"}, {"text/markdown": "### Equation for θβ"}, {"text/html": "x"}]
    cell = new_code_cell("show()", outputs=[new_output("display_data", data) for data in shown])
    first, heading, rest = pages.split_at_headings(cell)
    assert (first.source, [output.data for output in first.outputs]) == ("show()", shown[:1])
    assert heading.source == '<div id="Equation-for-θβ"></div>\n\n### Equation for θβ'
    assert rest.source and [output.data for output in rest.outputs] == shown[2:]

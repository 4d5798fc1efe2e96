"""Nothing that a reader writes in the browser is lost. None of this needs Python there."""

import json

import nbformat
import pytest
from playwright.sync_api import expect

from tests.browser.notebook import (
    await_stored,
    downloaded,
    drop,
    expect_notice,
    listed,
    open_files,
    press,
    stored,
    type_into_first_cell,
    upload,
)
from tests.browser.served import PATIENCE, PREFIX, open_notebook, reader, wait_until
from tools.lite.chapters import edition

pytestmark = pytest.mark.every_browser

NAME = "foundations/censoring.ipynb"
MINE = "foundations/censoring-mine-1.ipynb"
# How the first release stored a notebook, written here without Jupyter's help.
STORE_AS_RELEASED = """([database, path, content]) => new Promise(done => {
    const opening = indexedDB.open(database, 2);
    opening.onupgradeneeded = () => opening.result.createObjectStore('files');
    opening.onsuccess = () => {
        const when = '2026-12-01T10:00:00.000Z';
        const file = {name: path.split('/').pop(), path, created: when, last_modified: when,
            format: 'json', mimetype: 'application/json', type: 'notebook', writable: true,
            content};
        opening.result.transaction('files', 'readwrite').objectStore('files').put(file, path)
            .onsuccess = () => done(opening.result.close());
    };
})"""


def shipped(site):
    """The chapter as far as its first figure, which opens far sooner than the whole."""
    notebook = json.loads((site.folder / "lite/files" / NAME).read_text("utf-8"))
    last = next(i for i, cell in enumerate(notebook["cells"]) if "image/png" in json.dumps(cell))
    del notebook["cells"][last + 1 :]
    notebook["metadata"]["sspalt"]["edition"] = edition(notebook)
    return notebook


@pytest.fixture(autouse=True)
def _short_chapter(site):
    site.instead[f"lite/files/{NAME}"] = json.dumps(shipped(site))


def publish(site, title):
    notebook = shipped(site)
    notebook["cells"][0]["source"] = f"# {title}"
    notebook["metadata"]["sspalt"]["edition"] = edition(notebook)
    site.instead[f"lite/files/{NAME}"] = json.dumps(notebook)


def opened(page, site):
    open_notebook(page, site, NAME)
    wait_until(page, "failed")
    return page


def test_a_readers_edit_outlives_a_reload_and_a_new_edition(browser, site):
    with reader(browser, site, pyodide=False) as (page, refused):
        page.add_init_script("StorageManager.prototype.persist = async () => window.asked = true")
        page.goto(f"{site.address}book/foundations/censoring.html", wait_until="networkidle")
        assert refused == []
        page.get_by_role("link", name="Run this chapter").click()
        assert "Pyodide cannot be reached" in wait_until(page, "failed")
        assert {address.rpartition("/")[2] for address in refused} == {"pyodide.mjs"}

        page.evaluate("jupyterapp.shell.currentWidget.context.save()")
        publish(site, "Taken without asking")
        page.reload()
        expect(page.locator(".jp-Notebook h1")).to_contain_text("without asking", timeout=PATIENCE)
        await_stored(page, NAME, "without asking")
        assert not page.evaluate("window.asked")

        type_into_first_cell(page, "# my_own_words ")
        await_stored(page, NAME, "my_own_words")
        expect_notice(page, "Download a copy")
        assert page.evaluate("window.asked")

        publish(site, "A newer title")
        page.reload()
        expect_notice(page, "newer edition")
        text = downloaded(page)
        nbformat.validate(json.loads(text))
        assert "my_own_words" in text

        press(page, "Start afresh")
        expect(page.locator(".jp-Notebook h1")).to_contain_text("A newer title", timeout=PATIENCE)
        expect_notice(page, "censoring-mine-1.ipynb")
        assert "my_own_words" not in stored(page, NAME)
        assert "my_own_words" in stored(page, MINE)
        assert site.missing == []


def test_a_notebook_stored_by_the_first_release_opens(browser, site):
    notebook = shipped(site)
    notebook["cells"][0]["source"] = "# Written last term"
    notebook["metadata"]["sspalt"]["edition"] = "an earlier one"
    with reader(browser, site, pyodide=False) as (page, _):
        page.goto(f"{site.address}lite/python.json")
        page.evaluate(STORE_AS_RELEASED, [f"JupyterLite Storage - {PREFIX}lite/", NAME, notebook])
        expect_notice(opened(page, site), "newer edition")
        expect(page.locator(".jp-Notebook h1")).to_contain_text("last term", timeout=PATIENCE)


def test_two_tabs_keep_both_versions(browser, site):
    with reader(browser, site, pyodide=False) as (first, _):
        opened(first, site)
        second = opened(first.context.new_page(), site)
        type_into_first_cell(first, "# from the first ")
        await_stored(first, NAME, "from the first")
        # A tab that only looks on does not save its old text over the new.
        second.evaluate("jupyterapp.shell.currentWidget.context.save()")
        assert "from the first" in stored(second, NAME)

        type_into_first_cell(second, "# from the second tab with many spaces ")
        expect_notice(second, "Both versions are kept")
        await_stored(second, MINE, "from the second tab with many spaces")
        type_into_first_cell(first, "# again ")
        await_stored(first, NAME, "# again # from the first")
        assert "second tab" not in stored(first, NAME)
        assert stored(first, MINE.replace("1", "2")) == "null"
        second.reload()
        editor = second.locator(".jp-CodeCell .cm-content").first
        expect(editor).to_contain_text("second tab", timeout=PATIENCE)


def test_files_opens_beside_the_chapter_and_stays_where_it_is_put(browser, site, tmp_path):
    (tmp_path / "mine.csv").write_text("time\n1\n")
    with reader(browser, site, pyodide=False) as (page, _):
        files = open_files(opened(page, site))
        listed(files, "censoring.ipynb").wait_for()
        upload(files, tmp_path / "mine.csv")
        assert stored(page, "foundations/mine.csv") != "null"

        files.goto(f"{site.address}lite/tree/")
        listed(files, "papers").wait_for()
        files.wait_for_timeout(2000)
        listed(files, "papers").dblclick(timeout=1000)
        listed(files, "lone.ipynb").wait_for()
        files.reload()
        listed(files, "lone.ipynb").wait_for()
        assert site.missing == []


def test_a_dropped_file_replaces_none(browser, site):
    with reader(browser, site, pyodide=False) as (page, _):
        drop(opened(page, site), "mine.csv", "one")
        drop(page, "mine.csv", "two")
        expect_notice(page, "mine-old-1.csv")
        assert '"b25l"' in stored(page, "foundations/mine-old-1.csv")  # "one", in base 64
        assert '"dHdv"' in stored(page, "foundations/mine.csv")


def test_running_without_python_wipes_nothing(browser, site):
    figures = json.dumps(shipped(site)).count("image/png")
    with reader(browser, site, pyodide=False) as (page, _):
        press(opened(page, site), "Run all")
        expect_notice(page, "Nothing can be run")
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.get_by_role("menuitem", name="Run All Cells", exact=True).click()
        await_stored(page, NAME, '"format": "json"')
        page.wait_for_timeout(1500)
        shown = "[...jupyterapp.shell.currentWidget.model.cells].map(cell => cell.toJSON())"
        for notebook in (stored(page, NAME), downloaded(page), json.dumps(page.evaluate(shown))):
            assert notebook.count("image/png") == figures > 0

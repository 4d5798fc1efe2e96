"""What a reader does to a notebook in the browser, and what the browser then holds."""

import json
from pathlib import Path

from nbformat.v4 import new_code_cell, new_notebook
from playwright.sync_api import expect

from tests.browser.served import PATIENCE
from tools.notebooks import KERNEL

_GET = "path => jupyterapp.serviceManager.contents.get(path, {content: true}).catch(() => null)"
_DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name, {type: 'text/csv'}));
    for (const kind of ['dragover', 'drop']) document.querySelector('.jp-Cell')
        .dispatchEvent(new DragEvent(kind, {dataTransfer, bubbles: true, cancelable: true}));
}"""


def put_cells(site, name, *sources):
    """Serve these cells in place of a chapter, as an installed Jupyter would save them."""
    notebook = new_notebook(cells=[*map(new_code_cell, sources)], metadata={"kernelspec": KERNEL})
    site.instead[f"lite/files/{name}"] = json.dumps(notebook)


def stored(page, path):
    return json.dumps(page.evaluate(_GET, path))


def await_stored(page, path, words):
    for _ in range(PATIENCE // 100):
        if words in stored(page, path):
            return
        page.wait_for_timeout(100)
    raise AssertionError(f"{path} never held {words!r}")


def type_into_first_cell(page, words):
    page.locator(".jp-CodeCell .cm-content").first.click()
    page.keyboard.press("Control+Home")
    page.keyboard.type(words, delay=60)


def press(page, words):
    page.locator(".sspalt-bar").get_by_role("button", name=words, exact=True).click()


def expect_notice(page, words):
    expect(page.locator(".sspalt-notice")).to_contain_text(words, timeout=PATIENCE)


def downloaded(page, words="Download"):
    with page.expect_download() as download:
        press(page, words)
    return Path(download.value.path()).read_text("utf-8")


def drop(page, name, text):
    page.evaluate(_DROP, [name, text])
    expect_notice(page, name)


def open_files(page):
    with page.expect_popup() as opened:
        page.get_by_role("link", name="Files", exact=True).click()
    return opened.value


def listed(files, name):
    return files.locator(".jp-DirListing-item", has_text=name)


def upload(files, path):
    with files.expect_file_chooser() as chooser:
        files.get_by_role("button", name="Upload").click()
    chooser.value.set_files(path)
    listed(files, path.name).wait_for()

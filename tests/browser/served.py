"""The site as GitHub Pages serves it: under a sub-path, with no folder listings."""

import json
import os
import re
import threading
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.server import ThreadingHTTPServer
from pathlib import Path

from tools.serve import PagesHandler

PREFIX = "/some-repository/"
PYODIDE = "pyodide-for-the-tests/"
ANY_ORIGIN = {"Access-Control-Allow-Origin": "*"}
PATIENCE = 120_000  # milliseconds


@dataclass
class Served:
    """A site being served. A file's path in `instead` maps to the text that is served for it."""

    folder: Path
    address: str = ""
    instead: dict = field(default_factory=dict)
    missing: list = field(default_factory=list)


@contextmanager
def serve(folder):
    site = Served(folder)

    class Handler(PagesHandler):
        def translate_path(self, path):
            self.directory = folder
            inside = path.removeprefix(PREFIX) if path.startswith(PREFIX) else "outside-the-site"
            if inside.startswith(PYODIDE):
                self.directory, inside = os.environ["SSPALT_PYODIDE"], inside.removeprefix(PYODIDE)
            return super().translate_path(f"/{inside}")

        def end_headers(self):
            if PYODIDE in self.path:
                self.send_header(*next(iter(ANY_ORIGIN.items())))
            super().end_headers()

        def do_GET(self):
            text = site.instead.get(self.path.removeprefix(PREFIX))
            if text is None:
                return super().do_GET()
            self.send_response(200)
            self.end_headers()
            self.wfile.write(text.encode())

        def log_request(self, code="-", size="-"):
            if code == 404:
                site.missing.append(self.path)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        site.address = f"http://127.0.0.1:{server.server_port}{PREFIX}"
        try:
            yield site
        finally:
            server.shutdown()


@contextmanager
def reader(browser, site, pyodide=True):
    """Yield a new reader's page, and the outside requests that were refused.

    Pyodide comes from its makers, or from the folder that SSPALT_PYODIDE names.
    """
    makers = json.loads((site.folder / "lite/python.json").read_text())["pyodide"]
    folder, refused = os.environ.get("SSPALT_PYODIDE"), []

    def answer(route):
        address = route.request.url
        if address.endswith("/favicon.ico"):  # the browser's own request, to the top of the host
            route.abort()
        elif not (pyodide and address.startswith(makers)):
            refused.append(address)
            route.abort()
        elif not folder:
            route.continue_()
        else:
            # Playwright is slow to hand over a large file itself.
            local = f"{site.address}{PYODIDE}{address.removeprefix(makers)}"
            route.fulfill(status=307, headers={"Location": local, **ANY_ORIGIN})

    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
        context.set_default_timeout(PATIENCE)
        context.route(re.compile(f"^(?!{re.escape(site.address)})"), answer)
        yield context.new_page(), refused


def open_notebook(page, site, name):
    page.goto(f"{site.address}lite/notebooks/index.html?path={name}")


def wait_until(page, state):
    """Wait for the bar to reach `state`, and return its words. Python's failure ends the wait."""
    bar = page.locator(f".sspalt-state:is([data-state={state}], [data-state=failed])")
    words = bar.get_by_role("status").inner_text()
    assert bar.get_attribute("data-state") == state, words
    return words

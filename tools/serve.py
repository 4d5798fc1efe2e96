"""Serve the built site on this machine as GitHub Pages would: ``python -m tools.serve``."""

import contextlib
from functools import partial
from http import HTTPStatus
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

PORT = 8000


class PagesHandler(SimpleHTTPRequestHandler):
    # Windows takes these from its registry, where scripts are often plain text.
    extensions_map = {  # noqa: RUF012
        ".css": "text/css",
        ".html": "text/html",
        ".js": "text/javascript",
        ".json": "application/json",
        ".mjs": "text/javascript",
        ".svg": "image/svg+xml",
        ".wasm": "application/wasm",
    }

    def list_directory(self, path: object) -> None:
        self.send_error(HTTPStatus.NOT_FOUND)


if __name__ == "__main__":
    handler = partial(PagesHandler, directory=Path(__file__).parents[1] / "_build/html")
    # The browser keeps a reader's notebooks by the address, so the port must not change.
    with ThreadingHTTPServer(("127.0.0.1", PORT), handler) as server:
        print(f"Open http://127.0.0.1:{PORT}/ to read and run the book. Ctrl-C stops the server.")
        with contextlib.suppress(KeyboardInterrupt):
            server.serve_forever()

import os
from contextlib import ExitStack

import pytest
from playwright.sync_api import Error

from tests.browser.served import serve
from tools.browser import chromium, other_browser
from tools.notebooks import SITE

# These need Pyodide, and `make test-lite` asks for them by name.
collect_ignore = ["lite"]


@pytest.fixture(scope="module")
def browser():
    name = os.environ.get("SSPALT_BROWSER") or "chromium"
    with ExitStack() as stack:
        try:
            launched = stack.enter_context(
                chromium() if name == "chromium" else other_browser(name)
            )
        except Error as error:
            if "Executable doesn't exist" not in error.message:
                raise
            pytest.skip(f"NO {name.upper()}: install it, or run `playwright install {name}`")
        yield launched


@pytest.fixture
def site():
    if not SITE.exists():
        pytest.skip("THE SITE IS NOT BUILT: run `make book`")
    with serve(SITE) as served:
        yield served

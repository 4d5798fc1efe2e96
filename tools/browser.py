"""Open built pages in a browser, from disk and with the network off."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright


@contextmanager
def other_browser(name: str) -> Iterator[Browser]:
    """Playwright's own "firefox" or "webkit"."""
    with sync_playwright() as playwright, playwright[name].launch() as browser:
        yield browser


@contextmanager
def chromium() -> Iterator[Browser]:
    """The Chromium on PATH, or else Playwright's own."""
    found = shutil.which("chromium") or shutil.which("chromium-browser")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=found)
        try:
            yield browser
        finally:
            browser.close()


def load(page: Page, path: Path) -> None:
    """Open `path`, and wait until its formulas are set."""
    page.goto(path.resolve().as_uri(), timeout=300_000)
    page.evaluate("async () => { await window.MathJax?.startup?.promise; }")
    page.evaluate("async () => { await document.fonts.ready; }")


def unfold(page: Page, folds: str = "article details") -> None:
    page.evaluate("s => document.querySelectorAll(s).forEach(d => d.open = true)", folds)
    settle(page)


def settle(page: Page) -> None:
    """Wait until the page has been laid out again."""
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")

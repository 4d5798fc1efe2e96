"""What can be checked of the chapters in the browser when Pyodide is out of reach."""

import json

from playwright.sync_api import expect

from tests.browser.notebook import expect_notice
from tests.browser.served import PATIENCE, open_notebook, reader, wait_until
from tools.notebooks import KERNEL

NAME = "foundations/censoring.ipynb"


def test_links_lead_to_the_site_and_to_other_chapters(browser, site):
    notebook = json.loads((site.folder / "lite/files" / NAME).read_text("utf-8"))
    notebook["cells"][0]["source"] = (
        "[terms](../reference/glossary.md#hazard), [on](lifetimes.ipynb#Exercises)"
    )
    notebook["metadata"]["kernelspec"] = KERNEL  # as if uploaded: it must start without a question
    site.instead[f"lite/files/{NAME}"] = json.dumps(notebook)
    with reader(browser, site, pyodide=False) as (page, _):
        open_notebook(page, site, NAME)
        wait_until(page, "failed")
        for words, target in [
            ("terms", "reference/glossary.html#hazard"),
            ("Back to the book", "foundations/censoring.html"),
        ]:
            expect(page.get_by_role("link", name=words, exact=True)).to_have_attribute(
                "href", f"{site.address}book/{target}", timeout=PATIENCE
            )
        with page.expect_popup() as other:
            page.get_by_role("link", name="on", exact=True).click()
        heading = other.value.locator(".jp-Notebook h2", has_text="Exercises")
        expect(heading).to_be_in_viewport(timeout=PATIENCE)


def test_a_host_that_hangs_is_named(browser, site):
    with reader(browser, site, pyodide=False) as (page, _):
        page.context.route("**/pyodide.mjs", lambda route: None)
        page.clock.install()
        open_notebook(page, site, NAME)
        expect(page.get_by_role("status").filter(has_text="55 MB")).to_be_visible(timeout=PATIENCE)
        page.clock.fast_forward("01:00")
        expect_notice(page, "firewall")


def test_from_disk_the_button_says_what_to_do(browser, site):
    with browser.new_page(offline=True) as page:
        page.goto((site.folder / "book/intro.html").as_uri())
        page.get_by_role("link", name="Run this chapter").click()
        expect(page.locator("main")).to_contain_text("make serve", timeout=PATIENCE)


def test_the_form_asks_for_python_only_when_used_and_says_if_there_is_none(browser, site):
    with reader(browser, site, pyodide=False) as (page, refused):
        page.goto(f"{site.address}book/practice/fit-your-data.html", wait_until="networkidle")
        assert refused == []
        expect(page.get_by_label("Unit of the temperatures")).to_be_hidden()
        page.get_by_label("Or try an example").select_option("solar_lighting")
        expect(page.get_by_label("Unit of the temperatures")).to_have_value("K")
        expect(page.locator(".sspalt-result")).to_contain_text("35 units")
        page.get_by_role("button", name="Fit", exact=True).click()
        expect(page.locator(".sspalt-error").first).to_contain_text(
            "cannot be reached", timeout=PATIENCE
        )

"""What a reader may go on to do with the browser's Python."""

import pytest
from playwright.sync_api import expect

from tests.browser.notebook import (
    downloaded,
    drop,
    expect_notice,
    open_files,
    press,
    put_cells,
    upload,
)
from tests.browser.served import PATIENCE, open_notebook, reader, wait_until

pytestmark = pytest.mark.every_browser

NAME = "papers/lone.ipynb"
CODE = """
import time
import pandas as pd
import sspalt_lib as ss
from sspalt_lib.core.progress import progress

pd.read_csv("mine.csv").to_excel("mine.xlsx", index=False)
print("scale", round(ss.fit(ss.Exponential(), ss.read_data("mine.xlsx")).params["scale"], 3))
few, many = (ss.LifeData([1, 2], [1, 0], [n, n]) for n in (2, 10**5))
print("counts", few.time.repeat(few.count).sum(), many.count.prod())
test = ss.Exponential(), {"scale": 1}, ss.Complete(9), 50
one, many = (ss.monte_carlo(*test, seed=1, n_jobs=n).summary() for n in (1, 4))
print("same", one.equals(many))
for _ in progress(range(50), 50, "Waiting"):
    time.sleep(0.1)
"""


def test_an_uploaded_file_workers_progress_and_a_restart(browser, site, tmp_path):
    put_cells(site, NAME, CODE)
    (tmp_path / "mine.csv").write_text("time,status\n1,1\n2,1\n3,1\n6,0\n")
    with reader(browser, site) as (page, refused):
        open_notebook(page, site, NAME)
        page.set_default_timeout(5 * PATIENCE)
        upload(open_files(page), tmp_path / "mine.csv")
        # An eager reader does not wait for Python.
        page.get_by_role("button", name="Run all", exact=True).click()
        output = page.locator(".jp-OutputArea")
        expect(output.locator(".widget-hprogress, [data-mime-type*=stderr]")).to_be_visible(
            timeout=5 * PATIENCE
        )
        assert wait_until(page, "ready") == "Finished.", output.inner_text()
        expected = "scale 4.0 counts 6.0 10000000000 same True"
        expect(output).to_have_text(expected, use_inner_text=True)

        page.get_by_role("button", name="Restart the kernel", exact=False).first.click()
        page.get_by_role("button", name="Confirm Kernel Restart").click()
        wait_until(page, "loading")
        assert "Python is ready" in wait_until(page, "ready")
        assert refused + site.missing == []


def test_download_waits_for_the_run_and_warns_of_an_error(browser, site):
    slow = "import time; time.sleep(2); print(open('dropped.csv').read())"
    put_cells(site, NAME, slow, "scratch = 1", "print(6 * 7)")
    with reader(browser, site) as (page, _):
        open_notebook(page, site, NAME)
        page.set_default_timeout(5 * PATIENCE)
        wait_until(page, "loading")
        drop(page, "dropped.csv", "time\n314")
        press(page, "Run all")
        text = downloaded(page)
        assert '"42' in text and "314" in text

        page.locator(".jp-CodeCell .cm-content").nth(1).fill("scratch = 1 / 0")
        press(page, "Run all")
        press(page, "Download")
        expect_notice(page, "code cell 2 shows an error")
        assert "Code cell 2" in wait_until(page, "ready")
        press(page, "Go to it")
        expect(page.locator(".jp-Cell.jp-mod-active")).to_contain_text("ZeroDivisionError")
        assert '"42' in downloaded(page, "Download it anyway")


def test_stop_offers_a_restart_that_ends_an_endless_cell(browser, site):
    put_cells(site, NAME, "while True:\n    pass")
    with reader(browser, site) as (page, _):
        open_notebook(page, site, NAME)
        page.set_default_timeout(5 * PATIENCE)
        press(page, "Run all")
        wait_until(page, "running")
        page.get_by_role("button", name="Interrupt the kernel").click()
        press(page, "Restart Python")
        wait_until(page, "loading")
        assert "Python is ready" in wait_until(page, "ready")


def test_without_a_service_worker_the_bar_says_what_is_missing(browser, site):
    put_cells(site, NAME, "1")
    with reader(browser, site) as (page, _):
        page.add_init_script("delete Navigator.prototype.serviceWorker")  # as in a private window
        open_notebook(page, site, NAME)
        page.set_default_timeout(5 * PATIENCE)
        assert "cannot see your files" in wait_until(page, "ready")

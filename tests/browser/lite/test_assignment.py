"""A student does an assignment with nothing but a browser."""

import pandas as pd
import pytest

from sspalt_lib.cli import main
from tests.browser.notebook import downloaded, listed, press, upload
from tests.browser.served import PATIENCE, reader, wait_until

ANSWERS = {
    "failures": "data.n_failed",
    "shape": "ss.fit(ss.TamperedRandomVariable(ss.Weibull(), [18]), data).params['shape']",
}


@pytest.mark.every_browser
def test_upload_answer_run_download_and_mark(browser, site, tmp_path):
    (tmp_path / "class.csv").write_text("id\nann\n")
    unit = tmp_path / "unit"
    assert main(["assign", str(tmp_path / "class.csv"), str(unit)]) == 0
    with reader(browser, site) as (files, _):
        files.goto(f"{site.address}lite/tree/index.html")
        upload(files, unit / "handouts/ann.ipynb")
        with files.expect_popup() as opened:
            listed(files, "ann.ipynb").dblclick()
        page = opened.value
        page.set_default_timeout(5 * PATIENCE)
        wait_until(page, "ready")
        for name, expression in ANSWERS.items():
            cell = page.locator(".jp-CodeCell", has_text=f'answer("{name}",')
            cell.scroll_into_view_if_needed()
            cell.locator(".cm-content").fill(f'answer("{name}", {expression})')
        # The student does not wait for the run to finish.
        press(page, "Run all")
        (unit / "submissions/ann.ipynb").write_text(downloaded(page), "utf-8")
    assert main(["mark", str(unit)]) == 0
    assert pd.read_csv(unit / "marks.csv").mark.tolist() == [len(ANSWERS)]

"""The page "Fit your data", used as an engineer would, with the controls alone."""

import io
import re
from functools import partial
from types import SimpleNamespace

import pandas as pd
import pytest
from playwright.sync_api import expect

import sspalt_lib as ss
from tests.browser.page_checks import TOO_WIDE, inaccessible
from tests.browser.served import PATIENCE, reader, serve
from tests.reporting.page import rows
from tools.notebooks import SITE

PAGE = "book/practice/fit-your-data.html"
MARKUP = "<img src=x onerror=alert(1)>$x$"
DROP = """text => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], '<b>dropped.csv'));
    document.querySelector('.sspalt-drop').dispatchEvent(
        new DragEvent('drop', {dataTransfer, bubbles: true, cancelable: true}));
}"""
BARE_PYTHON = """async address => {
    const {pyodide: indexURL} = await (await fetch(address)).json();
    const source = `const {loadPyodide} = await import("${indexURL}pyodide.mjs");
        const python = await loadPyodide({indexURL: "${indexURL}"});
        await python.loadPackage(["numpy", "pandas", "sympy"]);
        python.runPython("import numpy, pandas, sympy");
        postMessage("ready");`;
    const script = URL.createObjectURL(new Blob([source], {type: "text/javascript"}));
    window.bare = new Worker(script, {type: "module"});
    await new Promise((onmessage, onerror) => Object.assign(bare, {onmessage, onerror}));
}"""
CUT_OFF = "tables => tables.filter(it => it.scrollWidth > it.clientWidth + 1).length"
LOW, HIGH = [410, 620, 790, 950, 1200], [90, 140, 185, 230, 300]
OVENS = rows("hours,status,celsius", *((t, "F", 85) for t in LOW), *((t, "F", 125) for t in HIGH))


class Visit:
    def __init__(self, page):
        self.page, self.files = page, 0
        self.form, self.result = page.locator(".sspalt-fit"), page.locator(".sspalt-result")

    def settle(self):
        self.page.locator(".sspalt-fit:not(.sspalt-busy)").wait_for(timeout=5 * PATIENCE)

    def shows(self, words, part=None):
        self.settle()
        expect(part or self.form).to_contain_text(words, timeout=PATIENCE)
        self.settle()

    def load(self, content):
        self.files += 1
        buffer = content.encode() if isinstance(content, str) else content
        file = {"name": f"test {self.files}", "mimeType": "", "buffer": buffer}
        self.page.get_by_label("Drop a CSV").set_input_files(file)
        self.shows(file["name"])

    def control(self, label, within=None):
        return (within or self.form).get_by_label(re.compile(f"^{re.escape(label)}"))

    def set(self, label, value, within=None):
        control = self.control(label, within)
        if not control.is_visible():
            self.form.locator("details", has=self.control(label, self.page)).locator(
                "summary"
            ).click()
        if control.evaluate("it => it.tagName") == "SELECT":
            control.select_option(value)
        else:
            control.fill(value)
        self.settle()

    def fit(self, words):
        self.page.get_by_role("button", name="Fit", exact=True).click()
        self.shows(words, self.result)

    def heat(self, use="40"):
        self.set("Kind of test", "constant")
        self.set("How life depends", "arrhenius")
        self.set("Unit of the temp", "C")
        self.set("Stress in use", use)


@pytest.fixture(scope="module")
def tab(browser):
    """One tab serves every test, since Python is slow to start."""
    with serve(SITE) as site, reader(browser, site) as (page, refused):
        errors = []
        page.on("pageerror", errors.append)
        page.goto(site.address + PAGE)
        yield SimpleNamespace(visit=Visit(page), faults=lambda: errors + refused + site.missing)


@pytest.fixture
def visit(tab):
    tab.visit.page.set_viewport_size({"width": 1280, "height": 900})
    # An example clears the form.
    tab.visit.set("Or try an example", "bank_waiting")
    tab.visit.shows("100 units", tab.visit.result)
    yield tab.visit
    assert tab.faults() == []


def test_the_examples_need_no_python(browser, site):
    with reader(browser, site, pyodide=False) as (page, _):
        page.goto(site.address + PAGE)
        visit = Visit(page)
        for name in ss.datasets.names():
            example = ss.datasets.load(name)
            visit.set("Or try an example", name)
            visit.shows(f"{example.data.n_units} units", visit.result)
            expect(visit.result.locator("figure")).to_have_count(4 if example.profile else 2)
        assert inaccessible(page) == []
        page.get_by_role("button", name="Fit", exact=True).click()
        visit.shows("Python could not be loaded")


def test_an_example_is_what_its_form_gives_and_can_be_saved(visit):
    visit.set("Or try an example", "light_bulbs")
    visit.shows("2.44 after 96")
    stored = visit.result.locator("table").all_inner_texts()
    visit.fit("2.44 after 96")
    assert visit.result.locator("table").all_inner_texts() == stored
    visit.set("Kind of test", "table")
    expect(visit.result).to_be_empty()
    visit.set("Table of the stresses", "start\tvolts\n0\t2.25\n96\t2.44")
    visit.fit("'volts'")
    with visit.page.expect_download() as saved:
        visit.page.get_by_role("link", name="as a report").click()
    report = saved.value.path().read_text("utf-8")
    assert report.count("<figure>") == visit.result.locator("figure").count() == 4
    assert "2.44 after 96" in report


@pytest.mark.parametrize(
    ("top", "mark", "time", "status"),
    [
        ("Dauer,\n", None, "Dauer", "column 2"),
        ("Value,Value\n", None, "column 1", "column 2"),
        ("", "No row holds headings", "column 1", "column 2"),
        ("Operator,Ann\nReading,Code\n", "Row 2", "Reading", "Code"),
    ],
)
def test_pointing_at_the_headings_and_the_roles(visit, top, mark, time, status):
    visit.load(f"{top}30,F\n80,F\n100,S\n")
    if mark:
        visit.page.get_by_label(mark).check()
        visit.settle()
    visit.set(f"Read {time} as", "time")
    visit.set(f"Read {status} as", "status")
    expect(visit.control(f"Read {time} as")).to_have_value("time")
    visit.set("Distribution", "exponential")
    visit.fit(re.compile(r"3 units: 2 failed.*mean life\s*105", re.DOTALL))


def test_confirming_a_guess_and_doing_without_a_status(visit):
    visit.load("hours,T\n30,85\n90,85\n")
    visit.shows("could each be the time")
    expect(visit.control("Read hours as").locator(":checked")).to_have_text("time?")
    visit.set("Read hours as", "time")
    visit.page.get_by_role("group", name="No column holds").get_by_label("failed or").check()
    visit.shows("2 units, 2 failed")


def test_ticking_two_codes_for_survivors(visit):
    visit.load("hours,status\n30,broke\n80,broke\n100,EOT x\n90,parked\n")
    survivors = visit.page.get_by_role("group", name="Status of a survivor")
    for code in ("EOT x", "parked"):
        survivors.get_by_label(code).check()
        visit.settle()
    visit.shows("4 units, 2 failed, 2 censored")


def test_what_is_typed_is_read_or_refused_at_its_field(visit):
    visit.load(OVENS)
    visit.heat("313K")
    visit.set("Shares failed", "10%")
    visit.fit("Put “Stress in use” right")
    expect(visit.control("Stress in use")).to_be_focused()
    expect(visit.form.locator("label", has_text="Stress in use")).to_contain_text("This is in K")
    visit.set("Stress in use", "40C")
    visit.fit("3,186.5")
    visit.set("Kind of test", "trv")
    visit.set("Times of the changes", "200,1000")
    visit.fit("The stress changes at 200, 1000")


def test_a_second_stress_may_be_chosen_first_and_dropped(visit):
    lives = [(85, 60, LOW), (125, 60, HIGH), (85, 85, [t // 2 for t in LOW])]
    visit.load(rows("hours,status,T,RH", *((t, "F", *at) for *at, ts in lives for t in ts)))
    visit.set("Read RH as", "stress")
    expect(visit.control("Kind of test")).to_have_value("constant")
    damp, hot = (visit.page.get_by_role("group", name=name, exact=True) for name in ("RH", "T"))
    visit.set("How life depends", "inverse-power", damp)
    visit.set("Stress in use", "50", damp)
    visit.set("Read T as", "stress")
    visit.set("How life depends", "arrhenius", hot)
    visit.set("Stress in use", "40", hot)
    visit.set("Unit of the temp", "C")
    visit.fit("Stress 2 ('RH'): inverse-power law, 50 in use")
    expect(visit.result.locator("figure").last.locator("svg text", has_text="RH")).to_be_visible()
    visit.page.set_viewport_size({"width": 375, "height": 700})
    assert not visit.page.evaluate(TOO_WIDE)
    assert visit.result.locator(".sspalt-table").evaluate_all(CUT_OFF) == 0
    assert inaccessible(visit.page) == []
    visit.set("Read RH as", "")
    expect(visit.control("Read RH as")).to_have_value("")
    expect(visit.control("Stress in use")).to_have_value("40")


def test_a_known_value_shows_when_folded_and_does_not_pass_to_the_next_file(visit):
    visit.load(OVENS)
    visit.heat()
    visit.set("Known values", "slope=0.7 eV")
    visit.fit("8,123.2")
    expect(visit.form.locator("summary").last).to_contain_text("set: Known values")
    visit.load(OVENS)
    visit.fit("5,031.7")


def test_a_warning_comes_once(visit):
    visit.load(OVENS.replace("celsius", "group"))
    visit.fit("Log-likelihood")
    expect(visit.form.locator(".sspalt-warning", has_text="pooled")).to_have_count(1)


def test_a_workbook_stays_text_and_stays_here(visit):
    visit.fit("Save all this")
    requests, workbook = [], io.BytesIO()
    visit.page.context.on("request", lambda request: requests.append(request.url))
    with pd.ExcelWriter(workbook) as book:
        pd.DataFrame({"Hours": ["9+", "7"]}).to_excel(book, sheet_name="Old", index=False)
        table = pd.DataFrame({"Hours": [1, 2, 3, 6], MARKUP: list("FFFS")})
        table.to_excel(book, sheet_name="New", index=False)
    visit.load(workbook.getvalue())
    visit.set("Sheet of the workbook", "New")
    visit.set(f"Read {MARKUP} as", "status")
    visit.set("Distribution", "exponential")
    visit.fit("2.7726")  # the median: 12 / 3 × log 2
    visit.shows(MARKUP, visit.result)
    assert visit.form.locator("img").count() == 0

    visit.page.evaluate(DROP, f"time,status\n1,1\n{MARKUP},1\n")
    visit.shows(f"'{MARKUP}'", visit.page.locator(".sspalt-read"))
    visit.shows("<b>dropped.csv")
    assert visit.form.locator("img, b, mjx-container").count() == 0
    # Once Python is there, nothing at all is sent anywhere.
    assert [url for url in requests if not url.startswith(("data:", "blob:"))] == []


def test_the_wait_for_the_first_numbers(browser, site):
    """Against starting Pyodide and importing NumPy, pandas and SymPy, in the processor's time."""
    processes = browser.new_browser_cdp_session()

    def spent():
        found = processes.send("SystemInfo.getProcessInfo")["processInfo"]
        return {each["id"]: each["cpuTime"] for each in found if each["type"] == "renderer"}

    def seconds(wait):
        with reader(browser, site) as (page, _):
            page.goto(site.address + PAGE)
            # A page at rest, so that its spinner is not counted.
            page.add_style_tag(content="*::before { animation: none !important }")
            before = spent()
            wait(page)
            return max(now - before.get(process, 0) for process, now in spent().items())

    def first_numbers(text, page):
        file = {"name": "a.csv", "mimeType": "", "buffer": text.encode()}
        page.get_by_label("Drop a CSV").set_input_files(file)
        page.get_by_role("button", name="Fit", exact=True).click()
        page.locator(".sspalt-result table").first.wait_for(timeout=5 * PATIENCE)

    least = seconds(lambda page: page.evaluate(BARE_PYTHON, f"{site.address}lite/python.json"))
    plain = rows("hours,status", *((t, "F") for t in LOW), (1500, "S"))
    # The ovens' temperature is left out, and the test that finds so needs SciPy.
    ratios = [seconds(partial(first_numbers, text)) / least for text in (plain, OVENS)]
    print("The first numbers take {:.2f} times bare Python, or {:.2f} with SciPy.".format(*ratios))
    assert ratios[0] < 1.2 and ratios[1] < 2

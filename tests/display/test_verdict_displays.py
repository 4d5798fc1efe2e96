import re

import pandas as pd
import pytest
import sympy as sp
from matplotlib.figure import Figure

import sspalt_lib as ss
from sspalt_lib import display
from sspalt_lib.display.papers import record
from sspalt_lib.papers import Finding, judge
from sspalt_lib.papers.judge import Computed

x, tau = sp.symbols("x tau", positive=True)


def finding(label, evidence):
    return Finding("smith", label, "a <b> subject", "What’s in Table 1?", evidence)


@pytest.fixture
def table():
    printed = pd.DataFrame({"mse": ["1.00", "5.00", "0.3<", "2.00"]}).rename_axis("n")
    ours = [Computed(1.0, 0.01), Computed(2.0, 0.01), Computed(1.0), Computed.absent("no failures")]
    return finding("Table 1", judge.table(printed, lambda n: {"mse": ours[n]}, replications=None))


def test_a_list_of_findings_links_to_the_evidence_and_escapes_its_text(table, monkeypatch):
    assert 'href="../checks/smith.ipynb#Table-1"' in display.findings([table]).html
    monkeypatch.setenv("SSPALT_DISPLAY", "site")
    html = display.findings([table], in_chapter=False)._repr_html_()
    assert 'href="../checks/smith.html#Table-1"' in html
    assert "a &lt;b&gt; subject" in html
    assert "Of 4 cells, 1 agrees, 2 differ and 1 is damaged in our copy." in html


def test_an_entry_has_a_heading_and_shows_each_reading_and_the_cells(table, monkeypatch):
    shown = []
    monkeypatch.setattr(record, "show", lambda output: shown.append(output.data))
    meanings = {"x < 1": judge.claim([True]), "x > 1": judge.claim([False], ground="simulated")}
    display.entries([table, finding("Conclusion 2a", judge.readings(meanings, "x"))])
    headings = [data["text/markdown"] for data in shown[::2]]
    assert headings == ["### Table 1", "### Conclusion 2a"]
    cells, claim = (data["text/html"] for data in shown[1::2])
    assert "A &lt;b&gt; subject" in cells and "≠ 5.00" in cells
    assert "<i>x &lt; 1:</i> It holds." in claim and "<i>x &gt; 1:</i> It does not hold." in claim
    assert "This rests on exact calculation and simulation." in claim


def test_every_cell_shows_both_numbers_and_its_verdict(table):
    html = display.cells(table, {"mse": "MSE"})._repr_html_()
    for piece in (
        "<th>MSE</th>",
        "≠ 5.00<br><small>2.00 ± 0.01",
        "0.3&lt;",
        "differs: no failures",
    ):
        assert piece in html


def test_the_plot_shows_what_it_can_and_counts_the_rest(table):
    ax = Figure().subplots()
    display.agreement(ax, table, log=True)
    points = {line.get_label(): line.get_xydata().tolist() for line in ax.lines[1:]}
    assert points == {"reproduces (1)": [[1, 1]], "differs (1)": [[2, 5]]}
    assert ax.texts[0].get_text() == "not shown: 2 of 4"
    with pytest.raises(ss.DataError, match="'mse'"):
        display.agreement(ax, table, "bias")


def test_a_tile_bears_its_number_and_opens_its_own_entry(monkeypatch):
    monkeypatch.setenv("SSPALT_DISPLAY", "site")
    paper = ss.papers.load("pandey")
    labels = ["Equation 11", "Equation 12", "Table of the fit"]
    html = display.scorecard(paper[label] for label in labels).html
    assert re.findall(r'<a href="../checks/pandey.html#([^"]+)".*?<b>(.*?)</b> (.)', html) == [
        ("Equation-11", "11", "✓"),
        ("Equation-12", "12", "≠"),
        ("Table-of-the-fit", "fit", "≈"),
    ]
    assert 'aria-label="Equation 12, the score for ε: differs"' in html


def test_a_verdict_shows_where_its_slip_comes_from():
    heir = ss.papers.load("lone")["Equation 7"]
    assert "differs, inherited" in display.findings([heir]).html
    assert "differs, inherited from Equation 4" in display.scorecard([heir]).html


def test_scores_and_information_are_derived_and_shortened():
    i, n, z = sp.symbols("i n z")
    times = sp.IndexedBase("t")
    ell = sp.Sum(x * sp.log(times[i] - tau), (i, 1, n))
    shown = repr(display.scores(ell, [tau], where={z: times[i] - tau}))
    assert shown.endswith("= Sum(-x/z, (i, 1, n))\nwhere z = -tau + t[i]")
    assert repr(display.information(x**3 * tau, [x, tau])).splitlines() == [
        r"I_{x x} = -6*tau*x",
        r"I_{x \tau} = -3*x**2",
        r"I_{\tau \tau} = 0",
    ]
    with pytest.raises(ss.DataError, match="list of its symbols"):
        display.scores(ell, ["tau"])


def test_a_constant_summed_over_two_steps_is_shown_once_with_its_count():
    i, m, n = sp.symbols("i m n")
    both = sp.Sum(sp.log(x), (i, 1, m)) + sp.Sum(sp.log(x), (i, m + 1, n))
    html = display.formula("l", both).html
    assert r"n \ln" in html and r"\sum" not in html

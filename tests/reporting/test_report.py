"""What a report holds, in each of its forms."""

import json
import re
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import sspalt_lib as ss
from sspalt_lib.display.look import WIDTH
from sspalt_lib.display.svg import DPI
from tests.reporting.page import Markup

LOW, HIGH = [410, 620, 790, 950, 1200], [90, 140, 185, 230, 300]
OVENS = pd.DataFrame({"hours": LOW + HIGH, "status": "F", "Oven (C)": [85] * 5 + [125] * 5})
HEAT = {"distribution": "weibull", "model": "ce", "relationship": "arrhenius", "unit": "C"}


@pytest.fixture(scope="module")
def ovens():
    return ss.report(OVENS, columns={"stress": "Oven (C)"}, use_stress=40, **HEAT)


def figures(found):
    svgs = re.findall("<figure>(.*?)<figcaption>", found.to_html())
    return [ElementTree.fromstring(svg) for svg in svgs]


def read_off(svg, colour, x_scale=np.log, y_scale=np.log):
    """Return the marks of a colour as a reader would: by their places among the ticks' labels."""
    marks, ticks, labels = [], [], []
    for group in svg.iter("g"):
        for shape in group:
            place = re.match(r"M(\d+) (\d+)m", shape.get("d", ""))
            if place and f"fill:var(--{colour})" in group.get("style"):
                marks += [np.array(place.groups(), float)] * (shape in in_panel(svg))
            elif place and "stroke:var(--grey)" in group.get("style"):
                ticks.append(np.array(place.groups(), float))
            elif re.fullmatch(r"[\d.,]+%?", shape.text or "") and not shape.get("transform"):
                number = float(shape.text.replace(",", "").removesuffix("%"))
                labels += [number] * (len(labels) < len(ticks))
    ticks, labels = np.array(ticks), np.array(labels)
    across = ticks[:, 1] == ticks[0, 1]
    across &= np.arange(len(ticks)) <= np.argmin(np.diff(ticks[:, 0]) > 0)
    x = np.polyfit(ticks[across, 0], x_scale(labels[across]), 1)
    y = np.polyfit(ticks[~across, 1], y_scale(labels[~across]), 1)
    # Values rise to the right and upwards, where an SVG's y falls.
    assert x[0] > 0 > y[0]
    return np.polyval(x, np.array(marks)[:, 0]), np.polyval(y, np.array(marks)[:, 1])


def in_panel(svg):
    return {shape for window in svg if window.get("viewBox") for shape in window.iter("path")}


def weibull_paper(percentage):
    return np.log(-np.log1p(-np.asarray(percentage) / 100))


def test_the_probability_plots_show_the_failures(ovens):
    _, at_use, on_test, _ = figures(ovens)
    factor = np.exp(5031.70 * (1 / 313.15 - 1 / 358.15))
    for svg, times in [(on_test, LOW), (at_use, factor * np.array(LOW))]:
        x, y = read_off(svg, "blue", y_scale=weibull_paper)
        assert np.exp(x) == pytest.approx(times, rel=0.01)
        assert y == pytest.approx(weibull_paper([10, 30, 50, 70, 90]), abs=0.01)


def test_life_against_stress_shows_each_unit_under_its_columns_name(ovens):
    svg = figures(ovens)[-1]
    x, y = read_off(svg, "red", x_scale=lambda celsius: -1 / (celsius + 273.15))
    assert -1 / x - 273.15 == pytest.approx(OVENS["Oven (C)"], abs=0.2)
    assert np.exp(y) == pytest.approx(OVENS["hours"], rel=0.01)
    assert "Oven (C)" in svg.itertext()


def test_the_survival_plot_shows_the_share_still_working():
    data = ss.LifeData([10, 20, 30, 30], [1, 1, 1, 0], [2, 3, 1, 4], after=[0, 10, 20, None])
    x, y = read_off(figures(ss.report(ss.fit(ss.Weibull(), data)))[0], "ink", np.array, np.array)
    assert (x, y) == (
        pytest.approx([10, 20, 30], abs=0.1),
        pytest.approx([0.8, 0.5, 0.4], abs=0.01),
    )


@pytest.mark.slow
def test_the_legend_of_five_groups_stays_on_the_figure():
    levels = [(85, 0.6), (85, 0.85), (110, 0.85), (125, 0.6), (130.5, 0.855)]
    lives = [(t / (1 + i), "F", *level) for i, level in enumerate(levels) for t in LOW]
    table = pd.DataFrame(lives, columns=["hours", "status", "T", "RH"])
    laws = {"use_stress": (40, 0.5), "relationship": ("arrhenius", "inverse-power")}
    for svg in figures(ss.report(table, columns={"stress": ["T", "RH"]}, **HEAT | laws))[:3]:
        (last,) = [text for text in svg.iter("text") if text.text == "130.5, 0.855"]
        assert 0 < float(last.get("x")) < (WIDTH - 0.95) * DPI
        assert max(float(text.get("x")) for text in svg.iter("text")) < (WIDTH - 0.2) * DPI


def test_each_form_has_the_same_life(ovens, tmp_path):
    for name in ("a.json", "a.txt", "a.html"):
        ovens.save(tmp_path / name)
    stored = json.loads((tmp_path / "a.json").read_text())
    assert stored == ovens.to_dict()
    assert stored["quantiles"][0]["estimate"] == pytest.approx(3186.49, rel=1e-5)
    assert re.search(r"10% failed +3186.5 ", (tmp_path / "a.txt").read_text("utf-8"))
    for html in ((tmp_path / "a.html").read_text("utf-8"), ovens._repr_html_()):
        assert any(row.startswith("10% failed|3,186.5|") for row in Markup(html)["tr"])
    with pytest.raises(ss.DataError, match=r"\.html, \.json or \.txt"):
        ovens.save(tmp_path / "data.csv")


def test_a_test_with_no_failures_has_its_bounds():
    lots = pd.DataFrame({"hours": [1000], "status": "S", "count": 77, "celsius": 125})
    known = {"fixed": {"shape": 1, "slope": "0.7 eV"}, "level": 0.6, "use_stress": 55}
    stored = ss.report(lots, at_stress=125, times=[100], **known, **HEAT).to_dict()
    mean = 77_000 / -np.log(0.4)
    assert stored["at_stress"][0]["mean_life"] == {
        "estimate": None,
        "lower": pytest.approx(mean),
        "upper": None,
        "infinite": False,
    }
    assert stored["at_stress"][0]["reliability"][0]["lower"] == pytest.approx(np.exp(-100 / mean))
    assert stored["fit_rates"][0]["upper"] == pytest.approx(153.26, abs=0.005)
    unbounded = ss.report(lots, use_stress=55, **HEAT)
    assert unbounded.to_dict()["quantiles"] == [] and "Now free" in unbounded.to_html()


@pytest.mark.parametrize(
    ("settings", "error", "words"),
    [
        ({"quantile": 0.1}, TypeError, "Did you mean quantiles"),
        ({"quantiles": 10}, ss.DataError, "between 0 and 1"),
        ({"times": [-1]}, ss.DataError, "0 or more"),
        ({"method": "bootstrap"}, ss.DataError, "method must be one of"),
        ({"distribution": "lognormal"}, ss.DataError, "A fit has its model"),
    ],
)
def test_a_bad_setting(ovens, settings, error, words):
    with pytest.raises(error, match=words):
        ss.report(ovens.result, **settings)


@pytest.mark.slow
def test_the_numbers_need_no_matplotlib_and_the_plots_no_notebook():
    program = """
import sys
sys.modules.update(ipywidgets=None, IPython=None)
import sspalt_lib as ss
found = ss.report(ss.datasets.load("bank_waiting").path, distribution="weibull")
assert str(found) and found.to_dict() and "matplotlib" not in sys.modules
assert found.to_html().count("<figure>") == 2 and "sspalt_lib.papers" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], check=True)

"""Each kind of file and question, from the page, and again by its Python and its command.

The right values are from likelihoods written with SciPy, or from closed forms.
"""

import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from sspalt_lib.cli import main
from tests.reporting.page import NAME, ask, rows

LOW, HIGH = [410, 620, 790, 950, 1200], [90, 140, 185, 230, 300]
HEAT = {"model": "constant", "relationship": "arrhenius", "use_stress": "40", "unit": "C"}
VOLTS = {"model": "constant", "relationship": "inverse-power", "use_stress": "5"}
OVENS = rows("hours,status,celsius", *((t, "F", 85) for t in LOW), *((t, "F", 125) for t in HIGH))
CYCLED = rows(
    "hours,status",
    *((t, "F") for t in [102, 122, 137, 150, 161, 172, 183, 194, 222, 269, 305, 319, 335]),
    *((t, "F") for t in [354, 381, 504]),
)
OPENED = {35: [1, 2, 4], 45: [2, 5, 6], 55: [5, 7, 9]}
CHANGED = {100: [90, 120, 135, 150, 165], 200: [150, 190, 215, 230, 245]}
RETURNS = [(3, 10), (5, 10), (6, 10), (7, 12), (8, 15), (9, 15), (11, 20), (13, 30)]


def histories():
    for change, lives in CHANGED.items():
        for life in lives:
            yield f"u{life}-{change}", 0, min(life, change), int(life < change), 10
            yield from [(f"u{life}-{change}", change, life, 1, 20)] * (life > change)


def returns_fit():
    from scipy.optimize import minimize

    def cost(logs):
        life, (time, limit) = stats.weibull_min(np.exp(logs[0]), 0, np.exp(logs[1])), zip(*RETURNS)
        return (life.logcdf(limit) - life.logpdf(time)).sum()

    return dict(zip(["shape", "scale"], np.exp(minimize(cost, [1, 2]).x)))


CASES = {
    "start-stop rows": (
        rows("id,start,stop,event,volts", *histories()),
        VOLTS,
        {"shape": 3.49044, "slope": -1.60514},
    ),
    "a factor": (
        rows(
            "hours,status,celsius,supplier",
            *((t, "F", 85, "A") for t in LOW),
            *((t, "F", 125, "A") for t in HIGH),
            *((4 * t, "F", 125, "B") for t in HIGH),
        ),
        HEAT
        | {"columns": {"stress": ["celsius", "supplier"]}, "at_stress": ["", "B"]}
        | {"relationship": ["arrhenius", "factor"], "use_stress": ["40", "A"]},
        {"shape": 3.00648, "slope_1": 5033.57},
    ),
    "Fahrenheit": (
        OVENS.replace(",85", ",185").replace(",125", ",257").replace("celsius", "TempF"),
        HEAT | {"unit": "F", "use_stress": "104 °F"},
        {"slope": 5031.70},
    ),
    "a table that repeats": (
        CYCLED,
        VOLTS
        | {
            "model": "table",
            "profiles": "start,end,volts\n0,100,10\n100,200,20",
            "repeat": "again",
        },
        {"shape": 1.99806, "slope": -2.59957},
    ),
    "steps that repeat": (
        CYCLED,
        VOLTS
        | {"model": "steps", "stresses": "10 20", "change_times": "100"}
        | {"repeat": "again", "cycle": "200"},
        {"shape": 1.99806, "slope": -2.59957},
    ),
    "units opened once": (
        rows(
            "celsius,time,failures,survivors",
            *((c, t, k, 10 - k) for c, ks in OPENED.items() for t, k in zip([10, 20, 30], ks)),
        ),
        HEAT
        | {"use_stress": "25", "one_shot": "yes"}
        | {"columns": {"count": "failures", "removals": "survivors"}},
        {"shape": 1.19848, "slope": 6905.47},
    ),
    "limited failures": (
        rows("time,count", *((t, 1) for t in [2, 5, 9, 14, 22, 35, 60]), ("500+", 93)),
        {"limited_failures": "yes", "quantiles": "1%"},
        {"share": 0.07, "shape": 1.08438, "scale": 21.6793},
    ),
    "right truncation": (
        rows("time,status,cut", *((t, "F", limit) for t, limit in RETURNS)),
        {"columns": {"truncated_at": "cut"}},
        returns_fit,
    ),
    "no headings": (
        "30,F\n80,F\n100,S\n",
        {"distribution": "exponential", "heading_row": "0"}
        | {"columns": {"time": "column 1", "status": "column 2"}},
        {"scale": 105},
    ),
    "a title and equal headings": (
        "Operator,Ann\nValue,Value\n30,X\n80,X\n100,\n",
        {"distribution": "exponential", "heading_row": "2", "failed": ["X"]}
        | {"columns": {"time": "column 1", "status": "column 2"}},
        {"scale": 105},
    ),
}


@pytest.fixture
def stored(tmp_path, monkeypatch, capsys):
    """Return the JSON for what is typed on the page, once its Python and its command agree."""

    def stored(content, typed, plots=False):
        monkeypatch.chdir(tmp_path)
        Path(NAME).write_text(content, "utf-8")
        reply = ask(content, plots=plots, **typed)
        assert reply.shown["sspalt-error"] == []
        assert not plots or ("<figure>" in reply.plots and "left out" not in reply.plots)
        python, command = reply.shown["pre"]
        exec(python.partition("print(")[0], made := {})
        for name in {"profiles", "use_profile"} & typed.keys():
            Path(f"{name}.csv").write_text(typed[name])
        assert main([*shlex.split(command)[1:-2], "--json"]) == 0
        found = json.loads(capsys.readouterr().out)
        assert found | {"warnings": 0} == made["report"].to_dict() | {"warnings": 0}
        assert len(found["warnings"]) == len(reply.shown["sspalt-warning"])
        return found

    return stored


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_a_kind_of_file(case, stored):
    content, typed, right = CASES[case]
    right = right() if callable(right) else right
    found = stored(content, typed, plots=True)["parameters"]
    assert {name: found[name]["estimate"] for name in right} == pytest.approx(right, rel=1e-4)


def test_the_next_questions(stored):
    asked = {"age": "3000", "times": "1000", "forecast": "100", "quantiles": "10%"}
    asked |= {"use_profile": "start,celsius\n0,40\n2000,70", "use_repeat": "8000"}
    found = stored(OVENS + "500,S,85\n" * 4, HEAT | asked)
    shape, scale, slope = (each["estimate"] for each in found["parameters"].values())
    life = stats.weibull_min(shape, 0, scale)

    def factor(celsius):
        return np.exp(slope * (1 / 313.15 - 1 / (celsius + 273.15)))

    def first(rows):
        return pytest.approx(rows[0].get("estimate") or rows[0]["expected"])

    assert life.sf(4000) / life.sf(3000) == first(found["remaining"]["reliability"])
    assert life.isf(0.9 * life.sf(3000)) - 3000 == first(found["remaining"]["quantiles"])
    assert 2000 + (life.ppf(0.1) - 2000) / factor(70) == first(found["use_profile"]["quantiles"])
    lasting = life.sf(600 * factor(85)) / life.sf(500 * factor(85))
    assert 4 * (1 - lasting) == first(found["forecast"])


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("start (days),celsius\n0,40\n9,70", "uses d"),
        ("start,Temp (K)\n0,313\n9,343", "is written in K"),
        ("group,start,celsius\na,0,40", "holds one profile"),
    ],
)
def test_a_profile_of_use_must_match_the_test(table, words):
    assert words in ask(OVENS, use_profile=table, **HEAT).shown["sspalt-error"][0]


def test_a_profile_of_use_under_another_name_is_not_taken_in_silence():
    reply = ask(OVENS, use_profile="start,volts\n0,10\n100,20", **HEAT)
    assert "'volts' was taken as the temperature" in reply.shown["sspalt-warning"][0]


def test_the_advice_to_add_a_factor_names_the_pages_own_choices():
    content, typed, _ = CASES["a factor"]
    (warning,) = ask(content, **HEAT).shown["sspalt-warning"]
    assert "“stress” for 'supplier'" in warning and "“A factor: words" in warning
    assert ask(content, **typed).shown["sspalt-warning"] == []


def test_a_level_that_lasts_longer_is_no_absurdity():
    content = rows(
        "hours,status,lot", *((t, "F", "A") for t in HIGH), *((t, "F", "B") for t in LOW)
    )
    typed = {"model": "constant", "relationship": "factor", "use_stress": "A"}
    assert ask(content, columns={"stress": ["lot"]}, **typed).shown["sspalt-warning"] == []

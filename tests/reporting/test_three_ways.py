"""Python, the command and the page give the same numbers, warnings and figures."""

import json
import re
import shlex
from pathlib import Path

import pytest

import sspalt_lib as ss
from sspalt_lib.cli import main
from sspalt_lib.core.wording import speaking
from tests.reporting.page import NAME, Markup, ask, rows
from tools.lite.fit.controls import PageVoice

LOW, HIGH = [410, 620, 790, 950, 1200], [90, 140, 185, 230, 300]
HEAT = {"model": "constant", "relationship": "arrhenius", "use_stress": "40", "unit": "C"}


OVENS = rows(
    "Temperature (C),Time (h),Status", *((85, t, "F") for t in LOW), *((125, t, "F") for t in HIGH)
)
SHAPES = rows(
    "hours,status,volts",
    *((t, "F", 10) for t in [40, 90, 210, 600, 950, 1400, 2500, 3900]),
    *((t, "F", 20) for t in [150, 165, 172, 178, 184, 190, 198, 205]),
)
VOLTS = {"model": "constant", "relationship": "inverse-power", "use_stress": "5"}
# A file, what is typed on the page, and words that a warning must have.
CASES = {
    "every question": (
        OVENS,
        HEAT | {"times": "100 1000", "at_stress": "55 °C", "quantiles": "1%", "side": "lower"},
        None,
    ),
    "shapes differ": (SHAPES, VOLTS, "share one shape"),
    "use above the test": (OVENS, HEAT | {"use_stress": "150"}, "longer on test"),
    "steps taken for constant stresses": (
        rows(
            "hours,status,volts",
            *((t, "F", 10 * (1 + t // 100)) for t in range(35, 300, 10)),
        ),
        VOLTS,
        "only rises with time",
    ),
    "a pasted table": (
        rows("hours,status", *((t, "F") for t in [*HIGH, *LOW])),
        VOLTS | {"model": "table", "profiles": "start\tvolts\n0\t10\n500\t20\n"},
        None,
    ),
    "awkward names": (
        'Dauer x;it\'s "ok"\n1,5;-k\n2,5;-k\n4,5;es brach\n6;heil\n',
        {
            "columns": {"time": "Dauer x", "status": 'it\'s "ok"'},
            "failed": ["-k", "es brach"],
            "model": "trv",
            "change_times": "2",
            "fixed": "acceleration = 2",
            "method": "profile",
            "level": "0.9",
        },
        None,
    ),
    "causes": (
        "time,cause\n1,a\n2,b\n3,a\n4,b\n5,a\n",
        {"distribution": "exponential", "model": "tfr", "change_times": "2.5", "per_cause": "yes"},
        "With only",
    ),
    "no failures": (
        "hours,status,count,temperature\n1000,S,77,125\n",
        HEAT | {"fixed": "shape=2 slope=0.7 eV", "times": "8760", "at_stress": "55"},
        "none of the 77 units failed",
    ),
}


def substance(html):
    page = Markup(html)
    return page["table"], re.findall("<figure>.*?</figure>", html), len(page["sspalt-warning"])


@pytest.mark.parametrize(
    "case", [c if "question" in c else pytest.param(c, marks=pytest.mark.slow) for c in CASES]
)
def test_the_page_its_python_and_its_command_agree(case, tmp_path, monkeypatch, capsys):
    content, typed, warning = CASES[case]
    monkeypatch.chdir(tmp_path)
    Path(NAME).write_text(content, "utf-8")
    reply = ask(content, plots=True, **typed)
    python, command = reply.shown["pre"]
    tables, figures, _ = saved = substance(reply.report)
    assert (reply.shown["table"], "\n".join(figures)) == (tables[:-1], reply.plots)
    assert len(figures) == (0 if "no failures" in case else 4 if "use_stress" in typed else 3)
    warnings = reply.shown["sspalt-warning"]
    assert warnings == Markup(reply.report)["sspalt-warning"]
    assert warning is None or sum(warning in each for each in warnings) == 1

    exec(python, made := {})
    assert substance(Path("report.html").read_text("utf-8")) == saved
    with speaking(PageVoice()):
        exec(python.partition("print(")[0], spoken := {})
    assert spoken["report"].warnings == warnings[made["result"] is None :]

    Path("report.html").unlink()
    if "profiles" in typed:
        assert "saved as profiles.csv" in reply.shown["sspalt-lead"][-1]
        Path("profiles.csv").write_text(typed["profiles"])
    capsys.readouterr()
    assert main([*shlex.split(command)[1:], "--json"]) == (0 if made["result"] else 3)
    assert substance(Path("report.html").read_text("utf-8")) == saved
    worded = dict.fromkeys(["warnings", "no_estimate"])
    assert json.loads(capsys.readouterr().out) | worded == made["report"].to_dict() | worded


@pytest.mark.parametrize(("use", "words"), [(5, "share one shape"), (40, "longer on test")])
def test_fit_warns_as_the_command_does_and_its_report_repeats_it(use, words, tmp_path):
    (path := tmp_path / "a.csv").write_text(SHAPES)
    law = {"use_stress": use, "relationship": "inverse-power"}
    whole = ss.report(path, distribution="weibull", model="ce", **law)
    data = ss.read_data(path, columns={"stress": "volts"})
    with pytest.warns(UserWarning) as caught:
        result = ss.fit(ss.CumulativeExposure(ss.Weibull(), data.profiles, **law), data)
    assert [str(w.message) for w in caught] == whole.warnings
    assert any(words in warning for warning in whole.warnings)
    assert ss.report(result).to_dict() | {"columns": 0} == whole.to_dict() | {"columns": 0}


def test_the_page_reads_the_file_once_and_knowing_the_model():
    reply = ask(OVENS, fit=False, **HEAT)
    assert [column["role"] for column in reply.sheet["columns"]] == ["stress", "time", "status"]
    assert (reply.stresses, reply.shown["sspalt-warning"]) == (["Temperature (C)"], [])

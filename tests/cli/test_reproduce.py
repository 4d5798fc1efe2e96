import json
import subprocess
import sys

import pytest

from sspalt_lib.cli import main
from sspalt_lib.papers import Paper, judge, load, reproduce, reproduction
from sspalt_lib.papers.paper import Checks


@pytest.mark.slow
def test_every_verdict_of_a_paper_is_printed(capsys):
    assert main(["reproduce", "pandey"]) == 0
    words = " ".join(capsys.readouterr().out.split())
    for finding in load("pandey").findings():
        assert f"{finding.verdict} {finding.label}:" in words
    assert "Of 100 cells, 19 agree and 81 differ." in words


def test_the_json_gives_each_verdict_with_its_grounds(capsys):
    assert main(["reproduce", "pandey", "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    found = {finding["label"]: finding for finding in report["findings"]}
    assert report["format"] == 1 and tuple(found) == load("pandey").labels
    wanted = {"paper": "pandey", "verdict": "differs", "inherits": []}
    assert wanted.items() < found["Equation 12"].items()
    assert found["Equation 12"]["grounds"] == ["disproved", "disproved", "proved"]
    assert found["Equation 16"]["inherits"] == ["Equation 15"]
    assert found["Table 2"]["grounds"] == ["computed"] * 10
    slight = {label: each["verdict"] for label, each in found.items() if each["immaterial"]}
    assert slight == dict.fromkeys(["Table of the fit", "Table 4", "Table 5"], "differs")


def test_an_unknown_paper_is_refused_with_the_choices(capsys):
    with pytest.raises(SystemExit):
        main(["reproduce", "smith"])
    assert "hassan" in capsys.readouterr().err


@pytest.mark.parametrize("backend", ["threading", "multiprocessing"])
def test_workers_return_the_papers_in_the_order_asked(monkeypatch, backend):
    from joblib import parallel_config

    def small(name):
        checks = Checks()
        checks.add("Conclusion 1", name, "End")(lambda: judge.claim([name == "b"]))
        return Paper(name, "", "", "", [], checks)

    monkeypatch.setattr(reproduction, "load", small)
    with parallel_config(backend):
        found = reproduce("b", "a", "b", n_jobs=2)
    assert [(f.paper, f.verdict) for f in found] == [("b", "reproduces"), ("a", "differs")]


@pytest.mark.slow
def test_no_paper_needs_matplotlib():
    code = (
        "import sys, sspalt_lib.cli, sspalt_lib.papers as p; list(map(p.load, p.NAMES)); "
        "assert not {'matplotlib', 'ipywidgets'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)

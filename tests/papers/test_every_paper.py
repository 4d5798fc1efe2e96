"""What holds for each paper in the registry."""

import json
import re
from collections import Counter
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import sspalt_lib as ss
from sspalt_lib.papers import NAMES, load
from sspalt_lib.papers.judge.comparison import SAMPLES

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("name", NAMES)
def test_everything_that_the_paper_numbers_is_judged_once(name):
    paper = load(name)
    assert paper.name == name
    assert not set(paper.inventory) - set(paper.labels)
    assert len(set(paper.labels)) == len(paper.labels)


@pytest.mark.parametrize("name", NAMES)
def test_every_finding_has_grounds(name):
    findings = load(name).findings()
    assert {finding.kind for finding in findings} >= {"equation", "table", "conclusion"}
    for finding in findings:
        assert finding.explanation.endswith("."), finding


@pytest.mark.parametrize("name", NAMES)
def test_every_finding_has_one_entry_in_the_record(name):
    cells = json.loads((ROOT / f"book/checks/{name}.ipynb").read_text("utf-8"))["cells"]
    shown = [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]
    headings = ["".join(data["text/markdown"]) for data in shown if "text/markdown" in data]
    assert sorted(headings) == sorted(f"### {label}" for label in load(name).labels)


@pytest.mark.parametrize("name", NAMES)
def test_no_verdict_is_typed_in(name):
    sources = list((ROOT / "sspalt_lib/papers" / name).glob("*.py"))
    assert sources
    for source in sources:
        typed = re.search(r"Evidence\(|claim\(\s*\[(True|False|None)\]", source.read_text("utf-8"))
        assert not typed, source


@pytest.mark.parametrize("name", NAMES)
def test_the_printed_tables_are_the_ones_that_are_judged(name):
    paper = load(name)
    for finding in paper.findings("table"):
        printed = paper.printed(finding.label).stack().dropna()
        assert printed.tolist() == finding.cells["printed"].dropna().tolist()


@pytest.mark.parametrize("name", NAMES)
def test_formulas_are_tried_on_several_sets_of_counts(name):
    sample = import_module(f"sspalt_lib.papers.{name}.symbols").sample
    points = [sample(np.random.default_rng(seed)) for seed in range(SAMPLES)]
    counts = [symbol for symbol in points[0] if symbol.is_Symbol and symbol.is_integer]
    assert len({tuple(int(point[count]) for count in counts) for point in points}) == SAMPLES


def test_nine_in_ten_formulas_are_settled_exactly():
    equations = [finding for name in NAMES for finding in load(name).findings("equation")]
    grounds = Counter(ground for finding in equations for ground in finding.grounds)
    assert grounds["proved"] + grounds["disproved"] >= max(100, 0.9 * grounds.total())
    assert all(finding.grounds or finding.verdict == "unreadable" for finding in equations)


@pytest.mark.parametrize("name", NAMES)
def test_an_inherited_slip_leads_back_to_a_first_one(name):
    paper = load(name)
    heirs = [finding for finding in paper.findings() if finding.inherits]
    assert heirs
    for finding in heirs:
        assert finding.verdict == "differs"
        for source in (paper[label] for label in finding.inherits):
            assert source.verdict == "differs" and not source.inherits


def test_an_unknown_paper_or_label_is_refused_with_the_choices():
    with pytest.raises(ss.DataError, match="'pandey', 'alam'"):
        load("smith")
    with pytest.raises(ss.DataError, match="'Table 5'"):
        load("pandey")["Table 6"]

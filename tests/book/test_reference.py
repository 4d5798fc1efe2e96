"""The glossary, the notation page and the teaching guide, held against the book and the library."""

import contextlib
import os
import re
import subprocess
import sys
from collections import Counter

import nbformat
import numpy as np
import pandas as pd
import pytest
import sympy as sp
from myst_parser.mdit_to_docutils.base import default_slugify

import sspalt_lib as ss
from tools.notebooks import ROOT, chapters


def page(name):
    return (ROOT / f"book/reference/{name}.md").read_text(encoding="utf-8")


def section(name, heading):
    return page(name).split(f"\n## {heading}\n")[1].split("\n## ")[0]


def code_in(text):
    (code,) = re.findall(r"(?s)```python\n(.*?)```", text)
    return code


def run_recipe(folder, *edits):
    """Run the printed recipe in `folder`, after any (old, new) edits, and return its answers."""
    recipe = code_in(page("teaching"))
    for old, new in edits:
        assert recipe.count(old) == 1
        recipe = recipe.replace(old, new)
    with contextlib.chdir(folder):
        exec(recipe, {})
    return pd.read_csv(folder / "answers.csv", index_col="student")


def handouts(folder):
    return {path.stem: path.read_bytes() for path in (folder / "handouts").iterdir()}


def refit(folder, student):
    model = ss.TamperedRandomVariable(ss.Weibull(), change_times=[18])
    return ss.fit(model, ss.read_data(folder / f"handouts/{student}.csv"))


def test_each_handout_refits_to_the_lecturers_answer(tmp_path):
    answers = run_recipe(tmp_path)
    assert set(answers.index) == set(handouts(tmp_path))
    assert len(set(handouts(tmp_path).values())) == len(answers) == 4
    assert answers["note"].isna().all()
    for student, answer in answers.iterrows():
        result = refit(tmp_path, student)
        assert (result.data.n_units, result.data.n_failed) == (80, answer["failures"])
        for name, estimate in result.params.items():
            assert answer[name] == pytest.approx(estimate)
            assert answer[f"{name}_se"] == pytest.approx(result.std_errors[name])
        b10 = answer["scale"] * (-np.log(0.9)) ** (1 / answer["shape"])
        assert answer["b10_estimate"] == pytest.approx(b10)
        for side in ("lower", "upper"):
            assert answer[f"b10_{side}"] == pytest.approx(result.quantile(0.1)[side].item())


def test_another_python_process_writes_the_same_handouts(tmp_path, tmp_path_factory):
    run_recipe(tmp_path)
    elsewhere = tmp_path_factory.mktemp("elsewhere")
    command = [sys.executable, "-c", code_in(page("teaching"))]
    environment = os.environ | {"PYTHONHASHSEED": "random"}
    subprocess.run(command, cwd=elsewhere, env=environment, check=True)
    assert handouts(elsewhere) == handouts(tmp_path)


def test_a_latecomer_changes_no_handout_and_a_new_secret_changes_all(tmp_path):
    run_recipe(tmp_path)
    before = handouts(tmp_path)
    run_recipe(tmp_path, ("STUDENTS = [", 'STUDENTS = ["late", '))
    assert handouts(tmp_path).items() > before.items()
    run_recipe(tmp_path, ('SECRET = "', 'SECRET = "another '))
    assert all(handouts(tmp_path)[student] != before[student] for student in before)


def test_a_sample_with_no_estimate_is_kept_and_reported(tmp_path, capsys):
    # So short a second step often sees no failure.
    answers = run_recipe(tmp_path, ("time_limit=24", "time_limit=18.05"))
    printed = capsys.readouterr().out
    unlucky = answers["note"].notna()
    assert 0 < unlucky.sum() < len(answers) == len(handouts(tmp_path))
    assert answers[unlucky].drop(columns=["failures", "note"]).isna().all(axis=None)
    assert answers[~unlucky].drop(columns="note").notna().all(axis=None)
    for student, note in answers.loc[unlucky, "note"].items():
        with pytest.raises(ss.NotEstimableError) as raised:
            refit(tmp_path, student)
        assert note == str(raised.value)
        assert f"{student} has no estimate" in printed


def sections_with_widgets(path):
    """Yield, for each widget, the anchor of its section: empty if it is under the title."""
    anchor = ""
    for cell in nbformat.read(path, as_version=4).cells:
        if cell.cell_type == "markdown":
            for heading in re.findall(r"(?m)^##+ (.*)", cell.source):
                anchor = default_slugify(heading)
        for output in cell.get("outputs", []):
            if output.get("data", {}).get("text/plain", "").startswith("Widget: "):
                yield anchor


def test_the_widget_table_has_a_row_for_each_widget_and_links_to_its_section():
    table = section("teaching", "Which widget shows which idea")
    rows = re.findall(r"(?m)^\| \[[^]]+\]\(\.\./([^#)]+)#?([^)]*)\)", table)
    listed = Counter((chapter, default_slugify(anchor)) for chapter, anchor in rows)
    shown = Counter(
        (path.relative_to(ROOT / "book").as_posix(), anchor)
        for path in chapters()
        for anchor in sections_with_widgets(path)
    )
    assert shown
    assert listed == shown


def test_the_lecture_fills_its_minutes_and_the_marks_make_a_hundred():
    slots = re.findall(r"(?m)^\| (\d+)–(\d+) \|", section("teaching", "A single lecture"))
    starts, ends = zip(*slots)
    assert (*starts, "50") == ("0", *ends)
    marks = re.findall(r"(?m)^\| [A-Z][^|]+ \| (\d+) \|", section("teaching", "A term project"))
    assert sum(map(int, marks)) == 100


def test_the_glossary_is_alphabetical_and_every_term_has_a_link():
    entries = re.findall(r"(?m)^\*\*.*", page("glossary"))
    terms = [re.fullmatch(r"\*\*\[(.+)\]\(\S+\)\.\*\*", entry)[1] for entry in entries]
    keys = [re.sub(r"[^\w ]", "", term.lower().replace("é", "e")) for term in terms]
    assert keys
    assert keys == sorted(set(keys))


def test_the_notation_example_gives_the_hazard_in_alams_letters():
    *setup, last = code_in(page("notation")).strip().splitlines()
    names = {}
    exec("\n".join(setup), names)
    hazard = eval(last, names)
    at = {"p": 1.6, "beta": 1.4, "tau": 1.5, "x": 2.5}
    value = sp.N(hazard.subs({symbol: at[symbol.name] for symbol in hazard.free_symbols}))
    age = 1.5 + 1.4 * (2.5 - 1.5)
    z = (1.6 / age) ** 2
    assert float(value) == pytest.approx(1.4 * 2 * z / age / np.expm1(z))


@pytest.mark.parametrize("name", ss.datasets.names())
def test_the_bibliography_credits_each_data_set(name):
    (entry,) = (text for text in section("bibliography", "Data").split("\n\n") if name in text)
    author = ss.datasets.load(name).citation.split(",")[0]
    assert entry.startswith(f"**{author}")


def test_the_recipe_for_a_stress_law_gives_that_law():
    names = {}
    exec(code_in(section("contributing", "Adding a stress model")), names)
    life = ss.Lifetime(names["model"], {"shape": 2, "scale": 30, "slope": -0.5})
    age = 2 * np.exp(0.5 * (4 - 3)) + 0.5 * np.exp(0.5 * (5 - 3))
    assert life.survival(2.5) == pytest.approx(np.exp(-((age / 30) ** 2)))


def test_the_recipe_for_an_estimator_finds_the_known_efficiency():
    names = {}
    exec(code_in(section("contributing", "Adding an estimator")), names)
    assert names["mse"]["likelihood"] / names["mse"]["median"] == pytest.approx(
        np.log(2) ** 2, 0.25
    )

"""The five papers' chapters share one outline, and run with a reader's own settings."""

import ast
import re

import nbformat
import pytest

import sspalt_lib as ss
from sspalt_lib.display import charts
from sspalt_lib.papers import NAMES, hassan, load, pandey
from tools.notebooks import ROOT, tags

SECTIONS = [
    *("The method", "The likelihood", "The results", "Explore", "Beyond the paper"),
    *("Summary", "Exercises"),
]


class Burr(ss.Distribution):
    """Two of its parameters have names that the papers use for other things."""

    parameters = ("p", "beta", "scale")

    def survival(self, t, p, beta, scale):
        return (1 + (t / scale) ** beta) ** -p


OTHER_SETTINGS = {
    "pandey-weibull": {
        "law": ss.Weibull(),
        "truth": {"shape": 1.5, "scale": 3000, "acceleration": 3},
        "change": 2000,
        "scheme": ss.TypeI(60, time_limit=4000),
    },
    "alam-three": {
        "law": Burr(),
        "truth": {"p": 0.5, "beta": 4, "scale": 1, "acceleration": 2},
        "scheme": ss.TypeII(200, 180),
    },
    "shahab-one": {
        "law": ss.Lindley(),
        "truth": {"rate": 0.4, "acceleration": 2},
        "scheme": ss.TypeI(100, time_limit=5),
    },
    "lone-mixed": {
        "laws": {"seal": ss.Exponential(), "bearing": ss.Lognormal()},
        "truth": {"seal.scale": 6, "bearing.shape": 0.5, "bearing.scale": 3, "acceleration": 2},
        "scheme": ss.TypeII(150, 120),
    },
    "hassan-one": {
        "law": ss.Lindley(),
        "truth": {"rate": 0.1, "slope": -1},
        "scheme": ss.UniformRemovals(150, 100),
    },
}


def cells_of(name, kind):
    cells = nbformat.read(ROOT / f"book/papers/{name}.ipynb", as_version=4).cells
    return [cell for cell in cells if cell.cell_type == kind]


def run_with(name, settings):
    """Run a chapter as the browser does, with `settings` typed into its second cell."""
    cells = [cell for cell in cells_of(name, "code") if "check" not in tags(cell)]
    names = {"settings": settings}
    for number, cell in enumerate(cells):
        code = ast.parse(cell.source)
        if number == 1:
            mine = {ast.unparse(line.targets[0]): line for line in code.body}
            for key in settings:
                mine[key].value = ast.parse(f"settings[{key!r}]", mode="eval").body
        exec(compile(code, f"{name}, cell {number}", "exec"), names)
    return names


@pytest.mark.parametrize("name", NAMES)
def test_the_chapters_share_their_sections_and_their_logarithm(name):
    text = "\n".join(cell.source for cell in cells_of(name, "markdown"))
    assert re.findall(r"(?m)^## (.+)", text) == SECTIONS
    assert "\\log" not in text


@pytest.mark.parametrize("name", NAMES)
def test_the_mathematics_is_in_view(name):
    shown = "\n".join(cell.source for cell in cells_of(name, "code") if not tags(cell))
    steps = ["sp.Product(", "sp.expand_log(", ".diff(", "ss.verify(", ".equations("]
    assert [step for step in steps if step not in shown] == []


@pytest.mark.slow
@pytest.mark.parametrize("case", OTHER_SETTINGS)
def test_a_chapter_runs_through_with_another_law_truth_and_scheme(case, monkeypatch, capsys):
    # As in a notebook under test, this draws each widget at the ends of its ranges.
    monkeypatch.setattr(charts, "show", lambda item: item._repr_mimebundle_())
    settings = OTHER_SETTINGS[case]
    names = run_with(case.split("-")[0], settings)
    assert "Skipped: " in capsys.readouterr().out
    assert set(names["model"].parameters) == set(settings["truth"])
    assert ss.verify(names["ell"], names["library"], given=names.get("past", ()))


@pytest.mark.slow
def test_the_lessons_quote_the_record_rightly():
    """These findings take too long to work out in a chapter that runs in a browser."""
    by_lot = pandey.table_3_guesses()["accelerated by lot"]
    assert (by_lot["verdict"] == "reproduces").sum() == 97
    assert [load("alam")[f"Conclusion {k}"].verdict for k in (1, 7)] == ["reproduces"] * 2
    best_plan = load("lone")["Conclusion 1"]
    assert best_plan.verdict == "undetermined"
    assert best_plan.evidence.parts["stopping"].verdict == "reproduces"
    assert (hassan.simulated_samples()["reason"] == "estimated").mean() < 0.5

"""Imports run one way, and only `display` knows of pictures."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

TESTS = Path(__file__).parent
PACKAGE = TESTS.parent / "sspalt_lib"
LAYERS = [
    *["core", "distributions", "models", "symbolic", "censoring", "data", "likelihood"],
    *["quantities", "simulation", "intervals", "fitting", "bayes", "diagnostics", "studies"],
    *["planning", "papers", "display", "reporting", "teaching", "cli"],
]
PICTURES = {"matplotlib", "ipywidgets", "IPython", "PIL"}


def faults(layer, source):
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names += [f"{'.' * node.level}{node.module}.{alias.name}" for alias in node.names]
    allowed = LAYERS[: LAYERS.index(layer) + 1]
    return [name for name in names if not _allowed(layer, allowed, *name.split("."))]


def _allowed(layer, below, package, part=None, *_):
    if package in PICTURES:
        return layer == "display"
    if package == "sspalt_lib":
        return part in below and (part != "display" or layer in ("display", "reporting"))
    return package not in ("", "tools", "tests")


def test_imports_run_one_way():
    found = {}
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py", PACKAGE / "__main__.py"}:
        layer = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        found[path] = faults(layer, path.read_text("utf-8"))
    assert len(found) > len(LAYERS)
    assert {path: names for path, names in found.items() if names} == {}


def test_every_module_has_a_home():
    assert {path.name for path in PACKAGE.glob("*.py")} == {"__init__.py", "__main__.py"}


def test_the_tests_mirror_the_library():
    assert [layer for layer in LAYERS if not list((TESTS / layer).rglob("test_*.py"))] == []


def test_importing_the_library_leaves_the_slow_modules_for_later():
    code = "import sys, sspalt_lib; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    slow = {"scipy.special", "scipy.optimize", "scipy.stats", "scipy.linalg", "scipy.integrate"}
    slow |= {"sspalt_lib.papers", "sspalt_lib.reporting", "sspalt_lib.data.reading"}
    assert loaded & {*slow, "emcee", "joblib", "matplotlib", "openpyxl", "tqdm"} == set()


@pytest.mark.parametrize(
    "source",
    [
        "from sspalt_lib.fitting.fit import fit",
        "from sspalt_lib import studies",
        "import sspalt_lib as ss",
        "from ..studies import planning",
        "def plot():\n    import matplotlib.pyplot",
    ],
)
def test_an_import_the_wrong_way_is_caught(source):
    assert len(faults("models", source)) == 1

"""The wheels that Pyodide lacks, made from what is installed, so the build needs no network."""

import tomllib
from importlib.metadata import distribution
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from hatchling.builders.wheel import WheelBuilder

from tools.notebooks import ROOT

FROM_PYODIDE = ["joblib", "matplotlib", "mpmath", "numpy", "pandas", "scipy", "sympy", "tqdm"]
SHIPPED = ["comm", "emcee", "et_xmlfile", "ipywidgets", "lark", "openpyxl"]
_LEFT_BY_PIP = {"INSTALLER", "REQUESTED", "direct_url.json"}


def write_wheels(folder: Path) -> list[Path]:
    folder.mkdir(parents=True)
    return [_library(folder), *(_repack(name, folder) for name in SHIPPED)]


def _library(folder: Path) -> Path:
    """Build the library without the copy of the book that it usually carries."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    project["tool"]["hatch"]["build"]["targets"]["wheel"] = {"packages": ["sspalt_lib"]}
    builder = WheelBuilder(str(ROOT), config=project)
    return Path(next(builder.build(directory=str(folder), versions=["standard"])))


def _repack(name: str, folder: Path) -> Path:
    installed = distribution(name)
    wheel = folder / f"{name}-{installed.version}-py3-none-any.whl"
    with ZipFile(wheel, "w", ZIP_DEFLATED) as archive:
        for file in installed.files or []:
            if not {"..", "__pycache__", "tests", *_LEFT_BY_PIP} & set(file.parts):
                archive.writestr(file.as_posix(), file.read_binary())
    return wheel

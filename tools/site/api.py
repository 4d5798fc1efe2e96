"""The API reference: an entry for each exported name, from its docstring."""

import inspect
import sys
from collections import defaultdict
from types import ModuleType
from typing import Any

from sphinx.application import Sphinx
from sphinx.pycode import ModuleAnalyzer

import sspalt_lib
import sspalt_lib.display

PAGE = "book/reference/api"
PACKAGES = (sspalt_lib, sspalt_lib.papers, sspalt_lib.display)
SECTIONS = {
    "Distributions and stress models": ("distributions", "models"),
    "Equations": ("symbolic",),
    "Censoring schemes": ("censoring",),
    "Life data": ("data",),
    "Simulation and inference": ("likelihood", "simulation", "intervals", "fitting", "bayes"),
    "Model checks": ("diagnostics",),
    "Studies and plans": ("studies", "planning"),
    "The five papers": ("papers",),
    "Errors": ("core", "errors"),
    "Figures, tables and widgets": ("display",),
}
INTERNAL = {
    *["space", "schedules", "schedule", "mechanism", "stress_parameters", "free_factors"],
    *["symbolic_factors", "with_change_times", "limit_advice", "rule", "draw", "chance"],
    *["from_working", "hazards_by_cause", "time_at", "out_of_range", "experiment"],
    *["held_at", "listed_stresses", "thermal_slopes", "mechanism_on", "laws", "inference"],
    *["with_domains", "working", "warn_of_slips", "knots", "warned", "ends", "anchor"],
}
# Readers get these from a function, and never make one.
RESULTS = {"BayesEstimator", "Estimator", "FitResult", "Posterior", "Study", "StudyTable"}
SECTION_OF = {layer: title for title, layers in SECTIONS.items() for layer in layers}


def entries() -> str:
    """Return the reference in MyST Markdown, a section for each package."""
    sections: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for package in PACKAGES:
        # A link to #fit should lead to the function, so it comes before a class named Fit.
        for name in sorted(package.__all__, key=lambda name: (name.lower(), name[0].isupper())):
            if any(getattr(package, name) is other for other in PACKAGES):
                continue
            home, directive = _describe(package, name)
            sections[SECTION_OF[home.split(".")[1]]].append((name, directive))
    text = ""
    taken: set[str] = set()
    for part in sorted(sections, key=list(SECTIONS).index):
        anchors = {}
        for name, _ in sections[part]:
            anchors[name] = name.lower() + "-1" * (name.lower() in taken)
            taken.add(name.lower())
        index = " · ".join(f"[{name}](#{anchors[name]})" for name, _ in sections[part])
        text += f"\n## {part}\n\n{index}\n"
        for name, directive in sections[part]:
            text += f"\n### {name}\n\n```{{eval-rst}}\n{directive}\n```\n"
    return text


def _describe(package: ModuleType, name: str) -> tuple[str, str]:
    """Return the module that defines `name`, and the autodoc directive that documents it."""
    item, path = getattr(package, name), f"{package.__name__}.{name}"
    if inspect.ismodule(item):
        return item.__name__, f".. automodule:: {item.__name__}\n   :members:"
    if inspect.isclass(item):
        inherited = ":inherited-members: BaseException, str, tuple, Enum"
        path += "()" * (name in RESULTS)
        return item.__module__, f".. autoclass:: {path}\n   :members:\n   {inherited}"
    if callable(item):
        return item.__module__, f".. autofunction:: {path}"
    for home in [module for module in sys.modules if module.startswith(package.__name__)]:
        defines = name in vars(sys.modules[home])
        if defines and ("", name) in ModuleAnalyzer.for_module(home).find_attr_docs():
            return home, f".. autodata:: {home}.{name}\n   :no-value:"
    return package.__name__, f".. py:data:: {name}\n   :module: {package.__name__}\n\n   {item}"


def skip_internal(app: Sphinx, what: str, name: str, *_: Any) -> bool | None:
    """Leave out what the layers use among themselves, which no reader is promised."""
    return name in INTERNAL or None


def keep_colon(
    app: Sphinx, what: str, name: str, item: Any, options: Any, lines: list[str]
) -> None:
    """Stop Napoleon from taking the words before a colon for a property's type."""
    if what in ("property", "attribute", "data") and lines and ": " in lines[0]:
        lines[0] = f": {lines[0]}"

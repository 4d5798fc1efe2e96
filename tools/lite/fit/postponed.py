"""Runs in the browser: starts the library without SciPy, which most first answers never use."""

import importlib
import importlib.util
import sys
from types import ModuleType
from typing import Any


class NeedsSciPy(BaseException):
    """Tells the page to load SciPy and ask again. No `except Exception` can swallow it."""


class _StandIn(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") and name != "__path__":
            raise AttributeError(name)
        if sys.modules.get("scipy") is self:
            raise NeedsSciPy
        return getattr(importlib.import_module("scipy"), name)


def postpone_imports() -> None:
    """Stand in for SciPy, and for the library's own first file, which imports every public name."""
    spec = importlib.util.find_spec("sspalt_lib")
    assert spec is not None
    sys.modules["sspalt_lib"] = importlib.util.module_from_spec(spec)
    sys.modules["scipy"] = _StandIn("scipy")


def scipy_has_come() -> None:
    del sys.modules["scipy"]

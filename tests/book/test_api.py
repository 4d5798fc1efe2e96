"""Every entry of the API reference says what a caller needs."""

import inspect
import re

import pytest

import sspalt_lib as ss
from tools.site import api


def documented():
    """Yield each public function, class and method, by the name that the reference gives it."""
    for package in (*api.PACKAGES, ss.datasets):
        for name in package.__all__:
            item = getattr(package, name)
            if callable(item):
                yield name, item
            for method, member in inspect.getmembers(item) if inspect.isclass(item) else ():
                ours = getattr(member, "__module__", "") or ""
                # A family's formulas are explained once, under Distribution.
                formula = item is not ss.Distribution and issubclass(item, ss.Distribution)
                hidden = method.startswith("_") or method in api.INTERNAL or formula
                if inspect.isroutine(member) and ours.startswith("sspalt_lib") and not hidden:
                    yield member.__qualname__, member


ENTRIES = dict(documented())


def section(item, title):
    found = re.search(rf"(?ms)^{title}\n-+\n(.*?)(?=^[\w ]+\n---|\Z)", inspect.getdoc(item) or "")
    return found[1] if found else ""


def arguments(name, item):
    if name in api.RESULTS or (inspect.isclass(item) and issubclass(item, BaseException | str)):
        return []
    return [each for each in inspect.signature(item).parameters if each not in ("self", "cls")]


def faults(name, item):
    listed = section(item, "Parameters") + section(item, "Attributes")
    described = re.findall(r"(?m)^\**(\w+)(?: :.*)?\n +\S", listed)
    # One argument of a method can be explained in its first sentence.
    wanted = arguments(name, item)
    brief = "." in name and len(wanted) == 1 and f"`{wanted[0]}`" in (inspect.getdoc(item) or "")
    found = [f"{each} is not described" for each in wanted if each not in described and not brief]
    if inspect.isfunction(item) and "." not in name and item.__annotations__.get("return", 1):
        found += ["no Returns"] * (not section(item, "Returns"))
    if "." not in name and name in ss.__all__:
        found += ["no See Also"] * (not section(item, "See Also"))
    if (
        inspect.isclass(item)
        and issubclass(item, ss.Scheme)
        and item not in (ss.Scheme, ss.Complete)
    ):
        found += ["no References"] * (not section(item, "References"))
    return found


def test_every_entry_explains_each_argument_and_leads_on():
    assert len(ENTRIES) > 150
    assert {name: found for name, item in ENTRIES.items() if (found := faults(name, item))} == {}


@pytest.mark.parametrize("listed", ["a, b\n    Two numbers.", "a\n    One number."])
def test_a_shared_or_missing_description_is_caught(listed):
    def add(a, b):
        pass

    add.__doc__ = f"Add.\n\nParameters\n----------\n{listed}\n\nReturns\n-------\nfloat\n"
    assert "b is not described" in faults("add", add)

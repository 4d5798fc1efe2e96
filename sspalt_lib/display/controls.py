"""The controls of a widget."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from sspalt_lib.core.checks import listed
from sspalt_lib.core.errors import DataError

FEWEST_STOPS = 7

_PLURALS = {"seconds", "minutes", "hours", "days", "weeks", "months", "years", "cycles"}
_PLURALS |= {"units", "failures", "tests", "steps"}


class Control:
    """A label and the values on offer, each with the words that show it."""

    def __init__(self, label: str, values: Iterable[Any], start: Any, unit: str = "") -> None:
        if not isinstance(label, str) or not label.strip():
            raise DataError("A control needs a label in words.")
        self.label = label
        names = [_plain(name) for name in listed(f"The values of {label!r}", values)]
        self.values = list(values.values()) if isinstance(values, Mapping) else names
        self.words = [_with_unit(_in_words(name), unit) for name in names]
        if len(set(self.words)) < len(names):
            raise DataError(f"{label!r} offers a value twice: {', '.join(self.words)}.")
        if start is not None and _plain(start) not in names:
            raise DataError(f"{label!r} cannot start at {start!r}: it offers {names}.")
        self.start = 0 if start is None else names.index(_plain(start))

    def ends(self) -> Iterable[int]:
        """The positions that a test must try."""
        return range(len(self.values))


class Slider(Control):
    """A slider with at least seven stops.

    Parameters
    ----------
    label : str
        What it sets, in words.
    stops : list or dict
        Numbers or words, or a dict from the words shown to the values passed on.
    start : optional
        The stop (for a dict, the key) at which it starts; by default the first.
    unit : str
        Shown after the value.

    Examples
    --------
    >>> Slider("Change time", range(100, 800, 100), start=300, unit="hours").words[2]
    '300 hours'
    """

    def __init__(
        self, label: str, stops: Iterable[Any], *, start: Any = None, unit: str = ""
    ) -> None:
        super().__init__(label, stops, start, unit)
        if len(self.values) < FEWEST_STOPS:
            raise DataError(
                f"{label!r} has {len(self.values)} stops, but a slider needs {FEWEST_STOPS} "
                "or more. Add stops, or use a Choice."
            )

    def ends(self) -> Iterable[int]:
        return 0, len(self.values) - 1


class Choice(Control):
    """Radio buttons for a few options.

    Parameters
    ----------
    label : str
        The words above the buttons.
    options : list or dict
        The values to choose from, or a dict from each button's words to its value.
    start : optional
        The option that is chosen at first, as it appears in `options`.

    Examples
    --------
    >>> Choice("Lifetimes", {"Weibull": 2, "Exponential": 1}, start="Exponential").values
    [2, 1]
    """

    def __init__(self, label: str, options: Iterable[Any], *, start: Any = None) -> None:
        super().__init__(label, options, start)
        if len(self.values) < 2:
            raise DataError(f"{label!r} needs two options or more.")


def _plain(value: Any) -> Any:
    """Return Python's own numbers, without the rounding dust that ``arange`` leaves."""
    value = value.item() if isinstance(value, np.generic) else value
    return float(f"{value:.12g}") if isinstance(value, float) else value


def _with_unit(amount: str, unit: str) -> str:
    plural = amount == "1" and unit in _PLURALS
    return f"{amount} {unit[:-1] if plural else unit}".strip()


def _in_words(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    return (f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}").replace("-", "−")

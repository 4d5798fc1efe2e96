"""Name a setting in a message as its reader knows it: an argument, an option or a control.

A message calls `named` or `advice` at the moment when it is made, and the command or the page has
said beforehand, with `speaking`, who will read it. So no such message can be a module's constant.
"""

import json
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Any, Literal

Place = Literal["python", "command", "page"]


class Voice:
    """How one place spells settings. This one is Python's, whose names the others translate."""

    place: Place = "python"

    def name(self, setting: str) -> str:
        return setting

    def choice(self, setting: str, value: Any) -> str:
        return f"{setting}={_literal(value)}"

    def advice(self, settings: Mapping[str, Any]) -> str:
        return "pass " + ", ".join(self.choice(*each) for each in settings.items())


class _Renamed(Voice):
    def __init__(self, voice: Voice, names: Mapping[str, str]) -> None:
        self.voice, self.names, self.place = voice, names, voice.place

    def name(self, setting: str) -> str:
        return self.voice.name(self.names.get(setting, setting))

    def choice(self, setting: str, value: Any) -> str:
        return self.voice.choice(self.names.get(setting, setting), value)

    def advice(self, settings: Mapping[str, Any]) -> str:
        return self.voice.advice({self.names.get(n, n): value for n, value in settings.items()})


_PYTHON = Voice()
_voice = ContextVar("voice", default=_PYTHON)


@contextmanager
def speaking(voice: Voice) -> Iterator[None]:
    """Word every message that is made inside the block for `voice`."""
    token = _voice.set(voice)
    try:
        yield
    finally:
        _voice.reset(token)


def renaming(**names: str) -> AbstractContextManager[None]:
    """Call some settings by other names inside the block, as for a second file's `sheet`."""
    return speaking(_Renamed(_voice.get(), names))


def named(setting: str) -> str:
    """Name a setting: ``use_stress``, ``--use-stress`` or “Stress in use”."""
    return _voice.get().name(setting)


def chosen(setting: str, value: Any) -> str:
    """Name a setting with its value, as a noun: ``unit="C"`` or ``--unit C``."""
    return _voice.get().choice(setting, value)


def advice(**settings: Any) -> str:
    """Tell the reader to give settings these values; ``...`` is a value that they must supply.

    Examples
    --------
    >>> advice(fixed={"shape": ...}, unit="C")
    'pass fixed={"shape": ...}, unit="C"'
    """
    return _voice.get().advice(settings)


def by_place(python: str, elsewhere: str = "", *, page: str | None = None) -> str:
    """Pick the words for a remedy that is no setting, such as a function that only Python has."""
    place = _voice.get().place
    if place == "python":
        return python
    return page if place == "page" and page is not None else elsewhere


def capital(text: str) -> str:
    """Let `text` open a sentence."""
    return text[:1].upper() + text[1:]


def _literal(value: Any) -> str:
    if value is ...:
        return "..."
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_literal(k)}: {_literal(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_literal, value)) + "]"
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else str(value)

"""How settings are spelt on the command line."""

import re
import shlex
from collections.abc import Mapping
from typing import Any

from sspalt_lib.core.wording import Voice

_NAMES = ("sheet", "profiles_sheet", "encoding")
_PLACEHOLDERS = dict.fromkeys(_NAMES, "NAME") | {"profiles": "FILE", "repeat": "PERIOD"}
_LIKE_AN_OPTION = re.compile(r"'?-(?!\d*\.?\d*$)")


class CommandVoice(Voice):
    """Spells each setting as its option, ready to be pasted into a shell."""

    place = "command"

    def name(self, setting: str) -> str:
        return (
            "--fix"
            if setting == "fixed"
            else "--" + setting.replace("columns", "column").replace("_", "-")
        )

    def choice(self, setting: str, value: Any) -> str:
        if setting == "repeat" and value is False:
            return "--hold"
        placeholder = "HEADING" if "columns" in setting else _PLACEHOLDERS.get(setting, "VALUE")
        option, words = self.name(setting), _words(value, placeholder)
        if any(map(_LIKE_AN_OPTION.match, words)):
            return " ".join(f"{option}={word}" for word in words)
        if setting == "distribution":
            return " ".join(f"{option} {word}" for word in words)
        return " ".join([option, *words])

    def advice(self, settings: Mapping[str, Any]) -> str:
        return "give " + " ".join(self.choice(*each) for each in settings.items())


def _words(value: Any, placeholder: str) -> list[str]:
    if value is True:
        return []
    if value is ...:
        return [placeholder]
    if isinstance(value, Mapping):
        return [
            f"{shlex.quote(name)}={word}"
            for name, entry in value.items()
            for word in ([""] if entry is None else _words(entry, placeholder))
        ]
    if isinstance(value, list | tuple):
        return [word for entry in value for word in _words(entry, placeholder)]
    return [str(value).removesuffix(".0") if isinstance(value, float) else shlex.quote(str(value))]

"""How settings are spelt on the command line."""

import re
import shlex
from collections.abc import Mapping
from typing import Any

from sspalt_lib.core.wording import Voice

_OPTIONS = {"fixed": "fix", "columns": "column", "profiles_columns": "profiles-column"}
_PLACEHOLDERS = {"columns": "HEADING", "profiles_columns": "HEADING", "profiles": "FILE"}
_PLACEHOLDERS |= dict.fromkeys(["sheet", "profiles_sheet", "encoding"], "NAME")
_LIKE_AN_OPTION = re.compile(r"'?-(?!\d*\.?\d*$)")


class CommandVoice(Voice):
    """Spells each setting as its option, ready to be pasted into a shell."""

    place = "command"

    def name(self, setting: str) -> str:
        return "--" + _OPTIONS.get(setting, setting).replace("_", "-")

    def choice(self, setting: str, value: Any) -> str:
        if setting == "repeat" and value is False:
            return "--hold"
        option, words = self.name(setting), _words(value, _PLACEHOLDERS.get(setting, "VALUE"))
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

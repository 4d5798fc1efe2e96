"""The Python and the command that make the same report as the form's settings."""

import shlex
from typing import Any

from sspalt_lib.cli.voice import CommandVoice
from sspalt_lib.core.wording import Voice
from tools.lite.fit.controls import CONTROLS


def python(settings: dict[str, Any], asked: dict[str, Any]) -> str:
    """Return a program. A pasted table is part of it."""
    example, pasted = asked.get("example"), [name for name in settings if CONTROLS[name].table]
    source = f'ss.datasets.load("{example}").path' if example else repr(asked["name"])
    arguments = [
        f"{name}=io.BytesIO({value!r}.encode())" if name in pasted else Voice().choice(name, value)
        for name, value in settings.items()
    ]
    lines = [
        *["import io", ""] * bool(pasted),
        *["import sspalt_lib as ss", "", "report = ss.report("],
        *(f"    {argument}," for argument in [source, *arguments]),
        *[")", "print(report)", 'report.save("report.html")'],
        "result = report.result  # the fit, for further questions",
    ]
    return "\n".join(lines)


def command(settings: dict[str, Any], name: str) -> dict[str, str]:
    """Return a command under its caption, which says what must be saved for it."""
    files = {setting: f"{setting}.csv" for setting in settings if CONTROLS[setting].table}
    options = [CommandVoice().choice(*each) for each in (settings | files).items()]
    path = shlex.quote(f"./{name}" if name.startswith("-") else name)
    saved = "".join(f", with “{CONTROLS[n].label}” saved as {file}" for n, file in files.items())
    line = " ".join(["sspalt fit", path, *options, "--report report.html"])
    return {f"Or on the command line{saved}": line}

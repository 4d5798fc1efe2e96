"""`sspalt fit`: turn the options into a request, and print its report."""

import argparse
import json
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from sspalt_lib.cli import fit_options
from sspalt_lib.core.errors import DataError, NotEstimableError
from sspalt_lib.reporting.analysis import analyse
from sspalt_lib.reporting.report import Report
from sspalt_lib.reporting.request import SETTINGS, Request
from sspalt_lib.reporting.text import printable


def add_to(subparsers: Any) -> None:
    fit_options.add_to(subparsers).set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    request = _request(arguments)
    request.choice.check()
    if arguments.report is not None:
        _check_report(arguments)
    piped = arguments.file == "-"
    reading = request.read(sys.stdin.buffer if piped else arguments.file)
    heard: list[str] = []
    try:
        analysis = analyse(request, reading, heard)
    except ValueError:
        # A misread file, or a slip in a setting, may be why there is no fit.
        _say(heard)
        raise
    report = Report(analysis, "standard input" if piped else Path(arguments.file).name)
    if arguments.json or analysis.no_estimate:
        # JSON goes to another program, and a misread status may be why nothing failed.
        _say(reading.doubts)
    print(json.dumps(report.to_dict(), indent=2, allow_nan=False) if arguments.json else report)
    if arguments.report is not None:
        report.save(arguments.report)
    if analysis.no_estimate:
        raise NotEstimableError(analysis.no_estimate)


def request_of(options: Sequence[str]) -> Request:
    """Return the request that the words after `sspalt fit` make."""
    parser = fit_options.add_to(argparse.ArgumentParser(prog="sspalt").add_subparsers())
    return _request(parser.parse_args(options))


def _request(arguments: argparse.Namespace) -> Request:
    fit_options.finish(arguments)
    first, *others = arguments.distribution
    by_cause = others or "=" in first
    settings = {name: vars(arguments)[name] for name in SETTINGS} | {
        "distribution": _pairs("--distribution", arguments.distribution) if by_cause else first,
        "columns": _columns("--column", arguments.columns),
        "profiles_columns": _columns("--profiles-column", arguments.profiles_columns or []) or None,
        "use_columns": _columns("--use-column", arguments.use_columns or []) or None,
        "fixed": _pairs("--fix", arguments.fixed),
    }
    return Request.of(**settings)


def _pairs(option: str, entries: Sequence[str]) -> dict[str, str]:
    """Read the NAME=VALUE entries of an option."""
    found: dict[str, str] = {}
    for entry in entries:
        name, equals, value = entry.partition("=")
        if not equals:
            raise DataError(f"{option} takes a name, an equals sign and a value, not {entry!r}.")
        if found.setdefault(name.strip(), value.strip()) != value.strip():
            raise DataError(f"{option} gives {name!r} two values.")
    return found


def _columns(option: str, entries: Sequence[str]) -> dict[str, Any]:
    """Read ROLE=HEADING. Several stresses are `stress` repeated, or `stress_2` and so on."""
    listed: dict[str, list[str]] = {}
    others = []
    for entry in sorted(entries, key=lambda entry: entry.partition("=")[0].strip()):
        role, _, heading = map(str.strip, entry.partition("="))
        if heading and (several := re.fullmatch(r"(stress|ignore)(_\d)?", role)):
            listed.setdefault(several[1], []).append(heading)
        elif not re.fullmatch(r"stress_\d", role):
            others.append(entry)
    chosen = {role: heading or None for role, heading in _pairs(option, others).items()}
    return chosen | {role: list(dict.fromkeys(headings)) for role, headings in listed.items()}


def _check_report(arguments: argparse.Namespace) -> None:
    """Keep a slip in the options from writing the report over the data."""
    report = Path(arguments.report).expanduser()
    names = (arguments.file, arguments.profiles, arguments.use_profile)
    inputs = [Path(name).expanduser() for name in names if name]
    if report.exists() and any(path.exists() and report.samefile(path) for path in inputs):
        raise DataError("--report would overwrite a file that is being read. Give it a new name.")
    if report.suffix.lower() not in (".html", ".htm"):
        raise DataError("--report writes HTML, so give it a name such as report.html.")


def _say(warnings: Sequence[str]) -> None:
    for warning in warnings:
        print(f"sspalt: {printable(' '.join(warning.split()))}", file=sys.stderr)

"""`sspalt reproduce`: recompute the papers and print the verdicts."""

import argparse
import json
import shutil
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

from sspalt_lib.papers import (
    NAMES,
    RULE,
    SLIP_RULE,
    TIE_RULE,
    Finding,
    Verdict,
    load,
    reproduce,
)
from sspalt_lib.papers.judge import IMMATERIAL_RULE
from sspalt_lib.papers.judge.verdicts import in_words, tally

_VERDICT_COLUMN = 2 + max(map(len, Verdict))


def add_to(subparsers: Any) -> None:
    summary = "recompute the papers and print a verdict on each equation, table and claim"
    parser = subparsers.add_parser("reproduce", help=summary, description=summary, epilog=RULE)
    parser.add_argument("paper", nargs="?", choices=NAMES, help="one paper; all if left out")
    parser.add_argument("--json", action="store_true", help="print the findings as JSON")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    names = [arguments.paper] if arguments.paper else NAMES
    findings = reproduce(*names, n_jobs=-1)
    if arguments.json:
        print(json.dumps({"format": 1, "findings": list(map(_record, findings))}, indent=2))
        return
    width = max(50, min(shutil.get_terminal_size().columns, 100))
    for name in names:
        own = [finding for finding in findings if finding.paper == name]
        print(*_report(name, own, width), sep="\n")
    rules = (
        f"Our copies of the papers are scanned text. {RULE}",
        IMMATERIAL_RULE,
        SLIP_RULE,
        TIE_RULE,
    )
    print(*(textwrap.fill(rule, width) for rule in rules), sep="\n\n")


def _record(finding: Finding) -> dict[str, Any]:
    names = ("paper", "label", "kind", "subject", "verdict", "explanation", "grounds", "inherits")
    record = {name: getattr(finding, name) for name in names}
    return record | {"cells": dict(finding.counts), "immaterial": finding.immaterial}


def _report(name: str, findings: Sequence[Finding], width: int) -> Iterator[str]:
    paper, indent = load(name), " " * _VERDICT_COLUMN
    yield textwrap.fill(f"{paper.authors}: {paper.title}", width) + "\n"
    for finding in findings:
        heading = f"{finding.verdict:<{_VERDICT_COLUMN}}{finding.label}: {finding.subject}"
        yield textwrap.fill(heading, width, subsequent_indent=indent)
        yield textwrap.indent(textwrap.fill(finding.explanation, width - len(indent)), indent)
        if finding.inherits:
            yield f"{indent}Inherited from {' and '.join(finding.inherits)}."
    verdicts = tally([finding.verdict for finding in findings])
    yield f"\n{len(findings)} findings: {in_words(verdicts)}.\n"

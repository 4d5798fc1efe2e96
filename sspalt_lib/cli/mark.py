"""`sspalt mark`: mark what a class has handed in."""

import argparse
from collections import Counter
from pathlib import Path
from typing import Any

from sspalt_lib.teaching.gradebook import STATUSES
from sspalt_lib.teaching.marking import mark


def add_to(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "mark",
        help="mark the notebooks that a class hands in",
        description="Write a table of marks and feedback into the assignment's folder. The "
        "notebooks are read, and never run. Earlier marks and your own edits are kept.",
    )
    parser.add_argument("folder", metavar="DIR", type=Path, help="the one `sspalt assign` wrote")
    parser.add_argument(
        "handed_in",
        metavar="SUBMISSION",
        nargs="*",
        type=Path,
        default=[],
        help="notebooks, or folders or zips of them; DIR/submissions if left out",
    )
    parser.add_argument(
        "--grade-column",
        metavar="TITLE",
        help="the course site's column for these marks; the name of DIR if never given",
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    done = mark(arguments.folder, arguments.handed_in, grade_column=arguments.grade_column)
    for problem in done.problems:
        print(problem)
    tally = Counter(row["status"] for row in done.rows)
    counts = ", ".join(f"{tally[status]} {status}" for status in STATUSES)
    print(f"Students: {counts}. The marks and feedback are in {done.table}.")
    if done.table.name != "marks.csv":
        print("An earlier table has been changed, so it is kept as it is.")
    for line in done.upload:
        print(line)

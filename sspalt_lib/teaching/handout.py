"""A student's notebook: how it is written, and how its answers are read back without running it."""

import json
import math
import re
from dataclasses import dataclass
from typing import Any

from sspalt_lib.core.errors import DataError
from sspalt_lib.teaching import tasks

_LONGEST_REPORT = 2000
_REPORT_HEADING = "**For the customer**"
_REPORT_PROMPT = "Double-click here, and replace this line with your three sentences."

_CODE = re.compile(r'(?m)^HANDOUT = "([0-9a-f]+)"')
_CALL = re.compile(r"""(?m)^[ \t]*answer\(\s*["'](\w+)["']\s*,\s*([^#\n]*)""")
_PRINTED = re.compile(r"(?m)^Answer (\w+): (.*)$")
_COMMA = re.compile(r"(?<=\d), ?(?=\d)")
_PROSE = re.compile(r"\b(?:[^\W\d_]{1,30},? ){2}[^\W\d_]{1,30}(?:[.!?](?!\w)| [^\W\d_]{1,30} \w)")

_OPENING = f"""# Your own life test

This notebook and its data belong to {{student}}.

A maker put {tasks.UNITS} fans on test. They ran at use stress for {tasks.CHANGE} months,
and then in an oven until the test stopped at month {tasks.LIMIT}. At month {tasks.WITHDRAWN_AT},
{tasks.WITHDRAWN} working fans were chosen by lot and withdrawn. (The fans are simulated.)

1. Run the next two cells. Do your working in the empty cells, and add more if you wish.
2. In each `answer(...)`, replace `None` with a number, to three significant figures or more, or
   with an expression that gives one. Run the cell, and see that it prints what you meant.
3. Run the whole notebook, **save it, download it** and hand in that file. Marking reads what you
   typed and what was printed. It does not run your code."""

_SETUP = '''import io

import numpy as np
import pandas as pd

import sspalt_lib as ss

HANDOUT = "{code}"  # Leave this line: it says whose notebook this is.


def answer(name, value):
    """Print an answer in the form that the marking reads."""
    if value is not None:
        print(f"Answer {{name}}: {{np.asarray(value, dtype=float).item()}}")'''

_DATA = '''RECORD = """{record}"""

data = ss.read_data(pd.read_csv(io.StringIO(RECORD)))
data'''

_CLOSING = """## Report

Your lecturer marks this part. Draw a fitted model over the Kaplan–Meier curve, with `survival_plot`
as in the chapter *Likelihood*. Then write three sentences for the customer, one of them about an
assumption that this test could not check."""


@dataclass(frozen=True)
class Submission:
    """What was handed in. An answer that is no number is a sentence that says why."""

    code: str | None
    answers: dict[str, float | str]
    report: str
    commas: frozenset[str]


def notebook(student: str, code: str, record: str, weeks: list[int]) -> bytes:
    """Write out a student's assignment, which holds their record and no answer."""
    # As character references, no punctuation in an id can act as Markdown, HTML or mathematics.
    shown = re.sub(
        r"[^A-Za-z0-9 ]", lambda m: m[0] if m[0].isalnum() else f"&#{ord(m[0])};", student
    )
    cells = [
        _cell("markdown", "opening", _OPENING.format(student=f"**{shown}**")),
        _cell("code", "setup", _SETUP.format(code=code)),
        _cell("code", "record", _DATA.format(record=record)),
    ]
    asked, week = [each for each in tasks.QUESTIONS if each.week in weeks], None
    for number, question in enumerate(asked, 1):
        name = question.name
        if question.week != week:
            title, chapter = tasks.WEEKS[week := question.week]
            heading = f"## {title}\n\nThe chapter *{chapter}* has what you need."
            cells.append(_cell("markdown", f"week-{week}", heading))
        cells += [
            _cell("markdown", f"ask-{name}", f"**Question {number}.** {question.text}"),
            _cell("code", f"work-{name}", ""),
            _cell("code", f"answer-{name}", f'answer("{name}", None)'),
        ]
    if max(weeks) == max(tasks.WEEKS):
        cells += [
            _cell("markdown", "closing", _CLOSING),
            _cell("code", "plot", ""),
            _cell("markdown", "report", f"{_REPORT_HEADING}\n\n{_REPORT_PROMPT}"),
        ]
    metadata = {
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python"},
        "sspalt": {"handout": code},
    }
    whole = {"cells": cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}
    return (json.dumps(whole, indent=1, ensure_ascii=False) + "\n").encode()


def read_submission(content: bytes) -> Submission:
    """Read a notebook as text, or say what is wrong with it."""
    try:
        return _submission(json.loads(content))
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise DataError("it is not a whole notebook (.ipynb)") from None


def _submission(whole: Any) -> Submission:
    code = whole.get("metadata", {}).get("sspalt", {}).get("handout")
    answers: dict[str, float | str] = {}
    commas: set[str] = set()
    for cell in whole["cells"]:
        if cell["cell_type"] == "code":
            source = "".join(cell["source"])
            code = code or next(iter(_CODE.findall(source)), None)
            printed = "".join("".join(each.get("text", "")) for each in cell.get("outputs", []))
            found, with_comma = _answers_in(source, printed)
            answers |= found
            commas = commas - set(found) | with_comma
    return Submission(code and str(code), answers, _report(whole["cells"]), frozenset(commas))


def _report(cells: list[Any]) -> str:
    """Gather the sentences under the heading Report, in however many cells."""
    parts, begun, prompted = [], False, False
    for cell in cells:
        source = "".join(cell["source"])
        if cell["cell_type"] == "code":
            # A new cell is one of code unless the student changes it.
            if prompted and _PROSE.search(source):
                parts.append(re.sub(r"(?m)^[ \t]*#+", "", source))
            continue
        prompted |= cell.get("id") == "report" or source.startswith(_REPORT_HEADING)
        begun |= prompted or cell.get("id") == "closing" or source.startswith(_CLOSING)
        if begun:
            parts.append(source.removeprefix(_CLOSING).removeprefix(_REPORT_HEADING))
    text = " ".join(" ".join(parts).replace(_REPORT_PROMPT, "").split())
    return text[:_LONGEST_REPORT] + " [The notebook has more.]" * (len(text) > _LONGEST_REPORT)


def _answers_in(source: str, printed: str) -> tuple[dict[str, float | str], set[str]]:
    """A typed number counts as it stands, and an expression as what it last printed.

    Also returns the questions whose number was typed with a decimal comma.
    """
    shown = {name: _number(text) for name, text in _PRINTED.findall(printed)}
    found: dict[str, float | str] = {
        name: "The answer is not a finite number." if value is None else value
        for name, value in shown.items()
    }
    commas: set[str] = set()
    for name, rest in _CALL.findall(source):
        typed = rest.strip().removesuffix(";").removesuffix(")").strip().removesuffix(",")
        bare = typed.strip("\"'")
        if typed == "None":
            found.pop(name, None)
        elif (value := _number(_COMMA.sub(".", bare))) is not None:
            found[name] = value
            commas |= {name} if "," in bare else set()
        elif name not in shown:
            hint = " Python's decimal mark is a point, not a comma." * bool(_COMMA.search(bare))
            found[name] = f"The cell printed no answer: run it, mend any error, and save.{hint}"
    return found, commas


def _number(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def _cell(kind: str, name: str, source: str) -> dict[str, Any]:
    cell = {"cell_type": kind, "id": name, "metadata": {}, "source": source.splitlines(True)}
    return cell | {"execution_count": None, "outputs": []} if kind == "code" else cell

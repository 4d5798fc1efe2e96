"""Files made in memory, for the tests of the reader."""

import io
import json
import shlex
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory

import openpyxl

import sspalt_lib as ss
from sspalt_lib.cli import main


def read(content, **options):
    content = content.encode() if isinstance(content, str) else content
    return ss.read_data(io.BytesIO(content), **options)


def rows(data):
    return list(zip(data.time.tolist(), data.failed.tolist(), data.count.tolist()))


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, cells in sheets.items():
        sheet = book.create_sheet(name)
        for row in cells:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def lines(text):
    """Let `;` part the rows of a file."""
    return text.replace(";", "\n") + "\n"


def table(headings, cells):
    return ";".join([headings, *(",".join(map(str, row)) for row in cells)])


def same_units(data, expected):
    return data.to_frame().drop(columns="cause", errors="ignore").equals(expected.to_frame())


MODES = "hours,failure mode;120,seal;410,seal;700,seal;340,bearing;560,bearing;820,bearing"
LATE = list(
    zip(
        [0, 0, 0, 10, 15, 20, 20, 25, 30, 30, 35, 40],
        [14, 22, 30, 27, 35, 41, 50, 38, 52, 60, 58, 70],
        [1, 1, 0, 1, 1, 1, 0, 1, 1, 0, 1, 0],
    )
)
L, H = [410, 620, 790, 950, 1200], [90, 140, 185, 230, 300]
POWER = "--model ce --relationship inverse-power --use-stress 5"
ARRHENIUS = "--model ce --relationship arrhenius --unit C --use-stress 40"


def failures(headings, *sets):
    """Give a row to each time of each set, with the cells that follow the times in the set."""
    return table(headings, [(time, "F", *cells) for times, *cells in sets for time in times])


def start_stop_rows():
    """Ten units at 10 V and then 20 V, as (unit, start, stop, event, volts)."""
    lives = {100: [90, 120, 135, 150, 165], 200: [150, 190, 215, 230, 245]}
    steps = []
    for unit, (change, life) in enumerate((c, t) for c, own in lives.items() for t in own):
        steps += [(f"u{unit}", 0, min(change, life), int(life <= change), 10)]
        steps += [(f"u{unit}", change, life, 1, 20)] * (life > change)
    return steps


def run(content, options="", profiles=None):
    """Fit a Weibull law with the command, and return its JSON, or the words of its refusal."""
    with (
        TemporaryDirectory() as folder,
        redirect_stdout(io.StringIO()) as out,
        redirect_stderr(io.StringIO()) as err,
    ):
        data, steps = Path(folder, "data"), Path(folder, "steps")
        data.write_bytes(lines(content).encode() if isinstance(content, str) else content)
        steps.write_text(lines(profiles or ""), "utf-8")
        more = ["--profiles", str(steps)] * bool(profiles) + shlex.split(options)
        refused = main(["fit", str(data), "--distribution", "weibull", "--json", *more])
    return err.getvalue() if refused else json.loads(out.getvalue())

"""The table of marks: what each notebook earned, under what the lecturer has written over it."""

import re
from collections import Counter
from pathlib import Path
from typing import Any

from sspalt_lib.core.errors import DataError
from sspalt_lib.teaching.key import Key, Student
from sspalt_lib.teaching.tables import as_csv, number, read_rows, same_ids, written

STATUSES = ("marked", "not marked", "missing")
_TABLE = re.compile(r"marks(-\d+)?\.csv")


def take_up_edits(key: Key, folder: Path) -> list[str]:
    """Note each cell that has changed in any of our tables, and say what could not be followed."""
    paths = [folder / name for name in key.tables if _TABLE.fullmatch(name)]
    problems = []
    for path in sorted(filter(Path.is_file, paths), key=lambda each: each.stat().st_mtime_ns):
        try:
            rows, unknown = _read(path, key)
        except DataError as error:
            problems.append(f"{error} No edit was taken from it.")
            continue
        if unknown:
            listed = ", ".join(map(repr, unknown))
            problems.append(f"{path}: no edit was taken for {listed}, as no one student's row.")
        seen, untouched = key.seen.setdefault(path.name, {}), key.is_as_written(path)
        for name, cells in rows.items():
            student = key.students[name]
            if name not in seen and not student.versions and cells.get("status") == "marked":
                # An earlier release kept its marks in the table alone.
                blank = _blank(student)
                if not untouched:
                    student.edits |= {k: v for k, v in _changes(blank, cells).items() if v}
                student.earned = {k: v for k, v in cells.items() if k in blank and k != "name"}
            if not untouched:
                _note(student, _changes(seen.get(name, _row(student)), cells))
            seen[name] = cells
    return problems


def record(student: Student, row: dict[str, Any], digest: str) -> None:
    """Make `row` what the student has earned, by the version `digest` of their notebook."""
    if student.earned.get("status") == "marked" and not student.versions:
        # Only now can the edits in an earlier release's table be told from the rest of the row.
        student.edits = _changes(row, student.edits)
    student.earned = row
    student.versions = [each for each in student.versions if each != digest] + [digest]


def overruled(student: Student) -> str:
    """Say so if the lecturer's mark is not the one that the notebook earns."""
    mark, earned = _row(student)["mark"], number(student.earned.get("mark"))
    if earned is None or number(mark) == earned:
        return ""
    return f"your mark of {mark} stands, and the notebook earns {earned}."


def write(key: Key, folder: Path) -> tuple[list[dict[str, Any]], Path]:
    """Write the whole class's marks, and return the rows and the file."""
    rows = [{"id": name} | _row(student) for name, student in key.students.items()]
    # If the run stops between the key and the table, no mark of ours is then taken for an edit.
    key.save(folder)
    path = key.write_table(folder, "marks", as_csv(rows))
    key.seen[path.name] = _read(path, key)[0]
    key.save(folder)
    return rows, path


def _row(student: Student) -> dict[str, Any]:
    row = _blank(student) | student.earned
    for column, cell in student.edits.items():
        # As text, a negative number would be guarded like a formula.
        value = number(cell)
        row[column] = value if value is not None and cell.startswith("-") else cell
    if "mark" not in student.edits and student.edits.keys() & student.answers:
        row["mark"] = number(round(sum(number(row[each]) or 0 for each in student.answers), 6))
    return row


def _blank(student: Student) -> dict[str, Any]:
    row: dict[str, Any] = {"status": "missing", "mark": None, "out_of": len(student.answers)}
    row |= dict.fromkeys([*student.answers, "feedback", "report", "file", "earlier"])
    return row | {"name": student.name}


def _note(student: Student, changes: dict[str, str]) -> None:
    """A cleared cell goes back to what the notebook earned."""
    now = _row(student)
    for column, cell in changes.items():
        if not cell:
            student.edits.pop(column, None)
        elif not _same(now.get(column), cell):
            student.edits[column] = cell


def _changes(before: dict[str, Any], cells: dict[str, str]) -> dict[str, str]:
    """Return the cells that differ. A status of ours is no edit, since it follows the notebook."""
    return {
        column: "" if column == "status" and cell in STATUSES else cell
        for column, cell in cells.items()
        if not _same(before.get(column), cell)
    }


def _same(value: object, cell: str) -> bool:
    """Compare as a spreadsheet would, which may rewrite a number or drop a leading apostrophe."""
    if number(cell) is not None:
        return number(cell) == number(value)
    return written(value).strip() == written(cell)


def _read(path: Path, key: Key) -> tuple[dict[str, dict[str, str]], list[str]]:
    """Return each student's cells, and the ids of the rows that are no one student's."""
    rows = [row for _, row in read_rows(path)]
    width = max(map(len, rows), default=0)
    first, *body = [row + [""] * (width - len(row)) for row in rows] or [[]]
    if "id" not in first:
        raise DataError(f"{path} has no column headed id.")
    headings = [
        each if each and each not in first[:n] else f"{each or 'column'} {n + 1}"
        for n, each in enumerate(first)
    ]
    entries = [dict(zip(headings, row)) for row in body]
    uses = Counter(entry["id"] for entry in entries)
    same = same_ids([each for each in uses if uses[each] == 1], key.students)
    found = {same[each]: entry for entry in entries if (each := entry.pop("id")) in same}
    return found, [each for each in uses if each not in same]

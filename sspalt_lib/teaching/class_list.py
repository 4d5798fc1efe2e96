"""A class list, and the file names that can safely be made from its ids."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sspalt_lib.core.errors import DataError
from sspalt_lib.teaching.sites import SITES, Entry, Site
from sspalt_lib.teaching.tables import read_rows, same_ids

_PLAIN_NAME = re.compile(r"[A-Za-z0-9][\w.@-]{0,59}", re.ASCII)
_WINDOWS_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)")


@dataclass(frozen=True)
class ClassList:
    """Each student's row, by the id in the column `id_column`."""

    site: Site
    id_column: str
    students: dict[str, Entry]
    grade_columns: dict[str, list[Any]]


def read_class(
    path: Path, id_column: str | None, known: Collection[str], earlier: str
) -> ClassList:
    """Read a class list for a folder that has the ids `known`, from the column `earlier`."""
    (_, headings), *body = read_rows(path) or [(0, [])]
    lower = [heading.lower() for heading in headings]
    site = next(each for each in SITES.values() if each.exported(set(lower)))
    rows = {}
    for number, row in body:
        if any(row[len(headings) :]):
            raise DataError(
                f"{path}, row {number} has more cells than headings. Put quotes round any comma."
            )
        cells = [unicodedata.normalize("NFC", cell) for cell in row] + [""] * len(lower)
        rows[number] = dict(zip(lower, cells))
    entries = {number: row for number, row in rows.items() if site.is_student(row)}
    choices = [id_column.strip().lower()] if id_column else [earlier.lower(), *site.ids]
    usable = [each for each in choices if each and lower.count(each) == 1]
    if not usable:
        found = ", ".join(map(repr, headings[:12])) or "nothing"
        raise DataError(
            f"{path} needs one column headed {id_column or 'id'}. Its first row holds {found}. "
            "Name the column of ids with --id-column."
        )

    def merit(column: str) -> tuple[bool, bool]:
        """Ids from another column than last time would enrol the class twice."""
        cells = [row[column] for row in entries.values()]
        return bool(same_ids(cells, known)), all(cells) and len(set(cells)) == len(cells)

    column = max(usable, key=merit)
    heading = headings[lower.index(column)]
    if earlier and earlier.lower() in lower and not merit(column)[0] and merit(earlier.lower())[0]:
        raise DataError(
            f"This folder knows its students by {earlier!r}, and not by {heading!r}. "
            "Leave out --id-column, or choose another folder."
        )
    ids = _ids(path, {number: row[column] for number, row in entries.items()})
    same = same_ids(ids, known)
    students = {same.get(each, each): entries[number] for each, number in ids.items()}
    return ClassList(site, heading, students, site.grade_columns(headings, list(rows.values())))


def _ids(path: Path, cells: dict[int, str]) -> dict[str, int]:
    seen: dict[str, int] = {}
    for number, student in cells.items():
        where = f"{path}, row {number}"
        if not student:
            raise DataError(f"{where} has no id. Give it one, or delete the row.")
        if not student.isprintable():
            raise DataError(f"{where}: the id {student!r} holds an invisible character.")
        if student in seen:
            raise DataError(f"{where} repeats the id {student!r} of row {seen[student]}.")
        seen[student] = number
    if not seen:
        raise DataError(f"{path} lists no students.")
    return seen


def file_names(students: list[str], taken: list[str]) -> dict[str, str]:
    """Name a notebook for each id: one that any file system accepts, and tells from the others."""
    uses = Counter(name.lower() for name in [*taken, *(f"{each}.ipynb" for each in students)])
    names = {}
    for student in students:
        name = f"{student}.ipynb"
        plain = _PLAIN_NAME.fullmatch(student) and not _WINDOWS_DEVICE.match(student)
        if not plain or uses[name.lower()] > 1:
            letters = unicodedata.normalize("NFKD", student).encode("ascii", "ignore").decode()
            words = re.findall(r"[A-Za-z0-9]+", letters[:40])
            name = "-".join([*words, hashlib.sha256(student.encode()).hexdigest()[:10]]) + ".ipynb"
        names[student] = name
    return names

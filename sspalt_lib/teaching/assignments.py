"""Give each student of a class a notebook with data of their own."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sspalt_lib.core.errors import DataError
from sspalt_lib.core.files import write_whole
from sspalt_lib.core.progress import progress
from sspalt_lib.teaching import handout, tasks
from sspalt_lib.teaching.class_list import ClassList, file_names, read_class
from sspalt_lib.teaching.key import NAME, Key, Student
from sspalt_lib.teaching.sites import name_in
from sspalt_lib.teaching.tables import as_csv

HANDOUTS, SUBMISSIONS = "handouts", "submissions"


@dataclass(frozen=True)
class Assigned:
    """The notebooks now up to date, those kept because they were changed, and the answers."""

    written: list[Path]
    kept: list[Path]
    answers: Path
    id_column: str


def assign(
    class_list: Path, folder: Path, weeks: list[int] | None = None, *, id_column: str | None = None
) -> Assigned:
    """Write the handouts and the key. A student who is already in the key keeps their data."""
    key = _key_for(folder, weeks and sorted(set(weeks)))
    earlier = key.id_column or ("id" if key.students else "")
    listed = read_class(class_list, id_column, key.students, earlier)
    ids = list(listed.students)
    for name in (HANDOUTS, SUBMISSIONS):
        (folder / name).mkdir(parents=True, exist_ok=True)
    new = [each for each in ids if each not in key.students]
    files = file_names(new, [each.file for each in key.students.values()])
    for name in progress(new, len(new), "Students"):
        key.students[name] = _new_student(key, name, files[name])
    _keep_details(key, listed)
    # The key is saved first, so that no handout exists without its answers.
    answers = key.write_table(folder, "answers", _answer_table(key))
    written, kept = list[Path](), list[Path]()
    for name in ids:
        student = key.students[name]
        path = folder / HANDOUTS / student.file
        content = handout.notebook(name, student.code, student.record, key.weeks)
        if not path.is_symlink() and not path.exists():
            write_whole(path, content)
        current = path.is_file() and path.read_bytes() == content
        (written if current else kept).append(path)
    return Assigned(written, kept, answers, listed.id_column)


def _keep_details(key: Key, listed: ClassList) -> None:
    site = listed.site
    key.id_column = listed.id_column if site.name or not key.site else key.id_column
    if site.name:
        if site.name != key.site:
            for student in key.students.values():
                student.entry = {}
        key.site, key.grade_columns = site.name, listed.grade_columns
    for name, entry in listed.students.items():
        student = key.students[name]
        student.name = name_in(entry) or student.name
        student.entry = {each: entry.get(each, "") for each in site.kept} or student.entry


def _key_for(folder: Path, weeks: list[int] | None) -> Key:
    if folder.exists() and not folder.is_dir():
        raise DataError(f"{folder} is a file. Name a folder, which need not exist yet.")
    if (folder / HANDOUTS).is_symlink():
        raise DataError(f"{folder / HANDOUTS} is a link, which may lead outside the folder.")
    if not (folder / NAME).exists():
        if any((folder / HANDOUTS).glob("*.ipynb")):
            raise DataError(
                f"{folder} has handouts but no {NAME}, and a new key would not match them. "
                "Put the key back, or choose another folder."
            )
        return Key(weeks or list(tasks.WEEKS))
    key = Key.read(folder)
    if weeks and weeks != key.weeks:
        raise DataError(f"{folder} holds an assignment for other weeks. Choose another folder.")
    return key


def _new_student(key: Key, name: str, file: str) -> Student:
    digest = hashlib.sha256(f"{key.secret}:{name}".encode()).digest()
    rng = np.random.default_rng(int.from_bytes(digest[:16]))
    truth, data = tasks.draw_test(rng)
    rows = zip(data.time, np.where(data.failed, "failed", "censored"), data.count)
    record = "time,status,count\n" + "".join(f"{t:.2f},{s},{n}\n" for t, s, n in rows)
    answers = {
        question: {
            "value": float(answer.value),
            "slips": {words: float(value) for words, value in answer.slips.items()},
        }
        for question, answer in tasks.answers(data, key.weeks, rng).items()
    }
    return Student(file, digest[16:24].hex(), record, truth, answers)


def _answer_table(key: Key) -> bytes:
    return as_csv(
        [
            {"id": name, "file": student.file}
            | {
                question: float(f"{each['value']:.6g}")
                for question, each in student.answers.items()
            }
            | {f"true_{parameter}": value for parameter, value in student.truth.items()}
            | {"name": student.name}
            for name, student in key.students.items()
        ]
    )

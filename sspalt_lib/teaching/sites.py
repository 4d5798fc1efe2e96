"""How course sites export a class, name what it hands in, and import its marks."""

import html
import re
from collections.abc import Mapping
from typing import Any, ClassVar

from sspalt_lib.teaching.tables import as_csv, number

# A row of a class list, by heading in lower case.
Entry = dict[str, str]


class Site:
    """A plain list, from no site. Headings are in lower case, and `ids` in order of choice.

    `kept` are the columns that the site needs back, and the first of them identifies the student.
    """

    name = ""
    ids: ClassVar[tuple[str, ...]] = ("id",)
    kept: ClassVar[tuple[str, ...]] = ()
    quoted = False
    where = ""

    def exported(self, headings: set[str]) -> bool:
        return True

    def is_student(self, entry: Entry) -> bool:
        return True

    def knows(self, entry: Entry) -> bool:
        """Say whether the site could tell whose row this is."""
        return bool(self.kept and entry.get(self.kept[0]))

    def grade_columns(self, headings: list[str], rows: list[Entry]) -> dict[str, list[Any]]:
        """Return the heading and the points of each column of grades, by its title."""
        return {}

    def sent(self, entry: Entry, name: str, path: str) -> bool:
        """Say whether the site gave a file this path because this student handed it in."""
        return False

    def row(self, entry: Entry, name: str, column: str, mark: object, feedback: str) -> Any:
        """Return a student's row of the file that the site imports."""
        raise NotImplementedError

    def table(self, rows: list[Any], column: str, points: object) -> bytes:
        return as_csv(rows, quoted=self.quoted)


class Canvas(Site):
    name = "canvas"
    ids = ("sis user id", "sis login id", "id")
    kept = ("id", "sis user id", "sis login id", "section")
    where = "Canvas, under Grades, Import"

    def exported(self, headings: set[str]) -> bool:
        return {"id", "section"} <= headings and bool({"sis login id", "sis user id"} & headings)

    def is_student(self, entry: Entry) -> bool:
        name = name_in(entry)
        # The rows of points and of posting policies name nobody.
        if name in ("", "Points Possible") and not entry["id"]:
            return False
        on_test = name in ("Student, Test", "Test Student")
        return not on_test or bool(entry.get("sis user id"))

    def grade_columns(self, headings: list[str], rows: list[Entry]) -> dict[str, list[Any]]:
        points = next((row for row in rows if name_in(row) == "Points Possible"), {})
        found = (re.fullmatch(r"(.+) \(\d+\)", heading) for heading in headings)
        return {each[1]: [each[0], number(points.get(each[0].lower()))] for each in found if each}

    def sent(self, entry: Entry, name: str, path: str) -> bool:
        found = re.search(r"(?:^|/)[^/]*?_(\d+)_(?:\d+_|text\.html|link\.html)", path)
        return found is not None and found[1] == entry["id"]

    def row(self, entry: Entry, name: str, column: str, mark: object, feedback: str) -> Any:
        # Canvas takes these five by their position.
        headings = ("ID", "SIS User ID", "SIS Login ID", "Section")
        return {"Student": name, **{each: entry[each.lower()] for each in headings}, column: mark}

    def table(self, rows: list[Any], column: str, points: object) -> bytes:
        first = dict.fromkeys(rows[0]) | {"Student": "Points Possible", column: points}
        return as_csv([first, *rows])


class MoodleWorksheet(Site):
    name = "moodle-worksheet"
    ids = ("id", "id number", "identifier")
    kept = ("identifier", "maximum grade", "last modified (grade)")
    where = "the Moodle assignment, under Upload grading worksheet"

    def exported(self, headings: set[str]) -> bool:
        return "identifier" in headings and ("id" not in headings or "grade" in headings)

    def sent(self, entry: Entry, name: str, path: str) -> bool:
        found = re.search(r"_(\d+)_assignsubmission_", path)
        return found is not None and found[1] == entry["identifier"].rpartition(" ")[2]

    def row(self, entry: Entry, name: str, column: str, mark: object, feedback: str) -> Any:
        return {
            "Identifier": entry["identifier"],
            "Full name": name,
            "Grade": mark,
            "Last modified (grade)": entry["last modified (grade)"].strip("-"),
            "Feedback comments": html.escape(feedback, quote=False),
        }


class Moodle(Site):
    name = "moodle"
    ids = ("id", "id number", "email address")
    kept: ClassVar[tuple[str, ...]] = ("email address",)
    where = "Moodle, under Grades, Import, mapping the first column to the user"

    def exported(self, headings: set[str]) -> bool:
        return "email address" in headings and ("id" not in headings or "id number" in headings)

    def sent(self, entry: Entry, name: str, path: str) -> bool:
        found = re.search(r"([^/_]+)_\d+_assignsubmission_", path)
        return found is not None and found[1] == name

    def row(self, entry: Entry, name: str, column: str, mark: object, feedback: str) -> Any:
        user = {self.kept[0].capitalize().replace("Id", "ID"): entry[self.kept[0]]}
        return user | {"Name": name, column: mark, "Feedback": html.escape(feedback, quote=False)}


class MoodleByNumber(Moodle):
    """The list of a teacher who may not see addresses."""

    name = "moodle-numbers"
    kept = ("id number",)

    def exported(self, headings: set[str]) -> bool:
        return "id number" in headings


class Blackboard(Site):
    name = "blackboard"
    ids = ("id", "student id", "username")
    kept = ("username",)
    quoted = True
    where = "Blackboard, under Work Offline, Upload"

    def exported(self, headings: set[str]) -> bool:
        return "username" in headings and ("id" not in headings or "student id" in headings)

    def is_student(self, entry: Entry) -> bool:
        return not entry["username"].lower().endswith("_previewuser")

    def grade_columns(self, headings: list[str], rows: list[Entry]) -> dict[str, list[Any]]:
        pattern = r"(.+?) ?(?:\[Total Pts: (\S+).*\] ?)?\|\d+"
        found = (re.fullmatch(pattern, heading) for heading in headings)
        return {each[1]: [each[0], number(each[2])] for each in found if each}

    def sent(self, entry: Entry, name: str, path: str) -> bool:
        return f"_{entry['username']}_attempt_" in path

    def row(self, entry: Entry, name: str, column: str, mark: object, feedback: str) -> Any:
        return {"Username": entry["username"], column: mark}


# The first that may have exported a list is taken to have done so.
SITES = {
    each.name: each()
    for each in (Canvas, MoodleWorksheet, Moodle, MoodleByNumber, Blackboard, Site)
}


def name_in(entry: Mapping[str, str]) -> str:
    """Return the student's name, from whichever columns of a class list hold it."""

    def first(*headings: str) -> str:
        return next((entry[each] for each in headings if entry.get(each)), "")

    parts = first("first name", "firstname"), first("last name", "lastname", "surname")
    return " ".join(filter(None, parts)) or first("full name", "name", "student")

"""Write the marks as the course site that exported the class imports them."""

from pathlib import Path
from typing import Any

from sspalt_lib.teaching.key import Key
from sspalt_lib.teaching.sites import SITES
from sspalt_lib.teaching.tables import number


def write_upload(
    key: Key, folder: Path, rows: list[dict[str, Any]], title: str | None
) -> list[str]:
    """Write the file, and return what to tell the lecturer.

    Only students with a mark are in it, since a blank would erase a mark given on the site.
    """
    if not key.site:
        return ["--grade-column needs a class list from a course site."] if title else []
    site = SITES[key.site]
    key.grade_column = title or key.grade_column
    title = key.grade_column or folder.resolve().name
    known = (v for k, v in key.grade_columns.items() if title.lower() in (k.lower(), v[0].lower()))
    column, points = next(known, (title, None))
    marked = [row for row in rows if row["mark"] is not None]
    totals = [number(row["out_of"]) or 0 for row in marked]
    lines, left_out, advice, most = [], [], [], None
    for row, total in zip(marked, totals):
        student, mark = key.students[row["id"]], number(row["mark"])
        if mark is None or not total or not site.knows(student.entry):
            left_out.append(row["id"])
            continue
        if not 0 <= mark <= total:
            advice.append(f"{row['id']} has {mark} out of {total}, which the site may pass over.")
        most = points or number(student.entry.get("maximum grade")) or max(totals)
        scaled = number(round(mark * most / total, 2))
        lines.append(site.row(student.entry, student.name, column, scaled, row["feedback"] or ""))
    if lines:
        stem = f"upload-{site.name.partition('-')[0]}"
        path = key.write_table(folder, stem, site.table(lines, column, most))
        into = "Grade" if "Grade" in lines[0] else column
        advice.append(f"Import {path} into {site.where}. Its column {into!r} is out of {most}.")
        if key.grade_columns and title == column and points is None:
            titles = ", ".join(map(repr, key.grade_columns))
            advice.append(f"That column is new. --grade-column can name one of {titles}.")
    if left_out:
        advice.append(
            f"Enter by hand the marks of {', '.join(left_out)}: "
            "each is no number, or the site's list does not say who they are."
        )
    return advice

"""A class from a course site, and marks that outlast late work and the lecturer's edits."""

import csv
import json
import shutil
import zipfile
from pathlib import Path

import openpyxl
import pytest

from sspalt_lib.cli import main
from sspalt_lib.teaching import handed_in

CANVAS = """Student,ID,SIS User ID,SIS Login ID,Section,Fans (55),Current Score
,,,,,Manual Posting,
    Points Possible,,,,,30.00,(read only)
"Lee, Zoë",41,007,zl,A,,
"Ray, Bob",42,008,br,A,,
"Student, Test",99,,3f9a,A,,
"""
WORKSHEET = """Identifier,Full name,ID number,Grade,Maximum Grade,Last modified (grade)
Participant 41,Zoë Lee,007,,100.00,-
Participant 42,Bob Ray,008,,100.00,-
"""
MOODLE = """First name,Last name,ID number,Institution,Email address
Zoë,Lee,007,,z@example.org
Bob,Ray,008,,b@example.org
"""
BLACKBOARD = """Last Name\tFirst Name\tUsername\tStudent ID\tFans [Total Pts: 6 Score] |55
Lee\tZoë\tzl\t007\t
Ray\tBob\tbr\t008\t
Poe_PreviewUser\tAl\tap_previewuser\t\t
"""
ATTEMPT = "Fans_{}_attempt_2026-03-0{}-10-00-00"


def sspalt(*arguments):
    return main([str(each) for each in arguments])


def assign(tmp_path, text, *options, encoding="utf-8-sig"):
    (tmp_path / "class.csv").write_text(text, encoding)
    return sspalt("assign", tmp_path / "class.csv", tmp_path / "unit", "--week", 1, *options)


@pytest.fixture
def unit(tmp_path):
    assert assign(tmp_path, CANVAS) == 0
    return tmp_path / "unit"


@pytest.fixture
def released(tmp_path):
    """A folder that the release ffddfb3 wrote, and in which it gave ann a mark of 1."""
    unit = shutil.copytree(Path(__file__).parent / "released", tmp_path / "unit")
    (unit / "submissions").mkdir()
    for path in list((unit / "handouts").iterdir()):
        path.rename(path.with_suffix(".ipynb"))
    # Git may have changed the ends of the lines.
    lines = (unit / "marks.csv").read_text().splitlines()
    (unit / "marks.csv").write_bytes("".join(f"{line}\r\n" for line in lines).encode())
    return unit


def work(unit, student, right, mark=".", cells=()):
    """Return a student's notebook with so many right answers."""
    answers = json.loads((unit / "key.json").read_text())["students"][student]["answers"]
    notebook = json.loads((unit / f"handouts/{student}.ipynb").read_bytes())
    for name in list(answers)[:right]:
        (cell,) = (each for each in notebook["cells"] if each["id"] == f"answer-{name}")
        cell["source"] = f'answer("{name}", {str(answers[name]["value"]).replace(".", mark)})'
    notebook["cells"] += [{"cell_type": kind, "source": text} for kind, text in cells]
    return json.dumps(notebook)


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def rows(path):
    lines = path.read_text("utf-8-sig", "replace").replace("\ufffd", "ë").splitlines()
    return list(csv.reader(lines, delimiter=";" if ";" in lines[0] else ","))


def column(path, heading):
    first, *body = rows(path)
    return [row[first.index(heading)] for row in body]


def edit(path, student, **cells):
    """Change cells as a spreadsheet in Germany would: with semicolons, and 7 for 007."""
    first, *body = rows(path)
    table = [dict(zip(first, row)) for row in body]
    for row in table:
        row |= (cells if row["id"].lstrip("0") == student else {}) | {"id": row["id"].lstrip("0")}
    with path.open("w", newline="", encoding="cp1252") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys([*first, *cells])), delimiter=";")
        writer.writeheader()
        writer.writerows(table)


@pytest.mark.parametrize(
    ("text", "good", "bad", "site", "expected"),
    [
        (
            CANVAS,
            "leezoë_LATE_41_900_work-1.ipynb",
            "raybob_42_901_work.pdf",
            "canvas",
            "Student,ID,SIS User ID,SIS Login ID,Section,Fans (55)\n"
            "Points Possible,,,,,30\nLee, Zoë,41,007,zl,A,30",
        ),
        (
            WORKSHEET,
            "Zoë Lee_41_assignsubmission_file/work.ipynb",
            "Bob Ray_42_assignsubmission_file_work.pdf",
            "moodle",
            "Identifier,Full name,Grade,Last modified (grade),Feedback comments\n"
            "Participant 41,Zoë Lee,100,,All correct.",
        ),
        (
            MOODLE,
            "Zoë Lee_41_assignsubmission_file/work.ipynb",
            "Bob Ray_42_assignsubmission_file/work.pdf",
            "moodle",
            "Email address,Name,Fans,Feedback\nz@example.org,Zoë Lee,3,All correct.",
        ),
        (
            BLACKBOARD,
            ATTEMPT.format("zl", 1) + "_work.ipynb",
            ATTEMPT.format("br", 1) + "_work.pdf",
            "blackboard",
            "Username,Fans [Total Pts: 6 Score] |55\nzl,6",
        ),
    ],
    ids=["canvas", "worksheet", "moodle", "blackboard"],
)
def test_from_a_sites_list_and_zip_to_its_import(tmp_path, text, good, bad, site, expected):
    assert assign(tmp_path, text, encoding="utf-16" if "\t" in text else "utf-8-sig") == 0
    unit = tmp_path / "unit"
    archive = zipped(tmp_path / "all.zip", {good: work(unit, "007", 3), bad: "%PDF"})
    assert sspalt("mark", unit, archive, "--grade-column", "Fans") == 0
    assert column(unit / "marks.csv", "id") == ["007", "008"]
    assert column(unit / "marks.csv", "status") == ["marked", "not marked"]
    assert "Zoë" in column(unit / "marks.csv", "name")[0]
    assert "\n".join(map(",".join, rows(unit / f"upload-{site}.csv"))) == expected


def test_blackboards_last_attempt_counts_and_its_receipts_are_passed_over(tmp_path, capsys):
    assign(tmp_path, BLACKBOARD)
    unit = tmp_path / "unit"
    files = {ATTEMPT.format("zl", n) + "_a.ipynb": work(unit, "007", n) for n in (2, 1)}
    zipped(unit / "submissions/all.zip", files | {ATTEMPT.format("zl", 1) + ".txt": "Name:"})
    assert sspalt("mark", unit) == 0
    assert column(unit / "marks.csv", "mark") == ["2", ""]
    assert "was not marked" not in capsys.readouterr().out


def test_the_column_of_ids_is_chosen_once(tmp_path, capsys):
    assert assign(tmp_path, CANVAS.replace("008", "")) == 0
    assert assign(tmp_path, CANVAS + '"Ng, Al",43,009,an,A,,') == 0
    assert column(tmp_path / "unit/answers.csv", "id") == ["zl", "br", "an"]
    assert assign(tmp_path, CANVAS, "--id-column", "SIS User ID") == 1
    assert "knows its students by 'SIS Login ID'" in capsys.readouterr().err


def test_a_named_column_and_an_id_shown_with_zeros(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Matrikel"], [7], [12]):
        book.active.append(row)
    book.active["A2"].number_format = "000"
    book.save(path := tmp_path / "class.xlsx")
    assert sspalt("assign", path, tmp_path / "unit", "--week", 1, "--id-column", "matrikel") == 0
    assert assign(tmp_path, "Matrikel\n7\n12\n13") == 0
    assert column(tmp_path / "unit/answers.csv", "id") == ["007", "12", "13"]


def test_a_zip_is_never_unpacked_and_a_borrowed_notebook_is_seen(unit, tmp_path):
    files = {"../../up.ipynb": work(unit, "007", 1), "raybob_42_9_a.ipynb": work(unit, "007", 3)}
    archive = zipped(tmp_path / "all.zip", files)
    before = set(tmp_path.rglob("*"))
    assert sspalt("mark", unit, archive) == 0
    assert set(tmp_path.rglob("*")) - before == {unit / "marks.csv", unit / "upload-canvas.csv"}
    assert column(unit / "marks.csv", "mark") == ["1", ""]
    assert "is the notebook of 007" in column(unit / "marks.csv", "feedback")[1]


@pytest.mark.parametrize(
    ("limit", "words"),
    [
        ("MOST_FILES", "Split it"),
        ("LARGEST_ZIP", "Split it"),
        ("LARGEST_FILE", "larger than"),
        (None, "not a whole zip"),
    ],
)
def test_a_zip_that_cannot_be_marked_is_refused(unit, tmp_path, monkeypatch, capsys, limit, words):
    archive = zipped(tmp_path / "all.zip", dict.fromkeys("ab", work(unit, "007", 1)))
    if limit:
        monkeypatch.setattr(
            handed_in, limit, 1 if limit == "MOST_FILES" else archive.stat().st_size
        )
    else:
        archive.write_bytes(archive.read_bytes()[:-40])
    assert sspalt("mark", unit, archive) == 1
    assert words in capsys.readouterr().err
    assert not (unit / "marks.csv").exists()


def test_late_work_adds_to_the_marks(unit, tmp_path):
    (first := unit / "submissions/007.ipynb").write_text(work(unit, "007", 1))
    table = unit / "marks.csv"

    def after(*places):
        assert sspalt("mark", unit, *places) == 0
        return column(table, "mark")

    assert after() == ["1", ""]
    assert after(zipped(tmp_path / "late.zip", {"a": work(unit, "008", 2)})) == ["1", "2"]
    assert after(zipped(tmp_path / "late.zip", {"008.ipynb": "{"})) == ["1", "2"]
    assert after(zipped(tmp_path / "late.zip", {"b": work(unit, "007", 3)})) == ["3", "2"]
    assert column(table, "earlier") == ["1 for 007.ipynb.", ""]
    table.unlink()
    assert after() == ["3", "2"]
    assert after(first) == ["1", "2"]


def test_edits_reach_every_later_table_and_the_site(unit, capsys):
    (unit / "submissions/007.ipynb").write_text(work(unit, "007", 1))
    sspalt("mark", unit)
    edit(unit / "marks.csv", "7", mark="2,5", penalty="-1")
    edited = (unit / "marks.csv").read_bytes()
    (unit / "submissions/007.ipynb").write_text(work(unit, "007", 2))
    (unit / "submissions/008.ipynb").write_text(work(unit, "008", 1))
    sspalt("mark", unit, "--grade-column", "fans")
    assert "your mark of 2,5 stands, and the notebook earns 2" in capsys.readouterr().out
    assert (unit / "marks.csv").read_bytes() == edited
    assert column(unit / "upload-canvas.csv", "Fans (55)") == ["30", "25", "10"]
    edit(unit / "marks.csv", "8", note="saw me")
    edit(unit / "marks-2.csv", "8", survival="1")
    edit(unit / "marks-2.csv", "7", mark="")
    sspalt("mark", unit)
    found = [column(unit / "marks-3.csv", each) for each in ("mark", "penalty", "note")]
    assert found == [["2", "2"], ["-1", ""], ["", "saw me"]]
    edit(unit / "marks-3.csv", "8", mark="4")
    sspalt("mark", unit)
    assert "008 has 4 out of 3" in capsys.readouterr().out


@pytest.mark.parametrize("mark", ["1", "4"])
def test_a_released_folder_keeps_its_marks_and_edits(released, tmp_path, capsys, mark):
    table = released / "marks.csv"
    if mark != "1":
        edit(table, "ann", mark=mark)
        table = released / "marks-2.csv"
    (released / "submissions/007.ipynb").write_text(work(released, "007", 11))
    assert sspalt("mark", released) == 0
    assert column(table, "mark") == ["11", mark]
    (released / "submissions/ann.ipynb").write_text(work(released, "ann", 1))
    assert sspalt("mark", released) == 0
    assert column(table, "mark") == ["11", mark]
    (released / "submissions/ann.ipynb").write_text(work(released, "ann", 2))
    assert sspalt("mark", released) == 0
    assert column(table, "survival") == ["1", "1"]
    assert column(table, "mark") == ["11", "2" if mark == "1" else mark]
    (tmp_path / "class.csv").write_text("id\n007\nann")
    assert sspalt("assign", tmp_path / "class.csv", released) == 0
    assert "hand out: 2" in capsys.readouterr().out


def test_a_decimal_comma_and_sentences_in_new_cells(released):
    cells = [("markdown", "They last."), ("code", "# We could not check it."), ("code", "x = 1")]
    (released / "submissions/007.ipynb").write_text(work(released, "007", 11, ",", cells))
    assert sspalt("mark", released) == 0
    table = released / "marks.csv"
    assert column(table, "mark")[0] == "11"
    assert "(shape): Your comma was read as a decimal point" in column(table, "feedback")[0]
    assert column(table, "report")[0] == "They last. We could not check it."

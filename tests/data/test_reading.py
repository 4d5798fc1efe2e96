"""A file as people really save it gives the same data as a clean one."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

import sspalt_lib as ss
from tests.data.files import read, rows, workbook

CLEAN = "time,status,count\n12.5,failed,1\n25,failed,2\n44,failed,1\n70,censored,4\n"
EXPECTED = [(12.5, True, 1), (25, True, 2), (44, True, 1), (70, False, 4)]
SPREADSHEET = "hours;state;qty\n12,5;F;1\n25;f ;2\n44;F;1\n70;S;4\n;;\n"
CELLS = [["Hours", "State", "Qty"], [12.5, "F", 1], [25, "F", 2], [44, "F", 1], [70, "S", 4]]


def coded(heading, failed, censored):
    body = CLEAN.split("\n", 1)[1].replace("failed", failed).replace("censored", censored)
    return f"time,{heading},count\n{body}"


SAME_TABLE = {
    "clean": CLEAN,
    "spreadsheet": SPREADSHEET,
    "tabs": CLEAN.replace(",", "\t"),
    "tabs and decimal commas": SPREADSHEET.replace(";", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "end-of-file mark": CLEAN + "\x1a",
    "excel hint": "sep=;\r\n" + SPREADSHEET,
    "hint of an odd delimiter": "sep=:\n" + CLEAN.replace(",", ":"),
    "title": "Bearing test, rig 2; March\n\n" + CLEAN,
    "title that looks like a heading": "Time,10:30\nDuration,70\nVoltage,2.25\n" + CLEAN,
    "year as a title": "2024\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,\n \n"),
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "extra columns": "".join(f"id{i},{x},note\n" for i, x in enumerate(CLEAN.splitlines())),
    "note on two lines": CLEAN.replace("count", "count,note").replace(",2\n", ',2,"a, b\nc"\n'),
    "row of units": CLEAN.replace("count\n", "count\n[h],-,pieces\n"),
    "full-width letters": CLEAN.replace("failed", "ｆａｉｌｅｄ.").replace("44", "４４"),
    "upper case": CLEAN.upper(),
    "padding": CLEAN.replace(",", " ,\u00a0"),
    "invisible marks": CLEAN.replace("failed", "\u200bfailed"),
    "quotes": "".join('"' + x.replace(",", '", "') + '"\n' for x in CLEAN.splitlines()),
    "quoted decimal comma": CLEAN.replace("12.5", '"12,5"'),
    "exponent": CLEAN.replace("12.5", "1.25E+01"),
    "number kept as text": CLEAN.replace("12.5", "'12.5").replace("\n25", '\n="25"'),
    "counts with decimals": CLEAN.replace(",4\n", ",4.0\n"),
    "plus signs": "time,count\n12.5,1\n25,2\n44,1\n70+,4\n",
    "plus sign and status": CLEAN.replace("70", "70+"),
    "commented headings": "# " + CLEAN,
    **{
        heading: CLEAN.replace("time", heading)
        for heading in ("Time (h)", "time[s]", "time_h", "Time in hours", "FailureTime", '"t\n(h)"')
    },
    **{
        " ".join(case): coded(*case)
        for case in [
            ("status", "1", "0"),
            ("status", "1.0", "0.0"),
            ("event", "TRUE", "FALSE"),
            ("Failed?", "yes", "no"),
            ("failed", "T", "F"),
            ("event", "F", "S"),
            ("censored", "0", "1"),
            ("censored", "F", "T"),
            ("censor", "Failure", "Right-censored"),
            ("status (0 = failed)", "0", "1"),
            ("status (1=censored)", "0", "1"),
            ("event (0/1)", "1", "0"),
        ]
    },
}


@pytest.mark.parametrize("text", SAME_TABLE.values(), ids=SAME_TABLE)
def test_forms_of_one_table(text):
    assert rows(read(text)) == EXPECTED


def test_the_spreadsheet_gives_the_fit_found_with_scipy():
    result = ss.fit(ss.Weibull(), read(SPREADSHEET))
    assert dict(result.params) == pytest.approx({"shape": 1.173612, "scale": 89.10637}, rel=1e-6)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(encoding):
    data = read("time (µs),status,cause\n1,F,Verschleiß\n2,F,é–\n".encode(encoding))
    assert data.cause.tolist() == ["Verschleiß", "é–"]


def test_a_file_joined_from_two_encodings_keeps_one_name():
    data = read("time,cause\n1,Überlast\n".encode() + "2,Überlast\n".encode("cp1252"))
    assert data.cause.tolist() == ["Überlast"] * 2


def test_another_code_page_gives_the_same_numbers_and_can_be_named():
    content = "time,status,cause\n1.5,F,износ\n2,S,\n".encode("cp1251")
    assert rows(read(content)) == [(1.5, True, 1), (2, False, 1)]
    assert read(content, encoding="cp1251").cause[0] == "износ"


@pytest.mark.parametrize(
    ("text", "options", "times"),
    [
        ("time\n12,5\n13\n", {}, [12.5, 13]),
        ("time\n1.250\n2.125\n", {}, [1.25, 2.125]),
        ("time,status\n1.250,F\n850,F\n", {}, [1.25, 850]),
        ('time,status\n"1,250",F\n850.5,F\n', {}, [1250, 850.5]),
        ("time;status\n1.250;F\n850,5;F\n", {}, [1250, 850.5]),
        ("time;status\n1,250;F\n0,125;F\n", {}, [1.25, 0.125]),
        ("time;status\n1\u202f250,5;F\n2'000;F\n", {}, [1250.5, 2000]),
        ("time;status\n1,250;F\n", {"decimal": ","}, [1.25]),
        ("time;status\n1,250;F\n", {"decimal": "."}, [1250]),
    ],
)
def test_decimal_marks_and_thousands(text, options, times):
    assert read(text, **options).time.tolist() == times


def test_options_name_what_cannot_be_guessed():
    text = SPREADSHEET.replace("hours;state;qty", "Stunden;Ende;Anzahl").upper()
    columns = {"time": "Stunden", "status": "Ende", "count": "Anzahl"}
    assert rows(read(text.replace("F", "2").replace(";S;", ";1;"), columns=columns, failed=2)) == (
        EXPECTED
    )


def test_several_codes_may_mean_failed():
    data = read("time,status\n1,1\n2,0\n3,2\n", failed=[1, 2])
    assert data.failed.tolist() == [True, False, True]


def test_a_doubtful_heading_is_a_count_only_if_it_holds_counts():
    assert read("time,status,units\n5,F,h\n7,F,h\n").n_units == 2
    assert read("time,status,units\n5,F,3\n7,F,3\n").n_units == 6


def test_a_tally_of_failures_and_withdrawals():
    text = "time,failures,withdrawn\n5,2,0\n6,3,1\n"
    data = read(text, columns={"count": "failures", "after": None})
    assert rows(data) == [(5, True, 2), (6, True, 3), (6, False, 1)]


def test_a_role_can_be_left_out():
    data = read("n,time,rig\n1,5,a\n2,7,b\n", columns={"count": None, "status": None})
    assert rows(data) == [(5, True, 1), (7, True, 1)]


def test_causes_and_groups_are_text_with_one_spelling():
    data = read("time,status,mode,group\n1,F,wear,26.0\n2,F,Wear ,26\n3,F,wear,A\n4,S,end,A\n")
    assert data.cause.tolist() == ["wear", "wear", "wear", None]
    assert data.group.tolist() == ["26", "26", "A", "A"]


def test_a_cause_of_zero_means_censored_where_there_is_no_status():
    data = read("time,cause\n1,1\n2,0\n3,2\n")
    assert data.failed.tolist() == [True, False, True]
    assert data.cause.tolist() == ["1", None, "2"]


def test_inspections():
    data = read("Last Inspected (Hr),State F/S,Time to State\n0,F,24\n,F,30\n48,F,48\n48,S,72\n")
    np.testing.assert_array_equal(data.after, [0, np.nan, np.nan, np.nan])


def test_removals_become_survivors():
    data = read("time,removals\n0.19,0\n0.96,3\n7.35,5\n")
    assert rows(data) == rows(ss.LifeData.from_progressive([0.19, 0.96, 7.35], [0, 3, 5]))


def test_a_path_is_read_whatever_its_extension(tmp_path):
    for name, content in {"text.xlsx": CLEAN.encode(), "book.csv": workbook(a=CELLS)}.items():
        (tmp_path / name).write_bytes(content)
        assert rows(ss.read_data(tmp_path / name)) == EXPECTED
        assert rows(ss.read_data(str(tmp_path / name))) == EXPECTED


def test_a_workbook_with_notes_a_title_and_numbers_as_text():
    cells = [["Rig 2"], [], CELLS[0], ["12,5", "F", "1"], [], *CELLS[2:]]
    assert rows(read(workbook(notes=[["See next sheet"]], results=cells))) == EXPECTED


def test_a_sheet_can_be_named():
    content = workbook(old=CELLS[:2], New=CELLS)
    assert rows(read(content, sheet="new")) == EXPECTED


def test_a_workbook_that_understates_its_size_loses_no_rows():
    book = openpyxl.load_workbook(io.BytesIO(workbook(a=CELLS)))
    book.active.calculate_dimension = lambda: "A1:C2"
    book.save(file := io.BytesIO())
    assert rows(read(file.getvalue())) == EXPECTED


@pytest.mark.parametrize("convert", [lambda frame: frame, pd.DataFrame.convert_dtypes])
def test_a_frame_of_life_data_reads_back(convert):
    data = ss.LifeData(
        [1 / 3, 2, 5],
        failed=[True, True, False],
        count=[1, 2, 3],
        cause=["a", "b", None],
        group=["x", "y", "x"],
        after=[np.nan, 1, np.nan],
    )
    frame = data.to_frame()
    pd.testing.assert_frame_equal(ss.read_data(convert(frame)).to_frame(), frame)
    pd.testing.assert_frame_equal(read(frame.to_csv()).to_frame(), frame)

"""What is wrong or ambiguous in a file is refused, with the row, the column and the cause."""

import datetime
import io
import zipfile
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sspalt_lib as ss
from sspalt_lib.core.checks import MAX_ROWS
from sspalt_lib.data.reading.sources import MAX_FILE_BYTES
from sspalt_lib.data.reading.sources import workbook as workbook_module
from tests.data.files import read, workbook

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=300)


@pytest.mark.parametrize(
    ("row", "column", "cause"),
    [
        ("0,F,1", "Hours", "above zero"),
        ("-3,F,1", "Hours", "above zero"),
        ("−3,F,1", "Hours", "above zero"),
        (",F,1", "Hours", "empty"),
        ("NaN,F,1", "Hours", "not a number"),
        ("inf,F,1", "Hours", "not a number"),
        ("1e999,F,1", "Hours", "not a finite number"),
        ("1_0,F,1", "Hours", "not a number"),
        ("10³,F,1", "Hours", "not a number"),
        ("12 5,F,1", "Hours", "not a number"),
        ("12 h,F,1", "Hours", "unit in the heading"),
        ("12:30,F,1", "Hours", "clock time"),
        ("2024-03-01,F,1", "Hours", "a date"),
        ("Total,,7", "Hours", "'Total' is not a number"),
        ("Hours,State,Qty", "Hours", "not a number"),
        ("9+,F,1", "Hours", "marks a survivor"),
        ("9,,1", "State", "missing"),
        ("9", "State", "missing"),
        ("9,brokn,1", "State", "'brokn' is not a known status"),
        ("9,1,1", "State", "'1' is not a known status"),
        ("9,F,0.5", "Qty", "whole number"),
        ("9,F,-1", "Qty", "whole number"),
        ("9,F,1e12", "Qty", "total past the limit"),
        ("9,F,", "Qty", "empty"),
        ("9,F,1e30", "Qty", "limit"),
    ],
)
def test_a_bad_cell_is_located_as_the_user_sees_it(row, column, cause):
    with pytest.raises(ss.DataError, match=f"row 6, column '{column}': .*{cause}"):
        read(f"sep=,\nTitle\nHours,State,Qty\n\n5,S,1\n{row}\n7,F,2\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("time,status\n", "no rows"),
        ("12,F\n25,F\n", "row of headings"),
        ("Aika;Tila\n1;F\n", "'Aika', 'Tila'.*time.: "),
        ("time,status\n1,1\n2,2\n", "row 3.*'1', '2' are ambiguous.*failed="),
        ("time,censor\n1,1\n2,0\n", "row 2.*failed or censored"),
        ("time,status\n1,yes\n2,no\n", "row 2.*failed or censored"),
        ("time,status (0 = kaputt)\n1,1\n2,0\n", "failed or censored"),
        ("time,Ende\n1,F\n2,S\n", "No status column.*'Ende'"),
        ("time,\n1,F\n2,S\n", "No status column"),
        ("time,status,,\n1,F,,\n2,5,S,\n", "row 3"),
        ("time (h),time (min)\n1,60\n", "could each be the time"),
        ("time,event,status\n5,1,ok\n6,0,ok\n", "could each be the status"),
        ("time,failures,censored\n5,2,0\n6,3,1\n", "could each be the status"),
        ("time,failures\n5,1\n6,0\n", "could mean failed or censored"),
        ("n,time,status\n1,5,F\n2,7,F\n3,9,S\n", "merely number them"),
        ("time;status\n1,250;F\n850;F\n", "row 2.*could be 1.25 or 1250"),
        ("time;status\n1.250;F\n850;F\n", "row 2.*could be 1.25 or 1250"),
        ("time\tstatus\n1.250\tF\n850\tF\n", "row 2.*could be 1.25 or 1250"),
        ("time;status\n12.5;F\n13,5;F\n", "row 3.*decimal comma.*row 2.*decimal point"),
        ("status,time\nF,12,5\n", "Row 2 has 3 cells"),
        ("5,F\ntime,status\n7,F\n", "Row 1 looks like data"),
        ("5\ntime\n7\n", "Row 1 looks like data"),
        ('time,status,note\n1,F,"5 inch\n2,F,x\n3,S,y\n', "Row 2 opens a quote"),
        ('time,status,note\n1,F,"5 inch\n2,F,3"\n3,S,y\n', "Row 2 opens a quote"),
        ('time,status,note\n1,F,"a\nb"\nx,F,\n', "row 4"),
        ("time,status,cause\n1,F,a\n2,F,\n", "row 3, column 'cause'.*no cause"),
        ("time,status,cause\n1,F,a\n2,S,a\n", "row 3, column 'cause'.*censored unit"),
        ("time,status,group\n1,F,a\n2,S,\n", "row 3, column 'group'.*missing"),
        ("time,status,after\n5,F,6\n", "row 2, column 'after'.*later than"),
        ("time,status,after\n5,F,-1\n", "row 2, column 'after'.*before the test"),
        ("time,status,removed\n5,F,0\n6,S,1\n", "row 3.*counted twice"),
        (b"\xff\xfet\x00i", "damaged"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not text"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old Excel"),
        (b"PK\x03\x04 and then nothing", "damaged"),
    ],
)
def test_refused_tables(text, message):
    with pytest.raises(ss.DataError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": {"time": "Stunden"}}, "No column is headed 'Stunden'"),
        ({"columns": {"colour": "time"}}, "must be one of"),
        ({"columns": ["time"]}, "must be a dict"),
        ({"columns": {"time": "time", "count": "TIME"}}, "two roles"),
        ({"failed": "x"}, "holds '1', '2', '3', but not 'x'"),
        ({"failed": 1}, "row 4.*'3'"),
        ({"failed": 1, "columns": {"status": None}}, "no status column"),
        ({"decimal": ";"}, "decimal must be"),
        ({"encoding": "klingon"}, "not an encoding"),
        ({"encoding": 8}, "must be a name"),
        ({"sheet": "a"}, "not a workbook"),
    ],
)
def test_refused_options(options, message):
    with pytest.raises(ss.DataError, match=message):
        read("time,status\n1,1\n2,2\n3,3\n", **options)


@pytest.mark.parametrize("source", [None, [1, 2], io.StringIO("time\n1\n")])
def test_refused_sources(source):
    with pytest.raises(ss.DataError, match="a path, a file opened in binary mode or a DataFrame"):
        ss.read_data(source)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [(None, "empty"), ("=1+1", "A4"), (datetime.date(2024, 5, 12), "a date"), (True, "number")],
)
def test_a_bad_cell_in_a_workbook(cell, cause):
    with pytest.raises(ss.DataError, match=f"row 4, column 'time'.*{cause}"):
        read(workbook(a=[[], ["time", "status"], [1, "F"], [cell, "F"]]))


def test_several_sheets_of_data_need_a_choice():
    content = workbook(a=[["time"], [1]], b=[["time"], [2]])
    with pytest.raises(ss.DataError, match=r"'a', 'b'.*sheet="):
        read(content)
    with pytest.raises(ss.DataError, match="No sheet is named 'c'"):
        read(content, sheet="c")


@pytest.mark.parametrize("time", [0, -1, np.nan, np.inf, pd.Timestamp("2024-05-12")])
def test_a_bad_cell_in_a_frame_is_located_by_its_index(time):
    frame = pd.DataFrame({"time": [1, time], "status": "F"}, index=["first", "second"])
    with pytest.raises(ss.DataError, match="row second, column 'time'"):
        ss.read_data(frame)


def test_a_message_stays_on_one_line_without_control_characters():
    with pytest.raises(ss.DataError) as refusal:
        read('time,status\n1,"\x1b[2J\n' + "x" * 5000 + '"\n')
    assert str(refusal.value).isprintable()
    assert len(str(refusal.value)) < 300


def test_limits(tmp_path, monkeypatch):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(ss.DataError, match="limit of 100 MB"):
        ss.read_data(tmp_path / "big.csv")
    with pytest.raises(ss.DataError, match="limit of 5,000,000 rows"):
        read("time\n" + "1\n" * (MAX_ROWS + 1))
    monkeypatch.setattr(workbook_module, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(ss.DataError, match="unpacks to more than"):
        read(workbook(a=[["time"], [1]]))


def data_or_refusal(content):
    with suppress(ss.DataError):
        data = read(content)
        assert np.all(np.isfinite(data.time) & (data.count >= 0))
        assert np.all(np.where(data.failed, data.time > 0, data.time >= 0))


def spliced(content, edits):
    for position, length, insertion in edits:
        start = position % (len(content) + 1)
        content = content[:start] + insertion + content[start + length :]
    return content


TEXT = b"time,status,count,cause,group,after,removals\n1.5,F,1,a,x,1,2\n2,F,2,b,y,,0\n3,S,4,,x,,\n"
ENDS = b"time,time2,event,weight,x\n*,2,2,1,1\n1,3,3,2,0\n4,4,1,1,2\n5,Inf,0,3,4\n"
SPACED = b'"entry" "time" "mode"\n"1" 0 "2 h" a\n"2" 1 "3 h" b\n"3" 2 "[4, 5]" S\n'
BOOK = workbook(a=[line.split(",") for line in TEXT.decode().splitlines()])
PIECES = [
    piece.encode() for piece in (*'",;\t\r\n.+-0e\0 µ²*<[(', "sep=", "time", "1,250", "1e400")
]
insertions = st.sampled_from(PIECES) | st.binary(max_size=3)
edits = st.lists(st.tuples(st.integers(0, 10**4), st.integers(0, 4), insertions), max_size=4)


@seeded
@given(st.sampled_from([b"", b"\xff\xfe", b"\xef\xbb\xbf", b"PK\x03\x04", b"time\n"]), st.binary())
def test_any_bytes_give_data_or_a_data_error(start, rest):
    data_or_refusal(start + rest)


@pytest.mark.filterwarnings("ignore::UserWarning")
@seeded
@given(st.sampled_from([TEXT, ENDS, SPACED]), edits)
def test_damaged_text_gives_data_or_a_data_error(text, edits):
    data_or_refusal(spliced(text, edits))


@settings(seeded, max_examples=60)
@given(edits)
def test_a_damaged_workbook_gives_data_or_a_data_error(edits):
    data_or_refusal(spliced(BOOK, edits))
    with zipfile.ZipFile(io.BytesIO(BOOK)) as old, zipfile.ZipFile(out := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, spliced(old.read(name), edits if "sheet1" in name else []))
    data_or_refusal(out.getvalue())

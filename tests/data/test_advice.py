"""A doubtful file draws a message, and doing what it says gives the right data, quietly."""

import ast
import re
import warnings

import numpy as np
import pytest

import sspalt_lib as ss
from tests.data.files import LATE, lines, read, same_units, table

NAN = np.nan
ENTRY, TIME, FAILED = zip(*LATE)
ENTERED = ss.LifeData(TIME, FAILED, entry=ENTRY)
INSPECTED = ss.LifeData(TIME, FAILED, after=np.where(FAILED, ENTRY, NAN))
ADVICE = re.compile(r"(columns|failed|censored)=(\{.*?\}|\[.*?\])")


def units(failed, **more):
    return ss.LifeData([10, 20, 30, 30], failed, **more)


def four(headings, *columns):
    return table(headings, zip([10, 20, 30, 30], *columns))


LAST_TWO, ALL = units([1, 1, 0, 0]), units([1, 1, 1, 1])
STATES = "FFSS"
# A file; then, for each of its meanings, the words before the advice for it, and the right data.
CASES = [
    (four("time,status", ["failed", "brokn", "ok", "ok"]), {"a failure": LAST_TWO}),
    (
        four("time,status", ["failed", "failed", "parked", "parked"]),
        {"a failure": ALL, "a survivor": LAST_TWO},
    ),
    (
        four("time,status", ["F", "F", "X", "S"]),
        {"a failure": units([1, 1, 1, 0]), "a survivor": LAST_TWO},
    ),
    (four("time,status", "FFXX"), {"a failure": ALL, "a survivor": LAST_TWO}),
    (
        four("time,Censor", [0, 0, 1, 1]),
        {"a failure": LAST_TWO, "a survivor": units([0, 0, 1, 1])},
    ),
    (four("time,event", [1, 2, 0, 0]), {"that is right": LAST_TWO}),
    (
        four("time,mode", ["seal", "wire", "käynnissä", "käynnissä"]),
        {"a survivor": LAST_TWO, "a failure": ALL},
    ),
    (
        four("time,mode", ["seal", "seal", "seal", "no fault seen"]),
        {"a survivor": units([1, 1, 1, 0]), "a failure": ALL},
    ),
    (four("time,mode", "ABCC"), {"a survivor": LAST_TWO, "a failure": ALL}),
    (
        four("time,mode", ["seal", "seal", "Runing", "Running"]),
        {"a survivor": LAST_TWO, "a failure": units([1, 1, 1, 0])},
    ),
    (four("time,Tila", STATES), {"Name it": LAST_TWO}),
    (
        four("time,status,Kpl", STATES, [1, 2, 3, 4]),
        {"count units": units([1, 1, 0, 0], count=[1, 2, 3, 4]), "If not": LAST_TWO},
    ),
    (
        four("time,status,n", STATES, [1, 2, 3, 4]),
        {"counts them": units([1, 1, 0, 0], count=[1, 2, 3, 4]), "If not": LAST_TWO},
    ),
    (
        four("time,status,weight", STATES, [2, 2, 3, 4]),
        {"that is right": units([1, 1, 0, 0], count=[2, 2, 3, 4]), "a mass": LAST_TWO},
    ),
    (four("time,status,weight", STATES, [0.5, 1.5, 1, 1]), {"not meant": LAST_TWO}),
    (
        four("time,status,Temperature", STATES, [85, 60, 85, 60]),
        {"at its own": units([1, 1, 0, 0], group=[85, 60, 85, 60]), "If not": LAST_TWO},
    ),
    (
        table("W,time,event", LATE),
        {"under observation": ENTERED, "last inspections": INSPECTED},
    ),
    (table("start,end,event", LATE), {"between the two": INSPECTED, "first age": ENTERED}),
    (table("time,time2,event", LATE), {"that is right": ENTERED, "between the two": INSPECTED}),
    (
        table("time,loppu,event", LATE[3:]),
        {"one age to the other": ss.LifeData(TIME[3:], FAILED[3:], entry=ENTRY[3:])},
    ),
    (
        "from,to;0,14;10,27;15,35",
        {
            "that is right": ss.LifeData([14, 27, 35], [1, 1, 1], after=[0, 10, 15]),
            "first age": ss.LifeData([14, 27, 35], [1, 1, 1], entry=[0, 10, 15]),
        },
    ),
    (
        "left,right,event;10,10,1;20,20,1;5,30,0;0,30,0",
        {"that is right": units([1, 1, 1, 1], after=[NAN, NAN, 5, 0])},
    ),
    (
        "left,right,state;0,10,F;10,20,F;20,30,S;20,30,S",
        {"outlived": units([1, 1, 0, 0], after=[0, 10, NAN, NAN])},
    ),
    (four("time,status,entry", STATES, [1, 2, 3, 4]), {"that is right": LAST_TWO}),
    (four("days,status,age at entry", STATES, [61, 47, 55, 8]), {"that is right": LAST_TWO}),
]


def messages(text, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            read(lines(text), **options)
        except ss.DataError as error:
            return str(error)
    return " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("text", "cue", "right"),
    [(text, cue, right) for text, meanings in CASES for cue, right in meanings.items()],
)
def test_following_the_advice(text, cue, right):
    message = messages(text)
    name, value = ADVICE.search(message, message.index(cue)).groups()
    with warnings.catch_warnings(action="error"):
        assert same_units(read(lines(text), **{name: ast.literal_eval(value)}), right)


@pytest.mark.parametrize("failed", ["failed", ["failed", "left censored"]])
def test_naming_the_failures_keeps_left_censoring(failed):
    data = read(lines("time,status;100,left censored;180,failed"), failed=failed)
    assert same_units(data, ss.LifeData([100, 180], [1, 1], after=[0, NAN]))


@pytest.mark.parametrize("word", ["found dead", "before", "L", "faild"])
def test_a_word_that_may_be_a_failure_is_not_made_a_survivor_by_default(word):
    with pytest.raises(ss.DataError, match=f"'{word}' is not a known status"):
        read(lines(f"time,status;100,{word};180,failed"), failed="failed")


def test_saying_that_there_is_no_status_keeps_the_survivors_among_the_causes():
    text = four("time,mode,rig", ["seal", "wire", "Running", "Running"], "abab")
    assert same_units(read(lines(text), columns={"status": None}), LAST_TWO)


@pytest.mark.parametrize("heading", ["futime", "seuranta"])
def test_an_age_is_not_taken_for_the_time_beside_a_rival(heading):
    text = four(f"{heading},status,age", STATES, [61, 47, 55, 70])
    assert f"'{heading}'" in messages(text) and "time" in messages(text)
    assert messages(text, columns={"time": heading}) == ""
    assert same_units(read(lines(text), columns={"time": heading}), LAST_TWO)


def test_an_age_without_a_rival_is_the_time():
    assert messages(four("age,status,id", STATES, [7, 3, 12, 40])) == ""


def test_a_tally_is_not_read_as_a_status():
    text = "time,failures,censored;5,2,0;6,3,1"
    for columns in ({}, {"count": "failures"}):
        assert '{"count": "failures", "removals": "censored"}' in messages(text, columns=columns)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (four("time,status,note", "FFFF", ["", "", "survived", ""]), "'note'.*survivors"),
        (four("time,status,was_censored", "FFFF", [0, 0, 1, 1]), "'was_censored'.*survivors"),
        (four("time,event,left_censored", [1, 1, 0, 0], [1, 0, 0, 0]), "`left censored`"),
        (four("time,status,right truncation", STATES, [50, 50, 60, 60]), "right truncation"),
        ("time,event,type;5,1,exact;7,1,left;9,0,right", "'type'.*other censoring"),
        ("Time,Censor,Freq,Weight;100,C,3,2;200,F,1,1", "'Weight'.*multiply 'Freq'"),
        ("Start,End;0,100;100,200;200,99999", "99999.*open end"),
    ],
)
def test_other_doubts(text, doubt):
    assert re.search(doubt, messages(text))

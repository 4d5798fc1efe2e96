"""A doubtful file draws a message, and doing what it says gives the right data, quietly."""

import ast
import inspect
import io
import re
import shlex
import warnings
from pathlib import Path

import numpy as np
import pytest

import sspalt_lib as ss
from sspalt_lib.cli.fit import request_of
from sspalt_lib.cli.voice import CommandVoice
from sspalt_lib.core.wording import Voice, speaking
from sspalt_lib.data import reading
from sspalt_lib.data.reading.schedules import read_schedules
from tests.data.files import LATE, lines, read, same_units, table

READER = Path(reading.__file__).parent
NAN = np.nan
ENTRY, TIME, FAILED = zip(*LATE)
ENTERED = ss.LifeData(TIME, FAILED, entry=ENTRY)
INSPECTED = ss.LifeData(TIME, FAILED, after=np.where(FAILED, ENTRY, NAN))


def units(failed, **more):
    return ss.LifeData([10, 20, 30, 30], failed, **more)


def four(headings, *columns):
    return table(headings, zip([10, 20, 30, 30], *columns))


LAST_TWO, ALL = units([1, 1, 0, 0]), units([1, 1, 1, 1])
STATES = "FFSS"
TALLY = ss.LifeData([10, 20, 30, 30], [1, 1, 1, 0], [1, 1, 0, 2])
TALLY_OF_3 = ss.LifeData([10, 20, 30, 30], [1, 1, 1, 0], [1, 2, 0, 2])
STRESSED, BY_X = {"wants_stress": 1}, units([1, 1, 0, 0], group=[5, 7, 5, 7])
# A file, perhaps with options; then, for each of its meanings, the words before the advice for it,
# and the right data with anything that the user must supply.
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
    (four("futime,status,entry", STATES, [5, 0, 0, 0]), {"leave the entry out": LAST_TWO}),
    (four("Dauer,status", STATES), {"Name it": (LAST_TWO, "Dauer")}),
    (four("time,", STATES), {"Name it": LAST_TWO}),
    (four("time,time,status", "1234", STATES), {"'column 1':": LAST_TWO}),
    (four("time,code", "aabb"), {"every unit failed": ALL}),
    (four("time,status", "2211"), {"which mean failed": (LAST_TWO, "2")}),
    (four("time,status", "aabc"), {"every value": (LAST_TWO, ["b", "c"])}),
    (four("time,Failed", ["X", "X", "", ""]), {"is a failure": LAST_TWO}),
    (four("time,status,mode", STATES, ["a", "", "", ""]), {"leave causes out": LAST_TWO}),
    (four("time,status,removed", STATES, "0001"), {"leave them out": LAST_TWO}),
    (four("time,status,was_censored", "FFFF", "0011"), {"If not": ALL}),
    (
        "time,failed,survived since;10,1,0;20,1,0;30,1,2",
        {"at each time": ss.LifeData([10, 20, 30, 30], [1, 1, 1, 0], [1, 1, 1, 2])},
    ),
    (
        ("left,right,status;5,5,x;5,9,y;9,9,z", {"censored": "z"}),
        {"If not": ss.LifeData([5, 9, 9], [1, 1, 0], after=[NAN, 5, NAN])},
    ),
    (four("time,status,Freq,Weight", STATES, "1111", "2121"), {"If not": LAST_TWO}),
    (four("hours,status,run time 2", STATES, [7.5, 500, 3, 9]), {"If not": LAST_TWO}),
    (
        four("time,status,Trunc", "FFFF", [50, 50, 60, 60]),
        {"are listed": units([1] * 4, truncated_at=[50, 50, 60, 60]), "If not": ALL},
    ),
    ("5,F;" + four("time,status", STATES), {"a title": LAST_TWO}),
    ('time;"1,250";850', {"second": ss.LifeData([1250, 850], [1, 1])}),
    ("time,failures,censored;10,1,0;20,1,0;30,0,2", {"numbers of units": TALLY}),
    ("time,failed,Kpl;10,1,0;20,2,0;30,0,2", {"one of survivors": TALLY_OF_3}),
    ("time,failed,Kpl;10,1,1;20,2,2;30,0,2", {"counts both": TALLY_OF_3}),
    (
        four("Time (read point),status", STATES),
        {"only once": units([1, 1, 0, 0], after=[0, 0, NAN, NAN]), "are exact": LAST_TWO},
    ),
    ("id,time,status;a,10,F;a,20,F;a,30,S;b,30,S", {"as they stand": LAST_TWO}),
    ("id,time,status;a,5,S;a,20,F;b,30,S", {"If not": ss.LifeData([5, 20, 30], [0, 1, 0])}),
    (
        "after,lower,upper;1,0,5;2,9,*",
        {"Leave one out": ss.LifeData([5, 9], [1, 0], after=[0, NAN])},
    ),
    ("time,x,status;5,9,interval", {"both": (ss.LifeData([9], [1], after=[5]), "time", "x")}),
    (
        ("a,b;5,9", {"columns": {"lower": "a"}}),
        {"both": (ss.LifeData([9], [1], after=[5]), "a", "b")},
    ),
    ((four("time,x", "aabb"), {"failed": "a"}), {"apply to": (LAST_TWO, "x")}),
    ((four("time,mode", "aabb"), {"failed": "a"}), {"list it": (LAST_TWO, "b")}),
    ((four("time,status", ["F", "F", "x", "eot"]), {"censored": "x"}), {"is wrong": LAST_TWO}),
    (
        ("time,x,y;10,1,1;20,2,2;30,0,2", {"columns": {"tested": "y"}}),
        {"in place of": (TALLY_OF_3, "x")},
    ),
    (
        ("time,failures,censored;10,1,0;20,1,0;30,0,1", {"columns": {"count": "failures"}}),
        {"is a status": ss.LifeData([10, 20, 30], [1, 1, 0], [1, 1, 0])},
    ),
    ((four("time,status,x,y", STATES, "5757", [8.5, 8.5, 9, 9]), STRESSED), {"it is 'x'": BY_X}),
    ((four("time,status,x", STATES, "5757"), STRESSED), {"Name the columns": BY_X}),
    (
        (four("time,status,volts,y", STATES, "5757", [9.5, 8] * 2), STRESSED),
        {"it is 'volts'": BY_X},
    ),
    (
        (
            "x,entry,time,status,volts;a,0,5,S,1;a,5,9,F,2;b,0,5,S,3;b,5,8,F,2;c,4,9,F,2;c,5,7,F,2",
            STRESSED,
        ),
        {
            "If not": ss.LifeData(
                [5, 9, 5, 8, 9, 7],
                [0, 1, 0, 1, 1, 1],
                None,
                None,
                [1, 2, 3, 2, 2, 2],
                None,
                [0, 5, 0, 5, 4, 5],
            )
        },
    ),
]
# A table of profiles; the words before some advice, and what the user must supply.
PROFILE_CASES = [
    ("Alku,Loppu,U;0,100,10;100,170,20", {}, "name the columns", ["Loppu", "U"]),
    ("start,from,volts;0,0,10;100,100,20", {}, "If it is 'from'", []),
    ("start,limit;0,10;100,20", {}, "Name the stress", ["limit"]),
    ("start,volts;0,10;100,20", {"repeat": True}, "give the cycle", [170]),
]


class Recorder(Voice):
    """Puts a number in the place of each piece of advice, and notes who gave it."""

    def __init__(self):
        self.given = []

    def advice(self, settings):
        frame = inspect.currentframe().f_back
        while Path(frame.f_code.co_filename).stem in ("wording", "advice"):
            frame = frame.f_back
        self.given.append((settings, (Path(frame.f_code.co_filename), frame.f_lineno)))
        return f"<<{len(self.given) - 1}>>"


def advised(attempt, cue, supplied):
    """Return the settings that follow `cue` in what an attempt says, and where they came from."""
    with speaking(voice := Recorder()):
        try:
            message = " ".join(attempt().doubts)
        except ss.DataError as error:
            message = str(error)
    settings, site = voice.given[int(re.search(r"<<(\d+)>>", message[message.index(cue) :])[1])]
    supplied = iter(supplied)

    def filled(value):
        if isinstance(value, dict):
            return {name: filled(each) for name, each in value.items()}
        return next(supplied) if value is ... else value

    return filled(settings), site


def source(text):
    return io.BytesIO(lines(text).encode())


def follow(case, cue, right):
    text, options = (case, {}) if isinstance(case, str) else case
    right, *supplied = right if isinstance(right, tuple) else [right]
    settings, site = advised(lambda: reading.read(source(text), **options), cue, supplied)
    columns = options.get("columns", {}) | settings.get("columns", {})
    return text, options | settings | ({"columns": columns} if columns else {}), right, site


def follow_for_profile(text, options, cue, supplied):
    return advised(lambda: read_schedules(source(text), None, **options), cue, supplied)


def messages(text, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            read(lines(text), **options)
        except ss.DataError as error:
            return str(error)
    return " ".join(str(warning.message) for warning in caught)


MEANINGS = [(case, cue, right) for case, meanings in CASES for cue, right in meanings.items()]


@pytest.mark.parametrize(("case", "cue", "right"), MEANINGS)
def test_following_the_advice(case, cue, right):
    text, options, right, _ = follow(case, cue, right)
    in_python = reading.read(source(text), **options)
    model = "--model ce --use-stress 1" * options.pop("wants_stress", 0)
    spelt = " ".join(CommandVoice().choice(*setting) for setting in options.items())
    by_command = request_of(shlex.split(f"- --distribution weibull {model} {spelt}")).read(
        source(text)
    )
    for each in (in_python, by_command):
        assert same_units(each.data, right)
        assert each.doubts == []


@pytest.mark.parametrize("case", PROFILE_CASES)
def test_following_the_advice_for_a_profile(case):
    settings, _ = follow_for_profile(*case)
    profile = ss.read_profiles(source(case[0]), **settings)
    assert profile == ss.StepProfile([10, 20], [100], repeat=settings.get("repeat"))


def test_every_message_that_gives_advice_is_followed():
    followed = [follow(*meaning)[3] for meaning in MEANINGS]
    followed += [follow_for_profile(*case)[1] for case in PROFILE_CASES]
    missed = []
    for path in set(READER.rglob("*.py")) - {READER / "advice.py"}:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.stmt) and not hasattr(node, "body"):
                calls = {
                    getattr(n.func, "id", "") for n in ast.walk(node) if isinstance(n, ast.Call)
                }
                span = range(node.lineno, node.end_lineno + 1)
                tried = any(file == path and line in span for file, line in followed)
                if calls & {"advice", "option", "options", "listing"} and not tried:
                    missed.append(f"{path.name}:{node.lineno}")
    assert missed == []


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
        ("time,event,type;5,1,exact;7,1,left;9,0,right", "'type'.*other censoring"),
        ("Time,Censor,Freq,Weight;100,C,3,2;200,F,1,1", "'Weight'.*multiply 'Freq'"),
        ("Start,End;0,100;100,200;200,99999", "99999.*open end"),
    ],
)
def test_other_doubts(text, doubt):
    assert re.search(doubt, messages(text))

"""Columns of stress, and tables of profiles."""

import io

import pytest

import sspalt_lib as ss

Steps, Ramp = ss.StepProfile, ss.RampProfile


def file(text):
    return io.BytesIO(text.replace("|", "\n").encode())


def test_units_with_the_same_stresses_form_a_group():
    text = "time;status;removed;Temp;RH|9;F;2;-40 °C;85%|5,5;F;0;85,0 °C;60%|7;S;0;85°C;60%"
    data = ss.read_data(file(text), columns={"stress": ["Temp", "RH"]})
    assert data.profiles == {"-40, 85": Steps([(-40, 85)]), "85, 60": Steps([(85, 60)])}
    assert data.count[data.group == "-40, 85"].sum() == 3


def test_groups_with_one_stress_each_keep_their_names():
    text = "time,status,group,kV|9,F,a,2|5,F,b,2|3,F,c,4"
    assert list(ss.read_data(file(text), columns={"stress": "kV"}).profiles) == ["a", "b", "c"]
    mixed = ss.read_data(file(f"{text}|1,F,a,4"), columns={"stress": "kV"})
    assert list(mixed.profiles) == ["2", "4"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,status,V|1,F,2|2,F,2|3,F,3|4,F,3", "step that a unit had reached"),
        ("time,status,V,temp|1,F,3,80|2,F,2,90|3,F,3,90", "another stress"),
    ],
)
def test_doubts(text, message):
    with pytest.warns(UserWarning, match=message):
        ss.read_data(file(text), columns={"stress": "V"})


@pytest.mark.parametrize(
    ("cell", "message"), [("", "row 3"), ("hot", "row 3"), ("9 K", "one unit")]
)
def test_a_bad_stress(cell, message):
    with pytest.raises(ss.DataError, match=message):
        ss.read_data(file(f"time,status,V|1,F,80 C|2,F,{cell}"), columns={"stress": "V"})


@pytest.mark.parametrize(
    "text",
    [
        "start,stress|0,2|10,3|25,4",
        "Time (h),Volts|0,2|10,3|25,4",
        "Step;Start time;End time;V|1;0;10;2|2;10;25;3|3;25;;4",
        "start,volts,by|0,2,Ann|10,3,Ann|25,4,Ann",
        "start,T (K)|0,2|10,3|25,4",
        "until\tT|10\t2|25\t3|inf\t4",
        "Duration (h),kV|10,2 kV|15,3 kV|5,4 kV",
    ],
)
def test_ways_to_write_steps(text):
    assert ss.read_profiles(file(text)) == Steps([2, 3, 4], [10, 25])


def test_a_ramp_beside_steps():
    text = "group,start,volts,temp,rate,limit|a,0,1,85,0.5,5|b,0,3,85,,|b,9,3,99,,"
    assert ss.read_profiles(file(text)) == {
        "a": Ramp((0.5, 0), (1, 85), (5, 85)),
        "b": Steps([(3, 85), (3, 99)], [9]),
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,stress|10,2|25,3", "head the column `end`"),
        ("stress|2|3", "each step needs a time"),
        ("start,end,stress|0,10,2|12,20,3", "start when the one before it ends"),
        ("group,start,stress|a,0,2|a,9,3|a,4,4", "profile of 'a'.*must increase"),
        ("start,stress,rate|0,2,1|5,7,", "one row"),
        ("start,group|0,a", "No column of stresses"),
        ("start,stress", "no rows"),
        ("0,2|10,3", "headings"),
    ],
)
def test_impossible_profiles(text, message):
    with pytest.raises(ss.DataError, match=message):
        ss.read_profiles(file(text))

"""Slips of a hurried engineer, each of which would change the answer."""

import json
import shlex
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import sspalt_lib as ss
from sspalt_lib import cli

HEAT = "--model ce --use-stress 55 --relationship arrhenius --unit C"
VOLTS = "--model ce --use-stress 12 --relationship inverse-power"
STEPS = {"A": ss.StepProfile([20, 30], [200]), "B": ss.StepProfile([15, 25, 35], [100, 300])}
MODEL = ss.CumulativeExposure(ss.Weibull(), STEPS, 12, "inverse-power")
TRUTH = {"shape": 2, "scale": 3000, "slope": -3}
DATA = ss.simulate(MODEL, TRUTH, dict.fromkeys(STEPS, ss.TypeI(30, 500)), seed=1)
TABLE = pd.DataFrame(
    {"Profile": DATA.group, "Time (h)": DATA.time, "Failed": DATA.failed * 1, "Qty": DATA.count}
)
PROFILES = [("A", 0, 20), ("A", 200, 30), ("B", 0, 15), ("B", 100, 25), ("B", 300, 35)]


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    TABLE.to_csv("steps.csv", index=False)

    def run(options):
        status = cli.main(["fit", "--distribution", "weibull", *shlex.split(options)])
        return status, " ".join(" ".join(capsys.readouterr()).split())

    return run


def write_profiles(start):
    pd.DataFrame(PROFILES, columns=["Profile", start, "Volts"]).to_csv("p.csv", index=False)


def test_read_points_are_not_taken_for_failure_times_in_silence():
    tally = pd.DataFrame({"Hours": [168, 500, 1000], "Failures": [3, 9, 14], "Gone": [0, 0, 51]})
    columns = {"count": "Failures", "removals": "Gone"}
    with pytest.warns(UserWarning, match="last inspected"):
        ss.read_data(tally, columns=columns)
    with pytest.warns(UserWarning, match="last inspected"):
        ss.read_data(
            pd.DataFrame({"Read point": [168, 500], "status": ["F", "S"]}),
            columns={"time": "Read point"},
        )


@pytest.mark.filterwarnings("error")
def test_either_answer_about_read_points_ends_the_doubt():
    tally = pd.DataFrame({"Hours": [168, 500, 1000], "Failures": [3, 9, 14], "Gone": [0, 0, 51]})
    columns = {"count": "Failures", "removals": "Gone"}
    assert ss.read_data(tally, columns=columns | {"after": None}).after is None
    data = ss.read_data(tally.assign(**{"last inspected": [0, 168, 500]}), columns=columns)
    assert data.after[data.failed].tolist() == [0, 168, 500] and data.n_censored == 51


@pytest.mark.parametrize(
    ("start", "status"), [("Start (days)", 1), ("Start (hrs)", 0), ("Start", 0)]
)
def test_profiles_must_share_the_unit_of_time(run, start, status):
    write_profiles(start)
    found, said = run(f"steps.csv {VOLTS} --profiles p.csv")
    assert (found, "are in h, but --profiles uses d" in said) == (status, status == 1)


def test_a_rate_must_share_the_unit_of_time(run):
    Path("p.csv").write_text("group,volts,rate (V/min)\nA,0,0.001\nB,0,0.002\n")
    assert "--profiles uses min" in run(f"steps.csv {VOLTS} --profiles p.csv")[1]
    with pytest.raises(ss.DataError, match="one unit of time"):
        ss.read_profiles(pd.DataFrame({"start (h)": [0], "end (days)": [1], "volts": [3]}))


def test_data_and_profiles_in_one_workbook(run):
    with pd.ExcelWriter("both.xlsx") as book:
        TABLE.to_excel(book, sheet_name="Data", index=False)
        steps = pd.DataFrame(PROFILES, columns=["Profile", "Time (h)", "Volts"])
        steps.to_excel(book, sheet_name="Steps", index=False)
    options = f"both.xlsx {VOLTS} --sheet Data --profiles both.xlsx"
    assert "Choose one: --profiles-sheet NAME" in run(options)[1]
    found = json.loads(run(f"{options} --profiles-sheet Steps --json")[1])
    assert found["log_likelihood"] == pytest.approx(ss.fit(MODEL, DATA).log_likelihood)
    assert found["warnings"] == []


def test_a_constant_sample_size_is_not_dropped_in_silence(run):
    Path("lots.csv").write_text("Temp,Hours,Sample size,Failures\n" + "125,1000,77,0\n" * 3)
    options = f"lots.csv {HEAT} --level 0.6 --fix shape=1 slope=0.7eV --censored 0"
    assert "--column count='Sample size'" in run(options)[1]
    said = run(f"{options} --column count='Sample size' --quantiles 0.01 --report r.html")[1]
    assert "51.086 FIT" in said and "1% failed 196730" in said
    assert "51.086" in Path("r.html").read_text("utf-8")


def test_one_failure_in_a_lot_does_not_fail_the_lot():
    lots = pd.DataFrame({"Hours": [1000, 1000], "Sample size": [77, 77], "Failures": [0, 1]})
    with pytest.raises(ss.DataError, match="count the failures among 'Sample size'"):
        ss.read_data(lots, columns={"count": "Sample size"}, censored=0)


def test_a_handbook_exponent_with_its_usual_sign(run):
    write_profiles("Start")
    options = f"steps.csv {VOLTS} --profiles p.csv --fix"
    said = run(f"{options} slope=3")[1]
    assert "give -3" in said and "last longer on test" in said
    assert "Warning" not in run(f"{options} slope=-3")[1]


def test_cells_that_excel_shows_as_percentages(run):
    book = openpyxl.Workbook()
    book.active.append(["Hours", "RH"])
    for row in [(90, 0.6), (300, 0.6), (500, 0.6), (40, 0.85), (95, 0.85), (150, 0.85)]:
        book.active.append(row)
        book.active.cell(book.active.max_row, 2).number_format = "0%"
    book.save("damp.xlsx")
    options = "damp.xlsx --model ce --relationship inverse-power --column status= --use-stress"
    assert "85% holds 0.85" in run(f"{options} 50")[1]
    assert "85%" not in run(f"{options} 0.5")[1]


def test_the_step_reached_in_each_group_is_not_a_constant_stress():
    reached = [
        STEPS[group].stresses[sum(time > change for change in STEPS[group].change_times)]
        for group, time in zip(DATA.group, DATA.time)
    ]
    with pytest.warns(UserWarning, match="only rises with time"):
        ss.read_data(TABLE.assign(Volts=reached), columns={"stress": "Volts"})


def test_a_temperature_does_not_get_the_default_law_in_silence(run):
    device = ss.datasets.load("device_a").data
    table = {"Hours": device.time, "Failed": device.failed * 1, "Qty": device.count}
    pd.DataFrame(table | {"Temp": device.group}).to_csv("ovens.csv", index=False)
    options = "ovens.csv --model ce --use-stress 10"
    assert "--relationship arrhenius" in run(options)[1]
    assert "Warning" not in run(f"{options} --relationship log-linear")[1]


def test_groups_with_different_shapes(run):
    lives = [
        ss.simulate(ss.Weibull(), {"shape": shape, "scale": scale}, ss.Complete(30), seed=1).time
        for shape, scale in [(0.7, 900), (5, 100)]
    ]
    table = pd.DataFrame({"time": [*lives[0], *lives[1]], "group": [20] * 30 + [30] * 30})
    table.to_csv("shapes.csv", index=False)
    assert "do not seem to share one shape" in run(f"shapes.csv {VOLTS}")[1]

"""Accelerated tests from a spreadsheet: stress columns, --profiles and --report."""

import json
import shlex
from html.parser import HTMLParser
from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sspalt_lib as ss
from sspalt_lib import cli

LEVELS = [(85, 3), (85, 5), (125, 3)]
MODEL = ss.CumulativeExposure(
    ss.Weibull(),
    {f"{t}, {v}": ss.StepProfile([(t, v)]) for t, v in LEVELS},
    (40, 2),
    ("arrhenius", "inverse-power"),
    unit="C",
)
TRUTH = {"shape": 2, "scale": 2e4, "slope_1": 6000, "slope_2": -2}
DATA = ss.simulate(MODEL, TRUTH, dict.fromkeys(MODEL.profile, ss.TypeI(15, 900)), seed=1)
LAWS = "--model ce --use-stress 40 2 --relationship arrhenius inverse-power --unit C"
COLUMNS = "--column stress=T stress=Bias"


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    hot, volts = zip(*(group.split(", ") for group in DATA.group))
    table = {"Hours": DATA.time, "Failed": DATA.failed * 1, "Qty": DATA.count}
    pd.DataFrame(table | {"T": [f"{t} °C" for t in hot], "Bias": volts}).to_csv(
        "a.csv", index=False
    )
    pd.DataFrame(table | {"Group": DATA.group}).to_csv("b.csv", index=False)

    def run(options):
        status = cli.main(["fit", "--distribution", "weibull", *shlex.split(options)])
        return status, *capsys.readouterr()

    return run


def test_stress_columns_and_profiles_give_the_fit_of_the_library(run):
    Path("p.csv").write_text("Group;Temp;Volts\n85, 3;85;3,0\n85, 5;85;5,0\n125, 3;125;3,0\n")
    result, asked = ss.fit(MODEL, DATA), "--json --side lower --at-stress 55 2.5 --times 1000"
    for source in (f"a.csv {COLUMNS}", "b.csv --profiles p.csv"):
        found = json.loads(run(f"{source} {LAWS} {asked}")[1])
        assert found["warnings"] == []
        for row, table in [
            (found["mean_life"], result.mean_life(side="lower")),
            (found["activation_energies"][0], result.activation_energy(side="lower")),
            (found["acceleration_factors"][-1], result.acceleration_factor((55, 2.5), 0.9)),
            (
                found["at_stress"][0]["reliability"][0],
                result.reliability(1e3, 0.9, stress=(55, 2.5)),
            ),
        ]:
            assert_allclose([row["estimate"], row["lower"]], table.iloc[0, :2], rtol=1e-6)


def test_the_file_may_still_follow_an_option_that_now_takes_several_values(run):
    start = "--model ce --column stress=Bias time=Hours --json"
    outcomes = [run(f"{start} --use-stress 2 a.csv"), run(f"a.csv {start} --use-stress 2")]
    outcomes.append(run(f"{start} --use-stress 2 --relationship log-linear a.csv"))
    assert outcomes[0][0] == 0
    assert outcomes[0] == outcomes[1] == outcomes[2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (f"a.csv {COLUMNS} {LAWS.replace('unit C', 'unit K')}", "written in C"),
        (f"a.csv --column stress=Bias stress=T {LAWS}", "temperature seems to be 'T'"),
        (f"a.csv --column stress=T {LAWS}", "one value for each column"),
        (f"a.csv {COLUMNS}", "is for --model ce"),
        (f"a.csv {COLUMNS} {LAWS} --fix slope_2=0.7eV", "Only the slope of a law of temperature"),
        (f"a.csv {COLUMNS} {LAWS} --report a.csv", "would overwrite"),
        (f"a.csv {COLUMNS} {LAWS} --report b.csv", "such as report.html"),
        (f"a.csv {COLUMNS} {LAWS} --profiles b.csv", "cannot go with"),
        (f"b.csv {LAWS} --profiles none.csv", "none.csv"),
    ],
)
def test_refusals(run, options, message):
    status, _, err = run(options)
    assert (status, message in err) == (1, True), err


def test_a_test_with_no_failures_gives_its_bound(run):
    Path("z.csv").write_text("hours,status,count,temperature\n1000,S,77,125\n")
    options = "z.csv --model ce --use-stress 55 --relationship arrhenius --unit C --level 0.6"
    assert "Now free: shape, scale, slope" in run(options)[2]
    status, _, err = run(f"{options} --fix shape=1 slope=0.7eV")
    assert (status, "153.26 FIT" in err) == (3, True)


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.attributes, self.text = [], set(), ""
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes |= dict(attrs).keys()

    def handle_data(self, data):
        self.text += data


def test_the_report_stands_alone_and_keeps_text_as_text(run):
    name, heading = '<b class="x">oven & co</b>', "<i>load</i>"
    table = pd.read_csv("b.csv").replace("85, 3", name).assign(**{heading: range(len(DATA.time))})
    table.to_csv("<u>.csv", index=False)
    profiles = {"group": [name, "85, 5", "125, 3"], "<s>hot": [85, 85, 125], "volts": [3, 5, 3]}
    pd.DataFrame(profiles).to_csv("p.csv", index=False)
    assert run(f"'<u>.csv' --profiles p.csv {LAWS} --report out.html")[0] == 0
    page = Page(Path("out.html").read_text("utf-8"))
    assert not {"b", "i", "u", "s", "script", "link", "img"} & set(page.tags)
    assert not {"src", "href"} & page.attributes
    assert page.tags.count("figure") == 5
    b10 = ss.fit(MODEL, DATA).quantile(0.1)["estimate"].item()
    for text in (
        name,
        heading,
        "<u>.csv",
        "<s>hot",
        f"{float(f'{b10:.5g}'):,g}",
        f"{DATA.time[0]:.15g}",
    ):
        assert text in page.text


def test_an_infinite_mean_and_overlapping_intervals_in_a_report(run):
    rows = "".join(f"0,{t},{k}\n{t},,{20 - k}\n" for t, k in [(1, 4), (10, 7), (100, 11)])
    Path("i.csv").write_text(f"lower,upper,count\n{rows}")
    assert cli.main(shlex.split("fit i.csv --distribution loglogistic --report i.html")) == 0
    page = Page(Path("i.html").read_text("utf-8"))
    assert (page.tags.count("figure"), "mean lifeinf" in page.text) == (2, True)

"""The Python behind "Fit your data", run here as it runs in the browser."""

import pytest

import sspalt_lib as ss
from sspalt_lib.core.wording import speaking
from sspalt_lib.reporting.request import SETTINGS
from tests.reporting.page import ask, cell
from tools.lite.fit import form, typed
from tools.lite.fit.controls import CONTROLS, PageVoice

LIVES = "time,status\n1,1\n2,1\n3,1\n6,0\n"
OVENS = "time,status,celsius\n90,1,80\n30,1,120\n"
HEAT = {"model": "constant", "relationship": "arrhenius", "unit": "C"}


def test_the_answer_is_the_closed_form():
    reply = ask(LIVES, distribution="exponential")
    assert [(c["name"], c["role"]) for c in reply.sheet["columns"]] == [
        ("time",) * 2,
        ("status",) * 2,
    ]
    assert reply.shown["sspalt-lead"][0] == "4 units, 3 failed, 1 censored."
    assert cell(reply, "50% failed") == 2.7726  # 12 / 3 × log 2


def test_every_control_is_a_setting_with_a_label_of_its_own():
    assert set(CONTROLS) - {"cycle", "absent"} <= set(SETTINGS)
    assert len({control.label for control in CONTROLS.values()}) == len(CONTROLS)


@pytest.mark.parametrize("name", ["light_bulbs", "device_a"])
def test_an_example_fits_its_own_profile(name):
    example = ss.datasets.load(name)
    settings = form.settings(example)
    law = {"relationship": settings["relationship"], "unit": settings.get("unit")}
    model = ss.CumulativeExposure(ss.Weibull(), example.profile, example.use_stress, **law)
    life = ss.fit(model, example.data).quantile(0.1).iloc[0, 0]
    assert cell(ask(example=name, **settings), "10% failed") == pytest.approx(life, 1e-4)


@pytest.mark.parametrize("content", ["", "time,status\n", "time,status\n1,1\n-2,1\n", "PK\3\4"])
def test_a_bad_file_gets_the_librarys_message(content, tmp_path):
    (tmp_path / "bad").write_text(content)
    with pytest.raises(ss.DataError) as refusal, speaking(PageVoice()):
        ss.read_data(tmp_path / "bad")
    reply = ask(content)
    assert (reply.shown["sspalt-error"][0], reply.shown["table"]) == (str(refusal.value), [])


@pytest.mark.parametrize(
    ("read", "text", "value"),
    [
        (typed.numbers, "1000,1500", [1000, 1500]),
        (typed.numbers, "500,1000, 2e3", [500, 1000, 2000]),
        (typed.numbers, "2.25,2.44", [2.25, 2.44]),
        (typed.numbers, "10,20,30", [10, 20, 30]),
        (typed.numbers, "2,25; 2,4456", [2.25, 2.4456]),
        (typed.numbers, "0,5 −1", [0.5, -1]),
        (typed.number, "2,5", 2.5),
        (typed.shares, "10%,50 % B1 0.2", [0.1, 0.5, 0.01, 0.2]),
        (typed.known_values, "shape = 2, slope=0.7 eV", {"shape": 2, "slope": "0.7eV"}),
        (
            typed.known_values,
            "worn seal.shape=1,5; slope=-3",
            {"worn seal.shape": 1.5, "slope": -3},
        ),
        (lambda text: typed.temperature(text, "C"), "40C", 40),
        (lambda text: typed.temperature(text, "C"), "-40 °c", -40),
    ],
)
def test_what_is_typed_is_read(read, text, value):
    assert read(text) == value


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("times", "2,5", "one number or several"),
        ("times", "1,000", "one number or several"),
        ("times", "100,200,300", "one number or several"),
        ("times", "1000h", "Leave out “h”"),
        ("use_stress", "313 K", "This is in K"),
        ("use_stress", "40 3.3", "not one number"),
        ("at_stress", "1,250", "without a comma"),
        ("quantiles", "10", "write 0.1 or 10%"),
        ("fixed", "shape 2", "an equals sign"),
        ("fixed", "shape=1 shape=2", "two values"),
    ],
)
def test_what_cannot_be_read_is_said_at_its_field(name, text, words):
    reply = ask(OVENS, **HEAT | {"use_stress": "40", name: text})
    ((field, _, message),) = reply.faults
    assert field == name and words in message
    assert reply.shown["sspalt-lead"] and not reply.shown["table"]
    assert CONTROLS[name].label in reply.shown["sspalt-error"][0]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"model": "trv", "change_times": "99"}, "cannot be estimated"),
        ({"model": "trv"}, "needs “Times of the changes”"),
        ({"competing_risks": "yes"}, "“cause of failure”"),
    ],
)
def test_bad_settings_get_a_message_and_no_number(settings, words):
    reply = ask("time,status\n1,F\n2,F\n3,F\n6,S\n", **settings)
    assert words in reply.shown["sspalt-error"][0]
    assert not reply.shown["table"]


@pytest.mark.parametrize(
    "settings",
    [
        {"model": "constant", "columns": {"stress": ["celsius", "volts"]}},
        {"model": "table", "profiles": "group\tcelsius\tvolts\na\t80\t2\nb\t80\t4\nc\t120\t2"},
    ],
)
def test_two_stresses_from_columns_or_a_pasted_table(settings):
    content = "time,status,group,volts,celsius\n90,1,a,2,80\n10,1,b,4,80\n30,1,c,2,120\n"
    laws = {"relationship": ["arrhenius", "inverse-power"], "use_stress": ["80", "1"], "unit": "C"}
    reply = ask(content, distribution="exponential", at_stress=["", "2"], **laws, **settings)
    assert reply.stresses == ["celsius", "volts"]
    assert cell(reply, "50% failed") == 561.45  # 90 × 9 × log 2
    assert cell(reply, "at 80, 2") == 9


def test_advice_to_do_without_a_column_can_be_followed():
    content = "time,note\n30,a\n90,b\n"
    (message,) = ask(content, fit=False).shown["p"]
    assert "tick “failed or survived” under “No column holds”" in message
    assert cell(ask(content, distribution="exponential", absent=["status"]), "mean life") == 60

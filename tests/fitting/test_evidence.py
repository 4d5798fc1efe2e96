"""The checks that follow a fit: what they find, what they leave alone, and how often they err."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sspalt_lib as ss
from sspalt_lib.fitting.evidence.regression import Regression, Residuals
from sspalt_lib.fitting.fit import fit_quietly
from tests.data import false_alarms
from tests.data.files import POWER, H, L, run

RNG = np.random.default_rng(5)
SECOND = np.arange(60) % 2
LIVES = (1000 * RNG.weibull(2, 60) * 3.0**SECOND).round(1)
HOURS = np.minimum(LIVES, 3000)
TABLE = pd.DataFrame({"hours": HOURS, "status": np.where(LIVES < 3000, "F", "S")})


def said(model, data, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        data = ss.read_data(data, **options) if isinstance(data, pd.DataFrame) else data
        ss.fit(model, data)
    return [str(warning.message) for warning in caught]


def at_constant(lives, use, law="arrhenius"):
    groups = np.repeat(list(lives), [len(own) for own in lives.values()])
    data = ss.LifeData(np.concatenate(list(lives.values())), [1] * len(groups), group=groups)
    profiles = {stress: ss.StepProfile([stress]) for stress in lives}
    unit = "C" if law == "arrhenius" else None
    return ss.CumulativeExposure(ss.Weibull(), profiles, use, law, unit=unit), data


@pytest.mark.parametrize(
    "seen",
    [
        {},
        {"after": np.where((LIVES < 3000) & (LIVES > 900), 0.7 * HOURS, np.nan)},
        {"entry": np.minimum(HOURS / 2, 200) * (np.arange(60) % 3 > 0)},
        {"truncated_at": np.where(LIVES < 1000, 5000, np.nan)},
        {"count": 1 + np.arange(60) % 3},
    ],
)
def test_for_a_weibull_law_the_regression_is_the_fit_with_one_more_stress(seen):
    data = ss.LifeData(HOURS, LIVES < 3000, group=SECOND, **seen)
    profiles = {level: ss.StepProfile([level]) for level in (0, 1)}
    pooled = fit_quietly(ss.Weibull(), data)
    apart = fit_quietly(ss.CumulativeExposure(ss.Weibull(), profiles, 0), data)
    with np.errstate(all="ignore"):
        regression = Regression(Residuals(pooled, data), np.empty((60, 0)), 1.0 * data.count)
        finding = regression.test(1.0 * SECOND[:, None])
    assert np.ptp(finding.shifts) / pooled.params["shape"] == pytest.approx(
        apart.params["slope"], 1e-2
    )
    plain = stats.chi2.sf(2 * (apart.log_likelihood - pooled.log_likelihood), 1)
    assert plain < finding.p_value < plain**0.7


@pytest.mark.parametrize(
    "column",
    [
        np.array(["Acme", "Zed"])[SECOND],
        np.array(["", "reworked"])[SECOND],
        np.array(["2024-01-08", "2024-06-03"])[SECOND],
        np.array([1, 3, 2, 3])[np.arange(60) % 4] * (1 + SECOND) % 4,
        np.where(np.arange(60) < 5, np.nan, 40.5 - 20 * SECOND),
        np.where(np.arange(60) < 5, np.inf, np.arange(60) % 7 - 20 * SECOND),
        np.log(LIVES) + RNG.normal(0, 0.8, 60),
    ],
)
@pytest.mark.parametrize(
    "model",
    [
        ss.Weibull(),
        *(pytest.param(m, marks=pytest.mark.slow) for m in (ss.Lognormal(), ss.Exponential())),
    ],
)
def test_a_column_that_explains_the_lives(column, model):
    table = TABLE.assign(Qzx=column, Idle=np.arange(60) // 20)
    (warning,) = said(model, table)
    assert warning.startswith("Column 'Qzx' was left out, but it explains the lives")
    assert said(model, table, columns={"ignore": "Qzx"}) == []


def test_two_columns_that_tell_one_story_draw_one_warning():
    (warning,) = said(ss.Weibull(), TABLE.assign(A=SECOND + 0.5, B=np.array(["x", "y"])[SECOND]))
    assert "'A' was left out" in warning and "So does 'B'" in warning


@pytest.mark.parametrize("column", [np.array(["Acme", "Zed"])[SECOND], 10.5 + 10 * SECOND])
@pytest.mark.parametrize("model", ["", POWER])
def test_following_the_advice_finds_the_effect(column, model):
    table = TABLE.assign(Qzx=column, **({"volts": 10 + np.arange(60) // 30} if model else {}))
    content = table.to_csv(index=False).encode()
    (warning,) = [w for w in run(content, model)["warnings"] if "explains" in w]
    options = re.search(r"give (--.*?)( \(|\. If)", warning)[1]
    options = re.sub(r"VALUE(?= --use)", "log-linear", options).replace("VALUE", str(column[0]))
    answer = run(content, f"--model ce {options}")
    slope = [*answer["parameters"].values()][-1]["estimate"]
    assert np.exp(slope * (1 if "factor" in options else 10)) == pytest.approx(3, rel=0.25)
    assert not any("explains" in w for w in answer["warnings"])


def test_pooled_groups_draw_one_warning_with_the_size_of_their_effect():
    (warning,) = said(ss.Weibull(), TABLE.assign(group=SECOND))
    assert "groups are pooled" in warning and "times as long" in warning


@pytest.mark.parametrize(
    "column",
    [
        HOURS / 24,
        (HOURS / 1000).round(),
        np.log(HOURS),
        3000 - HOURS,
        stats.rankdata(HOURS, "ordinal") * 2,
        HOURS * RNG.normal(50, 1, 60),
        (pd.Timestamp("2024-03-01") + pd.to_timedelta(HOURS, "h")).strftime("%d.%m.%Y"),
        np.where(LIVES < 3000, np.where(LIVES < 900, "short", "wear"), ""),
        np.where(LIVES < 3000, "kaputt", "heil"),
        np.where(LIVES < 3000, 900, 10) + RNG.normal(0, 1, 60),
    ],
)
def test_the_outcome_again_is_no_explanation(column):
    assert said(ss.Weibull(), TABLE.assign(Qzx=column)) == []


def test_the_step_that_a_unit_reached_is_no_explanation():
    model = ss.TamperedRandomVariable(ss.Exponential(), [900])
    assert not any(
        "volts" in w for w in said(model, TABLE.assign(volts=np.where(HOURS > 900, 9, 5)))
    )


def test_a_cell_that_describes_one_of_many_survivors_is_no_explanation():
    table = pd.DataFrame(
        {"hours": [*L, *H, 1300], "status": [*"F" * 10, "S"], "count": [*[1] * 10, 90]}
    )
    assert said(ss.Weibull(), table.assign(Rig=[*"abab", *"ababab", "a"])) == []


def test_a_second_stress_that_changes_from_step_to_step():
    rows = []
    for unit, life in enumerate(300 * RNG.weibull(1, 60)):
        hot = unit % 2 and life > 100
        rows += [(unit, 0, min(life, 100), life <= 100, 20.5)]
        rows += [(unit, 100, 100 + (life - 100) / (10 if hot else 1), True, 20.5 + 60 * hot)] * int(
            life > 100
        )
    table = pd.DataFrame(rows, columns=["id", "start", "stop", "event", "Qzx"])
    assert "'Qzx' was left out, but it explains" in said(ss.Exponential(), table)[0]


def test_a_constant_that_could_end_the_record():
    times = (1000 * stats.weibull_min.ppf(np.linspace(0.005, 0.4, 40), 1.5)).round()
    table = pd.DataFrame({"hours": times, "status": "F", "Qzx": 640})
    assert "after which no failure could be recorded" in said(ss.Weibull(), table)[0]
    assert said(ss.Weibull(), table.assign(Qzx=2000)) == []


@pytest.mark.parametrize(
    ("lives", "use", "law", "words"),
    [
        ({85: H, 125: L}, 40, "arrhenius", "life rises with the stress"),
        ({10: H, 20: L}, 5, "inverse-power", "life rises with the stress"),
        ({1: L, 2: H}, 0, "arrhenius", "far outside"),
        ({10: L, 11: H}, 1, "inverse-power", "Nothing but the model's form"),
    ],
)
def test_absurd_answers(lives, use, law, words):
    assert words in said(*at_constant(lives, use, law))[0]


def test_a_stress_that_is_harsher_when_lower_is_not_absurd():
    assert said(*at_constant({1: H, 2: L}, 3, "inverse-power")) == []


def test_a_raised_stress_that_slows_the_clock():
    model = ss.TamperedRandomVariable(ss.Exponential(), [1])
    data = ss.simulate(model, {"scale": 1, "acceleration": 0.1}, ss.Complete(60), seed=1)
    assert "life rises with the stress" in said(model, data)[0]


def test_temperatures_on_another_scale_than_the_models():
    table = pd.DataFrame({"hours": L + H, "status": "F", "TempF": [185] * 5 + [257] * 5})
    data = ss.read_data(table, columns={"stress": "TempF"})
    model = ss.CumulativeExposure(ss.Weibull(), data.profiles, 104, "arrhenius", unit="C")
    assert 'unit="F"' in said(model, data)[0]


@pytest.mark.slow
@pytest.mark.parametrize("name", ss.datasets.names())
def test_the_bundled_data_draw_no_warning(name):
    each, model = ss.datasets.load(name), ss.Weibull()
    if each.profile is not None:
        law = "arrhenius" if each.stress_unit in "CK" else "inverse-power"
        unit = each.stress_unit if law == "arrhenius" else None
        model = ss.CumulativeExposure(model, each.profile, each.use_stress, law, unit=unit)
    assert said(model, each.data) == []


@pytest.mark.slow
def test_false_alarms_are_rare():
    assert len(false_alarms.false_alarms(240, idle=5)) <= 4

"""Slips get a warning whose advice leads to the right answer, and ordinary fits get none."""

import warnings

import pytest
import sympy as sp
from numpy.testing import assert_allclose

import sspalt_lib as ss

pytestmark = pytest.mark.filterwarnings("error")
DEVICE = ss.datasets.load("device_a").data
CELSIUS = dict(zip(dict.fromkeys(DEVICE.group), (10, 40, 60, 80)))


def arrhenius(use, unit, shift=0):
    profiles = {group: ss.StepProfile([level + shift]) for group, level in CELSIUS.items()}
    return ss.CumulativeExposure(ss.Lognormal(), profiles, use, "Arrhenius", unit=unit)


@pytest.mark.parametrize(
    ("model", "advice"),
    [
        (arrhenius(10, "K"), 'with unit="C"'),
        (arrhenius(55, "K", 273.15), 'with unit="C"'),
        (arrhenius(283.15, "C"), "write 10"),
        (arrhenius(283.15, "C", 273.15), "write 10"),
        (arrhenius(5, "C", 273.15), "write 10"),
    ],
)
def test_kelvin_for_celsius_or_the_reverse(model, advice):
    with pytest.warns(UserWarning) as caught:
        ss.fit(model, DEVICE)
    assert advice in str(caught[0].message)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("model", [arrhenius(10, "C"), arrhenius(283.15, "K", 273.15)])
def test_either_unit_rightly_named_is_quiet(model):
    assert ss.fit(model, DEVICE).quantile(0.1)["estimate"].item() == pytest.approx(60_536, abs=1)


def test_electron_volts_given_as_the_slope():
    model = ss.CumulativeExposure(
        ss.Exponential(), ss.StepProfile([125]), 55, "arrhenius", unit="C"
    )
    data = ss.LifeData([900, 1500], [1, 0], [1, 11])
    with pytest.warns(UserWarning, match=r"For 0\.7 eV give 8123\.163"):
        ss.fit(model, data, {"slope": 0.7})
    with pytest.warns(UserWarning, match="activation energy"):
        ss.expected_duration(model, {"scale": 1e6, "slope": 0.7}, ss.Complete(5))
    for slope in (8123.163, ss.electron_volts(0.7)):
        assert ss.fit(model, data, {"slope": slope}).params["scale"] == pytest.approx(
            1_351_030, abs=2
        )


def test_pooled_groups():
    for call in (ss.fit, ss.rank_distributions):
        with pytest.warns(UserWarning, match="groups are pooled") as caught:
            call(ss.Weibull(), DEVICE)
        assert len(caught) == 1
    ss.fit(ss.Weibull(), ss.LifeData(DEVICE.time, DEVICE.failed, DEVICE.count))


STEP = ss.TamperedRandomVariable(ss.Weibull(), [12])
SMALL = STEP, {"shape": 2, "scale": 30, "acceleration": 4}, ss.TypeI(20, 18)


@pytest.mark.parametrize(
    ("model", "data", "message"),
    [
        (STEP, ss.simulate(*SMALL, seed=1), "only 2 failures at one of the stresses"),
        (ss.Weibull(), ss.LifeData([12, 25, 31, 70], [1, 1, 1, 0]), "only 3 failures, Wald"),
    ],
)
def test_few_failures(model, data, message):
    result = ss.fit(model, data)
    for ask in (result.conf_int, result.summary, lambda: result.quantile(0.1)):
        with pytest.warns(UserWarning, match=message):
            ask()
    assert message in repr(result)
    result.quantile(0.1, method="profile")


def test_the_warning_marks_the_tests_whose_limits_cover_badly():
    coverage = {}
    for units in (20, 100):
        study = ss.monte_carlo(*SMALL[:2], ss.TypeI(units, 18), 1000, seed=1)
        few = (study.tests[["failures_1", "failures_2"]].min(axis=1) < 5).mean()
        coverage[round(few)] = study.summary().loc["scale", "coverage"]
    assert coverage[1] < 0.9 and coverage[0] > 0.92


@pytest.mark.parametrize(("name", "change"), [("light_bulbs", 96), ("solar_lighting", 5)])
def test_ordinary_fits_are_quiet(name, change):
    result = ss.fit(ss.TamperedRandomVariable(ss.Weibull(), [change]), ss.datasets.load(name).data)
    with warnings.catch_warnings(record=True) as caught:
        result.summary(), result.quantile(0.1), result.reliability(1)
    assert not caught


def test_only_the_cause_at_fault_is_blamed():
    causes = ["seal"] * 3 + ["bearing"] * 3 + ["wire"]
    data = ss.LifeData([120, 410, 700, 340, 560, 820, 900], [1] * 7, cause=causes)
    risks = ss.CompetingRisks(dict.fromkeys(causes, ss.Weibull()))
    with pytest.raises(
        ss.NotEstimableError, match=r"^`wire.shape` and `wire.scale` cannot.*wire.shape\": "
    ):
        ss.fit(risks, data)
    fitted = ss.fit(risks, data, {"wire.shape": 1}).params
    assert_allclose(fitted.iloc[:4], [1.39924, 1054.57, 2.91439, 863.226], rtol=1e-5)


@pytest.mark.parametrize(
    ("times", "advice"), [([0, 5], "drop that first"), ([5, 9], "drop the last")]
)
def test_the_starts_or_the_ends_of_steps_given_as_change_times(times, advice):
    with pytest.raises(ss.DataError, match=advice):
        ss.StepProfile([80, 100], times)


def test_a_rival_peak_that_is_nearly_as_high():
    # Two tight clusters give a log-Cauchy with a known narrow spread a peak at each.
    class Narrow(ss.Distribution):
        parameters = ("scale",)

        def survival(self, t, scale):
            return sp.Rational(1, 2) - sp.atan(10 * sp.log(t / scale)) / sp.pi

    data = ss.LifeData([1, 1.01, 50, 51], [1] * 4)
    with pytest.warns(UserWarning, match="another peak"):
        result = ss.fit(Narrow(), data, start={"scale": 50})
    found = sorted([result.params["scale"], result.other_peaks["scale"].item()])
    assert_allclose(found, [1.005, 50.5], rtol=0.01)

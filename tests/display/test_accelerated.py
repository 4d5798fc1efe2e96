import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import sspalt_lib as ss
from sspalt_lib import display

DEVICE = ss.datasets.load("device_a")


@pytest.fixture(scope="module")
def result():
    model = ss.CumulativeExposure(ss.Weibull(), DEVICE.profile, 10, "arrhenius", unit="C")
    return ss.fit(model, DEVICE.data)


def drawn(plot, result, **options):
    plot(ax := Figure().subplots(), result, **options)
    return ax, {line.get_label(): line for line in ax.lines}


def test_each_level_has_its_failures_and_its_line(result):
    ax, lines = drawn(display.levels_plot, result)
    hottest = DEVICE.data.failed & (DEVICE.data.group == "80")
    assert_allclose(lines["80"].get_xdata(), np.sort(DEVICE.data.time[hottest]))
    time, age = [line for line in ax.lines if line.get_linestyle() == "-"][-1].get_data()
    assert_allclose(age / time, result.acceleration_factor(80)["estimate"].item())
    lower, age = ax.collections[0].get_paths()[0].vertices[1]
    share = 1 - result.reliability(age)["estimate"].item()
    assert_allclose(lower, result.quantile(share)["lower"])


def test_the_law_is_straight_on_the_life_stress_plot(result):
    ax, lines = drawn(display.life_stress_plot, result)
    stress, life = lines["10% failed"].get_data()
    assert_allclose(life[3], result.quantile(0.1, stress=stress[3])["estimate"])
    x, y = ax.transData.transform(np.column_stack([stress, life])).T
    assert_allclose(np.corrcoef(x, y)[0, 1], -1)
    assert_allclose(
        np.sort(lines["failed"].get_ydata()), np.unique(DEVICE.data.time[DEVICE.data.failed])
    )


def test_other_stresses_are_moved_to_their_use_values():
    profiles = {"a": ss.StepProfile([(1, 3)]), "b": ss.RampProfile((1, 0), (0, 1), (3, 1))}
    model = ss.CumulativeExposure(ss.Exponential(), profiles, (0, 0))
    truth = {"scale": 50, "slope_1": -1, "slope_2": -1}
    data = ss.simulate(model, truth, dict.fromkeys(profiles, ss.Complete(30)), seed=1)
    fitted = ss.fit(model, data)
    stress, life = drawn(display.life_stress_plot, fitted, which=2)[1]["failed"].get_data()
    assert_allclose(
        life[stress == 3], data.time[data.group == "a"] / np.exp(fitted.params["slope_1"])
    )


@pytest.mark.parametrize(
    "plot", ["survival_plot", "probability_plot", "residual_plot", "levels_plot"]
)
def test_every_plot_takes_overlapping_intervals(plot):
    times, counts = [100, 200, 300, 400] * 2, [1, 4, 9, 14, 19, 16, 11, 6]
    data = ss.LifeData(times, [1] * 4 + [0] * 4, counts, after=[0] * 4 + [None] * 4)
    result = ss.fit(ss.Weibull(), data)
    heights, shares = (
        drawn(getattr(display, plot), result)[0].lines[0].get_ydata(),
        np.array(counts[:4]) / 20,
    )
    expected = {"survival_plot": 1 - shares, "residual_plot": -np.log1p(-shares)}
    assert_allclose(heights, expected.get(plot, result.quantile(shares)["estimate"]), rtol=1e-6)


def test_no_law_no_life_stress_plot():
    with pytest.raises(ss.DataError, match="needs a life-stress law"):
        drawn(display.life_stress_plot, ss.fit(ss.Weibull(), ss.LifeData([1, 2, 4], [1, 1, 1])))

"""Means of laws written as 1 - F, whose far tails are lost to rounding, against closed forms."""

import numpy as np
import pytest
import sympy as sp
from scipy import special, stats

import sspalt_lib as ss
from sspalt_lib.models.stress import as_model
from sspalt_lib.quantities.mean import MeanLife
from tests.zoo.laws import declared


def transmuted(cdf):
    return 1 - 1.4 * cdf + 0.4 * cdf**2


def inverse_power_lindley(t, a):
    return 1 - (1 + 2 / (3 * t**a)) * sp.exp(-2 / t**a)


def mean_life(law, a):
    model = as_model(law)
    return np.exp(MeanLife(model).values(model.working({"a": a})[:, None])).item()


def life_of_one_unit(law, a):
    return ss.expected_duration(law, {"a": a}, ss.Complete(1))


LAWS = {
    "inverse Lindley": (inverse_power_lindley, 1, np.inf),
    "inverse power Lindley, too heavy": (inverse_power_lindley, 0.9, np.inf),
    "inverse power Lindley": (
        inverse_power_lindley,
        1.1,
        2 ** (1 / 1.1) * (2 * special.gamma(1 - 1 / 1.1) + special.gamma(2 - 1 / 1.1)) / 3,
    ),
    "half-Cauchy": (lambda t, a: 1 - 2 / sp.pi * sp.atan(t / a), 5, np.inf),
    "Lévy": (lambda t, a: sp.erf(sp.sqrt(a / (2 * t))), 5, np.inf),
    "inverse Lomax": (lambda t, a: 1 - (t / (3 + t)) ** a, 2, np.inf),
    "log-logistic": (lambda t, a: 1 - t**a / (2**a + t**a), 1.1, stats.fisk.mean(1.1, 0, 2)),
    "transmuted Fréchet": (
        lambda t, a: transmuted(sp.exp(-(t**-a))),
        1.2,
        special.gamma(1 - 1 / 1.2) * (1.4 - 0.4 * 2 ** (1 / 1.2)),
    ),
    "transmuted exponential": (lambda t, a: transmuted(1 - sp.exp(-t / a)), 3, 3 * 0.8),
}


@pytest.mark.parametrize("mean_of", [mean_life, life_of_one_unit])
@pytest.mark.parametrize("name", LAWS)
def test_the_lost_tail_is_counted(name, mean_of):
    survival, a, right = LAWS[name]
    assert mean_of(declared(survival), a) == pytest.approx(right, rel=1e-6)


@pytest.mark.parametrize("mean_of", [mean_life, life_of_one_unit])
def test_a_lost_tail_that_is_no_power_of_time_is_refused(mean_of):
    law = declared(lambda t, a: 1 - sp.sin(sp.pi / 2 * (1 - sp.exp(-(t**a)))))
    with pytest.raises(ss.DataError, match="Declare log_survival"):
        mean_of(law, 0.1)


@pytest.mark.parametrize("mean_of", [mean_life, life_of_one_unit])
@pytest.mark.parametrize("power", [0.1, 0.2, 0.3, 1 / 3, 0.4, 0.5, 0.7, 1])
def test_a_tail_that_is_lost_early_never_gives_a_finite_mean(power, mean_of):
    try:
        assert mean_of(declared(lambda t, a: (1 - 2 / sp.pi * sp.atan(t)) ** a), power) == np.inf
    except ss.DataError as error:
        assert "Declare log_survival" in str(error)


def test_rounding_error_in_the_tail_does_not_stop_a_plan():
    lossy = declared(lambda t, a: transmuted(1 - sp.exp(-t / a)))
    exact = declared(lambda t, a: 0.6 * sp.exp(-t / a) + 0.4 * sp.exp(-2 * t / a))
    ours, right = (ss.expected_information(law, {"a": 3}, ss.Complete(9)) for law in (lossy, exact))
    np.testing.assert_allclose(ours, right, rtol=1e-6)


@pytest.mark.parametrize("shape", [-0.1, -0.5])
def test_the_mean_of_a_life_whose_end_is_estimated(shape):
    law = declared(lambda t, a: (1 + a * t) ** (-1 / a), domains={"a": "real"})
    lives = stats.genpareto.rvs(shape, size=300, random_state=1)
    result = ss.fit(law, ss.LifeData(np.minimum(lives, 1), lives < 1))
    mean, error = 1 / (1 - result.params["a"]), result.std_errors["a"]
    right = mean + mean**2 * error * stats.norm.ppf([0.5, 0.025, 0.975])
    np.testing.assert_allclose(result.mean_life(method="wald").iloc[0], right, rtol=1e-4)

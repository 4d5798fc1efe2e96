"""A quick version of the reliability benchmark, and proof that the benchmark can fail."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sspalt_lib as ss
from sspalt_lib.fitting.fit import fit_quietly
from sspalt_lib.likelihood import newton, search, terms
from sspalt_lib.likelihood.batch import life_data_of
from sspalt_lib.models.stress import as_model
from sspalt_lib.simulation.samples import rules_of, simulate_batch
from tests.benchmarks import reliability


@pytest.mark.slow
@pytest.mark.parametrize("name", ["Weibull", "Frechet", "Lomax"])
@pytest.mark.parametrize("kind", reliability.KINDS)
def test_scattered_starts_find_nothing_better_in_tiny_samples(name, kind):
    share, errors = reliability.audit(name, kind, 100)
    assert 0.2 < share < 1
    assert errors == [0, 0, 0, 0]


def test_a_single_climb_would_be_caught(monkeypatch):
    monkeypatch.setattr(search, "_DETOURS", [])
    assert sum(reliability.audit("Lomax", reliability.KINDS[2], 500)[1]) > 0


def test_an_unrelated_optimiser_finds_nothing_better_unless_the_climb_is_cut_short(monkeypatch):
    assert reliability.beaten_by_evolution("Weibull", reliability.KINDS[2], 2) == (0, 2)
    monkeypatch.setattr(newton, "_EXHAUSTED_GAIN", 10)
    monkeypatch.setattr(newton, "_CONVERGED_GAIN", 10)
    assert reliability.beaten_by_evolution("Weibull", reliability.KINDS[2], 2)[0] > 0


def test_rounding_error_under_a_vast_factor_does_not_pass_for_a_high_likelihood():
    model, data = ss.TamperedFailureRate(ss.Weibull(), [1]), ss.LifeData([2, 3, 5], [1, 1, 1])
    # In this limit the hazard after the change is 1/t, and before it H is 1.
    exact = -3 - 2 * np.log(30)
    for size in (1e3, 1e6, 1e17, 1e20):
        params = {"shape": 1 / size, "scale": 1, "acceleration": size}
        assert ss.log_likelihood(model, params, data) < exact + 0.01


def test_the_lognormal_curvature_holds_far_into_the_upper_tail():
    model = as_model(ss.Lognormal())
    working = model.space.working({"shape": 1e-4, "scale": 1})[:, None]
    # There the hazard tends to log(t/scale) / (t·shape²).
    term = terms.pointwise(model, model.schedule(None), working, np.array([np.e]), 0, exits=0)
    assert_allclose(term.gradient[:, 0], [-2, -1], atol=1e-6)
    assert_allclose(term.hessian[..., 0], [[0, 0], [0, -1]], atol=1e-6)


@pytest.mark.parametrize(("kind", "sample", "height"), [(0, 1099, -10.4696), (2, 75, -5.4633)])
def test_two_causes_can_peak_at_a_vast_acceleration(kind, sample, height):
    # Forty scattered starts found these peaks, in the benchmark's samples.
    model, truth, scheme = reliability.setting("Two causes", reliability.KINDS[kind])
    working, rng = model.working(truth), np.random.default_rng(1)
    batch = simulate_batch(model, working, rules_of(model, scheme), rng, 2000)
    result = fit_quietly(model, life_data_of(model, batch, sample))
    assert result.log_likelihood == pytest.approx(height, abs=1e-4)

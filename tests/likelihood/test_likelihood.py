import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats
from scipy.optimize import minimize

import sspalt_lib as ss
from tests import reference
from tests.reference import FAMILIES, KINDS, factors_of, stress_model

INSPECTED = ss.TypeI(600, 4, inspections=[0.3, 0.6, 0.9, 1.2, 1.5, 1.9, 2.5])


def curvature(function, x, step=1e-3):
    moves = np.diag(step * np.abs(x))
    second = [
        [
            function(x + a + b) - function(x + a - b) - function(x - a + b) + function(x - a - b)
            for a in moves
        ]
        for b in moves
    ]
    return -np.array(second) / (4 * np.outer(moves.diagonal(), moves.diagonal()))


def assert_is_the_maximum(result, independent):
    estimates = result.params.to_numpy()
    assert result.log_likelihood == pytest.approx(independent(estimates), abs=1e-6)
    climbed = minimize(
        lambda x: -independent(estimates * x),
        np.ones(len(estimates)),
        method="L-BFGS-B",
        options={"maxiter": 5},
        bounds=[(0.8, 1.2)] * len(estimates),
    )
    assert -climbed.fun < result.log_likelihood + 1e-6
    scale = np.outer(estimates, estimates)
    information = np.linalg.inv(result.covariance) * scale
    assert_allclose(information, curvature(independent, estimates) * scale, rtol=1e-3, atol=5e-3)


@pytest.mark.parametrize("name", FAMILIES)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "scheme", [ss.BinomialRemovals(600, 500, 0.004), INSPECTED], ids=["exact", "inspected"]
)
def test_every_pair_of_distribution_and_model_agrees_with_scipy(name, kind, scheme):
    family, params, scipy_version = FAMILIES[name]
    model, stress = stress_model(kind, family)
    data = ss.simulate(model, params | stress, scheme, seed=1)

    def independent(x):
        law, factors = scipy_version(*x[: len(params)]), factors_of(kind, x[len(params) :])
        return reference.log_likelihood(kind, law, factors, data)

    truth = list((params | stress).values())
    assert ss.log_likelihood(model, params | stress, data) == pytest.approx(independent(truth))
    result = ss.fit(model, data)
    assert_is_the_maximum(result, independent)
    # The simulator draws from the same model: the truth is inside a wide likelihood region.
    assert 2 * (result.log_likelihood - independent(truth)) < stats.chi2(len(truth)).isf(1e-4)


RISKS = ss.CompetingRisks({"wear": ss.Lognormal(), "shock": ss.Weibull()})


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("scheme", [ss.TypeI(600, 4), INSPECTED], ids=["exact", "inspected"])
def test_competing_risks_agree_with_scipy(kind, scheme):
    model, stress = stress_model(kind, RISKS, per_cause=True)
    values = [0.6, 2.5, 0.6, 5.0, *stress.values(), *(0.7 * x for x in stress.values())]
    truth = dict(zip(model.parameters, values))
    data = ss.simulate(model, truth, scheme, seed=2)

    def logs(x, t):
        laws, factors = (
            (stats.lognorm(x[0], 0, x[1]), stats.weibull_min(x[2], 0, x[3])),
            np.split(x[4:], 2),
        )
        parts = [
            reference.log_survival_and_hazard(kind, law, factors_of(kind, own), t)
            for law, own in zip(laws, factors)
        ]
        return parts[0][0] + parts[1][0], parts[0][1], parts[1][1]

    def independent(x):
        def term(t, cause):
            log_survival, wear, shock = logs(x, t)
            return log_survival + np.where(cause == 1, wear, np.where(cause == 2, shock, 0))

        cause = (data.cause == "wear") + 2 * (data.cause == "shock")
        terms = term(data.time, cause)
        if data.after is not None:
            edges = np.clip(
                np.array([0, *reference.CHANGES, 9])[:, None],
                data.after[data.failed],
                data.time[data.failed],
            )
            pieces = integrate.tanhsinh(
                lambda t, c: np.exp(term(t, c)),
                edges[:-1],
                edges[1:],
                args=(cause[data.failed],),
                maxlevel=3,
                minlevel=3,
            )
            terms[data.failed] = np.log(pieces.integral.sum(axis=0))
        return data.count @ terms

    result = ss.fit(model, data)
    assert_is_the_maximum(result, independent)
    assert 2 * (result.log_likelihood - independent(np.array(values))) < stats.chi2(
        len(values)
    ).isf(1e-4)


def test_groups_at_two_constant_stresses_give_each_its_own_mean():
    profiles = {"cool": ss.StepProfile([1]), "hot": ss.StepProfile([3])}
    model = ss.CumulativeExposure(ss.Exponential(), profiles, use_stress=1)
    schemes = {"cool": ss.TypeI(40, 5), "hot": ss.TypeII(30, 20)}
    data = ss.simulate(model, {"scale": 10, "slope": -1}, schemes, seed=1)
    rows = data.to_frame().assign(exposure=data.time * data.count, d=data.failed * data.count)
    totals = rows.groupby("group")[["exposure", "d", "count"]].sum()
    cool, hot = totals["exposure"] / totals["d"]
    assert totals["count"].tolist() == [40, 30]
    assert_allclose(ss.fit(model, data).params, [cool, np.log(hot / cool) / 2], rtol=1e-8)


def test_a_data_set_longer_than_a_tile_is_summed_whole():
    data = ss.simulate(ss.Exponential(), {"scale": 3}, ss.TypeII(50_000, 40_000), seed=1)
    assert ss.fit(ss.Exponential(), data).params["scale"] == pytest.approx(
        data.count @ data.time / 40_000
    )


def test_names_in_the_data_must_be_the_models():
    with pytest.raises(ss.DataError, match="row 2, column 'cause': 'rust' is not among"):
        ss.fit(RISKS, ss.LifeData([1, 2], [1, 1], cause=["wear", "rust"]))
    with pytest.raises(ss.DataError, match="the data have no cause"):
        ss.fit(RISKS, ss.LifeData([1, 2], [1, 1]))

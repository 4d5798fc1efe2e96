import numpy as np
import pytest
from scipy import stats

import sspalt_lib as ss

BULBS = ss.datasets.load("light_bulbs")
SOLAR = ss.datasets.load("solar_lighting").data
CAUSES = ss.CompetingRisks({"1": ss.Weibull(), "2": ss.Weibull()})


@pytest.mark.parametrize(
    "model",
    [
        ss.TamperedRandomVariable(ss.Exponential(), [96]),
        ss.TamperedFailureRate(ss.Exponential(), [96]),
        ss.CumulativeExposure(ss.Exponential(), BULBS.profile, 2, "inverse-power"),
    ],
)
def test_no_acceleration_agrees_with_the_closed_form(model):
    data = BULBS.data
    early = data.count @ np.minimum(data.time, 96)
    failures, exposure = np.array([34, 19]), np.array([early, data.count @ data.time - early])
    statistic = 2 * failures @ np.log(failures / exposure / (53 / exposure.sum()))
    found = ss.likelihood_ratio_test(ss.fit(model, data))
    assert (found.statistic, found.df) == (pytest.approx(statistic), 1)
    assert found.p_value == pytest.approx(stats.chi2.sf(statistic, 1))


def test_what_was_fixed_stays_fixed_and_is_not_counted():
    model = ss.TamperedRandomVariable(CAUSES, [5], per_cause=True)
    assert ss.likelihood_ratio_test(ss.fit(model, SOLAR)).df == 2
    found = ss.likelihood_ratio_test(ss.fit(model, SOLAR, {"1.acceleration": 50}))
    assert found.df == 1
    assert found.restricted.fixed == {"1.acceleration": 50, "2.acceleration": 1}


@pytest.mark.parametrize(
    ("hypothesis", "message"),
    [(None, "nothing to test"), ({"shape": 1}, "was fixed"), ({"rate": 1}, "no parameter")],
)
def test_refused_hypotheses(hypothesis, message):
    with pytest.raises(ss.DataError, match=message):
        ss.likelihood_ratio_test(ss.fit(ss.Weibull(), BULBS.data, {"shape": 2}), hypothesis)


def test_the_ranking_agrees_with_scipy_and_keeps_a_candidate_without_an_estimate():
    data = ss.datasets.load("bank_waiting").data
    table = ss.rank_distributions(ss.Weibull(), data)
    families = {
        "Weibull": stats.weibull_min,
        "Lognormal": stats.lognorm,
        "Frechet": stats.invweibull,
    }
    for name, family in families.items():
        aic = 4 + 2 * family.nnlf(family.fit(data.time, floc=0), data.time)
        assert table.loc[name, "aic"] == pytest.approx(aic, abs=1e-4)
    assert table["delta_aic"].iloc[0] == 0
    assert table["aic"].iloc[:-1].is_monotonic_increasing
    assert table.index[-1] == "Lomax"
    assert np.isnan(table.loc["Lomax", "aic"])
    assert "cannot be estimated" in table.loc["Lomax", "note"]


def test_the_default_ranking_stays_as_released():
    public = [getattr(ss, name) for name in ss.__all__]
    families = {
        x.__name__ for x in public if isinstance(x, type) and issubclass(x, ss.Distribution)
    }
    ranked = set(ss.rank_distributions(ss.Weibull(), BULBS.data).index)
    assert ranked == families - {"Distribution", "Gamma", "LimitedFailures", "LogLogistic"}


def test_the_ranking_keeps_the_stress_model_and_the_causes():
    mixed = ss.CompetingRisks({"1": ss.Exponential(), "2": ss.Weibull()})
    model = ss.TamperedRandomVariable(mixed, [5], per_cause=True)
    table = ss.rank_distributions(model, SOLAR, {"both": ss.Weibull(), "mixed": mixed})
    assert table["parameters"].to_dict() == {"both": 6, "mixed": 5}
    assert table.loc["both", "log_likelihood"] == pytest.approx(-71.87362, abs=1e-5)


@pytest.mark.parametrize(
    ("candidates", "message"),
    [
        ([], "no candidates"),
        ([CAUSES], "same causes"),
        ([ss.Weibull], "brackets"),
        (["weibull"], "Expected a distribution"),
        ([ss.Weibull(), ss.Weibull()], "same name"),
    ],
)
def test_refused_candidates(candidates, message):
    with pytest.raises(ss.DataError, match=message):
        ss.rank_distributions(ss.Weibull(), SOLAR, candidates)


@pytest.mark.slow
def test_the_usual_candidates_keep_a_models_limited_share():
    data = ss.LifeData([2, 5, 9, 14, 22, 35, 60, 500], [1] * 7 + [0], [1] * 7 + [93])
    model = ss.LimitedFailures(ss.Weibull())
    row = ss.rank_distributions(model, data).loc["Weibull with limited failures"]
    assert row["log_likelihood"] == pytest.approx(ss.fit(model, data).log_likelihood)

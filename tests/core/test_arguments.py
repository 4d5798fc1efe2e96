"""An argument of the wrong kind is refused by name, and an unusual right one works."""

import copy
import pickle
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sspalt_lib as ss

LIFE = ss.Exponential()
RISKS = ss.CompetingRisks({"a": LIFE, "b": LIFE})
MODEL = ss.TamperedRandomVariable(LIFE, [2])
TRUTH = {"scale": 3.0, "acceleration": 2.0}
SCHEME = ss.Complete(4)
DATA = ss.LifeData([1, 2, 3, 4], [1, 1, 1, 1])
STEPS = ss.StepProfile([80, 100], [2])

NEVER_RIGHT = {
    "text": "abc",
    "words": ["a", "b"],
    "ragged": [[1, 2], [3]],
    "dict": {1: 2, 2: 3},
    "set": {1, 2},
    "huge": 10**400,
    "huge in a list": [1, 10**400],
    "complex": [1 + 1j, 2],
    "timedeltas": [timedelta(1), timedelta(2)],
    "nanoseconds": np.array([1, 2], "m8[ns]"),
    "masked": np.ma.array([1, 2], mask=[0, 1]),
    "missing": pd.NA,
}
ARGUMENTS = {
    "time": lambda x: ss.LifeData(x, [1, 1]),
    "count": lambda x: ss.LifeData([1, 2], [1, 1], x),
    "change_times": lambda x: ss.TamperedFailureRate(LIFE, x),
    "per_cause": lambda x: ss.TamperedFailureRate(RISKS, [1], x),
    "stresses": lambda x: ss.CumulativeExposure(LIFE, ss.StepProfile(x, [1]), 1),
    "repeat": lambda x: ss.StepProfile([1, 2], [1], repeat=x),
    "age": lambda x: ss.fit(LIFE, DATA).mean_life(age=x),
    "unit": lambda x: ss.CumulativeExposure(LIFE, STEPS, 40, "arrhenius", unit=x),
    "time_limit": lambda x: ss.TypeI(5, x),
    "removals": lambda x: ss.ProgressiveTypeII(5, x),
    "removals seen": lambda x: ss.BinomialRemovals(5, 2, 0.5).estimate_p(x),
    "scheme": lambda x: ss.censor([1, 2], x),
    "grid": lambda x: ss.log_likelihood(MODEL, {"scale": x, "acceleration": [1, 2]}, DATA),
    "t": lambda x: ss.Lifetime(MODEL, TRUTH).survival(x),
    "p": lambda x: ss.Lifetime(MODEL, TRUTH).quantile(x),
    "at_use": lambda x: ss.Lifetime(MODEL, TRUTH, at_use=x),
    "t of a fit": lambda x: ss.fit(LIFE, DATA).reliability(x),
    "p of a fit": lambda x: ss.fit(LIFE, DATA).quantile(x),
    "letters": lambda x: ss.derive(LIFE, x),
    "criterion": lambda x: ss.plan_criterion(MODEL, TRUTH, SCHEME, x),
    "criterion's value": lambda x: ss.plan_criterion(MODEL, TRUTH, SCHEME, lambda _: x),
}


@pytest.mark.parametrize("argument", ARGUMENTS)
@pytest.mark.parametrize("kind", NEVER_RIGHT)
def test_the_wrong_kind_of_value_is_refused(argument, kind):
    with pytest.raises(ss.DataError):
        ARGUMENTS[argument](NEVER_RIGHT[kind])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ss.fit(LIFE, DATA).reliability(None), "t must be a number"),
        (lambda: ss.fit(LIFE, DATA).quantile([]), "p is empty"),
        (lambda: ss.LifeData([True, True], [1, 1]), "the times come first"),
        (lambda: ss.LifeData([1], [1], group=[{}]), "one name or number"),
        (lambda: ss.StepProfile(pd.DataFrame({0: [80], 1: [100]}), [2]), "not a DataFrame"),
        (lambda: ss.CompetingRisks({1: LIFE, "1": LIFE}), "Two causes have the name '1'"),
        (lambda: ss.CumulativeExposure(LIFE, {1.0: STEPS, "1": STEPS}, 0), "Two groups"),
        (lambda: ss.derive(LIFE, {"scale": None}), "the letter for scale"),
        (lambda: ss.posterior(LIFE, DATA, {"scale": stats.gamma([1, 2])}), "prior of scale"),
        (lambda: ss.plan_criterion(MODEL, TRUTH, SCHEME, lambda _: np.nan), "one number"),
        (
            lambda: ss.log_likelihood(MODEL, {"scale": [1, 2, 3], "acceleration": [1, 2]}, DATA),
            r"scale \(3,\), acceleration \(2,\)",
        ),
    ],
)
def test_the_refusal_names_the_cause(call, message):
    with pytest.raises(ss.DataError, match=message):
        call()


@pytest.mark.parametrize("kind", [np.uint8, np.int16, np.float32])
def test_a_narrow_type_of_number_loses_no_digits(kind):
    on_grid = ss.log_likelihood(LIFE, {"scale": np.array([3], kind)}, DATA)
    assert on_grid[0] == pytest.approx(-4 * np.log(3) - 10 / 3, rel=1e-14)
    narrow, plain = (
        ss.fit(ss.CumulativeExposure(LIFE, STEPS, use, "arrhenius", unit="C"), DATA).params
        for use in (kind(40), 40)
    )
    assert narrow.to_dict() == plain.to_dict()
    assert ss.LifeData([1], [1], group=np.array([26], kind)).group.tolist() == ["26"]


def test_series_and_arrays_of_no_dimension_serve_as_lists_and_numbers():
    scheme = ss.ProgressiveHybrid(np.array(5), pd.Series([1, 2], index=[7, 3]), np.array(2.5))
    assert scheme == ss.ProgressiveHybrid(5, [1, 2], 2.5)
    assert ss.expected_information(MODEL, pd.Series(TRUTH), SCHEME, {"scale"}).shape == (1, 1)
    assert ss.derive(MODEL).hazard(2.0) == ss.derive(MODEL).hazard(2)


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_copy_works_as_the_original_does(duplicate):
    result = ss.fit(MODEL, DATA)
    twin = duplicate(result)
    assert twin.model == MODEL and hash(twin.model) == hash(MODEL)
    assert twin.conf_int(method="profile").equals(result.conf_int(method="profile"))
    with pytest.raises(ValueError, match="read-only"):
        twin.data.time[0] = -1

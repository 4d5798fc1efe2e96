import numpy as np
import pytest

import sspalt_lib as ss
from sspalt_lib.simulation.samples import rules_of
from sspalt_lib.simulation.scheme_check import check_scheme
from tests.reference import SCHEMES

INSPECTED = [
    ss.Complete(6, inspections=[0.5, 1.5, 3]),
    ss.TypeI(6, 3, inspections=[0.5, 1.5]),
    ss.ProgressiveTypeI(6, [1, 3], [3], inspections=[0.5]),
]


@pytest.mark.parametrize("scheme", [*SCHEMES, *INSPECTED], ids=repr)
def test_a_scheme_is_accepted_for_whatever_it_produces(scheme):
    model, rng = ss.TamperedRandomVariable(ss.Exponential(), [1.0]), np.random.default_rng(1)
    for scale in np.geomspace(0.1, 30, 30):
        data = ss.simulate(model, {"scale": scale, "acceleration": 2}, scheme, rng)
        assert check_scheme(data, rules_of(model, scheme)) is None


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"a": ss.Complete(10), "b": ss.Complete(50)}, "group 'a' has 10 units"),
        ({"a": ss.TypeI(30, 2)}, "has no inspections"),
        ({"b": ss.TypeII(30, 25)}, "stops at 25 failures, but the data have 20"),
    ],
)
def test_the_bootstrap_refuses_to_repeat_another_test(wrong, message):
    profiles = {"a": ss.StepProfile([1]), "b": ss.StepProfile([2])}
    model = ss.CumulativeExposure(ss.Exponential(), profiles, 0)
    schemes = {"a": ss.TypeI(30, 2, inspections=[1]), "b": ss.TypeII(30, 20)}
    result = ss.fit(model, ss.simulate(model, {"scale": 4, "slope": -0.5}, schemes, seed=1))
    with pytest.raises(ss.DataError, match=message):
        result.conf_int(method="bootstrap", scheme=schemes | wrong)


@pytest.mark.parametrize(
    ("ran", "given"),
    [
        (ss.Hybrid(60, 10, 1000), ss.TypeI(60, 1000)),
        (ss.TypeII(60, 10), ss.TypeI(60, 1000)),
        (ss.ProgressiveTypeII(60, [5] * 10), ss.TypeII(60, 10)),
        (ss.TypeII(12, 10, group_size=5), ss.TypeII(60, 10)),
        (ss.TypeII(60, 10), ss.TypeII(12, 10, group_size=5)),
        (ss.TypeII(60, 10), ss.ProgressiveTypeII(60, [50] + [0] * 9)),
        (ss.TypeII(60, 10), ss.TypeIIProgressiveHybrid(60, [0] * 9 + [50], 1000)),
        (ss.ProgressiveTypeI(60, [100, 1000], [30]), ss.TypeI(60, 1000)),
    ],
    ids=repr,
)
def test_a_scheme_must_keep_on_test_the_units_that_the_data_did(ran, given):
    result = ss.fit(ss.Exponential(), ss.simulate(ss.Exponential(), {"scale": 800}, ran, seed=1))
    with pytest.raises(ss.DataError, match=r"would have \d+ units on test after time"):
        result.conf_int(method="bootstrap", scheme=given)


def test_one_lost_unit_earns_a_warning_and_not_a_refusal():
    result = ss.fit(ss.Exponential(), ss.LifeData([1, 2, 3, 9], [0, 1, 1, 0], [1, 4, 4, 1]))
    with pytest.warns(UserWarning, match="would have 2 units on test after time 3, where the data"):
        result.conf_int(method="bootstrap", scheme=ss.TypeI(10, 9), resamples=50, seed=1)

"""Every short form equals the long one, for every law in the zoo."""

import pytest

import sspalt_lib as ss
from tests.symbolic.by_numbers import assert_short_equals_long
from tests.zoo.laws import LAWS

# Inside the support, and on both sides of any knot.
TIMES = {
    "Pareto by Max": (1.3, [[1.1], [1.5, 2.2]]),
    "piecewise exponential": (0.8, [[0.4], [0.9, 1.4]]),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", LAWS)
def test_the_short_equations_equal_the_long(name):
    law = LAWS[name]
    change, times = TIMES.get(name, (0.3, [[0.2], [0.4, 0.7]]))
    derived = ss.derive(law.model(law.declared(1), [change]), {"acceleration": "zeta"})
    values = dict(zip(law.names, law.truth(1))) | {"acceleration": 1.4, "change_time": change}
    equations = derived.equations()
    assert_short_equals_long(derived, equations, values, times)

"""Solve for the one parameter that sets the length of life, when all the others are known."""

from collections.abc import Callable

import numpy as np

from sspalt_lib.core.arrays import Booleans, Floats
from sspalt_lib.models.stress_model import StressModel

_WORKING_VALUES = np.sinh(np.linspace(-1, 1, 801) * np.arcsinh(690))
_SHARES = np.array([1e-4, 0.01, 0.3, 0.7, 0.99])


@np.errstate(all="ignore")
def solved_for_length(
    model: StressModel, held: Booleans, values: Floats, excess: Callable[[Floats], Floats]
) -> Floats | None:
    """Return the working parameters at which `excess`, a function of columns of them, is zero.

    Return None unless there is just one such value of the parameter that is not `held`, and that
    parameter lengthens or shortens every life there: only then is the value a bound.
    """
    from scipy.optimize import brentq

    def sets(*trials: float) -> Floats:
        return np.where(held[:, None], values[:, None], trials)

    table = excess(sets(*_WORKING_VALUES))
    crossings = np.flatnonzero(np.sign(table[:-1]) * np.sign(table[1:]) < 0)
    if len(crossings) != 1:
        return None
    low, high = _WORKING_VALUES[crossings[0] :][:2]
    root = brentq(lambda x: np.clip(excess(sets(x))[0], -1e9, 1e9), low, high, xtol=1e-13)
    first, second = model.life_at().log_quantiles(sets(root, root + 0.01), _SHARES, strict=False).T
    return sets(root)[:, 0] if (first >= second).all() or (first <= second).all() else None

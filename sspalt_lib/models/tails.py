"""The area under a survival curve beyond the last time at which its formula keeps its digits.

A formula such as 1 - F gives zero, or rounding error, for chances below 1e-16. In a heavy tail much
of the area lies further out, so the curve is continued as a power of time from a safe point.
"""

import numpy as np

from sspalt_lib.core.arrays import Floats

# Up to this cumulative hazard, 1 - F has about eight digits.
SAFE_CUM_HAZARD = 19.0
# The power is read a second time, where the cumulative hazard is about this much lower.
LOOK_BACK = 3.0
_NOISE, _SETTLED, _MOST_DOUBT = 1e-5, 1e-3, 1e-4

UNKNOWN_TAIL = (
    "the survival function overflows or loses its digits before its tail has died away. "
    "Declare log_survival, in a form that keeps them, or ask for a quantile."
)


@np.errstate(all="ignore")
def exact_tail(rest: Floats, power: Floats) -> Floats:
    """Return the area beyond a time at which t·S is `rest`, for a formula with all its digits."""
    return np.where(power > 1 + 1e-9, rest / (power - 1), np.inf)


@np.errstate(all="ignore")
def with_power_tail(area: Floats, rest: Floats, power: Floats, earlier: Floats) -> Floats:
    """Add to `area` the tail of a curve that falls as t^-power, and has t·S = `rest` at its start.

    The sum is infinite if the tail is too heavy. It is NaN if the `earlier` power would give
    another answer, since the curve is then no power of time where that matters.
    """
    tail, other = (np.where(rest > 0, rest / (each - 1), 0) for each in (power, earlier))
    total = np.where(np.abs(tail - other) < _MOST_DOUBT * (area + tail), area + tail, np.nan)
    heavy = (rest > 0) & (power < 1 + _NOISE)
    return np.where(heavy, np.where(power < earlier + _SETTLED, np.inf, np.nan), total)

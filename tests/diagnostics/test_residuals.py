"""Residuals where no curve of survival can be drawn."""

import numpy as np
import pytest
from scipy import stats

import sspalt_lib as ss


def test_truncated_residuals_are_those_of_the_conditional_law():
    time, entry, limit = np.array([3, 5, 6, 9.0]), np.array([0, 1, 2, 0]), [10, 10, 8, np.nan]
    data = ss.LifeData(time, [1] * 4, entry=entry, truncated_at=limit)
    result = ss.fit(ss.Weibull(), data, {"shape": 2, "scale": 7})
    survival = stats.weibull_min(2, 0, 7).sf
    beyond = np.nan_to_num(survival(limit))
    right = -np.log((survival(time) - beyond) / (survival(entry) - beyond))
    assert ss.cox_snell_residuals(result).time == pytest.approx(right)
    for curve in (ss.kaplan_meier, ss.turnbull):
        with pytest.raises(ss.DataError, match="only because they failed"):
            curve(data)


def test_units_with_their_own_histories_are_pooled():
    data = ss.LifeData.from_histories(
        list("aabbc"), [0, 4, 0, 2, 0], [4, 6, 2, 7, 5], [0, 1, 0, 1, 1], stress=[1, 2, 1, 2, 1]
    )
    model = ss.CumulativeExposure(ss.Exponential(), data.profiles, 1, "inverse-power")
    residuals = ss.cox_snell_residuals(ss.fit(model, data, {"scale": 10, "slope": -1}))
    assert residuals.group is None and sorted(residuals.time) == pytest.approx([0.5, 0.8, 1.2])
    with pytest.raises(ss.DataError, match="no random sample"):
        ss.kaplan_meier(data, data.group[0])

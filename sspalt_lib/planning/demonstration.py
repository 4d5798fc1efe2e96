"""A test that shows, if few enough units fail, that a reliability is met."""

from collections.abc import Callable
from dataclasses import dataclass, field
from html import escape
from typing import Any

import numpy as np
import pandas as pd
import scipy

from sspalt_lib.core import checks
from sspalt_lib.core.arrays import Floats
from sspalt_lib.core.errors import DataError
from sspalt_lib.models.exposure import CumulativeExposure
from sspalt_lib.models.lifetime import Lifetime
from sspalt_lib.models.parameters import Parameters
from sspalt_lib.models.stress import Model, as_model
from sspalt_lib.models.stress_model import StressModel
from sspalt_lib.quantities.length import solved_for_length

# Where to look for a stress: on the law's own scale, in gaps between the model's test and its use.
_GAPS = np.sinh(np.linspace(-6, 6, 121))


@dataclass(frozen=True, eq=False, repr=False)
class Demonstration:
    """What `demonstration_test` returns.

    Attributes
    ----------
    n
        The number of units to run.
    duration
        How long to run them.
    failures
        The most failures with which the test is passed.
    stress
        The stress of the test; None for the model's own profile.
    level
        The confidence that a pass gives. A whole number of units can put it above that asked for.
    params
        The parameters of a product that only just meets the requirement.

    See Also
    --------
    zero_failure_bound : What a test with no failures has shown.
    """

    n: int
    duration: float
    failures: int
    stress: Any
    level: float
    params: pd.Series
    _requirement: str = field(kw_only=True)
    _life: Lifetime = field(kw_only=True)

    def chance_of_passing(self, truth: Parameters) -> float:
        """Return the chance that a product with these parameters passes the test.

        It is 1 - `level` for one that only just meets the requirement, so a product must be a
        good deal better than that to be likely to pass.

        Parameters
        ----------
        truth
            The value of each parameter, by name.
        """
        model = self._life.model
        life = Lifetime.from_working(model, model.working(truth), self._life.schedule)
        return _passing(self.n, self.failures, life.cdf(self.duration))

    def __repr__(self) -> str:
        stress = f"{self.stress:.5g}" if isinstance(self.stress, float) else self.stress
        where = "" if stress is None else f" at the stress {stress}"
        units = "1 unit" if self.n == 1 else f"{self.n:,} units"
        passed = {0: "none fails", 1: "at most 1 fails"}.get(
            self.failures, f"at most {self.failures:,} fail"
        )
        return (
            f"Run {units} to time {self.duration:.6g}{where}. If {passed}, then with "
            f"{100 * self.level:.4g}% confidence {self._requirement}."
        )

    def _repr_html_(self) -> str:
        return f"<p>{escape(repr(self))}</p>"


def demonstration_test(
    model: Model,
    reliability: float,
    t: float,
    *,
    n: int | None = None,
    duration: float | None = None,
    stress: Any = None,
    failures: int = 0,
    level: float = 0.95,
    fixed: Parameters | None = None,
) -> Demonstration:
    """Plan a test which, if it is passed, shows that a share of the units will last to a time.

    Give `n` to find the duration, or `duration` to find the number of units. Give both, with a
    `CumulativeExposure` model, to find the stress. A product that only just meets the requirement
    then passes with the chance 1 - `level`, by the exact binomial law.

    Parameters
    ----------
    model
        A distribution or a stress model. The units follow its profile unless `stress` is given.
    reliability
        The share of the units that must last to time `t` at use stress.
    t
        The time that they must last.
    n
        The number of units on test.
    duration
        How long each of them runs.
    stress
        A stress, or a profile, at which to run the test.
    failures
        The most failures that still pass. Allowing some takes a larger test, which a good product
        is likelier to pass.
    level
        The confidence that a pass should give.
    fixed
        Known values for every parameter but the one that sets the length of life. The test cannot
        check them, and shows nothing if they are wrong.

    Returns
    -------
    Demonstration
        With `n`, `duration`, `stress`, and `chance_of_passing(truth)`.

    See Also
    --------
    zero_failure_bound : What a test with no failures has shown.
    sample_size : The units needed to estimate a life, rather than to bound it.

    Examples
    --------
    >>> ss.demonstration_test(ss.Weibull(), 0.9, 1000, duration=2000, fixed={"shape": 2}).n
    8
    >>> ss.demonstration_test(ss.Exponential(), 0.9, 1000, n=20, level=0.9)
    Run 20 units to time 1092.72. If none fails, then with 90% confidence at least 90% last to time 1000 in use.
    """  # noqa: E501
    model, level = as_model(model), checks.probability("level", level)
    reliability, t = checks.probability("reliability", reliability), checks.positive("t", t)
    failures = checks.whole("failures", failures, most=checks.MAX_UNITS_ON_TEST - 1)
    working = _just_meeting(model, reliability, t, fixed)
    if duration is not None:
        duration = checks.positive("duration", duration)

    def on_test(at: Any) -> Lifetime:
        schedule = model.schedule(None) if at is None else model.life_at(at).schedule
        return Lifetime.from_working(model, working, schedule)

    if stress is None and None in (n, duration) and len(model.schedules) > 1:
        raise DataError(
            "The model has several groups: give the `stress`, or profile, of this test."
        )
    if n is None:
        if duration is None:
            raise DataError("Give n to find the duration, or the duration to find n.")
        n = _fewest_units(float(on_test(stress).cdf(duration)), failures, level)
    else:
        n = checks.whole("n", n, least=failures + 1, most=checks.MAX_UNITS_ON_TEST)
        # The share that must be expected to fail, if the product only just meets the requirement.
        share = float(scipy.special.betaincinv(failures + 1, n - failures, level))
        if duration is not None:
            end = duration
            stress = _stress_for(model, stress, lambda at: on_test(at).cdf(end) - share)
        elif (duration := float(on_test(stress).quantile(share))) == np.inf:
            raise DataError(
                f"Too few of the units can fail for {n:,} to show that. Give a larger n."
            )
    life = on_test(stress)
    return Demonstration(
        n,
        duration,
        failures,
        stress,
        1 - _passing(n, failures, life.cdf(duration)),
        pd.Series(model.space.natural(working), model.parameters),
        _requirement=f"at least {100 * reliability:.10g}% last to time {t:g} in use",
        _life=life,
    )


def _passing(n: int, failures: int, share: Floats | float) -> float:
    return float(scipy.special.betaincc(failures + 1, n - failures, share))


def _just_meeting(
    model: StressModel, reliability: float, t: float, fixed: Parameters | None
) -> Floats:
    """Return the working parameters of a product whose reliability is just that required."""
    held, values = model.space.partly_working(fixed, "fixed")
    free, life = model.space.select(~held), model.life_at()
    if len(free) != 1 or free[0] not in model.dist.parameters:
        raise DataError(
            "A demonstration bounds one parameter of the distribution, such as its scale, and "
            f"fixed= must give all the others. Now free: {', '.join(free) or 'none'}."
        )
    model.warn_of_slips(fixed)

    def excess(working: Floats) -> Floats:
        return life.hazards(working, np.log([t]))[0] + np.log(reliability)

    if (working := solved_for_length(model, held, values, excess)) is None:
        raise DataError(
            f"No value of `{free[0]}` is the least that meets the requirement: it does not simply "
            "lengthen or shorten every life, or the fixed values settle the matter alone."
        )
    return working


def _fewest_units(share: float, failures: int, level: float) -> int:
    low, high = failures + 1, checks.MAX_UNITS_ON_TEST
    if _passing(high, failures, share) > 1 - level:
        raise DataError(
            f"That takes more than the limit of {high:,} units. Run the test for longer, or at a "
            "higher stress."
        )
    while low < high:
        n = (low + high) // 2
        # The margin keeps rounding from adding a unit where the confidence is met exactly.
        low, high = (
            (low, n) if _passing(n, failures, share) <= (1 - level) * (1 + 1e-9) else (n + 1, high)
        )
    return low


@np.errstate(all="ignore")
def _stress_for(model: StressModel, stress: Any, excess: Callable[[float], Any]) -> float:
    """Return the stress nearest to that of use at which `excess` is zero."""
    from scipy.optimize import brentq

    if stress is not None:
        raise DataError("n, duration and stress are all given: leave out the one to find.")
    if not isinstance(model, CumulativeExposure) or model.laws.each[1:] or model.factor_slopes:
        raise DataError(
            "With n and duration given, the stress is left to find, which takes CumulativeExposure "
            "with one kind of stress. Otherwise leave one of the two out."
        )
    (law,), (span,) = model.laws.each, model.laws.spans
    stresses = law.untransformed(law.transformed(model.use_stress) + span * _GAPS)
    usable = np.isfinite(stresses) & ((stresses + law.origin > 0) | (not law.has_a_zero))
    stresses, gaps = stresses[usable], _GAPS[usable]
    crossings = np.flatnonzero(np.diff([excess(each) > 0 for each in stresses]))
    if not crossings.size:
        raise DataError("No stress makes so few units and so short a time enough. Raise either.")
    nearest = crossings[np.abs(gaps[crossings]).argmin()]
    return float(brentq(excess, *stresses[nearest : nearest + 2], xtol=1e-300))

"""The paper's two figures and its conclusions, each tested on our own results."""

from functools import cache, partial
from itertools import product

import numpy as np
import pandas as pd

from sspalt_lib.censoring.classical import Complete
from sspalt_lib.censoring.progressive import GeneralizedProgressiveHybrid, ProgressiveTypeII
from sspalt_lib.censoring.replay import censor
from sspalt_lib.core.arrays import Floats
from sspalt_lib.data import datasets
from sspalt_lib.diagnostics.goodness import goodness_of_fit
from sspalt_lib.distributions.families import Lindley
from sspalt_lib.fitting.fit import fit
from sspalt_lib.models.lifetime import Lifetime
from sspalt_lib.papers import judge
from sspalt_lib.papers.judge.claims import TIE
from sspalt_lib.papers.pandey import settings
from sspalt_lib.papers.pandey.durations import duration
from sspalt_lib.papers.pandey.settings import ACCELERATIONS, CHANGE_TIMES, RATES, TIME_LIMITS
from sspalt_lib.papers.paper import Checks
from sspalt_lib.papers.precision import large_sample_variances

CHECKS = Checks()
add = partial(CHECKS.add, section="The conclusions")

AXES: tuple[tuple[float, ...], ...] = (TIME_LIMITS, CHANGE_TIMES, ACCELERATIONS, RATES)
LIMIT, CHANGE, ACCELERATION, RATE = range(4)


@cache
def _durations() -> Floats:
    """Return the exact durations at the settings of Table 3, with one axis for each setting."""
    values = [duration(*setting).value for setting in product(*AXES)]
    return np.reshape(values, [len(axis) for axis in AXES])


def _falls(axis: int, rising: bool = False) -> list[judge.Case]:
    """Compare each duration with the one at the next value of a setting."""
    values = np.moveaxis(_durations(), axis, 0)
    earlier, later = values[:-1].ravel(), values[1:].ravel()
    return list(map(judge.lower, *((earlier, later) if rising else (later, earlier))))


@cache
def _variances(pattern: int, k: int, time_limit: int, change: float) -> pd.Series:
    """Return the large-sample variances for a row of Table 1, free of simulation noise."""
    model, truth = settings.model(change), {"rate": 0.5, "acceleration": 1}
    return large_sample_variances(model, truth, settings.scheme(time_limit, pattern, k))


def _more_precise(
    name: str,
    better: tuple[int, int, int],
    worse: tuple[int, int, int],
    change: float = settings.TABLE_1_CHANGE,
) -> judge.Case:
    return judge.lower(_variances(*better, change)[name], _variances(*worse, change)[name])


def _preferred(name: str, pairs: list[tuple[int, int]]) -> list[judge.Case]:
    blocks = product(pairs, (20, 40), (16, 20))
    return [_more_precise(name, (one, k, T), (other, k, T)) for (one, other), k, T in blocks]


@CHECKS.add("Figure 1", "the three ways in which the test can stop", "The test")
def three_ways() -> judge.Evidence:
    removals, k = [1] * 8, 4
    lives = Lifetime(Lindley(), {"rate": 0.5}).sample(16, seed=1)
    units = censor(lives, ProgressiveTypeII(16, removals), seed=1)
    failures = np.sort(units.loc[units["outcome"] == "failed", "time"])
    kth, last = failures[k - 1], failures[-1]
    between = (kth + last) / 2

    def stop(limit: float) -> float:
        scheme = GeneralizedProgressiveHybrid(16, removals, k, limit)
        return float(censor(lives, scheme, seed=1)["time"].max())

    described = {kth / 2: kth, between: between, 2 * last: last}
    return judge.claim(
        (stop(T) == end for T, end in described.items()), picture_lost=True, ground="simulated"
    )


@add("Figure 2", "the duration falls with ε and ζ, and flattens for large T or small τ")
def duration_curves() -> judge.Evidence:
    values = _durations()
    falls = _falls(RATE) + _falls(ACCELERATION)
    by_rate, by_acceleration = values[-1].reshape(-1, 5), values[:, 0].swapaxes(1, 2).reshape(-1, 5)
    drops = -np.diff(np.vstack([by_rate, by_acceleration]))
    flattens = (drops[:, -1] < drops.max(axis=1) - TIE).tolist()
    return judge.parts(
        {"Falls": judge.claim(falls), "Flattens": judge.claim(flattens, mostly=True)},
        "Our copy lacks the picture, so we test what the text says of its shape, not its heights.",
    )


@add("Conclusion 1", "a larger ζ or an earlier τ shortens the test")
def shorter_tests() -> judge.Evidence:
    return judge.claim(
        _falls(ACCELERATION) + _falls(CHANGE, rising=True),
        note="With ζ = 1, τ makes no difference.",
    )


@add("Conclusion 2a", "for ε, pattern 1 beats pattern 2, and 4 beats 3")
def patterns_for_rate() -> judge.Evidence:
    return judge.claim(_preferred("rate", [(1, 2), (4, 3)]))


@add("Conclusion 2b", "for ζ, pattern 2 beats pattern 1, and 4 beats 3")
def patterns_for_acceleration() -> judge.Evidence:
    return judge.claim(_preferred("acceleration", [(2, 1), (4, 3)]))


@add("Conclusion 2c", "a larger k gives smaller errors")
def larger_k() -> judge.Evidence:
    rows = product(("rate", "acceleration"), settings.PATTERNS, (16, 20))
    cases = [_more_precise(name, (pattern, 40, T), (pattern, 20, T)) for name, pattern, T in rows]
    # The same comparison where the safety net is needed: failure 40 comes at about time 2.
    needed = [
        _more_precise(name, (pattern, 40, 1), (pattern, 20, 1), change=0.5)
        for name, pattern in product(("rate", "acceleration"), settings.PATTERNS)
    ]
    note = (
        "At the paper's settings failure 40 comes long before T, so k has no effect. The advice is "
        f"sound where T can come first: with T = 1 and τ = 0.5 it holds in {needed.count(True)} of "
        f"{len(needed)} cases."
    )
    return judge.claim(cases, mostly=True, note=note)


@add("Conclusion 2d", "keep T small")
def smaller_limit() -> judge.Evidence:
    rows = product(("rate", "acceleration"), settings.PATTERNS, (20, 40))
    errors = [_more_precise(name, (pattern, k, 16), (pattern, k, 20)) for name, pattern, k in rows]
    purposes = {
        "to save time": judge.claim(_falls(LIMIT, rising=True)),
        "to lower the errors": judge.claim(errors, mostly=True),
    }
    return judge.readings(purposes, "why", "A smaller T shortens the test, but adds no precision.")


@add("Conclusion 3", "an accelerated test is shorter than an unaccelerated one")
def acceleration_helps() -> judge.Evidence:
    ratios = _durations()[:, :, 1:] / _durations()[:, :, :1]
    note = f"The paper calls the saving slight; it is up to {1 - ratios.min():.0%}."
    return judge.claim([judge.lower(ratio, 1) for ratio in ratios.ravel()], note=note)


@add("Conclusion on ε", "a larger ε shortens the test")
def larger_rate() -> judge.Evidence:
    return judge.claim(_falls(RATE))


@add("Conclusion on T", "no fixed pattern is seen in the duration as T changes")
def no_pattern_in_limit() -> judge.Evidence:
    ever_falls = True in _falls(LIMIT)
    note = (
        "That is true of the printed tables, whose simulation noise hides the pattern: a later T "
        "never shortens the test."
    )
    return judge.claim([ever_falls], note=note)


@CHECKS.add("Conclusion on the hazard", "the Lindley hazard can also fall or turn", "The model")
def hazard_shapes() -> judge.Evidence:
    ages = np.geomspace(0.01, 100, 50)
    hazards = [Lifetime(Lindley(), {"rate": rate}).hazard(ages) for rate in np.geomspace(0.01, 5)]
    note = "With its one parameter the hazard only rises."
    return judge.claim([bool((np.diff(hazards) < 0).any())], note=note)


@CHECKS.add(
    "Conclusion on the fit", "the Lindley law fits the remission times", "The complete data"
)
def lindley_fits() -> judge.Evidence:
    result = fit(Lindley(), datasets.load("bladder_cancer").data)
    p_value = goodness_of_fit(result, Complete(result.data.n_units), 999, seed=1).p_value
    note = (
        "The paper's test accepts the fit, but treats the fitted rate as known. "
        f"One that allows for the fitting gives p = {p_value:.3f}."
    )
    return judge.claim([p_value > 0.05], ground="simulated", note=note)

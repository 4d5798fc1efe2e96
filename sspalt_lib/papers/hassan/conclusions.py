"""The paper's conclusions, paraphrased and tested on our results.

Numbers 1 to 8 are those of its Section 6, and 9 to 11 come from Section 7. Our copy has lost the
parameter's name in several, so those are tested for each parameter.
"""

from collections.abc import Callable, Iterable
from functools import cache, partial
from itertools import product

import numpy as np

from sspalt_lib.censoring.progressive import ProgressiveHybrid, ProgressiveTypeII
from sspalt_lib.papers import judge
from sspalt_lib.papers.hassan.optima import best_time, ratio_by_the_trace
from sspalt_lib.papers.hassan.settings import (
    FAILURES,
    IDEAL_TIME,
    LEVELS,
    SETTINGS,
    SHAPES,
    SIZES,
    Setting,
)
from sspalt_lib.papers.hassan.simulation import LETTERS, replicates
from sspalt_lib.papers.judge import Computed
from sspalt_lib.papers.judge.verdicts import listed
from sspalt_lib.papers.paper import Checks
from sspalt_lib.planning.expectations import duration_quantile, expected_failures

CHECKS = Checks()
SECTION = "The conclusions"
simulated = partial(judge.claim, ground="simulated")
CLOSE = 1.5
UNSETTLED = "The MSE of α̂ does not settle, because a few samples give enormous estimates."
NAMED = dict(zip(LETTERS, ("the intercept a", "the slope b", "the shape α")))


def whichever(test: Callable[[str], judge.Evidence], likely: str, note: str) -> judge.Evidence:
    """Test a claim for each parameter. `likely` is the one of which the printed tables say it."""
    guesses = {NAMED[letter]: test(letter) for letter in LETTERS}
    note = f"The printed tables point to {NAMED[likely]}. {note}"
    return judge.lost_word(guesses, "the name of the parameter", note)


@cache
def mse(letter: str, **chosen: float) -> Computed:
    """Return the MSE over all the settings that have the `chosen` values: one row is too noisy."""
    rows = [s for s in SETTINGS if chosen.items() <= s._asdict().items()]
    return Computed.mse_of(np.concatenate([replicates(s)["error", letter] for s in rows]), 0)


def every(outcomes: Iterable[bool | None]) -> bool | None:
    found = set(outcomes)
    return False if False in found else None if None in found else True


@CHECKS.add("Conclusion 1", "one of the three estimates has the smallest errors", SECTION)
def smallest_errors() -> judge.Evidence:
    def test(letter: str) -> judge.Evidence:
        rivals = [other for other in LETTERS if other != letter]
        return simulated(
            every(mse(letter, k=k, n=n).below(mse(other, k=k, n=n)) for other in rivals)
            for k, n in product(LEVELS, SIZES)
        )

    typical = [replicates(s)["error"].abs().median().idxmin() == "alpha" for s in SETTINGS]
    note = f"Its median error is the smallest in {sum(typical)} of {len(SETTINGS)} settings."
    return whichever(test, "alpha", f"{UNSETTLED} {note}")


@CHECKS.add("Conclusion 2", "errors nearly always fall as N grows", SECTION)
def errors_fall() -> judge.Evidence:
    def falls(letter: str) -> judge.Evidence:
        return simulated([mse(letter, n=100).below(mse(letter, n=30))])

    few, many = (mse("b", n=n).value for n in (30, 100))
    note = f"Over all settings the MSE of b̂ is {few:.0f} at N = 30 and {many:.0f} at N = 100."
    return judge.parts({NAMED[letter]: falls(letter) for letter in LETTERS}, note)


@CHECKS.add("Conclusion 3", "one of the three parameters has the shortest intervals", SECTION)
def shortest_interval() -> judge.Evidence:
    widths = [(replicates(s)["upper"] - replicates(s)["lower"]).median() for s in SETTINGS]

    def test(letter: str) -> judge.Evidence:
        return simulated(width.idxmin() == letter for width in widths)

    return whichever(test, "b", "We compare the median widths.")


@CHECKS.add("Conclusion 4", "the limits for a and b can be negative", SECTION)
def negative_limits() -> judge.Evidence:
    negative = [replicates(s)["lower"][["a", "b"]].dropna() < 0 for s in SETTINGS]
    note = (
        f"In our results {np.concatenate(negative).mean():.0%} of these lower limits are negative."
    )
    return simulated((bool(limits.any().all()) for limits in negative), note=note)


@CHECKS.add("Conclusion 5", "Scheme 3 nearly always estimates one parameter best", SECTION)
def third_scheme() -> judge.Evidence:
    def test(letter: str) -> judge.Evidence:
        cases = (
            every(mse(letter, n=n, scheme=3).below(mse(letter, n=n, scheme=s)) for s in (1, 2))
            for n in SIZES
        )
        return simulated(cases, mostly=True)

    return whichever(test, "alpha", UNSETTLED)


@CHECKS.add("Conclusion 6", "Schemes 1 and 2 nearly always estimate one parameter best", SECTION)
def first_schemes() -> judge.Evidence:
    def test(letter: str) -> judge.Evidence:
        cases = (
            mse(letter, n=n, scheme=s).below(mse(letter, n=n, scheme=3))
            for n, s in product(SIZES, (1, 2))
        )
        return simulated(cases, mostly=True)

    values = ", ".join(f"{mse('a', scheme=scheme).value:.1f}" for scheme in (1, 2, 3))
    return whichever(test, "a", f"Over all settings the three schemes give it MSEs of {values}.")


@CHECKS.add("Conclusion 7", "more levels nearly always estimate one parameter better", SECTION)
def more_levels() -> judge.Evidence:
    def test(letter: str) -> judge.Evidence:
        cases = (mse(letter, k=4, n=n).below(mse(letter, k=2, n=n)) for n in SIZES)
        return simulated(cases, mostly=True)

    return whichever(test, "alpha", UNSETTLED)


def time_ratio(setting: Setting) -> float:
    return best_time(setting, "A") / best_time(setting, "D")


def either_a(
    test: Callable[[Callable[[Setting], float]], judge.Evidence], note: str
) -> judge.Evidence:
    """Test a claim on the ratio of the A-optimal time to the D-optimal, for each meaning of A."""
    meanings = {"the usual A": test(time_ratio), "A as defined": test(ratio_by_the_trace)}
    unstated = "how its A-optimal times were found, and its definition of A does not give them"
    return judge.readings(meanings, unstated, note)


@CHECKS.add("Conclusion 8", "A-optimal times are nearly always later than D-optimal", SECTION)
def later_times() -> judge.Evidence:
    def test(ratio: Callable[[Setting], float]) -> judge.Evidence:
        later = {k: [judge.lower(1, ratio(s)) for s in SETTINGS if s.k == k] for k in LEVELS}
        counts = [f"{each.count(True)} of {len(each)} for k = {k}" for k, each in later.items()]
        by_level = {f"k = {k}": judge.claim(cases, mostly=True) for k, cases in later.items()}
        return judge.parts(by_level, f"They are later in {listed(counts)}.")

    return either_a(test, "The claim is made for each number of levels, k.")


@CHECKS.add("Conclusion 9", "four levels give better estimates than two", SECTION)
def four_levels() -> judge.Evidence:
    cases = (mse(letter, k=4).below(mse(letter, k=2)) for letter in "ab")
    note = (
        f"We compare the MSEs of â and b̂ with those for two levels; that of b̂ falls from "
        f"{mse('b', k=2).value:.0f} to {mse('b', k=4).value:.0f}. The gain comes from the higher "
        "top stress."
    )
    return simulated(cases, note=note)


@CHECKS.add("Conclusion 10", "the adaptive scheme saves time and gains efficiency", SECTION)
def adaptation() -> judge.Evidence:
    def gains(setting: Setting) -> bool:
        test, adaptive = (setting.model, setting.truth), setting.censoring
        plain = ProgressiveTypeII(setting.n, adaptive.removals)
        hybrid = ProgressiveHybrid(setting.n, adaptive.removals, IDEAL_TIME)
        quicker = duration_quantile(*test, adaptive, 0.9) < duration_quantile(*test, plain, 0.9)
        return quicker and bool(expected_failures(*test, hybrid).sum() < FAILURES)

    note = (
        "Under Scheme 3 with two levels, adaptation lowers the 90th percentile of the test's "
        "length, and the test sees more failures than one stopped at Y."
    )
    return judge.claim((gains(Setting(x, 2, n, 3)) for x in SHAPES for n in SIZES), note=note)


@CHECKS.add("Conclusion 11", "the two criteria give fairly close plans", SECTION)
def close_times() -> judge.Evidence:
    def test(ratio: Callable[[Setting], float]) -> judge.Evidence:
        return judge.claim((1 / CLOSE < ratio(s) < CLOSE for s in SETTINGS), mostly=True)

    return either_a(test, f"We take close to mean change times within a factor of {CLOSE}.")

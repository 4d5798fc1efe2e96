"""The four claims of the paper's last section, tested on our results."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import pairwise, product

import numpy as np

from sspalt_lib.censoring.random_removals import BinomialRemovals
from sspalt_lib.papers import judge
from sspalt_lib.papers.paper import Checks
from sspalt_lib.papers.shahab import results
from sspalt_lib.papers.shahab.settings import FIXED, LAWS, SIZES, TRUTH, Design, P, model
from sspalt_lib.planning.optimal import optimal_change_times, plan_criterion
from sspalt_lib.studies.monte_carlo import monte_carlo

CHECKS = Checks()
CONCLUSIONS, ROBUSTNESS = "The conclusions", "When the guesses are wrong"

# Runs of table rows along which n grows.
GROWTH = {
    "m fixed": [[size for size in SIZES if size[1] == m] for m in range(9, 100, 10)],
    "m growing with n": [[(n, m) for n, m in SIZES if m == n // share - 1] for share in (1, 2)],
}

# The paper does not define "robust". We ask for 90% when one value is a fifth too low or too high.
EXAMPLE = BinomialRemovals(120, 59, P)
MISJUDGED = (0.8, 1.2)
ENOUGH = 0.9


Measure = Callable[[Design, str], np.ndarray]


def _falls(
    measure: Measure, laws: Iterable[str], runs: list[list[tuple[int, int]]]
) -> Iterator[judge.Case]:
    for law, shape, run in product(laws, FIXED, runs):
        for smaller, larger in pairwise(measure(Design(law, *size), shape) for size in run):
            yield from map(judge.lower, larger, smaller)


def _falls_with_n(measure: Measure, note: str) -> judge.Evidence:
    by_reading = {name: judge.claim(_falls(measure, LAWS, runs)) for name, runs in GROWTH.items()}
    return judge.readings(by_reading, "whether m grows with n", note)


def _errors(design: Design, shape: str) -> np.ndarray:
    return results.standard_errors(design, shape).to_numpy()


@CHECKS.add("Conclusion 1", "the error falls as n grows", CONCLUSIONS)
def error_falls() -> judge.Evidence:
    few, many = (_errors(Design("binomial", n, 9), "known")[1] for n in (20, 120))
    note = f"At m = 9 the standard error of β is {few:.2f} for n = 20 and {many:.2f} for n = 120."
    return _falls_with_n(_errors, note)


@CHECKS.add("Conclusion 2", "the best change time falls as n grows", CONCLUSIONS)
def best_time_falls() -> judge.Evidence:
    def best_time(design: Design, shape: str) -> np.ndarray:
        return np.array(results.best_plan(design, shape).change_times)

    few, many = (best_time(Design("binomial", n, n // 2 - 1), "known")[0] for n in (20, 120))
    note = f"With about half the units failing it is {few:.2f} for n = 20, {many:.2f} for n = 120."
    return _falls_with_n(best_time, note)


@CHECKS.add(
    "Conclusion 3", "binomial removals give stabler estimates, with small errors", CONCLUSIONS
)
def binomial_is_better() -> judge.Evidence:
    ratios = np.array(
        [
            _errors(Design("binomial", *size), shape) / _errors(Design("uniform", *size), shape)
            for size, shape in product(SIZES, FIXED)
        ]
    )
    scale, acceleration = (ratios < 1).sum(axis=0)
    note = (
        f"In {len(ratios)} comparisons with uniform removals, the binomial standard error is the "
        f"smaller in {scale} for θ and {acceleration} for β, and the two never differ by more "
        f"than {np.ceil(100 * abs(ratios - 1).max()):.0f}%."
    )
    growing = _falls(_errors, ["binomial"], GROWTH["m growing with n"])
    rivals = {
        "smaller binomial tests, as n and m grow": judge.claim(growing),
        "uniform removals": judge.claim(judge.lower(ratio, 1) for ratio in ratios.ravel()),
    }
    return judge.readings(rivals, "what it compares them with", note)


def efficiency(name: str, factor: float, shape: str, test: BinomialRemovals = EXAMPLE) -> float:
    """Return the D-efficiency of a plan made with one value, or p, misjudged by `factor`."""
    guess = {key: value * factor if key == name else value for key, value in TRUTH.items()}
    scheme = replace(test, p=P * factor) if name == "p" else test
    known = list(FIXED[shape] or ())
    planned = optimal_change_times(model(), guess, scheme, "D", known).model
    best = results.best_plan(Design("binomial", test.n, test.m), shape).value
    return (best / plan_criterion(planned, TRUTH, test, "D", known)) ** (1 / (3 - len(known)))


def coverage_with_wrong_shape(factor: float) -> float:
    """Return the coverage of β at the best plan for a known α, if the fit has α wrong."""
    planned = results.best_plan(Design("binomial", EXAMPLE.n, EXAMPLE.m), "known").model
    wrong = {"shape": factor * TRUTH["shape"]}
    study = monte_carlo(planned, TRUTH, EXAMPLE, 4000, 1, wrong, "wald")
    return float(study.summary()["coverage"]["acceleration"])


@CHECKS.add("Conclusion 4", "the plan for binomial removals is robust", ROBUSTNESS)
def robust() -> judge.Evidence:
    efficiencies = {
        f"the guess of {letter}": [efficiency(name, *x) for x in product(MISJUDGED, FIXED)]
        for name, letter in {"shape": "α", "scale": "θ", "acceleration": "β", "p": "p"}.items()
    }
    coverages = [coverage_with_wrong_shape(factor) for factor in MISJUDGED]
    note = (
        f"At n = {EXAMPLE.n} and m = {EXAMPLE.m}, a guess that is a fifth out leaves the plan "
        f"{min(map(min, efficiencies.values())):.1%} efficient at worst, but fitting with such an "
        f"α can cut the coverage of β to {min(coverages):.0%}. The pass mark of {ENOUGH:.0%} is "
        "ours, and the guess of θ is too close to it to count for much."
    )
    by_reading = {
        reading: judge.claim(value >= ENOUGH for value in values)
        for reading, values in (efficiencies | {"a wrong α in the fit": coverages}).items()
    }
    return judge.readings(by_reading, "what the plan is robust to", note)

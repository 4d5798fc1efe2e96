"""The cost and accuracy of Bayes studies, the coverage of limits, and the search for removals."""

import sys
import time
import tracemalloc
import warnings
from functools import partial
from unittest.mock import patch

import numpy as np
from scipy import stats

import sspalt_lib as ss
from sspalt_lib.planning import removals
from tests.reference import FAMILIES

MODEL = ss.TamperedRandomVariable(ss.Weibull(), [1.0])
TRUTH = {"shape": 1.5, "scale": 2, "acceleration": 2}
GAMMAS = {name: stats.gamma(4, scale=value / 4) for name, value in TRUTH.items()}


def seconds(work):
    times = []
    for _ in range(2):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def bayes_rows():
    """Yield (work, measured, requirement, whether it is met)."""
    run = partial(ss.monte_carlo, MODEL, TRUTH, ss.TypeII(100, 80), seed=1, priors=GAMMAS)
    plain = seconds(lambda: run(10_000)) / 10_000
    vague = {name: stats.gamma(0.001, scale=1000) for name in TRUTH}
    for name, options in [
        ("squared-error loss", {}),
        ("LINEX loss, c = 1", {"loss": "linex", "c": 1}),
        ("entropy loss, c = 1, vague priors", {"loss": "entropy", "c": 1, "priors": vague}),
    ]:
        cost = seconds(lambda options=options: run(128).bayes(**options)) / 128
        measured = f"{cost / plain:.0f} plain ones ({1000 * cost:.1f} ms)"
        yield f"A Bayes replication: {name}", measured, "2,000", cost < 2000 * plain

    errors = []
    for m, power in [(1, 0.5), (3, 2), (40, 0.001)]:
        priors = {"scale": stats.invgamma(power, scale=5)}
        study = ss.monte_carlo(ss.Exponential(), {"scale": 9}, ss.TypeII(50, m), 200, 1)
        exact = (5 + m * study.estimates) / (power + m - 1)
        errors.append(np.abs(study.bayes(priors=priors).estimates / exact - 1).to_numpy().max())
    worst = np.max(errors)
    yield "Worst of 600 conjugate posterior means", f"{100 * worst:.1g}% off", "3%", worst < 0.03

    peaks = []
    for replications in (250, 2500):
        tracemalloc.start()
        ss.monte_carlo(ss.Exponential(), {"scale": 9}, ss.TypeII(50, 40), replications, 1).bayes(
            priors=priors
        )
        peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
    measured = f"{peaks[0]:.0f} MB and {peaks[1]:.0f} MB"
    yield "Peak allocation for 250 and 2,500 posteriors", measured, "50 MB", peaks[1] < 50


def emcee_row():
    gaps, scheme = [], ss.TypeII(25, 15)
    kinds = [ss.TamperedRandomVariable, ss.TamperedFailureRate] * 3
    for kind, name in zip(kinds, ["weibull", "lognormal", "lindley", "frechet", "lomax", "burr"]):
        model, truth = kind(FAMILIES[name][0], [1.0]), FAMILIES[name][1] | {"acceleration": 2}
        priors = {name: stats.gamma(1.5, scale=value) for name, value in truth.items()}
        ours = ss.monte_carlo(model, truth, scheme, 1, seed=1, priors=priors).bayes()
        data = ss.simulate(model, truth, scheme, np.random.default_rng(1).spawn(1)[0])
        theirs = ss.posterior(model, data, priors, seed=1).summary()
        gaps += list((ours.estimates.iloc[0] - theirs["mean"]) / theirs["sd"])
    worst = np.abs(gaps).max()
    return "Worst mean against emcee, six laws", f"{worst:.2f} posterior sd", "0.1", worst < 0.1


def search_row(count=40):
    rng, found = np.random.default_rng(1), []
    for _ in range(count):
        law, truth, _ = FAMILIES[rng.choice(["weibull", "lognormal", "lomax", "frechet"])]
        kind = [ss.TamperedRandomVariable, ss.TamperedFailureRate][rng.integers(2)]
        model, truth = kind(law, [rng.uniform(0.6, 1.6)]), truth | {"acceleration": 2}
        scheme = ss.ProgressiveTypeII(12, ss.removals("last", 12, rng.integers(4, 8)))
        criterion = [("D", None), ("A", None), ("quantile", 0.5)][rng.integers(3)]
        best = ss.optimal_removals(model, truth, scheme, *criterion).value
        with patch.object(removals, "_MOST_ENUMERATED", 0):
            found.append(ss.optimal_removals(model, truth, scheme, *criterion).value / best - 1)
    measured = f"best in {np.sum(np.array(found) < 1e-6)} of {count}; worst {max(found):.2%} above"
    return "The search for removals against enumeration", measured, "1%", max(found) < 0.01


def coverage_rows(tests=300, resamples=300):
    """Yield (limits, coverage, its error) for 95% limits from 30 units and 18 failures."""
    scheme = ss.ProgressiveTypeII(30, ss.removals("ends", 30, 18))
    for method in ("log-wald", "bootstrap", "bootstrap-t", "bca"):
        study = ss.monte_carlo(MODEL, TRUTH, scheme, tests, 1, method=method, resamples=resamples)
        yield f"Shape, {method}", *study.summary().loc["shape", ["coverage", "coverage_se"]]
    on_test, in_use = ss.Lifetime(MODEL, TRUTH), ss.Lifetime(MODEL, TRUTH, at_use=True)
    chances = {"bootstrap": [], "plug-in": []}
    for seed in range(tests):
        try:
            result = ss.fit(MODEL, ss.simulate(MODEL, TRUTH, scheme, seed))
        except ss.NotEstimableError:
            continue
        for method, rows in chances.items():
            predict = partial(result.predict, method=method, scheme=scheme, resamples=resamples)
            future, left = predict(seed=seed).iloc[0], predict("censored", seed=seed)
            # The true law gives each interval's chance of holding the life, so none is drawn.
            inside = on_test.survival(left["lower"]) - on_test.survival(left["upper"])
            new = in_use.survival(future["lower"]) - in_use.survival(future["upper"])
            rows.append([new, *(inside / on_test.survival(left["time"]))])
    for i, who in enumerate(["A future unit", "A unit withdrawn first", "A survivor"]):
        for method, rows in chances.items():
            own = np.array(rows)[:, i]
            yield f"{who}, {method}", own.mean(), stats.sem(own)


def tables(row):
    """Print both tables, and return whether every requirement is met."""
    row("Work", "Measured")
    row("---", "---")
    passed = True
    for work, measured, required, met in [*bayes_rows(), emcee_row(), search_row()]:
        row(work, measured)
        if not met:
            print(f"{work} should reach {required}.", file=sys.stderr)
        passed &= met
    print()
    row("95% limits", "Coverage")
    row("---", "---")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*bootstrap samples lack an estimate")
        for name, coverage, error in coverage_rows():
            row(name, f"{coverage:.1%} ± {error:.1%}")
    return passed

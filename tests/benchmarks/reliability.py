"""Does the fast fit miss maxima, or report some that do not exist?

Small, heavily censored samples are searched again in two ways. The first is 40 Newton searches
from scattered starts, on every sample. The second shares nothing with the library: SciPy's
differential evolution on the likelihood in tests/reference.py, on fewer samples because it is
a thousand times as slow.
"""

import numpy as np
from scipy.optimize import differential_evolution

import sspalt_lib as ss
from sspalt_lib.distributions.families import built_in
from sspalt_lib.likelihood.batch import life_data_of
from sspalt_lib.likelihood.newton import maximise
from sspalt_lib.likelihood.search import search
from tests.reference import FAMILIES, log_survival_and_hazard

STARTS = 40
LIVES = {
    "Exponential": {"scale": 2},
    "Weibull": {"shape": 1.5, "scale": 2},
    "Lognormal": {"shape": 1, "scale": 1.6},
    "Lindley": {"rate": 0.7},
    "InverseRayleigh": {"scale": 1.3},
    "Frechet": {"shape": 1.5, "scale": 1.2},
    "Lomax": {"shape": 0.3, "scale": 0.2},
    "LogLogistic": {"shape": 2, "scale": 1.5},
    "Gamma": {"shape": 2, "scale": 1},
    "Two causes": {"1.shape": 2, "1.scale": 3, "2.shape": 4, "2.scale": 2.2},
}
assert {type(family).__name__ for family in built_in()} <= set(LIVES)
KINDS = ("Tampered random variable", "Tampered failure rate", "Cumulative exposure")


def setting(name, kind):
    """Twenty units, stopped at the sixth failure, with about half the failures in each step."""
    lives = ss.CompetingRisks({1: ss.Weibull(), 2: ss.Weibull()})
    lives = getattr(ss, name)() if name != "Two causes" else lives
    change = float(ss.Lifetime(lives, LIVES[name]).quantile(0.15))
    model, stress = {
        KINDS[0]: (ss.TamperedRandomVariable(lives, [change]), {"acceleration": 2}),
        KINDS[1]: (ss.TamperedFailureRate(lives, [change]), {"acceleration": 2}),
        KINDS[2]: (
            ss.CumulativeExposure(lives, ss.StepProfile([1, 2, 3], [0.7 * change, change]), 1),
            {"slope": -0.5},
        ),
    }[kind]
    return model, LIVES[name] | stress, ss.ProgressiveTypeII(20, ss.removals("ones", 20, 6))


def audit(name, kind, count, seed=1):
    """Return the share with an estimate, and the errors of a study's fits and of lone fits."""
    experiment = ss.monte_carlo(*setting(name, kind), 1).experiment
    rng = np.random.default_rng(seed)
    likelihood, in_study = experiment.run((count, rng))
    alone = search(likelihood, experiment.fixed, experiment.fixed_values)
    labels = np.tile(np.arange(count), STARTS)
    scatter = rng.normal(size=(len(experiment.truth), len(labels))) * rng.choice(
        [1, 2, 4], len(labels)
    )
    others = maximise(likelihood, experiment.truth[:, None] + scatter, np.isfinite(scatter), labels)
    heights = (others.value - 1e-6 * others.runaway).reshape(STARTS, count)
    best = others.pick(heights.argmax(axis=0) * count + np.arange(count))
    exists = best.determined.all(axis=0)

    errors = []
    for ours in (in_study, alone):
        reported, as_high = ours.determined.all(axis=0), best.value > ours.value - 1e-9
        missed = exists & np.where(reported, best.value > ours.value + 1e-5, as_high)
        errors += [int(missed.sum()), int((reported & ~exists & as_high).sum())]
    return exists.mean(), errors


@np.errstate(all="ignore")
def beaten_by_evolution(name, kind, count):
    """Count the samples in which an unrelated search finds a point higher than ours."""
    model, truth, scheme = setting(name, kind)
    scipy_version = next(law for family, _, law in FAMILIES.values() if family == model.dist)
    changes, own = ss.Lifetime(model, truth).change_times, len(LIVES[name])
    experiment = ss.monte_carlo(model, truth, scheme, 1).experiment
    likelihood, ours = experiment.run((count, np.random.default_rng(2)))

    def depth(x, data):
        factors = [1, *np.exp(np.linspace(0, 1, len(changes) + 1)[1:, None] * x[own])]
        mechanism, law = "tfr" if kind == KINDS[1] else "trv", scipy_version(*np.exp(x[:own]))
        logs = log_survival_and_hazard(mechanism, law, factors, data.time[:, None], changes)
        height = data.count @ (logs[0] + np.where(data.failed[:, None], logs[1], 0))
        return np.where(np.isfinite(height), -height, 1e300)

    options = {"vectorized": True, "updating": "deferred", "polish": False, "tol": 1e-7, "rng": 1}
    beaten = 0
    for i in np.flatnonzero(~ours.runaway):
        data = life_data_of(model, likelihood.batch, i)
        found = differential_evolution(
            depth, [(-5, 5)] * (own + 1), (data,), maxiter=150, **options
        )
        beaten += -found.fun > ours.value[i] + 1e-5
    return int(beaten), int((~ours.runaway).sum())

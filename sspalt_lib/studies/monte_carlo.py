"""Repeat a test many times, and fit each repetition."""

from collections.abc import Mapping
from copy import deepcopy
from functools import partial
from typing import Any

import numpy as np

from sspalt_lib.bayes.priors import checked_priors
from sspalt_lib.core import checks
from sspalt_lib.core.arrays import Floats, Seed
from sspalt_lib.intervals import limits, profile
from sspalt_lib.likelihood.diagnosis import reasons
from sspalt_lib.likelihood.likelihood import Likelihood
from sspalt_lib.likelihood.preparation import check_smooth, in_natural_units
from sspalt_lib.models.parameters import Parameters
from sspalt_lib.models.stress import Model, as_model
from sspalt_lib.quantities.quantity import ParameterValues
from sspalt_lib.simulation.replication import Chunk, Experiment, check_units
from sspalt_lib.simulation.samples import Schemes, rules_of
from sspalt_lib.studies.samples import Samples
from sspalt_lib.studies.study import Outcomes, Study
from sspalt_lib.studies.workers import checked_jobs, in_turn


def monte_carlo(
    model: Model,
    truth: Parameters,
    scheme: Schemes,
    replications: int = 1000,
    seed: Seed = None,
    fixed: Parameters | None = None,
    method: str = "log-wald",
    n_jobs: int = 1,
    *,
    level: float = 0.95,
    resamples: int = 400,
    priors: Mapping[str, Any] | None = None,
) -> Study:
    """Simulate a test many times, fit each sample, and see how the estimates behave.

    No sample is dropped or redrawn: one without an estimate is counted, with its reason.

    Parameters
    ----------
    model
        A distribution or a stress model.
    truth
        The true value of each parameter, by name.
    scheme
        The censoring scheme; for a model with groups, a dict from group name to scheme.
    replications
        How many tests to simulate.
    seed
        The same seed gives the same samples, for any `n_jobs`, `method` and `fixed`.
    fixed
        Parameters that each fit holds at a given value, which need not be the true one.
    method
        The kind of limits whose coverage is counted: any of `FitResult`'s.
    n_jobs
        The number of joblib workers; -1 means all cores.
    level
        The confidence of the limits.
    resamples
        The bootstrap samples drawn for each replication, by the three bootstrap methods.
    priors
        A frozen `scipy.stats` distribution for each parameter that is not fixed.

    Returns
    -------
    Study
        With every estimate, and their bias, error and coverage.

    See Also
    --------
    study_table : Many settings in one table.

    Examples
    --------
    >>> study = ss.monte_carlo(ss.Exponential(), {"scale": 10}, ss.TypeII(30, 20), 4000, seed=1)
    >>> float(study.summary().loc["scale", "mse"].round())  # in theory 10² / 20
    5.0
    """
    samples = planned_samples(
        model, truth, scheme, replications, seed, fixed, method, n_jobs, level, resamples
    )
    experiment = samples.experiment
    if priors is not None:
        checked_priors(priors, experiment.model.space, ~experiment.fixed)
    return Study(samples, outcomes_of(samples), None if priors is None else dict(priors))


def planned_samples(
    model: Model,
    truth: Parameters,
    scheme: Schemes,
    replications: int,
    seed: Seed,
    fixed: Parameters | None,
    method: str,
    n_jobs: int,
    level: float,
    resamples: int,
) -> Samples:
    """Check a study's settings, and return its samples without simulating any."""
    model = as_model(model)
    model = in_natural_units(model, model.working(truth))
    model.warn_of_slips(fixed)
    held, values = model.space.partly_working(fixed, "fixed")
    check_smooth(model, ~held)
    experiment = Experiment(
        model, model.space.working(truth), rules_of(model, scheme), held, values
    )
    checks.one_of("method", method, limits.METHODS)
    level, n_jobs = checks.probability("level", level), checked_jobs(n_jobs)
    chunks = experiment.chunks(replications, seed)
    samples = Samples(experiment, chunks, method, level, resamples, n_jobs)
    check_units(samples.units_under(method), "The replications, each with its resamples,")
    return samples


def outcomes_of(samples: Samples) -> Outcomes:
    """Simulate and fit every sample."""
    work = partial(_replicate, samples.settings)
    parts = in_turn(work, samples.chunks, samples.n_jobs, "Simulating")
    return Outcomes.joined(parts, sum(size for size, _ in samples.chunks))


def _replicate(samples: Samples, chunk: Chunk) -> Outcomes:
    experiment, chunk = samples.experiment, deepcopy(chunk)
    likelihood, optimum = experiment.run(chunk)
    found = optimum.determined
    bounds = np.empty((0, *found.shape))
    if samples.method == "profile":
        z = limits.normal_quantile(samples.level)
        bounds = np.array(profile.parameter_limits(likelihood, optimum, z))
    elif samples.method in limits.BOOTSTRAPS:
        every = ParameterValues(experiment.model.space, np.ones(len(found), dtype=bool))
        bounds = samples.bounds(every, optimum, chunk[1], np.arange(likelihood.size))
    return Outcomes(
        np.where(found, optimum.working, np.nan),
        np.sqrt(np.where(found, optimum.variances, np.nan)),
        bounds,
        reasons(likelihood, optimum, experiment.fixed).astype(np.int8),
        _durations(likelihood),
        np.concatenate(list(likelihood.failures.values()), axis=1).astype(np.int32),
    )


def _durations(likelihood: Likelihood) -> Floats:
    return np.max([(r.time * (r.exits > 0)).max(axis=0) for r in likelihood.batch], axis=0)

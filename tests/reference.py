"""Likelihoods and tests written from the textbook with scipy.stats, sharing no code with ours."""

import numpy as np
import sympy as sp
from scipy import stats

import sspalt_lib as ss


class BurrXII(ss.Distribution):
    parameters = ("c", "k")

    def survival(self, t, c, k):
        return (1 + t**c) ** -k


class Gamma(ss.Distribution):
    parameters = ("shape", "scale")

    def survival(self, t, shape, scale):
        return 1 - sp.lowergamma(shape, t / scale) / sp.gamma(shape)


class Gompertz(ss.Distribution):
    parameters = ("level", "scale")

    def log_survival(self, t, level, scale):
        return -level * (sp.exp(t / scale) - 1)


class LindleyMixture:
    """An exponential with weight rate / (1 + rate), and otherwise a gamma of shape 2."""

    def __init__(self, rate):
        self.log_weights = np.log(rate) - np.log1p(rate), -np.log1p(rate)
        self.parts = stats.expon(scale=1 / rate), stats.gamma(2, scale=1 / rate)

    def mixed(self, method, t):
        return np.logaddexp(
            *(w + getattr(d, method)(t) for w, d in zip(self.log_weights, self.parts))
        )

    def logpdf(self, t):
        return self.mixed("logpdf", t)

    def logsf(self, t):
        return self.mixed("logsf", t)


# name: our distribution, typical parameters, and SciPy's version of it
FAMILIES = {
    "exponential": (ss.Exponential(), {"scale": 2.0}, lambda s: stats.expon(scale=s)),
    "weibull": (
        ss.Weibull(),
        {"shape": 1.7, "scale": 2.0},
        lambda k, s: stats.weibull_min(k, 0, s),
    ),
    "lognormal": (
        ss.Lognormal(),
        {"shape": 0.8, "scale": 1.6},
        lambda k, s: stats.lognorm(k, 0, s),
    ),
    "lindley": (ss.Lindley(), {"rate": 0.8}, LindleyMixture),
    "inverse rayleigh": (ss.InverseRayleigh(), {"scale": 1.3}, lambda s: stats.invweibull(2, 0, s)),
    "frechet": (ss.Frechet(), {"shape": 1.6, "scale": 1.2}, lambda k, s: stats.invweibull(k, 0, s)),
    "lomax": (ss.Lomax(), {"shape": 0.6, "scale": 0.7}, lambda k, s: stats.lomax(k, 0, s)),
    "burr": (BurrXII(), {"c": 2.0, "k": 0.5}, stats.burr12),
    "log-logistic": (
        ss.LogLogistic(),
        {"shape": 2.4, "scale": 1.5},
        lambda k, s: stats.fisk(k, 0, s),
    ),
    "gamma": (ss.Gamma(), {"shape": 2.2, "scale": 0.9}, lambda k, s: stats.gamma(k, 0, s)),
    "gamma as 1 - F": (Gamma(), {"shape": 2.2, "scale": 0.9}, lambda k, s: stats.gamma(k, 0, s)),
    "gompertz": (Gompertz(), {"level": 0.5, "scale": 1.8}, lambda c, s: stats.gompertz(c, 0, s)),
}
CHANGES = (1.0, 1.6)
STRESSES = (2.0, 3.0, 4.5)
KINDS = ("trv", "tfr", "ce")


def stress_model(kind, lives, **options):
    """Return our model with three steps, and values for its stress parameters."""
    if kind == "ce":
        profile = ss.StepProfile(STRESSES, CHANGES)
        return ss.CumulativeExposure(lives, profile, 1.8, "inverse-power", **options), {
            "slope": -1.2
        }
    tampered = {"trv": ss.TamperedRandomVariable, "tfr": ss.TamperedFailureRate}[kind]
    return tampered(lives, CHANGES, **options), {"acceleration_1": 1.8, "acceleration_2": 3.0}


def factors_of(kind, stress):
    if kind == "ce":
        return [(level / 1.8) ** -stress[0] for level in STRESSES]
    return [1.0, *stress]


def log_survival_and_hazard(kind, law, factors, t, changes=CHANGES):
    """Follow the definition of each stress model, one step at a time."""
    edges = [0.0, *changes, np.inf]
    age, log_survival, factor = 0.0, 0.0, factors[0]
    for start, end, step_factor in zip(edges, edges[1:], factors):
        reached = np.clip(t, start, end)
        factor = np.where(t > start, step_factor, factor)
        age = age + step_factor * (reached - start)
        if kind == "tfr":
            log_survival = log_survival + step_factor * (law.logsf(reached) - law.logsf(start))
    if kind == "tfr":
        return log_survival, np.log(factor) + law.logpdf(t) - law.logsf(t)
    return law.logsf(age), np.log(factor) + law.logpdf(age) - law.logsf(age)


def log_likelihood(kind, law, factors, data):
    log_survival, log_hazard = log_survival_and_hazard(kind, law, factors, data.time)
    terms = log_survival + np.where(data.failed, log_hazard, 0)
    if data.after is not None:
        before = log_survival_and_hazard(kind, law, factors, np.nan_to_num(data.after) + 1e-99)[0]
        with np.errstate(invalid="ignore"):
            terms = np.where(data.after >= 0, np.log(np.exp(before) - np.exp(log_survival)), terms)
    return data.count @ terms


PLAN = [2, 0, 1, 0, 2, 1]
SCHEMES = [
    ss.Complete(12),
    ss.TypeI(12, 1.4),
    ss.TypeII(12, 7),
    ss.ProgressiveTypeI(12, [0.4, 1.2, 2.0], [3, 4]),
    ss.ProgressiveTypeI(12, [0.4, 2.0], [3, 0], removed_at_change=2),
    ss.ProgressiveTypeII(12, PLAN),
    ss.ProgressiveTypeII(14, PLAN, removed_at_change=2),
    ss.BinomialRemovals(12, 6, 0.3),
    ss.UniformRemovals(12, 6),
    ss.ProgressiveHybrid(12, PLAN, 1.5),
    ss.ProgressiveHybrid(15, PLAN, 1.5, removed_at_change=3),
    ss.TypeIIProgressiveHybrid(12, PLAN, 1.7),
    ss.TypeIIProgressiveHybrid(14, PLAN, 0.9, removed_at_change=2),
    ss.GeneralizedProgressiveHybrid(12, PLAN, 4, 1.4),
    ss.GeneralizedProgressiveHybrid(14, PLAN, 4, 0.9, removed_at_change=2),
    ss.AdaptiveTypeI(12, PLAN, 1.9),
    ss.AdaptiveTypeI(12, [0, 1, 2], 1.9, removed_at_change=6),
    ss.AdaptiveTypeII(12, PLAN, 0.9),
    ss.AdaptiveTypeII(14, PLAN, 0.7, removed_at_change=2),
    ss.AdaptiveTypeII(14, PLAN, 1.2, removed_at_change=2),
    ss.Hybrid(12, 7, 1.4),
    ss.UnifiedProgressiveHybrid(12, PLAN, 5, 1.3, 1.6),
    ss.UnifiedProgressiveHybrid(14, PLAN, 4, 0.9, 1.4, removed_at_change=2),
]


def run_unit_by_unit(scheme, lives, change_time, rng):
    """Return the failure times and the censoring times of one test, as a technician would."""
    name, plan = type(scheme).__name__, vars(scheme)
    m = plan.get("m", np.inf) if name == "ProgressiveTypeI" else getattr(scheme, "m", np.inf)
    limit = scheme.times[-1] if name == "ProgressiveTypeI" else plan.get("time_limit", np.inf)
    least_time = plan.get("min_time", np.inf)
    diary = [(change_time, "change"), (limit, 0), (least_time, 0)]
    if name == "ProgressiveTypeI":
        diary += zip(scheme.times[:-1], scheme.removals)
    diary.sort(key=lambda entry: entry[0])
    alive, failures, censored, spare = sorted(lives), [], [], scheme.n - m

    while alive:
        if diary and diary[0][0] < alive[0]:
            now, leaving = diary.pop(0)
            if leaving == "change":
                leaving = plan.get("removed_at_change", 0) if len(failures) < m else 0
        else:
            now, leaving = alive.pop(0), 0
            failures.append(now)
            if len(failures) < m and name == "BinomialRemovals":
                leaving = sum(rng.random(spare) < scheme.p)
            elif len(failures) < m and name == "UniformRemovals":
                leaving = rng.choice(spare + 1)
            elif len(failures) < m < np.inf and "removals" in plan:
                hurrying = name == "AdaptiveTypeII" and now > limit
                leaving = 0 if hurrying else scheme.removals[len(failures) - 1]
            spare -= leaving

        enough, late = len(failures) >= m, now >= limit
        over = {
            "TypeI": late,
            "ProgressiveTypeI": late,
            "AdaptiveTypeI": late,
            "Hybrid": enough or late,
            "ProgressiveHybrid": enough or late,
            "UnifiedProgressiveHybrid": now >= least_time
            and len(failures) >= plan.get("k", 0)
            and (enough or late),
            "TypeIIProgressiveHybrid": enough and late,
            "GeneralizedProgressiveHybrid": enough or (late and len(failures) >= plan.get("k", 0)),
        }.get(name, enough)
        for _ in range(len(alive) if over else min(leaving, len(alive))):
            alive.pop(int(rng.random() * len(alive)))
            censored.append(now)
    return np.array(failures), np.array(censored)


def start_stop_rows(data, change):
    """Give every unit a row at the first stress and, if it outlived that, one at the second."""
    time, failed = np.repeat(data.time, data.count), np.repeat(data.failed, data.count)
    rows = []
    for unit, (end, censored) in enumerate(zip(time, ~failed)):
        rows.append((unit, 0, min(end, change), censored or end > change, 0))
        if end > change:
            rows.append((unit, change, end, censored, 1))
    unit, start, stop, censored, raised = np.array(rows, dtype=float).T
    return unit.astype(int), start, stop, censored.astype(int), raised[:, None]

"""Whether something explains the lives that a fit has left unexplained.

On the clock of a right model's cumulative hazard H, every life is exponential with mean 1. A
covariate x is tested by fitting H^k·exp(x·b) in its place. For a Weibull law at constant stresses
that is the likelihood-ratio test of x as one more stress; it serves every other model unchanged.
"""

from typing import NamedTuple

import numpy as np

from sspalt_lib.core.arrays import Booleans, Floats, Integers
from sspalt_lib.data.life_data import LifeData
from sspalt_lib.fitting.result import FitResult
from sspalt_lib.likelihood.pieces import cum_hazards_of

_MOST_STEPS = 40
# A score statistic that is fewer standard deviations above its mean is not worth a fit.
_PROMISING = 2


class Spans(NamedTuple):
    """Stretches of some rows' lives, by log H at their ends. It is -inf at age 0."""

    rows: Integers
    start: Floats
    end: Floats


class Terms(NamedTuple):
    """Each row's log-likelihood, with its first and second derivatives in k and in x·b."""

    value: Floats
    by_k: Floats
    by_shift: Floats
    by_kk: Floats
    by_both: Floats
    by_shifts: Floats


class Finding(NamedTuple):
    """The p-value of a covariate, and its effect on the log H at which each row's units fail."""

    p_value: float
    shifts: Floats


class Residuals:
    """The rows of a fit on the clock of its cumulative hazard."""

    def __init__(self, result: FitResult, rows: LifeData) -> None:
        model, working = result.stress_model, result.peaks.best.working[:, 0]

        def log_level(time: Floats) -> Floats:
            level = cum_hazards_of(model, working, rows.group, time)
            return np.where(time > 0, np.log(level.clip(1e-300, 1e100)), -np.inf)

        def spans(chosen: Booleans, start: Floats, end: Floats) -> Spans:
            at = np.flatnonzero(chosen & (end > start))
            return Spans(at, start[at], end[at])

        self.end = end = log_level(rows.time)
        entry = np.full(len(end), -np.inf) if rows.entry is None else log_level(rows.entry)
        found = np.zeros(len(end), bool) if rows.after is None else rows.after >= 0
        last = end if rows.after is None else log_level(np.where(found, rows.after, rows.time))
        self.failed, self.exact = rows.failed, np.flatnonzero(rows.failed & ~found)
        self.survived = spans(np.ones(len(end), bool), entry, last)
        # A failure within a span multiplies the likelihood, and a truncation divides it.
        self.failing = [(1, spans(found, last, end))]
        if (limit := rows.truncated_at) is not None:
            self.failing += [(-1, spans(limit > 0, entry, log_level(np.nan_to_num(limit))))]


class Regression:
    """The residuals, fitted to the columns of `known` and an intercept, with these weights."""

    def __init__(self, residuals: Residuals, known: Floats, weights: Floats) -> None:
        self.residuals, self.weights = residuals, weights
        self.known = _independent(np.column_stack([np.ones(len(known)), known]), None)
        self.failures = float(weights[residuals.failed].sum())
        self.theta, self.terms = self._maximum(self.known, np.eye(self.known.shape[1] + 1)[0])

    def test(self, covariate: Floats) -> Finding | None:
        """Test some more columns together; None if they plainly explain nothing."""
        added = _independent(covariate, self.known)
        size, spare = added.shape[1], self.failures - self.known.shape[1] - added.shape[1]
        if not size or spare < 2:
            return None
        design = np.hstack([self.known, added])
        if self._step(design, self.terms)[1] < size + _PROMISING * np.sqrt(2 * size):
            return None
        theta, terms = self._maximum(design, np.append(self.theta, np.zeros(size)))
        # Lives more scattered than the law allows would make every column seem to matter.
        spread = self.weights @ terms.by_shift**2 / abs(self.weights @ terms.by_shifts)
        gain = self.weights @ (terms.value - self.terms.value) / np.fmax(spread, 1)
        from scipy.special import betainc

        # As in normal regression, where this turns the likelihood ratio into the exact F test.
        unexplained = np.exp(-2 * max(float(gain), 0) / self.failures)
        shifts = -covariate @ np.linalg.lstsq(added.T @ covariate, len(added) * theta[-size:])[0]
        return Finding(float(betainc(spare / 2, size / 2, unexplained)), shifts / theta[0])

    def _maximum(self, design: Floats, theta: Floats) -> tuple[Floats, Terms]:
        here = self._terms(design, theta)
        for _ in range(_MOST_STEPS):
            step, promise = self._step(design, here)
            for length in 0.5 ** np.arange(20) if promise > 2e-3 else ():
                there = self._terms(design, theta + length * step)
                if self.weights @ there.value > self.weights @ here.value:
                    theta, here = theta + length * step, there
                    break
            else:
                break
        return theta, here

    def _step(self, design: Floats, terms: Terms) -> tuple[Floats, float]:
        """Return Newton's step, made to go uphill, and the score statistic."""
        weights = self.weights
        mixed = (weights * terms.by_both) @ design
        inner = design.T @ (design * (weights * terms.by_shifts)[:, None])
        hessian = np.block([[weights @ terms.by_kk, mixed], [mixed[:, None], inner]])
        gradient = np.append(weights @ terms.by_k, (weights * terms.by_shift) @ design)
        if not np.isfinite(hessian).all():
            return gradient, 0.0
        curvatures, axes = np.linalg.eigh(hessian)
        step = axes @ (gradient @ axes / np.fmax(abs(curvatures), 1e-10 * abs(curvatures).max()))
        return step, float(step @ gradient)

    def _terms(self, design: Floats, theta: Floats) -> Terms:
        residuals, k = self.residuals, theta[0]
        shift, exact = design @ theta[1:], residuals.exact
        terms = np.zeros((len(Terms._fields), len(design)))
        value, by_k, by_shift, by_kk = terms[:4]
        value[exact] = np.log(k) + k * residuals.end[exact] + shift[exact]
        by_k[exact], by_shift[exact], by_kk[exact] = 1 / k + residuals.end[exact], 1, -1 / k**2
        for sign, (rows, start, end) in [(0, residuals.survived), *residuals.failing]:
            low, high = np.exp(k * start + shift[rows]), np.exp(k * end + shift[rows])
            start = np.where(low > 0, start, 0)
            rise, slope = high - low, high * end - low * start
            own, first, second = -rise, -1.0, 0.0
            if sign:
                odds = 1 / np.expm1(rise)
                own, first = sign * np.log(-np.expm1(-rise)), sign * odds
                second = -first * (1 + odds)
            terms[:, rows] += [
                own,
                first * slope,
                first * rise,
                first * (high * end**2 - low * start**2) + second * slope**2,
                (first + second * rise) * slope,
                (first + second * rise) * rise,
            ]
        return Terms(*terms)


def _independent(columns: Floats, known: Floats | None) -> Floats:
    """Return orthogonal columns, of mean square 1, for what `columns` add to such `known` ones."""
    size = np.mean(columns**2)
    if known is not None:
        columns = columns - known @ (known.T @ columns / len(known))
    squares, axes = np.linalg.eigh(columns.T @ columns / len(columns))
    kept = squares > 1e-10 * size
    return columns @ (axes[:, kept] / np.sqrt(squares[kept]))

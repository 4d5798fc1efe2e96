"""Solve printed score equations by Newton–Raphson, as the papers say that they did.

These need not be the scores of any likelihood, so the library's fitter cannot take them.
"""

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp

from sspalt_lib.core.arrays import Floats
from sspalt_lib.symbolic.proofs.trees import outermost

# Allowing 200 steps adds at most about one test in a hundred to any scan's share of roots.
MOST_STEPS = 30
LONGEST_STEP = 1.0
CONVERGED = 1e-6
NUDGE = 1e-6
# Slopes from such a nudge have six digits. Nearer to singular than this, rounding picks the step.
WORST_CONDITION = 1e5

# For each symbol a number, or one for each test; for each indexed base an array with the tests
# last; and under (index, "most") the highest value that an index of summation takes.
Data = Mapping[Any, Any]


@np.errstate(all="ignore")
def solve(scores: Sequence[sp.Expr], start: Mapping[sp.Symbol, Any], data: Data) -> Floats:
    """Return each test's root, a row for each unknown, with NaN where the search finds none.

    A positive unknown moves on the log scale. One that no equation involves gets NaN on its own.
    A whole curve of solutions, where the equations repeat each other, is no root.
    """
    logged = np.array([[bool(unknown.is_positive)] for unknown in start])
    size, count = next(np.shape(x)[-1] for x in data.values() if np.ndim(x)), len(start)
    natural = np.array([np.broadcast_to(value, size) for value in start.values()], dtype=float)
    working = np.where(logged, np.log(natural), natural)
    roots, active = np.full_like(working, np.nan), np.arange(size)
    nudges = NUDGE * np.eye(count, count + 1, 1)[..., None]
    for _ in range(MOST_STEPS):
        tried = working[:, None] + nudges
        point = dict(zip(start, np.where(logged[..., None], np.exp(tried), tried), strict=True))
        own = {key: x[..., active] if np.ndim(x) else x for key, x in data.items()}
        arrays = _Arrays(own, point, len(active))
        values = np.array([arrays.of(score).reshape(count + 1, -1) for score in scores])
        # The derivative in the logarithm has the same roots, and is much nearer to a straight line.
        values *= np.where(logged[..., None], np.exp(tried), 1)
        slopes = ((values[:, 1:] - values[:, :1]) / NUDGE).transpose(2, 0, 1)
        idle = np.asarray(~slopes.any(axis=1))
        slopes = slopes + idle[:, None] * np.eye(count)
        sound = _regular(slopes)
        slopes[~sound] = np.eye(count)
        step = np.linalg.solve(slopes, -values[:, 0].T[..., None])[..., 0].T
        length = np.where(sound, np.abs(step).max(axis=0), np.nan)
        working = working + step / np.maximum(length / LONGEST_STEP, 1)
        done, going = length < CONVERGED, length >= CONVERGED
        roots[:, active[done]] = np.where(idle.T, np.nan, working)[:, done]
        active, working = active[going], working[:, going]
        if not active.size:
            break
    return np.where(logged, np.exp(roots), roots)


def _regular(slopes: Floats) -> Any:
    """Say for each test whether its equations, brought to one size, fix every unknown."""
    sized = slopes / np.abs(slopes).max(axis=2, keepdims=True)
    return np.linalg.cond(sized, 1) < WORST_CONDITION


class _Arrays:
    """Evaluates formulas for many tests at once. Each index of summation gets an axis."""

    def __init__(self, data: Data, parameters: Data, size: int) -> None:
        self._data, self._tests = data, np.arange(size)
        self._known: dict[sp.Basic, Any] = {**data, **parameters}
        self._axes: dict[sp.Symbol, int] = {}
        self._shape = next(iter(parameters.values())).shape

    def of(self, formula: sp.Expr) -> Floats:
        return self._value(formula) + np.zeros(self._shape)

    def _value(self, node: sp.Expr) -> Any:
        if node not in self._known:
            self._known[node] = self._computed(node)
        return self._known[node]

    def _computed(self, node: sp.Expr) -> Any:
        if node.is_Number:
            return int(node) if node.is_Integer else float(node)
        if isinstance(node, sp.Sum):
            return self._sum(node)
        if isinstance(node, sp.Indexed):
            array = self._data[node.base]
            places = (np.minimum(self._value(x), n) - 1 for x, n in zip(node.indices, array.shape))
            return array[(*places, self._tests)]
        values = [self._value(argument) for argument in node.args]
        if node.is_Pow:
            return _power(np.asarray(values[0], dtype=float), values[1])
        if not (node.is_Add or node.is_Mul):
            return {sp.exp: np.exp, sp.log: np.log}[node.func](*values)
        result = reduce(np.add if node.is_Add else np.multiply, sorted(values, key=_size))
        # A term that is counted no times adds nothing, even if it is undefined.
        counts = [
            x
            for x, part in zip(values, node.args)
            if isinstance(part, sp.Indexed) and part.is_integer
        ]
        if node.is_Mul and counts and np.isnan(result.sum()):
            result = np.where(reduce(np.multiply, counts) == 0, 0, result)
        return result

    def _sum(self, node: sp.Sum) -> Floats:
        body, (index, first, last) = outermost(node)
        if index not in self._axes:
            self._axes[index] = -3 - len(self._axes)
            numbers = np.arange(1, self._data[index, "most"] + 1)
            self._known[index] = numbers.reshape(-1, *[1] * (-1 - self._axes[index]))
        place = self._known[index]
        inside = (self._value(first) <= place) & (place <= self._value(last))
        return np.where(inside, self._value(body), 0).sum(axis=self._axes[index], keepdims=True)


def _size(value: Any) -> int:
    return getattr(value, "size", 0)


def _power(base: Floats, exponent: Any) -> Floats:
    """Multiply out a whole power, which is several times as quick."""
    if not isinstance(exponent, int):
        return np.exp(np.log(base) * exponent)
    return reduce(np.multiply, [1 / base if exponent < 0 else base] * abs(exponent))

"""Wald limits, which each paper prints in its own letters."""

from typing import Any

import numpy as np
import sympy as sp

from sspalt_lib.papers.judge.formulas import SIGN, Notation
from sspalt_lib.papers.judge.verdicts import Evidence, parts

QUANTILE = sp.Symbol("z", positive=True)


class Wald:
    """The information matrix of some estimates, in symbols, and the limits that follow from it.

    `notation` knows each estimate, such as `β_hat`, the normal quantile `z`, the entries `I[a, b]`
    and `inverse[a, b]`, and `var(β_hat)`, which is on the diagonal of the inverse.
    """

    def __init__(self, *letters: str, **latex: str) -> None:
        size = len(letters)
        self.estimates = {letter: sp.Symbol(f"{letter}_hat", real=True) for letter in letters}
        self.information = sp.Matrix(
            size, size, lambda a, b: sp.Symbol(f"I_{min(a, b) + 1}{max(a, b) + 1}", real=True)
        )
        names = {
            **{str(estimate): estimate for estimate in self.estimates.values()},
            "z": QUANTILE,
            "I": lambda row, column: self.information[row - 1, column - 1],
            "inverse": self._inverse,
            "var": lambda x: self._inverse(*[list(self.estimates.values()).index(x) + 1] * 2),
        }
        written = {"inverse": "I^{-1}_{#1#2}", "var": r"\operatorname{var}"} | latex
        self.notation = Notation(names, written, terms={"at": self._sample})

    def limits(self, letter: str) -> sp.Expr:
        """Return where a quadratic log-likelihood, at its best in the others, has fallen z²/2."""
        steps = sp.Matrix([sp.Dummy() if other != letter else 1 for other in self.estimates])
        twice_the_fall = (steps.T * self.information * steps)[0]
        free = list(steps.free_symbols)
        [best] = sp.linsolve([twice_the_fall.diff(step) for step in free], free)
        curvature = twice_the_fall.xreplace(dict(zip(free, best, strict=True)))
        return self.estimates[letter] + SIGN * QUANTILE * sp.sqrt(sp.factor(1 / curvature))

    def judged(self, note: str) -> Evidence:
        """Judge the usual form of the limits, for each estimate."""
        found = {
            letter: self.notation.equation("", f"pm({x}, z*sqrt(var({x})))", self.limits(letter))
            for letter, x in self.estimates.items()
        }
        return parts(found, note)

    def _inverse(self, row: int, column: int) -> sp.Expr:
        return sp.factor(self.information.cofactor(column - 1, row - 1) / self.information.det())

    def _sample(self, rng: np.random.Generator) -> dict[Any, Any]:
        """A heavy diagonal makes the matrix positive definite."""
        diagonal, entries = self.information.diagonal(), sorted(self.information.atoms(), key=str)
        return {x: rng.uniform(-0.4, 0.4) + 3 * (x in diagonal) for x in entries}

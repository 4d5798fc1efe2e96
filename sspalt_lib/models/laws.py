"""The laws that link life to a stress: log life = constant + slope·x(V) - power·ln V."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from sspalt_lib.core import checks
from sspalt_lib.core.arrays import Floats
from sspalt_lib.core.errors import DataError
from sspalt_lib.core.wording import chosen, named
from sspalt_lib.models.slips import SCALES

# x(V), given V and a logarithm: NumPy's or SymPy's.
_TRANSFORMS: dict[str, Callable[[Any, Any], Any]] = {
    "log-linear": lambda stress, log: stress,
    "inverse-power": lambda stress, log: log(stress),
    "arrhenius": lambda kelvin, log: 1 / kelvin,
    "eyring": lambda kelvin, log: 1 / kelvin,
}
RELATIONSHIPS = (*_TRANSFORMS, "factor")
THERMAL = ("arrhenius", "eyring")
# Each level of a factor is one more parameter.
_MOST_LEVELS = 50


def spelt(relationship: Any) -> str:
    """Return the name of a law, however its words were joined or capitalised."""
    if isinstance(relationship, str):
        relationship = "-".join(relationship.lower().replace("_", " ").split())
    return checks.one_of(named("relationship"), relationship, RELATIONSHIPS)


@dataclass(frozen=True)
class Law:
    """The law of one stress. (stress + `origin`)·`degree` is absolute, as kelvin are.

    A factor has no formula. Each of its `levels` after the first, which is that of use, has a
    slope of its own.
    """

    name: str
    origin: float = 0.0
    degree: float = 1.0
    levels: tuple[str, ...] = ()

    @property
    def has_a_zero(self) -> bool:
        """Whether the law has values only above some stress."""
        return self.name == "inverse-power" or self.thermal

    @property
    def thermal(self) -> bool:
        """Whether the stress is a temperature."""
        return self.name in THERMAL

    @property
    def power(self) -> int:
        """The power of the stress in the acceleration factor, whatever the slope."""
        return int(self.name == "eyring")

    def number(self, stress: float | str) -> float:
        """Return a stress as a number, which for a factor is the position of its level."""
        if self.levels:
            level = checks.one_of("The level of the factor", checks.label(stress), self.levels)
            return float(self.levels.index(level))
        if isinstance(stress, str):
            raise DataError(
                f"Under the {self.name} law a stress must be a finite number, not {stress!r}. A "
                f"stress in words, such as a supplier, needs {chosen('relationship', 'factor')}."
            )
        return stress

    def check(self, stress: float | str) -> None:
        """Refuse a stress at which the law has no value."""
        if self.number(stress) + self.origin <= 0 and self.has_a_zero:
            zero = "absolute zero" if self.thermal else "zero"
            raise DataError(f"The {self.name} law needs stresses above {zero}, not {stress:g}.")

    def transformed(self, stress: Any) -> Floats:
        """Return x(V)."""
        return np.asarray(_TRANSFORMS[self.name](np.add(stress, self.origin) * self.degree, np.log))

    def untransformed(self, x: Floats) -> Floats:
        """Return the stress V that has this x(V)."""
        absolute = np.exp(x) if self.name == "inverse-power" else 1 / x if self.thermal else x
        return absolute / self.degree - self.origin

    def gaps(self, stress: Floats, use: Any) -> list[Floats]:
        """Return x(use) - x(V), once for each of the law's slopes."""
        if self.levels:
            return [np.where(stress == i, -1.0, 0.0) for i in range(1, len(self.levels))]
        return [self.transformed(use) - self.transformed(stress)]

    def offset(self, stress: Any, use: Any) -> Floats | float:
        """Return the part of the log acceleration factor that no slope affects."""
        return np.log((stress + self.origin) / (use + self.origin)) if self.power else 0.0

    def symbolic_factor(self, slope: sp.Expr, stress: sp.Expr, use: sp.Expr) -> sp.Expr:
        """Return the acceleration factor, for absolute stresses. A factor's level is 1 or 0."""
        transform = _TRANSFORMS["log-linear" if self.levels else self.name]
        gap = transform(stress, sp.log) - transform(use, sp.log)
        return (stress / use) ** self.power * sp.exp(-slope * gap)


def laws_of(
    names: Sequence[str], unit: str | None, use: Sequence[Any], tested: Sequence[Sequence[Any]]
) -> tuple[Law, ...]:
    """Return the laws of those names, given each stress's value in use and its values on test."""
    thermal = [name for name in names if name in THERMAL]
    if thermal and str(unit) not in SCALES:
        kelvin, celsius, fahrenheit = (chosen("unit", each) for each in SCALES)
        raise DataError(
            f"The {thermal[0].title()} law needs {kelvin} or {celsius}, or {fahrenheit}: Celsius "
            "read as kelvin gives a good-looking fit and a wildly wrong life."
        )
    if not thermal and unit is not None:
        arrhenius = chosen("relationship", "arrhenius")
        raise DataError(f'{named("unit")} is for temperatures, with {arrhenius} or "eyring".')

    def law(name: str, in_use: Any, on_test: Sequence[Any]) -> Law:
        if name == "factor":
            return Law(name, levels=_levels(in_use, on_test))
        return Law(name, *SCALES[str(unit)]) if name in THERMAL else Law(name)

    return tuple(map(law, names, use, tested))


def _levels(in_use: Any, on_test: Sequence[Any]) -> tuple[str, ...]:
    levels = sorted(set(map(checks.label, on_test)))
    if not 1 < len(levels) <= _MOST_LEVELS:
        raise DataError(
            f"A factor needs from 2 to {_MOST_LEVELS} levels, and this one has {len(levels):,}. "
            "Leave it out, or give it a law if it is a quantity."
        )
    use = checks.one_of(
        f"The factor's level in {named('use_stress')}", checks.label(in_use), levels
    )
    return (use, *(level for level in levels if level != use))


@dataclass(frozen=True, eq=False)
class Laws:
    """The laws of all the stresses. The log acceleration factor is design @ slopes + offset.

    The slopes are on the working scale, in units of 1/`spans`. Stresses come on the first axis,
    as `numbers` gives them.
    """

    each: tuple[Law, ...]
    use: tuple[Any, ...]
    spans: Floats

    @cached_property
    def slopes(self) -> dict[str, int]:
        """The name of each slope, with the position of its stress."""
        stems = [f"slope_{j + 1}" for j in range(len(self.each))] if self.each[1:] else ["slope"]
        return {
            stem + ending: j
            for j, (stem, law) in enumerate(zip(stems, self.each, strict=True))
            for ending in [f"_{level}" for level in law.levels[1:]] or [""]
        }

    def by_slope(self, by_stress: Any) -> Any:
        """Return, for each slope, the entry of its stress."""
        return np.asarray(by_stress)[list(self.slopes.values())]

    def numbers(self, stress: Sequence[Any]) -> list[float]:
        """Return one value of each stress, with a number for the level of a factor."""
        return list(map(Law.number, self.each, stress))

    def design(self, stress: Floats) -> Floats:
        """Return the derivative of the log factor with respect to each working slope."""
        parts = zip(self.each, stress, self.use, strict=True)
        gaps = (gap for law, v, use in parts for gap in law.gaps(v, use))
        return np.array([gap / span for gap, span in zip(gaps, self.spans, strict=True)])

    def offset(self, stress: Floats) -> Floats | float:
        """Return the rest of the log factor."""
        parts = zip(self.each, stress, self.use, strict=True)
        return sum((law.offset(v, use) for law, v, use in parts), 0.0)

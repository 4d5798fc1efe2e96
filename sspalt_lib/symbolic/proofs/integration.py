"""The integral of one term, by changes of variable that lead to a short table.

Each change is monotone over the range, and each entry of the table checks that it converges.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import sympy as sp

from sspalt_lib.symbolic.proofs.algebra import (
    ONE,
    Form,
    Kind,
    Term,
    as_number,
    constant,
    negated,
)
from sspalt_lib.symbolic.proofs.indices import End, Index
from sspalt_lib.symbolic.proofs.signs import POSITIVE, Fact
from sspalt_lib.symbolic.proofs.work import Declined, attempt

if TYPE_CHECKING:
    from sspalt_lib.symbolic.proofs.normal_form import Reader

MOST_CHANGES = 5
HIGHEST_DEGREE = 60
MOST_LOGARITHMS = 2

_A, _B, _P, _Q, _X = sp.symbols("a b p q x", cls=sp.Dummy)
# Over the whole range of the positive x at which the integrand is real, with a and b positive:
# x^(p−1) exp(−bx), x^(p−1) (a − bx)^q and x^(p−1) (a + bx)^q.
_GAMMA = sp.gamma(_P) * _B**-_P
_BETA = _A ** (_P + _Q) * _B**-_P * sp.gamma(_P) * sp.gamma(_Q + 1) / sp.gamma(_P + _Q + 1)
_BETA_PRIME = _A ** (_P + _Q) * _B**-_P * sp.gamma(_P) * sp.gamma(-_P - _Q) / sp.gamma(-_Q)


class Power(NamedTuple):
    """The factor base^exponent log(base)^logs."""

    base: Form
    exponent: Form
    logs: int


class Integrand(NamedTuple):
    """The term sign × own × others × exp(exponent), where `own` is a power of the variable."""

    sign: int
    own: Power
    others: list[Power]
    exponent: Form


@dataclass(frozen=True)
class Span:
    """Integrates in `index` from `start` to `end`. Its reader knows nothing of the index."""

    reader: "Reader"
    index: Index
    start: End
    end: End
    changes_left: int = MOST_CHANGES
    last_change: str = ""

    def facts(self) -> list[Fact]:
        """Return what is known of the variable between the ends, whichever is the greater."""
        algebra, here, facts = self.reader.algebra, self._here, []
        ends = self.start, self.end
        for bound in ({}, *(end for end in ends if isinstance(end, dict) and end)):
            for way in (1, -1):
                if all(self._beyond(end, bound, way) for end in ends):
                    gap = algebra.multiply(constant(way), algebra.subtract(here, bound))
                    facts.append(Fact(gap, POSITIVE))
        return facts

    def _beyond(self, end: End, bound: Form, way: int = 1) -> bool:
        if not isinstance(end, dict):
            return end == way * sp.oo
        gap = self.reader.algebra.subtract(end, bound)
        return bool(self.reader.signs.strength(gap if way > 0 else negated(gap)))

    @property
    def _here(self) -> Form:
        return self.reader.algebra.plain(self.index)

    @property
    def _positive(self) -> bool:
        return self._beyond(self.start, {}) and self._beyond(self.end, {})

    def inside(self) -> "Reader":
        return type(self.reader)(self.reader.signs.knowing(*self.facts()))

    def of_term(self, term: Term) -> Form:
        """Return the integral of a term, or decline."""
        parts = self._parsed(term)
        for rule in (self._exponential, self._power, self._gamma, self._beta, self._normal):
            with attempt():
                return self.reader.algebra.multiply(constant(parts.sign), rule(parts))
        if self.changes_left:
            with attempt():
                return self.of_form(self._partial_fractions(term, parts))
            for change in self._changes(parts):
                with attempt():
                    return self._changed(term, *change)
            if (self.start, self.end) == (-sp.oo, sp.oo):
                above = replace(self, start={}, changes_left=self.changes_left - 1)
                mirrored = self.reader.again({term: 1}, {self.index: negated(self._here)})
                return self.reader.algebra.add([above.of_term(term), above.of_form(mirrored)])
        raise Declined

    def of_form(self, form: Form) -> Form:
        algebra = self.reader.algebra
        terms = algebra.gathered(form, self.index).items()
        return algebra.add(algebra.multiply(outer, self.of_term(term)) for term, outer in terms)

    def diverges(self, term: Term) -> bool:
        """Say whether the integral of a power times an exponential is seen to diverge."""
        algebra, signs, ends = self.reader.algebra, self.reader.signs, (self.start, self.end)
        with attempt():
            _, own, others, exponent = self._parsed(term)
            rate, shape = self._rate(exponent), algebra.add([own.exponent, ONE])
            sides = {signs.sign(x) if isinstance(x, dict) else int(sp.sign(x)) for x in ends}
            if others or own.logs:
                return False
            if (sides == {-1, 1} or ({} in ends and any(sides))) and signs.strength(negated(shape)):
                return True
            rising = signs.positive(rate) or (not rate and signs.strength(shape))
            return sp.oo in ends and bool(rising)
        return False

    def _parsed(self, term: Term) -> Integrand:
        algebra, inside = self.reader.algebra, self.inside().signs
        here, sign, exponent = self._here, 1, []
        powers = [Power(here, {}, 0)]

        def include(base: Form, power: Form, logs: int = 0) -> None:
            place = next((k for k, known in enumerate(powers) if known.base == base), len(powers))
            [known] = powers[place : place + 1] or [Power(base, {}, 0)]
            joined = Power(base, algebra.add([known.exponent, power]), known.logs + logs)
            powers[place : place + 1] = [joined]

        for number, power in term:
            atom = algebra.atoms[number]
            if atom.kind is Kind.PLAIN and atom.expression == self.index:
                include(here, constant(power))
            elif atom.kind is Kind.BRACKET and power % 1 == 0 and inside.negative(atom.inner):
                sign = -sign if power % 2 else sign
                include(negated(atom.inner), constant(power))
            elif atom.kind is Kind.BRACKET:
                include(atom.inner, constant(power))
            elif atom.kind is Kind.LOG and power > 0 and power % 1 == 0:
                include(atom.inner, {}, int(power))
            elif atom.kind is Kind.LOG:
                include({((number, 1),): 1}, constant(power))
            elif atom.kind is Kind.EXP:
                [(inner, size)] = algebra.gathered(atom.inner, self.index).items()
                log, size = algebra.lone_atom({inner: 1}), algebra.multiply(size, constant(power))
                if log is not None and log.kind is Kind.LOG:
                    include(log.inner, size)
                else:
                    exponent.append(algebra.multiply(size, {inner: 1}))
            else:
                raise Declined
        return Integrand(sign, powers[0], powers[1:], algebra.add(exponent))

    def _rate(self, exponent: Form) -> Form:
        if (line := self.reader.algebra.linear(exponent, self.index)) is None:
            raise Declined
        return line[1]

    def _degree(self, parts: Integrand) -> int:
        degree = as_number(parts.own.exponent)
        if parts.others or parts.own.logs or degree not in range(HIGHEST_DEGREE + 1):
            raise Declined
        return int(degree or 0)

    def _value(self, formula: sp.Expr, values: dict[sp.Basic, Form]) -> Form:
        return type(self.reader)(self.reader.signs, bound=values).read(formula)

    def _exponential(self, parts: Integrand) -> Form:
        """Integrate xⁿ exp(rx) by parts, one power at a time."""
        algebra, degree, rate = self.reader.algebra, self._degree(parts), self._rate(parts.exponent)

        def antiderivative(at: End) -> Form:
            if not isinstance(at, dict):
                if self.reader.signs.sign(rate) != -sp.sign(at):
                    raise Declined
                return {}
            if not rate:
                return algebra.divide(algebra.power(at, degree + 1), constant(degree + 1))
            polynomial: Form = {}
            for power in range(degree + 1):
                lower = algebra.multiply(constant(power), polynomial)
                polynomial = algebra.divide(algebra.subtract(algebra.power(at, power), lower), rate)
            return algebra.multiply(polynomial, algebra.exp(algebra.multiply(rate, at)))

        return algebra.subtract(antiderivative(self.end), antiderivative(self.start))

    def _power(self, parts: Integrand) -> Form:
        """Integrate xᵖ⁻¹ log(x)ⁿ over positive x."""
        algebra, signs, logs = self.reader.algebra, self.reader.signs, parts.own.logs
        shape = algebra.add([parts.own.exponent, ONE])
        if parts.others or parts.exponent or not self._positive or logs > MOST_LOGARITHMS:
            raise Declined
        formula = (
            _times_logs(_X**_P / _P, logs, 0) if shape else sp.log(_X) ** (logs + 1) / (logs + 1)
        )

        def antiderivative(at: End) -> Form:
            if not isinstance(at, dict) and signs.negative(shape):
                return {}
            if at == {} and signs.positive(shape):
                return {}
            if not isinstance(at, dict) or not (
                signs.positive(at) or (signs.positive(shape) and not logs)
            ):
                raise Declined
            return self._value(formula, {_X: at, _P: shape})

        return algebra.subtract(antiderivative(self.end), antiderivative(self.start))

    def _gamma(self, parts: Integrand) -> Form:
        """Integrate xᵖ⁻¹ exp(−bx) log(x)ⁿ over positive x."""
        algebra, signs, logs = self.reader.algebra, self.reader.signs, parts.own.logs
        values = {
            _P: algebra.add([parts.own.exponent, ONE]),
            _B: negated(self._rate(parts.exponent)),
        }
        if parts.others or not self._positive or not signs.positive(values[_B]):
            raise Declined

        def antiderivative(at: End) -> Form:
            if not signs.positive(values[_P]):
                if logs or (isinstance(at, dict) and not signs.positive(at)):
                    raise Declined
                tail = -sp.uppergamma(_P, _B * _X) * _B**-_P
                return self._value(tail, {**values, _X: at}) if isinstance(at, dict) else {}
            if at == {}:
                return {}
            if not isinstance(at, dict):
                return self._value(_times_logs(_GAMMA, logs, 0), values)
            if logs:
                raise Declined
            return self._value(sp.lowergamma(_P, _B * _X) * _B**-_P, {**values, _X: at})

        return algebra.subtract(antiderivative(self.end), antiderivative(self.start))

    def _beta(self, parts: Integrand) -> Form:
        """Integrate xᵖ⁻¹ (a + bx)^q, with logarithms of either, over its whole range."""
        algebra, signs = self.reader.algebra, self.reader.signs
        if parts.exponent or len(parts.others) != 1 or {} not in (self.start, self.end):
            raise Declined
        [(base, power, logs)], far = parts.others, self.start if self.end == {} else self.end
        if (line := algebra.linear(base, self.index)) is None:
            raise Declined
        (a, b), shape = line, algebra.add([parts.own.exponent, ONE])
        if far is sp.oo:
            formula, margin = _BETA_PRIME, negated(algebra.add([shape, power]))
        elif isinstance(far, dict) and not algebra.add([a, algebra.multiply(b, far)]):
            formula, margin, b = _BETA, algebra.add([power, ONE]), negated(b)
        else:
            raise Declined
        if not all(map(signs.positive, (a, b, shape, margin))):
            raise Declined
        values = {_A: a, _B: b, _P: shape, _Q: power}
        whole = self._value(_times_logs(formula, parts.own.logs, logs), values)
        return whole if self.start == {} else negated(whole)

    def _normal(self, parts: Integrand) -> Form:
        """Integrate xⁿ exp(−bx²)."""
        algebra, degree = self.reader.algebra, self._degree(parts)
        width = negated(algebra.divide(parts.exponent, algebra.power(self._here, 2)))
        if self.index in algebra.symbols_in(width) or not self.reader.signs.positive(width):
            raise Declined

        def antiderivative(at: End) -> Form:
            finite = isinstance(at, dict)
            bell, area = (
                (sp.exp(-_B * _X**2), sp.erf(sp.sqrt(_B) * _X)) if finite else (0, sp.sign(at))
            )
            formula = -bell / (2 * _B) if degree % 2 else sp.sqrt(sp.pi) * area / (2 * sp.sqrt(_B))
            for n in range(2 + degree % 2, degree + 1, 2):
                formula = ((n - 1) * formula - _X ** (n - 1) * bell) / (2 * _B)
            return self._value(formula, {_B: width, _X: at if isinstance(at, dict) else {}})

        return algebra.subtract(antiderivative(self.end), antiderivative(self.start))

    def _partial_fractions(self, term: Term, parts: Integrand) -> Form:
        """Divide by one linear factor less, since a mixture of two such factors is 1."""
        algebra, lines = self.reader.algebra, []
        for base, power, logs in (parts.own, *parts.others):
            line, number = algebra.linear(base, self.index), as_number(power)
            if line and number and number < 0 and number % 1 == 0 and not logs:
                lines.append((base, line[1]))
        if len(lines) < 2 or parts.exponent:
            raise Declined
        (one, one_slope), (other, other_slope) = lines[:2]
        size = algebra.subtract(
            algebra.multiply(one, other_slope), algebra.multiply(other, one_slope)
        )

        def times(base: Form, slope: Form) -> Form:
            number, factors = algebra.factored(base)
            return algebra.multiply({term: number}, {factors: 1}, slope)

        return algebra.divide(
            algebra.subtract(times(one, other_slope), times(other, one_slope)), size
        )

    def _changes(self, parts: Integrand) -> Iterator[tuple[str, Form, Form]]:
        """Yield new variables: a + bx, x^b, exp(bx) or log(x), for what lies deepest in a term."""
        found = [self._square(parts.exponent)]
        found += [x for power in parts.others for x in self._within(power.base, is_base=True)]
        found += self._within(parts.exponent, is_base=False)
        if parts.own.logs:
            found.append(("log", {}, ONE))
        if parts.others and parts.own.exponent and not parts.exponent:
            found.append(("power", {}, constant(-1)))
        for place, change in enumerate(found):
            if change is not None and change not in found[:place] and change[0] != self.last_change:
                yield change

    def _square(self, exponent: Form) -> tuple[str, Form, Form] | None:
        """Return the shift that completes a square."""
        algebra = self.reader.algebra
        [one], [two] = (algebra.power(self._here, n) for n in (1, 2))
        sizes = algebra.gathered(exponent, self.index)
        if sizes.keys() != {one, two} or not self.reader.signs.negative(sizes[two]):
            return None
        return "line", algebra.divide(sizes[one], algebra.multiply(constant(2), sizes[two])), ONE

    def _within(self, form: Form, is_base: bool) -> Iterator[tuple[str, Form, Form]]:
        algebra = self.reader.algebra
        if line := algebra.linear(form, self.index):
            if is_base:
                yield "line", *line
            return
        for term in algebra.gathered(form, self.index):
            _, own, others, exponent = self._parsed(term)
            for power in others:
                yield from self._within(power.base, is_base=True)
            if line := algebra.linear(exponent, self.index):
                # In a bracket such as 1 − exp(−x), the falling exponential leaves fewer factors.
                rates = [line[1], negated(line[1])] if exponent else []
                turned = is_base and self.reader.signs.positive(line[1])
                yield from (("exp", {}, rate) for rate in rates[:: -1 if turned else 1])
            else:
                yield from self._within(exponent, is_base=False)
            if own.logs:
                yield "log", {}, ONE
            elif own.exponent not in ({}, ONE):
                yield "power", {}, own.exponent

    def _changed(self, term: Term, kind: str, a: Form, b: Form) -> Form:
        algebra, signs = self.reader.algebra, self.reader.signs
        way = signs.sign(b)
        if not way or not signs.real(a) or (kind in ("power", "log") and not self._positive):
            raise Declined
        forward, backward = _CHANGES[kind]

        def moved(end: End) -> End:
            if isinstance(end, dict) and (kind in ("line", "exp") or signs.positive(end)):
                return self._value(forward, {_A: a, _B: b, _X: end})
            if isinstance(end, dict) and end:
                if kind == "log" or way < 0:
                    raise Declined
                return self._value(forward, {_B: b, _X: end})
            rises = (end is sp.oo) == (way > 0)
            return sp.oo if rises else -sp.oo if kind in ("line", "log") else {}

        new = Index("w", **({"positive": True} if kind in ("power", "exp") else {"real": True}))
        span = replace(
            self,
            index=new,
            start=moved(self.start),
            end=moved(self.end),
            changes_left=self.changes_left - 1,
            last_change=kind,
        )
        inside = span.inside()
        known = replace(inside, bound={_A: a, _B: b, _X: algebra.plain(new)})
        old = replace(inside, solved={self.index: known.read(backward)})
        body = algebra.multiply(
            old.read(algebra.expression({term: 1})), known.read(backward.diff(_X))
        )
        return span.of_form(body)


# Each new variable in terms of the old one, and the old in terms of the new.
_CHANGES = {
    "line": (_A + _B * _X, (_X - _A) / _B),
    "power": (_X**_B, _X ** (1 / _B)),
    "exp": (sp.exp(_B * _X), sp.log(_X) / _B),
    "log": (sp.log(_X), sp.exp(_X)),
}


@cache
def _times_logs(formula: sp.Expr, of_variable: int, of_bracket: int) -> sp.Expr:
    """A logarithm in an integrand comes from differentiating in an exponent."""
    if of_variable + of_bracket > MOST_LOGARITHMS:
        raise Declined
    return sp.diff(formula, (_P, of_variable), (_Q, of_bracket))

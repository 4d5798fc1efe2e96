"""Sums over symbolic counts, in normal form.

The sum of f from a to b is Total(f, b) − Total(f, a − 1), where a total runs from 1. So sums over
different ranges can cancel, whatever the counts are.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import sympy as sp

from sspalt_lib.symbolic.proofs.algebra import (
    ONE,
    Atom,
    Form,
    Kind,
    Term,
    as_number,
    constant,
    negated,
)
from sspalt_lib.symbolic.proofs.indices import (
    End,
    Index,
    NeedsCases,
    index_for,
    indices_in,
    kept_total,
)
from sspalt_lib.symbolic.proofs.power_series import diverges, summed
from sspalt_lib.symbolic.proofs.signs import NONNEGATIVE, POSITIVE, Fact, Signs
from sspalt_lib.symbolic.proofs.trees import free_in, outermost
from sspalt_lib.symbolic.proofs.work import Declined, Undefined, Unsettled, attempt

if TYPE_CHECKING:
    from sspalt_lib.symbolic.proofs.normal_form import Reader

MOST_TERMS_PEELED = 12
MOST_TERMS_WRITTEN_OUT = 200
_COUNT = sp.Dummy("n")
_NAMED = {
    sp.log(_COUNT): sp.log(sp.factorial(_COUNT)),
    1 / _COUNT: sp.harmonic(_COUNT),
    _COUNT**-2: sp.harmonic(_COUNT, 2),
}
Read = Callable[["Reader", sp.Expr], Form]


def total(reader: "Reader", node: sp.Expr, read: Read) -> Form:
    """Add up `read` of the body of a sum or product, over its range."""
    before, last = _range(reader, node)
    if last is sp.oo and node.func is sp.Product:
        raise Unsettled("It contains an infinite product.")
    cuts = []
    outside = replace(reader, bound={}, ranged=())
    for condition in reader.ranged:
        _, start, end = condition.ranges[0]
        cuts += [outside.read(x) for x in (start - 1, end) if not x.is_infinite]
    return _Sum(reader, node, read, index_for(reader, node)).between(before, last, cuts)


def throughout(reader: "Reader", node: sp.Expr, test: Callable[["Reader", sp.Expr], bool]) -> bool:
    """Say whether the body of a sum or product passes a test at every index."""

    def failures(inside: "Reader", body: sp.Expr) -> Form:
        found.append(test(inside, body))
        return {}

    found: list[bool] = []
    total(reader, node, failures)
    return all(found)


@dataclass(frozen=True)
class _Sum:
    """One sum, whose range may have to be divided. A part runs from `before` + 1 to `last`."""

    reader: "Reader"
    node: sp.Expr
    read: Read
    index: Index

    def between(self, before: Form, last: End, cuts: Sequence[Form], *facts: Fact) -> Form:
        algebra, signs = self.reader.algebra, self.reader.signs
        count = as_number(algebra.subtract(last, before)) if isinstance(last, dict) else None
        if count is not None and 0 <= count <= MOST_TERMS_WRITTEN_OUT:
            places = (algebra.add([before, constant(step + 1)]) for step in range(int(count)))
            return algebra.add(self._term(self.reader, place) for place in places)
        # A condition that holds over part of the range gets that part to itself.
        for cut in cuts:
            margins = self._margins(before, cut, last)
            if all(margins) and all(map(signs.strength, margins)):
                others = [other for other in cuts if other != cut]
                parts = (before, cut), (cut, last)
                return algebra.add(self.between(*part, others, *facts) for part in parts)
        if self.reader.forwards or all(map(signs.strength, self._margins(before, before, last))):
            margins = self._margins(algebra.add([before, ONE]), algebra.plain(self.index), last)
            facts = (*facts, *(Fact(margin, NONNEGATIVE) for margin in margins))
        try:
            return self._as_totals(before, last, facts)
        except NeedsCases as needed:
            if self.index not in algebra.symbols_in(needed.gap):
                raise
            line = algebra.linear(needed.gap, self.index)
        assert line is not None
        return self._around(negated(algebra.divide(*line)), before, last, facts)

    def _margins(self, low: Form, place: Form, high: End) -> list[Form]:
        subtract = self.reader.algebra.subtract
        return [subtract(place, low), *([subtract(high, place)] if isinstance(high, dict) else [])]

    def _term(self, reader: "Reader", place: Form) -> Form:
        body, (variable, *_) = outermost(self.node)
        return self.read(reader.at_place(place).setting(variable, place), body)

    def _as_totals(self, before: Form, last: End, facts: Sequence[Fact]) -> Form:
        reader, algebra = self.reader, self.reader.algebra
        here = algebra.plain(self.index)
        inside = replace(reader.knowing(*facts), running=(*reader.running, self.index))
        terms = algebra.gathered(self._term(inside, here), self.index)
        if last is sp.oo and len(terms) == 1 and diverges(reader, min(terms), self.index):
            raise Undefined("A series diverges.")
        return algebra.add(
            algebra.multiply(outer, constant(sign), _running_total(reader, term, self.index, end))
            for term, outer in terms.items()
            for sign, end in ((1, last), (-1, before))
        )

    def _around(self, root: Form, before: Form, last: End, facts: Sequence[Fact]) -> Form:
        """Add up the terms below an index, at it and above it. Any of the three may be empty."""
        reader, algebra = self.reader, self.reader.algebra
        here, under = algebra.plain(self.index), algebra.subtract(root, ONE)

        def least(end: End, cut: Form) -> Form:
            return reader.least(end, cut) if isinstance(end, dict) else cut

        def greatest(end: Form) -> Form:
            return algebra.subtract(algebra.add([end, root]), least(end, root))

        below = least(before, under), least(last, under)
        above = greatest(before), greatest(last) if isinstance(last, dict) else last
        low = Fact(algebra.subtract(root, here), POSITIVE)
        high = Fact(algebra.subtract(here, root), POSITIVE)
        present = algebra.subtract(
            algebra.subtract(least(last, root), below[1]),
            algebra.subtract(least(before, root), below[0]),
        )
        at_root = algebra.multiply(present, self._term(reader, root)) if present else {}
        return algebra.add(
            [self.between(*below, (), *facts, low), at_root, self.between(*above, (), *facts, high)]
        )


def _range(reader: "Reader", node: sp.Expr) -> tuple[Form, End]:
    _, first, last = node.limits[-1]
    if first.is_infinite or (last.is_infinite and last is not sp.oo):
        raise Unsettled("It contains a sum that has no first term.")
    before = reader.algebra.subtract(_whole(reader, first), ONE)
    return before, last if last is sp.oo else _whole(reader, last)


def _whole(reader: "Reader", limit: sp.Expr) -> Form:
    """Read a limit. A symbol in it is taken to be a count, and so a whole number."""
    form = reader.read(limit)
    unknowns = limit.atoms(sp.Symbol, sp.Indexed) & free_in(limit)
    counts = {x: sp.Dummy(integer=True) for x in unknowns if x.is_integer is None}
    number = as_number(form)
    whole = reader.algebra.whole(form) or (number is None and limit.xreplace(counts).is_integer)
    if not whole:
        raise Unsettled(f"The limit {limit} may not be a whole number.")
    return form


def _running_total(reader: "Reader", term: Term, index: Index, limit: End) -> Form:
    algebra = reader.algebra
    if isinstance(limit, dict):
        if not term or not limit:
            return limit
        offset = int(limit.get((), 0))
        if offset and abs(offset) <= MOST_TERMS_PEELED:
            base = algebra.add([limit, constant(-offset)])
            steps = range(1, offset + 1) if offset > 0 else range(offset + 1, 1)
            with attempt():
                ends = (algebra.add([base, constant(step)]) for step in steps)
                readers = (
                    type(reader)(reader.signs, solved={**reader.solved, index: end}) for end in ends
                )
                peeled = algebra.add(each.read(algebra.expression({term: 1})) for each in readers)
                if reader.forwards:
                    _check_poles(reader, peeled, limit)
                rest = _running_total(reader, term, index, base)
                return algebra.add([rest, peeled if offset > 0 else negated(peeled)])
    with attempt():
        return summed(reader, term, index, limit)
    return kept_total(reader, term, index, limit)


def _check_poles(reader: "Reader", peeled: Form, limit: Form) -> None:
    """A term peeled from an empty range may have no value, as 1/n has none if n is 0."""
    algebra = reader.algebra
    for number, power in algebra.atoms_in(peeled):
        atom = algebra.atoms[number]
        if atom.kind is Kind.LOG or (power < 0 and atom.kind in (Kind.PLAIN, Kind.BRACKET)):
            base: Form = {((number, 1),): 1} if atom.kind is Kind.PLAIN else atom.inner
            # Anything but a count can be moved off the pole, and brought back by continuity.
            counts = all(algebra.whole(algebra.plain(x)) for x in atom.symbols)
            fixed = counts and atom.symbols and not atom.expression.has(sp.Indexed)
            fixed = fixed or base.keys() <= {(), *limit}
            if fixed and not reader.signs.sign(base):
                by_cases = reader.signs.real(base) and not indices_in(algebra, base)
                raise NeedsCases(base) if by_cases else Declined


def recounted(reader: "Reader", form: Form) -> Form:
    """Count each total by what its summand depends on, such as n − i + 1, and name some."""
    algebra, terms = reader.algebra, []
    for term, value in form.items():
        totals = [(n, p) for n, p in term if algebra.atoms[n].kind is Kind.TOTAL and p == 1]
        rest: Form = {tuple(factor for factor in term if factor not in totals): value}
        terms.append(
            algebra.multiply(rest, *(_recounted(reader, algebra.atoms[n]) for n, _ in totals))
        )
    return algebra.add(terms)


def _recounted(reader: "Reader", total: Atom) -> Form:
    algebra, bare = reader.algebra, type(reader)(Signs(reader.algebra))
    index, _, limit = total.expression.limits[-1]
    if limit is sp.oo or not index.is_integer:
        return algebra.plain(total.expression, total.kind, total.inner)
    here, summand, ends = algebra.plain(index), total.inner, [{}, bare.read(limit)]
    factors = sp.Mul.make_args(algebra.expression(summand))
    lines = {line for x in factors if x.as_base_exp()[0] != index for line in _lines(x, index)}
    if len(lines) == 1 and algebra.whole(bare.read(*lines)):
        shift, way = algebra.linear(bare.read(*lines), index) or ({}, ONE)
        summand = reader.again(
            summand, {index: algebra.multiply(way, algebra.subtract(here, shift))}
        )
        if way == ONE:
            ends = [algebra.add([shift, end]) for end in ends]
        else:
            ends = [algebra.subtract(shift, algebra.add([end, ONE])) for end in reversed(ends)]

    def up_to(term: Term, end: Form) -> Form:
        named = _NAMED.get(algebra.expression({term: 1}).xreplace({index: _COUNT}))
        if named is not None and reader.signs.strength(end):
            return replace(bare, signs=reader.signs).setting(_COUNT, end).read(named)
        return _running_total(reader, term, index, end)

    return algebra.add(
        algebra.multiply(outer, algebra.subtract(up_to(term, ends[1]), up_to(term, ends[0])))
        for term, outer in algebra.gathered(summand, index).items()
    )


def _lines(node: sp.Basic, index: Index) -> Iterator[sp.Expr]:
    """Yield the parts of an expression that are ±i + c, or else i itself."""
    if isinstance(node, sp.Expr) and node.as_independent(index, as_Add=True)[1] in (index, -index):
        yield node
    elif node.has(index):
        yield from (line for part in node.args for line in _lines(part, index))

"""Guess an antiderivative from an integrand's own parts, and check it.

This is how the hazard f/S of any law is integrated. A guess counts only if it is smooth between
the ends, has the right derivative there, and has a finite limit at each end.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import sympy as sp
from sympy.core.function import AppliedUndef

from sspalt_lib.symbolic.proofs.algebra import Form, Kind, Number, constant
from sspalt_lib.symbolic.proofs.derivatives import Derivative
from sspalt_lib.symbolic.proofs.indices import End
from sspalt_lib.symbolic.proofs.trees import free_in
from sspalt_lib.symbolic.proofs.work import Declined, attempt

if TYPE_CHECKING:
    from sspalt_lib.symbolic.proofs.integration import Span

MOST_TERMS = 12


def guessed(span: "Span", integrand: Form) -> Form:
    """Return an integral, or decline."""
    algebra, inside = span.reader.algebra, span.inside()
    derivative = Derivative(span.index, 1, closed=lambda *_: None, shows=lambda *_: False)
    tried = []
    for guess in _guesses(span, integrand) if len(integrand) <= MOST_TERMS else ():
        if guess in tried or not _smooth(span, guess):
            continue
        tried.append(guess)
        with attempt():
            size = _ratio(span, integrand, inside.read(derivative(algebra.expression(guess))))
            start, end = (_limit(span, guess, at) for at in (span.start, span.end))
            if isinstance(start, dict) and isinstance(end, dict):
                return algebra.multiply(size, algebra.subtract(end, start))
    raise Declined


def divided_out(span: "Span", integrand: Form) -> tuple[Form, Form]:
    """Return the quotient and the remainder of one polynomial over another, or decline."""
    algebra = span.reader.algebra
    below = [
        x for x in algebra.denominators(integrand) if span.index in algebra.atoms[x[0]].symbols
    ]
    if len(below) != 1 or below[0][1] != 1 or algebra.atoms[below[0][0]].kind is not Kind.BRACKET:
        raise Declined
    here, bracket = algebra.plain(span.index), below[0][0]

    def leading(form: Form) -> tuple[int, Form]:
        parts = algebra.gathered(form, span.index)
        if any(len(x) > 1 or (x and {((x[0][0], 1),): 1} != here) for x in parts):
            raise Declined
        degrees = {(term[0][1] if term else 0): size for term, size in parts.items()}
        if any(degree < 0 or degree % 1 for degree in degrees):
            raise Declined
        return int(max(degrees)), degrees[max(degrees)]

    divisor, rest = algebra.atoms[bracket].inner, algebra.multiply(integrand, {((bracket, 1),): 1})
    degree, size = leading(divisor)
    if len(size) > 1:
        raise Declined
    quotient: Form = {}
    while rest and (top := leading(rest))[0] >= degree:
        part = algebra.multiply(algebra.divide(top[1], size), algebra.power(here, top[0] - degree))
        quotient = algebra.add([quotient, part])
        rest = algebra.subtract(rest, algebra.multiply(part, divisor))
    return quotient, algebra.multiply(rest, {((bracket, -1),): 1})


def _guesses(span: "Span", integrand: Form) -> Iterator[Form]:
    algebra, signs = span.reader.algebra, span.inside().signs
    for term in algebra.gathered(integrand, span.index):
        rising = tuple(factor for factor in term if algebra.atoms[factor[0]].kind is Kind.EXP)
        if rising:
            yield {rising: 1}
        for number, power in term:
            atom = algebra.atoms[number]
            alone: Form = {((number, 1),): 1}
            base = atom.inner if atom.kind is Kind.BRACKET else alone
            if atom.kind is Kind.EXP:
                yield {((number, power),): 1}
            elif power != -1:
                yield algebra.multiply({((number, power),): 1}, alone)
            elif sign := signs.sign(base):
                # The normal form may have taken a factor out of the bracket.
                for factor in ((), *(base if atom.kind is Kind.BRACKET else ())):
                    with attempt():
                        yield signs.log(algebra.divide(base, {factor: sign}))
            if atom.kind is Kind.PLAIN and (slope_of := getattr(atom.expression, "slope_of", None)):
                yield algebra.plain(slope_of[0](*atom.expression.args))


def _smooth(span: "Span", form: Form) -> bool:
    algebra, inside = span.reader.algebra, span.inside()
    for number, power in algebra.atoms_in(form):
        atom = algebra.atoms[number]
        if span.index not in atom.symbols:
            continue
        base: Form = atom.inner if atom.kind is Kind.BRACKET else {((number, 1),): 1}
        if (power < 0 or power % 1) and not inside.signs.sign(base):
            return False
        if atom.kind is Kind.PLAIN:
            node = atom.expression
            if node != span.index and not isinstance(node, AppliedUndef | sp.erf | sp.lowergamma):
                return False
            parts = list(map(inside.read, node.args))
            usual = node.func is not sp.lowergamma or all(map(inside.signs.positive, parts))
        else:
            parts = [atom.inner]
            usual = atom.kind in (Kind.EXP, Kind.BRACKET) or (
                atom.kind is Kind.LOG and inside.signs.positive(atom.inner)
            )
        if not usual or not all(_smooth(span, part) for part in parts):
            return False
    return True


def _ratio(span: "Span", above: Form, below: Form) -> Form:
    """Return the ratio of two forms, if it does not vary."""
    algebra = span.reader.algebra
    tag = algebra.plain(sp.Dummy())
    both = algebra.cleared(algebra.add([above, algebra.multiply(tag, below)]))
    above, below = algebra.linear(both, algebra.expression(tag)) or ({}, {})
    tops, bottoms = (algebra.gathered(form, span.index) for form in (above, below))
    if not tops or tops.keys() != bottoms.keys():
        raise Declined
    top, bottom = tops[min(tops)], bottoms[min(tops)]
    if algebra.cleared(
        algebra.subtract(algebra.multiply(above, bottom), algebra.multiply(below, top))
    ):
        raise Declined
    return algebra.divide(top, bottom)


def _limit(span: "Span", form: Form, at: End) -> End:
    """Return the limit of a smooth form at an end, or decline one such as ∞ − ∞ or 0 × ∞."""
    algebra, signs = span.reader.algebra, span.reader.signs
    finite, infinite = [], set()
    for term, outer in algebra.gathered(form, span.index).items():
        factors = [outer, *(_of_factor(span, *factor, at) for factor in term)]
        size = algebra.multiply(*(x for x in factors if isinstance(x, dict)))
        if endless := [x for x in factors if not isinstance(x, dict)]:
            infinite.add(signs.sign(size) * sp.Mul(*endless))
        else:
            finite.append(size)
    if infinite not in (set(), {sp.oo}, {-sp.oo}):
        raise Declined
    return infinite.pop() if infinite else algebra.add(finite)


def _of_factor(span: "Span", number: int, power: Number, at: End) -> End:
    reader, algebra = span.reader, span.reader.algebra
    atom = algebra.atoms[number]
    if atom.kind is Kind.EXP:
        rise = _limit(span, algebra.multiply(constant(power), atom.inner), at)
        return algebra.exp(rise) if isinstance(rise, dict) else rise if rise is sp.oo else {}
    if atom.kind is Kind.PLAIN:
        base = at if atom.expression == span.index else _of_function(span, atom.expression, at)
    else:
        base = _limit(span, atom.inner, at)
    if atom.kind is Kind.LOG and isinstance(base, dict):
        base = reader.signs.log(_not_zero(span, base)) if base else -sp.oo
    if power % 1 or (base == {} and power < 0):
        inner: Form = atom.inner if atom.kind is Kind.BRACKET else {((number, 1),): 1}
        if not span.inside().signs.positive(inner):
            raise Declined
    if base == {} or not isinstance(base, dict):
        value = (sp.S.Zero if base == {} else base) ** sp.Rational(abs(power))
        return {} if (value == 0) == (power > 0) else value or sp.oo
    if power % 1 == 0:
        return algebra.power(base if power > 0 else _not_zero(span, base), int(power))
    return algebra.exp(algebra.multiply(constant(power), reader.signs.log(_not_zero(span, base))))


def _not_zero(span: "Span", form: Form) -> Form:
    if not span.reader.signs.sign(form):
        raise Declined
    return form


def _of_function(span: "Span", node: sp.Expr, at: End) -> Form:
    reader = span.reader
    bare = type(reader)(reader.signs)
    *others, last = limits = [_limit(span, bare.read(x), at) for x in node.args]
    if node.func is sp.lowergamma and span.index in free_in(node.args[0]):
        raise Declined
    if all(isinstance(x, dict) for x in limits):
        return bare.read(node.func(*map(reader.algebra.expression, limits)))
    if isinstance(node, AppliedUndef):
        raise Declined
    return bare.read(sp.gamma(node.args[0]) if others else sp.sign(last))

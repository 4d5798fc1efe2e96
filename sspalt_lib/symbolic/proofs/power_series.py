"""The binomial, geometric and exponential series, with the moments of each."""

from typing import TYPE_CHECKING, NamedTuple

import sympy as sp
from sympy.functions.combinatorial.numbers import stirling

from sspalt_lib.symbolic.proofs.algebra import ONE, Form, Kind, Number, Term, constant, negated
from sspalt_lib.symbolic.proofs.functions import factorial_of
from sspalt_lib.symbolic.proofs.indices import End, Index
from sspalt_lib.symbolic.proofs.work import Declined, attempt

if TYPE_CHECKING:
    from sspalt_lib.symbolic.proofs.normal_form import Reader

HIGHEST_MOMENT = 8


class Summand(NamedTuple):
    """The term ratioⁱ ∏ (a + bi)^power ∏ (a + bi)!^power. Each factor is (a, b, power)."""

    ratio: Form
    powers: list[tuple[Form, Form, Number]]
    factorials: list[tuple[Form, Form, Number]]


def summed(reader: "Reader", term: Term, index: Index, limit: End) -> Form:
    """Return the sum of a term from 1 to a limit, or decline."""
    algebra, signs = reader.algebra, reader.signs
    ratio, powers, factorials = _parsed(reader, term, index)
    degree = next((power for a, b, power in powers if (a, b) == ({}, ONE)), 0)
    others = [factor for factor in powers if factor[:2] != ({}, ONE)]
    rest = [factor for factor in factorials if factor != ({}, ONE, -1)]
    binomial = len(factorials) == 2 and rest == [(limit, constant(-1), -1)]
    if binomial and not signs.strength(limit):
        raise Declined
    if binomial and (ratio, degree) == (constant(-1), 0) and [x[2] for x in others] == [-1]:
        whole = _alternating(reader, limit, *others[0][:2])
    elif limit is sp.oo and (degree, others, factorials) == (-1, [], []):
        return negated(signs.log(_short_of_one(reader, ratio)))
    elif others or degree not in range(HIGHEST_MOMENT + 1) or not (binomial or limit is sp.oo):
        raise Declined
    else:
        # A power of i is a mixture of the i(i − 1)⋯(i − k + 1), which derivatives bring down.
        whole = algebra.add(
            algebra.multiply(
                constant(int(stirling(degree, k))),
                algebra.power(ratio, k),
                _binomial(reader, ratio, limit, k)
                if binomial
                else _infinite(reader, ratio, factorials, k),
            )
            for k in range(bool(degree), int(degree) + 1)
        )
    return algebra.subtract(whole, reader.again({term: 1}, {index: {}}))


def diverges(reader: "Reader", term: Term, index: Index) -> bool:
    """Say whether the series of a term is seen to diverge."""
    with attempt():
        algebra, signs = reader.algebra, reader.signs
        ratio, powers, factorials = _parsed(reader, term, index)
        degree = sum(power for *_, power in powers)
        excess = algebra.subtract(algebra.power(ratio, 2), ONE)
        slow = degree >= (-1 if ratio == ONE else 0)
        return not factorials and bool(signs.positive(excess) or (slow and signs.strength(excess)))
    return False


def _parsed(reader: "Reader", term: Term, index: Index) -> Summand:
    algebra, rates = reader.algebra, []
    powers: list[tuple[Form, Form, Number]] = []
    factorials: list[tuple[Form, Form, Number]] = []
    for number, power in term:
        atom = algebra.atoms[number]
        line = algebra.linear({((number, 1),): 1} if atom.kind is Kind.PLAIN else atom.inner, index)
        if line is None or atom.kind in (Kind.LOG, Kind.TOTAL):
            raise Declined
        if atom.kind is Kind.EXP:
            rates.append(algebra.multiply(constant(power), line[1]))
        else:
            (factorials if atom.kind is Kind.FACTORIAL else powers).append((*line, power))
    for place, (start, step, power) in enumerate(factorials):
        # The normal form writes (x − 1)! as x!/x.
        if power == 1 and (start, step, -1) in powers:
            powers.remove((start, step, -1))
            factorials[place] = algebra.subtract(start, ONE), step, power
    return Summand(algebra.exp(algebra.add(rates)), powers, factorials)


def _binomial(reader: "Reader", ratio: Form, count: Form, order: int) -> Form:
    """Return a derivative in r of Σ rⁱ/(i! (n − i)!) = (1 + r)ⁿ/n!."""
    algebra, left = reader.algebra, reader.algebra.subtract(count, constant(order))
    base = algebra.add([ONE, ratio])
    if not base and reader.signs.positive(left):
        return {}
    power = algebra.exp(algebra.multiply(left, reader.signs.any_log(base)))
    falling = (algebra.subtract(count, constant(step)) for step in range(order))
    return algebra.divide(algebra.multiply(power, *falling), factorial_of(reader, count))


def _alternating(reader: "Reader", count: Form, start: Form, step: Form) -> Form:
    """Return Σ (−1)ⁱ/(i! (n − i)! (a + bi)), a beta function."""
    algebra, shift = reader.algebra, reader.algebra.divide(start, step)
    if not reader.signs.positive(shift):
        raise Declined
    below = algebra.multiply(start, factorial_of(reader, algebra.add([shift, count])))
    return algebra.divide(factorial_of(reader, shift), below)


def _infinite(
    reader: "Reader", ratio: Form, factorials: list[tuple[Form, Form, Number]], order: int
) -> Form:
    """Return a derivative in r of Σ rⁱ/i! = exp(r), or of Σ rⁱ (a + i)!/i! = a!/(1 − r)ᵃ⁺¹."""
    algebra = reader.algebra
    rest = [factor for factor in factorials if factor != ({}, ONE, -1)]
    if factorials and not rest:
        return algebra.exp(ratio)
    shape = rest[0][0] if rest else {}
    usual = not factorials or (len(factorials) == 2 and rest == [(shape, ONE, 1)])
    if not usual or not reader.signs.positive(algebra.add([shape, ONE])):
        raise Declined
    exponent = negated(algebra.add([shape, constant(order + 1)]))
    power = algebra.exp(algebra.multiply(exponent, reader.signs.log(_short_of_one(reader, ratio))))
    return algebra.multiply(factorial_of(reader, algebra.add([shape, constant(order)])), power)


def _short_of_one(reader: "Reader", ratio: Form) -> Form:
    """Return 1 − r, if r lies between −1 and 1."""
    margins = reader.algebra.subtract(ONE, ratio), reader.algebra.add([ONE, ratio])
    if not all(map(reader.signs.positive, margins)):
        raise Declined
    return margins[0]

"""Sums of products of numbered atoms, with whole powers of either sign.

The search for a short form tries thousands of them, for which SymPy's own are too slow.
"""

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache, reduce
from math import gcd, lcm

Number = int | Fraction
# Pairs of an atom and its power, in the order of the atoms.
Monomial = tuple[tuple[int, int], ...]
Term = tuple[Monomial, Number]
Polynomial = tuple[Term, ...]

ONE: Polynomial = (((), 1),)


def alone(atom: int, power: int = 1) -> Polynomial:
    """Return a power of one atom."""
    return ((((atom, power),), 1),) if power else ONE


def total(terms: Iterable[Term]) -> Polynomial:
    """Collect like terms."""
    sums: dict[Monomial, Number] = {}
    for monomial, number in terms:
        sums[monomial] = sums.get(monomial, 0) + number
    return tuple(
        sorted([(m, n.numerator if n.denominator == 1 else n) for m, n in sums.items() if n])
    )


@lru_cache(maxsize=50_000)
def times(one: Monomial, other: Monomial, power: int = 1) -> Monomial:
    """Return `one` times a power of `other`."""
    powers = dict(one)
    for atom, own in other:
        powers[atom] = powers.get(atom, 0) + own * power
    return tuple(sorted(pair for pair in powers.items() if pair[1]))


def product(*factors: Polynomial) -> Polynomial:
    """Multiply out."""
    return reduce(lambda a, b: total([(times(m, k), x * y) for m, x in a for k, y in b]), factors)


def raised(term: Term, power: int) -> Polynomial:
    """Return a whole power of one term."""
    monomial, number = term
    if power < 0 and abs(number) != 1:
        return total([(times((), monomial, power), Fraction(number) ** power)])
    return ((times((), monomial, power), number ** abs(power)),)


def over(polynomial: Polynomial, term: Term) -> Polynomial:
    """Divide by one term."""
    monomial, size = term
    if abs(size) != 1:
        return product(polynomial, raised(term, -1))
    return tuple(sorted([(times(own, monomial, -1), number * size) for own, number in polynomial]))


def common(polynomial: Polynomial, clearing: bool = False) -> Term:
    """Return what all the terms share. With `clearing`, it takes every denominator too."""
    rows = [dict(monomial) for monomial, _ in polynomial]
    shared = []
    for atom in sorted(set().union(*rows)):
        powers = [row.get(atom, 0) for row in rows]
        low, high = min(powers), max(powers)
        if power := low if clearing or low > 0 else min(high, 0):
            shared.append((atom, power))
    top = gcd(*(number.numerator for _, number in polynomial))
    bottom = lcm(*(number.denominator for _, number in polynomial))
    return tuple(shared), top if bottom == 1 else Fraction(top, bottom)


def divided(polynomial: Polynomial, divisor: Polynomial) -> tuple[Polynomial, Polynomial]:
    """Return the quotient and the remainder, taking only copies of `divisor` that stand whole."""
    left, quotient = dict(polynomial), []
    (lead, size), *others = divisor
    for monomial, number in polynomial:
        if monomial not in left:
            continue
        factor, copy = times(monomial, lead, -1), [monomial]
        for own, weight in others:
            copy.append(times(factor, own))
            if left.get(copy[-1], 0) * size != number * weight:
                break
        else:
            quotient.append((factor, number * size if abs(size) == 1 else Fraction(number, size)))
            for each in copy:
                del left[each]
    return total(quotient), tuple(left.items())


def atoms_of(polynomial: Polynomial) -> list[int]:
    """Return the atoms that occur, in order."""
    return sorted({atom for monomial, _ in polynomial for atom, _ in monomial})


def divides(term: Term) -> bool:
    """Whether a term is a fraction."""
    return term[1].denominator != 1 or any(power < 0 for _, power in term[0])


def operations(polynomial: Polynomial) -> int:
    """Count the operations as `sympy.count_ops` does, taking each atom for a letter."""
    return max(len(polynomial) - 1, 0) + sum(map(_operations, polynomial))


@lru_cache(maxsize=50_000)
def _operations(term: Term) -> int:
    monomial, number = term
    above = abs(number.numerator) != 1 or all(power < 0 for _, power in monomial)
    factors = len(monomial) + above + (number.denominator != 1)
    return factors - 1 + sum(abs(power) != 1 for _, power in monomial)

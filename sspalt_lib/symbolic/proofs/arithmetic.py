"""Arithmetic that is exact where it can be, and otherwise gives an interval that is certain."""

import itertools
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from math import factorial
from operator import add, mul
from typing import Any

import sympy as sp
from mpmath import bernfrac, iv

from sspalt_lib.symbolic.proofs.work import Budget, Undefined, Unsettled, check_size

BITS = 200
ASYMPTOTIC_FROM, ASYMPTOTIC_TERMS = 40, 12

# A Fraction, or one of mpmath's real or complex intervals.
Value = Any

# A context of our own, so that the user's precision is left alone.
IV = type(iv)()
IV.prec = BITS
CONSTANTS = {sp.pi: IV.pi, sp.E: IV.e, sp.EulerGamma: IV.euler}


def difference(first: Value, second: Value) -> Value:
    return combined(add, [first, -second])


def certainly_not_zero(value: Value) -> bool:
    """An interval must clear zero by its own width, a margin against the last bit's rounding."""
    if isinstance(value, Fraction):
        return value != 0
    return any(abs(part).a > part.delta.b for part in (value.real, value.imag))


def as_expression(value: Value) -> sp.Expr:
    """Return a fraction as it is, and the middle of an interval to 15 digits."""
    if isinstance(value, Fraction):
        return exact(value)
    parts = (part if certainly_not_zero(part) else IV.mpf(0) for part in (value.real, value.imag))
    real, imaginary = (
        sp.Float(IV.nstr(part.mid, 20).strip("[]").split(",")[0], 15) for part in parts
    )
    return real + sp.I * imaginary


def exact(value: Value) -> sp.Rational:
    if not isinstance(value, Fraction):
        raise Unsettled("An argument is not known exactly.")
    return sp.Rational(value.numerator, value.denominator)


def interval(value: Value) -> Value:
    return IV.mpf(value.numerator) / value.denominator if isinstance(value, Fraction) else value


def checked(value: Value) -> Value:
    if isinstance(value, Fraction):
        check_size(value.numerator.bit_length() + value.denominator.bit_length())
    elif not abs(value).b < IV.inf:
        raise Undefined("It has no finite value.")
    return value


def combined(operation: Callable[[Value, Value], Value], values: list[Value]) -> Value:
    fractions = [value for value in values if isinstance(value, Fraction)]
    rough = [value for value in values if not isinstance(value, Fraction)]
    known = [reduce(lambda a, b: checked(operation(a, b)), fractions)] if fractions else []
    if not rough or (operation is mul and known == [0]):
        return known[0]
    return reduce(operation, [*rough, *map(interval, known)])


def sign_of(value: Value) -> int:
    if isinstance(value, Fraction):
        return (value > 0) - (value < 0)
    if not certainly_not_zero(value):
        raise Unsettled("A sign cannot be told at this point.")
    return 1 if value.a > 0 else -1


def exp(value: Value) -> Value:
    if isinstance(value, Fraction) and not value:
        return Fraction(1)
    if abs(interval(value)).b > 10**9:
        raise Unsettled("Its numbers grow too large.")
    return IV.exp(interval(value))


def log(value: Value) -> Value:
    if isinstance(value, IV.mpc):
        # On the negative axis the angle jumps, so an interval that touches it has no bound.
        if not (value.real.a > 0 or certainly_not_zero(value.imag)):
            raise Unsettled("A logarithm falls on its branch cut.")
        return IV.mpc(IV.log(abs(value)), IV.atan2(value.imag, value.real))
    sign = sign_of(value)
    if not sign:
        raise Undefined("It takes the logarithm of zero.")
    size = IV.log(abs(interval(value)))
    return size if sign > 0 else IV.mpc(size, +IV.pi)


def power(base: Value, exponent: Value) -> Value:
    whole = isinstance(exponent, Fraction) and exponent.denominator == 1
    if isinstance(base, Fraction) and not base:
        if isinstance(exponent, IV.mpc) or sign_of(exponent) < 0:
            raise Undefined("It divides by zero.")
        return Fraction(not sign_of(exponent))
    if not whole:
        return exp(interval(exponent) * log(base))
    if isinstance(base, Fraction):
        check_size(
            abs(exponent) * (base.numerator.bit_length() + base.denominator.bit_length() - 2)
        )
        return base ** int(exponent)
    check_size(abs(exponent))
    if exponent < 0 and not certainly_not_zero(base):
        raise Undefined("It may divide by zero.")
    return base ** int(exponent) if exponent >= 0 else 1 / base ** int(-exponent)


def lower_gamma(shape: Value, end: Value, budget: Budget) -> Value:
    """Sum the series of positive terms until the rest must be less than the last of them."""
    shape, end = interval(shape), interval(end)
    if not all(isinstance(x, IV.mpf) and x.a > 0 for x in (shape, end)):
        raise Unsettled("An incomplete gamma function cannot be bounded at this point.")
    term = total = 1 / shape
    for count in itertools.count(1):
        budget.spend(10)
        term = term * end / (shape + count)
        total += term
        if 2 * end.b < count and term.b < total.a / 10**30:
            break
    return (total + term * IV.mpf([0, 1])) * exp(shape * IV.log(end) - end)


def polygamma(order: Fraction, place: Value, budget: Budget) -> Value:
    """Step to a large argument, where Stirling's series errs by less than its next term."""
    place = interval(place)
    if order not in range(ASYMPTOTIC_TERMS) or not (isinstance(place, IV.mpf) and place.a > 0):
        raise Unsettled("A polygamma function cannot be bounded at this point.")
    budget.spend(10 * ASYMPTOTIC_FROM)
    n, far = int(order), place + ASYMPTOTIC_FROM
    steps = sum(factorial(n) / (place + step) ** (n + 1) for step in range(ASYMPTOTIC_FROM))
    terms = [
        interval(Fraction(*bernfrac(k)) * factorial(k + n - 1) / factorial(k)) / far ** (k + n)
        for k in range(2, 2 * ASYMPTOTIC_TERMS + 1, 2)
    ]
    leading = (factorial(n - 1) / far**n if n else -IV.log(far)) + factorial(n) / far ** (n + 1) / 2
    return (-1) ** (n + 1) * (steps + leading + sum(terms[:-1]) + terms[-1] * IV.mpf([-1, 1]))

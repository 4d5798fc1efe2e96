"""The value of a formula by written-out sums, quadrature and finite differences in mpmath.

It shares no code with the prover, and asks SymPy for nothing but the parts of a formula.
"""

import operator
from itertools import pairwise

import mpmath
import sympy as sp

mp = mpmath.mp.clone()
mp.dps = 30
STEP, TIE, HUGE = mp.mpf(2) ** -22, mp.mpf(10) ** -22, 10**12
RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
RENAMED = {"Abs": abs, "polygamma": mp.psi, "ceiling": mp.ceil}
RENAMED["lowergamma"] = lambda shape, end: end**shape * mp.hyp1f1(shape, shape + 1, -end) / shape
CORNERED = (sp.Abs, sp.sign, sp.Heaviside, sp.Max, sp.Min, sp.Rel)


class NoValue(Exception):
    """The formula is not defined here."""


class Unsure(Exception):
    """Numbers cannot tell."""


def value(node, point):
    """`point` maps symbols, and pairs (base, indices), to numbers. It must have every one asked."""
    try:
        result = _value(node, point)
    except (ZeroDivisionError, ValueError) as error:
        raise NoValue(node) from error
    if not mp.isfinite(result):
        raise NoValue(node)
    if abs(result) > HUGE:
        raise Unsure(node)
    return result.real if abs(result.imag) <= TIE * abs(result) else result


def holds(condition, point):
    if isinstance(condition, sp.And | sp.Or):
        return (all if condition.func is sp.And else any)(holds(c, point) for c in condition.args)
    if isinstance(condition, sp.ITE):
        return holds(condition.args[1 if holds(condition.args[0], point) else 2], point)
    if condition in (sp.true, sp.false):
        return bool(condition)
    if not isinstance(condition, sp.Rel):
        raise Unsure(condition)
    left, right = (value(side, point) for side in condition.args)
    return RELATIONS[condition.rel_op](_sign(left - right), 0)


def _sign(number):
    if number.imag:
        raise NoValue("A complex number is compared.")
    return 0 if abs(number) < TIE else mp.sign(number)


def _key(node, point):
    if isinstance(node, sp.Indexed):
        return node.base, tuple(_whole(index, point) for index in node.indices)
    return node


def _whole(node, point):
    number = value(node, point)
    if not mp.isint(number):
        raise NoValue(node)
    return int(number)


def _value(node, point):
    if node.is_Symbol or node.is_Indexed:
        return point[_key(node, point)]
    if node.is_Rational:
        return mp.mpf(node.p) / node.q
    if node.is_Atom:
        return mp.mpc(*(mp.mpf(str(part)) for part in node.n(40).as_real_imag()))
    if isinstance(node, sp.Piecewise):
        for branch, condition in node.args:
            if holds(condition, point):
                return value(branch, point)
        raise NoValue(node)
    if isinstance(node, sp.Sum | sp.Product | sp.Integral):
        return _total(node, node.limits, point)
    if isinstance(node, sp.Derivative):
        return _derivative(node.expr, node.variables, point)
    if isinstance(node, sp.Subs):
        for old, new in reversed(list(zip(node.variables, node.point))):
            point = point.moved({old: value(new, point)})
        return value(node.expr, point)
    parts = [value(part, point) for part in node.args]
    match node:
        case sp.Add():
            total = mp.fsum(parts)
            return total if abs(total) > mp.eps * 1000 * abs(parts[0]) else mp.zero
        case sp.Mul():
            return mp.fprod(parts)
        case sp.Pow() | sp.exp() if abs(parts[-1]) > 1000:
            if node.func is sp.exp and parts[0].real < -1000:
                return mp.exp(parts[0])
            raise Unsure(node)
        case sp.Pow():
            return mp.power(*parts)
        case sp.Max() | sp.Min():
            _sign(sum(abs(part.imag) for part in parts) * 1j)
            return (max if node.func is sp.Max else min)(parts)
        case sp.Heaviside():
            return [parts[1], mp.one, mp.zero][int(_sign(parts[0]))]
        case sp.KroneckerDelta():
            return mp.mpf(parts[0] == parts[1])
    name = type(node).__name__
    function = RENAMED.get(name) or getattr(mp, name, None)
    if function is None or any(abs(part) > 10**4 for part in parts if name != "log"):
        raise Unsure(node)
    return function(*parts)


def _total(node, ranges, point):
    if not ranges:
        return value(node.function, point)
    variable, first, last = ranges[-1]

    def term(place):
        return _total(node, ranges[:-1], point.moved({variable: mp.mpf(place)}))

    if node.func is sp.Integral:
        return _integral(node, term, ranges[-1], point)
    first = _whole(first, point)
    if last is sp.oo:
        terms = [term(place) for place in range(first, first + 150)]
        if max(map(abs, terms[-3:])) > 1e-15:
            raise Unsure(node)
        return mp.fsum(terms)
    last = _whole(last, point)
    if last < first - 1:
        raise NoValue("A range runs backwards.")
    if last > first + 100:
        raise Unsure(node)
    return (mp.fsum if node.func is sp.Sum else mp.fprod)(map(term, range(first, last + 1)))


def _integral(node, integrand, limits, point):
    variable, *ends = limits
    ends = [mp.inf * int(sp.sign(x)) if x.is_infinite else value(x, point) for x in ends]
    if any(end.imag for end in ends):
        raise Unsure(node)
    low, high = sorted(ends)
    corners = {x for x in _corners(node.function, variable, point) if low < x < high}

    def guarded(place):
        try:
            return integrand(place)
        except NoValue as error:
            raise Unsure(node) from error

    total = 0
    for piece in pairwise(sorted({low, high, *corners})):
        with mp.workdps(20):
            part, error = mp.quad(mp.workdps(30)(guarded), piece, error=True, maxdegree=5)
        if error > 1e-15:
            raise Unsure(node)
        total += part
    return mp.mpf(1 if ends[0] <= ends[1] else -1) * total


def _corners(body, variable, point):
    """Yield where a straight line inside a piecewise function crosses zero."""
    for node in body.atoms(*CORNERED):
        other = node.args[1] if isinstance(node, sp.Max | sp.Min | sp.Rel) else sp.S.Zero
        one, two = (
            value(node.args[0], at) - value(other, at)
            for at in (point.moved({variable: mp.mpf(x)}) for x in (1, 2))
        )
        if one != two and not (one.imag or two.imag):
            yield 1 - one / (two - one)


def _derivative(body, variables, point):
    if not variables:
        return value(body, point)
    key = _key(variables[-1], point)
    # A difference of differences needs a longer step, or rounding would swamp it.
    step = STEP * 2 ** (8 * (len(variables) - 1 + body.has(sp.Derivative)))
    far_left, left, here, right, far_right = (
        _derivative(body, variables[:-1], point.moved({key: point[key] + count * step}))
        for count in range(-2, 3)
    )
    forward = (4 * right - 3 * here - far_right) / (2 * step)
    backward = (3 * here - 4 * left + far_left) / (2 * step)
    mismatch = abs(forward - backward) / (1 + abs(forward))
    if mismatch > 1e-8 or abs(forward) > 1000:
        raise NoValue("A kink or a jump.") if mismatch > 0.1 else Unsure(body)
    return (forward + backward) / 2


class Point(dict):
    """Values that are drawn when first asked for, and shared with every point moved from this."""

    def __init__(self, draw):
        super().__init__()
        self.draw = draw

    def __missing__(self, key):
        self[key] = self.draw(key)
        return self[key]

    def take(self, witness):
        for unknown, number in witness.items():
            self[_key(unknown, {})] = value(number, {})

    def moved(self, changes):
        other = Point(self.__getitem__)
        other.update(changes)
        return other

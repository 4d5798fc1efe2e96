"""Special functions in normal form: each is stepped to a usual argument, or kept as an atom."""

from fractions import Fraction
from itertools import combinations
from math import factorial, floor
from typing import TYPE_CHECKING

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from sspalt_lib.symbolic.proofs.algebra import ONE, Form, Kind, Lemma, as_number, constant
from sspalt_lib.symbolic.proofs.signs import Signs
from sspalt_lib.symbolic.proofs.trees import applied, rebuilt
from sspalt_lib.symbolic.proofs.work import Unsettled

if TYPE_CHECKING:
    from sspalt_lib.symbolic.proofs.normal_form import Reader

LARGEST_ARGUMENT = 1000


class Kink(sp.Dummy):
    """A derivative where pieces meet, which may not exist."""


class Rounded(sp.Function):
    """A float, as its exact value and its number of bits. SymPy does no arithmetic on it."""

    is_real, is_number = True, False

    def _eval_is_extended_positive(self) -> bool:
        return self.args[0].is_positive

    def _eval_is_extended_negative(self) -> bool:
        return self.args[0].is_negative


class Slope(sp.Function):
    """A derivative, with the expression that must have a value for it to have one."""


def with_floats(node: sp.Basic) -> sp.Expr:
    """Turn each Rounded back into its float."""
    if isinstance(node, Rounded):
        return sp.Float(node.args[0], precision=int(node.args[1]))
    return rebuilt(node, list(map(with_floats, node.args)))


def read(reader: "Reader", node: sp.Expr) -> Form:
    algebra, signs = reader.algebra, reader.signs
    match node:
        case Rounded():
            return algebra.plain(node)
        case Slope():
            return reader.read(node.args[0])
        case sp.factorial():
            return factorial_of(reader, reader.read(node.args[0]))
        case sp.gamma():
            return factorial_of(reader, reader.read(node.args[0] - 1))
        case sp.binomial() | sp.FallingFactorial() if reader.positive(node.args[0] + 1):
            top, bottom = map(reader.read, node.args)
            if None in (as_number(top), as_number(bottom)):
                below = [algebra.subtract(top, bottom), bottom if node.func is sp.binomial else {}]
                divisor = algebra.multiply(*(factorial_of(reader, x) for x in below))
                return algebra.divide(factorial_of(reader, top), divisor)
        case sp.RisingFactorial() if reader.positive(node.args[0]):
            return reader.read(_gamma(sp.Add(*node.args)) / _gamma(node.args[0]))
        case sp.beta():
            a, b = node.args
            return reader.read(_gamma(a) * _gamma(b) / _gamma(a + b))
        case sp.loggamma() if reader.positive(node.args[0]):
            return reader.log(_gamma(*node.args))
        case sp.polygamma() if node.args[0].is_Integer and 0 <= node.args[0] < LARGEST_ARGUMENT:
            return _polygamma(reader, int(node.args[0]), reader.read(node.args[1]))
        case sp.harmonic() if node.args[1:] in ((), (2,)):
            order = len(node.args) - 1
            ends = [_polygamma(reader, order, x) for x in (reader.read(node.args[0] + 1), ONE)]
            return algebra.subtract(*(reversed(ends) if order else ends))
        case sp.Ei() if reader.positive(-node.args[0]):
            return reader.read(-sp.expint(1, -node.args[0]))
        case sp.erfc():
            return reader.read(1 - sp.erf(*node.args, evaluate=False))
        case sp.uppergamma() if reader.positive(node.args[0]):
            return reader.read(_gamma(node.args[0]) - sp.lowergamma(*node.args, evaluate=False))
        case sp.lowergamma() if reader.positive(node.args[0]) and signs.strength(
            reader.read(node.args[1])
        ):
            return _lower_gamma(reader, *map(reader.read, node.args))
        case TrigonometricFunction() | HyperbolicFunction():
            if (rewritten := node.rewrite(sp.exp, deep=False)) != node:
                return reader.read(rewritten)
    ordinary = type(node).__module__ and type(node).__module__.startswith("sympy.functions")
    if isinstance(node, sp.DiracDelta) or not (ordinary or isinstance(node, AppliedUndef | sp.Mod)):
        raise Unsettled(f"It contains {type(node).__name__}, which is not handled.")
    return opaque(reader, node)


def opaque(reader: "Reader", node: sp.Expr) -> Form:
    """Return a function, with its arguments in normal form, as an atom."""
    return _atom(reader, node, list(map(reader.tidied, node.args)))


def check_arguments(arguments: list[sp.Basic]) -> None:
    if any(x.is_Rational and abs(x) > LARGEST_ARGUMENT for x in arguments):
        raise Unsettled("Its numbers grow too large.")


def _atom(reader: "Reader", like: sp.Expr, arguments: list[sp.Basic]) -> Form:
    algebra = reader.algebra
    check_arguments(arguments)
    node = rebuilt(like, arguments) if like.is_Piecewise else applied(like.func, arguments)
    bare = type(reader)(Signs(algebra))
    if node.func != like.func:
        return bare.read(node)
    atom = algebra.plain(node)
    [((number, _),)] = atom
    if isinstance(node, sp.erf) and number not in algebra.lemmas:
        margins = [algebra.add([ONE, atom]), algebra.subtract(ONE, atom)]
        algebra.lemmas[number] = Lemma([bare.read(node.args[0])], [], margins)
    return atom


def _gamma(argument: sp.Expr) -> sp.Expr:
    return sp.gamma(argument, evaluate=False)


def _stepped(reader: "Reader", form: Form) -> tuple[Form, int, list[Form]]:
    """Take the whole number off a form x + k. Return x, the sign of k, and the x + j passed."""
    algebra, steps = reader.algebra, floor(form.get((), 0))
    algebra.budget.spend(abs(steps))
    base = algebra.add([form, constant(-steps)])
    passed = range(1, steps + 1) if steps > 0 else range(steps + 1, 1)
    return base, 1 if steps > 0 else -1, [algebra.add([base, constant(j)]) for j in passed]


def factorial_of(reader: "Reader", form: Form) -> Form:
    """Step by x! = x (x − 1)!."""
    algebra = reader.algebra
    base, way, passed = _stepped(reader, form)
    if as_number(base) in (0, Fraction(1, 2)):
        start = reader.read(sp.gamma(algebra.expression(base) + 1))
    else:
        start = algebra.wrapped(Kind.FACTORIAL, base)
    return algebra.multiply(start, *(algebra.power(x, way) for x in passed))


def _polygamma(reader: "Reader", order: int, form: Form) -> Form:
    """Step by ψ(x + 1) = ψ(x) + 1/x, and its derivatives."""
    algebra = reader.algebra
    base, way, passed = _stepped(reader, algebra.subtract(form, ONE))
    size = constant(way * (-1) ** order * factorial(order))
    arguments = [sp.Integer(order), algebra.expression(base) + 1]
    start = _atom(reader, sp.polygamma(*arguments, evaluate=False), arguments)
    return algebra.add(
        [start, *(algebra.multiply(size, algebra.power(x, -order - 1)) for x in passed)]
    )


def _lower_gamma(reader: "Reader", shape: Form, end: Form) -> Form:
    """Step by γ(a + 1, x) = a γ(a, x) − xᵃ exp(−x), as long as the shape stays positive."""
    algebra, below = reader.algebra, reader.algebra.subtract(shape, ONE)
    algebra.budget.spend(100)
    if not end:
        return {}
    if reader.signs.positive(below) and shape.get((), 0) >= 1:
        exponent = algebra.subtract(algebra.multiply(below, reader.signs.log(end)), end)
        lower = algebra.multiply(below, _lower_gamma(reader, below, end))
        return algebra.subtract(lower, algebra.exp(exponent))
    arguments = [algebra.expression(shape), algebra.expression(end)]
    atom = _atom(reader, sp.lowergamma(*arguments, evaluate=False), arguments)
    if (lone := algebra.lone_atom(atom)) and lone.expression.func is sp.lowergamma:
        [((number, _),)] = atom
        upper = algebra.subtract(factorial_of(reader, below), atom)
        algebra.lemmas[number] = Lemma([], [shape, end], [atom, upper])
    return atom


def reflected(reader: "Reader", form: Form) -> Form:
    """Write each x! (−x)! as πx/sin(πx)."""
    algebra, terms = reader.algebra, []
    for term, value in form.items():
        factorials = [x for x in term if algebra.atoms[x[0]].kind is Kind.FACTORIAL]
        product: Form = {term: value}
        for (one, power), (other, same) in combinations(factorials, 2):
            inner = algebra.atoms[one].inner
            if power == same == 1 and not algebra.add([inner, algebra.atoms[other].inner]):
                angle = sp.pi * algebra.expression(inner)
                ratio = type(reader)(Signs(algebra)).read(angle / sp.sin(angle, evaluate=False))
                product = algebra.multiply(product, ratio, {((one, -1), (other, -1)): 1})
        terms.append(product)
    return algebra.add(terms)

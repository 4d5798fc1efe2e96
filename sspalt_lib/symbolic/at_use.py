"""A declared law's functions at use stress, factored so that their logarithms come apart."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p

from sspalt_lib.distributions.declaration import Distribution, domains_of
from sspalt_lib.distributions.pieces import smooth_pieces
from sspalt_lib.symbolic.logarithms import Range, split_log
from sspalt_lib.symbolic.writing.tidying import Hidden


class Piece(NamedTuple):
    """The formulas that hold for ages from `start` to `end`."""

    start: sp.Expr
    end: sp.Expr
    survival: sp.Expr
    hazard: sp.Expr
    log_survival: sp.Expr
    log_density: sp.Expr


class AtUse(NamedTuple):
    """A law's pieces, in stand-ins for the age and then the parameters."""

    arguments: list[sp.Symbol]
    pieces: list[Piece]

    def at(self, formula: sp.Expr, age: sp.Expr, values: Sequence[sp.Expr]) -> sp.Expr:
        """Put an age and the parameters' letters into one of the formulas."""
        return formula.xreplace(dict(zip(self.arguments, [age, *values], strict=True)))


@lru_cache(maxsize=256)
def at_use(distribution: Distribution) -> AtUse:
    """Work out a law's formulas, once."""
    domains = domains_of(distribution)
    time = sp.Dummy(positive=True)
    parameters = [sp.Dummy(real=True, positive=domain.low >= 0 or None) for domain in domains]
    ranges = {p: (_exact(d.low), _exact(d.high)) for p, d in zip(parameters, domains, strict=True)}
    edges, formulas = smooth_pieces(distribution, time, parameters)
    pieces = [
        _piece(_exact(_plain(survival)), time, ranges | {time: (_exact(start), _exact(end))})
        for start, end, survival in zip(edges, edges[1:], formulas)
    ]
    return AtUse([time, *parameters], pieces)


def _plain(formula: sp.Expr) -> sp.Expr:
    """Write out the functions that only keep digits, and one that SymPy cannot differentiate."""
    formula = formula.replace(log1p, lambda x: sp.log(1 + x))
    formula = formula.replace(expm1, lambda x: sp.exp(x) - 1)
    return formula.replace(sp.betainc_regularized, lambda *x: sp.betainc(*x) / sp.beta(*x[:2]))


def _exact(value: float | sp.Expr) -> sp.Expr:
    """Write decimals as fractions, so that what should cancel does."""
    value = sp.sympify(value)
    return value.xreplace({x: sp.Rational(repr(float(x))) for x in value.atoms(sp.Float)})


def _piece(declared: sp.Expr, time: sp.Symbol, ranges: dict[sp.Expr, Range]) -> Piece:
    derivative = -declared.diff(time)
    survival, density = _factored([declared, derivative])
    if any(each.is_Add and len(each.atoms(sp.exp)) > 1 for each in density.args):
        density = min(density, _factored([declared, _joined(derivative)])[1], key=sp.count_ops)
    logs = (split_log(each, ranges) for each in (survival, density))
    return Piece(*ranges[time], declared, density / survival, *logs)


def _joined(formula: sp.Expr) -> sp.Expr:
    """Give each term one exponential, in a standard form, to find those that are equal."""
    joined = sp.powsimp(sp.expand_mul(formula), combine="exp")
    return joined.replace(sp.exp, lambda exponent: sp.exp(sp.factor(exponent)))


def _factored(formulas: list[sp.Expr]) -> list[sp.Expr]:
    """Factor formulas, but keep a sum such as 1 + t/θ in the form in which it was declared."""
    hidden = Hidden()
    fractions = [hidden.hide(formula) for formula in formulas]
    declared = {}
    for each in sorted(formulas[0].atoms(sp.Add), key=sp.default_sort_key):
        plain = hidden.hide(each).as_content_primitive()[1]
        top, bottom = sp.fraction(sp.together(plain))
        if not bottom.has(sp.Add):
            declared[sp.expand(top)] = plain * bottom if bottom != 1 else plain
            declared[sp.expand(-top)] = sp.Mul(-1, plain, bottom, evaluate=False)

    def as_declared(product: sp.Expr) -> sp.Expr:
        factors = []
        for base, power in (each.as_base_exp() for each in sp.Mul.make_args(product)):
            factors += [hidden.show(f) ** power for f in sp.Mul.make_args(declared.get(base, base))]
        # Left to itself, SymPy would multiply a number into a lone sum.
        number, rest = (
            sp.Mul(*(each for each in factors if each.is_Rational)),
            sp.Mul(*(each for each in factors if not each.is_Rational)),
        )
        return sp.Mul(number, rest, evaluate=not rest.is_Add or number == 1)

    return [as_declared(sp.factor(fraction)) for fraction in fractions]

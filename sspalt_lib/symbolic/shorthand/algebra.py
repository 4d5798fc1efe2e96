"""Formulas as polynomials in their parts, which can be differentiated without being opened."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import sympy as sp

from sspalt_lib.core.errors import DataError
from sspalt_lib.symbolic.shorthand import polynomials as poly
from sspalt_lib.symbolic.shorthand.polynomials import ONE, Polynomial, Term

SLOTS = sp.symbols("slot:4", cls=sp.Dummy, positive=True)
_X, _Y = SLOTS[:2]
EXP, LOG, POWER = sp.exp(_X), sp.log(_X), _X**_Y
_S = sp.Dummy("s", positive=True)
# SymPy differentiates these in their shapes to Meijer's G, or not at all.
_INTEGRALS = {
    sp.uppergamma: sp.Integral(_S ** (_X - 1) * sp.exp(-_S), (_S, _Y, sp.oo)),
    sp.lowergamma: sp.Integral(_S ** (_X - 1) * sp.exp(-_S), (_S, 0, _Y)),
    sp.betainc: sp.Integral(_S ** (_X - 1) * (1 - _S) ** (_Y - 1), (_S, *SLOTS[2:])),
}


class Atom(NamedTuple):
    """A part that is not multiplied out: `form`, with `inside` put into its slots.

    A letter has nothing inside, and a bracket has the first slot as its whole form. An atom with
    a `label` is always written as that.
    """

    form: sp.Expr
    inside: tuple[Polynomial, ...] = ()
    label: sp.Symbol | None = None

    @property
    def is_bracket(self) -> bool:
        return self.form is _X and self.label is None

    @property
    def is_positive(self) -> bool:
        return (
            self.form == EXP or self.form.is_Pow or bool(not self.inside and self.form.is_positive)
        )


class Algebra:
    """Numbers each atom once, so that equal parts are seen to be equal."""

    def __init__(self) -> None:
        self.atoms: list[Atom] = []
        self.known: dict[sp.Expr, Polynomial] = {}
        self._numbers: dict[Atom, int] = {}
        self._packed: dict[Polynomial, int] = {}
        self._definitions: dict[int, Polynomial] = {}
        self._labels: dict[int, Iterator[sp.Symbol]] = {}
        self._labelled: dict[Polynomial, int] = {}
        self._derivatives: dict[tuple[int, sp.Symbol], Polynomial] = {}

    def number(self, atom: Atom) -> int:
        """Return the number of an atom, which may be new."""
        if atom not in self._numbers:
            self._numbers[atom] = len(self.atoms)
            self.atoms.append(atom)
        return self._numbers[atom]

    def define(
        self, symbol: sp.Symbol, meaning: sp.Expr, labels: Iterator[sp.Symbol] | None = None
    ) -> None:
        """Make a letter stand for a formula, through which it is differentiated.

        Those of its derivatives that are sums or integrals take the `labels`.
        """
        number, definition = self.number(Atom(symbol)), self.read(meaning)
        if len(definition) > 1 and poly.common(definition)[0]:
            definition = self.packed(definition)
        self._definitions[number] = definition
        if labels is not None and (len(definition) > 1 or meaning.has(sp.Integral)):
            self._labels[number] = labels

    def bracket(self, inner: Polynomial, keep_sign: bool = False) -> Polynomial:
        """Return a sum as one term. Unless its sign is kept, most of its own terms are added."""
        if len(inner) < 2:
            return inner
        size = poly.common(inner)[1]
        inner = poly.over(inner, ((), size))
        negated = poly.over(inner, ((), -1))
        balance = sum(1 if n > 0 else -1 for _, n in inner) or min(inner, key=_length)[1]
        if Atom(_X, (inner,)) not in self._numbers and (
            Atom(_X, (negated,)) in self._numbers or (balance < 0 and not keep_sign)
        ):
            inner, size = negated, -size
        return ((((self.number(Atom(_X, (inner,))), 1),), size),)

    def packed(self, polynomial: Polynomial, keep_sign: bool = False) -> Polynomial:
        """Return a sum as one term, with a bracket met before if it is a multiple of that."""
        if len(polynomial) < 2:
            return polynomial
        key, multiple = _cleared(polynomial)
        if key not in self._packed:
            inner = poly.over(polynomial, poly.common(polynomial))
            [self._packed[key]] = poly.atoms_of(self.bracket(inner, keep_sign))
        number = self._packed[key]
        own = _cleared(self.atoms[number].inside[0])[1]
        return poly.product(poly.over((multiple,), own), poly.alone(number))

    def opened(self, polynomial: Polynomial, bracket: int) -> Polynomial:
        """Multiply out one bracket, wherever it is not a denominator."""
        terms: list[Term] = []
        for monomial, number in polynomial:
            power = max(dict(monomial).get(bracket, 0), 0)
            rest = poly.times(monomial, ((bracket, power),), -1)
            terms += poly.product(((rest, number),), *self.atoms[bracket].inside * power)
        return poly.total(terms)

    def read(self, formula: sp.Expr, slots: Mapping[sp.Expr, Polynomial] = {}) -> Polynomial:
        """Return a formula as a polynomial."""
        if formula in slots or formula in self.known:
            return slots[formula] if formula in slots else self.known[formula]
        if formula.is_Rational or (formula.is_Float and not formula % 1):
            return poly.total([((), Fraction(str(sp.Rational(formula))))])
        if formula.is_Add:
            return poly.total(term for each in formula.args for term in self.read(each, slots))
        if formula.is_Mul:
            return self._exact(poly.product(*(self.read(each, slots) for each in formula.args)))
        if formula.is_Pow:
            return self._power(self.read(formula.base, slots), self.read(formula.exp, slots))
        if isinstance(formula, sp.Integral) and formula.has(*SLOTS):
            return poly.alone(self.number(Atom(formula, tuple(slots.values()))))
        if not isinstance(formula, sp.Function) or not all(a.is_commutative for a in formula.args):
            return poly.alone(self.number(Atom(formula)))
        if isinstance(formula, sp.Piecewise):
            return poly.alone(self.number(Atom(formula)))
        inside = tuple(self.packed(self.read(each, slots), True) for each in formula.args)
        if isinstance(formula, sp.exp):
            return self._exp(*inside)
        if isinstance(formula, sp.log):
            return self._log(*inside)
        # A whole number, such as the order of a polygamma function, is part of the form.
        arguments = (a if a.is_Integer else slot for a, slot in zip(formula.args, SLOTS))
        return poly.alone(self.number(Atom(formula.func(*arguments), inside)))

    def _exact(self, polynomial: Polynomial) -> Polynomial:
        """Write √2·√2 as 2, so that like terms meet."""
        terms: list[Term] = []
        for monomial, number in polynomial:
            factors: list[Polynomial] = [((monomial, number),)]
            for atom, power in monomial:
                form, inside, _ = self.atoms[atom]
                if form == sp.sqrt(_X) and not inside[0][0][0] and (pairs := int(power / 2)):
                    factors += [poly.alone(atom, -2 * pairs), poly.raised(inside[0][0], pairs)]
            terms += poly.product(*factors)
        return poly.total(terms)

    def _power(self, base: Polynomial, exponent: Polynomial) -> Polynomial:
        constant = dict(exponent).get((), 0)
        whole = int(constant) if constant.denominator == 1 else 0
        exponent = poly.total([*exponent, ((), -whole)])
        if not base:
            return base
        [term] = base = self.packed(base, keep_sign=True)
        if not exponent:
            return poly.raised(term, whole)
        if exponent == (((), constant),):
            root = Atom(_X ** sp.Rational(1, constant.denominator), (base,))
            return poly.alone(self.number(root), constant.numerator)
        exponent, inverse = self.packed(exponent), poly.raised(term, -1)
        found = self._multiple(POWER, (base,), exponent) or self._multiple(
            POWER, (inverse,), poly.over(exponent, ((), -1))
        )
        found = found or poly.alone(self.number(Atom(POWER, (base, exponent))))
        return poly.product(found, poly.raised(term, whole))

    def _exp(self, exponent: Polynomial) -> Polynomial:
        if not exponent:
            return ONE
        return self._multiple(EXP, (), exponent) or poly.alone(self.number(Atom(EXP, (exponent,))))

    def _multiple(
        self, form: sp.Expr, base: tuple[Polynomial, ...], exponent: Polynomial
    ) -> Polynomial:
        """Find a power as a whole power of one met before, as e^(2x) is of e^(−x)."""
        for power in (1, -1, 2, -2, 3, -3):
            atom = Atom(form, (*base, poly.over(exponent, ((), power))))
            if atom in self._numbers:
                return poly.alone(self._numbers[atom], power)
        return ()

    def _log(self, argument: Polynomial) -> Polynomial:
        """Take a logarithm, from which only exponentials are parted, since they are positive."""
        [(monomial, number)] = argument
        terms: list[Term] = []
        for atom, power in monomial:
            if self.atoms[atom].form == EXP:
                terms += poly.product(self.atoms[atom].inside[0], (((), power),))
                monomial = poly.times(monomial, ((atom, power),), -1)
        if (rest := ((monomial, number),)) != ONE:
            inverse = Atom(LOG, (poly.raised(rest[0], -1),))
            flipped = inverse in self._numbers or (
                bool(monomial) and max(p for _, p in monomial) < 0
            )
            terms.append(
                (((self.number(inverse if flipped else Atom(LOG, (rest,))), 1),), 1 - 2 * flipped)
            )
        return poly.total(terms)

    def derivative(self, polynomial: Polynomial, variable: sp.Symbol) -> Polynomial:
        """Differentiate by the chain rule."""
        terms: list[Term] = []
        for monomial, number in polynomial:
            for atom, power in monomial:
                if inner := self._of_atom(atom, variable):
                    rest = poly.times(monomial, ((atom, 1),), -1)
                    terms += poly.product(((rest, number * power),), inner)
        return self._exact(poly.total(terms))

    def _of_atom(self, number: int, variable: sp.Symbol) -> Polynomial:
        """Return an atom's derivative as one term, so that a long chain does not multiply out."""
        if (number, variable) not in self._derivatives:
            form, inside, _ = self.atoms[number]
            if number in self._definitions:
                result = self._through(number, self._definitions[number], variable)
            elif form is _X:
                result = self._through(number, inside[0], variable)
            elif not inside:
                result = self.read(form.diff(variable)) if form.has(variable) else ()
            else:
                slots, terms = dict(zip(SLOTS, inside)), list[Term]()
                for slot, argument in slots.items():
                    if inner := self.derivative(argument, variable):
                        terms += poly.product(self.read(_partial(form, slot), slots), inner)
                result = self._exact(poly.total(terms))
            integral = any(self.atoms[atom].form.has(sp.Integral) for atom in poly.atoms_of(result))
            if number in self._labels and (len(result) > 1 or integral):
                result = self._with_label(result, self._labels[number])
            self._derivatives[number, variable] = self.packed(result)
        return self._derivatives[number, variable]

    def _with_label(self, polynomial: Polynomial, labels: Iterator[sp.Symbol]) -> Polynomial:
        monomial, size = poly.common(polynomial) if len(polynomial) > 1 else ((), 1)
        shared = monomial, size if any(number > 0 for _, number in polynomial) else -size
        inner = poly.over(polynomial, shared)
        if inner not in self._labelled:
            label = next(labels)
            number = self._labelled[inner] = self.number(Atom(_X, (inner,), label))
            self.known[label], self._labels[number] = poly.alone(number), labels
        return poly.product((shared,), poly.alone(self._labelled[inner]))

    def _through(self, number: int, definition: Polynomial, variable: sp.Symbol) -> Polynomial:
        """Differentiate a product as itself times something, unless that could divide by zero."""
        result = self.derivative(definition, variable)
        if len(definition) > 1:
            return result
        numerators = {a for a, p in definition[0][0] if p > 0 and not self.atoms[a].is_positive}
        terms: list[Term] = []
        for term in result:
            [ratio] = poly.over((term,), definition[0])
            safe = all(power > 0 or atom not in numerators for atom, power in ratio[0])
            terms += poly.product((ratio,), poly.alone(number)) if safe else (term,)
        return poly.total(terms)


def _length(term: Term) -> int:
    return len(term[0])


def _cleared(polynomial: Polynomial) -> tuple[Polynomial, Term]:
    """Return what all the multiples of a sum have in common, and which multiple this is."""
    monomial, number = poly.common(polynomial, clearing=True)
    if poly.over(polynomial, (monomial, number))[0][1] < 0:
        number = -number
    return poly.over(polynomial, (monomial, number)), (monomial, number)


@cache
def _partial(form: sp.Expr, slot: sp.Dummy) -> sp.Expr:
    integral = _INTEGRALS.get(form.func)
    if integral is not None:
        form = integral.xreplace(dict(zip(SLOTS, form.args)))
    if isinstance(form, sp.Integral) and form.function.has(slot):
        return sp.Integral(form.function.diff(slot), *form.limits)
    if form.is_Pow and form.exp.is_Rational:
        return sp.Mul(form.exp, form, 1 / slot, evaluate=False)
    if (derivative := form.diff(slot)).has(sp.Derivative):
        raise DataError(
            f"SymPy has no formula for a derivative of {form.func.__name__}, so the equations "
            "cannot be written. Declare the law with other functions."
        )
    return derivative

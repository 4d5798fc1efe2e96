"""Exact sums of products of atoms, in which equal expressions tend to look the same.

An atom is whatever is not taken further apart. Every rule here holds for complex values, wherever
the result is defined, so none of them needs to know a sign.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

import sympy as sp

from sspalt_lib.symbolic.proofs.trees import free_in
from sspalt_lib.symbolic.proofs.work import Budget, Undefined, check_size

Number = int | Fraction
# The numbers of its atoms, in order, each with its power.
Term = tuple[tuple[int, Number], ...]
Form = dict[Term, Number]

ONE: Form = {(): 1}


class Kind(Enum):
    """What an atom stands for, in terms of its `inner` form u."""

    PLAIN = auto()  # a symbol, or a function that we do not look into
    BRACKET = auto()  # u itself, kept whole in a denominator or under a root
    EXP = auto()  # to the power c, this is exp(cu)
    LOG = auto()
    FACTORIAL = auto()
    TOTAL = auto()  # the sum of u from 1, or its integral from 0, to some limit


@dataclass(frozen=True, eq=False)
class Atom:
    kind: Kind
    expression: sp.Expr
    inner: Form
    symbols: frozenset[sp.Basic]


class Lemma(NamedTuple):
    """Bounds on a special function: `results` are positive if its arguments are as named."""

    real: list[Form]
    positive: list[Form]
    results: list[Form]


def constant(value: Number) -> Form:
    return {(): value} if value else {}


def negated(form: Form) -> Form:
    return {term: -coefficient for term, coefficient in form.items()}


def as_number(form: Form) -> Number | None:
    return form.get((), 0) if form.keys() <= {()} else None


class Algebra:
    """The atoms of one proof, and arithmetic on the forms that are made of them.

    `counts` are symbols that stand for whole numbers, whatever their assumptions say.
    """

    def __init__(self, budget: Budget, counts: frozenset[sp.Basic] = frozenset()) -> None:
        self.budget, self.counts = budget, counts
        self.atoms: list[Atom] = []
        self.lemmas: dict[int, Lemma] = {}
        self._numbers: dict[object, int] = {}

    def plain(self, expression: sp.Expr, kind: Kind = Kind.PLAIN, inner: Form = ONE) -> Form:
        """Return an expression as one atom."""
        return {((self._number((kind, expression), kind, expression, inner), 1),): 1}

    def wrapped(self, kind: Kind, inner: Form, power: Number = 1) -> Form:
        """Return a power of the bracket, exponential, logarithm or factorial of a form."""
        key = kind, frozenset(inner.items())
        if key not in self._numbers:
            outer = {Kind.LOG: sp.log, Kind.FACTORIAL: sp.factorial}.get(kind)
            shown = self.expression(inner)
            self._number(key, kind, outer(shown, evaluate=False) if outer else shown, inner)
        return self._settled(((self._numbers[key], power),), 1)

    def _number(self, key: object, kind: Kind, expression: sp.Expr, inner: Form) -> int:
        if key not in self._numbers:
            self.budget.spend(20)
            self._numbers[key] = len(self.atoms)
            self.atoms.append(Atom(kind, expression, inner, free_in(expression)))
        return self._numbers[key]

    def add(self, forms: Iterable[Form]) -> Form:
        total: Form = {}
        for form in forms:
            self.budget.spend(1 + len(form) // 4)
            for term, coefficient in form.items():
                total[term] = total.get(term, 0) + coefficient
        return {term: coefficient for term, coefficient in total.items() if coefficient}

    def subtract(self, first: Form, second: Form) -> Form:
        return self.add([first, negated(second)])

    def multiply(self, *forms: Form) -> Form:
        product = ONE
        for form in forms:
            self.budget.spend(len(product) * len(form))
            product = self.add(
                self._settled(_joined(one, other), a * b)
                for one, a in product.items()
                for other, b in form.items()
            )
        return product

    def divide(self, above: Form, below: Form) -> Form:
        return self.multiply(above, self.power(below, -1))

    def power(self, form: Form, exponent: int) -> Form:
        if not exponent:
            return ONE
        if not form and exponent > 0:
            return {}
        if exponent > 0 and len(form) > 1:
            self.budget.spend(exponent)
            return self.multiply(*[form] * exponent)
        number, term = self.factored(form)
        check_size(abs(exponent) * (_bits(number) - 2))
        return self._settled(
            tuple((atom, power * exponent) for atom, power in term), Fraction(number) ** exponent
        )

    def exp(self, form: Form) -> Form:
        return self.multiply(*(self._exp(term, multiple) for term, multiple in form.items()))

    def _exp(self, term: Term, multiple: Number) -> Form:
        atom = self.lone_atom({term: 1})
        if atom is None or atom.kind is not Kind.LOG:
            return self.wrapped(Kind.EXP, {term: 1}, multiple)
        base, whole = self.lone_atom(atom.inner), floor(multiple)
        # The root of exp(u) need not be exp(u/2).
        if base is not None and base.kind is not Kind.EXP:
            [((number, _),)] = atom.inner
            return {((number, multiple),): 1}
        root = self.wrapped(Kind.BRACKET, atom.inner, multiple - whole) if multiple % 1 else ONE
        return self.multiply(self.power(atom.inner, whole), root)

    def factored(self, form: Form) -> tuple[Number, Term]:
        """Write a form as one term: what its terms have in common, times a bracket."""
        common: Term = ()
        while len(form) > 1 and (shared := shared_by(form)):
            common = _joined(common, shared)
            form = self.multiply(form, {tuple((atom, -power) for atom, power in shared): 1})
        if not form:
            raise Undefined("It divides by zero.")
        first = min(form)
        if len(form) == 1:
            return form[first], _joined(common, first)
        inner: Form = {term: Fraction(value) / form[first] for term, value in form.items()}
        [((bracket, _),)] = self.wrapped(Kind.BRACKET, inner, -1)
        return form[first], _joined(common, ((bracket, 1),))

    def denominators(self, form: Form) -> set[tuple[int, Number]]:
        return {
            (number, -power)
            for number, power in self.atoms_in(form)
            if power < 0 and self.atoms[number].kind in (Kind.BRACKET, Kind.TOTAL)
        }

    def cleared(self, form: Form) -> Form:
        """Multiply through by the denominators, the outermost first."""
        while below := self.denominators(form):
            number, power = max(below)
            form = self.multiply(form, {((number, ceil(power)),): 1})
        return form

    def _settled(self, term: Term, coefficient: Number) -> Form:
        """Multiply out the brackets that have reached a whole power."""
        check_size(_bits(coefficient))
        for number, power in term:
            atom = self.atoms[number]
            if atom.kind is Kind.BRACKET and (
                power >= 1 or (power < 0 and as_number(atom.inner) is not None)
            ):
                rest = _joined(term, ((number, -floor(power)),))
                return self.multiply({rest: coefficient}, self.power(atom.inner, floor(power)))
            if atom.kind is Kind.EXP and not 0 < power < 2 and self._alternates(atom):
                return self._settled(_joined(term, ((number, power % 2 - power),)), coefficient)
        return {term: coefficient.numerator if coefficient.denominator == 1 else coefficient}

    def _alternates(self, exponential: Atom) -> bool:
        """Say whether an exponential is a whole power of −1."""
        [term] = exponential.inner
        log = self._numbers.get((Kind.LOG, frozenset(constant(-1).items())))
        rest = tuple(factor for factor in term if factor != (log, 1))
        return rest != term and self.whole({rest: 1})

    def whole(self, form: Form) -> bool:
        """Say whether a form is certainly a whole number."""

        def is_whole(atom: Atom) -> bool:
            if atom.kind is Kind.TOTAL:
                return atom.expression.func is sp.Sum and self.whole(atom.inner)
            symbol = atom.expression
            return atom.kind is Kind.PLAIN and bool(symbol in self.counts or symbol.is_integer)

        return all(value % 1 == 0 for value in form.values()) and all(
            power > 0 and power % 1 == 0 and is_whole(self.atoms[number])
            for number, power in self.atoms_in(form)
        )

    def lone_atom(self, form: Form) -> Atom | None:
        """Return the atom that the form consists of, if it is just one."""
        match list(form.items()):
            case [(((number, 1),), 1)]:
                return self.atoms[number]
        return None

    def atoms_in(self, form: Form) -> Iterator[tuple[int, Number]]:
        return (factor for term in form for factor in term)

    def split(self, term: Term, symbol: sp.Basic) -> tuple[Term, Term]:
        """Return the factors of a term that are free of a symbol, and those that are not."""
        inside = tuple(factor for factor in term if symbol in self.atoms[factor[0]].symbols)
        return tuple(factor for factor in term if factor not in inside), inside

    def gathered(self, form: Form, symbol: sp.Basic) -> dict[Term, Form]:
        """Return the coefficient of each way in which a form holds a symbol."""
        coefficients: dict[Term, Form] = {}
        for term, value in form.items():
            outer, inner = self.split(term, symbol)
            coefficients.setdefault(inner, {})[outer] = value
        return coefficients

    def linear(self, form: Form, symbol: sp.Basic) -> tuple[Form, Form] | None:
        """Return a and b, if a form is a + b times a symbol."""
        [own], parts = self.plain(symbol), self.gathered(form, symbol)
        return (parts.get((), {}), parts.get(own, {})) if parts.keys() <= {(), own} else None

    def symbols_in(self, form: Form) -> set[sp.Basic]:
        return set().union(*(self.atoms[number].symbols for number, _ in self.atoms_in(form)))

    def expression(self, form: Form) -> sp.Expr:
        """Turn a form back into SymPy."""
        self.budget.spend(5 * sum(map(len, form)))
        return sp.Add(
            *(
                sp.Mul(sp.Rational(value), *(self._raised(*factor) for factor in term))
                for term, value in form.items()
            )
        )

    def _raised(self, number: int, power: Number) -> sp.Expr:
        atom, exponent = self.atoms[number], sp.Rational(power)
        if atom.kind is Kind.EXP:
            return sp.exp(exponent * atom.expression)
        return atom.expression**exponent


def _joined(one: Term, other: Term) -> Term:
    if not one or not other:
        return one or other
    powers = dict(one)
    for atom, power in other:
        powers[atom] = powers.get(atom, 0) + power
    return tuple(sorted(factor for factor in powers.items() if factor[1]))


def shared_by(form: Form) -> Term:
    terms = [dict(term) for term in form]
    least = ((atom, min(t.get(atom, 0) for t in terms)) for atom in sorted(set().union(*terms)))
    return tuple(factor for factor in least if factor[1])


def _bits(number: Number) -> int:
    return number.numerator.bit_length() + number.denominator.bit_length()

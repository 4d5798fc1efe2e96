"""From the page that the search chose back to SymPy, with a letter for each named atom."""

from collections.abc import Iterable
from functools import cache

import sympy as sp

from sspalt_lib.symbolic.shorthand import polynomials as poly
from sspalt_lib.symbolic.shorthand.algebra import EXP, LOG, SLOTS
from sspalt_lib.symbolic.shorthand.polynomials import Polynomial, Term
from sspalt_lib.symbolic.shorthand.record import Record
from sspalt_lib.symbolic.shorthand.search import Kind, Page, Search
from sspalt_lib.symbolic.writing.tidying import tidy

# The letters that this field gives to each kind of part, best first.
_LETTERS = {
    "weighted": "A B C D F G H",
    "constant": "kappa eta rho nu phi chi",
    "logarithm": "L M K",
    "exponential": "E F",
    "power": "z y w",
    "wear": "w y",
    "share of the age": "v h",
    "ratio": "g h p",
    "sum": "q Q P",
    "function": "G H",
}


class Writer:
    """Writes polynomials in SymPy. `where` has the meaning of each letter that it brings in."""

    def __init__(self, search: Search, page: Page, record: Record) -> None:
        self._search, self._atoms, self._record = search, search.algebra.atoms, record
        self._atom = cache(self._written_atom)
        self._arguments = {
            atom
            for number in page.atoms
            if self._atoms[number].form is not SLOTS[0] and self._atoms[number].form != LOG
            for part in search.body(number)
            if len(part) == 1 and len(part[0][0]) == 1
            for atom in poly.atoms_of(part)
        }
        named = [number for number in page.atoms if number in page.named]
        self._letters = {n: self._atoms[n].label for n in named if self._atoms[n].label is not None}
        kinds = {n: self._kind(n) for n in named if n not in self._letters}
        for kind, choices in _LETTERS.items():
            own = [number for number in kinds if kinds[number] == kind]
            own.sort(key=lambda number: not search.varies(number))
            free = [letter for letter in choices.split() if letter not in record.taken]
            for j, number in enumerate(own, start=1):
                mark = f"_{j}" * (len(own) > len(free))
                self._letters[number] = record.letter(" ".join(free) or choices, mark)
        self.where = {self._letters[number]: self._meaning(number) for number in named}

    def _kind(self, number: int) -> str:
        form, inside, _ = self._atoms[number]
        if self._search.kind(number) is Kind.WEIGHTED:
            return "weighted"
        if form in (LOG, EXP):
            return "logarithm" if form == LOG else "exponential"
        if form.is_Pow or number in self._arguments:
            return "power"
        if not self._search.varies(number):
            return "constant"
        if form is not SLOTS[0]:
            return "function"
        if len(inside[0]) > 1:
            return "sum"
        powers = {self._atoms[atom].form: power for atom, power in inside[0][0][0]}
        if sum(map(self._search.varies, poly.atoms_of(inside[0]))) == 1:
            return "wear"
        return "share of the age" if -1 in map(powers.get, self._record.ages) else "ratio"

    def _meaning(self, number: int) -> sp.Expr:
        form = self._atoms[number].form
        written = form.xreplace(dict(zip(SLOTS, map(self.written, self._search.body(number)))))
        # This finds z/(e^z − 1) for z·e^(−z)/(1 − e^(−z)).
        return tidy(written) if written.is_Mul and written.has(sp.exp) else written

    def _written_atom(self, number: int) -> sp.Expr:
        if number in self._letters:
            return self._letters[number]
        return self._meaning(number) if self._atoms[number].inside else self._atoms[number].form

    def written(self, polynomial: Iterable[Term]) -> sp.Expr:
        """Return a polynomial in SymPy."""
        return sp.Add(*(self._term(term) for term in polynomial))

    def _term(self, term: Term) -> sp.Expr:
        """Write −x·(a − b) as x·(b − a)."""
        monomial, number = term
        factors = []
        for atom, power in monomial:
            base = self._atom(atom)
            signs = [each.could_extract_minus_sign() for each in base.args] if base.is_Add else []
            if number < 0 and power == 1 and 2 * sum(signs) >= len(signs) > 0:
                base, number = -base, -number
            factors.append(base**power)
        return sp.Mul(sp.Rational(number), *factors)

    def equation(self, outside: Polynomial, summand: Polynomial) -> sp.Expr:
        """Return an equation's right side, with a constant factor or a minus sign before the Σ."""
        if not summand:
            return self.written(outside)
        before: Term = (), 1 if any(number > 0 for _, number in summand) else -1
        if len(summand) == 1:
            [(monomial, number)] = summand
            constant = tuple(pair for pair in monomial if not self._search.varies(pair[0]))
            before = constant, number
            if poly.divides(before) and _has_fraction(self.written(poly.over(summand, before))):
                before = tuple(pair for pair in constant if pair[1] > 0), number.numerator
        notation = self._record.notation
        series = sp.Sum(
            self.written(poly.over(summand, before)), notation.rows(1, notation.steps[-1])
        )
        factors = sp.Mul.make_args(self.written([before]))
        return self.written(outside) + sp.Mul(*factors, series)


def _has_fraction(formula: sp.Expr) -> bool:
    return any(power.exp.is_negative for power in formula.atoms(sp.Pow))

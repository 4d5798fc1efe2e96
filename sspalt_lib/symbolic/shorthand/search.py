"""The choice of what to name: a greedy search for the fewest operations on the page."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from enum import IntEnum
from functools import cache, partial, reduce
from itertools import combinations
from typing import NamedTuple

import sympy as sp

from sspalt_lib.symbolic.shorthand import polynomials as poly
from sspalt_lib.symbolic.shorthand.algebra import LOG, POWER, SLOTS, Algebra, Atom
from sspalt_lib.symbolic.shorthand.factoring import MOST_WORK, Factoring
from sspalt_lib.symbolic.shorthand.polynomials import Monomial, Polynomial, Term

Rewrite = Callable[[Polynomial], Polynomial]
# What stands outside the sum over the rows, and the summand, for one equation after another.
State = tuple[Polynomial, ...]

_CANDIDATES = 10  # of each kind, in a round


class Kind(IntEnum):
    """The most that an atom depends on: the parameters, a row's time, or also its counts."""

    NUMBER = 0
    CONSTANT = 1
    OF_A_ROW = 2
    WEIGHTED = 3


_PRICE_OF_A_PART = 1
_PRICES = {Kind.NUMBER: 10**6, Kind.CONSTANT: 4, Kind.OF_A_ROW: 4, Kind.WEIGHTED: 4}


class Page(NamedTuple):
    """The equations factored, with each atom after those inside it, and those that get a name."""

    cost: int
    formulas: list[Polynomial]
    atoms: list[int]
    named: set[int]


class Search:
    """Rewrites equations in ways that keep their values.

    Parameters
    ----------
    totals
        For each count in a row, the polynomial that is its sum over the rows.
    in_rows
        The letters that change from row to row.
    """

    def __init__(
        self,
        algebra: Algebra,
        totals: Mapping[int, Polynomial],
        in_rows: set[sp.Symbol],
    ) -> None:
        self.algebra, self._totals, self._in_rows = algebra, totals, in_rows
        self._factored = Factoring(algebra)
        # What is added to the price of each name.
        self.surcharge = 0
        self._first_names: list[Rewrite] = []
        self._meanings: dict[int, tuple[Polynomial, ...]] = {}
        self.kind, self.body, self._price = (
            cache(self._kind),
            cache(self._body),
            cache(self._priced),
        )
        self._summed, self._summary = cache(self._constants_summed), cache(_summary)

    def _kind(self, number: int) -> Kind:
        atom = self.algebra.atoms[number]
        if number in self._totals:
            return Kind.WEIGHTED
        if inside := self._meanings.get(number, atom.inside):
            kinds = (self.kind(each) for part in inside for each in poly.atoms_of(part))
            return max(kinds, default=Kind.NUMBER)
        if atom.form.free_symbols & self._in_rows:
            return Kind.OF_A_ROW
        return Kind.NUMBER if atom.form.is_number else Kind.CONSTANT

    def varies(self, number: int) -> bool:
        """Whether an atom changes from row to row."""
        return self.kind(number) >= Kind.OF_A_ROW

    def _priced(self, number: int) -> int:
        """Return the operations that a name must save, to be worth a reader's remembering it."""
        atom, kind = self.algebra.atoms[number], self.kind(number)
        is_sum = atom.is_bracket and len(atom.inside[0]) > 1
        # Authors name a power or a ratio of the age at once, and a sum or a constant reluctantly.
        natural = not is_sum and (kind is Kind.OF_A_ROW or (atom.form == POWER and kind))
        return (
            _PRICE_OF_A_PART if natural else _PRICES[kind] + 2 * (is_sum and kind is Kind.CONSTANT)
        )

    def stands_for(self, letter: int, meaning: Polynomial) -> None:
        """Say what a new letter means, so that it is known whether it varies."""
        self._meanings[letter] = (meaning,)

    def _body(self, number: int) -> tuple[Polynomial, ...]:
        return tuple(map(self._factored, self.algebra.atoms[number].inside))

    def _constants_summed(
        self, outside: Polynomial, summand: Polynomial
    ) -> tuple[Polynomial, Polynomial]:
        """Move each constant times a count out of the sum over the rows."""
        moved, kept = list(outside), []
        for monomial, number in summand:
            match [pair for pair in monomial if self.varies(pair[0])]:
                case [(count, 1)] if count in self._totals:
                    constant = poly.times(monomial, ((count, 1),), -1)
                    moved += poly.product(((constant, number),), self._totals[count])
                case _:
                    kept.append((monomial, number))
        return self._factored(poly.total(moved)), self._factored(tuple(kept))

    def page(self, state: State) -> Page:
        """Factor the equations, and name each atom that repeats enough or would nest fractions."""
        formulas = [part for pair in map(self._summed, state[::2], state[1::2]) for part in pair]
        uses, in_fraction, order = Counter[int](), set[int](), list[int]()

        def visit(polynomial: Polynomial) -> None:
            _, atoms, divided = self._summary(polynomial)
            in_fraction.update(divided)
            for atom in atoms:
                uses[atom] += 1
                if uses[atom] == 1:
                    for part in self.body(atom):
                        visit(part)
                    order.append(atom)

        for formula in formulas:
            visit(formula)
        sizes, fractions, named, cost = dict[int, int](), set[int](), set[int](), 0

        def size(polynomial: Polynomial) -> int:
            own, atoms, _ = self._summary(polynomial)
            return own + sum(sizes[atom] for atom in atoms)

        for number in order:
            atom, body = self.algebra.atoms[number], self.body(number)
            sizes[number] = sum(map(size, body)) + (bool(body) and atom.form is not SLOTS[0])
            summaries = map(self._summary, body)
            if any(divided or fractions.intersection(atoms) for _, atoms, divided in summaries):
                fractions.add(number)
            nests = number in fractions and number in in_fraction and self.kind(number)
            price = self._price(number) + self.surcharge
            if atom.label is not None or nests or (uses[number] - 1) * sizes[number] > price:
                cost += sizes[number] + price
                sizes[number] = 0
                named.add(number)
                fractions.discard(number)
        cost += sum(size(formula) + 1 for formula in formulas if formula)
        return Page(cost, formulas, order, named)

    def shortened(self, state: State) -> State:
        """Name products first, since the derivatives have sums of their powers in common."""
        state = self._improved(state, self._products, MOST_WORK // 2)
        state = self._improved(state, self._sums, MOST_WORK * 9 // 10)
        # A quotient without a name would join its neighbours, and might put them over its bar.
        page = self.page(state)
        for number in reversed(self._idle_products(page)):
            if poly.divides(self.algebra.atoms[number].inside[0][0]):
                state = self.rewritten(state, partial(self.algebra.opened, bracket=number))
        return state

    def _idle_products(self, page: Page) -> list[int]:
        atoms = self.algebra.atoms
        products = (n for n in page.atoms if atoms[n].is_bracket and len(atoms[n].inside[0]) == 1)
        return [number for number in products if number not in page.named]

    def _improved(
        self, state: State, candidates: Callable[[State], Iterator[Rewrite]], most_work: int
    ) -> State:
        """Make the rewrites that save most, for as long as any saves something."""
        cost = self.page(state).cost
        while self._factored.work < most_work:
            before, tried = cost, []
            for rewrite in candidates(state):
                if self._factored.work < most_work:
                    tried.append((self.page(self.rewritten(state, rewrite)).cost, rewrite))
            tried.sort(key=lambda trial: trial[0])
            # A rewrite that has lost much of its worth to an earlier one waits for the next round.
            for first_cost, rewrite in tried:
                if first_cost >= before or 2 * (before - first_cost) < before - tried[0][0]:
                    break
                trial = self.rewritten(state, rewrite)
                if 2 * (cost - (now := self.page(trial).cost)) > before - first_cost:
                    state, cost = trial, now
            if cost == before:
                break
            state = self._without_idle_products(state)
            cost = self.page(state).cost
        return state

    def _without_idle_products(self, state: State) -> State:
        """Multiply out the products that have lost their names, since they hide common factors."""
        page = self.page(state)
        for number in reversed(self._idle_products(page)):
            trial = self.rewritten(state, partial(self.algebra.opened, bracket=number))
            if (after := self.page(trial)).cost <= page.cost:
                state, page = trial, after
        return state

    def rewritten(self, state: Sequence[Polynomial], rewrite: Rewrite) -> State:
        """Apply a rewrite to the equations, and to everything inside their atoms."""

        @cache
        def of_atom(number: int) -> Polynomial:
            atom = self.algebra.atoms[number]
            inside = tuple(map(of_polynomial, atom.inside))
            if inside == atom.inside:
                return poly.alone(number)
            if atom.is_bracket and len(atom.inside[0]) > 1:
                return self.algebra.bracket(inside[0], keep_sign=True)
            if atom.is_bracket and (len(inside[0]) > 1 or len(inside[0][0][0]) == 1):
                return self.algebra.bracket(inside[0])
            return poly.alone(self.algebra.number(atom._replace(inside=inside)))

        def of_polynomial(polynomial: Polynomial) -> Polynomial:
            atoms = self._summary(polynomial)[1]
            if any(of_atom(atom) != poly.alone(atom) for atom in atoms):
                polynomial = poly.total(_replaced(polynomial, of_atom))
            return rewrite(polynomial)

        return tuple(map(of_polynomial, state))

    def _within(self, state: Sequence[Polynomial]) -> list[Polynomial]:
        """Return the equations, and all the polynomials inside their atoms."""
        found, seen = list(state), set()
        for polynomial in found:
            for atom in poly.atoms_of(polynomial):
                if atom not in seen:
                    seen.add(atom)
                    found += self.algebra.atoms[atom].inside
        return found

    def denominators(self, state: Sequence[Polynomial]) -> set[int]:
        """Return the atoms that cannot be zero: the positive, and those divided by already."""
        terms = (term for polynomial in self._within(state) for term in polynomial)
        pairs = {pair for monomial, _ in terms for pair in monomial}
        return {atom for atom, power in pairs if power < 0 or self.algebra.atoms[atom].is_positive}

    def with_arguments_named(self, state: State) -> State:
        """Make one atom of the x in e^x, erfc x or 1 + x, if it is a product.

        Done before differentiating, this gives derivatives such as 2x/p in place of 2p/ψ².
        """
        done: set[int] = set()
        while waiting := [number for number in self._present(state) if number not in done]:
            form, inside, _ = self.algebra.atoms[waiting[0]]
            done.add(waiting[0])
            if form is SLOTS[0]:
                one_plus = len(inside[0]) == 2 and not inside[0][0][0]
                inside = (inside[0][1:],) * one_plus
            elif form == LOG or form.is_Pow:
                continue
            for monomial, _ in (part[0] for part in inside if part):
                letters = tuple(pair for pair in monomial if self.kind(pair[0]))
                if len(letters) > 1 and self.kind(waiting[0]) is Kind.OF_A_ROW:
                    naming = self._naming((letters, 1), self.denominators(state))
                    self._first_names.append(naming)
                    state = self.rewritten(state, naming)
        return state

    def read(self, formula: sp.Expr) -> Polynomial:
        """Read a formula, with the same arguments named as in the equations."""
        state: State = (self.algebra.read(formula),)
        return reduce(self.rewritten, self._first_names, state)[0]

    def _naming(self, term: Term, denominators: set[int]) -> Rewrite:
        name = self.algebra.number(Atom(SLOTS[0], ((term,),)))
        return self.naming_by(name, term, denominators)

    def naming_by(
        self, name: int, term: Term, denominators: set[int], eager: bool = False
    ) -> Rewrite:
        """Return the rewrite that puts `name` for a product. A row's letter enters no constant."""
        rewrite = partial(_with_product_named, term, name, denominators, eager=eager)
        if not self.varies(name):
            return rewrite

        def in_rows(polynomial: Polynomial) -> Polynomial:
            rows = tuple(t for t in polynomial if any(self.varies(atom) for atom, _ in t[0]))
            if len(rows) == len(polynomial):
                return rewrite(polynomial)
            return poly.total([*rewrite(rows), *(t for t in polynomial if t not in rows)])

        return in_rows

    def _products(self, state: State, most: Kind = Kind.OF_A_ROW) -> Iterator[Rewrite]:
        """Offer to name the commonest products of a row's values, with any √π that they carry."""
        products, denominators = Counter[Monomial](), self.denominators(state)
        for monomial, _ in (term for polynomial in self._within(state) for term in polynomial):
            signs = [(atom, 1 if power > 0 else -1) for atom, power in monomial]
            numbers = tuple(pair for pair in signs if self.kind(pair[0]) is Kind.NUMBER)
            signs = [
                pair for pair in signs if min(Kind.OF_A_ROW, most) <= self.kind(pair[0]) <= most
            ]
            if most is Kind.CONSTANT and (
                len(signs) < len(monomial)
                or not any(self.algebra.atoms[a].inside for a, _ in signs)
            ):
                continue
            for part in (*combinations(signs, 2), *combinations(signs, 3)):
                above = [atom for atom, power in part if power > 0]
                if most in map(self.kind, above) and not self._over_an_age(part):
                    for each in {part, *(poly.times(part, (pair,)) for pair in numbers)}:
                        products[each] += len(each)
        for part, count in products.most_common(_CANDIDATES):
            if count > len(part):
                yield self._naming((part, 1), denominators)

    def _over_an_age(self, product: Monomial) -> bool:
        """Whether a product divides by an age anything but a time, which means nothing."""
        atoms = [(self.algebra.atoms[number], power) for number, power in product]
        ages = any(power < 0 and atom.is_positive and not atom.inside for atom, power in atoms)
        times = any(power > 0 and (atom.label or not atom.inside) for atom, power in atoms)
        return ages and not times

    def _present(self, state: State) -> list[int]:
        return sorted({atom for each in self._within(state) for atom in poly.atoms_of(each)})

    def _sums(self, state: State) -> Iterator[Rewrite]:
        """Offer to name each sum that repeats, or a product with a count, or to open a bracket."""
        atoms, polynomials = self.algebra.atoms, self._within(state)
        present, denominators = self._present(state), self.denominators(state)
        yield from self._products(state, Kind.WEIGHTED)
        yield from self._products(state, Kind.CONSTANT)
        savings: dict[Polynomial, int] = {}
        for atom in self.page(state).atoms:
            if atoms[atom].is_bracket and len(inner := atoms[atom].inside[0]) > 1:
                copies = tuple(t for each in polynomials for t in poly.divided(each, inner)[0])
                if len(copies) > 1:
                    # A factor that stands beside every copy may join the name.
                    beside = tuple(pair for pair in poly.common(copies)[0] if self.varies(pair[0]))
                    for each in (inner, poly.product(inner, ((beside, 1),))):
                        savings[each] = (len(copies) - 1) * (
                            poly.operations(inner) + (each != inner)
                        )
        for inner in sorted(savings, key=savings.__getitem__, reverse=True)[:_CANDIDATES]:
            [atom] = poly.atoms_of(self.algebra.bracket(inner))
            yield partial(with_sum_named, atoms[atom].inside[0], atom)
        for atom in [atom for atom in present if atoms[atom].is_bracket][:_CANDIDATES]:
            if len(atoms[atom].inside[0]) > 1 and atom not in denominators:
                yield partial(self.algebra.opened, bracket=atom)


def _summary(polynomial: Polynomial) -> tuple[int, list[int], list[int]]:
    """Return the operations, every use of an atom, and the uses that are in a fraction."""
    uses = [atom for monomial, _ in polynomial for atom, _ in monomial]
    divided = [atom for term in polynomial if poly.divides(term) for atom, _ in term[0]]
    return poly.operations(polynomial), uses, divided


def _replaced(polynomial: Polynomial, value: Callable[[int], Polynomial]) -> Iterator[Term]:
    for monomial, number in polynomial:
        powers = (poly.raised(value(atom)[0], power) for atom, power in monomial)
        yield from poly.product((((), number),), *powers)


def with_sum_named(inner: Polynomial, name: int, polynomial: Polynomial) -> Polynomial:
    """Write the atom `name` for each copy of a sum."""
    if len(polynomial) < len(inner):
        return polynomial
    quotient, remainder = poly.divided(polynomial, inner)
    return poly.total([*poly.product(quotient, poly.alone(name)), *remainder])


def _with_product_named(
    term: Term, name: int, denominators: set[int], polynomial: Polynomial, eager: bool = False
) -> Polynomial:
    """Write powers of the atom `name` for a product, in each term that is shorter so.

    With `eager`, it is enough that the term is no longer.
    """
    part = term[0]
    atoms = {atom for atom, _ in part}
    may_divide = all(atom in denominators or power < 0 for atom, power in part)

    if len(part) == 1 and abs(part[0][1]) == 1:
        # Another letter for one atom takes its place at any power.
        value = poly.raised(poly.over(poly.alone(name), ((), term[1]))[0], part[0][1])
        return poly.total(_replaced(polynomial, lambda a: value if a in atoms else poly.alone(a)))

    def length(monomial: Monomial, power: int) -> tuple[int, int]:
        rest = poly.times(monomial, part, -power)
        if power and any(own < 0 and atom in atoms - denominators for atom, own in rest):
            return len(monomial) + 9, 0
        return len(rest) + bool(power), sum(abs(own) for _, own in rest) + abs(power) - bool(power)

    terms: list[Term] = []
    for monomial, number in polynomial:
        power = 0
        if sum(atom in atoms for atom, _ in monomial) >= min(2, len(part)):
            powers = [1, 2, 3, 4, *(-1, -2) * may_divide]
            power = min([*powers, 0] if eager else [0, *powers], key=partial(length, monomial))
        if power:
            terms += poly.product(
                ((monomial, number),), poly.raised(term, -power), poly.alone(name, power)
            )
        else:
            terms.append((monomial, number))
    return poly.total(terms)

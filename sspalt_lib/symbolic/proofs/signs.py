"""What is certain about the sign of a form, and the logarithms that can therefore be split."""

from collections.abc import Iterator
from fractions import Fraction
from operator import add, mul
from typing import NamedTuple

import sympy as sp

from sspalt_lib.symbolic.proofs import arithmetic
from sspalt_lib.symbolic.proofs.algebra import (
    ONE,
    Algebra,
    Form,
    Kind,
    Number,
    Term,
    as_number,
    constant,
    negated,
    shared_by,
)
from sspalt_lib.symbolic.proofs.work import Declined, attempt

UNKNOWN, NONNEGATIVE, POSITIVE = range(3)
LARGEST_TO_FACTOR = 10**9
MOST_NESTED_QUESTIONS = 12
MOST_TERMS_RESTATED = 12
_MARGIN = sp.Dummy("margin", positive=True)


class Fact(NamedTuple):
    """A form that is real, and POSITIVE or NONNEGATIVE."""

    form: Form
    strength: int


class Signs:
    """Answers from the symbols' assumptions and some `facts`. False means only "not shown"."""

    def __init__(self, algebra: Algebra, facts: tuple[Fact, ...] = ()) -> None:
        self.algebra, self.facts = algebra, facts
        self._forms: dict[object, int] = {}
        self._atoms: dict[int, int] = {}
        self._depth = 0

    def knowing(self, *facts: Fact) -> "Signs":
        """Add some facts. A positive whole number is at least 1."""
        sharper = (
            Fact(self.algebra.subtract(fact.form, ONE), NONNEGATIVE)
            if fact.strength == POSITIVE and self.algebra.whole(fact.form)
            else fact
            for fact in facts
        )
        return Signs(self.algebra, (*self.facts, *sharper)) if facts else self

    def positive(self, form: Form) -> bool:
        return self.strength(form) == POSITIVE

    def negative(self, form: Form) -> bool:
        return self.positive(negated(form))

    def sign(self, form: Form) -> int:
        """Return 1 or −1, or 0 if the form is not shown to be either positive or negative."""
        return 1 if self.positive(form) else -self.negative(form)

    def strength(self, form: Form) -> int:
        """Say how much is known of a form's being positive."""
        key = frozenset(form.items())
        if key not in self._forms and self._depth < MOST_NESTED_QUESTIONS:
            # A question that leads back to itself gets no answer the second time.
            self._forms[key] = UNKNOWN
            self._depth += 1
            try:
                self._forms[key] = self._judged(form)
            finally:
                self._depth -= 1
        return self._forms.get(key, UNKNOWN)

    def _judged(self, form: Form) -> int:
        best = self._from_facts(form, ())
        if best != POSITIVE and not self.algebra.symbols_in(form):
            with attempt():
                return POSITIVE if arithmetic.sign_of(self._value(form)) > 0 else best
        if best != POSITIVE:
            best = self._from_facts(form, self._bearing_on(form))
        if best != POSITIVE and 1 < len(form) <= MOST_TERMS_RESTATED:
            for lower, at_most in self._restated(form):
                if (best := max(best, min(self.strength(lower), at_most))) == POSITIVE:
                    break
        return best

    def _value(self, form: Form) -> arithmetic.Value:
        """Enclose a form that is a real number."""

        def of_atom(number: int) -> arithmetic.Value:
            atom = self.algebra.atoms[number]
            if atom.kind is Kind.PLAIN and atom.expression in arithmetic.CONSTANTS:
                return +arithmetic.CONSTANTS[atom.expression]
            if atom.kind not in (Kind.BRACKET, Kind.EXP, Kind.LOG):
                raise Declined
            outer = {Kind.EXP: arithmetic.exp, Kind.LOG: arithmetic.log}.get(atom.kind)
            return outer(self._value(atom.inner)) if outer else self._value(atom.inner)

        self.algebra.budget.spend(5 * len(form))
        terms = [
            [Fraction(value), *(arithmetic.power(of_atom(n), Fraction(p)) for n, p in term)]
            for term, value in form.items()
        ]
        products = [arithmetic.combined(mul, factors) for factors in terms]
        total = arithmetic.combined(add, [Fraction(0), *products])
        if isinstance(total, arithmetic.IV.mpc):
            raise Declined
        return total

    def _bearing_on(self, form: Form) -> tuple[Fact, ...]:
        """Return the facts, with what is known of the counts and special functions involved."""
        algebra, facts = self.algebra, list(self.facts)
        forms = [form, *(fact.form for fact in facts)]
        for number in sorted({number for each in forms for number, _ in algebra.atoms_in(each)}):
            alone: Form = {((number, 1),): 1}
            if algebra.whole(alone) and self._by_kind(number) == POSITIVE:
                facts.append(Fact(algebra.subtract(alone, ONE), NONNEGATIVE))
            elif (lemma := algebra.lemmas.get(number)) and all(
                [*map(self.real, lemma.real), *map(self.positive, lemma.positive)]
            ):
                facts += [Fact(result, POSITIVE) for result in lemma.results]
        return tuple(facts)

    def _from_facts(self, form: Form, facts: tuple[Fact, ...]) -> int:
        """Look at the terms; failing that, take away a multiple of a fact and look again."""
        self.algebra.budget.spend(len(form))
        each = [self._of_term(term) * (1 if value > 0 else -1) for term, value in form.items()]
        best = max(each, default=NONNEGATIVE) if all(x > 0 for x in each) else UNKNOWN
        # Only a fact that bears on the first doubtful term need be tried first.
        doubtful = [term for term, strength in zip(form, each, strict=True) if strength <= 0]
        suspects = next(([term] for term in doubtful if term), list(form))
        for place, fact in enumerate(facts):
            pivots = [(pivot, size) for pivot, size in fact.form.items() if pivot]
            if not any(set(pivot) <= set(term) for pivot, _ in pivots for term in suspects):
                continue
            for pivot, size in pivots:
                if best != POSITIVE:
                    others = facts[:place] + facts[place + 1 :]
                    best = max(best, self._with_help(form, fact, pivot, size, others))
        return best

    def _with_help(
        self, form: Form, fact: Fact, pivot: Term, size: Number, others: tuple[Fact, ...]
    ) -> int:
        """Write the form as a multiple of the fact plus a remainder, and judge those two."""
        multiple: Form = {
            tuple(factor for factor in term if factor not in pivot): Fraction(value) / size
            for term, value in form.items()
            if set(pivot) <= set(term)
        }
        if multiple and (weight := self._from_facts(multiple, others)):
            rest = self.algebra.subtract(form, self.algebra.multiply(multiple, fact.form))
            if remainder := self._from_facts(rest, others):
                return max(remainder, min(weight, fact.strength))
        return UNKNOWN

    def _restated(self, form: Form) -> Iterator[tuple[Form, int]]:
        """Yield forms that vouch for this one, each with the most that it can vouch for."""
        algebra = self.algebra
        if len(form) == 2 and min(form.values()) < 0 < max(form.values()):
            low, high = sorted(form, key=form.__getitem__)
            below, above = {low: -form[low]}, {high: form[high]}
            if self.positive(above) and self.positive(below):
                yield algebra.subtract(self.log(above), self.log(below)), POSITIVE
        real = self.real(form)
        if real and (weight := self._weight_of_logarithm(form)):
            with attempt():
                yield algebra.subtract(algebra.exp(algebra.divide(form, weight)), ONE), POSITIVE
        common = tuple(factor for factor in shared_by(form) if self._of_term((factor,)))
        if common:
            known = self._of_term(common)
            inverse = tuple((number, -power) for number, power in common)
            yield algebra.multiply(form, {inverse: 1 if known > 0 else -1}), abs(known)
        elif real:
            yield from ((bound, POSITIVE) for bound in self._without_exponentials(form))

    def _weight_of_logarithm(self, form: Form) -> Form | None:
        """Return a positive factor by which the last logarithm in a form is multiplied."""
        logs = [x for x in self.algebra.atoms_in(form) if self.algebra.atoms[x[0]].kind is Kind.LOG]
        if not logs or max(logs)[1] != 1:
            return None
        term = next(term for term in form if max(logs) in term)
        weight: Form = {tuple(factor for factor in term if factor != max(logs)): 1}
        return weight if self.positive(weight) else None

    def _without_exponentials(self, form: Form) -> Iterator[Form]:
        """Bound a real form below, up to a positive factor, by exp(u) ≥ 1 + u and by u's sign."""
        algebra, terms = self.algebra, []
        for term, value in form.items():
            rising = tuple(factor for factor in term if algebra.atoms[factor[0]].kind is Kind.EXP)
            inner = (algebra.multiply(constant(p), algebra.atoms[n].inner) for n, p in rising)
            terms.append(({tuple(x for x in term if x not in rising): value}, algebra.add(inner)))
        unit = next((exponent for rest, exponent in terms if not self.strength(rest)), None)
        if unit is None or all(exponent == unit for _, exponent in terms):
            return
        for by_tangent in (False, True):
            bounds = []
            for rest, exponent in terms:
                rise = algebra.subtract(exponent, unit)
                if rise and self.strength(rest) and (by_tangent or self.positive(rise)):
                    excess = rise if by_tangent else algebra.plain(_MARGIN)
                    bounds += [rest, algebra.multiply(rest, excess)]
                elif not rise or self.strength(algebra.multiply(rest, rise)):
                    bounds.append(rest)
                else:
                    break
            else:
                yield algebra.add(bounds)

    def _of_term(self, term: Term) -> int:
        """Return the strength of a term, or minus that of its negative."""
        sign, strength = 1, POSITIVE
        for number, power in term:
            known = self._of_atom(number)
            if known < 0 and power % 1 == 0:
                sign, known = -sign if power % 2 else sign, -known
            elif known <= 0:
                known = NONNEGATIVE if power % 2 == 0 and self._real_atom(number) else UNKNOWN
            strength = min(strength, known)
        return sign * strength

    def _of_atom(self, number: int) -> int:
        if number not in self._atoms:
            self._atoms[number] = UNKNOWN
            self._atoms[number] = known = self._by_kind(number)
            if abs(known) != POSITIVE:
                facts = self._bearing_on({((number, 1),): 1})
                above, below = (self._from_facts({((number, 1),): x}, facts) for x in (1, -1))
                self._atoms[number] = above if above >= below else -below
        return self._atoms[number]

    def _by_kind(self, number: int) -> int:
        algebra, atom = self.algebra, self.algebra.atoms[number]
        node = atom.expression
        match atom.kind:
            case Kind.PLAIN if node.is_nonnegative:
                return POSITIVE if node.is_positive else NONNEGATIVE
            case Kind.PLAIN if node.is_nonpositive:
                return -POSITIVE if node.is_negative else -NONNEGATIVE
            case Kind.BRACKET:
                return self.strength(atom.inner) or -self.strength(negated(atom.inner))
            case Kind.EXP if self.real(atom.inner):
                return POSITIVE
            case Kind.LOG if self.positive(atom.inner):
                excess = algebra.subtract(atom.inner, ONE)
                return self.strength(excess) or -self.strength(negated(excess))
            case Kind.FACTORIAL if self.positive(algebra.add([atom.inner, ONE])):
                return POSITIVE
            case Kind.TOTAL if node.func is sp.Sum and node.limits[-1][2].is_nonnegative:
                empty = not node.limits[-1][2].is_positive
                # Facts about one index say nothing of the other terms in the total.
                return min(Signs(algebra).strength(atom.inner), POSITIVE - empty)
        return UNKNOWN

    def real(self, form: Form) -> bool:
        return all(
            self._real_atom(number) if power % 1 == 0 else self._of_atom(number) > 0
            for number, power in self.algebra.atoms_in(form)
        )

    def _real_atom(self, number: int) -> bool:
        atom = self.algebra.atoms[number]
        if atom.kind is Kind.PLAIN:
            node = atom.expression
            return bool(node.is_real or node in self.algebra.counts or self._of_atom(number))
        if atom.kind is Kind.TOTAL:
            return Signs(self.algebra).real(atom.inner)
        return self.positive(atom.inner) if atom.kind is Kind.LOG else self.real(atom.inner)

    def log(self, form: Form) -> Form:
        """Return the principal logarithm. Only a positive factor may be split off."""
        algebra = self.algebra
        number, term = algebra.factored(form)
        pieces, rest = (
            [self._log_of_number(max(number, -number))],
            [constant(1 if number > 0 else -1)],
        )
        for index, power in term:
            atom, multiple = algebra.atoms[index], constant(power)
            base: Form = atom.inner if atom.kind is Kind.BRACKET else {((index, 1),): 1}
            if atom.kind is Kind.EXP:
                logarithm = atom.inner if self.real(atom.inner) else None
            elif self.positive(base):
                logarithm = self._log_of_positive(base)
            elif power % 1 == 0 and self.negative(base):
                logarithm = self._log_of_positive(negated(base))
                rest.append(constant(-1 if power % 2 else 1))
            else:
                logarithm = None
            if logarithm is None:
                rest.append({((index, power),): 1})
            else:
                pieces.append(algebra.multiply(multiple, logarithm))
        unsplit = algebra.multiply(*rest)
        return algebra.add([*pieces, {} if unsplit == ONE else algebra.wrapped(Kind.LOG, unsplit)])

    def any_log(self, form: Form) -> Form:
        """Return some logarithm, perhaps not the principal one: enough for taking exp again."""
        number, term = self.algebra.factored(form)
        pieces = [self.log(constant(number))]
        for index, power in term:
            atom = self.algebra.atoms[index]
            base: Form = atom.inner if atom.kind is Kind.BRACKET else {((index, 1),): 1}
            logarithm = atom.inner if atom.kind is Kind.EXP else self.log(base)
            pieces.append(self.algebra.multiply(constant(power), logarithm))
        return self.algebra.add(pieces)

    def _log_of_positive(self, form: Form) -> Form:
        if (number := as_number(form)) is not None:
            return self._log_of_number(number)
        return self.algebra.wrapped(Kind.LOG, form)

    def _log_of_number(self, number: Number) -> Form:
        if max(number.numerator, number.denominator) > LARGEST_TO_FACTOR:
            return self.algebra.wrapped(Kind.LOG, constant(number))
        return self.algebra.add(
            self.algebra.multiply(
                constant(int(count)), self.algebra.wrapped(Kind.LOG, constant(int(prime)))
            )
            for prime, count in sp.factorrat(sp.Rational(number)).items()
        )

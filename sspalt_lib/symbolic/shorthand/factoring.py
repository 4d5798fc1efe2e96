"""The shortest way found to write one polynomial with brackets."""

from collections import Counter
from collections.abc import Iterator
from functools import cache

from sspalt_lib.symbolic.shorthand import polynomials as poly
from sspalt_lib.symbolic.shorthand.algebra import Algebra
from sspalt_lib.symbolic.shorthand.polynomials import Polynomial

# How many common factors are tried in a sum of up to so many terms. Beyond, just the commonest.
_BREADTH = {4: 4, 7: 2}
_MOST_TERMS_TO_OPEN = 6
# Atoms factored. A limit on work, unlike one on time, gives every machine the same equations.
MOST_WORK = 54_000


class Factoring:
    """Takes out common factors, but never so as to put a fraction inside a fraction."""

    def __init__(self, algebra: Algebra) -> None:
        self.algebra, self._bracket = algebra, cache(algebra.bracket)
        # The atoms in all the sums factored so far.
        self.work = 0
        self._found: dict[Polynomial, tuple[int, Polynomial]] = {}

    def __call__(self, polynomial: Polynomial) -> Polynomial:
        return self._best(polynomial)[1]

    def _best(self, polynomial: Polynomial) -> tuple[int, Polynomial]:
        if (best := self._found.get(polynomial)) is None:
            best = self._found[polynomial] = poly.operations(polynomial), polynomial
            if len(polynomial) > 1:
                self.work += sum(len(monomial) for monomial, _ in polynomial)
                best = min([*self._forms(polynomial), best], key=lambda form: form[0])
                self._found[polynomial] = best
        return best

    def _forms(self, polynomial: Polynomial) -> Iterator[tuple[int, Polynomial]]:
        if len(polynomial) <= _MOST_TERMS_TO_OPEN and self.work <= MOST_WORK:
            for atom in sorted({a for monomial, _ in polynomial for a, p in monomial if p > 0}):
                if self.algebra.atoms[atom].is_bracket:
                    opened = self.algebra.opened(polynomial, atom)
                    if len(opened) < len(polynomial):
                        yield self._best(opened)
        for inner in _inner_sums(polynomial):
            quotient, remainder = poly.divided(polynomial, inner)
            if any(map(poly.divides, inner)) and any(map(poly.divides, quotient)):
                continue
            inner_cost, inner_form = self._best(inner)
            outer_cost, outer = self._best(quotient)
            if len(outer) > 1:
                outer = self._bracket(quotient)
            else:
                outer_cost -= poly.operations(outer)
            if len(inner_form) > 1:
                inner_form = self._bracket(inner)
            else:
                inner_cost -= poly.operations(inner_form)
            rest_cost, rest = self._best(remainder)
            form = poly.total([*poly.product(outer, inner_form), *rest])
            cost = inner_cost + outer_cost + rest_cost - poly.operations(rest)
            yield cost + poly.operations(form), form
            # Past the limit the first form will do, so the work left grows only with the length.
            if self.work > MOST_WORK:
                return


def _inner_sums(polynomial: Polynomial) -> list[Polynomial]:
    """Return the sums that are left when the commonest factors are taken out."""
    counts = Counter((atom, power > 0) for monomial, _ in polynomial for atom, power in monomial)
    breadth = next((n for most, n in _BREADTH.items() if len(polynomial) <= most), 1)
    found: dict[Polynomial, None] = {}
    for (atom, above), count in counts.most_common():
        if count < 2 or breadth == 0:
            break
        group = tuple(
            term for term in polynomial if any(a == atom and (p > 0) == above for a, p in term[0])
        )
        shared = poly.common(group)
        options = [shared]
        if any(map(poly.divides, poly.over(group, shared))):
            numerator = tuple(pair for pair in shared[0] if pair[1] > 0), 1
            options = [numerator, poly.common(group, clearing=True)]
        new = [inner for each in options if (inner := poly.over(group, each)) not in found]
        new = [inner for inner in new if inner != group]
        breadth -= bool(new) and count < len(polynomial)
        found |= dict.fromkeys(new)
        if count == len(polynomial) and len(options) == 1:
            break
    return list(found)

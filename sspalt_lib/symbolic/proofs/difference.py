"""What is left of a − b once the parts that agree have been struck out."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import sympy as sp

from sspalt_lib.symbolic.proofs.algebra import Algebra, Form, Kind, Term
from sspalt_lib.symbolic.proofs.conditions import Condition, counts_in
from sspalt_lib.symbolic.proofs.functions import Kink, Rounded, with_floats
from sspalt_lib.symbolic.proofs.indices import Index, NeedsCases
from sspalt_lib.symbolic.proofs.normal_form import Reader
from sspalt_lib.symbolic.proofs.preparation import Preparation
from sspalt_lib.symbolic.proofs.prover import with_conditions
from sspalt_lib.symbolic.proofs.signs import Signs
from sspalt_lib.symbolic.proofs.trees import over, rebuilt
from sspalt_lib.symbolic.proofs.work import Budget, Unsettled

MOST_TERMS, MOST_ATOMS, HIGHEST_POWER = 40, 10, 4


def shortest_difference(
    a: sp.Expr, b: sp.Expr, conditions: Sequence[Condition], budget: Budget, cancel: bool
) -> sp.Expr:
    """Return the shortest of: a − b, its unmatched terms, and its normal form.

    With `cancel`, small fractions are also brought to their lowest terms.
    """
    prepared, written = Preparation(conditions, budget, side=1), a - b
    a, b = prepared(a), prepared(b)
    candidates = [written if (a - b).has(Kink) else a - b]
    with suppress(Unsettled, NeedsCases):
        stated = list(map(prepared.condition, conditions))
        bare = Reader(Signs(Algebra(budget, counts_in([a, b]))), forwards=True)
        reader = with_conditions(bare, stated, sp.Tuple(a, b))
        terms = [*_terms(a), *(-term for term in _terms(b))]
        forms = [reader.read(term) for term in terms]
        candidates.append(sp.Add(*_unmatched(terms, forms, reader)))
        residue = reader.algebra.expression(reader.algebra.add(forms))
        candidates += _as_written(residue, a - b)
        if cancel:
            candidates += _as_written(_in_lowest_terms(a - b, reader), a - b)
    return min((_in_usual_terms(with_floats(each)) for each in candidates), key=_length)


def _in_usual_terms(node: sp.Basic) -> sp.Expr:
    """Write exp(a log b) as a power, and keep the factorial for whole numbers."""
    node = rebuilt(node, list(map(_in_usual_terms, node.args)))
    if isinstance(node, sp.factorial) and not node.args[0].is_integer:
        return sp.gamma(node.args[0] + 1)
    if isinstance(node, sp.exp):
        logs = [x for x in sp.Mul.make_args(node.exp) if isinstance(x, sp.log)]
        if len(logs) == 1:
            return logs[0].args[0] ** (node.exp / logs[0])
    return node


def _in_lowest_terms(gap: sp.Expr, reader: Reader) -> sp.Expr:
    def summands(node: sp.Basic) -> sp.Expr:
        node = rebuilt(node, list(map(summands, node.args)))
        if node.func is not sp.Sum:
            return node
        # A condition on a symbol says nothing of an index of the same name.
        bare = Reader(Signs(reader.algebra))
        return over(sp.Sum, _factored(bare.read(node.function), bare), *node.limits)

    algebra, coefficients = reader.algebra, dict[Term, Form]()
    for term, value in reader.read(summands(gap)).items():
        sums = tuple(factor for factor in term if algebra.atoms[factor[0]].kind is Kind.TOTAL)
        rest = tuple(factor for factor in term if factor not in sums)
        coefficients.setdefault(sums, {})[rest] = value
    return sp.Add(
        *(
            _factored(form, reader) * algebra.expression({sums: 1})
            for sums, form in coefficients.items()
        )
    )


def _factored(form: Form, reader: Reader) -> sp.Expr:
    """SymPy's work has no bound of its own, so it is given only what is small."""
    algebra = reader.algebra
    factors = set(algebra.atoms_in(form))
    brackets = [algebra.atoms[n].inner for n, _ in factors if algebra.atoms[n].kind is Kind.BRACKET]
    inside = [factor for inner in brackets for factor in algebra.atoms_in(inner)]
    small = (
        len(form) <= MOST_TERMS
        and sum(map(len, brackets)) <= MOST_ATOMS
        and len({n for n, _ in [*factors, *inside]}) <= MOST_ATOMS
        and all(
            power % 1 == 0 and -HIGHEST_POWER <= power <= HIGHEST_POWER
            for _, power in [*factors, *inside]
        )
        and all(algebra.atoms[n].kind is not Kind.BRACKET for n, _ in inside)
    )
    expression = algebra.expression(form)
    if not small or expression.has(sp.Sum, sp.Integral, Rounded, sp.Piecewise):
        return expression
    # Each function stands as a letter, or SymPy would multiply out its argument.
    letters = {each: sp.Dummy() for each in sp.ordered(expression.atoms(sp.Function))}
    factored = sp.factor(expression.xreplace(letters))
    return factored.xreplace({letter: each for each, letter in letters.items()})


def _terms(expression: sp.Expr) -> Iterator[sp.Expr]:
    """Split an expression at its plus signs, those under a Σ included."""
    for term in sp.Add.make_args(expression):
        number, rest = term.as_coeff_Mul()
        if isinstance(rest, sp.Sum):
            for size, inner in (each.as_coeff_Mul() for each in _terms(rest.function)):
                yield number * size * over(sp.Sum, inner, *rest.limits)
        else:
            yield term


def _unmatched(terms: Sequence[sp.Expr], forms: Sequence[Form], reader: Reader) -> list[sp.Expr]:
    """Drop each group of terms that are linked by what they contain, and that add up to zero."""
    groups: list[tuple[set[object], list[int]]] = []
    kept = list(range(len(terms)))
    for place, form in enumerate(forms):
        opposite = reader.algebra.subtract({}, form)
        twin = next((other for other in kept if other < place and forms[other] == opposite), None)
        if twin is not None:
            kept = [other for other in kept if other not in (place, twin)]
    for place in kept:
        linked = [group for group in groups if not group[0].isdisjoint(forms[place])]
        groups = [group for group in groups if group not in linked]
        contents = set(forms[place]).union(*(group[0] for group in linked))
        groups.append((contents, [place, *(other for group in linked for other in group[1])]))
    return [
        terms[place]
        for _, places in groups
        if reader.algebra.add(forms[other] for other in places)
        for place in places
    ]


def _with_ranges(expression: sp.Expr, ranges: Sequence[sp.Tuple]) -> sp.Expr:
    """Write the difference of two running totals as one sum, if it is over one of these ranges."""
    terms = list(sp.Add.make_args(expression))
    for _, first, last in ranges:
        for term in list(terms):
            for upper in sp.Mul.make_args(term):
                if not isinstance(upper, sp.Sum) or upper.limits[-1][1:] != (1, last):
                    continue
                index, outer = upper.limits[-1][0], term / upper
                lower = -outer * over(sp.Sum, upper.function, (index, 1, first - 1))
                if len(upper.limits) == 1 and term in terms and lower in terms:
                    terms = [other for other in terms if other not in (term, lower)]
                    terms.append(outer * over(sp.Sum, upper.function, (index, first, last)))
    return sp.Add(*terms)


def _as_written(residue: sp.Expr, original: sp.Expr) -> list[sp.Expr]:
    """Give the sums the user's ranges and index again, or return nothing if that is not safe."""
    series = sp.ordered(original.atoms(sp.Sum, sp.Product))
    ranges = [limits for each in series for limits in each.limits]
    ours, theirs = residue.atoms(Index), {r[0] for r in ranges} - original.free_symbols
    if len(ours) > min(len(theirs), 1):
        return []
    if not all(index.is_integer for index in ours):
        return []
    return [_renamed(_with_ranges(residue, ranges), dict(zip(ours, sp.ordered(theirs))))]


def _renamed(node: sp.Basic, names: dict[Index, sp.Symbol]) -> sp.Expr:
    return names.get(node) or rebuilt(node, [_renamed(x, names) for x in node.args])


def _length(expression: sp.Expr) -> int:
    """Count the parts. A letter that the user did not write counts as many."""
    parts = sp.preorder_traversal(expression)
    return sum(MOST_ATOMS if isinstance(part, sp.Dummy) else 1 for part in parts)

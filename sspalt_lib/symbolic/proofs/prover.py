"""Show that the difference of two expressions is zero: directly, by induction, or case by case."""

from collections.abc import Iterator, Mapping, Sequence

import sympy as sp

from sspalt_lib.symbolic.proofs import equalities, functions, series
from sspalt_lib.symbolic.proofs.algebra import (
    ONE,
    Algebra,
    Form,
    Kind,
    Term,
    constant,
    negated,
)
from sspalt_lib.symbolic.proofs.conditions import Condition, counts_in, divisors, forward_ranges
from sspalt_lib.symbolic.proofs.indices import Index, NeedsCases
from sspalt_lib.symbolic.proofs.normal_form import Reader
from sspalt_lib.symbolic.proofs.preparation import Preparation
from sspalt_lib.symbolic.proofs.signs import POSITIVE, Fact, Signs
from sspalt_lib.symbolic.proofs.trees import BY_CASES, is_free, scoped, substituted
from sspalt_lib.symbolic.proofs.work import Budget, Undefined, attempt

MOST_NESTED_CASES = 6
MOST_INDUCTIONS = 2
# The first value of each kind of count. For any integer the steps lead both ways from it.
_STARTS = [({"positive": True}, 1), ({"nonnegative": True}, 0), ({}, 0)]


def proves(a: sp.Expr, b: sp.Expr, conditions: Sequence[Condition], budget: Budget) -> bool:
    """Return True only if a = b wherever both are defined and the conditions hold."""
    right, left = (Preparation(conditions, budget, side, exact=True) for side in (1, -1))
    stated = list(map(right.condition, [*conditions, *divisors(a), *divisors(b)]))
    from_right = right(a), right(b)
    stated += [condition for condition, free in forward_ranges(from_right, stated).items() if free]

    def holds(first: sp.Expr, second: sp.Expr) -> bool:
        algebra = Algebra(budget, counts_in([first, second]))
        return _in_cases(first, second, stated, Reader(Signs(algebra), forwards=True))

    if holds(*from_right):
        return True
    if not sp.Tuple(a, b).has(sp.Derivative) or not sp.Tuple(*from_right).has(sp.Piecewise):
        return False
    # Heaviside's step is the mean of its two sides.
    from_left = left(a), left(b)
    return holds(*from_left) or holds(*map(sp.Add, from_right, from_left))


def with_conditions(reader: Reader, conditions: Sequence[Condition], sides: sp.Tuple) -> Reader:
    """Return a reader that knows the conditions, and what they say of an element such as x[k]."""
    for condition in sorted(conditions, key=lambda c: not isinstance(c.relation, sp.Eq)):
        reader = reader.assuming(condition)
    elements = (
        node
        for node, around in (scoped(sides) if reader.ranged else ())
        if isinstance(node, sp.Indexed) and is_free(node, around)
    )
    for index in sp.ordered({index for element in elements for index in element.indices}):
        reader = reader.at_place(reader.read(index))
    return reader


def _in_cases(
    a: sp.Expr, b: sp.Expr, conditions: Sequence[Condition], case: Reader, depth: int = 0
) -> bool:
    algebra, reader = case.algebra, case
    try:
        reader = with_conditions(case, conditions, sp.Tuple(a, b))
        apart = (c for c in conditions if isinstance(c.relation, sp.Ne | sp.Gt | sp.Lt))
        if depth and any(not c.ranges and not reader.read(c.gap) for c in apart):
            return True
        form = algebra.subtract(reader.read(a), reader.read(b))
        if vanishes(algebra, form):
            return True
        return any(other != form and vanishes(algebra, other) for other in _restated(reader, form))
    except NeedsCases as needed:
        gap = needed.gap
    if depth == MOST_NESTED_CASES:
        return False
    sides = (side for side in (gap, negated(gap)) if not reader.signs.strength(negated(side)))
    cases = [*(_beyond(case, side) for side in sides), equalities.where_zero(case, gap)]
    return all(_in_cases(a, b, conditions, each, depth + 1) for each in cases)


def _beyond(case: Reader, gap: Form) -> Reader:
    """Describe the case gap > 0. For a whole number that is at most 1, it is an equality."""
    excess = case.algebra.subtract(gap, ONE)
    if case.algebra.whole(gap) and case.signs.strength(negated(excess)):
        return equalities.where_zero(case, excess)
    return case.knowing(Fact(gap, POSITIVE))


def _restated(reader: Reader, form: Form) -> Iterator[Form]:
    """Yield other forms, any of which shows by being zero that this one is."""
    algebra = reader.algebra
    if reader.zeros:
        yield equalities.reduced(algebra, algebra.cleared(form), reader.zeros)
    yield functions.reflected(reader, form)
    for each in filter(None, (form, _log_ratio(reader.signs, form))):
        if any(_is_total(algebra, number) for number, _ in algebra.atoms_in(each)):
            with attempt():
                yield series.recounted(reader, each)


def vanishes(algebra: Algebra, form: Form, inductions: int = MOST_INDUCTIONS) -> bool:
    """Say whether a form can be shown to be zero."""
    if _term_by_term(algebra, form):
        return True
    exponent = _log_ratio(Signs(algebra), form)
    if exponent is not None and _term_by_term(algebra, exponent):
        return True
    return inductions > 0 and any(
        _by_induction(algebra, each, inductions - 1) for each in (exponent, form) if each
    )


def _term_by_term(algebra: Algebra, form: Form) -> bool:
    """Gather the totals that share a limit under one Σ, and show that each summand is zero."""
    below = _in_denominators(algebra, form)
    indices = {sp.Sum: Index("i", integer=True), sp.Integral: Index("s", real=True)}
    groups: dict[tuple[type, sp.Expr], list[Form]] = {}
    loose: Form = {}
    for term, value in form.items():
        totals = [n for n, power in term if _is_total(algebra, n) and power >= 1 and n not in below]
        if not totals:
            loose[term] = value
            continue
        total = algebra.atoms[totals[0]]
        own, _, limit = total.expression.limits[-1]
        outer = algebra.multiply({term: value}, {((totals[0], -1),): 1})
        index = algebra.plain(indices[total.expression.func])
        summand = algebra.multiply(outer, _at(algebra, total.inner, {own: index}))
        groups.setdefault((total.expression.func, limit), []).append(summand)
    if not groups:
        cleared = algebra.cleared(form)
        if cleared != form:
            return _term_by_term(algebra, cleared)
        return not form or _logarithms_cancel(algebra, form)
    for (kind, limit), summands in groups.items():
        if _summand_vanishes(algebra, summands, indices[kind]):
            continue
        # A count is the total of ones, so its multiples may belong under the Σ too.
        [((count, _),)] = algebra.plain(limit)
        counted = {term: value for term, value in loose.items() if (count, 1) in term}
        each = algebra.multiply(counted, {((count, -1),): 1})
        if not counted or not _summand_vanishes(algebra, [*summands, each], indices[kind]):
            return False
        loose = algebra.subtract(loose, counted)
    return _term_by_term(algebra, loose)


def _summand_vanishes(algebra: Algebra, parts: Sequence[Form], index: Index) -> bool:
    """Under its Σ the index is as good as fixed, so a summand can be taken case by case."""
    summand = algebra.add(parts)
    if _term_by_term(algebra, summand):
        return True
    expression = algebra.expression(summand)
    if not expression.has(sp.Piecewise, *BY_CASES):
        return False
    fixed = substituted(expression, {index: sp.Dummy(**index.assumptions0)})
    return _in_cases(fixed, sp.S.Zero, [], Reader(Signs(algebra)))


def _logarithms_cancel(algebra: Algebra, form: Form) -> bool:
    """Say whether a form is a multiple of real logarithms, of numbers whose product is 1."""
    signs, groups = Signs(algebra), dict[Term, Form]()
    for term, value in form.items():
        logs = [(n, p) for n, p in term if algebra.atoms[n].kind is Kind.LOG and p == 1]
        if not logs or not signs.real({(logs[-1],): 1}):
            return False
        groups.setdefault(tuple(x for x in term if x != logs[-1]), {})[(logs[-1],)] = value
    with attempt():
        products = (algebra.exp(logs) for logs in groups.values())
        return not any(algebra.cleared(algebra.subtract(each, ONE)) for each in products)
    return False


def _is_total(algebra: Algebra, number: int) -> bool:
    return algebra.atoms[number].kind is Kind.TOTAL


def _in_denominators(algebra: Algebra, form: Form) -> set[int]:
    numbers = {number for number, _ in algebra.denominators(form)}
    return numbers | {n for each in numbers for n, _ in algebra.atoms_in(algebra.atoms[each].inner)}


def _log_ratio(signs: Signs, form: Form) -> Form | None:
    """If the form is a difference of two products, return a logarithm of their ratio."""
    if len(form) != 2 or max(form.values()) != -min(form.values()):
        return None
    return signs.algebra.subtract(*(signs.any_log({term: 1}) for term in form))


def _by_induction(algebra: Algebra, form: Form, further: int) -> bool:
    sums = algebra.expression(form).atoms(sp.Sum)
    ends = {limits[2] for series in sums for limits in series.limits}
    for count in sp.ordered(end for end in ends if end.is_Symbol and not isinstance(end, Index)):
        start = _first_value(count)
        if start is None:
            continue
        try:
            first = _at(algebra, form, {count: constant(start)})
            following = _at(algebra, form, {count: algebra.add([algebra.plain(count), ONE])})
        except (Undefined, NeedsCases):
            continue
        if vanishes(algebra, algebra.subtract(following, form), further) and vanishes(
            algebra, first, further
        ):
            return True
    return False


def _first_value(count: sp.Symbol) -> int | None:
    for assumptions, start in _STARTS:
        for whole in ({"integer": True}, {}):
            if count.assumptions0 == sp.Dummy(**assumptions, **whole).assumptions0:
                return start
    return None


def _at(algebra: Algebra, form: Form, values: Mapping[sp.Basic, Form]) -> Form:
    return Reader(Signs(algebra)).again(form, values)

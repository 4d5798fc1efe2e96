"""Use an equality: solve it for one of its unknowns, where the solution is the only one."""

from collections.abc import Iterator
from dataclasses import replace
from types import UnionType
from typing import TYPE_CHECKING

import sympy as sp

from sspalt_lib.symbolic.proofs.algebra import Algebra, Form, Kind, negated
from sspalt_lib.symbolic.proofs.indices import Index
from sspalt_lib.symbolic.proofs.signs import NONNEGATIVE, POSITIVE, Fact, Signs
from sspalt_lib.symbolic.proofs.work import attempt

if TYPE_CHECKING:
    from sspalt_lib.symbolic.proofs.normal_form import Reader

Kinds = type | UnionType
MOST_FUNCTIONS_UNDONE = 8


def where_zero(reader: "Reader", gap: Form, kinds: Kinds = sp.Symbol | sp.Indexed) -> "Reader":
    """Return a reader for the case gap = 0. It solves only for an unknown of these kinds."""
    algebra = reader.algebra
    if not gap:
        return reader
    ties = Fact(gap, NONNEGATIVE), Fact(negated(gap), NONNEGATIVE)
    for unknown, value in _solutions(reader.signs, gap, kinds):
        with attempt():
            known, new = [*reader.signs.facts, *ties], {unknown: value}
            if unknown.is_nonnegative:
                own = POSITIVE if unknown.is_positive else NONNEGATIVE
                known.append(Fact(algebra.plain(unknown), own))
            facts = (Fact(reader.again(fact.form, new), fact.strength) for fact in known)
            return replace(
                reader,
                signs=Signs(algebra).knowing(*(fact for fact in facts if fact.form)),
                solved={x: reader.again(form, new) for x, form in reader.solved.items()} | new,
                zeros=tuple(reader.again(form, new) for form in reader.zeros),
            )
    return replace(reader.knowing(*ties), zeros=(*reader.zeros, gap))


def _solutions(signs: Signs, gap: Form, kinds: Kinds) -> Iterator[tuple[sp.Expr, Form]]:
    """Yield the plainest solutions first, and counts last, since they may be limits elsewhere."""
    algebra = signs.algebra
    unknowns = [
        x for x in algebra.symbols_in(gap) if isinstance(x, kinds) and not isinstance(x, Index)
    ]

    def rank(unknown: sp.Expr) -> tuple[bool, bool]:
        return algebra.linear(gap, unknown) is None, algebra.whole(algebra.plain(unknown))

    for unknown in sorted(sp.ordered(unknowns), key=rank):
        if (value := solution(signs, gap, unknown)) is not None:
            yield unknown, value


def solution(signs: Signs, gap: Form, unknown: sp.Expr) -> Form | None:
    """Return what an unknown must be if gap = 0, by undoing one function after another."""
    algebra = signs.algebra
    [own] = algebra.plain(unknown)
    with attempt():
        for _ in range(MOST_FUNCTIONS_UNDONE):
            parts = algebra.gathered(gap, unknown)
            rest = parts.pop((), {})
            if len(parts) != 1:
                if (simpler := _without_common_factor(signs, gap)) in (None, gap):
                    return None
                gap = simpler
                continue
            [(term, size)] = parts.items()
            if not signs.sign(size):
                return None
            value, atom = algebra.divide(negated(rest), size), algebra.lone_atom({term: 1})
            if term == own:
                return value
            if atom is not None and atom.kind is Kind.LOG:
                gap = algebra.subtract(atom.inner, algebra.exp(value))
            elif atom is None and (simpler := _without_common_factor(signs, gap)) not in (
                None,
                gap,
            ):
                gap = simpler
            elif signs.positive({term: 1}):
                gap = algebra.subtract(signs.log({term: 1}), signs.log(value))
            else:
                return None
    return None


def _without_common_factor(signs: Signs, gap: Form) -> Form | None:
    """Clear the denominators, or else leave logarithms behind."""
    algebra = signs.algebra
    below = {(n, p) for n, p in algebra.atoms_in(gap) if p < 0 and p % 1 == 0}
    if below := {x for x in below if algebra.atoms[x[0]].kind is not Kind.EXP}:
        number, power = min(below)
        return algebra.multiply(gap, {((number, -power),): 1})
    return None


def reduced(algebra: Algebra, form: Form, zeros: tuple[Form, ...]) -> Form:
    """Take multiples of the zeros off a form, so as to remove one term of each."""
    for zero in zeros:
        for pivot, size in zero.items():
            if pivot:
                multiple: Form = {
                    tuple(factor for factor in term if factor not in pivot): value
                    for term, value in form.items()
                    if set(pivot) <= set(term)
                }
                if multiple:
                    part = algebra.divide(algebra.multiply(multiple, zero), {(): size})
                    form = algebra.subtract(form, part)
                    break
    return form

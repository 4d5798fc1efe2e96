"""Find the terms of a typed formula in which it departs from the other side."""

from collections.abc import Callable, Iterator

import sympy as sp

_MOST_TERMS = 30


def differing_terms(
    side: sp.Expr, excess: sp.Expr, less: Callable[[sp.Expr, sp.Expr], sp.Expr]
) -> tuple[sp.Expr, ...]:
    """Return the terms of `side` that show in its `excess` over the other side.

    Taking a right term from the excess lengthens it, and taking a wrong one does not. This guides
    the eye, and proves nothing. `less` subtracts, and strikes out what cancels.
    """
    terms = list(_terms(side))
    if not 1 < len(terms) <= _MOST_TERMS:
        return ()
    found = tuple(term for term in terms if _no_longer(less(excess, term), excess))
    return found if len(found) < len(terms) else ()


def _terms(expression: sp.Expr) -> Iterator[sp.Expr]:
    """Split at the plus signs, those under a Σ included."""
    for term in sp.Add.make_args(expression):
        sums = [factor for factor in sp.Mul.make_args(term) if isinstance(factor, sp.Sum)]
        if len(sums) == 1:
            outside, (summand, *limits) = term / sums[0], sums[0].args
            for size, inner in (each.as_coeff_Mul() for each in _terms(summand)):
                yield size * outside * sp.Sum(inner, *limits)
        else:
            yield term


def _no_longer(after: sp.Expr, before: sp.Expr) -> bool:
    # With a wrong limit, the excess is one row's term, and what is left is the right sum.
    return _length(after) <= _length(before) or (
        after.has(sp.Sum) and len(list(_terms(after))) == 1
    )


def _length(expression: sp.Expr) -> int:
    """Count terms and letters, but not numbers: a wrong coefficient leaves the length as it is."""
    nodes = sp.preorder_traversal(expression)
    return sum(len(node.args) if node.is_Add else node.is_Symbol for node in nodes)

"""The variables of sums and integrals, and totals over them."""

from functools import cache
from typing import TYPE_CHECKING, TypeAlias

import sympy as sp

from sspalt_lib.symbolic.proofs.algebra import Algebra, Form, Kind, Term, constant
from sspalt_lib.symbolic.proofs.trees import BINDERS, free_in, over

if TYPE_CHECKING:
    from sspalt_lib.symbolic.proofs.normal_form import Reader

# An end of a range: a form, or plus or minus SymPy's infinity.
End: TypeAlias = Form | sp.Expr


class Index(sp.Dummy):
    """The variable of a sum or an integral."""


class NeedsCases(Exception):
    """The value depends on the sign of `gap`, a real form.

    If that holds an index, the range of the index is divided. If not, the whole proof is.
    """

    def __init__(self, gap: Form) -> None:
        self.gap = gap


def indices_in(algebra: Algebra, form: Form) -> set[Index]:
    return {symbol for symbol in algebra.symbols_in(form) if isinstance(symbol, Index)}


def index_for(reader: "Reader", node: sp.Expr) -> Index:
    """Choose an index for a sum, product or integral that nothing around it uses."""
    forms = [
        *reader.bound.values(),
        *reader.solved.values(),
        *(fact.form for fact in reader.signs.facts),
    ]
    taken = free_in(sp.Tuple(node, *reader.running, *reader.solved))
    taken = taken.union(*map(reader.algebra.symbols_in, forms))
    return _unused(_depth(node) - 1, taken, whole=node.func is not sp.Integral)


def kept_total(reader: "Reader", term: Term, index: Index, limit: End) -> Form:
    """Return the sum of a term from 1, or its integral from 0, as an atom.

    It may take in places where the term has no value, or where it diverges. Those cancel, since
    totals are only ever added and compared term by term.
    """
    algebra = reader.algebra
    body = algebra.expression({term: 1})
    end = algebra.expression(limit) if isinstance(limit, dict) else limit
    # Equal sums must come to have the same index, whatever was multiplied into them before.
    usual = _unused(_depth(body), (free_in(body) - {index}) | free_in(end), index.is_integer)
    inner = {term: 1} if usual == index else reader.again({term: 1}, {index: algebra.plain(usual)})
    kind, start = (sp.Sum, 1) if index.is_integer else (sp.Integral, 0)
    totals = (
        (value, over(kind, algebra.expression({each: 1}), (usual, start, end)), each)
        for each, value in inner.items()
    )
    return algebra.add(
        algebra.multiply(constant(value), algebra.plain(total, Kind.TOTAL, {each: 1}))
        for value, total, each in totals
    )


def _unused(depth: int, taken: frozenset[sp.Basic], whole: bool) -> Index:
    """Choose an index by the depth of the sums inside, so that equal sums get the same one."""
    while _index(depth, bool(whole)) in taken:
        depth += 1
    return _index(depth, bool(whole))


@cache
def _index(depth: int, whole: bool) -> Index:
    return Index(f"i_{depth}", integer=True) if whole else Index(f"s_{depth}", real=True)


def _depth(node: sp.Basic) -> int:
    own = len(node.limits) if isinstance(node, BINDERS) else 0
    return own + max(map(_depth, node.args), default=0)

"""Take SymPy expressions apart and put them together, without SymPy's own rewriting.

Its constructors lift a Piecewise out of an inner sum, index and all, and decide conditions from
assumptions that a bound variable need not meet.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import islice

import sympy as sp
from sympy.core.relational import Relational
from sympy.functions.elementary.piecewise import ExprCondPair

from sspalt_lib.symbolic.proofs.work import Undefined, Unsettled

BINDERS = (sp.Sum, sp.Product, sp.Integral)
BY_CASES = (sp.Abs, sp.Max, sp.Min, sp.sign, sp.Heaviside, sp.KroneckerDelta)
MOST_NODES = 50_000


def over(kind: type, body: sp.Expr, *ranges: Sequence[sp.Basic | int]) -> sp.Expr:
    """Return a sum, product or integral, with its innermost range first."""
    if body.func is kind:
        body, ranges = body.function, (*body.limits, *ranges)
    node = sp.Expr.__new__(kind, body, *(sp.Tuple(*limits) for limits in ranges))
    node.is_commutative = True
    return node


def outermost(node: sp.Expr) -> tuple[sp.Expr, sp.Tuple]:
    """Return the body and the limits of the outer loop of a sum, product or integral."""
    *inner, outer = node.limits
    return (over(node.func, node.function, *inner) if inner else node.function), outer


def pieces(*branches: tuple[sp.Expr | int, sp.Basic | bool]) -> sp.Expr:
    pairs = (sp.Tuple.__new__(ExprCondPair, *branch) for branch in branches)
    return sp.Basic.__new__(sp.Piecewise, *pairs)


def compared(relation: type, left: sp.Expr, right: sp.Expr | int = 0) -> Relational:
    return sp.Basic.__new__(relation, left, sp.sympify(right))


def and_or(condition: sp.Basic) -> sp.Basic:
    """Write a negation or an if-then-else with And and Or."""
    return condition.to_nnf(simplify=False) if isinstance(condition, sp.Not | sp.ITE) else condition


def rebuilt(node: sp.Basic, arguments: Sequence[sp.Basic]) -> sp.Expr:
    """Return a node with other arguments."""
    if tuple(arguments) == node.args:
        return node
    if isinstance(node, BINDERS):
        return over(node.func, *arguments)
    if isinstance(node, sp.Piecewise):
        return pieces(*(pair.args for pair in arguments))
    if isinstance(node, Relational | ExprCondPair):
        return sp.Basic.__new__(node.func, *arguments)
    return applied(node.func, arguments)


def applied(function: type, arguments: Sequence[sp.Basic]) -> sp.Expr:
    try:
        return function(*arguments)
    except (TypeError, ValueError, ZeroDivisionError):
        raise Undefined(f"{function.__name__} has no value at some point.") from None


def substituted(node: sp.Basic, values: Mapping[sp.Basic, sp.Expr]) -> sp.Expr:
    """Put values for free symbols, renaming any bound variable that would capture one."""
    if node in values:
        return values[node]
    if not node.has(*values):
        return node
    if not isinstance(node, BINDERS):
        return rebuilt(node, [substituted(x, values) for x in node.args])
    body, (variable, *ends) = outermost(node)
    inside = {symbol: value for symbol, value in values.items() if symbol != variable}
    if any(value.has(variable) for value in inside.values()):
        inside[variable] = sp.Dummy(variable.name, **variable.assumptions0)
    limits = (inside.get(variable, variable), *(substituted(end, values) for end in ends))
    return over(node.func, substituted(body, inside), limits)


def scoped(
    node: sp.Basic, around: tuple[sp.Tuple, ...] = ()
) -> Iterator[tuple[sp.Basic, tuple[sp.Tuple, ...]]]:
    """Yield each part of an expression, with the ranges around it, the outermost first."""
    yield node, around
    if isinstance(node, BINDERS):
        body, limits = outermost(node)
        yield from scoped(body, (*around, limits))
        parts = limits[1:]
    else:
        parts = node.args
    for part in parts:
        yield from scoped(part, around)


@lru_cache(maxsize=20_000)
def free_in(node: sp.Basic) -> frozenset[sp.Basic]:
    """Return the symbols and elements that are not bound."""
    if isinstance(node, sp.Symbol | sp.Idx):
        return frozenset([node])
    if isinstance(node, sp.Indexed):
        return frozenset([node]).union(*map(free_in, node.indices))
    if isinstance(node, BINDERS):
        body, (variable, *outside) = outermost(node)
        bound = [variable] if outside else []
    elif isinstance(node, sp.Subs):
        body, bound, outside = node.args
    else:
        return frozenset().union(*map(free_in, node.args))
    inside = (x for x in free_in(body) if free_in(x).isdisjoint(bound))
    return frozenset(inside).union(*map(free_in, outside))


def is_free(node: sp.Basic, around: Sequence[sp.Tuple]) -> bool:
    return free_in(node).isdisjoint(limits[0] for limits in around)


def in_cases(node: sp.Expr) -> sp.Expr:
    """Write one of BY_CASES, with real arguments, as a Piecewise."""
    first, *others = node.args
    if isinstance(node, sp.KroneckerDelta):
        return pieces((1, compared(sp.Eq, first, others[0])), (0, True))
    if isinstance(node, sp.Max | sp.Min):
        rest = node.func(*others, evaluate=False) if others[1:] else others[0]
        wins = compared(sp.Ge if isinstance(node, sp.Max) else sp.Le, first, rest)
        return pieces((first, wins), (rest, True))
    if isinstance(node, sp.Abs):
        return pieces((first, compared(sp.Ge, first)), (-first, True))
    return (
        by_sign(first, 1, 0, -1) if isinstance(node, sp.sign) else by_sign(first, 1, others[0], 0)
    )


def by_sign(gap: sp.Expr, above: sp.Expr, tied: sp.Expr, below: sp.Expr) -> sp.Expr:
    return pieces((above, compared(sp.Gt, gap)), (tied, compared(sp.Eq, gap)), (below, True))


def check_length(node: sp.Basic) -> None:
    if any(True for _ in islice(sp.preorder_traversal(node), MOST_NODES, MOST_NODES + 1)):
        raise Unsettled("It is too long.")

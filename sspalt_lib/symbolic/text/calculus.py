"""Sums, products, integrals, derivatives and cases: as printed, and as SymPy calls them."""

from itertools import pairwise
from typing import TYPE_CHECKING, Any

import sympy as sp
from lark import Token

from sspalt_lib.symbolic.text.functions import OPERATORS
from sspalt_lib.symbolic.text.grammar import Node, bare, head, items, kind, leaves, script
from sspalt_lib.symbolic.text.grammar import run as factors_of
from sspalt_lib.symbolic.text.letters import key
from sspalt_lib.symbolic.text.naming import full_name

if TYPE_CHECKING:
    from sspalt_lib.symbolic.text.meaning import Meaning

_HIGHEST_ORDER = 9


def is_operator(meaning: "Meaning", atom: Node) -> bool:
    if kind(atom) != "fraction":
        return kind(atom) == "LOOP"
    above, below = (factors_of(part) for part in atom.children[1:])
    sign = head(above[0])
    # d is also a count of failures, but nobody writes d/(d x) for 1/x.
    return sign in ("d", "partial") and head(below[0]) == sign and len(below) > 1


def apply(meaning: "Meaning", operator: Node, run: list[Node]) -> sp.Expr:
    """Apply a Σ, Π, ∫ or ∂/∂x to the factors that it reaches, and remove them from `run`."""
    sign = head(operator)
    if kind(sign) == "fraction":
        return _derivative(meaning, operator, run)
    if any(kind(each.children[0]) not in ("SUB", "SUP", "POWER") for each in operator.children[1:]):
        raise meaning.error(sign, "Only its limits may be attached to this sign.")
    return (_integral if sign == "int" else _series)(meaning, operator, run)


def _series(meaning: "Meaning", operator: Node, run: list[Node]) -> sp.Expr:
    name, ends = _range(meaning, operator)
    body = _cut(run, _reach(name, run))
    if not body or kind(body[0]) != "factor":
        raise meaning.error(operator, "Nothing follows this sign.")
    last = body[-1]
    with meaning.naming.binding(name, ends, whole=True) as index:
        factors = meaning.factors(body)
    if head(operator) == "prod" and len(factors) > 1 and not factors[-1].has(index):
        raise meaning.error(last, "Is this inside the product? Add brackets to say so.")
    return OPERATORS[head(operator)](sp.Mul(*factors), (index, *ends))


def _range(meaning: "Meaning", operator: Node) -> tuple[str, tuple[sp.Expr, sp.Expr]]:
    below, above = script(operator, "SUB"), script(operator, "SUP")
    lower: Node = None if below is None else bare(below, "{(")
    if above and lower and kind(lower) == "relation" and lower.children[1::2] == ["="]:
        index, _, first = lower.children
        return _variable_name(meaning, index), (meaning.value(first), meaning.value(above))
    if above is None and (lower is None or kind(lower) == "NAME"):
        ranges = [r for r in meaning.alphabet.ranges if lower in (None, key(str(r[0])))]
        if len(ranges) == 1:
            return key(str(ranges[0][0])), tuple(ranges[0][1:])
    raise meaning.error(operator, r"Give the index and its range, as in \sum_{i=1}^{n}.")


def _reach(name: str, run: list[Node]) -> int:
    """A sum reaches to the end of its term, or to the next one that does not use its index."""
    for place, each in enumerate(run[1:], start=1):
        if kind(head(each)) == "LOOP":
            below = script(each, "SUB")
            again = below is None or next((x for x in leaves(below) if x.type == "NAME"), 0) == name
            if again or not any(name in list(leaves(rest)) for rest in run[place:]):
                while place and kind(run[place - 1]) != "factor":
                    place -= 1
                return place
    return len(run)


def _integral(meaning: "Meaning", operator: Node, run: list[Node]) -> sp.Expr:
    below, above = script(operator, "SUB"), script(operator, "SUP")
    if below is None or above is None:
        raise meaning.error(operator, r"Give both limits, as in \int_0^t.")
    inner = 0
    for place, (each, following) in enumerate(pairwise(run)):
        inner += head(each) == "int"
        if bare(each) == "d" and kind(head(following)) == "NAME" and (inner := inner - 1) < 0:
            *body, _, variable = _cut(run, place + 2)
            break
    else:
        reason = "Its term has no differential, such as dt. If it has a sum in it, add brackets."
        raise meaning.error(operator, reason)
    if body and kind(body[-1]) == "TIMES":
        body.pop()
    if body and not kind(body[0]) == kind(body[-1]) == "factor":
        raise meaning.error(operator, "Write the integrand before its differential.")
    ends = meaning.value(below), meaning.value(above)
    with meaning.naming.binding(_variable_name(meaning, variable), ends, whole=False) as symbol:
        return sp.Integral(sp.Mul(*meaning.factors(body)), (symbol, *ends))


def _derivative(meaning: "Meaning", operator: Node, run: list[Node]) -> sp.Expr:
    (sign, *body), below = (factors_of(part) for part in head(operator).children[1:])
    if body and head(sign) == "d":
        raise meaning.error(operator, r"For a derivative write \frac{d}{dx}(...); else cancel d.")
    if (
        len(operator.children) > 1
        or len(below) % 2
        or any(bare(x) != head(sign) for x in below[::2])
    ):
        raise meaning.error(operator, r"Write it as \frac{\partial^2}{\partial a \partial b}(...).")
    variables = [_differentiated(meaning, each) for each in below[1::2]]
    if _order(meaning, sign) != sum(order for _, order in variables):
        raise meaning.error(sign, "The orders above and below the line differ.")
    if body:
        _refuse_a_label(meaning, body, variables)
    reach = body or run
    if not reach or kind(reach[0]) != "factor":
        raise meaning.error(operator, "Nothing follows this derivative.")
    if body:
        return sp.Derivative(sp.Mul(*meaning.factors(body)), *variables)
    _refuse_a_label(meaning, run, variables)
    value = meaning.operand(run)
    if run:
        raise meaning.error(run[0], "Is this differentiated too? Add brackets to say so.")
    return sp.Derivative(value, *variables)


def _refuse_a_label(meaning: "Meaning", body: list[Node], variables: list[Any]) -> None:
    """In ∂ ln L/∂θ, L is the name of a formula that we were not given, and no constant."""
    letters = [each for node in body for each in leaves(node) if each.type == "NAME"]
    varied = {
        key(str(getattr(variable, "base", variable))).split("_")[0] for variable, _ in variables
    }
    if letters and varied.isdisjoint(letters):
        raise meaning.error(letters[0], "This does not hold the variable: write the formula out.")


def _differentiated(meaning: "Meaning", factor: Node) -> tuple[sp.Expr, int]:
    letter = factor.copy() if kind(factor) == "factor" else factor
    if kind(factor) == "factor":
        kept = (x for x in factor.children[1:] if kind(x.children[0]) not in ("SUP", "POWER"))
        letter.children = [factor.children[0], *kept]
    return _variable(meaning, letter), _order(meaning, factor)


def _order(meaning: "Meaning", factor: Node) -> int:
    raised = script(factor, "SUP")
    return 1 if raised is None else _count(meaning, raised)


def _count(meaning: "Meaning", node: Node) -> int:
    order = meaning.value(node)
    if order not in range(1, _HIGHEST_ORDER + 1):
        raise meaning.error(node, f"A derivative's order is a number from 1 to {_HIGHEST_ORDER}.")
    return int(order)


def _variable(meaning: "Meaning", node: Node) -> sp.Expr:
    variable = meaning.value(node)
    if not isinstance(variable, sp.Symbol | sp.Indexed):
        raise meaning.error(node, "A letter is needed here.")
    return variable


def _variable_name(meaning: "Meaning", node: Node) -> str:
    factor, *others = factors_of(node)
    subscript = script(factor, "SUB")
    if others or kind(head(factor)) != "NAME" or len(factor.children) > 1 + (subscript is not None):
        raise meaning.error(node, "A letter is needed here.")
    return full_name(head(factor), subscript)


def _cut(run: list[Node], count: int) -> list[Node]:
    taken, run[:] = run[:count], run[count:]
    return taken


def piecewise(meaning: "Meaning", cases: list[tuple[Node, Node]]) -> sp.Expr:
    pairs = [(meaning.value(value), sp.And(*meaning.conditions(when))) for value, when in cases]
    return sp.Piecewise(*pairs)


def called(meaning: "Meaning", name: Token, arguments: list[Node]) -> sp.Expr:
    """Read Sum(x[i], (i, 1, n)) and its like."""
    operator = OPERATORS[name]
    tuples = [items(x) if kind(x := bare(each)) == "group" else [each] for each in arguments]
    if operator is sp.Piecewise and tuples and all(len(each) == 2 for each in tuples):
        return piecewise(meaning, [(value, when) for value, when in tuples])
    if operator is sp.Derivative and len(arguments) > 1:
        variables: list[tuple[sp.Expr, int]] = []
        for node in (node for each in tuples[1:] for node in each):
            if variables and kind(bare(node)) == "NUMBER":
                variables[-1] = (variables[-1][0], _count(meaning, node))
            else:
                variables.append((_variable(meaning, node), 1))
        return sp.Derivative(meaning.value(arguments[0]), *variables)
    ranges = tuples[1:]
    if len(ranges) == 3 and all(len(each) == 1 for each in ranges):
        ranges = [arguments[1:]]
    if operator in (sp.Piecewise, sp.Derivative) or {len(each) for each in ranges} != {3}:
        forms = {sp.Piecewise: "(a, t < tau), (b, True)", sp.Derivative: "f, x"}
        raise meaning.error(name, f"Write it as {name}({forms.get(operator, 'f, (i, 1, n)')}).")
    return _nested(meaning, operator, arguments[0], ranges)


def _nested(meaning: "Meaning", operator: type, body: Node, ranges: list[list[Node]]) -> sp.Expr:
    if not ranges:
        return meaning.value(body)
    *inner, (letter, first, last) = ranges
    name, ends = _variable_name(meaning, letter), (meaning.value(first), meaning.value(last))
    with meaning.naming.binding(name, ends, whole=operator is not sp.Integral) as variable:
        return operator(_nested(meaning, operator, body, inner), (variable, *ends))

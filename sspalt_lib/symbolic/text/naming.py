"""What a letter with its subscript stands for, at one place in a formula."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import sympy as sp
from lark import Token

from sspalt_lib.symbolic.text.grammar import Node, bare, items, kind, leaves, run, start
from sspalt_lib.symbolic.text.letters import Alphabet, key
from sspalt_lib.symbolic.text.source import Source

CONSTANTS = {"e": sp.E, "pi": sp.pi, "oo": sp.oo, "inf": sp.oo}


class Naming:
    """Looks letters up: first among the variables of the sums round them, then in the alphabet."""

    def __init__(self, source: Source, alphabet: Alphabet, value: Callable[[Node], Any]) -> None:
        self._source, self._alphabet, self._value = source, alphabet, value
        self._bound: dict[str, sp.Expr] = {}
        self._ended: set[str] = set()

    def knows(self, name: str) -> bool:
        alphabet = self._alphabet
        return name in self._bound or name in alphabet.symbols or name in CONSTANTS

    def symbol(self, letter: Token, subscript: Node | None, marks: str = "") -> sp.Expr:
        alphabet, base, name = self._alphabet, letter + marks, full_name(letter, subscript, marks)
        if name in self._bound:
            return self._bound[name]
        if name in self._ended and name not in alphabet.free:
            reason = (
                f"{name} stands outside the sum that it runs over: put the summand in brackets."
            )
            raise self._source.error(start(letter), reason)
        if subscript is not None and self._is_indexed(letter, base, name, subscript):
            return self.indexed(letter, base, subscript)
        if name in alphabet.symbols:
            return self._only(letter, alphabet.symbols[name])
        if name in CONSTANTS or (name == "E" and not self._source.is_latex):
            return CONSTANTS.get(name, sp.E)
        if name in alphabet.bases:
            raise self._source.error(start(letter), f"{name} needs an index, as in {name}_i.")
        if name == "partial":
            reason = r"Write a derivative as \frac{\partial}{\partial x}(...), or diff(..., x)."
            raise self._source.error(start(letter), reason)
        return alphabet.make(name)

    def _is_indexed(self, letter: Token, base: str, name: str, subscript: Node) -> bool:
        alphabet = self._alphabet
        running = any(part in self._bound for part in leaves(subscript))
        if name not in alphabet.symbols:
            return running or alphabet.has_index(base)
        if running and base not in alphabet.bases and self._bound.keys() & alphabet.running:
            reason = f"The other side's {name} is one number, not a list: use sympy.IndexedBase."
            raise self._source.error(start(letter), reason)
        return running and base in alphabet.bases

    def indexed(self, letter: Token, base: str, subscript: Node) -> sp.Expr:
        alphabet = self._alphabet
        rank, parts = alphabet.ranks.get(base), _indices(subscript)
        if len(parts) == 1 and (rank or 2) > 1:
            # δ_{ik} has two indices, but x_{2i} has one.
            factors = run(parts[0])
            if all(kind(f) == "factor" for f in factors) and (
                rank or _starts_with_a_letter(parts[0])
            ):
                parts = factors
        if len(parts) != alphabet.ranks.setdefault(base, len(parts)):
            reason = f"{base} has {len(parts)} indices here, and {rank} elsewhere."
            raise self._source.error(start(letter), reason)
        indices = [self._value(part) for part in parts]
        alphabet.indices |= names_in(*indices)
        if base in alphabet.bases:
            return self._only(letter, alphabet.bases[base])[tuple(indices)]
        alphabet.indexed.add(base)
        return alphabet.make(base, sp.IndexedBase)[tuple(indices)]

    def _only(self, letter: Token, found: set[Any]) -> Any:
        if len(found) > 1:
            first, second, *_ = sorted(map(str, found))
            reason = f"Two symbols match it, {first} and {second}: give them different names."
            raise self._source.error(start(letter), reason)
        return next(iter(found))

    @contextmanager
    def binding(self, name: str, ends: tuple[sp.Expr, sp.Expr], whole: bool) -> Iterator[sp.Expr]:
        """Make `name` the variable of a sum, if `whole`, or of an integral."""
        declared = sp.ordered(self._alphabet.symbols.get(name, ()))
        suitable = (symbol for symbol in declared if _can_run(symbol, ends, whole))
        variable = next(suitable, sp.Symbol(name, **{"integer" if whole else "real": True}))
        if whole:
            self._alphabet.indices.add(name)
            self._alphabet.running.add(name)
            self._alphabet.counts |= names_in(*ends) - self._bound.keys()
        outside, self._bound = self._bound, self._bound | {name: variable}
        yield variable
        self._bound = outside
        if whole:
            self._ended.add(name)


def full_name(letter: Token, subscript: Node | None, marks: str = "") -> str:
    if subscript is None:
        return letter + marks
    kept = (each for each in leaves(subscript) if each.type not in ("SUB", "COMMA"))
    return f"{letter}_{''.join(each for each in kept if each not in '{}()[]')}{marks}"


def _starts_with_a_letter(node: Node) -> bool:
    return next(leaves(node)).type == "NAME"


def names_in(*expressions: sp.Expr) -> set[str]:
    return {key(str(symbol)) for each in expressions for symbol in each.free_symbols}


def _indices(subscript: Node) -> list[Node]:
    """An order statistic, x_{(i)} or x_{i:m:n}, is the i-th of the list."""
    node = bare(subscript, "{(")
    if kind(node) == "order":
        return node.children[:1]
    return items(node) if kind(node) in ("list", "group") else [node]


def _can_run(symbol: sp.Expr, ends: tuple[sp.Expr, sp.Expr], whole: bool) -> bool:
    """Return whether all that is assumed of `symbol` holds throughout the range."""
    facts = dict(getattr(symbol, "assumptions0", {}))
    if whole:
        first = ends[0]
        sign = (
            "positive" if first.is_positive else "nonnegative" if first.is_nonnegative else "real"
        )
    else:
        sign = "positive" if all(end.is_extended_nonnegative for end in ends) else "real"
    true = sp.Dummy(**{sign: True, "integer" if whole else "real": True}).assumptions0
    return facts.items() <= true.items()

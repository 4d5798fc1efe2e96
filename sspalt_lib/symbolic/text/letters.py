"""Match the letters of a typed formula to the symbols on the other side, by name."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import sympy as sp
from sympy.core.alphabets import greeks
from sympy.core.function import AppliedUndef

GREEK = {*greeks, *(name.capitalize() for name in greeks), "ell"}
ACCENTS = "hat|bar|tilde"
_SPELLINGS = {"lamda": "lambda", "Lamda": "Lambda", "lam": "lambda", "eps": "epsilon"}
_SPELLINGS |= {f"var{name}": name for name in greeks}


def spelled(letter: str) -> str:
    """Return one name for the ways to write a letter: ε, ϵ, varepsilon and epsilon."""
    if letter == "ℓ":
        return "ell"
    letter = unicodedata.normalize("NFKC", letter)
    if len(letter) == 1 and (name := unicodedata.name(letter, "")).startswith("GREEK"):
        word = name.split()[-1]
        letter = word.capitalize() if letter.isupper() else word.lower()
    return _SPELLINGS.get(letter, letter)


def key(name: str) -> str:
    r"""Return one name for the ways to write a symbol: alpha1, α₁, alpha_1 and \alpha_{1}."""
    name = re.sub(r"[₀-ₜᵢⱼᵣᵤ]+", lambda m: "_" + unicodedata.normalize("NFKC", m[0]), name)
    name = re.sub(r"\\(mathrm|mathit|text|operatorname)\b", "", name)
    name = re.sub(r"\\(ast|star)\b", "*", name)
    name = re.sub(rf"\\(?:wide)?({ACCENTS})\s*\{{?(\\?[^\W\d_]+)\}}?", r"\2_\1", name)
    marks = "".join(re.findall(r"[*']", name))
    base, *subscripts = map(spelled, re.findall(r"[^\W\d_]+|\d+|[-+]", name) or [name])
    if subscripts and re.fullmatch(ACCENTS, subscripts[0]):
        base += subscripts.pop(0)
    return base + ("_" + "".join(subscripts)) * bool(subscripts) + marks


class Alphabet:
    """The symbols that a formula may name, and those made for its other letters.

    A letter that nothing declares is real. Reading a formula shows which of those are counts or
    have an index, so formulas are read twice: first to learn that, and then to keep the result.
    """

    def __init__(self, declared: Iterable[sp.Basic]) -> None:
        self.symbols: dict[str, set[sp.Expr]] = defaultdict(set)
        self.bases: dict[str, set[sp.IndexedBase]] = defaultdict(set)
        self.functions: dict[str, Any] = {}
        self.ranks: dict[str, int] = {}
        self.ranges: set[sp.Tuple] = set()
        self.free: set[str] = set()
        self.has_gamma = False
        for expression in declared:
            self._collect(expression)
            self.free |= {key(str(symbol)) for symbol in expression.free_symbols}
            self.has_gamma |= expression.has(sp.gamma, sp.loggamma, sp.polygamma)
        self.indexed: set[str] = set()
        self.counts: set[str] = set()
        self.indices: set[str] = set()
        self.running: set[str] = set()  # the indices of sums and products
        self.positive: set[str] = set()
        self.values: set[str] = set()  # the letters seen where they cannot name a function
        self.made: dict[str, str] = {}
        self.learning = True

    def _collect(self, node: sp.Basic) -> None:
        if isinstance(node, sp.Symbol | sp.Idx):
            self.symbols[key(node.name)].add(node)
            return
        if isinstance(node, sp.IndexedBase):
            self.bases[key(node.name)].add(node)
            return
        if isinstance(node, sp.Indexed):
            self.ranks[key(node.base.name)] = node.rank
        elif isinstance(node, AppliedUndef):
            self.functions[key(node.name)] = node.func
        elif isinstance(node, sp.Sum | sp.Product):
            self.ranges.update(node.limits)
        for part in node.args:
            self._collect(part)

    @property
    def words(self) -> set[str]:
        """The declared names, without their subscripts."""
        names = (*self.symbols, *self.bases, *self.functions)
        return {re.split("[_*']", name)[0] for name in names}

    def has_index(self, name: str) -> bool:
        return name in self.bases or name in self.indexed

    def make(self, name: str, kind: type = sp.Symbol) -> Any:
        """Return a symbol, or an indexed base, for a letter that nothing declares."""
        whole = kind is sp.Symbol and (name in self.counts or name in self.indices)
        assumptions = {"integer" if whole else "real": True}
        if name in self.positive:
            assumptions["positive"] = True
        elif whole and name in self.counts:
            assumptions["nonnegative"] = True
        if not self.learning:
            self.made[name] = " and ".join(assumptions).replace("integer", "whole")
        return kind(name.replace("*", "^*", 1), **assumptions)

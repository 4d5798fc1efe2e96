"""Formulas typed as LaTeX or as plain text. They are parsed, and never run as code."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import sympy as sp

from sspalt_lib.symbolic.text.grammar import Node, parse
from sspalt_lib.symbolic.text.letters import Alphabet, key
from sspalt_lib.symbolic.text.meaning import Meaning
from sspalt_lib.symbolic.text.source import MOST_CHARACTERS, Source
from sspalt_lib.symbolic.text.tokens import Scanner


class Claim(NamedTuple):
    """Two sides and their conditions in SymPy, and what was assumed of undeclared letters."""

    sides: list[sp.Expr]
    given: list[Any]
    assumed: list[str]


def read_claim(sides: list[sp.Expr | str], given: list[Any]) -> Claim:
    """Read whichever of the two sides and the conditions are text, all in one alphabet."""
    titles = ["The first formula", "The second formula", *["The condition"] * len(given)]
    parts = [
        Source(x, title) if isinstance(x, str) else x for x, title in zip(sides + given, titles)
    ]
    sources = [part for part in parts if isinstance(part, Source)]
    alphabet = Alphabet(_declared(sides + given))
    texts = " ".join(source.text[:MOST_CHARACTERS] for source in sources)
    alphabet.has_gamma |= bool(re.search("Gamma|Γ", texts))
    letters = set(re.findall(r"(?<![A-Za-z\\])[A-Za-z](?![A-Za-z])", texts))
    trees = {
        source: parse(source, Scanner(source, alphabet, letters).tokens()) for source in sources
    }

    def read(source: Source, tree: Node, is_side: bool) -> list[sp.Basic]:
        meaning = Meaning(source, alphabet)
        try:
            return [meaning.value(tree)] if is_side else meaning.conditions(tree)
        except RecursionError:
            raise source.error(0, "It is nested too deeply.") from None

    def everything() -> list[Any]:
        found = []
        for place, part in enumerate(parts):
            found += read(part, trees[part], place < 2) if isinstance(part, Source) else [part]
        return found

    for condition in everything()[2:]:
        if isinstance(condition, sp.Gt | sp.Lt) and condition.lts == 0:
            letter = getattr(condition.gts, "base", condition.gts)
            # A condition on x[1] alone says nothing of x[2].
            general = all(str(i) in alphabet.running for i in getattr(condition.gts, "indices", ()))
            if isinstance(letter, sp.Symbol | sp.IndexedBase) and general:
                alphabet.positive.add(key(letter.name))
    alphabet.learning = False
    found = everything()
    return Claim(found[:2], found[2:], _assumed(alphabet.made))


def _declared(parts: Any) -> Iterator[sp.Basic]:
    for part in parts:
        if isinstance(part, sp.Basic):
            yield part
        elif isinstance(part, tuple | list):
            yield from _declared(part)


def _assumed(made: dict[str, str]) -> list[str]:
    names = defaultdict(list)
    for name, nature in sorted(made.items()):
        names[nature].append(name)
    return [
        f"{', '.join(each)} {'is' if len(each) == 1 else 'are'} {nature}"
        for nature, each in names.items()
    ]

"""One grammar for LaTeX and plain text, parsed by Lark.

A term stays a flat run of factors. How far a Σ or a bare ln reaches, and whether a letter before a
bracket is a function, depend on what the letters mean, so `meaning` decides those.
"""

from collections.abc import Iterator
from functools import cache
from typing import Any

from lark import Lark, Token, Tree, UnexpectedToken
from lark.lexer import Lexer

from sspalt_lib.symbolic.text.source import Source

_GRAMMAR = """
list: _item (COMMA _item)*
_item: relation | both | order
both: relation (AND relation)+
order: sum (COLON sum)+
?relation: sum (RELATION sum)*
sum: SIGN* term (SIGN+ term)*
term: factor (factor | (TIMES | OVER) SIGN? factor)*
factor: _atom script* power?
script: (SUB | SUP) _atom | CALL list CLOSE | BANG | MARK
power: POWER SIGN? factor
_atom: NUMBER | NAME | FUNCTION | LOOP | group | fraction | root | cases
group: OPEN list CLOSE
fraction: FRACTION _atom _atom
root: SQRT _atom | ROOT _atom _atom
cases: BEGIN case (ROW case)* END
case: sum COLUMN _item
%declare NUMBER NAME FUNCTION LOOP OPEN CLOSE CALL FRACTION SQRT ROOT BEGIN END ROW COLUMN
%declare SIGN TIMES OVER SUB SUP POWER BANG MARK COMMA COLON AND RELATION
"""

Node = Any  # a Tree or a Token


class _Scanned(Lexer):
    def __init__(self, _: object) -> None:
        pass

    def lex(self, tokens: list[Token]) -> Iterator[Token]:  # type: ignore[override]
        return iter(tokens)


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, start="list", parser="lalr", lexer=_Scanned)


def parse(source: Source, tokens: list[Token]) -> Tree:
    try:
        return _parser().parse(tokens)
    except UnexpectedToken as error:
        if error.token.type == "$END":
            reason = "It ends where more is needed." if tokens else "It is empty."
            raise source.error(len(source.text), reason) from None
        raise source.error(start(error.token), "This cannot come here.") from None


def kind(node: Node) -> str:
    """Return the name of a token's terminal, or of a tree's rule."""
    return node.type if isinstance(node, Token) else str(node.data)


def leaves(node: Node) -> Iterator[Token]:
    if isinstance(node, Token):
        yield node
    else:
        for child in node.children:
            yield from leaves(child)


def start(node: Node) -> int:
    return next(leaves(node)).start_pos or 0


def items(node: Node) -> list[Node]:
    """Return what stands between the commas of a list, or of the list in a bracket."""
    listed = node if kind(node) == "list" else node.children[1]
    return listed.children[::2]


def bare(node: Node, brackets: str = "{") -> Node:
    """Return the smallest node that says the same, taking off the `brackets` round it."""
    while isinstance(node, Tree):
        if kind(node) == "group" and str(node.children[0]) in brackets and len(items(node)) == 1:
            node = items(node)[0]
        elif kind(node) in ("list", "sum", "term", "factor") and len(node.children) == 1:
            node = node.children[0]
        else:
            break
    return node


def run(node: Node) -> list[Node]:
    """Return the factors of a node that is a single term, and otherwise the node alone."""
    node = bare(node)
    if kind(node) == "term":
        return list(node.children)
    return [node if kind(node) == "factor" else Tree("factor", [node])]


def head(factor: Node) -> Node:
    """Return what a factor's subscripts and powers are attached to."""
    if kind(factor) != "factor":
        return factor
    inner = bare(factor.children[0])
    return inner if isinstance(inner, Token) else factor.children[0]


def script(factor: Node, sign: str) -> Node | None:
    """Return a factor's subscript ("SUB") or its superscript ("SUP"), if it has one."""
    signs = ("SUP", "POWER") if sign == "SUP" else (sign,)
    found = [each for each in factor.children[1:] if kind(each.children[0]) in signs]
    return found[0].children[-1] if found else None

"""Turn a parsed formula into SymPy, refusing what two careful readers could read differently."""

from typing import Any

import sympy as sp
from lark import Token, Tree

from sspalt_lib.core.errors import DataError
from sspalt_lib.symbolic.text import calculus
from sspalt_lib.symbolic.text.functions import (
    FUNCTIONS,
    LETTER_FUNCTIONS,
    MOST_BITS,
    OPERATORS,
    TooLarge,
    bits,
    power,
)
from sspalt_lib.symbolic.text.grammar import Node, bare, head, items, kind, leaves, start
from sspalt_lib.symbolic.text.letters import Alphabet
from sspalt_lib.symbolic.text.naming import Naming, full_name
from sspalt_lib.symbolic.text.source import Source

_RELATIONS = {"<": sp.Lt, ">": sp.Gt, "<=": sp.Le, ">=": sp.Ge, "=": sp.Eq}
_LONGEST_NUMBER = 100


class Meaning:
    """The value of each part of one formula.

    The methods that take a `run` of factors remove from it those that they read.
    """

    def __init__(self, source: Source, alphabet: Alphabet) -> None:
        self.source, self.alphabet = source, alphabet
        self.naming = Naming(source, alphabet, self.value)

    def error(self, node: Node, reason: str) -> DataError:
        return self.source.error(start(node), reason)

    def value(self, node: Node) -> sp.Expr:
        node = bare(node, r"([\{")
        match kind(node):
            case "sum":
                return self._sum(node.children)
            case "term":
                return sp.Mul(*self.factors(list(node.children)))
            case "list" | "group" if len(items(node)) > 1:
                listed = node if kind(node) == "list" else node.children[1]
                raise self.error(listed.children[1], "A comma has no meaning here.")
            case "relation" | "both" | "order":
                reason = "Give one side of an equation at a time, without this sign."
                raise self.error(node.children[1], reason)
        return self.operand([node if kind(node) == "factor" else Tree("factor", [node])])

    def conditions(self, node: Node) -> list[sp.Basic]:
        """Return the relations that `node` states, each link of a chain as one."""
        node = bare(node, "({")
        if kind(node) in ("list", "both"):
            return [each for part in node.children[::2] for each in self.conditions(part)]
        if kind(node) == "NAME" and node in ("True", "otherwise"):
            return [sp.true]
        if kind(node) != "relation":
            raise self.error(node, "A condition is needed here, such as t > tau.")
        sides, signs = [self.value(side) for side in node.children[::2]], node.children[1::2]
        try:
            return [_RELATIONS[sign](a, b) for a, sign, b in zip(sides, signs, sides[1:])]
        except TypeError:
            raise self.error(signs[0], "Only real numbers can be compared.") from None

    def _sum(self, parts: list[Node]) -> sp.Expr:
        terms, signs = [], ""
        for part in parts:
            if kind(part) != "SIGN":
                terms.append((-1) ** signs.count("-") * self.value(part))
                signs = ""
            elif "-" in signs and part == "-" and self.source.is_latex:
                raise self.error(part, "Is this minus sign repeated from the line before?")
            else:
                signs += part
        return sp.Add(*terms)

    def factors(self, run: list[Node]) -> list[sp.Expr]:
        found, sign = [], None
        while run:
            divided, sign = sign == "/", run.pop(0) if kind(run[0]) in ("TIMES", "OVER") else None
            if divided and sign is None:
                reason = (
                    "Is this above the line or below it? Add brackets, as in a/(b c) or (a/b) c."
                )
                raise self.error(run[0], reason)
            negated = kind(run[0]) == "SIGN" and run.pop(0) == "-"
            first, value = run[0], self.operand(run)
            value = self._finite(first, 1 / value) if sign == "/" else value
            found.append(-value if negated else value)
        return found

    def operand(self, run: list[Node]) -> sp.Expr:
        factor = run.pop(0)
        atom, scripts = head(factor), list(factor.children[1:])
        try:
            if calculus.is_operator(self, atom):
                return calculus.apply(self, factor, run)
            if kind(atom) == "FUNCTION":
                value = self._function(atom, scripts, run)
            elif kind(atom) == "NAME":
                value = self._letter(atom, scripts, run)
            else:
                value = self._plain(atom, run if not scripts else [])
            return self._finite(factor, self._raised(value, scripts, run))
        except TooLarge:
            raise self.error(factor, "A number here is too large to work out exactly.") from None

    def _finite(self, node: Node, value: sp.Expr) -> sp.Expr:
        if value.has(sp.zoo, sp.nan):
            raise self.error(node, "This has no value: it divides by zero, or the like.")
        if bits(value) > MOST_BITS:
            raise self.error(node, "A number here is too large to work out exactly.")
        return value

    def _plain(self, atom: Node, following: list[Node]) -> sp.Expr:
        if kind(atom) == "NUMBER":
            return self._number(atom, following)
        opener, *parts = atom.children
        if kind(atom) == "group":
            inside = self.value(parts[0])
            return abs(inside) if opener == "|" else inside
        if kind(atom) == "cases":
            cases = [(case.children[0], case.children[2]) for case in parts[:-1:2]]
            return calculus.piecewise(self, cases)
        *degree, last = map(self.value, parts)
        if kind(atom) == "root":
            return power(last, self._finite(atom, 1 / degree[0]) if degree else sp.S.Half)
        return degree[0] / last if opener == "frac" else FUNCTIONS["binomial"][0](*degree, last)

    def _number(self, digits: Token, following: list[Node]) -> sp.Expr:
        if following and kind(following[0]) == "factor":
            after = [each.type for each in leaves(head(following[0])) if each not in "{}"]
            if after in (["NUMBER"], ["FRACTION", "NUMBER", "NUMBER"]):
                raise self.error(following[0], "Two numbers stand together: put a sign between.")
        exponent = digits.lower().partition("e")[2]
        if len(digits) > _LONGEST_NUMBER or abs(int(exponent or 0)) > _LONGEST_NUMBER:
            raise TooLarge
        return sp.Rational(str(digits))

    def _raised(self, value: sp.Expr, scripts: list[Node], following: list[Node]) -> sp.Expr:
        """Apply the powers and factorials that follow a value."""
        for place, each in enumerate(scripts):
            sign, exponent = each.children[0], each.children[-1]
            if kind(sign) == "BANG" and not (
                place and kind(scripts[place - 1].children[0]) == "BANG"
            ):
                value = FUNCTIONS["factorial"][0](value)
            elif kind(sign) == "SUP" and not _raises(scripts[place + 1 :]):
                value = power(value, self.value(exponent))
            elif kind(sign) == "POWER":
                value = power(value, self._exponent(each, following))
            elif kind(sign) == "SUP":
                raise self.error(scripts[-1], "Two powers stand together: add braces.")
            else:
                raise self.error(sign, "This cannot come here.")
        return value

    def _exponent(self, raised: Node, following: list[Node]) -> sp.Expr:
        sign, *minus, exponent = raised.children
        if sign == "^" and _raises(exponent.children[1:]):
            raise self.error(exponent.children[-1], "Add brackets: (a^b)^c or a^(b^c).")
        last = list(leaves(exponent))[-1]
        if following and kind(following[0]) == "factor" and last.type != "CLOSE":
            touching = last.end_pos == start(following[0]) or start(last) == start(following[0])
            square = last.type == "NUMBER" and kind(head(following[0])) == "group"
            if minus or (touching and not square):
                reason = "Is this part of the exponent? Add brackets, as in e^(2 x), or write a *."
                raise self.error(following[0], reason)
        return -self.value(exponent) if minus == ["-"] else self.value(exponent)

    def _letter(self, letter: Token, scripts: list[Node], run: list[Node]) -> sp.Expr:
        subscripts, marks = _take(scripts, "SUB"), "".join(_take(scripts, "MARK"))
        if len(subscripts) > 1:
            raise self.error(subscripts[1], "A letter has two subscripts: add a space or braces.")
        subscript = subscripts[0] if subscripts else None
        name = full_name(letter, subscript, marks)
        called = scripts and kind(scripts[0].children[0]) == "CALL"
        if called and scripts[0].children[0] == "[" and name not in self.alphabet.functions:
            return self.naming.indexed(letter, name, scripts.pop(0).children[1])
        bracket = _round_bracket(run[0]) if run else None
        arguments = items(scripts[0] if called else bracket) if called or bracket else []
        if function := self._named_function(name, len(arguments)):
            if called:
                del scripts[0]
            else:
                scripts += run.pop(0).children[1:]
            return function(*map(self.value, arguments))
        value = self.naming.symbol(letter, subscript, marks)
        if bracket is None or scripts or self.naming.knows(name) or letter in self.alphabet.bases:
            self.alphabet.values.add(name)
        elif name not in self.alphabet.values and not self.alphabet.learning:
            reason = (
                f"Is {name} a function? If so, write it out. If it is a number, add a * after it."
            )
            raise self.error(letter, reason)
        return value

    def _named_function(self, name: str, arguments: int) -> Any:
        alphabet = self.alphabet
        if arguments and name in alphabet.functions:
            return alphabet.functions[name]
        if arguments == 1 and (self.naming.knows(name) or name in alphabet.values):
            return None
        typed_gamma = (name, arguments) == ("gamma", 1) and not self.source.is_latex
        # Papers use ψ for many things. It is the digamma function only beside a gamma function.
        if name.startswith("psi") and not alphabet.has_gamma:
            return None
        return LETTER_FUNCTIONS.get(("Gamma" if typed_gamma else name, arguments))

    def _function(self, name: Token, scripts: list[Node], run: list[Node]) -> sp.Expr:
        base = _take(scripts, "SUB") if name == "log" else []
        if scripts and kind(scripts[0].children[0]) == "CALL":
            nodes = items(scripts.pop(0))
        elif not run or kind(run[0]) != "factor":
            raise self.error(name, f"{name} needs an argument.")
        else:
            if scripts and kind(bare(scripts[0].children[-1])) != "NUMBER":
                raise self.error(scripts[0], f"Only a number may stand here, as in {name}^2.")
            nodes = self._bracketed(name, scripts, run)
        if name in OPERATORS:
            return calculus.called(self, name, nodes)
        function, counts = FUNCTIONS[name]
        arguments = [self.value(node) for node in nodes] or [self._unbracketed(name, run)]
        if len(arguments) + len(base) not in counts:
            raise self.error(name, f"{name} cannot take {len(arguments) + len(base)} arguments.")
        try:
            return function(*arguments, *map(self.value, base))
        except (ValueError, TypeError) as error:
            raise self.error(name, f"{name} cannot take these arguments: {error}") from None

    def _bracketed(self, name: Token, scripts: list[Node], run: list[Node]) -> list[Node]:
        """Return the arguments, if a bracket follows, and take over its power."""
        written, *after = run[0].children
        bracket = bare(written)
        if kind(bracket) != "group" or bracket.children[0] == "|":
            if kind(written) == "group" and written.children[0] == "{" and not after:
                return [run.pop(0)]
            return []
        # SymPy's own LaTeX for a squared logarithm has braces round the bracket.
        if name.lower() in ("ln", "log") and _raises(after) and bracket is written:
            reason = (
                f"Which is raised, {name} or its argument? Write ({name} x)^2 or {name}((x)^2)."
            )
            raise self.error(after[0], reason)
        scripts += run.pop(0).children[1:]
        return items(bracket)

    def _unbracketed(self, name: Token, run: list[Node]) -> sp.Expr:
        argument = self.operand(run)
        if run and kind(head(run[0])) not in ("TIMES", "FUNCTION", "LOOP"):
            raise self.error(run[0], f"Is this inside the {name}? Put its argument in brackets.")
        return argument


def _take(scripts: list[Node], sign: str) -> list[Node]:
    """Remove the scripts that begin with `sign`, and return what each holds."""
    taken = [each.children[-1] for each in scripts if kind(each.children[0]) == sign]
    scripts[:] = [each for each in scripts if kind(each.children[0]) != sign]
    return taken


def _raises(scripts: list[Node]) -> bool:
    return any(kind(each.children[0]) in ("SUP", "POWER") for each in scripts)


def _round_bracket(factor: Node) -> Node | None:
    group = bare(factor.children[0]) if kind(factor) == "factor" else factor
    return group if kind(group) == "group" and group.children[0] == "(" else None

"""The outcome of comparing two expressions."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from html import escape
from textwrap import fill
from typing import Literal

import sympy as sp

from sspalt_lib.symbolic.writing.printer import in_order, latex


@dataclass(frozen=True, repr=False)
class Verification:
    """What `verify` found. It is true, in an `if` or an `assert`, only when proved.

    Attributes
    ----------
    status
        "proved", "disproved" or "open".
    difference
        The first expression less the second, without the terms that cancel; 0 if proved.
    conditions
        What was taken for granted besides the symbols' assumptions.
    witness
        If disproved, an exact value for each symbol, at which the two sides certainly differ.
    values
        The two sides at the witness.
    reason
        If open, what stood in the way.
    read_as
        For each side that was text, the expression that it was read as; for any other, None.
    undeclared
        What was assumed of the letters in the text that match no symbol.
    differing
        If disproved, the terms of the text (the first, if both sides are) that show in the
        difference. It is empty if none stands out, as when a term is missing.

    See Also
    --------
    verify : Makes one.

    Examples
    --------
    >>> import sympy
    >>> t = sympy.Symbol("t", positive=True)
    >>> ss.verify((1 + t) ** 2, 1 + t**2).difference
    2*t
    """

    status: Literal["proved", "disproved", "open"]
    difference: sp.Expr
    conditions: tuple[str, ...] = ()
    witness: Mapping[sp.Expr, sp.Expr] = field(default_factory=dict)
    values: tuple[sp.Expr, ...] = ()
    reason: str = ""
    read_as: tuple[sp.Expr | None, sp.Expr | None] = (None, None)
    undeclared: tuple[str, ...] = ()
    differing: tuple[sp.Expr, ...] = ()

    def __bool__(self) -> bool:
        return self.status == "proved"

    def __repr__(self) -> str:
        lines = [f"{self.status.capitalize()}. {self._summary()}"]
        lines += [f"{words}: {'; '.join(map(str, shown))}" for words, shown in self._reading()]
        lines.append(self._new_letters())
        if not self:
            lines += [f"Difference: {self.difference}", self._evidence()]
        return "\n".join(fill(line, 88) for line in lines if line)

    def _repr_html_(self) -> str:
        html = f"<p><b>{self.status.capitalize()}.</b> {escape(self._summary())}</p>"
        for words, shown in self._reading():
            html += f"<p>{words} {' and '.join(map(_typeset, shown))}</p>"
        if not self:
            html += f"<p>The difference is {_typeset(self.difference)}</p>"
        if small := f"{self._new_letters()} {'' if self else self._evidence()}".strip():
            html += f'<p style="font-size:.88em">{escape(small)}</p>'
        return f"<div>{html}</div>"

    def _reading(self) -> list[tuple[str, tuple[sp.Expr, ...]]]:
        sides = zip(("first", "second"), self.read_as)
        lines = [(f"The {place} was read as", (side,)) for place, side in sides if side is not None]
        if self.differing:
            many = len(self.differing) > 1
            words = "The terms that differ are" if many else "The term that differs is"
            return [*lines, (words, self.differing)]
        return [*lines]

    def _new_letters(self) -> str:
        if not self.undeclared:
            return ""
        return f"Some letters match no symbol. It was assumed that {'; '.join(self.undeclared)}."

    def _summary(self) -> str:
        provided = f", provided that {' and '.join(self.conditions)}" if self.conditions else ""
        return {
            "proved": f"The two sides are equal wherever both are defined{provided}.",
            "disproved": "The two sides are not equal.",
            "open": "Neither a proof nor a counterexample was found.",
        }[self.status]

    def _evidence(self) -> str:
        if self.status == "open":
            return self.reason
        where = ", ".join(f"{unknown} = {value}" for unknown, value in self.witness.items())
        first, second = distinguished(*self.values)
        text = f"{f'At {where} the' if where else 'The'} first is {first} and the second {second}."
        if any(v.is_negative or not v.is_real for v in self.witness.values()):
            way = 'given="x > 0"' if self.undeclared else "positive=True"
            text += f" If a symbol cannot take such a value, say so, as with {way}."
        names = [str(unknown) for unknown in self.witness]
        if twice := [name for name in names if names.count(name) > 1]:
            text += f" Two symbols are named {twice[0]}: declare both with the same assumptions."
        return text


def _typeset(expression: sp.Expr) -> str:
    """Give each term a formula of its own, so that a long sum wraps."""
    terms = [latex(term) for term in in_order(sp.Add.make_args(expression))]
    signed = [terms[0], *("{}" + (t if t[0] == "-" else f"+{t}") for t in terms[1:])]
    return " ".join(rf'<span class="math">\(\displaystyle {escape(t)}\)</span>' for t in signed)


def distinguished(first: sp.Expr, second: sp.Expr) -> tuple[str, str]:
    """Write two numbers with enough digits to tell them apart, and at least six."""
    for digits in (6, 15, 50):
        one, other = (_written(x, digits) for x in (first, second))
        if one != other:
            break
    return one, other


def _written(x: sp.Expr, digits: int) -> str:
    whole = x.is_Number and x.is_finite and abs(x) < 10**15 and not x % 1
    return str(int(x) if whole else x.n(digits))

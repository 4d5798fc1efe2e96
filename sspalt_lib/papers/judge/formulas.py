"""Formulas typed as a paper prints them. One text is both judged and shown.

The text is Python's arithmetic, in the paper's letters and order, with `^` for a power, `//` for
a slash, `[...]` for square brackets, and `Σ(i, 1, n, term)` and `Π(i, 1, n, factor)`. An author's
slip is marked `«printed|right»`, and what may be the scanner's `⟨printed|right⟩`.
"""

import ast
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import sympy as sp

from sspalt_lib.papers.judge.equations import EquationEvidence, Shown, equation
from sspalt_lib.papers.judge.verdicts import Evidence, Verdict

Form = Literal["printed", "mended", "corrected"]
SLIP, SCAN = "«", "⟨"
_REPAIRED = {"printed": "", "mended": SCAN, "corrected": SCAN + SLIP}

# Stands for ±. An identity that holds whatever it is holds for both signs.
SIGN = sp.Symbol("sign", real=True)
_COMMON: dict[str, Any] = {
    "Σ": lambda index, first, last, term: sp.Sum(term, (index, first, last)),
    "Π": lambda index, first, last, factor: sp.Product(factor, (index, first, last)),
    "integral": lambda variable, start, end, body: sp.Integral(body, (variable, start, end)),
    "matrix": lambda *rows: sp.ImmutableMatrix(rows),
    "pm": lambda centre, reach: centre + SIGN * reach,
    "cases": sp.Piecewise,
    "record": sp.Add,
    "e": sp.E,
    **{
        name: getattr(sp, name)
        for name in ("exp", "ln", "log", "sqrt", "binomial", "factorial", "diff", "oo")
    },
}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.truediv,
    ast.Pow: operator.pow,
    ast.Lt: sp.Lt,
    ast.LtE: sp.Le,
    ast.Gt: sp.Gt,
    ast.GtE: sp.Ge,
}


class Reading(NamedTuple):
    """One form of a text. `marks` has SLIP, SCAN or a space for each byte of `source`."""

    tree: ast.expr
    source: bytes
    marks: str


def read(text: str, form: Form) -> Reading:
    """Parse one form of a text."""
    source, marks = resolved(text, form)
    return Reading(ast.parse(source, mode="eval").body, source, marks)


def resolved(text: str, form: Form) -> tuple[bytes, str]:
    """Keep one side of each mark. Marks may lie within marks."""
    source, marks = b"", ""
    opened: list[tuple[str, bool]] = []
    for character in " ".join(text.replace("^", "**").split()):
        if character in (SLIP, SCAN):
            opened.append((character, False))
        elif character == "|":
            opened[-1] = (opened[-1][0], True)
        elif character in "»⟩":
            opened.pop()
        elif all(right == (kind in _REPAIRED[form]) for kind, right in opened):
            source += character.encode()
            marks += (opened[0][0] if opened else " ") * len(character.encode())
    return source.lstrip(), marks[len(source) - len(source.lstrip()) :]


def applied(node: ast.expr) -> tuple[str, list[ast.expr]]:
    """Return the name in `h[k](t)`, and its subscripts and arguments."""
    match node:
        case ast.Name(name):
            return name, []
        case ast.Subscript(ast.Name(name), index):
            return name, list(index.elts) if isinstance(index, ast.Tuple) else [index]
        case ast.Call(function, arguments):
            name, subscripts = applied(function)
            return name, subscripts + arguments
    raise ValueError(f"A formula cannot hold {ast.unparse(node)!r}.")


class _Definition(NamedTuple):
    text: str
    parameters: list[str]
    body: ast.expr


def _definitions(texts: Sequence[str], form: Form) -> Iterator[tuple[str, _Definition]]:
    for text in texts:
        head, _, body = text.partition(" = ")
        name, parameters = applied(read(head, form).tree)
        yield name, _Definition(text, [applied(p)[0] for p in parameters], read(body, form).tree)


@dataclass(frozen=True)
class Notation:
    """What a paper's letters mean.

    Attributes
    ----------
    names
        The SymPy expression, `IndexedBase` or function that each name stands for.
    latex
        How to write a name, if not as it is spelt. `#1`, `#2`, ... place its arguments.
    letters, shorthand
        Definitions such as "r[k] = Σ(i, 1, j, c[i, k])": the paper's own, and ours. Where another
        equation uses one, it has its corrected meaning.
    terms
        The options of `judge.equation` that all the paper's formulas share.
    """

    names: Mapping[str, Any]
    latex: Mapping[str, str] = field(default_factory=dict)
    letters: Sequence[str] = ()
    shorthand: Sequence[str] = ()
    terms: Mapping[str, Any] = field(default_factory=dict)

    def extended(
        self,
        names: Mapping[str, Any] | None = None,
        latex: Mapping[str, str] | None = None,
        letters: Sequence[str] = (),
        **terms: Any,
    ) -> "Notation":
        """Return this notation with more names, letters or terms."""
        return Notation(
            {**self.names, **(names or {})},
            {**self.latex, **(latex or {})},
            [*self.letters, *letters],
            self.shorthand,
            {**self.terms, **terms},
        )

    def meaning(self, text: str, form: Form = "corrected", defining: Sequence[str] = ()) -> Any:
        """Return one form of a text in SymPy, with every letter written out."""
        defined = dict(_definitions([*self.letters, *self.shorthand], "corrected"))
        defined |= _definitions(defining, form)
        known = _COMMON | dict(self.names)

        def value(node: ast.expr, scope: Mapping[str, Any]) -> Any:
            match node:
                case ast.Constant(int(number)):
                    return sp.Integer(number)
                case ast.List([inner]):
                    return value(inner, scope)
                case ast.Tuple(items):
                    return tuple(value(item, scope) for item in items)
                case ast.UnaryOp(ast.USub(), inner):
                    return -value(inner, scope)
                case ast.BinOp(left, sign, right):
                    return _OPERATORS[type(sign)](value(left, scope), value(right, scope))
                case ast.Compare(first, signs, others):
                    pairs = pairwise(value(side, scope) for side in (first, *others))
                    return sp.And(*(_OPERATORS[type(s)](*pair) for s, pair in zip(signs, pairs)))
            name, nodes = applied(node)
            arguments = [value(each, scope) for each in nodes]
            if name in scope:
                return scope[name]
            if name in defined:
                _, parameters, body = defined[name]
                return value(body, dict(zip(parameters, arguments, strict=True)))
            if name not in known:
                raise ValueError(f"The notation gives no meaning to {name!r}.")
            if isinstance(known[name], sp.IndexedBase):
                return known[name][tuple(arguments)]
            return known[name](*arguments) if arguments else known[name]

        return value(read(text, form).tree, {})

    def equation(
        self,
        left: str,
        text: str,
        derived: Any,
        *,
        defining: Sequence[str] = (),
        through: Callable[[Any], sp.Expr] = sp.sympify,
        **options: Any,
    ) -> EquationEvidence:
        """Judge a text as `judge.equation` does, taking its three forms from its marks.

        `defining` has the definitions that are printed with it, and judged with it. `through`
        turns a form into what should equal `derived`, as by putting an estimate into its score.
        """
        whole = " ".join([text, *defining])

        def form(name: Form, mark: str = "") -> Any:
            return _scalar(through(self.meaning(text, name, defining))) if mark in whole else None

        found = equation(
            left,
            form("printed"),
            _scalar(derived),
            mended=form("mended", SCAN),
            corrected=form("corrected", SLIP),
            **{**self.terms, **options},
        )
        faults = {Verdict.DIFFERS: SLIP, Verdict.UNREADABLE: SCAN}
        gravest = next((mark for mark in faults.values() if mark in whole), None)
        if faults.get(found.verdict) != gravest:
            raise ValueError(f"The marks in {left} do not bear out its verdict, {found.verdict}.")
        return replace(found, shown=self._shown(left, text, defining))

    def illustrate(self, claim: Evidence, left: str, text: str) -> "IllustratedEvidence":
        """Attach its formula to a claim that was tested on numbers."""
        return IllustratedEvidence(**vars(claim), shown=self._shown(left, text, ()))

    def _shown(self, left: str, text: str, defining: Sequence[str]) -> Shown:
        """Gather the definitions that a text needs, at first or second hand."""
        others = dict(_definitions([*self.letters, *self.shorthand], "corrected"))
        for name, _ in _definitions(defining, "corrected"):
            others.pop(name, None)
        texts = [text, *defining]
        for each in texts:
            trees = [read(each.split(" = ")[-1], form).tree for form in ("printed", "corrected")]
            names = [x.id for tree in trees for x in ast.walk(tree) if isinstance(x, ast.Name)]
            texts += [others.pop(name).text for name in names if name in others]
        letters, shorthand = (
            [each for each in group if each in texts[1 + len(defining) :]]
            for group in (self.letters, self.shorthand)
        )
        return Shown(left, text, defining, letters, shorthand, self.latex)


@dataclass(frozen=True, eq=False)
class IllustratedEvidence(Evidence):
    """A claim, with the formula that makes it."""

    shown: Shown


def _scalar(form: Any) -> sp.Expr:
    """Two matrices are equal if they give the same sum, whatever the weights of their entries."""
    if not isinstance(form, sp.MatrixBase):
        return sp.sympify(form)
    return sp.Add(*(sp.Symbol(f"weight_{n}", positive=True) * x for n, x in enumerate(form.flat())))

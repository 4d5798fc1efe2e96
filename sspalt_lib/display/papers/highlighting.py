"""A paper's formula in LaTeX: in its printed order, its marks boxed, and in pieces that wrap."""

import ast
import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from html import escape
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from sspalt_lib.display.look import COLOURS
from sspalt_lib.papers.judge.formulas import SCAN, SLIP, Form, applied, read

_PHONE = 21  # letters: a piece of this width fits on a phone, within a fold and an indent
_SCRIPT = 0.7  # the width of a letter in a power or subscript
# A translucent tint suits a light page and a dark one, and the border needs no colour to be seen.
_BOXES = {
    mark: f"2px,border:{line} {COLOURS[role]};background:{COLOURS[role]}30"
    for mark, line, role in ((SLIP, "2px solid", "differs"), (SCAN, "1px dashed", "undetermined"))
}
GAP = r"\phantom{x}"
_COMMON = {
    "gap": GAP,
    "oo": r"\infty",
    "sqrt": r"\sqrt{#1}",
    "binomial": r"\binom{#1}{#2}",
    "pm": r"#1 \pm #2",
    "exp": r"\exp",
}
_RELATIONS = {ast.Lt: "<", ast.LtE: r"\le", ast.Gt: ">", ast.GtE: r"\ge"}
_SERIES = {"Σ": r"\sum", "Π": r"\prod"}
_BRACKET_SIZES = (("", ""), (r"\bigl", r"\bigr"), (r"\biggl", r"\biggr"))


class Piece(NamedTuple):
    """Some LaTeX, its rough width and height, and the `parts` between which a line may break."""

    latex: str
    width: float
    height: int = 0
    parts: Sequence["Piece"] = ()


def typeset(text: str, form: Form, latex: Mapping[str, str], *, boxes: bool = True) -> Piece:
    """Set one form of a text. `latex` says how to write its names, as in a `Notation`."""
    if form == "printed":
        # An empty box shows where a term, a factor or a power is missing.
        text = re.sub(r"(\S\s*[«⟨])\|(?=\s*[-+])", r"\1+gap|", text)
        text = re.sub(r"([«⟨])\|(?=\*)", r"\1*gap|", text)
        text = re.sub(r"([«⟨])\|(?=\^)", r"\1^gap|", text)
        text = re.sub(r"([«⟨])\|(?=[^«⟨»⟩]*[-+*]\s*[»⟩])", r"\1gap*|", text)
    tree, source, marks = read(text, form)
    setter = _Typesetter(source, marks if boxes else " " * len(marks), _COMMON | dict(latex))
    return setter.piece(tree)


def html_of(piece: Piece) -> str:
    """Nest inline blocks, so that a browser breaks a line at the outermost place that will do."""
    if piece.width <= _PHONE or not piece.parts:
        latex = rf"\(\displaystyle {escape(piece.latex)}\)"
        return f'<span class="math" style="margin:.2em 0">{latex}</span>'
    runs: list[list[Piece]] = []
    for part in piece.parts:
        if runs and joined([*runs[-1], part]).width <= _PHONE:
            runs[-1].append(part)
        else:
            runs.append([part])
    inner = "".join(html_of(joined(run)) for run in runs)
    return f'<span style="display:inline-block;max-width:100%">{inner}</span>'


def joined(pieces: Sequence[Piece]) -> Piece:
    if len(pieces) == 1:
        return pieces[0]
    latex, width = " ".join(p.latex for p in pieces), sum(p.width for p in pieces)
    return Piece(latex, width, max(p.height for p in pieces), pieces)


def boxed(piece: Piece, mark: str) -> Piece:
    if mark not in _BOXES:
        return piece
    parts = [boxed(part, mark) for part in piece.parts]
    return Piece(rf"\bbox[{_BOXES[mark]}]{{{piece.latex}}}", piece.width + 0.7, piece.height, parts)


def _glued(before: str, piece: Piece, after: str = "", width: float = 1) -> Piece:
    """Attach something of this `width` at either end, where no line may break."""
    parts = list(piece.parts)
    if parts and before:
        parts[0] = _glued(before, parts[0], "", width)
    if parts and after:
        parts[-1] = _glued("", parts[-1], after, width)
    wider = piece.width + width * (bool(before) + bool(after))
    return Piece(f"{before} {piece.latex} {after}".strip(), wider, piece.height, parts)


def _bracketed(piece: Piece, pair: str = "()") -> Piece:
    """A bracket that may lose its partner to another line needs a fixed size."""
    opening, closing = _BRACKET_SIZES[piece.height]
    fixed = _glued(opening + pair[0], piece, closing + pair[1], 0.5 + 0.2 * piece.height)
    latex = rf"\left{pair[0]} {piece.latex} \right{pair[1]}" if opening else fixed.latex
    return fixed._replace(latex=latex, height=max(piece.height, 1))


def _spelt(name: str) -> str:
    """Write β_hat as an estimate, R_τ with its subscript, and Greek letters by their commands."""
    stem, _, below = name.partition("_")
    whole = rf"\hat{{{stem}}}" if below == "hat" else f"{stem}_{{{below}}}" if below else stem

    def command(letter: re.Match[str]) -> str:
        word = unicodedata.name(letter[0]).split()[-1].lower().replace("lamda", "lambda")
        return rf"\{word.title() if letter[0].isupper() else word} "

    return re.sub("[Α-ω]", command, whole)


def _width(latex: str) -> float:
    """Count the letters of a name, with those in scripts as narrower."""
    letters = re.sub(r"\\(operatorname|mathrm|mathbb|text|hat|bar)|#\d|\s", "", latex)
    letters = re.sub(r"\\[a-zA-Z]+", "x", letters)
    level = re.sub(r"[_^](\{[^{}]*\}|.)", "", letters)
    every, large = (len(re.sub("[{}_^]", "", each)) for each in (letters, level))
    return large + _SCRIPT * (every - large)


def _is_sum(node: ast.expr) -> bool:
    return isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub)


def _is_series(node: ast.expr) -> bool:
    return isinstance(node, ast.Call) and applied(node)[0] in _SERIES


def _is_compound(node: ast.expr) -> bool:
    return isinstance(node, ast.BinOp | ast.UnaryOp) or _is_series(node)


class _Typesetter:
    def __init__(self, source: bytes, marks: str, latex: Mapping[str, str]) -> None:
        self.source, self.marks, self.latex = source, marks, latex

    def piece(self, node: ast.expr) -> Piece:
        return boxed(self._bare(node).plain(node), self._mark(node))

    def _bare(self, node: ast.expr) -> "_Typesetter":
        """Within a box there are no others."""
        blank = _Typesetter(self.source, " " * len(self.marks), self.latex)
        return self if self._mark(node) == " " else blank

    def _mark(self, node: ast.expr) -> str:
        within = set(self.marks[node.col_offset : node.end_col_offset])
        return within.pop() if len(within) == 1 else " "

    def plain(self, node: ast.expr) -> Piece:
        match node:
            case ast.Constant(number):
                return Piece(str(number), len(str(number)))
            case ast.List([inner]):
                return _bracketed(self.piece(inner), "[]")
            case ast.UnaryOp(_, inner):
                minus = boxed(Piece("-", 1), self.marks[node.col_offset])
                return _glued(minus.latex, self.factor(inner), width=minus.width)
            case ast.BinOp(_, ast.Add() | ast.Sub()):
                return self._sum(node)
            case ast.BinOp(_, ast.Mult()):
                return self._product(node)
            case ast.BinOp(top, ast.Div(), bottom):
                over, under = self.piece(top), self.piece(bottom)
                width = max(over.width, under.width) + 0.5
                return Piece(rf"\frac{{{over.latex}}}{{{under.latex}}}", width, 2)
            case ast.BinOp(top, ast.FloorDiv(), bottom):
                return joined([self.factor(top), _glued("/", self._divisor(bottom), width=0.7)])
            case ast.BinOp(base, ast.Pow(), power):
                low, high = self._base(base), self.piece(power)
                if "^" in low.latex and not low.latex.endswith((")", "]")):
                    low = Piece(f"{{{low.latex}}}", low.width, low.height)
                raised = _glued("", low, f"^{{{high.latex}}}", _SCRIPT * high.width)
                return raised._replace(height=max(low.height, 1))
            case ast.Compare(first, signs, others):
                sides = (
                    _glued(_RELATIONS[type(sign)], self.piece(side), width=2)
                    for sign, side in zip(signs, others, strict=True)
                )
                return joined([self.piece(first), *sides])._replace(parts=())
        return self._applied(node)

    def factor(self, node: ast.expr) -> Piece:
        return _bracketed(self.piece(node)) if _is_sum(node) else self.piece(node)

    def _base(self, node: ast.expr) -> Piece:
        return _bracketed(self.piece(node)) if _is_compound(node) else self.piece(node)

    def _divisor(self, node: ast.expr) -> Piece:
        power = isinstance(node, ast.BinOp) and isinstance(node.op, ast.Pow)
        return self.piece(node) if power else self._base(node)

    def _sum(self, node: ast.expr) -> Piece:
        signed: list[tuple[Piece, str]] = []
        while isinstance(node, ast.BinOp) and _is_sum(node):
            sign = "+" if isinstance(node.op, ast.Add) else "-"
            mark = self.marks[self.source.index(sign.encode(), node.left.end_col_offset)]
            if mark == self._mark(node.right):
                term = self._bare(node.right).factor(node.right)
                signed.append((_glued("{}" + sign * (term.latex != GAP), term, width=2.2), mark))
            else:
                lead = boxed(Piece(f"{{}}{sign}{{}}", 2.2), mark)
                signed.append((_glued(lead.latex, self.factor(node.right), width=lead.width), " "))
            node = node.left
        signed.append((self._bare(node).piece(node), self._mark(node)))
        return joined(_in_boxes(signed[::-1], joined))

    def _product(self, node: ast.expr) -> Piece:
        factors: list[ast.expr] = []
        while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
            factors.insert(0, node.right)
            node = node.left
        factors = [node, *factors]
        marked = [
            (self._bare(x).among(x, factors[:n], factors[n + 1 :]), self._mark(x))
            for n, x in enumerate(factors)
        ]
        return _multiplied(_in_boxes(marked, _multiplied))

    def among(self, node: ast.expr, before: list[ast.expr], after: list[ast.expr]) -> Piece:
        """Set a factor, in brackets if it would seem to take in its neighbours."""
        match node:
            case ast.Call() if _is_series(node) and after and not _is_series(after[0]):
                return _bracketed(self.piece(node), "[]")
            case ast.Call(ast.Name("ln" | "log" as name), [ast.Name() | ast.Subscript()]) if after:
                return _glued(rf"\{name}", _bracketed(self.piece(node.args[0])), width=2)
            case ast.BinOp(_, ast.FloorDiv()) if after:
                return _bracketed(self.piece(node))
            case ast.UnaryOp() if before:
                return _bracketed(self.piece(node))
        return self.factor(node)

    def _applied(self, node: ast.expr) -> Piece:
        name, nodes = applied(node)
        if name in ("cases", "matrix"):
            return self._rows(name, nodes)
        given = [self.piece(each) for each in nodes]
        if name in _SERIES or name == "integral":
            index, first, last = (piece.latex for piece in given[:3])
            body = self.factor(nodes[3])._replace(height=2)
            if name == "integral":
                return _glued(rf"\int_{{{first}}}^{{{last}}}", body, rf"\,d{index}", 2.5)
            width = max(2.5, _SCRIPT * (given[1].width + 2), _SCRIPT * given[2].width)
            return _glued(f"{_SERIES[name]}_{{{index}={first}}}^{{{last}}}", body, width=width)
        if name in ("ln", "log"):
            lone = isinstance(nodes[0], ast.BinOp) and isinstance(nodes[0].op, ast.Div)
            return _glued(rf"\{name}", given[0] if lone else self._base(nodes[0]), width=2.5)
        if name == "factorial":
            return _glued("", self._base(nodes[0]), "!")
        if name == "diff":
            variables = [(x, len(list(same))) for x, same in groupby(p.latex for p in given[1:])]
            below = r"\,".join(rf"\partial {x}" + f"^{n}" * (n > 1) for x, n in variables)
            above = r"\partial" + f"^{len(given) - 1}" * (len(given) > 2)
            return Piece(rf"\frac{{{above} {given[0].latex}}}{{{below}}}", given[0].width + 2, 2)
        if name == "record":
            return _listed(given)
        return self._letter(node, self.latex.get(name) or _spelt(name), given)

    def _letter(self, node: ast.expr, written: str, given: Sequence[Piece]) -> Piece:
        if "#" in written:
            used = [given[int(place) - 1] for place in re.findall(r"#(\d)", written)]
            latex = re.sub(r"#(\d)", lambda place: given[int(place[1]) - 1].latex + " ", written)
            tall = 2 if re.search(r"\\(binom|sum)", written) else 0
            width = _width(written) + _SCRIPT * sum(piece.width for piece in used)
            return Piece(latex, width, max(tall, *(piece.height for piece in used)))
        count = len(applied(node.func)[1]) if isinstance(node, ast.Call) else len(given)
        letter, subscripts = (
            Piece(written, _width(written), 2 * (r"\sum" in written)),
            given[:count],
        )
        if subscripts:
            below = (" " if all(p.width < 2 for p in subscripts) else ",").join(
                piece.latex for piece in subscripts
            )
            stem = written[:-1] if re.search(r"_\{[^{}]*\}$", written) else written + "_{"
            width = letter.width + _SCRIPT * sum(piece.width for piece in subscripts)
            letter = Piece(f"{stem} {below}}}", width)
        if not isinstance(node, ast.Call):
            return letter
        return _glued(letter.latex, _bracketed(_listed(given[count:])), width=letter.width)

    def _rows(self, name: str, nodes: Sequence[ast.expr]) -> Piece:
        rows = [[self.piece(x) for x in row.elts] for row in nodes if isinstance(row, ast.Tuple)]
        body = r" \\[1ex] ".join(
            " & ".join(rf"\displaystyle {x.latex}" for x in row) for row in rows
        )
        kind = "bmatrix" if name == "matrix" else name
        width = max(sum(x.width + 2 for x in row) for row in rows)
        # A narrow page has no room for the brace, and takes the cases one after another.
        apart = [joined([row[0], _glued(r"\text{ if }", row[-1], width=2)]) for row in rows]
        parts = _listed(apart, r";\quad").parts if name == "cases" and width > 1.5 * _PHONE else ()
        return Piece(rf"\begin{{{kind}}} {body} \end{{{kind}}}", width, 2, parts)


def _in_boxes(
    marked: Sequence[tuple[Piece, str]], join: Callable[[Sequence[Piece]], Piece]
) -> list[Piece]:
    """Put neighbours with the same mark into one box."""
    pieces = []
    for mark, group in groupby(marked, itemgetter(1)):
        run = [piece for piece, _ in group]
        pieces += run if mark == " " else [boxed(join(run), mark)]
    return pieces


def _multiplied(factors: Sequence[Piece]) -> Piece:
    later = (_glued(r"\cdot" if x.latex[0].isdigit() else r"\,", x, width=0.3) for x in factors[1:])
    return joined([factors[0], *later])


def _listed(pieces: Sequence[Piece], between: str = ",") -> Piece:
    return joined([*(_glued("", piece, between) for piece in pieces[:-1]), pieces[-1]])

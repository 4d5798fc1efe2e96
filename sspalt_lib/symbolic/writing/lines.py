"""Long formulas cut into pieces, between which a line may break on a page or on a phone."""

import re
from collections.abc import Iterable, Iterator
from html import escape

import sympy as sp

from sspalt_lib.symbolic.writing.printer import Printer, in_order, latex, parts, with_own_variable

# In ems. LaTeX's article class has from 32.5 to 34.5 in a line, and the widths are estimates.
PAGE, _PHONE = 32.0, 14.0
_BRACKETS = [(r"\Big[", r"\Big]"), (r"\Big\{", r"\Big\}"), (r"\Big(", r"\Big)")]
_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S")
_WIDTHS = {"+": 1.23, "-": 1.23, "=": 1.34, ">": 1.34, r"\leq": 1.34, r"\times": 1.23, ",": 0.45}
_WIDTHS |= {"(": 0.39, ")": 0.39, "[": 0.3, "]": 0.3, "/": 0.5, "m": 0.88, "i": 0.4, "w": 0.75}
_WIDTHS |= {r"\left": 0.2, r"\right": 0.2, r"\Big": 0.22, r"\ln": 1.1, r"\exp": 1.8, r"\int": 1.2}
_WIDTHS |= {
    r"\max": 2.1,
    r"\min": 1.9,
    r"\sqrt": 1.0,
    r"\sum": 1.8,
    r"\prod": 1.6,
    r"\limits": 0,
    r"\,": 0.17,
}
_WIDTHS |= {r"\operatorname": 0.3, r"\infty": 1.0}


def width(source: str) -> float:
    """Estimate the width of some LaTeX in ems, erring on the wide side."""
    if cases := re.search(r"\\begin\{cases\}(.*)\\end\{cases\}", source):
        around = source[: cases.start()] + source[cases.end() :]
        columns = zip(*(row.split("&", 1) for row in cases[1].split(r"\\")))
        return width(around) + 2.5 + sum(max(map(width, column)) for column in columns)
    return _width(iter(_TOKEN.findall(source)), small=False)


def _width(tokens: Iterator[str], small: bool, one: bool = False) -> float:
    # What the last symbol can hold above or below itself, without growing.
    total = spare = 0.0
    for token in tokens:
        if token == "}":
            break
        if token in "^_":
            script = 0.05 + 0.78 * _width(tokens, True, True)
            total, spare = total + max(script - spare, 0), max(script, spare)
            continue
        spare = 1.4 if token in (r"\sum", r"\prod") else 0.0
        if token == "{":
            total += _width(tokens, small)
        elif token == r"\frac":
            total += 0.25 + max(_width(tokens, small, True), _width(tokens, small, True))
        elif token in (r"\mathrm", r"\text"):
            total += 0.92 * _width(tokens, small, True)
        elif small and token in "+-=,":
            total += 0.3 if token == "," else 0.8
        else:
            total += _WIDTHS.get(token, 0.82 if token.lstrip("\\")[:1].isupper() else 0.57)
        if one:
            break
    return total


def pieces(formula: sp.Expr, widest: float = _PHONE, depth: int = 0) -> list[str]:
    """Cut a formula between its terms, and a term that is too wide inside its brackets."""
    return cut_terms(in_order(sp.Add.make_args(formula)), widest, depth)


def cut_terms(terms: Iterable[sp.Expr], widest: float = _PHONE, depth: int = 0) -> list[str]:
    """Cut a sum whose terms are in order already."""
    found: list[str] = []
    for term in terms:
        negative, above, below = parts(term)
        first, *others = _product(above, below, widest - 1.3, depth)
        sign = "- " if negative else "+ " * bool(found)
        found += ["{}" * bool(found) + sign + first, *others]
    return found


def _product(above: list[sp.Expr], below: list[sp.Expr], widest: float, depth: int) -> list[str]:
    printer = Printer()
    if width(whole := printer.product(above, below)) <= widest:
        return [whole]
    if not below and any(isinstance(factor, sp.Product) for factor in above):
        cut = [_factor(factor, widest - 1.3, depth) for factor in above]
        times = [r"{}\times " * (j == 0) + piece for own in cut[1:] for j, piece in enumerate(own)]
        return [*cut[0], *times]
    above, below, wide = list(above), list(below), list[sp.Expr]()
    while (above or below) and (not wide or width(printer.product(above, below)) > widest / 2):
        factor = max([*above, *below], key=lambda each: width(latex(each)))
        (above if (up := factor in above) else below).remove(factor)
        wide.append(factor if up else 1 / factor)
    wide.sort(key=lambda factor: isinstance(factor, sp.Sum | sp.Integral))
    found = [printer.product(above, below)] if above or below else []
    for j, factor in enumerate(wide):
        joins = j == 0 and bool(found)
        first, *others = _factor(factor, widest - (width(found[0]) if joins else 1.3), depth)
        if joins:
            found[0] += (r" \cdot " if first[0].isdigit() else " ") + first
        else:
            found.append(r"{}\times " * bool(found) + first)
        found += others
    return found


def _factor(factor: sp.Expr, widest: float, depth: int) -> list[str]:
    """Cut one factor, between brackets that need no partner on their own line."""
    before, inner, after = "", factor, ""
    if isinstance(factor, sp.Sum | sp.Product):
        before, inner = Printer().signs(factor), factor.function
        if not inner.is_Add and not parts(inner)[0]:
            first, *others = pieces(inner, widest - 2.5, depth)
            return [f"{before} {first}", *others]
    elif isinstance(factor, sp.Integral) and len(factor.limits[-1]) == 3:
        factor = with_own_variable(factor)
        *within, (variable, low, high) = factor.limits
        before, after = rf"\int_{{{latex(low)}}}^{{{latex(high)}}}", rf"\, d{latex(variable)}"
        inner = sp.Integral(factor.function, *within) if within else factor.function
    elif factor.is_Pow:
        inner, after = factor.base, f"^{{{Printer().small(factor.exp)}}}"
    elif isinstance(factor, sp.Function) and len(factor.args) == 1:
        name = {"log": "ln"}.get(factor.func.__name__, factor.func.__name__)
        before, inner = rf"\operatorname{{{name}}}", factor.args[0]
    elif not factor.is_Add:
        return [latex(factor)]
    if width(whole := Printer().product([factor], [])) <= widest:
        return [whole]
    found = pieces(inner, max(widest - width(before) - 1, 8), depth + 1)
    opening, closing = _BRACKETS[2 if factor.is_Function or factor.is_Pow else min(depth, 2)]
    found[0] = f"{before}{opening}{found[0]}"
    found[-1] += closing + after
    return found


def flowing(sources: Iterable[str]) -> str:
    """Return pieces of LaTeX as one line of HTML, which breaks where it must."""
    style = "margin:0 0 .6em .8em;padding-left:1.2em;text-indent:-1.2em"
    return f'<div style="{style}">{" ".join(map(span, sources))}</div>'


def span(source: str) -> str:
    """Return LaTeX as HTML that MathJax will set."""
    style = "margin:.25em 0;text-indent:0"
    return rf'<span class="math" style="{style}">\(\displaystyle {escape(source)}\)</span>'

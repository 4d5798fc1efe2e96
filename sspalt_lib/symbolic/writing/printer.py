"""LaTeX as an author writes it: t − τ, step 1 before step 2, ln, and one fraction bar at most."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter

from sspalt_lib.core.latex import escaped

_LONGEST_EXPONENT = 4  # operations; beyond it e^x becomes exp(x)
_SPELLINGS = {"lam": "lambda", "lamda": "lambda", "Lamda": "Lambda"}
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)")


def latex(expression: sp.Basic) -> str:
    r"""Return the LaTeX of a formula. Only the order and the layout are chosen, never the form.

    Examples
    --------
    >>> import sympy
    >>> t, tau, beta = sympy.symbols("t tau beta")
    >>> print(latex(beta * (t - tau) + tau - sympy.log(beta)))
    \tau - \ln \beta + \beta \left(t - \tau\right)
    """
    return str(Printer().doprint(expression))


def in_order(terms: Iterable[sp.Expr]) -> list[sp.Expr]:
    """Sort terms by their step and then by their size, but start with one that is added."""
    ordered = sorted(
        terms, key=lambda term: (_start(term), _step(term), _size(term), _spelling(term))
    )
    if ordered and ordered[0].is_Integer and all(term.is_integer for term in ordered):
        ordered.append(ordered.pop(0))  # n + 1, but 1 + t
    first = next((j for j, term in enumerate(ordered) if not parts(term)[0]), 0)
    return [*ordered[first : first + 1], *ordered[:first], *ordered[first + 1 :]]


def parts(term: sp.Expr) -> tuple[bool, list[sp.Expr], list[sp.Expr]]:
    """Return whether a product has a minus sign, and its factors above and below the bar."""
    negative, above, below = False, [], []
    waiting = list(sp.Mul.make_args(term))
    while waiting:
        factor = waiting.pop(0)
        if factor.is_Mul:
            waiting += factor.args
        elif factor.is_Number and factor is not sp.nan:
            negative ^= bool(factor.is_extended_negative)
            top, bottom = abs(factor).as_numer_denom()
            above += [top] * (top != 1)
            below += [bottom] * (bottom != 1)
        elif factor.is_Pow and factor.exp.is_Rational and factor.exp < 0:
            below.append(
                factor.base if factor.exp == -1 else sp.Pow(factor.base, -factor.exp, False)
            )
        elif factor.is_Add and term.is_Mul and all(parts(each)[0] for each in factor.args):
            negative = not negative
            above.append(-factor)
        else:
            above.append(factor)
    return negative, sorted(above, key=_place), sorted(below, key=_place)


def _start(term: sp.Expr) -> int:
    """Put a series after all else, and one that starts at row n + 1 after one that starts at 1."""
    return max((_size(s.limits[0][1]) + 1 for s in term.atoms(sp.Sum, sp.Product)), default=0)


def _step(term: sp.Expr) -> int:
    if isinstance(term, sp.Min):
        return -1
    numbers = (re.search(r"_(\d+)", symbol.name) for symbol in term.atoms(sp.Symbol))
    return max((int(number[1]) for number in numbers if number), default=0)


def _size(term: sp.Expr) -> int:
    if term.is_Atom or term.is_Indexed:
        return int(not term.is_Number)
    return sum(map(_size, term.args)) + term.is_Function


def _spelling(term: sp.Expr) -> list[tuple[bool, bool, bool, str]]:
    """Put Greek before Latin and small before capital, as in δ + R and λt, and a row's own last."""
    names = sorted(symbol.name for symbol in term.atoms(sp.Symbol))
    latin = (len(name.partition("_")[0]) == 1 for name in names)
    return [(x.endswith("_i"), own, x[:1].isupper(), x) for x, own in zip(names, latin)]


def _place(factor: sp.Expr) -> tuple[Any, ...]:
    """Numbers come first, then counts, letters, brackets, functions and last of all sums."""
    base = factor.base if factor.is_Pow else factor
    kinds = [
        factor.is_Number,
        factor.is_number and not factor.is_Function,
        factor.is_integer and not base.is_Function,
        (base.is_Atom or base.is_Indexed) and (base is factor or factor.exp.is_Number),
        base.is_Atom or base.is_Indexed,
        not base.is_Function and not base.has(sp.Sum, sp.Product, sp.Integral),
        base.is_Function and not isinstance(base, sp.log),
        base.is_Function,
        True,
    ]
    return (
        [bool(kind) for kind in kinds].index(True),
        _start(base),
        _size(base),
        _spelling(base),
        str(factor),
    )


def _bracketed(text: str) -> str:
    return rf"\left({text}\right)"


def _grouped(text: str) -> str:
    """Put square brackets around round ones, and braces around those."""
    if r"\left(" not in text or r"\left\{" in text:
        return _bracketed(text)
    return rf"\left\{{{text}\right\}}" if r"\left[" in text else rf"\left[{text}\right]"


class Printer(LatexPrinter):
    """Inside a fraction or an exponent, a further fraction is written with a slash."""

    def __init__(self) -> None:
        super().__init__({"ln_notation": True})
        self._slashed = False

    def _with_slashes(self, write: Callable[[], str]) -> str:
        before, self._slashed = self._slashed, True
        text = write()
        self._slashed = before
        return text

    def small(self, expr: sp.Expr) -> str:
        """Write a formula for an exponent or one side of a fraction."""
        return self._with_slashes(lambda: self._print(expr))

    def _print_Symbol(self, expr: sp.Symbol, style: str = "plain") -> str:
        if "\\" in expr.name or "{" in expr.name:
            return str(expr.name)
        if "^" in expr.name:  # such as R^*
            return str(super()._print_Symbol(expr))
        head, *subscripts = expr.name.split("_")
        if not subscripts and (numbered := re.fullmatch(r"([A-Za-z]+)(\d+)", head)):
            head, *subscripts = numbered.groups()
        head, *subscripts = map(self._word, (head, *subscripts))
        return f"{head}_{{{','.join(subscripts)}}}" if subscripts else head

    _print_Dummy = _print_Symbol

    def _word(self, word: str) -> str:
        if len(word) == 1 and (greek := _GREEK.fullmatch(unicodedata.name(word, ""))):
            word = greek[2].lower() if greek[1] == "SMALL" else greek[2].capitalize()
        if not (word.isascii() and word.isalnum()):
            return rf"\text{{{escaped(word)}}}"
        text = str(self._deal_with_super_sub(_SPELLINGS.get(word, word)))
        return text if text != word or word.isdigit() or len(word) == 1 else rf"\mathrm{{{word}}}"

    def _print_Indexed(self, expr: sp.Indexed) -> str:
        base, indices = self._print(expr.base.label), ",".join(map(self.small, expr.indices))
        if base.endswith("}") and "_{" in base:
            return f"{base[:-1]},{indices}}}"
        return f"{base}_{{{indices}}}"

    def _print_Add(self, expr: sp.Expr, order: str | None = None) -> str:
        first, *others = map(self._term, in_order(expr.args))
        return " ".join([first, *(each if each[0] == "-" else f"+ {each}" for each in others)])

    def _term(self, term: sp.Expr) -> str:
        return self._print_Mul(term) if term.is_Add or term.is_Number else str(self._print(term))

    def _print_Mul(self, expr: sp.Expr) -> str:
        negative, above, below = parts(expr)
        return "- " * negative + self.product(above, below)

    _print_Rational = _print_Mul

    def _print_Integer(self, expr: sp.Integer) -> str:
        return str(expr)

    def product(self, above: list[sp.Expr], below: list[sp.Expr]) -> str:
        """Write factors over factors. A sum or an integral stands beside the fraction."""
        if not below:
            return self._factors(above)
        if self._slashed:
            under = self._factors(below)
            return f"{self._factors(above)}/{_bracketed(under) if len(below) > 1 else under}"
        beside = [each for each in above if _stands_beside(each)]
        top, bottom = (
            self.small(side[0])
            if len(side) == 1
            else self._with_slashes(lambda: self._factors(side))  # noqa: B023
            for side in ([each for each in above if each not in beside], below)
        )
        return rf"\frac{{{top}}}{{{bottom}}}" + (f" {self._factors(beside)}" if beside else "")

    def _factors(self, factors: list[sp.Expr]) -> str:
        text = last = ""
        for j, factor in enumerate(factors, start=1):
            written = self._print(factor)
            open_ended = isinstance(factor, sp.Sum | sp.Product | sp.Integral) and j < len(factors)
            if factor.is_Add or factor.is_Mul or open_ended:
                written = _grouped(written)
            words = written.startswith(r"\mathrm") or last.startswith(r"\mathrm")
            gap = r" \cdot " if written[0].isdigit() else r" \, " if words else " "
            text, last = text + gap * bool(text) + written, written
        return text or "1"

    def _print_Pow(self, expr: sp.Pow) -> str:
        base, power = expr.args
        if power.is_Rational and power < 0:
            return self._print_Mul(expr)
        if power == sp.S.Half:
            return rf"\sqrt{{{self.small(base)}}}"
        if isinstance(base, sp.log) and power.is_Integer:
            return self._print_log(base, self.small(power))
        bare = base.is_Symbol or base.is_Indexed or base.is_NumberSymbol
        bare = bare or (base.is_Integer and base >= 0)
        text = self.small(base) if _size(base) <= 3 else self._print(base)
        if not bare or "^" in text:
            text = _bracketed(text)
        return f"{text}^{{{self.small(power)}}}"

    def _print_ExpBase(self, expr: sp.exp, exp: str | None = None) -> str:
        [power] = expr.args
        if _is_long(power):
            return rf"\exp{_bracketed(self._print(power))}"
        return f"e^{{{self.small(power)}}}"

    def _print_log(self, expr: sp.log, exp: str | None = None) -> str:
        inner = expr.args[0]
        name = r"\ln" if exp is None else rf"\ln^{{{exp}}}"
        bare = inner.is_Symbol or inner.is_Indexed or inner.is_NumberSymbol
        if bare or isinstance(inner, sp.gamma) or (inner.is_Integer and inner > 0):
            return f"{name} {self._print(inner)}"
        text = self.small(inner) if _size(inner) <= 3 else self._print(inner)
        return name + _bracketed(text)

    def _print_Max(self, expr: sp.Expr, exp: str | None = None) -> str:
        ordered = sorted(
            expr.args, key=lambda each: (not each.is_Number, _spelling(each)), reverse=True
        )
        text = rf"\{expr.func.__name__.lower()}{_bracketed(', '.join(map(self._print, ordered)))}"
        return text if exp is None else f"{text}^{{{exp}}}"

    _print_Min = _print_Max

    def _print_polygamma(self, expr: sp.polygamma, exp: str | None = None) -> str:
        order, argument = expr.args
        mark = "'" * order if order in (0, 1, 2) else f"^{{({self.small(order)})}}"
        text = rf"\Psi{mark}{_bracketed(self._print(argument))}"
        return text if exp is None else f"{text}^{{{exp}}}"

    def _print_Relational(self, expr: sp.Rel) -> str:
        """Write t ≤ τ, with the row's own value first."""
        rowwise = [
            side.has(sp.Indexed) or str(side).endswith("_i") or str(side) == "i"
            for side in expr.args
        ]
        return str(super()._print_Relational(expr.reversed if rowwise == [False, True] else expr))

    def _print_And(self, expr: sp.And) -> str:
        """Write a < i ≤ b."""
        if len(expr.args) == 2 and all(
            isinstance(x, sp.Rel) and x.rel_op[0] in "<>" for x in expr.args
        ):
            for low, high in (expr.args, expr.args[::-1]):
                if low.gts == high.lts:
                    signs = [r"\leq" if "=" in each.rel_op else "<" for each in (low, high)]
                    start, middle, end = map(self._print, (low.lts, low.gts, high.gts))
                    return f"{start} {signs[0]} {middle} {signs[1]} {end}"
        return str(super()._print_And(expr))

    def _print_Or(self, expr: sp.Or) -> str:
        return r" \text{ or } ".join(map(self._print, expr.args))

    def _print_Integral(self, expr: sp.Integral) -> str:
        return str(super()._print_Integral(with_own_variable(expr))).replace(r"\limits", "")

    def _print_Sum(self, expr: sp.Sum | sp.Product) -> str:
        text = self._print(expr.function)
        closed = expr.function.is_Add or text[0] == "-"
        return f"{self.signs(expr)} {_grouped(text) if closed else text}"

    _print_Product = _print_Sum

    def signs(self, series: sp.Sum | sp.Product) -> str:
        """Write Σ or Π with its limits."""
        sign = r"\sum" if isinstance(series, sp.Sum) else r"\prod"
        limits = (map(self.small, each) for each in reversed(series.limits))
        return " ".join(f"{sign}_{{{index}={first}}}^{{{last}}}" for index, first, last in limits)


def with_own_variable(integral: sp.Integral) -> sp.Integral:
    """Give a variable of integration a letter that nothing else in the integral has."""
    taken = {str(symbol).partition("_")[0] for symbol in integral.free_symbols}
    free = (letter for letter in ("s", "y", "x", "r", "omega", "nu") if letter not in taken)
    clashing = (x for x in integral.variables if isinstance(x, sp.Dummy) and x.name in taken)
    return integral.xreplace(dict(zip(clashing, map(sp.Dummy, free))))


def _is_long(exponent: sp.Expr) -> bool:
    return sp.count_ops(exponent) > _LONGEST_EXPONENT or exponent.has(sp.exp, sp.Sum, sp.Integral)


def _stands_beside(factor: sp.Expr) -> bool:
    """Whether a factor is too tall for a numerator."""
    base = factor.base if factor.is_Pow else factor
    if base.is_Add:
        return any(parts(term)[2] for term in base.args)
    if isinstance(factor, sp.exp):
        return _is_long(factor.exp)
    return isinstance(factor, sp.Sum | sp.Product | sp.Integral | sp.Piecewise)

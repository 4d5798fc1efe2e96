"""Formulas that wrap on a narrow page."""

from collections.abc import Mapping, Sequence
from itertools import combinations_with_replacement

import sympy as sp

from sspalt_lib.core.errors import DataError
from sspalt_lib.display.papers.verdicts import Page, folded
from sspalt_lib.symbolic.writing.lines import cut_terms, flowing, span
from sspalt_lib.symbolic.writing.printer import in_order, latex

Shorthand = Mapping[sp.Symbol, sp.Expr]

_LONG = 12  # operations: a sum of this size is too wide for a phone


def formula(left: str, right: sp.Expr, *, where: Shorthand | None = None) -> Page:
    r"""Show `left` (LaTeX) = `right`, breaking the line between terms where the page is narrow.

    Parameters
    ----------
    left
        The left side, in LaTeX.
    right
        The right side, a SymPy expression.
    where
        Letters, each with the expression that it is to stand for. They are listed beneath.

    Returns
    -------
    Page
        HTML in a notebook, and plain text elsewhere.

    Examples
    --------
    >>> import sympy
    >>> t, z = sympy.symbols("t z")
    >>> formula("H(t)", t**2)
    H(t) = t**2
    >>> formula("S(t)", sympy.exp(-(t**2)), where={z: t**2})
    S(t) = exp(-z)
    where z = t**2
    """
    return _page({left: right}, where or {})


def scores(
    log_likelihood: sp.Expr,
    parameters: Sequence[sp.Symbol],
    *,
    where: Shorthand | None = None,
    fold: str = "",
) -> Page:
    r"""Differentiate a log-likelihood in each parameter, and show the results as `formula` does.

    Parameters
    ----------
    log_likelihood
        A SymPy expression.
    parameters
        The symbols in which to differentiate.
    where
        Letters, each with the expression that it is to stand for. They are listed beneath.
    fold
        A caption behind which to hide the formulas.

    Returns
    -------
    Page
        HTML in a notebook, and plain text elsewhere.

    See Also
    --------
    sspalt_lib.Equations : The short forms, derived from a model.

    Examples
    --------
    >>> import sympy
    >>> rate, total = sympy.symbols("lambda T")
    >>> scores(5 * sympy.log(rate) - rate * total, [rate])
    \partial \ell / \partial \lambda = -T + 5/lambda
    """
    lines = {
        rf"\partial \ell / \partial {latex(each)}": sp.diff(log_likelihood, each)
        for each in _checked(log_likelihood, parameters)
    }
    return _page(lines, where or {}, fold)


def information(
    log_likelihood: sp.Expr,
    parameters: Sequence[sp.Symbol],
    *,
    where: Shorthand | None = None,
    fold: str = "",
) -> Page:
    r"""Show the observed information: minus each second derivative of a log-likelihood.

    Parameters
    ----------
    log_likelihood
        A SymPy expression.
    parameters
        The symbols in which to differentiate.
    where
        Letters, each with the expression that it is to stand for. They are listed beneath.
    fold
        A caption behind which to hide the formulas.

    Returns
    -------
    Page
        HTML in a notebook, and plain text elsewhere.

    See Also
    --------
    sspalt_lib.Equations : The short forms, derived from a model.

    Examples
    --------
    >>> import sympy
    >>> rate, total = sympy.symbols("lambda T")
    >>> information(5 * sympy.log(rate) - rate * total, [rate])
    I_{\lambda \lambda} = 5/lambda**2
    """
    lines = {
        f"I_{{{latex(one)} {latex(other)}}}": -sp.diff(log_likelihood, one).diff(other)
        for one, other in combinations_with_replacement(_checked(log_likelihood, parameters), 2)
    }
    return _page(lines, where or {}, fold)


def _checked(log_likelihood: sp.Expr, parameters: Sequence[sp.Symbol]) -> Sequence[sp.Symbol]:
    if not isinstance(log_likelihood, sp.Expr):
        raise DataError(f"The log-likelihood must be a SymPy expression, not {log_likelihood!r}.")
    if (
        not isinstance(parameters, list | tuple)
        or not set(parameters) <= log_likelihood.free_symbols
    ):
        known = sorted(map(str, log_likelihood.atoms(sp.Symbol)))
        raise DataError(f"parameters must be a list of its symbols, {known}, not {parameters!r}.")
    return parameters


def _page(lines: Mapping[str, sp.Expr], where: Shorthand, fold: str = "") -> Page:
    meanings: dict[sp.Symbol, sp.Expr] = {}
    for letter, meaning in where.items():
        meanings[letter] = _shortened(meaning, meanings)
    shown = {left: _shortened(sp.sympify(right), meanings) for left, right in lines.items()}
    used = set().union(*(right.atoms(sp.Symbol) for right in shown.values()))
    for letter in reversed(meanings):
        used |= meanings[letter].atoms(sp.Symbol) if letter in used else set()
    key = {letter: meaning for letter, meaning in meanings.items() if letter in used}
    html = ""
    for left, right in lines.items():
        terms = _counted(_split_sums(_terms_of(right)))
        terms = [_sign_outside(_shortened(term, meanings)) for term in terms]
        html += flowing([f"{left} =", *cut_terms(in_order(terms))])
    text = [f"{left} = {right}" for left, right in shown.items()]
    if key:
        listed = ", ".join(span(f"{latex(x)} = {latex(meaning)}") for x, meaning in key.items())
        html += f'<div style="font-size:.88em;margin:0 0 .6em .8em">where {listed}</div>'
        text.append(f"where {', '.join(f'{x} = {meaning}' for x, meaning in key.items())}")
    return Page(folded(fold, html) if fold else html, "\n".join(text))


def _shortened(expression: sp.Expr, meanings: Shorthand) -> sp.Expr:
    """Put the letters in, treating each Σ or Π as plain text so that its index is no obstacle."""
    if isinstance(expression, sp.Sum | sp.Product):
        return expression.func(_shortened(expression.function, meanings), *expression.limits)
    if expression.has(sp.Sum, sp.Product):
        return expression.func(*(_shortened(each, meanings) for each in expression.args))
    for letter, meaning in meanings.items():
        # SymPy writes 1/exp(x + y) as exp(−x − y), and then does not find exp(x + y) in it.
        expression = expression.subs(meaning, letter).xreplace({1 / meaning: 1 / letter})
    return expression


def _counted(terms: Sequence[sp.Expr]) -> list[sp.Expr]:
    """Write the sums of one constant as a count times that constant."""
    counts: dict[sp.Expr, sp.Expr] = {}
    others = []
    for term in terms:
        number, series = term.as_coeff_Mul()
        simple = series.func is sp.Sum and len(series.limits) == 1
        if simple and not series.function.has(*series.variables):
            [(_, first, last)] = series.limits
            counts[series.function] = counts.get(series.function, 0) + number * (last - first + 1)
        else:
            others.append(term)
    return [count * constant for constant, count in counts.items() if count != 0] + others


def _terms_of(expression: sp.Expr) -> list[sp.Expr]:
    return list(sp.Add.make_args(sp.sympify(expression)))


def _split_sums(terms: Sequence[sp.Expr]) -> list[sp.Expr]:
    """Give each term inside a long sum its own Σ, so that the line can break."""
    pieces = []
    for term in terms:
        outer, series = term.as_coeff_Mul()
        if series.func is sp.Sum and sp.count_ops(series) > _LONG:
            signed = (inner.as_coeff_Mul() for inner in _terms_of(series.function))
            pieces += [outer * number * sp.Sum(rest, *series.limits) for number, rest in signed]
        else:
            pieces.append(term)
    return pieces


def _sign_outside(term: sp.Expr) -> sp.Expr:
    """Write −Σ x for Σ −x."""
    number, series = term.as_coeff_Mul()
    if series.func is not sp.Sum:
        return term
    inner = _terms_of(series.function)
    if not all(each.as_coeff_Mul()[0] < 0 for each in inner):
        return term
    return -number * sp.Sum(sp.Add(*(-each for each in inner)), *series.limits)

"""Equations put to a small record, row by row, and compared with the long log-likelihood."""

from itertools import combinations_with_replacement

import mpmath
import numpy as np
import sympy as sp

from sspalt_lib.symbolic.writing.tidying import has_nested_fraction

DIGITS = 30


def numbers(derived, values, times):
    """Return a value for each symbol, and the rows. `times` has those of each step's rows."""
    ends = np.cumsum([len(own) for own in times])
    values = {name: sp.Float(value, DIGITS) for name, value in values.items()}
    values |= {f"rows_{j}": sp.Integer(end) for j, end in enumerate(ends, start=1)}
    point = {derived.symbols[name]: value for name, value in values.items()}
    time, failed, withdrawn = (str(derived.symbols[n]) for n in ("time", "failed", "withdrawn"))
    rows = [
        {time: lambda *_, t=t: sp.Float(t, DIGITS), withdrawn: lambda j=j: (j + 1) % 3}
        | {failed: lambda cause=0, j=j: (j + cause) % 4}
        for j, t in enumerate(np.concatenate(times))
    ]
    return point, rows


def unrolled(formula, point, rows, where=None):
    """Write out each sum, giving the shorthand its value in each row from its definition."""

    def in_row(summand, index, number):
        known = point | {index: sp.Integer(number)}
        for each in (summand, *(where or {}).values()):
            for cell in each.atoms(sp.Indexed):
                known[cell] = sp.sympify(rows[number - 1][str(cell.base)](*cell.indices[1:]))
        return known

    def total(series, row):
        [(index, first, last)] = series.limits
        span = range(int(first.xreplace(point)), int(last.xreplace(point)) + 1)
        return sp.Add(*(series.function.xreplace(row(series.function, index, j)) for j in span))

    if where is None:
        return formula.xreplace(point | {s: total(s, in_row) for s in formula.atoms(sp.Sum)})
    index, values = sp.Symbol("i", integer=True), []
    for number in range(1, len(rows) + 1):
        known = in_row(formula, index, number)
        for symbol, meaning in where.items():
            own = unrolled(meaning, point, rows) if meaning.has(sp.Sum) else meaning.xreplace(known)
            known[symbol] = own.evalf(DIGITS)
        values.append(known)
    sums = {s: total(s, lambda _, __, j: values[j - 1]) for s in formula.atoms(sp.Sum)}
    return formula.xreplace(values[0] | sums)


def assert_short_equals_long(derived, equations, values, times, written_out=False):
    """Differentiate the long log-likelihood by differences, which share nothing with the short."""
    point, rows = numbers(derived, values, times)
    names = list(equations.score)
    variables = [derived.symbols[name] for name in names]
    fixed = {symbol: value for symbol, value in point.items() if symbol not in variables}
    long = unrolled(derived.log_likelihood, fixed, rows)
    function = sp.lambdify(variables, long, [{"betainc_regularized": _regularized}, "mpmath"])
    keys = [(), *zip(names), *combinations_with_replacement(names, 2)]
    formulas = [equations.log_likelihood, *equations.score.values()]
    formulas = sp.Tuple(*formulas, *(equations.information[key] for key in keys[len(formulas) :]))
    assert not any(map(has_nested_fraction, [*formulas, *equations.where.values()]))
    if written_out:
        short = unrolled(equations.written_out(formulas), point, rows)
    else:
        short = unrolled(formulas, point, rows, equations.where)
    for key, value in zip(keys, short, strict=True):
        with mpmath.workdps(DIGITS):
            at, orders = [mpmath.mpf(point[x]) for x in variables], list(map(key.count, names))
            expected = mpmath.diff(function, at, orders, h=1e-8) * (-1 if len(key) == 2 else 1)
        assert abs(complex(value.evalf(DIGITS)) - expected) <= 1e-9 * (1 + abs(expected)), key


def _regularized(a, b, low, high):
    return mpmath.betainc(a, b, low, high, regularized=True)

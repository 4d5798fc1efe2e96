"""From a model to its equations in shorthand: differentiate, put in the user's letters, search."""

from collections.abc import Mapping
from functools import partial
from itertools import combinations_with_replacement, count
from typing import NamedTuple

import sympy as sp

from sspalt_lib.core.errors import warn
from sspalt_lib.symbolic.notation import ROW
from sspalt_lib.symbolic.shorthand import polynomials as poly
from sspalt_lib.symbolic.shorthand.algebra import Algebra
from sspalt_lib.symbolic.shorthand.given import put_in, recognised
from sspalt_lib.symbolic.shorthand.record import Record
from sspalt_lib.symbolic.shorthand.search import Search, State
from sspalt_lib.symbolic.shorthand.writer import Writer

# Someone who has chosen their own letters wants few others: each must save this much more.
_SURCHARGE = 3


class Short(NamedTuple):
    """The equations, by the names of the parameters in which each is differentiated."""

    formulas: dict[tuple[str, ...], sp.Expr]
    where: dict[sp.Symbol, sp.Expr]
    # The user's letter for each of the record's that it replaces.
    renamed: dict[sp.Symbol, sp.Symbol]


def shortened(
    record: Record, variables: Mapping[str, sp.Symbol], given: Mapping[sp.Symbol, sp.Expr]
) -> Short:
    """Return the log-likelihood, the scores and the upper triangle of the information."""
    algebra = Algebra()
    for symbol, meaning in record.where.items():
        marks = map("_{}".format, count(1))
        labels = map(partial(record.letter, symbol.name), marks)
        algebra.define(symbol, meaning, labels if symbol in record.ages else None)
    totals = {}
    for each, total in record.totals.items():
        [number] = poly.atoms_of(algebra.packed(algebra.read(each)))
        totals[number] = algebra.read(total)
    search = Search(algebra, totals, row_symbols(record.where))
    parts = algebra.read(record.outside), algebra.read(record.summand)
    equations: dict[tuple[str, ...], State] = {(): search.with_arguments_named(parts)}
    for name, variable in variables.items():
        equations[name,] = tuple(algebra.derivative(part, variable) for part in equations[()])
    for one, other in combinations_with_replacement(variables, 2):
        second = (algebra.derivative(part, variables[other]) for part in equations[one,])
        equations[one, other] = tuple(poly.over(part, ((), -1)) for part in second)
    state = tuple(part for pair in equations.values() for part in pair)

    labels_used = [atom.label for atom in algebra.atoms if atom.label is not None]
    meanings = recognised(given, record, labels_used)
    own = {*record.where, *labels_used}
    renamed = {meaning: letter for letter, meaning in meanings.items() if meaning in own}
    algebra.known |= {letter: algebra.read(meaning) for meaning, letter in renamed.items()}
    meanings = {x: meaning for x, meaning in meanings.items() if x not in renamed.values()}

    search.surcharge = _SURCHARGE * bool(meanings)
    page = search.page(search.shortened(put_in(search, state, meanings)))
    writer = Writer(search, page, record)
    written = map(writer.equation, page.formulas[::2], page.formulas[1::2])
    formulas = {key: each.xreplace(renamed) for key, each in zip(equations, written, strict=True)}
    where = {
        renamed.get(symbol, symbol): meaning.xreplace(renamed)
        for symbol, meaning in (record.where | meanings | writer.where).items()
    }
    # The age at use stress comes first, and the totals last.
    first = [renamed.get(age, age) for age in record.ages]
    order = sorted(where, key=lambda symbol: (symbol not in first, where[symbol].has(sp.Sum)))
    where = needed({symbol: where[symbol] for symbol in order}, list(formulas.values()))
    if idle := [str(letter) for letter in given if letter not in where]:
        warn(
            f"The shorthand {', '.join(idle)} was found nowhere in the equations, and is left out."
        )
    return Short(formulas, where, renamed)


def row_symbols(where: Mapping[sp.Symbol, sp.Expr]) -> set[sp.Symbol]:
    """Return the index of the rows, and the letters that have a value for each row."""
    found = {ROW}
    for symbol, meaning in where.items():
        if meaning.free_symbols & found and not meaning.has(sp.Sum):
            found.add(symbol)
    return found


def needed(where: Mapping[sp.Symbol, sp.Expr], formulas: list[sp.Expr]) -> dict[sp.Symbol, sp.Expr]:
    """Return the shorthand that some formulas use, each letter after those that it uses."""
    found: dict[sp.Symbol, sp.Expr] = {}

    def add(used: set[sp.Symbol]) -> None:
        for symbol, meaning in where.items():
            if symbol in used and symbol not in found:
                add(meaning.atoms(sp.Symbol))
                found[symbol] = meaning

    add(set().union(*(formula.atoms(sp.Symbol) for formula in formulas)))
    return found

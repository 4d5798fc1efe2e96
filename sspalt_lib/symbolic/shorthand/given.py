"""The shorthand that a user gives, found in the equations and put in."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import sympy as sp

from sspalt_lib.core.errors import DataError
from sspalt_lib.symbolic.shorthand import polynomials as poly
from sspalt_lib.symbolic.shorthand.algebra import Atom
from sspalt_lib.symbolic.shorthand.record import Record
from sspalt_lib.symbolic.shorthand.search import Search, State, with_sum_named

Shorthand = Mapping[sp.Symbol | str, sp.Expr]


def checked(shorthand: Any, taken: set[str]) -> dict[sp.Symbol, sp.Expr]:
    """Return the shorthand with symbols for keys, none of which is `taken`."""
    if not isinstance(shorthand, Mapping):
        raise DataError(f"shorthand must be a dict such as {{z: psi / theta}}, not {shorthand!r}.")
    given: dict[sp.Symbol, sp.Expr] = {}
    for key, meaning in shorthand.items():
        letter = sp.Symbol(key, real=True) if isinstance(key, str) and key else key
        if not isinstance(letter, sp.Symbol):
            raise DataError(
                f"Each key in shorthand must be a letter, not {key!r}: the letter comes first, "
                "and the formula that it stands for second."
            )
        if letter.name in taken | {each.name for each in given}:
            raise DataError(
                f"The letter {letter.name!r} stands for two things: change `shorthand`."
            )
        if not isinstance(meaning, sp.Expr) or meaning.is_number or meaning.has(sp.nan, sp.zoo):
            raise DataError(
                f"The shorthand {letter} must stand for a SymPy expression in the derivation's "
                f"symbols, not {meaning!r}."
            )
        given[letter] = meaning
    return given


def recognised(
    given: Mapping[sp.Symbol, sp.Expr], record: Record, derivatives: list[sp.Symbol]
) -> dict[sp.Symbol, sp.Expr]:
    """Write each meaning in the record's own symbols, with its letters for ages and times."""
    notation = record.notation
    symbols = {s.name: s for each in notation.symbols.values() for s in each.atoms(sp.Symbol)}
    symbols |= {
        str(notation.symbols[name]): notation.column(name)
        for name in ("time", "failed", "withdrawn")
    }
    symbols |= {symbol.name: symbol for symbol in (*record.where, *derivatives)}
    # A letter is known by its general formula, or by what that comes to in the last step.
    forms: dict[sp.Expr, sp.Symbol] = {}
    for table in (record.in_step[notation.steps[-1]], {}):
        written: dict[sp.Expr, sp.Expr] = {}
        for symbol, meaning in record.where.items():
            written[symbol] = meaning.xreplace(table).xreplace(written)
            if not (written[symbol].is_Atom or written[symbol].is_Indexed):
                forms[_plain(written[symbol])] = symbol

    def found(formula: sp.Expr) -> sp.Expr:
        if formula.is_Atom or formula.is_Indexed:
            return formula
        if isinstance(formula, sp.Expr) and (form := _plain(formula.xreplace(written))) in forms:
            return forms[form]
        return formula.func(*map(found, formula.args))

    meanings = {}
    for letter, meaning in given.items():
        cells = {
            cell: symbols[name].base[(symbols[name].indices[0], *cell.indices[1:])]
            for cell in meaning.atoms(sp.Indexed)
            if isinstance(symbols.get(name := str(cell.base)), sp.Indexed)
        }
        rest = meaning.xreplace(dict.fromkeys(cells, sp.Dummy()))
        letters = {each for each in rest.free_symbols if not isinstance(each, sp.Dummy)}
        if strangers := sorted(str(each) for each in letters if str(each) not in symbols):
            raise DataError(
                f"The shorthand {letter} uses {', '.join(strangers)}, which is not defined before "
                f"it. It may use {', '.join(symbols)}."
            )
        meanings[letter] = found(meaning.xreplace({x: symbols[str(x)] for x in letters} | cells))
        symbols[letter.name] = letter
        written[letter] = meanings[letter].xreplace(written)
    return meanings


def _plain(formula: sp.Expr) -> sp.Expr:
    return sp.expand(formula, power_exp=False, power_base=False, log=False)


def put_in(search: Search, state: State, meanings: Mapping[sp.Symbol, sp.Expr]) -> State:
    """Write each letter in the equations wherever its meaning can be found."""
    algebra, size = search.algebra, len(state)
    # The meanings still to come are rewritten with the equations, so that they go on matching.
    for letter, meaning in meanings.items():
        state = (*state, search.read(meaning))
        algebra.known[letter] = algebra.read(meaning)
    for letter in meanings:
        own, state = state[size], (*state[:size], *state[size + 1 :])
        if not own:
            raise DataError(f"The shorthand {letter} stands for zero.")
        if len(own) > 1:
            inner = poly.over(own, poly.common(own))
            [bracket] = poly.atoms_of(algebra.bracket(inner))
            named = partial(with_sum_named, algebra.atoms[bracket].inside[0], bracket)
            own, state = named(own), search.rewritten(state, named)
        [term] = own
        name = algebra.number(Atom(letter))
        search.stands_for(name, own)
        denominators = search.denominators(state[:size])
        state = search.rewritten(state, search.naming_by(name, term, denominators, eager=True))
    return state

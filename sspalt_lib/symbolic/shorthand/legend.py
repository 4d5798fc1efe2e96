"""What stands around the formulas: their left sides, the rows' subscripts, and the words."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property

import sympy as sp

from sspalt_lib.symbolic.at_use import at_use
from sspalt_lib.symbolic.shorthand.record import Record
from sspalt_lib.symbolic.shorthand.shortening import row_symbols
from sspalt_lib.symbolic.writing.printer import latex
from sspalt_lib.symbolic.writing.sheet import Line

_FEWEST_STEPS_TO_SUM = 3


class Legend:
    """Explains a record and its shorthand, in which `renamed` gives the user's own letters."""

    def __init__(
        self,
        record: Record,
        where: Mapping[sp.Symbol, sp.Expr],
        renamed: Mapping[sp.Symbol, sp.Symbol],
    ) -> None:
        self._notation, self._where, self._step_of = record.notation, where, record.step_of
        self._words = {renamed.get(x, x): words for x, words in record.words.items() if words}
        self._j = record.letter("j k l")
        self._names = {symbol: symbol.name for symbol in (*self._step_of, *where)}
        self._names |= {symbol: f"{symbol.name}_i" for symbol in row_symbols(where) & set(where)}
        cells = [*self._notation.failures, self._notation.column("withdrawn")]
        self._names |= {x: "_".join(map(str, (x.base, *x.indices))) for x in cells}
        totals = (symbol for symbol, meaning in where.items() if meaning.has(sp.Sum))
        self._counts = {*totals, *(renamed.get(x, x) for x in record.totals)}

    def _marked(self, formula: sp.Expr, step: int | None = None) -> sp.Expr:
        """Give the subscript i to each letter of a row, and j to those of `step`."""
        marked = {}
        for symbol, name in self._names.items():
            if step and self._step_of.get(symbol) == step:
                name = name.replace(f"_{step}", f"_{self._j}", 1)
            # The printer puts whole numbers first in a product, which is where the counts belong.
            marked[symbol] = sp.Symbol(name, integer=symbol in self._counts or None)
        return formula.xreplace(marked)

    def _math(self, formula: sp.Expr, step: int | None = None) -> str:
        return f"${latex(self._marked(formula, step))}$"

    def line(self, variables: Sequence[sp.Symbol], right: sp.Expr) -> Line:
        """Return the log-likelihood, a score or an entry of the information, with its left side."""
        letters = list(map(latex, variables))
        left = r"\ell"
        if len(letters) == 1:
            left = rf"\frac{{\partial \ell}}{{\partial {letters[0]}}}"
        elif letters:
            between = "," if any("mathrm" in letter for letter in letters) else " "
            left = f"I_{{{between.join(letters)}}}"
        return Line(left, self._marked(right))

    @cached_property
    def _in_step_j(self) -> bool:
        """Whether there are many steps, with letters so alike that step j can stand for all."""
        steps = self._notation.steps
        patterns = {
            step: {
                self._marked(sp.Tuple(x, 0 if self._is_time(x) else self._where.get(x, 0)), step)
                for x, own in self._step_of.items()
                if own == step
            }
            for step in steps
        }
        alike = all(pattern == patterns[1] for pattern in patterns.values())
        used = any(x in self._where for x in self._step_of)
        return len(steps) >= _FEWEST_STEPS_TO_SUM and used and alike

    def _is_time(self, symbol: sp.Symbol) -> bool:
        return isinstance(self._where.get(symbol), sp.Min | sp.Max)

    def _listed(self, symbols: Collection[sp.Symbol]) -> Iterator[tuple[sp.Symbol, int | None]]:
        """Yield the letters to explain, each with the step that j is to replace in it."""
        for symbol in self._where:
            step = self._step_of.get(symbol) if self._in_step_j else None
            if symbol in symbols and step in (None, 1):
                yield symbol, step

    def definitions(self, symbols: Collection[sp.Symbol]) -> list[Line]:
        """Return the meanings of some letters. The time spent in step j is left to the words."""
        return [
            Line(latex(self._marked(symbol, step)), self._general(self._where[symbol], step))
            for symbol, step in self._listed(symbols)
            if not (step and self._is_time(symbol))
        ]

    def _general(self, meaning: sp.Expr, step: int | None) -> sp.Expr:
        """Write a term for each step, or a case for each, once for step j."""
        steps, cases = self._notation.steps, isinstance(meaning, sp.Piecewise)
        if self._in_step_j and (meaning.is_Add or cases) and len(meaning.args) == len(steps):
            parts = [part.expr if cases else part for part in meaning.args]
            own = [max(self._step_of.get(x, 0) for x in (0, *p.free_symbols)) for p in parts]
            [general, *others] = set(map(self._marked, parts, own))
            if not others and sorted(own) == list(steps):
                if cases:
                    return sp.Symbol(rf"{latex(general)} \text{{ in step }} {latex(self._j)}")
                return sp.Sum(general, (self._j, 1, len(steps)))
        return self._marked(meaning, step)

    def words(self, symbols: Collection[sp.Symbol], formulas: Sequence[sp.Expr]) -> list[str]:
        """Say in a sentence what some letters are, and any function that a reader may not know."""
        said = [
            (self._math(x, step), self._words[x].replace(f"step {step}", f"step ${self._j}$"))
            for x, step in self._listed(symbols)
            if x in self._words
        ]
        if any(formula.has(sp.polygamma) for formula in formulas):
            said.append((r"$\Psi$", "the digamma function"))
        clauses = [f"{x} {'' if j else 'is '}{words}" for j, (x, words) in enumerate(said)]
        return [f"Here {_and(clauses)}."] if said else []

    def record(self) -> list[str]:
        """Say what the rows hold, and in what order they come."""
        notation, causes = self._notation, self._notation.model.space.causes
        failures = list(map(self._math, notation.failures))
        time, withdrawn = (self._math(notation.column(name)) for name in ("time", "withdrawn"))
        failing = f"{failures[0]} units fail"
        if len(causes) > 1:
            numbered = enumerate(zip(failures, causes), start=1)
            named = [f"{x} from cause {j} ({_name(cause.name)})" for j, (x, cause) in numbered]
            failing = f"{_and(named).replace(' from', ' units fail from', 1)},"
        sentences = [
            f"In row $i$ of the record, {failing} and {withdrawn} are withdrawn at time {time}."
        ]
        for course in notation.courses:
            ends = _and([self._math(notation.rows(step, step)[2]) for step in course.steps])
            ending = f"steps end at rows {ends}" if course.changes else f"last row is {ends}"
            if len(notation.courses) > 1:
                turn = "next" if course.steps[0] > 1 else "first"
                sentences.append(f"Group {_name(course.group)} comes {turn}, and its {ending}.")
            elif course.changes:
                sentences.append(f"The rows are in order of time, and the {ending}.")
        for cause in causes:
            pieces = at_use(cause.distribution).pieces
            if (pieces[0].start, pieces[-1].end) != (0, sp.oo):
                ends = f"{self._math(pieces[0].start)} and {self._math(pieces[-1].end)}"
                sentences.append(f"The formulas hold for ages between {ends}.")
        return sentences


def _name(name: str | None) -> str:
    """Quote a name from a user's file, in which a dollar sign must not start a formula."""
    return f"“{name}”".replace("$", "\N{FULLWIDTH DOLLAR SIGN}")


def _and(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))

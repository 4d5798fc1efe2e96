"""What stands around the formulas: their left sides, the rows' subscripts, and the words."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import sympy as sp

from sspalt_lib.core.latex import escaped
from sspalt_lib.symbolic.at_use import at_use
from sspalt_lib.symbolic.shorthand.record import Record
from sspalt_lib.symbolic.shorthand.shortening import row_symbols
from sspalt_lib.symbolic.writing.printer import latex


class Line(NamedTuple):
    """An equation, with its left side in LaTeX and as plain text."""

    left: str
    plain: str
    right: sp.Expr


class Legend:
    """Explains a record and its shorthand, in which `renamed` gives the user's own letters."""

    def __init__(
        self,
        record: Record,
        where: Mapping[sp.Symbol, sp.Expr],
        renamed: Mapping[sp.Symbol, sp.Symbol],
    ) -> None:
        self._notation, self._where = record.notation, where
        self._words = {renamed.get(x, x): words for x, words in record.words.items() if words}
        # The printer puts whole numbers first in a product, which is where the counts belong.
        counts = {x for x in record.totals if not x.is_Add} | {
            x for x, y in where.items() if y.has(sp.Sum)
        }
        names = {symbol: symbol.name for symbol in where}
        names |= {symbol: f"{symbol.name}_i" for symbol in row_symbols(where) & set(where)}
        for cell in (*self._notation.failures, self._notation.column("withdrawn")):
            names[cell] = "_".join(map(str, (cell.base, *cell.indices)))
        self._marked = {
            x: sp.Symbol(name, integer=x in counts or None) for x, name in names.items()
        }

    def marked(self, formula: sp.Expr) -> sp.Expr:
        """Give the subscript i to each letter that has a value for every row."""
        return formula.xreplace(self._marked)

    def _math(self, formula: sp.Expr) -> str:
        return f"${latex(self.marked(formula))}$"

    def line(self, variables: Sequence[sp.Symbol], right: sp.Expr) -> Line:
        """Return the log-likelihood, a score or an entry of the information, with its left side."""
        below = [rf"\partial {latex(each)}" for each in variables]
        if not variables:
            return Line(r"\ell", "log-likelihood", right)
        if len(variables) == 1:
            return Line(rf"\frac{{\partial \ell}}{{{below[0]}}}", f"score[{variables[0]}]", right)
        both = f"{{{below[0]}}}^{{2}}" if below[0] == below[1] else r" \, ".join(below)
        plain = f"information[{variables[0]}, {variables[1]}]"
        return Line(rf"-\frac{{\partial^{{2}} \ell}}{{{both}}}", plain, right)

    def definitions(self, symbols: Iterable[sp.Symbol]) -> list[Line]:
        """Return the meanings of some letters."""
        return [Line(latex(self.marked(x)), str(x), self._where[x]) for x in symbols]

    def words(self, symbols: Iterable[sp.Symbol]) -> list[str]:
        """Say in a sentence what some letters are, if any has a name in words."""
        said = [(self._math(x), self._words[x]) for x in symbols if x in self._words]
        clauses = [f"{x} {'' if j else 'is '}{words}" for j, (x, words) in enumerate(said)]
        return [f"Here {_listed(clauses)}."] if said else []

    def record(self) -> list[str]:
        """Say what the rows hold, and in what order they come."""
        notation, causes = self._notation, self._notation.model.space.causes
        failures = [f"{self._math(each)}" for each in notation.failures]
        failing = f"{failures[0]} units fail"
        if len(causes) > 1:
            named = [f"{x} from {escaped(cause.name)}" for x, cause in zip(failures, causes)]
            failing = f"units fail, {_listed(named)},"
        time, withdrawn = (self._math(notation.column(name)) for name in ("time", "withdrawn"))
        sentences = [
            f"In row $i$ of the record, at time {time}, {failing} and {withdrawn} are withdrawn."
        ]
        last = {step: self._math(notation.rows(step, step)[2]) for step in notation.steps}
        if len(notation.courses) > 1:
            for course in notation.courses:
                ends = _listed([last[step] for step in course.steps])
                rows = (
                    f"steps end at rows {ends}" if len(course.steps) > 1 else f"rows end at {ends}"
                )
                turn = "next" if course.steps[0] > 1 else "first"
                sentences.append(f"The group {escaped(course.group)} comes {turn}, and its {rows}.")
        elif len(last) > 1:
            sentences.append(
                f"The rows are in time order, and the steps end at rows {_listed([*last.values()])}."
            )
        for cause in causes:
            pieces = at_use(cause.distribution).pieces
            if (pieces[0].start, pieces[-1].end) != (0, sp.oo):
                ends = f"{self._math(pieces[0].start)} and {self._math(pieces[-1].end)}"
                sentences.append(f"The formulas hold for ages between {ends}.")
        return sentences


def _listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))

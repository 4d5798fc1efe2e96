"""What became of each unit, by the words or codes of a status column."""

import re
from difflib import get_close_matches
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from sspalt_lib.core.arrays import Integers
from sspalt_lib.core.errors import DataError
from sspalt_lib.data.reading import vocabulary
from sspalt_lib.data.reading.advice import listing
from sspalt_lib.data.reading.headings import keyword
from sspalt_lib.data.reading.table import Cell, Column, as_text, is_blank, quoted, quoted_list
from sspalt_lib.data.reading.vocabulary import CENSORED, FAILED, words


class Fate(IntEnum):
    """What a row says of its units. The numbers are those of R's `Surv`."""

    SURVIVED = 0
    FAILED = 1
    FAILED_BEFORE = 2
    FAILED_BETWEEN = 3


class Stated(NamedTuple):
    """The user's own values for a failure and for a survivor."""

    failed: tuple[Cell, ...] | None = None
    censored: tuple[Cell, ...] | None = None

    @property
    def given(self) -> bool:
        return self.failed is not None or self.censored is not None

    def meanings(self, column: Column) -> dict[str, Fate]:
        """Return the fate of each stated code, provided that the column holds some of them."""
        present = set(map(code, column.distinct()))
        found: dict[str, Fate] = {}
        for name, fate, cells in zip(self._fields, (Fate.FAILED, Fate.SURVIVED), self):
            if cells is not None and not present & set(map(code, cells)):
                raise DataError(
                    f"Column {quoted(column.name)} holds {quoted_list(column.distinct())}, "
                    f"but not {quoted_list(cells)}, which was said to mean {name}."
                )
            for cell in cells or ():
                if found.setdefault(code(cell), fate) != fate:
                    raise DataError(f"{quoted(cell)} cannot mean both failed and censored.")
        return found


KNOWN = (
    dict.fromkeys(FAILED, Fate.FAILED)
    | dict.fromkeys(CENSORED, Fate.SURVIVED)
    | dict.fromkeys(vocabulary.LEFT_CENSORED, Fate.FAILED_BEFORE)
    | dict.fromkeys(vocabulary.INTERVAL_CENSORED, Fate.FAILED_BETWEEN)
)
# Clear only among kinds of censoring: a unit may also have "left" the study, or be "R"epaired.
_SHORT = {
    word: fate
    for fate, text in zip(Fate, ["r, rc", "e, none", "left, l, lc", "i, ic"])
    for word in words(text)
}
KNOWN |= {c + end: f for c, f in _SHORT.items() if f != 1 for end in (" censored", " cens", "cens")}
_YES = words("1, true, t, yes, y, ja, oui, si, sim, wahr, vrai, verdadero")
_NO = words("0, false, f, no, n, nein, non, nao, falsch, faux, falso")
_IF_EARLIER = "For a unit that failed at some time before the one given, write `left censored`."


def code(cell: Cell) -> str:
    """Reduce a cell to a word or a code: "Right-censored" to "right censored", "1.0" to "1"."""
    text = vocabulary.unaccented(as_text(cell)).casefold().removesuffix(".")
    text = re.sub(r"(?<=\w)[\s_-]+(?=\w)", " ", text)
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", text)


def spellings(column: Column) -> dict[str, Cell]:
    """Return each code in a column, with the first cell that has it."""
    found: dict[str, Cell] = {}
    for cell in column.distinct():
        if not is_blank(cell):
            found.setdefault(code(cell), cell)
    return found


def fates(column: Column, stated: Stated, doubts: list[str]) -> Integers:
    """Return the `Fate` of each row."""
    cells = spellings(column)
    known = _by_word(column.heading, set(cells))
    meanings = _stated(column, known, stated, doubts) if stated.given else _guessed(column, known)
    # Where only the failures are marked, or only the survivors, an empty cell is the other kind.
    survives = {meanings[c] == Fate.SURVIVED for c in cells if c in meanings}
    if stated.given and len(survives) == 1:
        meanings = meanings | dict.fromkeys(["", "-"], Fate(survives.pop()))

    def meaning(cell: Cell) -> int:
        if code(cell) in meanings:
            return int(meanings[code(cell)])
        if is_blank(cell):
            marked = len(cells) == 1 and cell in ("", "-") and not stated.given
            either = _advice(next(iter(cells.values())), {}, {}) if marked else ""
            raise DataError(f"the status is missing. {either or 'Write `failed` or `censored`.'}")
        raise DataError(
            f"{quoted(cell)} is not a known status, such as failed or censored. "
            + _advice(cell, cells, meanings)
        )

    return np.array(column.converted(meaning))


def _advice(cell: Cell, cells: dict[str, Cell], meanings: dict[str, Fate]) -> str:
    if vocabulary.HINT_OF_LEFT.search(code(cell)):
        return f"{_IF_EARLIER} For one that was still working, write `censored`."
    if len(cells.keys() - meanings.keys()) > 1:
        return (
            "List every value that means a survivor, and the others will count as failures: "
            f"{listing('censored')}. {_IF_EARLIER}"
        )
    failures, survivors = (
        [*(cells[c] for c in cells if meanings.get(c) == fate), cell]
        for fate in (Fate.FAILED, Fate.SURVIVED)
    )
    return (
        f"If {quoted(cell)} is a failure: {listing('failed', failures)}. "
        f"If it is a survivor: {listing('censored', survivors)}."
    )


def _by_word(heading: str, codes: set[str]) -> dict[str, Fate]:
    kinds = {_SHORT[c] for c in codes & _SHORT.keys()}
    spelt_out = codes & {"right", "interval", "exact", "right censored"}
    clear = spelt_out or len(kinds) > 2 or codes >= {"l", "r"} or "cens" in heading.casefold()
    if keyword(heading) in vocabulary.ASKS_IF_LEFT_CENSORED:
        return KNOWN | dict.fromkeys(_YES, Fate.FAILED_BEFORE) | dict.fromkeys(_NO, Fate.FAILED)
    return KNOWN | _SHORT if clear and not codes <= _YES | _NO else KNOWN


def _stated(
    column: Column, known: dict[str, Fate], stated: Stated, doubts: list[str]
) -> dict[str, Fate]:
    cells, said = spellings(column), stated.meanings(column)
    # To call a left-censored unit failed is true, but does not make its time exact.
    meanings = known | {c: f for c, f in said.items() if f != 1 or known.get(c, 0) <= 1}
    if "f" in cells.keys() - said.keys() and (stated.censored is None and len(cells) == 2):
        del meanings["f"]  # Here it stands for false.
    unknown = [c for c in cells if c not in meanings and not vocabulary.HINT_OF_LEFT.search(c)]
    if stated.failed is None:
        if odd := [cells[c] for c in unknown if could_be_survivor(c)]:
            doubts.append(
                f"{quoted_list(odd)} in column {quoted(column.name)} counted as failed. If that "
                f"is wrong, list every survivor: {listing('censored', [*(stated[1] or ()), *odd])}."
            )
        return meanings | dict.fromkeys(unknown, Fate.FAILED)
    if stated.censored is None and not any(meanings.get(c) == Fate.SURVIVED for c in cells):
        # One other code is the survivors'. A second may be a slip, or another kind of failure.
        failures = [c for c in cells if meanings.get(c) == Fate.FAILED]
        unlike = [c for c in unknown if len(c) < 4 or not _resembles(c, failures)]
        return meanings | dict.fromkeys(unlike[:1], Fate.SURVIVED)
    return meanings


def _resembles(word: str, others: list[str]) -> bool:
    negated = re.match(r"no|un|kein|nicht|sans|sin", word)
    return not negated and bool(get_close_matches(word, others, cutoff=0.8))


def could_be_survivor(word: str) -> bool:
    """Tell whether an unknown word hints at a survivor, or is a slip for a word that means one."""
    return bool(vocabulary.HINT_OF_SURVIVAL.search(word)) or (
        len(word) > 4 and bool(get_close_matches(word, CENSORED, cutoff=0.85))
    )


def _guessed(column: Column, known: dict[str, Fate]) -> dict[str, Fate]:
    cells = spellings(column)
    codes = set(cells)
    if codes and all(re.fullmatch(r"-?\d+", c) for c in codes) and not codes <= {"0", "1"}:
        raise column.error(
            column.cells.index(next(cells[c] for c in cells if c not in ("0", "1"))),
            f"the codes {quoted_list(sorted(codes))} are ambiguous. Say which mean failed: "
            f"{listing('failed')} (R writes 2 for a failure beside 1 for a survivor). "
            f"{_IF_EARLIER}",
        )
    answers = codes & (_YES | _NO) - {"f"} - known.keys()
    if not answers or codes & known.keys() - {"f"}:
        return known
    yes_is_failed = _meaning_of_yes(column.heading, answers)
    # Beside 1 and 0, F could stand for either false or failed.
    noes = _NO if "t" in codes else _NO - {"f"}
    if yes_is_failed is None:
        first = next(cells[c] for c in cells if c in answers)
        raise column.error(
            column.cells.index(first),
            f"{quoted(first)} could mean failed or censored here: by default JMP censors 1, and "
            f"Minitab 0. If it is a failure: {listing('failed', [first])}. "
            f"If it is a survivor: {listing('censored', [first])}.",
        )
    return dict.fromkeys(_YES, Fate(yes_is_failed)) | dict.fromkeys(noes, Fate(not yes_is_failed))


def _meaning_of_yes(heading: str, answers: set[str]) -> bool | None:
    """Read from the heading whether 1, true and yes mean failed; None if it does not tell."""
    if re.search(r"[01=]", heading):
        # A key such as "status (0 = failed)" outranks every convention.
        key = re.findall(r"\b([01])\s*[=:]\s*([a-z]+)", heading.casefold())
        known = [(digit, word) for digit, word in key if word in FAILED | CENSORED]
        said = {(digit == "1") == (word in FAILED) for digit, word in known}
        if said or not re.search(r"\((0/1|1/0)\)", heading):
            return said.pop() if len(said) == 1 else None
    word = keyword(heading)
    if word in vocabulary.ASKS_IF_CENSORED | vocabulary.ALSO_IF_CENSORED:
        return False
    if word in vocabulary.ASKS_IF_FAILED | vocabulary.ALSO_IF_FAILED:
        return True
    return True if word == "status" and answers <= {"0", "1", "true", "false"} else None

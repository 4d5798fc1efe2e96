"""The five verdicts, and how the verdicts on the parts of a thing add up to one."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any


class Verdict(StrEnum):
    """What became of a printed equation, table, figure or conclusion when it was recomputed.

    See Also
    --------
    Finding : A verdict with its subject and its reasons.

    Examples
    --------
    >>> print(ss.papers.Verdict("impossible").meaning)
    the printed values contradict each other
    """

    REPRODUCES = "reproduces"
    DIFFERS = "differs"
    IMPOSSIBLE = "impossible"
    UNDETERMINED = "undetermined"
    UNREADABLE = "unreadable"

    @property
    def meaning(self) -> str:
        """When this verdict is given."""
        return {
            "reproduces": "the expressions are equal, or the numbers agree within rounding and "
            "Monte Carlo error",
            "differs": "the expressions or the numbers do not agree",
            "impossible": "the printed values contradict each other",
            "undetermined": "the answer depends on something that the paper leaves out",
            "unreadable": "our scanned copy is too damaged to tell",
        }[self.value]


@dataclass(frozen=True, eq=False)
class Evidence:
    """A verdict with its grounds. The functions of `judge` make these; papers never do."""

    verdict: Verdict
    explanation: str
    counts: Mapping[Verdict, int] = field(default_factory=dict, kw_only=True)
    parts: Mapping[str, "Evidence"] = field(default_factory=dict, kw_only=True)
    grounds: tuple[str, ...] = field(default=(), kw_only=True)
    inherits: tuple[str, ...] = field(default=(), kw_only=True)

    @property
    def immaterial(self) -> bool:
        """Only a table has a measure of how much it differs."""
        return False


def overall(counts: Mapping[Verdict, int]) -> Verdict:
    """Return one verdict for many cells: any fault decides, and otherwise the commonest verdict."""
    faults = [v for v in (Verdict.DIFFERS, Verdict.IMPOSSIBLE) if counts.get(v)]
    others = [Verdict.UNDETERMINED, Verdict.UNREADABLE, Verdict.REPRODUCES]
    return max(faults or others, key=lambda verdict: counts.get(verdict, 0))


def tally(verdicts: list[Verdict]) -> dict[Verdict, int]:
    """Count verdicts, in their usual order, leaving out those that do not occur."""
    counts = Counter(verdicts)
    return {verdict: counts[verdict] for verdict in Verdict if counts[verdict]}


def in_words(counts: Mapping[Any, int]) -> str:
    """Write out a tally."""
    return ", ".join(f"{verdict} {count:,}" for verdict, count in counts.items())


def sentences(*pieces: str) -> str:
    """Join the pieces that are not empty."""
    return " ".join(piece for piece in pieces if piece)


def listed(items: Sequence[str]) -> str:
    """Join words as in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def lost(what: str) -> Evidence:
    """Record that our copy lacks something, or has it beyond repair. `what` is a sentence."""
    return Evidence(Verdict.UNREADABLE, what)


def parts(named: Mapping[str, Evidence], note: str = "") -> Evidence:
    """Judge something that has several parts. It reproduces only if each of them does."""
    doubts = {name: part for name, part in named.items() if part.verdict != Verdict.REPRODUCES}
    if not doubts:
        proved = {ground for part in named.values() for ground in part.grounds} == {"proved"}
        outcome = "Every part is proved right." if proved else "Every part agrees."
        return _whole(Verdict.REPRODUCES, sentences(outcome, note), named)
    verdict = overall(tally([part.verdict for part in doubts.values()]))
    details = [f"{name}: {part.explanation}" for name, part in doubts.items()]
    right = len(named) - len(doubts)
    agreeing = f"Of its {len(named)} parts, {right or 'none'} {'agree' if right > 1 else 'agrees'}."
    return _whole(verdict, sentences(agreeing, *([note] if note else details)), named)


def readings(named: Mapping[str, Evidence], unstated: str, note: str = "") -> Evidence:
    """Judge something under each value of a setting, `unstated`, that the paper leaves out."""
    verdicts = {reading.verdict for reading in named.values()}
    if len(verdicts) > 1 and verdicts & {Verdict.REPRODUCES, Verdict.UNDETERMINED}:
        verdict = Verdict.UNDETERMINED
    else:
        verdict = overall(tally([reading.verdict for reading in named.values()]))
    explanation = sentences(f"The paper does not state {unstated}.", _by_reading(named), note)
    return _whole(verdict, explanation, named)


def lost_word(named: Mapping[str, Evidence], what: str, note: str = "") -> Evidence:
    """Judge something under each guess at a word, `what`, that our copy has lost.

    Only a unanimous verdict stands: otherwise it would be the scanner's, and not the authors'.
    """
    verdicts = {guess.verdict for guess in named.values()}
    verdict = verdicts.pop() if len(verdicts) == 1 else Verdict.UNREADABLE
    return _whole(verdict, sentences(f"Our copy has lost {what}.", _by_reading(named), note), named)


def _by_reading(named: Mapping[str, Evidence]) -> str:
    holding = [name for name, reading in named.items() if reading.verdict == Verdict.REPRODUCES]
    if len(holding) == len(named):
        return "It holds on every reading that we tried."
    if holding:
        return f"It holds on {len(holding)} of the {len(named)} readings: {listed(holding)}."
    if undecided := sum(reading.verdict == Verdict.UNDETERMINED for reading in named.values()):
        return f"We cannot decide it on {undecided} of the {len(named)} readings."
    return "No reading that we tried bears it out."


def _whole(verdict: Verdict, explanation: str, named: Mapping[str, Evidence]) -> Evidence:
    """The whole inherits its fault only if no part has a slip of its own."""
    grounds = tuple(ground for part in named.values() for ground in part.grounds)
    sources = [part.inherits for part in named.values() if part.verdict == Verdict.DIFFERS]
    inherited = verdict == Verdict.DIFFERS and all(sources)
    inherits = tuple(dict.fromkeys(label for each in sources for label in each if inherited))
    return Evidence(verdict, explanation, parts=named, grounds=grounds, inherits=inherits)

"""A statement in words, tested case by case."""

from collections.abc import Iterable
from enum import Enum

from sspalt_lib.papers.judge.verdicts import Evidence, Verdict, overall, sentences, tally

# Exact results that are closer than this may differ only by the error of quadrature.
TIE = 1e-6

TIE_RULE = (
    "A tie, in which the two things compared are equal to one part in a million, counts neither "
    "for a claim nor against it. We set ties aside and say how many there are. A claim that has "
    "nothing but ties differs, since the effect that it describes is not there."
)


class Tie(Enum):
    """A case in which the two things compared are equal."""

    TIE = "tie"


TIED = Tie.TIE
Case = bool | Tie | None


def lower(new: float, old: float) -> Case:
    """Say whether one exact result is below another."""
    return TIED if abs(new - old) <= TIE * abs(old) else bool(new < old)


def claim(
    cases: Iterable[Case],
    *,
    mostly: bool = False,
    picture_lost: bool = False,
    ground: str = "computed",
    note: str = "",
) -> Evidence:
    """Judge a conclusion, or what a figure is said to show.

    Parameters
    ----------
    cases
        For each case that the claim covers: whether it holds in our results, `TIED`, or None if
        that is unclear.
    mostly
        The paper claims only a tendency, so a majority of the cases is enough.
    picture_lost
        This is a figure that is missing from our copy, judged by the paper's description of it.
    ground
        Where the cases come from: "computed" without random error, or "simulated". A formula that
        is only tried on some numbers is "numerical".
    """
    every = list(cases)
    if not every:
        raise ValueError("A claim needs at least one case.")
    aside = every.count(TIED)
    outcomes: dict[Case, Verdict] = {
        True: Verdict.REPRODUCES,
        False: Verdict.DIFFERS,
        None: Verdict.UNDETERMINED,
    }
    counts = tally([outcomes[case] for case in every if case is not TIED])
    total, unclear = sum(counts.values()), counts.get(Verdict.UNDETERMINED, 0)
    holds = counts.get(Verdict.REPRODUCES, 0)
    if counts and not mostly:
        verdict = overall(counts)
    elif 2 * holds > total:
        verdict = Verdict.REPRODUCES
    else:
        verdict = Verdict.UNDETERMINED if 2 * (holds + unclear) > total else Verdict.DIFFERS
    count = _counted(holds, unclear, total, aside)
    picture = "Our copy lacks the picture, so we test what the text says that it shows."
    explanation = sentences(picture if picture_lost else "", count if len(every) > 1 else "", note)
    return Evidence(verdict, explanation or count, grounds=(ground,))


def _counted(holds: int, unclear: int, total: int, ties: int) -> str:
    if not total:
        return f"All {ties:,} cases are ties." if ties > 1 else "It is a tie."
    if unclear == total:
        words = "Our simulation cannot decide"
        words += f" any of the {total:,} cases." if total > 1 else " it."
    elif total == 1:
        words = "It holds." if holds else "It does not hold."
    else:
        words = f"Holds in {holds:,} of {total:,} cases"
        words += f"; our simulation cannot decide {unclear:,}." if unclear else "."
    return sentences(words, f"Ties set aside: {ties:,}." if ties else "")

"""A printed equation against the derived one."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import sympy as sp

from sspalt_lib.papers.judge.comparison import SAMPLES, Comparison, Sampler, Slack, Terms
from sspalt_lib.papers.judge.verdicts import Evidence, Verdict, sentences

SLIP_RULE = (
    "A slip is counted once, in the first equation that prints it. A later equation that writes it "
    "out again also differs, but is marked as inheriting it if putting the earlier slip into our "
    "derivation gives exactly what is printed. An equation that only uses a letter, defined "
    "wrongly elsewhere, is given the letter's right meaning."
)


class Shown(NamedTuple):
    """The text from which a formula was read, and its definitions. `Notation` describes them."""

    left: str
    text: str
    defining: Sequence[str]
    letters: Sequence[str]
    shorthand: Sequence[str]
    latex: Mapping[str, str]


@dataclass(frozen=True, eq=False)
class EquationEvidence(Evidence):
    """Both sides, and the comparison of each form: "printed", and any "mended" or "corrected"."""

    left: str
    printed: sp.Expr
    derived: sp.Expr
    amended: sp.Expr | None
    comparisons: Mapping[str, Comparison]
    up_to: Slack
    shown: Shown | None = None


def equation(
    left: str,
    printed: sp.Expr,
    derived: sp.Expr,
    *,
    at: Sampler | None = None,
    given: Sequence[Any] = (),
    where: Callable[[sp.Basic], sp.Basic] = sp.sympify,
    up_to: Slack = None,
    parameters: Sequence[sp.Symbol] = (),
    mended: sp.Expr | None = None,
    corrected: sp.Expr | None = None,
    inherits: tuple[Sequence[str], sp.Expr] | None = None,
    repair: str = "",
    note: str = "",
) -> EquationEvidence:
    """Prove or disprove that a printed formula is the derived one.

    What is left open is checked to 12 digits on four samples, and reported as "numerical".

    Parameters
    ----------
    left
        LaTeX for the left-hand side.
    printed, derived
        The right-hand side as it stands in our copy, and as it should be.
    at
        Draws a small test that could really happen, with counts that vary: a value for each symbol
        that is a count or must respect an order, and a list for each `IndexedBase`. Any other
        symbol is drawn between 0.5 and 2. Only such a test can disprove a formula.
    given
        What holds in every test, as for `verify`.
    where
        Writes out any letters that stand for others, before the forms are compared.
    up_to, parameters
        Allow a "constant" or a "factor" that is free of these parameters.
    mended
        The printed form with a suspected scanning slip repaired. If only this form agrees, the
        verdict is "unreadable": the fault may not be the authors'.
    corrected
        The printed form with the authors' slip repaired. It must agree, which shows that `repair`
        names the whole cause of the difference.
    inherits
        The labels of earlier equations, and what this one would be with just their slips. The
        printed form, once mended, must be equal to that.
    repair
        What puts it right, to follow the word "With": "−xᵢ for −ε".
    note
        Sentences to follow the verdict.
    """
    if bool(up_to) != bool(parameters):
        raise ValueError("`up_to` and `parameters` go together.")
    printed, derived = sp.sympify(printed), sp.sympify(derived)
    terms = Terms(at, given, where, up_to, parameters)
    forms = {"printed": printed, "mended": mended, "corrected": corrected}
    found = {name: terms.compare(form, derived) for name, form in forms.items() if form is not None}
    if corrected is not None and not found["corrected"].agrees:
        raise ValueError(f"The corrected form of {left} is not the derived one either.")
    if found["printed"].agrees:
        verdict = Verdict.REPRODUCES
    elif mended is not None and found["mended"].agrees:
        verdict = Verdict.UNREADABLE
    else:
        verdict = Verdict.DIFFERS
    sources: Sequence[str] = ()
    if inherits is not None and verdict == Verdict.DIFFERS:
        sources, carried = inherits
        theirs = printed if mended is None else mended
        if theirs != carried and not terms.compare(theirs, carried).agrees:
            raise ValueError(f"{left} has a slip that is not in {' or '.join(sources)}.")
    return EquationEvidence(
        verdict,
        sentences(_in_words(verdict, found, sources, repair, up_to), note),
        left,
        printed,
        derived,
        mended if corrected is None else corrected,
        found,
        up_to,
        grounds=tuple(comparison.ground for comparison in found.values()),
        inherits=tuple(sources),
    )


def _in_words(
    verdict: Verdict,
    found: Mapping[str, Comparison],
    sources: Sequence[str],
    repair: str,
    up_to: Slack,
) -> str:
    """Say what is wrong, what puts it right, and whether that was proved."""

    def right(form: str) -> str:
        slack = f", up to a {up_to}" if up_to else ""
        if found[form].ground == "proved":
            return f"proved right{slack}."
        return f"right to 12 digits in {SAMPLES} numerical checks{slack}, though not proved."

    if verdict == Verdict.REPRODUCES:
        return right("printed").capitalize()
    if verdict == Verdict.UNREADABLE:
        lead = f"With {repair}" if repair else "With those mended"
        return f"Wrong in our copy, perhaps through scanning errors. {lead} it is {right('mended')}"
    wrong = "Wrong as printed"
    if found.get("mended", found["printed"]).ground == "numerical":
        wrong += ", by a numerical check"
    if "mended" in found:
        wrong += ", even allowing for scanning errors"
    if sources:
        wrong += f". The fault is inherited from {' and '.join(sources)}"
    if "corrected" not in found:
        return f"{wrong}."
    return f"{wrong}. {f'With {repair}' if repair else 'Once corrected'} it is {right('corrected')}"

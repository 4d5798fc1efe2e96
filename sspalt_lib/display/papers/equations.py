"""A formula as its paper prints it and as derived, with a box round what differs."""

from collections.abc import Sequence
from html import escape

import sympy as sp

from sspalt_lib.core.checks import one_of
from sspalt_lib.display.papers.highlighting import GAP, Piece, boxed, html_of, joined, typeset
from sspalt_lib.display.papers.verdicts import Page, badge_of, folded
from sspalt_lib.papers import Finding, Verdict
from sspalt_lib.papers.judge.equations import EquationEvidence, Shown
from sspalt_lib.papers.judge.formulas import SCAN, SLIP, Form, IllustratedEvidence, resolved
from sspalt_lib.papers.judge.verdicts import Evidence
from sspalt_lib.symbolic.outcome import distinguished

_LEFT = 8  # letters: the rough width of a left-hand side
_MEASURED = {
    None: "In one small example the printed form gives {} and the derived form {}.",
    "constant": "In one small example, moving the parameters adds {} to the printed form and {} to "
    "the derived one.",
    "factor": "In one small example, moving the parameters multiplies the printed form by {} and "
    "the derived one by {}.",
}


def equation(finding: Finding, part: str | None = None, *, fold: bool = False) -> Page:
    """Show an equation as printed and as derived, with a box round what differs.

    A solid box marks a slip, and a dashed one what may be a scanning error in our copy.

    Parameters
    ----------
    finding
        Such as ``paper["Equation 12"]``.
    part
        One part of an equation that was judged in parts. By default all are shown.
    fold
        Hide it behind its label.

    Returns
    -------
    Page
        It displays in a notebook, and prints as the verdict.

    See Also
    --------
    findings : List verdicts, without their formulas.

    Examples
    --------
    >>> equation(ss.papers.load("pandey")["Equation 2"])
    Equation 2: reproduces. Proved right.
    """
    found, label = finding.evidence, finding.label
    if part is not None:
        found, label = found.parts[one_of("part", part, found.parts)], f"{label}, {part}"
    body, box = entry(found), "border-left:3px solid var(--faint,#ccc);padding-left:.8em"
    html = folded(label, body) if fold else f'<div style="{box}"><b>{escape(label)}</b>{body}</div>'
    return Page(html, f"{label}: {found.verdict}. {found.explanation}")


def entry(found: Evidence) -> str:
    """Return the HTML of a verdict on an equation: its badge, its sentence and its formulas."""
    return _Entry(found).html


class _Entry:
    """One verdict with its parts, in which no sentence and no formula is given twice."""

    def __init__(self, found: Evidence) -> None:
        self._marked: dict[bytes, bool] = {}
        self._shorthand: dict[str, str] = {}
        self._letters: dict[str, str] = {}
        self.html = self._part("", found)
        if self._shorthand:
            self.html += _titled("In our shorthand", list(self._shorthand.values()))
        if self._letters:
            key = _titled("With any slips corrected", list(self._letters.values()))
            self.html += (
                f'<details><summary style="font-size:.88em">Its letters</summary>{key}</details>'
            )

    def _part(self, name: str, found: Evidence, said: str = "") -> str:
        words = "" if said.startswith(found.explanation) else found.explanation
        for each, part in found.parts.items():
            words = words.replace(f" {each}: {part.explanation}", "")
        title = f"<i>{escape(name)}</i> " if name else ""
        html = f"<p>{title}{badge_of(found)} {escape(words)}</p>"
        formulas = ""
        if isinstance(found, EquationEvidence | IllustratedEvidence) and found.shown:
            formulas = self._written(found.shown, isinstance(found, EquationEvidence))
        elif isinstance(found, EquationEvidence):
            formulas = _term_by_term(found)
        if formulas and isinstance(found, EquationEvidence) and found.verdict == Verdict.DIFFERS:
            formulas += _measured(found)
        return html + formulas + "".join(self._part(*each, words) for each in found.parts.items())

    def _written(self, shown: Shown, derived: bool) -> str:
        for key, texts in ((self._shorthand, shown.shorthand), (self._letters, shown.letters)):
            key |= {text: _definition(text, "corrected", shown, boxes=False) for text in texts}
        main = self._is_new(shown)

        def lines(form: Form) -> list[str]:
            """A line without marks is the same in both forms, so it is given once."""

            def wanted(text: str) -> bool:
                return form == "printed" or _has_marks(text)

            first = [_line(shown.left, typeset(shown.text, form, shown.latex))]
            return first * (main and wanted(shown.text)) + [
                _definition(text, form, shown) for text in shown.defining if wanted(text)
            ]

        printed, corrected = lines("printed"), lines("corrected")
        if not corrected:
            return _titled("As printed, and as derived" if derived else "As printed", printed)
        keys = {"dashed": "a dashed box may be a scanning error", GAP: "an empty box is a gap"}
        legend = "; ".join(words for sign, words in keys.items() if sign in "".join(printed))
        title = f"As printed ({legend})" if legend else "As printed"
        return _titled(title, printed) + _titled("As derived", corrected)

    def _is_new(self, shown: Shown) -> bool:
        """A formula is given again only if it was right before and is wrong here."""
        printed = shown.left.encode() + b"".join(resolved(shown.text, "printed")[0].split())
        if printed in self._marked and self._marked[printed] >= _has_marks(shown.text):
            return False
        self._marked[printed] = _has_marks(shown.text)
        return True


def _has_marks(text: str) -> bool:
    return SLIP in text or SCAN in text


def _definition(text: str, form: Form, shown: Shown, *, boxes: bool = True) -> str:
    head, body = (typeset(side, form, shown.latex, boxes=boxes) for side in text.split(" = "))
    return _line(head.latex, body)


def _line(left: str, right: Piece) -> str:
    """`left` may end in a relation of its own, or be empty."""
    relation = "" if left.endswith((r"\propto", r"\to", ":")) else " ="
    if not left:
        return html_of(right)
    return html_of(joined([Piece(f"{left}{relation}{{}}", _LEFT), *(right.parts or [right])]))


def _titled(title: str, lines: Sequence[str]) -> str:
    rows = "".join(f'<div style="margin:0 0 .5em .8em">{line}</div>' for line in lines)
    return f'<div style="font-size:.88em">{title}</div>{rows}' if rows else ""


def _term_by_term(found: EquationEvidence) -> str:
    """Show a formula that was given in SymPy, with a box round each term that the other lacks."""
    right = found.derived if found.amended is None else found.amended

    def line(form: sp.Expr, other: sp.Expr) -> str:
        pieces: list[Piece] = []
        for term in form.as_ordered_terms():
            latex = sp.latex(term, ln_notation=True)
            latex = ("{}" if latex[0] == "-" else "{}+") + latex if pieces else latex
            same = found.verdict == Verdict.REPRODUCES or term in sp.Add.make_args(other)
            pieces.append(boxed(Piece(latex, len(latex)), " " if same else SLIP))
        return _line(found.left, joined(pieces))

    printed, derived = line(found.printed, right), line(right, found.printed)
    return _titled("As printed", [printed]) + _titled("As derived", [derived])


def _measured(found: EquationEvidence) -> str:
    """Give the numbers that disprove it, with any scanning errors mended."""
    comparison = found.comparisons.get("mended", found.comparisons["printed"])
    values = (x.replace("-", "−").replace("*I", "i") for x in distinguished(*comparison.values))
    numbers = _MEASURED[found.up_to].format(*values).replace("nan", "no number")
    if "mended" in found.comparisons:
        numbers = numbers.replace("printed form", "printed form, with its dashed boxes mended,")
    return f'<p style="font-size:.88em">{numbers}</p>'

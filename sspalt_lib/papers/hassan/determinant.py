"""Equations 16 to 18 as printed: the determinant of the information, and its stationary point."""

from collections.abc import Callable
from functools import cache

import numpy as np
import sympy as sp

from sspalt_lib.core.arrays import Floats
from sspalt_lib.papers import causes, judge
from sspalt_lib.papers.hassan import settings
from sspalt_lib.papers.hassan.settings import LEVELS, SETTINGS, Setting
from sspalt_lib.papers.hassan.symbols import a, alpha, b, t
from sspalt_lib.papers.judge.formulas import Notation
from sspalt_lib.papers.paper import Checks

CHECKS = Checks()
SECTION = "When to change the stress"
TIMES_TRIED = 200

SECOND_DERIVATIVES, RATES = (
    sp.Matrix(3, 3, sp.symbols(f"{name}_1:4(1:4)", real=True)) for name in ("f", "f'")
)
DETERMINANT = (-SECOND_DERIVATIVES).det()
NOTATION = Notation(
    {
        "f": lambda row, column: SECOND_DERIVATIVES[row - 1, column - 1],
        "g": lambda row, column: RATES[row - 1, column - 1],
    },
    {"g": "f'"},
)
# The printed expansion along the first row: each element's sign, and the places in its minor.
EXPANSION = {"1, 1": "22 33 23 32", "1, 2": "21 33 23 31", "1, 3": "21 32 22 31"}


def _expanded(*terms: str) -> str:
    """Write these terms for each element {0} of the first row, whose minor is {1}{2} − {3}{4}."""
    text = ""
    for sign, (first, minor) in zip("+-+", EXPANSION.items(), strict=True):
        places = [f"[{first}]", *(f"[{place[0]}, {place[1]}]" for place in minor.split())]
        for term in terms:
            right = "-" if sign == "+" else "+"
            text += f" «{sign if text else ''}|{right}» {term.format(*places)}"
    return text


@CHECKS.add("Equation 16", "the determinant of the information", SECTION)
def determinant() -> judge.Evidence:
    return NOTATION.equation(
        "|F|",
        _expanded("f{0}*(f{1}*f{2} - f{3}*f{4})"),
        DETERMINANT,
        repair="its sign changed",
        note="The f's of Equations 10 to 15 are second derivatives, and F is their negative. The "
        "roots of Equation 17 stay where they are.",
    )


@cache
def _curvatures() -> Callable[..., list[list[Floats]]]:
    """Return what one unit in one step adds to the f's, which hold its time t* fixed."""
    stress, failed, gone = sp.symbols("V failed gone")
    scale = sp.exp(a + b * stress)
    term = failed * sp.log(alpha / (t + scale)) - gone * alpha * sp.log(1 + t / scale)
    entries = sp.hessian(term, (a, b, alpha)).tolist()
    return sp.lambdify([a, b, alpha, stress, t, failed, gone], entries, cse=True)


def printed_information(setting: Setting, times: Floats, removals: Floats, first: Floats) -> Floats:
    """Return F by Equations 10 to 15 at the true parameters, for each `first` change time."""
    stresses = np.array(settings.STRESSES[: setting.k])
    scales = np.exp(settings.INTERCEPT + settings.SLOPE * stresses)
    starts = np.tile([0.0, *settings.CHANGE_TIMES[: setting.k - 1]], (len(first), 1))
    starts[:, 1] = first
    worn = np.cumsum(np.diff(starts, prepend=0) / np.roll(scales, 1), axis=1)
    clocks = times[:, None, None] - starts + worn * scales
    # The paper counts every unit in every step, but the last survivors only in the last.
    gone = 1 + np.tile(removals[:, None, None], setting.k)
    gone[-1, :, :-1] = 1
    truth = settings.INTERCEPT, settings.SLOPE, setting.alpha
    entries = _curvatures()(*truth, stresses, clocks, np.ones_like(clocks), gone)
    return -np.array(entries).sum(axis=(2, 4)).transpose(2, 0, 1)


def _best_is_stationary(setting: Setting) -> judge.Case:
    test = causes.record(
        setting.model, setting.truth, setting.censoring, 0, 1, SETTINGS.index(setting)
    )
    times, removals = test.times[:, 0], test.removals[:, 0].astype(float)
    removals[-1] = setting.n - len(times) - removals[:-1].sum()
    first = np.linspace(0, times[-1] if setting.k == 2 else settings.CHANGE_TIMES[1], TIMES_TRIED)
    best = np.linalg.det(printed_information(setting, times, removals, first)).argmax()
    return True if 0 < best < TIMES_TRIED - 1 else None


@CHECKS.add("Equation 17", "the best change times as a stationary point", "Middle steps vanish")
def stationary_point() -> judge.Evidence:
    cases = {setting: _best_is_stationary(setting) for setting in SETTINGS}
    inside = [sum(bool(case) for row, case in cases.items() if row.k == k) for k in LEVELS]
    note = (
        "It is the right condition for a maximum inside the range of τ, but there need not be one. "
        "The paper's F is the observed information, which depends on the data and the estimates, "
        "and it gives no range. A case is one simulated test at one of its settings, with F from "
        "Equations 10 to 15 at the true parameters, and τ₁ between 0 and the next change or the "
        "last failure. It is unclear if |F| is largest at an end of that range. The maximum is "
        "inside in {} tests with two levels, {} with three and {} with four.".format(*inside)
    )
    found = judge.claim(cases.values(), mostly=True, ground="simulated", note=note)
    notation = NOTATION.extended(latex={"slope": r"\frac{\partial |F|}{\partial \tau_{j-1}} = 0"})
    return notation.illustrate(found, "", "slope")


@CHECKS.add("Equation 18", "the derivative of that determinant", SECTION)
def determinant_rate() -> judge.Evidence:
    derived = sum(DETERMINANT.diff(x) * rate for x, rate in zip(SECOND_DERIVATIVES, RATES))
    return NOTATION.equation(
        "|F|'",
        _expanded(
            "g{0}*(f{1}*f{2} - f{3}*f{4})", "f{0}*(g{1}*f{2} + f{1}*g{2} - g{3}*f{4} - f{3}*g{4})"
        ),
        derived,
        inherits=(["Equation 16"], -derived),
        repair="its sign changed",
        note="It is the right derivative of Equation 16, and has the right roots. We read its "
        "damaged first line from the one above.",
    )

"""Equations 7 to 15 as printed. Each is compared with the model, and with Equation 6."""

from dataclasses import replace
from functools import partial

import sympy as sp

from sspalt_lib.papers import judge
from sspalt_lib.papers.hassan.likelihood import (
    COUNTED_ONCE,
    EQUATION_6,
    LAST_LOG_TIME,
    LEFT,
    LOG_LIKELIHOOD,
    LOG_TIME,
    OWN_STEP,
    WEIGHTS,
    equation,
    over_failures,
    over_withdrawals,
)
from sspalt_lib.papers.hassan.symbols import a, alpha, b, k, m, with_moving_clocks, written_out
from sspalt_lib.papers.judge.verdicts import Verdict, sentences
from sspalt_lib.papers.paper import Checks

CHECKS = Checks()
SECTION = "The derivatives"
MODEL, OWN = "against the model", "against Equation 6"

# By equation number: the variables of differentiation.
VARIABLES = {
    7: (a,),
    8: (b,),
    9: (alpha,),
    10: (a, b),
    11: (a, alpha),
    12: (a, a),
    13: (b, b),
    14: (b, alpha),
    15: (alpha, alpha),
}
PARTLY_LOST = (7, 10, 14)

# Each term is written for failure i in step j, and `_at_the_end` makes it that of the survivors.
_SCALE = "e^(a + b*V[j])"
_SHARE = f"({_SCALE}/(clock[i, j] + {_SCALE}))"
_SLOPE = f"((V[j]*{_SCALE}«| + rate[i, j]»)/(clock[i, j] + {_SCALE}))"
_BENDS = {
    10: f"clock[i, j]*V[j]*{_SCALE}«| - rate[i, j]*{_SCALE}»",
    12: f"clock[i, j]*{_SCALE}",
    13: f"clock[i, j]*V[j]^2*{_SCALE}«| + q[i, j]»",
}


def _at_the_end(term: str) -> str:
    term = term.replace("clock[i, j]", "clock_m").replace("[i, j]", "[m, k]")
    return f"{LEFT}*{term.replace('[j]', '[k]')}"


def printed(number: int, *, against_the_model: bool = True) -> str:
    """Return the text of an equation. Against Equation 6, its count of the units is no slip."""
    weight = OWN_STEP if against_the_model else ""
    failures, withdrawals = (partial(f, weight=weight) for f in (over_failures, over_withdrawals))

    def counted(as_printed: str, once: str) -> str:
        return f"«{as_printed}|{once}»" if against_the_model else as_printed

    units = counted("m*k", "Σ(j, 1, k, failures[j])")
    stresses = counted("m*Σ(j, 1, k, V[j])", "Σ(j, 1, k, failures[j]*V[j])")
    if number in _BENDS:
        bend = f"(({_BENDS[number]})/(clock[i, j] + {_SCALE})^2)"
        return f"-(α + 1)*{failures(bend)} - α*{withdrawals(bend)} - α*{_at_the_end(bend)}"
    scales = counted("m*(k*a + Σ(j, 1, k, b*V[j]))", "Σ(j, 1, k, failures[j]*(a + b*V[j]))")
    return {
        7: f"""α*{units} - (α + 1)*{failures(_SHARE)} + α*{withdrawals("")}
            - α*{withdrawals(_SHARE)} - α*{_at_the_end(_SHARE)} + α*{LEFT}""",
        8: f"""α*{stresses} - (α + 1)*{failures(_SLOPE)} + α*{withdrawals("V[j]")}
            - α*{withdrawals(_SLOPE)} - α*{_at_the_end(_SLOPE)} + α*{LEFT}*V[k]""",
        9: f"""m{counted("*k", "")}/α + {scales} + {withdrawals("(a + b*V[j])")}
            - {failures(LOG_TIME)} - {withdrawals(LOG_TIME)}
            - {LEFT}*{LAST_LOG_TIME} + {LEFT}*(a + b*V[k])""",
        11: f"""{units} - {failures(_SHARE)} + {withdrawals("")}
            - {withdrawals(_SHARE)} - {_at_the_end(_SHARE)} + {LEFT}""",
        14: f"""{stresses} - {failures(_SLOPE)} + {withdrawals("V[j]")}
            - {withdrawals(_SLOPE)} - {_at_the_end(_SLOPE)} + {LEFT}*V[k]""",
        15: f"-m{counted('*k', '')}/α^2",
    }[number]


def judged(number: int) -> judge.Evidence:
    variables = VARIABLES[number]
    below = r"\,".join(rf"\partial {sp.latex(variable)}" for variable in variables)
    below = rf"\partial {sp.latex(variables[0])}^2" if number in (12, 13, 15) else below
    left = rf"\frac{{\partial{'^2' * (len(variables) - 1)} \log L}}{{{below}}}"
    # The printed forms are the derivatives at constant t*, which Equation 8 is the first to take.
    carried, moves = EQUATION_6.diff(*variables), b in variables
    clocks = "the terms that come from t*, which depends on b,"
    own = equation(
        left,
        printed(number, against_the_model=False),
        with_moving_clocks(EQUATION_6).diff(*variables),
        inherits=(["Equation 8"], carried) if number > 8 else None,
        repair=clocks,
    )
    sources = ["Equation 4", "Equation 8"] if moves else ["Equation 4"]
    model = equation(
        left,
        printed(number),
        written_out(LOG_LIKELIHOOD).diff(*variables),
        inherits=None if number == 8 else (sources, carried),
        repair=f"{COUNTED_ONCE}, and {clocks}" if moves else COUNTED_ONCE,
        note=WEIGHTS * (number != 15),
    )
    note = "" if own.verdict != Verdict.REPRODUCES else "It does follow from Equation 6."
    if number in PARTLY_LOST:
        note += " Some terms are damaged in our copy, and we read them from the formulas nearby."
    both = judge.parts({MODEL: model, OWN: own})
    return replace(both, explanation=sentences(model.explanation, note.strip()))


def subject(variables: tuple[sp.Symbol, ...]) -> str:
    names = " and ".join(dict.fromkeys(sp.pretty(v, use_unicode=True) for v in variables))
    return f"the score for {names}" if len(variables) == 1 else f"the second derivative in {names}"


for _number, _variables in VARIABLES.items():
    CHECKS.add(f"Equation {_number}", subject(_variables), SECTION)(partial(judged, _number))


@CHECKS.add("Equation for α̂", "the estimate of α, given a and b", SECTION)
def shape_estimate() -> judge.Evidence:
    text = f"""m«*k|»//[
        -«m*(k*a + Σ(j, 1, k, b*V[j]))|Σ(j, 1, k, failures[j]*(a + b*V[j]))»
        - {over_withdrawals("(a + b*V[j])")} + {over_failures(LOG_TIME)}
        + {over_withdrawals(LOG_TIME)} + {LEFT}*{LAST_LOG_TIME} - {LEFT}*(a + b*V[k])]"""
    # The derived score is m/α less a sum that is free of α.
    derived = m / (m / alpha - LOG_LIKELIHOOD.diff(alpha))
    inherits = ["Equation 4"], m * k / (m * k / alpha - EQUATION_6.diff(alpha))
    note = f"It solves Equation 9. {WEIGHTS}"
    return equation(r"\hat\alpha", text, derived, inherits=inherits, repair=COUNTED_ONCE, note=note)

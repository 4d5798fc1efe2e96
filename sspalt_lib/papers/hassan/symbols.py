"""The paper's letters, the model derived in them, and samples on which to compare formulas."""

from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from sspalt_lib.distributions.families import Lomax
from sspalt_lib.papers.hassan.settings import Setting
from sspalt_lib.papers.judge.formulas import Notation
from sspalt_lib.symbolic.derivation import derive

a, b = sp.symbols("a b", real=True)
alpha, t = sp.symbols("alpha t", positive=True)
i, j, k, m, s, N = sp.symbols("i j k m s N", integer=True, nonnegative=True)
V, r = sp.IndexedBase("V", real=True), sp.IndexedBase("r", integer=True, nonnegative=True)
tau, beta = sp.IndexedBase("tau", positive=True), sp.IndexedBase("beta", positive=True)
# The paper's t*: failure time i on the clock of step j. d is 1 if it fell in that step, else 0.
t_star, d = sp.IndexedBase("t^*", real=True), sp.IndexedBase("d", integer=True, nonnegative=True)

STEPS = 3
LETTERS = {"shape": alpha, "scale": sp.exp(a), "slope": b, "time": t, "use_stress": 0}
LETTERS |= {f"stress_{step}": V[step] for step in range(1, STEPS + 1)}
LETTERS |= {f"change_time_{step}": tau[step] for step in range(1, STEPS)}
DERIVED = derive(Setting(0.2, STEPS, 30, 1).model, LETTERS)

time, _failed, _withdrawn = (
    sp.IndexedBase(str(DERIVED.symbols[name]), real=True)
    for name in ("time", "failed", "withdrawn")
)
start, length = (sp.IndexedBase(name, nonnegative=True) for name in ("start", "length"))

past = sp.Symbol("l", integer=True)
elapsed = sp.Symbol("x", positive=True)  # The time since step j began.

LEVELS, FAILED, EARLY = (j, 1, k), (i, 1, m), (i, 1, s)
LEFT_AT_THE_END = N - m - sp.Sum(r[i], EARLY)


def scale(step: sp.Expr | int) -> sp.Expr:
    """Return β at a stress level."""
    return sp.exp(a + b * V[step])


def wear(steps: sp.Expr) -> sp.Expr:
    """Return the exposure in the first `steps`: each step's length, in units of its scale."""
    return sp.Sum(length[past] / beta[past], (past, 1, steps))


class Life(NamedTuple):
    survival: sp.Expr
    density: sp.Expr


def _in_step() -> Life:
    """Under cumulative exposure, a life ends when its exposure reaches a life of scale 1."""
    standard = derive(Lomax(), {"shape": alpha, "scale": 1, "time": t})
    exposure = {t: wear(j - 1) + elapsed / beta[j]}
    density = standard.density().xreplace(exposure) / beta[j]
    return Life(standard.survival().xreplace(exposure), density)


IN_STEP = _in_step()


def with_moving_clocks(expression: sp.Expr) -> sp.Expr:
    """Write out each t*, so that a derivative sees how it depends on b."""

    def on_its_clock(row: sp.Expr, step: sp.Expr) -> sp.Expr:
        carried = sp.Sum(length[past] * sp.exp(b * (V[step] - V[past])), (past, 1, step - 1))
        return time[row] - start[step] + carried

    return expression.xreplace({t_star[at]: on_its_clock(*at) for at in [(i, j), (m, k)]})


def written_out(form: sp.Basic) -> sp.Basic:
    """Put each β and t* in terms of a and b."""
    scales = {each: scale(*each.indices) for each in form.atoms(sp.Indexed) if each.base == beta}
    return with_moving_clocks(form).xreplace(scales)


def derived_log_likelihood() -> sp.Expr:
    """Add up the derived terms for any number of steps, each unit on the clock of its own step."""
    lomax = derive(Lomax(), {"shape": alpha, "scale": beta[j], "time": t})
    here = {t: t_star[i, j]}
    level = lomax.cumulative_hazard().xreplace(here)
    failure = lomax.term().xreplace({lomax.symbols["withdrawn"]: 0, **here})
    # Each failure falls in one step, so what is the same in every step comes m times.
    alike, own = failure.as_independent(j, as_Add=True)
    return (
        m * alike
        + sp.Sum(d[i, j] * own, FAILED, LEVELS)
        - sp.Sum(d[i, j] * r[i] * level, EARLY, LEVELS)
        - LEFT_AT_THE_END * level.xreplace({i: m, j: k})
    )


def in_a_and_b(form: sp.Expr) -> sp.Expr:
    """For the page: write each β in a and b, and each t* as a function of b."""
    clocks = {t_star[at]: sp.Function("t^*_{{{},{}}}".format(*at))(b) for at in [(i, j), (m, k)]}
    return form.xreplace(clocks | {beta[step]: scale(step) for step in (j, k)})


def sample(rng: np.random.Generator, steps: int | None = None) -> dict[Any, Any]:
    """Draw a test of two to four steps, whose last failure comes in the last step."""
    levels, early = (int(count) for count in rng.permutation([2, 3, 4])[:2])
    levels, failures = steps or levels, int(rng.integers(5, 8))
    changes = np.array([0.6, 1.1, 1.5])[: levels - 1]
    starts = np.append(0, changes)
    times = np.append(np.sort(rng.uniform(0.3, 1.9, failures - 1)), 2.3).round(2) + 0.005
    within, removals = np.searchsorted(changes, times), rng.integers(1, 4, early)
    withdrawn = [*removals, *[0] * (failures - early - 1), rng.integers(3, 7)]
    return {
        **dict(zip((a, b), rng.uniform(0.3, 1, 2), strict=True)),
        k: levels,
        m: failures,
        s: early,
        N: failures + sum(withdrawn),
        **{DERIVED.symbols[f"rows_{n + 1}"]: int((within <= n).sum()) for n in range(STEPS)},
        V: [0.5, 0.75, 1.5, 2][:levels],
        tau: changes,
        r: removals,
        d: np.eye(levels, dtype=int)[within],
        time: times,
        start: starts,
        length: np.diff(starts),
        _failed: [1] * failures,
        _withdrawn: withdrawn,
    }


NOTATION = Notation(
    {"α": alpha, "β": beta, "clock": t_star, "clock_m": t_star[m, k]}
    | {"moving": lambda *place: with_moving_clocks(t_star[place])}
    | {str(letter): letter for letter in (a, b, t, i, j, k, m, s, N, V, r, d)},
    {"clock": "t^*", "moving": "t^*", "clock_m": "t^*_m", "rate": "t'", "failures": "m"},
    shorthand=[
        "failures[j] = Σ(i, 1, m, d[i, j])",
        "rate[i, j] = diff(moving[i, j], b)",
        """q[i, j] = diff(moving[i, j], b, b)*(clock[i, j] + e^(a + b*V[j]))
        - rate[i, j]*(rate[i, j] + 2*V[j]*e^(a + b*V[j]))""",
    ],
    terms={"at": sample, "where": written_out},
)
# Shorthand for the page.
SHORT = {sp.Symbol(f"beta_{step}"): scale(step) for step in (j, k)}

"""Tables 2 and 3, the expected duration, and a search for what Table 3 computed."""

from collections.abc import Callable
from functools import cache
from math import sqrt

import pandas as pd
import sympy as sp

from sspalt_lib.distributions.declaration import Distribution, declared_survival
from sspalt_lib.distributions.families import Lindley
from sspalt_lib.models.lifetime import Lifetime
from sspalt_lib.models.stress import Model, TamperedFailureRate, as_model
from sspalt_lib.papers import judge
from sspalt_lib.papers.judge import Computed
from sspalt_lib.papers.judge.tables import TableEvidence
from sspalt_lib.papers.once import once
from sspalt_lib.papers.pandey import settings
from sspalt_lib.papers.pandey.settings import RATES, REPLICATIONS
from sspalt_lib.papers.paper import Checks
from sspalt_lib.planning.expectations import expected_duration
from sspalt_lib.planning.risk_set import RiskSet, quadrature
from sspalt_lib.simulation.samples import rules_of

CHECKS = Checks()

# Takes T, τ, ζ and ε.
Duration = Callable[[float, float, float, float], Computed]


class _AcceleratedByLot(Distribution):
    """Lindley lives of which a share S(τ) is accelerated, chosen whatever the life's own length."""

    parameters = ("rate", "acceleration")

    def __init__(self, change_time: float) -> None:
        self.change_time = change_time

    def survival(self, t: sp.Expr, rate: sp.Expr, factor: sp.Expr) -> sp.Expr:
        change = sp.Rational(self.change_time)
        age = sp.Piecewise((t, t <= change), (change + factor * (t - change), True))
        plain, fast, share = (declared_survival(Lindley(), x, rate) for x in (t, age, change))
        return (1 - share) * plain + share * fast


def _exact(model: Model, time_limit: float, **truth: float) -> Computed:
    """Return the mean duration, with the spread that a simulation of it would have."""
    scheme = settings.scheme(time_limit)
    mean = expected_duration(model, truth, scheme)
    risk_set = RiskSet(Lifetime(model, truth), rules_of(as_model(model), scheme)[None])
    times, weights = quadrature(risk_set.edges())
    mean_square = float(weights @ (2 * times * risk_set.at(times)[0]))
    return Computed(mean, spread=sqrt(max(mean_square - mean**2, 0)))


@once
def duration(time_limit: float, change: float, acceleration: float, rate: float) -> Computed:
    return _exact(settings.model(change), time_limit, rate=rate, acceleration=acceleration)


def _unaccelerated(time_limit: float, change: float, _: float, rate: float) -> Computed:
    return duration(time_limit, change, 1.0, rate)


def _censored_first(time_limit: float, change: float, acceleration: float, rate: float) -> Computed:
    return duration(change + (time_limit - change) / acceleration, change, acceleration, rate)


def _hazard_multiplied(limit: float, change: float, acceleration: float, rate: float) -> Computed:
    model = TamperedFailureRate(Lindley(), [change])
    return _exact(model, limit, rate=rate, acceleration=acceleration)


def duration_by_lot(limit: float, change: float, acceleration: float, rate: float) -> Computed:
    return _exact(_AcceleratedByLot(change), limit, rate=rate, acceleration=acceleration)


@cache
def _table_3_under(guess: Duration, note: str = "") -> TableEvidence:
    def row(time_limit: float, change: float, acceleration: float) -> dict[str, Computed]:
        return {f"{rate:g}": guess(time_limit, change, acceleration, rate) for rate in RATES}

    printed = settings.printed("3")
    return judge.table(printed, row, replications=REPLICATIONS, note=note)


@CHECKS.add("Table 2", "expected duration without acceleration", "The expected duration")
def table_2() -> judge.Evidence:
    def row(time_limit: float) -> dict[str, Computed]:
        return {f"{rate:g}": _exact(Lindley(), time_limit, rate=rate) for rate in RATES}

    printed = settings.printed("2")
    return judge.table(printed, row, replications=REPLICATIONS)


@CHECKS.add("Table 3", "expected duration with acceleration", "The expected duration")
def table_3() -> judge.Evidence:
    explained = (_table_3_under(duration_by_lot).cells["verdict"] == "reproduces").sum()
    note = (
        f"The printed accelerated tests are too long; {explained} cells agree if units are "
        "picked for acceleration by lot, not by outliving τ."
    )
    return _table_3_under(duration, note)


@once
def table_3_guesses() -> dict[str, pd.DataFrame]:
    """Judge the cells of Table 3 under each guess at how they were computed.

    Examples
    --------
    >>> len(table_3_guesses()["as the paper describes"])
    100
    """
    guesses: dict[str, Duration] = {
        "as the paper describes": duration,
        "no acceleration": _unaccelerated,
        "censored at T, then accelerated": _censored_first,
        "hazard multiplied by ζ": _hazard_multiplied,
        "accelerated by lot": duration_by_lot,
    }
    return {name: _table_3_under(guess).cells.copy() for name, guess in guesses.items()}

"""Table 1, the simulation study, and a search for the settings behind it."""

from collections.abc import Callable
from math import sqrt

import pandas as pd

from sspalt_lib.papers import judge
from sspalt_lib.papers.judge import Computed, Unstated
from sspalt_lib.papers.once import once
from sspalt_lib.papers.pandey import settings
from sspalt_lib.papers.pandey.settings import REPLICATIONS, TABLE_1_CHANGE, TABLE_1_RATE
from sspalt_lib.papers.paper import Checks
from sspalt_lib.studies.monte_carlo import monte_carlo
from sspalt_lib.studies.study import Study

CHECKS = Checks()


@once
def study(k: int, time_limit: int, pattern: int, change_time: float, acceleration: float) -> Study:
    truth = {"rate": TABLE_1_RATE, "acceleration": acceleration}
    model, scheme = settings.model(change_time), settings.scheme(time_limit, pattern, k)
    seed = int(f"{k}{time_limit}{pattern}")
    return monte_carlo(model, truth, scheme, REPLICATIONS, seed, method="wald")


@CHECKS.add("Table 1", "means, MSEs and limits in 5,000 simulated tests", "The simulation study")
def table_1() -> judge.Evidence:
    def row(k: int, time_limit: int, pattern: int) -> dict[str, Computed | Unstated]:
        run = study(k, time_limit, pattern, TABLE_1_CHANGE, 1.0)
        limits = run.conf_int()
        ends = [(end, name) for end in ("lower", "upper") for name in run.truth.index]
        limit_cells = {f"{end}_{name}": _limit(limits[end][name]) for end, name in ends}
        return {**_moments(run.estimates, run.truth), **limit_cells}

    note = (
        f"The paper gives no τ; its interval widths point to {TABLE_1_CHANGE}, which we use. Its "
        "mean of ζ̂ suits a true ζ near 1.1, not 1, and its limits look like a single sample's."
    )
    mse_tests = [
        judge.mse_below_squared_bias("mse_rate", "mean_rate", TABLE_1_RATE),
        judge.mse_below_squared_bias("mse_acceleration", "mean_acceleration", 1),
    ]
    return judge.table(
        settings.printed("1"), row, replications=REPLICATIONS, contradictions=mse_tests, note=note
    )


def _moments(estimates: pd.DataFrame, truth: pd.Series) -> dict[str, Computed]:
    means = {f"mean_{name}": Computed.mean_of(estimates[name]) for name in estimates}
    return means | {
        f"mse_{name}": Computed.mse_of(estimates[name], truth[name]) for name in truth.index
    }


def _limit(values: pd.Series) -> Unstated:
    average = Computed.mean_of(values)
    single = Computed(average.value, average.error, average.spread * sqrt(REPLICATIONS))
    return Unstated("whether limits were averaged", {"averaged": average, "one sample": single})


def _bounded(estimates: pd.DataFrame) -> pd.DataFrame:
    return estimates.assign(acceleration=estimates["acceleration"].clip(lower=1))


def _discarded(estimates: pd.DataFrame) -> pd.DataFrame:
    return estimates[estimates["acceleration"] >= 1]


def _trimmed(estimates: pd.DataFrame) -> pd.DataFrame:
    return estimates.where(estimates.rank(pct=True).sub(0.5).abs() <= 0.475)


_Treatment = Callable[[pd.DataFrame], pd.DataFrame]
_GUESSES: dict[str, tuple[float, float, _Treatment]] = {
    **{f"τ = {change}": (change, 1.0, pd.DataFrame) for change in (0.5, 1.5, 2.5, 3.5)},
    "ζ̂ raised to at least 1": (TABLE_1_CHANGE, 1.0, _bounded),
    "ζ̂ below 1 discarded": (TABLE_1_CHANGE, 1.0, _discarded),
    "middle 95% kept": (TABLE_1_CHANGE, 1.0, _trimmed),
    "ζ = 1.1": (TABLE_1_CHANGE, 1.1, pd.DataFrame),
    "ζ = 1.1, middle 95% kept": (TABLE_1_CHANGE, 1.1, _trimmed),
}


@once
def table_1_guesses() -> pd.DataFrame:
    """Rerun the first four rows of Table 1 under each guess at what lies behind them.

    The result averages the means and MSEs over the rows, and counts the cells that agree. A guess
    that names no τ has τ = 2.5, and one that names no ζ has ζ = 1. The best guess is then tried on
    the other twelve rows.

    Examples
    --------
    >>> round(float(table_1_guesses().loc["as printed", "mean_acceleration"]), 2)
    1.13
    """
    moments = settings.printed("1").filter(regex="^(mean|mse)_")
    first, others = moments.iloc[:4], moments.iloc[4:]
    rows = {guess: _under(first, *setting) for guess, setting in _GUESSES.items()}
    best = max(rows, key=lambda guess: rows[guess]["agree"])
    rows["best guess, other rows"] = _under(others, *_GUESSES[best])
    table = pd.DataFrame({"as printed": judge.as_numbers(first).mean(), **rows}).T
    return table[[*moments.columns, "agree", "cells"]]


def _under(block: pd.DataFrame, change: float, acceleration: float, treat: _Treatment) -> pd.Series:
    def row(k: int, time_limit: int, pattern: int) -> dict[str, Computed]:
        run = study(k, time_limit, pattern, change, acceleration)
        return _moments(treat(run.estimates), run.truth)

    cells = judge.table(block, row, replications=REPLICATIONS).cells
    counts = {"agree": (cells["verdict"] == "reproduces").sum(), "cells": len(cells)}
    return pd.concat([cells.groupby("quantity")["computed"].mean(), pd.Series(counts)])

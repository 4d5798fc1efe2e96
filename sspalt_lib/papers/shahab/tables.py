"""Tables 1(i), 1(ii) and 2, cell by cell."""

from functools import cache, partial

import pandas as pd

from sspalt_lib.papers import judge
from sspalt_lib.papers.judge import Computed, Contradiction, Printed, Unstated
from sspalt_lib.papers.paper import Checks
from sspalt_lib.papers.shahab import results
from sspalt_lib.papers.shahab.settings import CHANGE_TIME, FIXED, LAWS, TRUTH, Design, P

CHECKS = Checks()
TRUE_VALUES = {"scale": TRUTH["scale"], "acceleration": TRUTH["acceleration"], "p": P}
FILES = {"Table 1(i)": "1i", "Table 1(ii)": "1ii", "Table 2": "2"}
ESTIMATES = "The estimates"


@cache
def read(table: str) -> pd.DataFrame:
    return judge.read_printed(__package__, f"table_{table}.csv", settings=["n", "m"])


def printed(law: str) -> pd.DataFrame:
    """Return all that the paper prints for one law of removal, as text, by n and m."""
    return read("1i").join(read("1ii")) if law == "binomial" else read("2").copy()


def suggested_replications() -> int:
    """Return how many samples the digits of the printed coverages point to."""
    return judge.samples_behind(pd.concat(map(printed, LAWS)).filter(like="coverage").fillna(""))


def gav_readings(design: Design) -> dict[str, float]:
    """Return the GAV with α known or free, at τ* or at 3.5, and with or without p."""
    values = {}
    for shape in FIXED:
        values[f"α {shape}, at τ*"] = results.best_plan(design, shape).value
        values[f"α {shape}, at {CHANGE_TIME}"] = results.gav(design, shape, CHANGE_TIME)
    if design.law == "binomial":
        factor = results.variance_of_p(design.n, design.m)
        values |= {f"{reading}, with p": value * factor for reading, value in values.items()}
    return values


def _row(law: str, n: int, m: int) -> dict[str, Computed | Unstated]:
    design = Design(law, n, m)
    by_shape = {
        shape: results.simulated(design, shape)
        | {"best_change": Computed(results.best_plan(design, shape).change_times[0])}
        for shape in FIXED
    }
    row: dict[str, Computed | Unstated] = {
        column: Unstated("the treatment of α", {shape: by_shape[shape][column] for shape in FIXED})
        for column in by_shape["known"]
    }
    variances = gav_readings(design).items()
    row["gav"] = Unstated("the matrix meant", {name: Computed(x) for name, x in variances})
    return row | results.simulated_p(n, m) if law == "binomial" else row


def _bias_against_mean(law: str, name: str) -> Contradiction:
    """No printed bias is negative, so only its size is held against the mean."""
    means = printed(law)[f"mean_{name}"]

    def found(bias: Printed, n: int, m: int) -> bool:
        mean = Printed.parse(means[n, m])
        if mean is None:
            return False
        return abs(abs(mean.value - TRUE_VALUES[name]) - bias.value) > mean.unit + bias.unit

    reason = "the bias is not the distance from the printed estimate to the truth"
    return Contradiction((f"bias_{name}", "n", "m"), found, reason)


def _too_often_covered(coverage: Printed, mean: Printed) -> bool:
    """The standard error of p̂ is at most p̂, so limits that reach p need p̂ ≥ p/(1 + z).

    Markov's inequality then caps the share of samples in which they can.
    """
    return coverage.value - coverage.unit > (mean.value + mean.unit) * (1 + results.Z) / P


@CHECKS.add("Table 1(i)", "estimates, coverage and best plans, binomial removals", ESTIMATES)
def binomial_estimates() -> judge.Evidence:
    reason = "so small an average p̂ cannot have limits that reach p so often"
    return judge.table(
        read("1i"),
        partial(_row, "binomial"),
        replications=None,
        suggested=suggested_replications(),
        contradictions=[Contradiction(("coverage_p", "mean_p"), _too_often_covered, reason)],
        note="The printed estimates slide downwards, and the GAV rises, as tests grow.",
    )


@CHECKS.add("Table 1(ii)", "biases, binomial removals", "The biases")
def binomial_biases() -> judge.Evidence:
    return judge.table(
        read("1ii"),
        partial(_row, "binomial"),
        replications=None,
        suggested=suggested_replications(),
        contradictions=[_bias_against_mean("binomial", name) for name in TRUE_VALUES],
        note="The biases are not those of the estimates in Table 1(i). That rests on reading "
        "those as averages, which the paper does not state.",
    )


@CHECKS.add("Table 2", "estimates, coverage, biases and best plans, uniform removals", ESTIMATES)
def uniform_results() -> judge.Evidence:
    return judge.table(
        read("2"),
        partial(_row, "uniform"),
        replications=None,
        suggested=suggested_replications(),
        contradictions=[_bias_against_mean("uniform", name) for name in ("scale", "acceleration")],
        note="The biases are not those of the estimates beside them, read as averages, and the GAV "
        "rises with n.",
    )

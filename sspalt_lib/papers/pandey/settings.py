"""The paper's model, plans and true values, and its tables as printed."""

import pandas as pd

from sspalt_lib.censoring.patterns import removals
from sspalt_lib.censoring.progressive import GeneralizedProgressiveHybrid
from sspalt_lib.distributions.families import Lindley
from sspalt_lib.models.stress import TamperedRandomVariable
from sspalt_lib.papers import judge

REPLICATIONS = 5000
PATTERNS = {1: "last", 2: "first", 3: "ends", 4: "middle"}

# Table 1 does not state its change time. The widths of its intervals for ε single out this one,
# which Table 3 also uses.
TABLE_1_CHANGE = 2.5
TABLE_1_RATE = 0.5

RATES = (0.25, 0.5, 0.75, 1.0, 1.25)
ACCELERATIONS = (1.0, 1.5, 2.0, 2.5, 3.0)
CHANGE_TIMES = (0.5, 2.5)
TIME_LIMITS = (10, 20)

# The columns of each table that hold its settings.
TABLES = {
    "1": ["k", "T", "pattern"],
    "2": ["T"],
    "3": ["T", "tau", "zeta"],
    "of the fit": ["n"],
    "4": ["pattern", "failure"],
    "5": ["pattern"],
}


def printed(table: str) -> pd.DataFrame:
    """Return one of the `TABLES` as text."""
    return judge.read_printed(__package__, f"table_{table.split()[-1]}.csv", TABLES[table])


def model(change_time: float) -> TamperedRandomVariable:
    return TamperedRandomVariable(Lindley(), [change_time])


def scheme(time_limit: float, pattern: int = 4, k: int = 20) -> GeneralizedProgressiveHybrid:
    """Return the plan of Tables 1 to 3, with 100 units and at most 80 failures."""
    return GeneralizedProgressiveHybrid(100, removals(PATTERNS[pattern], 100, 80), k, time_limit)

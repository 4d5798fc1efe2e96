"""Pandey, Kaushik, Singh and Singh, Austrian Journal of Statistics 50(1).

doi:10.17713/ajs.v50i1.1004. Their ε is `rate` and their ζ is `acceleration`.
"""

from functools import partial

from sspalt_lib.papers.pandey import (
    bladder,
    closed_forms,
    conclusions,
    durations,
    likelihood,
    limits,
    simulation,
)
from sspalt_lib.papers.pandey.bladder import bladder_sample
from sspalt_lib.papers.pandey.durations import table_3_guesses
from sspalt_lib.papers.pandey.settings import TABLES, printed
from sspalt_lib.papers.pandey.simulation import table_1_guesses
from sspalt_lib.papers.paper import Paper

__all__ = ["PAPER", "bladder_sample", "table_1_guesses", "table_3_guesses"]

PAPER = Paper(
    name="pandey",
    authors="Pandey, Kaushik, Singh and Singh",
    title="Statistical Analysis for Generalized Progressive Hybrid Censored Data from Lindley "
    "Distribution under Step-Stress Partially Accelerated Life Test Model",
    topic="Lindley lives, generalised progressive hybrid censoring",
    inventory=[
        *(f"Equation {number}" for number in range(1, 20)),
        *(f"Table {number}" for number in range(1, 6)),
        *(f"Figure {number}" for number in (1, 2)),
        *(f"Conclusion {number}" for number in ("1", "2a", "2b", "2c", "2d", "3")),
    ],
    checks=[
        *likelihood.CHECKS,
        *limits.CHECKS,
        *closed_forms.CHECKS,
        *simulation.CHECKS,
        *durations.CHECKS,
        *bladder.CHECKS,
        *conclusions.CHECKS,
    ],
    tables={f"Table {name}": partial(printed, name) for name in TABLES},
)

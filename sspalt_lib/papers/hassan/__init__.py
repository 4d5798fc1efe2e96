"""Hassan et al. (2016): a k-level step-stress test of Lomax lives, adaptively censored.

With a use stress of 0, their α is `shape`, their a is the log of `scale` and their b is `slope`.
"""

from functools import partial

from sspalt_lib.papers.hassan import (
    conclusions,
    derivatives,
    determinant,
    likelihood,
    limits,
    optima,
    simulation,
)
from sspalt_lib.papers.hassan.optima import time_readings
from sspalt_lib.papers.hassan.settings import printed_table
from sspalt_lib.papers.hassan.simulation import simulated_samples, slope_readings
from sspalt_lib.papers.paper import Paper

__all__ = ["PAPER", "simulated_samples", "slope_readings", "time_readings"]

PAPER = Paper(
    name="hassan",
    authors="Hassan et al.",
    title="On optimum k-level step-stress tests of Lomax lives (our copy lacks the title)",
    topic="Lomax lives, several stress levels, adaptive Type II censoring",
    inventory=[
        *(f"Equation {number}" for number in range(1, 19)),
        *(f"Table {number}" for number in range(1, 7)),
        *(f"Conclusion {number}" for number in range(1, 9)),
    ],
    checks=[
        *likelihood.CHECKS,
        *derivatives.CHECKS,
        *determinant.CHECKS,
        *limits.CHECKS,
        *simulation.CHECKS,
        *optima.CHECKS,
        *conclusions.CHECKS,
    ],
    tables={f"Table {number}": partial(printed_table, number) for number in range(1, 7)},
)

"""Lone, Rahman and Islam (2017): two Weibull causes under adaptive Type I censoring."""

from functools import partial

from sspalt_lib.papers.lone import conclusions, information, likelihood, procedure, tables
from sspalt_lib.papers.paper import Paper

PAPER = Paper(
    name="lone",
    authors="Lone, Rahman and Islam",
    title="Step stress partially accelerated life testing plan for competing risk using adaptive "
    "Type-I progressive hybrid censoring",
    topic="Weibull competing risks, adaptive Type I censoring",
    inventory=[
        *(f"Equation {number}" for number in range(1, 16)),
        "Table 1",
        "Table 2",
        *(f"Conclusion {item}" for item in (1, "2a", "2b", 3, 4)),
    ],
    checks=[
        *likelihood.CHECKS,
        *information.CHECKS,
        *procedure.CHECKS,
        *tables.CHECKS,
        *conclusions.CHECKS,
    ],
    tables={f"Table {number}": partial(tables.printed, number) for number in (1, 2)},
)

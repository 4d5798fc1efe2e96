"""Shahab, Anwar and Islam: Fréchet lives, random removals and the D-optimal change time."""

from functools import partial

from sspalt_lib.papers.paper import Paper
from sspalt_lib.papers.shahab import conclusions, information, likelihood, removals, tables

PAPER = Paper(
    name="shahab",
    authors="Shahab, Anwar and Islam",
    title="Optimal design of step stress partially accelerated life test under progressive "
    "type-II censored data with random removal for Frechet distribution",
    topic="Fréchet lives, random removals",
    inventory=[
        *(f"Equation {number}" for number in range(1, 15)),
        *("Table 1(i)", "Table 1(ii)", "Table 2"),
        *(f"Conclusion {number}" for number in range(1, 5)),
    ],
    checks=[
        *likelihood.CHECKS,
        *removals.CHECKS,
        *information.CHECKS,
        *tables.CHECKS,
        *conclusions.CHECKS,
    ],
    tables={label: partial(tables.read, file) for label, file in tables.FILES.items()},
)

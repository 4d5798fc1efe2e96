"""Alam, Islam and Ahmed (2019): inverse Rayleigh lives under two hybrid censoring rules."""

from functools import partial

from sspalt_lib.papers.alam import conclusions, intervals, lifetimes, likelihood, records, tables
from sspalt_lib.papers.paper import Paper

PAPER = Paper(
    name="alam",
    authors="Alam, Islam and Ahmed",
    title=(
        "Parametric Estimation under Step-Stress Partially Accelerated Life Tests for Inverse "
        "Rayleigh Distribution based on Adaptive Type-I Progressively Hybrid Censoring"
    ),
    topic="inverse Rayleigh lives, hybrid against adaptive Type I censoring",
    inventory=[
        *(f"Equation {number}" for number in range(1, 26)),
        *(f"Table 5.{number}" for number in range(1, 7)),
        *(f"Conclusion {number}" for number in range(1, 9)),
    ],
    checks=[
        *lifetimes.CHECKS,
        *records.CHECKS,
        *likelihood.CHECKS,
        *intervals.CHECKS,
        *tables.CHECKS,
        *conclusions.CHECKS,
    ],
    tables={f"Table {name}": partial(tables.printed, name) for name in tables.TABLES},
)

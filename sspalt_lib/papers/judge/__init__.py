"""The tools with which a paper's package turns printed matter into verdicts."""

from sspalt_lib.papers.judge.agreement import RULE, Computed, Unstated
from sspalt_lib.papers.judge.claims import TIE_RULE, TIED, Case, claim, lower
from sspalt_lib.papers.judge.equations import SLIP_RULE, equation
from sspalt_lib.papers.judge.evaluation import value_at
from sspalt_lib.papers.judge.printed import (
    Contradiction,
    Printed,
    as_numbers,
    mse_below_squared_bias,
    read_printed,
    samples_behind,
)
from sspalt_lib.papers.judge.tables import IMMATERIAL_RULE, table
from sspalt_lib.papers.judge.verdicts import Evidence, lost, lost_word, parts, readings

__all__ = [
    "IMMATERIAL_RULE",
    "RULE",
    "SLIP_RULE",
    "TIED",
    "TIE_RULE",
    "Case",
    "Computed",
    "Contradiction",
    "Evidence",
    "Printed",
    "Unstated",
    "as_numbers",
    "claim",
    "equation",
    "lost",
    "lost_word",
    "lower",
    "mse_below_squared_bias",
    "parts",
    "read_printed",
    "readings",
    "samples_behind",
    "table",
    "value_at",
]

"""Numbers as a paper prints them, and the ways in which they can contradict each other."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from importlib.resources import files

import numpy as np
import pandas as pd

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
# Allows for a stray digit here and there.
NEARLY_ALL = 0.9


@dataclass(frozen=True)
class Printed:
    """A printed number, known to within one `unit` of its last digit: some authors truncate."""

    value: float
    unit: float

    @classmethod
    def parse(cls, text: str) -> "Printed | None":
        """Read a cell, or return None if it is anything but a plain number."""
        if not _NUMBER.fullmatch(text):
            return None
        return cls(float(text), 10.0 ** int(Decimal(text).as_tuple().exponent))


@dataclass(frozen=True)
class Contradiction:
    """A test of printed cells against each other. The first of `columns` takes the verdict.

    `found` receives a `Printed` for each of `columns`, or the plain value where it names a setting.
    """

    columns: tuple[str, ...]
    found: Callable[..., bool]
    reason: str


def mse_below_squared_bias(mse: str, centre: str, truth: float = 0.0) -> Contradiction:
    """MSE = variance + bias². `centre` is a column of biases, or of means if `truth` is given."""

    def found(error: Printed, mean: Printed) -> bool:
        return error.value + error.unit < max(abs(mean.value - truth) - mean.unit, 0) ** 2

    return Contradiction((mse, centre), found, "the MSE is below the squared bias")


def read_printed(package: str | None, file: str, settings: Sequence[str]) -> pd.DataFrame:
    """Read a CSV file of `package`: the `settings` become the index, and the cells stay text.

    Text keeps the trailing zeros that tell how a number was rounded, and keeps damage visible.
    """
    with files(str(package)).joinpath(file).open(encoding="utf-8") as handle:
        table = pd.read_csv(handle, dtype=str, keep_default_na=False, comment="#")
    for name in settings:
        numbers = pd.to_numeric(table[name], errors="coerce")
        if numbers.notna().all():
            table[name] = numbers
    return table.set_index(list(settings))


def samples_behind(shares: pd.DataFrame) -> int:
    """Return the fewest samples, among 1, 2, 5, 10, 20 and so on, that could give these shares.

    A share of N samples is a multiple of 1/N, unless some of the samples were dropped.
    """
    values = as_numbers(shares).stack().dropna().to_numpy(dtype=float)
    for samples in (lead * 10**power for power in range(9) for lead in (1, 2, 5)):
        counts = values * samples
        if np.isclose(counts, counts.round(), rtol=0, atol=1e-6).mean() >= NEARLY_ALL:
            return samples
    raise ValueError("These shares have too many digits to be counts of samples.")


def as_numbers(printed: pd.DataFrame) -> pd.DataFrame:
    """Return a printed table as floats, with NaN for the cells that cannot be read."""
    return printed.map(lambda text: float(text) if Printed.parse(text) else float("nan"))

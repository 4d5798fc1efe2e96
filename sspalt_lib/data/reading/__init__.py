"""Read life data from a file as people really save it, or from a DataFrame."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from sspalt_lib.core import checks
from sspalt_lib.core.errors import warn
from sspalt_lib.core.wording import named
from sspalt_lib.data.life_data import LifeData
from sspalt_lib.data.reading.columns import Interpreter, Known, Reading
from sspalt_lib.data.reading.headings import choices_of
from sspalt_lib.data.reading.roles.status import Stated
from sspalt_lib.data.reading.sources import Source, table_of
from sspalt_lib.data.reading.table import Cell, to_cell
from sspalt_lib.data.reading.vocabulary import HEADINGS

Codes = str | float | Sequence[str | float]


def read_data(
    source: Source,
    *,
    columns: Mapping[str, str | int | Sequence[str | int] | None] | None = None,
    failed: Codes | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    censored: Codes | None = None,
    heading_row: int | None = None,
    one_shot: bool = False,
) -> LifeData:
    """Read a table of failures and survivors.

    The table has a column of times and one of statuses, or the two ends of an interval, `lower`
    and `upper`. It may have columns `count`, `cause`, `group`, `after`, `entry`, `truncated_at`
    and `removals`, under these or the usual other headings. Rows of which one starts where the
    last stopped are joined into one life. A table that could be read in two ways is refused, or
    draws a warning, and the message names the option to give.

    Other columns are listed in the result's `ignored_columns`, and `fit` warns if one of them
    explains the lives.

    Parameters
    ----------
    source
        The path of a text or xlsx file, such a file opened in binary mode, or a DataFrame.
    columns
        The column for a role, by its heading or its position from 1: ``{"time": "Stunden"}``.
        None leaves the role out: ``{"status": None}`` says that every unit failed. ``"stress"``
        takes a column or a list of them, and sets the result's groups and `profiles`.
        ``"ignore"`` lists columns to leave out without a warning.
    failed
        The value, or the values, in the status column that mean a failure.
    decimal
        The decimal mark, ``"."`` or ``","``.
    encoding
        The encoding of a text file that is not Unicode or Windows-1252, such as ``"cp1251"``.
    sheet
        The name of the sheet, where several in a workbook have a column of times.
    censored
        The value, or the values, that mean a survivor, among the statuses or the causes.
    heading_row
        The row that holds the headings, as an editor numbers it; 0 if there are none.
    one_shot
        Each unit was looked at only once, so a failure came at some time before its own.

    Returns
    -------
    LifeData
        The units, ready for `fit`.

    Raises
    ------
    DataError
        If the table is wrong or ambiguous. The message names the row, the column and the cause.

    See Also
    --------
    read_profiles : Read the stress through time.

    Examples
    --------
    >>> table = pd.DataFrame({"Hours": [12.5, 25, 70], "State": ["F", "F", "S"], "Qty": [1, 2, 4]})
    >>> ss.read_data(table)
    LifeData: 7 units, 3 failed, 4 censored
    """
    layout: dict[str, Any] = {"encoding": encoding, "sheet": sheet, "heading_row": heading_row}
    codes: dict[str, Any] = {"failed": failed, "censored": censored}
    reading = read(source, columns=columns, decimal=decimal, one_shot=one_shot, **codes, **layout)
    warn(*reading.doubts)
    return reading.data


def read(
    source: Source,
    *,
    columns: Mapping[str, Any] | None = None,
    failed: Codes | None = None,
    censored: Codes | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    heading_row: int | None = None,
    one_shot: bool = False,
    wants_causes: bool = False,
    wants_stress: int = 0,
) -> Reading:
    """Do the work of `read_data`, and return the columns used and the doubts with the data.

    With `wants_causes`, a status column of several codes is known to hold the causes.
    `wants_stress` is the number of stresses that the model needs from the file.
    """
    choices = choices_of({} if columns is None else columns, HEADINGS)
    known = Known(checks.flag(named("one_shot"), one_shot), wants_causes, int(wants_stress))
    table = table_of(source, columns, encoding, sheet, heading_row)
    stated = Stated(_cells(failed), _cells(censored))
    return Interpreter(table, choices, stated, known).read(decimal)


def _cells(codes: Codes | None) -> tuple[Cell, ...] | None:
    return None if codes is None else tuple(map(to_cell, np.array(codes, object).flat))

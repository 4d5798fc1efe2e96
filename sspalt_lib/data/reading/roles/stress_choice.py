"""Which column is the stress, where the user has not said, and whether it was held constant."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from sspalt_lib.core.errors import DataError
from sspalt_lib.core.wording import by_place, named
from sspalt_lib.data.left_out import rises_with
from sspalt_lib.data.life_data import Labels, LifeData
from sspalt_lib.data.reading.advice import option
from sspalt_lib.data.reading.headings import which
from sspalt_lib.data.reading.roles import stresses
from sspalt_lib.data.reading.spare import Spare
from sspalt_lib.data.reading.table import quoted
from sspalt_lib.data.reading.vocabulary import HINT_OF_STRESS

# The factor and the offset from one usual unit to another.
_CONVERSIONS = [(1, 0), (1, 273.15), (1.8, 32), (100, 0), (1000, 0)]


def stress_among(spare: Sequence[Spare], group: Spare | None, wanted: int) -> tuple[Spare, str]:
    """Return the one column that can be the stress, which may be the group, and any doubt."""
    hinted = [o for o in spare if o.says(HINT_OF_STRESS) and not stresses.unwrap(o.column).in_words]
    numbered = (
        group if group and wanted == 1 and not stresses.unwrap(group.column).in_words else None
    )
    # A column of 1, 2, 3 holds lots or rigs, unless the groups are no better.
    no_better = bool(numbered and numbered.is_numbering)
    rivals = [
        o for o in spare if o.has_set_points and (no_better or o in hinted or not o.is_numbering)
    ]
    if numbered:
        rivals = [other for other in rivals if not _is_copy(other, numbered)]
        if not (rivals or (hinted and no_better)):
            return numbered, ""
        if not no_better or len(hinted) != 1:
            raise DataError(
                which("stress", [o.column.name for o in (*(rivals or hinted), numbered)])
            )
    if len(hinted) == wanted == 1 and (hinted[0].levels > 1 or not rivals):
        (best,) = hinted
        # No fit can tell apart two columns that part the units in the same way.
        twins = [o for o in rivals if (o.codes == best.codes).all() and not _is_copy(o, best)]
        question = which("stress", [each.column.name for each in (best, *twins)]) if twins else ""
        return best, question and f"{quoted(best.column.name)} was taken as the stress. {question}"
    names: list[Any] = [other.column.name for other in dict.fromkeys([*hinted, *rivals])]
    if len(names) > wanted == 1:
        raise DataError(which("stress", names))
    names = names if len(names) == wanted else [...] * wanted
    worded = group and f", and the group {quoted(group.column.cells[0])} is not plainly a number"
    raise DataError(
        f"A law of stress needs {named('stresses')}, {named('profiles')} or a column for each "
        f"stress{worded if wanted == 1 and worded else ''}. Name the columns, in the order of "
        f"their laws: {option('stress', names if wanted > 1 else names[0])}."
    )


def _is_copy(one: Spare, other: Spare) -> bool:
    """Tell whether two columns hold the same quantity, in the same unit or a usual other."""
    if one.values is None or other.values is None:
        return False
    pairs = [(one.values, other.values), (other.values, one.values)]
    return any(np.allclose(a, b * k + c, 2e-3, 0) for a, b in pairs for k, c in _CONVERSIONS)


def look_like_steps(
    levels: Sequence[stresses.Level], rows: LifeData, own: Labels | None
) -> list[str]:
    """Notice a stress that only rises with time, in the file or in each of its own groups."""
    if any(isinstance(part, str) for part in levels[0]):
        return []
    stress = stresses.codes(levels)
    for group in [0 * stress] + ([] if own is None else [pd.factorize(own)[0]]):
        varies = len(set(zip(group, stress))) > len(set(group))
        if rows.failed.sum() > 3 and varies and rises_with(stress.astype(float), rows.time, group):
            schedule = by_place("a StepProfile", named("profiles"))
            return [
                "Each unit was taken to be held at its own stress throughout, but the stress only "
                "rises with time. If the column shows the step that a unit had reached, leave it "
                f"out and give the steps with {schedule}."
            ]
    return []

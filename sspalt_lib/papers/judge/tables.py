"""A printed table against the computed one, cell by cell."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import ceil, sqrt
from typing import Any

import numpy as np
import pandas as pd

from sspalt_lib.papers.judge.agreement import ASSUMED_REPLICATIONS, Computed, Unstated
from sspalt_lib.papers.judge.printed import Contradiction, Printed
from sspalt_lib.papers.judge.verdicts import Evidence, Verdict, listed, overall, sentences, tally

NEAR, STRAYS = 0.05, 0.01
IMMATERIAL_RULE = (
    f"A table's difference is immaterial if at least {1 - STRAYS:.0%} of its legible cells agree "
    f"or lie within {NEAR:.0%} of ours, and none is impossible. Its verdict is still “differs”."
)
# Far to either side of the number that we assume.
OTHER_REPLICATIONS = (100, 100_000)
_SAID = {
    Verdict.REPRODUCES: ("agrees", "agree"),
    Verdict.DIFFERS: ("differs", "differ"),
    Verdict.IMPOSSIBLE: ("is impossible", "are impossible"),
    Verdict.UNDETERMINED: ("is undetermined", "are undetermined"),
    Verdict.UNREADABLE: ("is damaged in our copy", "are damaged in our copy"),
}


@dataclass(frozen=True, eq=False)
class TableEvidence(Evidence):
    """One row of `cells` for each printed cell.

    Its columns are the table's `settings`, then quantity, text (as printed), printed, computed,
    error (our standard error), margin (for rounding and both errors), least and most (the range
    that counts as agreement), settled, verdict and reason.
    """

    settings: tuple[str, ...]
    cells: pd.DataFrame

    @property
    def gap(self) -> float:
        """How far from ours, relatively, all but a few of the legible cells lie at most."""
        return _gap(self.cells)

    @property
    def immaterial(self) -> bool:
        return _immaterial(self.cells)


def table(
    printed: pd.DataFrame,
    compute: Callable[..., Mapping[str, Computed | Unstated]],
    *,
    replications: int | None,
    suggested: int | None = None,
    contradictions: Sequence[Contradiction] = (),
    note: str = "",
) -> TableEvidence:
    """Judge every cell of a table.

    Parameters
    ----------
    printed
        From `read_printed`. An empty cell was not printed; one that is no number is unreadable.
    compute
        Takes the settings of a row, in order, and returns our value for each column.
    replications
        How many samples the paper drew, or None if it does not say.
    suggested
        If it does not say, how many its digits point to: see `samples_behind`.
    contradictions
        Tests that need nothing but the printed row. A cell that fails one is impossible.
    """
    names = tuple(map(str, printed.index.names))
    drawn = replications or ASSUMED_REPLICATIONS
    records: list[dict[str, Any]] = []
    grounds, open_to_doubt = [], []
    keys = printed.index.to_frame().to_dict("split")["data"]
    for key, row in zip(keys, printed.to_dict("records"), strict=True):
        settings = dict(zip(names, key, strict=True))
        texts = {str(column): text for column, text in row.items() if text}
        numbers = {column: Printed.parse(text) for column, text in texts.items()}
        impossible = _contradicted(settings | numbers, contradictions)
        ours = compute(*key)
        for column, number in numbers.items():
            if number is not None:
                grounds.append("internal" if column in impossible else _ground(ours[column]))
            if number is None:
                outcome = Verdict.UNREADABLE, "damaged in our copy"
            elif column in impossible:
                outcome = Verdict.IMPOSSIBLE, impossible[column]
            else:
                outcome = ours[column].judge(number, drawn)
                if not replications and _shown(ours[column]).spread:
                    open_to_doubt.append((len(records), number, ours[column]))
            cell = {"quantity": column, "text": texts[column]}
            cell |= _side_by_side(number, ours[column], drawn)
            records.append(settings | cell | {"verdict": outcome[0].value, "reason": outcome[1]})
    cells = pd.DataFrame(records)
    assumption = _weigh_the_assumption(cells, open_to_doubt, suggested) if open_to_doubt else ""
    counts = tally([Verdict(verdict) for verdict in cells["verdict"]])
    explanation = sentences(_counted(counts), _if_immaterial(cells), note, assumption)
    return TableEvidence(
        overall(counts), explanation, names, cells, counts=counts, grounds=tuple(grounds)
    )


def _weigh_the_assumption(
    cells: pd.DataFrame,
    simulated: Sequence[tuple[int, Printed, Computed | Unstated]],
    suggested: int | None,
) -> str:
    """Say what turns on the paper's unstated number of samples, and mark it in `cells`."""

    def verdicts(replications: int) -> list[Verdict]:
        found = [Verdict(verdict) for verdict in cells["verdict"]]
        for row, number, ours in simulated:
            found[row] = ours.judge(number, replications)[0]
        return found

    few, many = OTHER_REPLICATIONS
    tried = [tally(verdicts(count)) for count in (few, ASSUMED_REPLICATIONS, many)]
    differing = [counts.get(Verdict.DIFFERS, 0) for counts in tried]
    decides = len(set(map(overall, tried))) > 1
    words = (
        f"The paper does not say how many samples it drew, and we assume {ASSUMED_REPLICATIONS:,}. "
        f"The table's verdict {'depends' if decides else 'does not depend'} on that: with {few:,} "
        f"samples {differing[0]:,} cells would differ, and with {many:,}, {differing[2]:,}."
    )
    if not suggested or suggested <= ASSUMED_REPLICATIONS:
        return words
    strict, doubtful = verdicts(suggested), []
    for row, _, ours in simulated:
        too_few = _shown(ours).error > _shown(ours).spread / sqrt(suggested)
        if cells["verdict"][row] == Verdict.REPRODUCES and (
            too_few or strict[row] != Verdict.REPRODUCES
        ):
            doubtful.append(row)
    reason = f"agrees if the paper drew {ASSUMED_REPLICATIONS:,} samples, but it may be far more"
    cells.loc[doubtful, ["verdict", "reason"]] = Verdict.UNDETERMINED.value, reason
    return (
        f"{words} Its digits point to {suggested:,}, so we count as undetermined the "
        f"{len(doubtful):,} cells that we can match only by the wider margin."
    )


def _counted(counts: Mapping[Verdict, int]) -> str:
    total = sum(counts.values())
    if len(counts) == 1:
        one, many = _SAID[next(iter(counts))]
        return f"All {total:,} cells {many}." if total > 1 else f"Its one cell {one}."
    each = [f"{count:,} {_SAID[verdict][count > 1]}" for verdict, count in counts.items()]
    return f"Of {total:,} cells, {listed(each)}."


def _gap(cells: pd.DataFrame) -> float:
    legible = cells.dropna(subset="printed")
    gaps = (legible["printed"] / legible["computed"] - 1).abs().fillna(np.inf)
    gaps = gaps.mask(legible["verdict"] == Verdict.REPRODUCES, 0)
    return float(np.sort(gaps)[::-1][int(STRAYS * len(gaps))]) if len(gaps) else np.nan


def _immaterial(cells: pd.DataFrame) -> bool:
    found = set(cells["verdict"])
    return Verdict.DIFFERS in found and Verdict.IMPOSSIBLE not in found and _gap(cells) <= NEAR


def _if_immaterial(cells: pd.DataFrame) -> str:
    if not _immaterial(cells):
        return ""
    gap, legible = _gap(cells), cells["printed"].count()
    which = "all the legible cells" if STRAYS * legible < 1 else f"{1 - STRAYS:.0%} of the cells"
    how = f"are within {ceil(1000 * gap) / 1000:.1%} of ours" if gap else "agree"
    return f"The difference is immaterial: {which} {how}."


def _shown(ours: Computed | Unstated) -> Computed:
    return next(iter(ours.choices.values())) if isinstance(ours, Unstated) else ours


def _ground(ours: Computed | Unstated) -> str:
    shown = _shown(ours)
    if not shown.feasible:
        return "internal"
    return "simulated" if shown.error or shown.why_absent else "computed"


def _contradicted(row: Mapping[str, Any], tests: Sequence[Contradiction]) -> dict[str, str]:
    readable = [test for test in tests if all(row.get(c) is not None for c in test.columns)]
    failed = [test for test in readable if test.found(*(row[c] for c in test.columns))]
    return {test.columns[0]: test.reason for test in failed}


def _side_by_side(number: Printed | None, ours: Computed | Unstated, drawn: int) -> dict[str, Any]:
    shown = _shown(ours)
    unit, (least, most) = number.unit if number else 0, shown.reach(drawn)
    return {
        "printed": number.value if number else float("nan"),
        "computed": shown.value,
        "error": shown.error,
        "margin": shown.margin(drawn) + unit,
        "least": least - unit,
        "most": most + unit,
        "settled": shown.settled,
    }

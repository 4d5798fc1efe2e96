"""Units that have several rows: the steps of one life, or one failure after another."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from sspalt_lib.core.arrays import Floats, Integers
from sspalt_lib.data.life_data import LifeData
from sspalt_lib.data.reading import vocabulary
from sspalt_lib.data.reading.advice import option
from sspalt_lib.data.reading.spare import Spare
from sspalt_lib.data.reading.table import quoted


class Units:
    """The rows of a file, and the columns that might say whose they are. `named` if one does."""

    def __init__(
        self, rows: LifeData, stress: Integers, names: Sequence[Spare], named: bool
    ) -> None:
        self.rows, self.stress, self.named = rows, stress, named
        self.names = [n for n in names if named or 1 < n.levels < len(rows.time)]
        self.start = np.zeros(len(rows.time)) if rows.entry is None else rows.entry
        self.group = 0 * rows.count if rows.group is None else pd.factorize(rows.group)[0]
        # The column by which rows were joined.
        self.name: Spare | None = None
        self.doubts: list[str] = []

    def lives(self) -> Integers | None:
        """Number the lives, if rows chain: one starts where another stopped."""
        rows, stress, late = self.rows, self.stress, self.start > 0
        chained, entered = np.isin(self.start[late], rows.time).sum(), rows.entry is not None
        for name in self.names if chained else []:
            # Units may be numbered afresh in each group.
            for key in (name.codes, name.codes * (self.group.max() + 1) + self.group):
                earlier, later = _successive(key, self.start)
                meets = np.isclose(self.start[later], rows.time[earlier], 1e-9, 0)
                # Inspections of a lot follow one another too, but with failures between them.
                whole = not rows.failed[earlier].any() and meets.sum() == late.sum()
                if meets.sum() > 0.7 * len(meets) * (not self.named) and (entered or whole):
                    self.name, repaired = name, rows.failed[earlier]
                    if repaired.any():
                        self._repaired(name, "A repair was taken to leave a unit as old as it was.")
                    # After a repair or a pause a life is taken up afresh, at a steady stress.
                    stepped = np.isin(key[later], key[later][stress[earlier] != stress[later]])
                    paused = ~meets & (self.start[later] > rows.time[earlier])
                    joined = stepped | ~(repaired | paused)
                    return _numbered(len(key), earlier[joined], later[joined])
        if entered and chained and (lives := self._of_unnamed()) is not None:
            return lives
        if entered and stress.any() and 2 * chained > late.sum():
            self.doubts.append(
                "Many rows start where others stop, but they could not be joined, so each was "
                "taken as a unit at a constant stress. If they are steps, name the column that "
                f"says whose they are: {option('id')}. If not, say so: {option('id', None)}."
            )
        else:
            any(map(self._repeats, self.names))
        return None

    def _of_unnamed(self) -> Integers | None:
        """Join each late row to one that stopped then, if it cannot matter which."""
        rows, stress, links = self.rows, self.stress, []
        waiting: dict[tuple[float, int], dict[int, list[int]]] = defaultdict(dict)
        history = dict[int, int]()
        for row in np.argsort(self.start, kind="stable").tolist():
            past = 0
            if self.start[row]:
                choice = waiting[self.start[row], rows.count[row]]
                above = history.get(row - 1, 0)
                beside = rows.time[row - 1] == self.start[row] and above in choice
                if not (beside or len(choice) == 1):
                    return None
                past = above if beside else next(iter(choice))
                if not choice[past]:
                    return None
                links.append((choice[past].pop(), row))
            history[row] = hash((past, self.start[row], stress[row]))
            if not rows.failed[row]:
                waiting[rows.time[row], rows.count[row]].setdefault(history[row], []).append(row)
        return _numbered(len(stress), *np.transpose(links))

    def _repeats(self, name: Spare) -> bool:
        """Notice a unit that is listed at each of its failures, or at each of its steps."""
        rows, kinds = self.rows, (self.rows.n_failed, self.rows.n_censored)
        if (rows.count != 1).any() or (min(kinds) > name.levels and not self.named):
            return False
        if ((codes := name.codes) < 0).any():
            return False
        failures, survivors = (np.bincount(codes, kind) for kind in (rows.failed, ~rows.failed))
        if failures.max() > 1 and survivors.max() > 1 and not self.named:
            return False
        earlier, later = _successive(codes, self.start)
        ordered = (rows.time[earlier] < rows.time[later]).mean() > 0.9 if len(later) else False
        mixed = any((each[earlier] != each[later]).any() for each in (self.group, self.stress))
        hinted = name.says(vocabulary.IS_A_UNIT)
        # A lot would seldom have just one survivor, or one failure, and have it last.
        unsorted = (np.diff(rows.time[rows.failed]) < 0).any()
        telling = name.levels > 5 or (ordered and unsorted and not mixed)
        again = rows.failed[earlier].all() and failures.max() > 1
        steps = not rows.failed[earlier].any() and rows.failed[later].any()
        if again and (
            (hinted and (ordered or survivors.any()) and not mixed)
            or (telling and (survivors == 1).all())
        ):
            self._repaired(name, "Each row was taken as the whole life of a new unit.")
        elif len(later) and (self.named or (steps and (hinted or rows.failed[later].sum() > 4))):
            self.doubts.append(
                f"The units under {quoted(name.column.name)} have several rows, and each row was "
                "taken as a unit. If they are the steps of one life, each needs an `entry`: the "
                f"age at which the last one stopped. If not, say so: {option('id', None)}."
            )
        else:
            return False
        return True

    def _repaired(self, name: Spare, assumed: str) -> None:
        self.doubts.append(
            f"The units under {quoted(name.column.name)} repeat, and go on after failing. "
            f"{assumed} If a repair makes a unit as good as new, give the times between its "
            f"failures instead. If the rows are right as they stand, say so: {option('id', None)}."
        )


def _successive(key: Integers, start: Floats) -> tuple[Integers, Integers]:
    """Pair each row with the next that has the same key."""
    order = np.lexsort((start, key))
    same = (np.diff(key[order]) == 0) & (key[order][1:] >= 0)
    return order[:-1][same], order[1:][same]


def _numbered(rows: int, earlier: Integers, later: Integers) -> Integers:
    """Number the chains in order of appearance, given their links in order of time."""
    first = list(range(rows))
    for before, after in zip(earlier.tolist(), later.tolist()):
        first[after] = first[before]
    return pd.factorize(np.array(first))[0]

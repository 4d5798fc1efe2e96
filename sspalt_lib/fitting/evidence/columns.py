"""A column that was left out, or a group that was pooled, and that explains the lives."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sspalt_lib.core import checks
from sspalt_lib.core.arrays import Floats, Integers
from sspalt_lib.core.wording import advice, by_place, chosen, named
from sspalt_lib.data.left_out import Covariate, LeftOut
from sspalt_lib.fitting import cautions
from sspalt_lib.fitting.evidence.echoes import is_echo, is_function_of, is_plain_echo
from sspalt_lib.fitting.evidence.regression import Finding, Regression, Residuals
from sspalt_lib.fitting.result import FitResult
from sspalt_lib.models.exposure import CumulativeExposure
from sspalt_lib.models.lifetime import Lifetime
from sspalt_lib.models.schedule import Schedule

# The chance of any false alarm, which the columns of a file share.
_RISK = 0.005
# A heading that speaks of a stress gives its column so many shares.
_SHARES_OF_A_STRESS = 5
# Numbers with so few levels may be mere labels. Words with more name the units, or are notes.
_FEW_NUMBERS, _MOST_LEVELS, _MOST_DATES = 8, 50, 5
_MOST_WARNINGS = 3


class Trial(NamedTuple):
    """A column, to be tried as a trend or as so many separate levels."""

    column: Covariate
    as_trend: bool

    @property
    def shares(self) -> int:
        return _SHARES_OF_A_STRESS if self.column.hint == "stress" else 1

    @property
    def design(self) -> Floats:
        codes, values = self.column.codes, self.column.values
        if not self.as_trend or values is None:
            return np.equal.outer(codes, np.unique(codes)[1:]).astype(float)
        # Ranks keep one wild value from deciding. An empty cell is put in the middle.
        many = len(self.column.levels) > _FEW_NUMBERS
        trend = pd.Series(values).rank().to_numpy() if many else values
        return np.nan_to_num((trend - np.nanmean(trend)) / np.nanstd(trend), posinf=0)[:, None]


def explaining(result: FitResult) -> list[str]:
    """Warn of each column or grouping that the model lacks, and that the lives depend on."""
    data = result.data
    if data.left_out is None and data.group is None:
        return []
    search = _Search(result)
    found = list(search.findings())
    warnings = [search.warning(*each) for each in found]
    if all(trial.column is not search.group for trial, *_ in found):
        warnings += cautions.pooled_groups(result.stress_model, data)
    return warnings


class _Search:
    """Takes the column that explains most, then any that explains more."""

    def __init__(self, result: FitResult) -> None:
        self.result, self.model = result, result.stress_model
        self.left_out: LeftOut = result.data.left_out or LeftOut()
        self.rows = rows = self.left_out.rows or result.data
        self.groups = np.zeros(len(rows.time), np.intp)
        self.names: Any = [None]
        self.group = None
        if rows.group is not None:
            self.groups, self.names = pd.factorize(rows.group)
            if not result.data.own_histories:
                name = self.left_out.used.get("group", "group")
                numbers = pd.to_numeric(self.names, errors="coerce").astype(float)
                values = None if np.isnan(numbers).any() else numbers[self.groups]
                self.group = Covariate(name, self.groups, [*map(str, self.names)], values)

    def findings(self) -> Iterator[tuple[Trial, Finding, list[str]]]:
        """Yield each column that explains the lives, with any that tell the same story."""
        columns = [*([self.group] if self.group else []), *self.left_out.columns]
        trials = [trial for column in columns for trial in self._trials(column)]
        if not trials:
            return
        risk, known = _RISK / sum(trial.shares for trial in trials), self._stresses
        found = self._significant(trials, known, risk)
        reached = self._steps(self.rows.time) if found else self.groups
        found = [f for f in found if not is_echo(f[0].column, self.rows, columns, reached)]
        for _ in range(_MOST_WARNINGS):
            if not found:
                return
            best, finding = min(found, key=lambda f: (f[1].p_value / f[0].shares, -f[0].as_trend))
            rest = [trial for trial, _ in found if trial.column is not best.column]
            known = np.hstack([known, best.design])
            found = self._significant(rest, known, risk) if rest else []
            alike = {t.column.name for t in rest} - {t.column.name for t, _ in found}
            yield best, finding, sorted(alike)

    def _trials(self, column: Covariate) -> list[Trial]:
        if is_plain_echo(column, self.rows.time):
            return []
        levels = int(np.count_nonzero(np.bincount(column.codes + 1)))
        if levels < 2 or (levels == len(set(self._profiles)) and self._renames(column)):
            return []
        most = _FEW_NUMBERS if column.values is not None else _MOST_LEVELS
        most = min(_MOST_DATES if column.hint == "date" else most, len(column.codes) // 2)
        trend = column.values is not None and len(column.levels) > 1
        apart = levels <= most and not (trend and levels == 2)
        return [Trial(column, True)] * trend + [Trial(column, False)] * apart

    def _renames(self, column: Covariate) -> bool:
        """Tell whether a column only gives other names to stresses that the model has."""
        return is_function_of(column.codes, np.array(self._profiles)[self.groups])

    def _significant(
        self, trials: list[Trial], known: Floats, risk: float
    ) -> list[tuple[Trial, Finding]]:
        count = self.rows.count.astype(float)
        regression, found = Regression(self._residuals, known, count), []
        for trial in trials:
            finding = regression.test(trial.design)
            if finding and finding.p_value < risk * trial.shares:
                if self._may_describe_one_of_many(trial.column):
                    singly = Regression(self._residuals, known, count.clip(0, 1)).test(trial.design)
                    if not (singly and singly.p_value < risk * trial.shares):
                        continue
                found.append((trial, finding))
        return found

    def _may_describe_one_of_many(self, column: Covariate) -> bool:
        """Tell whether the column never splits a row of many units, as a true factor would."""
        rows = self.rows
        if (rows.count <= 1).all() or is_function_of(column.codes, self.groups):
            return False
        alike = pd.factorize(rows.time)[0] * len(self.names) + self.groups
        return is_function_of(column.codes, 2 * alike + rows.failed)

    @cached_property
    def _residuals(self) -> Residuals:
        return Residuals(self.result, self.rows)

    @cached_property
    def _profiles(self) -> list[int]:
        """For each group, a number that those which the model treats alike share."""
        model, seen = self.model, dict[object, int]()
        profiles = model.profiles if isinstance(model, CumulativeExposure) else {}
        schedules = (model.schedules.get(name) for name in self.names)
        keys = (
            profiles.get(name) or (own and (own.starts.tobytes(), own.acting.tobytes()))
            for name, own in zip(self.names, schedules)
        )
        return [seen.setdefault(key, len(seen)) for key in keys]

    @cached_property
    def _members(self) -> dict[int, Integers]:
        return pd.Series(self.groups).groupby(self.groups).indices  # type: ignore[return-value]

    def _schedule(self, group: int) -> Schedule:
        schedules = self.model.schedules
        return schedules.get(self.names[group]) or next(iter(schedules.values()))

    def _steps(self, time: Floats) -> Integers:
        steps = np.zeros(len(time), np.intp)
        for group, rows in self._members.items():
            steps[rows] = self._schedule(group).step_of(time[rows])
        return steps

    @cached_property
    def _stresses(self) -> Floats:
        """How each stress parameter acts as each row begins, which a column must add to."""
        entry = np.zeros(len(self.groups)) if self.rows.entry is None else self.rows.entry
        acts = np.zeros((len(entry), self._schedule(0).acting.shape[1]))
        for group, rows in self._members.items():
            acts[rows] = self._schedule(group).covariates(entry[rows] * (1 + 1e-9))
        return acts

    def warning(self, trial: Trial, finding: Finding, alike: list[str]) -> str:
        column, shifts = trial.column, finding.shifts
        longest, shortest = (
            "nothing" if code < 0 else repr(checks.label(column.levels[code])[:40])
            for code in column.codes[[shifts.argmax(), shifts.argmin()]]
        )
        what = f"Column {column.name!r} was left out, but it explains"
        if column is self.group:
            what = f"The groups are pooled, but column {column.name!r} explains"
        twins = f" So does {' or '.join(map(repr, alike[:3]))}." if alike else ""
        p_value = f"p = {finding.p_value:.1g}" if finding.p_value > 1e-15 else "p < 1e-15"
        return (
            f"{what} the lives ({p_value}): units with {longest} last {self._ratio(shifts)} those "
            f"with {shortest}, and this fit mixes them.{twins} {self._remedy(trial)}"
        )

    def _ratio(self, shifts: Floats) -> str:
        middle = np.median(self._residuals.end[self.rows.failed])
        levels = np.exp(middle + np.ptp(shifts) * np.array([-0.5, 0.5]))
        working, in_use = self.result.peaks.best.working[:, 0], self.model.life_at().schedule
        short, long = Lifetime.from_working(self.model, working, in_use).time_at(levels)
        return f"{long / short:.3g} times as long as" if long < 1e3 * short else "far longer than"

    def _remedy(self, trial: Trial) -> str:
        column, model = trial.column, self.model
        if column is self.group and "group" not in self.left_out.used:
            return "To allow for it, give each group its own profile, with its own stress."
        is_factor = column.values is None or not trial.as_trend or column.hint == "label"
        stresses = list(self.left_out.stress_units)
        columns = {"stress": [*stresses, column.name] if stresses else column.name}
        if isinstance(model, CumulativeExposure) and stresses:
            laws = [*(law.name for law in model.laws.each), "factor" if is_factor else ...]
            use = [*model.laws.use, ...]
            remedy = advice(columns=columns, relationship=laws, use_stress=use)
            remedy += " (the last is its value in use)" + by_place(", with the data's new profiles")
        elif model.stress_parameters:
            remedy = (
                f"fit each of its values apart, or {advice(columns={'group': column.name})} and "
                f"give each group a profile with that value as one more stress, under "
                f"{chosen('relationship', 'factor') if is_factor else 'its own law'}"
            )
        else:
            law = {"relationship": "factor" if is_factor else ..., "use_stress": ...}
            remedy = by_place(
                f"{advice(columns=columns)}, and fit CumulativeExposure to the data's profiles "
                f"with {chosen('relationship', law['relationship'])} and a {named('use_stress')}",
                advice(columns=columns, model="ce", **law),
            )
        ignore = advice(columns={"ignore": column.name})
        return f"To allow for it, {remedy}. If that is not wanted: {ignore}."

"""The exact risk set of one group's test, on its own clock, with a grid for integrating over it."""

from functools import cached_property

import numpy as np

from sspalt_lib.censoring.chain import progress_of
from sspalt_lib.censoring.rule import Rule
from sspalt_lib.core import checks
from sspalt_lib.core.arrays import Floats
from sspalt_lib.core.errors import DataError
from sspalt_lib.models import area
from sspalt_lib.models.lifetime import Lifetime

_WIDEST_PANEL = 1.5
_MOST_HALVINGS = 14
# Changes of stress that a cycle may bring, and those times the units.
_MOST_CHANGES, _MOST_WORK = 20_000, 2_000_000
# The share of the units that may fail outside those times, uncounted.
_MOST_MISSED = 1e-4
# Panel edges in cumulative hazard: ever closer towards zero, where the scores have logarithms.
_EARLY = 4.0 ** np.arange(-21, 0)
_LATE = np.array([2, 3, 4, 5.5, 7, 9, 12, 15, 19, 24, 30, 38])
_FAR_TAIL = 38 * 1.2 ** np.arange(1, 16)
_AFTER_CHANGE = 1 + 4.0 ** np.arange(-5, 0)


class RiskSet:
    """The chance that one group's test is still running at a time, and its mean number at risk."""

    def __init__(self, life: Lifetime, rule: Rule) -> None:
        check_size(rule)
        self.life, self.rule = life, rule
        self._event_times = rule.event_times()
        self._corners = np.concatenate([self._event_times, life.change_times, rule.inspections])
        self._corner_cum_hazards = np.minimum(life.cumulative_hazard(self._corners), 1e200)
        self._progress = progress_of(rule, tuple(self._corner_cum_hazards[: len(rule.events)]))
        self.fewest_at_risk = self._progress.fewest_at_risk

    def at(self, time: Floats) -> tuple[Floats, Floats]:
        """Return both just after each time, as far as the experimenter can know them."""
        if self.rule.inspections:
            seen = np.append(0, self.rule.inspections)
            time = seen[np.searchsorted(seen, time, side="right") - 1]
        return self.truly_at(time)

    def truly_at(self, time: Floats) -> tuple[Floats, Floats]:
        """Return both just after each time, counting failures that no inspection has yet found."""
        events_past = np.searchsorted(self._event_times, time, side="right")
        return self._progress.at(self.life.cumulative_hazard(time), events_past)

    def edges(self, far_tail: bool = False) -> Floats:
        """Return increasing times between which the risk set and the hazard are smooth."""
        # Binomial chances change equally fast everywhere on the arcsine scale.
        angles = np.linspace(0, np.pi / 2, 4 + int(1.1 * np.sqrt(self.rule.n)))[1:-1]
        bulk = -2 * np.log(np.cos(angles))
        after_corners = np.outer(
            self._corner_cum_hazards[self._corner_cum_hazards < 38], _AFTER_CHANGE
        )
        cum_hazards = [_EARLY, bulk, _LATE, after_corners.ravel()]
        if (together := self.rule.group_size) > 1:
            cum_hazards += [each / together for each in (_EARLY, bulk, _LATE)]
        if (
            self.rule.events
            and (last := self._corner_cum_hazards[len(self.rule.events) - 1]) < 1e-6
        ):
            # Next to nothing has failed by the scheme's last time, so the grid must start earlier.
            cum_hazards.append(_EARLY * last)
        if far_tail:
            cum_hazards.append(_FAR_TAIL[_FAR_TAIL * self.fewest_at_risk < 600])
        wanted = np.concatenate(cum_hazards)
        if far_tail and self.fewest_at_risk < np.inf and not self._keeps_its_digits:
            wanted = np.minimum(wanted, area.SAFE)
        times = self._times_at(wanted)
        if self.fewest_at_risk == np.inf and self.rule.events:
            times = np.minimum(times, self._event_times[-1])
        corners = self._corners[
            (self._corners < times.max()) | (far_tail & (self._corner_cum_hazards < 600))
        ]
        knots = self.life.knots
        corners = np.append(corners, knots[knots < times.max()])
        if self.life.schedule.repeats:
            most = min(_MOST_CHANGES, _MOST_WORK // self.rule.n)
            later = self.life.schedule.every_change_before(times.max(), most, "exact planning")
            corners = np.append(corners, later)
        return self._refined(np.unique(np.append(times, corners)))

    def _times_at(self, cum_hazards: Floats) -> Floats:
        """Leave out the values of H that arithmetic cannot tell apart, in a tail or at an end."""
        times = self.life.time_at(cum_hazards)
        if np.isnan(times[cum_hazards < area.ROUNDING]).any():
            raise self.life.out_of_range()
        cum_hazards, times = cum_hazards[~np.isnan(times)], times[~np.isnan(times)]
        inside = np.clip(times, area.SHORTEST_TIME, area.LONGEST_TIME)
        missed = np.abs(self.life.cumulative_hazard(inside) - cum_hazards)
        kept = (missed < 1e-4 * cum_hazards + 1e-14) | (inside != times)
        if (beyond := times > area.LONGEST_TIME).any():
            before, last = self.life.cumulative_hazard(
                [1e-10 * area.LONGEST_TIME, area.LONGEST_TIME]
            )
            # A survival curve that levels off this low has only reached its rounding error.
            if before >= last > area.ROUNDING:
                kept &= ~beyond
        return inside[kept]

    @np.errstate(all="ignore")
    def _refined(self, edges: Floats) -> Floats:
        """Halve each panel until its integral of the hazard is the known rise in H."""
        edges = _narrow(edges)
        for _ in range(_MOST_HALVINGS):
            cum_hazard = self.life.cumulative_hazard(edges)
            times, weights = quadrature(edges)
            hazard = (weights * self.life.hazard(times)).reshape(-1, len(area.NODES)).sum(axis=1)
            share = np.exp(-cum_hazard[:-1]) * -np.expm1(-np.diff(cum_hazard))
            error = np.abs(hazard / np.diff(cum_hazard) - 1) * share
            error = np.where(share > 1e-14, np.where(np.isnan(error), share, error), 0)
            failing = -np.expm1(-cum_hazard[-1])
            if not (rough := error > 1e-9 * failing + 1e-15).any() or len(edges) > 2000:
                break
            edges = np.union1d(edges, np.sqrt(edges[:-1][rough]) * np.sqrt(edges[1:][rough]))
        if error.sum() > 1e-5 * failing + 1e-13:
            raise DataError(
                f"The hazard of {self.life!r} cannot be integrated to five digits: its formula "
                "overflows or loses its digits. Declare log_survival, in a form that keeps them."
            )
        return edges

    @cached_property
    def _keeps_its_digits(self) -> bool:
        far = self.life.time_at(np.array([area.FAR]))
        return bool(area.keeps_its_digits(self.life.cumulative_hazard, far)[0])

    @np.errstate(all="ignore")
    def with_tail(self, total: float, edges: Floats, end: float) -> float:
        """Add to `total` the time spent running after `end`, past the last of its own `edges`."""
        if self.fewest_at_risk == np.inf:
            return total
        last, rest = edges[-1], self.at(np.array([end]))[0][0] * end
        power = last * self.life.hazard(last)
        if exact := self._keeps_its_digits:
            if self.life.time_at(_LATE[-1:])[0] == np.inf and not power > 0:
                return np.inf
            if np.isnan(power):
                raise self.life.out_of_range()
        before = last * np.exp(-area.LOOK_BACK / power) if power > 0 else last
        powers = self.fewest_at_risk * np.array([power, before * self.life.hazard(before)])
        whole = area.with_tail(np.array(total), rest, powers[0], powers[1], np.array(exact))
        if np.isnan(whole):
            raise DataError(f"The mean duration cannot be found: {area.UNKNOWN_TAIL}")
        return float(whole)

    def check_covered_by(self, edges: Floats) -> None:
        """Refuse a test in which failures come at times that no number can hold."""
        early = edges[0] <= area.SHORTEST_TIME and self.life.cdf(edges[0]) > _MOST_MISSED
        late = edges[-1] >= area.LONGEST_TIME and self._still_failing(edges[-1:])
        # At the end of a bounded support, the last failures can be too close to tell apart.
        crowded = np.isclose(self.life.knots, edges[-1], rtol=1e-9, atol=0).any()
        if crowded and self.life.survival(edges[-1] * (1 + 1e-8)) == 0:
            late = self.truly_at(edges[-1:])[1][0] > _MOST_MISSED * self.rule.n
        if early or late:
            raise self.life.out_of_range()

    def _still_failing(self, time: Floats) -> bool:
        # Units that never fail, as under a defective distribution, are not missed.
        failing = self.truly_at(time)[1] / self.rule.n * (time * self.life.hazard(time))
        return bool(failing[0] > _MOST_MISSED / 100)


def check_size(rule: Rule) -> None:
    """Refuse a test that is too large to plan exactly."""
    checks.whole("For exact planning, n", rule.n, most=checks.MAX_UNITS_PLANNED)


def _narrow(edges: Floats) -> Floats:
    """Split the panels that are too wide in log time."""
    logs = np.log(edges)
    pieces = np.maximum(np.ceil(np.diff(logs) / _WIDEST_PANEL), 1)
    position = np.append(0, pieces.cumsum())
    inner = np.setdiff1d(np.arange(position[-1]), position, assume_unique=True)
    return np.union1d(edges, np.exp(np.interp(inner, position, logs)))


def quadrature(edges: Floats) -> tuple[Floats, Floats]:
    """Return times and weights for ∫ f(t) dt across `edges`: Gauss-Legendre panels in log time."""
    offsets, weights = area.panels(np.log1p(np.diff(edges) / edges[:-1]))
    times = edges[:-1, None] * np.exp(offsets)
    return times.ravel(), (times * weights).ravel()

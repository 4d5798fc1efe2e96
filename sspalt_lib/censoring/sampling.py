"""Run many tests at once, measuring time in cumulative hazard.

On that scale every unit fails at rate 1, whatever the model, so the gap to the next failure is
a standard exponential divided by the number at risk.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sspalt_lib.censoring.rule import Rule
from sspalt_lib.core.arrays import Floats, running_total


class Runs(NamedTuple):
    """Simulated tests, one to a column."""

    # The cumulative hazard at each failure; infinite for one that never comes.
    cum_hazard: Floats
    # The units that leave at each failure, the failed one included.
    exits: Floats
    # The units that leave at each of the rule's events.
    exits_at_event: Floats


@np.errstate(divide="ignore", invalid="ignore")
def run_tests(rule: Rule, event_cum_hazards: Floats, rng: np.random.Generator, size: int) -> Runs:
    """Simulate `size` tests under `rule`, whose events fall at the given cumulative hazards."""
    if (together := rule.group_size) > 1:
        groups = run_tests(replace(rule, group_size=1), event_cum_hazards * together, rng, size)
        return Runs(groups.cum_hazard / together, *(exits * together for exits in groups[1:]))
    most, tests = rule.last_failure, np.arange(size)
    failure = np.arange(most + 1)[:, None]
    gaps = rng.standard_exponential((most, size))
    orders = rule.orders(rule.draw_removals(rng, size))
    # Row i: the units at risk once i have failed. The last row, after the end, stays zero.
    at_risk = orders.at_risk(failure).astype(float)
    cum_hazard = running_total(gaps / at_risk[:-1])
    exits = at_risk[:-1] - at_risk[1:]

    exits_at_event = np.zeros((len(rule.events), size))
    for event, now, left in zip(rule.events, event_cum_hazards, exits_at_event, strict=True):
        pending = ~(cum_hazard <= min(now, 1e300))
        seen = most - pending.sum(axis=0)
        running = np.broadcast_to(at_risk, (most + 1, size))[seen, tests]
        orders = event.apply(orders, seen[None])
        before, at_risk = at_risk, orders.at_risk(failure).astype(float)
        left[:] = running - np.broadcast_to(at_risk, (most + 1, size))[seen, tests]
        exits = np.where(pending, at_risk[:-1] - at_risk[1:], exits)
        if ((at_risk > 0) & (at_risk != before)).any():
            # What is left of the current gap is again a standard exponential.
            going = running > 0
            current = seen[going], tests[going]
            gaps[current] = (cum_hazard[current] - now) * running[going]
            onward = running_total(np.where(pending, gaps / at_risk[:-1], 0))
            cum_hazard = np.where(pending, now + onward, cum_hazard)
        cum_hazard[exits == 0] = np.inf
    return Runs(cum_hazard, np.broadcast_to(exits, cum_hazard.shape), exits_at_event)

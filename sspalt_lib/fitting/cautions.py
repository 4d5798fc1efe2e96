"""What a careful statistician would say about a fit, each time with what to do about it."""

import numpy as np

from sspalt_lib.core.arrays import Booleans
from sspalt_lib.data.life_data import LifeData
from sspalt_lib.likelihood.likelihood import Likelihood
from sspalt_lib.likelihood.peaks import Peaks
from sspalt_lib.models.stress_model import StressModel

# A peak that is lower by less than this fits the data about as well.
_CLOSE_RIVAL = 3.0
# Below these counts, 95% log-Wald limits cover about 90% of the time or less.
_FEW_IN_ALL = 10
_FEW_AT_A_STRESS = 5


def pooled_groups(model: StressModel, data: LifeData) -> list[str]:
    """Notice groups that a model without any would treat alike."""
    if not isinstance(data, LifeData) or data.group is None or None not in model.schedules:
        return []
    groups = list(dict.fromkeys(data.group[data.count > 0]))
    if len(groups) < 2:
        return []
    listing = ", ".join(map(repr, groups[:4])) + (", ..." if len(groups) > 4 else "")
    return [
        f"The groups are pooled, as if all had the same stress: {listing}. If they did not, give "
        "each its own profile: on the command line, --model ce with --use-stress takes each name "
        "as a constant stress. If they did, leave the group column out."
    ]


def peaks_seen(peaks: Peaks) -> list[str]:
    """Say, for a report, whether the likelihood has other peaks."""
    if not (count := len(peaks.others.value)):
        return []
    others = "1 lower peak, at" if count == 1 else f"{count} lower peaks, the best at"
    return [f"The search saw {others} a log-likelihood of {peaks.others.value[0]:.2f}."]


def rival_peaks(peaks: Peaks) -> list[str]:
    """Notice that the estimates are not the only ones that fit."""
    notes = []
    if (
        peaks.others.value.size
        and (gap := peaks.best.value[0] - peaks.others.value[0]) < _CLOSE_RIVAL
    ):
        notes.append(
            f"The likelihood has another peak, only {gap:.2g} lower in log-likelihood, and the "
            "limits take no account of it. Compare the fits in other_peaks before you choose."
        )
    if peaks.spike:
        notes.append(
            "This is the highest proper peak. The likelihood is higher where the density is a "
            "spike on one or two failures, which is no fit. Check the fit with a probability plot."
        )
    return notes


def few_failures(likelihood: Likelihood, free: Booleans) -> list[str]:
    """Notice that normal limits, which need a large sample, rest on a small one."""
    model = likelihood.model
    counts = np.concatenate(list(likelihood.failures.values()), axis=1)[..., 0]
    design = np.vstack([schedule.design for schedule in model.schedules.values()])
    ramped = any(schedule.ramped for schedule in model.schedules.values())
    levels, level_of = np.unique(design, axis=0, return_inverse=True)
    for cause, own in zip(model.space.causes, counts, strict=True):
        source = "" if cause.name is None else f" from the cause {cause.name!r}"
        least = (0, _FEW_AT_A_STRESS, _FEW_IN_ALL)[min(free[cause.indices].sum(), 2)]
        if own.sum() < least:
            return [_poor_coverage(own.sum(), source)]
        if (needed := int(free[cause.stress].sum())) and not ramped:
            at_level = np.bincount(level_of, own if model.per_cause else counts.sum(axis=0))
            # Each stress parameter needs failures at one more stress.
            weakest = np.sort(at_level)[: max(len(levels) - needed, 1)].sum()
            if weakest < _FEW_AT_A_STRESS:
                where = "at one of the stresses" if model.free_factors else "at the other stresses"
                return [_poor_coverage(weakest, f"{source * model.per_cause} {where}")]
    return []


def _poor_coverage(count: float, where: str) -> str:
    failures = "1 failure" if count == 1 else f"{count:g} failures"
    return (
        f"With only {failures}{where}, Wald and log-Wald limits can miss too often, or on one "
        "side. Use the profile method."
    )

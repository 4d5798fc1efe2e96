"""The one rule by which a printed number is held to agree with a computed one."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import hypot, inf, isfinite, nan, sqrt

import numpy as np
from numpy.typing import ArrayLike

from sspalt_lib.papers.judge.printed import Printed
from sspalt_lib.papers.judge.verdicts import Verdict

# A normal error passes 4.5 standard errors once in 147,000 cells.
STANDARD_ERRORS = 4.5
ASSUMED_REPLICATIONS = 1000
LEAST_SHARE_WITH_AN_ESTIMATE = 0.05
TAILS = (0.01, 0.05, 0.2, 0.5)

RULE = (
    "A printed number agrees with ours if the two differ by no more than one unit in its last "
    f"digit plus {STANDARD_ERRORS} standard errors, where the standard error combines the paper's "
    "Monte Carlo error with ours. If a paper does not say how many samples it drew, we assume "
    f"{ASSUMED_REPLICATIONS:,}, and say how many cells turn on that. If the digits of its printed "
    "shares point to more, a cell that agrees only by the wider margin, or that our own rerun is "
    "too small to confirm, is undetermined. "
    "A few wild estimates can push an average such as an MSE far up, "
    "but never far down. So the printed number also differs if it falls short, by the same rule, "
    "of our average with its wildest estimates capped. "
    f"An average is unsettled if its most extreme {TAILS[0]:.0%} of samples "
    "more than double its spread; a number printed for it is undetermined, unless it falls short "
    "in that way. A number printed for an estimate that "
    f"exists in under {LEAST_SHARE_WITH_AN_ESTIMATE:.0%} of samples differs."
)


@dataclass(frozen=True)
class Computed:
    """Our value for a cell. `Computed(x)` is exact; the class methods serve simulations.

    Attributes
    ----------
    error
        Our Monte Carlo standard error.
    spread
        The standard deviation of one replication, from which the paper's error follows.
    clipped
        For an average: the same with more and more of its long tail clipped. Each is a bound.
    settled
        False for an average that a few extreme samples decide.
    """

    value: float
    error: float = 0.0
    spread: float = 0.0
    clipped: tuple["Computed", ...] = field(default=(), repr=False)
    settled: bool = True
    why_absent: str = ""
    feasible: bool = True

    @classmethod
    def mean_of(cls, values: ArrayLike) -> "Computed":
        """Average one value per replication; NaN marks a sample with no estimate."""
        every = np.asarray(values, dtype=float)
        kept = every[~np.isnan(every)]
        share = kept.size / every.size
        if share < LEAST_SHARE_WITH_AN_ESTIMATE or kept.size < 2:
            return cls.absent(f"the estimate exists in {kept.size:,} of {every.size:,} samples")
        middle = np.median(kept)
        if kept.max() - middle >= middle - kept.min():
            tamed = [np.minimum(kept, cap) for cap in np.quantile(kept, 1 - np.array(TAILS))]
        else:
            tamed = [np.maximum(kept, cap) for cap in np.quantile(kept, TAILS)]

        def summary(sample: np.ndarray) -> tuple[float, float, float]:
            sd = float(sample.std(ddof=1))
            return float(sample.mean()), sd / sqrt(sample.size), sd / sqrt(share)

        # Where clipping leaves a constant, as it can with many ties, it says nothing of the error.
        clipped = tuple(cls(*summary(sample)) for sample in tamed if np.ptp(sample) > 0)
        unsettled = kept.std() > 2 * tamed[0].std() > 0
        return cls(*summary(kept), clipped, settled=not unsettled)

    @classmethod
    def mse_of(cls, estimates: ArrayLike, truth: float) -> "Computed":
        """Return the mean squared error of one estimate per replication."""
        return cls.mean_of((np.asarray(estimates, dtype=float) - truth) ** 2)

    @classmethod
    def share(cls, share: float, samples: int) -> "Computed":
        """Return a proportion, such as a coverage, that was seen among so many samples."""
        if not samples or not isfinite(share):
            return cls.absent("no sample has an estimate")
        # Two successes and two failures are added so that a share of 0 or 1 still has an error.
        padded = (share * samples + 2) / (samples + 4)
        spread = sqrt(padded * (1 - padded))
        return cls(share, spread / sqrt(samples), spread)

    @classmethod
    def absent(cls, why: str) -> "Computed":
        """Record that the quantity does not exist at this setting."""
        return cls(nan, why_absent=why)

    @classmethod
    def infeasible(cls, why: str) -> "Computed":
        """Record that the printed settings describe no possible test."""
        return cls(nan, why_absent=why, feasible=False)

    def margin(self, replications: int) -> float:
        """Return how far a correct study of so many replications may stray from this value."""
        return STANDARD_ERRORS * hypot(self.error, self.spread / sqrt(replications))

    def reach(self, replications: int) -> tuple[float, float]:
        """Return the least and the most that a correct study of so many replications may find."""
        margin = self.margin(replications) if self.settled else inf
        floors = [c.value - c.margin(replications) for c in self.clipped if c.value < self.value]
        ceilings = [c.value + c.margin(replications) for c in self.clipped if c.value > self.value]
        return max([self.value - margin, *floors]), min([self.value + margin, *ceilings])

    def below(self, other: "Computed") -> bool | None:
        """Say whether this is less than `other`, or None if Monte Carlo error hides the answer."""
        gap, noise = other.value - self.value, STANDARD_ERRORS * hypot(self.error, other.error)
        if not (self.settled and other.settled) or not isfinite(gap) or 0 < noise >= abs(gap):
            return None
        return bool(gap > 0)

    def judge(self, printed: Printed, replications: int) -> tuple[Verdict, str]:
        """Apply the rule to one cell; return the verdict and, unless it is plain, the reason."""
        if self.why_absent:
            return (Verdict.DIFFERS if self.feasible else Verdict.IMPOSSIBLE), self.why_absent
        least, most = self.reach(replications)
        if not least - printed.unit <= printed.value <= most + printed.unit:
            return Verdict.DIFFERS, "" if self.settled else "unsettled, but beyond it in any case"
        if not self.settled:
            return Verdict.UNDETERMINED, "unsettled: a few extreme samples decide it"
        return Verdict.REPRODUCES, ""


@dataclass(frozen=True)
class Unstated:
    """Our values for a cell under each choice of a `setting` that the paper leaves out.

    The first choice is the one shown. If the setting is `continuous`, a printed number that lies
    between two of our values could belong to a choice between theirs.
    """

    setting: str
    choices: Mapping[object, Computed]
    continuous: bool = False

    def judge(self, printed: Printed, replications: int) -> tuple[Verdict, str]:
        """Apply the rule under every choice: only a unanimous verdict stands."""
        outcomes = [ours.judge(printed, replications) for ours in self.choices.values()]
        verdicts = {verdict for verdict, _ in outcomes}
        values = [ours.value for ours in self.choices.values() if not ours.why_absent]
        between = self.continuous and bool(values) and min(values) < printed.value < max(values)
        if verdicts == {Verdict.REPRODUCES}:
            return outcomes[0]
        if between or verdicts & {Verdict.REPRODUCES, Verdict.UNDETERMINED}:
            return Verdict.UNDETERMINED, f"depends on {self.setting}, which is not stated"
        return outcomes[0][0], outcomes[0][1] or f"under every choice of {self.setting} tried"

"""The bladder cancer example: the fit to the complete data, and Tables 4 and 5."""

import numpy as np
from scipy.stats import kstest

from sspalt_lib.censoring.patterns import removals
from sspalt_lib.core import checks
from sspalt_lib.core.arrays import Floats
from sspalt_lib.data import datasets
from sspalt_lib.data.life_data import LifeData
from sspalt_lib.distributions.families import Lindley
from sspalt_lib.fitting.fit import fit
from sspalt_lib.likelihood.likelihood import log_likelihood
from sspalt_lib.models.lifetime import Lifetime
from sspalt_lib.papers import judge
from sspalt_lib.papers.judge import Computed
from sspalt_lib.papers.judge.tables import TableEvidence
from sspalt_lib.papers.pandey import settings
from sspalt_lib.papers.paper import Checks

CHECKS = Checks()
UNITS, FAILURES, TIME_LIMIT, CHANGE_TIME, ACCELERATION = 128, 78, 12.63, 2.69, 1.1


def remission_times() -> Floats:
    data = datasets.load("bladder_cancer").data
    return np.repeat(data.time, data.count)


def bladder_sample(pattern: int, stopped_at: float = TIME_LIMIT) -> LifeData:
    """Return an accelerated sample of the paper's Table 4, by its removal pattern, 1 to 4.

    Samples 2 and 4 end before the 78th failure; their survivors are censored at `stopped_at`.

    Examples
    --------
    >>> bladder_sample(2).n_failed
    62
    """
    name = settings.PATTERNS[checks.whole("pattern", pattern, least=1, most=4)]
    times = settings.printed("4").xs(pattern)["accelerated"].to_numpy(dtype=float)
    withdrawn = removals(name, UNITS, FAILURES)[: len(times)]
    if survivors := UNITS - len(times) - sum(withdrawn):
        return LifeData.from_progressive(
            times, withdrawn, survivors=survivors, stopped_at=stopped_at
        )
    return LifeData.from_progressive(times, withdrawn)


def judge_complete_fit(times: Floats, note: str = "") -> TableEvidence:
    result = fit(Lindley(), LifeData(times, np.ones(len(times), dtype=bool)))
    test = kstest(times, Lifetime(Lindley(), result.params).cdf, method="asymp")
    ours = {
        "rate": result.params["rate"],
        "std_error": result.std_errors["rate"],
        "log_likelihood": result.log_likelihood,
        "aic": result.aic,
        "bic": result.bic,
        "ks_distance": test.statistic,
        "p_value": test.pvalue,
    }
    printed = settings.printed("of the fit")
    row = {name: Computed(value) for name, value in ours.items()}
    return judge.table(printed, lambda _: row, replications=None, note=note)


@CHECKS.add("Table of the fit", "the Lindley fit to the complete data", "The complete data")
def complete_fit() -> judge.Evidence:
    times = remission_times()
    variant = judge_complete_fit(np.where(times == 26.31, 6.31, times)).cells
    agreeing = (variant["verdict"] == "reproduces").sum()
    readable = variant["printed"].count()
    note = (
        "Our source of the data has a time of 26.31 where the paper's Table 4 has 6.31. "
        f"With 6.31, {agreeing} of the {readable} readable cells agree."
    )
    return judge_complete_fit(times, note)


@CHECKS.add("Table 4", "four censored and accelerated samples", "The four samples")
def table_4() -> judge.Evidence:
    printed, times = settings.printed("4"), remission_times()
    censored = judge.as_numbers(printed)["censored"].to_dict()
    truth = {"rate": 0.2, "acceleration": ACCELERATION}  # the rate cancels in the round trip
    in_use, on_test = (
        Lifetime(settings.model(CHANGE_TIME), truth, at_use=u) for u in (True, False)
    )

    def row(pattern: int, failure: int) -> dict[str, Computed]:
        time = censored[pattern, failure]
        nearest = times[np.abs(times - time).argmin()]
        accelerated = float(on_test.quantile(in_use.cdf(time)))
        return {"censored": Computed(nearest), "accelerated": Computed(accelerated)}

    note = (
        "We check that each time is in the data and is accelerated correctly. "
        "The one exception is 6.31, where our source of the data has 26.31."
    )
    return judge.table(printed, row, replications=None, note=note)


@CHECKS.add("Table 5", "the fits to those samples", "The four samples")
def table_5() -> judge.Evidence:
    printed = settings.printed("5")
    model = settings.model(CHANGE_TIME)
    fits = {pattern: fit(model, bladder_sample(pattern)) for pattern in printed.index}

    def row(pattern: int) -> dict[str, Computed]:
        result = fits[pattern]
        limits = result.conf_int(method="wald").add_suffix("_")
        columns = {"": result.params, "variance_": result.std_errors**2, **dict(limits.items())}
        return {
            f"{prefix}{name}": Computed(value)
            for prefix, column in columns.items()
            for name, value in column.items()
        }

    theirs = judge.as_numbers(printed)[list(model.parameters)]
    gap = max(abs(theirs.loc[p] / result.params - 1).max() for p, result in fits.items())
    shortfall = max(
        result.log_likelihood - log_likelihood(model, theirs.loc[p], result.data)
        for p, result in fits.items()
    )
    note = (
        f"The estimates are within {gap:.1%} of ours, "
        f"and their log-likelihoods within {shortfall:.4f} of the maximum."
    )
    return judge.table(printed, row, replications=None, note=note)

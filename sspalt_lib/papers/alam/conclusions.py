"""The paper's conclusions, paraphrased, and tested at its own settings.

The MSE of β rarely settles there, and 1,000 samples cannot rank MSEs of p that are a few per cent
apart. So claims about the MSE are judged by the exact large-sample variance.
"""

from collections.abc import Iterable
from dataclasses import replace
from itertools import product

import pandas as pd

from sspalt_lib.papers import judge
from sspalt_lib.papers.alam import records
from sspalt_lib.papers.alam.settings import (
    PARAMETERS,
    RULES,
    Setting,
    settings,
    study,
    variances,
)
from sspalt_lib.papers.alam.tables import computed
from sspalt_lib.papers.judge.agreement import LEAST_SHARE_WITH_AN_ESTIMATE
from sspalt_lib.papers.paper import Checks
from sspalt_lib.planning.expectations import expected_duration

CHECKS = Checks()
SECTION = "The conclusions"

Pairs = list[tuple[Setting, Setting]]


def _changed(**change: object) -> Pairs:
    """Pair each setting of the tables with the one that `change` turns it into, if that is too."""
    every = settings()
    pairs = [(old, replace(old, **change)) for old in every]  # type: ignore[arg-type]
    return [(old, new) for old, new in pairs if new != old and new in every]


def _estimable(name: str, pair: Iterable[Setting]) -> bool:
    return any(study(setting).estimable[name] >= LEAST_SHARE_WITH_AN_ESTIMATE for setting in pair)


def variance_ratios(pairs: Pairs) -> pd.DataFrame:
    """Return new variance over old, for each parameter that either test of a pair can estimate."""
    rows = [
        (new.rule, new.scheme, letter, variances(new)[name] / variances(old)[name])
        for (old, new), (letter, name) in product(pairs, PARAMETERS.items())
        if _estimable(name, (old, new))
    ]
    table = pd.DataFrame(rows, columns=["rule", "scheme", "parameter", "ratio"])
    return table.assign(case=table["ratio"].map(lambda ratio: judge.lower(ratio, 1)))


def _bias_falls(pairs: Pairs) -> list[judge.Case]:
    def falls(old: Setting, new: Setting, letter: str) -> judge.Case:
        if old.experiment() == new.experiment():
            return judge.TIED
        return computed(new, "bias", letter).below(computed(old, "bias", letter))

    return [falls(old, new, letter) for old, new in pairs for letter in PARAMETERS]


def _trend(pairs: Pairs, note: str = "") -> judge.Evidence:
    """Judge a claim about "MSEs and biases" by the variances, and report on the biases too."""
    biases = _bias_falls(pairs)
    words = {None: "cannot be ranked", True: "fall", False: "rise", judge.TIED: "tie"}
    seen = [f"{biases.count(case)} {said}" for case, said in words.items() if case in biases]
    ranked = f"The cases are variances; of the biases, {' and '.join(seen)}."
    return judge.claim(variance_ratios(pairs)["case"], note=f"{note} {ranked}".strip())


@CHECKS.add("Conclusion 1", "the MSEs are smaller under APHC than under PHC", SECTION)
def smaller_mse() -> judge.Evidence:
    note = "The ties are under scheme II, where the two rules are the same test."
    return judge.claim(variance_ratios(_changed(rule="APHC"))["case"], note=note)


@CHECKS.add("Conclusion 2", "the biases are smaller under APHC than under PHC", SECTION)
def smaller_bias() -> judge.Evidence:
    return judge.claim(
        _bias_falls(_changed(rule="APHC")),
        ground="simulated",
        note="Under scheme II the two rules are the same test. Elsewhere the biases of p are too "
        "close to rank, and PHC gives no bias of β to compare.",
    )


@CHECKS.add("Conclusion 3", "the errors fall as m grows, except under PHC with scheme II", SECTION)
def more_failures() -> judge.Evidence:
    pairs = [pair for pair in _changed(m=16) if (pair[0].rule, pair[0].scheme) != ("PHC", "II")]
    return _trend(
        pairs,
        "Under APHC a larger m changes nothing in scheme I, and in scheme III it withdraws more "
        "units, which raises the variances.",
    )


@CHECKS.add("Conclusion 4", "the errors fall as n and m grow together", SECTION)
def larger_tests() -> judge.Evidence:
    grown = [*_changed(n=40, m=16), *_changed(n=60, m=16)]
    return _trend([(old, new) for old, new in grown if old.n < new.n and old.m < new.m])


@CHECKS.add("Conclusion 5", "the errors fall as the time limit grows", SECTION)
def later_limit() -> judge.Evidence:
    pairs = _changed(time_limit=14)
    fall = 1 - variance_ratios(pairs).groupby("parameter")["ratio"].min()
    return _trend(
        pairs,
        "A test that ends long before the limit gains nothing. Elsewhere the variance falls by at "
        f"most {fall['p']:.3%} for p and {fall['beta']:.1%} for β.",
    )


@CHECKS.add("Conclusion 6", "in general APHC is the more efficient, if time is no object", SECTION)
def more_efficient() -> judge.Evidence:
    ratios = variance_ratios(_changed(rule="APHC"))
    return judge.claim(ratios["case"], mostly=True)


@CHECKS.add("Conclusion 7", "PHC is the choice when time is short", SECTION)
def quicker() -> judge.Evidence:
    def shorter(pair: Iterable[Setting]) -> judge.Case:
        hybrid, adaptive = (expected_duration(s.model, s.truth, s.plan()) for s in pair)
        return judge.lower(hybrid, adaptive)

    note = "Its expected duration is never the longer, though it may end too soon to estimate β."
    return judge.claim(map(shorter, _changed(rule="APHC")), note=note)


@CHECKS.add("Conclusion 8", "the rules differ only if failure m is late", records.SECTION)
def where_they_differ() -> judge.Evidence:
    def as_stated(situation: str) -> bool:
        hybrid, adaptive = (records.run(rule, situation, seed=1)[0] for rule in RULES)
        return hybrid.equals(adaptive) != (situation == "III")

    return judge.claim(
        map(as_stated, records.SITUATIONS),
        ground="simulated",
        note="This remark opens Section III. It is the other way round: the rules differ only if "
        "failure m comes before the time limit.",
    )

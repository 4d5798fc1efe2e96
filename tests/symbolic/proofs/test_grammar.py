from collections import Counter

import pytest

from tests.symbolic.proofs.grammar import checked


@pytest.mark.parametrize(
    "seeds", [range(15), pytest.param(range(15, 75), marks=pytest.mark.slow)], ids=["few", "many"]
)
def test_every_verdict_on_a_random_claim_stands_up_to_numbers(seeds):
    verdicts = Counter(map(checked, seeds))
    assert verdicts["proved and checked"] > len(seeds) / 2
    assert verdicts["disproved and checked"] > 0

from contextlib import suppress

import pytest
import sympy as sp

import sspalt_lib as ss
from sspalt_lib.symbolic.proofs.prover import proves
from sspalt_lib.symbolic.proofs.work import Budget, Unsettled
from tests.symbolic.proofs.grammar import Grammar, gap_at, stated
from tests.symbolic.proofs.identities import IDENTITIES
from tests.symbolic.proofs.more_identities import MORE_IDENTITIES
from tests.symbolic.proofs.oracle import Unsure

COLLECTION = IDENTITIES | MORE_IDENTITIES
# Each of these needs a theorem of its own.
OPEN = {"alternating harmonic sum", "duplication"}


def claim(name):
    first, second, *given = COLLECTION[name]
    return first, sp.sympify(second), given[0] if given else ()


def twin(side):
    """Return a side that is off by one in its first letter, or by a thousandth if it has none."""
    labels = {element.base.label for element in side.atoms(sp.Indexed)}
    for letter in sp.ordered(x for x in side.free_symbols - labels if x.is_Symbol):
        return side.subs(letter, letter + 1)
    return side + sp.Rational(1, 1000)


def test_no_name_hides_another():
    assert len(COLLECTION) == len(IDENTITIES) + len(MORE_IDENTITIES) > 200


@pytest.mark.slow
@pytest.mark.parametrize("name", COLLECTION)
def test_an_identity_is_proved_and_its_twin_is_not(name):
    first, second, given = claim(name)
    assert ss.verify(first, second, given=given).status == ("open" if name in OPEN else "proved")

    slip = twin(second)
    # The search comes before the proof, and so would hide a fault in it.
    with suppress(Unsettled):
        assert not proves(first, slip, stated(given, [first, slip]), Budget(20_000))
    result = ss.verify(first, slip, given=given)
    assert not result
    if result.status == "disproved" and not sp.Tuple(first).atoms(sp.core.function.AppliedUndef):
        point = Grammar(0).point()
        point.take(result.witness)
        with suppress(Unsure):
            assert gap_at(second, result.values[0], point) < 1e-6
            assert gap_at(first, result.values[0], point) < 1e-6

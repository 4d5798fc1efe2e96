import pytest

from sspalt_lib.papers import judge
from sspalt_lib.papers.judge import Computed

TRUE, FALSE, LOST = judge.claim([True]), judge.claim([False]), judge.lost("A line is missing.")


@pytest.mark.parametrize(
    ("cases", "mostly", "verdict"),
    [
        ([True, True, None], False, "reproduces"),
        ([True, True, False], False, "differs"),
        ([True, None, None], False, "undetermined"),
        ([True, True, False], True, "reproduces"),
        ([True, False], True, "differs"),
        ([True, False, None], True, "undetermined"),
    ],
)
def test_a_claim_is_judged_by_its_cases(cases, mostly, verdict):
    assert judge.claim(cases, mostly=mostly).verdict == verdict


def test_a_claim_without_cases_is_refused():
    with pytest.raises(ValueError, match="at least one case"):
        judge.claim([])


def test_a_lost_figure_says_so():
    assert "lacks the picture" in judge.claim([True], picture_lost=True).explanation


def test_noise_is_not_mistaken_for_an_order():
    assert Computed(1.0, 0.01).below(Computed(1.1, 0.01)) is True
    assert Computed(1.1, 0.01).below(Computed(1.0, 0.01)) is False
    assert Computed(1.0, 0.1).below(Computed(1.1, 0.1)) is None
    assert Computed(1.0).below(Computed(1.0)) is False


@pytest.mark.parametrize(
    ("pieces", "as_parts", "as_readings"),
    [
        ([TRUE, TRUE], "reproduces", "reproduces"),
        ([TRUE, TRUE, FALSE], "differs", "undetermined"),
        ([TRUE, TRUE, LOST], "unreadable", "undetermined"),
        ([LOST, LOST, FALSE], "differs", "differs"),
    ],
)
def test_parts_must_all_hold_and_readings_must_concur(pieces, as_parts, as_readings):
    named = dict(zip("abc", pieces))
    assert judge.parts(named).verdict == as_parts
    assert judge.readings(named, "τ").verdict == as_readings


@pytest.mark.parametrize(
    ("pairs", "mostly", "verdict", "words"),
    [
        ([(1, 2), (3, 3), (3, 3 + 1e-9)], False, "reproduces", "It holds. Ties set aside: 2."),
        ([(1, 2), (3, 3), (2, 1)], False, "differs", "1 of 2 cases. Ties set aside: 1."),
        ([(1, 2), (3, 3), (3, 3)], True, "reproduces", "It holds."),
        ([(3, 3), (0, 0)], False, "differs", "All 2 cases are ties."),
    ],
)
def test_a_tie_counts_neither_way_unless_there_is_nothing_else(pairs, mostly, verdict, words):
    found = judge.claim([judge.lower(*pair) for pair in pairs], mostly=mostly)
    assert found.verdict == verdict and words in found.explanation


@pytest.mark.parametrize(
    ("guesses", "verdict"),
    [([TRUE, TRUE], "reproduces"), ([FALSE, FALSE], "differs"), ([FALSE, TRUE], "unreadable")],
)
def test_a_word_that_our_copy_lost_is_not_held_against_the_authors(guesses, verdict):
    assert judge.lost_word(dict(zip("ab", guesses)), "the name").verdict == verdict

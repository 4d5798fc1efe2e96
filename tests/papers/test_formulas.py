"""Formulas typed as printed: how a text is read, and what holds for those of the five papers."""

import re

import numpy as np
import pytest
import sympy as sp

import sspalt_lib as ss
from sspalt_lib.papers import NAMES, judge, load
from sspalt_lib.papers.hassan import derivatives, determinant
from sspalt_lib.papers.hassan import symbols as hassan
from sspalt_lib.papers.hassan.settings import STRESSES, Setting, step_model
from sspalt_lib.papers.judge.equations import EquationEvidence
from sspalt_lib.papers.judge.formulas import SIGN, Notation
from sspalt_lib.papers.judge.limits import QUANTILE, Wald
from sspalt_lib.papers.lone import symbols as lone

rate, t = sp.symbols("rate t", positive=True)
i, n = sp.symbols("i n", integer=True)
x = sp.IndexedBase("x", positive=True)
TOTAL = sp.Sum(x[i], (i, 1, n))
SCORE = n / rate - TOTAL
NOTATION = Notation(
    {"λ": rate, "t": t, "i": i, "n": n, "x": x},
    letters=["S = Σ(i, «2|1», n, x[i])", "f(t) = λ*e^(-λ*t)", "g[i] = f(x[i])"],
    terms={"at": lambda rng: {n: 4, x: rng.uniform(1, 3, 4)}},
)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-t^2/3 + λ^-1", -(t**2) / 3 + 1 / rate),
        ("[1 + t]*2//λ", 2 * (1 + t) / rate),
        ("Π(i, 1, n, g[i])", sp.Product(rate * sp.exp(-rate * x[i]), (i, 1, n))),
        ("diff(ln(λ*t), λ, λ)", -1 / rate**2),
        (
            "cases((t, 1 < t <= λ), (0, t > λ))",
            sp.Piecewise((t, (t > 1) & (t <= rate)), (0, t > rate)),
        ),
    ],
)
def test_a_text_means_what_it_says(text, expected):
    assert NOTATION.meaning(text) == expected


def test_each_form_keeps_one_side_of_each_mark():
    text = "«⟨2|3⟩*t|5*t» ⟨+|-⟩ λ«|^2»"
    forms = [NOTATION.meaning(text, form) for form in ("printed", "mended", "corrected")]
    assert forms == [2 * t + rate, 3 * t - rate, 5 * t - rate**2]


def test_a_letters_slip_counts_only_where_the_letter_is_defined():
    used = NOTATION.equation("U", "n/λ - S", SCORE)
    defined = NOTATION.equation("U", "n/λ - S", SCORE, defining=NOTATION.letters[:1])
    assert (used.verdict, defined.verdict) == ("reproduces", "differs")
    assert (used.shown.letters, defined.shown.letters) == (NOTATION.letters[:1], [])


@pytest.mark.parametrize(
    ("text", "sentence"),
    [
        ("n/λ - S", "Proved right."),
        ("n/λ «+|-» S", "Wrong as printed. With − for + it is proved right."),
        (
            "n/λ ⟨+|-⟩ S",
            "Wrong in our copy, perhaps through scanning errors. With − for + it is proved right.",
        ),
        (
            "n/⟨t|λ⟩ «+|-» S",
            "Wrong as printed, even allowing for scanning errors. With − for + it is proved right.",
        ),
    ],
)
def test_a_verdict_is_a_sentence(text, sentence):
    assert NOTATION.equation("U", text, SCORE, repair="− for +").explanation == sentence


def test_a_numerical_check_is_not_called_a_proof():
    area = sp.Integral(2 * t * sp.exp(-(t**2)), (t, 0, rate))
    assert NOTATION.equation("F", "1 - e^-λ^2", area).explanation.endswith("though not proved.")


@pytest.mark.parametrize(
    "text", ["n/λ + S", "«n/λ|n*λ^-1» - S", "n/λ ⟨+|-⟩ «S|1*S»", "n/λ ⟨+|-⟩ 2*S", "n/λ «+|-» 2*S"]
)
def test_the_marks_must_account_for_the_verdict(text):
    with pytest.raises(ValueError, match=r"marks in U|corrected form"):
        NOTATION.equation("U", text, SCORE)


def test_an_unknown_letter_is_named():
    with pytest.raises(ValueError, match="'μ'"):
        NOTATION.meaning("1/μ")


def test_matrices_are_compared_entry_by_entry():
    derived = sp.Matrix([[t, 1], [2, rate]])
    assert NOTATION.equation("M", "matrix((t, 1), (2, λ))", derived).verdict == "reproduces"
    assert NOTATION.equation("M", "matrix((t, «2|1»), («1|2», λ))", derived).verdict == "differs"


def test_the_derived_limits_are_those_of_a_fit():
    model = ss.TamperedRandomVariable(ss.Weibull(), [1])
    truth = {"shape": 2, "scale": 2, "acceleration": 2}
    result = ss.fit(model, ss.simulate(model, truth, ss.Complete(60), seed=1))
    wald = Wald("a", "b", "c")
    point = dict(zip(wald.information, np.linalg.inv(result.covariance).flat, strict=True))
    point |= dict(zip(wald.estimates.values(), result.params, strict=True)) | {QUANTILE: 1.959964}
    ours = [[float(wald.limits(x).subs(point | {SIGN: s})) for s in (-1, 1)] for x in "abc"]
    assert ours == pytest.approx(result.conf_int(method="wald").to_numpy(), rel=1e-6)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("counted", [False, True])
def test_lones_likelihood_for_p_causes_is_a_sum_of_weibull_terms(seed, counted):
    point = lone.sample(np.random.default_rng(seed)) | {lone.lam: 1.7}
    shapes, scales, change = point[lone.shapes], point[lone.scales], point[lone.tau]

    def level(time):
        before = (min(time, change) / scales) ** shapes
        return (before + 1.7 * ((time / scales) ** shapes - before)).sum()

    expected = -point[lone.R_tau] * level(change) - point[lone.R_star] * level(point[lone.T])
    for time, causes, removed in zip(point[lone.t], point[lone.c], point[lone.R], strict=True):
        hazard = causes @ (shapes / time * (time / scales) ** shapes) * 1.7 ** (time > change)
        expected += np.log(hazard) - (1 + removed) * level(time)
    assert float(judge.value_at(lone.all_causes(counted=counted), point)) == pytest.approx(expected)


@pytest.mark.parametrize("step", range(1, 6))
def test_hassans_life_in_any_step_is_the_librarys(step):
    stresses, starts = np.array([0.5, 0.75, 1, 2, 3]), np.array([0, 1, 2, 4, 7])
    life = ss.Lifetime(step_model(stresses, starts[1:]), {"shape": 0.7, "scale": 2, "slope": -0.4})
    point = {hassan.j: step, hassan.alpha: 0.7, hassan.elapsed: 0.3}
    point |= {hassan.beta: 2 * np.exp(-0.4 * stresses), hassan.length: np.diff(starts)}
    time = starts[step - 1] + 0.3
    ours = [float(judge.value_at(form, point)) for form in hassan.IN_STEP]
    assert ours == pytest.approx([life.survival(time), life.density(time)])


def test_equation_17_is_judged_on_hassans_own_second_derivatives():
    setting, times = Setting(0.3, 3, 30, 2), np.array([0.4, 0.9, 1.7, 2.6])
    point = {hassan.a: 0.5, hassan.b: 0.5, hassan.alpha: 0.3, hassan.V: STRESSES[:3]}
    point |= {hassan.k: 3, hassan.m: 4, hassan.s: 2, hassan.N: 12, hassan.r: [1, 2]}
    point |= {hassan.time: times, hassan.start: [0, 0.8, 2], hassan.length: [0.8, 1.2]}
    [ours] = determinant.printed_information(setting, times, np.array([1, 2, 0, 5]), [0.8])
    order = [hassan.a, hassan.b, hassan.alpha]
    for number in range(10, 16):
        printed = hassan.written_out(
            hassan.NOTATION.meaning(derivatives.printed(number), "printed")
        )
        place = tuple(order.index(each) for each in derivatives.VARIABLES[number])
        assert ours[place] == pytest.approx(-float(judge.value_at(printed, point)))


def leaves(evidence):
    return [x for part in evidence.parts.values() for x in leaves(part)] or [evidence]


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_every_formula_that_can_be_read_is_shown_with_a_plain_verdict(name):
    for finding in load(name).findings("equation"):
        for found in leaves(finding.evidence):
            lost = found.verdict == "unreadable" and not found.grounds
            assert lost or found.shown, finding
            if isinstance(found, EquationEvidence):
                assert re.match("Proved right|Right to 12 digits|Wrong ", found.explanation)


@pytest.mark.slow
def test_the_algebra_of_lone_and_hassan_is_proved_or_disproved_in_general():
    findings = [each for name in ("lone", "hassan") for each in load(name).findings("equation")]
    exact = {"proved", "disproved"}
    assert [each.label for each in findings if set(each.grounds) - exact] == ["Equation 17"]
    assert load("lone")["Equation 7"].evidence.derived.has(lone.p)
    assert load("hassan")["Equation for g"].evidence.derived.has(hassan.j)

import re
from html import unescape

import pytest
import sympy as sp

import sspalt_lib as ss
from sspalt_lib import display
from sspalt_lib.display.papers.equations import entry
from sspalt_lib.display.papers.highlighting import html_of, typeset
from sspalt_lib.papers import judge


def latex(text, form="printed"):
    """Return the LaTeX without spaces, and with a box as SOLID{...} or DASHED{...}."""
    plain = re.sub(r"\s|\\,|\{\}|\\left|\\right", "", typeset(text, form, {"S": "S^*"}).latex)
    return re.sub(r"\\bbox\[[^]]*(solid|dashed)[^]]*\]", lambda box: box[1].upper(), plain)


def boxes(html):
    return re.findall(r"\\bbox\[[^]]*\]\{\s*([^}]*)", unescape(html))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("z - a + 1", "z-a+1"),
        ("a - (b - c)", "a-(b-c)"),
        ("-(a + b)*c", "-(a+b)c"),
        ("a*-b", "a(-b)"),
        ("a*2", r"a\cdot2"),
        ("(-a)^2", "(-a)^{2}"),
        ("(a^b)^c", "(a^{b})^{c}"),
        ("S^2", "{S^*}^{2}"),
        ("(a*b)//(c*d)", "ab/(cd)"),
        ("a//b*c", "(a/b)c"),
        ("(a + b)/λ", r"\frac{a+b}{\lambda}"),
        ("A_2[k]*h_1[k](t[i])", "A_{2k}h_{1k}(t_{i})"),
        ("Σ(i, 1, n, a + b)", r"\sum_{i=1}^{n}(a+b)"),
        ("Π(i, 1, n, a)*b", r"[\prod_{i=1}^{n}a]b"),
        ("Π(i, 1, n, a*b)", r"\prod_{i=1}^{n}ab"),
        ("ln(a*b) + factorial(n - 1)", r"\ln(ab)+(n-1)!"),
        ("ln(a)*b", r"\ln(a)b"),
        ("ln((a/b)^2)", r"\ln((\frac{a}{b})^{2})"),
    ],
)
def test_a_formula_keeps_its_order_and_its_meaning(text, expected):
    assert latex(text) == expected


@pytest.mark.parametrize(
    ("text", "printed", "derived"),
    [
        ("a «+|-» b", "aSOLID{+}b", "aSOLID{-}b"),
        ("⟨a|β⟩*c", "DASHED{a}c", r"DASHED{\beta}c"),
        ("a«|*b*c»", r"aSOLID{\phantom{x}}", "aSOLID{bc}"),
        ("a «|- b»", r"aSOLID{\phantom{x}}", "aSOLID{-b}"),
        ("a«|^2»", r"a^{SOLID{\phantom{x}}}", "a^{SOLID{2}}"),
        ("«ε*|»a", r"SOLID{\epsilon}a", "a"),
    ],
)
def test_a_box_goes_round_just_what_changes(text, printed, derived):
    assert (latex(text), latex(text, "corrected")) == (printed, derived)


def test_a_long_formula_breaks_within_brackets_and_each_piece_stands_alone():
    html = html_of(typeset(f"a*[{' + '.join(['x[i]/b'] * 12)}]^2", "printed", {}))
    pieces = re.findall(r"\\\((.*?)\\\)", html)
    assert len(pieces) > 2 and "".join(pieces).count(r"\frac") == 12
    assert all(x.count("{") == x.count("}") and r"\left" not in x for x in pieces)


def test_lones_7_has_one_box_in_each_form():
    html = display.equation(ss.papers.load("lone")["Equation 7"]).html
    assert [boxes(form) for form in html.split("As derived")] == [["1"], ["n_{u"]]
    assert "differs, inherited" in html and "inherited from Equation 4" in html


def test_pandeys_8_is_a_product_in_f_and_its_parts_do_not_repeat_it():
    finding = ss.papers.load("pandey")["Equation 8"]
    html = display.equation(finding).html
    assert html.count(r"\prod") == 2 and "f^1" in html and r"\ln" not in html
    assert all(f"<i>Case {number}</i>" in html for number in ("I", "II", "III"))
    assert repr(display.equation(finding, "Case II")).endswith("reproduces. Proved right.")
    with pytest.raises(ss.DataError, match="Case I"):
        display.equation(finding, "Case IV")


def test_a_formula_given_in_sympy_has_its_differing_terms_boxed():
    x, y = sp.symbols("x y")
    assert boxes(entry(judge.equation("z", x**2 + y, x**2 + 2 * y))) == ["{", "{"]
    assert not boxes(entry(judge.equation("z", x * (1 + y), x + x * y)))


@pytest.mark.slow
@pytest.mark.parametrize("name", ss.papers.NAMES)
def test_an_entry_has_boxes_just_when_a_formula_is_wrong(name):
    def wrong(found):
        return (
            "disproved" in found.grounds
            or "Wrong" in found.explanation
            or any(map(wrong, found.parts.values()))
        )

    for finding in ss.papers.load(name).findings("equation"):
        assert bool(boxes(entry(finding.evidence))) == wrong(finding.evidence), finding

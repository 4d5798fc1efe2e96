"""The equations and the tables compile, and fit the page."""

import shutil
import subprocess

import pytest
import sympy as sp
from scipy import stats

import sspalt_lib as ss
from tests.symbolic.test_equations import MODELS
from tests.zoo.laws import LAWS, declared

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed"),
]


def complaints(folder, body, size="10pt"):
    """Compile a document, and return LaTeX's errors and what it found too large."""
    preamble = rf"\documentclass[{size}]{{article}}\usepackage{{amsmath,booktabs}}"
    source = "\n".join([preamble, r"\begin{document}", body, r"\end{document}"])
    (folder / "paper.tex").write_text(source, "utf-8")
    command = ["pdflatex", "-no-shell-escape", "-interaction=nonstopmode", "paper.tex"]
    run = subprocess.run(command, cwd=folder, capture_output=True, timeout=300, check=False)
    lines = run.stdout.decode(errors="replace").splitlines()
    assert (folder / "paper.pdf").exists(), lines
    return [x for x in lines if x.startswith(("!", "Overfull")) or "too large" in x]


def test_a_line_that_is_too_long_is_noticed(tmp_path):
    assert complaints(tmp_path, rf"\begin{{align*}}{' + '.join('x' * 40)}\end{{align*}}")


def test_the_equations_fit_the_page(tmp_path):
    odd_names = ss.CompetingRisks({"50% & $up": ss.Weibull(), r"\input{x}_": ss.Exponential()})
    models = [
        *(MODELS[name] for name in ("groups of hazards", "thermal ramp")),
        ss.TamperedFailureRate(odd_names, [1], per_cause=True),
        ss.CumulativeExposure(ss.Gamma(), ss.StepProfile(range(2, 14), range(1, 12)), 1),
        ss.TamperedRandomVariable(LAWS["inverse Gaussian"].declared(1), [1]),
    ]
    body = [ss.derive(model).equations().to_latex() for model in models]
    body.append(ss.derive(ss.Lindley(), {"rate": "λ"}).equations().to_latex("score", "where"))
    # In proportion to its letters, the line is shortest at this size.
    assert complaints(tmp_path, "\n".join(body), "12pt") == []


def test_a_wide_and_long_table_fits_its_pages(tmp_path):
    def scheme(n, removal_pattern):
        return ss.ProgressiveTypeII(n, ss.removals(removal_pattern, n, m=n // 2))

    chen = declared(lambda t, shape, lam: sp.exp(lam * (1 - sp.exp(t**shape))))
    model, truth = (
        ss.TamperedFailureRate(chen, [0.5]),
        {"shape": 0.8, "lam": 0.3, "acceleration": 2},
    )
    table = ss.study_table(
        *(model, truth, scheme, {"n": [30, 40], "removal_pattern": ["first", "last"]}, 8, 1),
        priors={name: stats.gamma(4, scale=value / 4) for name, value in truth.items()},
        losses=["squared", ("linex", -1), ("entropy", 1)],
        t=0.5,
    )
    whole = table.to_latex("Bias & error", letters={"shape": "beta", "acceleration": "zeta"})
    assert "Continued" in whole and r"$\lambda$" in whole and r"\_" not in whole
    assert whole.count(r"\\") == len(table.frame) + 1
    plain = [
        ss.study_table(
            ss.Exponential(), {"scale": scale}, lambda n: ss.Complete(n), {"n": [9, 99]}, seed=1
        )
        for scale in (0.01, 1, 100, 1e4)
    ]
    others = [each.to_latex() for each in (table.only("lam"), *plain)]
    assert complaints(tmp_path, "\n".join([whole, *others])) == []

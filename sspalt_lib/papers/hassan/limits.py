"""The unnumbered limits after Equation 16."""

from sspalt_lib.papers import judge
from sspalt_lib.papers.judge.limits import Wald
from sspalt_lib.papers.paper import Checks

CHECKS = Checks()


@CHECKS.add("Equation for the limits", "the Wald limits for a, b and α")
def limits() -> judge.Evidence:
    return Wald("a", "b", "α", z=r"Z_{\gamma/2}").judged(
        "The variances are on the diagonal of the inverse of F. Our copy has lost the start of "
        "the lower limit, and we read the paper's percentile Z as the upper one."
    )

"""All the findings of several papers, worked out side by side."""

from itertools import chain

from sspalt_lib.core.progress import progress
from sspalt_lib.papers.paper import Finding
from sspalt_lib.papers.registry import NAMES, load
from sspalt_lib.studies.workers import in_turn


def reproduce(*names: str, n_jobs: int = 1) -> list[Finding]:
    """Recompute the papers named, or all of them, and return every finding.

    Parameters
    ----------
    *names
        Some of `NAMES`. Each takes some tens of seconds.
    n_jobs
        How many papers run at once, or -1 for one per core. The findings do not depend on it.

    Returns
    -------
    list of Finding
        Paper by paper, in the order asked.

    See Also
    --------
    load : One paper, computed only as far as it is asked.

    Examples
    --------
    >>> [f.label for f in ss.papers.reproduce("pandey") if f.verdict == "unreadable"]
    ['Equation after 19']
    """
    from joblib import effective_n_jobs

    papers = [load(name) for name in dict.fromkeys(names or NAMES)]
    workers = min(effective_n_jobs(n_jobs), len(papers))
    if workers > 1:
        # A paper's checks share their simulations, so a paper stays within one process.
        by_paper = in_turn(_findings, [paper.name for paper in papers], workers, "Checking")
        return list(chain.from_iterable(by_paper))
    checks = [(paper, label) for paper in papers for label in paper.labels]
    return [paper[label] for paper, label in progress(checks, len(checks), "Checking")]


def _findings(name: str) -> list[Finding]:
    return load(name).findings()

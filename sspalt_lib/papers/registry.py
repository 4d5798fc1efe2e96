"""The papers that the book reproduces. Each is imported only when it is asked for."""

from importlib import import_module

from sspalt_lib.core.checks import one_of
from sspalt_lib.papers.paper import Paper

NAMES = ("pandey", "alam", "shahab", "lone", "hassan")


def load(name: str) -> Paper:
    """Return one of the papers in `NAMES`. Nothing is computed until a finding is asked for.

    Parameters
    ----------
    name
        One of `NAMES`.

    Returns
    -------
    Paper
        Its findings and its printed tables.

    See Also
    --------
    reproduce : Every finding of several papers.

    Examples
    --------
    >>> ss.papers.load("pandey").authors
    'Pandey, Kaushik, Singh and Singh'
    """
    return import_module(f"sspalt_lib.papers.{one_of('paper', name, NAMES)}").PAPER

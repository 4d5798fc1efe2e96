"""A paper as a list of checks, and the finding that each check yields."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial

import pandas as pd

from sspalt_lib.core.checks import one_of
from sspalt_lib.papers.judge.printed import as_numbers
from sspalt_lib.papers.judge.tables import TableEvidence
from sspalt_lib.papers.judge.verdicts import Evidence, Verdict
from sspalt_lib.papers.once import once

KINDS = ("equation", "table", "figure", "conclusion")

Work = Callable[[], Evidence]


@dataclass(frozen=True, eq=False)
class Finding:
    """The verdict on one equation, table, figure or conclusion of a paper.

    Attributes
    ----------
    paper
        The paper's name, such as "pandey".
    label
        The item, such as "Table 2".
    subject
        What that item is, in a few words.
    section
        The topic under which it is grouped with others, if any.
    evidence
        What the check found, from which the other members are read.

    See Also
    --------
    Paper : Gives a finding by its label.

    Examples
    --------
    >>> finding = ss.papers.load("pandey")["Equation 2"]
    >>> print(finding.kind, finding.verdict)
    equation reproduces
    """

    paper: str
    label: str
    subject: str
    section: str
    evidence: Evidence = field(repr=False)

    @property
    def kind(self) -> str:
        """One of "equation", "table", "figure" and "conclusion"."""
        return _kind(self.label)

    @property
    def verdict(self) -> Verdict:
        """The verdict on the whole item."""
        return self.evidence.verdict

    @property
    def explanation(self) -> str:
        """The reason for the verdict, in a sentence or two."""
        return self.evidence.explanation

    @property
    def grounds(self) -> tuple[str, ...]:
        """One word for each comparison behind the verdict.

        A formula is "proved", "disproved", or only checked and so "numerical". A cell or a claim
        is set against a result that is "computed" without random error or "simulated", or else
        against the paper's own numbers, which is "internal". What our copy lacks has no ground.
        """
        return self.evidence.grounds

    @property
    def inherits(self) -> tuple[str, ...]:
        """The earlier equations whose slips are all that is wrong with this one, if that is so."""
        return self.evidence.inherits

    @property
    def immaterial(self) -> bool:
        """Whether it is a table that differs too little to matter, by the scorecard's rule."""
        return self.evidence.immaterial

    @property
    def counts(self) -> Mapping[Verdict, int]:
        """For a table, how many cells got each verdict."""
        return self.evidence.counts

    @property
    def cells(self) -> pd.DataFrame:
        """For a table, a row per cell: settings, quantity, printed, computed, verdict and more."""
        if not isinstance(self.evidence, TableEvidence):
            raise AttributeError(f"{self.label} was not judged cell by cell.")
        return self.evidence.cells.copy()

    @property
    def anchor(self) -> str:
        """The fragment that links to its entry in the paper's record of checks."""
        return self.label.replace(" ", "-")

    def __repr__(self) -> str:
        return f"{self.label} ({self.subject}): {self.verdict}. {self.explanation}"


@dataclass(frozen=True)
class Check:
    """The work that judges one item. It is done when first asked for, and once."""

    label: str
    subject: str
    section: str
    work: Work


class Checks(list[Check]):
    """The checks of one module, gathered by decorating functions with `add`."""

    def add(self, label: str, subject: str, section: str = "") -> Callable[[Work], Work]:
        """Register a function. `label` starts with Equation, Table, Figure or Conclusion."""
        one_of("The first word of a label", _kind(label), KINDS)

        def register(work: Work) -> Work:
            home = (work.func if isinstance(work, partial) else work).__module__
            # Only the library's own code is fingerprinted, so only its results are shared.
            shared = home.startswith(f"{__package__}.")
            done = once(work, f"{home}: {label}") if shared else cache(work)
            self.append(Check(label, subject, section, done))
            return self[-1].work

        return register


@dataclass(frozen=True, eq=False)
class Paper:
    """A published study, with a finding for everything that it prints: `paper["Table 2"]`.

    Attributes
    ----------
    name
        Its key in `ss.papers.NAMES`.
    authors
        A short citation.
    title
        Its title.
    topic
        Its model, in a few words.
    inventory
        The labels of all that the paper numbers, listed from the paper and not from the checks.
    checks
        The work that judges each item.
    tables
        For each table's label, a function that reads it as text.

    See Also
    --------
    load : Get one of the book's papers.

    Examples
    --------
    >>> paper = ss.papers.load("pandey")
    >>> paper.labels[:2]
    ('Equation 1', 'Equation 2')
    """

    name: str
    authors: str
    title: str
    topic: str = field(repr=False)
    inventory: Sequence[str] = field(repr=False)
    checks: Sequence[Check] = field(repr=False)
    tables: Mapping[str, Callable[[], pd.DataFrame]] = field(
        default_factory=dict, repr=False, kw_only=True
    )

    @property
    def labels(self) -> tuple[str, ...]:
        """The items that are judged: equations, then tables, figures and conclusions."""
        labels = (check.label for check in self.checks)
        return tuple(sorted(labels, key=lambda label: KINDS.index(_kind(label))))

    def __getitem__(self, label: str) -> Finding:
        one_of("label", label, self.labels)
        check = next(check for check in self.checks if check.label == label)
        return Finding(self.name, label, check.subject, check.section, check.work())

    def findings(self, kind: str | None = None) -> list[Finding]:
        """Return every finding, or those of one `kind`, such as "table"."""
        kinds = KINDS if kind is None else [one_of("kind", kind, KINDS)]
        return [self[label] for label in self.labels if _kind(label) in kinds]

    def printed(self, label: str) -> pd.DataFrame:
        """Return a table as the paper prints it. Nothing is computed.

        Parameters
        ----------
        label
            Such as "Table 2".

        Returns
        -------
        pandas.DataFrame
            The numbers, indexed by their settings, with NaN where our copy is damaged.

        Examples
        --------
        >>> print(ss.papers.load("pandey").printed("Table 2").loc[20, "0.5"])
        12.8564
        """
        return as_numbers(self.tables[one_of("label", label, self.tables)]())


def _kind(label: str) -> str:
    return label.split()[0].lower().removesuffix("s")

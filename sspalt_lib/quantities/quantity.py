"""What every answer has in common, and the answers that are linear in the parameters."""

from abc import ABC, abstractmethod

import numpy as np
import pandas as pd

from sspalt_lib.core.arrays import Booleans, Floats, Integers
from sspalt_lib.distributions.domains import Domain
from sspalt_lib.models.mechanisms import Derivatives
from sspalt_lib.models.parameters import ParameterSpace


class Quantity(ABC):
    """Some numbers that depend on the parameters, such as the B10 and B50 lives.

    They are computed on a *linked* scale, which covers the whole line and rises with them. Sets of
    working parameters come one to a column.

    Attributes
    ----------
    index
        The label of each entry.
    uses
        Which parameters the entries depend on.
    """

    index: pd.Index
    uses: Booleans
    link: Domain
    # The range to which plain Wald limits are cut.
    wald_range = (-np.inf, np.inf)

    @abstractmethod
    def values(self, working: Floats) -> Floats:
        """Return the linked values, shaped (entries, columns)."""

    @abstractmethod
    def gradients(self, working: Floats) -> Floats:
        """Return their gradients, shaped (parameters, entries, columns)."""

    @abstractmethod
    def miss(self, working: Floats, entries: Integers, target: Floats) -> Derivatives:
        """Return, for each column, a smooth function that is 0 where its entry is the target."""

    def natural(self, linked: Floats) -> Floats:
        """Undo the link. The entries are on the last axis."""
        return self.link.natural(linked)

    def jacobian(self, linked: Floats) -> Floats:
        """Return the derivative of `natural`."""
        return self.link.jacobian(linked)

    def certain(self, linked: Floats) -> Booleans:
        """Mark the estimates that are their own limits if they have no gradient."""
        return np.zeros(len(linked), dtype=bool)

    def near_a_pole(self, gradient: Floats) -> Booleans:
        """Say, from the gradient of `miss`, where a hair's move makes the quantity infinite."""
        return np.zeros(gradient.shape[1], dtype=bool)

    def reach(self, linked: Floats) -> Floats:
        """Return how far, at least, to look for each profile limit."""
        return np.zeros(len(linked))

    def settled(self, linked: Floats) -> Booleans:
        """Mark the limits, lower and upper, that are as good as the estimate and need no search."""
        return np.zeros((2, len(linked)), dtype=bool)

    def of_estimates(self, working: Floats) -> Floats:
        """As `values`, with NaN for the columns that lack an estimate which is needed."""
        usable = ~np.isnan(working[self.uses]).any(axis=0)
        values = np.full((len(self.index), working.shape[1]), np.nan)
        if usable.any():
            values[:, usable] = self.values(np.nan_to_num(working[:, usable]))
        return values

    @np.errstate(all="ignore")
    def variances(self, working: Floats, covariance: Floats) -> Floats:
        """Return the delta method's variances of `values`, given each column's covariance."""
        gradients = self.gradients(np.nan_to_num(working))[self.uses]
        used = covariance[np.ix_(self.uses, self.uses)]
        return np.einsum("ikb,ijb,jkb->kb", gradients, used, gradients)


class Linear(Quantity):
    """Linked values that are `weights @ working + offsets`, as a log acceleration factor is."""

    def __init__(
        self, index: pd.Index, weights: Floats, offsets: Floats | float, link: Domain
    ) -> None:
        self.index, self.weights, self.link = index, weights, link
        self.offsets = np.zeros(len(index)) + offsets
        self.uses = np.any(weights, axis=0)

    def values(self, working: Floats) -> Floats:
        return self.weights @ working + self.offsets[:, None]

    def gradients(self, working: Floats) -> Floats:
        return np.repeat(self.weights.T[..., None], working.shape[1], axis=2)

    def miss(self, working: Floats, entries: Integers, target: Floats) -> Derivatives:
        gradient = self.weights[entries].T
        value = (gradient * working).sum(axis=0) + self.offsets[entries] - target
        return Derivatives(value, gradient, np.zeros((len(working), *working.shape)))


class ParameterValues(Linear):
    """The `chosen` parameters themselves. Each has its own link, and may lack an estimate alone."""

    def __init__(self, space: ParameterSpace, chosen: Booleans) -> None:
        names, weights = space.select(chosen), np.eye(len(chosen))[chosen]
        super().__init__(pd.Index(names), weights, 0.0, Domain(-np.inf))
        self._domains = [space.domains[i] for i in np.flatnonzero(chosen)]

    def values(self, working: Floats) -> Floats:
        return working[self.uses]

    def of_estimates(self, working: Floats) -> Floats:
        return working[self.uses]

    def variances(self, working: Floats, covariance: Floats) -> Floats:
        return covariance.diagonal().T[self.uses]

    def natural(self, linked: Floats) -> Floats:
        values = np.empty(linked.shape)
        for i, domain in enumerate(self._domains):
            values[..., i] = domain.natural(linked[..., i])
        return values

    def jacobian(self, linked: Floats) -> Floats:
        slopes = np.empty(linked.shape)
        for i, domain in enumerate(self._domains):
            slopes[..., i] = domain.jacobian(linked[..., i])
        return slopes

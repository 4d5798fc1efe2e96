"""A population of which only a share can fail."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import sympy as sp

from sspalt_lib.core.errors import DataError
from sspalt_lib.distributions.declaration import (
    CompetingRisks,
    Distribution,
    checked,
    declared_survival,
    support_of,
)


class LimitedFailures(Distribution):
    """Lifetimes of which only a `share` ever end: S(t) = 1 - share·(1 - S₀(t)).

    It suits a defect that some units have and the rest lack, and is also called a cure model. The
    share can be estimated only if the failures die away while many units are still watched. The
    mean life is infinite, and so is any quantile beyond the share.

    A stress that speeds the clock brings the same failures sooner. `TamperedFailureRate` raises
    the share as well.

    Parameters
    ----------
    dist
        The distribution of life, S₀, of the units that can fail.

    See Also
    --------
    CompetingRisks : Add a second cause, such as wear, from which every unit can fail.

    Examples
    --------
    >>> data = ss.LifeData([2, 5, 9, 14, 22, 35, 60, 500], [1] * 7 + [0], [1] * 7 + [93])
    >>> ss.fit(ss.LimitedFailures(ss.Weibull()), data).params.round(2).to_dict()
    {'shape': 1.08, 'scale': 21.68, 'share': 0.07}
    """

    def __init__(self, dist: Distribution) -> None:
        if isinstance(dist, CompetingRisks):
            raise DataError(
                "LimitedFailures takes one distribution. Put it inside CompetingRisks, for the "
                "cause that only some units have."
            )
        self.dist = checked(dist)
        if "share" in dist.parameters:
            raise DataError(f"LimitedFailures needs the name 'share', which {dist!r} has taken.")
        # What a family declares for its class, this has to take from the one that it wraps.
        vars(self).update(
            parameters=(*dist.parameters, "share"),
            domains={**dist.domains, "share": "unit"},
            support=(support_of(dist)[0], np.inf),
        )

    def survival(self, t: sp.Expr, *parameters: sp.Expr) -> sp.Expr:
        *own, share = parameters
        working, end = declared_survival(self.dist, t, *own), support_of(self.dist)[1]
        if end < np.inf:
            working = sp.Piecewise((working, t < end), (0, True))
        return 1 - share * (1 - working)

    @property
    def starting_values(self) -> Callable[..., Mapping[str, Any]]:  # type: ignore[override]
        return self.dist.starting_values

    def __repr__(self) -> str:
        return f"LimitedFailures({self.dist!r})"

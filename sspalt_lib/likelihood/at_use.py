"""The old address of `Life.log_quantiles`, until its last caller has moved."""

from sspalt_lib.core.arrays import Floats
from sspalt_lib.models.stress_model import StressModel


def log_quantiles(model: StressModel, working: Floats, shares: Floats, strict: bool) -> Floats:
    """Return the log of each quantile at use stress."""
    return model.life_at().log_quantiles(working, shares, strict)

"""Settings that are possible, but more likely to be a slip in the units."""

from collections.abc import Mapping, Sequence

from sspalt_lib.core import checks
from sspalt_lib.core.wording import by_place, chosen

# In electron volts per kelvin, from the exact SI values of the two constants.
BOLTZMANN = 1.380649e-23 / 1.602176634e-19
ZERO_CELSIUS = 273.15
# How far each scale's zero lies above absolute zero, and its degree in kelvin.
SCALES = {"K": (0.0, 1.0), "C": (ZERO_CELSIUS, 1.0), "F": (459.67, 5 / 9)}
# Few life tests are colder than this, in kelvin, and few products serve hotter, in Celsius.
_UNUSUAL = 200
_LEAST_SLOPE = 20
_FAR_ABOVE = 10


def electron_volts(energy: float) -> float:
    """Return the slope of the Arrhenius law, in kelvin, for an activation energy in eV.

    Parameters
    ----------
    energy
        The activation energy, in electron volts.

    Returns
    -------
    float
        The slope, in kelvin.

    See Also
    --------
    CumulativeExposure : The model whose slope this is.

    Examples
    --------
    >>> round(ss.electron_volts(0.7), 1)
    8123.2
    """
    return float(checks.number("The activation energy", energy) / BOLTZMANN)


def temperature_slips(tested: Sequence[float], use: float, unit: str) -> list[str]:
    """Notice Celsius given as kelvin, or kelvin as Celsius."""
    coldest = min(*tested, use)
    if unit == "K" and coldest < _UNUSUAL:
        return [
            f"With {chosen('unit', 'K')}, a temperature of {coldest:g} is "
            f"{coldest - ZERO_CELSIUS:g} °C. If it was meant in Celsius, give every temperature "
            f"in Celsius, with {chosen('unit', 'C')}."
        ]
    hot = use if use > 1.2 * _UNUSUAL else min(tested)
    # A test in kelvin beside a use in Celsius leaves a gap of more than 273 degrees.
    if unit == "C" and (1.2 * _UNUSUAL < use < 400 or min(tested) - use > ZERO_CELSIUS):
        return [
            f"With {chosen('unit', 'C')}, a temperature of {hot:g} is taken as {hot:g} °C. If it "
            f"was meant in kelvin, write {hot - ZERO_CELSIUS:g}: the use stress and the test's "
            "must all be in the one unit."
        ]
    return []


def slope_slips(slopes: Mapping[str, float]) -> list[str]:
    """Notice an activation energy given as the Arrhenius slope."""
    return [
        f"`{name}` = {slope:g} looks like an activation energy, but the Arrhenius slope is in "
        f"kelvin. For {slope:g} eV give {electron_volts(slope):.7g}, which is "
        + by_place(f"electron_volts({slope:g}).", f"{name}={slope:g}eV.")
        for name, slope in slopes.items()
        if 0 < abs(slope) < _LEAST_SLOPE
    ]


def power_slips(slopes: Mapping[str, float]) -> list[str]:
    """Notice a handbook's exponent given as the inverse power law's slope, which is minus it."""
    return [
        f"With `{name}` = {slope:g}, a higher stress makes life longer. For a life that falls as "
        f"the stress to the power {slope:g}, give {-slope:g}."
        for name, slope in slopes.items()
        if slope > 0
    ]


def scale_slips(tested: Sequence[float], use: float) -> list[str]:
    """Notice a use stress in per cent, or in volts, beside a test in fractions or kilovolts."""
    if not use > _FAR_ABOVE * max(tested) > 0:
        return []
    return [
        f"The use stress, {use:g}, is far above the highest on test, {max(tested):g}. Give the two "
        "in one unit: a cell that Excel shows as 85% holds 0.85."
    ]

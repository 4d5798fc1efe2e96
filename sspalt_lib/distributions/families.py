"""The built-in lifetime distributions."""

from sympy import Expr, erfc, exp, gamma, log, sqrt, uppergamma

from sspalt_lib.core.arrays import Floats
from sspalt_lib.distributions.declaration import Distribution


class _WithScale(Distribution):
    def starting_values(self, typical_life: Floats) -> dict[str, Floats | float]:
        """Start from a scale of the data's own size, and a shape of 1."""
        return {name: typical_life if name == "scale" else 1.0 for name in self.parameters}


class Exponential(_WithScale):
    """Lifetimes with a constant hazard: S(t) = exp(-t/scale).

    See Also
    --------
    Weibull : Let the hazard rise or fall.

    Examples
    --------
    >>> print(ss.Lifetime(ss.Exponential(), {"scale": 4}).hazard([1, 10]))
    [0.25 0.25]
    """

    parameters = ("scale",)

    def survival(self, t: Expr, scale: Expr) -> Expr:
        return exp(-t / scale)

    def inverse_cumulative_hazard(self, h: Expr, scale: Expr) -> Expr:
        return scale * h


class Weibull(_WithScale):
    """Lifetimes whose hazard is a power of time: S(t) = exp(-(t/scale)^shape).

    See Also
    --------
    Exponential : The case of shape 1.

    Examples
    --------
    >>> print(ss.Lifetime(ss.Weibull(), {"shape": 2, "scale": 1}).hazard([1, 2, 3]))
    [2. 4. 6.]
    """

    parameters = ("shape", "scale")

    def survival(self, t: Expr, shape: Expr, scale: Expr) -> Expr:
        return exp(-((t / scale) ** shape))

    def inverse_cumulative_hazard(self, h: Expr, shape: Expr, scale: Expr) -> Expr:
        return scale * h ** (1 / shape)


class Lognormal(_WithScale):
    """Lifetimes whose logarithm is normal: S(t) = 1 - Φ(ln(t/scale)/shape).

    See Also
    --------
    LogLogistic : A like curve with heavier tails.

    Examples
    --------
    >>> print(ss.Lifetime(ss.Lognormal(), {"shape": 0.5, "scale": 8}).quantile([0.5]))
    [8.]
    """

    parameters = ("shape", "scale")

    def survival(self, t: Expr, shape: Expr, scale: Expr) -> Expr:
        return erfc(log(t / scale) / (sqrt(2) * shape)) / 2


class Lindley(Distribution):
    """Lifetimes whose hazard rises to a ceiling: S(t) = (1 + rate·t/(1 + rate)) exp(-rate·t).

    The family has no scale parameter, so a fit depends on the unit of time.

    See Also
    --------
    Gamma : A like hazard, with a scale parameter.

    References
    ----------
    Ghitany, M. E., Atieh, B. and Nadarajah, S. (2008), *Mathematics and Computers in Simulation*
    78, 493–506; cited through the R package DataSetsUni.

    Examples
    --------
    >>> print(ss.Lifetime(ss.Lindley(), {"rate": 1}).hazard([2, 8, 98]))
    [0.75 0.9  0.99]
    """

    parameters = ("rate",)

    def survival(self, t: Expr, rate: Expr) -> Expr:
        return (1 + rate * t / (1 + rate)) * exp(-rate * t)

    def starting_values(self, typical_life: Floats) -> dict[str, Floats]:
        return {"rate": 1.5 / typical_life}


class InverseRayleigh(_WithScale):
    """Lifetimes with a quiet start and a heavy tail: S(t) = 1 - exp(-(scale/t)²).

    See Also
    --------
    Frechet : Let the shape vary.

    Examples
    --------
    >>> print(ss.Lifetime(ss.InverseRayleigh(), {"scale": 2}).survival([1, 2]).round(3))
    [0.982 0.632]
    """

    parameters = ("scale",)

    def survival(self, t: Expr, scale: Expr) -> Expr:
        return 1 - exp(-((scale / t) ** 2))

    def inverse_cumulative_hazard(self, h: Expr, scale: Expr) -> Expr:
        return scale / sqrt(-log(1 - exp(-h)))


class Frechet(_WithScale):
    """Lifetimes whose reciprocal is Weibull: S(t) = 1 - exp(-(scale/t)^shape).

    See Also
    --------
    InverseRayleigh : The case of shape 2.

    Examples
    --------
    >>> print(ss.Lifetime(ss.Frechet(), {"shape": 3, "scale": 2}).survival([2, 4]).round(3))
    [0.632 0.118]
    """

    parameters = ("shape", "scale")

    def survival(self, t: Expr, shape: Expr, scale: Expr) -> Expr:
        return 1 - exp(-((scale / t) ** shape))

    def inverse_cumulative_hazard(self, h: Expr, shape: Expr, scale: Expr) -> Expr:
        return scale * (-log(1 - exp(-h))) ** (-1 / shape)


class Lomax(_WithScale):
    """Heavy-tailed lifetimes with a falling hazard: S(t) = (1 + t/scale)^(-shape).

    See Also
    --------
    Exponential : Its limit as both parameters grow.

    Examples
    --------
    >>> print(ss.Lifetime(ss.Lomax(), {"shape": 2, "scale": 1}).hazard([1, 3, 9]))
    [1.  0.5 0.2]
    """

    parameters = ("shape", "scale")
    limit_advice = (
        "In that limit the Lomax distribution is the exponential: these data show no heavy "
        "tail, so fit Exponential() instead."
    )

    def survival(self, t: Expr, shape: Expr, scale: Expr) -> Expr:
        return (1 + t / scale) ** -shape

    def inverse_cumulative_hazard(self, h: Expr, shape: Expr, scale: Expr) -> Expr:
        return scale * (exp(h / shape) - 1)


class LogLogistic(_WithScale):
    """Lifetimes whose odds of failure are a power of time: S(t) = 1/(1 + (t/scale)^shape).

    The scale is the median. With a shape of 1 or less, the mean is infinite.

    See Also
    --------
    Lognormal : A like curve with lighter tails.

    Examples
    --------
    >>> print(ss.Lifetime(ss.LogLogistic(), {"shape": 2, "scale": 1}).survival([1, 3]).round(3))
    [0.5 0.1]
    """

    parameters = ("shape", "scale")

    def survival(self, t: Expr, shape: Expr, scale: Expr) -> Expr:
        return 1 / (1 + (t / scale) ** shape)

    def inverse_cumulative_hazard(self, h: Expr, shape: Expr, scale: Expr) -> Expr:
        return scale * (exp(h) - 1) ** (1 / shape)


class Gamma(_WithScale):
    """Lifetimes that end at the last of `shape` random shocks: S(t) = Γ(shape, t/scale)/Γ(shape).

    See Also
    --------
    Exponential : The case of shape 1.

    Examples
    --------
    >>> print(ss.Lifetime(ss.Gamma(), {"shape": 2, "scale": 1}).hazard([1, 3]).round(3))
    [0.5  0.75]
    """

    parameters = ("shape", "scale")

    def survival(self, t: Expr, shape: Expr, scale: Expr) -> Expr:
        return uppergamma(shape, t / scale) / gamma(shape)


def built_in() -> tuple[Distribution, ...]:
    """Return one of each distribution above, in order."""
    public = (item for name, item in globals().items() if not name.startswith("_"))
    classes = (item for item in public if isinstance(item, type) and item.__module__ == __name__)
    return tuple(family() for family in classes)

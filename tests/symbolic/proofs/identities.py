"""True identities of life testing, each as (one side, the other, what is given)."""

import sympy as sp
from sympy import (
    Abs,
    Eq,
    EulerGamma,
    Heaviside,
    Integral,
    Max,
    Min,
    Piecewise,
    Product,
    Rational,
    Sum,
    binomial,
    digamma,
    erf,
    exp,
    factorial,
    gamma,
    harmonic,
    log,
    loggamma,
    lowergamma,
    oo,
    pi,
    polygamma,
    sqrt,
    uppergamma,
)
from sympy import Derivative as D

a, b, c, p, s, t, T, tau, beta, sigma = sp.symbols("a b c p s t T tau beta sigma", positive=True)
u, mu = sp.symbols("u mu", real=True)
i, j, k, m, n, K = sp.symbols("i j k m n K", integer=True, positive=True)
r = sp.Symbol("r", integer=True, nonnegative=True)
x, theta, d = (sp.IndexedBase(name, positive=True) for name in ("x", "theta", "d"))
R = sp.IndexedBase("R", integer=True, nonnegative=True)
S = sp.Function("S", positive=True)
ALL, EARLY, LATE, STEPS, LIFE = (i, 1, n), (i, 1, m), (i, m + 1, n), (k, 1, K), (s, 0, oo)

SURVIVAL = {
    "exponential": exp(-a * s),
    "Weibull": exp(-((s / b) ** a)),
    "Lomax": (1 + s / b) ** -a,
    "Lindley": (1 + a * s / (1 + a)) * exp(-a * s),
    "inverse Rayleigh": 1 - exp(-((b / s) ** 2)),
    "Frechet": 1 - exp(-((b / s) ** a)),
    "Gompertz": exp(-a * (exp(b * s) - 1)),
    "Burr XII": (1 + s**c) ** -a,
    "log-logistic": 1 / (1 + (s / b) ** a),
    "generalised exponential": 1 - (1 - exp(-b * s)) ** a,
}
DENSITY = {
    "exponential": a * exp(-a * s),
    "Weibull": a / b * (s / b) ** (a - 1) * exp(-((s / b) ** a)),
    "Lomax": a / b * (1 + s / b) ** (-a - 1),
    "Lindley": a**2 / (1 + a) * (1 + s) * exp(-a * s),
    "inverse Rayleigh": 2 * b**2 / s**3 * exp(-((b / s) ** 2)),
    "Frechet": a * b**a * s ** (-a - 1) * exp(-((b / s) ** a)),
    "Gompertz": a * b * exp(b * s) * exp(-a * (exp(b * s) - 1)),
    "Burr XII": a * c * s ** (c - 1) * (1 + s**c) ** (-a - 1),
    "log-logistic": a / b * (s / b) ** (a - 1) / (1 + (s / b) ** a) ** 2,
    "generalised exponential": a * b * exp(-b * s) * (1 - exp(-b * s)) ** (a - 1),
}
NORMAL = exp(-((u - mu) ** 2) / (2 * sigma**2)) / (sigma * sqrt(2 * pi))
LOGNORMAL = NORMAL.subs(u, log(s)) / s
GAMMA = b**a * s ** (a - 1) * exp(-b * s) / gamma(a)
BINOMIAL = binomial(n, r) * p**r * (1 - p) ** (n - r)
AGE = tau + beta * (x[i] - tau)
TOTAL = Sum(x[i], ALL)


def of_each_law():
    for name, f in DENSITY.items():
        survival = SURVIVAL[name]
        at_t = survival.subs(s, t)
        yield f"{name} density", (-D(survival, s), f)
        yield f"{name} total probability", (Integral(f, LIFE), 1)
        yield f"{name} distribution", (Integral(f, (s, 0, t)), 1 - at_t)
        yield f"{name} cumulative hazard", (Integral(f / survival, (s, 0, t)), -log(at_t))
        early, late = ((f.subs(s, age), survival.subs(s, age)) for age in (x[i], AGE))
        yield (
            f"{name} log-likelihood in two steps",
            (
                log(
                    Product(early[0] * early[1] ** R[i], EARLY)
                    * Product(beta * late[0] * late[1] ** R[i], LATE)
                ),
                Sum(sp.expand_log(log(early[0]) + R[i] * log(early[1]), force=True), EARLY)
                + (n - m) * log(beta)
                + Sum(sp.expand_log(log(late[0]) + R[i] * log(late[1]), force=True), LATE),
                (x[i] > tau, LATE),
            ),
        )


def mean(name, power=1):
    return Integral(s**power * DENSITY[name], LIFE)


IDENTITIES = {
    **dict(of_each_law()),
    # Moments
    "Weibull mean": (mean("Weibull"), b * gamma(1 + 1 / a)),
    "Weibull mean from survival": (Integral(SURVIVAL["Weibull"], LIFE), b * gamma(1 + 1 / a)),
    "Weibull moments": (mean("Weibull", k), b**k * gamma(1 + k / a)),
    "Weibull mean logarithm": (
        Integral(log(s) * DENSITY["Weibull"], LIFE),
        log(b) - EulerGamma / a,
    ),
    "Lindley mean": (mean("Lindley"), (a + 2) / (a * (a + 1))),
    "Lomax mean": (mean("Lomax"), b / (a - 1), a > 1),
    "Lomax second moment": (mean("Lomax", 2), 2 * b**2 / ((a - 1) * (a - 2)), a > 2),
    "Frechet mean": (mean("Frechet"), b * gamma(1 - 1 / a), a > 1),
    "inverse Rayleigh mean": (mean("inverse Rayleigh"), b * sqrt(pi)),
    "Burr XII mean": (mean("Burr XII"), a * sp.beta(a - 1 / c, 1 + 1 / c), a * c > 1),
    "generalised exponential mean": (
        mean("generalised exponential"),
        (digamma(a + 1) - digamma(1)) / b,
    ),
    "gamma mean": (Integral(s * GAMMA, LIFE), a / b),
    "gamma distribution": (Integral(GAMMA, (s, 0, t)), lowergamma(a, b * t) / gamma(a)),
    "gamma Laplace transform": (Integral(exp(-c * s) * GAMMA, LIFE), (1 + c / b) ** -a),
    "normal variance": (Integral((u - mu) ** 2 * NORMAL, (u, -oo, oo)), sigma**2),
    "lognormal mean": (Integral(s * LOGNORMAL, LIFE), exp(mu + sigma**2 / 2)),
    "lognormal distribution": (
        Integral(LOGNORMAL, (s, 0, t)),
        (1 + erf((log(t) - mu) / (sigma * sqrt(2)))) / 2,
    ),
    "Lomax mean residual life": (
        Integral(SURVIVAL["Lomax"], (s, t, oo)) / SURVIVAL["Lomax"].subs(s, t),
        (b + t) / (a - 1),
        a > 1,
    ),
    "mean time on test": (Integral(Min(s, tau) * a * exp(-a * s), LIFE), (1 - exp(-a * tau)) / a),
    "stress against strength": (Integral(a * exp(-a * s) * exp(-b * s), LIFE), a / (a + b)),
    "beta integral": (Integral(s ** (a - 1) * (1 - s) ** (b - 1), (s, 0, 1)), sp.beta(a, b)),
    "posterior mean": (
        Integral(s ** (n + a) * exp(-s * (b + TOTAL)), LIFE)
        / Integral(s ** (n + a - 1) * exp(-s * (b + TOTAL)), LIFE),
        (n + a) / (b + TOTAL),
    ),
    # Steps and ramps
    "exposure in two steps": (
        Integral(Piecewise((a, s < tau), (b, True)), (s, 0, t)),
        a * Min(t, tau) + b * Max(t - tau, 0),
    ),
    "exposure under a ramp": (Integral((c * s) ** b, (s, 0, t)), c**b * t ** (b + 1) / (b + 1)),
    "log-linear ramp": (Integral(exp(mu + b * s), (s, 0, t)), exp(mu) * (exp(b * t) - 1) / b),
    "density in two steps": (
        -D(Piecewise((exp(-a * t), t < tau), (exp(-a * tau - b * (t - tau)), True)), t),
        Piecewise((a * exp(-a * t), t < tau), (b * exp(-a * tau - b * (t - tau)), True)),
    ),
    "Weibull after the change": (
        Integral(beta * DENSITY["Weibull"].subs(s, tau + beta * (s - tau)), (s, tau, oo)),
        exp(-((tau / b) ** a)),
    ),
    "time in the first step": (D(Integral(Piecewise((1, s < tau), (0, True)), LIFE), tau), 1),
    "slope of a hinge": (D(Max(t - tau, 0), t), Heaviside(t - tau)),
    "time on test in two parts": (
        Sum(Min(x[i], tau), ALL),
        Sum(x[i], EARLY) + (n - m) * tau,
        [(x[i] <= tau, EARLY), (x[i] > tau, LATE)],
    ),
    # Logarithms and special functions
    "log of the largest": (log((1 - exp(-t)) ** n), n * log(1 - exp(-t))),
    "log of a Lomax chance": (log((1 - (1 + t / b) ** -a) ** c), c * log(1 - (1 + t / b) ** -a)),
    "log odds": (log(p / (1 - p)), log(p) - log(1 - p), p < 1),
    "log of a difference of squares": (log(1 - exp(-2 * t)), log(1 - exp(-t)) + log(1 + exp(-t))),
    "Weibull plot": (log(-log(SURVIVAL["Weibull"])), a * log(s) - a * log(b)),
    "Weibull quantile": (SURVIVAL["Weibull"].subs(s, b * (-log(1 - p)) ** (1 / a)), 1 - p, p < 1),
    "Lomax quantile": (SURVIVAL["Lomax"].subs(s, b * ((1 - p) ** (-1 / a) - 1)), 1 - p, p < 1),
    "digamma recurrence": (digamma(a + 1), digamma(a) + 1 / a),
    "trigamma recurrence": (polygamma(1, a + 1), polygamma(1, a) - 1 / a**2),
    "slope of log gamma": (D(log(gamma(a)), a), digamma(a)),
    "log gamma recurrence": (loggamma(a + 1), loggamma(a) + log(a)),
    "incomplete gamma recurrence": (uppergamma(a + 1, t), a * uppergamma(a, t) + t**a * exp(-t)),
    "beta recurrence": (sp.beta(a + 1, b), sp.beta(a, b) * a / (a + b)),
    "harmonic number": (Sum(1 / i, ALL), harmonic(n)),
    "size of a failure chance": (Abs(exp(-t) - 1), 1 - exp(-t)),
    # Sums
    "binomial total": (Sum(BINOMIAL, (r, 0, n)), 1),
    "binomial mean": (Sum(r * BINOMIAL, (r, 0, n)), n * p),
    "binomial expansion": (
        Sum((-1) ** r * binomial(n, r) * exp(-r * t), (r, 0, n)),
        (1 - exp(-t)) ** n,
    ),
    "alternating fractions": (
        Sum((-1) ** r * binomial(n, r) / (a + r), (r, 0, n)),
        sp.beta(a, n + 1),
    ),
    "geometric mean count": (Sum(i * p * (1 - p) ** (i - 1), (i, 1, oo)), 1 / p, p < 1),
    "Poisson variance": (Sum((r - a) ** 2 * exp(-a) * a**r / factorial(r), (r, 0, oo)), a),
    "risk sets": (Product(n - i + 1, EARLY), factorial(n) / factorial(n - m), m <= n),
    "spacings": (Sum((n - i + 1) * (x[i] - x[i - 1]), ALL), TOTAL - n * x[0]),
    "mean of the last exponential": (Sum(1 / (n - i + 1), ALL), Sum(1 / i, ALL)),
    # Scores and information
    "score for one step": (
        D(Sum(d[k] * log(theta[k]) - theta[k] * x[k], STEPS), theta[k]),
        d[k] / theta[k] - x[k],
    ),
    "information for one step": (
        -D(Sum(d[k] * log(theta[k]) - theta[k] * x[k], STEPS), theta[j], 2),
        d[j] / theta[j] ** 2,
    ),
    "score for one cause": (
        D(Sum(log(Sum(theta[k] * x[i] ** a, STEPS)), ALL), theta[k]),
        n / Sum(theta[j], (j, 1, K)),
    ),
    "score of a product": (D(log(Product(theta[k] ** d[k], STEPS)), theta[k]), d[k] / theta[k]),
    "Weibull score for the shape": (
        D(log(Product(DENSITY["Weibull"].subs(s, x[i]), ALL)), a),
        n / a + Sum(log(x[i] / b) * (1 - (x[i] / b) ** a), ALL),
    ),
    "Weibull information for the scale": (
        -Integral(D(log(DENSITY["Weibull"]), b, 2) * DENSITY["Weibull"], LIFE),
        a**2 / b**2,
    ),
    "Weibull information for the shape": (
        -Integral(D(log(DENSITY["Weibull"]), a, 2) * DENSITY["Weibull"], LIFE),
        ((1 - EulerGamma) ** 2 + pi**2 / 6) / a**2,
    ),
    "hazard of any law": (-D(log(S(t)), t), -D(S(t), t) / S(t)),
    "survival from any hazard": (
        D(exp(-Integral(S(s), (s, 0, t))), t),
        -S(t) * exp(-Integral(S(s), (s, 0, t))),
    ),
    # Equalities
    "score at the estimate": (n / a - TOTAL, 0, Eq(a, n / TOTAL)),
    "all units accounted for": (Sum(1 + R[i], EARLY), n, Eq(n, m + Sum(R[i], EARLY))),
    "equivalent time": (exp(-((c / b) ** a)), exp(-((tau / T) ** a)), Eq(c / b, tau / T)),
    "median": (t, b * log(2) ** (1 / a), Eq(exp(-((t / b) ** a)), Rational(1, 2))),
    "Type II within progressive": (
        Sum((1 + R[i]) * x[i], EARLY),
        Sum(x[i], EARLY) + (n - m) * x[m],
        [(Eq(R[i], 0), (i, 1, m - 1)), Eq(R[m], n - m)],
    ),
}

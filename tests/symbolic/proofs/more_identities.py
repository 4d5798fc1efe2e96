"""More identities, of the same kinds and of other laws. A few of these stay open."""

import sympy as sp
from sympy import (
    Abs,
    Eq,
    EulerGamma,
    Integral,
    KroneckerDelta,
    Max,
    Min,
    Ne,
    Piecewise,
    Product,
    Rational,
    Subs,
    Sum,
    binomial,
    digamma,
    erf,
    erfc,
    exp,
    expint,
    factorial,
    gamma,
    harmonic,
    log,
    lowergamma,
    oo,
    pi,
    sin,
    sqrt,
    tanh,
    trigamma,
    uppergamma,
)
from sympy import Derivative as D

from tests.symbolic.proofs.identities import (
    ALL,
    BINOMIAL,
    DENSITY,
    EARLY,
    GAMMA,
    LATE,
    LIFE,
    LOGNORMAL,
    NORMAL,
    STEPS,
    SURVIVAL,
    TOTAL,
    K,
    R,
    S,
    T,
    a,
    b,
    beta,
    c,
    d,
    i,
    j,
    k,
    m,
    mean,
    mu,
    n,
    p,
    r,
    s,
    sigma,
    t,
    tau,
    theta,
    u,
    x,
)

lam, q = sp.symbols("lambda q", positive=True)
v, y = sp.Symbol("v", real=True), sp.IndexedBase("y", real=True)
W, change = sp.IndexedBase("W", positive=True), sp.IndexedBase("change", positive=True)
delta = sp.IndexedBase("delta", integer=True, nonnegative=True)
f, H = sp.Function("f", positive=True), sp.Function("H", real=True)
bare_k, bare_n = sp.symbols("k n")
GROUPS = (j, 1, m)


def law(name, survival, average=None, given=(), support=LIFE):
    density = -survival.diff(s)
    yield f"{name} total probability", (Integral(density, support), 1, given)
    if support is LIFE:
        hazard = Integral(density / survival, (s, 0, t))
        yield f"{name} cumulative hazard", (hazard, -log(survival.subs(s, t)), given)
    if average is not None:
        yield f"{name} mean", (Integral(s * density, support), average, given)


MORE_IDENTITIES = {
    **dict(law("Rayleigh", exp(-(s**2) / (2 * sigma**2)), sigma * sqrt(pi / 2))),
    **dict(law("xgamma", (1 + a + a * s + a**2 * s**2 / 2) / (1 + a) * exp(-a * s))),
    **dict(law("Chen", exp(lam * (1 - exp(s**b))))),
    **dict(law("Nadarajah-Haghighi", exp(1 - (1 + lam * s) ** a))),
    **dict(law("linear failure rate", exp(-a * s - b * s**2 / 2))),
    **dict(law("half-logistic", 2 / (1 + exp(s / b)), 2 * b * log(2))),
    **dict(law("exponentiated Weibull", 1 - (1 - exp(-((s / b) ** c))) ** a)),
    **dict(law("Kumaraswamy", (1 - s**a) ** b, b * sp.beta(1 + 1 / a, b), support=(s, 0, 1))),
    **dict(law("Pareto", (b / s) ** a, a * b / (a - 1), a > 1, support=(s, b, oo))),
    **dict(law("Marshall-Olkin", a * exp(-s) / (1 - (1 - a) * exp(-s)))),
    **dict(
        law(
            "power Lindley",
            (1 + b * s**a / (1 + b)) * exp(-b * s**a),
            gamma(1 / a) * (a * (b + 1) + 1) / (a**2 * b ** (1 / a) * (b + 1)),
        )
    ),
    **dict(law("modified Weibull", exp(-a * s**b * exp(lam * s)))),
    "log-logistic mean": (mean("log-logistic"), b * (pi / a) / sin(pi / a), a > 1),
    "Gumbel mean": (Integral(u * exp(u - exp(u)), (u, -oo, oo)), -EulerGamma),
    "logistic total": (Integral(exp(-u) / (1 + exp(-u)) ** 2, (u, -oo, oo)), 1),
    "Laplace variance": (
        Integral((u - mu) ** 2 * exp(-Abs(u - mu) / b) / (2 * b), (u, -oo, oo)),
        2 * b**2,
    ),
    "normal generating function": (
        Integral(exp(v * u) * NORMAL, (u, -oo, oo)),
        exp(mu * v + sigma**2 * v**2 / 2),
    ),
    "exponential generating function": (
        Integral(exp(v * s) * a * exp(-a * s), LIFE),
        a / (a - v),
        v < a,
    ),
    "convolution": (
        Integral(a * exp(-a * s) * b * exp(-b * (t - s)), (s, 0, t)),
        a * b * (exp(-a * t) - exp(-b * t)) / (b - a),
    ),
    "gamma convolution": (
        Integral(s ** (a - 1) * (t - s) ** (b - 1), (s, 0, t)),
        t ** (a + b - 1) * gamma(a) * gamma(b) / gamma(a + b),
    ),
    "frailty": (Integral(exp(-s * t) * GAMMA, LIFE), (b / (b + t)) ** a),
    "inverse gamma": (Integral(s ** (-a - 1) * exp(-b / s), LIFE), gamma(a) / b**a),
    "gamma mean logarithm": (Integral(log(s) * GAMMA, LIFE), digamma(a) - log(b)),
    "LINEX estimate": (-log(Integral(exp(-c * s) * GAMMA, LIFE)) / c, a / c * log(1 + c / b)),
    "order statistic": (
        Integral(
            factorial(n)
            / (factorial(k - 1) * factorial(n - k))
            * (1 - exp(-a * s)) ** (k - 1)
            * exp(-a * s * (n - k))
            * a
            * exp(-a * s),
            LIFE,
        ),
        1,
        k <= n,
    ),
    "mean of the least": (
        Integral(exp(-((s / b) ** a)) ** n, LIFE),
        b * gamma(1 + 1 / a) / n ** (1 / a),
    ),
    "mean of the greatest": (
        Integral(s * n * (1 - exp(-s)) ** (n - 1) * exp(-s), LIFE),
        harmonic(n),
    ),
    "restricted Weibull mean": (
        Integral(SURVIVAL["Weibull"], (s, 0, t)),
        b / a * lowergamma(1 / a, (t / b) ** a),
    ),
    "Weibull tail": (
        Integral(SURVIVAL["Weibull"], (s, t, oo)),
        b / a * uppergamma(1 / a, (t / b) ** a),
    ),
    "double integral": (Integral(a * b * exp(-a * s - b * t), (s, 0, t), (t, 0, oo)), a / (a + b)),
    "cause share": (
        Integral(theta[k] * exp(-s * Sum(theta[j], (j, 1, K))), LIFE),
        theta[k] / Sum(theta[k], STEPS),
    ),
    "mixture": (Integral(Sum(d[k] * theta[k] * exp(-theta[k] * s), STEPS), LIFE), Sum(d[k], STEPS)),
    "step mean": (
        Integral(Piecewise((exp(-s / a), s < tau), (exp(-tau / a - (s - tau) / b), True)), LIFE),
        a + (b - a) * exp(-tau / a),
    ),
    "ramp from level": (
        Integral((a + c * s) ** b, (s, 0, t)),
        ((a + c * t) ** (b + 1) - a ** (b + 1)) / (c * (b + 1)),
    ),
    "ramp real power": (
        Integral((a + c * s) ** u, (s, 0, t)),
        ((a + c * t) ** (u + 1) - a ** (u + 1)) / (c * (u + 1)),
    ),
    "Arrhenius": (exp(a / b) / exp(a / c), exp(a * (1 / b - 1 / c))),
    "adjoining ranges": (
        Integral(f(s), (s, 0, tau)) + Integral(f(s), (s, tau, t)),
        Integral(f(s), (s, 0, t)),
    ),
    "linearity of integrals": (
        Integral(a * f(s) + S(s), (s, 0, t)),
        a * Integral(f(s), (s, 0, t)) + Integral(S(s), (s, 0, t)),
    ),
    "integral of a derivative": (Integral(D(H(s), s), (s, 0, t)), H(t) - H(0)),
    "any cumulative hazard": (Integral(-D(S(s), s) / S(s), (s, 0, t)), log(S(0)) - log(S(t))),
    "slope of a tail": (D(Integral(f(s), (s, t, oo)), t), -f(t)),
    "Leibniz's rule": (
        D(Integral(exp(-a * s**3) / (1 + s), (s, 0, t)), a),
        -Integral(s**3 * exp(-a * s**3) / (1 + s), (s, 0, t)),
    ),
    "chain rule": (
        D(S(tau + beta * (t - tau)), t),
        beta * Subs(D(S(s), s), s, tau + beta * (t - tau)),
    ),
    "slope of the gamma integral": (
        D(Integral(s ** (a - 1) * exp(-s), LIFE), a),
        gamma(a) * digamma(a),
    ),
    "gamma hazard": (
        -D(log(uppergamma(a, t) / gamma(a)), t),
        t ** (a - 1) * exp(-t) / uppergamma(a, t),
    ),
    "gamma cumulative hazard": (
        Integral(s ** (a - 1) * exp(-s) / uppergamma(a, s), (s, 0, t)),
        -log(uppergamma(a, t) / gamma(a)),
    ),
    "lognormal density": (D((1 + erf((log(s) - mu) / sigma / sqrt(2))) / 2, s), LOGNORMAL),
    "lognormal log-likelihood": (
        log(
            Product(
                LOGNORMAL.subs(s, x[i]) * (erfc((log(x[i]) - mu) / sigma / sqrt(2)) / 2) ** R[i],
                ALL,
            )
        ),
        -n * log(sigma)
        - n * log(2 * pi) / 2
        - Sum(
            log(x[i])
            + (log(x[i]) - mu) ** 2 / (2 * sigma**2)
            - R[i] * log(erfc((log(x[i]) - mu) / sigma / sqrt(2)) / 2),
            ALL,
        ),
    ),
    "gamma score": (
        D(Sum(log(GAMMA.subs(s, x[i])), ALL), a),
        n * log(b) - n * digamma(a) + Sum(log(x[i]), ALL),
    ),
    "gamma information": (-D(Sum(log(GAMMA.subs(s, x[i])), ALL), a, 2), n * trigamma(a)),
    "censoring indicators": (
        log(Product((a * exp(-a * x[i])) ** delta[i] * exp(-a * x[i]) ** (1 - delta[i]), ALL)),
        log(a) * Sum(delta[i], ALL) - a * TOTAL,
    ),
    "exponential interval": (
        log(exp(-a * t) - exp(-a * T)),
        -a * t + log(1 - exp(-a * (T - t))),
        t < T,
    ),
    "Weibull interval": (
        log((exp(-((t / b) ** a)) - exp(-((T / b) ** a))) ** n),
        n * log(exp(-((t / b) ** a)) - exp(-((T / b) ** a))),
        t < T,
    ),
    "grouped data": (
        log(Product((exp(-a * change[i - 1]) - exp(-a * change[i])) ** d[i], ALL)),
        Sum(d[i] * log(exp(-a * change[i - 1]) - exp(-a * change[i])), ALL),
        change[i] > change[i - 1],
    ),
    "product over groups": (
        log(Product(Product(theta[j] * exp(-theta[j] * W[i, j]), ALL), GROUPS)),
        n * Sum(log(theta[j]), GROUPS) - Sum(theta[j] * W[i, j], ALL, GROUPS),
    ),
    "groups of unequal size": (
        D(Sum(log(theta[j]) - theta[j] * W[i, j], (i, 1, R[j]), GROUPS), theta[j]),
        R[j] / theta[j] - Sum(W[i, j], (i, 1, R[j])),
    ),
    "information across steps": (
        D(Sum(d[k] * log(theta[k]), STEPS), theta[k], theta[j]),
        0,
        Ne(j, k),
    ),
    "Kronecker's delta": (
        D(Sum(theta[k] ** 2, STEPS), theta[i], theta[j]),
        2 * KroneckerDelta(i, j),
    ),
    "score for a change time": (
        D(Sum((change[k] - change[k - 1]) / theta[k], STEPS), change[k]),
        1 / theta[k] - 1 / theta[k + 1],
        k < K,
    ),
    "score through the wear": (
        D(Sum(log(1 + Sum(W[i, k] / theta[k], STEPS)), ALL), theta[k]),
        -Sum(W[i, k] / (1 + Sum(W[i, j] / theta[j], (j, 1, K))), ALL) / theta[k] ** 2,
    ),
    "score through a running total": (
        D(Sum(R[j] * Sum(theta[k], (k, 1, j)), (j, 1, K)), theta[k]),
        Sum(R[j], (j, k, K)),
    ),
    "order of summation": (
        Sum(R[j] * Sum(x[i], (i, 1, j)), (j, 1, n)),
        Sum(x[i] * Sum(R[j], (j, i, n)), ALL),
    ),
    "indices without assumptions": (
        D(Sum(log(theta[bare_k]) - theta[bare_k] * x[bare_k], (bare_k, 1, bare_n)), theta[bare_k]),
        1 / theta[bare_k] - x[bare_k],
    ),
    "shifted index": (Sum(x[i + m], (i, 1, n - m)), Sum(x[i], LATE)),
    "Kaplan-Meier without censoring": (Product((n - i) / (n - i + 1), EARLY), (n - m) / n, m < n),
    "telescoping product": (Product(x[i] / x[i - 1], ALL), x[n] / x[0]),
    "exponential order statistic": (
        Sum(1 / (n - i + 1), EARLY),
        harmonic(n) - harmonic(n - m),
        m <= n,
    ),
    "binomial variance": (Sum((r - n * p) ** 2 * BINOMIAL, (r, 0, n)), n * p * (1 - p)),
    "negative binomial": (Sum(binomial(r + k - 1, r) * p**k * (1 - p) ** r, (r, 0, oo)), 1, p < 1),
    "Poisson generating function": (
        Sum(q**r * exp(-a) * a**r / factorial(r), (r, 0, oo)),
        exp(a * (q - 1)),
    ),
    "geometric series": (Sum(exp(-r * t), (r, 0, oo)), 1 / (1 - exp(-t))),
    "log series": (Sum(p**i / i, (i, 1, oo)), -log(1 - p), p < 1),
    "Erlang": (uppergamma(n, t) / gamma(n), Sum(exp(-t) * t**r / factorial(r), (r, 0, n - 1))),
    "alternating harmonic sum": (Sum((-1) ** (i + 1) * binomial(n, i) / i, ALL), harmonic(n)),
    "digamma sum": (digamma(a + n) - digamma(a), Sum(1 / (a + r), (r, 0, n - 1))),
    "rising factorial": (Product(a + r, (r, 0, n - 1)), gamma(a + n) / gamma(a)),
    "binomial absorption": (k * binomial(n, k), n * binomial(n - 1, k - 1)),
    "duplication": (
        gamma(a) * gamma(a + Rational(1, 2)),
        2 ** (1 - 2 * a) * sqrt(pi) * gamma(2 * a),
    ),
    "error function": (lowergamma(Rational(1, 2), t**2), sqrt(pi) * erf(t)),
    "tanh": ((1 - exp(-t)) / (1 + exp(-t)), tanh(t / 2)),
    "Gompertz quantile": (SURVIVAL["Gompertz"].subs(s, log(1 - log(1 - p) / a) / b), 1 - p, p < 1),
    "generalised exponential quantile": (
        SURVIVAL["generalised exponential"].subs(s, -log(1 - p ** (1 / a)) / b),
        1 - p,
        p < 1,
    ),
    "Frechet quantile": (exp(-((b / (b * (-log(p)) ** (-1 / a))) ** a)), p, p < 1),
    "log-logistic quantile": (
        SURVIVAL["log-logistic"].subs(s, b * (p / (1 - p)) ** (1 / a)),
        1 - p,
        p < 1,
    ),
    "profile likelihood": (
        Sum(log(DENSITY["exponential"].subs(s, x[i])), ALL),
        n * log(n / TOTAL) - n,
        Eq(n / a - TOTAL, 0),
    ),
    "Weibull score at the estimate": (
        D(Sum(log(DENSITY["Weibull"].subs(s, x[i])), ALL), b),
        0,
        Eq(b, (Sum(x[i] ** a, ALL) / n) ** (1 / a)),
    ),
    "Weibull information at the estimate": (
        D(Sum(log(DENSITY["Weibull"].subs(s, x[i])), ALL), b, 2),
        -n * a**2 / b**2,
        Eq(b**a, Sum(x[i] ** a, ALL) / n),
    ),
    "Lindley estimate": (
        2 / a - 1 / (1 + a) - t,
        0,
        Eq(a, (1 - t + sqrt((t - 1) ** 2 + 8 * t)) / (2 * t)),
    ),
    "Lindley quadratic": (2 / a - 1 / (1 + a), t, Eq(t * a**2 + (t - 1) * a - 2, 0)),
    "weights": (
        Sum(d[k] * (x[k] - a), STEPS),
        Sum(d[k] * x[k], STEPS) - a,
        Eq(Sum(d[k], STEPS), 1),
    ),
    "counts": (n * log(a), m * log(a) + k * log(a), Eq(m + k, n)),
    "centred": (
        Sum((y[i] - mu) ** 2, ALL),
        Sum(y[i] ** 2, ALL) - n * mu**2,
        Eq(mu, Sum(y[i], ALL) / n),
    ),
    "continuity at the change": (
        1 - exp(-(tau - tau + s) / b),
        1 - exp(-tau / a),
        Eq(s, tau * b / a),
    ),
    "units past the change": (
        D(Sum(Max(x[i] - tau, 0), ALL), tau),
        -Sum(Piecewise((1, x[i] > tau), (0, True)), ALL),
    ),
    "score for the acceleration": (
        D(Sum(log(Min(x[i], tau) + beta * Max(x[i] - tau, 0)), ALL), beta),
        Sum(Max(x[i] - tau, 0) / (Min(x[i], tau) + beta * Max(x[i] - tau, 0)), ALL),
    ),
    "entropy": (-Integral(DENSITY["exponential"] * log(DENSITY["exponential"]), LIFE), 1 - log(a)),
    "Lomax information": (
        Integral(D(log(DENSITY["Lomax"]), b) ** 2 * DENSITY["Lomax"], LIFE),
        a / (b**2 * (a + 2)),
    ),
    "Gompertz mean": (Integral(SURVIVAL["Gompertz"], LIFE), exp(a) * expint(1, a) / b),
    "Cauchy": (Integral(1 / (pi * (1 + u**2)), (u, -oo, oo)), 1),
    "chi-squared": (Integral(s ** (n / 2 - 1) * exp(-s / 2), LIFE), 2 ** (n / 2) * gamma(n / 2)),
}

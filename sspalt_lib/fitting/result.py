"""A fitted model: its estimates, their limits, and the answers that follow from them."""

from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sspalt_lib.core import checks
from sspalt_lib.core.arrays import Seed
from sspalt_lib.core.errors import DataError, warn
from sspalt_lib.core.wording import by_place
from sspalt_lib.data.life_data import LifeData
from sspalt_lib.fitting import cautions
from sspalt_lib.fitting.reports import Reported, counts, describe
from sspalt_lib.intervals import forecast, limits, prediction
from sspalt_lib.intervals.confidence import Inference, Resampling
from sspalt_lib.intervals.limits import plain_wald_for
from sspalt_lib.likelihood.likelihood import Likelihood
from sspalt_lib.likelihood.newton import Optimum
from sspalt_lib.likelihood.peaks import Peaks
from sspalt_lib.models.lifetime import Lifetime
from sspalt_lib.models.stress import Model
from sspalt_lib.quantities.curve import Quantiles, Reliabilities, checked_times
from sspalt_lib.quantities.mean import MeanLife
from sspalt_lib.quantities.quantity import ParameterValues, Quantity
from sspalt_lib.quantities.stress import acceleration_factors, activation_energies
from sspalt_lib.quantities.survivors import ShareFailing
from sspalt_lib.simulation.replication import Experiment
from sspalt_lib.simulation.samples import Schemes, rules_of
from sspalt_lib.simulation.scheme_check import check_repeatable, check_scheme


class FitResult(Reported):
    """What `fit` returns.

    Each method that gives limits takes a `level` and a `side`. `side="lower"` or `"upper"` gives
    one bound at that level, and the end of the range for the other. The `method` is one of these:

    - `"log-wald"`: normal limits for the logarithm, so that a positive quantity stays positive
      and a reliability stays between 0 and 1. A bounded parameter or life takes the logit, and a
      signed parameter keeps its own scale. Both Wald methods warn when failures are few.
    - `"wald"`: estimate ± z standard errors, as in most papers.
    - `"profile"`: the values that a likelihood-ratio test would not reject. A limit that the
      data do not set is 0 or infinite.
    - `"bootstrap"`: percentiles of `resamples` refits to tests simulated from this fit, which
      needs the `scheme` and takes a `seed`. Refits with no estimate are counted in the table's
      `attrs["no_estimate"]`, with a warning if they are more than 1%.
    - `"bootstrap-t"`: the same refits, with percentiles of (refit - estimate) / standard error
      in place of z. It works on the scale of `"log-wald"`.
    - `"bca"`: the same refits, with the percentiles corrected for bias and skewness.

    `quantile`, `reliability` and `mean_life` are about a new unit at use stress. `stress` gives
    another stress, or a profile of one that varies. `age` asks about a unit that has lasted so far,
    and the times asked and answered are then further times, counted from that age.

    Attributes
    ----------
    model, data, fixed
        What was given to `fit`.
    log_likelihood
        At the estimates, without the scheme's combinatorial constant.

    See Also
    --------
    report : Its answers, checks and plots in one document.

    Examples
    --------
    >>> result = ss.fit(ss.Exponential(), ss.LifeData([30, 80, 100], [1, 1, 0], count=[1, 1, 8]))
    >>> result.conf_int(method="profile").round(2)
            lower    upper
    scale  147.35  2736.36
    >>> result.reliability(50).round(3)
          estimate  lower  upper
    t
    50.0     0.896  0.644  0.973
    """

    def __init__(
        self,
        model: Model,
        data: LifeData,
        fixed: dict[str, float],
        likelihood: Likelihood,
        peaks: Peaks,
    ) -> None:
        self.peaks, optimum = peaks, peaks.best
        self.model, self.data, self.fixed = model, data, fixed
        self.log_likelihood = float(optimum.value[0])
        self.likelihood = likelihood
        self.stress_model, self._space = likelihood.model, likelihood.model.space
        self._working, self._free = optimum.working[:, 0], optimum.determined[:, 0]

    @property
    def params(self) -> pd.Series:
        """Every parameter by name, the fixed ones included."""
        values = zip(self._space.names, self._space.natural(self._working), strict=True)
        return pd.Series(dict(values) | self.fixed, name="estimate", dtype=float)

    @property
    def covariance(self) -> pd.DataFrame:
        """The inverse of the observed information, for the estimated parameters as named."""
        jacobian, names = self._space.jacobian(self._working), self._space.select(self._free)
        matrix = self._optimum.covariance[..., 0] * np.outer(jacobian, jacobian)
        return pd.DataFrame(matrix[np.ix_(self._free, self._free)], index=names, columns=names)

    @property
    def std_errors(self) -> pd.Series:
        """The standard error of each estimated parameter."""
        errors = np.sqrt(self._optimum.variances[:, 0]) * self._space.jacobian(self._working)
        return pd.Series(errors[self._free], self._space.select(self._free), name="std_error")

    @property
    def other_peaks(self) -> pd.DataFrame:
        """The lower peaks that the search saw, highest first, with their `log_likelihood`."""
        others = self.peaks.others
        table = pd.DataFrame(self._space.natural(others.working.T), columns=self._space.names)
        return table.assign(log_likelihood=others.value)

    @property
    def aic(self) -> float:
        """Akaike's criterion: 2·(estimated parameters) - 2·log-likelihood. Lower is better."""
        return float(2 * self._free.sum() - 2 * self.log_likelihood)

    @property
    def bic(self) -> float:
        """The Bayesian information criterion, with n the number of units."""
        return float(np.log(self.data.n_units) * self._free.sum() - 2 * self.log_likelihood)

    def conf_int(
        self,
        level: float = 0.95,
        method: str = "log-wald",
        *,
        side: str = "both",
        scheme: Schemes | None = None,
        seed: Seed = None,
        resamples: int = 2000,
    ) -> pd.DataFrame:
        """Return `lower` and `upper` confidence limits for each estimated parameter.

        Parameters
        ----------
        level
            The confidence of the limits.
        method
            `"log-wald"`, `"wald"`, `"profile"`, `"bootstrap"`, `"bootstrap-t"` or `"bca"`.
        side
            `"both"`, or `"lower"` or `"upper"` for one bound at that level.
        scheme
            The plan that the test followed, which a bootstrap repeats.
        seed
            The same seed gives the same bootstrap limits.
        resamples
            The number of simulated tests behind bootstrap limits.
        """
        quantity = ParameterValues(self._space, self._free)
        return self._answer(quantity, level, method, side, scheme, seed, resamples)[
            ["lower", "upper"]
        ]

    def quantile(
        self,
        p: ArrayLike,
        level: float = 0.95,
        method: str = "log-wald",
        *,
        stress: Any = None,
        age: float = 0.0,
        side: str = "both",
        scheme: Schemes | None = None,
        seed: Seed = None,
        resamples: int = 2000,
    ) -> pd.DataFrame:
        """Return the time by which a share `p` fails, in use or at `stress`: 0.1 gives B10.

        Parameters
        ----------
        p
            The share failed, or a list of shares: 0.1 for the B10 life.
        level
            The confidence of the limits.
        method
            `"log-wald"`, `"wald"`, `"profile"`, `"bootstrap"`, `"bootstrap-t"` or `"bca"`.
        stress
            A stress, or a profile of one that varies. The use stress if left out.
        age
            Ask about the further life of a unit that has lasted so far.
        side
            `"both"`, or `"lower"` or `"upper"` for one bound at that level.
        scheme
            The plan that the test followed, which a bootstrap repeats.
        seed
            The same seed gives the same bootstrap limits.
        resamples
            The number of simulated tests behind bootstrap limits.
        """
        quantity = Quantiles(self.stress_model, p, stress, age)
        table = self._answer(quantity, level, method, side, scheme, seed, resamples)
        if (never := table.index[table["estimate"] == np.inf]).size:
            warn(
                f"By this fit the share failed never reaches {never[0]:g}, so that quantile is "
                "infinite. Ask for the reliability at a given time."
            )
        return table

    def reliability(
        self,
        t: ArrayLike,
        level: float = 0.95,
        method: str = "log-wald",
        *,
        stress: Any = None,
        age: float = 0.0,
        side: str = "both",
        scheme: Schemes | None = None,
        seed: Seed = None,
        resamples: int = 2000,
    ) -> pd.DataFrame:
        """Return the chance of lasting beyond each time `t`, in use or at `stress`.

        Parameters
        ----------
        t
            A time, or a list of times.
        level
            The confidence of the limits.
        method
            `"log-wald"`, `"wald"`, `"profile"`, `"bootstrap"`, `"bootstrap-t"` or `"bca"`.
        stress
            A stress, or a profile of one that varies. The use stress if left out.
        age
            Ask about the further life of a unit that has lasted so far.
        side
            `"both"`, or `"lower"` or `"upper"` for one bound at that level.
        scheme
            The plan that the test followed, which a bootstrap repeats.
        seed
            The same seed gives the same bootstrap limits.
        resamples
            The number of simulated tests behind bootstrap limits.
        """
        quantity = Reliabilities(self.stress_model, t, stress, age)
        return self._answer(quantity, level, method, side, scheme, seed, resamples)

    def mean_life(
        self,
        level: float = 0.95,
        method: str = "log-wald",
        *,
        stress: Any = None,
        age: float = 0.0,
        side: str = "both",
        scheme: Schemes | None = None,
        seed: Seed = None,
        resamples: int = 2000,
    ) -> pd.DataFrame:
        """Return the mean life (MTTF), in use or at `stress`. A heavy tail makes it infinite.

        Parameters
        ----------
        level
            The confidence of the limits.
        method
            `"log-wald"`, `"wald"`, `"profile"`, `"bootstrap"`, `"bootstrap-t"` or `"bca"`.
        stress
            A stress, or a profile of one that varies. The use stress if left out.
        age
            Ask about the further life of a unit that has lasted so far.
        side
            `"both"`, or `"lower"` or `"upper"` for one bound at that level.
        scheme
            The plan that the test followed, which a bootstrap repeats.
        seed
            The same seed gives the same bootstrap limits.
        resamples
            The number of simulated tests behind bootstrap limits.
        """
        table = self._answer(
            MeanLife(self.stress_model, stress, age), level, method, side, scheme, seed, resamples
        )
        if table["estimate"].iloc[0] == np.inf:
            warn(
                "By this fit the mean life is infinite: the tail is too heavy, or some units never "
                f"fail.{by_place(' Only the bootstrap can give it limits.')} Ask for a quantile, "
                "or for the reliability at a given time."
            )
        return table

    def acceleration_factor(
        self,
        stress: Any,
        level: float = 0.95,
        method: str = "log-wald",
        *,
        side: str = "both",
        scheme: Schemes | None = None,
        seed: Seed = None,
        resamples: int = 2000,
    ) -> pd.DataFrame:
        """Return life in use over life at `stress`, or at each of a list of stresses.

        Parameters
        ----------
        stress
            A constant stress, or a list of them.
        level
            The confidence of the limits.
        method
            `"log-wald"`, `"wald"`, `"profile"`, `"bootstrap"`, `"bootstrap-t"` or `"bca"`.
        side
            `"both"`, or `"lower"` or `"upper"` for one bound at that level.
        scheme
            The plan that the test followed, which a bootstrap repeats.
        seed
            The same seed gives the same bootstrap limits.
        resamples
            The number of simulated tests behind bootstrap limits.
        """
        quantity = acceleration_factors(self.stress_model, stress)
        return self._answer(quantity, level, method, side, scheme, seed, resamples)

    def activation_energy(
        self,
        level: float = 0.95,
        method: str = "log-wald",
        *,
        side: str = "both",
        scheme: Schemes | None = None,
        seed: Seed = None,
        resamples: int = 2000,
    ) -> pd.DataFrame:
        """Return the slope of an Arrhenius or Eyring law in electron volts.

        Parameters
        ----------
        level
            The confidence of the limits.
        method
            `"log-wald"`, `"wald"`, `"profile"`, `"bootstrap"`, `"bootstrap-t"` or `"bca"`.
        side
            `"both"`, or `"lower"` or `"upper"` for one bound at that level.
        scheme
            The plan that the test followed, which a bootstrap repeats.
        seed
            The same seed gives the same bootstrap limits.
        resamples
            The number of simulated tests behind bootstrap limits.
        """
        quantity = activation_energies(self.stress_model)
        return self._answer(quantity, level, method, side, scheme, seed, resamples)

    def lifetime(self, *, stress: Any = None, on_test: bool = False, group: Any = None) -> Lifetime:
        """Return the fitted life of one unit, with its curves, quantiles and mean, but no limits.

        Parameters
        ----------
        stress
            A stress, or a profile of one that varies. The use stress if left out.
        on_test
            Put the unit through the test's own steps instead.
        group
            Put it through this group's steps, where the model has several.

        Returns
        -------
        Lifetime

        Examples
        --------
        >>> result = ss.fit(ss.Exponential(), ss.LifeData([30, 80, 100], [1, 1, 0]))
        >>> round(result.lifetime().mean_life(), 6)
        105.0
        """
        model, tested = self.stress_model, checks.flag("on_test", on_test) or group is not None
        if tested and stress is not None:
            raise DataError("A unit follows either a `stress` or the test's own steps, not both.")
        schedule = model.schedule(group) if tested else model.life_at(stress).schedule
        return Lifetime.from_working(model, self._working, schedule)

    def predict(
        self,
        units: str = "future",
        level: float = 0.95,
        method: str = "bootstrap",
        *,
        order: int | None = None,
        stress: Any = None,
        scheme: Schemes | None = None,
        seed: Seed = None,
        resamples: int = 2000,
    ) -> pd.DataFrame:
        """Return the fitted `median` of a life not yet seen, and limits that should contain it.

        `units="future"` is a new unit, in use or at `stress`. `"censored"` gives a row for each
        time at which units were withdrawn or survived: when one of them would have failed, had
        it stayed on test. With `order=j`, that is the j-th of the row's units to fail.

        `method="bootstrap"` allows for the error in the estimates, and needs the `scheme`.
        `"plug-in"` takes them as true, so its limits are too narrow when failures are few.

        Parameters
        ----------
        units
            `"future"` for a new unit, or `"censored"` for those that left the test unfailed.
        level
            The chance that the limits contain the life.
        method
            `"bootstrap"` or `"plug-in"`.
        order
            Which of a row's censored units to predict, in order of failure. Any one if left out.
        stress
            A stress, or a profile of one that varies. The use stress if left out.
        scheme
            The plan that the test followed, which a bootstrap repeats.
        seed
            The same seed gives the same bootstrap limits.
        resamples
            The number of simulated tests behind bootstrap limits.
        """
        model = self.stress_model
        cases = prediction.cases(model, self.data, units, order, stress)
        resampling = Resampling(partial(self.experiment, scheme), seed, resamples)
        return prediction.from_fit(model, self._working, cases, level, method, resampling)

    def forecast(
        self,
        within: ArrayLike,
        level: float = 0.95,
        method: str = "profile",
        *,
        side: str = "both",
        ages: ArrayLike | None = None,
        counts: ArrayLike | None = None,
        stress: Any = None,
    ) -> pd.DataFrame:
        """Return how many more units will fail, with limits that should contain that number.

        The units are the censored ones of the data. Each goes on from its own age, under its own
        profile, and none is replaced. If some of them were taken out for good, give `ages`.

        Parameters
        ----------
        within
            How much longer each unit runs: one time, or a list of them.
        level
            The chance that the limits contain the number.
        method
            `"profile"` and `"log-wald"` allow both for chance and for the error in the estimates,
            which they take from those confidence limits. `"plug-in"` allows for chance alone.
        side
            `"both"`, `"lower"`, or `"upper"` for the spares that should be enough.
        ages
            Ask about other working units than the data's, which have these ages.
        counts
            How many units have each of the `ages`; one if left out.
        stress
            The stress, or the profile, of those other units since they were new. The use stress
            if left out.

        Returns
        -------
        DataFrame
            The `expected` number, and `lower` and `upper` limits in whole units, for each time.
            `attrs["units"]` is the number at risk. Whole numbers make the limits a little wide,
            and so do units whose chances differ greatly, since they are given their mean.

        See Also
        --------
        predict : Limits for when a single unit will fail.

        Examples
        --------
        >>> result = ss.fit(ss.Exponential(), ss.LifeData([30, 80, 100], [1, 1, 0], [5, 5, 90]))
        >>> result.forecast(200).round(1).to_dict("records")
        [{'expected': 17.0, 'lower': 7, 'upper': 30}]
        """
        units = forecast.survivors_of(self.stress_model, self.data, ages, counts, stress)
        shares = [
            ShareFailing(self.stress_model, units, t) for t in checked_times("within", within)
        ]
        if method == "log-wald":
            warn(*self._few_failures)
        rows = [forecast.count_limits(self.inference(each), level, method, side) for each in shares]
        index = pd.Index([each.within for each in shares], name="within")
        table = pd.DataFrame(rows, index, ["expected", "lower", "upper"])
        table.attrs["units"] = shares[0].units
        return table

    def inference(self, quantity: Quantity) -> Inference:
        """Return what the data say about a quantity, from which its limits follow."""
        return Inference(quantity, self.likelihood, self._optimum)

    def _answer(
        self,
        quantity: Quantity,
        level: float,
        method: str,
        side: str,
        scheme: Schemes | None,
        seed: Seed,
        resamples: int,
    ) -> pd.DataFrame:
        self._check_method(method)
        resampling = Resampling(partial(self.experiment, scheme), seed, resamples)
        return self.inference(quantity).table(level, method, side, resampling)

    def _check_method(self, method: str) -> None:
        if checks.one_of("method", method, limits.METHODS) in ("log-wald", "wald"):
            warn(*self._few_failures)

    @cached_property
    def _few_failures(self) -> list[str]:
        return cautions.few_failures(self.likelihood, self._free)

    def summary(self, level: float = 0.95) -> pd.DataFrame:
        """Return a table of estimates, standard errors and log-Wald limits, by parameter.

        Its `attrs` hold the numbers `failed` and `censored`; printing the result shows both.

        Parameters
        ----------
        level
            The confidence of the limits.
        """
        self._check_method("log-wald")
        return self._summary(level)

    def _summary(self, level: float) -> pd.DataFrame:
        inference = self.inference(ParameterValues(self._space, self._free))
        bounds = inference.table(level)[["lower", "upper"]]
        table = pd.concat([self.params, self.std_errors, bounds], axis=1)
        table.attrs.update(failed=self.data.n_failed, censored=self.data.n_censored)
        table.columns.name = f"{self.data.n_failed:,} failed, {self.data.n_censored:,} censored"
        return table.astype(float)

    @cached_property
    def _optimum(self) -> Optimum:
        """The optimum, with the covariance taken at the final estimates and not a step before."""
        free = np.ix_(self._free, self._free)
        hessian = self.likelihood(self._working[:, None], np.array([0])).hessian[..., 0]
        covariance = np.zeros_like(hessian)
        covariance[free] = np.linalg.inv(-hessian[free])
        return self.peaks.best._replace(covariance=covariance[..., None])

    def experiment(self, scheme: Schemes | None) -> Experiment:
        """Return the test that this fit describes, ready to be repeated."""
        check_repeatable(self.data)
        if scheme is None:
            raise DataError("The bootstrap repeats the test, so it needs scheme=: the plan used.")
        rules = rules_of(self.stress_model, scheme)
        check_scheme(self.data, rules)
        return Experiment(self.stress_model, self._working, rules, ~self._free, self._working)

    def _report(self) -> tuple[str, pd.DataFrame, str]:
        cells = self._summary(0.95).map(lambda x: "" if np.isnan(x) else f"{x:.5g}")
        cells.columns = pd.Index(["estimate", "std. error", "lower 95%", "upper 95%"])
        cells.loc[list(self.fixed), "std. error"] = "fixed"
        footing = (
            f"Log-likelihood {self.log_likelihood:.4f}, AIC {self.aic:.2f}, BIC {self.bic:.2f}. "
            f"The limits are log-Wald{plain_wald_for(self._space, self._free)}."
        )
        footing = " ".join([footing, *self._few_failures, *cautions.peaks_seen(self.peaks)])
        return f"{describe(self.model)}: {counts(self.data)}", cells, footing

import os
import signal
import subprocess
import sys
import weakref

import joblib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import sspalt_lib as ss
from sspalt_lib.likelihood.batch import life_data_of

MODEL = ss.TamperedFailureRate(ss.Exponential(), [1.0])
TRUTH = {"scale": 4.0, "acceleration": 2.0}


def test_the_summary_meets_the_exact_law_of_an_exponential_mean():
    study = ss.monte_carlo(ss.Exponential(), {"scale": 2}, ss.TypeII(15, 8), 20_000, seed=1)
    law, margin = stats.gamma(8, scale=2 / 8), np.exp(1.959964 / np.sqrt(8))
    exact = {"mean": 2, "bias": 0, "mse": 0.5, "width": 2 * (margin - 1 / margin)}
    exact["coverage"] = law.cdf(2 * margin) - law.cdf(2 / margin)
    row = study.summary().loc["scale"]
    for name, value in exact.items():
        assert abs(row[name] - value) < 4 * row[f"{name}_se"]
    assert row["mean_se"] == pytest.approx(law.std() / np.sqrt(20_000), rel=0.03)
    assert row["median"] == pytest.approx(law.median(), rel=0.015)
    assert study.summary("wald").loc["scale", "coverage"] < row["coverage"] - 0.02
    assert study.settled.all()


def test_samples_without_an_estimate_are_counted_by_reason_and_still_give_what_they_can():
    study = ss.monte_carlo(MODEL, TRUTH, ss.TypeI(4, 1.5), 8000, seed=1)
    tests, estimates = study.tests, study.estimates
    early, late = tests["failures_1"] > 0, tests["failures_2"] > 0
    assert estimates["scale"].notna().equals(early)
    assert estimates["acceleration"].notna().equals(early & late)
    assert study.reasons["no failures"] == (~early & ~late).sum()
    assert study.reasons["step without failures"] == (early != late).sum()
    assert study.reasons.sum() == 8000
    assert study.estimable["scale"] == pytest.approx(1 - np.exp(-1), abs=0.02)
    assert study.where(early & late).estimable.eq(1).all()
    assert "no failures" in repr(study)


def test_an_estimator_with_no_mean_is_reported_as_unsettled():
    study = ss.monte_carlo(MODEL, TRUTH, ss.TypeII(10, 3), 5000, seed=1)
    assert not study.settled["acceleration"]
    assert "has not settled for" in repr(study)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["log-wald", "wald", "profile"])
def test_each_replication_is_what_fit_gives(method):
    model = ss.TamperedRandomVariable(ss.Weibull(), [1.0])
    truth, scheme = TRUTH | {"shape": 1.3}, ss.AdaptiveTypeII(20, ss.removals("ones", 20, 4), 1)
    study = ss.monte_carlo(model, truth, scheme, 25, seed=2, method=method)
    batch = study.experiment.run(study.experiment.chunks(25, 2)[0])[0].batch
    assert 0 < study.reasons["estimated"] < 25
    for i, row in study.estimates.iterrows():
        data = life_data_of(model, batch, i)
        if row.isna().any():
            with pytest.raises(ss.NotEstimableError):
                ss.fit(model, data)
        else:
            result = ss.fit(model, data)
            assert_allclose(row, result.params, rtol=1e-5)
            assert_allclose(
                study.conf_int().loc[i], result.conf_int(method=method).T.stack(), rtol=2e-3
            )


def test_bootstrap_limits_are_each_estimate_times_the_chi_square_points():
    scheme, options = ss.TypeII(15, 8), {"method": "bootstrap", "resamples": 2000}
    study = ss.monte_carlo(ss.Exponential(), {"scale": 2}, scheme, 20, seed=1, **options)
    ratios = study.conf_int().to_numpy() / study.estimates.to_numpy()
    assert_allclose(ratios.mean(axis=0), stats.chi2(16).ppf([0.025, 0.975]) / 16, rtol=0.02)


def test_a_wrong_fixed_value_biases_the_rest():
    study = ss.monte_carlo(MODEL, TRUTH, ss.Complete(200), 500, seed=1, fixed={"acceleration": 1})
    mean_life = 4 * (1 - np.exp(-0.25)) + 2 * np.exp(-0.25)
    assert study.summary()["mean"].to_dict() == {"scale": pytest.approx(mean_life, rel=0.015)}


def test_a_chunk_is_freed_without_waiting_for_the_garbage_collector():
    experiment = ss.monte_carlo(MODEL, TRUTH, ss.Complete(5), 1).experiment
    likelihood = experiment.run(experiment.chunks(3, 1)[0])[0]
    watch = weakref.ref(likelihood)
    del likelihood
    assert watch() is None


def own_study(n_jobs):
    class LogLogistic(ss.Distribution):
        parameters = ("shape", "scale")

        def survival(self, t, shape, scale):
            return 1 / (1 + (t / scale) ** shape)

    model, truth = ss.TamperedRandomVariable(LogLogistic(), [3.0]), TRUTH | {"shape": 2}
    return ss.monte_carlo(model, truth, ss.TypeII(100, 80), 5000, seed=7, n_jobs=n_jobs).estimates


@pytest.mark.slow
def test_a_seed_gives_the_same_numbers_on_two_cores():
    pd.testing.assert_frame_equal(own_study(2), own_study(1), check_exact=True)


@pytest.mark.slow
def test_and_on_a_dask_cluster():
    from distributed import Client, LocalCluster

    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        with joblib.parallel_config("dask"):
            spread = own_study(-1)
        assert any(client.run(lambda: "sspalt_lib" in __import__("sys").modules).values())
    pd.testing.assert_frame_equal(spread, own_study(1), check_exact=True)


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
@pytest.mark.parametrize("n_jobs", [1, 2])
def test_a_long_study_shows_a_bar_and_stops_on_ctrl_c(n_jobs):
    code = (
        "import signal, sspalt_lib as ss; signal.signal(signal.SIGINT, signal.default_int_handler);"
        f"ss.monte_carlo(ss.Lindley(), dict(rate=1), ss.Complete(1000), 10**7, n_jobs={n_jobs})"
    )
    environment = os.environ | {"SSPALT_PROGRESS": "1"}
    with subprocess.Popen(
        [sys.executable, "-c", code], env=environment, stderr=subprocess.PIPE
    ) as run:
        try:
            assert b"Simulating" in run.stderr.read(30)
            run.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in run.communicate(timeout=120)[1]
        finally:
            run.kill()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"replications": 0}, "1 or more"),
        ({"replications": 10**12}, "above the limit"),
        ({"n_jobs": 0}, "n_jobs"),
        ({"seed": -1}, "seed"),
        ({"fixed": {"shape": 1}}, "no parameter 'shape'"),
    ],
)
def test_bad_requests_are_refused(options, message):
    with pytest.raises(ss.DataError, match=message):
        ss.monte_carlo(MODEL, TRUTH, ss.Complete(5), **options)


def test_a_study_says_which_samples_could_not_be_bootstrapped():
    study = ss.monte_carlo(MODEL, TRUTH, ss.TypeII(8, 3), 12, 1, method="bootstrap", resamples=10)
    complete = study.tests["reason"] == "estimated"
    assert 0 < complete.sum() < 12
    assert study.conf_int()[~complete].isna().all(axis=None)
    assert "Those have no bootstrap limits" in repr(study)


def test_a_back_end_that_cannot_stream_its_results_serves_too():
    import joblib

    alone = ss.monte_carlo(MODEL, TRUTH, ss.Complete(5), 20, seed=1)
    with joblib.parallel_config("multiprocessing"):
        pooled = ss.monte_carlo(MODEL, TRUTH, ss.Complete(5), 20, seed=1, n_jobs=2)
    assert pooled.estimates.equals(alone.estimates)


def test_work_beyond_the_limit_is_refused_before_it_starts():
    test, bootstrap = (ss.Exponential(), {"scale": 1}), {"resamples": 10_000}
    with pytest.raises(ss.DataError, match="each with its resamples, are above the limit"):
        ss.monte_carlo(*test, ss.Complete(10_000), 10_000, method="bootstrap", **bootstrap)
    for settings, options in [(10_000, {}), (1, {"methods": ["bca"], **bootstrap})]:
        grid = {"n": range(10_000, 10_000 + settings)}
        with pytest.raises(ss.DataError, match="studies of this table together are above"):
            ss.study_table(*test, lambda n: ss.Complete(n), grid, 10_000, **options)

"""A whole step of each filter at the paper's size, 1,462 states and 733 sensors, beside other libraries.

The peers get the paper's model, linearized, as dense matrices. Our times are of `Estimator.step`, so they include the
screening of readings; with the default model they also include the readings that it derives.
"""

from itertools import cycle

import numpy as np
import pykalman
import pytest
from filterpy import kalman as filterpy
from scipy.linalg import blas
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter as StatsmodelsFilter

import windkf

KF, ENKF, UKF = "filterpy KF", "filterpy EnKF", "filterpy UKF"


@pytest.fixture(scope="module")
def system(paper_model):
    parts = paper_model._members[0].gridded
    C = parts.readout.linearized(parts.case)
    F, Q, R, P = map(
        np.array,
        (parts.dynamics.transition, parts.dynamics.process_noise, parts.readout.noise, parts.dynamics.prior.covariance),
    )
    return F, C, Q, R, np.zeros(len(F)), P


@pytest.fixture
def y(system):
    return 0.01 * np.random.default_rng(0).standard_normal(len(system[1]))


def stepper(kf, y):
    return lambda: (kf.predict(), kf.update(y))


@pytest.fixture
def filterpy_step(system, y):
    kf = filterpy.KalmanFilter(len(system[0]), len(y))
    kf.F, kf.H, kf.Q, kf.R, kf.x, kf.P = system
    return stepper(kf, y)


def test_filterpy_kf(measure, filterpy_step):
    measure(KF, filterpy_step, rounds=7, warmup_rounds=1)


def test_filterpy_enkf(measure, system, y):
    F, C, Q, R, x, P = system
    kf = filterpy.EnsembleKalmanFilter(x, P, len(y), 1.0, 70, hx=lambda x: C @ x, fx=lambda x, dt: F @ x)
    kf.Q, kf.R = Q, R
    measure(ENKF, stepper(kf, y), rounds=3)


def test_filterpy_ukf(measure, system, y):
    F, C, Q, R, x, P = system
    points = filterpy.MerweScaledSigmaPoints(len(x), alpha=1.0, beta=2.0, kappa=0.0)
    kf = filterpy.UnscentedKalmanFilter(len(x), len(y), 1.0, lambda x: C @ x, lambda x, dt: F @ x, points)
    kf.Q, kf.R, kf.x, kf.P = Q, R, x, P
    measure(UKF, stepper(kf, y), rounds=1)


def test_pykalman(measure, system, y):
    F, C, Q, R, x, P = system
    kf = pykalman.KalmanFilter(F, C, Q, R)
    measure("pykalman", lambda: kf.filter_update(x, P, y), rounds=3)


def test_statsmodels(measure, system, y):
    F, C, Q, R, x, P = system
    kf = StatsmodelsFilter(len(y), len(x), transition=F, design=C, selection=np.eye(len(x)), state_cov=Q, obs_cov=R)
    kf.bind(y[None].copy())
    kf.initialize_known(x, P)
    measure("statsmodels", kf.loglike, rounds=3, warmup_rounds=1)


def test_general_kalman_filter(measure, system, y):
    kf = windkf.KalmanFilter(*system)
    measure("KalmanFilter, dense C", stepper(kf, y), rounds=9, peers=(KF, "statsmodels", "pykalman"), warmup_rounds=1)


@pytest.mark.filterwarnings("ignore::windkf.DivergenceWarning")
@pytest.mark.parametrize("dtype", ["float64", "float32"])
@pytest.mark.parametrize(
    ("model", "name", "peer", "rounds"),
    [
        ("paper", "ekf", KF, 11),
        ("paper", "ukf", UKF, 11),
        ("paper", "enkf", ENKF, 41),
        ("paper", "steady", KF, 501),
        ("default", "lkf", KF, 7),
        ("default", "enkf", ENKF, 41),
        ("default", "steady", KF, 501),
    ],
)
def test_estimator(measure, request, filterpy_step, sample_readings, model, name, peer, rounds, dtype):
    estimator, rows = request.getfixturevalue(f"{model}_model").estimator(name, dtype=dtype), cycle(sample_readings)
    rival = filterpy_step if name == "ekf" else None
    measure(f"{name}, {model} model, {dtype}", lambda: estimator.step(next(rows)), rounds, [peer], 2, rival)


def test_dgemm(measure, system):
    """The machine's rate: this product takes 2 n^3 operations."""
    F = np.asfortranarray(system[0])
    measure("dgemm, n x n", lambda: blas.dgemm(1.0, F, F), rounds=11, warmup_rounds=1)

"""The work that timings.py times, each piece in a process of its own and with either release's Python.

python bench/timed.py NAME ARGUMENTS...        # prints the seconds of each turn
"""

import sys
import time
import warnings

import numpy as np

import windkf

LEADS = [0, 15, 30]


def seconds(work, *arguments):
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def rows_of(file, model):
    return np.fromfile(file).reshape(-1, len(model.sensor_names))


def steps(model_file, readings, threads=None):
    """The default filter's step, and its forecast."""
    model = windkf.load(model_file)
    estimator = model.estimator(threads=threads and int(threads))
    return [
        seconds(lambda row: (estimator.step(row), estimator.forecast(LEADS)), row) for row in rows_of(readings, model)
    ]


def filter_steps(model_file, readings, name, dtype):
    model = windkf.load(model_file)
    estimator = model.estimator(name, dtype=dtype)
    return [seconds(estimator.step, row) for row in rows_of(readings, model)][1:]


def peer_steps(model_file, name, turns):
    """filterpy on the same model, linearized."""
    from filterpy import kalman

    parts = windkf.load(model_file)._members[0].gridded
    C, dynamics = parts.readout.linearized(parts.case), parts.dense
    F, Q, R, P = map(
        np.array, (dynamics.transition, dynamics.process_noise, parts.readout.noise, dynamics.prior.covariance)
    )
    x, y = np.zeros(len(F)), 0.01 * np.random.default_rng(0).standard_normal(len(C))
    if name == "enkf":
        kf = kalman.EnsembleKalmanFilter(x, P, len(y), 1.0, 70, hx=lambda x: C @ x, fx=lambda x, dt: F @ x)
    else:
        kf = kalman.KalmanFilter(len(x), len(y))
        kf.F, kf.H, kf.x, kf.P = F, C, x, P
    kf.Q, kf.R = Q, R
    return [seconds(lambda: (kf.predict(), kf.update(y))) for _ in range(int(turns) + 1)][1:]


def lyapunov(model_file, solver):
    from scipy import linalg

    A = np.array(windkf.load(model_file)._members[0].gridded.dense.prior.generator)
    Q = np.eye(len(A))
    return [
        seconds(windkf.solve_lyapunov, A, Q) if solver == "windkf" else seconds(linalg.solve_continuous_lyapunov, A, -Q)
    ]


if __name__ == "__main__":
    warnings.simplefilter("ignore", windkf.DivergenceWarning)
    print(*globals()[sys.argv[1]](*sys.argv[2:]))

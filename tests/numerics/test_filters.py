"""The general filters against their textbook forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg

import textbook
import windkf
from textbook import kalman_step, random_system

EXACT = [windkf.KalmanFilter, windkf.ExtendedKalmanFilter, windkf.UnscentedKalmanFilter]


def follow(kf, readings, x, P, step, tolerance=1e-10):
    """Runs the filter beside `step` and compares all that it tells."""
    total = 0.0
    for y in readings:
        kf.predict()
        kf.update(y)
        x, P, square, likelihood = step(x, P, y)
        total += likelihood
        assert_allclose(kf.x, x, atol=tolerance, rtol=tolerance)
        assert_allclose(kf.P, P, atol=tolerance, rtol=tolerance)
        told = kf.innovation.normalized_square, kf.innovation.log_likelihood, kf.log_likelihood
        assert_allclose(told, (square, likelihood, total), atol=10 * tolerance, rtol=10 * tolerance)
        assert (np.isnan(kf.innovation.residual) == np.isnan(y)).all()


@pytest.mark.parametrize(("dtype", "tolerance"), [("float64", 1e-10), ("float32", 2e-4)])
@pytest.mark.parametrize(("states", "readings"), [(1, 1), (6, 4), (3, 7), (40, 35)])
@pytest.mark.parametrize("Filter", EXACT)
def test_each_exact_filter_is_the_kalman_filter_on_a_linear_system(random, Filter, states, readings, dtype, tolerance):
    s = random_system(random, states, readings)
    ys = s.simulate(random, 20, gaps=0.3)
    ys[5] = np.nan
    follow(Filter(*s, dtype=dtype), ys, s.x0, s.P0, lambda *a: kalman_step(*a, s.F, s.C, s.Q, s.R), tolerance)


@pytest.mark.parametrize("Filter", EXACT[1:])
def test_a_linear_system_given_as_functions_gives_the_same(random, Filter):
    s = random_system(random)
    kf = Filter(lambda x: s.F @ x, lambda x: s.C @ x, s.Q, s.R, s.x0, s.P0, vectorized=True)
    follow(kf, s.simulate(random, 20, gaps=0.3), s.x0, s.P0, lambda *a: kalman_step(*a, s.F, s.C, s.Q, s.R), 1e-8)


def swing(x):
    return np.array([x[0] + 0.1 * x[1], 0.9 * x[1] - 0.4 * np.sin(x[0])])


def swing_jacobian(x):
    return np.array([[1, 0.1], [-0.4 * np.cos(x[0]), 0.9]])


def look(x):
    return np.array([np.sin(x[0]), x[0] * x[1], np.exp(x[1] / 3)])


def look_jacobian(x):
    return np.array([[np.cos(x[0]), 0], [x[1], x[0]], [0, np.exp(x[1] / 3) / 3]])


@pytest.fixture
def pendulum(random):
    s = random_system(random, 2, 3)
    ys = look(np.array([0.5, 0.2])) + 0.3 * random.standard_normal((25, 3))
    return 0.1 * s.Q, s.R, s.x0, s.P0, np.where(random.random(ys.shape) < 0.2, np.nan, ys)


@pytest.mark.parametrize("jacobians", [{}, {"F_jacobian": swing_jacobian, "C_jacobian": look_jacobian}])
def test_extended_filter_on_a_nonlinear_system(pendulum, jacobians):
    Q, R, x0, P0, ys = pendulum

    def step(x, P, y):
        return textbook.extended_step(x, P, y, swing, swing_jacobian, look, look_jacobian, Q, R)

    kf = windkf.ExtendedKalmanFilter(swing, look, Q, R, x0, P0, **jacobians)
    follow(kf, ys, x0, P0, step, 1e-12 if jacobians else 1e-8)


@pytest.mark.parametrize("shape", [{}, {"alpha": 0.3, "beta": 2, "kappa": 1}, {"alpha": 1, "beta": 0, "kappa": 1}])
def test_unscented_filter_on_a_nonlinear_system(pendulum, shape):
    Q, R, x0, P0, ys = pendulum
    kf = windkf.UnscentedKalmanFilter(swing, look, Q, R, x0, P0, **shape)
    follow(kf, ys, x0, P0, lambda *a: textbook.unscented_step(*a, swing, look, Q, R, **shape))


def settled(s, seen=slice(None)):
    """The steady covariance before an update, and after."""
    C, R = s.C[seen], s.R[seen][:, seen]
    P = linalg.solve_discrete_are(s.F.T, C.T, s.Q, R)
    return P, P - P @ C.T @ np.linalg.solve(C @ P @ C.T + R, C @ P)


@pytest.mark.parametrize(("dtype", "tolerance"), [("float64", 1e-10), ("float32", 2e-4)])
@pytest.mark.parametrize("gaps", [0, 0.4])
def test_steady_filter_is_optimal_for_each_step(random, gaps, dtype, tolerance):
    s = random_system(random, 7, 5)
    ys = s.simulate(random, 40, gaps)
    ys[9] = np.nan
    before, after = settled(s)
    kf = windkf.SteadyKalmanFilter(s.F, s.C, s.Q, s.R, s.x0, patience=0, dtype=dtype)
    follow(kf, ys, s.x0, None, lambda x, _, y: kalman_step(x, after, y, s.F, s.C, s.Q, s.R), tolerance)
    kf.predict()
    assert_allclose(kf.P, before, atol=tolerance)


def test_steady_filter_adapts_to_a_sensor_that_stays_away_and_to_its_return(random):
    s = random_system(random)
    ys = s.simulate(random, 400)
    ys[20:200, [0, 2]] = np.nan
    steady, full = windkf.SteadyKalmanFilter(s.F, s.C, s.Q, s.R, s.x0), windkf.KalmanFilter(*s)
    for stretch, seen in ((ys[:200], [1, 3]), (ys[200:], [0, 1, 2, 3])):
        for y in stretch:
            for kf in (steady, full):
                kf.predict()
                kf.update(y)
        assert_allclose(steady.P, settled(s, seen)[1], atol=1e-7)
        assert_allclose(steady.x, full.x, atol=1e-6)


def test_steady_filter_with_no_readings_falls_back_to_the_stationary_covariance(random):
    s = random_system(random)
    kf = windkf.SteadyKalmanFilter(s.F, s.C, s.Q, s.R, s.x0)
    for _ in range(200):
        kf.predict()
        kf.update(np.full(4, np.nan))
    assert_allclose(kf.P, linalg.solve_discrete_lyapunov(s.F, s.Q), rtol=1e-6)


def test_steady_filter_refuses_a_second_update(random):
    s = random_system(random)
    kf = windkf.SteadyKalmanFilter(s.F, s.C, s.Q, s.R, s.x0)
    kf.update(np.zeros(4))
    with pytest.raises(windkf.InputError, match="one update after each predict"):
        kf.update(np.zeros(4))


def test_the_estimate_can_be_moved(random):
    s = random_system(random)
    kf = windkf.KalmanFilter(*s)
    kf.x += 1
    kf.predict()
    assert_allclose(kf.x, s.F @ (s.x0 + 1))

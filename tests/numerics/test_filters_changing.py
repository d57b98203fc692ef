"""Systems that change from step to step, and assignments that take effect or raise."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import windkf
from textbook import kalman_step, random_system

EXACT = [windkf.KalmanFilter, windkf.ExtendedKalmanFilter, windkf.UnscentedKalmanFilter]


@pytest.mark.parametrize("assigned", [False, True])
@pytest.mark.parametrize("Filter", EXACT)
def test_new_matrices_at_any_step_take_effect(random, Filter, assigned):
    first = lasting = random_system(random)
    kf, x, P, total = Filter(*first), first.x0, first.P0, 0.0
    for step in range(9):
        s = lasting if step % 3 == 2 else random_system(random, 6, 4 if assigned else 1 + step)
        y = s.simulate(random, 1, gaps=0.2)[0]
        if assigned and s is not lasting:
            kf.F, kf.C, kf.Q, kf.R, lasting = s.F, s.C, s.Q, s.R, s
        if s is lasting:
            kf.predict()
            kf.update(y)
        else:
            kf.predict(F=s.F, Q=s.Q)
            kf.update(y, C=s.C, R=s.R)
        x, P, _, likelihood = kalman_step(x, P, y, s.F, s.C, s.Q, s.R)
        total += likelihood
        assert_allclose(np.r_[kf.x, kf.P.ravel(), kf.log_likelihood], np.r_[x, P.ravel(), total], atol=1e-8)
    assert_array_equal(kf.F, lasting.F)


@pytest.mark.parametrize("Filter", EXACT)
def test_the_estimate_and_its_covariance_can_be_assigned(Filter):
    one = np.eye(2)
    kf = Filter(one, one, one, one, np.zeros(2), one)
    kf.x, kf.F, kf.Q = [1, 2], 2 * one, 5 * one
    kf.P *= 3
    kf.predict()
    assert_allclose(kf.x, [2, 4])
    assert_allclose(kf.P, 17 * one)


def test_an_ensemble_keeps_its_members_through_a_change_and_is_drawn_anew_for_a_covariance(random):
    s = random_system(random)
    plain, changed = (windkf.EnsembleKalmanFilter(*s, members=2000) for _ in range(2))
    for y in s.simulate(random, 3):
        plain.predict()
        plain.update(y)
        changed.predict(F=lambda x: s.F @ x)
        changed.update(y, R=s.R)
    assert_allclose(changed.x, plain.x, atol=1e-9)
    changed.P = 4 * np.eye(6)
    assert_allclose(changed.P, 4 * np.eye(6), atol=0.5)


def test_what_cannot_take_effect_raises_and_changes_nothing(random):
    s = random_system(random)
    kf, steady = windkf.KalmanFilter(*s), windkf.SteadyKalmanFilter(s.F, s.C, s.Q, s.R, s.x0)
    for error, words, attempt in [
        (windkf.InputError, "F must", lambda: kf.predict(F=np.eye(2))),
        (windkf.InputError, "as matrices", lambda: setattr(kf, "F", np.sin)),
        (windkf.InputError, "R must", lambda: setattr(kf, "R", np.eye(3))),
        (windkf.InputError, "semidefinite", lambda: setattr(kf, "P", -s.P0)),
        (windkf.NumericalError, "singular", lambda: kf.update([1, 1], C=np.ones((2, 6)), R=np.zeros((2, 2)))),
        (ValueError, "read-only", lambda: kf.F.fill(0)),
        (AttributeError, "no effect", lambda: setattr(kf, "H", s.C)),
        (windkf.InputError, "are fixed", lambda: setattr(steady, "Q", s.Q)),
        (windkf.InputError, "are fixed", lambda: setattr(steady, "P", s.P0)),
    ]:
        with pytest.raises(error, match=words):
            attempt()
    y = s.simulate(random, 1)[0]
    kf.predict()
    kf.update(y)
    assert_allclose(kf.x, kalman_step(s.x0, s.P0, y, s.F, s.C, s.Q, s.R)[0])


def test_an_inflated_extended_filter_tracks_lorenz_63_as_published(random):
    """All three states are read every 25 steps of 0.01, with a variance of 2. The published mean error is 0.92."""

    def rate(x):
        return np.array([10 * (x[1] - x[0]), 28 * x[0] - x[1] - x[0] * x[2], x[0] * x[1] - 8 / 3 * x[2]])

    def advance(x):
        for _ in range(25):
            a = rate(x)
            b = rate(x + 0.005 * a)
            c = rate(x + 0.005 * b)
            x = x + 0.01 / 6 * (a + 2 * b + 2 * c + rate(x + 0.01 * c))
        return x

    one, start, errors = np.eye(3), np.array([1.509, -1.531, 25.46]), []
    truth = start + np.sqrt(2) * random.standard_normal(3)
    # The covariance grows 180-fold in a unit of time.
    kf = windkf.ExtendedKalmanFilter(
        advance, one, 0 * one, 2 * one, start, 2 * one, inflation=180**0.125, vectorized=True
    )
    for _ in range(400):
        truth = advance(truth)
        kf.predict()
        kf.update(truth + np.sqrt(2) * random.standard_normal(3))
        errors.append(np.sqrt(np.mean((kf.x - truth) ** 2)))
    assert np.mean(errors[64:]) == pytest.approx(0.92, abs=0.1)


@pytest.mark.parametrize("every", [2, 3, 4, 8, 20])
def test_the_steady_filter_is_the_kalman_filter_for_a_slow_sensor(random, every):
    s = random_system(random)
    steady, full = windkf.SteadyKalmanFilter(s.F, s.C, s.Q, s.R, s.x0), windkf.KalmanFilter(*s)
    for step, y in enumerate(s.simulate(random, 150)):
        y[1:] = np.nan if step % every else y[1:]
        for kf in (steady, full):
            kf.predict()
            kf.update(y)
    assert_allclose(steady.x, full.x, atol=1e-5)
    assert_allclose(steady.P, full.P, atol=1e-5)

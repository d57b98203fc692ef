"""The ensemble filter: exact where it can be, and statistically right where it cannot."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import textbook
from textbook import kalman_step, random_system
from windkf import EnsembleKalmanFilter, Localization


def gaspari_cohn(r):
    near = -(r**5) / 4 + r**4 / 2 + 5 * r**3 / 8 - 5 * r**2 / 3 + 1
    far = r**5 / 12 - r**4 / 2 + 5 * r**3 / 8 + 5 * r**2 / 3 - 5 * r + 4 - 2 / (3 * np.maximum(r, 1))
    return np.where(r <= 1, near, np.where(r < 2, far, 0))


@pytest.mark.parametrize(("dtype", "tolerance"), [("float64", 1e-9), ("float32", 1e-3)])
@pytest.mark.parametrize("members", [5, 30], ids=["among members", "among readings"])
@pytest.mark.parametrize("variant", [{}, {"square_root": True}, {"square_root": True, "rotate": True}])
def test_an_update_is_the_kalman_update_of_the_ensembles_moments(random, variant, members, dtype, tolerance):
    s = random_system(random, 8, 9)
    kf = EnsembleKalmanFilter(*s, members=members, inflation=1.1, dtype=dtype, **variant)
    for y in s.simulate(random, 8, gaps=0.25):
        kf.predict()
        P = 1.1**2 * kf.P
        x, P, square, likelihood = textbook.correct(kf.x, P, y, s.C @ kf.x, P @ s.C.T, s.C @ P @ s.C.T + s.R)
        kf.update(y)
        assert_allclose(kf.x, x, atol=tolerance)
        assert_allclose(
            [kf.innovation.normalized_square, kf.innovation.log_likelihood], [square, likelihood], tolerance
        )
        if variant:
            assert_allclose(kf.P, P, atol=tolerance)


@pytest.mark.parametrize("square_root", [False, True])
def test_a_large_ensemble_follows_the_kalman_filter(random, square_root):
    s = random_system(random)
    kf, x, P = EnsembleKalmanFilter(*s, members=20_000, square_root=square_root), s.x0, s.P0
    for y in s.simulate(random, 10, gaps=0.2):
        kf.predict()
        kf.update(y)
        x, P, *_ = kalman_step(x, P, y, s.F, s.C, s.Q, s.R)
    assert_allclose(kf.x, x, atol=0.05)
    assert np.linalg.norm(kf.P - P) < 0.04 * np.linalg.norm(P)


def test_perturbed_observations_among_members_keep_the_right_spread(random):
    s = random_system(random, 3, 210)
    ratios = []
    for seed in range(20):
        kf = EnsembleKalmanFilter(*s, members=200, seed=seed)
        expected = np.linalg.inv(np.linalg.inv(kf.P) + s.C.T @ np.linalg.solve(s.R, s.C))
        kf.update(np.zeros(210))
        ratios.append(np.trace(np.linalg.solve(expected, kf.P)) / 3)
    assert np.mean(ratios) == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("square_root", [False, True])
def test_localization_tapers_both_covariances(random, square_root):
    s = random_system(random, 12, 5)
    states, sensors = random.uniform(0, 4, (12, 2)), random.uniform(0, 4, (5, 2))
    kf = EnsembleKalmanFilter(*s, members=6, localization=Localization(states, sensors, 1.5), square_root=square_root)
    cross, among = (gaspari_cohn(np.linalg.norm(p[:, None] - sensors, axis=2) / 1.5) for p in (states, sensors))
    y, P = np.array([1, np.nan, 0, -1, 2]), kf.P
    x, *_ = textbook.correct(kf.x, P, y, s.C @ kf.x, cross * (P @ s.C.T), among * (s.C @ P @ s.C.T) + s.R)
    kf.update(y)
    assert_allclose(kf.x, x, atol=1e-10)


def test_a_seed_fixes_the_run(random):
    s = random_system(random)
    ys = s.simulate(random, 5)

    def run(seed):
        kf = EnsembleKalmanFilter(*s, seed=seed)
        for y in ys:
            kf.predict()
            kf.update(y)
        return kf.x

    assert_array_equal(run(7), run(7))
    assert not np.allclose(run(7), run(8))


def lorenz96(x, dt=0.05):
    def rate(x):
        return (np.roll(x, -1, 0) - np.roll(x, 2, 0)) * np.roll(x, 1, 0) - x + 8

    k1 = rate(x)
    k2 = rate(x + dt / 2 * k1)
    k3 = rate(x + dt / 2 * k2)
    return x + dt / 6 * (k1 + 2 * k2 + 2 * k3 + rate(x + dt * k3))


RING = Localization(np.arange(40), np.arange(40), half_width=7.3, period=40)


@pytest.mark.parametrize(
    ("options", "published"),
    [
        ({"members": 40, "inflation": 1.06}, 0.22),
        ({"members": 24, "inflation": 1.013, "square_root": True, "rotate": True}, 0.18),
        ({"members": 7, "inflation": 1.04, "square_root": True, "localization": RING}, 0.22),
    ],
    ids=["perturbed", "ETKF", "localized"],
)
def test_lorenz96_gives_dappers_published_errors(options, published):
    def mean_error(seed):
        random, identity = np.random.default_rng(seed), np.eye(40)
        start = identity[0], 0.001 * identity
        kf = EnsembleKalmanFilter(
            lorenz96, identity, 0 * identity, identity, *start, vectorized=True, seed=seed, **options
        )
        truth, errors = random.multivariate_normal(*start), []
        for _ in range(1000):
            truth = lorenz96(truth)
            kf.predict()
            kf.update(truth + random.standard_normal(40))
            errors.append(np.sqrt(np.mean((kf.x - truth) ** 2)))
        return np.mean(errors[400:])

    assert np.median([mean_error(seed) for seed in range(3)]) == pytest.approx(published, abs=0.03)

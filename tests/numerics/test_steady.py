"""The quick way to the steady covariance of a model with few sensors."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg

from textbook import random_system
from windkf._numerics.steady import _by_increments, settled_covariance


@pytest.mark.parametrize("readings", [1, 4])
def test_the_increments_add_up_to_the_riccati_solution(random, readings):
    s = random_system(random, 50, readings)
    P = _by_increments(s.F, linalg.solve_discrete_lyapunov(s.F, s.Q), s.C, s.R)
    assert_allclose(P, linalg.solve_discrete_are(s.F.T, s.C.T, s.Q, s.R), atol=1e-10)


def test_a_system_that_settles_slowly_is_still_solved():
    F, M, C, R = 0.9999 * np.eye(12), 1e-6 * np.eye(12), np.ones((1, 12)), 100 * np.eye(1)
    V = M / (1 - 0.9999**2)
    assert _by_increments(F, V, C, R) is None
    assert_allclose(settled_covariance(F, M, V, C, R), linalg.solve_discrete_are(F.T, C.T, M, R), atol=1e-10)

"""The Lyapunov and Riccati solvers, held to their residuals, to SciPy and to closed forms."""

import numpy as np
import pytest
from numpy.linalg import eigvals, norm
from numpy.testing import assert_allclose, assert_array_equal
from scipy import linalg

from textbook import random_covariance
from windkf import InputError, NumericalError, _core, solve_lyapunov, solve_riccati

SIZES = [1, 2, 7, 33, 70, 301]  # either side of each block size


def stable(random, size, discrete):
    A = random.standard_normal((size, size)) + 2 * np.eye(size, k=1)
    return 0.95 * A / np.abs(eigvals(A)).max() if discrete else A - (eigvals(A).real.max() + 0.3) * np.eye(size)


@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize("size", SIZES)
def test_lyapunov_solves_the_documented_equation_and_keeps_its_inputs(random, size, discrete):
    A, Q = stable(random, size, discrete), random_covariance(random, size) - 0.5 * np.eye(size)
    before = A.copy(), Q.copy()
    X = solve_lyapunov(A, Q, discrete=discrete)
    residual = A @ X @ A.T - X + Q if discrete else A @ X + X @ A.T + Q
    assert norm(residual) < 1e-13 * (1 + norm(A)) * norm(X)
    assert_array_equal(X, X.T)
    assert_array_equal((A, Q), before)


@pytest.mark.parametrize("size", SIZES)
def test_one_schur_form_also_serves_the_transposed_equation(random, size):
    A, Q = stable(random, size, discrete=False), random_covariance(random, size)
    X = _core.LyapunovSolver(A).solve(Q, transposed=True)
    assert norm(A.T @ X + X @ A + Q) < 1e-13 * norm(A) * norm(X)


@pytest.mark.parametrize(
    ("A", "discrete"),
    [
        ([[0.1, 1], [0, -1]], False),
        ([[0, 1], [-1, 0]], False),
        ([[1, 0], [0, -1]], False),
        ([[0, 0], [0, 0]], False),
        ([[1.01, 0], [1, 0.5]], True),
        ([[0.6, 0.8], [-0.8, 0.6]], True),
        ([[2, 0], [0, 0.5]], True),
    ],
)
def test_an_unstable_or_singular_lyapunov_equation_is_an_error(A, discrete):
    with pytest.raises(NumericalError, match="not stable"):
        solve_lyapunov(A, np.eye(2), discrete=discrete)


@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize(("size", "inputs"), [(1, 1), (5, 2), (12, 20), (60, 25)])
def test_riccati_agrees_with_scipy_on_unstable_systems(random, size, inputs, discrete):
    A, B = 1.3 * random.standard_normal((size, size)) / np.sqrt(size), random.standard_normal((size, inputs))
    Q, R = random_covariance(random, size, rank=max(size // 2, 1)), random_covariance(random, inputs)
    expected = (linalg.solve_discrete_are if discrete else linalg.solve_continuous_are)(A, B, Q, R)
    assert norm(solve_riccati(A, B, Q, R, discrete=discrete) - expected) < 1e-9 * norm(expected)


def test_a_large_riccati_solution_has_a_small_residual(random):
    A, B, Q = stable(random, 300, discrete=True), random.standard_normal((300, 40)), random_covariance(random, 300)
    X = solve_riccati(A, B, Q, np.eye(40), discrete=True)
    closed = A - B @ np.linalg.solve(np.eye(40) + B.T @ X @ B, B.T @ X @ A)
    assert norm(A.T @ X @ closed + Q - X) < 1e-11 * norm(X)
    assert np.abs(eigvals(closed)).max() < 1


@pytest.mark.parametrize(
    ("a", "q", "r", "discrete", "root"),
    [(2, 0, 1, True, 3), (2, 0, 1, False, 4), (0.5, 0, 1, True, 0), (0.5, 2, 0, True, 2), (0, 4, 1, False, 2)],
)
def test_scalar_riccati_gives_the_stabilizing_root(a, q, r, discrete, root):
    assert_allclose(solve_riccati(a, 1, q, r, discrete=discrete), [[root]], rtol=1e-12, atol=1e-20)


def test_a_badly_scaled_riccati_equation():
    X = solve_riccati([[0, 1e6], [0, 0]], [[0], [1]], np.eye(2), 1, discrete=True)
    assert_allclose(X, np.diag([1, 1 + 1e12]), rtol=1e-13, atol=1e-9)


@pytest.mark.parametrize("discrete", [False, True])
def test_a_riccati_equation_without_a_stabilizing_solution_is_an_error(discrete):
    with pytest.raises(NumericalError, match="no stabilizing solution"):
        solve_riccati(np.diag([2.0, 0.5]), [[0], [1]], np.eye(2), 1, discrete=discrete)
    with pytest.raises(NumericalError, match="no stabilizing solution"):
        solve_riccati(int(discrete), 1, 0, 1, discrete=discrete)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: solve_lyapunov(np.ones((2, 3)), np.eye(2)), "A must be a square"),
        (lambda: solve_lyapunov(-np.eye(2), np.eye(3)), r"Q must have shape \(2, 2\)"),
        (lambda: solve_lyapunov(-np.eye(2), [[1, 1], [0, 1]]), "Q must be symmetric"),
        (lambda: solve_lyapunov([[np.nan]], 1), "A holds NaN"),
        (lambda: solve_lyapunov([[-1j]], 1), "complex"),
        (lambda: solve_riccati(1, 1, -1, 1), "Q must be positive semidefinite"),
        (lambda: solve_riccati(1, 1, 1, 0), "R must be positive definite"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_riccati_equation_with_an_indefinite_q():
    A, R, one = np.diag([1.8, 0.0]), np.diag([0.5, 0.0]), np.eye(2)
    Q = one - A @ A + A @ np.linalg.solve(R + one, A)
    assert_allclose(solve_riccati(A, one, Q, R, discrete=True), one, atol=1e-10)
    assert_allclose(solve_riccati(2, 1, -3, 1), [[3]])

"""Lyapunov and Riccati equations. The arguments come back unchanged."""

from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from windkf import _core
from windkf._base.arrays import Array, covariance_matrix, real_array, square_matrix, symmetric_matrix
from windkf._base.errors import InputError, NumericalError


def solve_lyapunov(A: ArrayLike, Q: ArrayLike, *, discrete: bool = False) -> Array:
    """The stationary covariance X of a stable system A under noise of symmetric covariance Q:

        A X + X A' + Q = 0,    or, if `discrete`,    X = A X A' + Q.

    Raises NumericalError if A is not stable, which includes every singular equation.
    """
    system = square_matrix("A", A)
    noise = symmetric_matrix("Q", Q, len(system))
    return _core.solve_discrete_lyapunov(system, noise) if discrete else _core.LyapunovSolver(system).solve(noise)


def solve_riccati(A: ArrayLike, B: ArrayLike, Q: ArrayLike, R: ArrayLike, *, discrete: bool = False) -> Array:
    """The stabilizing solution X of

        A' X + X A - X B inv(R) B' X + Q = 0,    or, if `discrete`,    X = A' X A - A' X B inv(R + B' X B) B' X A + Q.

    Q is symmetric, and R is positive semidefinite, or definite in the continuous equation. A Kalman filter's covariance
    is the solution for A = F' and B = C'. Raises NumericalError if no stabilizing solution exists, or InputError if Q
    is indefinite and none is found.
    """
    system = square_matrix("A", A)
    inputs = real_array("B", B, (len(system), None))
    solve = _core.solve_discrete_riccati if discrete else _core.solve_continuous_riccati
    cost, weight = symmetric_matrix("Q", Q, len(system)), covariance_matrix("R", R, inputs.shape[1])
    try:
        covariance_matrix("Q", cost)
    except InputError:
        # With an indefinite Q there may be a solution, or a double root that only rounding makes stable.
        with suppress(NumericalError, np.linalg.LinAlgError):
            X = solve(system, inputs, cost, weight)
            if _is_clearly_stabilizing(system, inputs, weight, X, discrete):
                return X
        raise
    return solve(system, inputs, cost, weight)


def _is_clearly_stabilizing(A: Array, B: Array, R: Array, X: Array, discrete: bool) -> bool:
    gain = np.linalg.solve(R + B.T @ X @ B, B.T @ X @ A) if discrete else np.linalg.solve(R, B.T @ X)
    poles = np.linalg.eigvals(A - B @ gain)
    return bool(np.abs(poles).max() < 1 - 1e-6 if discrete else poles.real.max() < -1e-6 * np.abs(A).max())

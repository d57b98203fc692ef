"""Lyapunov and Riccati equations. The arguments come back unchanged."""

from numpy.typing import ArrayLike

from windkf import _core
from windkf._base.arrays import Array, covariance_matrix, real_array, square_matrix, symmetric_matrix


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

    Q and R are positive semidefinite, and R is definite in the continuous equation. A Kalman filter's covariance is
    the solution for A = F' and B = C'. Raises NumericalError if no stabilizing solution exists.
    """
    system = square_matrix("A", A)
    inputs = real_array("B", B, (len(system), None))
    solve = _core.solve_discrete_riccati if discrete else _core.solve_continuous_riccati
    return solve(system, inputs, covariance_matrix("Q", Q, len(system)), covariance_matrix("R", R, inputs.shape[1]))

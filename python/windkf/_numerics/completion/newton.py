"""The Newton direction of the interior-point method, by preconditioned conjugate gradients.

Write L(X) = A X + X A' and L*(Y) = A' Y + Y A. The direction linearizes

    max(mu, 1) inv(V) + L*(Y) = 0 off the known entries,
    L(V) + Zp - Zn = 0,    Zp (alpha - Y) = Zn (alpha + Y) = mu I.

Eliminating dV, dZp and dZn leaves one positive definite equation for dY, with n (n + 1) / 2 unknowns. For mu <= 1:

    L(P(V L*(dY) V)) + sym(Zp dY inv(alpha - Y)) + sym(Zn dY inv(alpha + Y)) = b,

where P removes what would change the known entries. It is solved in a basis where V is the identity and
A V A' + (Zp + Zn) / sqrt(mu) is diagonal. That basis sorts the modes by speed, and parts those that the noise forces
from those that it leaves alone, so the equation's diagonal is a good preconditioner.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from windkf._base.arrays import Array, symmetrized
from windkf._numerics.completion.dense import Matrix, cholesky, inverse, plus_transpose
from windkf._numerics.completion.problem import Problem


@dataclass(frozen=True)
class Point:
    """An iterate, or a direction. Zp - Zn tends to the forcing Z, and Y is the multiplier of that equation."""

    V: Array
    Zp: Array
    Zn: Array
    Y: Array


@dataclass(frozen=True)
class Accuracy:
    """How well the equation is solved: the arithmetic, the fall asked of the residual, and the most iterations."""

    dtype: type[np.floating]
    reduction: float
    iterations: int


ROUGH = Accuracy(np.float32, 3e-2, 60)
FINE = Accuracy(np.float64, 1e-3, 1000)


def newton_direction(
    problem: Problem, point: Point, mu: float, target: float, accuracy: Accuracy, deadline: float
) -> Point:
    """From near the central point for `mu` towards that for `target`. However rough, it keeps the known entries."""
    known, dtype = problem.known, accuracy.dtype
    slack = problem.alpha * np.eye(len(point.V))
    above, below = inverse(slack - point.Y), inverse(slack + point.Y)
    stiffness = max(mu, 1.0)
    basis, cobasis, A = _diagonalizing_basis(problem.A, point, target / stiffness, dtype)
    known_rows, multiplier = basis[known.states], known.multiplier_solver(known.block(point.V))

    def in_basis(X: Array) -> Matrix:
        return cobasis @ X.astype(dtype) @ cobasis.T

    def keeping_known(dV: Matrix) -> Matrix:
        return dV - known_rows.T @ multiplier(known_rows @ dV @ known_rows.T).astype(dtype) @ known_rows

    cones = [
        (in_basis(point.Zp), in_basis(stiffness / 2 * above)),
        (in_basis(point.Zn), in_basis(stiffness / 2 * below)),
    ]

    def apply(dY: Matrix) -> Matrix:
        half = A @ keeping_known(plus_transpose(dY @ A))
        for Z, weight in cones:
            half += Z @ dY @ weight
        return plus_transpose(half)

    half_diagonal = (A * A).sum(axis=1) + np.outer(A.diagonal(), A.diagonal())
    for Z, weight in cones:
        half_diagonal += np.outer(Z.diagonal(), weight.diagonal())

    unchanged = np.zeros_like(known.values)
    imbalance = (
        known.written_into(max(target, 1.0) * inverse(point.V) + plus_transpose(point.Y @ problem.A), unchanged)
        / stiffness
    )
    drift = keeping_known(basis.T @ imbalance.astype(dtype) @ basis)
    b = in_basis(problem.forcing(point.V) - target * (above - below)) - A @ drift - drift @ A.T
    solution = _conjugate_gradients(apply, plus_transpose(b) / 2, plus_transpose(half_diagonal), accuracy, deadline)

    dY = stiffness * symmetrized((cobasis.T @ solution @ cobasis).astype(np.float64))
    dV = symmetrized((basis @ (drift + keeping_known(plus_transpose(solution @ A))) @ basis.T).astype(np.float64))
    return Point(
        V=known.written_into(dV, unchanged),
        Zp=target * above - point.Zp + symmetrized(point.Zp @ dY @ above),
        Zn=target * below - point.Zn - symmetrized(point.Zn @ dY @ below),
        Y=dY,
    )


def _diagonalizing_basis(A: Array, point: Point, mu: float, dtype: type[np.floating]) -> tuple[Matrix, Matrix, Matrix]:
    """T with T T' = V, its inverse, and inv(T) A T."""
    factor = cholesky(point.V)
    root, whiten = factor.astype(dtype), linalg.lapack.dtrtri(factor, lower=True)[0].astype(dtype)
    whitened = whiten @ A.astype(dtype) @ root
    forced = whiten @ ((point.Zp + point.Zn) / math.sqrt(mu)).astype(dtype) @ whiten.T
    _, modes = linalg.eigh(whitened @ whitened.T + forced, driver="evd", check_finite=False)
    return root @ modes, modes.T @ whiten, modes.T @ whitened @ modes


def _conjugate_gradients(
    apply: Callable[[Matrix], Matrix], b: Matrix, diagonal: Matrix, accuracy: Accuracy, deadline: float
) -> Matrix:
    solution, residual, direction = np.zeros_like(b), b, b / diagonal
    size = float(np.vdot(residual, direction))
    goal = accuracy.reduction**2 * size
    for _ in range(accuracy.iterations):
        if size <= goal or time.monotonic() > deadline:
            break
        image = apply(direction)
        step = size / float(np.vdot(direction, image))
        solution, residual = solution + step * direction, residual - step * image
        scaled = residual / diagonal
        previous, size = size, float(np.vdot(residual, scaled))
        direction = scaled + size / previous * direction
    return solution

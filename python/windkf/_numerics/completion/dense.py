"""Small steps on dense symmetric matrices."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack

from windkf._base.arrays import Array

Matrix = NDArray[np.floating[Any]]  # of single or double precision
_M = TypeVar("_M", bound=Matrix)

_SHORTEST_STEP = 1e-8


def plus_transpose(matrix: _M) -> _M:
    total: _M = matrix + matrix.T  # type: ignore[assignment]
    return total


def cholesky(matrix: Array) -> Array:
    """The lower factor. Raises LinAlgError unless `matrix` is positive definite."""
    factor: Array
    factor, failed = lapack.dpotrf(matrix.T, lower=True)
    if failed or not np.isfinite(factor.diagonal()).all():
        raise np.linalg.LinAlgError("the matrix is not positive definite")
    return factor


def is_definite(matrix: Array) -> bool:
    try:
        cholesky(matrix)
    except np.linalg.LinAlgError:
        return False
    return True


def inverse(matrix: Array) -> Array:
    """The inverse of a positive definite matrix."""
    lower: Array = lapack.dpotri(cholesky(matrix), lower=True)[0]
    return lower + np.tril(lower, -1).T


def log_determinant(matrix: Array) -> float:
    """The logarithm of a positive definite matrix's determinant."""
    return 2 * float(np.log(cholesky(matrix).diagonal()).sum())


def interior_step(*rays: tuple[Array, Array], margin: float = 0.1) -> float:
    """A step t of at most 1 that keeps each X + t D positive definite, with `margin` of the way to the edge left."""
    step = 1.0
    for start, direction in rays:
        while not is_definite(start + step / (1 - margin) * direction):
            step *= 0.85 if step > 0.1 else 0.5
            if step < _SHORTEST_STEP:
                raise np.linalg.LinAlgError("no step keeps the matrix positive definite")
    return step

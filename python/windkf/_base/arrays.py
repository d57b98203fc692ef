"""Array types, and the checks that turn a caller's arrays into them."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from windkf._base.errors import InputError

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]


def real_array(name: str, value: ArrayLike, shape: tuple[int | None, ...], *, allow_nan: bool = False) -> Array:
    """`value` as finite float64 of `shape`, in which None stands for any length. Leading axes of 1 may be left out.

    The result may share memory with `value`. Masked entries count as NaN.
    """
    try:
        array = np.asarray(value)
        if array.dtype.kind == "c":
            raise TypeError("it is complex")
        array = array.astype(np.float64, copy=False)
        if isinstance(value, np.ma.MaskedArray):
            array = np.where(np.ma.getmaskarray(value), np.nan, array)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of real numbers: {error}") from None
    if array.shape != shape and (array.ndim, shape) != (1, (None,)):  # the usual cases are quick, for each step's sake
        array = _in_shape(name, array, shape)
    if np.count_nonzero(np.isinf(array) if allow_nan else ~np.isfinite(array)):
        raise InputError(f"{name} holds {'an infinite value' if allow_nan else 'NaN or an infinite value'}")
    return array


def _in_shape(name: str, given: Array, shape: tuple[int | None, ...]) -> Array:
    array = given.reshape((1,) * (len(shape) - given.ndim) + given.shape)
    if array.ndim != len(shape) or any(want not in (None, got) for want, got in zip(shape, array.shape, strict=True)):
        wanted = ", ".join("any" if length is None else str(length) for length in shape)
        raise InputError(f"{name} must have shape ({wanted}), not {given.shape}")
    return array


def square_matrix(name: str, value: ArrayLike, size: int | None = None) -> Array:
    """`value` as a finite square matrix."""
    matrix = real_array(name, value, (size, size))
    if matrix.shape[0] != matrix.shape[1] or matrix.size == 0:
        raise InputError(f"{name} must be a square matrix, not of shape {matrix.shape}")
    return matrix


def symmetric_matrix(name: str, value: ArrayLike, size: int | None = None) -> Array:
    """`value`, which must be symmetric to single-precision rounding, as an exactly symmetric matrix."""
    matrix = square_matrix(name, value, size)
    if np.abs(matrix - matrix.T).max() > 1e-5 * np.abs(matrix).max():
        raise InputError(f"{name} must be symmetric")
    return symmetrized(matrix)


def covariance_matrix(name: str, value: ArrayLike, size: int | None = None) -> Array:
    """`value` as a symmetric positive semidefinite matrix."""
    matrix = symmetric_matrix(name, value, size)
    variances = np.abs(np.diag(matrix))
    slack = 1e-5 * variances + 1e-13 * variances.max() + np.finfo(np.float64).tiny
    try:
        np.linalg.cholesky(matrix + np.diag(slack))
    except np.linalg.LinAlgError:
        raise InputError(f"{name} must be positive semidefinite, as any covariance is") from None
    return matrix


def symmetrized(matrix: Array) -> Array:
    return (matrix + matrix.T) / 2


def flushed(matrix: Array) -> Array:
    """`matrix` with negligible entries set to zero: their products turn subnormal and slow BLAS many times over."""
    magnitude = np.abs(matrix)
    return np.where(magnitude < 1e-14 * magnitude.max(initial=0.0), 0.0, matrix)

"""From a covariance to the colored noise that sustains it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from windkf._base.arrays import Array, real_array, symmetric_matrix
from windkf._base.errors import InputError
from windkf._numerics.completion.dense import is_definite, plus_transpose


@dataclass(frozen=True)
class ColoringFilter:
    """The noise d under which dx/dt = A x + B d has the covariance V.

    White noise w of intensity `Omega` makes it:  dz/dt = (A - B K) z + B w,  d = w - K z.
    The filter's state follows x, so the pair collapses to dx/dt = `modified_dynamics` x + B w, which is stable.
    `H` completes the split -(A V + V A') = B H' + H B'.
    """

    B: Array
    H: Array
    K: Array
    Omega: Array
    modified_dynamics: Array

    @property
    def noise(self) -> Array:
        """B Omega B': the intensity of the white noise that drives the modified dynamics."""
        return plus_transpose(self.B @ self.Omega @ self.B.T) / 2


def coloring_filter(A: Array, V: Array, omega: ArrayLike) -> ColoringFilter:
    """The filter with the gain K = (Omega B' / 2 - H') inv(V), for a stable A and a positive definite V.

    A number `omega` stands for that multiple of the identity. At 2 the filter is white wherever white noise will do;
    more makes the model forget faster.
    """
    B, H = split_forcing(-plus_transpose(A @ V))
    channels = B.shape[1]
    if np.ndim(omega) == 0:
        Omega = real_array("omega", omega, ()) * np.eye(channels)
    else:
        Omega = symmetric_matrix("omega", omega, channels)
    if not is_definite(Omega):
        raise InputError("omega must be a positive number or a positive definite matrix")
    K = linalg.cho_solve(linalg.cho_factor(V), B @ Omega / 2 - H).T
    return ColoringFilter(B, H, K, Omega, A - B @ K)


def split_forcing(Z: Array) -> tuple[Array, Array]:
    """B and H with Z = B H' + H B', and as few columns as can be: the larger of Z's counts of each sign.

    With Z = 2 (P P' - N N'), and the narrower of P and N padded with zero columns, B = P + N and H = P - N. The
    strongest negative direction shares its column with the weakest positive one, which disturbs the dynamics least.
    """
    rates, modes = linalg.eigh(Z, driver="evd")
    roots = modes * np.sqrt(np.abs(rates) / 2)
    rounding = len(Z) * np.finfo(np.float64).eps * np.abs(rates).max()
    positive, negative = rates > rounding, rates < -rounding
    P, N = np.zeros((2, len(Z), max(positive.sum(), negative.sum())))
    P[:, : positive.sum()] = roots[:, positive]
    N[:, : negative.sum()] = roots[:, negative]
    return P + N, P - N

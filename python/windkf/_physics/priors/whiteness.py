"""The paper's test of whether white noise could explain a record."""

from dataclasses import dataclass, field

import numpy as np
from scipy import linalg

from windkf._base.arrays import Array, symmetrized


@dataclass(frozen=True)
class WhiteNoiseTest:
    """The spectrum of -(A V + V A'), for the linearized dynamics A and a record's covariance V, in descending order.

    That matrix would be the intensity of the white noise, so any `negative` eigenvalue rules white noise out.
    `projection_error` is its relative distance, in the Frobenius norm, from the nearest matrix that has none.
    """

    positive: int
    negative: int
    projection_error: float
    eigenvalues: Array = field(repr=False)


def forcing_spectrum(A: Array, velocity: Array) -> WhiteNoiseTest:
    """For fluctuations over (snapshot, state). Few snapshots leave eigenvalues of zero, which count as neither sign."""
    rates = linalg.eigvalsh(-2 * symmetrized(A @ (velocity.T @ velocity / len(velocity))))[::-1]
    rounding = len(A) * np.finfo(np.float64).eps * np.abs(rates).max()
    error = float(np.linalg.norm(np.minimum(rates, 0)) / np.linalg.norm(rates))
    return WhiteNoiseTest(int((rates > rounding).sum()), int((rates < -rounding).sum()), error, rates)

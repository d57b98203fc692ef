"""How strongly each pattern of wind shows in a set of readings."""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy import linalg

from windkf import _core
from windkf._base.arrays import Array, symmetrized


@dataclass(frozen=True)
class Observability:
    """The `gramian` W, with A' W + W A + C' C = 0 in the model's units, and its `eigenvalues` in descending order.

    `condition_number` is infinite where the smallest is lost in rounding. The maps `u` and `v`, over (x, y), give each
    state one eigenvalue, as the paper does: that of the eigenvector for which Gaussian elimination picks it as pivot.
    """

    condition_number: float
    eigenvalues: Array = field(repr=False)
    u: Array = field(repr=False)
    v: Array = field(repr=False)
    gramian: Array = field(repr=False)


def observability_of(A: Array, C: Array, shape: tuple[int, int]) -> Observability:
    """For a stable A whose states are u and then v on a grid of this shape."""
    gramian = symmetrized(_core.LyapunovSolver(A).solve(C.T @ C, True))
    ascending, modes = linalg.eigh(gramian, driver="evd")
    eigenvalues = np.maximum(ascending[::-1], 0)
    resolved = eigenvalues[-1] > 10 * np.finfo(np.float64).eps * eigenvalues[0]
    pivot_rank, _, _ = linalg.lu(modes[:, ::-1], p_indices=True)
    u, v = eigenvalues[pivot_rank].reshape(2, *shape)
    return Observability(float(eigenvalues[0] / eigenvalues[-1]) if resolved else math.inf, eigenvalues, u, v, gramian)

"""The covariance on which a stationary model's Kalman filter settles."""

import numpy as np

from windkf import _core
from windkf._base.arrays import Array, symmetrized

_STATES_PER_READING = 12  # with more readings than this allows, doubling is the quicker
_MOST_STEPS = 600


def settled_covariance(F: Array, M: Array, V: Array, C: Array, R: Array) -> Array:
    """The P before an update that solves P = F (P - P C' inv(C P C' + R) C P) F' + M, where V = F V F' + M."""
    P = _by_increments(F, V, C, R) if _STATES_PER_READING * len(C) <= len(F) else None
    return _core.solve_discrete_riccati(F.T, C.T, M, R) if P is None else P


def _by_increments(F: Array, V: Array, C: Array, R: Array) -> Array | None:
    """The Chandrasekhar recursion, or None if it does not settle soon.

    Started from V, each step of the filter takes Y W Y' off its covariance, and Y has only a column for each reading.
    """
    S, K = C @ V @ C.T + R, F @ (V @ C.T)
    Y, W = K, np.linalg.inv(S)
    columns, weighted = [], []
    for _ in range(_MOST_STEPS):
        columns.append(Y)
        weighted.append(Y @ W)
        if (Y * weighted[-1]).sum() <= 1e-15 * np.trace(V):
            return symmetrized(V - np.hstack(weighted) @ np.hstack(columns).T)
        moved, seen = F @ Y, C @ Y
        coupling = W @ seen.T
        W = W - coupling @ np.linalg.solve(S, coupling.T)
        S, K = S - seen @ coupling, K - moved @ coupling
        Y = moved - K @ np.linalg.solve(S, seen)
    return None

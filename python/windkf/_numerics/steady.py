"""The algebra of the Kalman filter of a stationary model, once it has settled."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from windkf import _core
from windkf._base.arrays import Array, symmetrized

_STATES_PER_READING = 12  # with more readings than this allows, doubling is the quicker
_MOST_STEPS = 600


def settled_covariance(F: Array, M: Array, V: Array, C: Array, R: Array) -> Array:
    """The P before an update that solves P = F (P - P C' inv(C P C' + R) C P) F' + M, where V = F V F' + M."""
    P = _by_increments(F, V, C, R) if _STATES_PER_READING * len(C) <= len(F) else None
    return _core.solve_discrete_riccati(F.T, C.T, M, R) if P is None else P


def settled_for_unit_states(F: Array, C: Array) -> Array:
    """The same for states and noise of unit covariance."""
    return _core.solve_discrete_riccati(F.T, C.T, symmetrized(np.eye(len(F)) - F @ F.T), np.eye(len(C)))


@dataclass(frozen=True)
class Update:
    """`root` is the lower Cholesky factor of the innovation's covariance. The update takes U'U from the state's."""

    root: Array
    U: Array

    @property
    def gain(self) -> Array:
        return np.asarray(linalg.solve_triangular(self.root, self.U, lower=True, trans="T").T)

    @property
    def drop(self) -> Array:
        return self.U.T @ self.U


def update_of(P: Array, C: Array, R: Array) -> Update:
    """Of the covariance P by the readings C x + noise of covariance R."""
    seen = C @ P
    root = linalg.cholesky(seen @ C.T + R, lower=True)
    return Update(root, linalg.solve_triangular(root, seen, lower=True))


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

"""The completion problem, its objective, and bounds on its optimum."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import linalg

from windkf._base.arrays import Array
from windkf._numerics.completion.dense import inverse, log_determinant, plus_transpose
from windkf._numerics.completion.known import KnownEntries

StopReason = Literal["converged", "time limit", "iteration limit", "stalled"]


@dataclass(frozen=True)
class Problem:
    """Minimize -logdet V + alpha |Z|_* over V with the known entries, where Z = -(A V + V A')."""

    A: Array
    known: KnownEntries
    alpha: float

    def forcing(self, V: Array) -> Array:
        return -plus_transpose(self.A @ V)

    def objective(self, V: Array) -> float:
        return self.alpha * float(np.abs(linalg.eigvalsh(self.forcing(V))).sum()) - log_determinant(V)

    def lower_bound(self, V: Array, Y: Array) -> float:
        """The dual function at a multiplier Y of spectral norm at most alpha; minus infinity outside its domain.

        With M = -(A' Y + Y A) + E for any E that is zero off the known entries, no feasible point does better than
        logdet M + n - <E, G>. At the optimum M = inv(V), so E is chosen to make them agree where it can.
        """
        known, free = self.known, -plus_transpose(Y @ self.A)
        M = known.written_into(free, known.block(inverse(V)))
        try:
            return log_determinant(M) + len(M) - float(np.vdot(known.block(M - free), known.values))
        except np.linalg.LinAlgError:
            return -math.inf


@dataclass(frozen=True)
class Limits:
    """When a solver stops: at this `gap` to the optimum, at this time on the monotonic clock, or after `iterations`."""

    gap: float
    deadline: float
    iterations: int


@dataclass(frozen=True)
class Solution:
    """A positive definite `covariance` with the known entries, and the `multiplier` that proves `lower_bound`."""

    covariance: Array
    objective: float
    multiplier: Array | None
    lower_bound: float
    iterations: int
    stop_reason: StopReason

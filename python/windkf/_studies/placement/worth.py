"""What each sensor would add to a layout, or take from it, without a Riccati equation for each.

Hold the layout's predicted covariance P and its lasting weight X fixed. The readings then have the covariance
S = C P C' + R, and a set s of them is worth tr(inv(S_ss) Z_s X Z_s') in skill, with Z = C P. That is exact to first
order in what a sensor tells. It overrates a precise one, whose next reading repeats much of its last.
"""

import numpy as np
from scipy import linalg

from windkf._base.arrays import Array, Indices
from windkf._studies.placement.layout import Layout


class Prospects:
    """The gain to expect of each further sensor, kept up to date by a partial Cholesky factor of S."""

    def __init__(self, layout: Layout) -> None:
        problem = self._problem = layout.problem
        sensors, width, _ = self._shape = problem.rows.shape
        self._Z = problem.C @ layout.predicted
        # Of each sensor's readings, given those taken: their covariance, their Z, and their Z X.
        own = np.arange(sensors)
        self._own = problem.noise.reshape(sensors, width, sensors, width)[own, :, own] + self._pairs(self._Z, problem.C)
        self._news, self._weighted = self._Z.copy(), self._Z @ layout.lasting_weight
        self._factor = np.empty((len(self._Z), 0))
        if layout.chosen.any():
            self._take(problem.readings_of(layout.chosen))

    def gains(self, sensors: Indices) -> Array:
        return _traces(self._own[sensors], self._pairs(self._news, self._weighted)[sensors])

    def take(self, sensor: int) -> None:
        self._take(sensor * self._shape[1] + np.arange(self._shape[1]))

    def _take(self, readings: Indices) -> None:
        S = self._problem.noise[:, readings] + self._problem.C @ self._Z[readings].T
        S -= self._factor @ self._factor[readings].T
        root = np.linalg.cholesky(S[readings])
        columns = linalg.solve_triangular(root, S.T, lower=True).T
        for rows in (self._news, self._weighted):
            rows -= columns @ linalg.solve_triangular(root, rows[readings], lower=True)
        self._own -= self._pairs(columns, columns)
        self._factor = np.hstack([self._factor, columns])

    def _pairs(self, left: Array, right: Array) -> Array:
        return _diagonal_blocks(left, right, self._shape[1])


def losses(layout: Layout) -> Array:
    """The skill to expect to lose with each of the chosen sensors, in their order."""
    problem, width = layout.problem, layout.problem.rows.shape[1]
    used = problem.readings_of(layout.chosen)
    Z = problem.C[used] @ layout.predicted
    inverse = linalg.inv(Z @ problem.C[used].T + problem.noise[np.ix_(used, used)])
    gain = inverse @ Z
    own = _diagonal_blocks(inverse, np.eye(len(used)), width)
    return _traces(own, _diagonal_blocks(gain, gain @ layout.lasting_weight, width))


def _diagonal_blocks(left: Array, right: Array, width: int) -> Array:
    """(sensor, width, width): those of left right'."""
    shape = len(left) // width, width, left.shape[1]
    return left.reshape(shape) @ right.reshape(shape).swapaxes(1, 2)


def _traces(divisors: Array, blocks: Array) -> Array:
    return np.asarray(np.trace(np.linalg.solve(divisors, blocks), axis1=1, axis2=2))

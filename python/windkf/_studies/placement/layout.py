"""A selection problem as matrices, and the steady Kalman filter of any layout in it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from windkf import _core
from windkf._base.arrays import Array, Indices, Mask
from windkf._numerics.steady import Update, settled_for_unit_states, update_of


@dataclass(frozen=True)
class Problem:
    """Choose sensors for a state x of unit covariance, which follows dx/dt = `generator` x + white noise.

    Over one `step` that is x <- `transition` x + noise. At each step, sensor i gives the readings `rows`[i] x, where
    `rows` is over (sensor, reading, state). `noise` is the covariance of all readings, sensor by sensor. An estimate
    whose error has the covariance P has the skill tr(`weight` (I - P)).

    With all sensors present, each one's noise would be `crowding` times that. Every layout holds the `kept` sensors,
    which cost nothing. Sensors of one `kind` are alike in what they read.
    """

    generator: Array
    transition: Array
    step: float
    rows: Array
    noise: Array
    crowding: Array
    weight: Array
    cost: Array
    kept: Mask
    kind: Indices

    @cached_property
    def C(self) -> Array:
        return self.rows.reshape(-1, self.rows.shape[2])

    @property
    def bare(self) -> "Layout":
        return Layout(self, self.kept)

    @cached_property
    def full(self) -> "Layout":
        return Layout(self, np.ones_like(self.kept))

    def readings_of(self, sensors: Mask) -> Indices:
        return np.flatnonzero(np.repeat(sensors, self.rows.shape[1]))


@dataclass(frozen=True)
class Layout:
    """Some of a problem's sensors. Their filter is solved for when it is first asked about."""

    problem: Problem
    chosen: Mask

    @property
    def cost(self) -> float:
        return float(self.problem.cost @ self.chosen)

    @property
    def placed(self) -> Indices:
        """The chosen sensors that were free to be left out."""
        return np.flatnonzero(self.chosen & ~self.problem.kept)

    @cached_property
    def skill(self) -> float:
        return self.skill_for(self.problem.weight)

    def skill_for(self, weight: Array) -> float:
        return float(np.trace(weight) - np.vdot(weight, self.predicted - self._update.drop))

    def switched(self, sensors: Indices | list[int]) -> "Layout":
        """With those of `sensors` that it lacks, and without those that it has."""
        chosen = self.chosen.copy()
        chosen[sensors] ^= True
        return Layout(self.problem, chosen)

    @cached_property
    def predicted(self) -> Array:
        """The error's covariance before an update."""
        return settled_for_unit_states(self.problem.transition, self._whitened)

    @cached_property
    def lasting_weight(self) -> Array:
        """X = W + G' X G, for the filter's closed loop G: the weight of an error over all the steps that it lasts."""
        problem = self.problem
        closed = problem.transition - self._update.gain @ (self._whitened @ problem.transition)
        return _core.solve_discrete_lyapunov(closed.T, problem.weight)

    @cached_property
    def _whitened(self) -> Array:
        """At most a row per state: they say as much as the chosen sensors, under noise of unit covariance."""
        if not (used := self.problem.readings_of(self.chosen)).size:
            return np.zeros_like(self.problem.C[:1])
        root = np.linalg.cholesky(self.problem.noise[np.ix_(used, used)])
        C: Array = linalg.solve_triangular(root, self.problem.C[used], lower=True)
        return np.asarray(np.linalg.qr(C, mode="r")) if len(C) > C.shape[1] else C

    @cached_property
    def _update(self) -> Update:
        return update_of(self.predicted, self._whitened, np.eye(len(self._whitened)))

"""The paper's convex sensor selection, solved by proximal gradient steps.

A filter with gain L estimates dx/dt = A x + w from y = C x + v, where w and v are white with intensities Vd and R.
With Y = X L, the problem is

    minimize    tr(Vd X) + tr(R Y' inv(X) Y) + sum over sensors of penalty_i ||Y_i||
    subject to  A' X + X A - Y C - C' Y' + W = 0,    X > 0.

The first two terms are the error's variance under the weight W, and Y_i are sensor i's columns. A is stable, so the
constraint gives X from Y. The gradient in Y is 2 (L R - S C'), where A S + S A' + Vd - L R L' = 0.
"""

from collections import deque
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import linalg

from windkf import _core
from windkf._base.arrays import Array, Mask, symmetrized
from windkf._base.errors import NumericalError

StopReason = Literal["converged", "iteration limit", "stalled"]

TOLERANCE = 1e-2  # the objective is then right to about four digits
MAX_ITERATIONS = 500
_MAX_HALVINGS = 40
_MEMORY = 8  # Barzilai-Borwein steps need room: a step must only improve on the worst of this many before it
_SUFFICIENT = 1e-4


@dataclass(frozen=True)
class System:
    """Each sensor has `width` rows of C, one after another. `lyapunov` holds the Schur form of A, for every solve."""

    A: Array
    C: Array
    Vd: Array
    R: Array
    W: Array
    width: int
    lyapunov: _core.LyapunovSolver

    def columns(self, sensors: Mask) -> Mask:
        return np.repeat(sensors, self.width)

    def restricted(self, sensors: Mask) -> "System":
        used = self.columns(sensors)
        return replace(self, C=self.C[used], R=self.R[np.ix_(used, used)])

    def norms(self, Y: Array) -> Array:
        """Of each sensor's columns."""
        return np.asarray(np.sqrt((Y**2).sum(axis=0).reshape(-1, self.width).sum(axis=1)))


@dataclass(frozen=True)
class Point:
    """A feasible Y, with what follows from it."""

    Y: Array
    X: Array
    L: Array
    LR: Array
    error: float


@dataclass(frozen=True)
class Solution:
    point: Point
    objective: float
    iterations: int
    stop_reason: StopReason


def system_of(A: Array, C: Array, Vd: Array, R: Array, W: Array, width: int = 1) -> System:
    return System(A, C, Vd, R, W, width, _core.LyapunovSolver(A))


def kalman_start(system: System, sensors: Mask) -> Array:
    """The Y of the Kalman filter that has these sensors: the solution if they are free and all others forbidden."""
    Y, own = np.zeros(system.C.T.shape), system.restricted(sensors)
    if sensors.any():
        P = _core.solve_continuous_riccati(own.A.T, own.C.T, own.Vd, own.R)
        L = linalg.cho_solve(linalg.cho_factor(own.R), own.C @ P).T
        Y[:, system.columns(sensors)] = _core.LyapunovSolver(own.A - L @ own.C).solve(own.W, transposed=True) @ L
    return Y


def point_at(system: System, Y: Array) -> Point | None:
    """None where X is not positive definite, which means that the filter would be unstable."""
    used = np.flatnonzero(Y.any(axis=0))
    X = system.lyapunov.solve(system.W - 2 * symmetrized(Y[:, used] @ system.C[used]), transposed=True)
    try:
        factor = linalg.cho_factor(X)
    except linalg.LinAlgError:
        return None
    L = np.zeros_like(Y)
    L[:, used] = linalg.cho_solve(factor, Y[:, used]) if used.size else 0
    LR = L[:, used] @ system.R[used]
    return Point(Y, X, L, LR, float(np.vdot(system.Vd, X) + (LR * Y).sum()))


def gradient(system: System, point: Point) -> Array:
    used = np.flatnonzero(point.Y.any(axis=0))
    S = system.lyapunov.solve(system.Vd - symmetrized(point.LR[:, used] @ point.L[:, used].T))
    return 2 * (point.LR - S @ system.C.T)


def feasible(system: System, Y: Array) -> Point:
    if (point := point_at(system, Y)) is None:
        raise NumericalError("the convex selection cannot start: some of the state has no bearing on the error")
    return point


def solve(system: System, penalties: Array, start: Array, tolerance: float = TOLERANCE) -> Solution:
    """Iterate from a feasible Y until the optimality conditions hold to `tolerance`, relative to their terms."""

    def objective(point: Point) -> float:
        return point.error + float(penalties @ system.norms(point.Y))

    def stepped(point: Point, slope: Array, step: float, ceiling: float) -> tuple[Point, float] | None:
        """Halve the step until X stays positive definite and the objective falls below `ceiling`."""
        for _ in range(_MAX_HALVINGS):
            trial = point_at(system, _shrunk(system, point.Y - step * slope, step * penalties))
            if trial and objective(trial) <= ceiling - _SUFFICIENT * ((trial.Y - point.Y) ** 2).sum() / step:
                return trial, step
            step /= 2
        return None

    point = best = feasible(system, start)
    slope, step = gradient(system, point), float(np.trace(point.X) / len(point.X) / np.diag(system.R).mean() / 2)
    recent = deque([objective(point)], _MEMORY)
    for iteration in range(MAX_ITERATIONS):
        if _violation(system, point.Y, slope, penalties) <= tolerance * np.linalg.norm(2 * point.LR - slope):
            return Solution(point, objective(point), iteration, "converged")
        if (found := stepped(point, slope, step, max(recent))) is None:
            return Solution(best, objective(best), iteration, "stalled")
        new, new_slope = found[0], gradient(system, found[0])
        step = _barzilai_borwein(new.Y - point.Y, new_slope - slope) or found[1]
        point, slope, best = new, new_slope, min(best, new, key=objective)
        recent.append(objective(point))
    return Solution(best, objective(best), MAX_ITERATIONS, "iteration limit")


def _shrunk(system: System, Y: Array, thresholds: Array) -> Array:
    """The proximal operator: each sensor's columns lose `thresholds` of their norm, or all of it."""
    norms = system.norms(Y)
    return Y * np.repeat(np.maximum(norms - thresholds, 0) / np.where(norms > 0, norms, 1), system.width)


def _violation(system: System, Y: Array, slope: Array, penalties: Array) -> float:
    """The norm of the objective's least subgradient."""
    norms = system.norms(Y)
    pulled = system.norms(slope + Y * np.repeat(penalties / np.where(norms > 0, norms, 1), system.width))
    return float(np.linalg.norm(np.where(norms > 0, pulled, np.maximum(pulled - penalties, 0))))


def _barzilai_borwein(move: Array, turn: Array) -> float | None:
    """The adaptive choice between the long step and the short. None where the move shows no curvature."""
    if (curvature := float((move * turn).sum())) <= 0:
        return None
    long, short = float((move**2).sum()) / curvature, curvature / float((turn[:, move.any(axis=0)] ** 2).sum())
    return short if 2 * short > long else long - short / 2

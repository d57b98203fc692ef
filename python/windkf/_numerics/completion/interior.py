"""A primal-dual interior-point method whose every iterate is a valid answer.

The nuclear norm is the least tr Zp + tr Zn over positive semidefinite parts with Zp - Zn = Z. The method follows the
central path of those two cones as its parameter mu falls. While mu is above 1 it weights logdet V as well, which keeps
the early steps long. V starts positive definite with the known entries, and no step loses either property.
"""

import math
import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import linalg

from windkf._base.arrays import Array, symmetrized
from windkf._base.progress import task
from windkf._numerics.completion.dense import interior_step, inverse
from windkf._numerics.completion.newton import FINE, ROUGH, Point, newton_direction
from windkf._numerics.completion.problem import Limits, Problem, Solution

_ROUNDING = 1e-7  # no smaller share of the objective can be resolved
_SMALLEST_MU = 1e-12
_ROUGH_FROM_STATES = 200  # single precision halves the time of a large problem's steps
_ROUGH_DOWN_TO_MU = 2e-3


def interior_point(problem: Problem, V: Array, multiplier: Array | None, limits: Limits) -> Solution:
    """Improve on the feasible V. A `multiplier` from an earlier solution shortens the way, or proves V good enough."""
    bound = -math.inf if multiplier is None else problem.lower_bound(V, multiplier)
    best = Solution(V, problem.objective(V), multiplier, bound, iterations=0, stop_reason="converged")
    path = _central_path(problem, V, multiplier, limits.deadline)
    with task("Completing the covariance", total=1) as advance:
        remaining = 1.0
        while best.objective - best.lower_bound > max(limits.gap, _ROUNDING * abs(best.objective)):
            if time.monotonic() > limits.deadline:
                return replace(best, stop_reason="time limit")
            if best.iterations >= limits.iterations:
                return replace(best, stop_reason="iteration limit")
            try:
                point, mu = next(path)
                best = _improved(problem, best, point)
            except (StopIteration, np.linalg.LinAlgError):
                return replace(best, stop_reason="stalled")
            share = remaining / (1 + max(math.log2(len(V) * mu / limits.gap), 1))  # a step about halves mu
            remaining -= share
            advance(share)
    return best


def _improved(problem: Problem, best: Solution, point: Point) -> Solution:
    """Neither the objective nor the bound moves only one way along the path, so the best of each is kept."""
    if (objective := problem.objective(point.V)) < best.objective:
        best = replace(best, covariance=point.V, objective=objective)
    if (bound := problem.lower_bound(point.V, point.Y)) > best.lower_bound:
        best = replace(best, multiplier=point.Y, lower_bound=bound)
    return replace(best, iterations=best.iterations + 1)


def _central_path(problem: Problem, V: Array, Y: Array | None, deadline: float) -> Iterator[tuple[Point, float]]:
    """Iterates and their mu, until rounding allows no further step: then they end, or raise LinAlgError."""
    point = _centred(problem, V) if Y is None else _resumed(problem, V, Y)
    slack, step = problem.alpha * np.eye(len(V)), 0.0
    while (mu := _complementarity(point, slack)) > _SMALLEST_MU:
        accuracy = ROUGH if len(V) >= _ROUGH_FROM_STATES and mu > _ROUGH_DOWN_TO_MU else FINE
        target = mu * (0.25 if step > 0.8 else 0.5)  # a short step is a sign of having strayed from the path
        d = newton_direction(problem, point, mu, target, accuracy, deadline)
        step = interior_step(
            (point.Zp, d.Zp), (slack - point.Y, -d.Y), (point.V, d.V), (point.Zn, d.Zn), (slack + point.Y, d.Y)
        )
        point = Point(point.V + step * d.V, point.Zp + step * d.Zp, point.Zn + step * d.Zn, point.Y + step * d.Y)
        yield point, mu


def _complementarity(point: Point, slack: Array) -> float:
    return float(np.vdot(point.Zp, slack - point.Y) + np.vdot(point.Zn, slack + point.Y)) / (2 * len(slack))


def _centred(problem: Problem, V: Array) -> Point:
    """The point with this V whose cones are exactly central, for a mu in proportion to the forcing."""
    alpha = problem.alpha
    rates, modes = linalg.eigh(problem.forcing(V), driver="evd")
    mu = max(0.1 * alpha * float(np.abs(rates).max()), 1.0)
    y = alpha**2 * rates / (mu + np.hypot(mu, alpha * rates))
    Zp, Zn, Y = (symmetrized(modes * values @ modes.T) for values in (mu / (alpha - y), mu / (alpha + y), y))
    return Point(V, Zp, Zn, Y)


def _resumed(problem: Problem, V: Array, Y: Array) -> Point:
    """An earlier solution, drawn back from the edge of the cones by as much as V and Y now disagree."""
    Z, slack = problem.forcing(V), problem.alpha * np.eye(len(V))
    rates, modes = linalg.eigh(Z, driver="evd")
    mu = max(float(problem.alpha * np.abs(rates).sum() - np.vdot(Y, Z)) / len(V), 1e-6)
    Y = Y / (1 + mu)
    positive = symmetrized(modes * np.maximum(rates, 0) @ modes.T)
    return Point(V, positive + mu * inverse(slack - Y), positive - Z + mu * inverse(slack + Y), Y)

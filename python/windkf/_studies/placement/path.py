"""Layouts from the convex selection, along a path of its penalty beta."""

import logging
import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from windkf._base.arrays import Array, Mask, symmetrized
from windkf._base.progress import task
from windkf._studies.placement import proximal
from windkf._studies.placement.greedy import Limit
from windkf._studies.placement.layout import Layout, Problem
from windkf._studies.placement.proximal import StopReason, System

SWEEP = tuple(float(f"{beta:.2g}") for beta in np.geomspace(0.08, 0.7, 10))
REWEIGHTINGS = 3
_SOFTENING = 0.3  # of the mean norm: added to each before it is inverted, so that small ones may still recover
_WEIGHT_FLOOR = 1e-2  # every mode gets this share of the mean weight, which keeps X away from singular
_MOST_SHARED_NOISE = 10.0  # in units of a reading's own noise
_LEAST_BETA, _SEARCH_STEPS, _NEAR_ENOUGH = 0.03, 7, 0.9  # of the search for a layout that all but fills a limit


@dataclass(frozen=True)
class Step:
    beta: float
    layout: Layout
    iterations: int
    stop_reason: StopReason


class BetaPath:
    """Solves for one beta after another, each from the solution for the one before.

    Beta is a share of the least penalty that drops every candidate, so 0 keeps them all and 1 none.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._system, self._start = _scaled_system(problem)
        bare = proximal.feasible(self._system, proximal.kalman_start(self._system, problem.kept))
        pull = self._system.norms(proximal.gradient(self._system, bare))
        self._penalties = problem.cost * (pull[~problem.kept] / problem.cost[~problem.kept]).max()
        self.steps: list[Step] = []

    def sweep(self, betas: Iterable[float]) -> list[Step]:
        return [self.solve(beta) for beta in sorted(set(betas))]

    def solve(self, beta: float) -> Step:
        """Solve, then reweight to shed the sensors that matter little. A Riccati solution polishes what is left."""
        if 0 < beta < 1:
            with task(f"Solving the convex selection at beta = {beta:.3g}"):
                solutions = [proximal.solve(self._system, beta * self._penalties, self._start)]
                self._start = solutions[0].point.Y
                chosen = self._reweighted(beta, solutions)
        else:
            solutions, chosen = [], self._problem.kept | (beta == 0)
        reason: StopReason = next((one.stop_reason for one in solutions if one.stop_reason != "converged"), "converged")
        step = Step(beta, Layout(self._problem, chosen), sum(one.iterations for one in solutions), reason)
        if reason != "converged":
            logging.getLogger("windkf").warning(
                "the convex selection did not converge at beta = %.3g (%s after %d iterations); going on with its best "
                "layout so far, of %d sensors",
                *(beta, reason, step.iterations, chosen.sum()),
            )
        self.steps.append(step)
        return step

    def largest_within(self, limit: Limit) -> Layout:
        """By bisection on beta."""
        low, high, best = math.log(_LEAST_BETA), 0.0, self._problem.bare
        for _ in range(_SEARCH_STEPS):
            layout = self.solve(math.exp(middle := (low + high) / 2)).layout
            if limit.spent(layout) > limit.most:
                low = middle
            else:
                high, best = middle, max(best, layout, key=limit.spent)
            if limit.spent(best) >= _NEAR_ENOUGH * limit.most:
                break
        return best

    def _reweighted(self, beta: float, solutions: list[proximal.Solution]) -> Mask:
        """Penalize each remaining sensor in inverse proportion to its norm, which makes the penalty more of a count."""
        kept, system = self._problem.kept, self._system
        chosen = np.ones_like(kept)
        for rounds_left in range(REWEIGHTINGS, -1, -1):
            Y = solutions[-1].point.Y
            stays = (system.norms(Y) > 0) | kept[chosen]
            chosen[chosen] = stays
            if not rounds_left or not (chosen & ~kept).any():
                break
            system, Y = system.restricted(stays), Y[:, system.columns(stays)]
            norms = system.norms(Y)
            usual = norms[~kept[chosen]].mean()
            weights = (1 + _SOFTENING) * usual / (norms + _SOFTENING * usual)
            solutions.append(proximal.solve(system, beta * self._penalties[chosen] * weights, Y))
        return chosen


def _scaled_system(problem: Problem) -> tuple[System, Array]:
    """The problem in continuous time, with the noise of the whole array, and the Y of its Kalman filter.

    Readings are scaled to unit noise, and the state so that X is the identity for that filter. Then a sensor's norm is
    its effect on the weighted error, and the steps are well conditioned. For the same end, noise that many readings
    share, such as the barometers' common offset, is capped.
    """
    scale = np.sqrt(np.diag(linalg.inv(problem.noise)))
    variances, patterns = linalg.eigh(problem.noise * scale * scale[:, None], driver="evd")
    R = symmetrized(patterns * np.minimum(variances, _MOST_SHARED_NOISE) @ patterns.T)
    scale /= np.sqrt(problem.step * np.repeat(problem.crowding, problem.rows.shape[1]))
    A, C = problem.generator, problem.C * scale[:, None]
    Vd, W = -(A + A.T), problem.weight + _WEIGHT_FLOOR * np.diag(problem.weight).mean() * np.eye(len(A))

    plain = proximal.system_of(A, C, Vd, R, W, problem.rows.shape[1])
    kalman = proximal.feasible(plain, proximal.kalman_start(plain, np.ones_like(problem.kept)))
    T = linalg.cholesky(kalman.X)
    back = linalg.solve_triangular(T, np.eye(len(T)))
    matrices = T @ A @ back, C @ back, symmetrized(T @ Vd @ T.T), R, symmetrized(back.T @ W @ back)
    return proximal.system_of(*matrices, plain.width), back.T @ kalman.Y

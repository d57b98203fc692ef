"""The same problem handed to CVXPY: a reference for small sizes."""

import math
import time
import warnings

import numpy as np
from scipy import linalg

from windkf._base.arrays import Array, symmetrized
from windkf._base.errors import InputError
from windkf._base.progress import task
from windkf._numerics.completion.known import matched
from windkf._numerics.completion.problem import Limits, Problem, Solution, StopReason


def solve_with_cvxpy(problem: Problem, start: Array, limits: Limits) -> Solution:
    """Solve with SCS. It gives no bound, and its answer is made feasible afterwards; `start` serves if it has none."""
    try:
        import cvxpy as cp
    except ImportError:
        raise InputError("solver='cvxpy' needs CVXPY: pip install cvxpy") from None

    A, known, size = problem.A, problem.known, len(start)
    V, Zp, Zn = (cp.Variable((size, size), PSD=True) for _ in range(3))
    constraints = [A @ V + V @ A.T + Zp - Zn == 0]
    if known.states.size:
        i, j = np.nonzero(np.triu(known.mask))
        constraints.append(V[known.states[i], known.states[j]] == known.values[i, j])
    program = cp.Problem(cp.Minimize(problem.alpha * cp.trace(Zp + Zn) - cp.log_det(V)), constraints)

    accuracy = limits.gap / size / 100
    seconds = {"time_limit_secs": max(limits.deadline - time.monotonic(), 1e-3)} if limits.deadline < math.inf else {}
    with task("Completing the covariance with CVXPY"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Solution may be inaccurate")  # the stop reason says so
        try:
            program.solve(solver=cp.SCS, eps_abs=accuracy, eps_rel=accuracy, **seconds)
        except cp.SolverError:
            V.value = None

    late = time.monotonic() > limits.deadline
    reason: StopReason = "converged" if program.status == cp.OPTIMAL else "time limit" if late else "stalled"
    candidates = [start] if V.value is None else [start, matched(_definite(V.value), known)]
    best = min(candidates, key=problem.objective)
    iterations = program.solver_stats.num_iters if program.solver_stats else 0
    return Solution(best, problem.objective(best), None, -math.inf, iterations, reason)


def _definite(V: Array) -> Array:
    variances, modes = linalg.eigh(V)
    return symmetrized(modes * np.maximum(variances, 1e-8 * max(variances[-1], 1e-8)) @ modes.T)

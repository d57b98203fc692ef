"""The public face of covariance completion."""

import math
import time
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from windkf._base.arrays import Array, square_matrix, symmetric_matrix
from windkf._base.errors import InputError, NumericalError
from windkf._base.memory import require_memory
from windkf._numerics.completion.coloring import ColoringFilter, coloring_filter
from windkf._numerics.completion.dense import is_definite
from windkf._numerics.completion.interior import interior_point
from windkf._numerics.completion.known import known_entries, matched
from windkf._numerics.completion.problem import Limits, Problem, StopReason
from windkf._numerics.completion.reference import solve_with_cvxpy
from windkf._numerics.solvers import solve_lyapunov

_MATRICES_HELD = 45  # of A's size, at the solver's peak


@dataclass(frozen=True)
class Completion:
    """A completed `covariance` V of the `dynamics` A, and its `forcing` Z = -(A V + V A').

    Whatever the `stop_reason`, V is positive definite and has the known entries. The optimum lies between
    `objective` and `lower_bound`, which the dual `multiplier` proves; those two are None until a bound is found.
    `residual` is the largest violation of a constraint, relative to the largest entry of Z or V.
    """

    objective: float
    lower_bound: float | None
    residual: float
    stop_reason: StopReason
    iterations: int
    seconds: float
    covariance: Array = field(repr=False)
    forcing: Array = field(repr=False)
    dynamics: Array = field(repr=False)
    multiplier: Array | None = field(repr=False)

    def coloring_filter(self, omega: ArrayLike = 2.0) -> ColoringFilter:
        """The colored noise that sustains the covariance, made from white noise of intensity `omega`.

        That is a number or a matrix. Every choice gives a stable model with the same covariance: 2 leaves the dynamics
        alone wherever white noise will do, and more makes them forget faster.
        """
        return coloring_filter(self.dynamics, self.covariance, omega)


def complete_covariance(
    A: ArrayLike,
    G: ArrayLike,
    known: ArrayLike,
    alpha: float,
    *,
    solver: Literal["interior", "cvxpy"] = "interior",
    tolerance: float = 1e-6,
    time_limit: float | None = None,
    max_iterations: int = 100,
    warm_start: Completion | ArrayLike | None = None,
) -> Completion:
    """Fill in a covariance of the stable system A from the entries of G that the boolean mask `known` marks:

        minimize  -logdet V + alpha |Z|_*    subject to  A V + V A' + Z = 0,  V = G where known.

    The solver stops once the objective is provably within `tolerance` per state of the optimum (or within a
    ten-millionth of itself, which is as far as rounding allows), after `max_iterations`, or with the step in which
    `time_limit` seconds have passed. `warm_start` is the result of a similar problem, or just its covariance.
    `solver="cvxpy"` is a reference for up to about 100 states; it ignores `max_iterations`.
    Inside `windkf.show_progress()` it draws a progress bar.

    Raises InputError if A is unstable, or if no positive definite matrix has the known entries.
    """
    started = time.monotonic()
    dynamics = square_matrix("A", A).copy()
    size = len(dynamics)
    require_memory(8 * _MATRICES_HELD * size**2, f"completing a covariance of {size:,} states", "use fewer states")
    if solver not in ("interior", "cvxpy"):
        raise InputError(f"solver must be 'interior' or 'cvxpy', not {solver!r}")
    if not isinstance(max_iterations, Integral) or max_iterations < 0:
        raise InputError(f"max_iterations must be a whole number of at least 0, not {max_iterations!r}")
    deadline = math.inf if time_limit in (None, math.inf) else started + _positive("time_limit", time_limit)
    limits = Limits(size * _positive("tolerance", tolerance), deadline, max_iterations)
    problem = Problem(dynamics, known_entries(G, known, size), _positive("alpha", alpha))

    guess, multiplier = _first_guess(problem, warm_start)
    start = matched(guess, problem.known)
    if solver == "cvxpy":
        solution = solve_with_cvxpy(problem, start, limits)
    else:
        solution = interior_point(problem, start, multiplier, limits)

    V, Z = solution.covariance, problem.forcing(solution.covariance)
    bounded = solution.lower_bound > -math.inf
    return Completion(
        objective=solution.objective,
        lower_bound=solution.lower_bound if bounded else None,
        residual=_residual(problem, V, Z),
        stop_reason=solution.stop_reason,
        iterations=solution.iterations,
        seconds=time.monotonic() - started,
        covariance=V,
        forcing=Z,
        dynamics=dynamics,
        multiplier=solution.multiplier if bounded else None,
    )


def _first_guess(problem: Problem, warm_start: Completion | ArrayLike | None) -> tuple[Array, Array | None]:
    """The warm start's covariance and multiplier or, if there is no warm start, the response to white noise."""
    size = len(problem.A)
    try:
        white = solve_lyapunov(problem.A, np.eye(size) / problem.alpha)
    except NumericalError:
        growth = np.linalg.eigvals(problem.A).real.max()
        raise InputError(
            f"A must be stable, but it has an eigenvalue with real part {growth:.3g}: an unstable system has no "
            "stationary covariance"
        ) from None
    if warm_start is None:
        return white, None

    earlier, multiplier = (
        (warm_start.covariance, warm_start.multiplier) if isinstance(warm_start, Completion) else (warm_start, None)
    )
    guess = symmetric_matrix("warm_start", earlier, size)
    if not is_definite(guess):
        raise InputError("warm_start must be a positive definite covariance")
    if multiplier is not None:  # it proves a bound only while its norm is within this problem's alpha
        multiplier = multiplier * min(1.0, problem.alpha / np.abs(np.linalg.eigvalsh(multiplier)).max())
    return guess, multiplier


def _residual(problem: Problem, V: Array, Z: Array) -> float:
    known, drift = problem.known, problem.A @ V + V @ problem.A.T
    mismatch = np.abs(known.block(V) - known.values)[known.mask].max(initial=0.0)
    return float(max(np.abs(drift + Z).max() / np.abs(Z).max(), mismatch / np.abs(V).max()))


def _positive(name: str, value: object) -> float:
    if not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise InputError(f"{name} must be a positive number, not {value!r}")
    return float(value)

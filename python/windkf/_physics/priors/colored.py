"""The paper's colored-noise prior: dynamics modified so that the wind has the variances known of it."""

import logging

import numpy as np

from windkf import _core
from windkf._base.arrays import Array, symmetrized
from windkf._base.errors import InputError
from windkf._numerics.completion import Completion, complete_covariance
from windkf._physics.priors.prior import Prior
from windkf._physics.priors.white import stable_solver

ALPHA = 1.0
OMEGA = 2.0
TIME_LIMIT_SECONDS = 420.0
_TOLERANCE = 0.02  # per state: about half a percent of the objective


def colored_prior(
    A: Array, variances: Array, alpha: float, omega: float, time_limit: float, start: Array | None
) -> tuple[Prior, Completion]:
    """Complete `variances`, which are NaN where unknown, from the covariance `start` if there is one.

    The completion sees the known variances scaled to a mean of 1, so that `alpha` means the same at any turbulence.
    """
    stable_solver(A)
    unit = float(np.nanmean(variances))
    completion = complete_covariance(
        A,
        np.diag(variances / unit),
        np.diag(~np.isnan(variances)),
        alpha,
        tolerance=_TOLERANCE,
        time_limit=time_limit,
        warm_start=None if start is None else start / unit,
    )
    if completion.stop_reason != "converged":
        logging.getLogger("windkf").warning(
            "the completion stopped early (%s). The model is stable and has the known variances, but is less well "
            "fitted elsewhere. A longer time limit lets it go on",
            completion.stop_reason,
        )
    return Prior(completion.coloring_filter(omega).modified_dynamics, unit * completion.covariance), completion


def carried_over(prior: Prior, change: Array, source: str) -> Prior:
    """The same modifier -B K and the same noise, on dynamics that differ from the prior's own by `change`."""
    solver = _core.LyapunovSolver(prior.generator + change)
    if not solver.stable:
        raise InputError(
            f"{source}: its noise model makes this case unstable: a disturbance grows at the rate "
            f"{solver.growth_rate:.3g} U/D. Train anew, with that model as the warm start"
        )
    return Prior(prior.generator + change, solver.solve(-2 * symmetrized(prior.generator @ prior.covariance)))

"""The paper's white-noise prior."""

import numpy as np

from windkf import _core
from windkf._base.arrays import Array
from windkf._base.errors import InputError
from windkf._physics.priors.prior import Prior

VISCOSITY = 0.02  # of the paper's priors, whose dynamics must be stable as they are


def white_prior(A: Array, variances: Array) -> Prior:
    """Force u and v at each point in proportion to its energy, and scale the whole to the sum of `variances`."""
    energy = variances.reshape(2, -1).sum(axis=0)
    V = stable_solver(A).solve(np.diag(np.tile(energy, 2)))
    return Prior(A, V * energy.sum() / np.trace(V))


def stable_solver(A: Array) -> _core.LyapunovSolver:
    """The Lyapunov solver of a generator that has to be stable."""
    solver = _core.LyapunovSolver(A)
    if not solver.stable:
        raise InputError(
            f"the linearized dynamics are unstable: a disturbance grows at the rate {solver.growth_rate:.3g} U/D, so "
            "they have no stationary covariance. Raise the viscosity, or use the matched prior, which is always stable"
        )
    return solver

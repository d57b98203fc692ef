"""The matched prior: linearized dynamics, damped just enough to have the record's covariance."""

import numpy as np
from scipy import linalg, sparse

from windkf._arrays import Array, symmetrized
from windkf._flow.tapers import gaussian_taper
from windkf._priors.prior import Prior
from windkf._site.case import Case
from windkf._site.sampling import interpolation

SHIFT_DIAMETERS = 0.75
TAPER_DIAMETERS = 2.0, 0.6  # along and across the wind
NUGGET = 0.02


def matched_prior(A: Array, V: Array) -> Prior:
    """A prior near A whose covariance is exactly V.

    Split -(A V + V A') into its positive and negative parts Zp - Zn. White noise can supply Zp, and the feedback
    -Zn inv(V) / 2 removes the rest. V is then a Lyapunov function, so the result is stable whether or not A is.
    """
    rates, modes = linalg.eigh(-2 * symmetrized(A @ V), subset_by_value=(-np.inf, 0), driver="evr")
    feedback = (modes * -rates) @ linalg.cho_solve(linalg.cho_factor(V), modes).T / 2
    return Prior(A - feedback, V)


def smoothed_covariance(case: Case, velocity: Array) -> Array:
    """The covariance of snapshots, made usable although they are few.

    Variances are kept. Correlations are averaged over shifts along the wind, and tapered with distance.
    """
    sample = velocity.T @ velocity / len(velocity)
    variances = np.maximum(np.diag(sample), 1e-4 * np.trace(sample) / len(sample))
    correlation = _with_variances(sample + np.diag(variances - np.diag(sample)), np.ones(len(sample)))
    reach = int(SHIFT_DIAMETERS * case.diameter / case.grid.spacing + 1e-6)
    averaged = np.zeros_like(correlation)
    for cells in range(-reach, reach + 1):
        shift = _shift(case, cells)
        averaged += shift @ (shift @ correlation).T
    taper = np.tile(gaussian_taper(case, case.grid.points, *TAPER_DIAMETERS), (2, 2))
    return symmetrized(_with_variances(averaged, variances) * taper + NUGGET * np.diag(variances))


def _shift(case: Case, cells: int) -> sparse.csr_array:
    """Reads a velocity field this many spacings downwind, and zero beyond the grid."""
    points = case.grid.points + cells * case.grid.spacing * case.inflow.along
    inside = sparse.diags_array([float(case.grid.contains(point)) for point in points])
    return sparse.block_diag([inside @ interpolation(case.grid.xs, case.grid.ys, points)] * 2, format="csr")


def _with_variances(covariance: Array, variances: Array) -> Array:
    scale = np.sqrt(variances / np.diag(covariance))
    return np.asarray(covariance * scale * scale[:, None])

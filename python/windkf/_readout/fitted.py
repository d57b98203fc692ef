"""The fitted pressure map: each barometer as a linear function of the wind around it."""

import numpy as np
from scipy import linalg, sparse

from windkf._arrays import Array
from windkf._flow.tapers import gaussian_taper, separations
from windkf._site.case import Case

PATCH_DIAMETERS = 1.0, 0.75  # how far a barometer sees, along and across the wind
RIDGE = 0.1  # in mean variances of the patch
RESIDUAL_TAPER_DIAMETERS = 2.0
# The residual stays alike for many steps, while a filter takes each step's noise as new. So it is overstated.
SHARED_INFLATION, OWN_INFLATION = 5.0, 50.0


def fit_pressure(case: Case, velocity: Array, pressure: Array) -> tuple[sparse.csr_array, Array]:
    """The barometers' rows, and the covariance to assume for what the rows miss, from snapshots of both."""
    positions = case.sensor_positions[case.is_pressure]
    cell = case.grid.spacing / case.diameter
    along, across = (
        np.abs(distance) <= max(reach, cell) + 1e-6
        for distance, reach in zip(separations(case, positions, case.grid.points), PATCH_DIAMETERS, strict=True)
    )
    gram, moments = velocity.T @ velocity, pressure.T @ velocity
    rows = np.zeros_like(moments)
    for k, patch in enumerate(np.tile(along & across, 2)):
        local = gram[np.ix_(patch, patch)]
        local[np.diag_indices_from(local)] += RIDGE * np.trace(local) / len(local) + 1e-12 * len(velocity)
        rows[k, patch] = linalg.cho_solve(linalg.cho_factor(local), moments[k, patch])

    residual = pressure - velocity @ rows.T
    S = residual.T @ residual / len(residual)
    S *= gaussian_taper(case, positions, RESIDUAL_TAPER_DIAMETERS, RESIDUAL_TAPER_DIAMETERS)
    return sparse.csr_array(rows), SHARED_INFLATION * S + OWN_INFLATION * np.diag(np.diag(S))

"""The covariance of the wind where there is no record: von Karman turbulence, with more of it in the wakes."""

import math

import numpy as np
from scipy import special

from windkf._arrays import Array, flushed, symmetrized
from windkf._flow.tapers import separations
from windkf._site.case import Case

LATERAL_RATIO = 0.8  # of the standard deviations across and along the wind
SHEAR_LENGTH_DIAMETERS = 0.1  # wake-added turbulence: this length times the shear,
DEFICIT_SHARE = 0.1  # plus this share of the deficit
_NUGGET = 0.02


def integral_length(case: Case) -> float:
    """Of the streamwise speed, m: 3.5 times the scale parameter, which is 0.7 of the hub height up to 60 m."""
    return 3.5 * 0.7 * min(float(np.mean([turbine.hub_height for turbine in case.turbines])), 60.0)


def spectral_covariance(case: Case, base_flow: Array) -> Array:
    """The covariance of (u, v) on the grid. Isotropic correlations are scaled to the local standard deviations."""
    along, across = separations(case, case.grid.points, case.grid.points)
    distance = np.hypot(along, across)
    f, g = von_karman(distance * case.diameter / integral_length(case))
    excess = (f - g) / np.maximum(distance, 1e-12) ** 2
    cross = excess * along * across
    correlation = np.block([[g + excess * along**2, cross], [cross, g + excess * across**2]])
    correlation = (correlation + _NUGGET * np.eye(len(correlation))) / (1 + _NUGGET)

    deviation = np.outer([1, LATERAL_RATIO], turbulence(case, base_flow)).ravel()
    V = (correlation * deviation * deviation[:, None]).reshape(2, case.grid.size, 2, case.grid.size)
    axes = np.column_stack([case.inflow.along, case.inflow.across])
    on_map = np.einsum("ia,apbq,jb->ipjq", axes, V, axes, optimize=True)
    return flushed(symmetrized(on_map.reshape(correlation.shape)))


def von_karman(distance: Array) -> tuple[Array, Array]:
    """The correlations of the speeds along and across a separation, which is given in integral lengths."""
    distinct, where = np.unique(np.round(distance, 9), return_inverse=True)
    r = np.maximum(distinct, 1e-30) * math.sqrt(math.pi) * math.gamma(5 / 6) / math.gamma(1 / 3)
    factor = 2 / math.gamma(1 / 3) * (r / 2) ** (1 / 3)
    f = factor * special.kv(1 / 3, r)
    g = f - factor * r / 2 * special.kv(2 / 3, r)
    return f[where].reshape(distance.shape), g[where].reshape(distance.shape)


def turbulence(case: Case, base_flow: Array) -> Array:
    """The standard deviation of the streamwise speed at each point. Ambient gusts slow down with the mean wind."""
    speed = (case.inflow.along @ base_flow.reshape(2, -1)).reshape(case.grid.shape)
    shear = np.tensordot(case.inflow.across, np.gradient(speed, case.grid.spacing / case.diameter), axes=1)
    added = SHEAR_LENGTH_DIAMETERS * np.abs(shear) + DEFICIT_SHARE * (1 - speed)
    return np.asarray(np.hypot(case.inflow.turbulence_intensity * speed, added).ravel())

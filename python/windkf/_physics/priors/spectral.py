"""The covariance of the wind where there is no record: von Karman turbulence, with more of it in the wakes."""

import math

import numpy as np
import scipy

from windkf._base.arrays import Array, flushed, symmetrized
from windkf._data.site.case import Case
from windkf._physics.flow.tapers import separations

LATERAL_RATIO = 0.8  # of the standard deviations across and along the wind
MEANDER_DIAMETERS = 0.15  # the standard deviation of a wake's sideways swing
EDDY_SHARE, EDDY_DIAMETERS = 0.12, 0.25  # a wake's own eddies: their speed as a share of the deficit, and their size
_NUGGET = 0.02


def integral_length(case: Case) -> float:
    """Of the streamwise speed, m: 3.5 times the scale parameter, which is 0.7 of the hub height up to 60 m."""
    return 3.5 * 0.7 * min(float(np.mean([turbine.hub_height for turbine in case.turbines])), 60.0)


def spectral_covariance(case: Case, base_flow: Array) -> Array:
    """The covariance of (u, v) on the grid: the sum of ambient gusts, the wakes' meandering and their own eddies."""
    size, (ambient, meander, eddies) = case.field_grid.size, _sources(case, base_flow)
    large = _isotropic(case, integral_length(case) / case.diameter)
    lateral = np.full(size, LATERAL_RATIO * case.inflow.turbulence_intensity)
    V = _scaled(large + _NUGGET * np.eye(2 * size), np.concatenate([ambient, lateral]))
    V += _scaled(_isotropic(case, EDDY_DIAMETERS), np.tile(eddies, 2))
    V[:size, :size] += _scaled(large[size:, size:], meander)

    axes = np.column_stack([case.inflow.along, case.inflow.across])
    on_map = np.einsum("ia,apbq,jb->ipjq", axes, V.reshape(2, size, 2, size), axes, optimize=True)
    return flushed(symmetrized(on_map.reshape(V.shape)))


def turbulence(case: Case, base_flow: Array) -> Array:
    """The standard deviation of the streamwise speed at each point."""
    return np.asarray(np.linalg.norm(_sources(case, base_flow), axis=0))


def von_karman(distance: Array) -> tuple[Array, Array]:
    """The correlations of the speeds along and across a separation, which is given in integral lengths."""
    distinct, where = np.unique(np.round(distance, 9), return_inverse=True)
    r = np.maximum(distinct, 1e-30) * math.sqrt(math.pi) * math.gamma(5 / 6) / math.gamma(1 / 3)
    factor = 2 / math.gamma(1 / 3) * (r / 2) ** (1 / 3)
    f = factor * scipy.special.kv(1 / 3, r)
    g = f - factor * r / 2 * scipy.special.kv(2 / 3, r)
    return f[where].reshape(distance.shape), g[where].reshape(distance.shape)


def _sources(case: Case, base_flow: Array) -> tuple[Array, Array, Array]:
    """What ambient gusts, meandering and eddies each do to the streamwise speed, as standard deviations.

    Gusts weaken where the wind is slowed. Meandering has the sign of the shear: as one edge of a wake speeds up, the
    other slows down.
    """
    speed = case.inflow.along @ base_flow.reshape(2, -1)
    slopes = np.gradient(speed.reshape(case.field_grid.shape), case.field_grid.spacing / case.diameter)
    shear = np.tensordot(case.inflow.across, slopes, axes=1).ravel()
    return case.inflow.turbulence_intensity * np.sqrt(speed), MEANDER_DIAMETERS * shear, EDDY_SHARE * (1 - speed)


def _isotropic(case: Case, length_diameters: float) -> Array:
    """The correlation of the speeds along and then across the wind, in turbulence of this integral length."""
    along, across = separations(case, case.field_grid.points, case.field_grid.points)
    distance = np.hypot(along, across)
    f, g = von_karman(distance / length_diameters)
    excess = (f - g) / np.maximum(distance, 1e-12) ** 2
    cross = excess * along * across
    return np.block([[g + excess * along**2, cross], [cross, g + excess * across**2]])


def _scaled(correlation: Array, deviation: Array) -> Array:
    return correlation * deviation * deviation[:, None]

"""Weights that fade with distance."""

import numpy as np

from windkf._base.arrays import Array, flushed
from windkf._data.site.case import Case


def separations(case: Case, points: Array, others: Array) -> tuple[Array, Array]:
    """From each of `points` to each of `others`: the distances along and across the wind, in diameters."""
    (x, y), (other_x, other_y) = (case.inflow.wind_coordinates(p / case.diameter) for p in (points, others))
    return other_x - x[:, None], other_y - y[:, None]


def gaussian_taper(case: Case, points: Array, along_diameters: float, across_diameters: float) -> Array:
    """A positive definite matrix over `points`, with the given standard deviations."""
    along, across = separations(case, points, points)
    return flushed(np.exp(-0.5 * ((along / along_diameters) ** 2 + (across / across_diameters) ** 2)))

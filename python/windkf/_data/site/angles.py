"""Directions in degrees, which are compared and averaged on the circle."""

import numpy as np
from numpy.typing import NDArray

from windkf._base.arrays import Array, Mask

Summands = NDArray[np.complex128]


def wrapped(degrees: Array) -> Array:
    """From -180 up to 180."""
    return np.asarray((degrees + 180) % 360 - 180)


def summands(readings: Array, is_angle: Mask) -> Summands:
    """What to add up for `means`: a reading as it is, or an angle's unit vector."""
    return np.where(is_angle, np.exp(1j * np.radians(np.where(is_angle, readings, 0))), readings)


def means(sums: Summands, counts: Array, is_angle: Mask) -> Array:
    """NaN where nothing was added, and for angles that cancel each other."""
    known = np.where(is_angle, np.abs(sums) > 1e-6, counts > 0)
    direction = np.round(np.angle(sums, deg=True), 9) % 360
    return np.where(known, np.where(is_angle, direction, sums.real / np.maximum(counts, 1)), np.nan)

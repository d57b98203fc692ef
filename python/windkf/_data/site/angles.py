"""Directions in degrees, which are compared on the circle."""

import numpy as np

from windkf._base.arrays import Array


def wrapped(degrees: Array) -> Array:
    """From -180 up to 180."""
    return np.asarray((degrees + 180) % 360 - 180)

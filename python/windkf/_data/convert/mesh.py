"""The contents of one file that holds a plane or a volume at one time."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from windkf._base.arrays import Array


@dataclass(frozen=True)
class Field:
    """`values` (n, components) at `points` (n, 3), which are cell centres for data on cells."""

    points: Array
    values: Array

    def __post_init__(self) -> None:
        if len(self.points) != len(self.values):
            raise ValueError(f"a field has {len(self.values):,} values for {len(self.points):,} places")


@dataclass(frozen=True)
class Mesh:
    fields: Mapping[str, Field]
    time: float | None = None


def cell_centres(points: Array, corners: NDArray[np.intp], ends: NDArray[np.intp]) -> Array:
    """The mean of each cell's corners. Cell k has `corners[ends[k - 1] : ends[k]]`."""
    sizes = np.diff(ends, prepend=0)
    if (sizes < 1).any() or sizes.sum() != len(corners) or (corners < 0).any():
        raise ValueError("its cells do not fit its points")
    return np.asarray(np.add.reduceat(points[corners], ends - sizes) / sizes[:, None])

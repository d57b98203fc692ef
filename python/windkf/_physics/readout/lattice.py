"""The points on which the learned reader works: a quarter of a diameter apart, in rows along the wind."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from windkf._base.arrays import Array
from windkf._data.site.case import Case
from windkf._data.site.sampling import interpolation, streamwise_rows
from windkf._physics.priors.spectral import turbulence
from windkf._physics.readout.learned_weights import SHORTEST_STEP

CELLS_PER_DIAMETER = 4
_FEWEST_CELLS = 7
_SLOWEST = 0.1
_ROTOR_DIAMETERS = 0.4  # the width of the mark that shows where a rotor stands


@dataclass(frozen=True)
class Lattice:
    """`along` and `across` are its axes in diameters. Its fields are over (across, along), or flat in that order."""

    case: Case
    along: Array
    across: Array

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.across), len(self.along)

    @property
    def points(self) -> Array:
        """On the map, m."""
        inflow = self.case.inflow
        offsets = self.across[:, None, None] * inflow.across + self.along[:, None] * inflow.along
        return self.case.diameter * offsets.reshape(-1, 2)

    def places(self, points: Array) -> Array:
        """The row and the column, with their fractions, at which each of these points of the map lies."""
        along, across = self.case.inflow.wind_coordinates(points / self.case.diameter)
        return np.asarray(CELLS_PER_DIAMETER * np.stack([across - self.across[0], along - self.along[0]], axis=-1))

    def from_grid(self) -> sparse.csr_array:
        """(lattice, grid.size). Beyond the grid, the value at its edge."""
        return interpolation(self.case.field_grid.xs, self.case.field_grid.ys, self.points)

    def surroundings(self, mean_flow: Array) -> Array:
        """(across, along, 4): the mean speed, its shear, the log of the relative turbulence, and the rotors."""
        case, rows = self.case, self.from_grid()
        forward = np.maximum(streamwise_rows(case) @ mean_flow, _SLOWEST)
        speed = (rows @ forward).reshape(self.shape)
        gusts = (rows @ turbulence(case, np.outer(case.inflow.along, forward).ravel())).reshape(self.shape)
        rotors = np.zeros(self.shape)
        for turbine in case.turbines:
            distance = np.linalg.norm(self.points - turbine.position, axis=1) / turbine.diameter
            rotors += turbine.ct * np.exp(-0.5 * (distance / _ROTOR_DIAMETERS) ** 2).reshape(self.shape)
        shear = CELLS_PER_DIAMETER * np.gradient(speed, axis=0)
        return np.stack([speed, shear, np.log(gusts / case.inflow.turbulence_intensity), rotors], axis=-1)


def fixed_inputs(surroundings: Array, lag: float) -> NDArray[np.float32]:
    """The network's inputs that never change. `lag` is the time over which changes of pressure are taken."""
    constants = np.broadcast_to([np.log(lag / SHORTEST_STEP), 1], (*surroundings.shape[:2], 2))
    return np.concatenate([(surroundings - [1, 0, 0, 0]) * [3, 2, 2, 2], constants], axis=-1).astype(np.float32)


def lattice_of(case: Case) -> Lattice:
    """The smallest that covers the case's grid."""

    def axis(places: Array) -> Array:
        cells = max(int(np.ceil(np.ptp(places) * CELLS_PER_DIAMETER - 1e-3)), _FEWEST_CELLS)
        return np.asarray((places.min() + places.max()) / 2 + (np.arange(cells + 1) - cells / 2) / CELLS_PER_DIAMETER)

    along, across = case.inflow.wind_coordinates(case.field_grid.points / case.diameter)
    return Lattice(case, axis(along), axis(across))

"""The part of its training record that a model keeps, so that it can be calibrated again for other sensors."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from windkf._base.arrays import Array
from windkf._data.record import Record
from windkf._data.site.case import Case
from windkf._data.site.sampling import barometer_rows, reading_noise, wind_sensor_rows
from windkf._physics.flow.fluctuations import Fluctuations

MIN_SNAPSHOTS, MAX_SNAPSHOTS = 50, 5000
_MOST_KEPT_VALUES = 30_000_000
_NOISE_SEED = 2**40 + 1  # none that a user would give to `windkf sample`


@dataclass(frozen=True)
class Snapshots:
    """Fluctuations over the grid in the model's units, one row per step. Pressure is kept only if the case reads it."""

    velocity: NDArray[np.float32]
    ground_pressure: NDArray[np.float32] | None = None
    mean_ground_pressure: Array | None = None

    def kept(self) -> "Snapshots":
        """The last ones, as many as a model file has room for."""
        last = slice(-max(_MOST_KEPT_VALUES // self.velocity.shape[1], MIN_SNAPSHOTS), None)
        pressure = None if self.ground_pressure is None else self.ground_pressure[last]
        return Snapshots(self.velocity[last], pressure, self.mean_ground_pressure)


def snapshots_of(case: Case, record: Record, data: Fluctuations) -> Snapshots:
    velocity = data.velocity[-MAX_SNAPSHOTS:].astype(np.float32)
    if data.ground_pressure is None or not case.is_pressure.any():
        return Snapshots(velocity)
    mean = record.require_ground_pressure().mean(axis=0) / case.pressure_unit
    return Snapshots(velocity, data.ground_pressure[-MAX_SNAPSHOTS:].astype(np.float32), mean)


def conditioned_readings(case: Case, snapshots: Snapshots) -> Array:
    """(steps, sensors): what a filter would have been given, with each instrument's noise."""
    readings: Array = snapshots.velocity @ wind_sensor_rows(case).T
    if snapshots.ground_pressure is not None:
        readings[:, case.is_pressure] = snapshots.ground_pressure @ barometer_rows(case).T
    noise = np.random.default_rng(_NOISE_SEED).standard_normal(readings.shape)
    return without_common_pressure(case, readings + noise * reading_noise(case) / case.sensor_units)


def without_common_pressure(case: Case, readings: Array) -> Array:
    """Fluctuations over (step, sensor), less the barometers' mean at each step."""
    barometers = case.is_pressure
    return np.asarray(readings - np.outer(readings @ barometers / max(barometers.sum(), 1), barometers))

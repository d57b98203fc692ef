"""The measurement equation of a large model, whose filter takes each reading's noise as independent."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from windkf._base.arrays import Array
from windkf._data.site.case import Case
from windkf._data.site.sampling import barometer_rows
from windkf._physics.flow.snapshots import Snapshots, conditioned_readings
from windkf._physics.flow.tapers import gaussian_taper
from windkf._physics.readout.channel import Channel
from windkf._physics.readout.fitted import pressure_channel
from windkf._physics.readout.readout import UNCALIBRATED_MISFIT, WIND_MISFIT, at_barometers, wind_readout
from windkf._physics.readout.strength import Strength, strength_channel

LASTING_STEPS = 10.0  # for about this long a fit's residual stays alike
_ALIKE_DIAMETERS = 1.0, 1.0


@dataclass(frozen=True)
class SparseReadout:
    """A `Readout` with the diagonal of its noise alone."""

    mean: Array
    direct: sparse.csr_array
    variances: Array
    strength: Strength | None = None


def sparse_readout(case: Case, step_seconds: float, mean_flow: Array, snapshots: Snapshots | None) -> SparseReadout:
    """Barometers need snapshots of the pressure, and get the same local maps as in a dense model."""
    wind = wind_readout(case, mean_flow, UNCALIBRATED_MISFIT if snapshots is None else WIND_MISFIT)
    variances = np.diag(wind.noise).copy()
    if snapshots is None or snapshots.mean_ground_pressure is None:
        return SparseReadout(wind.mean, wind.direct, variances)

    velocity, readings = snapshots.velocity.astype(np.float64), conditioned_readings(case, snapshots)
    pressure = pressure_channel(case, velocity, readings)
    strength, derived = strength_channel(case, step_seconds, velocity, readings)
    variances[pressure.places] = _as_if_independent(case, pressure, case.sensor_positions[pressure.places], velocity)
    return SparseReadout(
        mean=wind.mean + at_barometers(case) @ barometer_rows(case) @ snapshots.mean_ground_pressure,
        direct=sparse.vstack([wind.direct + at_barometers(case) @ pressure.rows, derived.rows], format="csr"),
        variances=np.concatenate([variances, _as_if_independent(case, derived, strength.position, velocity)]),
        strength=strength,
    )


def _as_if_independent(case: Case, channel: Channel, positions: Array, velocity: Array) -> Array:
    """Each residual's variance, times the number of readings, in time and space, that repeat it."""
    residual = channel.values - velocity @ channel.rows.T
    covariance = residual.T @ residual / len(residual) * gaussian_taper(case, positions, *_ALIKE_DIAMETERS)
    return np.asarray(LASTING_STEPS * np.maximum(covariance, 0).sum(axis=1) + 1e-12)

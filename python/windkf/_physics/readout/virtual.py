"""Virtual sensors: what a case's instruments would have read in a record."""

import numpy as np

from windkf import _core
from windkf._base.arrays import Array
from windkf._base.checks import whole_number
from windkf._data.record import Record
from windkf._data.site.case import Case
from windkf._data.site.sampling import barometer_rows, interpolation, wind_sensor_rows


def virtual_readings(case: Case, record: Record, seed: int = 0) -> Array:
    """(snapshots, sensors) in Pa, m/s, W and degrees, with each instrument's noise. A longer record only adds rows."""
    readings: Array = record.velocity @ wind_sensor_rows(case).T
    if case.is_pressure.any():
        readings[:, case.is_pressure] = record.require_ground_pressure() @ barometer_rows(case).T
    at_vanes = interpolation(case.field_grid.xs, case.field_grid.ys, case.sensor_positions[case.is_vane])
    u, v = (component @ at_vanes.T for component in np.split(record.velocity, 2, axis=1))
    readings[:, case.is_vane] = np.degrees(np.arctan2(-u, -v))
    random = np.random.default_rng(whole_number("seed", seed, 0, 2**64 - 1))
    readings = as_logged(case, readings)
    readings += case.sensor_noise * random.standard_normal(readings.shape)
    return np.where(case.is_vane, readings % 360, readings)


def as_logged(case: Case, readings: Array) -> Array:
    """With each power sensor's wind turned into the power that it gives."""
    logged = readings.copy()
    for k, sensor in enumerate(case.sensors):
        if sensor.kind == "power" and (curve := (turbine := case.turbine_of(sensor)).power_curve):
            logged[:, k] = np.interp(_core.driving_share(turbine.yaw) * readings[:, k], curve.speed, curve.power, 0, 0)
    return logged

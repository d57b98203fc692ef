"""Sparse matrices that read points, rotors and wind sensors off a field.

A scalar field has `grid.size` entries. A velocity field has twice as many: u, then v.
"""

import math

import numpy as np
from scipy import sparse

from windkf._base.arrays import Array
from windkf._data.site.case import Case
from windkf._data.site.parts import Sensor, Turbine


def interpolation(xs: Array, ys: Array, points: Array) -> sparse.csr_array:
    """Bilinear interpolation from the ascending axes `xs`, `ys` to `points`, (k, 2). Beyond an edge, its value."""
    (i, s), (j, t) = _bracket(xs, points[:, 0]), _bracket(ys, points[:, 1])
    columns = np.stack([(i + di) * len(ys) + j + dj for di in (0, 1) for dj in (0, 1)], axis=1)
    weights = np.stack([a * b for a in (1 - s, s) for b in (1 - t, t)], axis=1)
    rows = np.repeat(np.arange(len(points)), 4)
    matrix = sparse.csr_array((weights.ravel(), (rows, columns.ravel())), shape=(len(points), len(xs) * len(ys)))
    matrix.eliminate_zeros()
    return matrix


def barometer_rows(case: Case) -> sparse.csr_array:
    """(barometers, grid.size): ground pressure at each barometer."""
    return interpolation(case.field_grid.xs, case.field_grid.ys, case.sensor_positions[case.is_pressure])


def streamwise_rows(case: Case) -> sparse.csr_array:
    """(grid.size, states): the streamwise speed at each grid point."""
    return sparse.csr_array(sparse.kron(case.inflow.along[None], sparse.eye_array(case.field_grid.size), format="csr"))


def rotor_rows(case: Case) -> sparse.csr_array:
    """(turbines, states): the rotor wind of each turbine."""
    return sparse.vstack([_rotor_row(case, turbine) for turbine in case.turbines], format="csr")


def wind_sensor_rows(case: Case) -> sparse.csr_array:
    """(sensors, states): what each sensor reads of the velocity directly. A barometer's row is empty.

    A vane's is the speed to the right of the wind: in inflow speeds, nearly the radians by which the wind has veered.
    A power sensor's is the undisturbed wind at its turbine.
    """
    none = sparse.csr_array((0, 2 * case.field_grid.size))
    return sparse.vstack([none, *(_factor(case, one) * _sensor_row(case, one) for one in case.sensors)], format="csr")


def height_factor(case: Case, sensor: Sensor) -> float:
    """What a sensor reads of the hub-height wind, by its height and its beam's elevation."""
    if sensor.z is None and not sensor.elevation:
        return 1.0
    hub = min(case.turbines, key=lambda turbine: math.dist(turbine.position, sensor.position)).hub_height
    return float(((sensor.z or hub) / hub) ** case.inflow.shear * math.cos(math.radians(sensor.elevation)))


def reads_free_stream(sensor: Sensor) -> bool:
    return sensor.free_stream or sensor.kind == "power"


def induction(turbine: Turbine) -> float:
    """The share by which a rotor slows the wind at its own disk, by momentum theory."""
    return (1 - math.sqrt(1 - turbine.ct * math.cos(math.radians(turbine.yaw)))) / 2


def reading_noise(case: Case) -> Array:
    """Each sensor's noise. A power sensor's is that of the wind that it tells of, halfway up its curve."""
    noise = case.sensor_noise
    for k, sensor in enumerate(case.sensors):
        if sensor.kind == "power" and (curve := case.turbine_of(sensor).power_curve):
            above = max(int(np.argmax(np.array(curve.power) > max(curve.power) / 3)), 1)
            rise, run = curve.power[above] - curve.power[above - 1], curve.speed[above] - curve.speed[above - 1]
            noise[k] *= run / max(rise, 1.0)
    return noise


def _factor(case: Case, sensor: Sensor) -> float:
    return 1 / (1 - induction(case.turbine_of(sensor))) if reads_free_stream(sensor) else height_factor(case, sensor)


def _sensor_row(case: Case, sensor: Sensor) -> sparse.csr_array:
    match sensor.kind:
        case "pressure":
            return sparse.csr_array((1, 2 * case.field_grid.size))
        case "nacelle" | "speed":
            return _mean_component(case, sensor.position[None], case.inflow.along)
        case "rotor" | "power":
            return _rotor_row(case, case.turbine_of(sensor))
        case "vane":
            return _mean_component(case, sensor.position[None], -case.inflow.across)
        case "wind":
            angle = math.radians(sensor.azimuth)
            return _mean_component(case, sensor.position[None], np.array([math.cos(angle), math.sin(angle)]))


def _rotor_row(case: Case, turbine: Turbine) -> sparse.csr_array:
    return _mean_component(case, case.rotor_points(turbine), case.inflow.along)


def _mean_component(case: Case, points: Array, direction: Array) -> sparse.csr_array:
    weights = interpolation(case.field_grid.xs, case.field_grid.ys, points).mean(axis=0)
    return sparse.csr_array(np.kron(direction, weights)[None])


def _bracket(axis: Array, values: Array) -> tuple[np.ndarray, Array]:
    """The cell that holds each value, and how far into it the value lies."""
    place = np.round(np.interp(values, axis, np.arange(len(axis))), 9)
    cell = np.minimum(place.astype(np.intp), len(axis) - 2)
    return cell, place - cell

"""The paper's nacelle sign correction: where the wind keeps the sign of a nacelle's fluctuation, impose that sign."""

import numpy as np

from windkf._base.arrays import Array, Indices
from windkf._data.site.case import Case
from windkf._data.site.sampling import interpolation, streamwise_rows


def sign_correlation(case: Case, velocity: Array) -> Array:
    """(turbines, grid.size): the mean product of the signs of the streamwise fluctuation at a hub and at a point."""
    streamwise = velocity @ streamwise_rows(case).T
    hubs = interpolation(
        case.field_grid.xs, case.field_grid.ys, np.array([turbine.position for turbine in case.turbines])
    )
    return np.asarray(np.sign(hubs @ streamwise.T) @ np.sign(streamwise) / len(streamwise))


def governing_nacelles(case: Case, correlation: Array, threshold: float) -> Indices:
    """For each grid point, the nacelle sensor whose sign it takes: the best correlated above `threshold`, or -1."""
    by_sensor = np.full((len(case.sensors) + 1, case.field_grid.size), -np.inf)
    by_sensor[0] = threshold
    for k, sensor in enumerate(case.sensors):
        if sensor.kind == "nacelle":
            by_sensor[k + 1] = correlation[case.turbines.index(case.turbine_of(sensor))]
    return np.asarray(by_sensor.argmax(axis=0) - 1)


def with_signs(case: Case, velocity: Array, signs: Array) -> Array:
    """A fluctuation (2, grid.size) whose streamwise part has these `signs`. A sign of 0 or NaN changes nothing."""
    streamwise = case.inflow.along @ velocity
    return velocity - 2 * np.outer(case.inflow.along, np.where(streamwise * signs < 0, streamwise, 0))

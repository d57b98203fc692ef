"""The steady wakes of a farm: those of cpp/src/forecast/wake.hpp, with linear superposition."""

from collections.abc import Sequence

import numpy as np

from windkf import _core
from windkf._base.arrays import Array
from windkf._data.site.case import Case
from windkf._data.site.parts import Inflow, Turbine

_SLOWEST = 0.1  # summed deficits may not reverse the flow


def wake_flow(case: Case) -> Array:
    """The base flow on the grid, u and then v, in inflow speeds."""
    speed = wake_speed(case.inflow, case.turbines, case.field_grid.points)
    return np.outer(case.inflow.along, speed / case.inflow.speed).ravel()


def wake_speed(inflow: Inflow, turbines: Sequence[Turbine], points: Array) -> Array:
    """The streamwise speed at hub height, m/s. Each deficit scales with the wind that reaches its own rotor."""
    ordered = sorted(turbines, key=lambda turbine: float(turbine.position @ inflow.along))
    across = np.linspace(-0.5, 0.5, 5)[:, None] * inflow.across
    rotors = np.array([turbine.position + turbine.diameter * across for turbine in ordered])
    speed, at_rotors = np.ones(len(points)), np.ones(rotors.shape[:2])
    for k, turbine in enumerate(ordered):
        incoming = max(at_rotors[k].mean(), _SLOWEST)
        speed -= incoming * _deficit(inflow, turbine, points)
        at_rotors -= incoming * _deficit(inflow, turbine, rotors)
    return inflow.speed * np.maximum(speed, _SLOWEST)


def own_slowing(case: Case, turbine: Turbine, *, at_hub: bool = False) -> float:
    """The share of the undisturbed wind that a turbine takes away at its own rotor: on average, or at the hub."""
    return _core.own_slowing(turbine.ct, turbine.yaw)[0 if at_hub else 1]


def _deficit(inflow: Inflow, turbine: Turbine, points: Array) -> Array:
    """The share of its incoming wind that one turbine takes away."""
    x, y = inflow.wind_coordinates((points - turbine.position) / turbine.diameter)
    return _core.wake_deficit(x.ravel(), y.ravel(), turbine.ct, turbine.yaw, inflow.turbulence_intensity).reshape(
        x.shape
    )

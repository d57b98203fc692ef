"""The yawed Gaussian wake of Bastankhah and Porte-Agel (2016), with linear superposition."""

import math
from collections.abc import Sequence

import numpy as np

from windkf._base.arrays import Array
from windkf._data.site.case import Case
from windkf._data.site.parts import Inflow, Turbine

_ONSET_DIAMETERS = 0.5  # the deficit builds up over this distance either side of the rotor, as at an actuator disk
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
    points = turbine.position[None] if at_hub else case.rotor_points(turbine)
    return float(_deficit(case.inflow, turbine, points).mean())


def _deficit(inflow: Inflow, turbine: Turbine, points: Array) -> Array:
    """The share of its incoming wind that one turbine takes away."""
    if turbine.ct == 0:
        return np.zeros(points.shape[:-1])
    x, y = inflow.wind_coordinates((points - turbine.position) / turbine.diameter)
    ct, yaw, intensity = turbine.ct, math.radians(turbine.yaw), inflow.turbulence_intensity
    cos, core_speed = math.cos(yaw), math.sqrt(1 - ct)
    growth = 0.38 * intensity + 0.004
    core_length = cos * (1 + core_speed) / (math.sqrt(2) * (2.32 * intensity + 0.154 * (1 - core_speed)))

    # Within the core the wake keeps the width, and so the depth, that it has at the core's end.
    beyond = np.maximum(x - core_length, 0)
    width, height = growth * beyond + cos / math.sqrt(8), growth * beyond + 1 / math.sqrt(8)
    area = 8 * width * height / cos

    skew = 0.3 * yaw / cos * (1 - math.sqrt(1 - ct * cos))
    root, spread = math.sqrt(ct), 1.6 * np.sqrt(area)
    far_drift = np.log((1.6 + root) * (spread - root) / ((1.6 - root) * (spread + root)))
    far_drift *= math.sqrt(cos / (growth**2 * ct)) * (2.9 + 1.3 * core_speed - ct) / 14.7
    centre = -skew * (np.clip(x, 0, core_length) + far_drift)

    onset = (1 + np.tanh(x / _ONSET_DIAMETERS)) / 2
    deficit: Array = onset * (1 - np.sqrt(1 - ct / area)) * np.exp(-0.5 * ((y - centre) / width) ** 2)
    return deficit

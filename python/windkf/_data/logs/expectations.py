"""What a case leads one to expect of each sensor: how much it varies, and what its mean is."""

import math

import numpy as np

from windkf._data.site.angles import wrapped
from windkf._data.site.case import Case
from windkf._data.site.parts import Sensor

UNITS = {"pressure": "Pa", "speed": "m/s", "angle": "deg", "power": "W"}

_LOW, _LOW_AT_ROTOR, _HIGH = 0.4, 0.25, 1.6  # of the undisturbed wind: wakes slow it, and little speeds it up
_VEER = 30  # degrees


def signal_of(case: Case, sensor: Sensor) -> float:
    """The size of the fluctuations that the sensor is there to see."""
    gust = case.inflow.turbulence_intensity * case.inflow.speed
    if sensor.kind == "pressure":
        return case.inflow.density * gust**2
    if sensor.kind == "vane":
        return math.degrees(case.inflow.turbulence_intensity)
    if sensor.kind == "power" and (curve := case.turbine_of(sensor).power_curve):
        below, above = np.interp(case.inflow.speed + np.array([-gust, gust]), curve.speed, curve.power)
        # Where the curve is flat, the power is judged for the winds in which it does tell.
        mean_slope = max(curve.power) / max(curve.speed[int(np.argmax(curve.power))], 1)
        return float(max((above - below) / 2, mean_slope * gust / 2))
    return gust


def misfit(case: Case, sensor: Sensor, mean: float, largest: float) -> str | None:
    """Why readings with this `mean` and `largest` size cannot be what the case says, if they cannot."""
    if sensor.kind == "power" and (curve := case.turbine_of(sensor).power_curve):
        rated = max(curve.power)
        if mean > 1.15 * rated or mean < -0.02 * rated or 0 < largest < 0.002 * rated:
            hint = "Its sign may be reversed" if mean < -0.02 * rated else "Check its `unit`: W, kW or MW"
            return f"its mean is {mean:.4g} W, and the power curve reaches {rated:.4g} W. {hint}"
    if (
        sensor.kind == "vane"
        and largest <= 2 * math.pi
        and _is_off(case, mean)
        and not _is_off(case, math.degrees(mean))
    ):
        return f"its mean is {mean:.3g} degrees, which as radians would be the case's direction. Give it `unit: rad`"
    return _speed_misfit(case, sensor, mean) if sensor.quantity == "speed" else None


def other_direction(case: Case, sensor: Sensor, mean: float) -> str | None:
    """A vane may be sound and yet read another wind than the case's."""
    if sensor.kind == "vane" and _is_off(case, mean):
        return f"its mean is {mean:.0f} degrees, and the case's wind is from {case.inflow.direction:g}"
    return None


def _is_off(case: Case, direction: float) -> bool:
    return bool(abs(wrapped(np.array(direction - case.inflow.direction))) > _VEER)


def _speed_misfit(case: Case, sensor: Sensor, mean: float) -> str | None:
    hub_height = float(np.mean([turbine.hub_height for turbine in case.turbines]))
    speed = case.inflow.speed * ((sensor.z or hub_height) / hub_height) ** case.inflow.shear
    along, across = 1.0, 0.0
    if sensor.kind == "wind":
        azimuth, elevation = math.radians(sensor.azimuth), math.radians(sensor.elevation)
        beam = math.cos(elevation) * np.array([math.cos(azimuth), math.sin(azimuth)])
        along, across = map(float, case.inflow.wind_coordinates(beam))
    expected = speed * along
    found = f"its mean is {mean:.3g} m/s, where the case gives {round(expected, 6) + 0.0:.3g}"
    if along < 0.8 and abs(mean / speed - 1) < 0.15:
        reversed_beam = "; if a beam that counts the other way, add 180 to its `azimuth`" * (along < -0.8)
        hint = f"If it is a plain speed, give it `kind: speed`{reversed_beam}"
        return f"{found} along its azimuth of {sensor.azimuth:g}. {hint}"
    low, high = sorted([expected * (_LOW if sensor.kind in ("wind", "speed") else _LOW_AT_ROTOR), expected * _HIGH])
    slack = speed * abs(across) * math.sin(math.radians(_VEER))
    if low - slack <= mean <= high + slack:
        return None
    if mean * expected < 0 and abs(along) > 0.3:
        hint = "add 180 to its `azimuth`" if sensor.kind == "wind" else "a component has `kind: wind`"
        return f"{found}. Its sign is reversed: {hint}"
    return f"{found}. Check its `unit`, `column` and `kind`, and the case's inflow"

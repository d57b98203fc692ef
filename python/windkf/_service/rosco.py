"""ROSCO's ZeroMQ farm interface: each turbine sends its measurements and waits for its setpoints."""

import math
import numbers
from collections.abc import Mapping
from typing import Literal

from windkf._service.messages import MalformedError

RoscoVersion = Literal["2.9", "2.10"]

MEASUREMENTS = (
    "id",
    "status",
    "time",
    "mechanical_power",
    "electrical_power",
    "generator_speed",
    "rotor_speed",
    "generator_torque",
    "nacelle_heading",
    "nacelle_vane",
    "wind_speed",
    "root_moment_1",
    "root_moment_2",
    "root_moment_3",
    "tower_acceleration",
    "nacelle_acceleration",
    "azimuth",
)
_OFFSETS = dict.fromkeys(("torque_offset", "yaw_offset", "pitch_offset_1", "pitch_offset_2", "pitch_offset_3"), 0.0)
_RATIOS = dict.fromkeys(("speed_ratio", "torque_ratio", "pitch_ratio"), 1.0)
_NEUTRAL = {"2.9": _OFFSETS, "2.10": _OFFSETS | _RATIOS}


def parse_request(frame: bytes, turbines: int) -> tuple[int, dict[str, float]]:
    """The turbine's index, which is its ZMQ_ID less one, and its measurements."""
    try:
        measured = dict(zip(MEASUREMENTS, map(float, frame.partition(b"\0")[0].split(b",")), strict=True))
    except ValueError:
        raise MalformedError(f"a ROSCO request has {len(MEASUREMENTS)} numbers") from None
    if measured["id"] not in range(1, turbines + 1):
        raise MalformedError(f"ZMQ_ID is {measured['id']:g}; number the model's turbines from 1 to {turbines}")
    return int(measured["id"]) - 1, measured


def format_reply(version: RoscoVersion, setpoints: Mapping[str, float]) -> bytes:
    """Setpoints that are left out are neutral.

    ROSCO neither counts the numbers nor clears its buffer, so there must be exactly its version's, and then a NUL.
    """
    neutral = _NEUTRAL[version]
    for name, value in setpoints.items():
        if name not in neutral:
            raise ValueError(f"ROSCO {version} has no setpoint {name!r}; it has {', '.join(neutral)}")
        if not isinstance(value, numbers.Real) or not math.isfinite(value):
            raise ValueError(f"the setpoint {name} must be a finite number, not {value!r}")
    return ",".join(f"{float(value):.9g}" for value in {**neutral, **setpoints}.values()).encode() + b"\0"

"""Messages of readings."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import numpy as np

from windkf._base.arrays import Array, Indices
from windkf._data.logs.binning import Channels

MAX_MESSAGE_BYTES = 1_000_000
_LATEST_TIME = 1e12  # s


class MalformedError(Exception):
    """A message cannot be understood. The sender is told why."""


@dataclass(frozen=True)
class Message:
    """What some of the sensors, given by their indices, read at one time. NaN says that one has nothing to report."""

    time: float
    sensors: Indices
    values: Array
    arrival: float = math.nan
    """By the machine's clock, in seconds since 1970."""


def in_si(channels: Channels, sensors: Indices, values: Array, factors: Array) -> Array:
    """Scale readings. A sentinel would no longer be known after that, so it becomes an infinity."""
    return np.where(channels.unusable(sensors, values, factors), np.inf, values) * factors


def decode(payload: bytes) -> dict[str, Any]:
    try:
        content = json.loads(payload)
    except (ValueError, RecursionError) as error:
        raise MalformedError(f"not JSON: {error}") from None
    if not isinstance(content, dict):
        raise MalformedError("a message is a JSON object")
    return content


def parse_readings(
    content: Mapping[str, Any], sensor_index: Mapping[str, int], arrival: float = math.nan
) -> tuple[Message, list[str]]:
    """The message, and the names in it that are no sensor's."""
    values = content.get("values")
    if not isinstance(values, dict):
        raise MalformedError('"values" must be an object of sensor names and readings')
    known = {sensor_index[name]: _reading(name, value) for name, value in values.items() if name in sensor_index}
    unknown = [name[:80] for name in values if name not in sensor_index]
    if unknown and not known:
        raise MalformedError(f"the model has no sensor {unknown[0]!r}, nor any other that is named")
    sensors, readings = np.array(list(known), dtype=np.intp), np.array(list(known.values()), dtype=np.float64)
    return Message(seconds(content.get("time")), sensors, readings, arrival), unknown


def seconds(time: object) -> float:
    """A number as it is, or an ISO 8601 timestamp as seconds since 1970. One with no zone is taken as UTC."""
    if isinstance(time, str):
        try:
            stamp = datetime.fromisoformat(time)
            return stamp.replace(tzinfo=stamp.tzinfo or UTC).timestamp()
        except (ValueError, OverflowError):
            pass
    elif isinstance(time, int | float) and not isinstance(time, bool) and abs(time) < _LATEST_TIME:
        return float(time)
    raise MalformedError('"time" must be seconds, or a timestamp such as "2026-03-01T12:00:00.5Z"')


def _reading(name: str, value: object) -> float:
    if value is None:
        return math.nan
    if isinstance(value, bool) or not isinstance(value, int | float) or abs(value) > 1e300:
        raise MalformedError(f"the reading of {name!r} must be a finite number or null")
    return float(value)

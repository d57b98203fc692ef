"""Latitudes and longitudes as metres east and north of a point."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from windkf._base.arrays import Array
from windkf._data.site.parts import Part

DEGREES = ("latitude", "longitude")
FARTHEST = 200e3  # m from the origin, where the plane's lengths are off by 0.05 %

_RADIUS, _FLATTENING = 6378137.0, 1 / 298.257223563  # of WGS 84


class Place(Part):
    """Degrees north and east, in WGS 84."""

    latitude: Annotated[float, Field(ge=-90, le=90)]
    longitude: Annotated[float, Field(ge=-180, le=360)]

    def seen_from(self, origin: "Place") -> tuple[float, float]:
        """x and y on the plane that touches the earth at `origin`."""
        offset = self._from_centre() - origin._from_centre()
        if (distance := np.linalg.norm(offset)) > FARTHEST:
            raise ValueError(
                f"latitude {self.latitude:.10g} and longitude {self.longitude:.10g} lie {distance / 1000:,.0f} km from "
                f"the farm, at {origin.latitude:.10g} and {origin.longitude:.10g}; are they swapped, or is a sign lost?"
            )
        north, east = np.radians([origin.latitude, origin.longitude])
        x = offset @ [-np.sin(east), np.cos(east), 0]
        y = offset @ [-np.sin(north) * np.cos(east), -np.sin(north) * np.sin(east), np.cos(north)]
        return round(float(x), 3) + 0.0, round(float(y), 3) + 0.0

    def _from_centre(self) -> Array:
        north, east = np.radians([self.latitude, self.longitude])
        squashed = (1 - _FLATTENING) ** 2
        normal = _RADIUS / np.sqrt(1 - (1 - squashed) * np.sin(north) ** 2)
        direction = [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), squashed * np.sin(north)]
        return np.asarray(normal * np.array(direction))


def has_metres(fields: Mapping[str, Any]) -> bool:
    return "x" in fields or "y" in fields


def has_degrees(fields: Mapping[str, Any]) -> bool:
    return any(key in fields for key in DEGREES)

"""Areas where no sensor may stand."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from windkf._base.arrays import Array, Mask
from windkf._base.errors import InputError
from windkf._data.tables import Row, read_rows
from windkf._data.tables.units import si_factor

_ON_THE_EDGE = 1e-6  # m


@dataclass(frozen=True)
class Area:
    """A point, a line or a polygon, by its `corners` on the map, and all within `margin` of it. Both are in m."""

    name: str
    corners: Array
    margin: float

    def covers(self, points: Array) -> Mask:
        crossings, near = np.zeros(len(points), dtype=int), np.zeros(len(points), dtype=bool)
        for start, end in zip(self.corners, np.roll(self.corners, -1, axis=0), strict=True):
            edge, offsets = end - start, points - start
            share = np.clip(offsets @ edge / (edge @ edge or 1), 0, 1)
            near |= np.linalg.norm(offsets - np.outer(share, edge), axis=1) <= self.margin + _ON_THE_EDGE
            level = (start[1] > points[:, 1]) != (end[1] > points[:, 1])
            crossings[level] += offsets[level, 0] < offsets[level, 1] / edge[1] * edge[0]
        return np.asarray(near | (crossings % 2 == 1))


def read_areas(path: Path) -> list[Area]:
    """Rows with the same `area` are the corners of one, in their order."""
    rows = read_rows(path, text=("area",), numbers=("x", "y", "margin"), required=("area", "x", "y"))
    if not rows:
        raise InputError(f"{path}: has a header but no areas")
    for name, unit in rows[0].units.items():
        if si_factor(unit, "length") != 1:
            raise InputError(f"{path}: {name} is in {unit!r}; x, y and margin are in m")
    groups: dict[str, list[Row]] = {}
    for row in rows:
        _check(path, row)
        groups.setdefault(str(row.values["area"]), []).append(row)
    return [_area(path, name, corners) for name, corners in groups.items()]


def _check(path: Path, row: Row) -> None:
    for key in ("area", "x", "y"):
        if key not in row.values:
            raise InputError(f"{path}, line {row.line}: {key} is missing")
    for key in ("x", "y", "margin"):
        if not abs(value := float(row.values.get(key, 0))) < 1e9 or (key == "margin" and value < 0):
            raise InputError(f"{path}, line {row.line}: {key} cannot be {value:g} m")


def _area(path: Path, name: str, rows: list[Row]) -> Area:
    margins = {float(row.values["margin"]) for row in rows if "margin" in row.values}
    if len(margins) > 1:
        raise InputError(f"{path}: area {name!r} has the margins {min(margins):g} and {max(margins):g} m; give it one")
    margin = max(margins, default=0.0)
    if len(rows) < 3 and not margin:
        raise InputError(
            f"{path}, line {rows[0].line}: area {name!r} encloses nothing; give it three corners or more, or a margin"
        )
    return Area(name, np.array([(row.values["x"], row.values["y"]) for row in rows], dtype=np.float64), margin)

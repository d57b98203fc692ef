"""Records: hub-height wind and pressure over time, read from NetCDF onto a case's grid."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from windkf._base.arrays import Array
from windkf._base.errors import InputError
from windkf._base.files import PathLike, existing_file
from windkf._base.memory import require_memory
from windkf._data.site.case import Case
from windkf._data.site.sampling import interpolation
from windkf._data.tables.netcdf import open_netcdf
from windkf._data.tables.sources import first_bytes, is_netcdf
from windkf._data.tables.units import Quantity, si_factor

if TYPE_CHECKING:
    import xarray as xr

_UNITS: dict[str, Quantity] = {"s": "time", "m": "length", "m/s": "speed", "Pa": "pressure"}
_FIELDS = ("u", "v", "p_ground", "p_hub")
_CONVERT = "`windkf convert` rewrites other layouts and units"


@dataclass(frozen=True)
class Record:
    """Total values in SI, one row per snapshot. `velocity` holds u, then v; fields are in the grid's storage order."""

    source: str
    time: Array
    velocity: Array
    ground_pressure: Array | None = None
    hub_pressure: Array | None = None

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, steps: slice) -> "Record":
        return replace(
            self,
            time=self.time[steps],
            velocity=self.velocity[steps],
            ground_pressure=None if self.ground_pressure is None else self.ground_pressure[steps],
            hub_pressure=None if self.hub_pressure is None else self.hub_pressure[steps],
        )

    @property
    def step_seconds(self) -> float:
        return float(f"{(self.time[-1] - self.time[0]) / (len(self) - 1):.12g}")

    def require_ground_pressure(self) -> Array:
        if self.ground_pressure is None:
            raise InputError(f"{self.source}: has no variable p_ground, which pressure sensors need")
        return self.ground_pressure


def is_record(path: PathLike) -> bool:
    """Whether a file holds fields over a plane, and not readings. A broken record counts, so that its fault is told."""
    file = existing_file(path)
    start = first_bytes(file, 1 << 16)
    if not is_netcdf(start):
        is_table = start.startswith((b"PAR1", b"ARROW1", b"PK")) or re.search(rb"[\r\n][^\r\n]*\d", start)
        return file.suffix.lower() in (".nc", ".nc4") and not is_table
    try:
        with open_netcdf(file) as data:
            return (
                {"x", "y"} <= set(data.dimensions)
                or any(data[name].ndim > 2 for name in _FIELDS if name in data.variables)
                or any("coordinates" in group.variables for group in data.groups.values())
                or not (data.variables or data.groups)
            )
    except InputError:
        return True


def read_record(path: PathLike, case: Case) -> Record:
    """Read a record, interpolated to the case's grid where its own differs."""
    file = existing_file(path)
    import xarray as xr  # here, since it takes a second and running a model needs none of it

    try:
        with xr.open_dataset(file, engine="netcdf4", decode_times=False, decode_timedelta=False, cache=False) as data:
            record = _from_dataset(data, file, case)
    except InputError:
        raise
    except (OSError, RuntimeError, TypeError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{file}: cannot be read as a NetCDF record ({cause})") from None
    _check_speed(record, case)
    return record


def _from_dataset(data: "xr.Dataset", file: Path, case: Case) -> Record:
    for name in ("time", "x", "y", "u", "v"):
        if name not in data.variables:
            held = ", ".join(map(str, data.variables)) or "nothing"
            raise InputError(f"{file}: has no variable {name}; it holds {held}. {_CONVERT}")
    values = data["time"].size * (data["x"].size * data["y"].size + 8 * case.field_grid.size)
    require_memory(16.0 * values, f"{file}: this record", "cut it to fewer snapshots or a coarser grid")
    time = _even_time(_values(data, file, "time", "s", ("time",)), file)
    data = data.sortby(["x", "y"])
    xs, ys = (_axis(data, file, name, case) for name in "xy")
    to_grid = interpolation(xs, ys, case.field_grid.points)

    def field(name: str, unit: str) -> Array:
        stored = _values(data, file, name, unit, ("time", "x", "y")).reshape(len(time), -1)
        gridded: Array = np.ascontiguousarray(stored @ to_grid.T)
        if (bad := np.argwhere(~np.isfinite(gridded))).size:
            x, y = case.field_grid.points[bad[0, 1]]
            raise InputError(
                f"{file}: {name} has {len(bad):,} NaN, infinite or missing values, the first at "
                f"time {time[bad[0, 0]]:.10g} s, x {x:.10g} m, y {y:.10g} m"
            )
        return gridded

    ground, hub = (field(name, "Pa") if name in data.variables else None for name in ("p_ground", "p_hub"))
    return Record(str(file), time, np.hstack([field("u", "m/s"), field("v", "m/s")]), ground, hub)


def _values(data: "xr.Dataset", file: Path, name: str, unit: str, dimensions: tuple[str, ...]) -> Array:
    variable = data[name]
    if sorted(map(str, variable.dims)) != sorted(dimensions):
        raise InputError(f"{file}: {name} must lie over {dimensions}, not {variable.dims}. {_CONVERT}")
    stated = str(variable.attrs.get("units", "")).strip()
    if stated and si_factor(stated.partition(" since ")[0], _UNITS[unit]) != 1:
        raise InputError(f"{file}: {name} has units {stated!r} and must be in {unit}. {_CONVERT}")
    return np.asarray(variable.transpose(*dimensions).values, dtype=np.float64)


def _even_time(time: Array, file: Path) -> Array:
    if len(time) < 2:
        raise InputError(f"{file}: is too short: time has {len(time)} of the 2 or more snapshots that make a record")
    if not np.isfinite(time).all():
        raise InputError(f"{file}: time has NaN or missing values")
    steps = np.diff(time)
    usual = np.median(steps)
    if (uneven := np.flatnonzero((steps <= 0) | (np.abs(steps - usual) > 0.01 * usual))).size:
        raise InputError(
            f"{file}: time must rise in even steps, but goes from {time[uneven[0]]:.10g} to "
            f"{time[uneven[0] + 1]:.10g} s where the usual step is {usual:g} s. `windkf convert` resamples it"
        )
    return time


def _axis(data: "xr.Dataset", file: Path, name: str, case: Case) -> Array:
    axis = _values(data, file, name, "m", (name,))
    if len(axis) < 2 or not (np.diff(axis) > 0).all():
        raise InputError(f"{file}: {name} must hold two or more distinct positions")
    low, high = getattr(case.field_grid, name)
    slack = 0.02 * case.field_grid.spacing
    if axis[0] > low + slack or axis[-1] < high - slack:
        raise InputError(
            f"{file}: {name} runs from {axis[0]:.10g} to {axis[-1]:.10g} m and does not cover the case's grid "
            f"({case.field_grid.describe()})"
        )
    return axis


def _check_speed(record: Record, case: Case) -> None:
    """Catch what no attribute shows: other units, fluctuations in place of totals, another wind direction."""
    mean = record.velocity.mean(axis=0).reshape(2, -1).T
    along, across = (np.percentile(case.inflow.wind_coordinates(mean)[k], q) for k, q in ((0, 75), (1, 50)))
    if not 0.6 < along / case.inflow.speed < 1.6 or abs(across) > 0.5 * along:
        raise InputError(
            f"{record.source}: u and v give a mean wind of {along:.3g} m/s along the case's wind and {across:.3g} m/s "
            f"across it, but the case's inflow is {case.inflow.speed:g} m/s from {case.inflow.direction:g} degrees. "
            "Check the inflow, and that u and v are total values with units of m/s"
        )

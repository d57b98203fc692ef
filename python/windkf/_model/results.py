"""Writing an estimator's results as they come, so that memory does not grow with the run."""

import csv
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
from numpy.typing import NDArray

from windkf import __version__
from windkf._base.arrays import Array
from windkf._base.errors import InputError
from windkf._base.files import atomic_write
from windkf._data.site.case import Case
from windkf._data.tables import as_text
from windkf._model.estimator import HEALTH, UNTRAINED

_FIELDS = {
    "u": "eastward wind at hub height",
    "v": "northward wind at hub height",
    "u_std": "standard deviation of u",
    "v_std": "standard deviation of v",
}
_FORECASTS = {
    "rotor_wind": "rotor wind at time + lead, from readings up to time",
    "rotor_wind_std": "standard deviation of rotor_wind",
}
_CONDITIONS: dict[str, dict[str, Any]] = {  # of a set
    "inflow_speed": {"units": "m s-1", "long_name": "tracked speed of the inflow"},
    "inflow_direction": {"units": "degree", "long_name": "tracked direction that the inflow comes from"},
    "untrained": {"flag_masks": 1 << np.arange(len(UNTRAINED), dtype=np.uint8), "flag_meanings": " ".join(UNTRAINED)},
}


@dataclass(frozen=True)
class Results:
    """Successive steps. `values` has the forecasts over (time, turbine, lead) and any fields over (time, x, y).

    `health` indexes `HEALTH`, over (time, sensor).
    """

    time: Array
    values: dict[str, Array]
    health: NDArray[np.uint8]


Write = Callable[[Results], None]


def holds_fields(path: Path) -> bool:
    """Whether the file takes the wind field as well as the rotor forecasts."""
    if path.suffix.lower() not in (".nc", ".csv"):
        raise InputError(f"{path}: the output's name must end in .nc (field and forecasts) or .csv (forecasts)")
    return path.suffix.lower() == ".nc"


def open_results(
    path: Path, case: Case, leads: Sequence[float], epoch: datetime | None, *, is_set: bool = False
) -> AbstractContextManager[Write]:
    """Times are seconds, from `epoch` if there is one. The file appears only once all is written."""
    return (_netcdf if holds_fields(path) else _csv)(path, case, leads, epoch, list(_CONDITIONS) * is_set)


@contextmanager
def _netcdf(
    path: Path, case: Case, leads: Sequence[float], epoch: datetime | None, conditions: list[str]
) -> Iterator[Write]:
    with atomic_write(path) as scratch, netCDF4.Dataset(scratch, "w") as file:
        file.source = f"windkf {__version__}"
        file.createDimension("time", None)
        time = file.createVariable("time", "f8", ("time",))
        if epoch is not None and epoch.tzinfo is not None:
            epoch = epoch.astimezone(UTC).replace(tzinfo=None)
        time.units = "s" if epoch is None else f"seconds since {epoch.isoformat(' ')}"
        for name, axis, units in (
            ("x", case.field_grid.xs, "m"),
            ("y", case.field_grid.ys, "m"),
            ("lead", np.array(leads), "s"),
        ):
            file.createDimension(name, len(axis))
            file.createVariable(name, "f8", (name,)).units = units
            file[name][:] = axis
        for name, parts in (("turbine", case.turbines), ("sensor", case.sensors)):
            file.createDimension(name, len(parts))
            file.createVariable(name, str, (name,))[:] = np.array([part.name for part in parts], dtype=object)
        health = _over_time(file, "sensor_health", "u1", ("sensor",))
        health.setncatts({"flag_values": np.arange(len(HEALTH), dtype=np.uint8), "flag_meanings": " ".join(HEALTH)})
        for names, axes in ((_FIELDS, ("x", "y")), (_FORECASTS, ("turbine", "lead"))):
            for name, meaning in names.items():
                _over_time(file, name, "f4", axes).setncatts({"units": "m s-1", "long_name": meaning})
        for name in conditions:
            _over_time(file, name, "u1" if name == "untrained" else "f4", ()).setncatts(_CONDITIONS[name])

        def write(results: Results) -> None:
            steps = slice(len(time), len(time) + len(results.time))
            for name, values in {"time": results.time, "sensor_health": results.health, **results.values}.items():
                file[name][steps] = values

        yield write


def _over_time(file: netCDF4.Dataset, name: str, kind: str, axes: Sequence[str]) -> "netCDF4.Variable[Any]":
    chunk = (32, *(len(file.dimensions[axis]) for axis in axes))
    variable = file.createVariable(name, kind, ("time", *axes), chunksizes=chunk)
    variable.set_var_chunk_cache(size=8 * int(np.prod(chunk)))
    return variable


@contextmanager
def _csv(
    path: Path, case: Case, leads: Sequence[float], epoch: datetime | None, conditions: list[str]
) -> Iterator[Write]:
    with atomic_write(path) as scratch, scratch.open("w", newline="", encoding="utf-8") as file:
        rows = csv.writer(file, lineterminator="\n")
        names = (f"{t.name}_{name}_{lead:g}s" for name in _FORECASTS for t in case.turbines for lead in leads)
        rows.writerow(["time", *map(as_text, names), *conditions])

        def write(results: Results) -> None:
            table = np.hstack(
                [results.values[name].reshape(len(results.time), -1) for name in (*_FORECASTS, *conditions)]
            )
            for seconds, values in zip(results.time.tolist(), table, strict=True):
                time = (
                    seconds
                    if epoch is None
                    else (epoch + timedelta(seconds=seconds)).isoformat(timespec="microseconds")
                )
                rows.writerow([time, *(f"{value:.5f}" for value in values)])

        yield write

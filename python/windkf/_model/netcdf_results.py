"""An estimator's results as a NetCDF file that follows the CF conventions."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
from numpy.typing import NDArray

from windkf import __version__
from windkf._base.arrays import Array
from windkf._base.files import atomic_write
from windkf._data.site.case import Case
from windkf._model.estimator import HEALTH, UNTRAINED

_SPEED, _FIELD, _ROTORS, _SENSORS = "m s-1", ("x", "y"), ("turbine", "lead"), ("wind_sensor", "lead")
_AHEAD = "at time + lead, from readings up to time"
# Each variable's axes after time, and its attributes. Those of a standard deviation follow from them.
_VARIABLES: dict[str, tuple[tuple[str, ...], dict[str, Any]]] = {
    "u": (_FIELD, {"units": _SPEED, "standard_name": "x_wind", "long_name": "eastward wind at hub height"}),
    "v": (_FIELD, {"units": _SPEED, "standard_name": "y_wind", "long_name": "northward wind at hub height"}),
    "rotor_wind": (_ROTORS, {"units": _SPEED, "long_name": f"rotor wind {_AHEAD}"}),
    "free_stream_wind": (_ROTORS, {"units": _SPEED, "long_name": f"undisturbed wind at the rotor {_AHEAD}"}),
    "sensor_forecast": (_SENSORS, {"long_name": f"reading of the sensor {_AHEAD}"}),
    "power": (_ROTORS, {"units": "W", "long_name": f"power of the turbine {_AHEAD}"}),
    "farm_power": (("lead",), {"units": "W", "long_name": f"power of the farm {_AHEAD}"}),
    "inflow_speed": ((), {"units": _SPEED, "standard_name": "wind_speed", "long_name": "tracked speed of the inflow"}),
    "inflow_direction": (
        (),
        {"units": "degree", "standard_name": "wind_from_direction", "long_name": "tracked direction of the inflow"},
    ),
    "untrained": (
        (),
        {
            "long_name": "conditions that the model was not trained for",
            "flag_masks": 1 << np.arange(len(UNTRAINED), dtype=np.uint8),
            "flag_meanings": " ".join(UNTRAINED),
        },
    ),
    "sensor_health": (
        ("sensor",),
        {
            "long_name": "what became of the reading",
            "flag_values": np.arange(len(HEALTH), dtype=np.uint8),
            "flag_meanings": " ".join(HEALTH),
        },
    ),
}
_CHUNK_VALUES = 20_000


@contextmanager
def netcdf_results(
    path: Path, case: Case, leads: Sequence[float], epoch: datetime | None
) -> Iterator[Callable[[Array, Mapping[str, NDArray[Any]]], None]]:
    with atomic_write(path) as scratch, netCDF4.Dataset(scratch, "w") as file:
        file.setncatts(
            {
                "Conventions": "CF-1.11",
                "title": "Estimated and forecast wind over a wind farm",
                "source": f"windkf {__version__}",
                "history": "written by windkf run",
            }
        )
        _write_axes(file, case, leads, epoch)

        def write(time: Array, values: Mapping[str, NDArray[Any]]) -> None:
            steps = slice(len(file["time"]), len(file["time"]) + len(time))
            file["time"][steps] = time
            for name, series in values.items():
                if series.size:
                    (file[name] if name in file.variables else _new_variable(file, case, name, values))[steps] = series

        yield write


def _write_axes(file: netCDF4.Dataset, case: Case, leads: Sequence[float], epoch: datetime | None) -> None:
    def axis(name: str, values: Sequence[Any] | Array, **attributes: str) -> None:
        is_text = "units" not in attributes
        file.createDimension(name, len(values))
        variable = file.createVariable(name, str if is_text else "f8", (name,))
        variable.setncatts(attributes)
        variable[:] = np.array(values, dtype=object if is_text else np.float64)

    file.createDimension("time", None)
    time = file.createVariable("time", "f8", ("time",))
    time.long_name = "time of the last readings"
    if epoch is None:
        time.units = "s"
    else:
        if epoch.tzinfo is None:
            time.comment = "in the time zone of the readings, which state none"
        start = epoch.astimezone(UTC).replace(tzinfo=None) if epoch.tzinfo else epoch
        units = f"seconds since {start.isoformat(' ')}"
        time.setncatts({"units": units, "standard_name": "time", "axis": "T", "calendar": "proleptic_gregorian"})
        time.units_metadata = "leap_seconds: none"
    if case.grid:
        for name, values, way in (("x", case.grid.xs, "east"), ("y", case.grid.ys, "north")):
            standard = f"projection_{name}_coordinate"
            axis(name, values, units="m", axis=name.upper(), standard_name=standard, long_name=f"distance {way}")
    axis("lead", leads, units="s", standard_name="forecast_period", long_name="time ahead")
    axis("turbine", [turbine.name for turbine in case.turbines], long_name="name of the turbine")
    if case.sensors:
        axis("sensor", [sensor.name for sensor in case.sensors], long_name="name of the sensor")
    if case.wind_sensors:
        axis("wind_sensor", [case.sensors[k].name for k in case.wind_sensors], long_name="name of the wind sensor")


def _new_variable(
    file: netCDF4.Dataset, case: Case, name: str, values: Mapping[str, NDArray[Any]]
) -> "netCDF4.Variable[Any]":
    axes, attributes = _VARIABLES[base := name.removesuffix("_std")]
    if base == "sensor_forecast":
        units = {"W" if case.sensors[k].kind == "power" else _SPEED for k in case.wind_sensors}
        mixed = {"comment": f"in W for a power sensor, and in {_SPEED} for any other"}
        attributes = attributes | (mixed if len(units) > 1 else {"units": units.pop()})
    if name != base:
        attributes = attributes | {"long_name": f"standard deviation of {base}"}
        if "standard_name" in attributes:
            attributes["standard_name"] += " standard_error"
    elif f"{name}_std" in values:
        attributes = attributes | {"ancillary_variables": f"{name}_std"}

    shape = values[name].shape[1:]
    chunk = (int(np.clip(_CHUNK_VALUES // np.prod(shape), 1, 1024)), *shape)
    variable = file.createVariable(
        name, "u1" if "flag_meanings" in attributes else "f4", ("time", *axes), chunksizes=chunk
    )
    variable.set_var_chunk_cache(size=8 * int(np.prod(chunk)))
    variable.setncatts(attributes)
    return variable

"""Sensors, turbines and curves as tables."""

import csv
import json
import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from windkf._base.errors import InputError
from windkf._base.files import PathLike, atomic_write
from windkf._data.site.building import Entry
from windkf._data.site.parts import KINDS_WITH, Sensor
from windkf._data.site.places import has_degrees, has_metres
from windkf._data.tables import Row, as_text, read_rows
from windkf._data.tables.units import Quantity, si_factor, unit_names

PLACE_HEADINGS = {
    "x": ("easting",),
    "y": ("northing",),
    "latitude": ("lat",),
    "longitude": ("lon", "long", "lng"),
}
_TURBINE_HEADINGS = {
    "name": ("turbine", "turbine name", "turbine id", "wind turbine name", "title", "id"),
    "diameter": ("rotor diameter",),
}
_UNITS: dict[str, tuple[Quantity, ...]] = {
    **dict.fromkeys(("x", "y", "z", "diameter", "hub_height", "margin"), ("length",)),
    **dict.fromkeys(("azimuth", "elevation", "yaw", "latitude", "longitude"), ("angle",)),
    "noise": ("pressure", "speed", "power", "angle"),
}
_CURVE_QUANTITIES: dict[str, Quantity] = {"speed": "speed", "power": "power"}

_log = logging.getLogger("windkf")


def sensor_entries(table: Path) -> list[Entry]:
    rows = read_rows(
        table,
        text=("name", "kind", "column", "unit", "file", "rows", "free_stream", "node"),
        numbers=(*PLACE_HEADINGS, "noise", "azimuth", "elevation", "z"),
        required=("name", "kind", "noise"),
        also_named=PLACE_HEADINGS | {"rows": (), "node": ()},
    )
    entries, passed_over = [], set()
    for row in rows:
        # A surveyor's table gives every instrument a height, and the ground an elevation.
        kind = str(row.values.get("kind", "")).lower()
        foreign = {key for key in ("z", "elevation") if kind not in KINDS_WITH[key]}
        foreign |= {"elevation"} if si_factor(row.units.get("elevation", ""), "length") else set()
        passed_over |= {key for key in foreign if row.values.get(key)}
        entries.append(Row(row.line, {key: row.values[key] for key in row.values if key not in foreign}, row.units))
    for key in sorted(passed_over):
        meaning = "the height of a wind or speed sensor" if key == "z" else "the degrees of a wind sensor's beam"
        _log.warning(f"{table}: {key} is passed over where it is not {meaning}")
    return placed_entries(table, entries, "sensors")


def turbine_entries(table: Path) -> list[Entry]:
    rows = read_rows(
        table,
        text=("name", "power_curve", "ct_curve"),
        numbers=(*PLACE_HEADINGS, "diameter", "hub_height", "ct", "yaw"),
        required=("name",),
        also_named=PLACE_HEADINGS | _TURBINE_HEADINGS,
    )
    return placed_entries(table, rows, "turbines")


def placed_entries(table: Path, rows: Sequence[Row], what: str) -> list[Entry]:
    """The rows of a table of things on the map, once their units are checked."""
    if not rows:
        raise InputError(f"{table}: has a header but no {what}")
    used = {key: None for row in rows for key in row.values}
    if not has_metres(used) and not has_degrees(used):
        raise InputError(f"{table}: lacks the columns 'x' and 'y', or 'latitude' and 'longitude'")
    for name, unit in rows[0].units.items():
        if name in used and name in _UNITS and all(si_factor(unit, kind) != 1 for kind in _UNITS[name]):
            wanted = " or ".join(unit_names(kind).split(",")[0] for kind in _UNITS[name])
            raise InputError(f"{table}: {name} is in {unit!r} and must be in {wanted}")
    return [Entry(row.values, f"{table}, line {row.line}") for row in rows]


def read_curve(table: Path, name: str) -> dict[str, list[float]]:
    """The columns `speed` and `name`, in SI."""
    also_named = {"speed": ("wind speed", "windspeed", "ws"), "ct": ("thrust coefficient",)}
    rows = read_rows(table, numbers=("speed", name), required=("speed", name), also_named=also_named)
    curve: dict[str, list[float]] = {"speed": [], name: []}
    for row in rows:
        for key, values in curve.items():
            if key not in row.values:
                raise InputError(f"{table}, line {row.line}: {key} is missing")
            factor: float | None = 1.0
            if key in _CURVE_QUANTITIES and key in row.units:
                factor = si_factor(row.units[key], _CURVE_QUANTITIES[key])
            if factor is None:
                raise InputError(f"{table}: {key} is in {row.units[key]!r}, not {unit_names(_CURVE_QUANTITIES[key])}")
            values.append(float(row.values[key]) * factor)
    return curve


def write_sensors(path: PathLike, sensors: Sequence[Sensor]) -> None:
    """Write a table that a case can name."""
    rows = [sensor.model_dump(exclude_defaults=True) for sensor in sensors]
    columns = [name for name in Sensor.model_fields if any(name in row for row in rows)]
    marked = any(not str(cell).isascii() for row in rows for cell in row.values())  # as UTF-8, for spreadsheets
    with atomic_write(path) as scratch, scratch.open("w", encoding="utf-8-sig" if marked else "utf-8") as file:
        table = csv.DictWriter(file, columns, lineterminator="\n")
        table.writeheader()
        table.writerows({name: _cell(value) for name, value in row.items()} for row in rows)


def _cell(value: Any) -> str:
    if isinstance(value, Mapping):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, bool):
        return str(value).lower()
    return as_text(value) if isinstance(value, str) else np.format_float_positional(value, trim="-")

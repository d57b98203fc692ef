"""Reading a case from YAML, with the farm and sensor files that it names."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from windkf._base.errors import InputError
from windkf._base.files import PathLike, existing_file
from windkf._data.site.building import Entry, build, refuse_unknown_keys
from windkf._data.site.case import Case
from windkf._data.site.farm_file import MAX_TURBINES, is_farm_file, read_farm, thrust_at
from windkf._data.site.part_tables import read_curve, sensor_entries, turbine_entries
from windkf._data.site.parts import Grid, Inflow, Name, Part, Positive, PowerCurve, Sensor, ThrustCurve, Turbine
from windkf._data.site.places import Place, has_degrees, has_metres
from windkf._data.site.plausibility import check_sensors, check_turbines
from windkf._data.tables import Include, read_yaml
from windkf._data.tables.names import find_name, some_of
from windkf._data.tables.rows import MAX_ROWS

# The default grid, in mean rotor diameters: its spacing, and its reach from each hub.
_SPACING, _UPWIND, _DOWNWIND, _ASIDE = 0.25, 3.0, 3.0, 1.5
_CURVES: dict[str, tuple[type[PowerCurve | ThrustCurve], str]] = {
    "power_curve": (PowerCurve, "power"),
    "ct_curve": (ThrustCurve, "ct"),
}
_SHARED = {"diameter", "hub_height", "ct", *_CURVES}


class _Farm(Part):
    """Turbines from a file. `yaw` is one angle for all, or angles by name; `only` keeps the turbines it names.

    The keys in `_SHARED` are for the turbines to which the file gives none.
    """

    file: Annotated[str, Field(min_length=1)]
    layout: Annotated[int, Field(ge=1)] | None = None
    only: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    yaw: float | dict[Name, float] | None = None
    diameter: Any = None
    hub_height: Any = None
    ct: Any = None
    power_curve: Any = None
    ct_curve: Any = None


class _GridRequest(Part):
    x: tuple[float, float] | None = None
    y: tuple[float, float] | None = None
    spacing: Positive | None = None


def load_case(path: PathLike) -> Case:
    """Read and check a case file."""
    file = existing_file(path)
    content = read_yaml(file)
    if not isinstance(content, dict):
        raise InputError(f"{file}: a case is a mapping with the keys inflow, turbines, sensors and, if wanted, grid")
    refuse_unknown_keys(Case, content, str(file))
    if absent := [key for key in ("inflow", "turbines", "sensors") if content.get(key) is None]:
        raise InputError(f"{file}: {absent[0]} is missing")
    inflow = build(Inflow, content["inflow"], f"{file}: inflow")
    rotors, instruments = _turbines(file, content["turbines"], inflow), _sensors(file, content["sensors"])
    given = None if content.get("origin") is None else build(Place, content["origin"], f"{file}: origin")
    origin = given or _own_origin([*rotors, *instruments])
    in_degrees = origin is not given
    turbines = [build(Turbine, one.in_metres(origin, prefer_degrees=in_degrees), one.where) for one in rotors]
    sensors = [build(Sensor, one.in_metres(origin, prefer_degrees=in_degrees), one.where) for one in instruments]
    check_turbines(turbines, str(file))
    grid = None
    if not (isinstance(content.get("grid"), str) and content["grid"].strip().lower() == "none"):
        request = build(_GridRequest, content.get("grid") or {}, f"{file}: grid")
        grid = build(Grid, _fit_grid(request, inflow, turbines, sensors), f"{file}: grid")
    fields = {"inflow": inflow, "turbines": turbines, "grid": grid, "sensors": sensors, "origin": origin}
    case = build(Case, fields, str(file))
    check_sensors(case, str(file))
    return case


def with_sensors_of(case: Case, table: Path) -> Case:
    """The same farm with the sensors of a table, which are checked to fit it."""
    sensors = [build(Sensor, entry.in_metres(case.origin), entry.where) for entry in sensor_entries(table)]
    other = build(Case, {**dict(case), "sensors": sensors}, str(table))
    check_sensors(other, str(table))
    return other


def _own_origin(entries: Sequence[Entry]) -> Place | None:
    """The first turbine, if the case is laid out in degrees."""
    in_degrees = [entry for entry in entries if has_degrees(entry.fields) and not has_metres(entry.fields)]
    if not in_degrees:
        return None
    for entry in entries:
        if has_metres(entry.fields) and not has_degrees(entry.fields):
            raise InputError(
                f"{entry.where}: has x and y, but {in_degrees[0].where} has a latitude and longitude. Place all in one "
                "way, or give the case an `origin: {latitude: ..., longitude: ...}`, the place where x and y are 0"
            )
    return entries[0].place


def _turbines(file: Path, value: Any, inflow: Inflow) -> list[Entry]:
    known: dict[tuple[str, object], Any] = {}
    if isinstance(value, list) and value:
        entries = _listed(Turbine, value, f"{file}: turbine", MAX_TURBINES)
        return [_with_thrust(_with_curves(entry, file, known), inflow) for entry in entries]
    if not isinstance(value, str | Include | dict):
        raise InputError(f"{file}: turbines must list one turbine or more, or name a CSV, windIO or FLORIS file")
    where = f"{file}: turbines"
    farm = build(_Farm, value if isinstance(value, dict) else {"file": _name(value)}, where)
    source = _beside(file, farm.file, where)
    if is_farm_file(source):
        found = read_farm(source, inflow, farm.layout)
        entries = _listed(Turbine, found, f"{file}: from {source.name}, turbine", MAX_TURBINES)
    elif len(entries := turbine_entries(source)) > MAX_TURBINES:
        raise InputError(f"{source}: has {len(entries):,} turbines; the limit is {MAX_TURBINES:,}")

    names = dict.fromkeys(str(entry.fields.get("name", "")) for entry in entries)
    asked = farm.yaw if isinstance(farm.yaw, dict) else {} if farm.yaw is None else dict.fromkeys(names, farm.yaw)
    yaws = {_meant(name, names, f"{where}: {source}"): {"yaw": yaw} for name, yaw in asked.items()}
    kept = {_meant(name, names, f"{where}: {source}") for name in farm.only or names}
    given = {key: value for key, value in farm if key in _SHARED and value is not None}
    shared = _with_curves(Entry(given, where), file, known).fields
    return [
        _with_thrust(
            Entry({**shared, **_with_curves(one, source, known).fields, **yaws.get(name, {})}, one.where), inflow
        )
        for one in entries
        if (name := str(one.fields.get("name", ""))) in kept
    ]


def _meant(name: str, names: Collection[str], where: str) -> str:
    if (found := find_name(name, names)) is None:
        raise InputError(f"{where} has no turbine {name!r}; it has {some_of(names)}")
    return found


def _with_curves(entry: Entry, file: Path, known: dict[tuple[str, object], Any]) -> Entry:
    """A curve is written out, or is the name of a table beside `file`. Those that turbines share are built once."""
    fields = dict(entry.fields)
    for key, (kind, column) in _CURVES.items():
        if (value := fields.get(key)) is None:
            continue
        where, is_named = f"{entry.where}: {key}", isinstance(value, str | Include)
        source = _beside(file, _name(value), where) if is_named else id(value)
        if (key, source) not in known:
            if isinstance(source, Path):
                value = read_yaml(source) if source.suffix.lower() in (".yaml", ".yml") else read_curve(source, column)
            known[key, source] = build(kind, value, str(source) if is_named else where)
        fields[key] = known[key, source]
    return Entry(fields, entry.where)


def _with_thrust(entry: Entry, inflow: Inflow) -> Entry:
    if entry.fields.get("ct") is not None or (curve := entry.fields.get("ct_curve")) is None:
        return entry
    return Entry({**entry.fields, "ct": thrust_at(inflow.speed, curve.speed, curve.ct)}, entry.where)


def _sensors(file: Path, value: Any) -> list[Entry]:
    if isinstance(value, list):
        return _listed(Sensor, value, f"{file}: sensor", MAX_ROWS)
    if not isinstance(value, str | Include):
        raise InputError(f"{file}: sensors must be a list, or name a CSV file")
    return sensor_entries(_beside(file, _name(value), f"{file}: sensors"))


def _fit_grid(
    request: _GridRequest, inflow: Inflow, turbines: Sequence[Turbine], sensors: Sequence[Sensor]
) -> dict[str, Any]:
    """Fill in what the case leaves out: the smallest grid that holds the sensors and some wind around each rotor."""
    diameter = float(np.mean([turbine.diameter for turbine in turbines]))
    spacing = request.spacing or _SPACING * diameter
    reach = np.array(
        [-_UPWIND * inflow.along, _DOWNWIND * inflow.along, _ASIDE * inflow.across, -_ASIDE * inflow.across]
    )
    around = [turbine.position + turbine.diameter * reach for turbine in turbines]
    points = np.vstack([*around, *(sensor.position for sensor in sensors)])
    fields: dict[str, Any] = {"spacing": spacing}
    for axis, (name, given) in enumerate((("x", request.x), ("y", request.y))):
        anchor = turbines[0].position[axis]  # so that a hub lies on a grid point
        low, high = np.round((np.array([points[:, axis].min(), points[:, axis].max()]) - anchor) / spacing, 6)
        fields[name] = given or (anchor + np.floor(low) * spacing, anchor + np.ceil(high) * spacing)
    return fields


def _name(value: str | Include) -> str:
    return value.name if isinstance(value, Include) else value


def _beside(file: Path, name: str, where: str) -> Path:
    try:
        return existing_file(file.parent / name.replace("\\", "/"))
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def _listed(part: type[Part], listed: list[Any], where: str, limit: int) -> list[Entry]:
    if len(listed) > limit:
        raise InputError(f"{where}s number {len(listed):,}; the limit is {limit:,}")
    entries = []
    for number, fields in enumerate(listed, start=1):
        if not isinstance(fields, dict):
            raise InputError(f"{where} {number}: must be a mapping with the keys {', '.join(part.model_fields)}")
        label = str(fields.get("name", ""))[:60]
        entries.append(Entry(fields, f"{where} {label!r}" if label else f"{where} {number}"))
    return entries

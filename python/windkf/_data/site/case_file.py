"""Reading a case from YAML, with the farm and sensor files that it names."""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from windkf._base.errors import InputError
from windkf._base.files import PathLike, existing_file
from windkf._data.site import defaults
from windkf._data.site.building import Entry, beside, build, listed, refuse_unknown_keys
from windkf._data.site.case import Case, turbine_at
from windkf._data.site.case_turbines import case_turbines
from windkf._data.site.defaults import Measured
from windkf._data.site.part_tables import input_entries, sensor_entries
from windkf._data.site.parts import Grid, Inflow, Input, Part, Positive, Sensor, Turbine
from windkf._data.site.places import Place, has_degrees, has_metres
from windkf._data.site.plausibility import check_sensors, check_turbines
from windkf._data.site.templates import on_turbines
from windkf._data.tables import Include, read_yaml
from windkf._data.tables.rows import MAX_ROWS

# The default grid, in mean rotor diameters: its spacing, and its margins about each hub.
_SPACING, _UPWIND, _DOWNWIND, _ASIDE = 0.25, 3.0, 3.0, 1.5

_Named = TypeVar("_Named", Turbine, Sensor)

_log = logging.getLogger("windkf")


class _GridRequest(Part):
    x: tuple[float, float] | None = None
    y: tuple[float, float] | None = None
    spacing: Positive | None = None


class _Position(Part):
    x: float
    y: float


@dataclass(frozen=True)
class Draft:
    """A case as it was written. `inflow` has the keys that were given.

    The turbines named in `without_ct` and the sensors named in `without_noise` hold 0 in their place.
    """

    file: Path
    inflow: Mapping[str, Any]
    turbines: Sequence[Turbine]
    sensors: Sequence[Sensor]
    inputs: Sequence[Input]
    grid: _GridRequest | None
    origin: Place | None
    without_ct: frozenset[str]
    without_noise: frozenset[str]

    @property
    def has_inflow(self) -> bool:
        """A case that gives a speed means the direction that it gives, or else 270 degrees."""
        return "speed" in self.inflow

    @property
    def learns_from_logs(self) -> bool:
        has_meters = any(sensor.kind == "power" for sensor in self.sensors)
        return not self.has_inflow or (has_meters and not all(turbine.power_curve for turbine in self.turbines))

    def case(self, measured: Measured | None = None) -> Case:
        """With what it leaves out filled in. What had to be assumed, and what is unlikely, is warned of."""
        case, notes = self._filled(measured or Measured())
        for note in notes:
            _log.warning(f"{self.file}: {note}")
        check_sensors(case, str(self.file))
        return case

    def provisional(self) -> Case:
        """A case by which to read the logs. Its turbines have only the power curves that were given."""
        case, _ = self._filled(Measured())
        pairs = zip(case.turbines, self.turbines, strict=True)
        turbines = tuple(one.model_copy(update={"power_curve": given.power_curve}) for one, given in pairs)
        return case.model_copy(update={"turbines": turbines})

    def _filled(self, measured: Measured) -> tuple[Case, list[str]]:
        inflow = Inflow.model_validate(
            {**defaults.INFLOW, **({} if self.has_inflow else measured.inflow), **self.inflow}
        )
        has_meters = any(sensor.kind == "power" for sensor in self.sensors)
        turbines, notes = defaults.with_power_curves(self.turbines, measured, has_meters=has_meters)
        turbines, of_thrust = defaults.with_thrust(turbines, self.without_ct, inflow.speed)
        grid = self.grid and build(Grid, _fit_grid(self.grid, inflow, turbines, self.sensors), f"{self.file}: grid")
        if grid and not self.has_inflow and not measured.inflow:
            notes.append(
                f"gives no inflow speed: the map is for {inflow.speed:g} m/s from {inflow.direction:g} degrees"
            )
        fields = {"inflow": inflow, "turbines": turbines, "grid": grid, "origin": self.origin, "inputs": self.inputs}
        case = build(Case, {**fields, "sensors": self.sensors}, str(self.file))
        return _with_noise(case, self.without_noise), notes + of_thrust


def load_case(path: PathLike) -> Case:
    """Read and check a case file."""
    return read_draft(path).case()


def read_draft(path: PathLike) -> Draft:
    file = existing_file(path)
    return draft_of(read_yaml(file), file)


def draft_of(content: Any, file: Path) -> Draft:
    """From what the case `file` holds, or will hold."""
    if not isinstance(content, dict):
        raise InputError(f"{file}: a case is a mapping with the keys turbines, sensors and, if wanted, inflow and grid")
    refuse_unknown_keys(Case, content, str(file))
    if absent := [key for key in ("turbines", "sensors") if content.get(key) is None]:
        raise InputError(f"{file}: {absent[0]} is missing")
    stated = {} if content.get("inflow") is None else content["inflow"]
    inflow = build(Inflow, defaults.INFLOW | stated if isinstance(stated, dict) else stated, f"{file}: inflow")
    rotors = case_turbines(file, content["turbines"], inflow)
    instruments = _entries(file, content["sensors"], Sensor, sensor_entries)
    controls = _entries(file, content.get("inputs") or [], Input, input_entries)
    given = None if content.get("origin") is None else build(Place, content["origin"], f"{file}: origin")
    origin = given or _own_origin([*rotors, *instruments, *controls])

    def in_metres(entries: Sequence[Entry]) -> list[Entry]:
        return [Entry(one.in_metres(origin, prefer_degrees=origin is not given), one.where) for one in entries]

    turbines, without_ct = _built(Turbine, in_metres(rotors), "ct")
    check_turbines(turbines, str(file))
    sensors, without_noise = _sensors(in_metres(instruments), turbines)
    grid = None
    if not (isinstance(content.get("grid"), str) and content["grid"].strip().lower() == "none"):
        grid = build(_GridRequest, content.get("grid") or {}, f"{file}: grid")
    inputs = _inputs(in_metres(controls), turbines)
    return Draft(file, stated, turbines, sensors, inputs, grid, origin, without_ct, without_noise)


def with_sensors_of(case: Case, table: Path) -> Case:
    """The same farm with the sensors of a table, which are checked to fit it."""
    entries = [Entry(entry.in_metres(case.origin), entry.where) for entry in sensor_entries(table)]
    sensors, without_noise = _sensors(entries, case.turbines)
    other = _with_noise(build(Case, {**dict(case), "sensors": sensors}, str(table)), without_noise)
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


def _entries(file: Path, value: Any, part: type[Part], read: Callable[[Path], list[Entry]]) -> list[Entry]:
    what = part.__name__.lower()
    if isinstance(value, list):
        return listed(part, value, f"{file}: {what}", MAX_ROWS)
    if not isinstance(value, str | Include):
        raise InputError(f"{file}: {what}s must be a list, or name a CSV file")
    return read(beside(file, value, f"{file}: {what}s"))


def _built(part: type[_Named], entries: Sequence[Entry], key: str) -> tuple[list[_Named], frozenset[str]]:
    """The parts, with 0 where `key` is left out, and the names of those."""
    lacks = [entry.fields.get(key) is None for entry in entries]
    parts = [
        build(part, {**entry.fields, **({key: 0} if lacking else {})}, entry.where)
        for entry, lacking in zip(entries, lacks, strict=True)
    ]
    return parts, frozenset(one.name for one in compress(parts, lacks))


def _sensors(entries: Sequence[Entry], turbines: Sequence[Turbine]) -> tuple[list[Sensor], frozenset[str]]:
    placed = [
        Entry({**entry.fields, "x": host.x, "y": host.y}, entry.where) if host else entry
        for entry, host in on_turbines(entries, turbines)
    ]
    return _built(Sensor, placed, "noise")


def _with_noise(case: Case, lacking: frozenset[str]) -> Case:
    def filled(sensor: Sensor) -> Sensor:
        host = case.turbine_of(sensor) if sensor.kind == "power" else None
        return sensor.model_copy(update={"noise": defaults.default_noise(sensor, host)})

    sensors = tuple(filled(sensor) if sensor.name in lacking else sensor for sensor in case.sensors)
    return case.model_copy(update={"sensors": sensors})


def _inputs(entries: Sequence[Entry], turbines: Sequence[Turbine]) -> list[Input]:
    """As with a sensor, a position may stand for the turbine and a name for the column."""
    inputs = []
    for entry, host in on_turbines(entries, turbines):
        fields = {key: value for key, value in entry.fields.items() if key not in ("name", "x", "y")}
        if has_metres(entry.fields):
            place = build(_Position, {key: entry.fields[key] for key in "xy" if key in entry.fields}, entry.where)
            try:
                host = turbine_at(turbines, place.x, place.y, "the input")
            except ValueError as error:
                raise InputError(f"{entry.where}: {error}") from None
        named = {"column": entry.fields.get("name")} | ({"turbine": host.name} if host else {})
        inputs.append(build(Input, named | fields, entry.where))
    return inputs


def _fit_grid(
    request: _GridRequest, inflow: Inflow, turbines: Sequence[Turbine], sensors: Sequence[Sensor]
) -> dict[str, Any]:
    """Fill in what the case leaves out: the smallest grid that holds the sensors and some wind around each rotor."""
    diameter = float(np.mean([turbine.diameter for turbine in turbines]))
    spacing = request.spacing or _SPACING * diameter
    corners = np.array(
        [-_UPWIND * inflow.along, _DOWNWIND * inflow.along, _ASIDE * inflow.across, -_ASIDE * inflow.across]
    )
    around = [turbine.position + turbine.diameter * corners for turbine in turbines]
    points = np.vstack([*around, *(sensor.position for sensor in sensors)])
    fields: dict[str, Any] = {"spacing": spacing}
    for axis, (name, given) in enumerate((("x", request.x), ("y", request.y))):
        anchor = turbines[0].position[axis]  # so that a hub lies on a grid point
        low, high = np.round((np.array([points[:, axis].min(), points[:, axis].max()]) - anchor) / spacing, 6)
        fields[name] = given or (anchor + np.floor(low) * spacing, anchor + np.ceil(high) * spacing)
    return fields

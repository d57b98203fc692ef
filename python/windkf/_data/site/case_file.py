"""Reading a case from YAML, with the farm and sensor files that it names."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import Field, ValidationError

from windkf._base.errors import InputError
from windkf._base.files import PathLike, existing_file
from windkf._data.site.case import Case
from windkf._data.site.farm_file import MAX_TURBINES, read_farm
from windkf._data.site.parts import Grid, Inflow, Name, Part, Positive, Sensor, Turbine
from windkf._data.tables import Include, read_rows, read_yaml
from windkf._data.tables.names import some_of
from windkf._data.tables.rows import MAX_ROWS
from windkf._data.tables.units import si_factor

# The default grid, in mean rotor diameters: its spacing, and its reach from each hub.
_SPACING, _UPWIND, _DOWNWIND, _ASIDE = 0.25, 3.0, 3.0, 1.5

_P = TypeVar("_P", bound=Part)


class _Farm(Part):
    """Turbines from a file. `yaw` is one angle for all, or angles by name; `only` keeps the turbines it names."""

    file: Annotated[str, Field(min_length=1)]
    layout: Annotated[int, Field(ge=1)] | None = None
    only: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    yaw: float | dict[Name, float] = 0.0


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
    _refuse_unknown_keys(Case, content, str(file))
    if absent := [key for key in ("inflow", "turbines", "sensors") if content.get(key) is None]:
        raise InputError(f"{file}: {absent[0]} is missing")
    inflow = _build(Inflow, content["inflow"], f"{file}: inflow")
    turbines = _turbines(file, content["turbines"], inflow)
    sensors = _sensors(file, content["sensors"])
    grid = None
    if not (isinstance(content.get("grid"), str) and content["grid"].strip().lower() == "none"):
        request = _build(_GridRequest, content.get("grid") or {}, f"{file}: grid")
        grid = _build(Grid, _fit_grid(request, inflow, turbines, sensors), f"{file}: grid")
    return _build(Case, {"inflow": inflow, "turbines": turbines, "grid": grid, "sensors": sensors}, str(file))


def with_other_sensors(case: Case, sensors: Sequence[Sensor], where: str) -> Case:
    """The same farm with other sensors, which are checked to fit it."""
    return _build(Case, {**dict(case), "sensors": sensors}, where)


def _turbines(file: Path, value: Any, inflow: Inflow) -> list[Turbine]:
    if isinstance(value, list) and value:
        return _listed(Turbine, value, f"{file}: turbine", MAX_TURBINES)
    if not isinstance(value, str | Include | dict):
        raise InputError(f"{file}: turbines must list one turbine or more, or name a windIO or FLORIS file")
    farm = _build(_Farm, value if isinstance(value, dict) else {"file": _name(value)}, f"{file}: turbines")
    source = _beside(file, farm.file, "turbines")
    found = read_farm(source, inflow.speed, farm.layout)
    names = dict.fromkeys(fields["name"] for fields in found)
    yaws = farm.yaw if isinstance(farm.yaw, dict) else dict.fromkeys(names, farm.yaw)
    if unknown := [name for name in (*yaws, *(farm.only or ())) if name not in names]:
        raise InputError(f"{file}: turbines: {source} has no turbine {some_of(unknown)}; it has {some_of(names)}")
    kept = [fields for fields in found if farm.only is None or fields["name"] in farm.only]
    yawed = [{**fields, "yaw": yaws.get(fields["name"], 0.0)} for fields in kept]
    return _listed(Turbine, yawed, f"{file}: from {source.name}, turbine", MAX_TURBINES)


def _sensors(file: Path, value: Any) -> list[Sensor]:
    if isinstance(value, list):
        return _listed(Sensor, value, f"{file}: sensor", MAX_ROWS)
    if not isinstance(value, str | Include):
        raise InputError(f"{file}: sensors must be a list, or name a CSV file")
    return read_sensors(_beside(file, _name(value), "sensors"))


def read_sensors(table: Path) -> list[Sensor]:
    rows = read_rows(
        table,
        text=("name", "kind", "column", "unit", "file"),
        numbers=("x", "y", "noise", "azimuth"),
        required=("name", "kind", "x", "y", "noise"),
    )
    if not rows:
        raise InputError(f"{table}: has a header but no sensors")
    for name, unit in rows[0].units.items():
        if 1.0 not in (si_factor(unit, quantity) for quantity in ("length", "angle", "pressure", "speed")):
            raise InputError(f"{table}: {name} is in {unit!r}; positions are in m, noise in Pa or m/s, azimuth in deg")
    return [_build(Sensor, row.values, f"{table}, line {row.line}") for row in rows]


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


def _beside(file: Path, name: str, key: str) -> Path:
    try:
        return existing_file(file.parent / name.replace("\\", "/"))
    except InputError as error:
        raise InputError(f"{file}: {key}: {error}") from None


def _listed(part: type[_P], entries: list[Any], where: str, limit: int) -> list[_P]:
    if len(entries) > limit:
        raise InputError(f"{where}s number {len(entries):,}; the limit is {limit:,}")
    labels = (str(entry.get("name", ""))[:60] if isinstance(entry, dict) else "" for entry in entries)
    return [
        _build(part, entry, f"{where} {label!r}" if label else f"{where} {number}")
        for number, (entry, label) in enumerate(zip(entries, labels, strict=True), start=1)
    ]


def _build(part: type[_P], fields: Any, where: str) -> _P:
    if not isinstance(fields, Mapping):
        raise InputError(f"{where}: must be a mapping with the keys {', '.join(part.model_fields)}")
    _refuse_unknown_keys(part, fields, where)
    try:
        return part.model_validate(fields)
    except ValidationError as error:
        raise InputError(f"{where}: {'; '.join(map(_describe, error.errors()[:3]))}") from None


def _refuse_unknown_keys(part: type[Part], fields: Mapping[Any, Any], where: str) -> None:
    for key, value in fields.items():
        if key not in part.model_fields:
            if close := get_close_matches(str(key).lower()[:60], part.model_fields, 1):
                hint = f"is it meant to be {close[0]!r}?"
            elif value is None and str(key).isdigit():
                hint = "numbers take a decimal point here, not a comma"
            else:
                hint = f"the keys are {', '.join(part.model_fields)}"
            raise InputError(f"{where}: unknown key {str(key)[:60]!r}; {hint}")
        if isinstance(value, bool) and part.model_fields[key].annotation is not bool:
            raise InputError(f"{where}: {key} cannot be {str(value).lower()}")


def _describe(fault: Mapping[str, Any]) -> str:
    key = str(fault["loc"][0]) if fault["loc"] else ""
    if fault["type"] == "missing":
        return f"{key} is missing" if len(fault["loc"]) == 1 else f"{key} needs two values, [low, high]"
    if fault["type"] == "value_error":
        return str(fault["ctx"]["error"])
    rule = fault["msg"].replace("Input should", "must").replace(", unable to parse string as a number", "")
    hint = " (a fraction: 8 % is 0.08)" if key == "turbulence_intensity" else ""
    return f"{key} is {repr(fault['input'])[:60]}: {rule}{hint}"

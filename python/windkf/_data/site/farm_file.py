"""Turbines from a windIO or FLORIS 4 farm description."""

import os
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from windkf._base.arrays import Array
from windkf._base.errors import InputError
from windkf._base.files import existing_file
from windkf._data.tables import Include, read_yaml

MAX_TURBINES = 10_000
MAX_CT = 0.96  # Curves pass 1 near cut-in, where momentum theory, and with it the wake model, no longer holds.
_MAX_INCLUDES_IN_A_ROW = 10


@dataclass(frozen=True)
class _Node:
    """A value in a farm file, which knows where it stands for the sake of messages."""

    value: Any
    file: Path
    place: str = ""

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.file}: {self.place or 'the file'} {cause}")

    def get(self, key: object) -> "_Node | None":
        if not isinstance(self.value, dict):
            raise self.fault("must be a mapping of keys to values")
        value = next((value for name, value in self.value.items() if str(name) == str(key)), None)
        return None if value is None else _resolve(value, self.file, f"{self.place}.{key}".lstrip("."))

    def __getitem__(self, key: object) -> "_Node":
        if (node := self.get(key)) is None:
            raise self.fault(f"lacks {key}")
        return node

    def entries(self) -> list["_Node"]:
        """The entries of a list. Anything else is a list of one."""
        if not isinstance(self.value, list):
            return [self]
        if not 0 < len(self.value) <= MAX_TURBINES:
            raise self.fault(f"has {len(self.value):,} entries and must have 1 to {MAX_TURBINES:,}")
        return [_resolve(value, self.file, f"{self.place}[{index}]") for index, value in enumerate(self.value)]

    def one_each(self, count: int) -> list["_Node"]:
        entries = self.entries()
        if len(entries) not in (1, count):
            raise self.fault(f"has {len(entries)} entries for {count} turbines")
        return entries * (count // len(entries))

    def number(self) -> float:
        try:
            if not isinstance(self.value, bool) and np.isfinite(number := float(self.value)):
                return number
        except (TypeError, ValueError, OverflowError):
            pass
        raise self.fault(f"must be a number, not {str(self.value)[:40]!r}")

    def numbers(self) -> Array:
        return np.array([entry.number() for entry in self.entries()])


def read_farm(path: Path, wind_speed: float, layout: int | None = None) -> list[dict[str, Any]]:
    """The fields of each turbine, with Ct from its curve at `wind_speed`. `layout` picks one of several, from 1."""
    root = _resolve(Include(path.name), path, "")
    if isinstance(root.value, dict) and "farm" in root.value:
        placed = _floris(root)
    else:
        farms = ((root.get("wind_farm") if isinstance(root.value, dict) else None) or root).entries()
        placed = []
        for farm in farms:
            placed += _windio(farm, layout)
            if len(placed) > MAX_TURBINES:
                raise root.fault(f"has more than {MAX_TURBINES:,} turbines, the limit")
    kinds = {id(kind): kind for *_, kind in placed}
    fields = {key: _turbine_fields(kind, wind_speed) for key, kind in kinds.items()}
    return [
        {"name": name or f"T{number}", "x": x, "y": y, **fields[id(kind)]}
        for number, (name, x, y, kind) in enumerate(placed, start=1)
    ]


_Placed = tuple[str | None, float, float, _Node]  # name, x, y, turbine type


def _resolve(value: Any, file: Path, place: str) -> _Node:
    """Follow `!include`, relative to the including file. Only YAML files are opened."""
    for _ in range(_MAX_INCLUDES_IN_A_ROW):
        if not isinstance(value, Include):
            return _Node(value, file, place)
        target = file.parent / value.name.replace("\\", "/")
        if target != file and (target.suffix.lower() not in (".yaml", ".yml") or not target.is_file()):
            raise InputError(f"{file}: {place or 'the file'} includes {value.name!r}, which is no YAML file here")
        value, file, place = read_yaml(existing_file(target)), target, ""
    raise InputError(f"{file}: includes lead in a circle, or more than {_MAX_INCLUDES_IN_A_ROW} deep")


def _positions(xs: _Node, ys: _Node) -> list[tuple[float, float]]:
    x, y = xs.numbers(), ys.numbers()
    if len(x) != len(y):
        raise ys.fault(f"has {len(y)} entries, and {xs.place} has {len(x)}")
    if len(x) > 1 and 0 < max(np.ptp(x), np.ptp(y)) < 2:
        raise xs.fault("puts all turbines within 2 m; longitudes and latitudes must be projected to metres first")
    return list(zip(x.tolist(), y.tolist(), strict=True))


def _windio(farm: _Node, chosen: int | None) -> list[_Placed]:
    if not isinstance(farm.value, dict) or (listed := farm.get("layouts")) is None:
        raise farm.fault("is no farm: windIO has wind_farm or layouts, and FLORIS has farm")
    layouts = (listed.get("initial_layout") if isinstance(listed.value, dict) else None) or listed
    count = len(layouts.entries())
    if not (count == 1 if chosen is None else 1 <= chosen <= count):
        raise layouts.fault(f"holds {count}; choose with turbines: {{file: ..., layout: N}}, N from 1 to {count}")
    layout = layouts.entries()[(chosen or 1) - 1]
    positions = _positions(layout["coordinates"]["x"], layout["coordinates"]["y"])

    if (indices := layout.get("turbine_types")) is not None:
        keys = [str(index.value) for index in indices.one_each(len(positions))]
        types = {key: farm["turbine_types"][key] for key in set(keys)}
        kinds = [types[key] for key in keys]
    else:
        kinds = [farm["turbines"]] * len(positions)
    identifiers = layout.get("turbine_identifiers")
    names = [str(name.value) for name in identifiers.one_each(len(positions))] if identifiers else [None] * len(kinds)
    return [(name, x, y, kind) for name, (x, y), kind in zip(names, positions, kinds, strict=True)]


def _floris(root: _Node) -> list[_Placed]:
    farm = root["farm"]
    positions = _positions(farm["layout_x"], farm["layout_y"])
    entries = farm["turbine_type"].one_each(len(positions))
    named = {entry.value: entry for entry in entries if isinstance(entry.value, str)}
    library = {name: _from_library(entry, farm.get("turbine_library_path")) for name, entry in named.items()}
    kinds = [library[entry.value] if isinstance(entry.value, str) else entry for entry in entries]
    return [(None, x, y, kind) for (x, y), kind in zip(positions, kinds, strict=True)]


def _from_library(entry: _Node, stated: _Node | None) -> _Node:
    """A FLORIS turbine that is given by name: from a library near the farm file, or that of an installed FLORIS."""
    here = entry.file.parent
    folders = [here / str(stated.value)] if stated else []
    folders += [here / "turbine_library", here, here.parent / "turbine_library"]
    if (floris := find_spec("floris")) and floris.origin:  # found, not imported
        folders.append(Path(floris.origin).parent / "turbine_library")
    name = entry.value if entry.value.endswith((".yaml", ".yml")) else f"{entry.value}.yaml"
    for folder in folders:
        if os.path.isfile(folder / name):  # noqa: PTH113 (unlike Path.is_file, it takes any name)
            return _resolve(Include(Path(name).name), folder / name, "")
    raise entry.fault(f"is {entry.value!r}; put {name} in {here / 'turbine_library'}, or install FLORIS")


def _turbine_fields(kind: _Node, wind_speed: float) -> dict[str, float]:
    if (table := kind.get("power_thrust_table")) is not None:
        speeds, cts = table["wind_speed"], table["thrust_coefficient"]
    else:
        curve = kind["performance"]["Ct_curve"]
        speeds, cts = curve["Ct_wind_speeds"], curve["Ct_values"]
    speed, ct = speeds.numbers(), cts.numbers()
    if len(speed) != len(ct) or (np.diff(speed) < 0).any():
        raise speeds.fault(f"must rise, with an entry for each of the {len(ct)} thrust coefficients")
    return {
        "diameter": kind["rotor_diameter"].number(),
        "hub_height": kind["hub_height"].number(),
        "ct": min(float(np.interp(wind_speed, speed, ct, left=0, right=0)), MAX_CT),
    }

"""A NetCDF file of time series as a table.

A variable over time is a column. One over time and turbine gives a column for each turbine, such as `speed T1`; or,
if `turbine` is among the expected columns, the table is long, with a row for each time and turbine.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windkf._base.errors import InputError
from windkf._data.tables.cells import Cells, Labels
from windkf._data.tables.layout import MAX_COLUMNS
from windkf._data.tables.names import Column, name_key, parse_heading, some_of
from windkf._data.tables.sources import unpacked
from windkf._data.tables.table import Parts, Table
from windkf._data.tables.units import si_factor

_CHUNK_ROWS = 50_000


@dataclass(frozen=True)
class _Series:
    """A column: a variable, at `places` along those of its dimensions that are not the table's."""

    name: str
    places: dict[str, int]


@contextmanager
def open_netcdf(path: Path) -> Iterator[Any]:
    import netCDF4

    # An absolute path is never taken for a URL.
    with unpacked(path) as plain, reading_netcdf(path), netCDF4.Dataset(plain) as data:
        yield data


@contextmanager
def reading_netcdf(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError, TypeError, LookupError) as error:
        raise InputError(f"{path}: cannot be read as NetCDF: {getattr(error, 'strerror', None) or error}") from None


def netcdf_table(path: Path, expected: Collection[str]) -> Table:
    keys = {name_key(name) for name in expected}
    with open_netcdf(path) as data:
        time = _time_dimension(path, data)
        naming = {
            dimensions[0]: name
            for name, item in data.variables.items()
            if len(dimensions := _dimensions(item)) == 1 and dimensions != (time,) and name_key(name) in keys
        }
        naming |= {name: name for name in data.dimensions if name != time and name_key(name) in keys}
        long = [time, *naming]
        columns, sources = [Column(name) for name in naming.values()], list[_Series]()
        is_only_array = sum(len(_dimensions(item)) > 1 for item in data.variables.values()) == 1
        for name, variable in data.variables.items():
            if time not in (dimensions := _dimensions(variable)):
                continue
            wide = [dimension for dimension in dimensions if dimension not in long]
            if len(columns) + math.prod(len(data.dimensions[one]) for one in wide) > MAX_COLUMNS:
                raise InputError(f"{path}: {name} would make more than {MAX_COLUMNS:,} columns, the limit")
            unit = str(getattr(variable, "units", "")).strip()
            for entries in product(*(enumerate(_labels(data, one, one)) for one in wide)):
                labels = [label for (_, label), one in zip(entries, wide, strict=True) if len(data.dimensions[one]) > 1]
                heading = " ".join([name, *labels])
                columns.append(
                    Column(heading, tuple(labels) if is_only_array else (), unit)
                    if labels
                    else parse_heading(name, unit)
                )
                sources.append(_Series(name, {one: place for one, (place, _) in zip(wide, entries, strict=True)}))
        names = [_labels(data, dimension, name) for dimension, name in naming.items()]
        title = "".join(f"{key}: {data.getncattr(key)}\n" for key in data.ncattrs())
    return Table(path, tuple(columns), partial(_parts, path, long, names, sources), title, is_typed=True)


def _time_dimension(path: Path, data: Any) -> str:
    lines = {name: item for name, item in data.variables.items() if len(_dimensions(item)) == 1}
    if not lines:
        held = f"it has the groups {some_of(data.groups)}" if data.groups else "none lies along one dimension"
        raise InputError(f"{path}: this kind of NetCDF or HDF5 file is not supported: no variable gives times; {held}")

    def likelihood(name: str) -> tuple[bool, bool, int]:
        return "time" in name.lower(), " since " in str(getattr(lines[name], "units", "")), lines[name].shape[0]

    return str(lines[max(lines, key=likelihood)].dimensions[0])


def _is_time(variable: Any) -> bool:
    unit = str(getattr(variable, "units", "")).partition(" since ")[0]
    return "time" in variable.name.lower() or variable.dimensions == (variable.name,) or bool(si_factor(unit, "time"))


def _dimensions(variable: Any) -> tuple[str, ...]:
    """Without the last of an array of characters, along which each text runs."""
    return tuple(variable.dimensions[:-1] if variable.dtype == "S1" else variable.dimensions)


def _values(variable: Any, index: Any) -> NDArray[Any]:
    """Floats with NaN where there is no value, or strings."""
    import netCDF4

    values = variable[index]
    if values.dtype == "S1":
        return np.asarray(netCDF4.chartostring(values))
    return (
        np.ma.filled(np.ma.asarray(values, float), np.nan) if values.dtype.kind in "biuf" else np.asarray(values, str)
    )


def _labels(data: Any, dimension: str, name: str) -> list[str]:
    if name not in data.variables or _dimensions(data[name]) != (dimension,):
        return [str(place) for place in range(len(data.dimensions[dimension]))]
    return [value if isinstance(value, str) else f"{value:.7g}" for value in _values(data[name], ...).tolist()]


def _parts(path: Path, long: Sequence[str], names: Sequence[list[str]], sources: Sequence[_Series], _: object) -> Parts:
    each = math.prod(map(len, names))
    with open_netcdf(path) as data:

        def column(times: range, index: int) -> Cells:
            shape = (len(times), *map(len, names))
            if index < len(names):
                return Labels(np.indices(shape)[index + 1].ravel(), names[index])
            source = sources[index - len(names)]
            picks = {long[0]: slice(times.start, times.stop), **source.places}
            dimensions = _dimensions(variable := data[source.name])
            with reading_netcdf(path):
                values = _values(variable, tuple(picks.get(one, slice(None)) for one in dimensions))
                kept = [one for one in dimensions if one in long]
                values = values.transpose([kept.index(one) for one in long if one in kept])
            values = np.expand_dims(values, [axis for axis, one in enumerate(long) if one not in kept])
            if values.dtype != float or _is_time(variable):
                spread = np.broadcast_to(values, shape).ravel()
                return spread if spread.dtype == float else spread.tolist()
            # A mast's reading is not repeated in every turbine's row.
            spread = np.full(shape, np.nan)
            spread[tuple(map(slice, values.shape))] = values
            return spread.ravel()

        count, size = len(data.dimensions[long[0]]) if each else 0, max(_CHUNK_ROWS // max(each, 1), 1)
        for first in range(0, count, size):
            times = range(first, min(first + size, count))
            yield range(first * each + 1, times.stop * each + 1), cache(partial(column, times))

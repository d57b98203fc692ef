"""NetCDF: AMR-Wind's plane samplers, and gridded files with any names, axis order and units, PALM's among them."""

import logging
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from windkf._base.arrays import Array, Mask
from windkf._base.errors import InputError
from windkf._base.memory import require_memory
from windkf._data.convert.layers import Layer, Loaders, Request, Snapshot, footprint_of, horizontal_levels
from windkf._data.tables.names import some_of
from windkf._data.tables.netcdf import open_netcdf, reading_netcdf

# Lower-case names and CF standard names, the likeliest first.
_NAMES = {
    "u": "u u_xy velocityx velocity_x vel_x ux u_x uvel u_wind ua eastward_wind x_wind",
    "v": "v v_xy velocityy velocity_y vel_y uy u_y vvel v_wind va northward_wind y_wind",
    "p": "p p_xy pressure pres air_pressure",
    "p_ground": "p_ground ground_pressure surface_pressure p_surface ps psfc sp surface_air_pressure",
    "p_hub": "p_hub hub_pressure",
    "time": "time t times",
    "x": "x xu xc xt xm xh easting east projection_x_coordinate",
    "y": "y yv yc yt ym yh northing north projection_y_coordinate",
    "z": "z zu zw zu_xy zw_xy zu_3d zc zt zm zh height altitude level",
}
_AXES = ("time", "x", "y", "z")
_BLOCK_VALUES = 1_000_000

_log = logging.getLogger("windkf")


def netcdf_layers(path: Path, request: Request) -> list[Layer]:
    with open_netcdf(path) as data:
        samplers = [group for group in data.groups.values() if "coordinates" in group.variables]
        if samplers:
            return [layer for group in samplers for layer in _sampler_layers(path, data, group, request)]
        if getattr(data, "rotation_angle", 0):
            _log.warning(f"{path}: its axes are turned {data.rotation_angle:g} degrees from north, and are used as is")
        found = {key: _find(data, key, request) for key in ("u", "v", "p", "p_ground", "p_hub")}
        if not any(found.values()):
            _log.warning(f"{path}: no variable is known by its name; it has {some_of(data.variables, 20)}")
        if found["p"] in (found["p_ground"], found["p_hub"]):
            found["p"] = None
        return [layer for key, name in found.items() if name for layer in _grid_layers(path, data, key, name, request)]


def _floats(path: Path, variable: Any) -> Array:
    require_memory(40.0 * variable.size, f"{path}: {variable.name}", "cut the file to the farm and the times you need")
    return _filled(variable[...])


def _filled(values: Any) -> Array:
    return np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)


def _unit(variable: Any) -> str:
    return str(getattr(variable, "units", "")).partition(" since ")[0].strip()


def _is(key: str, variable: Any, request: Request) -> int | None:
    """How far down the list of likely names for `key` the variable is, or None if it is not on it."""
    if key in request.options.names:
        return 0 if variable.name == request.options.names[key] else None
    names = _NAMES[key].split()
    mine = (variable.name.lower(), str(getattr(variable, "standard_name", "")))
    if key in _AXES and str(getattr(variable, "axis", "")).lower() == key[0]:
        return 0
    return next((rank for rank, name in enumerate(names) if name in mine), None)


def _find(data: Any, key: str, request: Request) -> str | None:
    ranks = {name: rank for name, item in data.variables.items() if (rank := _is(key, item, request)) is not None}
    return min(ranks, key=ranks.__getitem__, default=None)


@dataclass(frozen=True)
class _Slab:
    """How to read snapshots of a variable: `index` picks the points, and `order` turns the result to time first."""

    path: Path
    name: str
    index: tuple[slice | int | None, ...]  # None stands for time
    order: tuple[int, ...]
    steps: list[int]
    points: Array
    factor: float
    mask: Mask | slice

    def loaders(self) -> Loaders:
        """Snapshots are read in blocks, since files are often compressed along time."""
        with open_netcdf(self.path) as data:
            variable = data[self.name]
            size = max(_BLOCK_VALUES // (len(self.points) if isinstance(self.mask, slice) else len(self.mask)), 1)

            @lru_cache(maxsize=1)
            def block(first: int) -> Array:
                index = tuple(slice(first, first + size) if entry is None else entry for entry in self.index)
                with reading_netcdf(self.path):
                    values = _filled(variable[index]).transpose(self.order)
                return np.asarray(values.reshape(len(values) if None in self.index else 1, -1))

            def load(step: int) -> Snapshot:
                return Snapshot(self.points, block(step - step % size)[step % size][self.mask, None] * self.factor)

            yield from (partial(load, step) for step in self.steps)


def _written_times(path: Path, variable: Any, request: Request) -> tuple[Array, list[int]]:
    """The times that a run got as far as writing, in seconds, and their indices."""
    time = _floats(path, variable) * request.factor("time", "time", _unit(variable), f"{path}: {variable.name}")
    steps = np.flatnonzero(np.isfinite(time))
    return time[steps], steps.tolist()


def _factor(path: Path, key: str, variable: Any, request: Request) -> float:
    return request.factor(key, "speed" if key in "uv" else "pressure", _unit(variable), f"{path}: {variable.name}")


def _sampler_layers(path: Path, data: Any, group: Any, request: Request) -> Iterator[Layer]:
    """Each point carries its own coordinates, so the planes' axes and offsets need not be followed."""
    points = _floats(path, group["coordinates"])
    time, steps = _written_times(path, data["time"], request)
    levels = horizontal_levels(points) if points.shape[1:] == (3,) else {}
    axes = [np.ravel(getattr(group, name, [0, 0, 0])) for name in ("axis1", "axis2")]
    is_upright = any(len(axis) == 3 and abs(axis[2]) > np.hypot(*axis[:2]) for axis in axes)
    for key in ("u", "v", "p"):
        if (name := _find(group, key, request)) and group[name].shape[1:] == (len(points),):
            scale, note = _density_scale(path, group, request) if key == "p" else (1.0, "")
            factor, full_name = scale * _factor(path, key, group[name], request), f"{group.name}/{name}"
            for height, mask in levels.items():
                slab = _Slab(path, full_name, (None, slice(None)), (0, 1), steps, points[mask, :2], factor, mask)
                yield Layer(
                    path,
                    full_name,
                    (key,),
                    height,
                    time,
                    slab.loaders,
                    levels=len(levels),
                    is_upright=is_upright,
                    footprint=footprint_of(slab.points),
                    note=note,
                )


def _density_scale(path: Path, group: Any, request: Request) -> tuple[float, str]:
    """AMR-Wind's p is that of air as dense as the run's. The factor to the case's air, and what was assumed."""
    if request.options.density is not None or request.is_kinematic("p", ""):
        return 1.0, ""
    stated = dict(request.run_densities)
    if "density" in group.variables and group["density"].size:
        sampled = _filled(group["density"][0])
        stated = {path: float(np.median(sampled[sampled > 0]))} if (sampled > 0).any() else stated
    if len(set(stated.values())) == 1:
        source, density = next(iter(stated.items()))
        note = (
            f"p is scaled from the run's density of {density:g} kg/m3, in {source}, to the case's {request.density:g}"
        )
        return request.density / density, note
    return 1.0, (
        f"{path}: p is in units of the run's own density, which is assumed to be the case's {request.density:g} kg/m3. "
        "Many AMR-Wind runs have 1.0: give the run's incflo.density with --density"
    )


def _grid_layers(path: Path, data: Any, key: str, name: str, request: Request) -> Iterator[Layer]:
    """Each variable is read on its own dimensions, which differ on a staggered grid."""
    variable = data[name]
    axes = _coordinates(path, data, variable, request)
    position = {
        axis: _floats(path, item) * request.factor(axis, "length", _unit(item), f"{path}: {item.name}")
        for axis, item in axes.items()
        if axis != "time"
    }
    index: dict[str, slice | int | None] = {"time": None}
    for axis, bounds in zip("xy", request.window, strict=True):
        index[axis] = _covering(position[axis], bounds)
    x, y = position["x"][index["x"]], position["y"][index["y"]]
    require_memory(200.0 * x.size * y.size, f"{path}: a snapshot of {name}", "thin it out")
    points = np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1).reshape(-1, 2)
    time, steps = _written_times(path, axes["time"], request) if "time" in axes else (np.zeros(1), [0])

    axis_of = {item.dimensions[0]: axis for axis, item in axes.items()}
    stored = [axis_of.get(dimension, "") for dimension in variable.dimensions]
    kept = [axis for axis in stored if axis in ("time", "x", "y")]
    order = tuple(kept.index(axis) for axis in ("time", "x", "y") if axis in kept)
    factor = _factor(path, key, variable, request)
    content = str(getattr(data, "data_content", ""))  # PALM's: xy, xy_av, xz, 3d, ...
    averaged = (
        " ".join(re.findall(r"((?:\w+: )+)mean", str(getattr(variable, "cell_methods", "")))).replace(":", "").split()
    )
    is_mean = content.endswith("_av") or hasattr(data, "time_avg") or ("time" in axes and axes["time"].name in averaged)
    heights = position["z"].tolist() if "z" in axes else [None]
    is_palm = "z" in axes and (bool(content) or axes["z"].name.startswith(("zu", "zw")))
    for level, height in enumerate(heights):
        # PALM files the mean over the column at z = -1, and its lowest level may lie underground.
        if (is_palm and (height or 0) < 0) or ("z" in axes and axes["z"].name in averaged) or not len(points):
            continue
        picks = tuple(level if axis == "z" else index.get(axis, 0) for axis in stored)
        slab = _Slab(path, name, picks, order, steps, points, factor, slice(None))
        yield Layer(
            path,
            name,
            (key,),
            height,
            time,
            slab.loaders,
            is_mean=is_mean,
            levels=len(heights),
            is_upright=content.startswith(("xz", "yz")),
            footprint=footprint_of(points),
        )


def _coordinates(path: Path, data: Any, variable: Any, request: Request) -> Mapping[str, Any]:
    """The variable that gives the positions along each of the variable's dimensions."""
    axes = {}
    for dimension, size in zip(variable.dimensions, variable.shape, strict=True):
        along = [item for item in data.variables.values() if item.dimensions == (dimension,)]
        known = [(axis, item) for axis in _AXES for item in along if _is(axis, item, request) is not None]
        known += [("time", item) for item in along if " since " in str(getattr(item, "units", ""))]
        if known:
            axes[known[0][0]] = known[0][1]
        elif size != 1:
            raise InputError(
                f"{path}: {variable.name} lies along {dimension!r}, which is not known as time, x, y or z; name the "
                f"variable that holds its positions, as in --var x={along[0].name if along else 'NAME'}"
            )
    if absent := [axis for axis in "xy" if axis not in axes]:
        raise InputError(f"{path}: {variable.name} has no {absent[0]} axis; name it with --var {absent[0]}=NAME")
    return axes


def _covering(axis: Array, bounds: Array) -> slice:
    """The part of a rising or falling axis that reaches just beyond `bounds`."""
    if len(axis) > 1 and axis[0] > axis[-1]:
        axis, bounds = -axis, -bounds[::-1]
    low, high = np.searchsorted(axis, bounds)
    is_usable = (np.diff(axis) > 0).all() and axis[0] < bounds[1] and axis[-1] > bounds[0] if len(axis) else False
    return slice(max(low - 2, 0), high + 2) if is_usable else slice(None)

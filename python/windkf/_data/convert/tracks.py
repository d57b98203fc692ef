"""From the files that a user names to one track for each variable of the record."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import compress, pairwise
from pathlib import Path

import numpy as np

from windkf._base.arrays import Array, Mask
from windkf._base.errors import InputError
from windkf._data.convert.layers import Layer, Loaders, Options, Request
from windkf._data.convert.netcdf import netcdf_layers
from windkf._data.convert.planes import is_plane, plane_layers
from windkf._data.convert.probes import is_probes, probe_layers
from windkf._data.site.case import Case
from windkf._data.tables.sources import first_bytes, is_netcdf

MAX_FILES = 1_000_000

_NEAR_HUB = 0.1  # rotor diameters
_NEAR_GROUND = 0.25  # hub heights
_NEAR_STATED = 1.0  # m

_log = logging.getLogger("windkf")


@dataclass(frozen=True)
class Track:
    """A run's layers end to end. `kept` marks the snapshots of each part that no restart has replaced."""

    parts: tuple[Layer, ...]
    kept: tuple[Mask, ...]
    time: Array

    def describe(self) -> str:
        first = self.parts[0]
        name = first.series if " of " in first.series else f"{first.series} of {first.path}"
        return name if first.height is None else f"{name} at z = {first.height:g} m"

    def loaders(self) -> Loaders:
        for part, kept in zip(self.parts, self.kept, strict=True):
            with closing(part.loaders()) as loaders:
                yield from compress(loaders, kept)


def find_tracks(sources: Sequence[Path], case: Case, options: Options) -> dict[tuple[str, ...], Track]:
    """The track for each group of the record's variables, such as ("u", "v") and ("p_ground",)."""
    window = np.array([case.field_grid.x, case.field_grid.y]) - np.array(options.offset)[:, None]
    runs: dict[tuple[str, tuple[str, ...], float | None], list[Layer]] = defaultdict(list)
    for layer in _layers(sources, Request(options, case.inflow.density, window)):
        if len(layer.time):
            runs[layer.series, layer.holds, layer.height].append(layer)

    hub_height = float(np.mean([turbine.hub_height for turbine in case.turbines]))
    hub = (hub_height, _NEAR_HUB * case.diameter) if options.height is None else (options.height, _NEAR_STATED)
    ground = (0, _NEAR_GROUND * hub_height) if options.ground_height is None else (options.ground_height, _NEAR_STATED)
    chosen: dict[tuple[str, ...], list[Layer]] = {}
    for name, (height, reach) in {"u": hub, "v": hub, "p_ground": ground, "p_hub": hub}.items():
        if parts := _nearest(list(runs.values()), name, height, reach):
            chosen.setdefault(parts[0].holds if name in parts[0].holds else (name,), parts)

    where = sources[0] if len(sources) == 1 else f"{sources[0]} and the other sources"
    held = {name for names in chosen for name in names}
    if absent := [name for name in "uv" if name not in held]:
        heights = _heights(runs, absent[0])
        remedy = f"it is at {heights}: choose with --height" if heights else f"name it with --var {absent[0]}=NAME"
        raise InputError(f"{where}: found no wind {absent[0]} on a level plane near z = {hub[0]:g} m; {remedy}")
    if "p_ground" not in held:
        heights = _heights(runs, "p")
        remedy = f"pressure is at {heights}: choose with --ground-height" if heights else "see --var p_ground=NAME"
        message = f"{where}: found no ground pressure, which barometers need; {remedy}"
        if options.ground_height is not None or "p_ground" in options.names:
            raise InputError(message)
        _log.warning(message)
    return {names: _join(parts, options.step_seconds) for names, parts in chosen.items()}


def _layers(sources: Sequence[Path], request: Request) -> Iterator[Layer]:
    planes = []
    for path, is_named in _files(sources).items():
        start = first_bytes(path, 512)
        if is_netcdf(start):
            try:
                yield from netcdf_layers(path, request)
            except InputError as error:
                if is_named:
                    raise
                _log.warning(f"passed over {error}")  # such as the profiles that lie beside PALM's planes
        elif is_plane(start):
            if not path.name.endswith((".pvd", ".vtm")):  # which only list other files
                planes.append(path)
        elif is_probes(start):
            yield from probe_layers(path, request)
        elif is_named:
            raise InputError(f"{path}: is not NetCDF, VTK, or OpenFOAM's probes or raw output")
    yield from plane_layers(planes, request)


def _files(sources: Sequence[Path]) -> dict[Path, bool]:
    """Every file, and whether it was named itself or only lies in a folder that was."""
    files: dict[Path, bool] = {}
    for source in sources:
        if not source.is_dir():
            files[source] = True
            continue
        for path in source.rglob("[!.]*"):
            if path.is_file():
                files.setdefault(path, False)
            if len(files) > MAX_FILES:
                raise InputError(f"{source}: holds more than {MAX_FILES:,} files, the limit")
    return dict(sorted(files.items()))


def _nearest(runs: Sequence[list[Layer]], name: str, height: float, reach: float) -> list[Layer] | None:
    """The run nearest `height`, to the metre; among those, the usual field before its mean, and then the longest."""

    def distance(layer: Layer) -> float:
        if name in layer.holds and (layer.height is None or name.startswith("p")):
            return 0.0
        fits = name[0] in layer.holds and layer.height is not None
        return abs((layer.height or 0.0) - height) if fits else np.inf

    return min(
        (parts for parts in runs if distance(parts[0]) <= reach),
        key=lambda parts: (int(distance(parts[0])), parts[0].rank, -sum(len(part.time) for part in parts)),
        default=None,
    )


def _heights(runs: dict[tuple[str, tuple[str, ...], float | None], list[Layer]], name: str) -> str:
    heights = sorted({height for _, holds, height in runs if name in holds and height is not None})
    listed = ", ".join(f"{height:g}" for height in heights[:20])
    return f"z = {listed}{', ...' * (len(heights) > 20)} m" if heights else ""


def _join(parts: list[Layer], step: float | None) -> Track:
    """Where a restarted run goes over the same times again, the later pass counts."""
    if any(not np.isfinite(part.time).all() for part in parts):
        count = len(parts[0].time)
        if count > 1 and step is None:
            raise InputError(f"{parts[0].path}: these files give no times; give the time between them with --step")
        parts = [replace(parts[0], time=np.linspace(0.0, (count - 1) * (step or 0.0), count))]
    parts.sort(key=lambda part: part.time[0])
    for one, other in pairwise(parts):
        if one.time[0] == other.time[0]:
            raise InputError(f"{one.path} and {other.path} hold the same variable from the same time; name only one")
    time = np.concatenate([part.time for part in parts])
    earliest_after = np.append(np.minimum.accumulate(time[::-1])[::-1][1:], np.inf)
    kept = time < earliest_after
    return Track(tuple(parts), tuple(np.split(kept, np.cumsum([len(part.time) for part in parts])[:-1])), time[kept])

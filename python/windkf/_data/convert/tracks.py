"""From the files that a user names to one track for each variable of the record."""

import logging
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import compress, pairwise
from pathlib import Path

import numpy as np

from windkf._base.arrays import Array, Mask
from windkf._base.errors import InputError
from windkf._data.convert.choice import Chooser, Run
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
_INPUT_SUFFIXES = (".inp", ".i")
_INPUT_DENSITY = re.compile(rb"^\s*incflo\.density\s*=\s*(\d*\.?\d+(?:\.?[eE][+-]?\d+)?)", re.MULTILINE)

_log = logging.getLogger("windkf")


@dataclass(frozen=True)
class Track:
    """A run's layers end to end. `kept` marks the snapshots of each part that no restart has replaced."""

    parts: tuple[Layer, ...]
    kept: tuple[Mask, ...]
    time: Array

    def describe(self) -> str:
        first = self.parts[0]
        return first.describe() + " (an average over time)" * first.is_mean

    @property
    def files(self) -> list[Path]:
        """The file of each snapshot."""
        each = (part.files or [part.path] * len(part.time) for part in self.parts)
        return [file for files, kept in zip(each, self.kept, strict=True) for file in compress(files, kept)]

    def loaders(self) -> Loaders:
        for part, kept in zip(self.parts, self.kept, strict=True):
            with closing(part.loaders()) as loaders:
                yield from compress(loaders, kept)


def find_tracks(sources: Sequence[Path], case: Case, options: Options) -> dict[tuple[str, ...], Track]:
    """The track for each group of the record's variables, such as ("u", "v") and ("p_ground",)."""
    window = np.array([case.field_grid.x, case.field_grid.y]) - np.array(options.offset)[:, None]
    files = _files(sources)
    grouped: dict[object, list[Layer]] = defaultdict(list)
    for layer in _layers(files, Request(options, case.inflow.density, window, _run_densities(files))):
        if len(layer.time):
            grouped[layer.series, layer.holds, layer.height, layer.is_mean, layer.footprint].append(layer)
    runs = list(grouped.values())

    hub_height = float(np.mean([turbine.hub_height for turbine in case.turbines]))
    hub = (hub_height, _NEAR_HUB * case.diameter) if options.height is None else (options.height, _NEAR_STATED)
    ground = (0, _NEAR_GROUND * hub_height) if options.ground_height is None else (options.ground_height, _NEAR_STATED)
    where = sources[0] if len(sources) == 1 else f"{sources[0]} and the other sources"
    chooser, chosen = Chooser(runs, case, options), dict[tuple[str, ...], Run]()
    for name in "uv":
        if (run := chooser.best(name, *hub)) is None:
            heights = _heights(runs, name)
            remedy = f"it is at {heights}: choose with --height" if heights else f"name it with --var {name}=NAME"
            raise InputError(f"{where}: found no wind {name} on a level plane near z = {hub[0]:g} m; {remedy}")
        chosen.setdefault(run[0].holds, run)

    # An average of the pressure says nothing of the wind's snapshots.
    means = any(run[0].is_mean for run in chosen.values()) or bool({"p", "p_ground", "p_hub"} & options.names.keys())
    for name, level in (("p_ground", ground), ("p_hub", hub)):
        is_asked = name in options.names or (name == "p_ground" and options.ground_height is not None)
        try:
            if run := chooser.best(name, *level, means=means):
                chosen[(name,)] = run
            elif name == "p_ground":
                heights = _heights([run for run in runs if means or not run[0].is_mean], "p")
                remedy = (
                    f"pressure is at {heights}: choose with --ground-height" if heights else f"see --var {name}=NAME"
                )
                raise InputError(f"{where}: found no ground pressure, which barometers need; {remedy}")
        except InputError as error:
            if is_asked:
                raise
            _log.warning(f"the record has no {name}: {error}")
    for note in dict.fromkeys(run[0].note for run in chosen.values() if run[0].note):
        _log.warning(note)
    return {names: _join(list(run), options.step_seconds) for names, run in chosen.items()}


def _run_densities(files: Mapping[Path, bool]) -> dict[Path, float]:
    inputs = (path for path in files if path.suffix in _INPUT_SUFFIXES)
    found = {path: _INPUT_DENSITY.findall(first_bytes(path, 1 << 20)) for path in inputs}
    return {path: float(values[-1]) for path, values in found.items() if values and float(values[-1]) > 0}


def _layers(files: Mapping[Path, bool], request: Request) -> Iterator[Layer]:
    planes = []
    for path, is_named in files.items():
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
        elif is_named and path not in request.run_densities:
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


def _heights(runs: Sequence[Run], name: str) -> str:
    heights = sorted({run[0].height for run in runs if name in run[0].holds and run[0].height is not None})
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

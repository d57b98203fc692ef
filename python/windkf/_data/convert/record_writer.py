"""Streaming tracks into a record: onto the grid, and onto an even time step."""

import logging
import shutil
from collections.abc import Generator, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import netCDF4
import numpy as np

from windkf._base.arrays import Array
from windkf._base.errors import InputError
from windkf._base.files import atomic_write, check_output
from windkf._base.memory import require_memory
from windkf._base.progress import task
from windkf._data.convert.layers import Options
from windkf._data.convert.regrid import Regridder
from windkf._data.convert.tracks import Track, find_tracks
from windkf._data.site.case import Case
from windkf._data.site.parts import Grid

MAX_GAP_STEPS = 5
MAX_REFINEMENT = 100

_BLOCK_VALUES = 250_000
_SAME_TIME = 1e-6  # of a step

_log = logging.getLogger("windkf")


@dataclass(frozen=True)
class Summary:
    """`start` is the source's time at the record's time 0. `sources` says where each variable came from.

    `files` has the files that were read, for each series of them.
    """

    snapshots: int
    step_seconds: float
    start: float
    sources: Mapping[str, str]
    files: Sequence[Sequence[Path]]


def convert(case: Case, sources: Sequence[Path], output: Path, options: Options) -> Summary:
    """Write a record for `case` from files, or folders of them, holding only a few snapshots at a time."""
    require_memory(400.0 * case.field_grid.size, "the case's grid", "give it a wider spacing")
    with task("Looking through the sources"):
        tracks = find_tracks(sources, case, options)
    check_output(output, *sources, *(file for track in tracks.values() for file in dict.fromkeys(track.files)))
    time, step = _even_times(list(tracks.values()), options)
    if 24.0 * len(time) * case.field_grid.size > shutil.disk_usage(output.parent).free:
        raise InputError(f"{output}: {len(time):,} snapshots would not fit on this disk; see --step, --start and --end")
    if len(time) == 1:
        _log.warning(f"{output}: holds a single snapshot, and training needs a series")
    described = {name: track.describe() for names, track in tracks.items() for name in names}
    files = dict.fromkeys(_files_read(track, time) for track in tracks.values())
    summary = Summary(len(time), step, float(time[0]), described, list(files))

    block = min(max(_BLOCK_VALUES // case.field_grid.size, 1), len(time))
    with atomic_write(output) as scratch, ExitStack() as stack, task("Converting", len(time)) as advance:
        record = stack.enter_context(netCDF4.Dataset(scratch, "w"))
        _define(record, case.field_grid, summary)
        streams = {
            names: stack.enter_context(closing(_resampled(track, time, case.field_grid, options.offset)))
            for names, track in tracks.items()
        }
        for first in range(0, len(time), block):
            for names, stream in streams.items():
                values = np.array(list(islice(stream, block))).reshape(-1, *case.field_grid.shape, len(names))
                for index, name in enumerate(names):
                    record[name][first : first + len(values)] = values[..., index]
            advance(len(values))
    return summary


def _even_times(tracks: Sequence[Track], options: Options) -> tuple[Array, float]:
    """Source times of the record's snapshots, over the span that all tracks share, and their step."""
    start = max(*(track.time[0] for track in tracks), -np.inf if options.start is None else options.start)
    end = min(*(track.time[-1] for track in tracks), np.inf if options.end is None else options.end)
    own = _own_step(tracks[0].time)
    step = options.step_seconds or own or 1.0
    wind = tracks[0].time[(tracks[0].time >= start - _SAME_TIME * step) & (tracks[0].time <= end + _SAME_TIME * step)]
    if not len(wind):
        spans = "; ".join(f"{t.describe()} runs from {t.time[0]:.10g} to {t.time[-1]:.10g} s" for t in tracks)
        raise InputError(f"no time is shared by all variables and lies between --start and --end: {spans}")
    if step * MAX_REFINEMENT < own:
        raise InputError(f"a step of {step:g} s is over {MAX_REFINEMENT} times finer than the source's {own:g} s")
    for track in tracks:
        gaps = np.diff(track.time) * ((track.time[1:] > wind[0]) & (track.time[:-1] < end))
        if len(gaps) and gaps.max() > MAX_GAP_STEPS * max(step, _own_step(track.time)):
            before, after = track.time[gaps.argmax() :][:2]
            raise InputError(
                f"{track.describe()}: has nothing from {before:.10g} to {after:.10g} s, too long to interpolate; "
                "convert one side with --start or --end"
            )
    return wind[0] + step * np.arange(int((end - wind[0]) / step + 1e-3) + 1), step


def _own_step(time: Array) -> float:
    """The mean step where times are even but for rounding, and otherwise the usual one."""
    steps = np.diff(time)
    if not len(steps):
        return 0.0
    is_even = np.abs(steps - steps.mean()).max() < 0.25 * steps.mean()
    return float(f"{steps.mean():.12g}" if is_even else f"{np.median(steps):.6g}")


def _places(track: Track, times: Array) -> Array:
    """Where the times lie among the track's snapshots, counted from 0."""
    return np.round(np.interp(times, track.time, np.arange(len(track.time))), 6)


def _files_read(track: Track, times: Array) -> tuple[Path, ...]:
    places, files = _places(track, times), track.files
    return tuple(dict.fromkeys(files[int(index)] for index in np.union1d(np.floor(places), np.ceil(places))))


def _resampled(track: Track, times: Array, grid: Grid, offset: tuple[float, float]) -> Generator[Array, None, None]:
    """Yield (grid.size, variables) at each time, linear between the snapshots on either side."""
    regrid = Regridder(track.describe(), grid, offset)
    held: dict[int, Array] = {}
    with closing(track.loaders()) as loaders:
        numbered = enumerate(loaders)
        for place in _places(track, times):
            before, share = int(place), place % 1
            wanted = (before, before + 1) if share else (before,)
            held = {index: held[index] for index in wanted if index in held}
            for index in wanted:
                if index not in held:
                    load = next((load for number, load in numbered if number == index), None)
                    if load is None:
                        raise InputError(f"{track.describe()}: was cut short while it was being read")
                    held[index] = regrid(load(), track.time[index])
            yield (1 - share) * held[before] + share * held[wanted[-1]]


def _define(record: netCDF4.Dataset, grid: Grid, summary: Summary) -> None:
    record.source_start_time = summary.start
    listed = "\n".join(dict.fromkeys(str(file) for files in summary.files for file in files))
    record.source_files = listed.encode(errors="replace").decode()
    time = np.round(summary.step_seconds * np.arange(summary.snapshots), 9)
    for name, values, unit in (("time", time, "s"), ("x", grid.xs, "m"), ("y", grid.ys, "m")):
        record.createDimension(name, len(values))
        axis = record.createVariable(name, "f8", (name,))
        axis[:], axis.units = values, unit
    for name in summary.sources:
        is_wind = name in ("u", "v")  # Single precision would round an absolute pressure to 0.008 Pa.
        variable = record.createVariable(name, "f4" if is_wind else "f8", ("time", "x", "y"), contiguous=True)
        variable.units = "m/s" if is_wind else "Pa"

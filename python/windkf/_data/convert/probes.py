"""OpenFOAM's and SOWFA's `probes` files: positions in comments, then a line of values for each time."""

import logging
import re
from collections.abc import Generator
from contextlib import closing
from functools import partial
from itertools import takewhile
from pathlib import Path

import numpy as np

from windkf._base.arrays import Array, Mask
from windkf._base.errors import InputError
from windkf._data.convert.layers import FoamField, Layer, Loaders, Request, Snapshot, horizontal_levels
from windkf._data.tables import read_lines

_PROBE = re.compile(r"#\s*Probe\s+\d+\s+\(([^()]*)\)")
_PROBE_AXIS = re.compile(r"#\s*[xyz]\s(.*)")  # before OpenFOAM 2.3: a line each for x, y and z
_NO_BRACKETS = str.maketrans("()", "  ")

_log = logging.getLogger("windkf")


def is_probes(start: bytes) -> bool:
    return re.match(rb"#\s*(Probe\s+\d|x\s+[-\d])", start) is not None


def probe_layers(path: Path, request: Request) -> list[Layer]:
    name = path.name.removesuffix(".gz")
    with closing(_data_lines(path)) as lines:
        _, first = next(lines, (0, ""))
    components = 3 if "(" in first else 1
    if not first or (field := request.foam_field(name, components, path)) is None:
        return []
    points = _positions(path)
    time = _times(path, 1 + len(points) * components)
    series = f"{name} of the probes in {path.absolute().parent.parent}"
    levels = horizontal_levels(points)
    return [
        Layer(
            path,
            series,
            field.holds,
            height,
            time,
            partial(_loaders, path, field, points, mask),
            field.rank,
            field.is_mean,
            len(levels),
        )
        for height, mask in levels.items()
    ]


def _positions(path: Path) -> Array:
    with closing(read_lines(path)) as lines:
        comments = list(takewhile(lambda line: line.startswith("#"), lines))
    probes = [found[1].split() for line in comments if (found := _PROBE.match(line))]
    axes = [found[1].split() for line in comments if (found := _PROBE_AXIS.match(line))]
    try:
        return np.array(probes or list(zip(*axes, strict=True)), dtype=float).reshape(len(probes or axes[0]), 3)
    except (ValueError, IndexError):
        raise InputError(f"{path}: the comments at its top do not give x, y and z for each probe") from None


def _data_lines(path: Path) -> Generator[tuple[int, str], None, None]:
    with closing(read_lines(path)) as lines:
        yield from ((number, line) for number, line in enumerate(lines, 1) if line.strip() and line[0] != "#")


def _times(path: Path, width: int) -> Array:
    times = []
    with closing(_data_lines(path)) as lines:
        for number, line in lines:
            if not line.endswith("\n") and len(line.translate(_NO_BRACKETS).split()) < width:
                _log.warning(f"{path}, line {number}: the file ends in the middle of this line, which is left out")
                break
            times.append(_numbers(path, number, line.split(maxsplit=1)[0], 1)[0])
    return np.array(times)


def _loaders(path: Path, field: FoamField, points: Array, mask: Mask) -> Loaders:
    level = points[mask, :2]
    components = 1 if field.holds == ("p",) else 3

    def load(number: int, line: str) -> Snapshot:
        values = _numbers(path, number, line, 1 + len(points) * components)[1:]
        return Snapshot(level, field.in_si(values.reshape(len(points), components)[mask]))

    with closing(_data_lines(path)) as lines:
        yield from (partial(load, number, line) for number, line in lines)


def _numbers(path: Path, number: int, line: str, count: int) -> Array:
    words = line.translate(_NO_BRACKETS).split()
    if len(words) != count:
        raise InputError(f"{path}, line {number}: has {len(words):,} numbers where the probes need {count:,}")
    try:
        return np.array(words, dtype=float)
    except ValueError as error:
        raise InputError(f"{path}, line {number}: {str(error)[:100]}") from None

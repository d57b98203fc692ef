"""Planes and volumes that are stored a file for each time, as OpenFOAM's `surfaces` writes them: VTK or raw."""

import re
import zlib
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from windkf._base.arrays import Array
from windkf._base.errors import InputError
from windkf._base.memory import require_memory
from windkf._data.convert.layers import FoamField, Layer, Loaders, Request, Snapshot, horizontal_levels
from windkf._data.convert.mesh import Field, Mesh
from windkf._data.convert.vtk_legacy import parse_legacy_vtk, title_time
from windkf._data.convert.vtk_xml import parse_xml_vtk
from windkf._data.tables.sources import first_bytes, open_bytes

MAX_PLANE_BYTES = 2_000_000_000

_RAW_HEADER = re.compile(rb"#\s*(\S+)\s+(?:POINT|FACE)_DATA\s+(\d+)")
_COLUMNS_HEADER = re.compile(
    rb"(?:#\s*(?:face_|point_)?|face_)x[\s,]+(?:face_|point_)?y[\s,]+(?:face_|point_)?z[ \t,]+\w"
)
_TIME_FOLDER = re.compile(r"\d+(\.\d*)?(e[+-]?\d+)?")
_COUNTER = re.compile(r"\d+(?=(\.[A-Za-z]+)+$)")


def is_plane(start: bytes) -> bool:
    is_raw = _RAW_HEADER.match(start) or _COLUMNS_HEADER.match(start)
    return start.lower().startswith(b"# vtk") or b"<VTKFile" in start or is_raw is not None


def read_mesh(path: Path) -> Mesh:
    data = bytearray()
    with open_bytes(path) as file:
        while part := file.read(1 << 26):
            data += part
            if max(len(data), path.stat().st_size) > MAX_PLANE_BYTES:
                raise InputError(f"{path}: is over {MAX_PLANE_BYTES:,} bytes, the limit for one snapshot")
            require_memory(12.0 * len(data), f"{path}: this snapshot", "sample a smaller plane")
    parse = parse_legacy_vtk if data[:5].lower() == b"# vtk" else _parse_raw if data[:1] == b"#" else parse_xml_vtk
    if _COLUMNS_HEADER.match(data):
        parse = _parse_columns
    try:
        with np.errstate(invalid="raise"):
            return parse(bytes(data))
    except (ValueError, LookupError, SyntaxError, ArithmeticError, TypeError, zlib.error) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)[:300]
        raise InputError(f"{path}: cannot be read as a VTK or raw plane: {cause}") from None


def plane_layers(paths: Sequence[Path], request: Request) -> list[Layer]:
    """Files of one name in folders named by time form a series, as do numbered files in one folder."""
    series: dict[Path, list[Path]] = defaultdict(list)
    for path in paths:
        folder = path.absolute().parent
        is_timed = _TIME_FOLDER.fullmatch(folder.name)
        series[folder.parent / "*" / path.name if is_timed else folder / _COUNTER.sub("*", path.name)].append(path)
    return [layer for pattern, files in series.items() for layer in _series_layers(pattern, files, request)]


def _series_layers(pattern: Path, files: list[Path], request: Request) -> list[Layer]:
    if pattern.parent.name == "*":
        files.sort(key=lambda path: float(path.absolute().parent.name))
        first = read_mesh(files[0])
        time = np.array([float(path.absolute().parent.name) for path in files])
    else:
        files.sort(key=lambda path: int(found[0]) if (found := _COUNTER.search(path.name)) else 0)
        first = read_mesh(files[0])
        stamps = [None] * len(files) if first.time is None else [_time_of(path) for path in files]
        time = np.array(stamps, dtype=float)
    layers = []
    for name, stored in first.fields.items():
        if field := request.foam_field(name, stored.values.shape[1], files[0]):
            series, heights = f"{name} of {pattern}", list(horizontal_levels(stored.points))
            for height in heights:
                loaders, kind = partial(_loaders, files, name, field, height), (field.rank, field.is_mean, len(heights))
                layers.append(Layer(files[0], series, field.holds, height, time, loaders, *kind, files=files))
    return layers


def _time_of(path: Path) -> float | None:
    stated = title_time(first_bytes(path, 1024))
    return read_mesh(path).time if stated is None else stated


def _loaders(files: Sequence[Path], name: str, field: FoamField, height: float) -> Loaders:
    def load(path: Path) -> Snapshot:
        stored = read_mesh(path).fields.get(name)
        levels = horizontal_levels(stored.points) if stored and stored.values.shape[1] >= len(field.holds) else {}
        level = min(levels, key=lambda level: abs(level - height), default=np.inf)
        if stored is None or abs(level - height) > 1:
            raise InputError(f"{path}: has no field {name} at z = {height:g} m, as {files[0]} has")
        return Snapshot(stored.points[levels[level], :2], field.in_si(stored.values[levels[level]]))

    yield from (partial(load, path) for path in files)


def _parse_columns(data: bytes) -> Mesh:
    """OpenFOAM Foundation's, from version 10: `# face_x face_y face_z p U_x U_y U_z`, and then all fields' rows."""
    header, *lines = data.replace(b",", b" ").splitlines()
    names, rows = header.decode("latin-1").lstrip("#").split(), [line.split() for line in lines if line.strip()]
    if {len(row) for row in rows} - {len(names)}:
        raise ValueError(f"its rows do not all have the {len(names)} values that its first line names")
    table: Array = np.array(rows, dtype=float).reshape(-1, len(names))
    fields: dict[str, list[int]] = defaultdict(list)
    for column, name in enumerate(names[3:], start=3):
        fields[re.sub(r"_[xyz]$", "", name)].append(column)
    return Mesh({name: Field(table[:, :3], table[:, columns]) for name, columns in fields.items()})


def _parse_raw(data: bytes) -> Mesh:
    """`# U POINT_DATA n`, then n rows of x, y, z and the values, perhaps followed by the faces' areas."""
    if (header := _RAW_HEADER.match(data)) is None:
        raise ValueError("its first line does not name a field")
    lines = data.splitlines()
    rows = [line.split() for line in lines if line.strip() and not line.startswith(b"#")]
    if len(rows) != int(header[2]) or len({len(row) for row in rows}) != 1:
        raise ValueError(f"it does not have the {int(header[2]):,} whole rows that its first line promises")
    table: Array = np.array(rows, dtype=float)
    extra = len(re.findall(rb"\b(?:area|normal)_[xyz]\b", lines[1]))
    return Mesh({header[1].decode("latin-1"): Field(table[:, :3], table[:, 3 : table.shape[1] - extra])})

"""Legacy VTK, in text or binary: polygons, unstructured cells, and regular or rectilinear grids."""

import math
import re

import numpy as np

from windkf._base.arrays import Array
from windkf._base.memory import require_memory
from windkf._data.convert.mesh import Field, Mesh, cell_centres

_TYPES = {
    **{"float": ">f4", "double": ">f8", "int": ">i4", "unsigned_int": ">u4", "long": ">i8", "unsigned_long": ">u8"},
    **{"char": "i1", "unsigned_char": "u1", "short": ">i2", "unsigned_short": ">u2"},
    **{"vtkidtype": ">i4", "vtktypeint32": ">i4", "vtktypeint64": ">i8"},
}
_COMPONENTS = {"VECTORS": 3, "NORMALS": 3, "TENSORS": 9}
_TITLE_TIME = re.compile(rb"[^\n]*\n[^\n]*?\btime\s*=\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)", re.IGNORECASE)
_WORD = re.compile(rb"\s*(\S*)")


class _Stream:
    """A position in the file, from which lines of keywords and arrays of numbers are taken in turn."""

    def __init__(self, data: bytes) -> None:
        self._data, self._at = data, 0
        *_, form = (self.line() for _ in range(3))
        self._is_binary = form.upper() == "BINARY"

    def line(self) -> str:
        end = self._data.find(b"\n", self._at) + 1 or len(self._data)
        line, self._at = self._data[self._at : end], end
        return line.decode("latin-1").strip()

    def peek(self) -> str:
        found = _WORD.match(self._data, self._at)
        return found[1].decode("latin-1").upper() if found else ""

    def words(self) -> list[str]:
        """The next line of keywords; empty at the end of the file."""
        while self._at < len(self._data):
            words = self.line().split()
            if words[:1] in (["METADATA"], ["INFORMATION"]):  # each runs to a blank line
                while self.line():
                    pass
            elif words:
                return words
        return []

    def array(self, count: int, kind: str) -> Array:
        if not 0 <= count <= len(self._data) - self._at:
            raise ValueError("it ends early")
        if self._is_binary:
            values = np.frombuffer(self._data, _TYPES[kind.lower()], count, self._at)
            self._at += values.nbytes
            return values.astype(float)
        words = self._data[self._at :].split(maxsplit=count)
        if len(words) < count:
            raise ValueError("it ends early")
        self._at = len(self._data) - sum(map(len, words[count:]))
        return np.array(words[:count], dtype=float)


def title_time(data: bytes) -> float | None:
    """The time that FAST.Farm writes in a file's second line."""
    found = _TITLE_TIME.match(data[:1024]) if data[:5].lower() == b"# vtk" else None
    return float(found[1]) if found else None


def parse_legacy_vtk(data: bytes) -> Mesh:
    """Raises ValueError or LookupError if `data` is malformed."""
    stream = _Stream(data)
    geometry: dict[str, Array] = {"ORIGIN": np.zeros(3), "SPACING": np.ones(3)}
    fields: dict[str, Field] = {}
    places: Array | None = None
    time = title_time(data)
    while words := stream.words():
        keyword, arrays = words[0].upper(), {}
        if keyword in ("POINT_DATA", "CELL_DATA"):
            places = _places(geometry, int(words[1]), on_cells=keyword == "CELL_DATA")
        elif keyword == "FIELD":
            for _ in range(int(words[2])):
                name, components, count, kind = stream.words()
                arrays[name] = stream.array(int(components) * int(count), kind).reshape(int(count), int(components))
        elif places is not None and keyword in ("SCALARS", *_COMPONENTS):
            width = _COMPONENTS.get(keyword) or int((*words, "1")[3])
            if stream.peek() == "LOOKUP_TABLE":
                stream.words()
            arrays[words[1]] = stream.array(width * len(places), words[2]).reshape(-1, width)
        else:
            _read_geometry(stream, keyword, words[1:], geometry)
        if places is not None:
            fields |= {name: Field(places, values) for name, values in arrays.items()}
        elif "TimeValue" in arrays:
            time = float(arrays["TimeValue"][0, 0])
    return Mesh(fields, time)


def _read_geometry(stream: _Stream, keyword: str, words: list[str], geometry: dict[str, Array]) -> None:
    if keyword in ("DIMENSIONS", "ORIGIN", "SPACING", "ASPECT_RATIO"):
        geometry[keyword.replace("ASPECT_RATIO", "SPACING")] = np.array(words, dtype=float).reshape(3)
    elif keyword in ("X_COORDINATES", "Y_COORDINATES", "Z_COORDINATES"):
        geometry[keyword] = stream.array(int(words[0]), words[1])
    elif keyword == "POINTS":
        geometry[keyword] = stream.array(3 * int(words[0]), words[1]).reshape(-1, 3)
    elif keyword in ("POLYGONS", "CELLS", "VERTICES", "LINES"):
        centres = _read_cells(stream, int(words[0]), int(words[1]), geometry["POINTS"])
        geometry["CELLS"] = np.vstack([geometry.get("CELLS", np.empty((0, 3))), centres])
    elif keyword == "CELL_TYPES":
        stream.array(int(words[0]), "int")
    elif keyword != "DATASET":
        raise ValueError(f"the keyword {keyword[:30]!r} is not supported")


def _read_cells(stream: _Stream, count: int, size: int, points: Array) -> Array:
    if stream.peek() == "OFFSETS":  # from version 5
        ends = stream.array(count, stream.words()[1]).astype(np.intp)[1:]
        return cell_centres(points, stream.array(size, stream.words()[1]).astype(np.intp), ends)
    packed = stream.array(size, "int").astype(np.intp)  # each cell's number of corners, then the corners
    lengths, starts, at = packed.tolist(), [], 0
    while at < size:
        starts.append(at)
        at += max(lengths[at], 0) + 1
    return cell_centres(points, np.delete(packed, starts), np.cumsum(packed[starts]))


def _places(geometry: dict[str, Array], count: int, *, on_cells: bool) -> Array:
    if "POINTS" in geometry:
        return geometry["CELLS" if on_cells else "POINTS"]
    shape = [int(size) for size in geometry["DIMENSIONS"]]
    if min(shape) < 1 or count != math.prod(max(size - on_cells, 1) for size in shape):
        raise ValueError("its DIMENSIONS do not fit its data")
    require_memory(100.0 * count, "a VTK grid", "sample a plane in place of the volume")
    axes = [
        geometry.get(f"{name}_COORDINATES", origin + spacing * np.arange(size))
        for name, origin, spacing, size in zip("XYZ", geometry["ORIGIN"], geometry["SPACING"], shape, strict=True)
    ]
    x, y, z = ((axis[1:] + axis[:-1]) / 2 if on_cells and len(axis) > 1 else axis for axis in axes)
    return np.column_stack([axis.ravel() for axis in reversed(np.meshgrid(z, y, x, indexing="ij"))])

"""XML VTK (`.vtp`, `.vtu`): text, base64 or appended arrays, plain or compressed with zlib."""

import base64
import re
import zlib
from dataclasses import dataclass
from xml.etree.ElementTree import Element, fromstring

import numpy as np

from windkf._base.arrays import Array
from windkf._base.memory import require_memory
from windkf._data.convert.mesh import Field, Mesh, cell_centres

_TYPE = re.compile(r"(Float|Int|UInt)(8|16|32|64)")
_APPENDED = re.compile(rb"<AppendedData\s+encoding=.(\w+).\s*>\s*_")


@dataclass(frozen=True)
class _Decoder:
    root: Element
    appended: bytes
    is_raw: bool

    def array(self, element: Element | None) -> Array:
        """(n, components)"""
        if element is None:
            raise ValueError("it lacks its points or cells")
        if element.get("format") == "ascii":
            values = np.array((element.text or "").split(), dtype=float)
        else:
            values = np.frombuffer(self._unpack(self._stored(element)), self._dtype(element.attrib["type"]))
        return values.astype(float).reshape(-1, int(element.get("NumberOfComponents", 1)))

    def _dtype(self, name: str) -> np.dtype[np.generic]:
        if not _TYPE.fullmatch(name):
            raise ValueError(f"arrays of type {name[:30]!r} are not supported")
        return np.dtype(name.lower()).newbyteorder(">" if self.root.get("byte_order") == "BigEndian" else "<")

    def _stored(self, element: Element) -> bytes:
        if element.get("format") == "appended":
            start = int(element.attrib["offset"])
            offsets = (int(other.get("offset", 0)) for other in self.root.iter("DataArray"))
            text = self.appended[start : min((offset for offset in offsets if offset > start), default=None)]
            if self.is_raw:
                return text
        else:
            text = (element.text or "").encode()
        # The header and the data may be encoded apart, which leaves padding between them.
        return b"".join(base64.b64decode(part) for part in re.findall(rb"[^=]+=*", b"".join(text.split())))

    def _unpack(self, stored: bytes) -> bytes:
        word = self._dtype(self.root.get("header_type", "UInt32"))
        first = int(np.frombuffer(stored, word, 1)[0])
        if (compressor := self.root.get("compressor")) is None:
            if len(stored) < word.itemsize + first:
                raise ValueError("it ends early")
            return stored[word.itemsize : word.itemsize + first]
        if compressor != "vtkZLibDataCompressor":
            raise ValueError(f"{compressor[:40]} is not supported; save it uncompressed or with zlib")
        _, block_size, _, *sizes = np.frombuffer(stored, word, 3 + first).tolist()
        require_memory(3.0 * first * block_size, "a compressed VTK array", "sample a smaller plane")
        at, blocks = (3 + first) * word.itemsize, []
        for size in sizes:
            blocks.append(zlib.decompressobj().decompress(stored[at : at + size], max(block_size, 1)))
            at += size
        return b"".join(blocks)


def parse_xml_vtk(data: bytes) -> Mesh:
    """Raises ValueError, LookupError, SyntaxError or zlib.error if `data` is malformed."""
    appended, is_raw = b"", False
    if found := _APPENDED.search(data):
        appended, is_raw = data[found.end() : data.rfind(b"</AppendedData>")], found[1] == b"raw"
        data = data[: found.start()] + b"</VTKFile>"
    if b"<!DOCTYPE" in data:  # which alone can declare entities
        raise ValueError("VTK files have no document type declaration")
    root = fromstring(data)
    if root.get("type") not in ("PolyData", "UnstructuredGrid"):
        raise ValueError(f"its type is {root.get('type')}; PolyData and UnstructuredGrid are supported")
    decoder = _Decoder(root, appended, is_raw)
    pieces = [_piece(piece, decoder) for piece in root.iter("Piece") if piece.get("NumberOfPoints") != "0"]
    fields = {
        name: Field(
            np.vstack([each[name].points for each in pieces]), np.vstack([each[name].values for each in pieces])
        )
        for name in (pieces[0] if pieces else ())
    }
    stamp = root.find("*/FieldData/DataArray[@Name='TimeValue']")
    return Mesh(fields, None if stamp is None else float(decoder.array(stamp)[0, 0]))


def _piece(piece: Element, decoder: _Decoder) -> dict[str, Field]:
    points = decoder.array(piece.find("Points/DataArray")).reshape(-1, 3)
    fields = {}
    if on_cells := piece.findall("CellData/DataArray"):
        cells = "Cells" if piece.find("Cells") is not None else "Polys"
        corners, ends = (
            decoder.array(piece.find(f"{cells}/DataArray[@Name='{name}']")).ravel().astype(np.intp)
            for name in ("connectivity", "offsets")
        )
        centres = cell_centres(points, corners, ends)
        fields = {array.attrib["Name"]: Field(centres, decoder.array(array)) for array in on_cells}
    on_points = piece.findall("PointData/DataArray")
    return fields | {array.attrib["Name"]: Field(points, decoder.array(array)) for array in on_points}

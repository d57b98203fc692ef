"""Parsed rows, parked in a nameless temporary file so that memory does not grow with the length of a record."""

import tempfile
import weakref
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from windkf._base.arrays import Array
from windkf._base.errors import InputError

_CHUNK_VALUES = 100_000
_BYTES = 8


class Spool:
    """A growing list of float64 values on disk, which lasts as long as this object."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self.size = 0

    def append(self, values: Array) -> None:
        data = memoryview(values.astype(np.float64).tobytes())
        try:
            self._file.seek(self.size * _BYTES)
            while data:
                data = data[self._file.write(data) :]
        except OSError as error:
            raise InputError(
                f"{tempfile.gettempdir()}: cannot hold the parsed readings ({error.strerror}); set TMPDIR to a folder "
                "with more room"
            ) from None
        self.size += values.size

    def read(self, start: int, count: int) -> Array:
        self._file.seek(start * _BYTES)
        return np.frombuffer(self._file.read(count * _BYTES))


@dataclass(frozen=True)
class SpooledRows:
    """A table of `count` rows of `width` values, from position `start` of a spool."""

    spool: Spool
    start: int
    count: int
    width: int

    def chunks(self) -> Iterator[Array]:
        rows = max(_CHUNK_VALUES // self.width, 16)
        for first in range(0, self.count, rows):
            yield self.read(first, min(rows, self.count - first))

    def read(self, first: int, count: int) -> Array:
        return self.spool.read(self.start + first * self.width, count * self.width).reshape(count, self.width)

    def sorted(self) -> "SpooledRows":
        """A copy in the order of the first column, which alone is held in memory."""
        order = np.argsort(np.concatenate([chunk[:, 0].copy() for chunk in self.chunks()]), kind="stable")
        start = self.spool.size
        for part in np.array_split(order, 1 + self.count * self.width // _CHUNK_VALUES):
            self.spool.append(np.array([self.read(int(row), 1) for row in part]))
        return SpooledRows(self.spool, start, self.count, self.width)

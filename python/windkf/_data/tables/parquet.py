"""Parquet files, through the optional pyarrow."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windkf._base.errors import InputError

_BATCH_CELLS = 500_000

Cells = Sequence[str] | NDArray[np.float64]
Part = tuple[Sequence[int], Sequence[Cells]]  # the rows' numbers in the file, and the cells of every column


def parquet_headings(path: Path) -> list[str]:
    with _open(path) as file:
        # pandas stores an index that has no name under this one.
        return ["" if name == "__index_level_0__" else name for name in file.schema_arrow.names]


def parquet_parts(path: Path) -> Generator[Part, None, None]:
    with _open(path) as file:
        row = 1
        for batch in file.iter_batches(max(_BATCH_CELLS // max(len(file.schema_arrow), 1), 16), use_threads=False):
            if batch.num_rows:
                yield range(row, row + batch.num_rows), [_cells(column) for column in batch.columns]
            row += batch.num_rows


@contextmanager
def _open(path: Path) -> Iterator[Any]:
    try:
        import pyarrow.parquet
    except ImportError:
        raise InputError(f"{path}: reading Parquet needs pyarrow: pip install pyarrow") from None
    try:
        with path.open("rb") as file:  # Given a name, pyarrow would take some for addresses on the network.
            yield pyarrow.parquet.ParquetFile(file, buffer_size=1 << 16, pre_buffer=False)
    except (pyarrow.ArrowException, OSError, UnicodeError) as error:
        raise InputError(f"{path}: is not a readable Parquet file: {error}") from None


def _cells(column: Any) -> Cells:
    from pyarrow import types

    kind = column.type
    if types.is_floating(kind) or types.is_integer(kind) or types.is_decimal(kind):
        return np.array(column.cast("float64", safe=False).to_numpy(zero_copy_only=False))
    if types.is_duration(kind):
        return np.array(column.to_numpy(zero_copy_only=False) / np.timedelta64(1, "s"))
    if types.is_timestamp(kind):
        stamps = column.to_numpy(zero_copy_only=False)
        return list(np.datetime_as_string(stamps, "us", "UTC" if kind.tz else "naive"))
    return ["" if value is None else str(value) for value in column.to_pylist()]

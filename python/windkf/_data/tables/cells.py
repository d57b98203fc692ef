"""The cells of one column, in the form in which a file stores them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from windkf._base.arrays import Array

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Stamps:
    """Dates as seconds since 1970: in UTC if `is_zoned`, and otherwise as a wall clock shows them."""

    seconds: Array
    is_zoned: bool


@dataclass(frozen=True)
class Labels:
    """Text that repeats. Row k holds `names[codes[k]]`."""

    codes: Indices
    names: Sequence[str]


Cells = Sequence[str] | Array | Stamps | Labels


def picked(cells: Cells, rows: Indices) -> Cells:
    if isinstance(cells, Stamps):
        return Stamps(cells.seconds[rows], cells.is_zoned)
    if isinstance(cells, Labels):
        return Labels(cells.codes[rows], cells.names)
    return cells[rows] if isinstance(cells, np.ndarray) else [cells[row] for row in rows.tolist()]


def as_strings(cells: Cells) -> Sequence[str]:
    if isinstance(cells, Stamps):
        dates = np.round(cells.seconds * 1e6).astype("datetime64[us]")
        texts = np.datetime_as_string(dates, "us", "UTC" if cells.is_zoned else "naive").tolist()
        return ["" if text == "NaT" else text.removesuffix("T00:00:00.000000") for text in texts]
    if isinstance(cells, Labels):
        return [cells.names[code] for code in cells.codes.tolist()]
    if isinstance(cells, np.ndarray):
        return ["" if value != value else str(value).removesuffix(".0") for value in cells.tolist()]
    return cells


def as_labels(cells: Cells) -> Labels:
    if isinstance(cells, Labels):
        return cells
    if isinstance(cells, np.ndarray):
        values, codes = np.unique(cells, return_inverse=True)
        return Labels(codes, as_strings(values))
    known: dict[str, int] = {}
    return Labels(np.array([known.setdefault(cell, len(known)) for cell in as_strings(cells)], np.intp), list(known))

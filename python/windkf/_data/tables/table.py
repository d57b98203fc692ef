"""A table in a file, read a chunk of rows at a time."""

import logging
from collections.abc import Callable, Collection, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import chain, groupby, islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from windkf._base.errors import InputError
from windkf._data.tables.layout import SPACES, Layout, NumberedRow, find_layout, is_remark, split_rows
from windkf._data.tables.names import Column, name_key, parse_heading
from windkf._data.tables.numbers import CellError, decimal_mark, parse_numbers
from windkf._data.tables.parquet import Cells, Part, parquet_headings, parquet_parts
from windkf._data.tables.text import first_bytes, read_lines

_CHUNK_CELLS = 100_000
_SUMMARY_ROWS = frozenset({"total", "totals", "grand total", "sum", "mean", "average"})

_log = logging.getLogger("windkf")


@dataclass(frozen=True)
class Chunk:
    """Successive rows. `cells[i]` is column i, as text or, where the file stores them so, as numbers."""

    table: "Table"
    lines: Sequence[int]
    cells: Sequence[Cells]
    decimal: str | None

    def text(self, column: int) -> Sequence[str]:
        cells = self.cells[column]
        return ["" if np.isnan(value) else str(value) for value in cells] if isinstance(cells, np.ndarray) else cells

    def numbers(self, column: int) -> NDArray[np.float64]:
        """The column's values, NaN where a cell is empty or says that it has none."""
        cells = self.cells[column]
        try:
            return cells if isinstance(cells, np.ndarray) else parse_numbers(cells, self.decimal)
        except CellError as error:
            raise self.error(error.row, column, str(error)) from None

    def error(self, row: int, column: int, cause: str) -> InputError:
        table = self.table
        return InputError(f"{table.path}, line {self.lines[row]}, column {table.columns[column].heading!r}: {cause}")


@dataclass(frozen=True)
class Table:
    """`title` is the text above the rows. `usual_decimal` is assumed while no number shows its mark."""

    path: Path
    columns: tuple[Column, ...]
    parts: Callable[[], Generator[Part, None, None]]
    title: str = ""
    has_header: bool = True
    usual_decimal: str | None = "."

    def chunks(self, decimal: str | None = None) -> Generator[Chunk, None, None]:
        with closing(self.parts()) as parts:
            for lines, cells in parts:
                texts = (column for column in cells if not isinstance(column, np.ndarray))
                decimal = decimal or decimal_mark(chain.from_iterable(texts))
                yield Chunk(self, lines, cells, decimal or self._assumed_decimal(cells))

    def _assumed_decimal(self, cells: Sequence[Cells]) -> str | None:
        has_comma = any("," in cell for column in cells if not isinstance(column, np.ndarray) for cell in column)
        return None if has_comma else self.usual_decimal


def open_table(path: Path, expected: Collection[str], encoding: str | None = None) -> Table:
    """Open delimited text, Parquet or SOWFA turbine output. The header is found by the `expected` column names."""
    start = first_bytes(path, 32)
    if start.startswith(b"PAR1"):
        return Table(path, tuple(map(parse_heading, parquet_headings(path))), partial(parquet_parts, path))
    if start.split()[:2] == [b"#Turbine", b"Time(s)"]:
        return _turbine_table(path)
    layout = find_layout(path, expected, encoding)
    parts = partial(_text_parts, path, layout, encoding)
    usual_decimal = None if layout.separator == ";" else "."
    return Table(path, layout.columns, parts, "".join(layout.above), layout.has_header, usual_decimal)


def _gather(rows: Iterator[NumberedRow], width: int) -> Generator[Part, None, None]:
    while batch := list(islice(rows, max(_CHUNK_CELLS // width, 16))):
        lines, cells = zip(*batch, strict=True)
        yield lines, list(zip(*cells, strict=True))


def _text_parts(path: Path, layout: Layout, encoding: str | None) -> Generator[Part, None, None]:
    with closing(read_lines(path, encoding)) as lines:
        yield from _gather(_data_rows(path, layout, lines), len(layout.columns))


def _data_rows(path: Path, layout: Layout, lines: Iterator[str]) -> Iterator[NumberedRow]:
    """The rows of data, all as wide as the header."""
    width = len(layout.columns)
    # Files that were joined end to end repeat their header.
    repeats = [cells for _, cells in split_rows(path, layout.above[-4:], layout.separator)] if layout.has_header else []
    last_line, all_full = "", True

    def body() -> Iterator[str]:
        nonlocal last_line
        for last_line in islice(lines, len(layout.above), None):  # noqa: UP028
            yield last_line

    for line, cells in split_rows(path, body(), layout.separator, len(layout.above) + 1):
        if not cells[0][:1].isdigit() and (is_remark(cells) or cells in repeats or _is_summary(cells)):
            continue
        if len(cells) != width:
            if any(map(str.strip, cells[width:])) or (layout.separator == SPACES and last_line.endswith("\n")):
                hint = "; do its numbers have decimal commas?" if layout.separator == "," else ""
                raise InputError(f"{path}, line {line}: has {len(cells)} cells where the header has {width}{hint}")
            if len(cells) < width and all_full and not last_line.endswith("\n") and _is_logged(cells):
                _log.warning(f"{path}, line {line}: the file ends in the middle of this row, which is left out")
                return
            all_full = all_full and len(cells) > width
            cells = cells[:width] + [""] * (width - len(cells))
        yield line, cells


def _is_logged(cells: Sequence[str]) -> bool:
    """Whether the row starts with a time, as a logger's does. A typed row may end early on purpose."""
    return cells[0].strip()[:1].isdigit() and not any(cell.isalpha() and cell.upper() != "NAN" for cell in cells)


def _is_summary(cells: Sequence[str]) -> bool:
    return name_key(cells[0]).rstrip(":") in _SUMMARY_ROWS and not any(cell.isalpha() for cell in cells[1:])


def _turbine_table(path: Path) -> Table:
    """SOWFA writes a line per turbine and time. Here each turbine is a column, named `turbine 0` and so on."""

    def rows() -> Generator[NumberedRow, None, None]:
        with closing(read_lines(path)) as lines:
            numbered = (row for row in split_rows(path, lines, SPACES) if not row[1][0].startswith("#"))
            width = 0
            for time, group in groupby(numbered, key=lambda row: row[1][1:2]):
                entries = list(islice(group, _CHUNK_CELLS))
                width = width or len(entries)
                if [(cells[0], len(cells)) for _, cells in entries] != [(str(k), 4) for k in range(width)]:
                    raise InputError(f"{path}, line {entries[0][0]}: expected one value for each of {width} turbines")
                yield entries[0][0], time + [cells[3] for _, cells in entries]

    with closing(rows()) as first, closing(read_lines(path)) as lines:
        count = len(next(first, (0, [""]))[1]) - 1
        unit = parse_heading(next(lines)).unit
    columns = (Column("time"), *(Column(f"turbine {k}", unit=unit) for k in range(count)))
    return Table(path, columns, lambda: _gather(rows(), count + 1))

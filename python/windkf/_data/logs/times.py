"""The time column of a readings file: finding it, and turning its cells into seconds."""

import logging
import math
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import closing
from datetime import UTC, datetime
from enum import Enum

import numpy as np

from windkf._base.arrays import Array
from windkf._base.errors import InputError
from windkf._data.logs.read_options import ReadOptions
from windkf._data.tables import Chunk, Table, name_key
from windkf._data.tables.dates import infer_order, is_clock, needs_order, parse_clock, parse_stamp, parse_zone
from windkf._data.tables.names import some_of
from windkf._data.tables.numbers import CellError, looks_numeric
from windkf._data.tables.units import si_factor

TIME_NAMES = (
    *("time", "timestamp", "time stamp", "datetime", "date time", "date/time", "date & time", "date and time"),
    *("time utc", "timestamp utc", "utc", "seconds", "t", "date"),
)

_DAY = 86400.0
_SPREADSHEET_DAYS = (29221, 73051)  # 1980 to 2100
_SPREADSHEET_DAY_OF_1970 = 25569
_UNIX_SECONDS = (9e8, 4.2e9)

_log = logging.getLogger("windkf")


class Origin(Enum):
    """What a file's seconds count from. The values are worded for messages."""

    OWN = "plain seconds"
    UNIX = "Unix times"
    LOCAL = "dates without a time zone"
    UTC = "dates with a time zone"


class TimeColumn:
    """Reads a table's times chunk by chunk, in the spelling that the first chunk shows. Dates count from 1970."""

    def __init__(self, table: Table, first: Chunk, taken: Collection[int], options: ReadOptions) -> None:
        self._column, self._date_column = _find(table, first, taken, options.time_column)
        self._zone = parse_zone(options.time_zone) if options.time_zone else None
        self._order = options.date_order
        self._previous = -math.inf
        self._days = 0.0
        self._scale = 1.0
        self.origin = Origin.OWN

        cell = next((cell for cell in self._cells(first) if cell.strip()), "")
        if looks_numeric(cell):
            self._read = self._classify_numbers(first)
        elif parse_clock(cell) is not None:
            self._read = self._from_clock
        else:
            self._read = self._from_stamps
            if self._order is None and needs_order(cell):
                self._order = self._infer_order(table, cell)

    def seconds(self, chunk: Chunk) -> Array:
        try:
            seconds = self._read(chunk)
        except CellError as error:
            raise chunk.error(error.row, self._column, str(error)) from None
        if (bad := np.flatnonzero(~((seconds > -1e10) & (seconds < 1e11)))).size:
            raise chunk.error(int(bad[0]), self._column, "the time is missing or out of range")
        return seconds

    def _cells(self, chunk: Chunk) -> Sequence[str]:
        cells = chunk.text(self._column)
        if self._date_column is None:
            return cells
        return [f"{date} {time}" for date, time in zip(chunk.text(self._date_column), cells, strict=True)]

    def _classify_numbers(self, first: Chunk) -> Callable[[Chunk], Array]:
        values = first.numbers(self._column)
        values = values[np.isfinite(values)]
        start = float(values[0]) if len(values) else 0.0
        stated = si_factor(first.table.columns[self._column].unit, "time")
        spacing = np.median(np.abs(np.diff(values))) if len(values) > 1 else math.inf
        if stated in (None, _DAY) and _SPREADSHEET_DAYS[0] < start < _SPREADSHEET_DAYS[1] and 0 < spacing < 0.009:
            _log.warning(f"{first.table.path}: times such as {start:.10g} are read as a spreadsheet's day numbers")
            return self._from_day_numbers
        scales = (stated,) if stated else (1.0, 1e-3, 1e-6, 1e-9)
        unix = next((scale for scale in scales if _UNIX_SECONDS[0] < start * scale < _UNIX_SECONDS[1]), None)
        self._scale = unix or stated or 1.0
        self.origin = Origin.UNIX if unix else Origin.OWN
        return lambda chunk: chunk.numbers(self._column) * self._scale

    def _from_day_numbers(self, chunk: Chunk) -> Array:
        self.origin = Origin.UTC if self._zone else Origin.LOCAL
        wall = np.round((chunk.numbers(self._column) - _SPREADSHEET_DAY_OF_1970) * _DAY, 4)
        if self._zone is None or not ((wall > 0) & (wall < _UNIX_SECONDS[1])).all():
            return wall
        return np.array([self._in_zone(datetime.fromtimestamp(seconds, UTC)) for seconds in wall])

    def _from_clock(self, chunk: Chunk) -> Array:
        """Times of day count from the first midnight, and go on counting past the next."""
        seconds = np.empty(len(chunk.lines))
        for row, cell in enumerate(self._cells(chunk)):
            if (clock := parse_clock(cell)) is None:
                raise CellError(f"{cell[:60]!r} is not a time of day, as the first row's is", row)
            if clock + self._days < self._previous - _DAY / 2:
                self._days += _DAY
            seconds[row] = self._previous = clock + self._days
        return seconds

    def _from_stamps(self, chunk: Chunk) -> Array:
        seconds = np.empty(len(chunk.lines))
        for row, cell in enumerate(self._cells(chunk)):
            try:
                stamp = parse_stamp(cell, self._order)
            except CellError as error:
                raise CellError(str(error), row) from None
            origin = Origin.UTC if stamp.tzinfo or self._zone else Origin.LOCAL
            if self.origin not in (Origin.OWN, origin):
                raise CellError(f"{cell!r} follows {self.origin.value}; give --time-zone for those that lack one", row)
            self.origin = origin
            seconds[row] = stamp.timestamp() if stamp.tzinfo else self._in_zone(stamp)
        return seconds

    def _in_zone(self, wall: datetime) -> float:
        """Of an hour that the clocks repeat, take the second pass once the first has gone by."""
        seconds = wall.replace(tzinfo=self._zone or UTC).timestamp()
        if self._zone and seconds < self._previous:
            seconds = wall.replace(tzinfo=self._zone, fold=1).timestamp()
        self._previous = seconds
        return seconds

    def _infer_order(self, table: Table, example: str) -> str:
        def column() -> Iterator[str]:
            for chunk in chunks:
                yield from self._cells(chunk)

        with closing(table.chunks()) as chunks:
            order = infer_order(column())
        if order is None:
            raise InputError(
                f"{table.path}: dates such as {example!r} do not show which number is the day and which the month; "
                "give --date-order dmy, mdy or ymd"
            )
        return order


def _find(table: Table, first: Chunk, taken: Collection[int], stated: str | None) -> tuple[int, int | None]:
    """The time column, and the date column if that is another one. Sensors' columns are `taken`."""
    names = (stated,) if stated else TIME_NAMES
    free = [(index, column.keys) for index, column in enumerate(table.columns) if stated or index not in taken]
    found = {name: index for index, keys in reversed(free) for name in (*names, "date") if name_key(name) in keys}
    column = next((found[name] for name in names if name in found), None)
    if stated is None and 0 not in taken:
        # A first column of dates is the time whatever it is called, and outranks a temperature named T.
        is_unnamed = not table.has_header or not table.columns[0].heading
        if (column is None and is_unnamed) or (column in (None, found.get("t")) and _is_dated(first.text(0)[0])):
            column = 0
    if column is None:
        raise InputError(
            f"{table.path}: has no column named {names[0]!r}; its columns are "
            f"{some_of(column.heading for column in table.columns)}. Name the one with the times in --time-column"
        )
    has_date_apart = found.get("date", column) != column and is_clock(first.text(column)[0])
    return column, found["date"] if has_date_apart else None


def _is_dated(cell: str) -> bool:
    try:
        return not looks_numeric(cell) and bool(needs_order(cell) or parse_stamp(cell, None))
    except CellError:
        return False

"""One table of readings as time series of the sensors it holds: in SI, in order of time, without sentinels."""

import logging
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import cached_property
from itertools import chain
from pathlib import Path

import numpy as np

from windkf._base.arrays import Array
from windkf._base.errors import InputError
from windkf._data.logs.binning import Channels
from windkf._data.logs.blending import Watch, suspect_columns
from windkf._data.logs.columns import RowFinder, sensor_columns, unit_factor
from windkf._data.logs.read_options import ReadOptions
from windkf._data.logs.spool import Spool, SpooledRows
from windkf._data.logs.times import Clock, Origin, TimeColumn
from windkf._data.site.angles import wrapped
from windkf._data.site.parts import Sensor, TurbineInput
from windkf._data.tables import Chunk, Table, name_key
from windkf._data.tables.names import some_of

_MOST_YAW = 45  # degrees: a column named yaw that is mostly beyond is a heading
_MOST_KILOWATTS = 25_000
_AIR_PRESSURE = {"hPa": (600, 1090), "kPa": (60, 109)}
_STAMPED_AT_START = re.compile(r"Time stamps indicate the (beginning|middle)|\tCh\d+_\S*Avg_", re.IGNORECASE)

_log = logging.getLogger("windkf")


@dataclass(frozen=True)
class Series:
    """Each of `rows` is a time and the readings of `sensors`, which index the case's sensors.

    `period` is the usual time between rows, 0 if there is only one. A row's values are known `delay` seconds after
    its time. `set_aside` counts each sensor's sentinels and impossible values. `likely_unit` is set if barometers
    without a unit were read as Pa and look like air pressure in that other unit.
    """

    path: Path
    sensors: tuple[int, ...]
    rows: SpooledRows
    origin: Origin
    period: float
    delay: float
    set_aside: tuple[int, ...]
    likely_unit: str | None

    @cached_property
    def span(self) -> tuple[float, float]:
        first, last = (float(self.rows.read(row, 1)[0, 0]) + self.delay for row in (0, self.rows.count - 1))
        return first, last

    def part(self, first: int, count: int) -> "Series":
        return replace(self, rows=self.rows.part(first, count))

    def chunks(self) -> Iterator[tuple[Array, Array]]:
        """Times (k,) at which readings became known, and those readings (k, len(sensors))."""
        for rows in self.rows.chunks():
            yield rows[:, 0] + self.delay, rows[:, 1:]


@dataclass(frozen=True)
class Log:
    """What one table gave: a series, or in a long table one for each selection of rows that it has.

    `missed` says, for each sensor whose `rows` it does not have, what it has instead.
    """

    series: list[Series]
    missed: dict[int, str]
    header_zone: tzinfo | None
    has_time_column: bool


def read_log(
    table: Table, sensors: Sequence[Sensor], options: ReadOptions, spool: Spool, zone: tzinfo | None = None
) -> Log:
    """Parse the whole table, so that any fault in it is reported before work on it begins.

    `zone` is for dates to which neither the file nor `options` gives one.
    """
    selections = sensor_columns(table, sensors)
    finder = RowFinder(table, list(selections))
    taken = finder.columns | {column for columns in selections.values() for column in columns.values()}
    with ExitStack() as stack:
        chunks: Iterator[Chunk] = stack.enter_context(closing(table.chunks(options.decimal)))
        if (first := next(chunks, None)) is None:
            raise InputError(f"{table.path}: has a header but no rows of readings")
        times = TimeColumn(table, first, taken, options, zone)
        # One sensor's `rows` do not keep another's apart.
        suspects = suspect_columns(first, (taken - finder.columns) | times.columns)
        groups = {}
        for rows, columns in selections.items():
            unmarked = {column: is_text for column, is_text in suspects.items() if column not in dict(rows)}
            groups[rows] = _Group(table, sensors, columns, unmarked, options, spool)
        if table.is_typed:
            needed = taken | times.columns | suspects.keys()
            stack.close()
            chunks = stack.enter_context(closing(table.chunks(options.decimal, needed)))
        for chunk in chunks if table.is_typed else chain([first], chunks):
            for rows, own in finder.split(chunk):
                groups[rows].add(own, times, is_sparse=not rows and len(groups) > 1)

    finder.warn_of_spellings()
    names = {name_key(sensor.name) for sensor in sensors}
    for watch in (watch for group in groups.values() for watch in group.watches):
        watch.judge(table, names)
    missed = {
        index: f"{table.path}: no row is that of sensor {sensors[index].name!r}: {finder.describe(rows)}"
        for rows, columns in selections.items()
        for index in columns
        if rows and not groups[rows].rows.count and not isinstance(sensors[index], TurbineInput)
    }
    series = _finished(table, [group for group in groups.values() if group.rows.count], times.origin)
    return Log(series, missed, times.header_zone, times.is_as_stated)


class _Group:
    """The sensors that read the same rows of a table, while it is being read."""

    def __init__(
        self,
        table: Table,
        sensors: Sequence[Sensor],
        columns: Mapping[int, int],
        suspects: Mapping[int, bool],
        options: ReadOptions,
        spool: Spool,
    ) -> None:
        self.columns, self.sensors = columns, [sensors[index] for index in columns]
        self.stated = [unit_factor(table, column, sensors[index], options) for index, column in columns.items()]
        self.rows, self.set_aside = SpooledRows(spool, len(columns) + 1), np.zeros(len(columns), dtype=int)
        self.watches = [Watch(column, is_text, self.sensors) for column, is_text in suspects.items()]
        self.highest = np.zeros(len(columns))
        self._factors = np.array([factor or 1.0 for factor in self.stated])
        self._channels, self._clock = Channels(self.sensors), Clock()
        is_input = [isinstance(sensor, TurbineInput) for sensor in self.sensors]
        self._is_flag = is_input & ~self._channels.is_angle
        self._plain_yaws = [
            k for k, column in enumerate(columns.values()) if is_input[k] and "yaw" in table.columns[column].keys
        ]

    def add(self, chunk: Chunk, times: TimeColumn, *, is_sparse: bool) -> None:
        """Rows without a value are other sensors' if they repeat a time, and always if `is_sparse`."""
        seconds = times.seconds(chunk, self._clock)
        flagged = zip(self.columns.values(), self._is_flag, strict=True)
        values = np.column_stack([chunk.numbers(column, flags=is_flag) for column, is_flag in flagged])
        unusable = self._channels.unusable(np.arange(len(self.sensors)), values, self._factors)
        self.set_aside += unusable.sum(axis=0)
        values = np.where(unusable, np.nan, values) * self._factors
        self.highest = np.fmax(self.highest, np.fmax.reduce(values))
        for watch in self.watches:
            watch.add(chunk, seconds, values)
        for k in self._plain_yaws:
            if not self.rows.count and (np.abs(wrapped(values[:, k])) > _MOST_YAW).mean() > 0.5:
                self._factors[k] = values[:, k] = np.nan
        is_foreign = np.isnan(values).all(axis=1) & (is_sparse | (np.diff(seconds, prepend=np.nan) == 0))
        if not is_foreign.all():
            self.rows.append(np.column_stack([seconds, values])[~is_foreign])

    @property
    def headings(self) -> list[str]:
        """The turbines' yaws that were left out, since their column holds a compass heading."""
        return [self.sensors[k].name for k in self._plain_yaws if np.isnan(self._factors[k])]


def _finished(table: Table, groups: Sequence[_Group], origin: Origin) -> list[Series]:
    path, series, is_shuffled, likely_units = table.path, [], False, {}
    for group in groups:
        rows, was_shuffled = _in_order(path, group.rows)
        is_shuffled |= was_shuffled
        unitless = [1 + k for k, one in enumerate(group.sensors) if one.kind == "pressure" and group.stated[k] is None]
        period, pressures = _period(rows), next(rows.chunks())[:, unitless]
        if likely_unit := _likely_unit(pressures):
            likely_units[likely_unit] = np.nanmedian(pressures)
        delay, set_aside = period * _share_of_period_ahead(table), tuple(group.set_aside.tolist())
        series.append(Series(path, tuple(group.columns), rows, origin, period, delay, set_aside, likely_unit))

    if is_shuffled:
        _log.warning(f"{path}: rows are out of order, and are taken in order of time")
    counts = {one.name: n for group in groups for one, n in zip(group.sensors, group.set_aside, strict=True) if n}
    if counts:
        _log.warning(f"{path}: set aside {sum(counts.values()):,} sentinels or impossible values, of {some_of(counts)}")
    if headings := [name for group in groups for name in group.headings]:
        _log.warning(f"{path}: its yaw looks like a heading, not the angle from the wind: {some_of(headings)} left out")
    faint = [
        sensor.name
        for group in groups
        for sensor, factor, highest in zip(group.sensors, group.stated, group.highest, strict=True)
        if sensor.kind == "power" and factor is None and 0 < highest < _MOST_KILOWATTS
    ]
    if faint:
        _log.warning(
            f"{path}: the power of {some_of(faint)} has no unit and is read as W, but stays so low that it looks like "
            "kW or MW; give the sensors a `unit` in the case"
        )
    for unit, level in likely_units.items():
        _log.warning(
            f"{path}: pressures near {level:.5g} have no unit and are read as Pa, but look like {unit}; "
            f"if they are, give --pressure-unit {unit}, or the sensors a `unit` in the case"
        )
    return series


def _in_order(path: Path, rows: SpooledRows) -> tuple[SpooledRows, bool]:
    """The rows from oldest to newest, and whether they were in neither that order nor its reverse."""
    if all((np.diff(chunk[:, 0]) >= 0).all() for chunk in _overlapping(rows)):
        return rows, False
    is_newest_first = all((np.diff(chunk[:, 0]) <= 0).all() for chunk in _overlapping(rows))
    rows = rows.sorted()
    for chunk in () if is_newest_first else _overlapping(rows):
        changes = np.diff(chunk, axis=0)
        if ((changes[:, 0] == 0) & (np.abs(changes[:, 1:]) > 0).any(axis=1)).any():
            raise InputError(
                f"{path}: time goes back and repeats with other readings. If the clocks went back from summer time, "
                "give --time-zone, such as Europe/Berlin; if the logger was reset, split the file there; if it holds "
                "several turbines, give each sensor its `rows`"
            )
    return rows, not is_newest_first


def _overlapping(rows: SpooledRows) -> Iterator[Array]:
    """Chunks that each start with the last row of the one before."""
    last = np.empty((0, rows.width))
    for chunk in rows.chunks():
        yield np.vstack([last, chunk])
        last = chunk[-1:]


def _period(rows: SpooledRows) -> float:
    """The mean of the steps that are near the usual one, so that neither gaps nor rounded times move it."""
    medians = [np.median(steps) for steps in _steps(rows) if len(steps)]
    if not medians:
        return 0.0
    usual, total, count = np.median(medians), 0.0, 0
    for steps in _steps(rows):
        near = steps[np.abs(steps - usual) <= usual / 2]
        total, count = total + near.sum(), count + len(near)
    return float(f"{total / count if count else usual:.7g}")


def _steps(rows: SpooledRows) -> Iterator[Array]:
    for chunk in _overlapping(rows):
        steps = np.diff(chunk[:, 0])
        yield steps[steps > 0]


def _share_of_period_ahead(table: Table) -> float:
    """An average that is stamped with the start of its interval is not known until the end."""
    if (found := _STAMPED_AT_START.search(table.title)) is None:
        return 0.0
    return 0.5 if (found[1] or "").lower() == "middle" else 1.0


def _likely_unit(pressures: Array) -> str | None:
    known = pressures[np.isfinite(pressures)]
    for unit, (low, high) in _AIR_PRESSURE.items():
        if known.size and ((low < known) & (known < high)).mean() > 0.98:
            return unit
    return None

"""One readings file as a time series of the sensors it holds: in SI, in order of time, without sentinels."""

import logging
import re
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import cached_property
from itertools import chain
from pathlib import Path

import numpy as np

from windkf._base.arrays import Array
from windkf._base.errors import InputError
from windkf._data.logs.binning import Channels
from windkf._data.logs.read_options import ReadOptions
from windkf._data.logs.spool import Spool, SpooledRows
from windkf._data.logs.times import TIME_NAMES, Origin, TimeColumn
from windkf._data.site.parts import Sensor
from windkf._data.tables import Table, find_columns, open_table
from windkf._data.tables.names import some_of
from windkf._data.tables.units import si_factor, unit_names

_AIR_PRESSURE = {"hPa": (600, 1090), "kPa": (60, 109)}
_STAMPED_AT_START = re.compile(r"Time stamps indicate the (beginning|middle)|\tCh\d+_\S*Avg_", re.IGNORECASE)

_log = logging.getLogger("windkf")


class NoSensorsError(InputError):
    """A readings file has no column for any of the sensors."""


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


def open_readings_table(path: Path, sensors: Sequence[Sensor], options: ReadOptions) -> Table:
    names = [name for sensor in sensors for name in (sensor.name, sensor.column) if name and not name.isdigit()]
    return open_table(path, [*names, *TIME_NAMES, options.time_column or "time"], options.encoding)


def read_series(path: Path, sensors: Sequence[Sensor], options: ReadOptions, spool: Spool) -> Series:
    """Parse the whole file, so that any fault in it is reported before work on it begins."""
    table = open_readings_table(path, sensors, options)
    columns = _sensor_columns(table, sensors)
    held = [sensors[index] for index in columns]
    stated = [_factor(table, column, sensors[index], options) for index, column in columns.items()]
    factors = np.array([factor or 1.0 for factor in stated])
    channels, rows, set_aside = Channels(held), SpooledRows(spool, len(held) + 1), np.zeros(len(held), dtype=int)
    with closing(table.chunks(options.decimal)) as chunks:
        if (first := next(chunks, None)) is None:
            raise InputError(f"{path}: has a header but no rows of readings")
        times = TimeColumn(table, first, set(columns.values()), options)
        for chunk in chain([first], chunks):
            seconds = times.seconds(chunk)
            values = np.column_stack([chunk.numbers(column) for column in columns.values()])
            unusable = channels.unusable(np.arange(len(held)), values, factors)
            set_aside += unusable.sum(axis=0)
            rows.append(np.column_stack([seconds, np.where(unusable, np.nan, values) * factors]))
    rows = _in_order(path, rows)

    if set_aside.any():
        names = some_of(sensor.name for sensor, count in zip(held, set_aside, strict=True) if count)
        _log.warning(f"{path}: set aside {set_aside.sum():,} sentinels or impossible values, of {names}")
    unitless = [1 + k for k, sensor in enumerate(held) if sensor.quantity == "pressure" and stated[k] is None]
    period = _period(rows)
    return Series(
        path=path,
        sensors=tuple(columns),
        rows=rows,
        origin=times.origin,
        period=period,
        delay=period * _share_of_period_ahead(table),
        set_aside=tuple(set_aside.tolist()),
        likely_unit=_likely_unit(path, next(rows.chunks())[:, unitless]),
    )


def _sensor_columns(table: Table, sensors: Sequence[Sensor]) -> dict[int, int]:
    """Each sensor's column: the one it names if this is its file, or else the one with its own name."""
    file = table.path.name.lower()
    mine = [sensor.file is None or fnmatchcase(file, sensor.file.lower()) for sensor in sensors]
    choices = [
        (sensor.column, sensor.name) if sensor.column and is_mine else (sensor.name,)
        for sensor, is_mine in zip(sensors, mine, strict=True)
    ]
    found = find_columns(table.path, table.columns, chain.from_iterable(choices))
    columns: dict[int, int] = {}
    owners: dict[int, Sensor] = {}
    for index, names in enumerate(choices):
        if (column := next((found[name] for name in names if name in found), None)) is not None:
            if column in owners:
                raise InputError(
                    f"{table.path}: sensors {owners[column].name!r} and {sensors[index].name!r} would both read column "
                    f"{table.columns[column].heading!r}; give each its own `column` or `file` in the case"
                )
            columns[index], owners[column] = column, sensors[index]
    if not columns:
        has = (
            f"its columns are {some_of((column.heading for column in table.columns), 12)}"
            if table.has_header
            else f"it has no header, so its columns are named 1 to {len(table.columns)}"
        )
        raise NoSensorsError(
            f"{table.path}: has no column for any sensor: {has}, and the sensors are "
            f"{some_of(names[0] for names in choices)}. A sensor's `column` in the case names its column"
        )
    return columns


def _factor(table: Table, index: int, sensor: Sensor, options: ReadOptions) -> float | None:
    """The factor to SI, or None if nothing states a unit. The case's word goes before the file's."""
    column = table.columns[index]
    in_file = si_factor(column.unit, sensor.quantity)
    if sensor.unit is not None:
        in_case = si_factor(sensor.unit, sensor.quantity)
        if in_file not in (None, in_case):
            _log.warning(
                f"{table.path}: column {column.heading!r} says {column.unit} but is read as {sensor.unit}, "
                f"the unit of sensor {sensor.name!r}"
            )
        return in_case
    if column.unit and in_file is None and not (column.heading == sensor.name and column.unit in sensor.name):
        raise InputError(
            f"{table.path}: column {column.heading!r} is in {column.unit!r}, which is no unit of {sensor.quantity} "
            f"({unit_names(sensor.quantity)}); give sensor {sensor.name!r} a `unit` in the case, or another `column`"
        )
    return in_file or si_factor(options.pressure_unit or "", sensor.quantity)


def _in_order(path: Path, rows: SpooledRows) -> SpooledRows:
    if all((np.diff(chunk[:, 0]) >= 0).all() for chunk in _overlapping(rows)):
        return rows
    is_newest_first = all((np.diff(chunk[:, 0]) <= 0).all() for chunk in _overlapping(rows))
    rows = rows.sorted()
    if is_newest_first:
        return rows
    for chunk in _overlapping(rows):
        changes = np.diff(chunk, axis=0)
        if ((changes[:, 0] == 0) & (np.abs(changes[:, 1:]) > 0).any(axis=1)).any():
            raise InputError(
                f"{path}: time goes back and repeats with other readings. If the clocks went back from summer time, "
                "give --time-zone, such as Europe/Berlin; if the logger was reset, split the file there"
            )
    _log.warning(f"{path}: rows are out of order, and are taken in order of time")
    return rows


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


def _likely_unit(path: Path, pressures: Array) -> str | None:
    known = pressures[np.isfinite(pressures)]
    for unit, (low, high) in _AIR_PRESSURE.items():
        if known.size and ((low < known) & (known < high)).mean() > 0.98:
            _log.warning(
                f"{path}: pressures near {np.median(known):.5g} have no unit and are read as Pa, but look like {unit}; "
                f"if they are, give --pressure-unit {unit}, or the sensors a `unit` in the case"
            )
            return unit
    return None

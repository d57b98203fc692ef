"""The sensors to choose from, and those that stay in any case."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from windkf._base.arrays import Array, Mask
from windkf._base.errors import InputError
from windkf._base.files import PathLike, existing_file
from windkf._data.site.case import Case
from windkf._data.site.case_file import with_sensors_of
from windkf._data.site.parts import Sensor
from windkf._data.tables import name_key, read_rows
from windkf._data.tables.names import spelled_alike
from windkf._studies.placement.areas import Area, read_areas

_log = logging.getLogger("windkf")


@dataclass(frozen=True)
class Candidates:
    """`case` lists them together with the `kept` sensors, whose `cost` is zero."""

    case: Case
    cost: Array
    kept: Mask
    areas: Sequence[Area]

    @property
    def kinds(self) -> list[str]:
        """Those that are being chosen."""
        return sorted({sensor.kind for sensor in self.sensors(~self.kept)})

    @property
    def counted(self) -> Mask:
        """The sensors that a count is of: all of the kinds being chosen, installed ones included."""
        return np.isin([sensor.kind for sensor in self.case.sensors], self.kinds)

    @property
    def noun(self) -> str:
        return f"{' and '.join(self.kinds)} sensors"

    def sensors(self, which: Mask) -> tuple[Sensor, ...]:
        return tuple(self.case.sensors[k] for k in np.flatnonzero(which))


def gather(case: Case, table: PathLike | None, installed: PathLike | None, exclude: PathLike | None) -> Candidates:
    """The candidates are those in `table` or else the case's barometers.

    Kept are the `installed` sensors, nacelle sensors, and the case's wind sensors that the table does not name.
    """
    if table is None:
        offered = {sensor: 1.0 for sensor in case.sensors if sensor.kind == "pressure"}
    else:
        offered = _priced(case, existing_file(table))
    standing = [] if installed is None else with_sensors_of(case, existing_file(installed)).sensors
    own = _not_among([sensor for sensor in case.sensors if sensor.kind != "pressure"], [*offered, *standing])
    new = _not_among(list(offered), standing)
    kept = [*own, *(sensor for sensor in new if sensor.kind == "nacelle"), *standing]
    free = [sensor for sensor in new if sensor.kind != "nacelle"]
    if not free:
        raise InputError(f"there are no candidates to choose from: {_why_none(table, installed, bool(offered))}")

    areas = [] if exclude is None else read_areas(existing_file(exclude), case.origin)
    positions = np.array([sensor.position for sensor in free])
    barred = np.any([np.zeros(len(free), dtype=bool), *(area.covers(positions) for area in areas)], axis=0)
    if barred.all():
        raise InputError(f"there are no candidates to choose from: {exclude} rules out all {len(free):,}")
    free = [free[k] for k in np.flatnonzero(~barred)]
    cost = np.array([0.0] * len(kept) + [offered[sensor] for sensor in free])
    return Candidates(case.model_copy(update={"sensors": (*kept, *free)}), cost, cost == 0, areas)


def _not_among(sensors: Sequence[Sensor], others: Sequence[Sensor]) -> list[Sensor]:
    """Those of `sensors` that none of `others` stands for, by its name or its spot."""
    own, theirs = ({sensor.name for sensor in group} for group in (sensors, others))
    respelled = {name_key(name) for name in theirs - own}
    for one, other, *_ in spelled_alike([*sorted(own - theirs), *sorted(theirs - own)]):
        if one in own and name_key(one) in respelled:
            _log.warning(f"sensors {one!r} and {other!r} are spelled alike, and are taken as one")
    spots = {_spot(sensor) for sensor in others}
    return [
        sensor
        for sensor in sensors
        if sensor.name not in theirs and name_key(sensor.name) not in respelled and _spot(sensor) not in spots
    ]


def _priced(case: Case, path: Path) -> dict[Sensor, float]:
    """Without a column of costs, each costs 1."""
    sensors, rows = with_sensors_of(case, path).sensors, read_rows(path, text=("name",), numbers=("cost",))
    if not any("cost" in row.values for row in rows):
        return dict.fromkeys(sensors, 1.0)
    costs = {sensor: float(row.values.get("cost", math.nan)) for sensor, row in zip(sensors, rows, strict=True)}
    for (sensor, cost), row in zip(costs.items(), rows, strict=True):
        if sensor.kind != "nacelle" and not 0 < cost < math.inf:
            raise InputError(
                f"{path}, line {row.line}: cost is {'missing' if math.isnan(cost) else f'{cost:g}'}, and must be above "
                "0. A sensor that costs nothing belongs among the installed ones"
            )
    return costs


def _spot(sensor: Sensor) -> tuple[object, ...]:
    """Equal for two entries that mean one instrument."""
    return sensor.kind, round(sensor.x, 2), round(sensor.y, 2), sensor.azimuth, sensor.elevation, sensor.z


def _why_none(table: PathLike | None, installed: PathLike | None, any_offered: bool) -> str:
    if not any_offered:
        return "the model has no pressure sensors, so give a table of candidates"
    if table is None:
        return f"{installed} lists all of the model's pressure sensors as installed"
    return f"{table} lists only nacelle sensors and installed ones, which are always kept"

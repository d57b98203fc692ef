"""Writing an estimator's results as they come, so that memory does not grow with the run."""

import csv
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windkf._base.arrays import Array
from windkf._base.errors import InputError
from windkf._base.files import atomic_write
from windkf._data.site.case import Case
from windkf._data.tables import as_text

# Takes successive steps: their times, and the results of `Estimator._run`.
Write = Callable[[Array, Mapping[str, NDArray[Any]]], None]

_CONDITIONS = "inflow_speed", "inflow_direction", "untrained"


def is_netcdf(path: Path) -> bool:
    """Such a file takes the wind field and all forecasts."""
    if path.suffix.lower() not in (".nc", ".csv"):
        raise InputError(f"{path}: the output's name must end in .nc (field and forecasts) or .csv (forecasts)")
    return path.suffix.lower() == ".nc"


def open_results(
    path: Path, case: Case, leads: Sequence[float], epoch: datetime | None
) -> AbstractContextManager[Write]:
    """Times are seconds, from `epoch` if there is one. The file appears only once all is written."""
    if not is_netcdf(path):
        return _csv(path, case, leads, epoch)
    from windkf._model.netcdf_results import netcdf_results

    return netcdf_results(path, case, leads, epoch)


@contextmanager
def _csv(path: Path, case: Case, leads: Sequence[float], epoch: datetime | None) -> Iterator[Write]:
    turbines = [f"{turbine.name}_" for turbine in case.turbines]
    owners = {
        **dict.fromkeys(("rotor_wind", "rotor_wind_std"), turbines),
        **dict.fromkeys(_CONDITIONS, None),
        **dict.fromkeys(("power", "power_std"), turbines),
        **{name: [""] for name in ("farm_power", "farm_power_std")},
    }
    with atomic_write(path) as scratch, scratch.open("w", newline="", encoding="utf-8") as file:

        def write(time: Array, values: Mapping[str, NDArray[Any]]) -> None:
            present = {name: of for name, of in owners.items() if name in values}
            if not file.tell():
                headings = (
                    [f"{owner}{name}_{lead:g}s" for owner in of for lead in leads] if of else [name]
                    for name, of in present.items()
                )
                csv.writer(file, lineterminator="\n").writerow(
                    ["time", *(as_text(one) for some in headings for one in some)]
                )
            table = np.hstack([values[name].reshape(len(time), -1) for name in present])
            row = "%s" + ",%.5f" * table.shape[1] + "\n"
            file.writelines(
                row % (when, *cells) for when, cells in zip(_times(time, epoch), table.tolist(), strict=True)
            )

        yield write


def _times(seconds: Array, epoch: datetime | None) -> list[object]:
    if epoch is None:
        return list(seconds.tolist())
    return [(epoch + timedelta(seconds=one)).isoformat(timespec="microseconds") for one in seconds.tolist()]

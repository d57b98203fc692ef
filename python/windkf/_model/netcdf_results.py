"""An estimator's results as a NetCDF file."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
from numpy.typing import NDArray

from windkf._base.arrays import Array
from windkf._base.files import atomic_write, sync
from windkf._model.result_layout import ATTRIBUTES, Layout, Variable, Write

_CHUNK_VALUES = 50_000


@contextmanager
def netcdf_results(path: Path, layout: Layout) -> Iterator[Write]:
    with atomic_write(path) as scratch, netCDF4.Dataset(scratch, "w") as file:
        file.set_fill_off()
        file.setncatts(ATTRIBUTES)
        file.createDimension("time", None)
        file.createVariable("time", "f8", ("time",)).setncatts(layout.time_attributes())
        for name, (labels, attributes) in layout.axes().items():
            file.createDimension(name, len(labels))
            axis = file.createVariable(name, str if labels.dtype == object else "f8", (name,))
            axis.setncatts(attributes)
            axis[:] = labels

        def write(time: Array, values: Mapping[str, NDArray[Any]]) -> None:
            steps = slice(len(file["time"]), len(file["time"]) + len(time))
            file["time"][steps] = time
            for name, series in values.items():
                if series.size:
                    if name not in file.variables:
                        _create(file, name, layout.variable(name, values), series.shape[1:])
                    file[name][steps] = series
            sync(scratch)  # beside the next batch's forecasts, and not all at the end

        yield write


def _create(file: netCDF4.Dataset, name: str, kind: Variable, shape: tuple[int, ...]) -> None:
    chunk = (int(np.clip(_CHUNK_VALUES // np.prod(shape), 1, 1024)), *shape)
    variable = file.createVariable(name, np.dtype(kind.dtype), kind.axes, chunksizes=chunk)
    variable.set_var_chunk_cache(size=8 * int(np.prod(chunk)))
    variable.set_auto_maskandscale(False)
    variable.setncatts(dict(kind.attributes))

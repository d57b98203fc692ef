"""Running an estimator over logs, a block of steps at a time, so that memory does not grow with the run."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windkf._base.arrays import Array
from windkf._base.progress import task
from windkf._data.logs.read_options import ReadOptions
from windkf._data.logs.readings import Readings, merge_files, read_files
from windkf._data.logs.sources import LogSource
from windkf._data.site.angles import wrapped
from windkf._data.tables.names import some_of
from windkf._model.estimator import HEALTH, UNTRAINED, Estimator
from windkf._model.inputs import series_of
from windkf._model.leads import SHORT_LEADS, default_leads
from windkf._model.model import Model
from windkf._model.result_layout import Layout, Write
from windkf._model.retiming import at_step
from windkf._model.running import batches
from windkf._physics.forecast.meaning import warn_of_other_meaning
from windkf._training.logs.north import NOTABLE_OFFSET

_FAULTS = {
    "invalid": "invalid",
    "spike": "spikes",
    "stuck": "stuck",
    "noisy": "too noisy",
    "outlier": "far from the neighbours'",
}

_log = logging.getLogger("windkf")


def plan_run(
    model: Model,
    logs: Sequence[LogSource],
    options: ReadOptions,
    leads: Sequence[float] | None,
    quantiles: Sequence[float],
    *,
    retime: bool = True,
) -> tuple[Model, Readings, Layout]:
    """Read the logs. With `retime`, a model whose step was only a default takes over theirs."""
    series = series_of(model)
    files = read_files(logs, series, options)
    if retime:
        model = at_step(model, min((one.period or model.step_seconds for one in files if one.has_sensors), default=0))
    source = merge_files(files, series, model.step_seconds)
    early, leads = len(leads or SHORT_LEADS), leads or default_leads(model.step_seconds)
    return model, source, Layout(model.case, leads, early, quantiles, source.epoch, source.is_unix)


@contextmanager
def _in_background(write: Write) -> Iterator[Write]:
    """Each batch is written on a second thread, while the estimator works on the next."""
    with ThreadPoolExecutor(1) as writer:
        pending: list[Future[None]] = []

        def hand_over(time: Array, values: Mapping[str, NDArray[Any]]) -> None:
            if pending:
                pending.pop().result()
            pending.append(writer.submit(write, time, values))

        yield hand_over
        if pending:
            pending.pop().result()


def run_readings(estimator: Estimator, source: Readings, layout: Layout, write: Write, *, fields: bool) -> None:
    """Write the results of every step, and then say which readings were set aside."""
    names = list(estimator.health)
    counts = np.zeros((len(HEALTH), len(names)), dtype=int)
    untrained = np.zeros(len(UNTRAINED), dtype=int)
    case, winds = estimator._case, estimator._case.wind_sensors
    offsets = estimator._vane_offsets()
    sums, good = np.zeros(len(names)), HEALTH.index("good")
    with task("Forecasting", source.steps) as advance, _in_background(write) as hand_over:
        for block in source.blocks():
            for steps, values in batches(
                estimator, block.values, layout.leads, quantiles=layout.quantiles, fields=fields
            ):
                codes = values["sensor_health"]
                for code in np.flatnonzero(np.bincount(codes.ravel())):
                    counts[code] += (codes == code).sum(axis=0)
                sums[winds] += np.where(codes[:, winds] == good, block.values[steps][:, winds], 0).sum(axis=0)
                if "untrained" in values:
                    untrained += (values["untrained"][:, None] >> np.arange(len(UNTRAINED)) & 1).sum(axis=0)
                advance(len(codes))
                hand_over(block.time[steps], values)  # last, or the writer would take the interpreter from the above

    warn_of_other_meaning(case, sums / np.where(counts[good] > 0, counts[good], np.nan))
    for state, wording in _FAULTS.items():
        if (of_sensor := counts[HEALTH.index(state)]).any():
            worst = np.argsort(-of_sensor, kind="stable")[: np.count_nonzero(of_sensor)]
            _log.warning(f"set aside {of_sensor.sum():,} readings as {wording}, of {some_of(names[i] for i in worst)}")
    vanes = [sensor.name for sensor in case.sensors if sensor.kind == "vane"]
    for name, turn in zip(vanes, wrapped(estimator._vane_offsets() - offsets), strict=False):
        if abs(turn) > NOTABLE_OFFSET:
            _log.warning(f"{name} has moved {turn:+.0f} degrees off the other vanes, which is allowed for")
    for name, steps in zip(UNTRAINED, untrained, strict=True):
        if steps:
            _log.warning(f"in {steps:,} of {source.steps:,} steps, the {name} lay outside what the set was trained for")
    if not counts[good].any():
        _log.warning("no reading could be used, so the results are only the mean flow")

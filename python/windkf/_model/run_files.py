"""Running an estimator from readings files to a results file, a block of steps at a time."""

import logging
from collections.abc import Sequence

import numpy as np

from windkf._base.progress import task
from windkf._data.logs.readings import Readings
from windkf._data.tables.names import some_of
from windkf._model.estimator import HEALTH, UNTRAINED, Estimator
from windkf._model.results import Write
from windkf._model.running import batches
from windkf._physics.forecast.meaning import warn_of_other_meaning

_FAULTS = {"invalid": "invalid", "spike": "spikes", "stuck": "stuck", "noisy": "too noisy"}

_log = logging.getLogger("windkf")


def run_readings(estimator: Estimator, source: Readings, leads: Sequence[float], write: Write, *, fields: bool) -> None:
    """Write the results of every step, and then say which readings were set aside."""
    names = list(estimator.health)
    counts = np.zeros((len(HEALTH), len(names)), dtype=int)
    untrained = np.zeros(len(UNTRAINED), dtype=int)
    case, winds = estimator._case, estimator._case.wind_sensors
    sums, good = np.zeros(len(names)), HEALTH.index("good")
    with task("Forecasting", source.steps) as advance:
        for block in source.blocks():
            for steps, values in batches(estimator, block.values, leads, fields=fields):
                write(block.time[steps], values)
                codes = values["sensor_health"]
                for code in np.flatnonzero(np.bincount(codes.ravel())):
                    counts[code] += (codes == code).sum(axis=0)
                sums[winds] += np.where(codes[:, winds] == good, block.values[steps][:, winds], 0).sum(axis=0)
                if "untrained" in values:
                    untrained += (values["untrained"][:, None] >> np.arange(len(UNTRAINED)) & 1).sum(axis=0)
                advance(len(codes))

    warn_of_other_meaning(case, sums / np.where(counts[good] > 0, counts[good], np.nan))
    for state, wording in _FAULTS.items():
        if (of_sensor := counts[HEALTH.index(state)]).any():
            worst = np.argsort(-of_sensor, kind="stable")[: np.count_nonzero(of_sensor)]
            _log.warning(f"set aside {of_sensor.sum():,} readings as {wording}, of {some_of(names[i] for i in worst)}")
    for name, steps in zip(UNTRAINED, untrained, strict=True):
        if steps:
            _log.warning(f"in {steps:,} of {source.steps:,} steps, the {name} lay outside what the set was trained for")
    if not counts[good].any():
        _log.warning("no reading could be used, so the results are only the mean flow")

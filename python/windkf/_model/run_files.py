"""Running an estimator from readings files to a results file, a block of steps at a time."""

import logging
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from windkf._base.progress import task
from windkf._data.logs.readings import Readings
from windkf._data.tables.names import some_of
from windkf._model.estimator import HEALTH, UNTRAINED, Estimator
from windkf._model.results import Results, Write
from windkf._model.running import run_steps

_FAULTS = {"invalid": "invalid", "spike": "spikes", "stuck": "stuck", "noisy": "too noisy"}

_log = logging.getLogger("windkf")


def run_readings(estimator: Estimator, source: Readings, leads: Sequence[float], write: Write, *, fields: bool) -> None:
    """Write the results of every step, and then say which readings were set aside."""
    names = list(estimator.health)
    counts = np.zeros((len(HEALTH), len(names)), dtype=int)
    untrained = np.zeros(len(UNTRAINED), dtype=int)
    health: list[NDArray[np.uint8]] = []
    with task(f"Running the filter ({estimator.filter})", source.steps) as advance:

        def after_step(steps: float) -> None:
            health.append(estimator._health_codes())
            advance(steps)

        for block in source.blocks():
            health.clear()
            values = run_steps(estimator, block.values, leads, fields=fields, advance=after_step)
            codes = np.array(health)
            write(Results(block.time, values, codes))
            counts += [(codes == code).sum(axis=0) for code in range(len(HEALTH))]
            if "untrained" in values:
                untrained += (values["untrained"].astype(int)[:, None] >> np.arange(len(UNTRAINED)) & 1).sum(axis=0)

    for state, wording in _FAULTS.items():
        if (of_sensor := counts[HEALTH.index(state)]).any():
            worst = np.argsort(-of_sensor, kind="stable")[: np.count_nonzero(of_sensor)]
            _log.warning(f"set aside {of_sensor.sum():,} readings as {wording}, of {some_of(names[i] for i in worst)}")
    for name, steps in zip(UNTRAINED, untrained, strict=True):
        if steps:
            _log.warning(f"in {steps:,} of {source.steps:,} steps, the {name} lay outside what the set was trained for")
    if not counts[HEALTH.index("good")].any():
        _log.warning("no reading could be used, so the results are only the mean flow")

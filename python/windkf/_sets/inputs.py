"""The turbines' yaw and shutdowns as series beside the readings, in files and in messages.

They are named TURBINE_yaw and TURBINE_running, and travel as stand-in sensors that follow the model's own.
"""

from collections.abc import Sequence

import numpy as np

from windkf._arrays import Array
from windkf._model.estimator import Estimator
from windkf._model.model import Model
from windkf._site.angles import wrapped
from windkf._site.parts import Sensor, SensorKind, TurbineInput

_SERIES: dict[str, SensorKind] = {"yaw": "vane", "running": "rotor"}  # so that yaw is averaged as an angle


def input_series(turbine_names: Sequence[str]) -> list[Sensor]:
    """Each turbine's yaw, and then whether each is running."""
    return [
        TurbineInput.model_construct(name=f"{turbine}_{what}", kind=kind, x=0.0, y=0.0, noise=0.0)
        for what, kind in _SERIES.items()
        for turbine in turbine_names
    ]


def series_of(model: Model) -> list[Sensor]:
    """All that a model takes in at a step."""
    return [*model.case.sensors, *(input_series(model.turbine_names) if model.is_set else [])]


def step_with_inputs(estimator: Estimator, values: Array) -> None:
    """Step on the sensors' readings and on the means of all the `input_series`, if those follow them."""
    readings, inputs = np.split(values, [len(estimator._case.sensors)])
    if inputs.size:
        yaw, running = inputs.reshape(2, -1)
        estimator.set_turbines(wrapped(yaw), np.where(np.isnan(running), np.nan, running >= 0.5))
    estimator.step(readings)

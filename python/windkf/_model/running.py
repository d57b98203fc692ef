"""Running an estimator over many steps."""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from windkf._base.arrays import Array
from windkf._model.estimator import UNTRAINED, Estimator
from windkf._model.inputs import step_with_inputs


def run_steps(
    estimator: Estimator,
    readings: Array,
    leads: Sequence[float],
    *,
    fields: bool,
    advance: Callable[[float], None] = lambda steps: None,
) -> dict[str, Array]:
    """The forecast after each row of `readings` and, if asked, the field, by the names of their attributes.

    A set adds its "inflow_speed" and "inflow_direction", and the sum of the bits of what is "untrained".
    """
    series = defaultdict(list)
    for values in readings:
        step_with_inputs(estimator, values)
        forecast = estimator.forecast(leads)
        for name in ("rotor_wind", "rotor_wind_std"):
            series[name].append(getattr(forecast, name))
        if fields:
            field = estimator.field()
            for name in ("u", "v", "u_std", "v_std"):
                series[name].append(getattr(field, name))
        if conditions := estimator.conditions:
            series["inflow_speed"].append(conditions.speed)
            series["inflow_direction"].append(conditions.direction)
            series["untrained"].append(sum(1 << UNTRAINED.index(name) for name in conditions.untrained))
        advance(1)
    return {name: np.array(values) for name, values in series.items()}

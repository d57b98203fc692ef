"""Running an estimator over many steps."""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from windkf._arrays import Array
from windkf._model.estimator import Estimator


def run_steps(
    estimator: Estimator,
    readings: Array,
    leads: Sequence[float],
    *,
    fields: bool,
    advance: Callable[[float], None] = lambda steps: None,
) -> dict[str, Array]:
    """The forecast after each row of `readings` and, if asked, the field, by the names of their attributes."""
    series = defaultdict(list)
    for values in readings:
        estimator.step(values)
        forecast = estimator.forecast(leads)
        for name in ("rotor_wind", "rotor_wind_std"):
            series[name].append(getattr(forecast, name))
        if fields:
            field = estimator.field()
            for name in ("u", "v", "u_std", "v_std"):
                series[name].append(getattr(field, name))
        advance(1)
    return {name: np.array(values) for name, values in series.items()}

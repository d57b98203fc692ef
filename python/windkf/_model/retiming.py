"""Letting a model that was trained without a record take over the time step of the data that it meets."""

import math
from dataclasses import replace

from windkf._model.model import Model
from windkf._training.fitting import dense_dynamics, fit_parts, wind_alone, with_case
from windkf._training.storage import pack


def at_step(model: Model, step_seconds: float) -> Model:
    """The model at this step, if its own was only a default and is within a factor of two. Otherwise `model` itself."""
    parts = model._members[0]
    is_default = parts.origin.has_default_step and not model.is_set
    if not (is_default and step_seconds > 0 and 5e-4 < abs(math.log(step_seconds / parts.step_seconds)) < math.log(2)):
        return model
    case, field = parts.case, parts.gridded
    if field.is_large:
        refitted = fit_parts(case, None, replace(parts.origin.options, step_seconds=step_seconds))
        return Model(pack(replace(refitted, origin=parts.origin)))
    wind = wind_alone(case, step_seconds, field.mean_flow, dense_dynamics(case, step_seconds, field.dense.prior))
    return Model(pack(with_case(replace(parts, step_seconds=step_seconds, field=wind), case)))

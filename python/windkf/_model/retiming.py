"""Letting a model that was trained without a record take over the time step of the data that it meets."""

import math
from dataclasses import replace
from typing import Any

from windkf._model.model import Model
from windkf._training.large_fitting import fit_large
from windkf._training.large_parts import LargeParts
from windkf._training.options import TrainOptions
from windkf._training.parts import with_readout, without_sensors
from windkf._training.storage import pack


def at_step(model: Model, step_seconds: float) -> Model:
    """The model at this step, if its own was only a default and is within a factor of two. Otherwise `model` itself."""
    parts = model._any_parts
    is_default = (
        not model.is_set and parts.training.get("record") is None and parts.training.get("step_seconds") is None
    )
    if not (is_default and step_seconds > 0 and 5e-4 < abs(math.log(step_seconds / parts.step_seconds)) < math.log(2)):
        return model
    if isinstance(parts, LargeParts):
        kept: dict[str, Any] = {name: parts.training.get(name) for name in ("viscosity", "noise_scale")}
        refitted = fit_large(parts.case, None, TrainOptions(step_seconds=step_seconds, **kept))
        return Model(pack(replace(refitted, training=parts.training)))
    wind = replace(without_sensors(parts.case, step_seconds, parts.mean_flow, parts.prior), training=parts.training)
    return Model(pack(with_readout(wind, parts.case, parts.readout)))

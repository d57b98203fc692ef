"""Running a model over a record, and what it is compared with."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from windkf._base.arrays import Array
from windkf._base.progress import task
from windkf._data.record import Record
from windkf._data.site.case import Case
from windkf._data.site.parts import Sensor
from windkf._data.site.sampling import rotor_rows, streamwise_rows
from windkf._model.estimator import Estimator
from windkf._model.model import Model
from windkf._model.running import run_steps
from windkf._studies.evaluation.scores import Series
from windkf._training.fitting import with_case
from windkf._training.parts import FieldParts
from windkf._training.storage import pack

_NACELLE_NOISE = 0.1  # m/s, for the baseline of a case that has no nacelle sensors of its own


@dataclass(frozen=True)
class Trial:
    estimate: Series
    deviation: Series


def run_trial(case: Case, estimator: Estimator, readings: Array, leads: Sequence[float], description: str) -> Trial:
    with task(description, len(readings)) as advance:
        results = run_steps(estimator, readings, leads, fields=True, advance=advance)
    east, north = case.inflow.along
    streamwise = (east * results["u"] + north * results["v"]).reshape(len(readings), -1)
    # In an oblique wind this leaves out the covariance of u and v, which an estimator does not give.
    deviation = np.hypot(east * results["u_std"], north * results["v_std"]).reshape(len(readings), -1)
    return Trial(Series(streamwise, results["rotor_wind"]), Series(deviation, results["rotor_wind_std"]))


def true_series(case: Case, record: Record, leads: Sequence[float]) -> Series:
    """Between two snapshots, the rotor wind is interpolated."""
    steps = np.arange(len(record))
    ahead = np.round(steps[:, None] + np.array(leads) / record.step_seconds, 6)
    rotors = [np.interp(ahead, steps, wind, right=np.nan) for wind in rotor_rows(case) @ record.velocity.T]
    return Series(record.velocity @ streamwise_rows(case).T, np.stack(rotors, axis=1))


def mean_series(parts: FieldParts, like: Series) -> Series:
    """The answer of no sensors: the training mean."""
    speed = parts.case.inflow.speed
    field, rotors = speed * streamwise_rows(parts.case) @ parts.mean_flow, speed * parts.forecast.mean
    return Series(np.broadcast_to(field, like.field.shape), np.broadcast_to(rotors[:, None], like.rotors.shape))


def nacelles_only(model: Model) -> Model:
    """The model with its nacelle anemometers alone, or with one on each turbine if it has none."""
    case, parts = model.case, model._members[0]
    kept = np.flatnonzero([sensor.kind == "nacelle" for sensor in case.sensors])
    if kept.size and kept.size == len(case.sensors):
        return model
    sensors = [case.sensors[k] for k in kept] or [
        Sensor(name=f"nacelle {k}", kind="nacelle", x=turbine.x, y=turbine.y, noise=_NACELLE_NOISE)
        for k, turbine in enumerate(case.turbines)
    ]
    case = case.model_copy(update={"sensors": tuple(sensors)})
    return Model(pack(with_case(parts, case)))

"""What a trained model consists of, in the model's units, and how the derived parts follow from the others."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from windkf._base.arrays import Array, Indices, flushed
from windkf._base.progress import task
from windkf._data.site.case import Case
from windkf._data.site.sampling import rotor_rows
from windkf._physics.flow.snapshots import Snapshots
from windkf._physics.priors.prior import Prior, discretize
from windkf._physics.readout.readout import UNCALIBRATED_MISFIT, Readout, wind_readout
from windkf._training.calibrate import Calibration, calibration_of, tune
from windkf._training.settling import settled_covariance

_FORGOTTEN = 1e-5  # the forecast table ends once the state explains less than this share of any rotor's variance
_MAX_LEAD_STEPS = 4000


@dataclass(frozen=True)
class ForecastTable:
    """Turbine t's rotor wind h steps ahead is `mean`[t] + `rows`[h, t] x, plus noise of variance `noise`[h, t]."""

    mean: Array
    rows: Array
    noise: Array


@dataclass(frozen=True)
class ModelParts:
    case: Case
    step_seconds: float
    mean_flow: Array
    prior: Prior
    transition: Array
    process_noise: Array
    readout: Readout
    steady_covariance: Array
    forecast: ForecastTable
    training: Mapping[str, object] = field(default_factory=dict)
    """How it was trained, as JSON values."""
    snapshots: Snapshots | None = None
    calibration: Calibration | None = None
    sign_correlation: Array | None = None


def without_sensors(case: Case, step_seconds: float, mean_flow: Array, prior: Prior) -> ModelParts:
    """A model of the wind alone."""
    with task("Discretizing the dynamics"):
        F, M = discretize(prior, step_seconds / case.time_unit)
        forecast = _forecast_table(case, mean_flow, F, prior.covariance)
    bare = case.model_copy(update={"sensors": ()})
    return ModelParts(
        bare, step_seconds, mean_flow, prior, F, M, wind_readout(bare, mean_flow), prior.covariance, forecast
    )


def with_readout(parts: ModelParts, case: Case, readout: Readout) -> ModelParts:
    """The same wind, seen by the sensors of another case as `readout` says, with no calibration."""
    steady = _steady_covariance(case, parts.transition, parts.process_noise, parts.prior.covariance, readout)
    return replace(parts, case=case, readout=readout, steady_covariance=steady, calibration=None)


def seen_by(parts: ModelParts, case: Case) -> ModelParts:
    """The same wind, seen by the sensors of another case. They are fitted to the model's snapshots, if it has any.

    Barometers need snapshots of the pressure.
    """
    if parts.snapshots is None or not case.sensors:
        return with_readout(parts, case, wind_readout(case, parts.mean_flow, UNCALIBRATED_MISFIT))
    V, rows = parts.prior.covariance, parts.forecast.rows
    with task("Calibrating the sensors"):
        tuning = tune(case, parts.step_seconds, parts.mean_flow, parts.transition, V, rows, parts.snapshots)
    seen = with_readout(parts, case, tuning.readout)
    return replace(
        seen,
        calibration=calibration_of(tuning, parts.snapshots, V, seen.steady_covariance, rows),
        training={**parts.training, "noise_factors": dict(tuning.noise_factors)},
    )


def with_sensors(parts: ModelParts, sensors: Indices) -> ModelParts:
    """The model cut down to some of its sensors, and as well calibrated as the whole."""
    case = parts.case.model_copy(update={"sensors": tuple(parts.case.sensors[k] for k in sensors)})
    return seen_by(parts, case) if parts.snapshots else with_readout(parts, case, parts.readout.select(sensors))


def _steady_covariance(case: Case, F: Array, M: Array, V: Array, readout: Readout) -> Array:
    if not case.sensors:
        return V
    with task("Solving for the steady filter"):
        return settled_covariance(F, M, V, readout.linearized(case), readout.noise)


def _forecast_table(case: Case, mean_flow: Array, F: Array, V: Array) -> ForecastTable:
    rotors = rotor_rows(case)
    rows, explained = [rotors.toarray()], []
    while True:
        explained.append(((rows[-1] @ V) * rows[-1]).sum(axis=1))
        if not rows[-1].any():
            return ForecastTable(rotors @ mean_flow, np.array(rows), explained[0] - np.array(explained))
        forgotten = (explained[-1] < _FORGOTTEN * explained[0]).all() or len(rows) == _MAX_LEAD_STEPS
        rows.append(np.zeros_like(rows[0]) if forgotten else flushed(rows[-1] @ F))

"""From a case, and a record if there is one, to the parts of a large model."""

from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from windkf import _core
from windkf._base.arrays import Array
from windkf._base.errors import InputError
from windkf._base.progress import task
from windkf._data.record import Record
from windkf._data.site.case import Case
from windkf._data.site.sampling import rotor_rows
from windkf._physics.flow.fluctuations import fluctuations_of
from windkf._physics.flow.snapshots import Snapshots, conditioned_readings, snapshots_of
from windkf._physics.flow.sparse import sparse_flow
from windkf._physics.flow.wake import wake_flow
from windkf._physics.priors.gusts import Turbulence, gusts_of, measured_turbulence, spectral_turbulence
from windkf._physics.priors.matched import VISCOSITY
from windkf._physics.readout.independent import sparse_readout
from windkf._physics.table import forecast_table
from windkf._training.calibrate import Calibration
from windkf._training.correction import fit_correction, lead_count
from windkf._training.fitting import check_layout, check_record, default_step
from windkf._training.large_parts import LargeParts
from windkf._training.options import TrainOptions
from windkf._training.storage import pack

_REHEARSED_STEPS = 2500


def fit_large(case: Case, record: Record | None, options: TrainOptions) -> LargeParts:
    if record is None:
        check_layout(case, options)
        flow, step = wake_flow(case), options.step_seconds or default_step(case)
        parts = _uncalibrated(case, step, flow, flow, spectral_turbulence(case, flow), None, options)
        return replace(parts, training={"record": None, **asdict(options)})

    check_record(case, record, options)
    data = fluctuations_of(case, record)
    base_flow = wake_flow(case) if options.base_flow == "wake" else data.mean_flow
    snapshots, turbulence = snapshots_of(case, record, data), measured_turbulence(case, data.velocity)
    parts = _uncalibrated(case, record.step_seconds, data.mean_flow, base_flow, turbulence, snapshots, options)
    return replace(
        parts,
        training={"record": Path(record.source).name, "snapshots": len(record), **asdict(options)},
        calibration=_calibration(parts, snapshots) if case.sensors else None,
    )


def seen_by_wind_sensors(parts: LargeParts, case: Case) -> LargeParts:
    """The same wind, seen by the sensors of a case without barometers, with no calibration."""
    return replace(
        parts, case=case, readout=sparse_readout(case, parts.step_seconds, parts.mean_flow, None), calibration=None
    )


def _uncalibrated(
    case: Case,
    step_seconds: float,
    mean_flow: Array,
    base_flow: Array,
    turbulence: Turbulence,
    snapshots: Snapshots | None,
    options: TrainOptions,
) -> LargeParts:
    flow = sparse_flow(case, base_flow, VISCOSITY if options.viscosity is None else options.viscosity, step_seconds)
    if flow.substeps > _core.MOST_SUBSTEPS:
        raise InputError(
            f"a step of {step_seconds:g} s needs {flow.substeps:,} substeps on this grid and at this viscosity, and a "
            f"large model takes at most {_core.MOST_SUBSTEPS}; shorten the step or widen the spacing"
        )
    scaled = replace(turbulence, deviation=np.sqrt(options.noise_scale) * turbulence.deviation)
    gusts = gusts_of(case, step_seconds, scaled, flow)
    with task("Fitting the sensors"):
        readout = sparse_readout(case, step_seconds, mean_flow, snapshots)
    forecast = forecast_table(case, step_seconds, mean_flow, flow, gusts)
    return LargeParts(case, step_seconds, mean_flow, flow, gusts, readout, forecast)


def _calibration(parts: LargeParts, snapshots: Snapshots) -> Calibration:
    """Run the filter itself over the record's end, correct its forecasts, and measure the errors that remain."""
    case, speed = parts.case, parts.case.inflow.speed
    velocity = snapshots.velocity[-_REHEARSED_STEPS:].astype(np.float64)
    readings = conditioned_readings(case, snapshots)[-_REHEARSED_STEPS:]
    leads = parts.step_seconds * np.arange(lead_count(case, parts.step_seconds, len(velocity)), dtype=np.float64)
    model = pack(parts)
    estimator = _core.Estimator(model, _core.EstimatorOptions(model))
    forecasts, rotor_variance = [], np.zeros((len(leads), len(case.turbines)))
    field_error, field_variance = np.zeros((2, len(parts.mean_flow)))
    with task("Rehearsing the filter", len(velocity)) as advance:
        for values, truth in zip((readings + parts.readout.mean) * case.sensor_units, velocity, strict=True):
            estimator.step(values)
            (wind, wind_std), (field, field_std) = estimator.forecast(leads), estimator.field()
            forecasts.append(wind.T / speed - parts.forecast.mean)
            rotor_variance += (wind_std.T / speed) ** 2 / len(velocity)
            field_variance += (field_std / speed) ** 2 / len(velocity)
            field_error += (field / speed - parts.mean_flow - truth) ** 2 / len(velocity)
            advance(1)

    rotor_wind = velocity @ rotor_rows(case).T
    correction, rotor_error = fit_correction(case, parts.step_seconds, readings, np.array(forecasts), rotor_wind)

    def spread(informed: Array, uninformed: Array, error: Array, truth: Array) -> Array:
        variance = np.maximum((truth**2).mean(axis=0), error)
        return np.stack(np.broadcast_arrays(informed, uninformed, error, variance), axis=-1)

    return Calibration(
        correction,
        spread(rotor_variance, parts.forecast.noise[-1], rotor_error, rotor_wind),
        spread(field_variance, parts.gusts.covariance.power(2).sum(axis=1), field_error, velocity),
    )

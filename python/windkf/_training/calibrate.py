"""From a record's snapshots to a measurement equation that is weighted well, and to the errors that remain."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from windkf._base.arrays import Array
from windkf._data.site.case import Case
from windkf._data.site.sampling import barometer_rows, streamwise_rows
from windkf._physics.flow.snapshots import Snapshots, conditioned_readings
from windkf._physics.readout.channel import FOLDS, Channel
from windkf._physics.readout.fitted import pressure_channel
from windkf._physics.readout.readout import Readout, at_barometers, wind_readout
from windkf._physics.readout.strength import Strength, strength_channel
from windkf._training.correction import Correction, fit_correction, lead_count
from windkf._training.rehearsal import evidence_of, reduced_model, rehearse
from windkf._training.weighting import best_factors

_FEWEST_BAROMETERS = 2  # a lone one reads nothing but what all have in common


@dataclass(frozen=True)
class Tuning:
    """The errors are mean squares on held-out stretches: of each state, and over (lead, turbine)."""

    readout: Readout
    noise_factors: Mapping[str, float]
    correction: Correction
    field_error: Array
    rotor_error: Array


@dataclass(frozen=True)
class Calibration:
    """What the estimator applies to a filter's results.

    The last axis of a spread holds the filter's variance with all sensors and with none, and then the mean squared
    errors that were measured for those two. The rotors' is over (lead, turbine), and the field's over the states.
    """

    correction: Correction
    rotor_spread: Array
    field_spread: Array


def tune(
    case: Case, step_seconds: float, mean_flow: Array, F: Array, V: Array, forecast_rows: Array, snapshots: Snapshots
) -> Tuning:
    """Fit the case's sensors, weight each kind for the best field skill, and correct the rotor forecasts."""
    velocity, readings = snapshots.velocity.astype(np.float64), conditioned_readings(case, snapshots)
    wind = wind_readout(case, mean_flow)
    channels, strength = _channels(case, step_seconds, wind, velocity, readings)

    model = reduced_model(F, V)
    evidence = [evidence_of(model, channel) for channel in channels.values()]
    speed, speed_modes = velocity @ streamwise_rows(case).T, streamwise_rows(case) @ model.modes
    amplitudes = {}

    def skill(factors: tuple[float, ...]) -> float:
        amplitudes[factors] = rehearse(model, evidence, factors)
        return float(1 - ((amplitudes[factors] @ speed_modes.T - speed) ** 2).sum() / (speed**2).sum())

    factors = best_factors(skill, len(channels))
    estimate = amplitudes[factors] @ model.modes.T
    rows = forecast_rows[: lead_count(case, step_seconds, len(velocity))]
    forecasts = np.tensordot(estimate, rows, axes=(1, 2))
    correction, rotor_error = fit_correction(case, step_seconds, readings, forecasts, velocity @ rows[0].T)

    mean = wind.mean
    if snapshots.mean_ground_pressure is not None:
        mean = mean + at_barometers(case) @ barometer_rows(case) @ snapshots.mean_ground_pressure
    return Tuning(
        readout=_joined(mean, list(channels.values()), factors, strength),
        noise_factors=dict(zip(channels, factors, strict=True)),
        correction=correction,
        field_error=((estimate - velocity) ** 2).mean(axis=0),
        rotor_error=rotor_error,
    )


def calibration_of(
    tuning: Tuning, snapshots: Snapshots, V: Array, predicted: Array, forecast_rows: Array
) -> Calibration:
    """Set the measured errors beside the steady filter's variances. `predicted` is its covariance before an update."""
    seen = tuning.readout.direct @ predicted
    root = linalg.cholesky(tuning.readout.direct @ seen.T + tuning.readout.noise, lower=True)
    update = linalg.solve_triangular(root, seen, lower=True)
    explained = V - predicted + update.T @ update

    def spread(prior: Array, drop: Array, error: Array, variance: Array) -> Array:
        return np.stack(np.broadcast_arrays(prior - drop, prior, error, np.maximum(variance, error)), axis=-1)

    rows, velocity = forecast_rows[: len(tuning.rotor_error)], snapshots.velocity.astype(np.float64)
    rotor_prior, rotor_drop = (rows[0] @ V * rows[0]).sum(axis=-1), (rows @ explained * rows).sum(axis=-1)
    return Calibration(
        tuning.correction,
        spread(rotor_prior, rotor_drop, tuning.rotor_error, ((velocity @ rows[0].T) ** 2).mean(axis=0)),
        spread(np.diag(V), np.diag(explained), tuning.field_error, (velocity**2).mean(axis=0)),
    )


def _channels(
    case: Case, step_seconds: float, wind: Readout, velocity: Array, readings: Array
) -> tuple[dict[str, Channel], Strength | None]:
    """In the order in which they are weighted: the least certain first."""
    channels, strength = {}, None
    if case.is_pressure.sum() >= _FEWEST_BAROMETERS:
        strength, channels["strength"] = strength_channel(case, step_seconds, velocity, readings)
    if case.is_pressure.any():
        channels["pressure"] = pressure_channel(case, velocity, readings)
    if (places := np.flatnonzero(~case.is_pressure)).size:
        rows, noise = wind.direct[places], wind.noise[np.ix_(places, places)]
        channels["wind"] = Channel(places, readings[:, places], rows, [rows] * FOLDS, noise)
    return channels, strength


def _joined(mean: Array, channels: list[Channel], factors: tuple[float, ...], strength: Strength | None) -> Readout:
    order = np.argsort(np.concatenate([channel.places for channel in channels]))
    rows = sparse.vstack([channel.rows for channel in channels], format="csr")[order]
    noise = linalg.block_diag(*(factor * channel.noise for channel, factor in zip(channels, factors, strict=True)))
    return Readout(mean, rows, noise[np.ix_(order, order)], strength=strength)

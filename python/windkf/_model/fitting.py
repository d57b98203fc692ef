"""From a case and a record to a model's parts."""

from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from windkf._arrays import Array
from windkf._errors import InputError
from windkf._flow.dynamics import generator
from windkf._flow.fluctuations import Fluctuations, fluctuations_of
from windkf._flow.wake import wake_flow
from windkf._io.record import Record
from windkf._model.options import TrainOptions
from windkf._model.parts import ModelParts, assemble
from windkf._priors.matched import matched_prior, smoothed_covariance
from windkf._priors.prior import Prior
from windkf._priors.white import white_prior
from windkf._progress import task
from windkf._readout.fitted import fit_pressure
from windkf._readout.poisson import PAPER_MISFIT, ground_kernel, hub_pressure, poisson_term
from windkf._readout.readout import WIND_MISFIT, Readout, at_barometers, common_offset, wind_readout
from windkf._site.case import Case
from windkf._site.sampling import barometer_rows

MIN_SNAPSHOTS = 50


def fit_parts(case: Case, record: Record, options: TrainOptions) -> ModelParts:
    _check_usable(case, record)
    data = fluctuations_of(case, record)
    about_record = options.base_flow == "record" or (options.base_flow is None and options.prior == "matched")
    base_flow = data.mean_flow if about_record else wake_flow(case)
    with task("Fitting the prior"):
        prior = _prior(case, data, base_flow, options)
        prior = replace(prior, covariance=options.noise_scale * prior.covariance)
    with task("Fitting the sensors"):
        readout = _readout(case, record, data, base_flow, prior, options)
    notes = {"record": Path(record.source).name, "snapshots": len(record), **asdict(options)}
    return assemble(case, record.step_seconds, data.mean_flow, prior, readout, notes)


def _check_usable(case: Case, record: Record) -> None:
    if len(record) < MIN_SNAPSHOTS:
        raise InputError(
            f"{record.source}: is too short to train on: time has {len(record)} snapshots, and at least "
            f"{MIN_SNAPSHOTS} are needed"
        )
    if np.ptp(record.velocity, axis=0).max() < 1e-6 * case.inflow.speed:
        raise InputError(f"{record.source}: u and v are constant in time, so there is no turbulence to learn from")
    if case.is_pressure.any() and not np.ptp(record.require_ground_pressure(), axis=0).any():
        raise InputError(f"{record.source}: p_ground is constant in time, so pressure sensors cannot be trained on it")


def _prior(case: Case, data: Fluctuations, base_flow: Array, options: TrainOptions) -> Prior:
    usual = 0.005 if options.prior == "matched" else 0.02  # only the matched prior makes its own dynamics stable
    A = generator(case, base_flow, usual if options.viscosity is None else options.viscosity)
    if options.prior == "white":
        return white_prior(A, data.velocity.var(axis=0))
    return matched_prior(A, smoothed_covariance(case, data.velocity))


def _readout(
    case: Case, record: Record, data: Fluctuations, base_flow: Array, prior: Prior, options: TrainOptions
) -> Readout:
    as_in_paper = options.pressure == "poisson"
    wind = wind_readout(case, data.mean_flow, PAPER_MISFIT if as_in_paper else WIND_MISFIT)
    if data.ground_pressure is None or not case.is_pressure.any():
        return wind

    sampled, placed = barometer_rows(case), at_barometers(case)
    mean = wind.mean + placed @ sampled @ record.require_ground_pressure().mean(axis=0) / case.pressure_unit
    noise = wind.noise + common_offset(case, float(data.ground_pressure.var()))
    if as_in_paper:
        kernel = ground_kernel(hub_pressure(case, data), data.ground_pressure)
        term = poisson_term(case, base_flow, kernel, prior.covariance)
        return Readout(mean, wind.direct, noise + np.diag(case.is_pressure * PAPER_MISFIT**2), term)
    rows, misfit = fit_pressure(case, data.velocity, data.ground_pressure @ sampled.T)
    return Readout(mean, wind.direct + placed @ rows, noise + placed @ misfit @ placed.T)

"""The call that trains a model from files."""

import logging
import os
from dataclasses import replace

from windkf._base.files import PathLike
from windkf._base.memory import require_memory
from windkf._data.record import read_record
from windkf._data.site.case import Case
from windkf._data.site.case_file import load_case
from windkf._model.model import Model
from windkf._training.fitting import fit_parts
from windkf._training.options import BaseFlowName, PressureName, PriorName, TrainOptions
from windkf._training.storage import pack

MOST_DENSE_STATES = 3000
_BYTES_PER_STATE = 12e3  # of a large model
_DENSE_MATRICES = 24  # the most n x n arrays that training holds at once


def train(
    case: PathLike,
    record: PathLike | None = None,
    *,
    prior: PriorName = "matched",
    pressure: PressureName = "fitted",
    base_flow: BaseFlowName | None = None,
    viscosity: float | None = None,
    noise_scale: float = 1.0,
    step_seconds: float | None = None,
    large: bool | None = None,
    points: PathLike | None = None,
    variances: PathLike | None = None,
    alpha: float | None = None,
    omega: float | None = None,
    time_limit: float | None = None,
    warm_start: PathLike | None = None,
    reuse: PathLike | None = None,
) -> Model:
    """Train a model for the farm and sensors of a case file, on a record of its wind if there is one.

    prior: "matched" has the record's covariance; "colored" and "white" are the paper's two kinds of noise.
    pressure: "fitted" regresses each barometer on the wind near it; "poisson" is the paper's quadratic map.
    base_flow: linearize about the "record"'s mean (the matched prior's default) or the "wake" model (the others').
    viscosity: the eddy viscosity, in inflow speeds times diameters.
    noise_scale: multiplies the process noise, and with it the prior's covariance.
    step_seconds: the time between two readings, for a model without a record.
    large: whether to hold sparse matrices alone and run the ensemble filter; by default, from 3,000 states on.

    The rest are options of the colored prior; docs/colored-prior.md gives their defaults.

    points: a table of the x, y at which the record's variances are matched.
    variances: a table of x, y, u_variance, v_variance to match instead of a record's.
    alpha: the weight of the forcing's nuclear norm, for known variances scaled to a mean of 1.
    omega: the intensity of the white noise behind the colored one. It leaves the covariance as it is.
    time_limit: seconds after which the completion settles for its best answer so far.
    warm_start: the file of a colored model on the same grid, from whose covariance the completion starts.
    reuse: the file of a colored model on the same grid, whose noise is taken over with no completion at all.
    """
    options = TrainOptions(
        prior=prior,
        pressure=pressure,
        base_flow=base_flow,
        viscosity=viscosity,
        noise_scale=noise_scale,
        step_seconds=step_seconds,
        large=large,
        points=_text(points),
        variances=_text(variances),
        alpha=alpha,
        omega=omega,
        time_limit=time_limit,
        warm_start=_text(warm_start),
        reuse=_text(reuse),
    )
    return train_case(os.fsdecode(case), load_case(case), record, options)


def train_case(source: str, case: Case, record: PathLike | None, options: TrainOptions) -> Model:
    """`source` names the case in messages."""
    (nx, ny), large = case.field_grid.shape, _takes_large_path(case, options)
    advice = "widen the spacing or shrink the grid"
    require_memory(
        training_bytes(case, options),
        f"{source}: grid: too large, as a {'large' if large else 'dense'} model of {nx:,} x {ny:,} points",
        advice if large else f"{advice}, or train a large model, with the default prior and pressure map",
    )
    data = None if record is None else read_record(record, case)
    if large:
        logging.getLogger("windkf").info("%s has %d states, and takes the sparse path", source, 2 * nx * ny)
    options = replace(options, large=large)
    return Model(pack(fit_parts(case, data, options)))


def training_bytes(case: Case, options: TrainOptions) -> float:
    """The most memory that training takes, apart from the record."""
    states = 2 * case.field_grid.size
    if _takes_large_path(case, options):
        return (
            _BYTES_PER_STATE * states
            + 8.0 * case.field_grid.shape[1] ** 2
            + 32.0 * len(case.sensors) * case.field_grid.size
        )
    return 8.0 * _DENSE_MATRICES * states**2


def _takes_large_path(case: Case, options: TrainOptions) -> bool:
    if options.large is None:
        return options.allows_large and 2 * case.field_grid.size > MOST_DENSE_STATES
    return bool(options.large)


def _text(path: PathLike | None) -> str | None:
    return None if path is None else os.fsdecode(path)

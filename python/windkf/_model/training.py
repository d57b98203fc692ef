"""The call that trains a model from files."""

import os

from windkf._files import PathLike
from windkf._io.record import read_record
from windkf._memory import require_memory
from windkf._model.fitting import fit_parts
from windkf._model.model import Model
from windkf._model.options import BaseFlowName, PressureName, PriorName, TrainOptions
from windkf._model.storage import pack
from windkf._site.case_file import load_case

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
        points=_text(points),
        variances=_text(variances),
        alpha=alpha,
        omega=omega,
        time_limit=time_limit,
        warm_start=_text(warm_start),
        reuse=_text(reuse),
    )
    site = load_case(case)
    nx, ny = site.grid.shape
    require_memory(
        8.0 * _DENSE_MATRICES * (2 * nx * ny) ** 2,
        f"{case}: grid: too large, as a model of {nx:,} x {ny:,} points",
        "widen the spacing or shrink the grid",
    )
    return Model(pack(fit_parts(site, None if record is None else read_record(record, site), options)))


def _text(path: PathLike | None) -> str | None:
    return None if path is None else os.fsdecode(path)

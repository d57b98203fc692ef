"""The call that trains a model from files."""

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
    record: PathLike,
    *,
    prior: PriorName = "matched",
    pressure: PressureName = "fitted",
    base_flow: BaseFlowName | None = None,
    viscosity: float | None = None,
    noise_scale: float = 1.0,
) -> Model:
    """Train a model for the farm and sensors of a case file, on a record of its wind.

    prior: "matched" has the record's covariance; "white" is the paper's energy-scaled white noise.
    pressure: "fitted" regresses each barometer on the wind near it; "poisson" is the paper's quadratic map.
    base_flow: linearize about the "record"'s mean (the matched prior's default) or the "wake" model (the others').
    viscosity: the eddy viscosity, in inflow speeds times diameters.
    noise_scale: multiplies the process noise, as the paper's Omega does.
    """
    options = TrainOptions(prior, pressure, base_flow, viscosity, noise_scale)
    site = load_case(case)
    nx, ny = site.grid.shape
    require_memory(
        8.0 * _DENSE_MATRICES * (2 * nx * ny) ** 2,
        f"{case}: grid: too large, as a model of {nx:,} x {ny:,} points",
        "widen the spacing or shrink the grid",
    )
    return Model(pack(fit_parts(site, read_record(record, site), options)))

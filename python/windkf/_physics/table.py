"""The forecast table: each rotor's wind at each lead, as it follows from the state now."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from windkf._base.arrays import Array, Indices, flushed
from windkf._base.progress import task
from windkf._data.site.case import Case
from windkf._data.site.sampling import rotor_rows
from windkf._physics.dynamics import Dynamics, SparseDynamics
from windkf._physics.flow.sparse import SparseFlow
from windkf._physics.priors.gusts import Gusts

_FORGOTTEN = 1e-5  # a dense table ends once the state explains less than this share of any rotor's variance
_MAX_LEAD_STEPS = 4000
# In times that the inflow takes to cross a diameter: a large model's forecast fades to the mean between these two.
FADING = 7.0, 10.0
_CATCHMENT = 12.0, 2.0, 3.0  # diameters upwind, downwind and to either side, beyond which a rotor's wind is not traced
_NEGLIGIBLE = 5e-3  # of a row's largest entry


@dataclass(frozen=True)
class ForecastTable:
    """Turbine t's rotor wind h steps ahead is `mean`[t] + `rows`[h * turbines + t] x + noise of variance `noise`[h, t].

    The last lead's rows are zero.
    """

    mean: Array
    rows: sparse.csr_array
    noise: Array

    @property
    def leads(self) -> int:
        return len(self.noise)

    def dense(self, leads: int) -> Array:
        """The first rows, over (lead, turbine, state)."""
        return np.asarray(self.rows[: leads * len(self.mean)].toarray().reshape(-1, len(self.mean), self.rows.shape[1]))


def forecast_table(case: Case, mean_flow: Array, dynamics: Dynamics) -> ForecastTable:
    if isinstance(dynamics, SparseDynamics):
        return _traced(case, dynamics.step_seconds, mean_flow, dynamics.flow, dynamics.gusts)
    rotors, F, V = rotor_rows(case), dynamics.transition, dynamics.prior.covariance
    rows, explained = [rotors.toarray()], []
    while True:
        explained.append(((rows[-1] @ V) * rows[-1]).sum(axis=1))
        if not rows[-1].any():
            stacked = sparse.csr_array(np.vstack(rows))
            return ForecastTable(rotors @ mean_flow, stacked, explained[0] - np.array(explained))
        forgotten = (explained[-1] < _FORGOTTEN * explained[0]).all() or len(rows) == _MAX_LEAD_STEPS
        rows.append(np.zeros_like(rows[0]) if forgotten else flushed(rows[-1] @ F))


def _traced(case: Case, step_seconds: float, mean_flow: Array, flow: SparseFlow, gusts: Gusts) -> ForecastTable:
    """By the adjoint flow. Rotors whose catchments do not meet share a vector, so many cost no more than a few."""
    step = step_seconds / case.time_unit
    fade = np.interp(step * np.arange(np.ceil(FADING[1] / step) + 1), FADING, (1, 0))
    fade[-1] = 0
    rotors, catchments, group = rotor_rows(case), _catchments(case), _groups(case)
    owner = np.repeat(np.arange(len(group)), np.diff(catchments.indptr))
    traced = np.column_stack([rotors[group == k].sum(axis=0) for k in range(group.max() + 1)])
    stepper, rows = flow.adjoint().stepper(case), [rotors]
    with task("Tracing each rotor's wind", len(fade) - 1) as advance:
        for _ in fade[1:]:
            traced = stepper.step(traced)
            values = traced[catchments.indices, group[owner]]
            kept = np.abs(values) > _NEGLIGIBLE * np.maximum.reduceat(np.abs(values), catchments.indptr[:-1])[owner]
            rows.append(sparse.csr_array((values[kept], (owner[kept], catchments.indices[kept])), shape=rotors.shape))
            advance(1)

    unknown, added = (
        np.array([(row @ factor).power(2).sum(axis=1) for row in rows]) for factor in (gusts.covariance, gusts.noise)
    )
    noise = np.cumsum(added, axis=0) - added + (1 - fade[:, None] ** 2) * unknown
    faded = sparse.vstack([weight * row for weight, row in zip(fade, rows, strict=True)], format="csr")
    faded.eliminate_zeros()
    return ForecastTable(rotors @ mean_flow, faded, noise)


def _catchments(case: Case) -> sparse.csr_array:
    """(turbines, states): not zero where a rotor's wind can come from."""
    upwind, downwind, aside = _CATCHMENT
    points, rows = case.field_grid.points, []
    for turbine in case.turbines:
        along, across = case.inflow.wind_coordinates((points - turbine.position) / _reach(case))
        rows.append(
            sparse.csr_array(np.tile((along > -upwind) & (along < downwind) & (np.abs(across) < aside), (1, 2)))
        )
    return sparse.vstack(rows, format="csr")


def _groups(case: Case) -> Indices:
    """For each turbine, the lowest number that no earlier one with an overlapping catchment has."""
    upwind, downwind, aside = _CATCHMENT
    positions = np.array([turbine.position for turbine in case.turbines]) / _reach(case)
    group = np.zeros(len(positions), dtype=np.intp)
    for k, position in enumerate(positions):
        along, across = np.abs(case.inflow.wind_coordinates(positions[:k] - position))
        taken = group[:k][(along < upwind + downwind) & (across < 2 * aside)]
        group[k] = np.setdiff1d(np.arange(k + 1), taken)[0]
    return group


def _reach(case: Case) -> float:
    """The catchments' unit of length, m, which is a diameter unless the grid is too coarse for that."""
    return max(case.diameter, case.field_grid.spacing)

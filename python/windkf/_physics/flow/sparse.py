"""The linearized equations as sparse matrices around a Poisson solve."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from windkf import _core
from windkf._base.arrays import Array
from windkf._data.site.case import Case
from windkf._physics.flow.dynamics import production
from windkf._physics.flow.operators import core_grid

FORGETTING = 0.05  # the rate at which every gust fades
SHEAR_DAMPING = 0.3  # times the mean shear; at 0.5 the shear could feed no fluctuation at all
ENTERING_DIAMETERS = 2.0  # over which the wind that enters the grid stays alike
_COURANT, _LARGEST_DECAY = 1.2, 1.6  # in one substep, for the Runge-Kutta method to be stable


@dataclass(frozen=True)
class SparseFlow:
    """dw/dt = `local` w + `push` p and -Laplacian p = `source` w, with time counted in steps."""

    local: sparse.csr_array
    source: sparse.csr_array
    push: sparse.csr_array
    substeps: int

    def adjoint(self) -> "SparseFlow":
        return SparseFlow(self.local.T.tocsr(), self.push.T.tocsr(), self.source.T.tocsr(), self.substeps)

    def stepper(self, case: Case) -> _core.FlowStepper:
        local, source, push = (sparse.csr_matrix(matrix) for matrix in (self.local, self.source, self.push))
        return _core.FlowStepper(core_grid(case), local, source, push, self.substeps)


def sparse_flow(case: Case, base_flow: Array, viscosity: float, step_seconds: float) -> SparseFlow:
    """The matched prior's equations, those of `generator` without drag, with two local stand-ins for its feedback.

    Fluctuations are damped where there is shear, or they would grow without bound along a row of turbines. And the
    wind that enters resembles what entered just before it.
    """
    grid, step = core_grid(case), step_seconds / case.time_unit
    d_x, d_y = _core.derivatives(grid)
    (U_x, U_y), (V_x, V_y) = ((d_x @ W, d_y @ W) for W in base_flow.reshape(2, -1))
    damping = FORGETTING + SHEAR_DAMPING * np.hypot(U_x - V_y, U_y + V_x)
    transport = viscosity * _core.diffusion(grid) - _open_advection(grid, base_flow) - sparse.diags_array(damping)
    local = step * (sparse.block_diag([transport] * 2) - production(case, base_flow))
    source = sparse.hstack([_scaled(2 * a, d_x) + _scaled(2 * b, d_y) for a, b in ((U_x, V_x), (U_y, V_y))])

    cells = step * np.abs(base_flow).reshape(2, -1).sum(axis=0).max() * case.diameter / case.field_grid.spacing
    substeps = math.ceil(max(cells / _COURANT, -local.diagonal().min() / _LARGEST_DECAY))
    return SparseFlow(_pruned(local), _pruned(source), _pruned(-step * sparse.vstack([d_x, d_y])), substeps)


def _open_advection(grid: _core.Grid, base_flow: Array) -> sparse.csr_array:
    """Advection in which a point where the wind enters keeps its fluctuation for a while, instead of passing it on."""
    velocity, size = base_flow.reshape(2, -1), len(base_flow) // 2
    total = sparse.csr_array((size, size))
    for axis in np.eye(2):
        advection = _core.advection(grid, (axis[:, None] * velocity).ravel())
        from_outside = advection @ np.ones(size)
        entering = from_outside > 1e-9
        total += _scaled(1.0 - entering, advection - sparse.diags_array(from_outside))
        total += sparse.diags_array(entering * np.abs(axis @ velocity) / ENTERING_DIAMETERS)
    return total


def _scaled(weights: Array, matrix: sparse.csr_array) -> sparse.csr_array:
    return sparse.csr_array(sparse.diags_array(weights) @ matrix)


def _pruned(matrix: sparse.sparray) -> sparse.csr_array:
    """Without the entries that are only rounding, as the shear is far from any wake."""
    rows = sparse.csr_array(matrix)
    rows.data[np.abs(rows.data) < 1e-12] = 0
    rows.eliminate_zeros()
    return rows

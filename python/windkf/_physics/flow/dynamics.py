"""The Navier-Stokes equations at hub height, linearized about a base flow."""

import math

import numpy as np
from scipy import sparse

from windkf import _core
from windkf._base.arrays import Array
from windkf._data.site.case import Case
from windkf._physics.flow.operators import core_grid, poisson_pressure


def generator(case: Case, base_flow: Array, viscosity: float, *, drag: bool = True) -> Array:
    """The matrix A for which a fluctuation w = (u, v) about the base flow W obeys

        dw/dt = A w = -(W . grad) w - (w . grad) W - grad p + viscosity Laplacian w - drag w,

    where p is the linear Poisson pressure of w. No fluctuation enters the grid, and all leave it freely.
    """
    grid = core_grid(case)
    slopes = _core.derivatives(grid)
    transport = viscosity * _core.diffusion(grid) - _core.advection(grid, base_flow)
    local = sparse.block_diag([transport, transport]) - production(case, base_flow)
    if drag:
        local -= rotor_drag(case, base_flow)
    pressure = poisson_pressure(case, base_flow).apply_jacobian(np.eye(len(base_flow)))
    A: Array = local.toarray() - sparse.vstack(slopes) @ pressure
    return A


def production(case: Case, base_flow: Array) -> sparse.csr_array:
    """The term (w . grad) W."""
    slopes = _core.derivatives(core_grid(case))
    blocks = [[sparse.diags_array(d @ W) for d in slopes] for W in base_flow.reshape(2, -1)]
    return sparse.csr_array(sparse.block_array(blocks))


def rotor_drag(case: Case, base_flow: Array) -> sparse.csr_array:
    """The inverse permeability: how the rotors' thrust changes with the wind through them.

    A disk pushes back with Ct' n^2 / 2 per unit area, where n is the local speed along its axis and
    Ct' = Ct / (1 - a)^2 for the induction a. The disk is spread over one grid spacing either side.
    """
    spacing = case.field_grid.spacing
    drag = sparse.csr_array((len(base_flow), len(base_flow)))
    for turbine in case.turbines:
        cos, sin = math.cos(math.radians(turbine.yaw)), math.sin(math.radians(turbine.yaw))
        axis = cos * case.inflow.along + sin * case.inflow.across
        offsets = case.field_grid.points - turbine.position
        depth, radius = np.abs(offsets @ axis), np.abs(offsets @ [-axis[1], axis[0]])
        share = np.clip(1 - depth / spacing, 0, 1) * np.clip((turbine.diameter / 2 - radius) / spacing + 0.5, 0, 1)
        local_ct = turbine.ct / ((1 + math.sqrt(1 - turbine.ct)) / 2) ** 2
        rate = local_ct * np.abs(axis @ base_flow.reshape(2, -1)) * share * case.diameter / spacing
        drag += sparse.kron(np.outer(axis, axis), sparse.diags_array(rate), format="csr")
    return drag

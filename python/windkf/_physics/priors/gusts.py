"""Turbulence as a sum of random gusts: bell-shaped patches of a few sizes, each size on its own lattice.

Their heights are independent, so the matrix of the patches is a sparse factor of the wind's covariance.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy
from scipy import sparse

from windkf._base.arrays import Array
from windkf._base.progress import task
from windkf._data.site.case import Case
from windkf._physics.flow.sparse import SparseFlow
from windkf._physics.priors.spectral import LATERAL_RATIO, integral_length, turbulence, von_karman

# The standard deviations of the Gaussian correlations to choose from, along and across the wind, in diameters.
SIZES = np.array(list(itertools.product((0.25, 0.7, 2.0), (0.2, 0.5, 1.2))))
_FITTED_DIAMETERS = 4.0, 2.0  # correlations are fitted this far
_SMALLEST_SHARE = 0.06  # of the variance, for a size to be worth its cost
_LATTICE, _REACH = 1.7, 2.5  # between patches and to a patch's rim, in its standard deviations
_SNAPSHOTS = 300  # enough for a correlation that is averaged over the whole grid
_TRIAL_MEMBERS, _TRIAL_DIAMETERS, _MOST_TRIAL_STEPS = 16, 16.0, 500
_SMOOTHING_DIAMETERS = 1.0


@dataclass(frozen=True)
class Turbulence:
    """Of the speeds along and across the wind: the `deviation` at each point, and the `shares` of each of SIZES."""

    deviation: Array
    shares: Array


@dataclass(frozen=True)
class Gusts:
    """Factors, (states, gusts), of the wind's `covariance` and of the `noise` in one step."""

    covariance: sparse.csr_array
    noise: sparse.csr_array


def spectral_turbulence(case: Case, base_flow: Array) -> Turbulence:
    """What `spectral.py` assumes where there is no record."""
    along, across = _offsets(case)
    distance = np.hypot(along, across)
    f, g = von_karman(distance * case.diameter / integral_length(case))
    shares = [_shares(case, g + (f - g) * (offset / np.maximum(distance, 1e-12)) ** 2) for offset in (along, across)]
    return Turbulence(np.outer([1, LATERAL_RATIO], turbulence(case, base_flow)), np.array(shares))


def measured_turbulence(case: Case, velocity: Array) -> Turbulence:
    """The variances of fluctuations over (snapshot, state), and their correlations averaged over the grid."""
    nx, ny = case.field_grid.shape

    def lagged_sums(fields: Array) -> Array:
        power = sum(np.abs(scipy.fft.rfft2(field.reshape(nx, ny), (2 * nx, 2 * ny))) ** 2 for field in fields)
        return np.asarray(scipy.fft.fftshift(scipy.fft.irfft2(power / len(fields), (2 * nx, 2 * ny)))[1:, 1:].ravel())

    deviations, shares, pairs = [], [], lagged_sums(np.ones((1, nx * ny)))
    for axis in (case.inflow.along, case.inflow.across):
        speed = axis @ velocity.reshape(len(velocity), 2, -1)
        deviations.append(np.maximum(speed.std(axis=0), 1e-2 * velocity.std()))
        shares.append(_shares(case, lagged_sums(speed[:: len(speed) // _SNAPSHOTS + 1] / deviations[-1]) / pairs))
    return Turbulence(np.array(deviations), np.array(shares))


def gusts_of(case: Case, step_seconds: float, wind: Turbulence, flow: SparseFlow) -> Gusts:
    """At each point, the noise of each size makes up for the variance that the flow's local terms take from that size.

    That is too much, since part of a small gust lasts. So the flow is run, and the noise scaled by what came of it.
    """
    covariance, noise = [], []
    for axis, deviation, patches in _families(case, wind):
        factor = sparse.csr_array(sparse.kron(axis[:, None], sparse.diags_array(deviation) @ patches))
        factor.eliminate_zeros()
        rate = -2 * (flow.local @ factor).multiply(factor).sum(axis=1).reshape(2, -1).sum(axis=0) / deviation**2
        covariance.append(factor)
        noise.append(sparse.diags_array(np.tile(np.sqrt(-np.expm1(-np.maximum(rate, 0))), 2)) @ factor)
    trial = Gusts(sparse.hstack(covariance, format="csr"), sparse.hstack(noise, format="csr"))
    ratio = (wind.deviation**2).sum(axis=0) / _variance_in_a_run(case, step_seconds, trial, flow)
    cells = _SMOOTHING_DIAMETERS * case.diameter / case.field_grid.spacing
    scale = np.exp(
        scipy.ndimage.gaussian_filter(np.log(ratio).reshape(case.field_grid.shape), cells, mode="nearest") / 2
    )
    return Gusts(trial.covariance, sparse.csr_array(sparse.diags_array(np.tile(scale.ravel(), 2)) @ trial.noise))


def _variance_in_a_run(case: Case, step_seconds: float, gusts: Gusts, flow: SparseFlow) -> Array:
    """Of u and v together at each point, over the second half of a run with no sensors."""
    random, stepper = np.random.default_rng(0), flow.stepper(case)
    shape = gusts.noise.shape[1], _TRIAL_MEMBERS
    members, squares = gusts.covariance @ random.standard_normal(shape), np.zeros(2 * case.field_grid.size)
    half = math.ceil(min(_TRIAL_DIAMETERS * case.time_unit / step_seconds / 2, _MOST_TRIAL_STEPS))
    with task("Balancing the turbulence", 2 * half) as advance:
        for step in range(2 * half):
            members = stepper.step(members) + gusts.noise @ random.standard_normal(shape)
            squares += (step >= half) * (members**2).mean(axis=1) / half
            advance(1)
    return np.asarray(squares.reshape(2, -1).sum(axis=0))


def _families(case: Case, wind: Turbulence) -> Iterator[tuple[Array, Array, sparse.csr_array]]:
    """For each direction and size: the direction, its part of the deviation at each point, and the patches."""
    axes = case.inflow.along, case.inflow.across
    for axis, deviation, shares in zip(axes, wind.deviation, wind.shares, strict=True):
        for size, share in zip(SIZES[shares > 0], shares[shares > 0], strict=True):
            yield axis, np.sqrt(share) * deviation, _patches(case, size)


def _patches(case: Case, size: Array) -> sparse.csr_array:
    """(grid.size, gusts), with rows of unit length, whose products are a Gaussian correlation of this size."""
    width = np.maximum(size * case.diameter / np.sqrt(2), 0.45 * case.field_grid.spacing)
    place = (
        np.column_stack(case.inflow.wind_coordinates(case.field_grid.points - case.field_grid.points[0]))
        / width
        / _LATTICE
    )
    nodes = np.floor(place)[:, None] + list(itertools.product(range(-1, 3), repeat=2))
    height = np.exp(-0.5 * _LATTICE**2 * ((nodes - place[:, None]) ** 2).sum(axis=2)) - np.exp(-0.5 * _REACH**2)
    point, near = np.nonzero(height > 0)
    gust = np.unique(nodes[point, near] @ [1, 1j], return_inverse=True)[1]
    length = np.linalg.norm(np.maximum(height, 0), axis=1)
    return sparse.csr_array((height[point, near] / length[point], (point, gust)))


def _offsets(case: Case) -> tuple[Array, Array]:
    """Every offset between two grid points, along and across the wind, in diameters."""
    cells = np.meshgrid(*(np.arange(1 - count, count) for count in case.field_grid.shape), indexing="ij")
    return case.inflow.wind_coordinates(
        np.stack(cells, axis=-1).reshape(-1, 2) * case.field_grid.spacing / case.diameter
    )


def _shares(case: Case, correlation: Array) -> Array:
    """The mixture of SIZES that best fits a correlation at `_offsets`. Near offsets count most."""
    offsets = np.column_stack(_offsets(case))
    near = (np.abs(offsets) <= _FITTED_DIAMETERS).all(axis=1)
    weights = 1 / (case.field_grid.spacing / case.diameter + np.linalg.norm(offsets[near], axis=1))
    bells = np.exp(-0.5 * offsets[near] ** 2 @ SIZES.T**-2.0)
    shares = scipy.optimize.nnls(bells * weights[:, None], correlation[near] * weights)[0]
    shares[shares < _SMALLEST_SHARE * shares.sum()] = 0
    return np.asarray(shares / shares.sum())

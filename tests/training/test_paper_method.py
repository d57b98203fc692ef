"""The parts of the paper's method that had to be corrected."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import integrate, linalg

import windkf
from farms import field_of
from windkf._physics.flow.operators import poisson_pressure
from windkf._physics.readout.poisson import coherence, ground_kernel


def test_white_noise_has_the_shape_and_the_total_of_the_records_energy(farm, poisson_model):
    A, V = field_of(poisson_model).dynamics.prior.generator, field_of(poisson_model).dynamics.prior.covariance
    record = xr.load_dataset(farm.train)
    energy = (record.u.var("time") + record.v.var("time")).values.ravel() / poisson_model.case.inflow.speed**2
    forcing = -(A @ V + V @ A.T)
    assert_allclose(forcing, forcing[0, 0] / energy[0] * np.diag(np.tile(energy, 2)), atol=1e-12)
    assert np.trace(V) == pytest.approx(energy.sum())


def test_the_process_noise_is_the_forcing_gathered_over_one_step(poisson_model):
    parts = field_of(poisson_model)
    A, V = parts.dynamics.prior.generator, parts.dynamics.prior.covariance

    def carried(times):
        return np.dstack([linalg.expm(A * t) @ -(A @ V + V @ A.T) @ linalg.expm(A * t).T for t in times])

    gathered, _ = integrate.fixed_quad(carried, 0, parts.step_seconds / parts.case.time_unit, n=10)
    assert_allclose(parts.dynamics.process_noise, gathered, atol=1e-12)


def test_the_noise_scale_multiplies_the_process_noise(farm, poisson_model):
    louder = windkf.train(farm.case, farm.train, prior="white", pressure="poisson", noise_scale=3)
    assert_allclose(
        field_of(louder).dynamics.process_noise, 3 * field_of(poisson_model).dynamics.process_noise, atol=1e-12
    )


def test_the_quadratic_pressure_has_its_mean_removed(random, poisson_model):
    parts, term = field_of(poisson_model), field_of(poisson_model).readout.poisson
    states = random.multivariate_normal(np.zeros(len(parts.mean_flow)), parts.dynamics.prior.covariance, 20_000).T
    raw = poisson_pressure(parts.case, term.base_flow, term.kernel).apply(states)[parts.case.is_pressure]
    doubt = raw.std(axis=1) / np.sqrt(raw.shape[1])
    assert np.abs(raw.mean(axis=1) / doubt).max() > 10
    assert np.abs((raw.mean(axis=1) - term.offset[parts.case.is_pressure]) / doubt).max() < 4


def test_the_ground_kernel_keeps_its_sign(random):
    hub = random.standard_normal((50_000, 2))
    ground = hub * [-0.5, 2] + random.standard_normal(hub.shape) * [0.5, 0]
    assert_allclose(ground_kernel(hub, ground), [-0.5, 2], atol=0.01)
    assert_allclose(coherence(hub, ground), [0.5, 1], atol=0.01)

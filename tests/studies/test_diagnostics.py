"""Observability, the white-noise test and the sign correction."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, linalg

import windkf
from farms import SPEED, case_content, field_of, write_case
from windkf import InputError
from windkf._data.site.case_file import load_case
from windkf._physics.priors.whiteness import forcing_spectrum
from windkf._physics.signs import with_signs
from windkf._studies.gramian import observability_of


def test_gramian_is_the_energy_that_a_state_leaves_in_the_readings(random):
    A, C, x = np.triu(random.standard_normal((8, 8)), 1) - np.eye(8), random.standard_normal((2, 8)), random.random(8)
    times = np.linspace(0, 40, 2001)
    step, state, power = linalg.expm(A * times[1]), x, []
    for _ in times:
        power.append(np.sum((C @ state) ** 2))
        state = step @ state
    assert x @ observability_of(A, C, (2, 2)).gramian @ x == pytest.approx(integrate.simpson(power, x=times), rel=1e-6)


def test_maps_give_each_decoupled_state_its_own_eigenvalue(random):
    gains = random.permutation(np.arange(1.0, 13))
    result = observability_of(-np.eye(12) / 2, np.diag(gains), (3, 2))
    assert_allclose([result.u, result.v], (gains**2).reshape(2, 3, 2))
    assert_allclose(result.eigenvalues, np.arange(12.0, 0, -1) ** 2)
    assert result.condition_number == pytest.approx(144)


def test_an_unobserved_state_makes_the_condition_number_infinite():
    assert observability_of(-np.eye(2), np.array([[1.0, 0]]), (1, 1)).condition_number == np.inf


def test_the_three_sensing_cases_rank_as_their_sensors_do(poisson_model):
    results = [windkf.observability(poisson_model, sensing) for sensing in ("velocity", "hub pressure", "sensors")]
    expected = linalg.solve_continuous_lyapunov(field_of(poisson_model).dynamics.prior.generator.T, -np.eye(182))
    assert_allclose(results[0].gramian, expected, atol=1e-10)
    assert results[0].condition_number < results[1].condition_number <= results[2].condition_number
    assert results[1].eigenvalues.sum() > results[2].eigenvalues.sum()
    with pytest.raises(InputError, match="sensing must be one of"):
        windkf.observability(poisson_model, "lidar")


def test_default_model_is_most_observable_near_its_wind_sensors(model):
    seen = windkf.observability(model).gramian.diagonal().reshape(2, 13, 7)[0]
    assert seen[6, 3] > 3 * seen[12, 0]


@pytest.mark.parametrize(("rates", "signs", "error"), [([4, 3, 1], (3, 0), 0), ([4, 0, -3], (1, 1), 0.6)])
def test_forcing_spectrum_counts_the_signs(rates, signs, error):
    test = forcing_spectrum(-np.diag(rates) / 2, np.sqrt(3) * np.eye(3))
    assert_allclose(test.eigenvalues, rates)
    assert (test.positive, test.negative) == signs
    assert test.projection_error == pytest.approx(error)


def test_white_noise_explains_a_white_models_own_covariance_but_not_the_record(farm, poisson_model, model, tmp_path):
    root = np.linalg.cholesky(field_of(poisson_model).dynamics.prior.covariance).T
    states = SPEED * np.sqrt(182) * np.vstack([root, -root]).reshape(364, 2, 13, 7)
    own = xr.load_dataset(farm.train).isel(time=slice(364))
    own.u.values, own.v.values = SPEED + states[:, 0], states[:, 1]
    own.to_netcdf(tmp_path / "own.nc")
    assert windkf.white_noise_test(poisson_model, tmp_path / "own.nc").negative == 0

    test = windkf.white_noise_test(poisson_model, farm.train)
    assert test.negative == poisson_model.training["white_noise_test"]["negative"] > 0
    with pytest.raises(InputError, match="'white' or 'colored'"):
        windkf.white_noise_test(model, farm.train)


def test_sign_correlation_is_the_mean_product_of_signs(farm, model):
    u = xr.load_dataset(farm.train).u
    signs = np.sign(u - u.mean("time"))
    expected = [(signs * signs.sel(x=x, y=y)).mean("time") for x, y in ((300, 0), (500, 50))]
    assert_allclose(model.sign_correlation, expected, atol=1e-12)


def test_correction_changes_only_the_sign_of_u_where_a_nacelle_governs(farm, poisson_model):
    model = poisson_model
    plain, corrected = model.estimator(), model.estimator(sign_correction=True, sign_threshold=0.4)
    mean, correlation = plain.field().u, model.sign_correlation
    governed, flips = correlation.max(axis=0) > 0.4, 0
    for k, values in enumerate(model.sample(farm.test)[:30]):
        values[0] = np.nan if k % 5 == 0 else values[0]
        plain.step(values)
        corrected.step(values)
        before, after = plain.field(), corrected.field()
        sign = np.sign(values[:2] - mean[[6, 10], [3, 4]])[correlation.argmax(axis=0)]
        expected = np.where(governed & ~np.isnan(sign), mean + sign * np.abs(before.u - mean), before.u)
        assert_allclose(after.u, expected, atol=1e-12)
        assert_allclose([after.v, after.u_std], [before.v, before.u_std], atol=1e-12)
        assert_array_equal(corrected.forecast([0, 10]).rotor_wind, plain.forecast([0, 10]).rotor_wind)
        flips += (np.abs(after.u - before.u) > 1e-9).sum()
    assert flips > 0


def test_it_is_the_streamwise_part_that_changes_sign(tmp_path):
    content = case_content()
    content["inflow"]["direction"] = 180
    case = load_case(write_case(tmp_path / "case.yaml", content))
    assert_allclose(with_signs(case, np.array([[1.0, 1], [2, 2]]), np.array([-1, 1])), [[1, 1], [-2, 2]])


def test_it_says_so_when_no_point_qualifies(model, caplog):
    model.estimator(sign_correction=True, sign_threshold=0.4)
    assert not caplog.text
    model.estimator(sign_correction=True)
    assert "no point away from the hubs has a sign correlation above 0.8" in caplog.text


@pytest.mark.parametrize("options", [{"sign_threshold": 0.5}, {"sign_correction": True, "sign_threshold": 80}])
def test_bad_threshold_is_refused(model, options):
    with pytest.raises(InputError, match="sign_threshold"):
        model.estimator(**options)


def test_run_takes_the_correction_from_the_command_line(farm, model_file, cli, tmp_path):
    cli("sample", farm.case, farm.test, "-o", tmp_path / "readings.csv")
    for name, flags in {"plain": (), "corrected": ("--sign-correction", "--sign-threshold", 0.2)}.items():
        assert cli("run", model_file, tmp_path / "readings.csv", "-o", tmp_path / f"{name}.nc", *flags).status == 0
    plain, corrected = (xr.load_dataset(tmp_path / f"{name}.nc") for name in ("plain", "corrected"))
    assert np.abs(plain.u - corrected.u).max() > 0.1
    assert_array_equal(plain.rotor_wind, corrected.rotor_wind)

"""The matched prior, with a record and without one."""

import math

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import integrate, linalg

import windkf
from farms import STEP, case_content, make_record, write_case
from windkf._data.site.case import Case
from windkf._physics.flow.wake import wake_flow
from windkf._physics.priors.matched import NUGGET, matched_prior, smoothed_covariance
from windkf._physics.priors.spectral import LATERAL_RATIO, spectral_covariance, von_karman


@pytest.fixture(scope="module")
def wind_case(tmp_path_factory):
    content = case_content()
    content["sensors"] = content["sensors"][:3]
    return write_case(tmp_path_factory.mktemp("wind") / "case.yaml", content)


def test_the_matched_prior_is_stable_and_has_the_covariance_asked_for(random):
    A, root = random.standard_normal((2, 12, 12))
    V = root @ root.T + np.eye(12)
    generator = matched_prior(A, V).generator
    assert linalg.eigvals(A).real.max() > 0 > linalg.eigvals(generator).real.max()
    assert linalg.eigvalsh(generator @ V + V @ generator.T).max() < 1e-10


def test_dynamics_that_already_have_the_covariance_are_left_alone(random):
    A = random.standard_normal((8, 8)) - 4 * np.eye(8)
    assert_allclose(matched_prior(A, linalg.solve_continuous_lyapunov(A, -np.eye(8))).generator, A)


def test_few_snapshots_give_a_definite_covariance_nearer_the_truth_than_their_own(random, model):
    truth = spectral_covariance(model.case, wake_flow(model.case))
    velocity = random.standard_normal((60, len(truth))) @ linalg.cholesky(truth)
    V, _ = smoothed_covariance(model.case, velocity)
    sample = velocity.T @ velocity / len(velocity)
    assert linalg.eigvalsh(V).min() > 0
    assert_allclose(np.diag(V), (1 + NUGGET) * np.diag(sample))
    assert linalg.norm(V - truth) < 0.7 * linalg.norm(sample - truth)


def test_the_taper_is_wider_for_a_wind_that_is_alike_further_apart(random, model):
    own, common = random.standard_normal((400, 2 * model.case.grid.size)), random.standard_normal((400, 1))
    narrow, wide = (smoothed_covariance(model.case, velocity)[1] for velocity in (own, own + common))
    assert (np.array(narrow) < wide).all()


@pytest.mark.parametrize("distance", [0.1, 1.0, 2.5])
def test_the_correlations_are_those_of_the_von_karman_spectrum(distance):
    def along(k):
        return 2 / math.pi / (1 + (1.339 * k) ** 2) ** (5 / 6)

    def across(k):
        return (1 + 8 / 3 * (1.339 * k) ** 2) / math.pi / (1 + (1.339 * k) ** 2) ** (11 / 6)

    expected = [integrate.quad(spectrum, 0, np.inf, weight="cos", wvar=distance)[0] for spectrum in (along, across)]
    assert_allclose(np.ravel(von_karman(np.array([distance]))), expected, atol=1e-4)


def test_without_a_record_the_inflow_has_the_cases_turbulence_and_a_wakes_edges_move_against_each_other():
    content = case_content()
    content["turbines"] = [{**content["turbines"][0], "ct": 0.8}]
    case = Case.model_validate({**content, "sensors": []})
    V, shape = spectral_covariance(case, wake_flow(case)), (2, *case.grid.shape)
    deviation = np.sqrt(np.diag(V)).reshape(shape)
    assert linalg.eigvalsh(V).min() > 0
    assert_allclose(deviation[:, 0, 3], [0.08, 0.08 * LATERAL_RATIO], rtol=0.02)
    assert deviation[0, 10, 2] > 1.2 * deviation[0, 0, 2]
    assert V.reshape(shape + shape)[0, 10, 2, 0, 10, 4] < 0


def test_the_spectral_covariance_turns_with_the_wind():
    def covariance(direction):
        turbine = {**case_content()["turbines"][0], "x": 0}
        inflow, grid = {**case_content()["inflow"], "direction": direction}, {"x": [-150, 150], "y": [-150, 150]}
        case = Case(inflow=inflow, turbines=[turbine], grid={**grid, "spacing": 50}, sensors=[])
        return spectral_covariance(case, wake_flow(case))

    u, v = np.rot90(np.arange(98).reshape(2, 7, 7), axes=(1, 2))
    turn = np.eye(98)[np.r_[v.ravel(), u.ravel()]] * np.repeat([-1, 1], 49)[:, None]
    assert_allclose(covariance(180), turn @ covariance(270) @ turn.T, atol=1e-12)


def test_a_model_without_a_record_forecasts_from_a_mast_at_the_records_step(cli, farm, wind_case, tmp_path):
    assert cli("train", wind_case, "-o", tmp_path / "model.wkf").status == 0
    model = windkf.load(tmp_path / "model.wkf")
    evaluation = windkf.evaluate(model, farm.test, leads=[15])
    assert model.step_seconds != STEP
    assert evaluation.scores["all sensors"].rotor_skill[0, 0] > 0.5
    assert not evaluation.means_removed
    assert "bias" in cli("evaluate", tmp_path / "model.wkf", farm.test).out


def test_a_step_that_was_asked_for_is_kept(farm, wind_case):
    with pytest.raises(windkf.InputError, match=r"step of 3\.125 s and the model one of 4 s"):
        windkf.evaluate(windkf.train(wind_case, step_seconds=4), farm.test)
    with pytest.raises(windkf.InputError, match="cannot be 4 s"):
        windkf.train(wind_case, farm.train, step_seconds=4)


def test_barometers_without_a_record_are_told_that_the_fitted_map_needs_one(farm):
    with pytest.raises(windkf.InputError, match=r"pressure sensors .*'p0_0'.* need a record"):
        windkf.train(farm.case, pressure="fitted")


def test_a_record_with_a_fixed_boundary_trains(farm, tmp_path):
    record = make_record(400, seed=1)
    for name in ("u", "v", "p_ground"):
        record[name] = xr.where(record.y == record.y[0], record[name].mean("time"), record[name])
    record.transpose("time", "x", "y").to_netcdf(tmp_path / "walled.nc")
    model = windkf.train(farm.case, tmp_path / "walled.nc")
    assert windkf.evaluate(model, farm.test, leads=[15]).scores["all sensors"].rotor_skill[0, 0] > 0.9

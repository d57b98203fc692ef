import runpy
from pathlib import Path

import matplotlib
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import linalg

import windkf
from farms import SPEED, XS, YS, case_content, field_of, write_case
from windkf import InputError
from windkf._data.site.case_file import load_case
from windkf._physics.flow.dynamics import generator
from windkf._physics.flow.wake import wake_flow
from windkf._physics.priors.colored import carried_over
from windkf._physics.priors.known_variances import paper_points, read_variances
from windkf._physics.priors.prior import Prior

PAPER = {"prior": "colored", "pressure": "poisson"}


@pytest.fixture(scope="module")
def colored_file(farm, tmp_path_factory):
    path = tmp_path_factory.mktemp("colored") / "colored.wkf"
    windkf.train(farm.case, farm.train, **PAPER).save(path)
    return path


@pytest.fixture(scope="module")
def recorded(farm):
    """The training record's variances over (component, x, y)."""
    return xr.load_dataset(farm.train)[["u", "v"]].var("time").to_array().values


def stationary_variances(model):
    """In m2/s2 over (component, x, y), from the matrices that the filters run on."""
    parts = field_of(model)
    covariance = linalg.solve_discrete_lyapunov(parts.dynamics.transition, parts.dynamics.process_noise)
    return SPEED**2 * covariance.diagonal().reshape(2, len(XS), len(YS))


def yawed_case(folder, degrees):
    content = case_content()
    for turbine in content["turbines"]:
        turbine["yaw"] = degrees
    return write_case(folder / f"yaw{degrees}.yaml", content)


def modifier(model):
    return field_of(model).dynamics.prior.generator - generator(model.case, wake_flow(model.case), 0.02)


def noise(model):
    drift = field_of(model).dynamics.prior.generator @ field_of(model).dynamics.prior.covariance
    return -drift - drift.T


def test_model_has_the_variances_in_line_with_the_rotors_and_reports_its_error_elsewhere(colored_file, recorded):
    model = windkf.load(colored_file)
    variances, findings = stationary_variances(model), model.training["completion"]
    in_line = (YS >= -50) & (YS <= 100)
    assert_allclose(variances[..., in_line], recorded[..., in_line], rtol=1e-6)
    assert len(findings["known_states"]) == recorded[..., in_line].size
    error = np.linalg.norm((variances - recorded)[..., ~in_line]) / np.linalg.norm(recorded[..., ~in_line])
    assert findings["left_out_error"] == pytest.approx(error, rel=1e-5)
    assert findings["stop_reason"] == "converged"
    assert np.linalg.eigvalsh(noise(model))[0] > -1e-12


def test_paper_points_end_four_diameters_behind_a_turbine_whichever_way_the_wind_blows(tmp_path):
    content = case_content() | {"sensors": [], "grid": {"x": [200, 400], "y": [-600, 200], "spacing": 50}}
    content["inflow"]["direction"] = 0
    del content["turbines"][1]
    case = load_case(write_case(tmp_path / "case.yaml", content))
    x, y = case.grid.points.T
    assert paper_points(case).tolist() == 2 * ((abs(x - 300) <= 50) & (y >= -400)).tolist()


def test_named_points_are_matched_at_any_omega(farm, recorded, tmp_path, cli):
    (tmp_path / "points.csv").write_text("x,y\n0,-150\n310,45\n600,150\n")
    options = "--prior", "colored", "--pressure", "poisson", "--points", tmp_path / "points.csv", "--omega", 6
    outcome = cli("train", farm.case, farm.train, "-o", tmp_path / "m.wkf", *options)
    assert "White noise cannot explain the record" in outcome.out
    assert "Completion of 6 variances: converged" in outcome.out
    assert "variances left out" in outcome.out

    model, at = windkf.load(tmp_path / "m.wkf"), np.s_[:, [0, 6, 12], [0, 4, 6]]
    assert_allclose(stationary_variances(model)[at], recorded[at], rtol=1e-6)
    assert np.trace(modifier(model)) < -100  # more white noise is met by more damping


def test_a_table_of_variances_trains_a_model_without_a_record(tmp_path):
    content = case_content()
    content["sensors"] = content["sensors"][:3]
    table = tmp_path / "lidar.csv"
    table.write_text("x (m);y (m);u_variance (m2/s2);v_variance\n100;0;0,4;\n104;-3;0,6;\n400;50;0,9;0,25\n")
    model = windkf.train(write_case(tmp_path / "case.yaml", content), prior="colored", variances=table, step_seconds=2)
    assert_allclose(stationary_variances(model)[[0, 0, 1], [2, 8, 8], [3, 4, 4]], [0.5, 0.9, 0.25], rtol=1e-6)
    assert len(model.training["completion"]["known_states"]) == 3
    with pytest.raises(InputError, match="trained on a record"):
        model.estimator(sign_correction=True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y,u_variance\n100,0,0.3\n200,0,-0.1\n", "line 3: u_variance is -0.1; a variance must be positive"),
        ("x,y,v_variance\n100,0,9999\n", "line 2: v_variance is 9999"),
        ("x,y,u_variance\n900,0,0.3\n", r"line 2: \(900, 0\) is outside the grid"),
        ("x,y,u_variance\n100,,0.3\n", "line 2: y is empty"),
        ("x,y,u_variance\n100,0,\n", "has no variances"),
        ("x,y,u_std\n100,0,0.5\n", "has no variances"),
        ("x,u_variance\n100,0.5\n", "lacks the column 'y'"),
        ("x,y,u_variance\n", "no points"),
        ("x (km),y (km),u_variance\n0.1,0,0.5\n", "x is in 'km'"),
        ("x,y,u_variance (m/s)\n100,0,0.5\n", "u_variance is in 'm/s'"),
    ],
)
def test_bad_variance_table_is_named(farm, tmp_path, text, message):
    (tmp_path / "table.csv").write_text(text)
    with pytest.raises(InputError, match=rf"table\.csv.*{message}"):
        read_variances(tmp_path / "table.csv", load_case(farm.case))


def test_out_of_time_it_warns_and_still_has_the_variances(farm, recorded, caplog):
    model = windkf.train(farm.case, farm.train, **PAPER, time_limit=1e-6)
    assert "stopped early (time limit)" in caplog.text
    assert_allclose(stationary_variances(model)[..., 3], recorded[..., 3], rtol=1e-6)


def test_type_a_keeps_the_modifier_and_the_noise_on_the_yawed_flow(farm, colored_file, tmp_path):
    unyawed = windkf.load(colored_file)
    yawed = windkf.train(yawed_case(tmp_path, 20), farm.train, **PAPER, reuse=colored_file)
    assert np.abs(field_of(yawed).dynamics.prior.generator - field_of(unyawed).dynamics.prior.generator).max() > 0.01
    assert_allclose(modifier(yawed), modifier(unyawed), atol=1e-12)
    assert_allclose(noise(yawed), noise(unyawed), atol=1e-12)


def test_type_a_that_is_unstable_is_refused():
    with pytest.raises(InputError, match=r"old\.wkf: .* unstable.* 0\.5 U/D"):
        carried_over(Prior(-np.eye(2), np.eye(2)), np.diag([0, 1.5]), "old.wkf")


def test_type_b_has_the_variances_again_in_fewer_steps(farm, colored_file, recorded, tmp_path):
    yawed = windkf.train(yawed_case(tmp_path, 20), farm.train, **PAPER, warm_start=colored_file)
    assert_allclose(stationary_variances(yawed)[..., 3], recorded[..., 3], rtol=1e-6)
    assert yawed.training["completion"]["iterations"] < windkf.load(colored_file).training["completion"]["iterations"]


def test_only_a_colored_model_on_the_same_grid_can_be_reused(farm, colored_file, model_file, tmp_path):
    with pytest.raises(InputError, match="has the prior 'matched'"):
        windkf.train(farm.case, farm.train, **PAPER, reuse=model_file)
    content = case_content()
    content["grid"]["x"] = [0, 550]
    with pytest.raises(InputError, match=r"its grid .* is not the case's"):
        windkf.train(write_case(tmp_path / "case.yaml", content), farm.train, **PAPER, warm_start=colored_file)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"alpha": 2}, "alpha is an option of the prior 'colored' alone"),
        ({"prior": "colored", "alpha": -1}, "alpha must be"),
        ({"prior": "colored", "points": "a.csv", "variances": "b.csv"}, "not both"),
        ({"prior": "colored", "reuse": "a.wkf", "omega": 3}, "omega has no effect with reuse"),
        ({"prior": "colored", "points": "absent.csv"}, "absent.csv: no such file"),
    ],
)
def test_options_that_do_not_fit_are_refused(farm, options, message):
    with pytest.raises(InputError, match=message):
        windkf.train(farm.case, farm.train, **options)


def test_colored_prior_needs_a_record_or_variances(tmp_path):
    with pytest.raises(InputError, match="needs a record, or a table of variances"):
        windkf.train(write_case(tmp_path / "case.yaml", case_content() | {"sensors": []}), prior="colored")


def test_study_draws_every_figure(farm, colored_file, tmp_path, capsys):
    matplotlib.use("Agg")
    (tmp_path / "cache").mkdir()
    for name in "train", "fd_train":
        (tmp_path / "cache" / f"{name}-colored.wkf").write_bytes(colored_file.read_bytes())
    for stem in "fd", "fd_yaw15", "fd_yaw30":
        (tmp_path / f"{stem}_train.nc").write_bytes(farm.train.read_bytes())
        (tmp_path / f"{stem}_test.nc").write_bytes(farm.test.read_bytes())
    study = runpy.run_path(Path(__file__).parents[2] / "examples" / "02_paper_study.py")
    files = {"--out": tmp_path, "--case": farm.case, "--train": farm.train, "--test": farm.test, "--steps": 10}
    study["main"]([str(tmp_path), *(f"{flag}={value}" for flag, value in files.items())])

    figures = {"white-noise", "variances", "point", "plane", "ensemble", "signs", "observability", "yaw"}
    assert {picture.stem for picture in tmp_path.glob("*.png")} == {f"paper-{name}" for name in figures}
    assert "| Type B, 30° |" in capsys.readouterr().out

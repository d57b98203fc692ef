"""The commands, from a record to forecasts, and what they say of bad input."""

import csv
import json
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import windkf
from farms import case_content, make_record, write_case


@pytest.fixture
def readings_file(cli, farm, tmp_path):
    assert cli("sample", farm.case, farm.test, "-o", tmp_path / "readings.csv").status == 0
    return tmp_path / "readings.csv"


def test_train_sample_run_and_evaluate_agree(cli, farm, readings_file, tmp_path):
    model, out = tmp_path / "model.wkf", tmp_path / "out.nc"
    assert cli("train", farm.case, farm.train, "-o", model).status == 0
    assert cli("run", model, readings_file, "-o", out, "--leads", "0,12.5").status == 0
    result, truth, mean = xr.load_dataset(out), xr.load_dataset(farm.test), xr.load_dataset(farm.train).mean("time")
    assert result.u.dims == result.v.dims == result.u_std.dims == ("time", "x", "y")
    assert result.rotor_wind.dims == result.rotor_wind_std.dims == ("time", "turbine", "lead")
    assert (result.turbine.values.tolist(), result.lead.values.tolist()) == (["T1", "T2"], [0, 12.5])

    def rotor(data):
        return data.u.interp(x=300, y=np.linspace(-50, 50, 5)).mean("y").values

    field_skill = 1 - ((result.u - truth.u) ** 2).mean() / ((mean.u - truth.u) ** 2).mean()
    ahead = rotor(truth)[4:]
    rotor_skill = 1 - np.mean((result.rotor_wind.values[:-4, 0, 1] - ahead) ** 2) / np.mean((rotor(mean) - ahead) ** 2)
    scores = json.loads(cli("evaluate", model, farm.test, "--json", "--leads", "12.5").out)["scores"]
    assert scores["all sensors"]["field_skill"] == pytest.approx(float(field_skill), abs=1e-3)
    assert scores["all sensors"]["rotor_skill"]["T1"] == pytest.approx([rotor_skill], abs=1e-3)
    assert field_skill > scores["nacelles only"]["field_skill"] > scores["no sensors"]["field_skill"] == 0


def test_virtual_sensors_read_the_record_where_they_stand(cli, farm, tmp_path):
    sensors = [
        {"name": "nacelle", "kind": "nacelle", "x": 300, "y": 0, "noise": 0},
        {"name": "rotor", "kind": "rotor", "x": 500, "y": 50, "noise": 0},
        {"name": "gate", "kind": "wind", "x": 71, "y": -18, "azimuth": 30, "noise": 0},
        {"name": "barometer", "kind": "pressure", "x": 133, "y": 141, "noise": 0.3},
    ]
    case, truth = write_case(tmp_path / "case.yaml", case_content() | {"sensors": sensors}), xr.load_dataset(farm.test)

    def sampled(seed):
        cli("sample", case, farm.test, "-o", tmp_path / "readings.csv", "--seed", seed)
        return np.loadtxt(tmp_path / "readings.csv", delimiter=",", skiprows=1, unpack=True)

    time, nacelle, rotor, gate, barometer = sampled(1)
    at_gate = truth.interp(x=71, y=-18)
    assert_allclose(time, truth.time)
    assert_allclose(nacelle, truth.u.sel(x=300, y=0), atol=1e-4)
    assert_allclose(rotor, truth.u.interp(x=500, y=np.linspace(0, 100, 5)).mean("y"), atol=1e-4)
    assert_allclose(gate, at_gate.u * np.sqrt(3) / 2 + at_gate.v / 2, atol=1e-4)
    assert np.std(barometer - truth.p_ground.interp(x=133, y=141).values) == pytest.approx(0.3, rel=0.1)
    assert_array_equal(sampled(1)[4], barometer)
    assert (sampled(2)[4] != barometer).any()


@pytest.mark.parametrize("name", ["steady", "lkf", "ekf", "enkf", "ukf"])
def test_a_forecast_uses_no_later_reading(cli, model_file, readings_file, tmp_path, name):
    header, *rows = readings_file.read_text().splitlines()
    changed = [
        row.partition(",")[0] + "," + other.partition(",")[2]
        for row, other in zip(rows[30:60], rows[200:], strict=False)
    ]
    results = []
    for future in (rows[30:60], changed):
        readings_file.write_text("\n".join([header, *rows[:30], *future]))
        cli("run", model_file, readings_file, "-o", tmp_path / "out.nc", "--filter", name)
        results.append(xr.load_dataset(tmp_path / "out.nc"))
    xr.testing.assert_identical(*(result.isel(time=slice(30)) for result in results))
    assert (results[0].rotor_wind[30] != results[1].rotor_wind[30]).any()


def test_names_stay_text_in_a_csv(cli, farm, tmp_path):
    content = case_content()
    content["turbines"][0]["name"], content["sensors"][0]["name"] = '=1+1,"Ø"', "@nacelle"
    case, model, readings, out = (tmp_path / name for name in ("case.yaml", "m.wkf", "readings.csv", "out.csv"))
    cli("train", write_case(case, content), farm.train, "-o", model)
    cli("sample", case, farm.test, "-o", readings)
    assert "warning" not in cli("run", model, readings, "-o", out).err
    headers = [next(csv.reader(file.read_text(encoding="utf-8").splitlines()))[1] for file in (readings, out)]
    assert headers == ["'@nacelle", '\'=1+1,"Ø"_rotor_wind_0s']


def in_units(record, name, units):
    return record.assign({name: record[name].assign_attrs(units=units)})


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda r: r * np.nan, "NaN"),
        (lambda r: r.assign(v=r.v.where(r.time != r.time[7])), "v has 91 NaN"),
        (lambda r: r.isel(time=slice(9)), "too short"),
        (lambda r: r.isel(time=slice(1)), "too short"),
        (lambda r: r.drop_isel(time=40), "even steps"),
        (lambda r: r.drop_vars("v"), "no variable v"),
        (lambda r: r.drop_vars("p_ground"), "no variable p_ground"),
        (lambda r: r.assign(u=r.u.isel(y=0, drop=True)), "u must lie over"),
        (lambda r: r.isel(x=slice(8)), "does not cover"),
        (lambda r: in_units(r, "p_ground", "hPa"), "p_ground has units 'hPa'"),
        (lambda r: r.assign(u=3.6 * r.u), "m/s"),
        (lambda r: r.assign(u=r.u - r.u.mean("time")), "total values"),
        (lambda r: r.assign(u=0 * r.u + 8, v=0 * r.v), "constant"),
    ],
)
def test_a_bad_record_is_named_with_its_fault(cli, farm, tmp_path, spoil, message):
    spoil(make_record(100, seed=0)).to_netcdf(tmp_path / "bad.nc")
    outcome = cli("train", farm.case, tmp_path / "bad.nc", "-o", tmp_path / "model.wkf")
    assert outcome.status == 1
    assert "bad.nc: " in outcome.err
    assert message in outcome.err
    assert not (tmp_path / "model.wkf").exists()


def test_a_record_in_another_order_gives_the_same_readings(model, farm, readings, tmp_path):
    turned = xr.load_dataset(farm.test).transpose("y", "time", "x").isel(y=slice(None, None, -1))
    turned.to_netcdf(tmp_path / "turned.nc")
    assert_allclose(model.sample(tmp_path / "turned.nc"), readings)


def test_unstable_dynamics_are_refused(cli, farm, tmp_path):
    record = make_record(100, seed=0)
    record.assign(u=record.u - 14 * np.exp(-((record.y / 60) ** 2))).to_netcdf(tmp_path / "jet.nc")
    flags = "--prior", "white", "--base-flow", "record", "--viscosity", 0
    assert "unstable" in cli("train", farm.case, tmp_path / "jet.nc", "-o", tmp_path / "model.wkf", *flags).err


def test_a_grid_too_large_for_memory_is_refused(cli, farm, tmp_path):
    content = case_content()
    content["grid"]["spacing"] = 0.01
    outcome = cli("train", write_case(tmp_path / "fine.yaml", content), farm.train, "-o", tmp_path / "model.wkf")
    assert outcome.status == 1
    assert "fine.yaml" in outcome.err
    assert "grid" in outcome.err


def test_other_mistakes_end_in_one_clear_message(cli, farm, model_file, readings_file, tmp_path):
    out = tmp_path / "out.csv"
    out.write_text("earlier results")
    broken = tmp_path / "broken.nc"
    broken.write_bytes(farm.train.read_bytes()[:2000])
    for arguments, message in [
        (("train", farm.case, broken, "-o", out), "cannot be read as a NetCDF record"),
        (("train", farm.case, farm.case, "-o", out), "case.yaml"),
        (("train", farm.case, farm.train, "-o", farm.train), "is also an input"),
        (("train", farm.case, farm.train, "-o", tmp_path / "absent" / "m.wkf"), "does not exist"),
        (("run", model_file, readings_file, "-o", tmp_path / "out.txt"), "must end in"),
        (("run", model_file, readings_file, "-o", out, "--leads", "5,-1"), "--leads"),
        (("run", readings_file, model_file, "-o", out), "readings.csv: is not a windkf file"),
        (("evaluate", model_file, farm.test, "--leads", "9999"), "leads must lie"),
        (("demo", "--out", out), "cannot be made a folder"),
    ]:
        outcome = cli(*arguments)
        assert (outcome.status, outcome.err.count("error: ")) == (1, 1)
        assert message in outcome.err
    assert out.read_text() == "earlier results"


def test_running_a_model_waits_for_none_of_the_scipy_that_only_training_needs():
    code = "import sys, windkf._model.inputs, windkf._model.run_files; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"scipy.optimize", "scipy.ndimage", "scipy.spatial"} & set(loaded)


def test_help_loads_nothing_heavy():
    code = "import sys, windkf._cli; print(*{'scipy', 'xarray', 'matplotlib', 'zmq'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


def test_the_stub_lists_exactly_the_public_names():
    stub = windkf.sample_file("two_turbines.yaml").parents[1] / "__init__.pyi"
    listed = [line.split()[-1] for line in stub.read_text().splitlines() if line.startswith("from ")]
    assert sorted(listed) == windkf.__all__
    assert all(getattr(windkf, name).__doc__ for name in windkf.__all__)

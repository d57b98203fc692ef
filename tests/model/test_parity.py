"""The same faulty readings give the same forecasts through Python, `windkf run`, the service and the C library."""

import ctypes
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import windkf
from releases import STORED, first_runs
from services import eventually, running

LEADS = np.array([0.0, 15, 30])
RESULTS = {
    "windkf_forecast": ("rotor_wind", "rotor_wind_std", "free_stream_wind"),
    "windkf_forecast_sensors": ("sensor_forecast", "sensor_forecast_std"),
    "windkf_forecast_power": ("power", "power_std", "farm_power", "farm_power_std"),
}
NAMES = [name for names in RESULTS.values() for name in names]


def by_python(model, rows, runs):
    estimator, told, health = model.estimator(), [], set()
    for step, row in enumerate(rows):
        if runs is not None:
            estimator.set_turbines(running=[runs[step], np.nan])
        estimator.step(row)
        told.append(vars(estimator.forecast(LEADS)))
        health |= set(estimator.health.values())
    assert health >= {"good", "missing", "invalid", "spike", "stuck"}
    return told


def by_command(cli, file, folder, names, times, table):
    np.savetxt(folder / "in.csv", np.c_[times, table], "%.17g", ",", header=",".join(["time", *names]), comments="")
    assert cli("run", file, folder / "in.csv", "-o", folder / "out.nc").status == 0
    return xr.load_dataset(folder / "out.nc", decode_timedelta=False)


def by_service(model, names, times, table):
    with running(model) as live:
        for time, row in zip(times, table.tolist(), strict=True):
            values = {name: None if np.isnan(value) else value for name, value in zip(names, row, strict=True)}
            eventually(lambda: not live.service._stepper.busy)
            assert live.send({"time": time, "values": values})["status"] == "accepted"
        return [live.forecasts.recv_json() for _ in times]


def by_library(library, file, rows, runs, shapes):
    def call(function, *arguments):
        passed = [one.ctypes if isinstance(one, np.ndarray) else one for one in arguments]
        assert getattr(library, function)(*passed) == 0

    model, estimator, told = ctypes.c_void_p(), ctypes.c_void_p(), []
    with ExitStack() as stack:
        call("windkf_model_load", bytes(file), ctypes.byref(model))
        stack.callback(library.windkf_model_free, model)
        call("windkf_estimator_create", model, None, ctypes.byref(estimator))
        stack.callback(library.windkf_estimator_free, estimator)
        for step, row in enumerate(rows):
            if runs is not None:
                call("windkf_set_turbines", estimator, None, np.array([runs[step], np.nan]), 2)
            call("windkf_step", estimator, np.ascontiguousarray(row), len(row))
            told.append({name: np.full(shape, np.nan) for name, shape in shapes.items()})
            for function, names in RESULTS.items():
                arrays = [told[-1][name] for name in names]
                arrays.insert(sum(one.ndim == 2 for one in arrays), arrays[0].size)
                call(function, estimator, LEADS, len(LEADS), *arrays)
    return told


@pytest.mark.parametrize("kind", ["default", "large", "exported-set", "no-grid"])
def test_every_way_in_gives_the_same_forecasts(cli, tmp_path, kind):
    file, rows = STORED / f"{kind}-v2.wkf", np.loadtxt(STORED / "readings-v2.txt")
    model = windkf.load(file)
    names, table, runs = model.sensor_names, rows, None
    if model.estimator().conditions:
        runs = np.where(np.isnan(rows).all(axis=1), np.nan, [first_runs(step) for step in range(len(rows))])
        names, table = [*names, "T1_running"], np.c_[rows, runs]
    times = model.step_seconds * np.arange(len(rows))
    [library] = Path(cli("--cmake-dir").out.strip()).parents[2].glob("[bl]i[bn]/*windkf.[sd]*")

    expected = by_python(model, rows, runs)
    others = {
        "service": by_service(model, names, times, table),
        "C": by_library(ctypes.CDLL(str(library)), file, rows, runs, {n: expected[0][n].shape for n in NAMES}),
    }
    written = by_command(cli, file, tmp_path, names, times, table)
    for name in NAMES:
        wanted = np.array([step[name] for step in expected])
        assert np.isfinite(wanted).all()
        found = {way: [step[name] for step in told] for way, told in others.items()} | {"run": written[name]}
        for way, values in found.items():
            assert_allclose(values, wanted, rtol=1e-6, atol=1e-6, err_msg=f"{name} by {way}")
    if runs is not None:
        assert expected[100]["power"][0, 0] == 0 < expected[80]["power"][0, 0]

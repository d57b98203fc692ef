"""Scoring against logs."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import windkf
from windkf._model.running import run_steps
from windkf._physics.forecast.probes import probes_of
from windkf._studies.logs.baselines import Baselines
from winds import CURVE, farm_content, frozen_wind, mast_content, readings_of, rms, rotor_winds, write_logs


@pytest.fixture
def logged(trained, random, tmp_path):
    model = trained(mast_content(200, name="<b>mast</b>"))
    rows = (frozen_wind([-200, 0], 1500, 1, random) + 0.05 * random.standard_normal((1500, 2))).round(3)
    rows[1:][random.random((1499, 2)) < 0.03] = np.nan
    return model, rows, write_logs(tmp_path / "logs.csv", model.case, rows, 1)


@pytest.mark.parametrize("skip", [0, 120])
def test_the_scores_are_those_of_the_forecasts_as_delivered(logged, skip):
    model, rows, logs = logged
    scores, results = (
        windkf.evaluate(model, [logs], leads=[3, 20], skip_seconds=skip),
        run_steps(model.estimator(), rows, [20], fields=False),
    )
    last = rows[np.maximum.accumulate(np.isfinite(rows[:, 1]) * np.arange(1500)), 1]
    truth = rows[skip + 20 :, 1]
    miss, held = results["sensor_forecast"][skip:-20, 1, 0] - truth, last[skip:-20] - truth
    inside = np.abs(miss) <= 1.645 * results["sensor_forecast_std"][skip:-20, 1, 0]
    found = [scores.rmse, scores.bias, scores.coverage, scores.gain, scores.baselines["persistence"], scores.count]
    expected = [
        rms(miss),
        np.nanmean(miss),
        inside.sum() / np.isfinite(miss).sum(),
        1 - rms(miss) / rms(held),
        rms(held),
        np.isfinite(miss).sum(),
    ]
    assert_allclose([one[1, 1] for one in found], expected, rtol=1e-6)
    assert scores.gain_interval[1, 1, 0] < scores.gain[1, 1] < scores.gain_interval[1, 1, 1]


def test_on_frozen_turbulence_advection_and_regression_beat_the_mean_and_persistence(logged):
    model, _, logs = logged
    rmse = {
        name: one[1, 0] for name, one in windkf.evaluate(model, logs, leads=[20], skip_seconds=400).baselines.items()
    }
    assert max(rmse["advection"], rmse["regression"]) < 0.5 * min(rmse["persistence"], rmse["running mean"])


def test_no_baseline_uses_a_later_reading(logged):
    model, rows, _ = logged

    def forecasts(readings):
        baselines = Baselines(probes_of(model.case), 1, np.array([1, 7.5]))
        baselines.begin()
        return np.concatenate([baselines.forecast(part, 8, np.array([1, 0])) for part in np.split(readings, 5)], axis=1)

    changed = np.where(np.arange(1500)[:, None] >= 1000, rows + 3, rows)
    assert_array_equal(forecasts(changed)[:, :1000], forecasts(rows)[:, :1000])


def test_the_command_gives_a_table_json_and_a_report_for_logs_in_stretches(cli, logged, tmp_path):
    model, rows, logs = logged
    model.save(tmp_path / "model.wkf")
    later = write_logs(tmp_path / "later.csv", model.case, rows[:200], 1, start=3e6)
    printed = json.loads(cli("evaluate", tmp_path / "model.wkf", logs, later, "--json").out)
    assert (printed["steps"], printed["lead_seconds"]) == (1700, [1, 5, 15, 30, 60])
    assert printed == windkf.evaluate(model, [logs, later]).to_dict()
    table = cli("evaluate", tmp_path / "model.wkf", logs, later, "--report", tmp_path / "report.html").out
    assert f"{printed['sensors']['rotor0']['rmse'][2]:.3f}" in table
    page = (tmp_path / "report.html").read_text()
    assert ("&lt;b&gt;mast" in page, "<b>" in page, page.count("<img")) == (True, False, 2)


def test_the_farms_power_is_scored_where_every_turbine_logs_its_own(trained, random, tmp_path):
    model, direction = trained(farm_content(2, kinds=["power"], power_curve=CURVE)), np.full(400, 270.0)
    rows = readings_of(model.case, rotor_winds(model.case, np.full(400, 8.0), direction, 1, random), direction, random)
    scores = windkf.evaluate(model, [write_logs(tmp_path / "logs.csv", model.case, rows, 1)], leads=[10])
    forecasts = run_steps(model.estimator(), rows, [10], fields=False)["farm_power"]
    assert scores.sensor_names[-1] == "farm power"
    assert scores.rmse[-1, 0] == pytest.approx(rms(forecasts[:-10, 0] - rows[10:].sum(axis=1)), rel=1e-4)


def test_mistakes_are_named(logged):
    model, _, logs = logged
    with pytest.raises(windkf.InputError, match=r"logs\.csv.*leads must lie"):
        windkf.evaluate(model, [logs], leads=[5000])
    with pytest.raises(windkf.InputError, match="train it again"):
        windkf.evaluate(windkf.load(Path(__file__).parents[1] / "stored" / "default-v1.wkf"), [logs])


@pytest.mark.parametrize(
    ("site", "train", "test", "sensor", "skip", "most"),
    [
        (
            "sonic_array",
            "train.csv",
            "test.csv",
            "F_u",
            120,
            {1: 0.277, 2: 0.335, 5: 0.377, 10: 0.394, 15: 0.42, 30: 0.535},
        ),
        ("sonic_array", "none", "test.csv", "F_u", 120, {1: 0.295, 2: 0.355, 5: 0.4, 10: 0.405, 15: 0.43, 30: 0.555}),
        (
            "swift",
            "neutral_0[012]*",
            "neutral_0[345]*",
            "rotor_wind",
            30,
            {1: 0.13, 2: 0.285, 4: 0.475, 8: 0.64, 15: 0.7, 30: 0.76},
        ),
    ],
)
def test_measured_wind_is_forecast_as_well_as_documented(shared, site, train, test, sensor, skip, most):
    folder = shared / "data" / "public" / "field" / site
    model = windkf.train(folder / "case.yaml", sorted(folder.glob(train)))
    scores = windkf.evaluate(model, sorted(folder.glob(test)), leads=list(most), skip_seconds=skip)
    assert (scores.rmse[scores.sensor_names.index(sensor)] <= list(most.values())).all()

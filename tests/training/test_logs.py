"""Training on a farm's own logs."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import windkf
from farms import STEP
from twins import TWINS, twin
from windkf._model.running import run_steps
from winds import case_of, farm_content, frozen_wind, mast_content, readings_of, red_noise, rms, rotor_winds, write_logs


def error(model, rows, lead, sensor, first=0):
    ahead = round(lead / model.step_seconds)
    forecasts = run_steps(model.estimator(), rows, [lead], fields=False)["sensor_forecast"]
    return rms(forecasts[first:-ahead, sensor, 0] - rows[first + ahead :, model.case.wind_sensors[sensor]])


def test_logs_teach_what_the_layout_has_wrong(trained, random, tmp_path):
    content = mast_content(200)
    past, coming = (frozen_wind([-260, 0], 1500, 1, random, speed=10) * [0.9, 1] for _ in range(2))
    logs = [
        write_logs(tmp_path / f"{k}.csv", case_of(content), part, 1, 1e7 * k)
        for k, part in enumerate(np.split(past, 3))
    ]
    model = trained(content, logs)
    assert (model.step_seconds, model.training["steps"]) == (1, 1500)
    assert error(model, coming, 20, 1, 30) < 0.6 * error(trained(content), coming, 20, 1, 30)
    assert_allclose(model.estimator().forecast([0]).sensor_forecast[:, 0], past.mean(axis=0), rtol=0.03)
    model.save(tmp_path / "model.wkf")
    assert error(windkf.load(tmp_path / "model.wkf"), coming, 20, 1) == error(trained(content, *logs), coming, 20, 1)
    cut = model.with_sensors(["rotor0"])
    assert cut.estimator().forecast([0]).sensor_forecast[0, 0] == pytest.approx(past[:, 1].mean(), rel=0.03)


@pytest.mark.parametrize(
    ("step", "grid"), [(60, "none"), (600, "none"), (600, {"x": [-200, 2400], "y": [-400, 400], "spacing": 200})]
)
@pytest.mark.filterwarnings("ignore::windkf.DivergenceWarning")
def test_the_step_comes_from_the_logs(trained, random, tmp_path, caplog, step, grid):
    content = farm_content(3, spacing=9)
    case, direction = case_of(content), (270 + 40 * red_noise(random, (1600,), 50)) % 360
    rows = readings_of(
        case, rotor_winds(case, 9 + 2 * red_noise(random, (1600,), 40), direction, step, random), direction, random
    )
    model = trained(content | {"grid": grid}, write_logs(tmp_path / "logs.csv", case, rows[:1400], step))
    assert (model.step_seconds, "give `grid: none`" in caplog.text) == (step, grid != "none")
    own = pd.Series(rows[1400:, 1])
    by_means = [rms(own.ewm(alpha=alpha).mean().shift() - own) for alpha in np.linspace(0.1, 1, 10)]
    assert error(model, rows[1400:], step, 1) < 0.98 * min(by_means)


def test_gains_are_learned_by_direction(trained, random, tmp_path):
    content, direction = farm_content(1, 2, spacing=20), np.tile(np.linspace(200, 340, 1500), 4)
    case = case_of(content)
    winds = 8 * (1 + 0.05 * red_noise(random, (6000, 1), 10)) * np.ones(2)
    winds[:, 1] *= 1 - 0.25 * np.exp(-(((direction - 300) / 16) ** 2))  # behind a hill
    model = trained(content, write_logs(tmp_path / "logs.csv", case, readings_of(case, winds, direction, random), 10))
    for turn, share in (300, 0.75), (250, 1):
        estimator = model.estimator()
        estimator.step([8, np.nan, turn, turn])
        assert estimator.forecast([0]).sensor_forecast[1, 0] == pytest.approx(8 * share, rel=0.05)


def test_barometers_are_learned_against_the_rotors_own_sensor(trained, random, tmp_path):
    content = farm_content(1, kinds=["rotor"])
    alone = trained(content, step_seconds=STEP)
    content["sensors"] += [
        {"name": f"p{x}", "kind": "pressure", "x": x, "y": 0, "noise": 0.05} for x in (-160, -100, 700, 900)
    ]
    winds = frozen_wind([0, -160, -100], 2400, STEP, random)
    pressure = np.column_stack([2 * (8 - winds[:, 1:]), 0.2 * random.standard_normal((2400, 2))])
    rows = np.column_stack(
        [winds[:, 0], 1e5 + np.array([30, -20, 5, 0]) + 40 * red_noise(random, (2400, 1), 500) + pressure]
    )
    model = trained(content, write_logs(tmp_path / "logs.csv", case_of(content), rows[:1800], STEP))
    assert error(model, rows[1800:], 4 * STEP, 0, 50) < 0.6 * error(alone, rows[1800:, :1], 4 * STEP, 0, 50)
    rows[:, 1:] = np.nan
    assert error(model, rows[1800:], 4 * STEP, 0, 50) < 1.2 * error(alone, rows[1800:, :1], 4 * STEP, 0, 50)


def test_with_a_grid_logs_give_a_field_and_a_model_that_a_record_can_score(cli, farm, tmp_path):
    assert cli("sample", farm.case, farm.train, "-o", tmp_path / "logs.csv").status == 0
    outcome = cli("train", farm.case, tmp_path / "logs.csv", "-o", tmp_path / "model.wkf")
    assert "1,500 steps in 1 file of logs" in outcome.out
    scores = windkf.evaluate(windkf.load(tmp_path / "model.wkf"), farm.test, leads=[15]).scores["all sensors"]
    assert scores.rotor_skill[0, 0] > 0.6
    assert scores.field_skill_less_bias > 0.1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,rotor0\n" + "".join(f"{k},{8 + np.sin(k)}\n" for k in range(12)), "too short.*12 steps"),
        ("time,rotor0\n0,8\n", "too short"),
        ("time,rotor0\n" + "".join(f"{k},8\n" for k in range(500)), "constant"),
        ("time,rotor0,vane0\n" + "".join(f"{k},,{k}\n" for k in range(100)), "too short"),
        ("time,vane0\n" + "".join(f"{k},{k}\n" for k in range(100)), "none of the wind sensors"),
        ("time,other\n" + "".join(f"{k},{k}\n" for k in range(100)), "no column for any sensor"),
    ],
    ids=["short", "one row", "constant", "empty", "vane", "other"],
)
def test_logs_that_cannot_teach_are_refused_by_name(trained, tmp_path, text, message):
    (tmp_path / "logs.csv").write_text(text)
    with pytest.raises(windkf.InputError, match=f"logs.csv.*{message}"):
        trained(farm_content(1), tmp_path / "logs.csv")


def test_records_and_logs_do_not_mix(farm, tmp_path):
    (tmp_path / "logs.csv").write_text("time,mast\n0,8\n")
    with pytest.raises(windkf.InputError, match="one kind or the other"):
        windkf.train(farm.case, [farm.train, tmp_path / "logs.csv"])
    with pytest.raises(windkf.InputError, match="one record"):
        windkf.train(farm.case, [farm.train, farm.test])


@pytest.mark.parametrize("step", [1, 600])
def test_the_depth_of_wakes_is_learned_and_kept(trained, random, tmp_path, step):
    content, winds = farm_content(2, kinds=["nacelle", "vane"]), 8 + 0.4 * random.standard_normal((3000, 1))
    rows = np.c_[winds * [1, 0.62] + random.normal(0, 0.2, (3000, 2)), random.normal(270, 1.5, (3000, 2))]
    model = trained(content, write_logs(tmp_path / "logs.csv", case_of(content), rows, step))
    estimator = model.estimator()
    first, second = estimator.forecast([0]).sensor_forecast[:, 0]
    assert second / first == pytest.approx(0.62, abs=0.015)
    # It is the wake that was learned, and not the sensor's gain.
    assert estimator.forecast([600], running=[0, 1]).sensor_forecast[1, 0] == pytest.approx(first, rel=0.06)


def test_the_vanes_north_is_found_from_each_other_and_from_the_wakes(trained, random, tmp_path, caplog):
    content = farm_content(2, 2, spacing=4)
    case, direction = case_of(content), np.cumsum(random.normal(0, 12, 3000)) % 360
    rows = readings_of(case, rotor_winds(case, np.full(3000, 8.0), direction, 600, random), direction, random)
    rows[:, 4:] = (rows[:, 4:] - 17 + [0, 0, 35, 0]) % 360
    model = trained(content, write_logs(tmp_path / "logs.csv", case, rows, 600))
    assert_allclose(list(model.training["vane_offsets"].values()), [-17, -17, 18, -17], atol=2)
    assert "vane2 reads +35 degrees" in caplog.text
    found = run_steps(model.estimator(), rows[:50], [0], fields=False)["direction"][..., 0]
    assert np.median(np.abs((found - direction[:50, None] + 180) % 360 - 180)) < 2.5


def test_logs_with_no_wakes_cannot_tell_north_and_the_twins_have_it(trained, random, tmp_path):
    content = farm_content(2, 2, spacing=4)
    rows = np.c_[
        random.normal(8, 0.5, (2000, 4)), (np.cumsum(random.normal(0, 12, (2000, 1))) % 360)[:, None] * np.ones(4)
    ]
    assert (
        trained(content, write_logs(tmp_path / "logs.csv", case_of(content), rows, 600)).training["common_vane_offset"]
        is None
    )
    assert_allclose(list(windkf.train(TWINS / "case.yaml", twin("free")).training["vane_offsets"].values()), 0, atol=2)


def test_barometers_are_learned_for_a_mast_on_no_turbine(trained, random, tmp_path):
    content = farm_content(1, kinds=[], diameter=3, ct=0)
    content["sensors"] = [{"name": "mast", "kind": "speed", "x": 0, "y": 20, "noise": 0.05}]
    alone = trained(content)
    content["sensors"] += [{"name": f"p{y}", "kind": "pressure", "x": -80, "y": y, "noise": 0.1} for y in (20, 70, -40)]
    winds = frozen_wind([0, -80], 2400, 1, random)
    drift = 3 * red_noise(random, (2400, 3), 3000) + random.normal(0, 0.1, (2400, 3))
    rows = np.c_[winds[:, 0], 1e5 + drift + np.outer(8 - winds[:, 1], [2, 0, 0])]
    model = trained(content, write_logs(tmp_path / "logs.csv", case_of(content), rows[:1800], 1))
    without = error(alone, rows[1800:, :1], 10, 0, 100)
    assert error(model, rows[1800:], 10, 0, 100) < 0.7 * without
    # The weather changes, and one barometer is put back a storey higher.
    rows[1800:, 1:] += np.linspace(0, 200, 600)[:, None]
    rows[2000:, 2] -= 100
    rows[2200:2210, 3] = np.nan
    assert error(model, rows[1800:], 10, 0, 100) < 0.7 * without

"""Conditioning gives back the clean signal from faulty sensors, and says which were at fault."""

import numpy as np
import pytest
import xarray as xr

from faults import with_faults
from windkf import _core
from windkf._data.logs.readings import write_readings
from windkf._model.estimator import HEALTH

MAST, BAROMETER = 2, 7  # among the small farm's sensors, of which the first three read wind
OFFSETS = np.r_[0, 0, 0, 101_000 + 100 * np.random.default_rng(0).standard_normal(18)]


@pytest.fixture
def condition(model):
    """Readings to fluctuations in Pa and m/s, and health."""

    def run(values):
        fluctuations, codes = _core.condition(model._core, values)
        return fluctuations * model.case.sensor_units, np.array(HEALTH)[codes]

    return run


def misfit(found, clean, steps=slice(None)):
    """The barometers' root mean square error as a share of their signal, leaving out what they have in common."""
    error = (found - clean)[steps, 3:]
    return np.sqrt(np.nanmean((error - np.nanmean(error, axis=1, keepdims=True)) ** 2)) / clean[:, 3:].std()


def test_clean_readings_lose_only_their_training_mean_and_common_part(condition, readings):
    fluctuations, health = condition(readings)
    assert (health == "good").all()
    expected = readings.copy()
    expected[:, 3:] -= expected[:, 3:].mean(axis=1, keepdims=True)
    assert (fluctuations - expected).var(axis=0).sum() < 0.01 * expected[:, 3:].var(axis=0).sum()
    assert np.abs(fluctuations.mean(axis=0)).max() < 0.2


def test_weather_changes_nothing_even_as_barometers_come_and_go(condition, readings, random):
    values = np.where(random.random(readings.shape) < 0.3, np.nan, readings)
    values[:50, 3:9] = values[100:150, 3:] = values[200:, 12:] = np.nan
    weather = 101_000 + np.cumsum(random.normal(0, 5, len(values)))
    shifted = values + np.outer(weather, OFFSETS > 0)
    np.testing.assert_allclose(condition(shifted)[0], condition(values)[0], atol=1e-6)


@pytest.mark.parametrize("size", [1, 0.02])
def test_offsets_are_learned(condition, readings, size):
    found, health = condition(readings + size * OFFSETS)
    assert (health == "good").all()
    assert misfit(found, condition(readings)[0], slice(100, None)) < 0.25


def test_barometers_that_join_or_die_do_not_disturb_the_others(condition, readings):
    values = readings + OFFSETS
    values[:150, 3:9] = values[250:, 15:] = np.nan
    found, health = condition(values)
    assert set(health.flat) == {"good", "missing"}
    assert misfit(found, condition(readings)[0], slice(200, None)) < 0.3


def test_one_barometers_own_drift_is_followed(condition, readings):
    values = readings.copy()
    values[:, BAROMETER] += np.linspace(0, 20, len(values))
    error = (condition(values)[0] - condition(readings)[0])[200:]
    assert np.abs(error[:, BAROMETER]).mean() < 0.3


@pytest.mark.parametrize("sensor", [MAST, BAROMETER])
@pytest.mark.parametrize(
    ("fault", "state"), [(-9999, "invalid"), (np.float32(-9999.9), "invalid"), (1e300, "invalid"), (40, "spike")]
)
def test_a_bad_reading_counts_as_a_missing_one(condition, readings, sensor, fault, state):
    faulty, gapped = readings.copy(), readings.copy()
    faulty[100:102, sensor], gapped[100:102, sensor] = fault, np.nan
    found, health = condition(faulty)
    assert list(health[health != "good"]) == list(health[100:102, sensor]) == [state, state]
    np.testing.assert_allclose(found, condition(gapped)[0], atol=0.02)


@pytest.mark.parametrize(("sensor", "jump", "kept"), [(MAST, 7, 7), (BAROMETER, 125, 0)])
def test_a_lasting_jump_is_wind_for_a_mast_and_an_offset_for_a_barometer(condition, readings, sensor, jump, kept):
    values = readings.copy()
    values[100:, sensor] += jump
    found, health = condition(values)
    assert list(health[99:103, sensor]) == ["good", "spike", "spike", "good"]
    assert (found - condition(readings)[0])[150:, sensor].mean() == pytest.approx(kept, abs=0.15)


@pytest.mark.parametrize("sensor", [MAST, BAROMETER])
def test_a_stuck_sensor_is_set_aside_after_a_minute_until_it_moves(condition, readings, sensor):
    values = readings + OFFSETS
    values[100:200, sensor] = values[100, sensor]
    found, health = condition(values)
    assert list(np.flatnonzero(health[:, sensor] != "good")) == list(range(119, 200))
    assert (health[119:200, sensor] == "stuck").all()
    assert np.isnan(found[119:200, sensor]).all()


@pytest.mark.parametrize("sensor", [MAST, BAROMETER])
def test_a_sensor_that_falls_to_zero_is_never_believed(condition, readings, sensor):
    values = readings + OFFSETS
    values[100:, sensor] = 0
    assert set(condition(values)[1][100:, sensor]) == {"spike", "stuck"}


@pytest.mark.parametrize("share", [1, 0.9, 0.6, 0.5, 0.3])
@pytest.mark.parametrize("start", [3, 100])
def test_a_drop_out_is_set_aside_even_after_a_reading_part_of_the_way_down(condition, readings, share, start):
    values = readings.copy()
    values[start - 1, 0] *= share
    values[start:350, 0] = 0
    health = condition(values)[1][:, 0]
    assert "good" not in health[start:350]
    assert (health[353:] == "good").all()


def test_the_zeros_of_a_gradual_calm_and_of_a_cross_wind_are_believed(condition, readings, random):
    values = readings.copy()
    values[100:, MAST] *= np.clip(1 - np.arange(300) / 20, 0, 1)
    assert (condition(values)[1][:135, MAST] == "good").all()
    values[120:, MAST] = random.normal(0, 0.6, 280).round()
    assert (condition(values)[1][:, MAST] == "good").all()


def test_a_noisy_barometer_is_set_aside_and_taken_back_once_mended(condition, readings, random):
    values = np.vstack([readings, readings[::-1]])
    values[50:300, BAROMETER] += random.normal(0, 30, 250)
    health = condition(values)[1]
    assert (health[150:300, BAROMETER] == "noisy").mean() > 0.9
    assert (health[600:, BAROMETER] == "good").all()
    assert (np.delete(health, BAROMETER, axis=1) == "good").all()


def test_after_a_long_gap_the_estimator_is_as_good_as_new(model, readings):
    used, new = model.estimator(), model.estimator()
    for values in [*(readings[:100] + OFFSETS), *np.full((400, len(OFFSETS)), np.nan)]:
        used.step(values)
    assert set(used.health.values()) == {"missing"}
    for values in readings[200:300] + 1.01 * OFFSETS:
        used.step(values)
        new.step(values)
        assert set(used.health.values()) == {"good"}
    np.testing.assert_allclose(used.field().u, new.field().u, atol=0.02)


def test_run_keeps_its_skill_and_reports_the_faults(tmp_path, cli, farm, model, model_file, readings):
    truth, mean = xr.load_dataset(farm.test).u.values, xr.load_dataset(farm.train).u.values.mean(axis=0)

    def run(values):
        write_readings(tmp_path / "in.csv", model.case.sensors, model.step_seconds * np.arange(len(values)), values)
        outcome = cli("run", model_file, tmp_path / "in.csv", "-o", tmp_path / "out.nc")
        results = xr.load_dataset(tmp_path / "out.nc", decode_timedelta=False)
        return 1 - ((results.u.values - truth) ** 2).mean() / ((mean - truth) ** 2).mean(), results, outcome.err

    clean_skill, _, notes = run(readings)
    assert "warning" not in notes
    skill, results, notes = run(with_faults(readings, model.case.is_pressure, dying=1))
    assert skill > 0.8 * clean_skill > 0.2
    assert "as stuck, of 'p1_1'" in notes
    assert "as spikes" in notes
    assert "sentinels" in notes
    states = results.sensor_health.flag_meanings.split()
    assert [states[code] for code in results.sensor_health.sel(sensor=["p1_1", "p3_0"])[-1].values] == [
        "stuck",
        "missing",
    ]

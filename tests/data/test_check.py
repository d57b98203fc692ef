"""`windkf check` recovers what is known of a sensor, and tells fine ones from coarse ones."""

import json

import numpy as np
import pytest
import xarray as xr

import windkf
from windkf._data.logs.quality import check_readings
from windkf._data.logs.read_options import ReadOptions
from windkf._data.logs.readings import write_readings
from windkf._data.site.case_file import load_case

SAMPLE_CASE = windkf.sample_file("two_turbines.yaml")


@pytest.fixture(scope="module")
def case():
    return load_case(SAMPLE_CASE)


def test_rate_gaps_resolution_and_noise_are_recovered(tmp_path, case):
    random, time = np.random.default_rng(0), np.arange(6000) / 10
    air = 101_000 + time / 40 + 0.6 * np.sin(time / 5)
    fine, noisy = (air + noise * random.normal(size=6000) for noise in (0.1, 8))
    fine[1000:1300], fine[2000:2006], fine[3000] = np.nan, -9999, 101_500
    columns = [np.round(fine, 2), noisy, np.round(air, -1), np.full(6000, 101_000.0)]
    write_readings(tmp_path / "a.csv", case.sensors[2:6], time, np.column_stack(columns))

    absent, _, fine, noisy, rounded, stuck, *_ = check_readings(case, [tmp_path / "a.csv"], ReadOptions())
    assert (fine.period, fine.longest_gap, fine.missing_share) == pytest.approx((0.1, 30.1, 306 / 6000))
    assert (fine.resolution, fine.set_aside, rounded.resolution) == (0.01, 6, 10)
    assert (fine.noise, noisy.noise, noisy.error) == pytest.approx((0.1, 8, 8 / 5), rel=0.05)
    verdicts = [sensor.verdict for sensor in (absent, fine, noisy, rounded, stuck)]
    assert verdicts == ["no readings", "fine", "too coarse", "too coarse", "never changes"]


def test_the_samples_sensors_are_fine(tmp_path, cli, case):
    with xr.open_dataset(SAMPLE_CASE.with_name("openfoam_train.nc"), decode_timedelta=False) as record:
        pressure = record.p_ground[:200].values.reshape(200, -1)
    noisy = pressure + 0.1 * np.random.default_rng(0).normal(size=pressure.shape)
    write_readings(tmp_path / "a.csv", case.sensors[2:], 2.5 * np.arange(200), noisy)
    assert "Sensors: 731 fine; 2 no readings." in cli("check", SAMPLE_CASE, tmp_path / "a.csv").out


@pytest.mark.parametrize(
    ("name", "column", "figures"),
    [
        ("fluxpart/TOA5_6843.ts_Above_2012_06_07_1245.dat", "press", {"period": 0.05, "noise": 10}),
        ("nrgpy/20240111_1300_000304_002994_onesecond.dat", "Ch13_Samples_hPa", {"period": 1, "noise": 3.4}),
        ("nrgpy/20240111_1300_000304_002994_onesecond.dat", "Ch104_Samples_hPa", {"resolution": 10}),
        ("brightwind/campbell_scientific_demo_data1.csv", "P2m", {"period": 600, "resolution": 100}),
        ("brightwind/windographer_demo_data1.txt", "P2m", {"period": 600, "resolution": 100}),
    ],
)
def test_real_weather_barometers_are_too_coarse(shared, cli, name, column, figures):
    report = json.loads(cli("check", SAMPLE_CASE, shared / f"data/public/met/{name}", "--json").out)
    (barometer,) = (sensor for sensor in report if sensor["name"] == column)
    assert barometer["verdict"].startswith("too coarse")
    assert {key: barometer[key] for key in figures} == pytest.approx(figures, rel=0.15)


@pytest.fixture
def checked(tmp_path, cli):
    def run(fields, values, direction=225):
        curve = "power_curve: {speed: [4, 12, 25], power: [0, 3e6, 3e6]}"
        (tmp_path / "case.yaml").write_text(
            f"inflow: {{speed: 8, direction: {direction}, turbulence_intensity: 0.1}}\n"
            f"turbines: [{{name: T, x: 0, y: 0, diameter: 100, hub_height: 90, ct: 0.7, {curve}}}]\n"
            f"sensors: [{{name: s, x: 0, y: 0, noise: 1, {fields}}}]"
        )
        (tmp_path / "a.csv").write_text("time,s\n" + "".join(f"{k},{v:.3f}\n" for k, v in enumerate(values)))
        (report,) = json.loads(cli("check", tmp_path / "case.yaml", tmp_path / "a.csv", "--json").out)
        text = cli("check", tmp_path / "case.yaml", tmp_path / "a.csv").out
        assert all(f"s: {remark}." in text for remark in report["remarks"])
        return report

    return run


def test_a_vane_is_as_fine_across_north_as_across_south(checked, random):
    swing = random.normal(size=600)
    north, south = (checked("kind: vane", (swing + turn) % 360, direction=0) for turn in (0, 180))
    assert (north["verdict"], south["verdict"], north["remarks"]) == ("fine", "fine", [])
    assert north["noise"] == pytest.approx(south["noise"]) == pytest.approx(1, rel=0.1)
    assert "180 degrees" in south["remarks"][0]


@pytest.mark.parametrize(
    ("fields", "mean", "remark"),
    [
        ("kind: speed", 8, None),
        ("kind: speed, z: 2", 2.5, None),
        ("kind: nacelle", 3, None),
        ("kind: wind", 5.7, None),
        ("kind: wind, azimuth: 135", -1, None),
        ("kind: wind, azimuth: 225, elevation: 75", -2, None),
        ("kind: power", 1e6, None),
        ("kind: power, unit: kW", 1000, None),
        ("kind: wind", 8, "kind: speed"),
        ("kind: wind, azimuth: 45", -8, "add 180"),
        ("kind: rotor", 28.8, "`unit`"),
        ("kind: speed", -8, "sign"),
        ("kind: power", 1000, "kW"),
        ("kind: vane", 3.9, "unit: rad"),
    ],
)
def test_a_mean_that_does_not_fit_is_pointed_out(checked, random, fields, mean, remark):
    report = checked(fields, mean * random.normal(1, 0.01, 100))
    assert report["verdict"] == ("mean does not fit" if remark else "fine")
    assert [remark in text for text in report["remarks"]] == [True] * bool(remark)


def test_drop_outs_are_counted_and_spoil_neither_mean_nor_noise(checked, random):
    report = checked("kind: nacelle", random.normal(6, 0.1, 600) * (np.arange(600) % 10 > 1))
    assert (report["mean"], report["noise"]) == pytest.approx((6, 0.1), rel=0.15)
    assert (report["verdict"], report["remarks"][0][:3]) == ("drops to zero", "120")

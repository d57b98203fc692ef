"""Makes the stored files of the present format beside it: python tests/stored/make.py

Stored files of a released format are never made again; they are what later releases must still open. For a new
format version, raise VERSION and keep the files that are here. Those of version 1 are from release 0.1.0.
"""

import contextlib
import sys
import tempfile
from pathlib import Path

import numpy as np

import windkf

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent))

from farms import STEP, case_content, make_record, write_case  # noqa: E402
from releases import CHECKPOINTED, KINDS, forecasts_of  # noqa: E402
from winds import write_logs  # noqa: E402

VERSION = 2


def small_content():
    """25 grid points, barometers, and what it takes for every result."""
    content = case_content()
    content["grid"] = {"x": [200, 600], "y": [-200, 200], "spacing": 100}
    content["sensors"][2]["x"] = 210
    content["sensors"] = [
        *(sensor for sensor in content["sensors"] if sensor["x"] > 200),
        {"name": "vane", "kind": "vane", "x": 210, "y": -100, "noise": 1},
        {"name": "power_T2", "kind": "power", "x": 500, "y": 50, "noise": 1e4},
    ]
    for turbine in content["turbines"]:
        turbine["power_curve"] = {"speed": [3, 6, 9, 12, 25], "power": [0, 5e5, 1.7e6, 3e6, 3e6]}
    return content


def small_record(path, steps, seed):
    record = make_record(steps, seed)
    record.assign_coords(y=record.y * 4 / 3).to_netcdf(path)
    return path


def spoiled(readings):
    """With gaps, sentinels, spikes, a stuck mast and barometer, and zeros from an anemometer and a power meter."""
    rows = readings.copy()
    rows[1:][np.random.default_rng(0).random(rows[1:].shape) < 0.05] = np.nan
    rows[15:18] = np.nan
    rows[[21, 22, 50, 51, 52], [0, 4, 2, -2, -1]] = -999
    rows[[35, 38], [1, 6]] = 45, 400
    rows[40:75, [2, 8]] = readings[40, [2, 8]]
    rows[55:65, 1] = rows[70:77, -1] = 0
    return rows


def make_models(stored):
    """Works in the present folder, and returns readings for them all."""
    case, record = write_case(Path("case.yaml"), small_content()), small_record("train.nc", 300, seed=1)
    model = windkf.train(case, record)
    model.save(stored["default"])
    model.export(stored["exported"])
    windkf.train(case, record, large=True).save(stored["large"])
    windkf.train_set(case, stopped=["T1"], step_seconds=STEP, workers=1).export(stored["exported-set"])
    logs = write_logs("logs.csv", model.case, model.sample(small_record("long.nc", 2000, seed=3)), STEP)
    windkf.train(write_case(case, small_content() | {"grid": "none"}), logs).save(stored["no-grid"])
    return spoiled(model.sample(small_record("test.nc", 120, seed=2)).round(3))


def main():
    stored = {kind: HERE / f"{kind}-v{VERSION}.wkf" for kind in KINDS}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        readings = make_models(stored)
    np.savetxt(HERE / f"readings-v{VERSION}.txt", readings, "%.10g")
    told = {}
    for kind, file in stored.items():
        estimator = windkf.load(file).estimator()
        first = forecasts_of(estimator, readings[:80])
        if kind in CHECKPOINTED:
            estimator.save(file.with_suffix(".wkc"), note="80")
        told[kind] = np.vstack([first, forecasts_of(estimator, readings, 80)])
    np.savez_compressed(HERE / f"forecasts-v{VERSION}.npz", **told)


if __name__ == "__main__":
    main()

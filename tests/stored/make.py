"""Made the files beside it: PYTHONPATH=tests python tests/stored/make.py FOLDER

Stored files of a released format are never made again; they are what later releases must still open. For a new
format version, run this into an empty folder and add its files under that version's number.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

import windkf
from farms import case_content, make_farm, make_record, write_case

out = Path(sys.argv[1])
with tempfile.TemporaryDirectory() as folder:
    farm, content = make_farm(Path(folder)), case_content()
    content["grid"] = {"x": [200, 600], "y": [-200, 200], "spacing": 100}
    content["sensors"][2]["x"] = 210
    content["sensors"] = [sensor for sensor in content["sensors"] if sensor["x"] > 200]
    write_case(farm.case, content)
    for file, steps, seed in ((farm.train, 300, 1), (farm.test, 45, 2)):
        record = make_record(steps, seed)
        record.assign_coords(y=record.y * 4 / 3).to_netcdf(file)
    model = windkf.train(farm.case, farm.train)
    model.save(out / "default-v1.wkf")
    windkf.train(farm.case, farm.train, prior="white", pressure="poisson").save(out / "paper-v1.wkf")
    readings = model.sample(farm.test).round(3)

    windkf.train(farm.case, farm.train, large=True).save(out / "large-v1.wkf")
    content["sensors"][2]["kind"] = "vane"
    cases = []
    for direction, yaw in (270, 0), (285, 0), (285, 20):
        content["inflow"]["direction"], content["turbines"][0]["yaw"] = direction, yaw
        cases.append(write_case(Path(folder) / f"{direction}-{yaw}.yaml", content))
    windkf.train_set(cases, [farm.train] * 3, workers=1).save(out / "set-v1.wkf")

readings[1:][np.random.default_rng(0).random(readings[1:].shape) < 0.1] = np.nan
readings[8:30, 2] = np.nan
estimator, rows = model.estimator(), []
for step, values in enumerate(readings):
    if step == 20:
        estimator.save(out / "default-v1.wkc", note=str(step))
    estimator.step(values)
    forecast = estimator.forecast([0, 15, 30])
    rows.append(np.ravel([forecast.rotor_wind, forecast.rotor_wind_std, forecast.free_stream_wind]))
np.savetxt(out / "readings.txt", readings, "%.3f")
np.savetxt(out / "forecasts.txt", rows, "%.10f")

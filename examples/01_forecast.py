"""Train on the sample with a lidar, forecast the first rotor's wind 30 s ahead, and draw it against what came.

python examples/01_forecast.py [PICTURE.png]
"""

import sys

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import windkf

LEAD_SECONDS = 30

with windkf.show_progress():
    model = windkf.train(windkf.sample_file("two_turbines_lidar.yaml"), windkf.sample_file("openfoam_train.nc"))

# In the field, each row would come from the loggers. Here virtual sensors read the test record.
estimator, forecasts = model.estimator(), []
for values in model.sample(windkf.sample_file("openfoam_test.nc")):
    estimator.step(values)
    forecasts.append(estimator.forecast([LEAD_SECONDS]))
wind = np.array([forecast.rotor_wind[0, 0] for forecast in forecasts])
band = 1.645 * np.array([forecast.rotor_wind_std[0, 0] for forecast in forecasts])

record, turbine = xr.load_dataset(windkf.sample_file("openfoam_test.nc")), model.case.turbines[0]
truth = record.u.interp(x=turbine.x, y=turbine.y + turbine.diameter * np.linspace(-0.5, 0.5, 5)).mean("y")

figure = Figure(figsize=(9, 2.8), layout="constrained")
axes = figure.subplots()
when = record.time + LEAD_SECONDS
axes.fill_between(when, wind - band, wind + band, alpha=0.25, linewidth=0, label="90 % band")
axes.plot(when, wind, label=f"forecast, made {LEAD_SECONDS} s earlier")
axes.plot(record.time, truth, color="black", linewidth=1, label="what came")
axes.set(xlim=(100, 1300), xlabel="time (s)", ylabel=f"rotor wind of {turbine.name} (m/s)")
figure.legend(loc="outside upper right", ncols=3, frameon=False)
picture = sys.argv[1] if len(sys.argv) > 1 else "forecast.png"
figure.savefig(picture, dpi=120)
print(f"Wrote {picture}")

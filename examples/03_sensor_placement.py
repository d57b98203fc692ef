"""Choose 12 of the sample's 731 barometers, measure what they are worth, and draw where they stand.

    python examples/03_sensor_placement.py [MODEL]

Without a model file it first trains the sample's. It writes sensors.csv and placement.png.
"""

import sys

import matplotlib.pyplot as plt

import windkf

with windkf.show_progress():
    if len(sys.argv) > 1:
        model = windkf.load(sys.argv[1])
    else:
        model = windkf.train(windkf.sample_file("two_turbines.yaml"), windkf.sample_file("openfoam_train.nc"))
    placement = windkf.place(model, count=12, record=windkf.sample_file("openfoam_test.nc"))

placement.write_csv("sensors.csv")
title = f"Field skill: {placement.expected.field:.3f} expected, {placement.measured.field:.3f} measured"
print(f"{title}. Loss against all barometers: {placement.loss:.0%}.")

grid, mean_wind = model.case.grid, placement.model.estimator().field().u  # before any reading
barometers = [(sensor.x, sensor.y) for sensor in placement.sensors if sensor.kind == "pressure"]
figure, axes = plt.subplots(figsize=(8, 3.1), layout="constrained")
figure.colorbar(axes.contourf(grid.xs, grid.ys, mean_wind.T, 8, cmap="Blues_r"), label="mean wind (m/s)")
for turbine in model.case.turbines:
    axes.vlines(turbine.x, turbine.y - turbine.diameter / 2, turbine.y + turbine.diameter / 2, "black", linewidth=3)
axes.scatter(*zip(*barometers, strict=True), color="tab:red", edgecolor="white", s=50, clip_on=False)
axes.set(aspect="equal", xlabel="x (m)", ylabel="y (m)", title=title)
figure.savefig("placement.png", dpi=100)

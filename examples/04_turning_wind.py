"""Nine turbines in a wind that turns by 60 degrees, forecast from their own power and heading.

    python examples/04_turning_wind.py FOLDER

FOLDER holds SOWFA_generatorPower.csv and SOWFA_nacelleYaw.csv, from a SOWFA large-eddy simulation of 3 x 3 DTU 10 MW
turbines. They are not part of windkf. They come with TU Delft's FLORIDyn, under its licence:
github.com/TUDelft-DataDrivenControl/FLORIDyn_Matlab, commit 5f6ac2ae83, folder Simulations/2021_9T_Data/Data.

Nothing is fitted to these data: the models come from the layout alone. It writes turning_wind.png.
"""

import argparse
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import yaml

import windkf

DIAMETER, SPEED, DENSITY, POWER_COEFFICIENT = 178.4, 8.2, 1.225, 0.47
POSITIONS = [(x, y) for y in (2400, 1500, 600) for x in (600, 1500, 2400)]
STEP, ROWS_PER_STEP = 5.0, 10
LEADS = np.array([0, 15, 30, 60, 90, 120])
# By the time for which a forecast is made. Before the first, the simulation's wakes are still forming.
PERIODS = {"before the turn": (300, 600), "in the turn": (600, 900), "after the turn": (900, 1200)}


def train() -> windkf.Model:
    places = [{"x": x, "y": y} for x, y in POSITIONS]
    rotor = {"diameter": DIAMETER, "hub_height": 119, "ct": 0.8}
    case = {
        "inflow": {"speed": SPEED, "direction": 255, "turbulence_intensity": 0.06},
        "turbines": [{"name": f"T{k}", **place, **rotor} for k, place in enumerate(places)],
        "grid": {"x": [0, 3000], "y": [0, 3000], "spacing": 60},
        "sensors": [
            {"name": f"{kind} {k}", "kind": kind, **place, "noise": noise}
            for kind, noise in (("rotor", 0.1), ("vane", 2))
            for k, place in enumerate(places)
        ],
    }
    with tempfile.TemporaryDirectory() as folder, windkf.show_progress():
        file = Path(folder) / "case.yaml"
        file.write_text(yaml.safe_dump(case))
        return windkf.train_set(file, directions=range(255, 190, -5), step_seconds=STEP)


def read(file: Path) -> np.ndarray:
    """Over (step, turbine): the mean since the step before. No heading in these files is near north."""
    rows = np.loadtxt(file)[:, 3].reshape(-1, len(POSITIONS))[1:]
    return rows.reshape(-1, ROWS_PER_STEP, len(POSITIONS)).mean(axis=1)


def follow(model: windkf.Model, wind: np.ndarray, heading: np.ndarray):
    """The forecasts of `wind` over (step, turbine, lead), the tracked direction, and the field at each step."""
    estimator = model.estimator()
    # Power tells of the wind that arrives, and windkf's rotor wind is what the turbine leaves of it.
    slowing = estimator.forecast([0]).rotor_wind.max() / SPEED
    forecasts, directions, speeds = [], [], []
    for values in np.hstack([slowing * wind, heading]):
        estimator.step(values)
        forecasts.append(estimator.forecast(LEADS).rotor_wind / slowing)
        directions.append(estimator.conditions.direction)
        field = estimator.field()
        speeds.append(np.hypot(field.u, field.v))
    return np.array(forecasts), np.array(directions), np.array(speeds)


def errors(time: np.ndarray, wind: np.ndarray, forecasts: np.ndarray, period: tuple[float, float]) -> list[float]:
    """The root mean square over all turbines, at each lead."""
    valid = np.flatnonzero((time > period[0]) & (time <= period[1]))
    misses = (forecasts[valid - round(lead / STEP), :, k] - wind[valid] for k, lead in enumerate(LEADS))
    return [float(np.sqrt(np.mean(miss**2))) for miss in misses]


def draw(model, time, wind, heading, forecasts, directions, speeds) -> None:
    figure, axes = plt.subplot_mosaic("abc;ddd;eee", figsize=(10, 8), layout="constrained", height_ratios=[2, 1, 1.4])
    grid = model.case.grid
    for key, seconds in zip("abc", (550, 800, 1150), strict=True):
        image = axes[key].pcolormesh(grid.xs, grid.ys, speeds[np.searchsorted(time, seconds)].T, vmin=3, vmax=10)
        axes[key].plot(*np.transpose(POSITIONS), "w.")
        axes[key].set(title=f"Estimate at {seconds} s", aspect="equal", xlabel="x (m)")
    axes["a"].set_ylabel("y (m)")
    figure.colorbar(image, ax=axes["c"], label="speed (m/s)", shrink=0.8)
    axes["d"].plot(time, heading[:, 0], "k", label="heading")
    axes["d"].plot(time, directions, label="tracked")
    axes["d"].set(ylabel="direction (degrees)", xlim=(0, time[-1]))
    turbine, lead = 2, list(LEADS).index(60)
    axes["e"].plot(time, wind[:, turbine], "k", label="from power")
    axes["e"].plot(time + LEADS[lead], forecasts[:, turbine, lead], label=f"windkf, {LEADS[lead]} s before")
    axes["e"].plot(time + LEADS[lead], wind[:, turbine], color="0.7", label="persistence", zorder=1)
    axes["e"].set(xlabel="time (s)", ylabel="north-east turbine (m/s)", xlim=(0, time[-1]))
    for key in "de":
        axes[key].legend(loc="lower left", ncols=3)
    figure.savefig("turning_wind.png", dpi=80)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    files = [folder / f"SOWFA_{name}.csv" for name in ("generatorPower", "nacelleYaw")]
    if absent := [file for file in files if not file.is_file()]:
        parser.error(f"{absent[0]}: no such file; --help says where the data come from")
    power, heading = map(read, files)
    wind = np.cbrt(power / (DENSITY / 2 * np.pi * DIAMETER**2 / 4 * POWER_COEFFICIENT))
    time = STEP * np.arange(1, len(wind) + 1)

    model = train()
    forecasts, directions, speeds = follow(model, wind, heading)
    persistence = np.repeat(wind[:, :, None], len(LEADS), axis=2)
    methods = {
        "persistence": persistence,
        "windkf": forecasts,
        "reading + windkf's change": persistence + forecasts - forecasts[:, :, :1],
    }
    print(f"{'RMS error (m/s) at a lead of':<30}", *(f"{lead:>4} s" for lead in LEADS))
    for name, period in (PERIODS | {"all three": (300, 1200)}).items():
        print(name)
        for method, values in methods.items():
            print(f"  {method:<28}", *(f"{error:6.2f}" for error in errors(time, wind, values, period)))
    draw(model, time, wind, heading, forecasts, directions, speeds)


if __name__ == "__main__":
    main()

"""Score the forecaster on measured wind, with default settings.

    python bench/measured_wind.py FOLDER

FOLDER holds sonic_array, swift and lidar_day, each with its case.yaml; docs/skill.md says where the data come from.
Every forecast is that of `windkf run`, and each stretch is run by a new estimator.
"""

import argparse
import logging
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

import windkf
from windkf._data.logs.readings import open_readings
from windkf._model.retiming import at_step
from windkf._model.running import run_steps
from windkf._studies.evaluation.scores import Z90


def misses(
    model: windkf.Model, stretches: Sequence[list[Path]], step: float, names: list[str], leads: list[int], skip: float
) -> Iterator[np.ndarray]:
    """For each lead, over (step, sensor): windkf's errors, their deviations, and the errors of persistence."""
    model, runs = at_step(model, step), []
    for files in stretches:
        rows = np.vstack([block.values for block in open_readings(files, model.case.sensors, step).blocks()])
        runs.append((rows, run_steps(model.estimator(), rows, leads, fields=False)))
    columns, winds = ([every.index(name) for name in names] for every in (model.sensor_names, model.wind_sensor_names))
    for k, lead in enumerate(leads):
        first, ahead, parts = round(skip / step), round(lead / step), []
        for rows, results in runs:
            read = rows[:, columns]
            last = np.take_along_axis(read, np.maximum.accumulate(np.isfinite(read) * np.arange(len(read))[:, None]), 0)
            mean, deviation = (
                results[name][first:-ahead, winds, k] for name in ("sensor_forecast", "sensor_forecast_std")
            )
            parts.append([mean - read[first + ahead :], deviation, last[first:-ahead] - read[first + ahead :]])
        yield np.concatenate(parts, axis=1)


def rms(errors: np.ndarray) -> float:
    return float(np.sqrt(np.nanmean(errors**2)))


def in_band(errors: np.ndarray, deviations: np.ndarray) -> float:
    return float((np.abs(errors) <= Z90 * deviations).sum() / np.isfinite(errors).sum())


def table(title: str, leads: list[int], models: dict[str, windkf.Model], *arguments: object, parts: int = 1) -> None:
    print(f"\n| {title} | {' | '.join(f'{lead} s' for lead in leads)} | In band |\n{'|---' * (len(leads) + 2)}|")
    for label, model in models.items():
        found = list(misses(model, *arguments))
        held = [in_band(*part[:2]) for one in found for part in np.array_split(one, parts, axis=1)]
        print(f"| {label} | {' | '.join(f'{rms(one[0]):.3f}' for one in found)} | {min(held):.0%} to {max(held):.0%} |")
    print(f"| Persistence | {' | '.join(f'{rms(one[2]):.3f}' for one in found)} | |", flush=True)


def both(case: Path, logs: list[Path], label: str) -> dict[str, windkf.Model]:
    return {f"Trained on {label}": windkf.train(case, logs), "The layout alone": windkf.train(case)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    logging.getLogger("windkf").setLevel(logging.ERROR)

    site, leads = folder / "sonic_array", [1, 2, 5, 10, 15, 30]
    models = both(site / "case.yaml", [site / "train.csv"], "42 minutes")
    table("Sonic array", leads, models, [[site / "test.csv"]], 1.0, ["F_u"], leads, 120)

    site, leads = folder / "swift", [1, 2, 4, 8, 15, 30]
    for air in ("neutral", "stable"):
        files = sorted(site.glob(f"{air}_*.csv"))
        models = both(site / "case.yaml", files[:3], "30 minutes")
        table(f"SWiFT, {air}", leads, models, [[file] for file in files[3:]], 0.5, ["rotor_wind"], leads, 30)

    site, leads = folder / "lidar_day", [4, 16, 60]
    with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
        for file in site.glob("LOS*.csv"):
            head, *lines = file.read_bytes().splitlines(keepends=True)
            for half, own in ((first, lines[: len(lines) // 2]), (second, lines[len(lines) // 2 :])):
                (Path(half) / file.name).write_bytes(b"".join([head, *own]))
        models = both(site / "case.yaml", sorted(Path(first).iterdir()), "6 hours")
        table("Lidar", leads, models, [sorted(Path(second).iterdir())], 4.0, ["south", "north"], leads, 120, parts=3)


if __name__ == "__main__":
    main()

"""Models with no grid at scale, on made-up wind.

    python bench/no_grid.py [turbines] [month] [year]

turbines: the time of a step with its forecast at three leads, and the memory, as the farm grows in a turning wind.
month: training on 30 days of 1 Hz logs from 10 turbines, as a process of its own.
year: a year of changing wind, calms and faults, in steps of 10 s.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

import windkf

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from farms import write_case
from winds import case_of, changing_wind, farm_content, faulty_year, readings_of, rotor_winds

LEADS = [0, 15, 30]


def turbines(folder: Path) -> None:
    print(
        "| Turbines | Mean step, ms | 99 %, ms | Per turbine, µs | Memory, MB | Per turbine, MB |\n" + "|---" * 6 + "|"
    )
    for side in (5, 10, 20):
        content, random = farm_content(side, side), np.random.default_rng(0)
        direction = 270 + 0.1 * np.arange(900) + random.standard_normal(900)
        case = case_of(content)
        rows = readings_of(case, rotor_winds(case, np.full(900, 8.0), direction, 1, random), direction, random)
        before = psutil.Process().memory_info().rss
        estimator = windkf.train(write_case(folder / "case.yaml", content), step_seconds=1).estimator()
        spent = []
        for row in rows:
            began = time.thread_time()
            estimator.step(row)
            estimator.forecast(LEADS)
            spent.append(1e3 * (time.thread_time() - began))
        memory, mean, count = (psutil.Process().memory_info().rss - before) / 1e6, np.mean(spent), side**2
        cells = count, f"{mean:.2f}", f"{np.quantile(spent, 0.99):.2f}", f"{1e3 * mean / count:.1f}", f"{memory:.0f}"
        print("|", " | ".join(map(str, cells)), f"| {memory / count:.2f} |", flush=True)


def month(folder: Path) -> None:
    content, random, day = farm_content(5, 2), np.random.default_rng(0), 86_400
    case, weather = case_of(content), changing_wind(30 * day, 1, random)
    for k in range(30):
        speed, direction, intensity = (series[k * day : (k + 1) * day] for series in weather)
        rows = readings_of(case, rotor_winds(case, speed, direction, 1, random, intensity), direction, random)
        table = pd.DataFrame(rows.astype(np.float32), columns=[sensor.name for sensor in case.sensors])
        table.assign(time=k * day + np.arange(day)).to_parquet(folder / f"day{k:02}.parquet")
    command = ["train", write_case(folder / "case.yaml", content), *sorted(folder.glob("day*")), "-o", folder / "m.wkf"]
    began, peak = time.perf_counter(), 0
    process = psutil.Popen([sys.executable, "-m", "windkf", *map(str, command)], stderr=subprocess.DEVNULL)
    while process.poll() is None:
        peak = max(peak, process.memory_info().rss)
        time.sleep(0.02)
    if process.returncode:
        sys.exit("training failed")
    print(
        f"A month of 1 Hz logs from 10 turbines trains in {time.perf_counter() - began:.0f} s and {peak / 1e6:.0f} MB"
    )


def year(folder: Path) -> None:
    model = windkf.train(write_case(folder / "case.yaml", farm_content(3)), step_seconds=10)
    print("| Lead | RMSE over persistence's | In band | In the worst week | All finite |\n" + "|---" * 5 + "|")
    for lead, (ratio, weekly, finite) in faulty_year(model, weeks=52).items():
        print(f"| {lead} s | {ratio:.2f} | {weekly.mean():.1%} | {weekly.min():.1%} to {weekly.max():.1%} | {finite} |")


def main() -> None:
    parts = {part.__name__: part for part in (turbines, month, year)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", default=list(parts), choices=[*parts, list(parts)], metavar="PART")
    for name in parser.parse_args().parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder))


if __name__ == "__main__":
    main()

"""How the large-farm path scales, and what skill it keeps. Linux and macOS.

python bench/large_farms.py scaling [--threads N]     # time and memory, from 1,462 to 66,306 states
python bench/large_farms.py skill                     # against the dense filter, on the sample
"""

import argparse
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import yaml
from threadpoolctl import threadpool_limits

import windkf

DIAMETER = 126.0
FARMS = [(10.5, 4, 2, 1), (16, 8, 3, 2), (32, 16, 6, 4), (48, 24, 9, 6), (64, 32, 12, 8)]  # diameters, then turbines
STEPS = 9


def farm(length: float, width: float, columns: int, rows: int) -> dict:
    """Turbines 5 D by 4 D apart, each with a nacelle anemometer, and five lidar gates before each of the first row."""
    places = [
        {"x": (3 + 5 * column) * DIAMETER, "y": (2 + 4 * row) * DIAMETER}
        for column in range(columns)
        for row in range(rows)
    ]
    gates = [{"x": DIAMETER, "y": (2 + 4 * row + gate / 4) * DIAMETER} for row in range(rows) for gate in range(-2, 3)]
    rotor = {"diameter": DIAMETER, "hub_height": 90, "ct": 0.75}
    return {
        "inflow": {"speed": 8.9, "turbulence_intensity": 0.08},
        "turbines": [{"name": f"T{k}", **place, **rotor} for k, place in enumerate(places)],
        "grid": {"x": [0, length * DIAMETER], "y": [0, width * DIAMETER], "spacing": DIAMETER / 4},
        "sensors": [
            {"name": f"{kind} {k}", "kind": kind, "noise": 0.1, **place}
            for kind, where in (("nacelle", places), ("wind", gates))
            for k, place in enumerate(where)
        ],
    }


def measure(size: tuple, threads: int) -> str:
    """Runs in a process of its own, whose peak memory is then this farm's."""
    import windkf._model.training  # so that imports are neither timed nor counted

    threadpool_limits(1)
    idle = peak_megabytes()
    with tempfile.TemporaryDirectory() as folder:
        case, file = Path(folder) / "case.yaml", Path(folder) / "model.wkf"
        case.write_text(yaml.safe_dump(farm(*size)))
        start = time.process_time()
        model = windkf.train(case, large=True)
        model.save(file)
        training, trained, stored = time.process_time() - start, peak_megabytes(), file.stat().st_size / 1e6

    estimator, random, spent = model.estimator(threads=threads), np.random.default_rng(0), []
    rotors = estimator.forecast([0]).rotor_wind[:, 0]
    means = np.concatenate([rotors, np.full(len(model.sensor_names) - len(rotors), 8.9)])
    for _ in range(STEPS):
        before = np.array([time.process_time(), time.perf_counter()])
        estimator.step(means + 0.5 * random.standard_normal(len(means)))
        estimator.forecast([0, 15, 30])
        spent.append(1e3 * ([time.process_time(), time.perf_counter()] - before))
    cells = training, *np.median(spent, axis=0), trained - idle, peak_megabytes() - idle, peak_megabytes(), stored
    return f"{2 * model.case.grid.size:>10,}{len(rotors):>10}" + "".join(f"{cell:>12.1f}" for cell in cells)


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def scaling(threads: int) -> None:
    headings = "train cpu s", "step cpu ms", "wall ms", "train +MB", "run +MB", "peak MB", "file MB"
    print(f"{'states':>10}{'turbines':>10}" + "".join(f"{heading:>12}" for heading in headings))
    for size in FARMS:
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            print(process.submit(measure, size, threads).result(), flush=True)


def skill() -> None:
    train, test = (windkf.sample_file(f"openfoam_{part}.nc") for part in ("train", "test"))
    print(f"{'Skill':<32}{'field':>8}{'T1 now':>8}{'15 s':>8}{'30 s':>8}{'T2 30 s':>8}")
    for sensors, record in ("lidar", train), ("lidar, no record", None):
        for path in ("dense", "large"):
            model = windkf.train(windkf.sample_file("two_turbines_lidar.yaml"), record, large=path == "large")
            scores = windkf.evaluate(model, test, leads=[0, 15, 30]).scores["all sensors"]
            cells = scores.field_skill, *scores.rotor_skill[0], scores.rotor_skill[1, 2]
            print(f"{f'{sensors}: {path}':<32}" + "".join(f"{cell:>8.2f}" for cell in cells), flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=["scaling", "skill"])
    parser.add_argument("--threads", type=int, default=1, help="of the filter")
    arguments = parser.parse_args()
    scaling(arguments.threads) if arguments.what == "scaling" else skill()

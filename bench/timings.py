"""Every timing of the manual, beside a peer in the same run where there is one. Run it on an idle machine.

python bench/timings.py [--last ENVIRONMENT] [--farm FOLDER] [--only WORD...] [--folder FOLDER] [--share FRACTION]

It needs a C++ compiler and filterpy, and takes about half an hour. With `--last`, a virtual environment that holds the
last release, some rows are set beside that. `--farm` is SDWPF's folder. The folder keeps models and readings for the
next run. To add a row, write a function under @row.
"""

import argparse
import os
import platform
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import cached_property, partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import yaml

import long_table
import no_grid
import windkf
from large_farms import FARMS, farm
from windkf._data.logs.readings import write_readings

HERE = Path(__file__).resolve().parent
CASE, TRAIN, TEST = map(windkf.sample_file, ("two_turbines.yaml", "openfoam_train.nc", "openfoam_test.nc"))


@dataclass(frozen=True)
class Release:
    """One release's Python, command and library. What it makes goes into its folder, once."""

    python: Path
    folder: Path
    environment: dict[str, str]

    def call(self, *command: object, threads: int = 1) -> str:
        limits = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), str(threads))
        done = subprocess.run([*map(str, command)], env=self.environment | limits, capture_output=True, text=True)
        if done.returncode:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stderr}")
        return done.stdout

    def command(self, *arguments: object, threads: int = 1) -> float:
        """The seconds of the whole process."""
        start = time.perf_counter()
        self.call(self.python, "-m", "windkf", *arguments, threads=threads)
        return time.perf_counter() - start

    def made(self, name: str, *arguments: object) -> Path:
        self.folder.mkdir(exist_ok=True)
        if not (self.folder / name).exists():
            self.command(*arguments, "-o", self.folder / name, threads=2)
        return self.folder / name

    @property
    def model(self) -> Path:
        return self.made("model.wkf", "train", CASE, TRAIN)

    def from_python(self, *arguments: object, threads: int = 1) -> np.ndarray:
        return np.array(self.call(self.python, HERE / "timed.py", *arguments, threads=threads).split(), float)

    def from_c(self, model: Path, readings: Path, *words: str) -> np.ndarray:
        """The seconds of loading, and then of each step."""
        return np.array(self.call(self._latency, model, readings, *words).split(), float)

    @cached_property
    def _latency(self) -> Path:
        lib = Path(self.call(self.python, "-m", "windkf", "--cmake-dir").strip()).parents[1]
        flags = "-std=c++17", "-O2", f"-I{lib.parent / 'include'}", f"-L{lib}", f"-Wl,-rpath,{lib}", "-lwindkf"
        if "windkf_what_if" in (lib.parent / "include" / "windkf" / "windkf.h").read_text():
            flags += ("-DWINDKF_HAS_WHAT_IF",)
        self.folder.mkdir(exist_ok=True)
        self.call(os.environ.get("CXX", "c++"), HERE / "latency.cpp", "-o", self.folder / "latency", *flags)
        return self.folder / "latency"


@dataclass(frozen=True)
class Bench:
    now: Release
    last: Release | None
    farm: Path | None
    share: float

    @cached_property
    def sample(self) -> windkf.Model:
        return windkf.load(self.now.model)

    @property
    def paper_model(self) -> Path:
        return self.now.made("paper.wkf", "train", CASE, TRAIN, "--prior", "white", "--pressure", "poisson")

    def rows(self, steps: int) -> np.ndarray:
        """The sample's readings, forwards and backwards in turn so that they have no jump."""
        once = self.sample.sample(TEST)
        return np.resize(np.vstack([once, once[::-1]]), (max(round(self.share * steps), 3), once.shape[1]))

    def raw(self, rows: np.ndarray) -> Path:
        rows.tofile(self.now.folder / "readings")
        return self.now.folder / "readings"

    def faulty(self, steps: int, dead_steps: int) -> Path:
        rows = self.rows(max(steps, round(2 * min(dead_steps, 30) / self.share)))
        rows[np.random.default_rng(0).random(rows.shape) < 0.02] = np.nan
        barometers = np.flatnonzero(self.sample.case.is_pressure)
        rows[-min(dead_steps, len(rows) // 2) :, barometers[len(barometers) // 2 :][:40]] = np.nan
        return self.raw(rows)

    def both(self, measure: Callable[[Release], float], turns: int = 1) -> tuple[float, float | None]:
        """The medians of so many turns, which a short measurement needs."""
        ours, theirs = zip(*((measure(self.now), self.last and measure(self.last)) for _ in range(turns)), strict=True)
        return np.median(ours), self.last and np.median(theirs)

    def beside_filterpy(self, name: str, dtype: str, threads: int, turns: int) -> tuple[float, float]:
        """The two take turns, so that a drift of the machine's speed falls on both."""
        model, readings, ours, peer = self.paper_model, self.raw(self.rows(9)), [], []
        for _ in range(max(round(self.share * turns), 1)):
            ours += [*self.now.from_python("filter_steps", model, readings, name, dtype, threads=threads)]
            peer += [*self.now.from_python("peer_steps", model, name, 2, threads=threads)]
        return np.median(ours), np.median(peer)


ROWS = []


def row(what: str, beside: str = "last release"):
    """Enters a function of the Bench that returns our seconds, and those of what they stand `beside` or None.

    Either may be a pair of seconds and megabytes.
    """
    return lambda measure: ROWS.append((what, beside, measure))


@row("Step and forecast at three leads from C, median")
def _(bench):
    readings = bench.raw(bench.rows(2000))
    return bench.both(lambda release: np.median(release.from_c(release.model, readings)[1:]), turns=9)


@row("The same from Python")
def _(bench):
    readings = bench.raw(bench.rows(2000))
    return bench.both(lambda release: np.median(release.from_python("steps", release.model, readings)), turns=5)


@row("With 2 % gaps and 40 barometers that die, from C, 99.9th percentile")
def _(bench):
    readings = bench.faulty(10_000, 5000)
    return bench.both(lambda release: np.quantile(release.from_c(release.model, readings)[1:], 0.999))


@row("`windkf run` of 9,400 steps to CSV, whole process")
def _(bench):
    rows, file = bench.rows(9400), bench.now.folder / "readings.csv"
    write_readings(file, bench.sample.case.sensors, bench.sample.step_seconds * np.arange(len(rows)), rows)
    return bench.both(lambda release: release.command("run", release.model, file, "-o", release.folder / "out.csv"))


@row("Loading the exported model and making an estimator, from C")
def _(bench):
    readings = bench.raw(np.empty(0))

    def load(release):
        return np.median(
            [release.from_c(release.made("small.wkf", "export", release.model), readings)[0] for _ in range(3)]
        )

    return bench.both(load)


@row("EKF step with Poisson pressure, two threads, float64", "filterpy")
def _(bench):
    return bench.beside_filterpy("ekf", "float64", 2, 5)


@row("The same in float32", "filterpy")
def _(bench):
    return bench.beside_filterpy("ekf", "float32", 2, 5)


@row("Ensemble filter's step with Poisson pressure, 70 members", "filterpy")
def _(bench):
    return bench.beside_filterpy("enkf", "float64", 1, 1)


@row("Lyapunov equation of 1,462 states", "SciPy")
def _(bench):
    return tuple(bench.now.from_python("lyapunov", bench.paper_model, solver)[0] for solver in ("windkf", "scipy"))


@row("Step and forecast of the 96-turbine large model, two threads")
def _(bench):
    case = bench.now.folder / "large.yaml"
    case.write_text(yaml.safe_dump(farm(*FARMS[-1])))
    model = windkf.load(bench.now.made("large.wkf", "train", case, "--large"))
    rotors = model.estimator().forecast([0]).rotor_wind[:, 0]
    means = np.r_[rotors, np.full(len(model.sensor_names) - len(rotors), model.case.inflow.speed)]
    readings = bench.raw(
        means + 0.5 * np.random.default_rng(0).standard_normal((max(round(15 * bench.share), 3), len(means)))
    )
    return bench.both(
        lambda release: np.median(
            release.from_python("steps", release.made("large.wkf", "train", case, "--large"), readings, 2)
        )
    )


@row("Step and forecast with the learned reader and 731 barometers, from C, median")
def _(bench):
    model = bench.now.made("learned.wkf", "train", CASE, "--step", bench.sample.step_seconds)
    return np.median(bench.now.from_c(model, bench.raw(bench.rows(2000)))[1:]), None


def without_grid(count, bench):
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(no_grid.turbines, bench.now.folder, count).result(), None


for count in (100, 1000):
    what = f"Step and forecast of {count:,} turbines with no grid, in a turning wind with 3 % gaps, from Python, mean"
    row(what)(partial(without_grid, count))


@row("100 what-if forecasts of 10 turbines at four leads, from C, median")
def _(bench):
    model, rows = no_grid.ten_turbines(bench.now.folder)
    return np.median(bench.now.from_c(model, bench.raw(rows), "what-if")[1:]), None


@row("Training on SDWPF's five months, two threads")
def _(bench):
    files = bench.farm and (bench.farm / "case.yaml", bench.farm / "train.parquet")
    return files and no_grid.measured("train", *files, "-o", bench.now.folder / "farm.wkf"), None


@row("`windkf run` of SDWPF's two months to NetCDF, whole process")
def _(bench):
    def run(release):
        model = release.made("farm.wkf", "train", bench.farm / "case.yaml", bench.farm / "train.parquet")
        return release.command("run", model, bench.farm / "test.parquet", "-o", release.folder / "out.nc")

    return bench.both(run) if bench.farm else (None, None)


@row("Training on a month of 1 Hz logs from 10 turbines")
def _(bench):
    with tempfile.TemporaryDirectory() as folder:
        return no_grid.month(Path(folder)), None


def reading_a_month(order, bench):
    return long_table.measure(bench.now.folder / "long.parquet", max(round(30 * bench.share), 1), order)


for order in ("time", "turbine"):
    what = f"Reading such a month as one long Parquet table, sorted by {order}"
    row(what, "pandas")(partial(reading_a_month, order))


@row("Service with 100 turbines at 10 Hz and 20 pages, two cores: step to forecast, 99th percentile")
def _(bench):
    command = sys.executable, HERE / "service_load.py", "--seconds", str(600 * bench.share)
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True)
    print(done.stdout, "A target was missed." * bool(done.returncode), file=sys.stderr)
    return float(re.search(r"99 %: ([\d.]+)", done.stdout)[1]) / 1000, None


def in_units(seconds: float | tuple[float, float]) -> str:
    if isinstance(seconds, tuple):
        return f"{in_units(seconds[0])}, {seconds[1]:,.0f} MB"
    scale, unit = (1, "s") if seconds >= 0.9995 else (1e3, "ms") if seconds >= 0.9995e-3 else (1e6, "µs")
    return f"{scale * seconds:.3g} {unit}"


def without_path() -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


def processor() -> str:
    info = Path("/proc/cpuinfo")
    names = [line for line in (info.read_text() if info.exists() else "").splitlines() if line.startswith("model name")]
    return names[0].partition(": ")[2] if names else platform.machine()


def main(arguments: argparse.Namespace, folder: Path) -> None:
    (folder / "now").mkdir(parents=True, exist_ok=True)
    last = arguments.last
    bench = Bench(
        Release(Path(sys.executable), folder / "now", dict(os.environ)),
        last and Release(last.absolute() / "bin" / "python", folder / "last", without_path()),
        arguments.farm,
        arguments.share,
    )
    print(f"{processor()}, {os.cpu_count()} cores. One thread, unless the row says two.\n")
    print("| What | windkf | Beside | Its time | Ratio |\n|---|--:|---|--:|--:|")
    for what, beside, measure in ROWS:
        if not arguments.only or any(word in what for word in arguments.only):
            ours, theirs = measure(bench)
            if ours is None:
                continue
            against = (
                [beside, in_units(theirs), f"{np.ravel(theirs)[0] / np.ravel(ours)[0]:,.1f}"] if theirs else [""] * 3
            )
            print("|", " | ".join([what, in_units(ours), *against]), "|", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--last", type=Path, metavar="ENVIRONMENT", help="a virtual environment with the last release")
    parser.add_argument("--farm", type=Path, metavar="FOLDER", help="with case.yaml, train.parquet and test.parquet")
    parser.add_argument("--only", nargs="+", metavar="WORD", help="the rows that hold any of these")
    parser.add_argument("--folder", type=Path, help="keeps what is trained; empty it when training changes")
    parser.add_argument("--share", type=float, default=1, help="of the steps, for a quick look")
    with tempfile.TemporaryDirectory() as scratch:
        given = parser.parse_args()
        main(given, (given.folder or Path(scratch)).resolve())

"""Measure the tables of docs/what-to-expect.md: skill against sensor set, barometer noise and length of the record.

    python bench/what_to_expect.py [--records TRAIN.nc TEST.nc] [headline] [sensors] [noise] [length]

Every row trains a model of the sample's farm, so all four tables take about a quarter of an hour on one core.
"""

import argparse
from collections.abc import Iterator

import numpy as np

import windkf
from windkf._data.record import Record, read_record
from windkf._data.site.case import Case
from windkf._data.site.case_file import load_case
from windkf._physics.readout.virtual import virtual_readings
from windkf._studies.evaluation.scores import Series, coverage, score, unbiased
from windkf._studies.evaluation.trial import mean_series, run_trial, true_series
from windkf._training.fitting import fit_parts
from windkf._training.options import TrainOptions
from windkf._training.parts import ModelParts, seen_by
from windkf._training.storage import pack

LEADS = list(range(0, 61, 5))
COLUMNS = "", "field", "T1 now", "T1 15 s", "T1 30 s", "T2 now", "T2 30 s", "worst", "field in band", "rotors in band"
PRESSURE, LIDAR = (load_case(windkf.sample_file(name)) for name in ("two_turbines.yaml", "two_turbines_lidar.yaml"))
NACELLES = [sensor for sensor in PRESSURE.sensors if sensor.kind == "nacelle"]
BAROMETERS = [sensor for sensor in PRESSURE.sensors if sensor.kind == "pressure"]

Rows = Iterator[tuple[str, ModelParts]]


def headline(full: ModelParts, train: Record) -> Rows:
    yield "731 barometers", full
    yield "lidar", seen_by(full, LIDAR)
    yield "lidar, no record", fit_parts(LIDAR, None, TrainOptions(step_seconds=train.step_seconds))


def sensors(full: ModelParts, train: Record) -> Rows:
    yield "nacelles only", seen_by(full, with_sensors(NACELLES))
    lattice = np.arange(len(BAROMETERS)).reshape(PRESSURE.grid.shape)
    for columns, rows in ((4, 3), (8, 5)):
        x, y = (((np.arange(k) + 0.5) * n / k).astype(int) for k, n in zip((columns, rows), lattice.shape, strict=True))
        chosen = [BAROMETERS[k] for k in lattice[np.ix_(x, y)].flat]
        yield f"{len(chosen)} barometers", seen_by(full, with_sensors(NACELLES + chosen))
    yield "lidar and 731 barometers", seen_by(full, with_sensors([*LIDAR.sensors, *BAROMETERS]))


def noise(full: ModelParts, train: Record) -> Rows:
    for pascals in (0.01, 0.3, 1.0, 10.0):
        noisy = [sensor.model_copy(update={"noise": pascals}) for sensor in BAROMETERS]
        yield f"{pascals:g} Pa", seen_by(full, with_sensors(NACELLES + noisy))


def length(full: ModelParts, train: Record) -> Rows:
    for minutes in (10, 30):
        parts = fit_parts(PRESSURE, train[: round(60 * minutes / train.step_seconds)], TrainOptions())
        yield f"barometers, {minutes} min", parts
        yield f"lidar, {minutes} min", seen_by(parts, LIDAR)


def with_sensors(chosen: list) -> Case:
    return PRESSURE.model_copy(update={"sensors": tuple(chosen)})


def cells(parts: ModelParts, test: Record) -> list[str]:
    case, truth = parts.case, true_series(parts.case, test, LEADS)
    trial = run_trial(case, windkf.Model(pack(parts)).estimator(), virtual_readings(case, test), LEADS, "Scoring")
    estimate, mean = trial.estimate, mean_series(parts, truth)
    if parts.snapshots is None:
        estimate, mean = (
            Series(unbiased(one.field, truth.field), unbiased(one.rotors, truth.rotors)) for one in (estimate, mean)
        )
    scores, covered = score(estimate, truth, mean, block_steps=len(test)), coverage(estimate, trial.deviation, truth)
    rotors = [scores.rotor_skill[t, LEADS.index(lead)] for t, lead in ((0, 0), (0, 15), (0, 30), (1, 0), (1, 30))]
    skills = [f"{value:z.3f}" for value in (scores.field_skill, *rotors, scores.rotor_skill.min())]
    return [*skills, f"{covered.field:.3f}", f"{covered.rotors.min():.3f} to {covered.rotors.max():.3f}"]


def main() -> None:
    tables = {table.__name__: table for table in (headline, sensors, noise, length)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tables", nargs="*", default=list(tables), help="which tables to measure; all by default")
    samples = [windkf.sample_file(f"openfoam_{part}.nc") for part in ("train", "test")]
    parser.add_argument("--records", nargs=2, default=samples, metavar=("TRAIN", "TEST"), help="of the same farm")
    arguments = parser.parse_args()
    if unknown := set(arguments.tables) - set(tables):
        parser.error(f"there is no table {unknown.pop()!r}; choose from {', '.join(tables)}")

    train, test = (read_record(path, PRESSURE) for path in arguments.records)
    full = fit_parts(PRESSURE, train, TrainOptions())
    for name in arguments.tables:
        print(f"\n{name}\n\n| {' | '.join(COLUMNS)} |\n{'|---' * len(COLUMNS)}|")
        for label, parts in tables[name](full, train):
            print(f"| {' | '.join([label, *cells(parts, test)])} |", flush=True)


if __name__ == "__main__":
    main()

"""The learned pressure reader beside the fitted map: skill with and without the record, with few barometers and with
barometers that read nonsense, and the time of a step.

python bench/learned_pressure.py [CASE TRAIN TEST] [--reader WEIGHTS.npz] [--no-record]    # the sample by default
"""

import argparse
import time
from pathlib import Path

import numpy as np
from scipy import ndimage

import windkf
from windkf._data.record import read_record
from windkf._data.site.case_file import load_case
from windkf._studies.evaluation.scores import coverage, skill
from windkf._studies.evaluation.trial import mean_series, run_trial, true_series

SAMPLE = ("two_turbines.yaml", "openfoam_train.nc", "openfoam_test.nc")
LEADS = [30.0]


def report(name: str, model: windkf.Model, test: Path, spoil=lambda readings: readings) -> None:
    """A model with no record has no training mean, so each of its series is scored about its own."""
    case, readings = model.case, spoil(model.sample(test))
    truth, trial = (
        true_series(case, read_record(test, case), LEADS),
        run_trial(case, model.estimator(), readings, LEADS, ""),
    )
    mean, skills = mean_series(model._members[0].gridded, truth), []
    for estimate, true, usual in (
        (trial.estimate.field, truth.field, mean.field),
        (trial.estimate.rotors[:, 0], truth.rotors[:, 0], mean.rotors[:, 0]),
    ):
        if model.training["record"] is None:
            estimate, usual = estimate + np.nanmean(true - estimate, axis=0), np.nanmean(true, axis=0)
        skills.append(skill(estimate, true, usual, None))
    held = coverage(trial.estimate, trial.deviation, truth)
    figures = "".join(f"{figure:8.3f}" for figure in (*skills, held.field, held.rotors[0, 0]))
    print(f"{name:<36}{figures}{step_time(model, readings):8.2f}", flush=True)


def step_time(model: windkf.Model, readings: np.ndarray) -> float:
    """The median, ms."""
    estimator, times = model.estimator(), []
    for values in readings[:200]:
        start = time.perf_counter()
        estimator.step(values)
        times.append(time.perf_counter() - start)
    return 1e3 * float(np.median(times))


def report_nonsense(name: str, model: windkf.Model, test: Path) -> None:
    barometers, random = model.case.is_pressure, np.random.default_rng(0)
    faults = {
        "noise": lambda p: p.std() * random.standard_normal(p.shape),
        "smooth noise": lambda p: 4 * p.std() * ndimage.gaussian_filter(random.standard_normal(p.shape), 2),
        "negated": lambda p: -p,
        "of another time": lambda p: np.roll(p, len(p) // 3, axis=0),
    }
    winds = [sensor.name for sensor in model.case.sensors if sensor.kind != "pressure"]
    report(f"{name}, no barometers", model.with_sensors(winds), test)
    for fault, change in faults.items():

        def spoil(readings: np.ndarray, change=change) -> np.ndarray:
            pressure = readings[:, barometers] - readings[:, barometers].mean(axis=1, keepdims=True)
            readings[:, barometers] = pressure.mean(axis=0) + change(pressure - pressure.mean(axis=0))
            return readings

        report(f"{name}, {fault}", model, test, spoil)


def main(case: Path, train: Path, test: Path, reader: Path | None, with_record: bool) -> None:
    print(f"{'':<36}{'Skill':^16}{'90 % bands hold':^16}{'Step':>8}")
    print(f"{'':<36}{'field':>8}{'T1 30 s':>8}{'field':>8}{'T1 30 s':>8}{'ms':>8}")
    step_seconds = read_record(test, load_case(case)).step_seconds
    alone = windkf.train(case, step_seconds=step_seconds, pressure="learned", reader=reader)
    report("no record", alone, test)
    placement = windkf.place(alone, count=40)
    report(f"no record, 40 placed, {placement.expected.field:.2f} expected", placement.model, test)
    report_nonsense("no record", alone, test)
    if with_record:
        recorded = windkf.train(case, train, pressure="learned", reader=reader)
        report("learned", recorded, test)
        report_nonsense("learned", recorded, test)
        report("fitted", windkf.train(case, train), test)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, metavar="CASE TRAIN TEST")
    parser.add_argument("--reader", type=Path)
    parser.add_argument("--no-record", action="store_true", help="only the models that are trained without the record")
    given = parser.parse_args()
    main(*given.files or map(windkf.sample_file, SAMPLE), given.reader, not given.no_record)

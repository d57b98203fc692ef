"""The field skill of `windkf run` on faulty readings, beside its skill on the same readings when clean.

python bench/faulty_sensors.py [CASE TRAIN TEST]        # the sample by default
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

import windkf
from windkf import _core
from windkf._data.logs.readings import write_readings
from windkf._data.record import read_record
from windkf._physics.readout.virtual import virtual_readings

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from faults import with_faults

SAMPLE = ("two_turbines.yaml", "openfoam_train.nc", "openfoam_test.nc")


def main(case: Path, train: Path, test: Path, folder: Path) -> None:
    model = windkf.train(case, train)
    site = model.case
    training, record = read_record(train, site), read_record(test, site)
    clean = virtual_readings(site, record)
    mean, truth = training.velocity.mean(axis=0)[: site.grid.size], record.velocity[:, : site.grid.size]

    def skill(readings: np.ndarray) -> float:
        write_readings(folder / "in.csv", site.sensors, record.time, readings)
        u = windkf.run(model, folder / "in.csv").u.values.reshape(truth.shape)
        return 1 - ((u - truth) ** 2).mean() / ((mean - truth) ** 2).mean()

    offsets, drifts = np.random.default_rng(0).uniform(-1, 1, (2, len(site.sensors))) * site.is_pressure
    ramp = np.linspace(0, 1, len(clean))[:, None]
    scores = {
        "clean": skill(clean),
        "offsets up to 100 Pa": skill(clean + 101_000 * site.is_pressure + 100 * offsets),
        "all faults": skill(with_faults(clean, site.is_pressure, dying=40)),
        "offsets, own drifts up to 2 Pa": skill(clean + 100 * offsets + 2 * drifts * ramp),
        "offsets, own drifts up to 60 Pa": skill(clean + 100 * offsets + 60 * drifts * ramp),
    }
    for name, value in scores.items():
        print(f"{name:<32} skill {value:.4f}  {value / scores['clean']:.0%} of clean")

    fluctuations, health = _core.condition(model._core, clean)
    plain = clean[:, site.is_pressure] - clean[:, site.is_pressure].mean(axis=1, keepdims=True)
    change = fluctuations[:, site.is_pressure] * site.pressure_unit - plain
    share = np.sqrt(np.nanvar(change, axis=0).mean() / plain.var(axis=0).mean())
    print(f"Of the clean readings, {np.count_nonzero(health)} of {health.size:,} were set aside")
    print(f"and the barometers' signal changed by {share:.2%}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(*map(Path, sys.argv[1:] or map(windkf.sample_file, SAMPLE)), Path(scratch))

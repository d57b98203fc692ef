"""Each filter's skill on the sample's test record, and what single precision costs it.

python bench/filter_skill.py [STEPS]

The two precisions are compared over the first 30 steps; the skills are those of single precision, which is quicker.
"""

import sys

import numpy as np

import windkf
from windkf._data.record import read_record
from windkf._studies.evaluation.scores import skill
from windkf._studies.evaluation.trial import mean_series, run_trial, true_series

LEADS = [0.0, 15.0]
COMPARED_STEPS = 30


def main(model: windkf.Model, steps: int | None, names: tuple[str, ...]) -> None:
    test = windkf.sample_file("openfoam_test.nc")
    readings, truth = model.sample(test)[:steps], true_series(model.case, read_record(test, model.case)[:steps], LEADS)
    mean = mean_series(model._members[0].gridded, truth)
    print(f"{len(readings)} steps\nfilter  field skill  T1 now  T1 at 15 s  float32 error, m/s")
    for name in names:
        single, double = (
            run_trial(model.case, model.estimator(name, dtype=dtype), rows, LEADS, name).estimate
            for dtype, rows in (("float32", readings), ("float64", readings[:COMPARED_STEPS]))
        )
        field = skill(single.field, truth.field, mean.field, axis=None)
        now, ahead = skill(single.rotors, truth.rotors, mean.rotors, axis=0)[0]
        loss = np.abs(single.field[:COMPARED_STEPS] - double.field).max()
        print(f"{name:<8}{field:>11.3f}{now:>8.3f}{ahead:>12.3f}{loss:>20.1e}", flush=True)


if __name__ == "__main__":
    trained = windkf.train(windkf.sample_file("two_turbines.yaml"), windkf.sample_file("openfoam_train.nc"))
    # On a linear model, the ekf and the ukf do exactly what the lkf does.
    main(trained, int(sys.argv[1]) if len(sys.argv) > 1 else None, ("steady", "enkf", "lkf"))

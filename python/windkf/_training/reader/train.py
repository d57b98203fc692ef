"""From cases and their records to the weights of a pressure reader."""

from collections.abc import Sequence
from importlib.util import find_spec

import numpy as np

from windkf._base.checks import whole_number
from windkf._base.errors import InputError
from windkf._base.files import PathLike
from windkf._base.progress import task
from windkf._data.record import read_record
from windkf._data.site.case_file import load_case
from windkf._physics.readout.learned import traits
from windkf._physics.readout.learned_weights import Weights, checked_weights
from windkf._training.reader.examples import scene_of


def train_reader(pairs: Sequence[tuple[PathLike, PathLike]], updates: int, seed: int, start: Weights | None) -> Weights:
    """Each pair is a case, whose sensors do not matter, and a record of it with p_ground."""
    updates, seed = whole_number("updates", updates, 1), whole_number("seed", seed, 0, 2**63 - 1)
    with task("Reading the records"):
        cases = [load_case(case) for case, _ in pairs]
        scenes = [scene_of(case, read_record(record, case)) for case, (_, record) in zip(cases, pairs, strict=True)]
    if find_spec("torch") is None:
        raise InputError("training a reader needs PyTorch: pip install torch")
    from windkf._training.reader.fit import fit

    seen = np.array([*map(traits, cases), *([] if start is None else start.ranges.T)])
    weights = fit(scenes, np.column_stack([seen.min(axis=0), seen.max(axis=0)]), updates, seed, start)
    return checked_weights(vars(weights))

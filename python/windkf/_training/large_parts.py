"""What a large model consists of. Parts that a dense model also has go by the same names."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from windkf._base.arrays import Array
from windkf._data.site.case import Case
from windkf._physics.flow.sparse import SparseFlow
from windkf._physics.priors.gusts import Gusts
from windkf._physics.readout.independent import SparseReadout
from windkf._physics.table import SparseTable
from windkf._training.calibrate import Calibration


@dataclass(frozen=True)
class LargeParts:
    case: Case
    step_seconds: float
    mean_flow: Array
    flow: SparseFlow
    gusts: Gusts
    readout: SparseReadout
    forecast: SparseTable
    training: Mapping[str, object] = field(default_factory=dict)
    calibration: Calibration | None = None

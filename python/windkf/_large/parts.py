"""What a large model consists of. Parts that a dense model also has go by the same names."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from windkf._arrays import Array
from windkf._calibration.calibrate import Calibration
from windkf._large.flow import SparseFlow
from windkf._large.gusts import Gusts
from windkf._large.readout import SparseReadout
from windkf._large.table import SparseTable
from windkf._site.case import Case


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

"""What scoring a model on a record finds."""

from dataclasses import dataclass, field

import numpy as np

from windkf._base.arrays import Array
from windkf._data.site.case import Case
from windkf._studies.evaluation.scores import Coverage, RotorScores, Scores, Series
from windkf._studies.evaluation.trial import Trial

ALL_SENSORS, NACELLES_ONLY, NO_SENSORS = "all sensors", "nacelles only", "no sensors"


@dataclass(frozen=True)
class Evidence:
    """What the scores came from, kept for the report."""

    case: Case
    time: Array
    truth: Series
    mean: Series
    trial: Trial
    coherence: Array | None


@dataclass(frozen=True)
class RecordScores:
    """A model's scores on a record."""

    record: str
    filter: str
    steps: int
    turbine_names: list[str]
    lead_seconds: list[float]
    scores: dict[str, Scores]
    """For "all sensors", "nacelles only" and "no sensors"."""
    baselines: dict[str, RotorScores]
    """For "persistence" and, where the model allows them, "advection" and "regression"."""
    coverage: Coverage
    """Of the model's 90 % bands, with all sensors."""
    means_removed: bool
    """Always False: forecasts are scored as they were delivered."""
    _evidence: Evidence = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, object]:
        """As JSON values: what `windkf evaluate --json` prints."""

        def plain(scores: RotorScores | Coverage) -> dict[str, object]:
            values = {key: np.asarray(value).tolist() for key, value in vars(scores).items()}
            return {
                key: dict(zip(self.turbine_names, value, strict=True)) if key.startswith("rotor") else value
                for key, value in values.items()
            }

        run = "record", "filter", "steps", "lead_seconds", "means_removed"
        return {
            **{key: getattr(self, key) for key in run},
            "scores": {name: plain(scores) for name, scores in self.scores.items()},
            "baselines": {name: plain(scores) for name, scores in self.baselines.items()},
            "coverage": plain(self.coverage),
        }

"""What scoring a model against logs finds."""

from dataclasses import dataclass, field

import numpy as np

from windkf._base.arrays import Array

FARM = "farm power"


@dataclass(frozen=True)
class Excerpt:
    """The last steps, for the report: `readings` over (step, sensor), and forecasts over (step, sensor, lead)."""

    readings: Array
    forecast: Array
    deviation: Array


@dataclass(frozen=True)
class LogScores:
    """Arrays are over (wind sensor, lead), in m/s or W, and NaN where nothing could be scored.

    Where each of several turbines has a power sensor, a last row, "farm power", is of their sum.
    """

    logs: list[str]
    steps: int
    step_seconds: float
    sensor_names: list[str]
    units: list[str]
    lead_seconds: list[float]
    count: Array
    """Of the forecasts that met a reading."""
    rmse: Array
    bias: Array
    """The mean of the forecast less the reading."""
    coverage: Array
    """Of the 90 % bands."""
    gain: Array
    """1 - the RMSE over that of persistence."""
    gain_interval: Array
    """Its 90 % confidence interval, over (sensor, lead, end)."""
    baselines: dict[str, Array]
    """The RMSE of "persistence", "running mean", "advection" and "regression", on the same readings."""
    _excerpt: Excerpt = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, object]:
        """As JSON values: what `windkf evaluate --json` prints."""

        def plain(values: Array) -> object:
            return np.where(np.isfinite(values), values.astype(object), None).tolist()  # type: ignore[call-overload]

        scores = "rmse", "bias", "coverage", "gain", "gain_interval"
        sensors = {
            name: {
                "unit": self.units[k],
                "count": self.count[k].astype(int).tolist(),
                **{score: plain(getattr(self, score)[k]) for score in scores},
                "baselines": {method: plain(rmse[k]) for method, rmse in self.baselines.items()},
            }
            for k, name in enumerate(self.sensor_names)
        }
        return {key: getattr(self, key) for key in ("logs", "steps", "step_seconds", "lead_seconds")} | {
            "sensors": sensors
        }

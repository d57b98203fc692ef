"""Scores against logs as a table, for the terminal and the report."""

import math
from pathlib import Path

from windkf._studies.evaluation.summary import Summary
from windkf._studies.logs.results import LogScores

LEGEND = (
    "Errors are of each sensor's later readings, in m/s or kW. Gain: how much smaller the RMSE is than that of "
    "persistence, which repeats the last reading. In band: how often the reading lay in the 90% band. The last four "
    "columns are RMSEs: the mean is of the last two minutes, advection carries an upwind sensor's gusts along, and "
    "ridge regression is fitted again and again to the logs so far."
)


def summarize(scores: LogScores) -> Summary:
    def row(k: int, j: int) -> list[str]:
        def error(value: float) -> str:
            return _cell(value / 1000, "z.0f") if scores.units[k] == "W" else _cell(value, "z.3f")

        low, high = scores.gain_interval[k, j]
        return [
            f"{scores.sensor_names[k]}, {scores.lead_seconds[j]:g} s",
            error(scores.rmse[k, j]),
            error(scores.bias[k, j]),
            _cell(scores.coverage[k, j], ".0%"),
            _cell(scores.gain[k, j], "z.0%"),
            "" if math.isnan(low) else f"{100 * low:z.0f} to {100 * high:z.0f}",
            *(error(rmse[k, j]) for rmse in scores.baselines.values()),
        ]

    files = Path(scores.logs[0]).name + (f" and {len(scores.logs) - 1} more" if len(scores.logs) > 1 else "")
    columns = ["RMSE", "bias", "in band", "gain", "90% interval", "last", "mean", "advect", "ridge"]
    sections = [[row(k, j) for j in range(len(scores.lead_seconds))] for k in range(len(scores.sensor_names))]
    return Summary(f"{files}: {scores.steps:,} steps of {scores.step_seconds:g} s", columns, sections)


def _cell(value: float, style: str) -> str:
    return "" if math.isnan(value) else format(value, style)

"""The HTML report of a model's scores against logs."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from windkf._base.files import PathLike
from windkf._base.progress import task
from windkf._studies.evaluation.figures import FORECAST_LEAD, WIDTH, draw_series
from windkf._studies.evaluation.page import Section, write_page
from windkf._studies.evaluation.summary import when
from windkf._studies.logs.results import FARM, LogScores
from windkf._studies.logs.summary import LEGEND, summarize

_MOST_SERIES, _MOST_PANELS, _SHOWN_STEPS = 4, 16, 500


def write_report(scores: LogScores, path: PathLike) -> None:
    summary = summarize(scores)
    introduction = f"{summary.title}. Each forecast is scored as it was delivered, against what its sensor then read."
    best = np.argsort(-np.nan_to_num(scores.gain, nan=-1).mean(axis=1), kind="stable")
    spread = best[np.linspace(0, len(best) - 1, _MOST_SERIES).round().astype(int)]
    shown = {*spread.tolist(), *[len(best) - 1] * (scores.sensor_names[-1] == FARM)}
    with task("Drawing the report"):
        sections = [
            Section(
                "Forecast against readings",
                "Some sensors, with the best and the worst. Each forecast is drawn at the time that it is for.",
                _series_figure(scores, sorted(shown)),
            ),
            Section(
                "Error by lead", f"Of the first {_MOST_PANELS} sensors at most. Lower is better.", _lead_figure(scores)
            ),
            Section("Scores", LEGEND, summary),
        ]
        write_page(path, "windkf evaluation", introduction, sections)


def draw_readings(axes: Axes, scores: LogScores, sensor: int, lead_seconds: float) -> None:
    k, excerpt = int(np.abs(np.array(scores.lead_seconds) - lead_seconds).argmin()), scores._excerpt
    unit, lead = _unit(scores, sensor), scores.lead_seconds[k]
    time = scores.step_seconds * np.arange(len(excerpt.readings))
    forecast, deviation = (values[:, sensor, k] / unit[1] for values in (excerpt.forecast, excerpt.deviation))
    shown, made = time >= time[-min(_SHOWN_STEPS, len(time))], time + lead <= time[-1]
    made &= time + lead >= time[shown][0]
    axes.plot(time[shown], excerpt.readings[shown, sensor] / unit[1], color="black", linewidth=1, label="reading")
    draw_series(
        axes, time[made] + lead, forecast[made], deviation[made], f"{scores.sensor_names[sensor]}, {when(lead)}"
    )
    axes.set_ylabel(unit[0])


def _series_figure(scores: LogScores, sensors: list[int]) -> Figure:
    figure = Figure(figsize=(WIDTH, 0.7 + 2.1 * len(sensors)), layout="constrained")
    panels = figure.subplots(len(sensors), sharex=True, squeeze=False)[:, 0]
    for axes, sensor in zip(panels, sensors, strict=True):
        draw_readings(axes, scores, sensor, FORECAST_LEAD)
    panels[-1].set_xlabel("time (s)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=3, frameon=False)
    return figure


def _lead_figure(scores: LogScores) -> Figure:
    names, order = scores.sensor_names[:_MOST_PANELS], np.argsort(scores.lead_seconds)
    columns, leads = min(len(names), 4), np.array(scores.lead_seconds)[order]
    rows = math.ceil(len(names) / columns)
    figure = Figure(figsize=(WIDTH, 0.5 + 2.5 * rows), layout="constrained")
    for sensor, name in enumerate(names):
        axes, (unit, size) = figure.add_subplot(rows, columns, sensor + 1), _unit(scores, sensor)
        axes.plot(leads, scores.rmse[sensor, order] / size, ".-", label="windkf", zorder=3)
        for label, rmse in scores.baselines.items():
            axes.plot(leads, rmse[sensor, order] / size, "--", linewidth=1, label=label)
        axes.set_title(name, loc="left", parse_math=False)
        axes.set(xlabel="lead (s)", ylabel=f"RMSE ({unit})", ylim=(0, None))
        axes.grid(alpha=0.3)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=5, frameon=False)
    return figure


def _unit(scores: LogScores, sensor: int) -> tuple[str, float]:
    return ("kW", 1000.0) if scores.units[sensor] == "W" else ("m/s", 1.0)

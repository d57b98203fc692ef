"""The pictures of a report."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from windkf._base.arrays import Array
from windkf._studies.evaluation.maps import draw_map, map_height
from windkf._studies.evaluation.results import ALL_SENSORS, RecordScores
from windkf._studies.evaluation.scores import Z90, skill
from windkf._studies.evaluation.summary import when

WIDTH = 11.0  # inches
FORECAST_LEAD = 15.0  # s: the lead that is drawn against time, or the nearest one scored
_SHOWN_SECONDS = 900
_MOST_TURBINES = 6  # in the forecast picture


def field_figure(evaluation: RecordScores) -> Figure:
    """The last snapshot and its estimate: totals, and departures from the mean on one scale."""
    data = evaluation._evidence
    figure = Figure(figsize=(WIDTH, 2 * map_height(data.case, WIDTH / 2)), layout="constrained")
    true, mean = data.truth.field[-1], data.mean.field[-1]
    reach = float(np.percentile(np.abs(true - mean), 99)) or 1.0
    speeds = {"True": true, "Estimated": data.trial.estimate.field[-1]}
    for (total, gusts), (name, speed) in zip(figure.subplots(2, 2).T, speeds.items(), strict=True):
        title = f"{name} wind at {data.time[-1]:.6g} s"
        draw_map(total, data.case, speed, title, "m/s", cmap="viridis", vmin=true.min(), vmax=true.max())
        draw_map(
            gusts, data.case, speed - mean, f"{name}, less the mean", "m/s", cmap="RdBu_r", vmin=-reach, vmax=reach
        )
    return figure


def forecast_figure(evaluation: RecordScores) -> Figure:
    count = min(len(evaluation.turbine_names), _MOST_TURBINES)
    figure = Figure(figsize=(WIDTH, 0.7 + 2.1 * count), layout="constrained")
    panels = figure.subplots(count, sharex=True, squeeze=False)[:, 0]
    for turbine, axes in enumerate(panels):
        draw_forecast(axes, evaluation, turbine, FORECAST_LEAD)
    panels[-1].set_xlabel("time that is forecast (s)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=4, frameon=False)
    return figure


def draw_forecast(axes: Axes, evaluation: RecordScores, turbine: int, lead_seconds: float) -> None:
    data = evaluation._evidence
    k = int(np.abs(np.array(evaluation.lead_seconds) - lead_seconds).argmin())
    shown = (data.time > data.time[-1] - _SHOWN_SECONDS) & np.isfinite(data.truth.rotors[:, turbine, k])
    time = data.time[shown] + evaluation.lead_seconds[k]
    true, mean, wind, std = (
        series[shown, turbine, k]
        for series in (data.truth.rotors, data.mean.rotors, data.trial.estimate.rotors, data.trial.deviation.rotors)
    )
    axes.plot(time, true, color="black", linewidth=1, label="truth")
    draw_series(axes, time, wind, std, f"{evaluation.turbine_names[turbine]}, {when(evaluation.lead_seconds[k])}")
    axes.plot(time, mean, color="gray", linestyle=":", label="mean")
    axes.set_ylabel("rotor wind (m/s)")


def draw_series(axes: Axes, time: Array, forecast: Array, deviation: Array, title: str) -> None:
    low, high = forecast - Z90 * deviation, forecast + Z90 * deviation
    axes.plot(time, forecast, color="C0", label="forecast")
    axes.fill_between(time, low, high, color="C0", alpha=0.2, linewidth=0, label="90 % band")
    axes.set_title(title, loc="left", parse_math=False)
    axes.margins(x=0)


def lead_figure(evaluation: RecordScores) -> Figure:
    count = len(evaluation.turbine_names)
    columns = min(count, 4)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(WIDTH, 0.5 + 2.8 * rows), layout="constrained")
    order = np.argsort(evaluation.lead_seconds)
    leads = np.array(evaluation.lead_seconds)[order]
    for turbine, name in enumerate(evaluation.turbine_names):
        axes = figure.add_subplot(rows, columns, turbine + 1, sharey=figure.axes[0] if turbine else None)
        for label, scores in evaluation.scores.items():
            axes.plot(leads, scores.rotor_skill[turbine, order], ".-", label=label)
        low, high = evaluation.scores[ALL_SENSORS].rotor_skill_interval[turbine, order].T
        axes.fill_between(leads, low, high, color="C0", alpha=0.2, linewidth=0)
        for label, simple in evaluation.baselines.items():
            axes.plot(leads, simple.rotor_skill[turbine, order], "--", linewidth=1, label=label)
        axes.set_title(name, loc="left", parse_math=False)
        axes.set(xlabel="lead (s)", ylabel="skill")
        axes.grid(alpha=0.3)
    # A baseline may fall far below zero, and would flatten all other curves.
    worst = min(scores.rotor_skill.min() for scores in evaluation.scores.values())
    figure.axes[0].set_ylim(bottom=max(figure.axes[0].get_ylim()[0], worst - 0.25))
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=6, frameon=False)
    return figure


def maps_figure(evaluation: RecordScores) -> Figure:
    """Skill at each point and, if the record has pressure, coherence."""
    data = evaluation._evidence
    figure = Figure(figsize=(WIDTH, map_height(data.case, WIDTH / 2)), layout="constrained")
    left, right = figure.subplots(1, 2)
    local = skill(data.trial.estimate.field, data.truth.field, data.mean.field, axis=0)
    draw_map(left, data.case, local, "Skill map", "skill", cmap="PuOr", vmin=-1, vmax=1)
    if data.coherence is None:
        right.set_axis_off()
    else:
        title = "Coherence of hub-height and ground pressure"
        draw_map(right, data.case, data.coherence, title, "squared correlation", cmap="YlGnBu", vmin=0, vmax=1)
    return figure

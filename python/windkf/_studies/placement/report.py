"""The HTML report of a placement."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter, StrMethodFormatter, SymmetricalLogLocator

from windkf._base.files import PathLike, check_output
from windkf._base.progress import task
from windkf._data.site.sampling import streamwise_rows
from windkf._studies.evaluation.figures import WIDTH
from windkf._studies.evaluation.maps import draw_farm, map_height
from windkf._studies.evaluation.page import Section, write_page
from windkf._studies.evaluation.summary import Summary
from windkf._studies.placement.greedy import Limit, growth
from windkf._studies.placement.layout import Layout
from windkf._studies.placement.path import SWEEP, BetaPath, Step
from windkf._studies.placement.results import Choice
from windkf._studies.placement.study import Study
from windkf._studies.placement.summary import BETA_LEGEND, legend, summarize

_MARKERS = {"pressure": "o", "wind": "^", "nacelle": "s", "rotor": "D", "vane": "v"}
_CHOSEN = "tab:red"
_COARSE_BATCHES = 3
_LOSS_POINTS = 6  # each costs a calibration
_FEWEST_BETAS = 5  # with fewer at hand, the report solves its own


def write_report(placement: Choice, path: PathLike) -> None:
    check_output(path)
    study, steps = placement._study, placement._steps
    if len(steps) < _FEWEST_BETAS:
        steps = BetaPath(study.problem).sweep(SWEEP)
    with task("Choosing sensors for other counts"):
        grown = list(growth(study.problem.bare, Limit(study.problem.cost), _COARSE_BATCHES))
    summary = summarize(placement)
    positions = [[one.name, one.kind, f"{one.x:.10g}", f"{one.y:.10g}"] for one in placement.sensors]
    sections = [
        Section("Skill", legend(placement), summary),
        Section("Layout", "The sensors over the mean wind.", layout_figure(placement)),
        Section(
            "Loss against count",
            "What more sensors would buy. The line follows the greedy method, without its exchange steps.",
            _loss_figure(placement, grown),
        ),
        Section("Count against beta", BETA_LEGEND, _beta_figure(placement, steps, grown)),
        Section("Positions", "In m on the map.", Summary("", ["kind", "x", "y"], [positions])),
    ]
    write_page(path, "windkf sensor placement", summary.title, sections)


def layout_figure(placement: Choice) -> Figure:
    study, layout = placement._study, placement._layout
    case, grid = study.candidates.case, study.candidates.case.field_grid
    figure = Figure(figsize=(WIDTH, map_height(case, 1.15 * WIDTH) + 0.3), layout="constrained")
    axes = figure.subplots()
    speed = (case.inflow.speed * streamwise_rows(case) @ study.parts.mean_flow).reshape(grid.shape).T
    mesh = axes.pcolormesh(grid.xs, grid.ys, speed, shading="gouraud", cmap="Blues_r", vmin=speed.min() - np.ptp(speed))
    figure.colorbar(mesh, cax=axes.inset_axes((1.02, 0, 0.02, 1)), label="m/s").ax.set_ylim(bottom=speed.min())
    draw_farm(axes, case.model_copy(update={"sensors": ()}))
    _draw_areas(axes, study)
    if not layout.chosen.all():
        axes.plot(*case.sensor_positions[~layout.chosen].T, ".", color="0.45", markersize=2.5, label="not chosen")
    for kind, marker in _MARKERS.items():
        alike = layout.chosen & [sensor.kind == kind for sensor in case.sensors]
        for role, which, color in ("kept", study.problem.kept, "white"), ("chosen", ~study.problem.kept, _CHOSEN):
            if (points := case.sensor_positions[alike & which]).size:
                axes.plot(
                    *points.T, marker, color=color, markeredgecolor="black", clip_on=False, label=f"{kind}, {role}"
                )
    figure.legend(loc="outside upper right", ncols=6, frameon=False)
    return figure


def _draw_areas(axes: Axes, study: Study) -> None:
    if areas := study.candidates.areas:
        grid = study.candidates.case.field_grid
        x, y = np.meshgrid(np.linspace(*grid.x, 500), np.linspace(*grid.y, 500))
        covered = np.any([area.covers(np.column_stack([x.ravel(), y.ravel()])) for area in areas], axis=0)
        axes.contourf(x, y, covered.reshape(x.shape), levels=[0.5, 1.5], colors=["#55555544"])
        axes.fill([], [], color="#55555544", label="excluded")


def _loss_figure(placement: Choice, grown: list[Layout]) -> Figure:
    sizes = np.array([layout.placed.size for layout in grown])
    wanted = [0, *np.geomspace(min(4, sizes[-1]), sizes[-1], _LOSS_POINTS)]
    shown = np.unique([np.abs(sizes - size).argmin() for size in wanted])
    figure = Figure(figsize=(WIDTH, 3.6), layout="constrained")
    axes = figure.subplots()
    axes.plot(sizes[shown], [placement._study.loss(grown[k]) for k in shown], "o-", label="greedy")
    _mark(axes, placement, placement.loss)
    axes.set(ylabel="loss", ylim=(-0.03, None))
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    return figure


def _beta_figure(placement: Choice, steps: list[Step], grown: list[Layout]) -> Figure:
    steps = sorted(steps, key=lambda step: step.beta)
    betas, counts = [step.beta for step in steps], [step.layout.placed.size for step in steps]
    figure = Figure(figsize=(WIDTH, 3.6), layout="constrained")
    left, right = figure.subplots(1, 2)
    left.plot(betas, counts, "s-", color="tab:orange")
    left.set(xlabel="beta", ylabel="candidates chosen")
    left.grid(alpha=0.3)
    right.plot([one.placed.size for one in grown], [1 - one.skill for one in grown], label="greedy")
    right.plot(counts, [1 - step.layout.skill for step in steps], "s", color="tab:orange", label="convex selection")
    _mark(right, placement, placement.predicted_error)
    right.set_ylabel("predicted error")
    return figure


def _mark(axes: Axes, placement: Choice, value: float) -> None:
    """Show the placement itself on a plot over the count."""
    axes.plot(placement._layout.placed.size, value, "*", color=_CHOSEN, markersize=14, label="this layout")
    axes.set_xscale("symlog", linthresh=1, linscale=0.3)
    axes.set(xlabel="candidates chosen", xlim=(-0.2, None))
    axes.xaxis.set_major_locator(SymmetricalLogLocator(base=10, linthresh=1, subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.grid(alpha=0.3)
    axes.legend(frameon=False)

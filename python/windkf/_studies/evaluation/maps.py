"""Drawing a value over the farm."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from windkf._base.arrays import Array
from windkf._data.site.case import Case

_MARKERS = {"pressure": ".", "wind": "^", "vane": "1"}
_MOST_SENSORS_SHOWN = 200  # of one kind; more would hide the map


def draw_map(axes: Axes, case: Case, values: Array, title: str, label: str, **colors: Any) -> None:
    """One value per grid point, with the rotors and sensors over it. `colors` go to `pcolormesh`."""
    grid = case.field_grid
    mesh = axes.pcolormesh(grid.xs, grid.ys, values.reshape(grid.shape).T, shading="nearest", **colors)
    axes.figure.colorbar(mesh, cax=axes.inset_axes((1.02, 0, 0.025, 1)), label=label)
    draw_farm(axes, case)
    axes.set_title(title, loc="left", parse_math=False)


def draw_farm(axes: Axes, case: Case) -> None:
    for turbine in case.turbines:
        yaw = math.radians(turbine.yaw)
        blade = turbine.diameter / 2 * (math.cos(yaw) * case.inflow.across - math.sin(yaw) * case.inflow.along)
        axes.plot(*np.transpose([turbine.position - blade, turbine.position + blade]), color="black", linewidth=2.5)
    for kind, marker in _MARKERS.items():
        positions = [sensor.position for sensor in case.sensors if sensor.kind == kind]
        if 0 < len(positions) <= _MOST_SENSORS_SHOWN:
            axes.plot(*np.transpose(positions), marker, color="black", markersize=4)
    axes.set(aspect="equal", xlabel="x (m)", ylabel="y (m)")
    axes.ticklabel_format(useOffset=False, style="plain")


def map_height(case: Case, width: float) -> float:
    """The height of a panel, with its labels, for a map of this width. Both are in inches."""
    nx, ny = case.field_grid.shape
    return min(0.72 * width * ny / nx, width) + 0.9

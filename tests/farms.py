"""A small made-up farm, whose turbulence is a frozen random pattern that drifts with the wind."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xarray as xr
import yaml
from scipy import ndimage

SPEED, DIAMETER, SPACING, STEP = 8.0, 100.0, 50.0, 3.125  # the pattern moves half a spacing in a step
XS, YS = np.arange(13) * SPACING, np.arange(-3, 4) * SPACING


@dataclass(frozen=True)
class Farm:
    case: Path
    train: Path
    test: Path


def field_of(model):
    return model._members[0].gridded


def case_content():
    barometers = [
        {"name": f"p{i}_{j}", "kind": "pressure", "x": float(x), "y": float(y), "noise": 0.05}
        for i, x in enumerate(range(40, 600, 100))
        for j, y in enumerate((-110, 0, 110))
    ]
    return {
        "inflow": {"speed": SPEED, "direction": 270, "turbulence_intensity": 0.08},
        "turbines": [
            {"name": "T1", "x": 300, "y": 0, "diameter": DIAMETER, "hub_height": 80, "ct": 0.3},
            {"name": "T2", "x": 500, "y": 50, "diameter": DIAMETER, "hub_height": 80, "ct": 0.3},
        ],
        "grid": {"x": [0, 600], "y": [-150, 150], "spacing": SPACING},
        "sensors": [
            {"name": "nacelle_T1", "kind": "nacelle", "x": 300, "y": 0, "noise": 0.1},
            {"name": "nacelle_T2", "kind": "nacelle", "x": 500, "y": 50, "noise": 0.1},
            {"name": "mast", "kind": "wind", "x": 60, "y": 10, "noise": 0.1},
            *barometers,
        ],
    }


def write_case(path, content):
    path.write_text(yaml.safe_dump(content, allow_unicode=True), encoding="utf-8")
    return path


def make_record(steps, seed):
    random = np.random.default_rng(seed)
    along = steps + 2 * np.arange(len(XS)) - np.arange(steps)[:, None]

    def pattern():
        noise = ndimage.gaussian_filter(random.standard_normal((steps + 2 * len(XS), len(YS) + 8)), (3, 1.2))
        return (noise / noise.std())[along, 4:-4]

    x, y = np.meshgrid(XS, YS, indexing="ij")
    wake = 0.15 * (1 + np.tanh((x - 300) / 50)) / 2 * np.exp(-((y / 70) ** 2))
    gusts, drift = pattern(), pattern()
    hub = -0.5 * gusts + 0.3 * drift + 0.3 * pattern()
    weather = random.standard_normal((steps, 1, 1))
    over = ("time", "x", "y")
    fields = {
        "u": (over, SPEED * (1 - wake) + 0.6 * gusts, {"units": "m s-1"}),
        "v": (over, 0.4 * drift, {"units": "m s-1"}),
        "p_hub": (over, hub + weather, {"units": "Pa"}),
        "p_ground": (over, 0.7 * hub + 0.2 * pattern() + weather - x / 200, {"units": "Pa"}),
    }
    return xr.Dataset(fields, {"time": STEP * np.arange(steps), "x": XS, "y": YS})


def make_farm(folder):
    farm = Farm(write_case(folder / "case.yaml", case_content()), folder / "train.nc", folder / "test.nc")
    make_record(1500, seed=1).to_netcdf(farm.train)
    make_record(400, seed=2).to_netcdf(farm.test)
    return farm

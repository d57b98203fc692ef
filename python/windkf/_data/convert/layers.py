"""What readers are asked, and what they answer."""

from collections.abc import Callable, Generator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from windkf._base.arrays import Array, Mask
from windkf._base.errors import InputError
from windkf._data.tables.units import Quantity, is_speed_squared, si_factor, unit_names

VARIABLES = ("u", "v", "p", "p_ground", "p_hub", "x", "y", "z", "time")

_WIND_FIELDS = ("U", "velocity", "Velocity", "UMean", "UAvg")
_PRESSURE_FIELDS = ("p", "p_rgh", "pressure", "Pressure", "pMean", "p_rghMean", "pAvg")


@dataclass(frozen=True)
class Options:
    """`names` and `units` say, for keys in `VARIABLES`, what the source calls them and measures them in.

    Heights and times are the source's own. `offset` is added to its x and y. `density` is the one that the
    simulation ran with, if its pressure is not divided by it and is to be scaled to the case's.
    """

    step_seconds: float | None = None
    start: float | None = None
    end: float | None = None
    height: float | None = None
    ground_height: float | None = None
    offset: tuple[float, float] = (0.0, 0.0)
    names: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    density: float | None = None

    def __post_init__(self) -> None:
        for key in (*self.names, *self.units):
            if key not in VARIABLES:
                raise InputError(f"{key!r} is no variable of a record; they are {', '.join(VARIABLES)}")
        numbers = (self.step_seconds, self.start, self.end, self.height, self.ground_height, *self.offset)
        if not np.isfinite([number for number in numbers if number is not None]).all():
            raise InputError("times, heights and offsets must be finite numbers")
        if self.step_seconds is not None and self.step_seconds <= 0:
            raise InputError(f"the step is {self.step_seconds:g} s and must be above 0")
        if self.density is not None and not 0 < self.density < np.inf:
            raise InputError(f"the density is {self.density:g} kg/m3 and must be above 0")


@dataclass(frozen=True)
class Request:
    """`window` is ((x0, x1), (y0, y1)) in the source's coordinates: a reader may leave out what lies well beyond.

    `density` is the case's, and `run_densities` are those that AMR-Wind's input files among the sources give.
    """

    options: Options
    density: float
    window: Array
    run_densities: Mapping[Path, float] = field(default_factory=dict)

    def factor(self, key: str, quantity: Quantity, stated: str, where: str) -> float:
        """The factor to SI for a variable whose file says `stated`, or "" if it does not say."""
        unit = self._unit(key, quantity, stated)
        if quantity == "pressure" and is_speed_squared(unit):
            return self.density
        if (factor := si_factor(unit, quantity) if unit else 1.0) is None:
            raise InputError(f"{where} is in {unit!r}; give --unit {key}=UNIT with one of {unit_names(quantity)}")
        is_scaled = quantity == "pressure" and self.options.density is not None
        return factor * self.density / (self.options.density or 1.0) if is_scaled else factor

    def is_kinematic(self, key: str, stated: str) -> bool:
        return is_speed_squared(self._unit(key, "pressure", stated))

    def _unit(self, key: str, quantity: Quantity, stated: str) -> str:
        units = self.options.units
        partner = {"v": "u", "y": "x", "p_ground": "p", "p_hub": "p"}.get(key, key)
        return units.get(key) or (stated if si_factor(stated, quantity) else units.get(partner, stated))

    def foam_field(self, name: str, components: int, path: Path) -> "FoamField | None":
        """What a field of OpenFOAM's stands for, if anything. Its pressure is divided by density."""
        names = self.options.names
        pressure = names.get("p") or names.get("p_ground") or names.get("p_hub")
        winds, pressures = (
            (names["u"],) if "u" in names else _WIND_FIELDS,
            (pressure,) if pressure else _PRESSURE_FIELDS,
        )
        is_mean, where = name.endswith(("Mean", "Avg")), f"{path}: {name}"
        if name in winds and components in (2, 3):
            return FoamField(("u", "v"), winds.index(name), self.factor("u", "speed", "", where), is_mean)
        if name in pressures and components == 1:
            return FoamField(("p",), pressures.index(name), self.factor("p", "pressure", "m2/s2", where), is_mean)
        return None


@dataclass(frozen=True)
class FoamField:
    holds: tuple[str, ...]
    rank: int
    factor: float
    is_mean: bool

    def in_si(self, values: Array) -> Array:
        """(points, components) to (points, len(holds)). OpenFOAM writes -1e300 for a probe outside its mesh."""
        kept = values[:, : len(self.holds)]
        return np.where(np.abs(kept) < 1e30, kept, np.nan) * self.factor


@dataclass(frozen=True)
class Snapshot:
    """`points` is (n, 2) and `values` (n, variables), in SI."""

    points: Array
    values: Array


Loaders = Generator[Callable[[], Snapshot], None, None]


@dataclass(frozen=True)
class Layer:
    """The variables in `holds`, at one height over time.

    `loaders` yields, for each entry of `time`, a function that reads that snapshot; those not needed are never
    called. Layers with the same `series` are parts of one run. Of two that hold the same, the lower `rank` is the
    likelier choice. `height` is None where the source does not give it, and `time` is NaN where it only gives an order.

    `is_mean` marks an average over time. The layer is one of `levels` in its source, which `is_upright` if it says
    that it holds vertical planes. `files` has each snapshot's file, if they are not all in `path`. `footprint` tells
    apart the domains of one simulation, and `note` is what the user should know if the layer is used.
    """

    path: Path
    series: str
    holds: tuple[str, ...]
    height: float | None
    time: Array
    loaders: Callable[[], Loaders]
    rank: int = 0
    is_mean: bool = False
    levels: int = 1
    is_upright: bool = False
    files: Sequence[Path] = ()
    footprint: tuple[float, ...] = ()
    note: str = ""

    def describe(self) -> str:
        name = self.series if " of " in self.series else f"{self.series} of {self.path}"
        return name if self.height is None else f"{name} at z = {self.height:g} m"


def footprint_of(points: Array) -> tuple[float, ...]:
    return len(points), *np.round([points.min(axis=0), points.max(axis=0)], 1).ravel().tolist()


def horizontal_levels(points: Array) -> dict[float, Mask]:
    """Split points (n, 3) into the surfaces they form, by height. Lines and vertical planes form none."""
    if len(points) < 3 or not np.isfinite(points).all() or not _spans_area(points):
        return {}
    heights, level_of = np.unique(np.round(points[:, 2], 2), return_inverse=True)
    if len(heights) <= 1000:
        masks = {float(height): level_of == level for level, height in enumerate(heights)}
        flat = {height: mask for height, mask in masks.items() if _spans_area(points[mask])}
        if flat and len(flat) == len(masks) and np.diff(heights).min(initial=1) > 0.05:
            return flat
    return {float(np.median(points[:, 2])): np.ones(len(points), dtype=bool)}  # a surface that follows terrain


def _spans_area(points: Array) -> bool:
    if len(points) < 3:
        return False
    narrow, wide = np.linalg.eigvalsh(np.cov(points[:, :2].T))
    return bool(narrow > 1e-8 * wide)

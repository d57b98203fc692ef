"""A trained model."""

from typing import Literal, get_args

from numpy.typing import DTypeLike

from windkf import _core
from windkf._errors import InputError
from windkf._files import PathLike, atomic_write, existing_file
from windkf._filters.options import is_single_precision, real_number, set_ensemble
from windkf._memory import require_memory
from windkf._model.estimator import Estimator
from windkf._model.storage import unpack
from windkf._site.case import Case

FilterName = Literal["steady", "lkf", "ekf", "enkf", "ukf"]


class Model:
    """Everything that an estimator needs. It comes from `windkf.train` or `windkf.load`, and never changes."""

    def __init__(self, core: _core.Model) -> None:
        self._core = core
        self._parts = unpack(core)

    def __repr__(self) -> str:
        (nx, ny), turbines, sensors = self.case.grid.shape, len(self.turbine_names), len(self.sensor_names)
        return (
            f"<windkf.Model: {turbines} turbines, {sensors} sensors, {nx} x {ny} points, step {self.step_seconds:g} s>"
        )

    @property
    def case(self) -> Case:
        """The case that it was trained for, with the case file's keys as read-only attributes."""
        return self._parts.case

    @property
    def sensor_names(self) -> list[str]:
        """In the order in which `Estimator.step` takes the readings."""
        return [sensor.name for sensor in self.case.sensors]

    @property
    def turbine_names(self) -> list[str]:
        """In the order of a forecast's rows."""
        return [turbine.name for turbine in self.case.turbines]

    @property
    def step_seconds(self) -> float:
        """The time between two readings."""
        return self._parts.step_seconds

    def estimator(
        self,
        filter: FilterName | None = None,
        *,
        dtype: DTypeLike = "float64",
        members: int | None = None,
        inflation: float | None = None,
        localization_diameters: float | None = None,
        square_root: bool = False,
        seed: int = 0,
    ) -> Estimator:
        """A new estimator, which starts at the mean flow.

        The filter is "steady" where the model is linear and "ekf" otherwise, unless another is named. The options from
        `members` on are those of "enkf"; docs/filters.md gives their defaults.
        """
        options = _core.EstimatorOptions(self._core)
        if filter is not None:
            if filter not in get_args(FilterName):
                raise InputError(f"filter must be one of {', '.join(get_args(FilterName))}, not {filter!r}")
            options.filter.method = getattr(_core.Method, filter)
        if filter != "enkf" and (square_root or (members, inflation, localization_diameters) != (None, None, None)):
            raise InputError("members, inflation, localization and square root are options of the filter 'enkf' alone")
        options.filter.single_precision = is_single_precision(dtype)
        set_ensemble(options.filter.ensemble, members, inflation, square_root, seed)
        if localization_diameters is not None:
            options.localization_diameters = real_number("localization_diameters", localization_diameters, 0)
        if members is not None:
            require_memory(64.0 * members * self.case.grid.size, f"an ensemble of {members:,}", "use fewer members")
        return Estimator(_core.Estimator(self._core, options), self.case, options.filter.method.name)

    def save(self, path: PathLike) -> None:
        """Write the model file. If that fails, a file already at `path` is untouched."""
        with atomic_write(path) as scratch:
            self._core.save(scratch)


def load(path: PathLike) -> Model:
    """Read a model file."""
    file = existing_file(path)
    core = _core.load_model(file)
    try:
        return Model(core)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None

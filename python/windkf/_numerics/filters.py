"""Kalman filters for the system

    x[k+1] = F(x[k]) + w,  w ~ N(0, Q);      y[k] = C(x[k]) + e,  e ~ N(0, R),

which starts at x ~ N(x0, P0). F and C are matrices or, where a filter takes nonlinear systems, functions of the state.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from windkf import _core
from windkf._base.arrays import Array, covariance_matrix, real_array
from windkf._base.checks import is_single_precision, real_number, whole_number
from windkf._base.errors import InputError
from windkf._numerics.maps import Function, NonlinearMap, vector
from windkf._numerics.options import set_ensemble
from windkf._numerics.system import System, system_of
from windkf._numerics.watch import Innovation, Watched

# Arguments of these filters, and attributes of other libraries' that look as if they might be ours.
_NO_ATTRIBUTES = frozenset(
    {"x0", "P0", "F_jacobian", "C_jacobian", "inflation", "members", "alpha", "beta", "kappa", "localization"}
    | {"square_root", "rotate", "seed", "vectorized", "dtype", "patience", "tolerance", "A", "B", "H", "K", "fx", "hx"}
)


@dataclass(frozen=True)
class Localization:
    """Where states and readings lie, for an ensemble filter's Gaspari-Cohn taper.

    Positions have one row per state or reading and one column per coordinate, or are plain vectors in one dimension.
    The taper reaches zero at twice `half_width`. `period` is the length after which a coordinate wraps around (one
    for all, or one each); zero means that it does not.
    """

    state_positions: ArrayLike
    reading_positions: ArrayLike
    half_width: float
    period: ArrayLike = 0.0


class _Part:
    """F, C, Q or R as an attribute. A matrix is read-only, so that a change in place cannot go unnoticed."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, kf: "_Filter", owner: type | None = None) -> Any:
        if kf is None:
            return self
        part = getattr(kf._system, self._name)
        return part.function if isinstance(part, NonlinearMap) else part

    def __set__(self, kf: "_Filter", value: ArrayLike | Function) -> None:
        with kf._lock:
            system = kf._changed({self._name: value})
            kf._adopt(kf._successor(system), system)
            kf._system = system


class _Filter(Watched):
    F, C, Q, R = _Part(), _Part(), _Part(), _Part()

    def __init__(
        self,
        options: _core.FilterOptions,
        system: System,
        x0: Array,
        P0: ArrayLike,
        localization: _core.Localization | None = None,
        inflation: float = 1.0,
    ) -> None:
        self._options, self._localization, self._inflation = options, localization, inflation
        self._system = self._running = system  # the core runs the second, and borrows its functions
        self._core = self._start(system, x0, covariance_matrix("P0", P0, len(x0)))
        super().__init__(self._core)

    def __setattr__(self, name: str, value: object) -> None:
        if name in _NO_ATTRIBUTES:
            raise AttributeError(f"assigning {name} would have no effect; F, C, Q, R, x and P can be assigned")
        super().__setattr__(name, value)

    def predict(self, *, F: ArrayLike | Function | None = None, Q: ArrayLike | None = None) -> None:
        """Advance the estimate by one time step. An `F` or `Q` serves for this step alone; assign one to keep it."""
        with self._lock:
            system = self._changed({name: part for name, part in (("F", F), ("Q", Q)) if part is not None})
            core = self._core if system is self._running else self._successor(system)
            core.predict()
            self._adopt(core, system)

    def update(self, y: ArrayLike, *, C: ArrayLike | Function | None = None, R: ArrayLike | None = None) -> None:
        """Take in the readings `y`, where NaN marks a missing one. After an error the filter is as it was.

        A `C` or `R` serves for these readings alone. With both, there may be another number of them.
        """
        with self._lock:
            system = self._changed({name: part for name, part in (("C", C), ("R", R)) if part is not None})
            readings = vector("y", y, len(system.R), allow_nan=True)
            if self._inflation != 1 and not np.isnan(readings).all():
                core = self._successor(system, self._inflation**2 * self._core.covariance())
            else:
                core = self._core if system is self._running else self._successor(system)
            core.update(readings)
            self._adopt(core, system)
            self._warn_if_diverging()

    def _changed(self, parts: dict[str, Any]) -> System:
        return self._system.with_parts(parts) if parts else self._system

    def _start(self, system: System, x: Array, P: Array) -> _core.Filter:
        return _core.make_filter(self._options, system.F, system.C, system.Q, system.R, x, P, self._localization)

    def _successor(self, system: System, P: Array | None = None) -> _core.Filter:
        """A core filter of another system, which goes on from this one's estimate, or from it with another P."""
        if self._options.method == _core.Method.steady:
            raise InputError("the steady filter's system and P are fixed; KalmanFilter takes new ones at any step")
        core = self._start(system, self._core.mean(), self._core.covariance() if P is None else P)
        core.succeed(self._core, P is None)
        return core

    def _adopt(self, core: _core.Filter, system: System) -> None:
        self._core = self._watched = core
        self._running = system

    @property
    def x(self) -> Array:
        """The estimate, as a copy. Assign to move it, for a known input say."""
        with self._lock:
            return self._core.mean()

    @x.setter
    def x(self, value: ArrayLike) -> None:
        with self._lock:
            self._core.set_mean(vector("x", value, len(self._system.Q)))

    @property
    def P(self) -> Array:
        """The covariance of the estimate's error, as a copy. Assign to replace it; an ensemble is then drawn anew."""
        with self._lock:
            return self._core.covariance()

    @P.setter
    def P(self, value: ArrayLike) -> None:
        with self._lock:
            system = self._system
            self._adopt(self._successor(system, covariance_matrix("P", value, len(system.Q))), system)

    @property
    def innovation(self) -> Innovation:
        """Of the last update."""
        return self._innovation()

    @property
    def log_likelihood(self) -> float:
        """Of all readings so far."""
        with self._lock:
            return self._core.innovation().total_log_likelihood


class KalmanFilter(_Filter):
    """The Kalman filter of a linear system."""

    def __init__(
        self,
        F: ArrayLike,
        C: ArrayLike,
        Q: ArrayLike,
        R: ArrayLike,
        x0: ArrayLike,
        P0: ArrayLike,
        *,
        dtype: DTypeLike = "float64",
    ) -> None:
        super().__init__(_options(_core.Method.lkf, dtype), *system_of(F, C, Q, R, x0, linear=True), P0)


class SteadyKalmanFilter(_Filter):
    """The Kalman filter of a linear system once its covariance has settled, so it needs no P0 and a step is cheap.

    Call `predict` and `update` in turn. An update with missing readings is optimal for that step. A sensor that misses
    `patience` updates in a row, or a quarter of the recent ones, is taken to be away:
    the covariance then evolves, at `KalmanFilter`'s cost, until no
    variance changes by more than `tolerance` in a step, and again when it returns. Zero patience keeps the gain.
    """

    def __init__(
        self,
        F: ArrayLike,
        C: ArrayLike,
        Q: ArrayLike,
        R: ArrayLike,
        x0: ArrayLike,
        *,
        patience: int = 8,
        tolerance: float = 1e-9,
        dtype: DTypeLike = "float64",
    ) -> None:
        options = _options(_core.Method.steady, dtype)
        options.steady.patience = whole_number("patience", patience, 0)
        options.steady.tolerance = real_number("tolerance", tolerance, 0)
        system, start = system_of(F, C, Q, R, x0, linear=True)
        settled = _core.solve_discrete_riccati(np.asarray(system.F).T, np.asarray(system.C).T, system.Q, system.R)
        super().__init__(options, system, start, settled)


class ExtendedKalmanFilter(_Filter):
    """Linearizes F and C at each step's estimate. A Jacobian that is not given is found by central differences.

    A `vectorized` function takes many states at once, one per column, and returns a column for each.
    `inflation` multiplies the spread before each update, as in the ensemble filter, and so P by its square.
    """

    def __init__(
        self,
        F: ArrayLike | Function,
        C: ArrayLike | Function,
        Q: ArrayLike,
        R: ArrayLike,
        x0: ArrayLike,
        P0: ArrayLike,
        *,
        F_jacobian: Function | None = None,
        C_jacobian: Function | None = None,
        inflation: float = 1.0,
        vectorized: bool = False,
        dtype: DTypeLike = "float64",
    ) -> None:
        system, start = system_of(F, C, Q, R, x0, vectorized, (F_jacobian, C_jacobian))
        super().__init__(
            _options(_core.Method.ekf, dtype), system, start, P0, inflation=real_number("inflation", inflation, 1)
        )


class UnscentedKalmanFilter(_Filter):
    """The scaled unscented filter, with 2n + 1 points drawn afresh for each update.

    The points lie `alpha` sqrt(n + `kappa`) standard deviations out; `beta` = 2 suits a Gaussian.
    `vectorized` is as for `ExtendedKalmanFilter`.
    """

    def __init__(
        self,
        F: ArrayLike | Function,
        C: ArrayLike | Function,
        Q: ArrayLike,
        R: ArrayLike,
        x0: ArrayLike,
        P0: ArrayLike,
        *,
        alpha: float = 1.0,
        beta: float = 2.0,
        kappa: float = 0.0,
        vectorized: bool = False,
        dtype: DTypeLike = "float64",
    ) -> None:
        options = _options(_core.Method.ukf, dtype)
        options.unscented.alpha = real_number("alpha", alpha)
        options.unscented.beta = real_number("beta", beta)
        options.unscented.kappa = real_number("kappa", kappa)
        super().__init__(options, *system_of(F, C, Q, R, x0, vectorized), P0)


class EnsembleKalmanFilter(_Filter):
    """The ensemble filter, with perturbed observations or, if `square_root`, a deterministic update.

    `inflation` multiplies the members' spread before each update, and `rotate` mixes them at random after it.
    The same `seed` gives the same run. `vectorized` is as for `ExtendedKalmanFilter`.
    """

    def __init__(
        self,
        F: ArrayLike | Function,
        C: ArrayLike | Function,
        Q: ArrayLike,
        R: ArrayLike,
        x0: ArrayLike,
        P0: ArrayLike,
        *,
        members: int = 70,
        inflation: float = 1.0,
        square_root: bool = False,
        rotate: bool = False,
        localization: Localization | None = None,
        seed: int = 0,
        vectorized: bool = False,
        dtype: DTypeLike = "float64",
    ) -> None:
        options = _options(_core.Method.enkf, dtype)
        set_ensemble(options.ensemble, members, inflation, square_root, seed)
        options.ensemble.rotate = bool(rotate)
        system, start = system_of(F, C, Q, R, x0, vectorized)
        super().__init__(
            options, system, start, P0, None if localization is None else _in_half_widths(localization, system)
        )


def _options(method: _core.Method, dtype: DTypeLike) -> _core.FilterOptions:
    options = _core.FilterOptions()
    options.method = method
    options.single_precision = is_single_precision(dtype)
    return options


def _in_half_widths(localization: Localization, system: System) -> _core.Localization:
    half_width = real_number("half_width", localization.half_width, 1e-300)
    states = real_array("state_positions", np.transpose(localization.state_positions), (None, len(system.Q)))
    readings = real_array(
        "reading_positions", np.transpose(localization.reading_positions), (len(states), len(system.R))
    )
    period = localization.period
    periods = real_array("period", np.full(len(states), period) if np.ndim(period) == 0 else period, (len(states),))
    return _core.Localization(states / half_width, readings / half_width, periods / half_width)

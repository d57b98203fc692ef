"""Kalman filters for the system

    x[k+1] = F(x[k]) + w,  w ~ N(0, Q);      y[k] = C(x[k]) + e,  e ~ N(0, R),

which starts at x ~ N(x0, P0). F and C are matrices or, where a filter takes nonlinear systems, functions of the state.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from windkf import _core
from windkf._base.arrays import Array, covariance_matrix, real_array
from windkf._base.checks import is_single_precision, real_number, whole_number
from windkf._base.errors import InputError
from windkf._numerics.maps import Function, NonlinearMap, vector
from windkf._numerics.options import set_ensemble
from windkf._numerics.watch import Innovation, Watched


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


@dataclass(frozen=True)
class _System:
    F: Array | NonlinearMap
    C: Array | NonlinearMap
    Q: Array
    R: Array
    x0: Array


class _Filter(Watched):
    def __init__(
        self,
        options: _core.FilterOptions,
        system: _System,
        covariance: ArrayLike,
        localization: _core.Localization | None = None,
    ) -> None:
        P0 = covariance_matrix("P0", covariance, len(system.x0))
        self._maps = [part for part in (system.F, system.C) if isinstance(part, NonlinearMap)]  # the core borrows them
        self._sizes = len(system.x0), len(system.R)
        self._core = _core.make_filter(options, system.F, system.C, system.Q, system.R, system.x0, P0, localization)
        super().__init__(self._core)

    def predict(self) -> None:
        """Advance the estimate by one time step."""
        with self._lock:
            self._core.predict()

    def update(self, y: ArrayLike) -> None:
        """Take in the readings `y`, where NaN marks a missing one. After an error the filter is as it was."""
        readings = vector("y", y, self._sizes[1], allow_nan=True)
        with self._lock:
            self._core.update(readings)
            self._warn_if_diverging()

    @property
    def x(self) -> Array:
        """The estimate, as a copy. Assign to move it, for a known input say."""
        with self._lock:
            return self._core.mean()

    @x.setter
    def x(self, value: ArrayLike) -> None:
        with self._lock:
            self._core.set_mean(vector("x", value, self._sizes[0]))

    @property
    def P(self) -> Array:
        """The covariance of the estimate's error, as a copy."""
        with self._lock:
            return self._core.covariance()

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
        super().__init__(_options(_core.Method.lkf, dtype), _linear_system(F, C, Q, R, x0), P0)


class SteadyKalmanFilter(_Filter):
    """The Kalman filter of a linear system once its covariance has settled, so it needs no P0 and a step is cheap.

    Call `predict` and `update` in turn. An update with missing readings is optimal for that step. A sensor that misses
    `patience` updates in a row is taken to be away: the covariance then evolves, at `KalmanFilter`'s cost, until no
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
        system = _linear_system(F, C, Q, R, x0)
        settled = _core.solve_discrete_riccati(np.asarray(system.F).T, np.asarray(system.C).T, system.Q, system.R)
        super().__init__(options, system, settled)


class ExtendedKalmanFilter(_Filter):
    """Linearizes F and C at each step's estimate. A Jacobian that is not given is found by central differences.

    A `vectorized` function takes many states at once, one per column, and returns a column for each.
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
        vectorized: bool = False,
        dtype: DTypeLike = "float64",
    ) -> None:
        system = _system(F, C, Q, R, x0, vectorized, (F_jacobian, C_jacobian))
        super().__init__(_options(_core.Method.ekf, dtype), system, P0)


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
        super().__init__(options, _system(F, C, Q, R, x0, vectorized), P0)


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
        system = _system(F, C, Q, R, x0, vectorized)
        super().__init__(options, system, P0, None if localization is None else _in_half_widths(localization, system))


def _options(method: _core.Method, dtype: DTypeLike) -> _core.FilterOptions:
    options = _core.FilterOptions()
    options.method = method
    options.single_precision = is_single_precision(dtype)
    return options


def _system(
    F: ArrayLike | Function,
    C: ArrayLike | Function,
    Q: ArrayLike,
    R: ArrayLike,
    x0: ArrayLike,
    vectorized: bool = False,
    jacobians: tuple[Function | None, Function | None] = (None, None),
) -> _System:
    start = vector("x0", x0, None)
    process_noise, reading_noise = covariance_matrix("Q", Q, len(start)), covariance_matrix("R", R)

    def as_map(name: str, given: ArrayLike | Function, rows: int, jacobian: Function | None) -> Array | NonlinearMap:
        if callable(given):
            return NonlinearMap(name, given, rows, jacobian, vectorized)
        return real_array(name, given, (rows, len(start)))

    transition, measurement = as_map("F", F, len(start), jacobians[0]), as_map("C", C, len(reading_noise), jacobians[1])
    return _System(transition, measurement, process_noise, reading_noise, start)


def _linear_system(F: ArrayLike, C: ArrayLike, Q: ArrayLike, R: ArrayLike, x0: ArrayLike) -> _System:
    if callable(F) or callable(C):
        raise InputError(
            "this filter needs F and C as matrices; the extended, unscented and ensemble ones take functions"
        )
    return _system(F, C, Q, R, x0)


def _in_half_widths(localization: Localization, system: _System) -> _core.Localization:
    half_width = real_number("half_width", localization.half_width, 1e-300)
    states = real_array("state_positions", np.transpose(localization.state_positions), (None, len(system.x0)))
    readings = real_array(
        "reading_positions", np.transpose(localization.reading_positions), (len(states), len(system.R))
    )
    period = localization.period
    periods = real_array("period", np.full(len(states), period) if np.ndim(period) == 0 else period, (len(states),))
    return _core.Localization(states / half_width, readings / half_width, periods / half_width)

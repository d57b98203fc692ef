"""A ridge regression of what a forecast misses on the sensors' latest readings.

A field filter's flow is flat and linear, and so blurs what happens in front of a rotor, and kriging reads no pressure.
Sensors upwind, read over the last half minute, make up for both. cpp/src/forecast/lagged_regression.hpp applies it.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from windkf._base.arrays import Array, Indices, flushed
from windkf._data.site.case import Case
from windkf._numerics.ridge import ridge_fits, stretches

# In times that the inflow takes to cross a diameter. Together they stay below 8, the shortest period with which a
# simulation's recycled inflow is taken to return: real wind does not, so nothing may be learned from that.
LONGEST_LEAD, WIND_MEMORY = 5.0, 2.5

RIDGES = math.inf, 10.0, 3.0, 1.0, 0.3, 0.1, 0.03
_FOLDS = 5
_BLOCKS = 12  # over which the scatter of a weight is judged
_MOST_TAPS = 1000
_SMOOTHING_DIAMETERS = 0.2
# Of sparse arrays: in the length of the targets, and in the inflow's time for it.
_SPARSE_RADIUS, _SPARSE_WIDTH, _SMOOTHING_TIME = 3.0, 0.8, 0.15


@dataclass(frozen=True)
class Shrinkage:
    """How much a regression leaves to the forecast that it corrects."""

    share: float = 0.7
    """Of that forecast, which it starts from. The rest is left to the readings, since the two err differently."""
    pressure_memory: float = 0.55
    standard_errors: float = 3.0
    """A weight within this many standard errors of zero is taken for zero."""


# A field filter has read the pressure already, and kriging has not.
AFTER_FILTER, AFTER_KRIGING = Shrinkage(), Shrinkage(share=0.35, pressure_memory=1.1, standard_errors=1.5)
IN_SPARSE_ARRAYS = Shrinkage(share=1.0, pressure_memory=0.45, standard_errors=1.0)


@dataclass(frozen=True)
class Correction:
    """The forecast h steps ahead at turbine t is `weight`[h, t] times the filter's, plus row h * turbines + t of `taps`
    times the history. That holds the last `memory` steps' readings one after another, the latest first.
    """

    weight: Array
    taps: sparse.csr_array
    memory: int

    def apply(self, forecasts: Array, readings: Array) -> Array:
        """Correct a whole series: `forecasts` over (step, lead, turbine), from `readings` over (step, sensor)."""
        used = np.unique(self.taps.indices)
        added = _history(readings, used) @ self.taps[:, used].T
        return np.asarray(self.weight * forecasts + added.reshape(forecasts.shape))


@dataclass(frozen=True)
class Corrected:
    """A correction, the forecasts that it gave on held-out stretches, and their mean squared error."""

    correction: Correction
    forecasts: Array
    error: Array


@dataclass(frozen=True)
class Targets:
    """Where the winds lie that are regressed, and the length in m that takes the place of the diameter."""

    positions: Array
    length: float
    is_sparse: bool = False
    """Whether the barometers lie too far apart to tell the shape of the pressure."""


def rotors_of(case: Case) -> Targets:
    return Targets(np.array([turbine.position for turbine in case.turbines]), case.diameter)


def lead_count(case: Case, step_seconds: float, steps: int, length: float | None = None) -> int:
    """How many leads, from zero, are corrected after a record of this many steps."""
    return min(int(LONGEST_LEAD * ((length or case.diameter) / case.inflow.speed) / step_seconds), steps // 4) + 1


def fit_correction(
    case: Case,
    step_seconds: float,
    readings: Array,
    forecasts: Array,
    winds: Array,
    shrinkage: Shrinkage = AFTER_FILTER,
    targets: Targets | None = None,
) -> Corrected:
    """Of `forecasts` over (step, lead, target). The targets are by default the rotors."""
    targets = targets or rotors_of(case)
    steps, leads, turbines = forecasts.shape
    step = step_seconds / (targets.length / case.inflow.speed)
    memory = min(int(WIND_MEMORY / step), steps // 4) + 1
    truth = np.lib.stride_tricks.sliding_window_view(winds, leads, axis=0)  # (step, turbine, lead)
    weight, held_out = np.empty((leads, turbines)), np.empty((len(truth), leads, turbines))
    taps = sparse.lil_array((leads * turbines, memory * readings.shape[1]))
    for t, position in enumerate(targets.positions):
        if not winds[:, t].any():  # with nothing to learn from, the forecast stays as it is
            weight[:, t], held_out[..., t] = 1, forecasts[: len(truth), :, t]
            continue
        places = case.inflow.wind_coordinates((case.sensor_positions - position) / targets.length)
        lags = step * np.arange(memory)
        relevance = (_sparse_relevance if targets.is_sparse else _relevance)(
            case, places, lags, shrinkage.pressure_memory
        ).ravel()
        used = np.sort(np.argsort(-relevance, kind="stable")[: min(np.count_nonzero(relevance), _MOST_TAPS)])
        history = _history(readings, used)[: len(truth)]
        shapes = _lag_shapes(case, used, step) if targets.is_sparse else _shapes(case, places, used)
        shapes = shapes * (relevance[used] / (history.std(axis=0) + 1e-12))[:, None]
        weight[:, t], slopes, held_out[..., t] = _regress(
            history @ shapes, forecasts[: len(truth), :, t], truth[:, t], shrinkage
        )
        taps[np.ix_(np.arange(leads) * turbines + t, used)] = (shapes @ slopes).T
    error = ((held_out - truth.swapaxes(1, 2)) ** 2).mean(axis=0)
    return Corrected(Correction(weight, sparse.csr_array(taps), memory), held_out, error)


def _relevance(case: Case, places: tuple[Array, Array], lags: Array, pressure_memory: float) -> Array:
    """(lag, sensor): how large a slope to expect of each reading. The ridge bears less on the more relevant.

    `places` are the sensors', downwind and to the left of the target.
    """
    along, across = places
    upwind = (along > -6) & (along < 0.5) & (np.abs(across) < 1.5)
    wind = np.outer(1.5 - 0.5 * lags / WIND_MEMORY, upwind)
    in_front = np.exp(-(((along + 0.6) / 1.6) ** 2) - (across / 0.8) ** 2)
    pressure = np.outer(lags <= pressure_memory, 0.7 * in_front * (in_front > 0.2))
    return np.where(case.is_pressure, pressure, wind)


def _shapes(case: Case, places: tuple[Array, Array], used: Indices) -> Array:
    """(tap, shape): the patterns of slopes that the ridge takes for equally likely.

    A wind sensor's tap stands alone. A barometer's goes with its neighbours', and with half of their mirror image in
    the rotor's axis, because the pressure before a rotor is smooth and nearly symmetric.
    """
    lag, sensor = np.divmod(used, len(case.sensors))
    along, across = (distance[sensor] / _SMOOTHING_DIAMETERS for distance in places)
    near, mirrored = (
        np.exp(-((along[:, None] - along) ** 2 + (across[:, None] - side * across) ** 2) / 2) for side in (1, -1)
    )
    together = np.outer(case.is_pressure[sensor], case.is_pressure[sensor]) & (lag[:, None] == lag)
    shapes = np.where(together, flushed(near + mirrored / 2), np.eye(len(used)))
    return np.asarray(shapes / np.linalg.norm(shapes, axis=0))


def _sparse_relevance(case: Case, places: tuple[Array, Array], lags: Array, pressure_memory: float) -> Array:
    """The same for a few barometers far apart. Kriging has made the most of the wind sensors, but the target's own
    tells how much of their signal has arrived already.
    """
    distance = np.hypot(*places)
    in_line = (distance < _SPARSE_RADIUS) * np.exp(-((places[1] / _SPARSE_WIDTH) ** 2))
    return np.outer(np.exp(-lags / pressure_memory), np.where(case.is_pressure, in_line, distance < 0.01))


def _lag_shapes(case: Case, used: Indices, step: float) -> Array:
    """The same for such barometers: each tap goes with that barometer's at nearby lags."""
    lag, sensor = np.divmod(used, len(case.sensors))
    near = flushed(np.exp(-(((lag[:, None] - lag) * step / _SMOOTHING_TIME) ** 2) / 2)) * (sensor[:, None] == sensor)
    return np.asarray(near / np.linalg.norm(near, axis=0))


def _history(readings: Array, used: Indices) -> Array:
    """(step, tap): these entries of the history after each step. Before the first, all readings count as zero."""
    lag, sensor = np.divmod(used, max(readings.shape[1], 1))
    when = np.arange(len(readings))[:, None] - lag
    return np.where(when >= 0, readings[np.maximum(when, 0), sensor], 0.0)


def _regress(X: Array, forecasts: Array, truth: Array, shrinkage: Shrinkage) -> tuple[Array, Array, Array]:
    """For each column of `truth`, at its best ridge: the forecast's weight, slopes on X, and the held-out result."""
    shares = np.where(np.isinf(RIDGES), 1.0, shrinkage.share)  # the infinite ridge is the forecast alone
    slopes, added = ridge_fits(X, truth - shares[-1] * forecasts, RIDGES, _FOLDS)
    whole = forecasts * (shrinkage.share == 1)  # a forecast that is taken whole is not shrunk either
    held_out = np.multiply.outer(shares, forecasts) + added - whole
    weights = trusted_weights(held_out, truth - whole, shrinkage.standard_errors)
    held_out = held_out * weights[:, None] + whole
    ridge, lead = best = ((held_out - truth) ** 2).mean(axis=1).argmin(axis=0), np.arange(truth.shape[1])
    return (
        np.where(shrinkage.share == 1, 1, weights[best] * shares[ridge]),
        weights[best] * slopes[ridge, -1, :, lead].T,
        held_out[ridge, :, lead].T,
    )


def trusted_weights(forecasts: Array, truth: Array, standard_errors: float = AFTER_FILTER.standard_errors) -> Array:
    """(ridge, lead): the least-squares weight of each forecast, up to 1, and shrunk as far as it might be chance.

    Its standard error comes from how it varies along the record. So a forecast that is only right at times fades to
    the mean, and one that is steadily right is kept whole.
    """
    blocks = stretches(len(truth), _BLOCKS)
    hits = np.array([(forecasts[:, part] * truth[part]).mean(axis=1) for part in blocks])
    sizes = np.array([(forecasts[:, part] ** 2).mean(axis=1) for part in blocks]) + 1e-30
    slope = np.maximum(hits.sum(axis=0) / sizes.sum(axis=0), 1e-6)
    standard_error = (hits - slope * sizes).std(axis=0, ddof=1) / math.sqrt(_BLOCKS) / sizes.mean(axis=0)
    return np.asarray(np.clip(slope - (standard_errors * standard_error) ** 2 / slope, 0, 1))

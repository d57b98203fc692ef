"""Learning barometers from logs: a regression of what kriging misses of each wind sensor."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from windkf._base.arrays import Array, Indices
from windkf._base.progress import task
from windkf._data.site.angles import wrapped
from windkf._data.site.case import Case
from windkf._physics.forecast.probes import probes_of
from windkf._training.forecast.tracking import CALM, Tracked, forecaster_alone, mean_direction, start, track
from windkf._training.lagged_regression import AFTER_KRIGING, IN_SPARSE_ARRAYS, Targets, fit_correction, lead_count
from windkf._training.parts import ForecasterParts, ModelParts, Regime

_PIECE = 100  # steps that are given to one regime together
_SECTOR_DEGREES, _SPEED_RATIO = 30.0, 1.4
_FEWEST_STEPS, _MOST_REGIMES, _MOST_LEADS = 400, 12, 120
_DRIFT_SECONDS = 70.0
# An array is sparse if the median distance to so many nearest barometers is beyond that.
_NEAREST, _SPARSE_DIAMETERS = 6, 3.0


def with_regimes(parts: ModelParts, passages: Sequence[Array]) -> ForecasterParts:
    """Its forecaster, with one for each wind that the passages hold enough of."""
    assert parts.forecaster is not None
    case, step = parts.case, parts.step_seconds
    sensors, targets = _targets(case)
    forecaster = replace(parts.forecaster, drift_seconds=_DRIFT_SECONDS * targets.is_sparse)
    model = forecaster_alone(replace(parts, forecaster=forecaster))
    leads = min(lead_count(case, step, sum(map(len, passages)), targets.length), _MOST_LEADS)
    pieces: dict[tuple[int, int], list[Tracked]] = defaultdict(list)
    with task("Learning the barometers", len(passages)) as advance:
        for rows in passages:
            tracked = track(start(model), rows, leads=leads)
            for first in range(0, len(rows), _PIECE):
                piece = tracked[first : first + _PIECE]
                turn = wrapped(np.array(mean_direction(piece.direction) - parts.forecaster.direction))
                pace = np.log(max(piece.speed.mean(), 0.1) / parts.forecaster.speed) / np.log(_SPEED_RATIO)
                if piece.speed.mean() > min(CALM, 0.7 * parts.forecaster.speed):
                    key = round(float(turn) / _SECTOR_DEGREES) % round(360 / _SECTOR_DEGREES), round(pace)
                    pieces[key].append(piece)
            advance(1)
        fullest = sorted(pieces.values(), key=len, reverse=True)[:_MOST_REGIMES]
        enough = [own for own in fullest if _PIECE * len(own) >= max(_FEWEST_STEPS, 4 * leads)]
        return replace(forecaster, regimes=tuple(_regime(parts, own, sensors, targets) for own in enough))


def _targets(case: Case) -> tuple[Indices, Targets]:
    """The turbines, and then the wind sensors that stand on none. Also each one's wind sensor, or -1."""
    probes = probes_of(case)
    apart = np.flatnonzero(probes.turbine < 0)
    sensors, positions = np.r_[probes.own, apart], np.r_[probes.position[probes.winds :], probes.position[apart]]
    distances = np.linalg.norm(positions[sensors >= 0, None] - case.sensor_positions[case.is_pressure], axis=2)
    usual = float(np.median(np.sort(distances)[:, :_NEAREST]))
    is_sparse = usual > _SPARSE_DIAMETERS * case.diameter
    return sensors, Targets(positions, usual if is_sparse else case.diameter, is_sparse)


def _regime(parts: ModelParts, pieces: list[Tracked], sensors: Indices, targets: Targets) -> Regime:
    tracked = Tracked(*map(np.concatenate, zip(*(vars(piece).values() for piece in pieces), strict=True)))
    speed, direction = float(tracked.speed.mean()), mean_direction(tracked.direction)
    means, units = tracked.means[:, sensors], tracked.units[:, sensors]
    forecasts = (tracked.kriged[:, sensors] - means[..., None]) / units[..., None]
    departures = (tracked.winds[:, sensors] * tracked.speed_ratios[:, sensors] - means) / units
    truth = np.zeros_like(departures)
    for target in np.flatnonzero((sensors >= 0) & np.isfinite(departures).any(axis=0)):
        read = np.flatnonzero(np.isfinite(departures[:, target]))
        truth[:, target] = np.interp(np.arange(len(truth)), read, departures[read, target])

    inflow = parts.case.inflow.model_copy(update={"speed": speed, "direction": direction})
    case = parts.case.model_copy(update={"inflow": inflow})
    shrinkage = IN_SPARSE_ARRAYS if targets.is_sparse else AFTER_KRIGING
    fitted = fit_correction(
        case, parts.step_seconds, tracked.inputs, forecasts.swapaxes(1, 2), truth, shrinkage, targets
    )
    return Regime(speed, direction, fitted.correction)

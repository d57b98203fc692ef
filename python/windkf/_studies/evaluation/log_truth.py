"""The truth in logs: the readings that screening lets pass, and the sum of the turbines' meters."""

import logging
import math
from collections.abc import Mapping

import numpy as np

from windkf._base.arrays import Array, Mask
from windkf._data.site.case import Case
from windkf._data.site.parts import ON_TURBINES
from windkf._data.tables.names import some_of
from windkf._model.estimator import HEALTH
from windkf._studies.evaluation.baselines import forward_filled
from windkf._studies.evaluation.tally import Forecasts

GOOD, STUCK = HEALTH.index("good"), HEALTH.index("stuck")
_METERED_SHARE = 0.9  # of the turbines, for the farm's power to be scored
_STUCK_SECONDS, _STUCK_STEPS = 60, 10  # the core calls a sensor stuck once it has repeated itself for both


class Screen:
    """Sets aside the readings of some `sensors` that are no truth, and counts them.

    A sensor that is found stuck has been so since it began to repeat itself, which shows `delay_steps` later. Power may
    well be constant, so it is taken for stuck only where its turbine's wind is, and not at 0 as in a calm.
    """

    def __init__(self, case: Case, sensors: list[int], step_seconds: float) -> None:
        own = [case.sensors[k] for k in sensors]
        hosts = np.array([case.turbine_of(one).name if one.kind in ON_TURBINES else "" for one in own])
        is_power = np.array([one.kind == "power" for one in own])
        self._shares_turbine = ((hosts[:, None] == hosts) & is_power).astype(np.float32)
        self._names, self._counts = np.array([one.name for one in own]), np.zeros(len(own), np.intp)
        self.delay_steps = math.ceil(max(_STUCK_SECONDS / step_seconds, _STUCK_STEPS)) + 1

    def truth(self, readings: Array, health: Array, counted: slice) -> Array:
        """Over (step, sensor), with NaN for what is set aside. Those in the steps `counted` are counted."""
        changes = np.diff(forward_filled(readings), axis=0, prepend=np.nan) != 0
        is_stuck = ~changes & (_next(health == STUCK) < _next(changes))
        is_stuck |= ~changes & ((is_stuck & (readings != 0)) @ self._shares_turbine > 0)
        is_bad = ~np.isnan(readings) & (is_stuck | (health != GOOD))
        self._counts += is_bad[counted].sum(axis=0)
        return np.where(is_bad, np.nan, readings)

    def warn(self, source: str) -> None:
        if self._counts.any():
            worst = np.argsort(-self._counts, kind="stable")[: np.count_nonzero(self._counts)]
            logging.getLogger("windkf").warning(
                f"{source}: {self._counts.sum():,} readings were set aside as stuck or implausible, and are not "
                f"scored: of {some_of(self._names[worst].tolist(), 4)}"
            )


def _next(marks: Mask) -> Array:
    """The first step from each one on that is marked, or infinity."""
    return np.minimum.accumulate(np.where(marks, np.arange(len(marks))[:, None], np.inf)[::-1], axis=0)[::-1]


def farm_meters(case: Case, sensors: list[int]) -> dict[int, int]:
    """By turbine, the place among `sensors` of its power. Empty if they are too few to tell the farm's."""
    turbines = {turbine.name: t for t, turbine in enumerate(case.turbines)}
    powers = {k: case.sensors[index] for k, index in enumerate(sensors) if case.sensors[index].kind == "power"}
    meters = {turbines[case.turbine_of(sensor).name]: k for k, sensor in powers.items()}
    is_forecast = all(turbine.power_curve for turbine in case.turbines)
    return meters if is_forecast and len(meters) >= max(_METERED_SHARE * len(turbines), 2) else {}


def farm_series(
    meters: Mapping[int, int], results: Mapping[str, Array], baselines: Array, now: Array, truth: Array
) -> tuple[Forecasts, Array]:
    """The forecasts and the truth of the sum over the turbines that are metered both `now` and at the lead.

    The farm's forecast loses the other turbines' power, and its spread shrinks in proportion.
    """
    turbines, sensors, power, farm = list(meters), list(meters.values()), results["power"], results["farm_power"]
    is_metered = np.isfinite(now[:, sensors, None] + truth[:, sensors])
    fraction, total = is_metered.sum(axis=1) / power.shape[1], power.sum(axis=1)
    metered = (power[:, turbines] * is_metered).sum(axis=1)
    share = np.clip(np.divide(metered, total, out=fraction.copy(), where=total > 0), 0, 1)
    mean = np.select([fraction == 1, fraction >= _METERED_SHARE], [farm, farm - total + metered], np.nan)
    quantiles = share[..., None] * results["farm_power_quantile"] + (mean - share * farm)[..., None]
    simple = np.where(is_metered[..., None], baselines[:, sensors], 0).sum(axis=1)
    summed = np.where(fraction >= _METERED_SHARE, np.where(is_metered, truth[:, sensors], 0).sum(axis=1), np.nan)
    forecasts = mean, share * results["farm_power_std"], quantiles, simple
    return Forecasts(*(values[:, None] for values in forecasts)), summed[:, None]

"""A record in the model's units, about its mean."""

from dataclasses import dataclass

import numpy as np

from windkf._base.arrays import Array
from windkf._data.record import Record
from windkf._data.site.case import Case


@dataclass(frozen=True)
class Fluctuations:
    """One row per snapshot. The pressures have lost the ground's mean at each instant, which is only a gauge."""

    mean_flow: Array
    velocity: Array
    ground_pressure: Array | None
    hub_pressure: Array | None


def fluctuations_of(case: Case, record: Record) -> Fluctuations:
    velocity = record.velocity / case.inflow.speed
    mean_flow = velocity.mean(axis=0)

    def about_mean(pressure: Array | None) -> Array | None:
        if pressure is None or record.ground_pressure is None:
            return None
        gauged = pressure - record.ground_pressure.mean(axis=1, keepdims=True)
        return np.asarray((gauged - gauged.mean(axis=0)) / case.pressure_unit)

    return Fluctuations(
        mean_flow, velocity - mean_flow, about_mean(record.ground_pressure), about_mean(record.hub_pressure)
    )

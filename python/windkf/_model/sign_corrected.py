"""An estimator whose field takes the nacelles' signs."""

import logging
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from windkf import _core
from windkf._base.arrays import Mask, real_array
from windkf._base.errors import InputError
from windkf._model.estimator import Estimator, Field
from windkf._physics.signs import governing_nacelles, with_signs
from windkf._training.parts import FieldParts

SIGN_THRESHOLD = 0.8


class SignCorrectedEstimator(Estimator):
    """Corrects `field` alone. The filter, the forecasts and the standard deviations are those of a plain estimator."""

    def __init__(self, core: _core.Estimator, parts: FieldParts, filter: str, threshold: float) -> None:
        super().__init__(core, parts.case, filter)
        case = parts.case
        if parts.sign_correlation is None:
            raise InputError("the sign correction needs a dense model that was trained on a record")
        self._nacelles = governing_nacelles(case, parts.sign_correlation, threshold)
        self._mean_flow = case.inflow.speed * parts.mean_flow.reshape(2, -1)
        self._mean_readings = parts.readout.mean * case.sensor_units
        self._signs = np.zeros(case.field_grid.size)
        _warn_if_idle(parts, self._nacelles >= 0, threshold)

    def step(self, values: ArrayLike) -> None:
        super().step(values)
        fluctuations = real_array("values", values, (None,), allow_nan=True) - self._mean_readings
        self._signs = np.sign(np.append(fluctuations, 0))[self._nacelles]

    def field(self) -> Field:
        field = super().field()
        fluctuation = np.stack([field.u.ravel(), field.v.ravel()]) - self._mean_flow
        u, v = (self._mean_flow + with_signs(self._case, fluctuation, self._signs)).reshape(2, *field.u.shape)
        return replace(field, u=u, v=v)


def _warn_if_idle(parts: FieldParts, corrected: Mask, threshold: float) -> None:
    """A hub's own point always qualifies, and proves nothing."""
    case = parts.case
    distances = np.abs(case.field_grid.points[:, None] - [turbine.position for turbine in case.turbines]).max(axis=2)
    if not (corrected & (distances.min(axis=1) > case.field_grid.spacing / 2)).any():
        logging.getLogger("windkf").warning(
            "no point away from the hubs has a sign correlation above %g with a nacelle sensor, so the sign correction "
            "does nothing there",
            threshold,
        )

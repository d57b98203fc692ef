"""What every running filter tells of its own health."""

import threading
import warnings
from dataclasses import dataclass

import numpy as np

from windkf import _core
from windkf._base.arrays import Array
from windkf._base.errors import DivergenceWarning


@dataclass(frozen=True)
class Innovation:
    """How the last readings compared with their prediction, whose covariance is S."""

    residual: Array
    """The readings less their prediction; NaN where one was missing."""
    normalized_square: float
    """residual' inv(S) residual. In a consistent filter its mean is the number of readings."""
    log_likelihood: float
    """Of these readings, given all earlier ones."""


class Watched:
    """The part that the general filters and the wind estimator share."""

    def __init__(self, core: "_core.Filter | _core.Estimator") -> None:
        self._watched = core
        self._warned = False
        self._lock = threading.RLock()  # the core works without the GIL

    @property
    def diverging(self) -> bool:
        """Whether most recent readings lay far outside the filter's own uncertainty."""
        with self._lock:
            return self._watched.diverging()

    def _innovation(self) -> Innovation:
        with self._lock:
            last = self._watched.innovation()
        return Innovation(np.array(last.residual), last.normalized_square, last.log_likelihood)

    def _warn_if_diverging(self) -> None:
        warned, self._warned = self._warned, self.diverging
        if self._warned and not warned:
            warnings.warn(
                "the filter is diverging: readings keep falling far outside its uncertainty, so its model or noise "
                "levels do not fit them",
                DivergenceWarning,
                stacklevel=3,
            )

"""The running error of forecasts against what then came, beside that of persistence."""

from collections.abc import Sequence

import numpy as np

from windkf._base.arrays import Array

HALF_LIFE_SECONDS = 600
BAND_DEVIATIONS = 1.645  # hold 90 %
_SHORTEST_HALF_LIFE_STEPS, _LONGEST_LEAD_STEPS = 30, 2000


class Scores:
    """Between two steps, what came is interpolated. Persistence forecasts the last value that was known."""

    def __init__(self, tracks: int, leads: Sequence[float], step_seconds: float) -> None:
        steps = np.round(np.array(leads) / step_seconds, 6)
        self._scored = (steps > 0) & (steps <= _LONGEST_LEAD_STEPS)
        self._ages = np.where(self._scored, np.ceil(steps), 0).astype(int)
        self._share_of_previous = self._ages - steps
        self._fading = 0.5 ** (1 / max(HALF_LIFE_SECONDS / step_seconds, _SHORTEST_HALF_LIFE_STEPS))
        # A ring over steps of the forecast, its deviation and persistence's forecast, each over (lead, track).
        self._made = np.full((self._ages.max() + 1, 3, len(leads), tracks), np.nan)
        self._previous, self._last_known = np.full((2, tracks), np.nan)
        self._count = 0
        # Of weights, of the two squared errors, and of hits of the band. It is replaced whole, for other threads.
        self._sums = np.zeros((4, len(leads), tracks))

    def add(self, came: Array, mean: Array, deviation: Array) -> None:
        """A step: what came, over tracks, and what was then forecast, over (track, lead)."""
        then = self._made[(self._count - self._ages) % len(self._made), :, np.arange(len(self._ages))]
        share = self._share_of_previous[:, None]
        truth = came + np.where(share > 0, share * (self._previous - came), 0)
        error, persistence_error = then[:, 0] - truth, then[:, 2] - truth
        terms = np.ones_like(error), error**2, persistence_error**2, np.abs(error) <= BAND_DEVIATIONS * then[:, 1]
        known = np.isfinite(error + persistence_error) & self._scored[:, None]
        self._sums = self._fading * self._sums + np.where(known, terms, 0)

        self._previous, self._last_known = came, np.where(np.isnan(came), self._last_known, came)
        now = self._made[self._count % len(self._made)]
        now[0], now[1], now[2] = mean.T, deviation.T, self._last_known
        self._count += 1

    def forget_forecasts(self) -> None:
        """The next step does not follow on the last."""
        self._made[:] = np.nan

    def of_each(self) -> dict[str, Array]:
        """Over (track, lead); NaN where nothing has been scored."""
        return _means(self._sums.swapaxes(1, 2))

    def pooled(self, tracks: Sequence[int]) -> dict[str, Array]:
        """Over leads."""
        return _means(self._sums[:, :, tracks].sum(axis=2))


def _means(sums: Array) -> dict[str, Array]:
    squares, persistence_squares, hits = sums[1:] / np.where(sums[0] > 1e-3, sums[0], np.nan)
    return {"rmse": np.sqrt(squares), "persistence_rmse": np.sqrt(persistence_squares), "coverage": hits}

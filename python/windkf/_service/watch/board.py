"""What the service has to show. The stepper posts to it, and the web server reads it.

Whatever grows with the farm is written as JSON once, however many pages ask, and has a bounded size. Neither side waits
for the other: each thing posted is replaced whole.
"""

import json
import logging
import math
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pydantic_core

from windkf._base.arrays import Array
from windkf._model.estimator import Estimator, Forecast
from windkf._model.model import Model
from windkf._service.assembler import Step
from windkf._service.watch.scores import BAND_DEVIATIONS, HALF_LIFE_SECONDS, Scores
from windkf._service.watch.tracks import Tracks

LATENCY_BOUNDS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1.0, math.inf)  # s

_HISTORY_ROWS, _HISTORY_BYTES = 150, 2_000_000
_HISTORY_LEADS = 4  # the history spans at least so many of the longest lead
_FIELD_POINTS = 6000
_FIELD_SECONDS, _FIELD_SHARE = 0.25, 0.05  # between two fields at the least, and the most of the stepper's time
_SHORTEST_STALL_SECONDS = 10
_WARNINGS = 8


@dataclass(frozen=True)
class Vitals:
    counts: dict[str, int]
    set_aside: int
    backlog: int
    busy: bool
    opcua_connected: bool | None
    opcua_bad_values: int | None


@dataclass(frozen=True)
class Posted:
    """The last step. `message` is its forecast as it was published, and `at` is the `time.monotonic()` of that."""

    steps: int
    time: float
    at: float
    forecast: Forecast
    message: bytes
    health: Array
    diverging: bool


class RecentWarnings(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.all: tuple[dict[str, Any], ...] = ()

    def emit(self, record: logging.LogRecord) -> None:
        text = record.getMessage()[:600].encode(errors="replace").decode()  # a file's name need not be Unicode
        self.all = ({"at": round(record.created), "text": text}, *self.all[: _WARNINGS - 1])


class Board:
    def __init__(
        self, model: Model, sample: Forecast, session: str, stall_seconds: float, vitals: Callable[[], Vitals]
    ) -> None:
        self.case, self.leads, self.vitals = model.case, sample.lead_seconds.tolist(), vitals
        self.tracks = Tracks(model.case, sample)
        self.scores = Scores(len(self.tracks.all), self.leads, model.step_seconds)
        self.warnings = RecentWarnings()
        self.last: Posted | None = None
        self.latency_counts, self.latency_sum = [0] * len(LATENCY_BOUNDS), 0.0
        self.field = b"null"
        self._session, self._step_seconds = session, model.step_seconds
        self._stall_seconds = max(stall_seconds, _SHORTEST_STALL_SECONDS)
        self._stride = max(math.ceil(_HISTORY_LEADS * max(self.leads) / model.step_seconds / _HISTORY_ROWS), 1)
        self._history: deque[tuple[int, bytes]] = deque()
        self._field_steps, self._next_field = 0, 0.0
        self.farm = to_json(self._describe())

    def _describe(self) -> dict[str, Any]:
        case = self.case
        return {
            "session": self._session,
            "step_seconds": self._step_seconds,
            "lead_seconds": self.leads,
            "band_deviations": BAND_DEVIATIONS,
            "score_half_life_seconds": HALF_LIFE_SECONDS,
            "history_seconds": _HISTORY_ROWS * self._stride * self._step_seconds,
            "inflow": {"speed": case.inflow.speed, "direction": case.inflow.direction},
            "grid": case.grid and {"x": case.grid.x, "y": case.grid.y},
            "turbines": [one.model_dump(include={"name", "x", "y", "diameter", "yaw"}) for one in case.turbines],
            "sensors": [one.model_dump(include={"name", "kind", "x", "y"}) for one in case.sensors],
            "tracks": [vars(track) for track in self.tracks.all],
            "has_farm_power": self.tracks.has_farm_power,
        }

    def post(self, step: Step, forecast: Forecast, estimator: Estimator, message: bytes, latency: float) -> None:
        self.latency_counts[next(k for k, bound in enumerate(LATENCY_BOUNDS) if latency <= bound)] += 1
        self.latency_sum += latency
        if self.last and abs(step.time - self.last.time - self._step_seconds) > self._step_seconds / 2:
            self.scores.forget_forecasts()
            self._history.clear()
        mean, deviation = self.tracks.forecasts(forecast)
        health = estimator._health_codes().astype(np.float64)
        present = estimator.forecast([0]) if self.tracks.needs_estimate and 0 not in self.leads else forecast
        came = np.full(len(mean), np.nan) if step.is_empty else self.tracks.came(step.values, health, present)
        self.scores.add(came, mean, deviation)

        steps = self.last.steps + 1 if self.last else 1
        if (steps - 1) % self._stride == 0:
            row = to_json({"step": steps, "time": step.time, "came": came, "mean": mean, "std": deviation})
            self._history.append((steps, row))
            while len(self._history) > max(min(_HISTORY_ROWS, _HISTORY_BYTES // len(row)), 1):
                self._history.popleft()
        self.last = Posted(steps, step.time, time.monotonic(), forecast, message, health, estimator.diverging)

    def refresh_field(self, estimator: Estimator) -> None:
        """For when the stepper has nothing else to do."""
        began = time.monotonic()
        if not self.case.grid or not self.last or self.last.steps == self._field_steps or began < self._next_field:
            return
        field = estimator.field()
        every = slice(None, None, math.ceil(math.sqrt(field.u.size / _FIELD_POINTS)))
        x, y, u, v = field.x[every], field.y[every], field.u[every, every], field.v[every, every]
        self.field = to_json({"time": self.last.time, "x": x, "y": y, "u": u, "v": v})
        self._field_steps = self.last.steps
        self._next_field = began + max((time.monotonic() - began) / _FIELD_SHARE, _FIELD_SECONDS)

    def history(self, after: int) -> bytes:
        return b"[%b]" % b",".join(row for steps, row in self._history.copy() if steps > after)

    def health(self) -> dict[str, Any]:
        """`problems` says why the forecasts are not to be relied on, if they are not."""
        vitals, last = self.vitals(), self.last
        age = last and time.monotonic() - last.at
        found = {
            "the OPC UA server is not connected": vitals.opcua_connected is False,
            f"no step has been run for {age or 0:,.0f} s": (age or 0) > self._stall_seconds,
            "the filter cannot keep up with the readings": vitals.busy,
            "readings keep falling far outside the filter's uncertainty": last and last.diverging,
        }
        problems = [problem for problem, is_so in found.items() if is_so]
        status = "failing" if problems else "ok" if last else "waiting"
        return {"status": status, "problems": problems, "seconds_since_step": age and round(age, 3)}

    def pools(self) -> dict[tuple[str, bool], list[int]]:
        """The turbines whose errors can be averaged, by their unit and by whether they are scored on readings."""
        pools: dict[tuple[str, bool], list[int]] = {}
        for index, track in enumerate(self.tracks.all[: len(self.case.turbines)]):
            pools.setdefault((track.unit, bool(track.sensors)), []).append(index)
        return pools

    def state(self) -> bytes:
        last = self.last
        pooled = [
            {"unit": unit, "against": "readings" if is_read else "estimate", "turbines": len(pool)}
            | self.scores.pooled(pool)
            for (unit, is_read), pool in self.pools().items()
        ]
        content = {"session": self._session, "steps": last.steps if last else 0, "field_steps": self._field_steps}
        scores = {"scores": {"turbines": pooled, "tracks": self.scores.of_each()}, "warnings": self.warnings.all}
        message = last.message if last else b"null"
        if b"NaN" in message or b"Infinity" in message:  # which Python writes, and no browser reads
            message = to_json(json.loads(message))
        return b'%b,"forecast":%b}' % (to_json(content | self.health() | vars(self.vitals()) | scores)[:-1], message)


def to_json(content: object) -> bytes:
    """Arrays are rounded, and what is not finite is null."""
    return pydantic_core.to_json(content, inf_nan_mode="null", fallback=lambda values: np.round(values, 3).tolist())

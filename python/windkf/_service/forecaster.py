"""The thread that runs the filter, so that the network never waits for it."""

import json
import logging
import queue
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from windkf._base.errors import InputError
from windkf._model.estimator import Estimator, Forecast
from windkf._model.inputs import series_of, step_with_inputs
from windkf._model.model import Model
from windkf._service.assembler import Clock, Step

_BACKLOG_STEPS = 64


@dataclass(frozen=True)
class Checkpoints:
    file: Path
    every_steps: int


def resume(model: Model, file: Path) -> tuple[Estimator, Clock | None]:
    """A checkpoint that the service did not write has no clock, and the first message starts one."""
    estimator = model.restore(file)
    try:
        kept = json.loads(estimator.note)["clock"]
        awaited = np.array([flag == "1" for flag in kept["awaited"]], dtype=bool).reshape(len(series_of(model)))
        return estimator, Clock(float(kept["origin"]), int(kept["next_step"]), awaited)
    except (ValueError, TypeError, KeyError):
        return estimator, None


def _note(clock: Clock) -> str:
    awaited = "".join("01"[flag] for flag in clock.awaited.tolist())
    return json.dumps({"clock": {"origin": clock.origin, "next_step": clock.next_step, "awaited": awaited}})


class Forecaster(threading.Thread):
    """Steps the estimator, hands each forecast to `deliver`, and writes checkpoints."""

    def __init__(
        self,
        estimator: Estimator,
        leads: Sequence[float],
        checkpoints: Checkpoints | None,
        deliver: Callable[[float, Forecast, Estimator], None],
    ) -> None:
        super().__init__(name="filter", daemon=True)
        self.failure: BaseException | None = None
        self._estimator, self._leads, self._checkpoints, self._deliver = estimator, leads, checkpoints, deliver
        self._steps: queue.SimpleQueue[Step | None] = queue.SimpleQueue()
        self._stopping = False

    @property
    def busy(self) -> bool:
        return self._steps.qsize() >= _BACKLOG_STEPS

    def submit(self, step: Step) -> None:
        self._steps.put(step)

    def finish(self) -> None:
        """End after the present step, with a last checkpoint."""
        self._stopping = True
        self._steps.put(None)
        self.join()

    def run(self) -> None:
        last, unsaved = None, 0
        try:
            while (step := self._steps.get()) is not None and not self._stopping:
                estimator = self._estimator
                step_with_inputs(estimator, step.values)
                self._deliver(step.time, estimator.forecast(self._leads), estimator)
                last, unsaved = step, unsaved + 1
                if self._checkpoints and unsaved >= self._checkpoints.every_steps:
                    self._save(self._checkpoints.file, step.clock)
                    unsaved = 0
            if self._checkpoints and last and unsaved:
                self._save(self._checkpoints.file, last.clock)
        except BaseException as error:
            self.failure = error

    def _save(self, file: Path, clock: Clock) -> None:
        try:
            self._estimator.save(file, _note(clock))
        except InputError as error:  # a full disk is no reason to stop forecasting
            logging.getLogger("windkf").warning("%s", error)

"""The thread that steps the estimator, so that the network never waits for it."""

import queue
import threading
import time
from collections.abc import Callable, Sequence
from functools import partial

from windkf._model.estimator import Estimator
from windkf._model.inputs import step_with_inputs
from windkf._service.assembler import Clock, Step
from windkf._service.checkpoints import Checkpoints
from windkf._service.messages import Message

_BACKLOG_STEPS = 64
_IDLE_SECONDS = 0.05


class Stepper(threading.Thread):
    """Runs each step and writes checkpoints.

    It calls `deliver` after a step, with the `time.monotonic()` of its closing, and `idle` when it has nothing to do.
    """

    def __init__(
        self,
        estimator: Estimator,
        checkpoints: Checkpoints | None,
        deliver: Callable[[Step, float], None],
        idle: Callable[[], None],
    ) -> None:
        super().__init__(name="stepper", daemon=True)
        self.failure: BaseException | None = None
        self._estimator, self._checkpoints, self._deliver, self._idle = estimator, checkpoints, deliver, idle
        self._tasks: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()
        self._submitted = self._done = self._unsaved = 0

    @property
    def backlog(self) -> int:
        """The steps that wait. Those of a gap do not count, or the readings after it would be turned away."""
        return self._submitted - self._done

    @property
    def busy(self) -> bool:
        return self.backlog >= _BACKLOG_STEPS

    def submit(self, steps: Sequence[Step]) -> None:
        for step in steps:
            self._submitted += not step.is_empty
            self._tasks.put(partial(self._step, step, time.monotonic()))

    def finish(self, clock: Clock | None, unfinished: Sequence[Message], open_steps: Sequence[Step]) -> None:
        """Run all that waits, and end.

        The last checkpoint comes before the steps that are still open, and holds their messages. So those steps are
        forecast now from what they have, and a restart can still complete them.
        """

        def save_last() -> None:
            if self._checkpoints and clock:
                self._checkpoints.save(self._estimator, clock, unfinished)
            self._checkpoints = None

        self._tasks.put(save_last)
        self.submit(open_steps)
        self._tasks.put(None)
        self.join()

    def run(self) -> None:
        try:
            while (task := self._next_task()) is not None:
                task()
                if self._tasks.empty():
                    self._idle()
        except BaseException as error:
            self.failure = error

    def _next_task(self) -> Callable[[], None] | None:
        try:
            return self._tasks.get(timeout=_IDLE_SECONDS)
        except queue.Empty:
            return lambda: None

    def _step(self, step: Step, closed: float) -> None:
        step_with_inputs(self._estimator, step.values)
        self._deliver(step, closed)
        self._done += not step.is_empty
        self._unsaved += 1
        in_gap = step.is_empty and not self._tasks.empty()
        if self._checkpoints and self._unsaved >= self._checkpoints.every_steps and not in_gap:
            self._checkpoints.save(self._estimator, step.clock)
            self._unsaved = 0

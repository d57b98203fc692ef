"""Gathering messages, which come when they like, into the model's even steps.

Only the messages' own times decide, never the wall clock, so the same messages always give the same steps.
"""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, replace

import numpy as np

from windkf import _core
from windkf._base.arrays import Array, Mask
from windkf._data.site import angles
from windkf._service.messages import Message

_ROUNDING = 1e-3  # of a step
_JUMP_STEPS = 3  # a message this much further ahead than the wait allows may come from a wrong clock
_CONFIRMATIONS = 3  # so many such messages in a row, in order, are believed
_LONGEST_GAP_STEPS = 500  # by then a filter has forgotten everything, so the rest of a gap is skipped
_TIMES_REMEMBERED = 4096  # in one step, to tell repeats


@dataclass(frozen=True)
class Clock:
    """Step k ends at `origin` + k steps. `awaited` are the sensors that reported in the step before `next_step`."""

    origin: float
    next_step: int
    awaited: Mask


@dataclass(frozen=True)
class Step:
    """Each sensor's mean reading since the step before, and the clock once this step is done."""

    time: float
    values: Array
    clock: Clock


class _Bin:
    def __init__(self, sensors: int) -> None:
        self.sums, self.counts = np.zeros(sensors, np.complex128), np.zeros(sensors)
        self.heard = np.zeros(sensors, dtype=bool)
        self.seen: dict[float, Mask] = {}


class Assembler:
    """A step is complete when every sensor that is reporting has reached its end, or any is `wait_seconds` past it."""

    def __init__(
        self,
        sensors: int,
        step_seconds: float,
        wait_seconds: float,
        clock: Clock | None = None,
        is_angle: Mask | None = None,
    ) -> None:
        self._is_angle = np.zeros(sensors, dtype=bool) if is_angle is None else is_angle
        self.counts: Counter[str] = Counter()
        self._sensors, self._step_seconds, self._wait = sensors, step_seconds, wait_seconds / step_seconds
        self._clock = clock
        self._bins: defaultdict[int, _Bin] = defaultdict(lambda: _Bin(sensors))
        self._latest = np.full(sensors, -np.inf)  # in steps, like _front
        self._front = clock.next_step - 1.0 if clock else 0.0
        self._held: list[Message] = []

    @property
    def next_time(self) -> float | None:
        """When the first step that is still open ends."""
        return None if self._clock is None else self._clock.origin + self._clock.next_step * self._step_seconds

    def add(self, message: Message) -> tuple[str, list[Step]]:
        """What became of the message, and the steps that it completed."""
        self._clock = self._clock or Clock(message.time, 0, np.ones(self._sensors, dtype=bool))
        place = self._place(self._clock, message)
        if place <= self._front + self._wait + _JUMP_STEPS:
            status = self._take(self._clock, message)
            if status == "accepted":
                self._drop_held()
            return status, self._complete(self._clock)

        if self._held and message.time < self._held[-1].time:
            self._drop_held()
        if self._held and message.time == self._held[-1].time and len(self._held) >= _TIMES_REMEMBERED:
            self.counts["early"] += 1
            return "early", []
        self._held.append(message)
        if len({held.time for held in self._held}) < _CONFIRMATIONS or not self._held_agree():
            return "held", []
        for held in self._held:
            self._take(self._clock, held)
        self._held.clear()
        return "accepted", self._complete(self._clock)

    def _place(self, clock: Clock, message: Message) -> float:
        return (message.time - clock.origin) / self._step_seconds

    def _held_agree(self) -> bool:
        """Whether the last message is near the first. If not, it alone is kept: they cannot both be right."""
        if self._held[-1].time - self._held[0].time < _LONGEST_GAP_STEPS * self._step_seconds:
            return True
        last = self._held.pop()
        self._drop_held()
        self._held.append(last)
        return False

    def _drop_held(self) -> None:
        self.counts["early"] += len(self._held)
        self._held.clear()

    def _take(self, clock: Clock, message: Message) -> str:
        status = self._file(self._place(clock, message), clock.next_step, message)
        self.counts[status] += 1
        return status

    def _file(self, place: float, next_step: int, message: Message) -> str:
        step, sensors = math.ceil(place - _ROUNDING), message.sensors
        if step < next_step:
            return "repeated" if sensors.size and (self._latest[sensors] == place).all() else "late"
        gathered = self._bins[step]
        seen = gathered.seen.get(place, np.zeros(self._sensors, dtype=bool))
        new = ~seen[sensors]
        if sensors.size and not new.any():
            return "repeated"
        seen[sensors] = gathered.heard[sensors] = True
        if len(gathered.seen) < _TIMES_REMEMBERED:
            gathered.seen[place] = seen
        is_angle = self._is_angle[sensors]
        # On the circle a sentinel would pass for a direction.
        read = new & ~np.isnan(message.values) & ~(is_angle & (np.abs(message.values) > _core.LARGEST_ANGLE))
        gathered.sums[sensors[read]] += angles.summands(message.values, is_angle)[read]
        gathered.counts[sensors[read]] += 1

        in_order = (self._latest[sensors] <= place).all()
        self._latest[sensors] = np.maximum(self._latest[sensors], place)
        self._front = max(self._front, place)
        return "accepted" if in_order else "out_of_order"

    def _complete(self, clock: Clock) -> list[Step]:
        steps: list[Step] = []
        while (index := clock.next_step) <= self._front + _ROUNDING:
            gathered = self._bins[index]
            reporting = clock.awaited | gathered.heard
            overdue = self._front > index + _ROUNDING and self._front >= index + self._wait - _ROUNDING
            if not overdue and not (reporting.any() and (self._latest[reporting] >= index - _ROUNDING).all()):
                break
            del self._bins[index]
            following = index + 1
            if len(steps) >= _LONGEST_GAP_STEPS:
                following = min(self._bins, default=following)
            clock = replace(clock, next_step=following, awaited=gathered.heard)
            means = angles.means(gathered.sums, gathered.counts, self._is_angle)
            steps.append(Step(round(clock.origin + index * self._step_seconds, 6), means, clock))
        self._clock = clock
        return steps

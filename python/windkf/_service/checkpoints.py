"""What the service keeps in a checkpoint's note, beside the estimator."""

import json
import logging
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from windkf._base.errors import InputError
from windkf._model.estimator import Estimator
from windkf._model.inputs import series_of
from windkf._model.model import Model
from windkf._service.assembler import Clock
from windkf._service.messages import Message

_VOUCHED_STEPS = 100  # a note that tells of no gap may have come just after a wrong jump, but no more recent one


@dataclass(frozen=True)
class Checkpoints:
    file: Path
    every_steps: int

    def save(self, estimator: Estimator, clock: Clock, unfinished: Sequence[Message] = ()) -> None:
        kept = {
            "origin": clock.origin,
            "next_step": clock.next_step,
            "awaited": "".join("01"[flag] for flag in clock.awaited.tolist()),
            "shares": clock.shares.tolist(),
            "gap": clock.gap,
        }
        messages = [[one.time, one.sensors.tolist(), one.values.tolist()] for one in unfinished]
        try:
            estimator.save(self.file, json.dumps({"clock": kept, "unfinished": messages}))
        except InputError as error:  # a full disk is no reason to stop forecasting
            logging.getLogger("windkf").warning("%s", error)


@dataclass(frozen=True)
class Start:
    """Where the service begins. With no clock, the first message starts one."""

    estimator: Estimator
    clock: Clock | None = None
    unfinished: Sequence[Message] = ()
    """The messages of the steps that were open at the last stop."""


def resume(model: Model, file: Path) -> Start:
    """A checkpoint that the service did not write has no clock."""
    estimator, series = model.restore(file), np.arange(len(series_of(model)))
    try:
        note = json.loads(estimator.note)
        clock = _clock(note["clock"], len(series))
        unfinished = [
            Message(float(time), series[sensors], np.array(values, dtype=np.float64).reshape(len(sensors)))
            for time, sensors, values in note.get("unfinished", ())
        ]
    except (ValueError, TypeError, LookupError):
        return Start(estimator)
    return Start(estimator, clock, unfinished)


def _clock(kept: dict[str, Any], series: int) -> Clock:
    next_step, awaited = int(kept["next_step"]), np.array([flag == "1" for flag in kept["awaited"]]).reshape(series)
    shares = np.array(kept.get("shares", [*awaited / max(awaited.sum(), 1), 0]), dtype=np.float64).reshape(series + 1)
    before, after = kept.get("gap", (0, max(next_step - _VOUCHED_STEPS, 0)))
    return Clock(float(kept["origin"]), next_step, awaited, shares, (float(before), float(after)))

"""A user's callback, kept at arm's length: turbines get its last answer, and never wait for its next."""

import importlib
import logging
import runpy
import threading
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import cast

from windkf._base.errors import InputError
from windkf._model.estimator import Forecast
from windkf._service.rosco import RoscoVersion, format_reply

Callback = Callable[[float, Forecast, dict[str, dict[str, float]]], Mapping[str, Mapping[str, float]] | None]


def load_callback(name: str) -> Callback:
    """The function that "FILE.py:FUNCTION" or "MODULE:FUNCTION" names."""
    source, _, function = name.rpartition(":")
    if not source:
        raise InputError(f"--callback takes FILE.py:FUNCTION or MODULE:FUNCTION, not {name!r}")
    try:
        names = runpy.run_path(source) if Path(source).suffix == ".py" else vars(importlib.import_module(source))
    except Exception as error:
        raise InputError(f"--callback: {source} cannot be loaded: {type(error).__name__}: {error}") from None
    if not callable(names.get(function)):
        raise InputError(f"--callback: {source} has no function {function!r}")
    return cast(Callback, names[function])


class Steering:
    """Setpoints turn neutral when the callback fails, and once they are older than `lifetime_seconds`.

    A reply's yaw offset replaces the one that ROSCO was configured with, so `yaw_offsets` gives the neutral one: by
    turbine, and under "" for all others.
    """

    def __init__(
        self,
        callback: Callback | None,
        turbines: Sequence[str],
        version: RoscoVersion,
        lifetime_seconds: float,
        yaw_offsets: Mapping[str, float],
    ) -> None:
        self.counts: Counter[str] = Counter(callback_failed=0)
        self.measurements: dict[str, dict[str, float]] = {}
        for name in yaw_offsets.keys() - {"", *turbines}:
            raise InputError(f"--rosco-yaw-offset: the model has no turbine {name!r}")
        self._kept = {name: {"yaw_offset": yaw_offsets.get(name, yaw_offsets.get("", 0))} for name in ("", *turbines)}
        self.neutral = {name: format_reply(version, kept) for name, kept in self._kept.items()}
        self._told_of_torque = False
        self._turbines, self._version, self._lifetime = turbines, version, lifetime_seconds
        self._answer: tuple[float, dict[str, bytes]] = 0.0, {}
        self._newest: tuple[float, Forecast] | None = None
        self._closed = False
        self._changed = threading.Condition()
        if callback is not None:
            threading.Thread(target=self._call_back, args=[callback], name="callback", daemon=True).start()

    def reply(self, turbine: str, time: float, turn_seconds: float = 0) -> bytes:
        """`turn_seconds` is how far a turbine may run ahead of the others."""
        made, replies = self._answer
        is_fresh = abs(time - made) <= self._lifetime + turn_seconds
        return replies[turbine] if is_fresh and turbine in replies else self.neutral[turbine]

    def offer(self, time: float, forecast: Forecast) -> None:
        """A callback that is still busy with an earlier forecast will get only the newest."""
        with self._changed:
            self._newest = time, forecast
            self._changed.notify()

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify()

    def _call_back(self, callback: Callback) -> None:
        last_failure = ""
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._newest or self._closed)
                if self._closed or self._newest is None:
                    return
                (time, forecast), self._newest = self._newest, None
            try:
                self._answer = time, self._replies(callback(time, forecast, self.measurements.copy()) or {})
            except BaseException as error:  # even sys.exit() must not leave the last setpoints in force
                self._answer = time, {}
                self.counts["callback_failed"] += 1
                if (failure := f"{type(error).__name__}: {error}") != last_failure:
                    logging.getLogger("windkf").warning("the callback failed, so setpoints are neutral: %s", failure)
                last_failure = failure

    def _replies(self, setpoints: Mapping[str, Mapping[str, float]]) -> dict[str, bytes]:
        for name in setpoints:
            if name not in self._turbines:
                raise ValueError(f"the model has no turbine {name!r}")
        replies = {name: format_reply(self._version, {**self._kept[name], **own}) for name, own in setpoints.items()}
        if not self._told_of_torque and any(own.get("torque_offset") for own in setpoints.values()):
            self._told_of_torque = True
            logging.getLogger("windkf").warning(
                f"the callback sets torque_offset, which ROSCO {self._version} receives but never applies"
            )
        return replies

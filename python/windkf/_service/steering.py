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
    """Setpoints turn neutral when the callback fails, and once they are older than `lifetime_seconds`."""

    def __init__(
        self, callback: Callback | None, turbines: Sequence[str], version: RoscoVersion, lifetime_seconds: float
    ) -> None:
        self.counts: Counter[str] = Counter(callback_failed=0)
        self.measurements: dict[str, dict[str, float]] = {}
        self.neutral = format_reply(version, {})
        self._turbines, self._version, self._lifetime = turbines, version, lifetime_seconds
        self._answer: tuple[float, dict[str, bytes]] = 0.0, {}
        self._newest: tuple[float, Forecast] | None = None
        self._closed = False
        self._changed = threading.Condition()
        if callback is not None:
            threading.Thread(target=self._call_back, args=[callback], name="callback", daemon=True).start()

    def reply(self, turbine: str, time: float) -> bytes:
        made, replies = self._answer
        return replies.get(turbine, self.neutral) if abs(time - made) <= self._lifetime else self.neutral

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
        return {name: format_reply(self._version, values) for name, values in setpoints.items()}

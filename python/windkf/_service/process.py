"""Giving a whole process over to the service."""

import gc
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_SWITCH_SECONDS = 0.001  # the stepper may wait this long for each other thread, whenever it comes back from the core
_ECHO_SECONDS = 1.0  # a wrapper such as `timeout` sends its signal twice


@contextmanager
def until_stopped() -> Iterator[threading.Event]:
    """Ctrl-C or SIGTERM sets the event, so that no message is cut off halfway. A second one ends the block."""
    stop = threading.Event()
    asked: list[float] = []

    def ask_to_stop(*_: object) -> None:
        asked.append(time.monotonic())
        if asked[-1] > asked[0] + _ECHO_SECONDS:
            raise KeyboardInterrupt
        if len(asked) == 1:
            stop.set()

    handlers = {number: signal.signal(number, ask_to_stop) for number in (signal.SIGINT, signal.SIGTERM)}
    interval = sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_SECONDS)
    gc.freeze()  # or a full collection would hold up a step while it goes through every imported library
    try:
        with suppress(KeyboardInterrupt):
            yield stop
    finally:
        stop.set()
        gc.unfreeze()
        sys.setswitchinterval(interval)
        for number, handler in handlers.items():
            signal.signal(number, handler)

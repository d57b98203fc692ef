"""The sockets of the service, and what each message leads to."""

import json
import logging
import secrets
import threading
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import zmq

from windkf._base.errors import InputError
from windkf._model.estimator import Estimator, Forecast
from windkf._model.inputs import series_of
from windkf._model.model import Model
from windkf._service.addresses import Addresses
from windkf._service.assembler import Assembler, Clock
from windkf._service.forecaster import Checkpoints, Forecaster
from windkf._service.messages import MAX_MESSAGE_BYTES, MalformedError, Message, decode, parse_readings, seconds
from windkf._service.rosco import RoscoVersion, parse_request
from windkf._service.steering import Callback, Steering

_COUNTED = (
    "accepted",
    "out_of_order",
    "repeated",
    "late",
    "early",
    "busy",
    "malformed",
    "oversized",
    "callback_failed",
)
_SETPOINT_STEPS = 4  # how long setpoints last beyond the wait for slow sensors


@dataclass(frozen=True)
class ServiceOptions:
    addresses: Addresses = field(default_factory=Addresses)
    leads: Sequence[float] = (0.0, 15.0, 30.0)
    wait_seconds: float | None = None  # one step
    rosco_version: RoscoVersion = "2.10"
    callback: Callback | None = None
    checkpoints: Checkpoints | None = None


class Service:
    """Binds its sockets when it is made. `addresses` then has the ports that it got."""

    def __init__(self, model: Model, estimator: Estimator, clock: Clock | None, options: ServiceOptions) -> None:
        self._context: zmq.Context[zmq.Socket[bytes]] = zmq.Context()
        asked = options.addresses
        try:
            self._turbine_socket, rosco_port = self._bind(zmq.ROUTER, asked, asked.rosco_port)
            self._readings_socket, readings_port = self._bind(zmq.ROUTER, asked, asked.readings_port)
            self._forecast_socket, forecast_port = self._bind(zmq.PUB, asked, asked.forecast_port)
        except InputError:
            self._context.destroy(linger=0)
            raise
        self.addresses = replace(asked, rosco_port=rosco_port, readings_port=readings_port, forecast_port=forecast_port)

        case, step, series = model.case, model.step_seconds, series_of(model)
        wait = step if options.wait_seconds is None else options.wait_seconds
        self._model, self._leads, self._session = model, list(options.leads), secrets.token_hex(8)
        self._sensor_index = {one.name: k for k, one in enumerate(series)}
        self._nacelles = [
            np.flatnonzero([s.kind == "nacelle" and case.turbine_of(s) is turbine for s in case.sensors])[:1]
            for turbine in case.turbines
        ]
        self._counts = Counter(dict.fromkeys(_COUNTED, 0))
        self._told: set[str] = set()
        self._assembler = Assembler(len(series), step, wait, clock, np.array([one.kind == "vane" for one in series]))
        lifetime = wait + _SETPOINT_STEPS * step
        self._steering = Steering(options.callback, model.turbine_names, options.rosco_version, lifetime)
        self._forecaster = Forecaster(estimator, self._leads, options.checkpoints, self._publish)

    def _bind(self, kind: int, addresses: Addresses, port: int) -> tuple[zmq.Socket[bytes], int]:
        socket = self._context.socket(kind)
        socket.ipv6 = addresses.is_ipv6
        socket.maxmsgsize = 16 * MAX_MESSAGE_BYTES  # beyond this, ZeroMQ hangs up before anything is held in memory
        socket.rcvhwm = 16
        try:
            socket.bind(addresses.endpoint(port))
        except zmq.ZMQError as error:
            raise InputError(f"cannot listen on {addresses.endpoint(port)}: {zmq.strerror(error.errno or 0)}") from None
        return socket, int(socket.getsockopt_string(zmq.LAST_ENDPOINT).rpartition(":")[2])

    @property
    def counts(self) -> dict[str, int]:
        """How many messages met each fate."""
        parts = self._counts, self._assembler.counts, self._steering.counts
        return {name: sum(part[name] for part in parts) for name in _COUNTED}

    def run(self, stop: threading.Event | None = None) -> None:
        """Serve until `stop` is set or an exception arrives, and then close."""
        answers = {self._turbine_socket: self._answer_turbine, self._readings_socket: self._answer_readings}
        poller = zmq.Poller()
        for socket in answers:
            poller.register(socket, zmq.POLLIN)
        self._forecaster.start()
        try:
            while not (stop and stop.is_set()):
                for socket, _ in poller.poll(100):
                    _serve_one(socket, answers[socket])
                if self._forecaster.failure:
                    raise self._forecaster.failure
        finally:
            self._forecaster.finish()
            self._steering.close()
            self._context.destroy(linger=200)

    def _answer_turbine(self, frame: bytes) -> bytes:
        """Whatever is wrong, a turbine gets setpoints."""
        if len(frame) > MAX_MESSAGE_BYTES:
            self._counts["oversized"] += 1
            return self._steering.neutral
        try:
            turbine, measured = parse_request(frame, len(self._nacelles))
            time = seconds(measured["time"])
        except MalformedError as error:
            self._refuse("a turbine's request", error)
            return self._steering.neutral
        name, nacelle, speed = self._model.turbine_names[turbine], self._nacelles[turbine], measured["wind_speed"]
        self._steering.measurements[name] = measured
        self._take(Message(time, nacelle, np.full(nacelle.size, speed if np.isfinite(speed) else np.nan)))
        return self._steering.reply(name, time)

    def _answer_readings(self, frame: bytes) -> bytes:
        reply: dict[str, Any]
        try:
            if len(frame) > MAX_MESSAGE_BYTES:
                self._counts["oversized"] += 1
                reply = {"status": "oversized", "reason": f"a message may have {MAX_MESSAGE_BYTES:,} bytes"}
            else:
                reply = self._handle(decode(frame))
        except MalformedError as error:
            self._refuse("a message of readings", error)
            reply = {"status": "malformed", "reason": str(error)}
        return json.dumps({**reply, "session": self._session, "next_time": self._assembler.next_time}).encode()

    def _handle(self, content: Mapping[str, Any]) -> dict[str, Any]:
        if content.get("ask") == "status":
            return {
                "status": "serving",
                "step_seconds": self._model.step_seconds,
                "sensors": [sensor.model_dump(exclude_defaults=True) for sensor in self._model.case.sensors],
                "turbines": self._model.turbine_names,
                "is_set": self._model.is_set,
                "lead_seconds": self._leads,
                "forecast_port": self.addresses.forecast_port,
                "counts": self.counts,
            }
        if content.get("session", self._session) != self._session:
            return {"status": "restarted"}
        message, unknown = parse_readings(content, self._sensor_index)
        return {"status": self._take(message)} | ({"unknown": unknown[:10]} if unknown else {})

    def _take(self, message: Message) -> str:
        if self._forecaster.busy:
            self._counts["busy"] += 1
            return "busy"
        status, steps = self._assembler.add(message)
        for step in steps:
            self._forecaster.submit(step)
        return status

    def _refuse(self, what: str, error: MalformedError) -> None:
        self._counts["malformed"] += 1
        if what not in self._told:
            self._told.add(what)
            logging.getLogger("windkf").warning("%s was malformed (%s); further ones are only counted", what, error)

    def _publish(self, time: float, forecast: Forecast, estimator: Estimator) -> None:
        """Runs in the filter's thread, which alone uses the forecast socket."""
        arrays = {name: values.tolist() for name, values in vars(forecast).items()}
        state = {"health": estimator.health, "diverging": estimator.diverging, "counts": self.counts}
        if conditions := estimator.conditions:
            state["conditions"] = vars(conditions)
        self._forecast_socket.send_json({"time": time, "turbines": self._model.turbine_names, **arrays, **state})
        self._steering.offer(time, forecast)


def _serve_one(socket: zmq.Socket[bytes], answer: Callable[[bytes], bytes]) -> None:
    """A ROUTER socket answers as REP does, but never waits for a client, nor depends on one keeping its turn."""
    sender, *frames = socket.recv_multipart()
    envelope = frames[: frames.index(b"") + 1] if b"" in frames[:-1] else []
    socket.send_multipart([sender, *envelope, answer(b"".join(frames[len(envelope) :]))])

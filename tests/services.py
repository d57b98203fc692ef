"""A service on free loopback ports, in a thread of the test, with a client's sockets."""

import http.client
import json
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass

import numpy as np
import zmq

from windkf._data.logs.binning import Channels
from windkf._data.site.parts import Sensor
from windkf._service.addresses import Addresses
from windkf._service.assembler import Assembler
from windkf._service.checkpoints import Start
from windkf._service.messages import Message
from windkf._service.server import Service, ServiceOptions

PATIENCE_SECONDS = 30  # only so that a broken service fails the test instead of hanging it


@dataclass
class Running:
    service: Service
    readings: zmq.Socket
    turbines: zmq.Socket
    forecasts: zmq.Socket
    stopping: threading.Event
    thread: threading.Thread

    def stop(self):
        self.stopping.set()
        self.thread.join()

    def send(self, message):
        self.readings.send(message if isinstance(message, bytes) else json.dumps(message).encode())
        return self.readings.recv_json()

    def get(self, path, **request):
        return fetch(self.service.addresses.http_port, path, **request)

    def json(self, path):
        return json.loads(self.get(path)[1])

    def as_turbine(self, number, seconds, wind, *, power=0, heading=0, vane=0, status=1):
        values = [number, status, seconds, 0, power, 0, 0, 0, heading, vane, wind, *[0] * 6]
        self.turbines.send(",".join(f"{value:.6e}" for value in values).encode().ljust(357, b"\0"))
        return self.turbines.recv()


@contextmanager
def running(model, estimator=None, *, start=None, http_port=None, **options):
    options = ServiceOptions(Addresses("127.0.0.1", 0, 0, 0, http_port), **options)
    service = Service(model, start or Start(estimator or model.estimator()), options)
    stop, context, at = threading.Event(), zmq.Context(), service.addresses
    context.rcvtimeo = 1000 * PATIENCE_SECONDS
    thread = threading.Thread(target=service.run, args=[stop])
    thread.start()
    try:
        sockets = [context.socket(kind) for kind in (zmq.REQ, zmq.REQ, zmq.SUB)]
        sockets[2].subscribe(b"")
        handshakes = sockets[2].get_monitor_socket(zmq.EVENT_HANDSHAKE_SUCCEEDED)
        for client, port in zip(sockets, (at.readings_port, at.rosco_port, at.forecast_port), strict=True):
            client.connect(at.endpoint(port))
        handshakes.recv_multipart()
        time.sleep(0.2)  # for the subscription to follow
        yield Running(service, *sockets, stop, thread)
    finally:
        stop.set()
        thread.join()
        context.destroy(linger=0)


def message(model, step, row):
    return {"time": step * model.step_seconds, "values": dict(zip(model.sensor_names, row.tolist(), strict=True))}


def free_ports(count):
    with ExitStack() as stack:
        return [stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]


def windkf_process(stack, *arguments):
    command = [sys.executable, "-m", "windkf", *map(str, arguments)]
    process = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
    stack.callback(process.kill)
    return process


def fetch(port, path, method="GET", body=None, headers=None):
    """The status and the body."""
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=PATIENCE_SECONDS)) as connection:
        connection.request(method, path, body, headers or {})
        response = connection.getresponse()
        return response.status, response.read()


def new_assembler(sensors, step_seconds=1, wait_seconds=1, clock=None):
    masts = [Sensor(name=f"s{k}", kind="wind", x=0, y=0, noise=0.1) for k in range(sensors)]
    return Assembler(Channels(masts), step_seconds, wait_seconds, clock)


def feed(assembler, *messages):
    """Each is (time, {sensor: value}[, arrival]). Returns their fates, and the steps as rows of time and values."""
    fates, rows = [], []
    for seconds, values, *arrival in messages:
        sensors, readings = np.array(list(values), dtype=int), np.array([*values.values()], float)
        fate, steps = assembler.add(Message(seconds, sensors, readings, *arrival))
        fates.append(fate)
        rows += [[step.time, *step.values] for step in steps]
    return fates, rows


def eventually(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)

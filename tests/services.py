"""A service on free loopback ports, in a thread of the test, with a client's sockets."""

import json
import threading
import time
from contextlib import contextmanager
from dataclasses import dataclass

import zmq

from windkf._service.addresses import Addresses
from windkf._service.server import Service, ServiceOptions

PATIENCE_SECONDS = 30  # only so that a broken service fails the test instead of hanging it


@dataclass
class Running:
    service: Service
    readings: zmq.Socket
    turbines: zmq.Socket
    forecasts: zmq.Socket

    def send(self, message):
        self.readings.send(message if isinstance(message, bytes) else json.dumps(message).encode())
        return self.readings.recv_json()

    def as_turbine(self, number, seconds, wind):
        values = [number, 1, seconds, *[0] * 7, wind, *[0] * 6]
        self.turbines.send(",".join(f"{value:.6e}" for value in values).encode().ljust(357, b"\0"))
        return self.turbines.recv()


@contextmanager
def running(model, estimator=None, **options):
    service = Service(
        model, estimator or model.estimator(), None, ServiceOptions(Addresses("127.0.0.1", 0, 0, 0), **options)
    )
    stop, context, at = threading.Event(), zmq.Context(), service.addresses
    context.rcvtimeo = 1000 * PATIENCE_SECONDS
    thread = threading.Thread(target=service.run, args=[stop])
    thread.start()
    try:
        sockets = [context.socket(kind) for kind in (zmq.REQ, zmq.REQ, zmq.SUB)]
        sockets[2].subscribe(b"")
        handshakes = sockets[2].get_monitor_socket(zmq.EVENT_HANDSHAKE_SUCCEEDED)
        for socket, port in zip(sockets, (at.readings_port, at.rosco_port, at.forecast_port), strict=True):
            socket.connect(at.endpoint(port))
        handshakes.recv_multipart()
        time.sleep(0.2)  # for the subscription to follow
        yield Running(service, *sockets)
    finally:
        stop.set()
        thread.join()
        context.destroy(linger=0)


def eventually(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)

"""Readings from a farm's OPC UA server."""

import asyncio
import logging
import math
import os
import re
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import numpy as np

from windkf._base.errors import InputError
from windkf._base.files import existing_file
from windkf._data.logs.binning import Channels
from windkf._data.site.parts import Sensor
from windkf._data.tables.names import some_of
from windkf._data.tables.units import si_factor
from windkf._service.addresses import OpcUaOptions
from windkf._service.messages import Message, in_si

try:
    from asyncua import Client, ua
    from asyncua.crypto import security_policies
    from cryptography import x509
    from cryptography.hazmat.primitives import serialization
except ImportError:
    raise InputError("--opcua needs the package asyncua: pip install asyncua") from None

_POLICIES = (  # the strongest first
    security_policies.SecurityPolicyAes256Sha256RsaPss,
    security_policies.SecurityPolicyAes128Sha256RsaOaep,
    security_policies.SecurityPolicyBasic256Sha256,
)
_PUBLISH_SECONDS = 0.05
_KEEP_ALIVE_SECONDS, _TIMEOUT_SECONDS = 1.0, 10.0
_FIRST_RETRY_SECONDS, _LONGEST_RETRY_SECONDS = 0.25, 2.0
_QUEUED_VALUES = 1000  # of each node, on the server
_NODES_AT_ONCE = 500
_STALE_STEPS = 4

_log = logging.getLogger("windkf")


@dataclass(frozen=True)
class _Keys:
    """Certificates and the private key in DER form."""

    application_uri: str
    certificate: bytes
    private_key: bytes
    server_certificate: bytes | None


class Subscriber(threading.Thread):
    """Hands the nodes' values to `take` as messages, and connects again whenever the connection is lost."""

    def __init__(
        self, options: OpcUaOptions, sensors: Sequence[Sensor], step_seconds: float, take: Callable[[Message], str]
    ) -> None:
        super().__init__(name="opcua", daemon=True)
        self.connected = False
        self.bad_values = 0
        _check_url(options.url)
        self._options, self._keys, self._take, self._step_seconds = options, _load_keys(options), take, step_seconds
        self._nodes = {index: _parse_node(sensor) for index, sensor in enumerate(sensors) if sensor.node}
        if not self._nodes:
            raise InputError("--opcua: no sensor of the model has a `node`; give them in the case, and train again")
        self._channels = Channels(sensors)
        self._factors = np.array([si_factor(sensor.unit or "", sensor.quantity) or 1.0 for sensor in sensors])
        self._user, self._password = os.environ.get("WINDKF_OPCUA_USER"), os.environ.get("WINDKF_OPCUA_PASSWORD")
        if self._password and not self._user:
            raise InputError("WINDKF_OPCUA_PASSWORD is set, but WINDKF_OPCUA_USER is not")
        if self._password and options.security != "encrypt":
            _log.warning("the OPC UA password may travel in the clear; --opcua-security encrypt prevents that")
        self._stopping = threading.Event()
        self._heard: set[int] = set()
        self._not_numbers: set[int] = set()
        self._last_publish = 0.0
        logging.getLogger("asyncua").setLevel(logging.CRITICAL)  # it logs a traceback for each lost connection

    def close(self) -> None:
        self._stopping.set()
        self.join()

    def run(self) -> None:
        asyncio.run(self._run())

    async def _run(self) -> None:
        task = asyncio.create_task(self._stay_connected())
        while not self._stopping.is_set():
            await asyncio.sleep(0.05)
        task.cancel()
        await asyncio.wait([task], timeout=2)

    async def _stay_connected(self) -> None:
        told, delay = "", _FIRST_RETRY_SECONDS
        while not self._stopping.is_set():
            client = Client(self._options.url, timeout=_TIMEOUT_SECONDS, watchdog_intervall=_TIMEOUT_SECONDS)
            try:
                await self._connect(client)
                await self._subscribe(client)
                if told:
                    _log.warning(f"{self._options.url}: connected")
                self.connected, told, delay = True, "", _FIRST_RETRY_SECONDS
                while time.monotonic() < self._last_publish + _TIMEOUT_SECONDS:
                    await asyncio.sleep(_KEEP_ALIVE_SECONDS / 2)
                    await client.nodes.server_state.read_value()
                raise ConnectionError("the subscription has ended")
            except Exception as error:
                if (reason := str(error) or type(error).__name__) != told:
                    _log.warning(f"{self._options.url}: {reason}; trying again until it works")
                told = reason
            finally:
                self.connected = False
                with suppress(Exception):
                    await asyncio.wait_for(client.disconnect(), 1)
                client.disconnect_socket()
            await asyncio.sleep(delay)
            delay = min(2 * delay, _LONGEST_RETRY_SECONDS)

    async def _connect(self, client: Any) -> None:
        client.name = client.description = "windkf"
        client.session_timeout = int(6000 * _TIMEOUT_SECONDS)  # ms; a server has only so many sessions to give
        if self._user:
            client.set_user(self._user)
            client.set_password(self._password or "")
        if keys := self._keys:
            modes = ua.MessageSecurityMode
            mode = modes.Sign if self._options.security == "sign" else modes.SignAndEncrypt
            endpoints = await client.connect_and_get_server_endpoints()
            offered = {one.SecurityPolicyUri: one.ServerCertificate for one in endpoints if one.SecurityMode == mode}
            if (policy := next((policy for policy in _POLICIES if policy.URI in offered), None)) is None:
                raise ConnectionError(f"the server offers no connection of the kind {mode.name} with SHA-256")
            # This is only to say why: a server without the certificate's key could not open the channel anyway.
            if keys.server_certificate and not (offered[policy.URI] or b"").startswith(keys.server_certificate):
                raise ConnectionError(f"the server has another certificate than {self._options.server_certificate}")
            client.application_uri = keys.application_uri
            await client.set_security(policy, keys.certificate, keys.private_key, None, keys.server_certificate, mode)
        await client.connect()

    async def _subscribe(self, client: Any) -> None:
        keep_alive = round(_KEEP_ALIVE_SECONDS / _PUBLISH_SECONDS)
        wishes = ua.CreateSubscriptionParameters(
            RequestedPublishingInterval=1000 * _PUBLISH_SECONDS,
            RequestedLifetimeCount=60 * keep_alive,
            RequestedMaxKeepAliveCount=keep_alive,
            PublishingEnabled=True,
        )
        namespaces = await client.get_namespace_array()
        self._heard.clear()
        subscription = (await client.uaclient.create_subscription(wishes, self._receive)).SubscriptionId
        nodes = {
            index: node if uri is None else ua.NodeId(node.Identifier, namespaces.index(uri), node.NodeIdType)
            for index, (uri, node) in self._nodes.items()
            if uri is None or uri in namespaces
        }
        refused = dict.fromkeys(self._nodes.keys() - nodes.keys(), "no such namespace")
        # A value that is read anew but has not changed is a reading too. Not every server will send those.
        refusals = await _monitor(client, subscription, nodes, ua.DataChangeTrigger.StatusValueTimestamp)
        refused |= await _monitor(client, subscription, {index: nodes[index] for index in refusals}, None)
        if refused:
            names = some_of(f"{self._channels.names[index]} ({why})" for index, why in sorted(refused.items()))
            if len(refused) == len(self._nodes):
                raise ConnectionError(f"the server gives none of the nodes, of {names}")
            _log.warning(f"{self._options.url}: the server does not give the nodes of {names}")
        self._last_publish = time.monotonic()

    async def _receive(self, result: Any) -> None:
        self._last_publish = time.monotonic()
        changes = result.NotificationMessage.NotificationData or ()
        items = [item for change in changes for item in getattr(change, "MonitoredItems", None) or ()]
        for message in self._messages(items):
            while self._take(message) == "busy" and not self._stopping.is_set():
                await asyncio.sleep(0.05)  # the server queues what comes meanwhile
                self._last_publish = time.monotonic()

    def _messages(self, items: Sequence[Any]) -> list[Message]:
        """One for each source time, in order."""
        readings = []
        for item in items:
            index, data = item.ClientHandle - 1, item.Value
            is_good = data.StatusCode is None or data.StatusCode.value >> 30 == 0
            self.bad_values += not is_good
            is_first = index not in self._heard
            self._heard.add(index)
            stamp = data.SourceTimestamp or (data.ServerTimestamp if is_good else None)
            if index in self._nodes and stamp and (is_good or not is_first):
                seconds = stamp.replace(tzinfo=stamp.tzinfo or UTC).timestamp()
                readings.append((seconds, index, self._number(index, data.Value) if is_good else math.nan, is_first))

        # A subscription begins with each node's last value, however old, and that must not start the clock.
        first_times = sorted(seconds for seconds, _, _, is_first in readings if is_first)
        stale = first_times[len(first_times) // 2] - _STALE_STEPS * self._step_seconds if first_times else 0
        by_time: defaultdict[float, dict[int, float]] = defaultdict(dict)
        for seconds, index, value, is_first in readings:
            if not is_first or seconds >= stale:
                by_time[seconds][index] = value
        messages = []
        for seconds, values in sorted(by_time.items()):
            sensors = np.array(list(values), dtype=np.intp)
            scaled = in_si(self._channels, sensors, np.array(list(values.values())), self._factors[sensors])
            messages.append(Message(seconds, sensors, scaled, time.time()))
        return messages

    def _number(self, index: int, variant: Any) -> float:
        value = None if variant is None else variant.Value
        if isinstance(value, int | float):
            return float(value)
        if value is not None and index not in self._not_numbers:
            self._not_numbers.add(index)
            _log.warning(f"the node of {self._channels.names[index]!r} holds a {type(value).__name__}, not a number")
        return math.nan


async def _monitor(client: Any, subscription: int, nodes: dict[int, Any], trigger: Any) -> dict[int, str]:
    """Returns the server's reason for each node that it refuses."""
    requests = []
    for index, node in nodes.items():
        wishes = ua.MonitoringParameters(
            ClientHandle=index + 1, SamplingInterval=0, QueueSize=_QUEUED_VALUES, DiscardOldest=True
        )
        if trigger is not None:
            wishes.Filter = ua.DataChangeFilter(Trigger=trigger)
        value = ua.ReadValueId(NodeId=node, AttributeId=ua.AttributeIds.Value)
        requests.append(ua.MonitoredItemCreateRequest(value, ua.MonitoringMode.Reporting, wishes))
    results = []
    for first in range(0, len(requests), _NODES_AT_ONCE):
        some = requests[first : first + _NODES_AT_ONCE]
        parameters = ua.CreateMonitoredItemsParameters(subscription, ua.TimestampsToReturn.Both, some)
        results += await client.uaclient.create_monitored_items(parameters)
    statuses = (result.StatusCode for result in results)
    return {index: status.name for index, status in zip(nodes, statuses, strict=True) if not status.is_good()}


def _check_url(url: str) -> None:
    if "@" in url:
        raise InputError("--opcua: give the login in WINDKF_OPCUA_USER and WINDKF_OPCUA_PASSWORD, not in the address")
    with suppress(ValueError):
        if (parts := urlsplit(url)).scheme == "opc.tcp" and parts.hostname and parts.port:
            return
    raise InputError(f"--opcua takes an address such as opc.tcp://HOST:4840, not {url!r}")


def _parse_node(sensor: Sensor) -> tuple[str | None, Any]:
    """The namespace's URI, if the node is given by that, and the node."""
    if parts := re.fullmatch(r"(?:ns=(\d{1,4});|nsu=([^;]+);)?([isgb]=.+)", sensor.node or ""):
        with suppress(ua.UaError):
            node = ua.NodeId.from_string(f"ns={parts[1] or 9999 * bool(parts[2])};{parts[3]}")
            return parts[2], node
    raise InputError(f"sensor {sensor.name!r}: node is {sensor.node!r}; write it as ns=2;s=NAME or nsu=URI;i=NUMBER")


def _load_keys(options: OpcUaOptions) -> _Keys | None:
    if options.security == "none":
        if options.certificate or options.key or options.server_certificate:
            raise InputError("certificates and keys are of no use with --opcua-security none")
        return None
    if options.certificate is None or options.key is None:
        raise InputError(f"--opcua-security {options.security} needs --opcua-certificate and --opcua-key")
    der = serialization.Encoding.DER
    certificate, content = _load_certificate(options.certificate), existing_file(options.key).read_bytes()
    load_key = serialization.load_pem_private_key if b"-----" in content else serialization.load_der_private_key
    try:
        key = load_key(content, os.environ.get("WINDKF_OPCUA_KEY_PASSWORD", "").encode() or None)
    except (ValueError, TypeError):
        raise InputError(
            f"{options.key}: is no private key in PEM or DER form, or WINDKF_OPCUA_KEY_PASSWORD does not fit it"
        ) from None
    if key.public_key() != certificate.public_key():
        raise InputError(f"{options.key}: is not the key of {options.certificate}")
    names = (one.value for one in certificate.extensions if isinstance(one.value, x509.SubjectAlternativeName))
    uris = [uri for name in names for uri in name.get_values_for_type(x509.UniformResourceIdentifier)]
    if not uris:
        raise InputError(f"{options.certificate}: OPC UA needs a URI in the subjectAltName, such as urn:HOST:windkf")
    if options.server_certificate is None:
        _log.warning("any OPC UA server at that address is trusted; --opcua-server-certificate names the right one")
    return _Keys(
        uris[0],
        certificate.public_bytes(der),
        key.private_bytes(der, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()),
        _load_certificate(options.server_certificate).public_bytes(der) if options.server_certificate else None,
    )


def _load_certificate(file: Path) -> x509.Certificate:
    content = existing_file(file).read_bytes()
    try:
        return (x509.load_pem_x509_certificate if b"-----" in content else x509.load_der_x509_certificate)(content)
    except ValueError:
        raise InputError(f"{file}: is no certificate in PEM or DER form") from None

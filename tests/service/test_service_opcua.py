"""The service as a client of asyncua's OPC UA server, and as a server for asyncua's client."""

import asyncio
import threading
import time
from collections import defaultdict
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import services
import windkf
from farms import case_content, write_case
from services import (
    PATIENCE_SECONDS,
    eventually,
    free_ports,
    later,
    run_on,
    running,
    scada_case,
    scada_model,
    scada_rows,
)
from windkf._service import health
from windkf._service.addresses import OpcUaOptions

asyncua = pytest.importorskip("asyncua")
ua = asyncua.ua
# A server that is stopped leaves sockets for the garbage collector.
pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning:asyncua")

START, STEP = datetime(2026, 3, 1, 12, tzinfo=UTC), 3
NODES = {"nacelle_T1": "ns=2;s=T1.Wind", "nacelle_T2": "nsu=urn:farm;s=T2.Wind", "mast": "ns=2;i=7"}


@pytest.fixture(scope="module")
def scada_file(tmp_path_factory):
    content, folder = case_content(), tmp_path_factory.mktemp("scada")
    content["sensors"] = [sensor | {"node": NODES[sensor["name"]]} for sensor in content["sensors"][:3]]
    content["sensors"][2]["unit"] = "km/h"
    content["sensors"].append({"name": "lost", "kind": "wind", "x": 100, "y": 0, "noise": 0.1, "node": "ns=2;s=Gone"})
    windkf.train(write_case(folder / "case.yaml", content), step_seconds=STEP).save(folder / "model.wkf")
    return folder / "model.wkf"


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    """By owner, the files of a certificate and its key."""
    from asyncua.crypto.cert_gen import setup_self_signed_certificate
    from cryptography.x509.oid import ExtendedKeyUsageOID

    folder, uses = tmp_path_factory.mktemp("keys"), [ExtendedKeyUsageOID.CLIENT_AUTH, ExtendedKeyUsageOID.SERVER_AUTH]
    files = {owner: (folder / f"{owner}.der", folder / f"{owner}.pem") for owner in ("server", "client")}
    for owner, (certificate, key) in files.items():
        asyncio.run(setup_self_signed_certificate(key, certificate, f"urn:{owner}", "localhost", uses, {}))
    return files


class Users:
    def get_user(self, iserver, username=None, password=None, certificate=None):
        from asyncua.crypto.permission_rules import User, UserRole

        return User(role=UserRole.User) if (username, password) == ("operator", "sesame") else None


class Scada:
    """A server in a thread of its own. Its nodes have no values yet."""

    def __init__(self, port, loop, keys, names):
        self.url, self._loop, self._nodes = f"opc.tcp://127.0.0.1:{port}", loop, []
        self.server = self.call(self._make(keys))
        for name in names:
            self.add(name)
        self.call(self.server.start())

    def call(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop).result(4 * PATIENCE_SECONDS)

    async def _make(self, keys):
        server = asyncua.Server(user_manager=Users() if keys else None)
        await server.init()
        server.set_endpoint(self.url)
        await server.set_application_uri("urn:server")
        kinds = ua.SecurityPolicyType
        secure = [kinds.Basic256Sha256_Sign, kinds.Aes256Sha256RsaPss_SignAndEncrypt]
        server.set_security_policy(secure if keys else [kinds.NoSecurity])
        if keys:
            await server.load_certificate(keys[0])
            await server.load_private_key(keys[1])
        await server.register_namespace("urn:farm")
        return server

    def add(self, name, unit=None):
        self._nodes.append(node := ua.NodeId(name, 2))
        variable = self.call(self.server.nodes.objects.add_variable(node, f"2:{name}", 0.0))
        waiting = ua.StatusCode(ua.StatusCodes.BadWaitingForInitialData)
        self.call(self.server.write_attribute_value(node, ua.DataValue(ua.Variant(0.0), waiting)))
        if unit:
            self.call(variable.add_property(ua.NodeId(f"{name} unit", 2), "0:EngineeringUnits", unit))

    def write(self, stamp, values, statuses=("Good",) * 8):
        for node, value, status in zip(self._nodes, values, statuses, strict=False):
            code = ua.StatusCode(getattr(ua.StatusCodes, status) if isinstance(status, str) else status)
            if value is not None:
                self.call(self.server.write_attribute_value(node, ua.DataValue(ua.Variant(float(value)), code, stamp)))

    def stop(self):
        self.call(self.server.stop())


@contextmanager
def scada(port, keys=None, names=("T1.Wind", "T2.Wind", 7)):
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()
    server = Scada(port, loop, keys, names)
    try:
        yield server
    finally:
        server.stop()
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()


def is_connected(live):
    return live.json("/api/state")["opcua_connected"]


def test_through_a_restart_of_the_server_the_forecasts_are_those_of_a_run(cli, scada_file, random, tmp_path, caplog):
    seconds = np.r_[0:46, 70:121]  # three readings to a step, and none while the server is away
    rows = np.round(random.normal([7, 7, 29], 0.3, (len(seconds), 3)), 2)
    rows[10:14, 1], rows[20, 2] = rows[10, 1], -999  # a value that does not change, and a sentinel
    statuses = np.full(rows.shape, "Good", dtype=object)
    statuses[5:12, 0], statuses[60, 1], statuses[61, 1] = "BadSensorFailure", "UncertainLastUsableValue", "GoodClamped"
    times = [START + timedelta(seconds=int(second)) for second in seconds]
    lines = ["time," + ",".join(NODES)]
    for stamp, row, codes in zip(times, rows, statuses, strict=True):
        cells = (str(value) * code.startswith("Good") for value, code in zip(row, codes, strict=True))
        lines.append(",".join([stamp.isoformat(), *cells]))
    (tmp_path / "in.csv").write_text("\n".join(lines))
    assert cli("run", scada_file, tmp_path / "in.csv", "-o", tmp_path / "out.csv").status == 0
    expected = np.loadtxt(tmp_path / "out.csv", delimiter=",", skiprows=1, usecols=range(1, 7))

    [port], served = free_ports(1), []
    with running(windkf.load(scada_file), opcua=OpcUaOptions(f"opc.tcp://127.0.0.1:{port}"), http_port=0) as live:
        for part, steps in (slice(46), 16), (slice(46, None), 25):
            eventually(lambda: live.get("/health")[0] == 503 and not is_connected(live))
            with scada(port) as server:
                eventually(lambda: is_connected(live))
                for reading in zip(times[part], rows[part], statuses[part], strict=True):
                    server.write(*reading)
                served += [live.forecasts.recv_json() for _ in range(steps)]
    assert [forecast["time"] for forecast in served] == [START.timestamp() + STEP * k for k in range(41)]
    assert_allclose([np.ravel(forecast["rotor_wind"]) for forecast in served], expected, atol=1e-5)
    assert any("lost (BadNodeIdUnknown)" in warning for warning in caplog.messages)


def test_signed_and_encrypted_connections_with_a_login(scada_file, keys, monkeypatch, caplog):
    model, [port] = windkf.load(scada_file), free_ports(1)
    monkeypatch.setenv("WINDKF_OPCUA_USER", "operator")
    with scada(port, keys["server"]) as server:
        server.write(START - timedelta(days=7), [9, 9, 9])
        server.write(START, [7, 7])  # the mast's last value stays a week old
        for security, password, trusted, refusal in (
            ("sign", "sesame", "server", None),
            ("encrypt", "sesame", "server", None),
            ("encrypt", "mistyped", "server", "BadUserAccessDenied"),
            ("encrypt", "sesame", "client", "another certificate"),
        ):
            monkeypatch.setenv("WINDKF_OPCUA_PASSWORD", password)
            with running(model, opcua=OpcUaOptions(server.url, security, *keys["client"], keys[trusted][0])) as live:
                if refusal:
                    eventually(lambda refusal=refusal: refusal in caplog.text)
                else:
                    eventually(lambda live=live: live.service.counts["accepted"])
                assert live.send({"ask": "status"})["next_time"] == (None if refusal else START.timestamp())
    assert not any("sesame" in record.getMessage() for record in caplog.records if record.name == "windkf")


def test_a_server_that_sends_only_changes_in_its_own_units_and_within_its_own_limits(tmp_path, monkeypatch, caplog):
    from asyncua.common.utils import ServiceError
    from asyncua.server.subscription_service import SubscriptionService

    create, subscribe, made = SubscriptionService.create_monitored_items, SubscriptionService.create_subscription, []

    async def two_at_a_time(self, wishes):
        if len(wishes.ItemsToCreate) > 2:
            raise ServiceError(ua.StatusCodes.BadTooManyOperations)
        return await create(self, wishes)

    async def revised(self, wishes, *more, **named):
        wishes.RequestedPublishingInterval, wishes.RequestedMaxKeepAliveCount = 100, 600
        made.append(wishes)
        return await subscribe(self, wishes, *more, **named)

    monkeypatch.setattr(SubscriptionService, "create_monitored_items", two_at_a_time)
    monkeypatch.setattr(SubscriptionService, "create_subscription", revised)
    monkeypatch.setattr("windkf._service.opcua.client._ASK_AGAIN_SECONDS", 0)
    content = scada_case(1) | {"inputs": [{"turbine": "T1", "kind": "limit", "node": "ns=2;s=Limit", "unit": "MW"}]}
    content["sensors"][0]["unit"] = "km/h"  # as in the logs
    model, rows = scada_model(tmp_path, content), scada_rows(12, turbines=1)
    rows[:, 1] = 1e6
    with scada(free_ports(1)[0], names=()) as server:
        server.add("T1_wind", ua.EUInformation(DisplayName=ua.LocalizedText("m/s"), UnitId=-1))
        server.add("T1_power", ua.EUInformation("http://www.opcfoundation.org/UA/units/un/cefact", 4937556))
        server.add("Limit")
        server.write(START - timedelta(days=2), [None, 1000, 1])
        with running(model, opcua=OpcUaOptions(server.url), http_port=0, leads=[600]) as live:
            eventually(lambda: is_connected(live) and live.metrics()["opcua_refused_nodes"] == "1")
            server.add("T1_vane")
            eventually(lambda: live.metrics()["opcua_refused_nodes"] == "0")
            with monkeypatch.context() as patch:  # the keep-alive that was asked for is long overdue
                patch.setattr("windkf._service.opcua.client.time", later(30))
                time.sleep(1.5)
            for step, (wind, _, vane) in enumerate(rows):
                overflowed = 0x480 * (step == 5)
                server.write(START + timedelta(seconds=600 * step), [wind, None, None, vane], [overflowed, 0, 0, 0])
            served = [live.forecasts.recv_json() for _ in rows[1:]]
            eventually(lambda: live.metrics()["opcua_overflows_total"] == "1")
            assert live.get("/health")[0] == 200
    direct = model.estimator()
    direct.set_turbines(limit=[1e6])
    for row, forecast in zip(rows, served, strict=False):
        direct.step(row)
        assert_allclose(forecast["available_power"], direct.forecast([600]).available_power)
    assert (len(made), served[0]["time"]) == (1, START.timestamp())
    assert any("in place of the case's `unit`, for 'T1_wind (m/s)'" in warning for warning in caplog.messages)


class Changes:
    def __init__(self):
        self.of = defaultdict(list)

    def datachange_notification(self, node, _, data):
        self.of[node.nodeid.Identifier].append(data.monitored_item.Value)


def test_a_subscriber_gets_the_forecasts_of_a_run_with_their_units_times_and_status(cli, tmp_path, monkeypatch):
    model, rows, changes = scada_model(tmp_path), scada_rows(15), Changes()
    run = run_on(cli, tmp_path, model, rows, "--leads", "0,600")
    names = [name for name in run if name.endswith("0s")]

    async def until(condition):
        await asyncio.to_thread(eventually, condition)

    async def subscribe(live):
        async with asyncua.Client(live.service.addresses.opcua_url, timeout=PATIENCE_SECONDS) as client:
            power = await client.nodes.objects.get_child(["2:Forecasts", "2:T2", "2:power_600s"])
            assert (await power.read_data_value(False)).StatusCode.name == "BadWaitingForInitialData"
            assert (await (await power.get_child("0:EngineeringUnits")).read_value()).UnitId == 0x575454  # WTT
            with pytest.raises(ua.uaerrors.BadUserAccessDenied):
                await power.write_value(1.0)
            subscription = await client.create_subscription(20, changes)
            nodes = [client.get_node(f"ns=2;s={name}") for name in (*names, "time", "healthy")]
            await subscription.subscribe_data_change(nodes, queuesize=100)
            await asyncio.to_thread(live.play, model, rows, 0, services.START)
            await until(lambda: len(changes.of["time"]) == 1 + len(rows))
            std = await client.get_node("ns=2;s=T1_wind_sensor_forecast_std_600s").read_value()
            assert 0.1 < std < 3
            monkeypatch.setattr(health, "time", later(10**4))
            await until(lambda: [one.Value.Value for one in changes.of["healthy"]] == [False, True, False])
            await until(
                lambda: all(changes.of[name][-1].StatusCode.name == "UncertainLastUsableValue" for name in names)
            )

    with running(model, opcua_port=0, leads=[0, 600]) as live:
        assert live.service.addresses.opcua_url.startswith("opc.tcp://127.0.0.1:")
        asyncio.run(subscribe(live))
    assert len(names) > 15
    for name in names:
        sent = {
            one.SourceTimestamp.timestamp(): one.Value.Value for one in changes.of[name] if one.StatusCode.is_good()
        }
        held = pd.Series(sent).reindex(services.START + 600 * np.arange(len(rows))).ffill()
        assert_allclose(held, run[name], rtol=1e-9, atol=1e-5, err_msg=name)


def test_the_forecasts_are_served_only_with_the_login_and_a_trusted_certificate(tmp_path, keys, monkeypatch):
    from asyncua.crypto.security_policies import SecurityPolicyBasic256Sha256

    async def read(url, owner, password, mode=ua.MessageSecurityMode.SignAndEncrypt):
        client = asyncua.Client(url, timeout=PATIENCE_SECONDS)
        client.set_user("operator")
        client.set_password(password)
        if owner:
            client.application_uri = f"urn:{owner}"
            await client.set_security(SecurityPolicyBasic256Sha256, *keys[owner], None, keys["server"][0], mode)
        async with client:
            return await client.get_node("ns=2;s=healthy").read_value()

    monkeypatch.setenv("WINDKF_OPCUA_USER", "operator")
    monkeypatch.setenv("WINDKF_OPCUA_PASSWORD", "sesame")
    options = OpcUaOptions(None, "encrypt", *keys["server"], None, (keys["client"][0],))
    with running(scada_model(tmp_path), opcua_port=0, opcua=options) as live:
        url = live.service.addresses.opcua_url
        assert asyncio.run(read(url, "client", "sesame")) is False
        for owner, password in ("client", "mistyped"), ("server", "sesame"), (None, "sesame"):
            with pytest.raises(ua.UaError, match=r"BadUserAccessDenied|No matching endpoints"):
                asyncio.run(read(url, owner, password))


def test_a_session_stays_with_the_connection_that_opened_it(tmp_path):
    async def resume_elsewhere(url):
        async with asyncua.Client(url, timeout=PATIENCE_SECONDS) as first:
            second = asyncua.Client(url, timeout=PATIENCE_SECONDS)
            await second.connect_sessionless()
            second.uaclient.protocol.authentication_token = first.uaclient.protocol.authentication_token
            try:
                with pytest.raises(ua.uaerrors.BadSessionIdInvalid):
                    await second.uaclient.activate_session(ua.ActivateSessionParameters())
            finally:
                second.disconnect_socket()
            return await first.get_node("ns=2;s=healthy").read_value()

    with running(scada_model(tmp_path), opcua_port=0) as live:
        assert asyncio.run(resume_elsewhere(live.service.addresses.opcua_url)) is False


def test_mistakes_in_connecting_are_explained(cli, scada_file, model_file, keys):
    url = f"opc.tcp://127.0.0.1:{free_ports(1)[0]}"
    certificate, key = (["--opcua", url, "--opcua-certificate", file, "--opcua-key"] for file in keys["client"])
    free = [f"--{name}-port=0" for name in ("rosco", "readings", "forecast")]
    for arguments, explanation in (
        ([model_file, "--opcua", url], "no sensor of the model has a `node`"),
        ([scada_file, "--opcua", "127.0.0.1"], "an address such as opc.tcp://HOST:4840"),
        ([scada_file, "--opcua", url.replace("//", "//me:secret@")], "WINDKF_OPCUA_USER"),
        ([scada_file, "--opcua-security", "sign"], "need --opcua URL"),
        ([scada_file, "--opcua", url, "--opcua-security", "sign"], "needs --opcua-certificate and --opcua-key"),
        ([scada_file, *certificate, keys["server"][1]], "server.pem: is not the key of"),
        ([scada_file, *certificate, model_file], "model.wkf: is no private key"),
        ([scada_file, "--opcua-port", 0, "--opcua-client-certificate", keys["client"][0]], "needs --opcua-certificate"),
        ([scada_file, *key, keys["client"][1]], "client.pem: is no certificate"),
    ):
        assert explanation in cli("serve", *arguments, *free).err

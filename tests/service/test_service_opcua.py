"""The service as a client of a real OPC UA server, asyncua's."""

import asyncio
import threading
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose

import windkf
from farms import case_content, write_case
from services import PATIENCE_SECONDS, eventually, free_ports, running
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

    def __init__(self, port, loop, keys):
        self.url, self._loop = f"opc.tcp://127.0.0.1:{port}", loop
        self._server = self.call(self._make(keys))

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
        self._nodes = [ua.NodeId(name, 2) for name in ("T1.Wind", "T2.Wind", 7)]
        for node in self._nodes:
            await server.nodes.objects.add_variable(node, f"2:{node.Identifier}", 0.0)
            waiting = ua.StatusCode(ua.StatusCodes.BadWaitingForInitialData)
            await server.write_attribute_value(node, ua.DataValue(ua.Variant(0.0), waiting))
        await server.start()
        return server

    def write(self, time, values, statuses=("Good",) * 3):
        for node, value, status in zip(self._nodes, values, statuses, strict=False):
            code = ua.StatusCode(getattr(ua.StatusCodes, status))
            self.call(self._server.write_attribute_value(node, ua.DataValue(ua.Variant(float(value)), code, time)))

    def stop(self):
        self.call(self._server.stop())


@contextmanager
def scada(port, keys=None):
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()
    server = Scada(port, loop, keys)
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
    for time, row, codes in zip(times, rows, statuses, strict=True):
        cells = (str(value) * code.startswith("Good") for value, code in zip(row, codes, strict=True))
        lines.append(",".join([time.isoformat(), *cells]))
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


def test_mistakes_in_connecting_are_explained(cli, scada_file, model_file, keys):
    url = f"opc.tcp://127.0.0.1:{free_ports(1)[0]}"
    certificate, key = (["--opcua", url, "--opcua-certificate", file, "--opcua-key"] for file in keys["client"])
    for arguments, explanation in (
        ([model_file, "--opcua", url], "no sensor of the model has a `node`"),
        ([scada_file, "--opcua", "127.0.0.1"], "an address such as opc.tcp://HOST:4840"),
        ([scada_file, "--opcua", url.replace("//", "//me:secret@")], "WINDKF_OPCUA_USER"),
        ([scada_file, "--opcua-security", "sign"], "need --opcua URL"),
        ([scada_file, "--opcua", url, "--opcua-security", "sign"], "needs --opcua-certificate and --opcua-key"),
        ([scada_file, *certificate, keys["server"][1]], "server.pem: is not the key of"),
        ([scada_file, *certificate, model_file], "model.wkf: is no private key"),
        ([scada_file, *key, keys["client"][1]], "client.pem: is no certificate"),
    ):
        assert explanation in cli("serve", *arguments).err

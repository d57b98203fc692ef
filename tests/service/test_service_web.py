"""The JSON, the health check and the metrics, and what the web server refuses."""

import json
import re
import socket
import time
from contextlib import ExitStack, suppress

import numpy as np
import pytest
from numpy.testing import assert_allclose

from farms import case_content
from services import PATIENCE_SECONDS, eventually, message, running
from windkf import Forecast
from windkf._data.site.case import Case
from windkf._service.watch import board, web
from windkf._service.watch.scores import Scores
from windkf._service.watch.tracks import Tracks


def play(live, model, rows, first=0):
    """Returns the forecasts, once the last is on the board."""
    published = []
    for step, row in enumerate(rows, first):
        live.send(message(model, step, row))
        published.append(live.forecasts.recv_json())
    eventually(lambda: live.json("/api/state")["steps"] == first + len(rows))
    return published


def connect(stack, live):
    return stack.enter_context(
        socket.create_connection(("127.0.0.1", live.service.addresses.http_port), PATIENCE_SECONDS)
    )


def is_hung_up(connection):
    with suppress(ConnectionError):
        return connection.recv(1) == b""
    return True


def test_the_json_holds_what_was_published_what_came_and_their_running_error(model, readings):
    direct, lead = model.estimator(), 2 * model.step_seconds
    with running(model, http_port=0, leads=[0, lead]) as live:
        assert live.json("/health")["status"] == "waiting"
        assert (live.json("/api/state")["forecast"], live.json("/api/history")) == (None, [])
        published = play(live, model, readings[:40])
        eventually(lambda: live.json("/api/state")["field_steps"] == 40)
        farm, state, history, field = (live.json(f"/api/{name}") for name in ("farm", "state", "history", "field"))
        assert live.json("/api/history?after=38") == history[38:]
    assert [track["sensors"] for track in farm["tracks"]] == [[0], [1]]
    assert state["forecast"] == published[-1]
    assert published[-1]["wind_sensors"] == model.wind_sensor_names
    forecasts = np.array([each["sensor_forecast"] for each in published])[:, :2]
    assert_allclose([row["mean"] for row in history], forecasts, atol=1e-3)
    assert_allclose([row["came"] for row in history], readings[:40, :2], atol=1e-3)

    weights = 0.5 ** (np.arange(38)[::-1] * model.step_seconds / 600)
    [scores] = state["scores"]["turbines"]
    for name, made in ("rmse", forecasts[:38, :, 1]), ("persistence_rmse", readings[:38, :2]):
        squares = ((made - readings[2:40, :2]) ** 2).mean(axis=1)
        assert scores[name] == [None, pytest.approx(np.average(squares, weights=weights) ** 0.5, abs=1e-3)]
    for row in readings[:40]:
        direct.step(row)
    assert_allclose(field["u"], direct.field().u, atol=1e-3)


def test_a_lead_between_steps_is_scored_at_its_own_time_and_gaps_are_left_out():
    scores = Scores(1, [2.5], step_seconds=2)
    for seconds in range(0, 40, 2):
        scores.add(np.array([np.nan if seconds == 38 else seconds]), np.array([[seconds + 3.5]]), np.array([[0.7]]))
    assert {name: values.item() for name, values in scores.of_each().items()} == pytest.approx(
        {"rmse": 1, "persistence_rmse": 2.5, "coverage": 1}
    )


@pytest.mark.parametrize(("silent", "farm_megawatts"), [(0, 20), (2, 21), (3, np.nan)])
def test_the_farms_power_is_its_meters_sum_and_the_model_stands_in_for_a_few(silent, farm_megawatts):
    curve = {"speed": [3, 11], "power": [0, 3e6]}
    turbines = [
        case_content()["turbines"][0] | {"name": f"T{k}", "x": 500 * k, "power_curve": curve} for k in range(20)
    ]
    meters = [{"name": f"P{k}", "kind": "power", "x": 500 * k, "y": 0, "noise": 1} for k in range(20)]
    case = Case(**case_content() | {"turbines": turbines, "sensors": meters, "grid": None})
    each, total = np.full((20, 1), 1.5e6), np.array([30e6])
    forecast = Forecast(np.zeros(1), *[each] * 7, total, total)
    came = Tracks(case, forecast).came(np.where(np.arange(20) < silent, np.nan, 1e6), np.ones(20), forecast)
    assert_allclose(came[-2:], [1e6, 1e6 * farm_megawatts])


def test_the_history_is_bounded(model, readings, monkeypatch):
    monkeypatch.setattr(board, "_HISTORY_BYTES", 2000)
    with running(model, http_port=0) as live:
        play(live, model, readings[:40])
        status, body = live.get("/api/history")
    assert (status, json.loads(body)[-1]["step"]) == (200, 40)
    assert 1500 < len(body) < 2200


def test_the_health_check_fails_while_steps_stay_away_and_the_metrics_tell_the_same(model, readings, monkeypatch):
    def samples():
        lines = live.get("/metrics")[1].decode().splitlines()
        return dict(re.fullmatch(r"windkf_(\w+(?:\{.*\})?) (\S+)", line).groups() for line in lines if line[0] != "#")

    with running(model, http_port=0) as live:
        published = play(live, model, readings[:12])
        live.send(b"{")
        found = samples()
        assert (live.get("/health")[0], found["healthy"]) == (200, "1")
        assert found['messages_total{fate="accepted"}'] == found["forecast_latency_seconds_count"] == "12"
        assert (found['messages_total{fate="malformed"}'], found['sensors{health="good"}']) == ("1", "21")
        wind = found['rotor_wind_meters_per_second{turbine="T2",lead_seconds="30"}']
        assert float(wind) == pytest.approx(published[-1]["rotor_wind"][1][2])

        with monkeypatch.context() as patch:
            patch.setattr(board, "time", type("Later", (), {"monotonic": lambda: time.monotonic() + 100}))
            status, body = live.get("/health")
            eventually(lambda: samples()["healthy"] == "0")
        assert status == 503
        assert json.loads(body)["problems"][0].startswith("no step has been run for 1")


def test_bad_requests_are_refused_without_a_traceback(model, caplog):
    with running(model, http_port=0) as live, ExitStack() as stack:
        assert live.get("/api/state", method="POST", body=b"{}")[0] == 405
        assert live.get("/", headers={"Content-Length": "1000000000"})[0] == 413
        assert live.get("/", headers={"Host": "elsewhere.example"})[0] == 403
        assert [live.get(path)[0] for path in ("/../web.py", "/api/history?after=-1", "/" + "a" * 5000)] == [
            404,
            400,
            400,
        ]
        (connection := connect(stack, live)).sendall(b"\x00\xff nonsense\r\n\r\n")
        assert b" 400 " in connection.recv(100)
        assert live.get("/")[0] == 200
    assert caplog.text == ""


def test_too_many_requests_are_refused_for_a_while_but_not_the_health_check(model, monkeypatch):
    monkeypatch.setattr(web, "REQUESTS_PER_SECOND", 2)
    with running(model, http_port=0) as live:
        statuses = [live.get("/api/state")[0] for _ in range(20)]
        assert (statuses[0], live.get("/health")[0]) == (200, 200)
        assert 429 in statuses
        eventually(lambda: live.get("/api/state")[0] == 200)


def test_browsers_that_stall_hold_up_no_step_and_no_other_browser(model, readings, monkeypatch):
    monkeypatch.setattr(web, "MAX_CONNECTIONS", 6)
    with running(model, http_port=0) as live, ExitStack() as stack:
        silent = [connect(stack, live) for _ in range(6)]
        for _ in range(3):
            connect(stack, live).sendall(b"GET /map.js HTTP/1.1\r\nHost: localhost\r\n\r\n" * 50)  # and never reads
        assert len(play(live, model, readings[:10])) == 10
        assert is_hung_up(silent[0])
        (unfinished := connect(stack, live)).sendall(b"GET / HT")
        monkeypatch.setattr(web, "IDLE_SECONDS", 0.2)
        assert is_hung_up(unfinished)

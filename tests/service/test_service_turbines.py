"""ROSCO as it really is: what its numbers mean, and how simulators call it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import windkf
from farms import write_case
from services import eventually, message, running
from windkf._data.logs.binning import Channels
from windkf._data.site.case import Case
from windkf._service.turbines import TurbineReadings

TURBINE = {"name": "T1", "x": 378, "y": 0, "diameter": 126, "hub_height": 90, "ct": 0.75}
ON_IT = {"x": 378, "y": 0, "noise": 0.1}
CASE = {
    "inflow": {"speed": 8, "direction": 270, "turbulence_intensity": 0.08},
    "turbines": [TURBINE | {"power_curve": {"speed": [3, 11, 25], "power": [0, 5e6, 5e6]}}],
    "grid": {"x": [0, 756], "y": [-189, 189], "spacing": 63},
}


@pytest.mark.parametrize("sensor", [{"kind": "nacelle"}, {"kind": "nacelle", "free_stream": True}, {"kind": "rotor"}])
def test_the_hub_wind_is_the_free_stream_wind(tmp_path, sensor):
    model = windkf.train(write_case(tmp_path / "case.yaml", CASE | {"sensors": [{"name": "own"} | ON_IT | sensor]}))
    with running(model) as live:
        for step in range(40):
            live.as_turbine(1, step * model.step_seconds, 8 + 0.01 * (-1) ** step)
            last = live.forecasts.recv_json()
    assert_allclose(last["free_stream_wind"], 8, atol=0.1)


@pytest.mark.parametrize(
    ("convention", "heading", "vane", "bearing"),
    [("auto", 10, 5, 255), ("auto", 265, 10, 275), ("compass", 10, -15, 355), ("openfast", -90, 0, 0)],
)
def test_power_and_heading_reach_the_turbines_own_sensors(convention, heading, vane, bearing):
    far_vane = {"name": "mast", "kind": "vane", "x": 10, "y": 0, "noise": 1}
    own = [{"name": kind, "kind": kind} | ON_IT for kind in ("vane", "power", "nacelle")]
    case = Case(**CASE, sensors=[far_vane, own[0], own[1] | {"unit": "kW"}, own[2]])
    readings = TurbineReadings(case, Channels(case.sensors), convention)
    measured = {
        "time": 0,
        "wind_speed": -999,
        "electrical_power": 2e6,
        "nacelle_heading": heading,
        "nacelle_vane": vane,
    }
    made = readings.message(0, measured, 0)
    assert dict(zip(made.sensors, made.values, strict=True)) == {1: bearing, 2: 2e6, 3: np.inf}


@pytest.mark.parametrize(("turn", "period"), [(3, 1), (6, 1), (20, 1), (12, 4)])
def test_turbines_that_advance_in_turn_give_the_forecasts_of_turbines_that_keep_together(model, turn, period):
    together = [(number, time) for time in range(0, 60, period) for number in (1, 2)]
    forecasts = []
    for calls in (together, sorted(together, key=lambda call: (call[1] // turn, call[0]))):
        with running(model) as live:
            for number, time in calls:
                live.as_turbine(number, time, 8 + 0.3 * np.sin(time / 5 + number))
            forecasts.append([live.forecasts.recv_json()["rotor_wind"] for _ in range(18)])
            assert live.service.counts["accepted"] == len(calls)
    assert forecasts[0] == forecasts[1]


@pytest.mark.parametrize("steps_with_both", [0, 3])
def test_a_turbine_that_is_absent_or_falls_silent_holds_no_forecast_back(model, steps_with_both):
    with running(model) as live:
        for step in range(6):
            for number in (1, 2) if step < steps_with_both else (1,):
                live.as_turbine(number, step * model.step_seconds, 8 + step / 10)
        assert [live.forecasts.recv_json()["time"] for _ in range(6)] == [k * model.step_seconds for k in range(6)]


def test_a_configured_yaw_offset_is_kept_and_a_torque_offset_draws_one_warning(model, readings, caplog):
    def steer(time, *_):
        return {"T1": {"torque_offset": 100 + time}, "T2": {"yaw_offset": 0}}

    with running(model, callback=steer, yaw_offsets={"": 5, "T1": -20}, rosco_version="2.9") as live:
        assert [live.as_turbine(number, 0, 8) for number in (1, 2)] == [b"0,-20,0,0,0\0", b"0,5,0,0,0\0"]
        live.send(message(model, 0, readings[0]))
        eventually(lambda: live.as_turbine(1, 0, 8) == b"100,-20,0,0,0\0")
        live.send(message(model, 1, readings[1]))
        eventually(lambda: live.as_turbine(1, 0, 8) == b"103.125,-20,0,0,0\0")
        assert live.as_turbine(2, 0, 8) == b"0,0,0,0,0\0"
        assert live.as_turbine(1, np.nan, 8) == b"0,-20,0,0,0\0"
    assert sum("torque_offset" in warning for warning in caplog.messages) == 1

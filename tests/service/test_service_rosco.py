"""The service, driven by ROSCO's real controller library.

ROSCO's wheels are built without ZeroMQ, but hold its sources. Unpack one, build it with libzmq and gfortran, and name
the folder, as docs/live.md shows. Without that, the byte-exact frames of the other service tests stand in.
"""

import ctypes
import os
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from services import eventually, running
from windkf._physics.flow.wake import own_slowing

ROSCO = os.environ.get("WINDKF_ROSCO")
pytestmark = pytest.mark.skipif(not ROSCO, reason="WINDKF_ROSCO names no build of ROSCO")
CALLS_PER_STEP = 125


class Turbine:
    """Calls DISCON for an NREL 5 MW turbine below rated power. Each has its own copy of the library, for its state."""

    def __init__(self, folder, number, address, step_seconds):
        folder.mkdir()
        example = Path(ROSCO, "Examples/Test_Cases/NREL-5MW")
        shutil.copy(example / "Cp_Ct_Cq.NREL5MW.txt", folder)
        text = (example / "DISCON.IN").read_text()
        settings = {"LoggingLevel": 0, "ZMQ_Mode": 1, "ZMQ_ID": number, "ZMQ_CommAddress": f'"{address}"'}
        # Peak shaving is off, since it would move the pitch too.
        for name, value in (settings | {"ZMQ_UpdatePeriod": step_seconds, "PS_Mode": 0}).items():
            text = re.sub(rf"(?m)^\S+(?=\s+! {name}\b)", str(value), text)
        (folder / "DISCON.IN").write_text(text)
        self.library = ctypes.CDLL(shutil.copy(Path(ROSCO, "build/libdiscon.so"), folder))
        self.names = bytes(folder / "DISCON.IN"), bytes(folder / "out")
        self.swap = np.zeros(1000, dtype=np.float32)
        self.swap[[2, 19, 20, 27, 60]] = step_seconds / CALLS_PER_STEP, 93, 0.96, 1, 3
        self.swap[48:52] = 500, *map(len, self.names), 500
        self.calls = 0

    def advance(self, wind, calls):
        """Returns the pitch command, rad."""
        for _ in range(calls):
            self.swap[[0, 1, 26]] = min(self.calls, 1), self.calls * float(self.swap[2]), wind
            failed, reason = ctypes.c_int(), ctypes.create_string_buffer(1000)
            self.library.DISCON(ctypes.c_void_p(self.swap.ctypes.data), ctypes.byref(failed), *self.names, reason)
            assert failed.value >= 0, reason.value
            self.calls += 1
        return float(self.swap[41])


def test_rosco_feeds_the_forecast_and_obeys_the_callback(model, readings, tmp_path):
    calls, direct = [], model.estimator()
    at_hub = np.array([1 - own_slowing(model.case, turbine, at_hub=True) for turbine in model.case.turbines])

    def steer(time, forecast, measurements):
        calls.append(time)
        return {"T1": dict.fromkeys(("pitch_offset_1", "pitch_offset_2", "pitch_offset_3"), 0.05)}

    with running(model, callback=steer, rosco_version=os.environ.get("WINDKF_ROSCO_VERSION", "2.10")) as live:
        address = live.service.addresses.endpoint(live.service.addresses.rosco_port)
        turbines = [Turbine(tmp_path / f"T{number}", number, address, model.step_seconds) for number in (1, 2)]
        for step, row in enumerate(readings[:8]):
            pitches = [turbine.advance(row[0], CALLS_PER_STEP) for turbine in turbines]
            if step == 2:
                eventually(lambda: len(calls) > 1)
        for row in readings[:8]:
            direct.step(np.r_[row[0] * at_hub, np.full(len(row) - 2, np.nan)])
            assert_allclose(
                live.forecasts.recv_json()["rotor_wind"], direct.forecast([0, 15, 30]).rotor_wind, atol=1e-4
            )
        assert live.service.counts["malformed"] == 0
    assert pitches[0] - pitches[1] == pytest.approx(0.05, abs=1e-4)

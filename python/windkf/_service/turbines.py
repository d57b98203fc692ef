"""What ROSCO's turbines tell of the wind, and how long to wait for them."""

import logging
import math
from collections.abc import Mapping
from typing import Literal

import numpy as np

from windkf._base.arrays import Indices
from windkf._data.logs.binning import Channels
from windkf._data.site.case import Case
from windkf._physics.flow.wake import own_slowing
from windkf._service.assembler import Assembler
from windkf._service.messages import Message, in_si

Heading = Literal["auto", "openfast", "compass"]

LONGEST_TURN_SECONDS = 30.0


def sensors_on_turbines(case: Case) -> list[dict[str, int]]:
    """For each turbine, the first sensor of each kind that stands within half a diameter of it."""
    hubs = np.array([turbine.position for turbine in case.turbines])
    found: list[dict[str, int]] = [{} for _ in case.turbines]
    for index, sensor in enumerate(case.sensors):
        distances = np.linalg.norm(hubs - sensor.position, axis=1)
        if distances[nearest := int(distances.argmin())] <= case.turbines[nearest].diameter / 2:
            found[nearest].setdefault(sensor.kind, index)
    return found


class TurbineReadings:
    """Turns a request into readings of the turbine's nacelle or rotor sensor, its power sensor and its vane."""

    def __init__(self, case: Case, channels: Channels, heading: Heading) -> None:
        self._channels, self._heading, self._direction = channels, heading, case.inflow.direction
        self._feeds: list[dict[str, int]] = []
        self._factors = []
        for turbine, own in zip(case.turbines, sensors_on_turbines(case), strict=True):
            wind = own.get("nacelle", own.get("rotor"))
            named = {"wind_speed": wind, "electrical_power": own.get("power"), "direction": own.get("vane")}
            feeds = {name: index for name, index in named.items() if index is not None}
            factors = np.ones(len(feeds))
            # ROSCO's hub wind is the undisturbed one.
            if wind is not None and not case.sensors[wind].free_stream:
                factors[0] -= own_slowing(case, turbine, at_hub=case.sensors[wind].kind == "nacelle")
            self._feeds.append(feeds)
            self._factors.append(factors)
        self.sensors = [np.array(list(feeds.values()), dtype=np.intp) for feeds in self._feeds]

    def message(self, turbine: int, measured: Mapping[str, float], arrival: float) -> Message:
        raw = [self._bearing(measured) if name == "direction" else measured[name] for name in self._feeds[turbine]]
        sensors = self.sensors[turbine]
        values = in_si(self._channels, sensors, np.array(raw, dtype=np.float64), self._factors[turbine])
        return Message(measured["time"], sensors, values, arrival)

    def _bearing(self, measured: Mapping[str, float]) -> float:
        """Where the wind comes from, clockwise from north. OpenFAST tells where it goes, counter-clockwise from +x."""
        heading, vane = measured["nacelle_heading"], measured["nacelle_vane"]
        if not (abs(heading) < 999 and abs(vane) <= 360):
            return math.nan
        compass, openfast = (heading + vane) % 360, (270 - heading - vane) % 360
        if self._heading == "auto":
            off_compass, off_openfast = (abs((one - self._direction + 180) % 360 - 180) for one in (compass, openfast))
            self._heading = "compass" if off_compass + 45 < off_openfast else "openfast"
            if self._heading == "compass":
                logging.getLogger("windkf").warning(
                    "ROSCO's headings are taken as compass bearings, since only so do they fit the case's wind; "
                    "--rosco-heading says which they are"
                )
        return compass if self._heading == "compass" else openfast


class Turns:
    """FAST.Farm advances its turbines one after another, each by a whole DT_Low, so steps must wait for the last.

    A turbine is given the longest turn until it has sent two times, and from then on twice the largest lag seen. So on
    a real farm, where there is no lag, a turbine that falls silent costs no more than any other sensor.
    """

    def __init__(self, assembler: Assembler, sensors: list[Indices], longest_seconds: float) -> None:
        self._assembler, self._sensors, self._longest = assembler, sensors, longest_seconds
        self._last_times: dict[int, float] = {}
        self._known: set[int] = set()
        self._ended: set[int] = set()
        self.lag_seconds = 0.0

    def note(self, turbine: int, measured: Mapping[str, float]) -> None:
        """Call before the request's readings are added."""
        if not self._last_times:
            self._assembler.wait_longer(np.concatenate(self._sensors), self._longest)
        is_last_call = measured["status"] == -1
        if turbine in self._last_times:
            if self._last_times[turbine] == measured["time"] and not is_last_call:
                return  # a clock that stands still is not waited for anew
            self._known.add(turbine)
        self._last_times[turbine] = measured["time"]
        if self.lag_seconds < (lag := self._assembler.seconds_behind(measured["time"])) <= self._longest:
            self.lag_seconds = lag
            for other in self._known - self._ended:
                self._assembler.wait_longer(self._sensors[other], self._turn(other))
        (self._ended.add if is_last_call else self._ended.discard)(turbine)
        self._assembler.wait_longer(self._sensors[turbine], 0 if is_last_call else self._turn(turbine))

    def give_up_absent(self) -> None:
        """All is quiet, so the turbines that have never spoken are not waiting for their turn."""
        for turbine, sensors in enumerate(self._sensors):
            if turbine not in self._last_times:
                self._assembler.wait_longer(sensors, 0)

    def _turn(self, turbine: int) -> float:
        return min(2 * self.lag_seconds, self._longest) if turbine in self._known else self._longest

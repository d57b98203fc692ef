"""The service's state in Prometheus's text format."""

import math
import time
from collections.abc import Iterator, Mapping
from itertools import accumulate

import numpy as np

from windkf._model.estimator import HEALTH
from windkf._service.watch.board import LATENCY_BOUNDS, Board

_ESCAPES = str.maketrans({"\\": r"\\", '"': r"\"", "\n": r"\n"})
_SCORES = {
    "rmse": "The running error of the turbines' forecasts.",
    "persistence_rmse": "The running error of persistence.",
    "coverage": "The running share of outcomes within the 90 % band.",
}


def metrics(board: Board) -> bytes:
    return "".join(f"{line}\n" for line in (*_of_service(board), *_of_forecasts(board))).encode(errors="replace")


def _of_service(board: Board) -> Iterator[str]:
    vitals, last = board.vitals(), board.last
    yield from _one("healthy", "gauge", "0 while the health check fails.", not board.health()["problems"])
    yield from _heading("messages_total", "counter", "Messages by their fate.")
    yield from (_sample("messages_total", count, {"fate": fate}) for fate, count in vitals.counts.items())
    yield from _one("readings_set_aside_total", "counter", "Sentinels, drop-outs and the impossible.", vitals.set_aside)
    yield from _one("steps_total", "counter", "Steps run.", last.steps if last else 0)
    yield from _one("backlog_steps", "gauge", "Steps that wait to be run.", vitals.backlog)
    if vitals.opcua_connected is not None:
        yield from _one("opcua_connected", "gauge", "1 while subscribed to the server.", vitals.opcua_connected)
        yield from _one("opcua_bad_values_total", "counter", "Bad and uncertain values.", vitals.opcua_bad_values or 0)
    name, counts = "forecast_latency_seconds", list(accumulate(board.latency_counts))
    yield from _heading(name, "histogram", "From a step's closing until its forecast is sent.")
    for bound, count in zip(LATENCY_BOUNDS, counts, strict=True):
        yield _sample(f"{name}_bucket", count, {"le": _number(bound)})
    yield _sample(f"{name}_sum", board.latency_sum)
    yield _sample(f"{name}_count", counts[-1])


def _of_forecasts(board: Board) -> Iterator[str]:
    if (last := board.last) is None:
        return
    leads = [_number(lead) for lead in board.leads]
    yield from _one("step_time_seconds", "gauge", "The last step's time, by the readings' clock.", last.time)
    yield from _one("step_age_seconds", "gauge", "Since the last step was run.", time.monotonic() - last.at)
    yield from _one("diverging", "gauge", "1 while readings fall far outside the uncertainty.", last.diverging)
    yield from _heading("sensors", "gauge", "Sensors by what became of their last reading.")
    for code, state in enumerate(HEALTH):
        yield _sample("sensors", int(np.count_nonzero(last.health == code)), {"health": state})

    name = "rotor_wind_meters_per_second"
    yield from _heading(name, "gauge", "The forecast wind at each rotor.")
    for turbine, winds in zip(board.case.turbines, last.forecast.rotor_wind.tolist(), strict=True):
        for lead, wind in zip(leads, winds, strict=True):
            yield _sample(name, wind, {"turbine": turbine.name, "lead_seconds": lead})
    if last.forecast.farm_power is not None:
        yield from _heading("farm_power_watts", "gauge", "The farm's forecast power.")
        for lead, power in zip(leads, last.forecast.farm_power.tolist(), strict=True):
            yield _sample("farm_power_watts", power, {"lead_seconds": lead})

    pooled = {key: board.scores.pooled(pool) for key, pool in board.pools().items()}
    for name, meaning in _SCORES.items():
        yield from _heading(name, "gauge", meaning)
        for (unit, is_read), scores in pooled.items():
            labels = {"unit": unit, "against": "readings" if is_read else "estimate"}
            for lead, score in zip(leads, scores[name].tolist(), strict=True):
                if not math.isnan(score):
                    yield _sample(name, score, labels | {"lead_seconds": lead})


def _heading(name: str, kind: str, meaning: str) -> tuple[str, ...]:
    return f"# HELP windkf_{name} {meaning}", f"# TYPE windkf_{name} {kind}"


def _one(name: str, kind: str, meaning: str, value: float) -> tuple[str, ...]:
    return *_heading(name, kind, meaning), _sample(name, value)


def _sample(name: str, value: float, labels: Mapping[str, str] | None = None) -> str:
    pairs = ",".join(f'{label}="{text.translate(_ESCAPES)}"' for label, text in (labels or {}).items())
    return f"windkf_{name}{{{pairs}}} {_number(value)}" if pairs else f"windkf_{name} {_number(value)}"


def _number(value: float) -> str:
    return {"inf": "+Inf", "-inf": "-Inf", "nan": "NaN"}.get(text := f"{value:.15g}", text)

"""Made-up logs of farms with no grid: gusts that drift with a wind whose speed and direction change."""

import numpy as np
from scipy import ndimage, signal

from windkf._data.site.case import Case
from windkf._model.running import run_steps
from windkf._physics.flow.wake import wake_speed

DIAMETER = 120.0
CURVE = {"speed": [3, 4, 6, 8, 10, 11.4, 25], "power": [0, 1.8e5, 7.4e5, 1.77e6, 3.45e6, 5e6, 5e6]}


def farm_content(columns, rows=1, kinds=("rotor", "vane"), spacing=6, speed=8.0, **turbine):
    """Turbines in rows from west to east, each with one sensor of every kind. Speeds are the undisturbed ones."""
    places = [{"x": spacing * DIAMETER * i, "y": spacing * DIAMETER * j} for j in range(rows) for i in range(columns)]
    extras = {
        "rotor": {"free_stream": True},
        "nacelle": {"free_stream": True},
        "vane": {"noise": 2},
        "power": {"noise": 1e4},
    }
    rotor = {"diameter": DIAMETER, "hub_height": 90, "ct": 0.75, **turbine}
    return {
        "inflow": {"speed": speed, "direction": 270, "turbulence_intensity": 0.08},
        "turbines": [{"name": f"T{k}", **place, **rotor} for k, place in enumerate(places)],
        "grid": "none",
        "sensors": [
            {"name": f"{kind}{k}", "kind": kind, **place, "noise": 0.05} | extras[kind]
            for kind in kinds
            for k, place in enumerate(places)
        ],
    }


def case_of(content):
    return Case(**content | {"grid": None})


def red_noise(random, shape, steps):
    """Of unit variance, and alike over so many steps along the first axis."""
    keep = np.exp(-1 / steps)
    start = keep * random.standard_normal((1, *shape[1:]))
    return signal.lfilter([np.sqrt(1 - keep**2)], [1, -keep], random.standard_normal(shape), axis=0, zi=start)[0]


def rotor_winds(case, speed, direction, step, random, intensity=0.08):
    """(step, turbine): the undisturbed wind at each rotor, for a `speed` and a `direction` at each step.

    The wakes are steady ones, a quarter deeper than the model's. Part of the turbulence is shared by all turbines.
    """
    table = np.array([_incoming(case, turn) for turn in range(0, 361, 2)])
    wakes = np.column_stack([np.interp(direction % 360, np.arange(0, 361, 2), column) for column in table.T])
    shape = wakes.shape
    gusts = 0.6 * red_noise(random, shape, 8 / step) + 0.6 * red_noise(random, shape, 60 / step)
    gusts += 0.53 * red_noise(random, (len(speed), 1), 120 / step)
    return speed[:, None] * (1 - 1.25 * (1 - wakes)) * (1 + np.reshape(intensity, (-1, 1)) * gusts)


def _incoming(case, direction):
    inflow = case.inflow.model_copy(update={"direction": direction, "speed": 1.0})
    spread = [np.linspace(-0.4, 0.4, 3)[:, None] * turbine.diameter * inflow.across for turbine in case.turbines]
    # Two diameters before a rotor, its own slowing has not begun.
    points = [
        one.position - 2 * one.diameter * inflow.along + aside for one, aside in zip(case.turbines, spread, strict=True)
    ]
    return wake_speed(inflow, case.turbines, np.vstack(points)).reshape(-1, 3).mean(axis=1)


def readings_of(case, winds, direction, random):
    """(step, sensor)."""
    columns = []
    for k, sensor in enumerate(case.sensors):
        wind = winds[:, k % len(case.turbines)]
        columns.append({"vane": direction, "power": np.interp(wind, *CURVE.values(), 0, 0)}.get(sensor.kind, wind))
    readings = np.column_stack(columns) + case.sensor_noise * random.standard_normal((len(winds), len(columns)))
    return np.where(case.is_vane, readings % 360, readings)


def write_logs(path, case, readings, step, start=0.0):
    table = np.column_stack([start + step * np.arange(len(readings)), readings])
    header = ",".join(["time", *(sensor.name for sensor in case.sensors)])
    np.savetxt(path, table, "%.10g", ",", header=header, comments="")
    return path


def changing_wind(steps, step, random):
    """The speed, the direction and the turbulence: with days and nights, calms, and a front now and then."""
    hours = 3600 / step
    east, north = 5.5 * red_noise(random, (2, steps)[::-1], 30 * hours).T + np.array([[3], [0]])
    fronts = signal.lfilter([1], [1, -np.exp(-1 / (3 * hours))], 6.0 * (random.random(steps) < 1 / (70 * hours)))
    intensity = 0.08 * np.exp(0.55 * np.sin(2 * np.pi * np.arange(steps) / (24 * hours)))
    return np.minimum(np.hypot(east, north) + fronts, 24), np.degrees(np.arctan2(-east, -north)) % 360, intensity


def with_faults(readings, step, random):
    """Random gaps, sentinels and spikes; and hours in which a sensor is dead, stuck or at zero."""
    faulty, hours = readings.copy(), round(3600 / step)
    for share, value in ((0.02, np.nan), (1e-3, -999), (3e-4, 45)):
        faulty[random.random(faulty.shape) < share] = value
    for first in np.flatnonzero(random.random(len(faulty)) < 1 / (12 * hours)):
        span, sensor = slice(first, first + random.integers(1, 4 * hours)), random.integers(faulty.shape[1])
        faulty[span, sensor] = random.choice([np.nan, 0, readings[first, sensor]])
    return faulty


def faulty_year(model, weeks, leads=(10, 60, 600)):
    """For each lead: the RMSE over that of persistence, each week's share in the bands, and whether all was finite.

    Both are of the sound readings of sensors that were working when the forecast was made.
    """
    case, step, random = model.case, model.step_seconds, np.random.default_rng(0)
    week, estimator = round(7 * 86_400 / step), model.estimator()
    weather, found = changing_wind(weeks * week, step, random), {lead: [] for lead in leads}
    for first in range(0, weeks * week, week):
        speed, direction, intensity = (series[first : first + week] for series in weather)
        sound = readings_of(case, rotor_winds(case, speed, direction, step, random, intensity), direction, random)
        rows = with_faults(sound, step, random)
        results = run_steps(estimator, rows, leads, fields=False)
        finite = all(np.isfinite(values).all() for values in results.values())
        read = np.where(rows == sound, sound, np.nan)[:, case.wind_sensors]
        for k, lead in enumerate(leads):
            ahead = round(lead / step)
            change = read[ahead:] - read[:-ahead]
            miss, deviation = (
                results["sensor_forecast"][:-ahead, :, k] - read[ahead:],
                results["sensor_forecast_std"][:-ahead, :, k],
            )
            known = np.isfinite(change)
            found[lead].append(
                [
                    (miss[known] ** 2).sum(),
                    (change[known] ** 2).sum(),
                    (np.abs(miss) < 1.645 * deviation)[known].mean(),
                    finite,
                ]
            )
    tables = {lead: np.array(rows).T for lead, rows in found.items()}
    return {lead: (np.sqrt(one[0].sum() / one[1].sum()), one[2], bool(one[3].all())) for lead, one in tables.items()}


def frozen_wind(distances, steps, step, random, speed=8.0, intensity=0.08):
    """(step, place): one unchanging pattern of gusts, as it passes places at these distances downwind."""
    delays = np.asarray(distances) / speed / step
    length = steps + int(np.ptp(delays)) + 2
    pattern = ndimage.gaussian_filter1d(red_noise(random, (length,), 15 / step), 3 / step)
    times = np.arange(steps)[:, None] + delays.max() - delays
    return speed * (1 + intensity * np.interp(times, np.arange(length), pattern / pattern.std()))


def mast_content(distance, **mast):
    """One turbine with a sensor of its own, and a mast so far upwind."""
    content = farm_content(1, kinds=["rotor"])
    content["sensors"].insert(0, {"name": "mast", "kind": "speed", "x": -distance, "y": 0, "noise": 0.05} | mast)
    return content


def rms(values):
    return np.sqrt(np.nanmean(np.square(values)))

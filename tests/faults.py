"""The faults of real instruments, laid over clean readings."""

import numpy as np


def with_faults(readings, is_pressure, *, dying, seed=0):
    """Air pressure with offsets and weather, gaps, sentinels, spikes, a stuck barometer, and `dying` that stop."""
    random = np.random.default_rng(seed)
    steps, barometers = len(readings), np.flatnonzero(is_pressure)
    faulty = np.array(readings)
    weather = 60 * np.sin(np.linspace(0, np.pi / 2, steps))
    faulty[:, barometers] += 101_000 + 100 * random.standard_normal(len(barometers)) + weather[:, None]
    chance = random.random(faulty.shape)
    faulty[chance < 0.023] += np.where(is_pressure, 300, 30)[np.nonzero(chance < 0.023)[1]]
    faulty[chance < 0.022] = -9999
    faulty[chance < 0.02] = np.nan
    stuck = barometers[len(barometers) // 4]
    faulty[steps // 4 :, stuck] = faulty[: steps // 4, stuck][chance[: steps // 4, stuck] >= 0.023][-1]
    faulty[steps // 2 :, barometers[len(barometers) // 2 :][:dying]] = np.nan
    return faulty

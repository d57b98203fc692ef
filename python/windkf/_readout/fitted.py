"""The fitted pressure map: each barometer as a linear function of the wind around it."""

import numpy as np
from scipy import sparse

from windkf._arrays import Array, Mask
from windkf._flow.snapshots import stretches
from windkf._flow.tapers import gaussian_taper, separations
from windkf._readout.channel import FOLDS, Channel, overstated
from windkf._site.case import Case

PATCH_DIAMETERS = 0.75, 0.5  # how far a barometer sees, along and across the wind
RIDGES = 0.03, 0.3, 3.0  # the strengths to choose from, for speeds of unit variance
RESIDUAL_TAPER_DIAMETERS = 3.0
SHARED_INFLATION, OWN_INFLATION = 10.0, 20.0


def pressure_channel(case: Case, velocity: Array, readings: Array) -> Channel:
    """Fit the barometers' columns of `readings`, with the ridge that best predicts the held-out stretches."""
    pressure, positions = readings[:, case.is_pressure], case.sensor_positions[case.is_pressure]
    patches, scale = _patches(case, positions), np.maximum(velocity.std(axis=0), 1e-2 * velocity.std())
    speeds, parts = velocity / scale, stretches(len(velocity), FOLDS)
    grams = [speeds[part].T @ speeds[part] / len(speeds) for part in parts]
    moments = [pressure[part].T @ speeds[part] / len(speeds) for part in parts]
    gram, moment = np.sum(grams, axis=0), np.sum(moments, axis=0)

    def misfit(held_out: list[sparse.csr_array]) -> float:
        pairs = zip(parts, held_out, strict=True)
        return sum(float(((pressure[part] - velocity[part] @ rows.T) ** 2).sum()) for part, rows in pairs)

    fits = {
        ridge: [_regress(gram - G, moment - b, patches, ridge) / scale for G, b in zip(grams, moments, strict=True)]
        for ridge in RIDGES
    }
    ridge = min(RIDGES, key=lambda ridge: misfit(fits[ridge]))
    rows = sparse.csr_array(_regress(gram, moment, patches, ridge) / scale)

    taper = gaussian_taper(case, positions, RESIDUAL_TAPER_DIAMETERS, RESIDUAL_TAPER_DIAMETERS)
    noise = overstated(pressure - velocity @ rows.T, taper, SHARED_INFLATION, OWN_INFLATION)
    return Channel(np.flatnonzero(case.is_pressure), pressure, rows, fits[ridge], noise)


def _patches(case: Case, positions: Array) -> Mask:
    """(barometers, states): which speeds each barometer is regressed on."""
    cell = case.grid.spacing / case.diameter
    along, across = (
        np.abs(distance) <= max(reach, cell) + 1e-6
        for distance, reach in zip(separations(case, positions, case.grid.points), PATCH_DIAMETERS, strict=True)
    )
    return np.tile(along & across, 2)


def _regress(gram: Array, moments: Array, patches: Mask, ridge: float) -> sparse.csr_array:
    rows = np.zeros_like(moments)
    for row, moment, patch in zip(rows, moments, map(np.flatnonzero, patches), strict=True):
        row[patch] = np.linalg.solve(gram[np.ix_(patch, patch)] + ridge * np.eye(len(patch)), moment[patch])
    return sparse.csr_array(rows)

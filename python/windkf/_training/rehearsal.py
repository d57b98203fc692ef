"""A stand-in for the steady filter, cheap enough to run over the training record many times."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from windkf import _core
from windkf._base.arrays import Array, symmetrized
from windkf._physics.flow.snapshots import stretches
from windkf._physics.readout.channel import FOLDS, Channel

_FEWEST_MODES = 400
_STATES_PER_MODE = 5


@dataclass(frozen=True)
class ReducedModel:
    """The state as `modes` a, where the amplitudes a have unit covariance and step by `transition`."""

    modes: Array
    transition: Array


@dataclass(frozen=True)
class Evidence:
    """What one channel says of the amplitudes in one stretch: C' inv(R) C, and C' inv(R) y for each step."""

    information: Array
    drive: Array


def reduced_model(F: Array, V: Array, count: int | None = None) -> ReducedModel:
    """Keep the modes of V with the most variance."""
    count = count or max(_FEWEST_MODES, len(V) // _STATES_PER_MODE)
    variances, vectors = linalg.eigh(V, driver="evd")
    kept = np.flatnonzero(variances > 1e-10 * variances[-1])[-count:]
    sizes, vectors = np.sqrt(variances[kept]), vectors[:, kept]
    return ReducedModel(vectors * sizes, (vectors / sizes).T @ F @ (vectors * sizes))


def evidence_of(model: ReducedModel, channel: Channel) -> list[Evidence]:
    """For each stretch, by the rows that were fitted without it."""
    factor = linalg.cho_factor(channel.noise)
    evidence = []
    for part, rows in zip(stretches(len(channel.values), FOLDS), channel.held_out_rows, strict=True):
        C = rows @ model.modes
        weighted = linalg.cho_solve(factor, C)
        evidence.append(Evidence(symmetrized(C.T @ weighted), channel.values[part] @ weighted))
    return evidence


def rehearse(model: ReducedModel, channels: Sequence[Sequence[Evidence]], factors: Sequence[float]) -> Array:
    """The filter's amplitudes after each step, with each channel's noise multiplied by its factor."""
    F, identity = model.transition, np.eye(len(model.transition))
    weights = 1 / np.array(factors)
    information = np.tensordot(weights, [[evidence.information for evidence in channel] for channel in channels], 1)
    # The stretches' rows differ little, so one predicted covariance serves all of them.
    typical = information.mean(axis=0)
    root = linalg.cholesky(typical + 1e-10 * (1 + np.trace(typical)) * identity, lower=True)
    predicted = _core.solve_discrete_riccati(F.T, root, symmetrized(identity - F @ F.T), identity)

    amplitudes, estimate = [], np.zeros(len(F))
    for G, *stretch in zip(information, *channels, strict=True):
        P = linalg.solve(identity + predicted @ G, predicted)
        closed = F - P @ G @ F
        for push in np.tensordot(weights, [evidence.drive for evidence in stretch], 1) @ P.T:
            estimate = closed @ estimate + push
            amplitudes.append(estimate)
    return np.array(amplitudes)

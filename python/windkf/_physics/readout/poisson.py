"""The paper's pressure map: the Poisson pressure at hub height, carried to the ground by a kernel."""

import numpy as np
from scipy import sparse

from windkf._base.arrays import Array
from windkf._data.site.case import Case
from windkf._data.site.sampling import barometer_rows
from windkf._physics.flow.fluctuations import Fluctuations
from windkf._physics.flow.operators import poisson_pressure
from windkf._physics.readout.readout import PoissonTerm, at_barometers

PAPER_MISFIT = 0.01  # the paper's R is 1e-4 I


def hub_pressure(case: Case, record: Fluctuations) -> Array:
    """The record's own hub-height pressure or, if it has none, the Poisson pressure of its wind."""
    if record.hub_pressure is not None:
        return record.hub_pressure
    pressure = poisson_pressure(case, record.mean_flow).apply(record.velocity.T).T
    return np.asarray(pressure - pressure.mean(axis=0))


def ground_kernel(hub: Array, ground: Array) -> Array:
    """At each point, the least-squares factor from hub-height to ground pressure."""
    return _ratio((hub * ground).sum(axis=0), (hub**2).sum(axis=0))


def coherence(hub: Array, ground: Array) -> Array:
    """At each point, the squared correlation of hub-height and ground pressure."""
    return _ratio((hub * ground).sum(axis=0) ** 2, (hub**2).sum(axis=0) * (ground**2).sum(axis=0))


def poisson_term(case: Case, base_flow: Array, kernel: Array, covariance: Array) -> PoissonTerm:
    """The barometers' readings, less the mean that their quadratic part has under a prior of this covariance."""
    rows = sparse.csr_array(at_barometers(case) @ barometer_rows(case) @ sparse.diags_array(kernel))
    variances, modes = np.linalg.eigh(covariance)
    mean = poisson_pressure(case, base_flow, rows).apply_quadratic(modes) @ variances
    return PoissonTerm(base_flow, rows, mean)


def _ratio(top: Array, bottom: Array) -> Array:
    return np.asarray(top / np.where(bottom > 0, bottom, np.inf))

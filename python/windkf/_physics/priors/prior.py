"""A prior, and its exact form in discrete time."""

from dataclasses import dataclass

from scipy import linalg

from windkf._base.arrays import Array, flushed, symmetrized


@dataclass(frozen=True)
class Prior:
    """dx/dt = A x + white noise, with a stable `generator` A and the stationary `covariance` V.

    These two fix the noise: its intensity is -(A V + V A'), which is positive semidefinite.
    """

    generator: Array
    covariance: Array


def discretize(prior: Prior, step: float) -> tuple[Array, Array]:
    """The transition F over one step, and the covariance M = V - F V F' of the noise gathered in it."""
    F = flushed(linalg.expm(prior.generator * step))
    return F, flushed(symmetrized(prior.covariance - F @ prior.covariance @ F.T))

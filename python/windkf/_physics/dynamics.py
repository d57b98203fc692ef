"""How the wind's fluctuation moves on over a step: by dense matrices, or by sparse ones in a large model."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import svds

from windkf._base.arrays import Array
from windkf._data.site.case import Case
from windkf._physics.flow.sparse import SparseFlow
from windkf._physics.priors.gusts import Gusts
from windkf._physics.priors.prior import Prior

_NEGLIGIBLE = 1e-10  # of the strongest mode's variance
_LONGEST_MEMORY = 0.995  # the most of a large model's mode that may outlast a step


@dataclass(frozen=True)
class ReducedModel:
    """The state as `modes` a, where the amplitudes a have unit covariance and step by `transition`.

    `generator` is their rate of change, with time in the model's unit.
    """

    modes: Array
    transition: Array
    generator: Array


@dataclass(frozen=True)
class DenseDynamics:
    prior: Prior
    transition: Array
    process_noise: Array

    def variances(self, rows: sparse.csr_array) -> Array:
        """Of each of `rows` x, with no sensors."""
        return np.asarray(rows.multiply(rows @ self.prior.covariance).sum(axis=1)).ravel()

    def reduced(self, count: int) -> ReducedModel:
        """The modes with the most variance."""
        variances, vectors = linalg.eigh(self.prior.covariance, driver="evd")
        kept = np.flatnonzero(variances > _NEGLIGIBLE * variances[-1])[-count:]
        sizes, vectors = np.sqrt(variances[kept]), vectors[:, kept]
        modes, to_amplitudes = vectors * sizes, (vectors / sizes).T
        return ReducedModel(modes, *(to_amplitudes @ A @ modes for A in (self.transition, self.prior.generator)))


@dataclass(frozen=True)
class SparseDynamics:
    case: Case
    step_seconds: float
    flow: SparseFlow
    gusts: Gusts

    def variances(self, rows: sparse.csr_array) -> Array:
        return np.asarray((rows @ self.gusts.covariance).power(2).sum(axis=1))

    def reduced(self, count: int) -> ReducedModel:
        factor = self.gusts.covariance
        if 3 * count < min(factor.shape):
            vectors, sizes, _ = svds(factor, count, v0=np.cos(np.arange(min(factor.shape))))
        else:
            vectors, sizes, _ = (part[..., :count] for part in linalg.svd(factor.toarray(), full_matrices=False))
        kept = sizes**2 > _NEGLIGIBLE * sizes.max() ** 2
        modes, to_amplitudes = vectors[:, kept] * sizes[kept], (vectors[:, kept] / sizes[kept]).T
        # The gusts are only near the flow's stationary covariance, so a mode could otherwise gain variance.
        left, gains, right = linalg.svd(to_amplitudes @ self.flow.stepper(self.case).step(modes))
        F, identity = left * np.minimum(gains, _LONGEST_MEMORY) @ right, np.eye(len(gains))
        bilinear = linalg.solve(F + identity, F - identity)
        return ReducedModel(modes, F, 2 * self.case.time_unit / self.step_seconds * bilinear)


Dynamics = DenseDynamics | SparseDynamics

"""The known entries of a covariance, and how to make any covariance match them."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from windkf._base.arrays import Array, Indices, Mask, real_array, symmetrized
from windkf._base.errors import InputError
from windkf._base.memory import require_memory
from windkf._numerics.completion.dense import Matrix, cholesky, interior_step, inverse

_MATCH_ITERATIONS = 200


@dataclass(frozen=True)
class KnownEntries:
    """The `states` that take part in a known entry, and over their block the symmetric `mask` and `values`."""

    states: Indices
    mask: Mask
    values: Array

    def block(self, matrix: Array) -> Array:
        return matrix[np.ix_(self.states, self.states)]

    def written_into(self, matrix: Array, block: Array) -> Array:
        """A copy of `matrix` that has the values of `block` at the known entries."""
        result = matrix.copy()
        result[np.ix_(self.states, self.states)] = np.where(self.mask, block, self.block(matrix))
        return result

    def multiplier_solver(self, V: Array) -> Callable[[Matrix], Array]:
        """Over the block: maps R to the Y that is zero off the known entries and has V Y V = R on them."""
        if self.mask.all():
            precision = inverse(V) if V.size else V
            return lambda R: precision @ R @ precision
        i, j = np.nonzero(np.triu(self.mask))
        factor = cholesky(V[np.ix_(i, i)] * V[np.ix_(j, j)] + V[np.ix_(i, j)] * V[np.ix_(j, i)])

        def solve(R: Matrix) -> Array:
            upper = np.zeros_like(V)
            upper[i, j] = linalg.cho_solve((factor, True), R[i, j], check_finite=False)
            return upper + upper.T

        return solve


def known_entries(G: ArrayLike, known: ArrayLike, size: int) -> KnownEntries:
    """Check a caller's arguments. To know entry (i, j) is to know (j, i); the rest of G is never read."""
    given = np.asarray(known)
    if given.shape != (size, size) or not np.isin(given, (0, 1)).all():
        raise InputError(f"known must be a boolean mask of shape ({size}, {size}), like A")
    given = given.astype(bool)
    values = np.where(given, real_array("G", G, (size, size), allow_nan=True), 0.0)
    mask = given | given.T
    values = np.where(given, values, values.T)

    variances = np.where(mask.diagonal(), values.diagonal(), np.inf)
    _refuse(np.isnan(values), values, "is marked as known but is not a number")
    _refuse(np.diag(variances <= 0), values, "is a variance, so it must be positive")
    _refuse(
        np.abs(values - values.T) > 1e-6 * np.abs(values).max(),
        values,
        "contradicts its mirror image: a covariance is symmetric",
    )
    _refuse(
        np.triu(np.abs(values) >= np.outer(np.sqrt(variances), np.sqrt(variances)), 1),
        values,
        "is infeasible: with the two known variances it makes a correlation of 1 or more in size",
    )

    states = np.flatnonzero(mask.any(axis=0))
    block = np.ix_(states, states)
    if not mask[block].all():
        count = int(np.triu(mask).sum())
        require_memory(40 * count**2, f"matching {count:,} scattered entries", "mark fewer of them as known")
    return KnownEntries(states, mask[block], symmetrized(values[block]))


def matched(V: Array, known: KnownEntries) -> Array:
    """A positive definite matrix with the known entries that resembles V, or failing that any such matrix."""
    if not known.states.size:
        return V
    variances = np.where(known.mask.diagonal(), known.values.diagonal(), np.abs(known.values).max() or 1.0)
    neutral = np.diag(V.diagonal())
    neutral[known.states, known.states] = variances
    for guess in V, neutral:
        with suppress(np.linalg.LinAlgError):
            return _nearest_match(guess, known)
    raise InputError(
        "the known entries of G are infeasible: they contradict one another, for no positive definite matrix has them "
        "all (or only one that is singular to working precision)"
    )


def _nearest_match(V: Array, known: KnownEntries) -> Array:
    """Nearest in relative entropy: given the states concerned, the others keep their distribution."""
    deviations = np.sqrt(V.diagonal()[known.states])
    shortfall = (np.abs(known.values) / np.outer(deviations, deviations)).max()
    V = V * max(shortfall, 1.0)  # the match nearest to a covariance that is too small is nearly singular
    before = known.block(V)
    regression = V[:, known.states] @ inverse(before)
    change = regression @ (_matched_block(before, known) - before) @ regression.T
    result = known.written_into(symmetrized(V + change), known.values)
    cholesky(result)
    return result


def _matched_block(V: Array, known: KnownEntries) -> Array:
    """Newton's method on the entries of inv(V) that the known ones leave free. It diverges if there is no solution."""
    if known.mask.all():
        return known.values
    precision = inverse(V)
    for _ in range(_MATCH_ITERATIONS):
        excess = np.where(known.mask, V - known.values, 0.0)
        direction = known.multiplier_solver(V)(excess)
        if np.vdot(direction, excess) < 0.01:  # below 1, the same step taken in V is exact and keeps V definite
            return V - V @ direction @ V
        precision = precision + interior_step((precision, direction), margin=0.4) * direction
        V = inverse(precision)
    raise np.linalg.LinAlgError("Newton's method did not converge")


def _refuse(faulty: Mask, values: Array, cause: str) -> None:
    if faulty.any():
        i, j = np.argwhere(faulty)[0]
        raise InputError(f"G[{i}, {j}] = {values[i, j]:.6g} {cause}")

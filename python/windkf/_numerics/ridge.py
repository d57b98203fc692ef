"""Ridge regression, cross-validated on unbroken stretches of a series."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from windkf._base.arrays import Array


def stretches(steps: int, count: int) -> list[slice]:
    """Cut a series into `count` unbroken parts of nearly equal length."""
    return [slice(*ends) for ends in pairwise(np.linspace(0, steps, count + 1).astype(int))]


def ridge_fits(X: Array, Y: Array, ridges: Sequence[float], folds: int) -> tuple[Array, Array]:
    """The slopes B that make |Y - X B|^2 + ridge * steps * |B|^2 least, and what they predict of unseen steps.

    The slopes are over (ridge, fit, column of X, column of Y): the fits leave out each of the `stretches` in turn, and
    the last leaves out none. The predictions are over (ridge, step, column of Y). An infinite ridge gives zeros.
    """
    parts, kept = stretches(len(X), folds), 1 - np.eye(folds + 1, folds)
    grams = np.tensordot(kept, [X[part].T @ X[part] for part in parts], 1)
    moments = np.tensordot(kept, [X[part].T @ Y[part] for part in parts], 1)
    penalty = len(X) * np.eye(X.shape[1])
    slopes = np.array([0 * moments if math.isinf(r) else np.linalg.solve(grams + r * penalty, moments) for r in ridges])
    return slopes, np.concatenate([X[part] @ slopes[:, k] for k, part in enumerate(parts)], axis=1)

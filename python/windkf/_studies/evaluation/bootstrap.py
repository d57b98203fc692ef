"""How much a skill would vary from one stretch of wind to another."""

import math

import numpy as np

from windkf._base.arrays import Array

CONFIDENCE = 0.9
_RESAMPLES = 1000


def skill_interval(error: Array, spread: Array, block_steps: int) -> Array:
    """The interval of 1 - sum(error) / sum(spread), summed over the first axis, by a circular block bootstrap.

    Wind is alike from step to step, so whole blocks are drawn. The two ends lie along a new last axis.
    """
    steps = len(error)
    block = max(1, min(block_steps, steps // 4))
    terms = np.stack([error, spread], axis=1)
    running = np.cumsum(np.concatenate([np.zeros_like(terms[:1]), terms, terms[: block - 1]]), axis=0)
    block_sums = running[block:] - running[:-block]
    starts = np.random.default_rng(0).integers(steps, size=(_RESAMPLES, math.ceil(steps / block)))
    errors, spreads = np.stack([block_sums[drawn].sum(axis=0) for drawn in starts], axis=1)
    skills = (spreads - errors) / np.where(spreads > 0, spreads, np.inf)
    return np.moveaxis(np.quantile(skills, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2], axis=0), 0, -1)

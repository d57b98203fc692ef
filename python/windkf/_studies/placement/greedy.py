"""Greedy selection with exchange steps. Estimates of worth propose each move, and a Riccati solution decides it."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from windkf._base.arrays import Array, Indices
from windkf._studies.placement.layout import Layout, Problem
from windkf._studies.placement.worth import Prospects, losses

BATCHES = 12  # a move changes up to one in this many of a layout's sensors, and at least one
SHORTLIST = 3  # of each kind, this many sensors are tried in earnest where a move adds only one
SWEEPS = 4
_WORTHWHILE = 1e-3  # a sweep that raises the skill by less than this share of it is the last


@dataclass(frozen=True)
class Limit:
    """The `most` that a layout may cost at these prices. A count is a limit with prices of 1."""

    price: Array
    most: float = math.inf

    def spent(self, layout: Layout) -> float:
        return float(self.price @ layout.chosen)

    def affordable(self, layout: Layout) -> Indices:
        """The sensors of which it could take one more."""
        return np.flatnonzero(~layout.chosen & (self.spent(layout) + self.price <= self.most * (1 + 1e-12)))


def select(problem: Problem, limit: Limit) -> Layout:
    """The best layout found within a limit."""
    if limit.spent(problem.full) <= limit.most:
        return problem.full
    return exchanged(max((filled(start, limit) for start in _starts(problem, limit)), key=_skill), limit)


def filled(layout: Layout, limit: Limit) -> Layout:
    return deque(growth(layout, limit), maxlen=1).pop()


def growth(layout: Layout, limit: Limit, batches: int = BATCHES) -> Iterator[Layout]:
    """This layout and ever larger ones, until nothing more is affordable."""
    yield layout
    while limit.affordable(layout).size:
        size = layout.placed.size // batches
        layout = _with_batch(layout, limit, size) if size > 1 else _with_best(layout, limit)
        yield layout


def exchanged(layout: Layout, limit: Limit) -> Layout:
    """Take out each sensor or batch in turn, fill up again, and keep the result if it is better."""
    if layout.chosen.all() or not layout.placed.size:
        return layout
    for _ in range(SWEEPS):
        before, placed = layout.skill, _least_useful_first(layout, limit)
        batches = len(placed) if len(placed) < 2 * BATCHES else BATCHES
        for batch in (placed[first::batches] for first in range(batches)):
            trial = layout.switched(batch)
            trial = filled(_with_batch(trial, limit, len(batch)) if len(batch) > 1 else trial, limit)
            if (trial.chosen != layout.chosen).any() and trial.skill > layout.skill:
                layout = trial
        if layout.skill <= before * (1 + _WORTHWHILE):
            break
    return layout


def _starts(problem: Problem, limit: Limit) -> Iterator[Layout]:
    """The kept sensors alone and, where prices differ, with the best one of each kind.

    Going by gain per price alone, cheap sensors can crowd out a dear one that is worth more than all of them.
    """
    yield (bare := problem.bare)
    offered = limit.affordable(bare)
    if offered.size and np.ptp(limit.price[offered]):
        for sensor in _leaders(problem, offered, Prospects(bare).gains(offered), 1):
            yield bare.switched([sensor])


def _with_best(layout: Layout, limit: Limit) -> Layout:
    """With one more sensor, or with the first two of a kind: a barometer tells nothing until it has a second."""
    problem, offered = layout.problem, limit.affordable(layout)
    scores = Prospects(layout).gains(offered) / limit.price[offered]
    trials = [layout.switched([sensor]) for sensor in _leaders(problem, offered, scores, SHORTLIST)]
    for first in _leaders(problem, offered, scores, 1):
        if problem.kind[first] not in problem.kind[layout.chosen]:
            trials.append(_with_batch(layout.switched([first]), limit, 1, problem.kind[first]))
    return max(trials, key=lambda trial: (trial.skill - layout.skill) / (limit.spent(trial) - limit.spent(layout)))


def _with_batch(layout: Layout, limit: Limit, size: int, kind: int | None = None) -> Layout:
    """With up to `size` more sensors, of one kind or of any."""
    prospects = Prospects(layout)
    for _ in range(size):
        offered = limit.affordable(layout)
        if not (offered := offered if kind is None else offered[layout.problem.kind[offered] == kind]).size:
            break
        best = int(offered[np.argmax(prospects.gains(offered) / limit.price[offered])])
        prospects.take(best)
        layout = layout.switched([best])
    return layout


def _leaders(problem: Problem, sensors: Indices, scores: Array, count: int) -> list[int]:
    """Of each kind, the `count` sensors with the highest scores."""
    ranked = sensors[np.argsort(-scores, kind="stable")]
    return [int(k) for kind in np.unique(problem.kind[ranked]) for k in ranked[problem.kind[ranked] == kind][:count]]


def _least_useful_first(layout: Layout, limit: Limit) -> Indices:
    worth = losses(layout)[~layout.problem.kept[layout.chosen]] / limit.price[layout.placed]
    return layout.placed[np.argsort(worth, kind="stable")]


def _skill(layout: Layout) -> float:
    return layout.skill

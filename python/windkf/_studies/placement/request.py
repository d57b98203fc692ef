"""The four ways to ask for a layout, and the search that answers each."""

import bisect
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Literal, get_args

import numpy as np

from windkf._base.arrays import real_array
from windkf._base.checks import real_number, whole_number
from windkf._base.errors import InputError
from windkf._base.progress import task
from windkf._studies.placement.candidates import Candidates
from windkf._studies.placement.greedy import Limit, exchanged, filled, growth, select
from windkf._studies.placement.layout import Layout
from windkf._studies.placement.path import SWEEP, BetaPath, Step
from windkf._studies.placement.study import Study

MethodName = Literal["greedy", "proximal"]


@dataclass(frozen=True)
class Request:
    """One of a `limit`, a `max_loss` and `betas`."""

    method: MethodName
    limit: Limit | None = None
    max_loss: float | None = None
    betas: tuple[float, ...] = ()


def checked_request(
    candidates: Candidates,
    method: MethodName | None,
    count: int | None,
    budget: float | None,
    max_loss: float | None,
    beta: float | Sequence[float] | None,
) -> Request:
    ways = {"count": count, "budget": budget, "max_loss": max_loss, "beta": beta}
    if len(given := [name for name, value in ways.items() if value is not None]) != 1:
        raise InputError(f"give one of count, budget, max_loss and beta, not {' and '.join(given) or 'none'}")
    if method not in (None, *get_args(MethodName)):
        raise InputError(f"method must be one of {', '.join(get_args(MethodName))}, not {method!r}")
    if beta is not None:
        if method == "greedy":
            raise InputError("beta is the penalty of the method 'proximal', so the method cannot be 'greedy'")
        return Request("proximal", betas=_checked_betas(beta))
    if max_loss is not None:
        if real_number("max_loss", max_loss, 0) >= 1:
            raise InputError(f"max_loss is a share of the skill, from 0 to below 1 (10 % is 0.1), not {max_loss:g}")
        return Request(method or "greedy", max_loss=float(max_loss))
    limit = _count_limit(candidates, count) if budget is None else _budget_limit(candidates, budget)
    return Request(method or "greedy", limit=limit)


def answer(study: Study, request: Request) -> tuple[Layout, list[Step]]:
    """The layout, and the convex selections that were solved on the way."""
    problem, limit = study.problem, request.limit
    if request.method == "greedy":
        with task("Choosing sensors"):
            if limit is not None:
                return select(problem, limit), []
            return _cheapest(study, request, growth(problem.bare, Limit(problem.cost))), []

    path = BetaPath(problem)
    if limit is not None:
        start = path.largest_within(limit)
        with task("Exchanging sensors"):
            return exchanged(filled(start, limit), limit), path.steps
    layouts = {step.beta: step.layout for step in path.sweep(request.betas or SWEEP)}
    if request.betas:
        return layouts[request.betas[-1]], path.steps
    by_cost = sorted(layouts.values(), key=lambda layout: layout.cost)
    return _cheapest(study, request, iter([problem.bare, *by_cost, problem.full])), path.steps


def _cheapest(study: Study, request: Request, layouts: Iterator[Layout]) -> Layout:
    """The first of ever larger layouts whose loss is small enough, after exchange steps unless they raise that loss."""

    def suffices(layout: Layout) -> bool:
        return bool(layout.chosen.any()) and study.loss(layout) <= (request.max_loss or 0)

    found = _first(layouts, suffices)
    polished = exchanged(found, Limit(study.problem.cost, found.cost))
    return min(found, polished, key=study.loss)


def _first(layouts: Iterator[Layout], suffices: Callable[[Layout], bool]) -> Layout:
    """Looks at runs of doubling length and bisects the last, since each look is a calibration."""
    length = 4
    while not suffices((run := list(islice(layouts, length)))[-1]):
        length *= 2
    return run[bisect.bisect_left(run, True, hi=len(run) - 1, key=suffices)]


def _count_limit(candidates: Candidates, count: int | None) -> Limit:
    wanted, noun = whole_number("count", count, 0), candidates.noun
    installed, offered = (int((candidates.counted & which).sum()) for which in (candidates.kept, ~candidates.kept))
    if wanted > installed + offered:
        raise InputError(
            f"count is {wanted:,}, but there are only {offered:,} candidates for {noun}"
            + (" outside the excluded areas" if candidates.areas else "")
            + (f", and {installed:,} in place" if installed else "")
        )
    if wanted < installed:
        raise InputError(f"count is {wanted:,}, but it includes the {installed:,} {noun} that are in place already")
    return Limit((~candidates.kept).astype(np.float64), wanted - installed)


def _budget_limit(candidates: Candidates, budget: float) -> Limit:
    if (most := real_number("budget", budget, 0)) < (least := candidates.cost[~candidates.kept].min()):
        raise InputError(f"budget is {most:g}, which buys nothing: the cheapest candidate costs {least:g}")
    return Limit(candidates.cost, most)


def _checked_betas(beta: float | Sequence[float]) -> tuple[float, ...]:
    betas = real_array("beta", beta, (None,))
    if not betas.size or betas.min() < 0 or betas.max() > 1:
        raise InputError(
            f"beta must lie from 0, which keeps every candidate, to 1, which drops them all, not {betas.tolist()}"
        )
    return tuple(betas.tolist())

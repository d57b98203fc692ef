"""Choosing, among all that the sources hold, the run of layers that is right for a variable of the record."""

import logging
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import groupby, islice

import numpy as np
from scipy.spatial import KDTree

from windkf._base.arrays import Array
from windkf._base.errors import InputError
from windkf._data.convert.layers import Layer, Options, Snapshot
from windkf._data.convert.regrid import Regridder
from windkf._data.site.case import Case

Run = Sequence[Layer]

_WIDEST_GAP = 0.5  # rotor diameters between vertical planes that still make a volume
_MOST_STRETCH = 4  # of the gaps between rows of points, against the spacing along them
_STACK = 4  # levels from which a source may be a set of vertical planes

_log = logging.getLogger("windkf")


@dataclass(frozen=True)
class _Trial:
    """What a snapshot shows of a run. `gap` is the widest one between its points over the grid."""

    run: Run
    fault: InputError | None = None
    gap: float = np.inf
    is_blank: bool = False


class Chooser:
    def __init__(self, runs: Sequence[Run], case: Case, options: Options) -> None:
        self._runs, self._case, self._options = runs, case, options
        self._trials: dict[int, _Trial] = {}
        self._said: set[str] = set()

    def best(self, name: str, height: float, tolerance: float, *, means: bool = True) -> Run | None:
        """The run for `name` within `tolerance` of `height`, or None. If all there are faulty, that is raised.

        Snapshots go before time averages, which need `means`. Then the nearest counts, to the metre, the usual field,
        the longest run and the finest. A level of nothing but zeros comes last.
        """

        def distance(layer: Layer) -> float:
            if name in layer.holds and (layer.height is None or name.startswith("p")):
                return 0.0
            fits = name[0] in layer.holds and layer.height is not None
            return abs((layer.height or 0.0) - height) if fits else np.inf

        def order(run: Run) -> tuple[bool, int, int, int]:
            return run[0].is_mean, int(distance(run[0])), run[0].rank, -sum(len(part.time) for part in run)

        near = [run for run in self._runs if distance(run[0]) <= tolerance and (means or not run[0].is_mean)]
        passed: list[_Trial] = []
        for _, equals in groupby(sorted(near, key=order), key=order):
            trials = sorted(map(self._trial, equals), key=lambda trial: trial.gap)
            usable = [trial for trial in trials if not trial.fault and not trial.is_blank]
            passed += [trial for trial in trials if trial.fault or trial.is_blank]
            if usable:
                self._explain(usable, passed)
                return usable[0].run
        if blank := [trial for trial in passed if not trial.fault]:
            return blank[0].run
        if passed and passed[0].fault:
            raise passed[0].fault
        return None

    def _explain(self, usable: Sequence[_Trial], passed: Sequence[_Trial]) -> None:
        first, *others = usable
        notes = [f"passed over {one.fault or f'{one.run[0].describe()}: it is zero everywhere'}" for one in passed[:3]]
        if others and others[0].gap == first.gap and others[0].run[0].path != first.run[0].path:
            notes.append(f"took {first.run[0].describe()}, but {others[0].run[0].describe()} fits as well")
        for note in notes:
            if note not in self._said:
                self._said.add(note)
                _log.warning(note)

    def _trial(self, run: Run) -> _Trial:
        if id(run) not in self._trials:
            self._trials[id(run)] = self._try(run)
        return self._trials[id(run)]

    def _try(self, run: Run) -> _Trial:
        layer, (snapshot, time) = run[0], self._sample(run)
        try:
            values = Regridder(layer.describe(), self._case.field_grid, self._options.offset)(snapshot, time)
        except InputError as fault:
            return _Trial(run, fault)
        gap, spacing = self._spacings(snapshot.points + self._options.offset)
        is_stack = layer.is_upright or (layer.levels >= _STACK and gap > _MOST_STRETCH * spacing)
        if is_stack and gap > max(_WIDEST_GAP * self._case.diameter, 1.5 * spacing):
            cause = f"is only slices of vertical planes, with gaps of {gap:.3g} m; sample a horizontal plane"
            return _Trial(run, InputError(f"{layer.describe()}: {cause}"))
        # A wind along x has no v.
        return _Trial(run, None, round(gap, 2), is_blank=layer.holds != ("v",) and not values.any())

    def _sample(self, run: Run) -> tuple[Snapshot, float]:
        """The snapshot in the middle of the times that are asked for: a run's first may be unwritten or at rest."""
        start, end = self._options.start, self._options.end
        times = np.concatenate([layer.time for layer in run])
        is_out = (times < (-np.inf if start is None else start)) | (times > (np.inf if end is None else end))
        wanted = np.flatnonzero(~is_out | is_out.all())
        index = int(wanted[len(wanted) // 2])
        for layer in run:
            if index < len(layer.time):
                with closing(layer.loaders()) as loaders:
                    if load := next(islice(loaders, index, None), None):
                        return load(), float(np.nan_to_num(layer.time[index]))
            index -= len(layer.time)
        raise InputError(f"{run[0].describe()}: was cut short while it was being read")

    def _spacings(self, points: Array) -> tuple[float, float]:
        """The widest gap between points over the grid, and the usual distance from a point to its nearest."""
        grid, tree = self._case.field_grid, KDTree(points)
        # Spots that no lattice is in step with.
        shares = np.arange(2000)[:, None] * np.array([0.7548776662, 0.5698402910]) % 1
        distances, nearest = tree.query(np.array([grid.x[0], grid.y[0]]) + shares * np.diff([grid.x, grid.y]).T)
        return 2 * float(distances.max()), float(np.median(tree.query(points[nearest], k=[2])[0]))

"""Interpolation from a source's points to the case's grid."""

import numpy as np
from scipy import sparse
from scipy.spatial import Delaunay, KDTree, QhullError

from windkf._base.arrays import Array
from windkf._base.errors import InputError
from windkf._data.convert.layers import Snapshot
from windkf._data.site.parts import Grid
from windkf._data.site.sampling import interpolation

_REACH = 0.75  # of the source's spacing: values on cells stop half a cell short of the edge


class Regridder:
    """Keeps its weights for as long as the snapshots keep their points."""

    def __init__(self, where: str, grid: Grid, offset: tuple[float, float]) -> None:
        self._where, self._grid, self._offset = where, grid, offset
        self._points: Array | None = None

    def __call__(self, snapshot: Snapshot, time: float) -> Array:
        if self._points is None or not np.array_equal(snapshot.points, self._points):
            self._points = snapshot.points
            self._weights = _to_grid(snapshot.points + self._offset, self._grid, self._where)
        values: Array = self._weights @ snapshot.values
        if (bad := np.flatnonzero(~(np.abs(values) < 1e9).all(axis=1))).size:
            x, y = self._grid.points[bad[0]]
            raise InputError(
                f"{self._where}: has no value near x {x:.10g} m, y {y:.10g} m at time {time:.10g} s; the place may be "
                "outside the mesh or inside terrain"
            )
        return values


def _to_grid(points: Array, grid: Grid, where: str) -> sparse.csr_array:
    """(grid.size, points): bilinear if the points form a lattice, in whatever order, else linear on triangles."""
    if len(points) >= 4 and np.isfinite(points).all():
        (xs, i), (ys, j) = (np.unique(np.round(axis, 4), return_inverse=True) for axis in points.T)
        cells, first = np.unique(i * len(ys) + j, return_index=True)
        is_lattice = len(cells) == len(xs) * len(ys) and min(len(xs), len(ys)) > 1
        weights = _on_lattice(xs, ys, grid) if is_lattice else _on_triangles(points[first], grid)
        if weights is not None:
            return sparse.csr_array((weights.data, first[weights.indices], weights.indptr), (grid.size, len(points)))
    low, high = np.nan_to_num(points).min(axis=0, initial=np.inf), np.nan_to_num(points).max(axis=0, initial=-np.inf)
    raise InputError(
        f"{where}: its points, within x {low[0]:.10g} to {high[0]:.10g} m and y {low[1]:.10g} to {high[1]:.10g} m, do "
        f"not cover the case's grid ({grid.describe()}); change the grid, or move the points with --offset"
    )


def _on_lattice(xs: Array, ys: Array, grid: Grid) -> sparse.csr_array | None:
    for axis, (low, high) in ((xs, grid.x), (ys, grid.y)):
        if low < axis[0] - _REACH * (axis[1] - axis[0]) or high > axis[-1] + _REACH * (axis[-1] - axis[-2]):
            return None
    return interpolation(xs, ys, grid.points)


def _on_triangles(points: Array, grid: Grid) -> sparse.csr_array | None:
    centre = grid.points.mean(axis=0)  # Map coordinates are too large to triangulate as they are.
    points, targets = points - centre, grid.points - centre
    try:
        mesh = Delaunay(points)
    except QhullError:
        return None
    triangle = mesh.find_simplex(targets)
    to_weights = mesh.transform[triangle]
    two = np.einsum("kij,kj->ki", to_weights[:, :2], targets - to_weights[:, 2])
    weights, corners = np.column_stack([two, 1 - two.sum(axis=1)]), mesh.simplices[triangle]

    if (outside := triangle < 0).any():
        tree = KDTree(points)
        distance, nearest = tree.query(targets[outside])
        spacing = tree.query(points[nearest], k=[3])[0][:, 0]
        if (distance > _REACH * spacing).any():
            return None
        weights[outside], corners[outside] = (1, 0, 0), nearest[:, None]
    rows = np.repeat(np.arange(grid.size), 3)
    matrix = sparse.csr_array((np.round(weights, 12).ravel(), (rows, corners.ravel())), (grid.size, len(points)))
    matrix.eliminate_zeros()
    return matrix

"""Where the places that users ask for lie in a model's mesh."""

from __future__ import annotations

from typing import Any

import numpy as np

from quadrom_vtk.arrays import BoolArray, FloatArray, IntArray
from quadrom_vtk.geometry.mesh import CELLS, FACES, VERTICES, Mesh
from quadrom_vtk.geometry.sites import Sites
from quadrom_vtk.rom.networks import by_point

# The transfer's error is estimated on at most this many places, a few columns at a time.
_SAMPLE, _COLUMNS_AT_ONCE = 8192, 12


class Placement:
    """n places that are the model's own at the location `at`, in their order.

    Its subclasses are other places. `sources` are the locations whose values they need, end to
    end, and `valid` (n,) is False outside the domain. `points` (n, 3) are for the networks.
    """

    #: The `Transfer` or `CellTransfer` that the places need, if any.
    transfer: Any = None

    def __init__(self, mesh: Mesh, at: str) -> None:
        self.at, self.points = at, mesh.points
        self.sources: tuple[str, ...] = (at,)
        self.valid: BoolArray = np.ones(mesh.count(at), bool)

    def carry(self, values: FloatArray, order: int, dtype: type[np.floating]) -> FloatArray:
        """(K, m, C) at the sources -> (K, n, C) at these places."""
        return values

    def doubts(self, values: FloatArray, order: int) -> FloatArray:
        """G (K, K): carrying ``w @ values`` likely adds the mean squared error ``w @ G @ w``."""
        rows = np.flatnonzero(self.transfer.valid)
        share = len(rows) / max(self.valid.sum(), 1)
        if len(rows) > _SAMPLE:
            rows = np.sort(np.random.default_rng(0).choice(rows, _SAMPLE, replace=False))
        count, _, components = values.shape
        step = max(_COLUMNS_AT_ONCE // components, 1)
        some = (by_point(values[start : start + step]) for start in range(0, count, step))
        terms = np.hstack([self.transfer.doubts(columns, order, rows) for columns in some])
        terms = terms.reshape(len(terms), count, components).swapaxes(0, 1)
        terms = np.nan_to_num(terms.reshape(count, terms.shape[1] * components))
        return terms @ terms.T * share / max(len(rows), 1)

    def _transferred(self, values: FloatArray, order: int, dtype: type[np.floating]) -> FloatArray:
        carried = self.transfer.carry(by_point(values), order=order, dtype=dtype)
        return carried.reshape(len(carried), len(values), values.shape[2]).swapaxes(0, 1)


class _AmongVertices(Placement):
    def __init__(self, mesh: Mesh, points: FloatArray, outside: str, margin: float) -> None:
        from quadrom_vtk.transfer.carry import Transfer

        self.at, self.sources = VERTICES, (VERTICES,)
        self.transfer = Transfer(mesh, points, outside, margin)
        self.points, self.valid = self.transfer.points, self.transfer.valid

    def carry(self, values: FloatArray, order: int, dtype: type[np.floating]) -> FloatArray:
        return self._transferred(values, order, dtype)


class _AmongCells(Placement):
    """Cells and faces of the training mesh take their own values. Only the rest are located."""

    def __init__(
        self, mesh: Mesh, sites: Sites, outside: str, with_faces: bool, margin: float
    ) -> None:
        from quadrom_vtk.transfer.from_cells import CellTransfer
        from quadrom_vtk.transfer.same_cells import same_cells

        count, cells = len(sites.points), sites.cells
        same: IntArray = same_cells(mesh, cells, with_faces) if cells else np.full(count, -1)
        self._same, self._rest = same, np.flatnonzero(same < 0)
        on_faces = same >= mesh.count(CELLS)
        self.at = FACES if 2 * on_faces.sum() > count else CELLS
        needs_faces = with_faces and (len(self._rest) or on_faces.any())
        self.sources = (CELLS, FACES) if needs_faces else (CELLS,)
        self.points, self.valid = sites.points, np.ones(count, bool)
        if len(self._rest):
            centres = sites.centroids[self._rest]
            self.transfer = CellTransfer(mesh, centres, outside, with_faces, margin)
            self.valid[self._rest] = self.transfer.valid

    def carry(self, values: FloatArray, order: int, dtype: type[np.floating]) -> FloatArray:
        if self.transfer and len(self._rest) == len(self._same):
            return self._transferred(values, order, dtype)
        carried = values.take(self._same, axis=1)
        if self.transfer:
            carried[:, self._rest] = self._transferred(values, order, dtype)
        return carried


class _AlongPatches(Placement):
    def __init__(self, mesh: Mesh, points: FloatArray, patches: dict[str, slice]) -> None:
        from quadrom_vtk.transfer.from_faces import FaceTransfer

        self.at, self.sources = FACES, (FACES,)
        self.transfer = FaceTransfer(mesh, points, patches)
        self.points, self.valid = points, self.transfer.valid

    def carry(self, values: FloatArray, order: int, dtype: type[np.floating]) -> FloatArray:
        return self._transferred(values, order, dtype)


def place(
    mesh: Mesh, sites: Sites, sources: tuple[str, ...], outside: str, margin: float = 0
) -> Placement:
    """The `sites` in `mesh`, for values at its vertices, or in its cells and perhaps on faces."""
    if CELLS in sources:
        return _AmongCells(mesh, sites, outside, FACES in sources, margin)
    if sites.points is mesh.points or np.array_equal(sites.points, mesh.points):
        return Placement(mesh, VERTICES)
    return _AmongVertices(mesh, sites.points, outside, margin)


def place_in_shape(
    mesh: Mesh, sites: Sites, sources: tuple[str, ...], outside: str, margin: float = 0
) -> Placement:
    """The same in a predicted shape. Faces miss its walls a little, so they go by their patch."""
    if FACES in sources and sites.patches and set(sites.patches) <= set(mesh.patches.names):
        return _AlongPatches(mesh, sites.centroids, sites.patches)
    return place(mesh, sites, sources, outside, margin)

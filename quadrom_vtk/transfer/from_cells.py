"""Carries values in a mesh's cells, and on its patches' faces, to any points."""

from __future__ import annotations

import numpy as np
from numpy.typing import DTypeLike

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry.cells import batches, face_mesh
from quadrom_vtk.geometry.measures import centroids
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.transfer.carry import Transfer
from quadrom_vtk.transfer.locate.boxes import chunks
from quadrom_vtk.transfer.recovery.cell_gradients import CellGradients

_COLUMNS_AT_ONCE = 6


class CellTransfer:
    """Locates `points` (n, 3) in `mesh`, once. `valid`, `outside`, `margin`: as for `Transfer`.

    Order 1 gives a point its cell's value plus the cell's gradient, which is fitted to the cells
    across its faces and, `with_faces`, to the patches' faces. Order 2 takes a smooth field through
    the vertices, and adds by order 1 what that misses of the cells. Both are exact for linear
    fields, and give each cell's own value at its centroid.
    """

    def __init__(
        self, mesh: Mesh, points: FloatArray, outside: str, with_faces: bool, margin: float = 0
    ) -> None:
        count, cells = len(points), len(mesh.cell_types)
        centres = centroids(mesh)
        if with_faces:
            centres = np.vstack([centres, centroids(face_mesh(mesh.points, mesh.patches))])
        # A face's centroid may lie just outside, so all are taken to the nearest place.
        self._smooth = Transfer(mesh, np.vstack([points, centres]), "nearest", margin)
        self.valid, self.points = self._smooth.valid[:count], self._smooth.points[:count]
        self._mesh, self._centres, self._cells = mesh, centres, self._smooth.cells()[:count]
        self._blank = (self._cells < 0) | (~self.valid & (outside == "nan"))
        pairs = self._smooth.cell_pairs()
        self._solid = np.zeros(cells, bool)
        self._solid[pairs[0]] = self._solid[self._cells[self._cells >= 0]] = True
        if with_faces:
            pairs = np.hstack([pairs, [mesh.patches.cells, np.arange(cells, len(centres))]])
        self._gradients = CellGradients(centres, pairs)

    def carry(
        self, values: FloatArray, order: int = 2, dtype: DTypeLike = np.float64
    ) -> FloatArray:
        """Values in the cells and then on the faces (m, K) -> values at the points (n, K)."""
        carried = np.empty((len(self.valid), values.shape[1]), dtype)
        for columns in chunks(values.shape[1], _COLUMNS_AT_ONCE):
            some = np.ascontiguousarray(values[:, columns], np.float64)
            smooth, rest = self._split(some) if order == 2 else (0, some)
            carried[:, columns] = smooth + rest[self._cells] + self._rise(rest, slice(None))
        carried[self._blank] = np.nan
        return carried

    def doubts(self, values: FloatArray, order: int, rows: IntArray) -> FloatArray:
        """Terms (m, K) whose squares sum to the likely squared error over the points `rows`."""
        values = np.asarray(values, np.float64)
        smooth, rest = self._split(values)
        # The last thing that order 2 adds is the measure of what it still misses.
        terms = [self._rise(rest, rows)]
        if order == 1:
            cells = self._cells[rows]
            second = smooth[rows] + rest[cells] + terms[0]
            terms.append(second - values[cells] - self._rise(values, rows))
        return np.vstack(terms)

    def _rise(self, values: FloatArray, rows: IntArray | slice) -> FloatArray:
        """What each cell's gradient adds between its centroid and the points `rows`."""
        cells = self._cells[rows]
        offsets = self.points[rows] - self._centres[cells]
        return np.einsum("nj,njk->nk", offsets, self._gradients.of(values)[cells])

    def _split(self, values: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The smooth field at the points, and what it misses in the cells and on the faces."""
        mesh, gradients = self._mesh, self._gradients.of(values)
        sums, counts = np.zeros((values.shape[1], len(mesh.points))), np.zeros(len(mesh.points))
        for batch in batches(mesh):
            cells = batch.cells[self._solid[batch.cells]]
            own, slopes, centres = values[cells], gradients[cells], self._centres[cells]
            for vertices in batch.vertices[self._solid[batch.cells]].T:
                there = own + np.einsum("nj,njk->nk", mesh.points[vertices] - centres, slopes)
                counts += np.bincount(vertices, minlength=len(counts))
                sums += [np.bincount(vertices, column, len(counts)) for column in there.T]
        smooth = self._smooth.carry((sums / np.maximum(counts, 1)).T)
        return smooth[: len(self.valid)], values - smooth[len(self.valid) :]

"""Carries values in a mesh's cells, and on its patches' faces, to any points."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import DTypeLike

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry.cells import face_mesh
from quadrom_vtk.geometry.measures import centroids
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.transfer.locate.boxes import chunks
from quadrom_vtk.transfer.locate.domain import NOWHERE, Domain
from quadrom_vtk.transfer.locate.search import locate

# A direction in which a cell's neighbours spread less than this, squared, has no slope.
_FLAT = 1e-4


class CellTransfer:
    """Locates `points` (n, 3) in `mesh`, once. `valid` and `outside` are as for `Transfer`.

    A point gets its cell's value, plus a least-squares slope through the cells across its faces
    and, `with_faces`, the patches' faces. Order 2 also bends the result towards the value of each
    neighbour that the point lies towards. Both are exact for linear fields, and give each cell's
    own value at its centroid. Going through the vertices would smooth the values twice.
    """

    def __init__(self, mesh: Mesh, points: FloatArray, outside: str, with_faces: bool) -> None:
        domain, found = locate(mesh, points, outside)
        self.valid, self.points = found.valid, domain.axes.world(found.points)
        self._rows = np.flatnonzero(found.elements != NOWHERE)
        owners = np.concatenate([group.cells for group in domain.groups])
        self._cells = owners[found.elements[self._rows]]
        centres, pairs = [centroids(mesh)], [_cell_pairs(domain, owners)]
        if with_faces:
            centres.append(centroids(face_mesh(mesh.points, mesh.patches)))
            faces = len(mesh.cell_types) + np.arange(len(mesh.patches.cells))
            pairs.append(np.array([mesh.patches.cells, faces]))
        self._centres = np.vstack(centres)
        total = len(self._centres)
        here, there = np.hstack(pairs).astype(np.int64)
        here, self._neighbours = np.divmod(np.unique(here * total + there), total)
        self._starts = np.searchsorted(here, np.arange(total + 1))

    def carry(
        self, values: FloatArray, order: int = 2, dtype: DTypeLike = np.float64
    ) -> FloatArray:
        """Values in the cells and then on the faces (m, K) -> values at the points (n, K)."""
        carried = np.full((len(self.valid), values.shape[1]), np.nan, dtype)
        for rows, cells, others, linear, bend in self._stencils(np.arange(len(self._rows))):
            weights = linear + bend if order == 2 else linear
            carried[rows] = values[cells] + _weighted(weights, values, cells, others)
        return carried

    def doubts(self, values: FloatArray, order: int, rows: IntArray) -> FloatArray:
        """A likely error at each of the points `rows`, (len(rows), K): what order 2 adds."""
        chosen = np.flatnonzero(np.isin(self._rows, rows))
        bends = [
            _weighted(bend, values, cells, others)
            for _, cells, others, _, bend in self._stencils(chosen)
        ]
        return np.vstack([np.zeros((0, values.shape[1])), *bends])

    def _stencils(
        self, chosen: IntArray
    ) -> Iterator[tuple[IntArray, IntArray, IntArray, FloatArray, FloatArray]]:
        """In batches: points, their cells, k neighbours (n, k), and their two sets of weights."""
        counts = np.diff(self._starts)[self._cells[chosen]]
        for count in np.unique(counts).tolist():
            alike = chosen[counts == count]
            for part in chunks(len(alike)):
                rows, cells = self._rows[alike[part]], self._cells[alike[part]]
                others = self._neighbours[self._starts[cells, None] + np.arange(count)]
                steps = self._centres[others] - self._centres[cells, None]
                yield (
                    rows,
                    cells,
                    others,
                    *_weights(self.points[rows] - self._centres[cells], steps),
                )


def _cell_pairs(domain: Domain, owners: IntArray) -> IntArray:
    """(2, pairs) cells that share a face, each pair both ways."""
    elements, sides = np.nonzero(domain.neighbours != NOWHERE)
    pairs = np.array([owners[elements], owners[domain.neighbours[elements, sides]]])
    return pairs[:, pairs[0] != pairs[1]]


def _weights(offsets: FloatArray, steps: FloatArray) -> tuple[FloatArray, FloatArray]:
    """For points at `offsets` (n, 3) from cells whose neighbours are at `steps` (n, k, 3)."""
    scaled = steps / ((steps**2).sum(axis=2, keepdims=True) + np.finfo(float).tiny)
    slopes = scaled @ np.linalg.pinv(scaled.swapaxes(1, 2) @ steps, _FLAT, hermitian=True)
    towards = np.clip(np.einsum("nkj,nj->nk", scaled, offsets), 0, 1) ** 2
    # Each neighbour adds that share of what the slope alone misses of its value.
    bend = towards - np.einsum("nkj,nj->nk", slopes, np.einsum("nk,nkj->nj", towards, steps))
    return np.einsum("nkj,nj->nk", slopes, offsets), bend


def _weighted(
    weights: FloatArray, values: FloatArray, cells: IntArray, others: IntArray
) -> FloatArray:
    return (weights[:, None] @ (values[others] - values[cells, None]))[:, 0]

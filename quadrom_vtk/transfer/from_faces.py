"""Carries values on a mesh's patches along them, to the faces of patches of the same names."""

from __future__ import annotations

import numpy as np
from numpy.typing import DTypeLike

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry.cells import face_mesh
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.geometry.outline import compact
from quadrom_vtk.transfer.from_cells import CellTransfer


class FaceTransfer:
    """Each of `points` (n, 3) takes the nearest place on its patch. `patches` has their rows.

    The cells take no part, so a wall keeps its own value however steep the field is beside it.
    """

    def __init__(self, mesh: Mesh, points: FloatArray, patches: dict[str, slice]) -> None:
        self.valid, self._parts = np.ones(len(points), bool), []
        for name, rows in patches.items():
            faces = mesh.patches.faces_of(name)
            surface = compact(face_mesh(mesh.points, mesh.patches, faces))
            self._parts.append((faces, rows, CellTransfer(surface, points[rows], "nearest", False)))

    def carry(
        self, values: FloatArray, order: int = 2, dtype: DTypeLike = np.float64
    ) -> FloatArray:
        """Values on all the faces (m, K) -> values at the points (n, K)."""
        carried = np.empty((len(self.valid), values.shape[1]), dtype)
        for faces, rows, transfer in self._parts:
            own = values[faces]
            # Across a sharp edge the gradient means little, so no new extreme is made.
            carried[rows] = transfer.carry(own, order).clip(own.min(axis=0), own.max(axis=0))
        return carried

    def doubts(self, values: FloatArray, order: int, rows: IntArray) -> FloatArray:
        """Terms (m, K) whose squares sum to the likely squared error over the points `rows`."""
        terms = []
        for faces, own, transfer in self._parts:
            among = rows[(own.start <= rows) & (rows < own.stop)] - own.start
            terms.append(transfer.doubts(values[faces], order, among))
        return np.vstack(terms)

"""A run's values, brought from its own mesh to the study's."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.geometry.cells import face_mesh
from quadrom_vtk.geometry.measures import centroids, corner_means
from quadrom_vtk.geometry.mesh import CELLS, FACES, VERTICES, Mesh
from quadrom_vtk.geometry.renumbering import Renumbering
from quadrom_vtk.readers.source import Solution
from quadrom_vtk.study.store import POINTS, Key
from quadrom_vtk.transfer.carry import Transfer
from quadrom_vtk.transfer.from_cells import CellTransfer
from quadrom_vtk.transfer.from_faces import FaceTransfer
from quadrom_vtk.transfer.limits import keep_within, limits_of


@dataclass(frozen=True, eq=False)
class MeshMapping:
    """How a run's `mesh` lies against the study's `reference`.

    Either it is the same mesh under a `renumbering`, or a `transfer` carries its values.
    """

    reference: Mesh
    mesh: Mesh
    renumbering: Renumbering | None = None
    transfer: Transfer | None = None

    def __call__(self, values: FloatArray) -> FloatArray:
        """Values at the run's vertices (n[, C]) -> at the study's (N[, C])."""
        if self.renumbering is not None:
            return values[self.renumbering.vertices]
        assert self.transfer is not None
        return carried(self.transfer, values)

    def values(self, solution: Solution, key: Key) -> FloatArray | None:
        """A field at one location of the study's mesh, or None if the run has none for it."""
        if key == POINTS:
            return self(self.mesh.points)
        values = solution.at(key.at).get(key.field)
        if values is None:
            return None
        if key.at == VERTICES:
            return self(values)
        if self.renumbering is not None:
            order = self.renumbering.order(key.at)
            return None if order is None else values[order]
        if key.at == FACES:
            faces = face_mesh(self.reference.points, self.reference.patches)
            # A vertex on a patch has the mean of its faces, and nothing of the cells.
            return corner_means(faces, self(solution.fields[key.field]))
        return carried(self._cell_transfer, values)

    @cached_property
    def _cell_transfer(self) -> CellTransfer:
        return CellTransfer(self.mesh, centroids(self.reference), "nearest", with_faces=False)


def keys_of(solution: Solution, reference: Mesh) -> list[Key]:
    """The arrays that a study on `reference` can keep of the solution."""
    others = [at for at in (CELLS, FACES) if reference.count(at)]
    return [Key(name, at) for at in (VERTICES, *others) for name in solution.at(at)]


def carried(transfer: Transfer | CellTransfer | FaceTransfer, values: FloatArray) -> FloatArray:
    """Values (m[, C]) -> (n[, C]). A scalar keeps to its limits."""
    there = transfer.carry(values.reshape(len(values), -1)).reshape(-1, *values.shape[1:])
    if values.ndim > 1:
        return there
    return keep_within(there, limits_of(float(np.min(values)), float(np.max(values))))

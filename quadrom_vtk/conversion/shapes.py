"""Runs whose shapes differ: the study's vertices are moved into each, and take its values there."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.conversion.mapping import MeshMapping, carried
from quadrom_vtk.conversion.matching import (
    OtherMesh,
    Remeshed,
    same_connectivity,
    same_with_patches,
)
from quadrom_vtk.geometry.cells import face_mesh
from quadrom_vtk.geometry.measures import centroids
from quadrom_vtk.geometry.mesh import CELLS, VERTICES, Mesh
from quadrom_vtk.geometry.renumbering import Renumbering
from quadrom_vtk.morphing.isomorphism import same_vertices
from quadrom_vtk.morphing.mismatch import Mismatch, check_kind
from quadrom_vtk.morphing.morph import Morph, Morpher
from quadrom_vtk.readers.source import Solution
from quadrom_vtk.study.own_mesh import packed
from quadrom_vtk.study.store import OWN_MESH, POINTS, Key
from quadrom_vtk.transfer.carry import Transfer
from quadrom_vtk.transfer.from_cells import CellTransfer
from quadrom_vtk.transfer.from_faces import FaceTransfer


@dataclass(frozen=True, eq=False)
class MorphMapping:
    """A run's `mesh`, and the `reference` moved into its shape. Without `morph` they are one."""

    reference: Mesh
    mesh: Mesh
    morph: Morph | None

    def values(self, solution: Solution, key: Key) -> FloatArray | None:
        """One of the study's arrays, or None if the run has no values for it."""
        if key == OWN_MESH:
            return packed(self.mesh, self.reference.patches.names)
        if key == POINTS:
            return (self.morph or self.mesh).points
        values = solution.at(key.at).get(key.field)
        if values is None or key.own or self.morph is None:
            return values
        if key.at != CELLS:
            return carried(self._vertices if key.at == VERTICES else self._faces, values)
        if key.field in solution.faces:
            return carried(
                self._cells_and_faces, np.concatenate([values, solution.faces[key.field]])
            )
        return carried(self._cells, values)

    @cached_property
    def _moved(self) -> Mesh:
        assert self.morph is not None
        return replace(self.reference, points=self.morph.samples)

    @cached_property
    def _vertices(self) -> Transfer:
        return Transfer(self.mesh, self._moved.points, "nearest")

    @cached_property
    def _cells(self) -> CellTransfer:
        return CellTransfer(self.mesh, centroids(self._moved), "nearest", False)

    @cached_property
    def _cells_and_faces(self) -> CellTransfer:
        return CellTransfer(self.mesh, centroids(self._moved), "nearest", True)

    @cached_property
    def _faces(self) -> FaceTransfer:
        moved = self._moved
        centres = centroids(face_mesh(moved.points, moved.patches))
        return FaceTransfer(self.mesh, centres, moved.patches.slices())


class ShapeMatcher:
    """Like `Matcher`. Unless the runs are `remeshed`, they must have the reference's cells.

    A study uses one way for all its runs, since the two put the vertices in different places.
    """

    def __init__(self, reference: Mesh, name: str, remeshed: bool) -> None:
        self._reference, self._name, self._remeshed = reference, name, remeshed
        self._last: MeshMapping | MorphMapping | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return ShapeMatcher, (self._reference, self._name, self._remeshed)

    def mapping(self, mesh: Mesh, where: str) -> MeshMapping | MorphMapping:
        """From `mesh` to the study's, or an error that starts with `where`."""
        last = self._last
        if last is not None and same_with_patches(mesh, last.mesh):
            return last
        try:
            check_kind(mesh, self._reference)
            self._last = last = self._morphed(mesh) if self._remeshed else self._moved(mesh, where)
        except Mismatch as mismatch:
            raise OtherMesh(
                f"{where}: {str(mismatch).format(reference=self._name)}. Leave the run out, or "
                "name another run to morph from with --reference."
            ) from None
        return last

    @cached_property
    def _morpher(self) -> Morpher:
        return Morpher(self._reference)

    def _morphed(self, mesh: Mesh) -> MorphMapping:
        same = same_with_patches(mesh, self._reference)
        return MorphMapping(self._reference, mesh, None if same else self._morpher.onto(mesh))

    def _moved(self, mesh: Mesh, where: str) -> MeshMapping:
        order = self._order(mesh)
        if order is None:
            self._morpher.check(mesh)
            raise Remeshed(f"{where}: has other cells than {self._name}.")
        return MeshMapping(self._reference, mesh, Renumbering(self._reference, mesh, order))

    def _order(self, mesh: Mesh) -> IntArray | slice | None:
        if same_connectivity(mesh, self._reference):
            return slice(None)
        last = self._last
        # The times of a moving mesh share their numbering.
        if (
            isinstance(last, MeshMapping)
            and last.renumbering
            and same_connectivity(mesh, last.mesh)
        ):
            return last.renumbering.vertices
        return same_vertices(self._reference, mesh)

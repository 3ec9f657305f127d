"""One level of uniform refinement of a `Mesh`."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from quadrom_vtk.arrays import BoolArray, IntArray
from quadrom_vtk.geometry.axes import local_axes
from quadrom_vtk.geometry.cells import LINEAR, POLYGON, Batch, batches, faces, mesh_of
from quadrom_vtk.geometry.elements import linear_elements
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.geometry.nodes import Blend, extend
from quadrom_vtk.geometry.reference import EXTRUDED, LINE, QUAD, TETRAHEDRON

# From the middle of edge 1-3 to that of edge 0-2, as in `reference.subdivision`.
_INNER_DIAGONAL = np.array([1, -1, 1, -1])


@dataclass(frozen=True)
class Split:
    """New cells, whose `cells` are their parents, on the old vertices and then the `blends`."""

    parts: list[Batch]
    blends: list[Blend]

    def apply(self, mesh: Mesh) -> tuple[Mesh, IntArray]:
        """The new mesh, and the parent of each of its cells."""
        return mesh_of(extend(mesh.points, self.blends), self.parts)


def linearised(mesh: Mesh, halve: bool = False) -> Split:
    """The mesh's linear elements as cells."""
    groups, blends = linear_elements(mesh, halve)
    return Split([Batch(g.shape.vtk_type, g.nodes, g.cells) for g in groups], blends)


def upper_layers(mesh: Mesh) -> list[BoolArray]:
    """For each direction in which a mesh of solids is one cell thick, the vertices on top."""
    local = local_axes(mesh)
    if (mesh.cell_types < TETRAHEDRON.vtk_type).any():
        return []
    return list(local.vertices(mesh)[: len(local.thickness)] > 0)


def halved(mesh: Mesh, layers: list[BoolArray]) -> Split:
    """Every edge cut in two, except those that cross one of the `layers`."""
    if not layers:
        return linearised(_with_short_diagonals(mesh), halve=True)
    footprint, owners, above = bottom_faces(mesh, layers[0])
    lower = halved(footprint, layers[1:])
    added = sum(len(blend.vertices) for blend in lower.blends)
    above_all = np.append(above, len(above) + added + np.arange(added))
    parts = []
    for part in lower.parts:
        top = above_all[part.vertices]
        prisms = np.hstack([part.vertices, top[:, ::-1] if LINEAR[part.vtk_type] is LINE else top])
        parts.append(Batch(EXTRUDED[LINEAR[part.vtk_type]].vtk_type, prisms, owners[part.cells]))
    upper = [Blend(above[blend.vertices], blend.weights) for blend in lower.blends]
    return Split(parts, lower.blends + upper)


def bottom_faces(mesh: Mesh, upper: BoolArray) -> tuple[Mesh, IntArray, IntArray]:
    """The cells' bottom faces, facing up; the cell over each; and the vertex over each vertex."""
    parts, above = [], np.arange(len(mesh.points))
    for batch in batches(mesh):
        for face in faces(mesh, batch):
            rings, following = face.vertices, np.roll(face.vertices, -1, axis=1)
            for start, end in ((rings, following), (following, rings)):
                rising = upper[end] & ~upper[start]
                above[start[rising]] = end[rising]
            bottom = ~upper[rings].any(axis=1)
            vtk_type = {2: LINE.vtk_type, 4: QUAD.vtk_type}.get(rings.shape[1], POLYGON)
            turned = rings[bottom] if vtk_type == LINE.vtk_type else rings[bottom, ::-1]
            parts.append(Batch(vtk_type, turned, face.cells[bottom]))
    return *mesh_of(mesh.points, parts), above


def _with_short_diagonals(mesh: Mesh) -> Mesh:
    """Each tetrahedron turned so that its split takes the shortest of the three inner diagonals.
    Otherwise the cells get flatter with every level."""
    places = mesh.offsets[:-1][mesh.cell_types == TETRAHEDRON.vtk_type, None] + np.arange(4)
    corners = mesh.points[mesh.connectivity[places].T]
    turns = np.array([[0, 1, 2, 3], [1, 2, 0, 3], [2, 0, 1, 3]])
    diagonals = [np.tensordot(_INNER_DIAGONAL, corners[turn], 1) for turn in turns]
    best = turns[np.linalg.norm(diagonals, axis=2).argmin(axis=0)]
    connectivity = mesh.connectivity.copy()
    connectivity[places] = mesh.connectivity[np.take_along_axis(places, best, axis=1)]
    return replace(mesh, connectivity=connectivity)

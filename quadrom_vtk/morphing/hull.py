"""A mesh's outline, with each face's patch: all that morphing needs to know of a run's mesh."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from quadrom_vtk.arrays import BoolArray, FloatArray, IntArray
from quadrom_vtk.geometry.boundary import connected_parts
from quadrom_vtk.geometry.cells import POLYGON, Batch, batches, face_mesh, mesh_of
from quadrom_vtk.geometry.core import Core
from quadrom_vtk.geometry.measures import corner_means
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.geometry.outline import outline
from quadrom_vtk.geometry.renumbering import places_of, set_keys, vertex_labels
from quadrom_vtk.transfer.locate.projection import Projection


@dataclass(frozen=True, eq=False)
class Hull:
    """`faces` are edges or polygons, and has only the core's `vertices` (n,) that they use.

    Its points are along the reference's axes, padded with zeros. `labels` (faces,) count the
    patches in the order of their names, and are -1 for a face of none.
    """

    faces: Mesh
    vertices: IntArray
    labels: IntArray

    @classmethod
    def of(cls, mesh: Mesh, core: Core, axes: FloatArray, as_surface: bool) -> Hull:
        """With `as_surface`, that of a mesh of polygons is the whole of it."""
        faces = _polygons(core.mesh) if as_surface else outline(core)
        labels = np.full(len(faces.cell_types), -1) if as_surface else _labels(mesh, core, faces)
        vertices, connectivity = np.unique(faces.connectivity, return_inverse=True)
        points = np.pad(faces.points[vertices] @ axes.T, ((0, 0), (0, 3 - len(axes))))
        return cls(replace(faces, points=points, connectivity=connectivity), vertices, labels)

    @property
    def points(self) -> FloatArray:
        return self.faces.points

    @cached_property
    def owners(self) -> IntArray:
        """The face of each item of the connectivity."""
        return np.repeat(np.arange(len(self.labels)), np.diff(self.faces.offsets))

    @cached_property
    def following(self) -> IntArray:
        """The next vertex round its face, for each item of the connectivity."""
        items = np.arange(1, len(self.owners) + 1)
        items[self.faces.offsets[1:] - 1] = self.faces.offsets[:-1]
        return self.faces.connectivity[items]

    def areas(self, points: FloatArray) -> FloatArray:
        """Each face's normal times its area or length (faces, 3), with the vertices there."""
        starts, connectivity = self.faces.offsets[:-1], self.faces.connectivity
        firsts = points[connectivity[starts]]
        if len(connectivity) == 2 * len(starts):
            return np.cross(points[connectivity[starts + 1]] - firsts, [0, 0, 1])
        first, second = (
            points[ends] - firsts[self.owners] for ends in (connectivity, self.following)
        )
        return np.add.reduceat(np.cross(first, second), starts) / 2

    def lengths(self, points: FloatArray) -> FloatArray:
        """Each face's longest edge (faces,), with the vertices there."""
        edges = np.linalg.norm(points[self.following] - points[self.faces.connectivity], axis=1)
        return np.maximum.reduceat(edges, self.faces.offsets[:-1])

    def touched(self, chosen: BoolArray) -> BoolArray:
        """(n,) the vertices of the chosen faces."""
        items = self.faces.connectivity[chosen[self.owners]]
        return np.bincount(items, minlength=len(self.points)) > 0

    @cached_property
    def parts(self) -> IntArray:
        """(faces,) each one's connected part, counted from 0."""
        lowest = connected_parts(len(self.points), self.faces.connectivity, self.following)
        firsts = self.faces.connectivity[self.faces.offsets[:-1]]
        return np.unique(lowest[firsts], return_inverse=True)[1]

    @cached_property
    def outer(self) -> BoolArray:
        """(parts,) whether no other part's box holds its box."""
        boxes = [self.points[self.touched(self.parts == p)] for p in range(self.parts.max() + 1)]
        low, high = (np.array([end(box, axis=0) for box in boxes]) for end in (np.min, np.max))
        holds = ((low[:, None] <= low) & (high <= high[:, None])).all(axis=2)
        return holds.sum(axis=0) == 1


def _polygons(mesh: Mesh) -> Mesh:
    """Its triangles, quadrilaterals and polygons, each with its vertices in order round it."""
    rings = [b for b in batches(mesh) if b.vertices.shape[1] > 2]
    kinds = {3: 5, 4: 9}
    parts = [Batch(kinds.get(b.vertices.shape[1], POLYGON), b.vertices, b.cells) for b in rings]
    return mesh_of(mesh.points, parts)[0]


def _labels(mesh: Mesh, core: Core, faces: Mesh) -> IntArray:
    patches = mesh.patches
    if not patches.names:
        return np.full(len(faces.cell_types), -1)
    numbers = np.repeat(np.argsort(np.argsort(patches.names)), np.diff(patches.starts))
    labels = vertex_labels(len(faces.points))
    # A face of a thin mesh has each vertex of the core's face once for each side of each layer.
    keys = set_keys(labels, faces.connectivity, faces.offsets) * np.uint64(2**core.layers)
    places = places_of(keys, set_keys(labels[core.below], patches.connectivity, patches.offsets))
    if not core.layers and len(core.mesh.cell_types) > len(mesh.cell_types):
        # Curved cells were cut into pieces, and their patches list the corners alone.
        named = face_mesh(mesh.points, patches)
        ways, places = Projection(named)(corner_means(faces, faces.points))
        first, second = (
            named.points[named.connectivity[named.offsets[places] + i]] for i in (0, 1)
        )
        places[np.linalg.norm(ways, axis=1) > 0.1 * np.linalg.norm(second - first, axis=1)] = -1
    return np.where(places < 0, -1, numbers[places])

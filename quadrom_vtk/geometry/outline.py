"""What shows a mesh's shape: its boundary without the faces of a thin layer, or a whole surface."""

from __future__ import annotations

import numpy as np

from quadrom_vtk.arrays import BoolArray
from quadrom_vtk.geometry.boundary import boundary
from quadrom_vtk.geometry.cells import face_mesh
from quadrom_vtk.geometry.core import Core
from quadrom_vtk.geometry.mesh import Mesh


def outline(core: Core) -> Mesh:
    """Those faces, edges or ends as the cells of a mesh that has all the core's points."""
    return core.mesh if core.is_hollow else face_mesh(core.mesh.points, boundary(core.mesh))


def used_vertices(mesh: Mesh) -> BoolArray:
    """(N,) whether some cell has the vertex."""
    used = np.zeros(len(mesh.points), bool)
    used[mesh.connectivity] = True
    return used


def compact(mesh: Mesh) -> Mesh:
    """A mesh of faces or edges, without the points that it does not use."""
    used, connectivity = np.unique(mesh.connectivity, return_inverse=True)
    return Mesh(mesh.points[used], connectivity, mesh.offsets, mesh.cell_types)


def some_faces(faces: Mesh, chosen: BoolArray) -> Mesh:
    """The chosen cells of a mesh of faces or edges, with all its points."""
    sizes = np.diff(faces.offsets)
    return Mesh(
        faces.points,
        faces.connectivity[chosen.repeat(sizes)],
        np.append(0, np.cumsum(sizes[chosen])),
        faces.cell_types[chosen],
    )

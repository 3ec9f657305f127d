"""The places at which values are asked for: points, or the cells of a mesh."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.geometry.mesh import CELLS, VERTICES, Mesh


@dataclass(frozen=True, eq=False)
class Sites:
    """`points` (n, 3), and the mesh whose `cells` they are the centres of, where that is known.

    Faces come with the rows of each of their `patches`.
    """

    points: FloatArray
    cells: Mesh | None = None
    patches: dict[str, slice] | None = None

    @cached_property
    def centroids(self) -> FloatArray:
        """The cells' centres of mass, or else the points."""
        from quadrom_vtk.geometry.measures import centroids

        return centroids(self.cells) if self.cells else self.points


def sites_on(mesh: Mesh, at: str, patch: str | None = None) -> Sites:
    """A mesh's vertices, its cells, or the faces of all its patches or of one."""
    if at == VERTICES:
        return Sites(mesh.points)
    from quadrom_vtk.geometry.boundary import patches_of
    from quadrom_vtk.geometry.cells import face_mesh

    if at == CELLS:
        return Sites(_centres(mesh), mesh)
    patches = patches_of(mesh)
    faces = face_mesh(
        mesh.points, patches, slice(None) if patch is None else patches.faces_of(patch)
    )
    rows = patches.slices() if patch is None else {patch: slice(0, len(faces.cell_types))}
    return Sites(_centres(faces), faces, rows)


def _centres(mesh: Mesh) -> FloatArray:
    from quadrom_vtk.geometry.grid import cell_centres, to_vtk

    return cell_centres(to_vtk(mesh))


def sites_of(target: Any, at: str, with_cells: bool) -> Sites:
    """The points or the cells of a VTK data set, or an array of points or of cell centres."""
    if isinstance(target, Sites):
        return target
    # pyvista's arrays answer to VTK's methods too.
    if not hasattr(target, "IsA") or isinstance(target, np.ndarray):
        return Sites(_coordinates(target))
    from quadrom_vtk.geometry.grid import cell_centres, from_vtk, points_of

    if at == VERTICES or not target.IsA("vtkDataSet"):
        return Sites(points_of(target))
    centres = cell_centres(target)
    # The centres of an image's boxes are their centroids, and say all that there is to say.
    listed = with_cells and len(centres) and target.IsA("vtkPointSet")
    return Sites(centres, from_vtk(target) if listed else None)


def _coordinates(target: Any) -> FloatArray:
    try:
        points = np.asarray(target, np.float64)
    except (TypeError, ValueError):
        points = np.zeros(0)
    if points.ndim != 2 or not 1 <= points.shape[1] <= 3:
        raise QuadROMError("Give a VTK or pyvista data set, or an array of points of shape (n, 3).")
    return np.pad(points, ((0, 0), (0, 3 - points.shape[1]))) if points.shape[1] < 3 else points

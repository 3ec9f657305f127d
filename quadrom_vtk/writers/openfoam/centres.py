"""Cell centres as OpenFOAM defines them: centroids. VTK's are means of the vertices."""

from __future__ import annotations

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.geometry.mesh import CELLS, FACES
from quadrom_vtk.geometry.sites import Sites, sites_on
from quadrom_vtk.readers.openfoam.foam_mesh import FoamMesh
from quadrom_vtk.readers.openfoam.polymesh import PolyMesh

_TINY = 1e-300  # the weight of a face with no area, or of a cell with no volume


def foam_sites(foam_mesh: FoamMesh, at: str) -> Sites:
    """A case's vertices, its cells, or the faces of its physical patches."""
    if at == CELLS:
        return Sites(cell_centres(foam_mesh.faces), foam_mesh.mesh)
    return sites_on(foam_mesh.mesh, at) if at == FACES else Sites(foam_mesh.faces.points)


def cell_centres(mesh: PolyMesh) -> FloatArray:
    """The centroid of each cell, from the pyramids on its faces: (cells, 3)."""
    centres, areas = _faces(mesh)
    cells = np.append(mesh.owner, mesh.neighbour)
    inner = len(mesh.neighbour)
    centres, areas = np.vstack([centres, centres[:inner]]), np.vstack([areas, -areas[:inner]])

    def mean(values: FloatArray, weights: FloatArray) -> FloatArray:
        sums = [np.bincount(cells, weights * column) for column in values.T]
        return np.column_stack(sums) / np.bincount(cells, weights)[:, None]

    apexes = mean(centres, np.ones(len(cells)))
    heights = centres - apexes[cells]
    volumes = np.maximum(np.einsum("ij,ij->i", areas, heights), _TINY)
    return apexes + 0.75 * mean(heights, volumes)


def _faces(mesh: PolyMesh) -> tuple[FloatArray, FloatArray]:
    """Each face's centroid and area vector, from a fan of triangles."""
    starts, sizes = mesh.offsets[:-1], mesh.sizes
    here = mesh.points[mesh.vertices]
    middles = np.add.reduceat(here, starts) / sizes[:, None]
    hubs = np.repeat(middles, sizes, axis=0)
    here, there = here - hubs, mesh.points[mesh.following()] - hubs
    normals = np.cross(here, there) / 2
    weights = np.linalg.norm(normals, axis=1, keepdims=True) + _TINY
    shifts = np.add.reduceat(weights * (here + there), starts) / np.add.reduceat(weights, starts)
    return middles + shifts / 3, np.add.reduceat(normals, starts)

"""Which cells of one mesh are cells or patch faces of another, whatever their numbering."""

from __future__ import annotations

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry.cells import dimension, face_mesh
from quadrom_vtk.geometry.measures import corner_means
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.transfer.locate.coincident import coincident

# Two cells are one if their middles differ by no more than six printed digits allow, and by far
# less than their size, in which they must agree too.
_OF_THE_COORDINATES = 1e-5
_OF_THE_SIZE = 0.02


def same_cells(mesh: Mesh, target: Mesh, with_faces: bool) -> IntArray:
    """For each cell of `target`, its number among the cells and then the faces of `mesh`, or -1."""
    if not with_faces or dimension(target) >= dimension(mesh):
        return _twins(target, mesh, 0)
    faces = face_mesh(mesh.points, mesh.patches)
    # A step along the normal parts the two sides of a baffle, but a face may also be turned over.
    found = _twins(target, faces, 5 * _OF_THE_SIZE)
    if (found < 0).any():
        found = np.where(found < 0, _twins(target, faces, 0), found)
    return np.where(found < 0, -1, found + len(mesh.cell_types))


def _twins(target: Mesh, known: Mesh, step: float) -> IntArray:
    (ours, sizes), (theirs, their_sizes) = _marks(target, step), _marks(known, step)
    tolerance = _OF_THE_COORDINATES * float(np.abs(known.points).max())
    # Far from the origin that alone would take in many cells.
    tolerance = min(tolerance, _OF_THE_SIZE * float(np.nanmax(their_sizes, initial=0)))
    found = coincident(ours, theirs, tolerance)
    rows = np.flatnonzero(found >= 0)
    apart = np.linalg.norm(ours[rows] - theirs[found[rows]], axis=1)
    apart += np.abs(sizes[rows] - their_sizes[found[rows]])
    found[rows[apart > _OF_THE_SIZE * sizes[rows]]] = -1
    return found


def _marks(mesh: Mesh, step: float) -> tuple[FloatArray, FloatArray]:
    """Each cell's mean vertex, moved by `step` sizes along its normal, and its size."""
    middles, counts = corner_means(mesh, mesh.points), np.diff(mesh.offsets)
    cells = np.repeat(np.arange(len(counts)), counts)
    squares = np.zeros(len(cells))
    for ours, middle in zip(mesh.points.T, middles.T, strict=True):
        squares += (ours[mesh.connectivity] - middle[cells]) ** 2
    sizes = np.sqrt(np.bincount(cells, squares, len(counts)) / np.maximum(counts, 1))
    if step:
        spokes = mesh.points[mesh.connectivity] - middles[cells]
        following = np.arange(1, len(cells) + 1)
        following[mesh.offsets[1:][counts > 0] - 1] = mesh.offsets[:-1][counts > 0]
        areas = np.zeros_like(middles)
        np.add.at(areas, cells, np.cross(spokes, spokes[following]))
        # By the area, so that a face with none stays where it is.
        middles = middles + step * areas / (4 * sizes[:, None] + np.finfo(float).tiny)
    return middles, sizes

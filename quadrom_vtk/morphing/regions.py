"""One smooth region of a surface, laid on another with its rim already in place."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np
import scipy.sparse as sparse

from quadrom_vtk.arrays import BoolArray, FloatArray
from quadrom_vtk.geometry.measures import vertex_volumes
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.geometry.outline import compact
from quadrom_vtk.geometry.simplices import Simplices
from quadrom_vtk.morphing.extension import Extension, solver, stiffness
from quadrom_vtk.morphing.hull import Hull
from quadrom_vtk.transfer.locate.projection import Projection

# The lengths, as shares of the region's size, over which the pull towards the other is spread.
_REACHES = (0.3, 0.3, 0.3, 0.1, 0.1, 0.1, 0.03, 0.03, 0.03)
_RELAXATIONS = 30


class Region:
    """Some `faces` of a hull. `held` and `firmness` are for all the hull's vertices."""

    def __init__(self, faces: Mesh, held: BoolArray, firmness: FloatArray) -> None:
        self.vertices, own = np.unique(faces.connectivity), compact(faces)
        self._hull = Hull(own, self.vertices, np.zeros(len(own.cell_types), np.int64))
        self._held, self._masses = held[self.vertices], vertex_volumes(own)
        self._matrix = stiffness(Simplices.of(own), own.points, firmness[self.vertices])
        self._centre, self._spread = _moments(own)

    @cached_property
    def _extension(self) -> Extension:
        return Extension(self._matrix, self._held, self._hull.points)

    def onto(self, other: Mesh, rim: FloatArray) -> FloatArray:
        """The vertices (m, 3) on `other`. `rim` (m, 3) has the places of those that are held."""
        other, held, points = compact(other), self._held, self._hull.points
        spreads = np.linalg.eigvalsh(self._spread)
        if spreads[0] > 1e-3 * spreads[-1] or not held.any():
            # Centroid on centroid, and second moments on second moments.
            centre, spread = _moments(other)
            points = centre + (points - self._centre) @ _stretch(self._spread, spread)
        if held.any():
            points = points + self._extension(rim - points)
        if held.all():
            return points
        project = Projection(other)
        return self._unfolded(self._drawn(points, other, project), other, project)

    def _drawn(self, points: FloatArray, other: Mesh, project: Projection) -> FloatArray:
        """Drawn smoothly to the other surface, and by it, to within a fraction of a cell."""
        hull, free = self._hull, np.flatnonzero(~self._held)
        for reach in _REACHES:
            slack = 0.25 * float(np.median(hull.lengths(points)))
            forward = _beyond(project(points)[0], slack)
            ways, faces = Projection(replace(hull.faces, points=points))(other.points)
            back = _beyond(-ways, slack)
            if not forward.any() and not back.any():
                break
            owners = hull.faces.connectivity[hull.faces.offsets[faces]]
            pulls, counts = forward.copy(), 1.0 + np.bincount(owners, back.any(axis=1), len(points))
            np.add.at(pulls, owners, back)
            springs = sparse.diags(self._masses * counts)
            rigidity = reach**2 * self._masses.sum() / self._matrix.diagonal().mean()
            matrix = (springs + rigidity * self._matrix).tocsr()[free][:, free]
            points = points.copy()
            points[free] += solver(matrix)((self._masses[:, None] * pulls)[free])
        return points

    def _unfolded(self, points: FloatArray, other: Mesh, project: Projection) -> FloatArray:
        """Projected on the other surface, and relaxed where that turns a face over."""
        hull, free = self._hull, ~self._held
        starts, ends = hull.faces.connectivity, hull.following
        facing = hull.areas(points)
        points = points + project(points)[0] * free[:, None]
        for _ in range(_RELAXATIONS):
            turned = (hull.areas(points) * facing).sum(axis=1) < 0.02 * (facing**2).sum(axis=1)
            rows = np.flatnonzero(hull.touched(turned) & free)
            if not len(rows):
                break
            sums = np.column_stack([np.bincount(starts, column) for column in points[ends].T])
            points[rows] = (points[rows] + sums[rows] / np.bincount(starts)[rows, None]) / 2
            points[rows] += project(points[rows])[0]
        return points


def _beyond(ways: FloatArray, slack: float) -> FloatArray:
    return ways * np.maximum(1 - slack / (np.linalg.norm(ways, axis=1, keepdims=True) + 1e-300), 0)


def _moments(faces: Mesh) -> tuple[FloatArray, FloatArray]:
    """The centroid (3,), and the second moments about it (3, 3), by area."""
    weights = vertex_volumes(faces)
    centre = weights @ faces.points / weights.sum()
    return centre, (faces.points - centre).T * weights @ (faces.points - centre) / weights.sum()


def _root(matrix: FloatArray, power: float = 0.5) -> FloatArray:
    values, vectors = np.linalg.eigh(matrix)
    return vectors * np.maximum(values, 1e-6 * values.max()) ** power @ vectors.T


def _stretch(ours: FloatArray, theirs: FloatArray) -> FloatArray:
    """What takes rows of points with the second moments `ours` to some with `theirs`."""
    return _root(ours, -0.5) @ _root(theirs)

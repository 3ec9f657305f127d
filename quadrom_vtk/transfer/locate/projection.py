"""The nearest place on a mesh of faces or edges."""

from __future__ import annotations

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.transfer.locate.skin import Facets


class Projection:
    """Onto the cells of `faces`, polygons being fans from their first vertex."""

    def __init__(self, faces: Mesh) -> None:
        sizes = np.diff(faces.offsets)
        counts = np.where(sizes > 0, np.maximum(sizes - 2, 1), 0)
        self._cells = np.repeat(np.arange(len(sizes)), counts)
        steps = np.arange(len(self._cells)) - np.repeat(np.cumsum(counts) - counts, counts)
        corners = np.array([0 * steps, steps + 1, steps + 2][: min(sizes.max(), 3)])
        places = faces.offsets[self._cells] + np.minimum(corners, sizes[self._cells] - 1)
        self._facets = Facets(np.ascontiguousarray(faces.points.T), faces.connectivity[places])

    def __call__(self, points: FloatArray) -> tuple[FloatArray, IntArray]:
        """For points (n, 3): the way to the nearest place (n, 3), and its cell (n,)."""
        ways, cells = np.zeros(points.shape), np.zeros(len(points), np.int64)
        for rows, facets, found in self._facets.nearest(np.ascontiguousarray(points.T), np.inf):
            ways[rows], cells[rows] = found.T, self._cells[facets]
        return ways, cells

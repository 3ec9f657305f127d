"""Letting vertices slide along the flat outer walls, so that they follow the bodies inside."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sparse

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry.outline import some_faces
from quadrom_vtk.morphing.extension import Extension
from quadrom_vtk.morphing.hull import Hull
from quadrom_vtk.transfer.locate.projection import Projection

# Sliding leaves each face at least this share of the size that it has without.
_LEAST = 0.3
_SHARES = np.linspace(1, 0, 21)


class Sliding:
    """A vertex is free along an axis if all its `regions` (faces,) are parallel to that axis."""

    def __init__(
        self, hull: Hull, regions: IntArray, matrix: sparse.csr_matrix, points: FloatArray
    ) -> None:
        self._hull, self._count, self._axes = hull, len(points), []
        areas = hull.areas(hull.points)
        across = np.abs(areas) > 1e-4 * np.linalg.norm(areas, axis=1, keepdims=True)
        items = hull.faces.connectivity
        for axis in range(points.shape[1]):
            pinned = (np.bincount(regions, across[:, axis]) > 0)[regions] | ~hull.outer[hull.parts]
            # Two regions that go on from each other, as two patches of one wall, keep their border.
            sides = np.full((2, len(regions) + 1), np.nan)
            heights = hull.points[items, axis]
            np.fmin.at(sides[0], regions[hull.owners], heights)
            np.fmax.at(sides[1], regions[hull.owners], heights)
            ends = (np.abs(sides[:, regions[hull.owners]] - heights) < 1e-6 * np.ptp(heights)).any(
                0
            )
            free = ~hull.touched(pinned) & (np.bincount(items, ends) == 0)
            if free.any():
                held = np.zeros(len(points), bool)
                held[hull.vertices[~free]] = True
                self._axes.append((axis, free, Extension(matrix, held, points)))

    def __call__(self, places: FloatArray, other: Hull) -> FloatArray:
        """How far each vertex slides (n, 3) from its `places` on the other hull."""
        hull, slides = self._hull, np.zeros_like(places)
        for axis, free, extension in self._axes:
            moves = np.zeros((self._count, 1))
            moves[hull.vertices, 0] = (places - hull.points)[:, axis]
            slides[:, axis] = (extension(moves) - moves)[hull.vertices, 0] * free
        slides *= self._share(places, slides)
        rows = np.flatnonzero(slides.any(axis=1))
        if len(rows):
            walls = some_faces(other.faces, other.outer[other.parts])
            slides[rows] += Projection(walls)(places[rows] + slides[rows])[0]
        return slides

    def _share(self, places: FloatArray, slides: FloatArray) -> float:
        """As much of the slides as crushes no face, unless less would leave some turned over."""
        hull = self._hull
        moving = np.bincount(hull.owners, np.abs(slides).sum(axis=1)[hull.faces.connectivity]) > 0
        own, before = hull.areas(hull.points)[moving], hull.areas(places)[moving]
        least = _LEAST * (before * own).sum(axis=1)
        faults = []
        for share in _SHARES:
            sizes = (hull.areas(places + share * slides)[moving] * own).sum(axis=1)
            faults.append((int((sizes <= 0).sum()), bool((sizes < least).any())))
            if not any(faults[-1]):
                break
        return float(_SHARES[faults.index(min(faults))])

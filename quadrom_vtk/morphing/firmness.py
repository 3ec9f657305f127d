"""Stiffer cells round sharp corners, where a harmonic function's gradient has no bound."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from quadrom_vtk.arrays import BoolArray, FloatArray
from quadrom_vtk.morphing.hull import Hull

_REACH = 0.5  # of the hull's least extent


def firmness(hull: Hull, sharp: BoolArray, points: FloatArray) -> FloatArray:
    """A factor on the stiffness at `points` (n, 3), given the hull's `sharp` vertices.

    With a stiffness of 1 / r, the displacement at a right-angled corner goes as r^1.3, and not as
    r^0.67, so the cells there turn and stretch no more than their neighbours.
    """
    if not sharp.any():
        return np.ones(len(points))
    extents = np.ptp(hull.points, axis=0)
    reach = _REACH * extents[extents > 1e-6 * extents.max()].min()
    beside = np.bincount(hull.owners, sharp[hull.faces.connectivity]) > 0
    cell = np.median(hull.lengths(hull.points)[beside])
    return 1 + reach / (KDTree(hull.points[sharp]).query(points)[0] + cell / 2)

"""Pairs of points that differ by round-off alone, found by sorting and with no search in cells."""

from __future__ import annotations

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray

# No mesh has many points in a plane across this direction.
_ASKEW = np.array([0.7548776662, 0.5698402910, 0.3247179572])


def coincident(points: FloatArray, known: FloatArray, tolerance: float) -> IntArray:
    """For each of `points` (n, 3), the nearest of `known` (m, 3) within `tolerance`, or -1."""
    found, least = np.full(len(points), -1), np.full(len(points), tolerance**2)
    order = np.argsort(known @ _ASKEW)
    heights, sought = known[order] @ _ASKEW, points @ _ASKEW
    start = np.searchsorted(heights, sought)
    # Outwards from each point's place in the order, for as long as a nearer one may follow.
    for step, at in ((1, start), (-1, start - 1)):
        rows = np.arange(len(points))
        while len(rows):
            going = (at >= 0) & (at < len(order))
            rows, at = rows[going], at[going]
            going = (heights[at] - sought[rows]) ** 2 <= least[rows]
            rows, at = rows[going], at[going]
            squares = ((known[order[at]] - points[rows]) ** 2).sum(axis=1)
            better = squares <= least[rows]
            found[rows[better]], least[rows[better]] = order[at[better]], squares[better]
            at = at + step
    return found

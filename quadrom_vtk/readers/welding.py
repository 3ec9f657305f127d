"""Which points are one, although each rank or cell has worked out their position anew."""

from __future__ import annotations

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry.boundary import connected_parts
from quadrom_vtk.geometry.mesh import Mesh

# Shares of the largest coordinate, in double and in single precision.
_ROUNDING, _SINGLE = 1e-13, 2e-6


def first_at_position(points: FloatArray, mesh: Mesh) -> IntArray:
    """For each point, the first that is at its position but for rounding.

    No two are joined that are as far apart as a tenth of the shortest edge of `mesh`.
    """
    largest = np.abs(points).max()
    labels = np.zeros(len(points), np.int64)
    for coordinates in points.T:
        values, inverse = np.unique(coordinates, return_inverse=True)
        levels = np.cumsum(np.diff(values, prepend=values[0]) > _ROUNDING * largest)[inverse]
        _, first, labels = np.unique(
            labels * len(values) + levels, return_index=True, return_inverse=True
        )
    if not np.allclose(points.astype(np.float32), points, 1e-14, 0):
        return first[labels]
    from scipy.spatial import KDTree

    tolerance = min(_SINGLE * largest, _shortest_edge(mesh) / 10)
    kept = np.unique(first)
    pairs = kept[KDTree(points[kept]).query_pairs(tolerance, output_type="ndarray")]
    return connected_parts(len(points), *pairs.T)[first[labels]]


def _shortest_edge(mesh: Mesh) -> float:
    lengths = np.linalg.norm(np.diff(mesh.points[mesh.connectivity], axis=0), axis=1)
    lengths[mesh.offsets[1:-1].clip(1, len(lengths)) - 1] = 0
    return float(lengths[lengths > 0].min()) if lengths.any() else 0.0

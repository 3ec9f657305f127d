"""Legacy FEniCS's Lagrange elements, evaluated at the nodes of a VTK cell."""

from __future__ import annotations

import math
from itertools import combinations

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.geometry.mesh import Mesh

_MAX_DEGREE = 20

# VTK cell type -> dimension, and the ends of the edges that have a middle node, in VTK's order.
_SIMPLICES: dict[int, tuple[int, list[tuple[int, int]]]] = {
    3: (1, []),
    5: (2, []),
    10: (3, []),
    21: (1, [(0, 1)]),
    22: (2, [(0, 1), (1, 2), (0, 2)]),
    24: (3, [(0, 1), (1, 2), (0, 2), (0, 3), (1, 3), (2, 3)]),
}
# VTK cell type -> FEniCS's number for each of VTK's corners.
_BOXES = {9: [0, 1, 3, 2], 12: [0, 1, 3, 2, 4, 5, 7, 6]}


def node_weights(mesh: Mesh, degree: int) -> FloatArray | None:
    """The basis functions at a cell's nodes, (nodes, degrees of freedom), if FEniCS has them."""
    kinds = np.unique(mesh.cell_types).tolist()
    if len(kinds) != 1 or kinds[0] not in _SIMPLICES | _BOXES or not 0 <= degree <= _MAX_DEGREE:
        return None
    return (_box_weights if kinds[0] in _BOXES else _simplex_weights)(kinds[0], degree)


def from_corners(mesh: Mesh, values: FloatArray) -> FloatArray | None:
    """Values at each cell's nodes, if `values` has a row for just the corners, numbered first."""
    weights = node_weights(mesh, 1)
    if weights is None:
        return None
    corners = mesh.connectivity.reshape(-1, len(weights))[:, : weights.shape[1]]
    if weights.shape[0] == weights.shape[1] or corners.max() + 1 != len(values):
        return None
    return (weights @ values[corners]).reshape(len(mesh.connectivity), -1)


def _box_weights(kind: int, degree: int) -> FloatArray:
    """The element is a product of intervals, each with its ends first."""
    ends = np.eye(2, degree + 1) if degree else np.ones((2, 1))
    corners = _BOXES[kind]
    square = np.kron(ends, ends)
    return np.asarray(square if len(corners) == 4 else np.kron(square, ends), np.float64)[corners]


def _simplex_weights(kind: int, degree: int) -> FloatArray:
    dimension, middles = _SIMPLICES[kind]
    vertices = dimension + 1
    if degree == 0:
        return np.ones((vertices + len(middles), 1))
    # The vertices come first, then the inner points of each edge, the edges in falling order.
    weights = np.zeros((vertices + len(middles), math.comb(degree + dimension, dimension)))
    weights[:vertices, :vertices] = np.eye(vertices)
    edges = list(combinations(range(vertices), 2))[::-1]
    for row, edge in zip(weights[vertices:], middles, strict=True):
        inner = vertices + edges.index(edge) * (degree - 1)
        row[[edge[0], *range(inner, inner + degree - 1), edge[1]]] = _midpoint_weights(degree)
    return weights


def _midpoint_weights(degree: int) -> list[float]:
    """Lagrange polynomials on evenly spaced points, at the middle."""
    points = range(degree + 1)
    return [math.prod((degree / 2 - j) / (i - j) for j in points if j != i) for i in points]

"""A function from legacy FEniCS's `write_checkpoint`, evaluated at each cell's nodes."""

from __future__ import annotations

import math
from functools import reduce
from itertools import combinations

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.mesh import Mesh
from quadrom_vtk.readers.guards import damaged
from quadrom_vtk.readers.xdmf.document import Node
from quadrom_vtk.readers.xdmf.items import read_floats, read_indices

_MAX_DEGREE = 20
_CONTINUOUS, _DISCONTINUOUS = ("cg", "q"), ("dg", "dq")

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


def corner_values(attribute: Node, mesh: Mesh) -> FloatArray:
    """The function's value (len(mesh.connectivity), C) at each node of each cell."""
    path, name = attribute.path, attribute.attributes.get("Name")
    family, degree = attribute.word("ElementFamily"), int(attribute.word("ElementDegree"))
    kinds = np.unique(mesh.cell_types).tolist()
    known = len(kinds) == 1 and (kinds[0] in _SIMPLICES or kinds[0] in _BOXES)
    if not known or family not in _CONTINUOUS + _DISCONTINUOUS or not 0 <= degree <= _MAX_DEGREE:
        raise QuadROMError(
            f"{path}: field {name!r} is in the space {family.upper()}{degree}, whose values at "
            "the vertices cannot be read. Project it to CG or DG before writing it."
        )
    weights = (_box_weights if kinds[0] in _BOXES else _simplex_weights)(kinds[0], degree)
    cell_dofs, vector = _arrays(attribute, len(mesh.cell_types), weights.shape[1])
    # Taking one node at a time keeps a NaN in an unused degree of freedom out of the result.
    values = np.stack(
        [vector[cell_dofs[:, :, row != 0]] @ row[row != 0] for row in weights], axis=1
    ).reshape(len(mesh.connectivity), -1)
    if family in _CONTINUOUS and not _is_continuous(cell_dofs, weights, mesh):
        raise damaged(path, f"the degrees of freedom of {name!r} do not fit its mesh")
    return values


def _arrays(attribute: Node, cells: int, per_component: int) -> tuple[IntArray, FloatArray]:
    """Each cell's degrees of freedom (cells, C, per_component), and their values.

    The rows are in the order of the grid's own topology. The fourth array, "cells", numbers them
    in the mesh that the solver started from, which the file does not hold.
    """
    items = attribute.all("DataItem")
    if len(items) < 2:
        raise damaged(attribute.path, "a checkpoint lacks its degrees of freedom or their values")
    cell_dofs, vector = read_indices(items[0]).ravel(), read_floats(items[1]).ravel()
    fits = len(cell_dofs) > 0 and len(cell_dofs) % (cells * per_component) == 0
    if fits and len(items) > 2:
        starts = read_indices(items[2]).ravel()
        fits = np.array_equal(starts, np.arange(cells + 1) * (len(cell_dofs) // cells))
    if not fits or cell_dofs.min() < 0 or cell_dofs.max() >= len(vector):
        raise damaged(attribute.path, "a checkpoint's degrees of freedom do not fit its element")
    return cell_dofs.reshape(cells, -1, per_component), vector


def _is_continuous(cell_dofs: IntArray, weights: FloatArray, mesh: Mesh) -> bool:
    """Whether all cells at a vertex name the same degree of freedom for it."""
    plain = weights.max(axis=1) == 1
    vertices = mesh.connectivity.reshape(len(cell_dofs), -1)[:, plain]
    dofs = cell_dofs[:, 0, weights.argmax(axis=1)[plain]]
    dof_of = np.zeros(len(mesh.points), np.int64)
    dof_of[vertices] = dofs
    return np.array_equal(dof_of[vertices], dofs)


def _box_weights(kind: int, degree: int) -> FloatArray:
    """As `_simplex_weights`. The element is a product of intervals, each with its ends first."""
    ends = np.eye(2, degree + 1) if degree else np.ones((2, 1))
    corners = _BOXES[kind]
    return reduce(np.kron, [ends] * int(math.log2(len(corners))))[corners]


def _simplex_weights(kind: int, degree: int) -> FloatArray:
    """The element's basis functions at the cell's nodes: (nodes, degrees of freedom)."""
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

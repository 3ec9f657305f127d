"""Cells of second and higher order, cut into linear cells between their own nodes."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from vtkmodules.vtkCommonCore import reference as vtk_reference

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.geometry.cells import Batch, vtk_cell
from quadrom_vtk.geometry.reference import (
    HEXAHEDRON,
    LINE,
    PYRAMID,
    QUAD,
    TETRAHEDRON,
    TRIANGLE,
    WEDGE,
    ReferenceCell,
    subdivision,
)

_CUBIC_LINE = 35
_QUADRATIC_PYRAMID = 27
_TRIQUADRATIC_PYRAMID = 37
_LAGRANGE = {68: LINE, 69: TRIANGLE, 70: QUAD, 71: TETRAHEDRON, 72: HEXAHEDRON, 73: WEDGE}
_QUADRATIC = {
    21: LINE, 22: TRIANGLE, 34: TRIANGLE, 23: QUAD, 28: QUAD, 30: QUAD, 24: TETRAHEDRON,
    25: HEXAHEDRON, 29: HEXAHEDRON, 33: HEXAHEDRON, 26: WEDGE, 31: WEDGE, 32: WEDGE,
    _QUADRATIC_PYRAMID: PYRAMID, _TRIQUADRATIC_PYRAMID: PYRAMID,
}  # fmt: skip
_QUADRATIC_WITH_BUBBLES = {(69, 7), (71, 15), (73, 21)}


def pieces(
    points: FloatArray, batch: Batch
) -> Iterator[tuple[ReferenceCell, FloatArray, FloatArray]]:
    """For each linear piece of the batch's cells: its shape, its corners as weights of the cell's
    nodes (corners, k), and how far each real cell departs from it (m,)."""
    shape, degree = shape_and_degree(batch.vtk_type, batch.vertices.shape[1])
    nodes = points[batch.vertices.T] - points[batch.vertices[:, 0]]
    for piece, corners in subdivision(shape, degree):
        weights = _weights(batch, corners)
        between = np.unique(np.vstack([child for _, child in subdivision(piece, 2)]), axis=0)
        linear = piece.weights(between.T).T
        if shape is PYRAMID:
            exact = _weights(batch, _from_pyramid(linear @ PYRAMID.weights(corners.T).T))
        else:
            exact = _weights(batch, linear @ corners)
        gaps = np.tensordot(exact - linear @ weights, nodes, 1)
        yield piece, weights, np.sqrt(np.einsum("qmj,qmj->qm", gaps, gaps).max(axis=0))


def _from_pyramid(weights: FloatArray) -> FloatArray:
    """The parametric coordinates (q, 3) that have these weights (q, 5)."""
    coordinates = weights @ PYRAMID.corners
    coordinates[:, :2] /= np.maximum(1 - coordinates[:, 2:], 1e-12)
    return coordinates


def shape_and_degree(vtk_type: int, size: int) -> tuple[ReferenceCell, int]:
    if vtk_type == _CUBIC_LINE:
        return LINE, 3
    if vtk_type in _QUADRATIC or (vtk_type, size) in _QUADRATIC_WITH_BUBBLES:
        return (_QUADRATIC | _LAGRANGE)[vtk_type], 2
    if vtk_type in _LAGRANGE:
        for degree in range(1, 11):
            children = [child for _, child in subdivision(_LAGRANGE[vtk_type], degree)]
            if len(np.unique(np.vstack(children), axis=0)) == size:
                return _LAGRANGE[vtk_type], degree
    raise QuadROMError(
        f"The mesh has cells of VTK type {vtk_type} with {size} nodes, which are not supported. "
        "Convert them to linear cells, for instance with ParaView's Tessellate filter."
    )


def _weights(batch: Batch, coordinates: FloatArray) -> FloatArray:
    """VTK's weights of a cell's k nodes: (q, dimension) -> (q, k)."""
    vtk_type, size = batch.vtk_type, batch.vertices.shape[1]
    weights = np.zeros((len(coordinates), size))
    if vtk_type == _TRIQUADRATIC_PYRAMID:  # it has parametric coordinates of its own
        vtk_type, size = _QUADRATIC_PYRAMID, 13
    if vtk_type == _CUBIC_LINE:
        coordinates = 2 * coordinates - 1
    cell = vtk_cell(vtk_type, np.zeros((size, 3))).GetRepresentativeCell()
    if hasattr(cell, "SetUniformOrderFromNumPoints"):
        cell.SetUniformOrderFromNumPoints(size)
    for row, at in zip(weights, coordinates.tolist(), strict=True):
        cell.EvaluateLocation(vtk_reference(0), [*at, 0, 0][:3], [0.0] * 3, row[:size])
    return weights

"""The sizes of a mesh's cells, and the volume that each vertex stands for."""

from __future__ import annotations

import itertools
import math

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.geometry.cells import dimension
from quadrom_vtk.geometry.elements import linear_elements
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.geometry.nodes import extend
from quadrom_vtk.geometry.reference import WEDGE, ReferenceCell


def vertex_volumes(mesh: Mesh) -> FloatArray:
    """Each vertex's share of the mesh's volume, area or length: (N,). Equal if it has none."""
    groups, blends = linear_elements(mesh)
    highest = dimension(mesh)
    if not highest:
        return np.ones(len(mesh.points))
    points = extend(mesh.points - mesh.points[0], blends)
    volumes = np.zeros(len(mesh.cell_types))
    for group in groups:
        if group.shape.dimension == highest:
            sizes = _sizes(group.shape, points[group.nodes.T])
            volumes += np.bincount(group.cells, sizes, len(volumes))
    counts = np.diff(mesh.offsets)
    shares = np.repeat(volumes / np.maximum(counts, 1), counts)
    return np.bincount(mesh.connectivity, shares, len(mesh.points)).astype(np.float64)


def _sizes(shape: ReferenceCell, corners: FloatArray) -> FloatArray:
    """Volumes by Gauss's rule, exact for solids and flat cells: (corners, m, 3) -> (m,)."""
    if shape.is_simplex:
        samples, measure = np.zeros((1, shape.dimension)), 1 / math.factorial(shape.dimension)
    else:
        pairs = np.array(list(itertools.product([-1, 1], repeat=shape.dimension)))
        samples, measure = 0.5 + pairs / np.sqrt(12), 1.0
    if shape is WEDGE:
        samples[:, :2], measure = 1 / 3, 0.5
    total = np.zeros(corners.shape[1])
    for slopes in shape.weights_and_slopes(samples.T)[1:].transpose(2, 0, 1):
        edges = np.tensordot(slopes, corners, 1)
        spanned = edges[0] if len(edges) == 1 else np.cross(edges[0], edges[1])
        if len(edges) == 3:
            spanned = np.einsum("mj,mj->m", spanned, edges[2])[:, None]
        total += np.linalg.norm(spanned, axis=1)
    return total * measure / len(samples)

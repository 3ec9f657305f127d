"""The sizes and centres of a mesh's cells, and the share of the domain that a value stands for."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry.cells import dimension, face_mesh
from quadrom_vtk.geometry.elements import linear_elements
from quadrom_vtk.geometry.mesh import CELLS, VERTICES, Mesh
from quadrom_vtk.geometry.nodes import extend
from quadrom_vtk.geometry.reference import WEDGE, ReferenceCell


def volumes(mesh: Mesh, at: str) -> FloatArray:
    """The volume, area or length that each vertex, cell or patch's face stands for."""
    if at == VERTICES:
        return vertex_volumes(mesh)
    return cell_volumes(mesh if at == CELLS else face_mesh(mesh.points, mesh.patches))


def cell_volumes(mesh: Mesh) -> FloatArray:
    """(cells,). Cells of less than the mesh's highest dimension have none."""
    total, highest = np.zeros(len(mesh.cell_types)), dimension(mesh)
    for shape, cells, corners in _elements(mesh):
        if shape.dimension == highest:
            total += np.bincount(cells, sum(size for _, size in _gauss(shape, corners)), len(total))
    return total


def vertex_volumes(mesh: Mesh) -> FloatArray:
    """Each vertex's share of the mesh's volume, area or length: (N,). Equal if it has none."""
    if not dimension(mesh):
        return np.ones(len(mesh.points))
    return shared_out(mesh, cell_volumes(mesh))


def shared_out(mesh: Mesh, amounts: FloatArray) -> FloatArray:
    """Each cell's amount, in equal parts to its vertices: (cells,) -> (N,)."""
    counts = np.diff(mesh.offsets)
    shares = np.repeat(amounts / np.maximum(counts, 1), counts)
    return np.bincount(mesh.connectivity, shares, len(mesh.points)).astype(np.float64)


def centroids(mesh: Mesh) -> FloatArray:
    """Each cell's centre of mass, where a finite-volume solver has its value: (cells, 3)."""
    count = len(mesh.cell_types)
    total, moments = np.zeros(count), np.zeros((count, 3))
    for shape, cells, corners in _elements(mesh):
        for weights, size in _gauss(shape, corners):
            total += np.bincount(cells, size, count)
            for axis, places in enumerate(np.tensordot(weights, corners, 1).T):
                moments[:, axis] += np.bincount(cells, size * places, count)
    centres, sized = corner_means(mesh, mesh.points), total > 0
    centres[sized] = moments[sized] / total[sized, None] + mesh.points[:1]
    return centres


def corner_means(mesh: Mesh, values: FloatArray) -> FloatArray:
    """The mean over each cell's vertices: (N, ...) -> (cells, ...). NaN for an empty cell."""
    counts = np.diff(mesh.offsets)
    means = np.full((len(counts), *values.shape[1:]), np.nan)
    for size in np.unique(counts[counts > 0]).tolist():
        cells = np.flatnonzero(counts == size)
        starts = mesh.offsets[cells]
        means[cells] = sum(values[mesh.connectivity[starts + k]] for k in range(size)) / size
    return means


def _elements(mesh: Mesh) -> Iterator[tuple[ReferenceCell, IntArray, FloatArray]]:
    """The linear elements by shape, their cells (m,), and their corners (k, m, 3) from vertex 0."""
    groups, blends = linear_elements(mesh)
    points = extend(mesh.points - mesh.points[:1], blends)
    for group in groups:
        if group.shape.dimension:
            yield group.shape, group.cells, points[group.nodes.T]


def _gauss(shape: ReferenceCell, corners: FloatArray) -> Iterator[tuple[FloatArray, FloatArray]]:
    """For each point of Gauss's rule: the corners' weights (k,), and the volume (m,) it counts."""
    if shape.is_simplex:
        samples = np.full((1, shape.dimension), 1 / len(shape.corners))
        measure = 1 / math.factorial(shape.dimension)
    else:
        pairs = np.array(list(itertools.product([-1, 1], repeat=shape.dimension)))
        samples, measure = 0.5 + pairs / np.sqrt(12), 1.0
    if shape is WEDGE:
        samples[:, :2], measure = 1 / 3, 0.5
    for table in shape.weights_and_slopes(samples.T).transpose(2, 0, 1):
        edges = np.tensordot(table[1:], corners, 1)
        spanned = edges[0] if len(edges) == 1 else np.cross(edges[0], edges[1])
        if len(edges) == 3:
            spanned = np.einsum("mj,mj->m", spanned, edges[2])[:, None]
        yield table[0], np.linalg.norm(spanned, axis=1) * measure / len(samples)

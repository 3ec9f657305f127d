"""Any mesh as linear reference cells that fit together."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from vtkmodules.vtkCommonCore import vtkIdList, vtkPoints

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry import curved
from quadrom_vtk.geometry.cells import (
    FACETED,
    LINEAR,
    POLYGON,
    Batch,
    area_vectors,
    batches,
    faces,
    vtk_cell,
)
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.geometry.nodes import Blend, Nodes
from quadrom_vtk.geometry.reference import (
    PYRAMID,
    QUAD,
    TETRAHEDRON,
    TRIANGLE,
    ReferenceCell,
    subdivision,
)

QUADRATIC_POLYGON = 36


@dataclass(frozen=True)
class Elements:
    """m linear cells of one shape: their nodes (m, corners) and the mesh's cells that they are
    part of (m,). `bulge` (m,) is how far a curved cell departs from its linear piece."""

    shape: ReferenceCell
    nodes: IntArray
    cells: IntArray
    bulge: FloatArray | float = 0.0


def linear_elements(mesh: Mesh, halve: bool = False) -> tuple[list[Elements], list[Blend]]:
    """The elements by shape, and the extra nodes that they need.

    With `halve`, linear cells and the faces of polyhedra are also cut at their edges' midpoints.
    """
    nodes, by_shape = Nodes(len(mesh.points)), defaultdict(list)
    for batch in batches(mesh):
        for part in _parts(mesh, batch, nodes, halve):
            if len(part.cells):  # VTK finds no triangles in a polygon that crosses itself
                by_shape[part.shape].append(part)
    final, blends = nodes.merge()
    groups = [_joined(parts) for parts in by_shape.values()]
    if blends:
        groups = [replace(group, nodes=final[group.nodes]) for group in groups]
    return groups, blends


def is_curved(vtk_type: int) -> bool:
    """Whether cells of this type have nodes besides their corners."""
    return vtk_type > 16 and vtk_type not in FACETED


def _joined(parts: list[Elements]) -> Elements:
    if len(parts) == 1:
        return parts[0]
    return Elements(
        parts[0].shape,
        np.concatenate([part.nodes for part in parts]),
        np.concatenate([part.cells for part in parts]),
        np.concatenate([np.broadcast_to(part.bulge, len(part.cells)) for part in parts]),
    )


def _parts(mesh: Mesh, batch: Batch, nodes: Nodes, halve: bool) -> Iterator[Elements]:
    vertices, cells = batch.vertices, batch.cells
    if batch.vtk_type in LINEAR:
        yield from _linear(LINEAR[batch.vtk_type], batch, nodes, halve)
    elif batch.vtk_type in (POLYGON, QUADRATIC_POLYGON):
        if batch.vtk_type == QUADRATIC_POLYGON:
            around = np.argsort(
                np.arange(vertices.shape[1]) % (vertices.shape[1] // 2), kind="stable"
            )
            batch = replace(batch, vertices=vertices[:, around])
        for polygons in _without_dents(mesh.points, batch):
            yield from _polygons(polygons, nodes, halve)
    elif batch.vtk_type in FACETED:
        # A cone over each piece of each face. Faces of three or four vertices stay whole, so
        # that they match those of ordinary cells even when they are warped.
        centres = nodes.add(vertices)
        for polygons in faces(mesh, batch):
            for base in _polygons(polygons, nodes, halve):
                apex = centres[np.searchsorted(cells, base.cells)]
                cone = np.column_stack([base.nodes[:, ::-1], apex])
                yield Elements(PYRAMID if base.shape is QUAD else TETRAHEDRON, cone, base.cells)
    else:
        for shape, weights, bulge in curved.pieces(mesh.points, batch):
            corners = np.column_stack([nodes.add(vertices, row) for row in weights])
            yield Elements(shape, corners, cells, bulge)


def _linear(shape: ReferenceCell, batch: Batch, nodes: Nodes, halve: bool) -> Iterator[Elements]:
    if not halve:
        yield Elements(shape, batch.vertices, batch.cells)
        return
    made: dict[bytes, IntArray] = {}
    for child, corners in subdivision(shape, 2):
        rows = shape.weights(corners.T).T + 0.0
        for row in rows:
            if row.tobytes() not in made:
                made[row.tobytes()] = nodes.add(batch.vertices, row)
        yield Elements(child, np.column_stack([made[row.tobytes()] for row in rows]), batch.cells)


def _polygons(batch: Batch, nodes: Nodes, halve: bool) -> Iterator[Elements]:
    rings, size = batch.vertices, batch.vertices.shape[1]
    if size in (3, 4):
        yield from _linear(TRIANGLE if size == 3 else QUAD, batch, nodes, halve)
        return
    here, following = rings.ravel(), np.roll(rings, -1, axis=1).ravel()
    centres, cells = nodes.add(rings).repeat(size), batch.cells.repeat(size)
    if halve:
        after = nodes.add(np.column_stack([here, following]))
        before = np.roll(after.reshape(rings.shape), 1, axis=1).ravel()
        yield Elements(QUAD, np.column_stack([here, after, centres, before]), cells)
    else:
        yield Elements(TRIANGLE, np.column_stack([here, following, centres]), cells)


def _without_dents(points: FloatArray, batch: Batch) -> Iterator[Batch]:
    """The polygons, those that a fan from the centre would overflow cut into triangles."""
    if batch.vertices.shape[1] < 3:
        return
    rings = points[batch.vertices]
    if rings.shape[1] == 4:  # a quad is used whole, so it must be convex
        edges = np.roll(rings, -1, axis=1) - rings
        areas: FloatArray = np.cross(edges, np.roll(edges, -1, axis=1))
    else:
        areas = area_vectors(rings)
    facing = np.einsum("mkj,mj->mk", areas, areas.sum(axis=1))
    dented = facing.min(axis=1) < -1e-6 * facing.max(axis=1)
    if not dented.all():
        yield Batch(POLYGON, batch.vertices[~dented], batch.cells[~dented])
    ids = vtkIdList()
    for row in np.flatnonzero(dented):
        vtk_cell(POLYGON, rings[row] - rings[row, 0]).Triangulate(0, ids, vtkPoints())
        corners = [ids.GetId(i) for i in range(ids.GetNumberOfIds())]
        triangles = batch.vertices[row, corners].reshape(-1, 3)
        yield Batch(POLYGON, triangles, np.full(len(triangles), batch.cells[row]))

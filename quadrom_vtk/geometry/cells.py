"""A mesh's cells and faces, gathered into rectangular arrays."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkGenericCell

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry import reference
from quadrom_vtk.geometry.mesh import POLYHEDRON, Mesh
from quadrom_vtk.geometry.patches import Patches
from quadrom_vtk.geometry.reference import ReferenceCell

POLYGON = 7
_POLYGONAL_PRISMS = (15, 16)
_CONVEX_POINT_SET = 41
PRISMS = (11, 12, 13, POLYHEDRON, *_POLYGONAL_PRISMS)
FACETED = (POLYHEDRON, _CONVEX_POINT_SET, *_POLYGONAL_PRISMS)

LINEAR = {
    shape.vtk_type: shape for shape in vars(reference).values() if isinstance(shape, ReferenceCell)
}
# Pixels and voxels are quads and hexahedra in another order.
_REORDERED = {8: (9, [0, 1, 3, 2]), 11: (12, [0, 1, 3, 2, 4, 5, 7, 6])}
# Poly-vertices, polylines and triangle strips.
_CHAINS = {2: reference.VERTEX, 4: reference.LINE, 6: reference.TRIANGLE}


@dataclass(frozen=True)
class Batch:
    """Cells of one VTK type and size: their vertices (m, k) and their numbers in the mesh (m,)."""

    vtk_type: int
    vertices: IntArray
    cells: IntArray


def vtk_cell(vtk_type: int, points: FloatArray) -> Any:
    """A VTK cell on `points` (k, 3), whose ids count from 0."""
    cell = vtkGenericCell()
    cell.SetCellType(vtk_type)
    cell.GetPointIds().SetNumberOfIds(len(points))
    cell.GetPoints().SetNumberOfPoints(len(points))
    for number, point in enumerate(points.tolist()):
        cell.GetPointIds().SetId(number, number)
        cell.GetPoints().SetPoint(number, point)
    if cell.RequiresInitialization():
        cell.Initialize()
    return cell


def dimension(mesh: Mesh) -> int:
    """The highest dimension among the cells."""
    cell, highest = vtkGenericCell(), 0
    for vtk_type in np.flatnonzero(np.bincount(mesh.cell_types)).tolist():
        cell.SetCellType(vtk_type)
        highest = max(highest, cell.GetCellDimension())
    return highest


def batches(mesh: Mesh) -> Iterator[Batch]:
    """The cells by type and size. Chains come as their links, and empty cells are left out."""
    keys = np.diff(mesh.offsets).astype(np.int64) * 256 + mesh.cell_types
    alike = len(keys) and (keys == keys[0]).all()
    for key in (keys[:1] if alike else np.unique(keys)).tolist():
        size, vtk_type = divmod(key, 256)
        if not size:
            continue
        cells = np.flatnonzero(keys == key)
        if alike:
            vertices = mesh.connectivity.reshape(-1, size)
        else:
            vertices = mesh.connectivity[mesh.offsets[cells, None] + np.arange(size)]
        if vtk_type in _REORDERED:
            vtk_type, order = _REORDERED[vtk_type]
            vertices = vertices[:, order]
        batch = Batch(vtk_type, vertices, cells)
        yield _links(batch) if vtk_type in _CHAINS else batch


def _links(chains: Batch) -> Batch:
    shape = _CHAINS[chains.vtk_type]
    size = len(shape.corners)
    links = chains.vertices[
        :, np.arange(chains.vertices.shape[1] - size + 1)[:, None] + np.arange(size)
    ]
    if shape is reference.TRIANGLE:
        links[:, 1::2] = links[:, 1::2, ::-1].copy()
    return Batch(shape.vtk_type, links.reshape(-1, size), chains.cells.repeat(links.shape[1]))


def mesh_of(points: FloatArray, parts: list[Batch]) -> tuple[Mesh, IntArray]:
    """The mesh made of `parts`, and for each of its cells the number that its part gave it."""
    counts = [len(part.cells) for part in parts]
    sizes = np.repeat([part.vertices.shape[1] for part in parts], counts)
    mesh = Mesh(
        points,
        np.concatenate([part.vertices.ravel() for part in parts]),
        np.concatenate([[0], np.cumsum(sizes)]),
        np.repeat([part.vtk_type for part in parts], counts).astype(np.uint8),
    )
    return mesh, np.concatenate([part.cells for part in parts])


def face_mesh(points: FloatArray, patches: Patches, faces: slice = slice(None)) -> Mesh:
    """A run of the patches' faces, as the cells of a mesh with all the `points`."""
    start, stop, _ = faces.indices(len(patches.cells))
    offsets = patches.offsets[start : stop + 1]
    types = np.array([0, 1, 3, 5, 9, POLYGON], np.uint8)[np.minimum(np.diff(offsets), 5)]
    return Mesh(points, patches.connectivity[offsets[0] : offsets[-1]], offsets - offsets[0], types)


def area_vectors(rings: FloatArray) -> FloatArray:
    """Twice the vector area between each polygon's centre and each edge: (m, k, 3) -> (m, k, 3)."""
    spokes = rings - rings.mean(axis=1, keepdims=True)
    return np.cross(spokes, np.roll(spokes, -1, axis=1))


def faces(mesh: Mesh, batch: Batch) -> Iterator[Batch]:
    """The faces of linear or faceted cells, as polygons that face outwards, by size."""
    if batch.vtk_type in LINEAR:
        for face in LINEAR[batch.vtk_type].faces:
            yield Batch(POLYGON, batch.vertices[:, face], batch.cells)
        return
    rows, starts, stream = _listed_faces(mesh, batch)
    sizes = stream[starts]
    centres = mesh.points[batch.vertices].mean(axis=1)
    for size in dict.fromkeys(sizes.tolist()):
        own = rows[sizes == size]
        rings = stream[starts[sizes == size, None] + 1 + np.arange(size)].astype(np.int64)
        corners = mesh.points[rings]
        outwards = corners.mean(axis=1) - centres[own]
        inverted = np.einsum("mkj,mj->m", area_vectors(corners), outwards) < 0
        rings[inverted] = rings[inverted, ::-1]
        yield Batch(POLYGON, rings, batch.cells[own])


def _listed_faces(mesh: Mesh, batch: Batch) -> tuple[IntArray, IntArray, IntArray]:
    """Each face's row in the batch and its start in a stream, which has its size and vertices."""
    if batch.vtk_type == POLYHEDRON:
        at = mesh.face_offsets[batch.cells]
        counts, at, found = mesh.faces[at], at + 1, []
        for number in range(counts.max()):
            rows = np.flatnonzero(counts > number)
            found.append([rows, at[rows]])
            at[rows] += 1 + mesh.faces[at[rows]]
        rows, starts = np.hstack(found)
        order = np.argsort(starts)
        return rows[order], starts[order], mesh.faces
    places, stream = [], list[int]()
    for row, vertices in enumerate(batch.vertices):
        cell = vtk_cell(batch.vtk_type, mesh.points[vertices] - mesh.points[vertices[0]])
        for number in range(cell.GetNumberOfFaces()):
            face = cell.GetFace(number)
            places.append((row, len(stream)))
            stream.append(size := face.GetNumberOfPoints())
            stream += [vertices[face.GetPointId(i)] for i in range(size)]
    rows, starts = np.array(places, np.int64).reshape(-1, 2).T
    return rows, starts, np.array(stream, np.int64)

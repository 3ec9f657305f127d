"""From meshes as files hold them, in pieces and with values on cells, to values at vertices."""

from __future__ import annotations

import weakref
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial

import numpy as np

from quadrom_vtk.arrays import BoolArray, FloatArray, IntArray
from quadrom_vtk.errors import QuadROMError, warn
from quadrom_vtk.geometry.averaging import Averaging
from quadrom_vtk.geometry.axes import spanning_axes
from quadrom_vtk.geometry.boundary import boundary
from quadrom_vtk.geometry.cells import dimension, face_mesh
from quadrom_vtk.geometry.measures import cell_volumes, centroids
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.readers.source import Solution
from quadrom_vtk.readers.tensors import true_columns
from quadrom_vtk.readers.welding import first_at_position

_UNIFORM = 1e-4
_GHOST_WEIGHT = 2.0**-200  # counts only where no piece owns the vertex
# Meshes that are known to have no point to weld or to leave out.
_INTACT: weakref.WeakSet[Mesh] = weakref.WeakSet()


@dataclass(frozen=True, eq=False)
class Piece:
    """A mesh and its values, (n, C): a row for each point, cell or entry of the connectivity."""

    mesh: Mesh
    on_points: dict[str, FloatArray] = field(default_factory=dict)
    on_cells: dict[str, FloatArray] = field(default_factory=dict)
    on_corners: dict[str, FloatArray] = field(default_factory=dict)
    ghost_points: BoolArray | None = None
    by_dolfinx: bool = False

    def names(self) -> list[str]:
        """The fields, wherever their values lie."""
        return list(self.on_points | self.on_cells | self.on_corners)


def plain_mesh(
    points: FloatArray, connectivity: IntArray, sizes: IntArray, types: IntArray
) -> Mesh:
    """An unchecked mesh from points (N, 1 to 3) and each cell's number of vertices and VTK type."""
    if points.ndim == 2 and points.shape[1] < 3:
        points = np.pad(points, ((0, 0), (0, 3 - points.shape[1])))
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, dtype=np.int64, out=offsets[1:])
    return Mesh(points.astype(np.float64, copy=False), connectivity, offsets, types)


def assemble(pieces: Sequence[Piece], where: str, *, weld: bool = False) -> Solution:
    """One mesh, with every field at its vertices, and in its cells if it was written there.

    A vertex gets the mean of the values that the cells around it have there. The points of
    several pieces that lie at the same position become one vertex, as do those of one piece with
    `weld` or if no two of its cells share a point. Points that no cell uses are left out.
    """
    [first, *others] = pieces
    if not (others or weld) and first.mesh in _INTACT and _only_on_points(first):
        return Solution(first.mesh, {n: _squeezed(v) for n, v in first.on_points.items()}, {})
    starts = np.cumsum([0] + [len(piece.mesh.points) for piece in pieces])
    whole = _concatenate([piece.mesh for piece in pieces], starts)
    uses = np.bincount(whole.connectivity, minlength=len(whole.points))
    kept, vertex_of = _vertices(whole, uses, weld or uses.max() == 1 or len(pieces) > 1)
    mesh = whole
    if len(kept) < len(whole.points):
        mesh = replace(_renumbered(whole, vertex_of), points=whole.points[kept])
    elif not others:
        _INTACT.add(mesh)
    fields, cells, averaging = {}, {}, cache(partial(_averaging, mesh))
    for name in dict.fromkeys(name for piece in pieces for name in piece.names()):
        if not all(name in piece.names() for piece in pieces):
            warn(f"{where}: field {name!r} is in only some of the pieces, and is left out.")
            continue
        samples = [_samples(piece, name) for piece in pieces]
        if len({values.shape[1] for _, values, _ in samples}) > 1:
            raise QuadROMError(
                f"{where}: field {name!r} has different numbers of components in different "
                "pieces. Read the pieces one by one."
            )
        parts = [values for _, values, _ in samples]
        columns: slice | list[int] = slice(None)
        if parts[0].shape[1] == 9 and pieces[0].by_dolfinx:
            columns = true_columns(parts, dimension(mesh) == 3, f"{where}: field {name!r}")
        own = [piece.on_cells[name] for piece in pieces if name in piece.on_cells]
        if len(own) == len(pieces) and all(part.shape[1] == parts[0].shape[1] for part in own):
            in_cells = np.concatenate(own)[:, columns]
            cells[name] = _squeezed(in_cells)
            if not any(name in piece.on_points for piece in pieces) and (graded := averaging()):
                fields[name] = _squeezed(graded(in_cells))
                continue
        points, values, weights = (np.concatenate(column) for column in zip(*samples, strict=True))
        points += np.repeat(starts[:-1], [len(sample[0]) for sample in samples])
        fields[name] = _squeezed(_mean(vertex_of[points], values, weights, len(kept))[:, columns])
    return Solution(mesh, fields, cells)


def _only_on_points(piece: Piece) -> bool:
    plain = not (piece.on_cells or piece.on_corners or piece.by_dolfinx)
    return plain and all(values.dtype == np.float64 for values in piece.on_points.values())


def _averaging(mesh: Mesh) -> Averaging | None:
    """None if the cells are all of one size, where the plain mean serves."""
    if np.ptp(sizes := cell_volumes(mesh)) <= _UNIFORM * sizes.max():
        return None
    rows = np.repeat(np.arange(len(mesh.cell_types)), np.diff(mesh.offsets))
    hollow = dimension(mesh) < len(spanning_axes(mesh))
    skin = mesh if hollow else face_mesh(mesh.points, boundary(mesh))
    return Averaging(mesh.points, centroids(mesh), mesh.connectivity, rows, skin)


def _squeezed(values: FloatArray) -> FloatArray:
    return values[:, 0] if values.shape[1] == 1 else values


def _samples(piece: Piece, name: str) -> tuple[IntArray, FloatArray, FloatArray]:
    """Points (n,), values there (n, C) and their weights (n,). Point values win over cells'."""
    mesh = piece.mesh
    if name in piece.on_points:
        weights = np.ones(len(mesh.points))
        if piece.ghost_points is not None:
            weights[piece.ghost_points] = _GHOST_WEIGHT
        return np.arange(len(mesh.points)), piece.on_points[name], weights
    if name in piece.on_cells:
        values = np.repeat(piece.on_cells[name], np.diff(mesh.offsets), axis=0)
    else:
        values = piece.on_corners[name]
    return mesh.connectivity, values, np.ones(len(values))


def _mean(vertices: IntArray, values: FloatArray, weights: FloatArray, count: int) -> FloatArray:
    """The weighted mean (count, C) of the rows at each vertex. Vertex `count` takes the unused."""
    mean = np.full((count + 1, values.shape[1]), np.nan)
    mean[vertices] = values
    total = np.bincount(vertices, weights, count + 1)
    if np.count_nonzero(total) == len(vertices):
        return mean[:count]
    # Averaging the differences from one of the rows keeps a value that they all share exact.
    with np.errstate(invalid="ignore", over="ignore"):
        for column, rows in zip(mean.T, values.T, strict=True):
            column += np.bincount(vertices, weights * (rows - column[vertices]), count + 1) / total
    return mean[:count]


def _vertices(mesh: Mesh, uses: IntArray, weld: bool) -> tuple[IntArray, IntArray]:
    """The points that become vertices, in order, and each point's vertex (their count if none)."""
    first = first_at_position(mesh.points, mesh) if weld else np.arange(len(mesh.points))
    used = np.zeros(len(first), bool)
    used[first[uses > 0] if uses.any() else first] = True
    kept = np.flatnonzero(used)
    return kept, np.where(used, np.cumsum(used) - 1, len(kept))[first]


def _concatenate(meshes: Sequence[Mesh], starts: IntArray) -> Mesh:
    if len(meshes) == 1:
        return meshes[0]
    moved = [
        _renumbered(mesh, start + np.arange(len(mesh.points)))
        for mesh, start in zip(meshes, starts, strict=False)
    ]
    return Mesh(
        np.concatenate([mesh.points for mesh in moved]),
        np.concatenate([mesh.connectivity for mesh in moved]),
        np.cumsum(np.concatenate([[0], *(np.diff(mesh.offsets) for mesh in moved)])),
        np.concatenate([mesh.cell_types for mesh in moved]),
        np.concatenate([mesh.faces for mesh in moved]),
    )


def _renumbered(mesh: Mesh, numbers: IntArray) -> Mesh:
    """The mesh with vertex i called `numbers[i]` in its cells and faces."""
    stream, at = mesh.faces.tolist(), 0
    is_vertex = np.ones(len(stream), bool)
    while at < len(stream):
        is_vertex[at] = False
        faces, at = stream[at], at + 1
        for _ in range(faces):
            is_vertex[at] = False
            at += 1 + stream[at]
    renamed = mesh.faces.copy()
    renamed[is_vertex] = numbers[renamed[is_vertex]]
    return replace(mesh, connectivity=numbers[mesh.connectivity], faces=renamed)

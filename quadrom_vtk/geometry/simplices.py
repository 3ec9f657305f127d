"""The triangles or tetrahedra at the corners of cells, which show a cell turned inside out."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry.cells import dimension
from quadrom_vtk.geometry.elements import linear_elements
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.geometry.nodes import Blend, extend
from quadrom_vtk.geometry.reference import HEXAHEDRON, PYRAMID, QUAD, WEDGE

# Each corner with its neighbours, and the share of such a simplex that counts towards the cell.
_CORNERS = {
    QUAD: ("013 120 231 302", 1 / 2),
    HEXAHEDRON: ("0134 1205 2316 3027 4750 5461 6572 7643", 3 / 4),
    WEDGE: ("0123 1204 2015 3540 4351 5432", 1 / 2),
    PYRAMID: ("0134 1204 2314 3024", 1 / 2),
}
# A corner that is flat or dented already, to this share of its cell, says nothing of the cell.
_FLAT = 0.05
_AT_ONCE = 65_536


@dataclass(frozen=True, eq=False)
class Simplices:
    """`corners` (s, d + 1) are nodes: the mesh's `vertices`, and then `blends` of them.

    `cells` (s,) has each one's cell, and `shares` (s,) how much of its size counts towards it.
    """

    vertices: int
    blends: list[Blend]
    corners: IntArray
    cells: IntArray
    shares: FloatArray

    @classmethod
    def of(cls, mesh: Mesh) -> Simplices:
        (groups, blends), highest, parts = linear_elements(mesh), dimension(mesh), []
        for group in (group for group in groups if group.shape.dimension == highest):
            words, share = _CORNERS.get(group.shape, ("0123"[: highest + 1], 1.0))
            table = [[int(digit) for digit in word] for word in words.split()]
            corners = group.nodes.astype(np.int32)[:, table].reshape(-1, highest + 1)
            parts.append((corners, group.cells.repeat(len(table)), np.full(len(corners), share)))
        return cls(len(mesh.points), blends, *map(np.concatenate, zip(*parts, strict=True)))

    def __getitem__(self, rows: IntArray) -> Simplices:
        return replace(
            self, corners=self.corners[rows], cells=self.cells[rows], shares=self.shares[rows]
        )

    def edges(self, points: FloatArray) -> Iterator[tuple[slice, FloatArray]]:
        """In batches, the edges (m, d, space) from each one's first corner, given the vertices."""
        nodes = extend(points, self.blends)
        for start in range(0, len(self.corners), _AT_ONCE):
            rows = slice(start, start + _AT_ONCE)
            corners = nodes.take(self.corners[rows], axis=0)
            yield rows, corners[:, 1:] - corners[:, :1]

    def sizes(self, points: FloatArray) -> FloatArray:
        """Their signed sizes (s,), for vertices (N, d) in as many dimensions as they have."""
        return np.concatenate([np.zeros(0), *(determinants(e) for _, e in self.edges(points))])

    def sound(self, points: FloatArray) -> Simplices:
        """Those that have a size, and their cell's sign, with the vertices (N, d) there."""
        sizes = self.sizes(points)
        means = (np.bincount(self.cells, sizes) / np.bincount(self.cells).clip(1))[self.cells]
        return self[np.flatnonzero(sizes * means > _FLAT * means**2)]


def cofactors(edges: FloatArray) -> FloatArray:
    """The derivative of each determinant by its edges: (m, d, d) -> (m, d, d)."""
    if edges.shape[1] == 3:
        return np.cross(edges[:, [1, 2, 0]], edges[:, [2, 0, 1]])
    return edges[:, ::-1, ::-1] * [[1, -1], [-1, 1]] if edges.shape[1] == 2 else 0 * edges + 1


def determinants(edges: FloatArray) -> FloatArray:
    """(m, d, d) -> (m,)."""
    if edges.shape[1] < 3:
        return (edges[:, 0] * cofactors(edges)[:, 0]).sum(axis=1)
    (a, b, c), (d, e, f), (g, h, i) = edges.transpose(1, 2, 0)
    return a * (e * i - f * h) + b * (f * g - d * i) + c * (d * h - e * g)

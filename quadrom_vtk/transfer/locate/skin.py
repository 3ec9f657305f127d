"""The nearest place in a domain to points that no element holds."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.transfer.locate.boxes import BoxTree, run_minima, run_starts
from quadrom_vtk.transfer.locate.domain import NOWHERE, Domain
from quadrom_vtk.transfer.locate.inversion import cross, dot, solve

# Neighbours that meet at more than 45 degrees form an edge, not a sampled curve.
_SMOOTH_COSINE = 0.71


class Skin:
    """A solid's boundary, or the whole of a surface or a curve, as simplices.

    `slack` is how far the real boundary may lie from each: a warped face is cut into two flat
    ones here, and a curved cell or a sampled surface bulges.
    """

    def __init__(self, domain: Domain) -> None:
        facets, owners, warps = zip(*_facets(domain), strict=True)
        self.owners = np.concatenate(owners)
        bulges = np.concatenate([np.broadcast_to(g.bulge, len(g.nodes)) for g in domain.groups])
        if domain.is_hollow and domain.dimension:
            bulges = bulges + _sag(domain)
        self.slack = np.concatenate(warps) + 1.5 * bulges[self.owners]
        self.nearest = Facets(domain.points, np.hstack(facets)).nearest


class Facets:
    """Points, edges or triangles (corners, m) between some `points` (space, N)."""

    def __init__(self, points: FloatArray, facets: IntArray) -> None:
        self._points, self._facets, self._tree = points, facets, BoxTree(points, [facets])

    def nearest(
        self, points: FloatArray, radius: float
    ) -> Iterator[tuple[IntArray, IntArray, FloatArray]]:
        """In batches: numbers of points (space, n), their nearest facets, and the way there.

        Points farther than `radius` may be left out.
        """
        for rows, facets in self._tree.near(points, radius):
            corners = self._points.take(self._facets.take(facets, axis=1), axis=1)
            ways = _to_simplex(corners - points.take(rows, axis=1)[:, None])
            lengths = dot(ways, ways)
            best = np.flatnonzero(lengths == run_minima(lengths, rows))
            best = best[run_starts(rows[best])]
            yield rows[best], facets[best], ways[:, best]


def _facets(domain: Domain) -> Iterator[tuple[IntArray, IntArray, FloatArray]]:
    """Simplices (corners, m), their elements, and how far the face departs from them."""
    # Cells that are all listed twice have no free face.
    closed = all(
        (domain.neighbours[start : start + len(group.nodes), : len(group.shape.faces)] >= 0).all()
        for group, start in zip(domain.groups, domain.starts, strict=False)
    )
    for group, start in zip(domain.groups, domain.starts, strict=False):
        whole = [list(range(len(group.shape.corners)))]
        for number, face in enumerate(whole if domain.is_hollow else group.shape.faces):
            across = domain.neighbours[start : start + len(group.nodes), number]
            rows = np.flatnonzero((across == NOWHERE) | closed | domain.is_hollow)
            nodes = group.nodes[rows][:, face].T
            if len(face) < 4:
                yield nodes, start + rows, np.zeros(len(rows))
                continue
            a, b, c, d = domain.points[:, nodes].transpose(1, 0, 2)
            warp = np.abs(dot(_unit(cross(c - a, d - b)), a - b + c - d)) / 2
            yield nodes[[0, 1, 2]], start + rows, warp
            yield nodes[[0, 2, 3]], start + rows, warp


def _unit(vectors: FloatArray) -> FloatArray:
    return vectors / np.maximum(np.sqrt(dot(vectors, vectors)), np.finfo(float).tiny)


def _sag(domain: Domain) -> FloatArray:
    """How far the smooth surface or curve through the vertices may lie from each element."""
    corners = [domain.points[:, group.nodes.T] for group in domain.groups]
    centres = np.hstack([each.mean(axis=1) for each in corners])
    if domain.dimension == 1:
        directions: list[FloatArray] = [each[:, 1] - each[:, 0] for each in corners]
    else:
        directions = [cross(each[:, 2] - each[:, 0], each[:, -1] - each[:, 1]) for each in corners]
    direction, sag = _unit(np.hstack(directions)), np.zeros(centres.shape[1])
    for across in domain.neighbours.T:
        step = centres[:, across] - centres
        along = dot(step, direction)
        off = np.linalg.norm(step - along * direction, axis=0) if domain.dimension == 1 else along
        smooth = np.abs(dot(direction, direction[:, across])) > _SMOOTH_COSINE
        sag = np.maximum(sag, np.where(smooth & (across != NOWHERE), np.abs(off), 0))
    # A triangle may be coplanar with most of its neighbours, as in a quad that was cut in two.
    around = np.where(domain.neighbours != NOWHERE, sag[domain.neighbours], 0)
    return np.maximum(sag, around.max(axis=1))


@np.errstate(all="ignore")
def _to_simplex(corners: FloatArray) -> FloatArray:
    """The point nearest to the origin in each simplex: (space, corners, n) -> (space, n)."""
    count = corners.shape[1]
    best = corners[:, 0]
    for i, j in ((0, 1), (1, 2), (2, 0))[: count * (count - 1) // 2]:
        edge = corners[:, j] - corners[:, i]
        way = corners[:, i] + np.clip(-dot(edge, corners[:, i]) / dot(edge, edge), 0, 1) * edge
        best = np.where(dot(way, way) < dot(best, best), way, best)
    if count == 3:
        edges = corners[:, 1:] - corners[:, :1]
        r, s = solve(edges, -corners[:, 0])
        within = (r >= 0) & (s >= 0) & (r + s <= 1)
        best = np.where(within, corners[:, 0] + r * edges[:, 0] + s * edges[:, 1], best)
    return best

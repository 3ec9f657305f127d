"""A surface's smooth regions and the curves between them, paired off with another surface's."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from quadrom_vtk.arrays import BoolArray, FloatArray, IntArray
from quadrom_vtk.geometry.boundary import connected_parts
from quadrom_vtk.geometry.measures import corner_means
from quadrom_vtk.morphing.chains import Chain, traced
from quadrom_vtk.morphing.hull import Hull
from quadrom_vtk.morphing.mismatch import normalised, paired

# The angles above which an edge is sharp. At the first, so is any crease between two planes.
ANGLES = tuple(np.radians([30.5, 30, 50, 70, 181]))
_PLANE, _LEAST_PLANE, _MOST_PLANES = np.radians(0.3), 0.005, 40


class Edges:
    """A hull's edges: their `ends` (m, 2), their `faces` (m, 2), and the angle between those.

    The second face is -1 at a rim. Where more than two faces meet, the angle is a half turn.
    """

    def __init__(self, hull: Hull) -> None:
        self.hull, starts, ends = hull, hull.faces.connectivity, hull.following
        keys = np.minimum(starts, ends) * len(hull.points) + np.maximum(starts, ends)
        order = np.argsort(keys, kind="stable")
        _, places, counts = np.unique(keys[order], return_index=True, return_counts=True)
        first, last = order[places], order[places + counts - 1]
        self.ends = np.column_stack([starts[first], ends[first]])
        self.faces = np.column_stack(
            [hull.owners[first], np.where(counts > 1, hull.owners[last], -1)]
        )
        self.areas = hull.areas(hull.points)
        self.sizes = np.linalg.norm(self.areas, axis=1) + np.finfo(float).tiny
        self.centres = corner_means(hull.faces, hull.points)
        one, other = (self.areas / self.sizes[:, None])[self.faces.T]
        # A surface's cells need not all face one way.
        other *= np.where(starts[first] == starts[last], -1, 1)[:, None]
        angles = 2 * np.arcsin(np.minimum(np.linalg.norm(one - other, axis=1) / 2, 1))
        self.angles = np.where(counts == 2, angles, np.pi * 1.1)
        self.concave = (one * np.diff(self.centres[self.faces], axis=1)[:, 0]).sum(axis=1) > 0

    def pieces(self, cut: BoolArray) -> IntArray:
        """(faces,) the connected pieces that remain when those edges are cut."""
        lowest = connected_parts(len(self.sizes), *self.faces[~cut].T)
        return np.unique(lowest, return_inverse=True)[1]

    def skeleton(self, angle: float) -> Skeleton:
        cut = (self.angles > angle) | (np.ptp(self.hull.labels[self.faces], axis=1) > 0)
        if angle == ANGLES[0]:
            planes = self.pieces(cut | (self.angles > _PLANE))
            large = np.bincount(planes, self.sizes) > _LEAST_PLANE * self.sizes.sum()
            large &= np.bincount(planes) > 2
            if large.sum() <= _MOST_PLANES:
                cut |= (self.angles > 3 * _PLANE) & large[planes[self.faces]].all(axis=1)
        return Skeleton(self, self.pieces(cut))


@dataclass(frozen=True, eq=False)
class Skeleton:
    """`regions` (faces,) are bounded by patches and sharp edges."""

    edges: Edges
    regions: IntArray

    @cached_property
    def curves(self) -> list[tuple[Chain, frozenset[int]]]:
        """Each chain of edges between regions, and those two. At a rim one of them is -1."""
        faces, points = self.edges.faces, self.edges.hull.points
        sides = np.sort(np.where(faces < 0, -1, self.regions[faces]), axis=1)
        rows = np.flatnonzero(sides[:, 0] != sides[:, 1])
        kinds = sides[rows] @ [len(self.regions) + 1, 1]
        return [
            (
                Chain(vertices, points[vertices], 0 * own, closed),
                frozenset(sides[rows[own[0]]].tolist()),
            )
            for vertices, own, closed in traced(self.edges.ends[rows], kinds)
        ]

    def traits(self, parts: IntArray) -> tuple[FloatArray, list[tuple[int, int]]]:
        """Each region's place in its part and its direction; and its patch and part."""
        edges, hull = self.edges, self.edges.hull
        places = np.zeros_like(edges.centres)
        for part in range(len(parts)):
            own = hull.parts == part
            places[own] = normalised(edges.centres[own], hull.points[hull.touched(own)])
        closed = (edges.faces >= 0).all()
        columns = np.hstack([places * edges.sizes[:, None], edges.areas * closed])
        sums = np.column_stack([np.bincount(self.regions, column) for column in columns.T])
        firsts = np.unique(self.regions, return_index=True)[1]
        kinds = zip(hull.labels[firsts].tolist(), parts[hull.parts[firsts]].tolist(), strict=True)
        return sums / np.bincount(self.regions, edges.sizes)[:, None], list(kinds)


def pair_off(
    ours: Skeleton, theirs: Skeleton, parts: IntArray
) -> tuple[IntArray, list[tuple[Chain, Chain]]] | None:
    """Their region for each of ours, and the curves in pairs; or None if they are built otherwise.

    `parts` has their connected part for each of ours.
    """
    if ours.regions.max() != theirs.regions.max() or len(ours.curves) != len(theirs.curves):
        return None
    (traits, kinds), (others, their_kinds) = ours.traits(parts), theirs.traits(np.sort(parts))
    regions = paired(traits, others, kinds, their_kinds)
    if regions is None or not ours.curves:
        return None if regions is None else (regions, [])
    numbers = np.append(regions, -1)
    sides = [(c.closed, frozenset(numbers[list(s)].tolist())) for c, s in ours.curves]
    centres = (
        normalised(np.array([chain.centre for chain, _ in one.curves]), one.edges.hull.points)
        for one in (ours, theirs)
    )
    partners = paired(
        next(centres), next(centres), sides, [(c.closed, s) for c, s in theirs.curves]
    )
    if partners is None:
        return None
    our_joints, their_joints = (
        _joints(ours, numbers),
        _joints(theirs, np.append(np.sort(regions), -1)),
    )
    pairs = []
    for (chain, _), partner in zip(ours.curves, partners, strict=True):
        other = theirs.curves[partner][0]
        if not chain.closed:
            ends = [our_joints[v] for v in chain.vertices[[0, -1]]]
            ways = [
                way
                for way in (other, other.reversed())
                if ends == [their_joints[v] for v in way.vertices[[0, -1]]]
            ]
            if not ways:
                return None
            other = max(ways, key=lambda way: _heading(way) @ _heading(chain))
        pairs.append((chain, other))
    return regions, pairs


def _joints(skeleton: Skeleton, numbers: IntArray) -> dict[int, set[int]]:
    """The regions that meet at each end of a curve, under other numbers."""
    joints: dict[int, set[int]] = {}
    for chain, sides in skeleton.curves:
        for vertex in chain.vertices[[0, -1]].tolist():
            joints.setdefault(vertex, set()).update(numbers[list(sides)].tolist())
    return joints


def _heading(chain: Chain) -> FloatArray:
    """A vector that turns round with the chain, even if its ends coincide."""
    spokes = (chain.points - chain.centre) / chain.arcs[-1]
    return np.append(spokes[-1] - spokes[0], np.cross(spokes[:-1], spokes[1:]).sum(axis=0))

"""Curves of a boundary, each a chain of edges, and where their corners are."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from quadrom_vtk.arrays import BoolArray, FloatArray, IntArray

# A vertex is a corner if the curve turns this much there, or far more than beside it.
_SHARP, _LEAST, _FAR_MORE = np.radians(50), np.radians(1), 4
# More weak corners than this are the facets of a curve, and more of any kind a staircase.
_MOST_WEAK, _MOST = 16, 64


@dataclass(frozen=True, eq=False)
class Chain:
    """`vertices` (n + 1,) at `points` (n + 1, space), with a label for each of the n edges.

    A closed chain ends on its first vertex.
    """

    vertices: IntArray
    points: FloatArray
    labels: IntArray
    closed: bool

    def reversed(self) -> Chain:
        return Chain(self.vertices[::-1], self.points[::-1], self.labels[::-1], self.closed)

    @cached_property
    def arcs(self) -> FloatArray:
        """(n + 1,) the length up to each vertex."""
        return np.append(0, np.cumsum(np.linalg.norm(np.diff(self.points, axis=0), axis=1)))

    @cached_property
    def centre(self) -> FloatArray:
        return np.diff(self.arcs) @ (self.points[1:] + self.points[:-1]) / 2 / self.arcs[-1]

    @cached_property
    def tangents(self) -> FloatArray:
        """(n, space)."""
        return np.diff(self.points, axis=0) / (np.diff(self.arcs)[:, None] + np.finfo(float).tiny)

    @cached_property
    def turns(self) -> FloatArray:
        """(n,) the angle at the start of each edge: in a plane, positive to the left."""
        before, after = np.roll(self.tangents, 1, axis=0), self.tangents
        turns = 2 * np.arcsin(np.minimum(np.linalg.norm(after - before, axis=1) / 2, 1))
        if after.shape[1] == 2:
            turns *= np.where(before[:, 0] * after[:, 1] < before[:, 1] * after[:, 0] - 1e-9, -1, 1)
        turns[0] *= self.closed
        return turns

    @cached_property
    def kinks(self) -> BoolArray:
        """(n,) the vertices at which the curve is not smooth."""
        turns = np.abs(self.turns)
        beside = np.maximum(np.roll(turns, 1), np.roll(turns, -1))
        return (turns > _SHARP) | ((turns > _LEAST) & (turns > _FAR_MORE * beside))

    @cached_property
    def corners(self) -> IntArray:
        """The kinks that are worth matching, and the vertices at which the label changes."""
        kinks, weak = self.kinks, np.abs(self.turns) < _SHARP / 2
        kinks = kinks & ~(weak & ((kinks & weak).sum() > _MOST_WEAK))
        changes = self.labels != np.roll(self.labels, 1)
        changes[0] &= self.closed
        return np.flatnonzero(changes | (kinks & (kinks.sum() <= _MOST)))

    def at(self, arcs: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The places at those lengths: on a smooth curve through the vertices, and on the edges."""
        arcs = arcs % self.arcs[-1] if self.closed else arcs
        edges = np.clip(np.searchsorted(self.arcs, arcs, "right") - 1, 0, len(self.labels) - 1)
        along, rest = arcs - self.arcs[edges], self.arcs[edges + 1] - arcs
        on_edges = self.points[edges] + along[:, None] * self.tangents[edges]
        return on_edges - self._curvatures[edges] * (along * rest / 2)[:, None], on_edges

    @cached_property
    def _curvatures(self) -> FloatArray:
        """(n, space) for each edge, the harmonic mean of its ends'. A straight edge stays so."""
        lengths, smooth = np.diff(self.arcs), ~self.kinks
        smooth[0] &= self.closed
        first = 2 * (self.tangents - np.roll(self.tangents, 1, axis=0)) * smooth[:, None]
        first /= (lengths + np.roll(lengths, 1))[:, None] + np.finfo(float).tiny
        second = np.roll(first, -1, axis=0)
        first = np.where(smooth[:, None], first, second)
        second = np.where(np.roll(smooth, -1)[:, None], second, first)
        a, b = (np.linalg.norm(k, axis=1, keepdims=True) for k in (first, second))
        return (first * b + second * a) / (a + b + np.finfo(float).tiny)


def traced(edges: IntArray, kinds: IntArray) -> Iterator[tuple[IntArray, IntArray, bool]]:
    """Edges (m, 2) as chains: their vertices, their edges, and whether they are closed.

    A chain ends where it branches, or where the edges' kind changes.
    """
    touching, ends, seen = defaultdict(list), edges.tolist(), np.zeros(len(edges), bool)
    for edge, pair in enumerate(ends):
        for vertex in pair:
            touching[vertex].append(edge)
    joints = {v for v, e in touching.items() if len(e) != 2 or kinds[e[0]] != kinds[e[1]]}
    for start in [*sorted(joints), *touching]:
        for edge in touching[start]:
            vertices, taken = [start], []
            while not seen[edge]:
                seen[edge] = True
                taken.append(edge)
                vertices.append(sum(ends[edge]) - vertices[-1])
                if vertices[-1] not in joints:
                    edge = sum(touching[vertices[-1]]) - edge
            if taken:
                yield np.array(vertices), np.array(taken), start not in joints


def signed_area(points: FloatArray) -> float:
    """Of a closed chain in a plane: positive if it runs anticlockwise."""
    x, y = (points - points[0]).T
    return float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2

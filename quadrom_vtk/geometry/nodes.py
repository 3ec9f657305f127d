"""Extra nodes, such as midpoints and centres, each a weighted sum of a mesh's vertices."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray


@dataclass(frozen=True)
class Blend:
    """m nodes, each with k vertices (m, k) and their weights (m, k)."""

    vertices: IntArray
    weights: FloatArray

    def of(self, values: FloatArray) -> FloatArray:
        """The values at these nodes: (N, ...) -> (m, ...)."""
        spread = (slice(None),) + (None,) * (values.ndim - 1)
        total = np.zeros((len(self.vertices), *values.shape[1:]))
        for vertices, weights in zip(self.vertices.T, self.weights.T, strict=True):
            total += weights[spread] * values[vertices]
        return total


def extend(values: FloatArray, blends: list[Blend]) -> FloatArray:
    """The values at the vertices, followed by those at the extra nodes."""
    return np.concatenate([values, *(blend.of(values) for blend in blends)]) if blends else values


class Nodes:
    """Hands out provisional numbers for extra nodes, then merges those that cells share."""

    def __init__(self, vertices: int) -> None:
        self._vertices = self._count = vertices
        self._requests: dict[int, list[tuple[IntArray, Blend]]] = defaultdict(list)

    def add(self, cells: IntArray, weights: FloatArray | None = None) -> IntArray:
        """A node in each of the cells (m, k), with the given weights (k,) or at the centre."""
        if weights is None:
            weights = np.full(cells.shape[1], 1 / cells.shape[1])
        used = np.flatnonzero(np.abs(weights) > 1e-9)
        if len(used) == 1:
            return cells[:, used[0]]
        numbers = np.arange(self._count, self._count + len(cells))
        self._count += len(cells)
        shared = np.broadcast_to(weights[used], (len(cells), len(used)))
        self._requests[len(used)].append((numbers, Blend(cells[:, used], shared)))
        return numbers

    def merge(self) -> tuple[IntArray, list[Blend]]:
        """The final number for each provisional one, and the distinct extra nodes in that order.

        Nodes with the same vertices are one node.
        """
        final, count, blends = np.arange(self._count), self._vertices, []
        for _, requests in sorted(self._requests.items()):
            vertices = np.concatenate([blend.vertices for _, blend in requests])
            weights = np.concatenate([blend.weights for _, blend in requests])
            first, which = _distinct_rows(np.sort(vertices, axis=1), self._vertices)
            final[np.concatenate([numbers for numbers, _ in requests])] = count + which
            blends.append(Blend(vertices[first], weights[first]))
            count += len(first)
        return final, blends


def _distinct_rows(rows: IntArray, bound: int) -> tuple[IntArray, IntArray]:
    """Like np.unique(axis=0)'s index and inverse, which is many times slower."""
    first = which = rows[:, 0].astype(np.int64)
    for column in rows.T[1:]:
        _, first, which = np.unique(which * bound + column, return_index=True, return_inverse=True)
    return first, which

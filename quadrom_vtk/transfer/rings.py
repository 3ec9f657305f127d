"""The vertices around each vertex."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from quadrom_vtk.arrays import BoolArray, IntArray
from quadrom_vtk.mesh import Mesh
from quadrom_vtk.transfer.boxes import blocks, run_starts
from quadrom_vtk.transfer.cells import batches

_PAIRS_AT_ONCE = 400_000


def _distinct(keys: IntArray) -> IntArray:
    # Since numpy 2.3 np.unique hashes, which is ten times slower here.
    keys = np.sort(keys, axis=None)
    return keys[np.diff(keys, prepend=-1) > 0]


class Rings:
    """Which vertices share one of the `cells` of `mesh`, a mask over its cells."""

    def __init__(self, mesh: Mesh, cells: BoolArray) -> None:
        self._count = count = len(mesh.points)
        found = [np.zeros(0, np.int64)]
        for batch in batches(mesh):
            vertices = batch.vertices[cells[batch.cells]]
            i, j = np.triu_indices(vertices.shape[1], 1)
            for part in blocks(len(vertices), 1 + _PAIRS_AT_ONCE // (1 + len(i))):
                a, b = vertices[part].T[i], vertices[part].T[j]
                found.append(_distinct(np.minimum(a, b) * np.int64(count) + np.maximum(a, b)))
        low, high = np.divmod(_distinct(np.concatenate(found)), count)
        pairs = np.concatenate([low * count + high, high * count + low])[np.tile(low != high, 2)]
        centres, self._around = np.divmod(np.sort(pairs), count)
        self._sizes = np.bincount(centres, minlength=count)
        self._starts = np.cumsum(self._sizes) - self._sizes

    def _step(self, centres: IntArray, reached: IntArray) -> tuple[IntArray, IntArray]:
        sizes = self._sizes[reached]
        shifts = self._starts[reached] - (np.cumsum(sizes) - sizes)
        return centres.repeat(sizes), self._around[shifts.repeat(sizes) + np.arange(sizes.sum())]

    def stencils(self, vertices: IntArray, rings: int) -> Iterator[tuple[IntArray, IntArray]]:
        """Some of the sorted `vertices` (m,) at a time, with the k vertices (m, k) that are at
        most `rings` cells away. Vertices that have none are left out."""
        typical = int(self._sizes[vertices].sum()) // max(len(vertices), 1) + 1
        for part in blocks(len(vertices), 1 + _PAIRS_AT_ONCE // typical**rings):
            centres, around = self._step(vertices[part], vertices[part])
            for _ in range(rings - 1):
                farther, beyond = self._step(centres, around)
                keys = np.concatenate([centres, farther]) * self._count
                centres, around = np.divmod(
                    _distinct(keys + np.append(around, beyond)), self._count
                )
                centres, around = centres[centres != around], around[centres != around]
            starts = run_starts(centres)
            sizes = np.diff(starts, append=len(centres))
            for size in np.flatnonzero(np.bincount(sizes)):
                first = starts[sizes == size]
                yield centres[first], around[first[:, None] + np.arange(size)]

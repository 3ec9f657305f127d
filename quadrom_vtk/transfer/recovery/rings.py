"""The vertices around each vertex."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from quadrom_vtk.arrays import BoolArray, IntArray
from quadrom_vtk.geometry.cells import batches
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.transfer.locate.boxes import chunks, run_starts

_PAIRS_AT_ONCE = 400_000
_PAIRS_IN_CACHE = 50_000
_BITS = 32


def _keys(first: IntArray, second: IntArray) -> IntArray:
    """Each pair of vertices as one number, with the second in its low bits."""
    return first.astype(np.int64, copy=False) << _BITS | second


def _both_ways(keys: IntArray) -> IntArray:
    """The pairs of two different vertices and their reverses, sorted."""
    reverses = _keys(keys.astype(np.uint32), keys >> _BITS)
    different = keys != reverses
    both = np.append(keys[different], reverses[different])
    both.sort()
    return both


def _distinct(keys: IntArray) -> IntArray:
    # Since numpy 2.3 np.unique hashes, which is ten times slower here.
    keys = np.sort(keys, axis=None)
    first = np.ones(len(keys), bool)
    np.not_equal(keys[1:], keys[:-1], out=first[1:])
    return keys.compress(first)


class Rings:
    """Which vertices share one of the `cells` of `mesh`, a mask over its cells."""

    def __init__(self, mesh: Mesh, cells: BoolArray) -> None:
        found: list[IntArray] = [np.zeros(0, np.int64)]
        for batch in batches(mesh):
            i, j = np.triu_indices(batch.vertices.shape[1], 1)
            for part in chunks(len(batch.cells), 1 + _PAIRS_AT_ONCE // (1 + len(i))):
                vertices = batch.vertices[part].compress(cells[batch.cells[part]], axis=0).T
                a, b = vertices[i], vertices[j]
                found.append(_distinct(_keys(np.minimum(a, b), np.maximum(a, b))))
        pairs = _both_ways(_distinct(np.concatenate(found)))
        bounds = np.searchsorted(pairs, np.arange(len(mesh.points) + 1) << _BITS)
        self._starts, self._sizes = bounds[:-1], np.diff(bounds)
        self._around = pairs.astype(np.uint32)

    def _step(self, centres: IntArray, reached: IntArray) -> tuple[IntArray, IntArray]:
        sizes = self._sizes[reached]
        shifts = self._starts[reached] - (np.cumsum(sizes) - sizes)
        return centres.repeat(sizes), self._around[shifts.repeat(sizes) + np.arange(sizes.sum())]

    def stencils(self, vertices: IntArray, rings: int) -> Iterator[tuple[IntArray, IntArray]]:
        """Some of the sorted `vertices` (m,) at a time, with the k vertices (k, m) that are at
        most `rings` cells away. Vertices that have none are left out."""
        typical = int(self._sizes[vertices].sum()) // max(len(vertices), 1) + 1
        for part in chunks(len(vertices), 1 + _PAIRS_AT_ONCE // typical**rings):
            centres, around = self._step(vertices[part], vertices[part])
            for _ in range(rings - 1):
                farther, beyond = self._step(centres, around)
                keys = _distinct(np.append(_keys(centres, around), _keys(farther, beyond)))
                centres, around = keys >> _BITS, keys.astype(np.uint32)
                centres, around = centres[centres != around], around[centres != around]
            starts = run_starts(centres)
            sizes = np.diff(starts, append=len(centres))
            for size in np.flatnonzero(np.bincount(sizes)).tolist():
                alike = starts[sizes == size]
                for some in chunks(len(alike), 1 + _PAIRS_IN_CACHE // size):
                    yield centres[alike[some]], around.take(alike[some] + np.arange(size)[:, None])

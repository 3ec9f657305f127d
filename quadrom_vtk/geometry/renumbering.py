"""Finding the same cells and faces in two numberings of one mesh, by their vertices."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from quadrom_vtk.arrays import IntArray
from quadrom_vtk.geometry.mesh import CELLS, VERTICES, Mesh


def vertex_labels(count: int) -> IntArray:
    """A random 64-bit number for each vertex. Their sums tell sets of vertices apart."""
    return np.random.default_rng(0).integers(2**64, size=count, dtype=np.uint64)


def set_keys(labels: IntArray, connectivity: IntArray, offsets: IntArray) -> IntArray:
    """For each cell or face, a number that depends on its vertices but not on their order."""
    sums = np.zeros(len(connectivity) + 1, np.uint64)
    np.cumsum(labels[connectivity], out=sums[1:])
    return np.diff(sums[offsets])


def places_of(wanted: IntArray, keys: IntArray) -> IntArray:
    """Where each wanted key is among `keys`, or -1. Equal keys are paired off in their order."""
    if not len(keys):
        return np.full(len(wanted), -1)
    ours, theirs = np.argsort(wanted, kind="stable"), np.argsort(keys, kind="stable")
    sought = wanted[ours]
    repeats = np.arange(len(sought)) - np.searchsorted(sought, sought)
    at = theirs[np.minimum(np.searchsorted(keys[theirs], sought) + repeats, len(keys) - 1)]
    places = np.empty(len(wanted), np.int64)
    places[ours] = np.where(keys[at] == sought, at, -1)
    return places


@dataclass(frozen=True, eq=False)
class Renumbering:
    """`other` has the vertices of `mesh`, and `vertices` (N,) is its number for each."""

    mesh: Mesh
    other: Mesh
    vertices: IntArray | slice
    _orders: dict[str, IntArray | slice | None] = field(default_factory=dict)

    def order(self, at: str) -> IntArray | slice | None:
        """What takes the other's values at that location to the mesh's; None if it lacks some."""
        if at == VERTICES or self.mesh is self.other:
            return self.vertices
        if at not in self._orders:
            labels = vertex_labels(len(self.other.points))
            ours, theirs = (
                _keys(self.mesh, labels[self.vertices], at),
                _keys(self.other, labels, at),
            )
            if np.array_equal(ours, theirs):
                self._orders[at] = slice(None)
            else:
                places = places_of(ours, theirs)
                self._orders[at] = places if (places >= 0).all() else None
        return self._orders[at]


def _keys(mesh: Mesh, labels: IntArray, at: str) -> IntArray:
    cells, patches = set_keys(labels, mesh.connectivity, mesh.offsets), mesh.patches
    if at == CELLS:
        return cells
    # The two sides of a baffle may share their vertices, but not their cell.
    faces = set_keys(labels, patches.connectivity, patches.offsets)
    return faces + np.uint64(3) * cells[patches.cells]

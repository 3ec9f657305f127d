"""Recognising one mesh in another whose vertices are both moved and renumbered.

Each vertex gets a colour from the edges round it, and from its distance in edges to a few
landmarks, until all differ (colour refinement). Position only breaks true symmetries.
"""

from __future__ import annotations

import numpy as np
import scipy.sparse as sparse
from scipy.sparse.csgraph import dijkstra

from quadrom_vtk.arrays import IntArray
from quadrom_vtk.geometry.cells import PRISMS, batches, faces
from quadrom_vtk.geometry.mesh import CELLS, Mesh
from quadrom_vtk.geometry.renumbering import Renumbering
from quadrom_vtk.morphing.mismatch import normalised

_LANDMARKS, _TRIES = 40, 8


class _Colouring:
    def __init__(self, mesh: Mesh) -> None:
        self._links = _links(mesh)
        self._graph = sparse.bmat([[None, self._links.T], [self._links, None]], "csr", float)
        self.places = normalised(mesh.points, mesh.points)
        colours, patches = np.ones(len(mesh.points), np.uint64), mesh.patches
        for number, name in enumerate(sorted(patches.names), 1):
            faces = patches.faces_of(name)
            items = slice(patches.offsets[faces.start], patches.offsets[faces.stop])
            colours[patches.connectivity[items]] += _mixed(np.array([number], np.uint64))
        self.colours = self.refined(colours)

    def refined(self, colours: IntArray) -> IntArray:
        for _ in range(3):
            colours = _mixed(colours) + self._links.T @ _mixed(self._links @ _mixed(colours))
        return colours

    def seen_from(self, vertex: int) -> IntArray:
        """The colours with that vertex as one more landmark."""
        steps = dijkstra(self._graph, indices=vertex, unweighted=True)[: len(self.colours)]
        steps = np.where(np.isfinite(steps), steps + 1, 0).astype(np.uint64)
        return self.refined(self.colours + _mixed(steps))


def _links(mesh: Mesh) -> sparse.csr_matrix:
    """(links, vertices): the edges of solid cells, and other cells whole.

    Cells alone cannot tell the two sides of a mesh that is one cell thick.
    """
    sets = []
    for batch in batches(mesh):
        if batch.vtk_type not in PRISMS:
            sets.append(batch.vertices)
            continue
        rings = [polygons.vertices for polygons in faces(mesh, batch)]
        sets += [np.stack([r, np.roll(r, 1, axis=1)], axis=2).reshape(-1, 2) for r in rings]
    items = np.concatenate([np.zeros(0, np.int64), *(rows.ravel() for rows in sets)])
    sizes = np.repeat([rows.shape[1] for rows in sets], [len(rows) for rows in sets])
    entries = np.ones(len(items), np.uint64), items, np.append(0, np.cumsum(sizes, dtype=int))
    return sparse.csr_matrix(entries, (len(sizes), len(mesh.points)))


def same_vertices(reference: Mesh, mesh: Mesh) -> IntArray | None:
    """For each vertex of the reference, the mesh's with its place among the cells, or None."""
    sizes = (
        (len(one.points), len(one.cell_types), len(one.connectivity)) for one in (reference, mesh)
    )
    if len(set(sizes)) > 1:
        return None
    ours, theirs = _Colouring(reference), _Colouring(mesh)
    if not np.array_equal(np.sort(ours.colours), np.sort(theirs.colours)):
        return None
    for _ in range(_LANDMARKS):
        _, kinds, counts = np.unique(ours.colours, return_inverse=True, return_counts=True)
        alike = np.where(counts[kinds] > 1, counts[kinds], np.inf)
        if np.isinf(alike).all():
            break
        # Of the rarest vertices the outermost, since the outer boundary moves least.
        rare = np.flatnonzero(alike == alike.min())
        landmark = int(rare[np.linalg.norm(ours.places[rare], axis=1).argmax()])
        others = np.flatnonzero(theirs.colours == ours.colours[landmark])
        apart = np.linalg.norm(theirs.places[others] - ours.places[landmark], axis=1)
        colours = ours.seen_from(landmark)
        tried = (theirs.seen_from(int(other)) for other in others[np.argsort(apart)[:_TRIES]])
        found = next((c for c in tried if np.array_equal(np.sort(c), np.sort(colours))), None)
        if found is None:
            return None
        ours.colours, theirs.colours = colours, found
    order = np.empty(len(ours.colours), np.int64)
    order[np.argsort(ours.colours)] = np.argsort(theirs.colours)
    return None if Renumbering(reference, mesh, order).order(CELLS) is None else order


def _mixed(values: IntArray) -> IntArray:
    """A hash of each 64-bit number."""
    values = (values ^ values >> np.uint64(31)) * np.uint64(0x9E3779B97F4A7C15)
    return (values ^ values >> np.uint64(29)) * np.uint64(0xD6E8FEB86659FD93) + np.uint64(1)

"""The area, the normal and the lever of faces, as a finite-volume solver has them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.geometry.cells import area_vectors
from quadrom_vtk.geometry.mesh import Mesh


class Areas(NamedTuple):
    """For each face or vertex, the integrals of 1, the normal, position × normal, and position."""

    sizes: FloatArray
    vectors: FloatArray
    moments: FloatArray
    places: FloatArray


def face_areas(faces: Mesh, across: FloatArray, inner: FloatArray | None = None) -> Areas:
    """Of polygons, of edges in a plane whose normal is `across`, or of a line's ends.

    Each faces away from its point in `inner`; without those, by the order of its vertices.
    """
    counts = np.diff(faces.offsets)
    vectors, centres = np.zeros((2, len(counts), 3))
    for size in np.unique(counts).tolist():
        rows = np.flatnonzero(counts == size)
        rings = faces.points[faces.connectivity[faces.offsets[rows, None] + np.arange(size)]]
        centres[rows] = middles = rings.mean(axis=1)
        if size == 1 and inner is not None:
            outwards = middles - inner[rows]
            vectors[rows] = outwards / np.linalg.norm(outwards, axis=1, keepdims=True)
        elif size == 2:
            vectors[rows] = np.cross(rings[:, 1] - rings[:, 0], across)
        elif size > 2:
            fans = area_vectors(rings) / 2
            weights = np.linalg.norm(fans, axis=2, keepdims=True) + 1e-300
            thirds = (rings + np.roll(rings, -1, axis=1) + middles[:, None]) / 3
            vectors[rows] = fans.sum(axis=1)
            centres[rows] = (weights * thirds).sum(axis=1) / weights.sum(axis=1)
    if inner is not None:
        vectors[np.einsum("nj,nj->n", vectors, centres - inner) < 0] *= -1
    sizes = np.linalg.norm(vectors, axis=1)
    return Areas(sizes, vectors, np.cross(centres, vectors), sizes[:, None] * centres)


def vertex_areas(faces: Mesh, areas: Areas) -> Areas:
    """The faces' areas shared out to their vertices: exact for a linear field on simplices."""
    counts, total = np.diff(faces.offsets), len(faces.points)
    own = Areas(*((values.T / counts).T.repeat(counts, axis=0) for values in areas))
    corners, pull = faces.points[faces.connectivity], 1 / (counts + 1).repeat(counts)[:, None]
    own = own._replace(
        moments=own.moments + pull * (np.cross(corners, own.vectors) - own.moments),
        places=own.places + pull * (corners * own.sizes[:, None] - own.places),
    )
    sums = Areas(np.zeros(total), *np.zeros((3, total, 3)))
    for whole, parts in zip(sums, own, strict=True):
        np.add.at(whole, faces.connectivity, parts)
    return sums

"""The area, the normal and the lever of faces, as a finite-volume solver has them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.geometry.mesh import Mesh


class Areas(NamedTuple):
    """For each face or vertex, the integrals of 1, the normal, position × normal, and position."""

    sizes: FloatArray
    vectors: FloatArray
    moments: FloatArray
    places: FloatArray


def polygon_measures(corners: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Centres and area vectors (m, 3) of polygons (k, m, 3), as triangles round their mean."""
    middle = corners.mean(axis=0)
    spokes = corners - middle
    following = np.roll(spokes, -1, axis=0)
    parts = np.cross(spokes, following) / 2
    shares = np.linalg.norm(parts, axis=2, keepdims=True) + np.finfo(float).tiny
    offset = (shares / shares.sum(axis=0) * (spokes + following)).sum(axis=0) / 3
    return middle + offset, parts.sum(axis=0)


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
            centres[rows], vectors[rows] = polygon_measures(rings.swapaxes(0, 1))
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

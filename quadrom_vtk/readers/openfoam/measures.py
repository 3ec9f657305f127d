"""Centres and areas, as OpenFOAM works them out from a mesh's faces."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry.surfaces import polygon_measures
from quadrom_vtk.readers.openfoam.polymesh import PolyMesh
from quadrom_vtk.readers.openfoam.values import units_of

_AT_ONCE = 200_000
_TINY = np.finfo(float).tiny


class Measures(NamedTuple):
    """The `cells`' centres, and the faces' `centres` and `areas`, which point out of the owner."""

    cells: FloatArray
    centres: FloatArray
    areas: FloatArray


def measures_of(mesh: PolyMesh) -> Measures:
    """Faces are cut into triangles round their vertices' mean, and cells into pyramids."""
    centres, areas = np.zeros((2, len(mesh.owner), 3))
    for size in np.unique(sizes := mesh.sizes):
        every = np.flatnonzero(sizes == size)
        for faces in np.array_split(every, len(every) // _AT_ONCE + 1):
            corners = mesh.points[mesh.vertices[mesh.offsets[faces] + np.arange(size)[:, None]]]
            centres[faces], areas[faces] = polygon_measures(corners)
    kept, inner = mesh.distinct, np.arange(len(mesh.neighbour))
    faces, cells = np.append(kept, inner), np.append(mesh.owner[kept], mesh.neighbour)

    def means(values: FloatArray, weights: FloatArray) -> FloatArray:
        sums = np.column_stack([np.bincount(cells, weights * column) for column in values.T])
        return sums / np.bincount(cells, weights)[:, None]

    middles = means(centres[faces], np.ones(len(faces)))
    heights = centres[faces] - middles[cells]
    volumes = np.abs(np.einsum("fi,fi->f", heights, areas[faces])) + _TINY
    return Measures(middles + 0.75 * means(heights, volumes), centres, areas)


def depths_of(mesh: PolyMesh, measures: Measures, faces: IntArray) -> FloatArray:
    """How far the centres of the cells beside some faces are from their planes."""
    ways = measures.centres[faces] - measures.cells[mesh.owner[faces]]
    return (ways * units_of(measures.areas[faces])).sum(axis=1)

"""The faces of a sliding or non-conformal joint, and the cells across it.

A wall doubles such a joint, and its condition counts only where the other side does not cover it.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.readers.openfoam.measures import Measures
from quadrom_vtk.readers.openfoam.polymesh import PolyMesh, PolyPatch
from quadrom_vtk.readers.openfoam.values import units_of
from quadrom_vtk.transfer.locate.projection import Projection

# The other side covers a place if it is this near, as a share of the way to the cell's centre.
_NEAR = 0.5
# And if it does not end short of it, by this share of the face's size.
_SHORT = 0.01


class Joint(NamedTuple):
    """For each face of a wall: the `covered` share, a cell `beyond` it, and that one's `weight`.

    A joint that is `turned`, or shifted, counts as covered, with the cell beside it for the other.
    """

    covered: FloatArray
    beyond: IntArray
    weight: FloatArray
    turned: bool = False


def joints_of(mesh: PolyMesh, measures: Measures) -> dict[str, Joint]:
    """By the name of the wall."""
    found: dict[str, Joint] = {}
    for wall, (others, turned) in _facing(mesh).items():
        faces = wall.faces
        if turned:
            found[wall.name] = Joint(
                np.ones(wall.size), mesh.owner[faces], np.zeros(wall.size), True
            )
        else:
            found[wall.name] = _joint(
                mesh, measures, faces, np.concatenate([p.faces for p in others])
            )
    return found


def _facing(mesh: PolyMesh) -> dict[PolyPatch, tuple[list[PolyPatch], bool]]:
    """For each wall, those across its joints, and whether one of these has a transformation."""
    patches, found = (
        {p.name: p for p in mesh.patches},
        dict[PolyPatch, tuple[list[PolyPatch], bool]](),
    )

    def walls(patch: PolyPatch) -> Iterator[PolyPatch]:
        for side in (patch, patches.get(patch.link("neighbourPatch"))):
            name = side and (side.link("nonOverlapPatch") or side.link("originalPatch"))
            if name in patches and patches[name].size:
                yield patches[name]

    for patch in mesh.patches:
        if len(pair := list(walls(patch))) == 2:
            kind = patch.link("transform") or patch.link("transformType")
            others, turned = found.get(pair[0], ([], False))
            found[pair[0]] = [*others, pair[1]], turned or kind in ("rotational", "translational")
    return found


def _joint(mesh: PolyMesh, measures: Measures, faces: IntArray, others: IntArray) -> Joint:
    project, centres = Projection(mesh.surface(others)), measures.centres[faces]
    normals, beyond = units_of(measures.areas[faces]), mesh.owner[others[project(centres)[1]]]
    near, far = (
        np.abs(((measures.cells[cells] - centres) * normals).sum(axis=1))
        for cells in (mesh.owner[faces], beyond)
    )
    owners = np.repeat(np.arange(len(faces)), mesh.sizes[faces])
    spokes = mesh.points[mesh.corners(faces)] - centres[owners]
    ways = project(centres[owners] + spokes / 2)[0]
    gaps = np.abs((ways * normals[owners]).sum(axis=1))
    aside = np.sqrt(np.maximum((ways**2).sum(axis=1) - gaps**2, 0))
    # A face is covered by the share of its corners' quarters that are.
    size = np.linalg.norm(spokes, axis=1)
    hit = (gaps < _NEAR * near[owners] + 0.1 * size) & (aside < _SHORT * size + gaps)
    return Joint(np.bincount(owners, hit) / mesh.sizes[faces], beyond, near / (near + far))

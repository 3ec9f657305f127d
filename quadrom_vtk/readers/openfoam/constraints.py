"""What symmetry planes, wedges and cyclic patches ask of the values at their vertices."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.errors import warn
from quadrom_vtk.readers.openfoam.measures import Measures, depths_of
from quadrom_vtk.readers.openfoam.polymesh import PolyMesh, PolyPatch
from quadrom_vtk.readers.openfoam.values import mirrored, transformed, units_of

# Two vertices are a pair if they are within this share of the smallest face's size.
_PAIRED = 0.2


class _Side(NamedTuple):
    """A patch's `vertices`, with the unit normal and the depth of the cells' centres at each."""

    vertices: IntArray
    normals: FloatArray
    depths: FloatArray


class _Pair(NamedTuple):
    """The `turn` takes our side to theirs, whose values have that `weight` (n, 1)."""

    names: set[str]
    ours: IntArray
    theirs: IntArray
    turn: FloatArray
    weight: FloatArray


class Constraints:
    """Those of one mesh."""

    def __init__(self, mesh: PolyMesh, measures: Measures) -> None:
        self._mesh, self._measures = mesh, measures
        patches = [patch for patch in mesh.patches if len(self._faces(patch.name))]
        self._mirrors = [self._side(p.faces) for p in patches if p.kind.startswith("symmetry")]
        self._wedges = [self._wedge(patch) for patch in patches if patch.kind == "wedge"]
        self._unpaired = list[str]()
        self._pairs = [pair for patch in patches for pair in self._paired(patch)]

    def apply(self, values: FloatArray, jumps: Collection[str]) -> FloatArray:
        """The values (N, C), changed in place. The field is not continuous across the `jumps`."""
        for name in self._unpaired:
            warn(
                f"The vertices of the cyclic patch {name!r} have no partners, so each side takes "
                "the values of its own cells. Try checkMesh."
            )
        for pair in (pair for pair in self._pairs if pair.names.isdisjoint(jumps)):
            own, other = values[pair.ours], transformed(pair.turn.T, values[pair.theirs])
            values[pair.ours] = own + pair.weight * (other - own)
            values[pair.theirs] = transformed(pair.turn, values[pair.ours])
        for vertices, turn in self._wedges:
            values[vertices] = transformed(turn, values[vertices])
        for vertices, normals, _ in self._mirrors:
            values[vertices] = mirrored(normals, values[vertices])
        return values

    def _faces(self, name: str) -> IntArray:
        """A patch's faces, with those that its decomposition put between two ranks."""
        own = (p.faces for p in self._mesh.patches if name in (p.name, p.link("referPatch")))
        return np.concatenate([np.zeros(0, np.int64), *own])

    def _side(self, faces: IntArray) -> _Side:
        mesh, measures = self._mesh, self._measures
        vertices, places = np.unique(mesh.corners(faces), return_inverse=True)
        normals, depths = units_of(measures.areas[faces]), depths_of(mesh, measures, faces)
        columns = np.column_stack([normals, depths]).repeat(mesh.sizes[faces], axis=0).T
        means = np.column_stack([np.bincount(places, own) / np.bincount(places) for own in columns])
        return _Side(vertices, units_of(means[:, :3]), means[:, 3])

    def _wedge(self, patch: PolyPatch) -> tuple[IntArray, FloatArray]:
        """The cells' values are those of the middle plane, which is one of the coordinates'."""
        normal = units_of(self._measures.areas[patch.faces].sum(axis=0))
        middle = units_of(np.sign(normal) * np.maximum(np.abs(normal) - 0.5, 0))
        return np.unique(self._mesh.corners(patch.faces)), _rotation(
            middle, normal, np.cross(middle, normal)
        )

    def _paired(self, patch: PolyPatch) -> Iterator[_Pair]:
        other = patch.link("neighbourPatch")
        if patch.kind not in ("cyclic", "cyclicSlip") or other < patch.name:
            return
        from scipy.spatial import KDTree

        faces, measures = (self._faces(patch.name), self._faces(other)), self._measures
        if len(faces[0]) != len(faces[1]):
            self._unpaired.append(patch.name)
            return
        (ours, theirs), points = map(self._side, faces), self._mesh.points
        first, second = (
            sign * measures.areas[own].sum(axis=0) for sign, own in zip((1, -1), faces, strict=True)
        )
        axis = np.array([float(word) for word in patch.links.get("rotationAxis", ())[1:4]])
        turn = _rotation(first, second, axis if len(axis) == 3 else np.cross(first, second))
        here, there = points[ours.vertices] @ turn.T, points[theirs.vertices]
        gaps, partners = KDTree(there).query(here + there.mean(axis=0) - here.mean(axis=0))
        if gaps.max() > _PAIRED * np.linalg.norm(measures.areas[faces[0]], axis=1).min() ** 0.5:
            self._unpaired.append(patch.name)
            return
        weight = ours.depths / (ours.depths + theirs.depths[partners])
        yield _Pair(
            {patch.name, other}, ours.vertices, theirs.vertices[partners], turn, weight[:, None]
        )


def _rotation(first: FloatArray, second: FloatArray, axis: FloatArray) -> FloatArray:
    """What turns one direction to another about an axis. With no axis, nothing."""
    axis = units_of(axis)
    angle = np.arctan2(
        np.cross(first, second) @ axis, first @ second - (first @ axis) * (second @ axis)
    )
    cross = np.cross(np.eye(3), axis)
    return np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross

"""The neutral mesh that studies and models hold: plain arrays in VTK's layout."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.geometry.patches import NO_PATCHES, Patches

POLYHEDRON = 42
MESH_ARRAYS = ("points", "connectivity", "offsets", "cell_types", "faces")
# Where on a mesh a field can have its values. The faces are those of the patches.
VERTICES, CELLS, FACES = LOCATIONS = ("vertices", "cells", "faces")

# VTK cell type -> number of nodes. VTK trusts these counts, and crashes when they are wrong.
_EXACT_NODES = {
    0: 0, 1: 1, 3: 2, 5: 3, 8: 4, 9: 4, 10: 4, 11: 8, 12: 8, 13: 6, 14: 5, 15: 10, 16: 12,
    21: 3, 22: 6, 23: 8, 24: 10, 25: 20, 26: 15, 27: 13, 28: 9, 29: 27, 30: 6, 31: 12, 32: 18,
    33: 24, 34: 7, 35: 4, 37: 19,
}  # fmt: skip
_LEAST_NODES = {
    2: 1, 4: 2, 6: 3, 7: 3, 36: 6, 41: 4, POLYHEDRON: 4, 68: 2, 69: 3, 70: 4, 71: 4, 72: 8, 73: 6,
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class Mesh:
    """Vertices, cells, and the patches that the solver named.

    Cell i has the vertices ``connectivity[offsets[i]:offsets[i + 1]]``. `faces` holds, for each
    polyhedron in turn, its number of faces and then each face as a count and its vertices.
    """

    points: FloatArray
    connectivity: IntArray
    offsets: IntArray
    cell_types: IntArray
    faces: IntArray = field(default_factory=lambda: np.zeros(0, np.int64))
    patches: Patches = NO_PATCHES

    @cached_property
    def face_offsets(self) -> IntArray:
        """Cell i has ``faces[face_offsets[i]:face_offsets[i + 1]]``, empty unless a polyhedron."""
        stream, at = self.faces.tolist(), 0
        ends = np.zeros(len(self.offsets), np.int64)
        for cell in np.flatnonzero(self.cell_types == POLYHEDRON).tolist():
            count, at = stream[at], at + 1
            for _ in range(count):
                at += 1 + stream[at]
            ends[cell + 1] = at
        return np.maximum.accumulate(ends)

    def arrays(self) -> dict[str, NDArray[Any]]:
        """The arrays of the vertices and cells, by name."""
        return {name: getattr(self, name) for name in MESH_ARRAYS}

    def count(self, at: str) -> int:
        """The number of values that a scalar has at one of the `LOCATIONS`."""
        return len({VERTICES: self.points, CELLS: self.cell_types, FACES: self.patches.cells}[at])

    def with_patches(
        self, names: Sequence[str], arrays: Mapping[str, NDArray[Any]], where: str
    ) -> Mesh:
        """This mesh, with patches from untrusted arrays."""
        patches = Patches.checked(names, arrays, len(self.points), len(self.cell_types))
        if patches is None:
            raise _damaged(where, "its patches do not fit it")
        return replace(self, patches=patches)

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]], where: str) -> Mesh:
        """A mesh from untrusted arrays, checked so that VTK can use it safely."""
        problem = _problem(arrays)
        if problem:
            raise _damaged(where, problem)
        return cls(
            np.ascontiguousarray(arrays["points"], np.float64),
            np.ascontiguousarray(arrays["connectivity"], np.int64),
            np.ascontiguousarray(arrays["offsets"], np.int64),
            np.ascontiguousarray(arrays["cell_types"], np.uint8),
            np.ascontiguousarray(arrays["faces"], np.int64),
        )


def location_of(at: str, patch: str | None = None) -> str:
    """The location that a user's `at` and `patch` name."""
    if at not in (*LOCATIONS, "points"):
        raise QuadROMError(f"at is {at!r}. Choose from: {', '.join(LOCATIONS)}.")
    if patch is not None and at == CELLS:
        raise QuadROMError("A patch has its values on its faces. Leave out at='cells', or patch.")
    return FACES if patch is not None else VERTICES if at == "points" else at


def _damaged(where: str, problem: str) -> QuadROMError:
    return QuadROMError(f"{where}: the mesh is damaged ({problem}). Write the file again.")


def _problem(arrays: Mapping[str, NDArray[Any]]) -> str | None:
    if missing := [name for name in MESH_ARRAYS if name not in arrays]:
        return f"no {missing[0]}"
    points, *indices = (arrays[name] for name in MESH_ARRAYS)
    if points.ndim != 2 or points.shape[1] != 3 or points.dtype.kind != "f" or not len(points):
        return "the points are not rows of three coordinates"
    if not np.isfinite(points).all():
        return "a coordinate is not finite"
    if any(array.ndim != 1 or array.dtype.kind not in "iu" for array in indices):
        return "the cells are not lists of integers"
    connectivity, offsets, types, faces = indices
    if len(offsets) != len(types) + 1 or offsets[0] != 0 or offsets[-1] != len(connectivity):
        return "the cells' offsets do not match their vertices"
    if len(connectivity) and not 0 <= connectivity.min() <= connectivity.max() < len(points):
        return "a cell names a vertex that does not exist"
    sizes = np.diff(offsets.astype(np.int64, copy=False))
    for kind in _kinds(types):
        if kind not in _EXACT_NODES and kind not in _LEAST_NODES:
            return f"VTK cell type {kind} is not supported"
        found = sizes[types == kind]
        least = _EXACT_NODES.get(kind, _LEAST_NODES.get(kind, 0))
        if found.min() < least or (kind in _EXACT_NODES and found.max() > least):
            return f"a cell of VTK type {kind} has the wrong number of vertices"
    if not _faces_fit(faces.tolist(), int((types == POLYHEDRON).sum()), len(points)):
        return "the polyhedra's faces do not match the cells"
    return None


def _kinds(types: NDArray[Any]) -> list[int]:
    """The distinct ones. Most meshes have one."""
    alike = len(types) and types.min() == types.max()
    return list(types[:1].tolist() if alike else np.unique(types).tolist())


def _faces_fit(stream: list[int], polyhedra: int, vertices: int) -> bool:
    at = 0
    for _ in range(polyhedra):
        if at >= len(stream) or stream[at] < 1:
            return False
        count, at = stream[at], at + 1
        for _ in range(count):
            if at >= len(stream) or not 3 <= stream[at] < len(stream) - at:
                return False
            face = stream[at + 1 : at + 1 + stream[at]]
            if min(face) < 0 or max(face) >= vertices:
                return False
            at += 1 + len(face)
    return at == len(stream)

"""A run's own mesh as one list of numbers, which a store keeps like a field."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.geometry.mesh import MESH_ARRAYS, Mesh
from quadrom_vtk.geometry.patches import PATCH_ARRAYS

_COUNT = len(MESH_ARRAYS) + len(PATCH_ARRAYS) + 1


def packed(mesh: Mesh, names: Sequence[str]) -> FloatArray:
    """The arrays' sizes, then the arrays. The last has each patch's place in `names`."""
    places = np.array([names.index(name) for name in mesh.patches.names])
    arrays = [*mesh.arrays().values(), *mesh.patches.arrays().values(), places]
    return np.concatenate([[float(a.size) for a in arrays], *(a.ravel() for a in arrays)])


def unpacked(numbers: FloatArray, names: Sequence[str], where: str) -> Mesh:
    """The mesh again, checked like any that comes from a file."""
    try:
        with np.errstate(invalid="ignore"):
            ends = np.cumsum(numbers[:_COUNT].astype(np.int64))
            points, *rest, _ = np.split(numbers[_COUNT:], ends)
            *indices, places = (array.astype(np.int64) for array in rest)
        cells, faces = indices[: len(MESH_ARRAYS) - 1], indices[len(MESH_ARRAYS) - 1 :]
        arrays = dict(zip(MESH_ARRAYS, [points.reshape(-1, 3), *cells], strict=True))
        patches, own = dict(zip(PATCH_ARRAYS, faces, strict=True)), [names[i] for i in places]
    except (ValueError, IndexError):
        raise QuadROMError(f"{where}: its own mesh is damaged. Convert the runs again.") from None
    return Mesh.from_arrays(arrays, where).with_patches(own, patches, where)

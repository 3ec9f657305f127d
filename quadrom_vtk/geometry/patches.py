"""Named parts of a mesh's boundary."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from quadrom_vtk.arrays import IntArray
from quadrom_vtk.errors import QuadROMError, choices

PATCH_ARRAYS = ("starts", "connectivity", "offsets", "cells")


@dataclass(frozen=True, eq=False)
class Patches:
    """The faces of all the patches, end to end. In a plane mesh a face is an edge.

    Patch p has the faces ``starts[p]:starts[p + 1]``. Face i has the vertices
    ``connectivity[offsets[i]:offsets[i + 1]]``, and bounds the cell ``cells[i]``.
    """

    names: tuple[str, ...]
    starts: IntArray
    connectivity: IntArray
    offsets: IntArray
    cells: IntArray

    def faces_of(self, name: str) -> slice:
        """One patch's place among the faces."""
        if name not in self.names:
            raise QuadROMError(f"The mesh has no patch {name!r}. {choices(name, self.names)}")
        index = self.names.index(name)
        return slice(int(self.starts[index]), int(self.starts[index + 1]))

    def slices(self) -> dict[str, slice]:
        """Every patch's place among the faces."""
        return {name: self.faces_of(name) for name in self.names}

    def arrays(self) -> dict[str, NDArray[Any]]:
        """The arrays by name."""
        return {name: getattr(self, name) for name in PATCH_ARRAYS}

    @classmethod
    def checked(
        cls, names: Sequence[str], arrays: Mapping[str, NDArray[Any]], vertices: int, cells: int
    ) -> Patches | None:
        """Patches from untrusted arrays, or None if they do not fit a mesh of that size."""
        given = [arrays[name] for name in PATCH_ARRAYS]
        if any(array.ndim != 1 or array.dtype.kind not in "iu" for array in given):
            return None
        starts, connectivity, offsets, owners = (np.asarray(array, np.int64) for array in given)
        fits = (
            len(set(names)) == len(names)
            and _divides(starts, len(names), len(owners))
            and _divides(offsets, len(owners), len(connectivity))
            and ((connectivity >= 0) & (connectivity < vertices)).all()
            and ((owners >= 0) & (owners < cells)).all()
        )
        return cls(tuple(names), starts, connectivity, offsets, owners) if fits else None


def _divides(ends: IntArray, parts: int, total: int) -> bool:
    """Whether `ends` cut `total` items into that many parts, none of them empty."""
    if len(ends) != parts + 1:
        return False
    return bool(ends[0] == 0 and ends[-1] == total and (ends[1:] > ends[:-1]).all())


NO_PATCHES = Patches((), *(np.zeros(size, np.int64) for size in (1, 0, 1, 0)))

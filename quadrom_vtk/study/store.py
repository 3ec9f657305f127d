"""Where a study's snapshots are kept."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry.mesh import VERTICES


class Key(NamedTuple):
    """A field at one location of the study's mesh, or of each run's `own`."""

    field: str
    at: str = VERTICES
    own: bool = False


# Where the runs' shapes differ: the study's vertices in each one's shape, and each one's own mesh.
POINTS, OWN_MESH = Key(""), Key("", own=True)
# In the shape of an `own` array: each snapshot has its own number of rows.
RAGGED = -1


Shapes = dict[Key, tuple[int, ...]]  # of one snapshot: (n,) or (n, C)


class Store(Protocol):
    """Snapshots in memory or in a file."""

    path: Path | None
    seal: int  # the file's checksum
    shapes: Shapes

    def read(self, key: Key, rows: IntArray, places: slice) -> FloatArray:
        """Some snapshots at a slice of the vertices, cells or faces: (rows, n[, C]) float64.

        An `own` array is read whole, and one row at a time.
        """

    def count(self, key: Key, row: int) -> int:
        """The n of one snapshot's `own` array."""


class MemoryStore:
    """Snapshots held as arrays (M, n[, C]), or for an `own` key as a list of M arrays."""

    path: Path | None = None
    seal = 0

    def __init__(self, arrays: Mapping[Key, Any]) -> None:
        self._arrays = dict(arrays)
        self.shapes: Shapes = {
            key: (RAGGED, *values[0].shape[1:]) if key.own else values.shape[1:]
            for key, values in arrays.items()
        }

    def count(self, key: Key, row: int) -> int:
        return len(self._arrays[key][row])

    def read(self, key: Key, rows: IntArray, places: slice) -> FloatArray:
        """A read-only view, where the rows are consecutive and the array is float64."""
        if key.own:
            return self._arrays[key][rows[0]][None]
        consecutive = len(rows) and (np.diff(rows) == 1).all()
        chosen = slice(rows[0], rows[-1] + 1) if consecutive else rows
        block = np.asarray(self._arrays[key][chosen, places], np.float64)
        block.flags.writeable = False
        return block

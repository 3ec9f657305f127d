"""Where a study's snapshots are kept."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry.mesh import VERTICES


class Key(NamedTuple):
    """A field at one location."""

    field: str
    at: str = VERTICES


Shapes = dict[Key, tuple[int, ...]]  # of one snapshot: (n,) or (n, C)


class Store(Protocol):
    """Snapshots in memory or in a file."""

    path: Path | None
    seal: int  # the file's checksum
    shapes: Shapes

    def read(self, key: Key, rows: IntArray, places: slice) -> FloatArray:
        """Some snapshots at a slice of the vertices, cells or faces: (rows, n[, C]) float64."""


class MemoryStore:
    """Snapshots held as arrays, (M, n[, C])."""

    path: Path | None = None
    seal = 0

    def __init__(self, arrays: Mapping[Key, FloatArray]) -> None:
        self._arrays = dict(arrays)
        self.shapes: Shapes = {key: values.shape[1:] for key, values in arrays.items()}

    def read(self, key: Key, rows: IntArray, places: slice) -> FloatArray:
        """A read-only view, where the rows are consecutive and the array is float64."""
        consecutive = len(rows) and (np.diff(rows) == 1).all()
        chosen = slice(rows[0], rows[-1] + 1) if consecutive else rows
        block = np.asarray(self._arrays[key][chosen, places], np.float64)
        block.flags.writeable = False
        return block

"""A table that names vertices."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from quadrom_vtk.arrays import IntArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.tables.read import read_parameters


def read_vertices(path: Path) -> IntArray:
    """The indices in the column "vertex"."""
    values = read_parameters(path, ["vertex"])[:, 0]
    if len(bad := values[(values % 1 != 0) | (values < 0) | (values > 2**53)]):
        raise QuadROMError(f"{path}: {bad[0]:g} is no vertex. Give whole numbers, counted from 0.")
    return values.astype(np.int64)

"""Sums over a mesh that do not depend on how it is split into blocks or between processes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError


def distinct_sums(tables: Sequence[FloatArray], pieces: int) -> list[tuple[float, float, int]]:
    """For each table (n, 5) of x, y, z, a, b: the sums of a and b, and the rows counted.

    Rows with a NaN are left out. Rows that agree in x, y, z and b count once, as blocks and pieces
    repeat the points between them. With several pieces, every process must call this; one that
    has failed passes no table.
    """
    labelled = [np.insert(t[~np.isnan(t).any(axis=1)], 0, i, axis=1) for i, t in enumerate(tables)]
    rows = np.concatenate(labelled) if tables else np.full((1, 6), -1.0)
    if pieces > 1:
        rows = _from_all_processes(rows)
    if tables and (rows[:, 0] < 0).any():
        raise QuadROMError("The comparison failed on another process. See its message.")
    # Adding zero turns -0.0 into 0.0, so that equal rows have equal bytes.
    keys = np.ascontiguousarray(rows[:, [0, 1, 2, 3, 5]] + 0.0).view("V40").ravel()
    rows = rows[np.unique(keys, return_index=True)[1]]
    parts = [rows[rows[:, 0] == i] for i in range(len(tables))]
    return [(float(part[:, 4].sum()), float(part[:, 5].sum()), len(part)) for part in parts]


def _from_all_processes(rows: FloatArray) -> FloatArray:
    from vtkmodules.vtkParallelCore import vtkMultiProcessController

    controller = vtkMultiProcessController.GetGlobalController()
    if controller is None or controller.GetNumberOfProcesses() < 2:
        return rows
    sent = numpy_to_vtk(rows.ravel())
    received = sent.NewInstance()
    controller.AllGatherV(sent, received)
    return vtk_to_numpy(received).reshape(-1, rows.shape[1])

"""Sums over a mesh that do not depend on how it is split into blocks or between processes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError


def distinct_sums(tables: Sequence[FloatArray], pieces: int) -> list[tuple[float, float, int]]:
    """For each table (n, 7) of x, y, z, a, b, volume, dimension: the sums of a and b, and a count.

    Rows with a NaN are left out. Rows that agree in x, y, z and b count once, as blocks and pieces
    repeat the points between them. If any has a volume, each counts by its own, and those of the
    highest dimension alone. With several pieces, every process must call this; one that has failed
    passes no table.
    """
    labelled = [np.insert(t[~np.isnan(t).any(axis=1)], 0, i, axis=1) for i, t in enumerate(tables)]
    rows = np.concatenate(labelled) if tables else np.full((1, 8), -1.0)
    if pieces > 1:
        rows = _from_all_processes(rows)
    if tables and (rows[:, 0] < 0).any():
        raise QuadROMError("The comparison failed on another process. See its message.")
    return [_sums(rows[rows[:, 0] == i, 1:]) for i in range(len(tables))]


def _sums(rows: FloatArray) -> tuple[float, float, int]:
    weights = rows[:, 5] * (rows[:, 6] == rows[:, 6].max(initial=0))
    if not weights.any():
        # Adding zero turns -0.0 into 0.0, so that equal rows have equal bytes.
        keys = np.ascontiguousarray(rows[:, [0, 1, 2, 4]] + 0.0).view("V32").ravel()
        weights[np.unique(keys, return_index=True)[1]] = 1
    return float(weights @ rows[:, 3]), float(weights @ rows[:, 4]), int((weights > 0).sum())


def _from_all_processes(rows: FloatArray) -> FloatArray:
    from vtkmodules.vtkParallelCore import vtkMultiProcessController

    controller = vtkMultiProcessController.GetGlobalController()
    if controller is None or controller.GetNumberOfProcesses() < 2:
        return rows
    sent = numpy_to_vtk(rows.ravel())
    received = sent.NewInstance()
    controller.AllGatherV(sent, received)
    return vtk_to_numpy(received).reshape(-1, rows.shape[1])

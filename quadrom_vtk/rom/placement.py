"""Where the points that users ask for lie in a model's mesh."""

from __future__ import annotations

from typing import Any, Protocol

import numpy as np

from quadrom_vtk.arrays import BoolArray, FloatArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.rom.networks import by_point


class Placement(Protocol):
    """n places in the model's mesh: their `points` (n, 3), and whether they are `valid` (n,)."""

    points: FloatArray
    valid: BoolArray

    def carry(self, values: FloatArray, order: int, dtype: type[np.floating]) -> FloatArray:
        """(K, N, C) on the model's mesh -> (K, n, C) at these places."""


class _AtHome:
    def __init__(self, points: FloatArray) -> None:
        self.points, self.valid = points, np.ones(len(points), bool)

    def carry(self, values: FloatArray, order: int, dtype: type[np.floating]) -> FloatArray:
        return values


class _Located:
    def __init__(self, mesh: Mesh, points: FloatArray, outside: str) -> None:
        from quadrom_vtk.transfer.carry import Transfer

        self._transfer = Transfer(mesh, points, outside)
        self.points, self.valid = self._transfer.points, self._transfer.valid

    def carry(self, values: FloatArray, order: int, dtype: type[np.floating]) -> FloatArray:
        carried = self._transfer.carry(by_point(values), order=order, dtype=dtype)
        return carried.reshape(len(carried), len(values), values.shape[2]).swapaxes(0, 1)


def place(mesh: Mesh, target: Any, outside: str) -> Placement:
    """The points of a data set or an array in `mesh`. None stands for its own vertices."""
    points = mesh.points if target is None else _points_of(target)
    if points is mesh.points or np.array_equal(points, mesh.points):
        return _AtHome(mesh.points)
    return _Located(mesh, points, outside)


def _points_of(target: Any) -> FloatArray:
    """The points of a VTK data set or of an array, as (n, 3) in double precision."""
    # pyvista's arrays answer to VTK's methods too.
    if hasattr(target, "IsA") and not isinstance(target, np.ndarray):
        from quadrom_vtk.geometry.grid import points_of

        return points_of(target)
    try:
        points = np.asarray(target, np.float64)
    except (TypeError, ValueError):
        points = np.zeros(0)
    if points.ndim != 2 or not 1 <= points.shape[1] <= 3:
        raise QuadROMError("Give a VTK or pyvista data set, or an array of points of shape (n, 3).")
    return np.pad(points, ((0, 0), (0, 3 - points.shape[1]))) if points.shape[1] < 3 else points

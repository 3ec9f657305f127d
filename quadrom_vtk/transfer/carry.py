"""Carries values at a mesh's vertices to any points."""

from __future__ import annotations

from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkPolyData, vtkStaticCellLocator
from vtkmodules.vtkFiltersCore import vtkProbeFilter

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.grid import to_vtk
from quadrom_vtk.mesh import Mesh
from quadrom_vtk.transfer.shape import spanning_axes


class Transfer:
    """Locates `points` (n, 3) in `mesh`."""

    def __init__(self, mesh: Mesh, points: FloatArray, outside: str = "nan") -> None:
        self._mesh, self._outside = mesh, outside
        thin = ~spanning_axes(mesh).any(axis=0)
        self.points = np.array(points, np.float64)
        self.points[:, thin] = mesh.points[0, thin]
        self.valid = self._probe(np.ones((len(mesh.points), 1)))[:, 0] > 0.5
        if outside == "nearest":
            for row in np.flatnonzero(~self.valid):
                nearest = np.square(mesh.points - self.points[row]).sum(axis=1).argmin()
                self.points[row] = mesh.points[nearest]

    def _probe(self, values: FloatArray) -> FloatArray:
        grid, cloud, points = to_vtk(self._mesh), vtkPolyData(), vtkPoints()
        array = numpy_to_vtk(np.asarray(values, np.float64), deep=True)
        array.SetName("values")
        grid.GetPointData().AddArray(array)
        points.SetData(numpy_to_vtk(self.points, deep=True))
        cloud.SetPoints(points)
        probe = vtkProbeFilter()
        probe.SetCellLocatorPrototype(vtkStaticCellLocator())
        probe.SetInputData(cloud)
        probe.SetSourceData(grid)
        probe.Update()
        found = vtk_to_numpy(probe.GetOutput().GetPointData().GetArray("values"))
        return found.reshape(len(self.points), values.shape[1]).copy()

    def carry(self, values: FloatArray, order: int = 2, dtype: Any = np.float64) -> FloatArray:
        """(N, K) -> (n, K)."""
        carried = self._probe(values).astype(dtype)
        if self._outside == "nan":
            carried[~self.valid] = np.nan
        return carried

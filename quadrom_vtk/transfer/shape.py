"""The directions in which a mesh extends, and the volume that each vertex stands for."""

from __future__ import annotations

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.grid import to_vtk
from quadrom_vtk.mesh import Mesh


def spanning_axes(mesh: Mesh) -> FloatArray:
    """Orthonormal directions in which the mesh extends: (dimension, 3)."""
    low, high = mesh.points.min(axis=0), mesh.points.max(axis=0)
    gap = np.minimum(mesh.points - low, high - mesh.points).max(axis=0)
    wide = gap > 1e-6 * (high - low).max()
    return np.eye(3)[wide if wide.any() else high > low]


def vertex_volumes(mesh: Mesh) -> FloatArray:
    """Each vertex's share of the mesh's volume, area or length: (N,)."""
    sizes = vtkCellSizeFilter()
    sizes.SetInputData(to_vtk(mesh))
    sizes.Update()
    data = sizes.GetOutput().GetCellData()
    size = sum(np.abs(vtk_to_numpy(data.GetArray(name))) for name in ("Length", "Area", "Volume"))
    counts = np.diff(mesh.offsets)
    return np.bincount(mesh.connectivity, np.repeat(size / counts, counts), len(mesh.points))

"""Blocks, locations and arrays of any VTK data object, without copying."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkDataObjectTypes

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError


def _cursors(composite: Any) -> Iterator[Any]:
    cursor = composite.NewIterator()
    cursor.InitTraversal()
    while not cursor.IsDoneWithTraversal():
        yield cursor
        cursor.GoToNextItem()


def blocks(data: Any) -> list[Any]:
    """The data sets in a multiblock, or the one data set."""
    if data.IsA("vtkCompositeDataSet"):
        return [cursor.GetCurrentDataObject() for cursor in _cursors(data)]
    return [data]


def copy_blocks(data: Any, change: Callable[[Any, Any], None]) -> Any:
    """A shallow copy of `data`, after ``change(original, copy)`` on each of its data sets."""
    if not hasattr(data, "IsA") or not (data.IsA("vtkDataSet") or data.IsA("vtkCompositeDataSet")):
        raise QuadROMError(
            f"The input is a {type(data).__name__}, which has no points. "
            "Give a mesh, an image, points or a multiblock of those."
        )
    copy = vtkDataObjectTypes.NewDataObject(data.GetDataObjectType())
    if data.IsA("vtkDataSet"):
        copy.ShallowCopy(data)
        change(data, copy)
        return copy
    copy.CopyStructure(data)
    copy.GetFieldData().ShallowCopy(data.GetFieldData())
    for cursor in _cursors(data):
        copy.SetDataSet(cursor, copy_blocks(cursor.GetCurrentDataObject(), change))
    return copy


def locations(dataset: Any, on_cells: bool) -> FloatArray:
    """The points or the cell centres: (n, 3)."""
    if not (dataset.GetNumberOfCells() if on_cells else dataset.GetNumberOfPoints()):
        return np.zeros((0, 3))
    if on_cells:
        return _cell_centres(dataset)
    if not dataset.IsA("vtkPointSet"):
        from vtkmodules import vtkFiltersGeneral as general

        image = dataset.IsA("vtkImageData")
        explicit = (
            general.vtkImageDataToPointSet() if image else general.vtkRectilinearGridToPointSet()
        )
        explicit.SetInputData(dataset)
        explicit.Update()
        dataset = explicit.GetOutput()
    return vtk_to_numpy(dataset.GetPoints().GetData())


def _cell_centres(dataset: Any) -> FloatArray:
    from vtkmodules.vtkCommonCore import vtkDoubleArray
    from vtkmodules.vtkFiltersCore import vtkCellCenters

    # The filter itself drops empty and ghost cells, which would shift the rows after them.
    centres = vtkDoubleArray()
    centres.SetNumberOfComponents(3)
    centres.SetNumberOfTuples(dataset.GetNumberOfCells())
    vtkCellCenters.ComputeCellCenters(dataset, centres)
    return vtk_to_numpy(centres)


def wrap(name: str, values: NDArray[Any]) -> Any:
    """A VTK array that shares the memory of `values` (n[, C])."""
    array = numpy_to_vtk(values)
    array.SetName(name)
    return array


def add_array(attributes: Any, array: Any) -> None:
    """Add an array. One that already has its name stays, as ``<name>_input``."""
    earlier = attributes.GetArray(array.GetName())
    if earlier is not None:
        name = array.GetName() + "_input"
        while attributes.HasArray(name):
            name += "_input"
        kept = earlier.NewInstance()
        kept.ShallowCopy(earlier)
        kept.SetName(name)
        kept._memory_owner = earlier  # which may be all that keeps a numpy buffer alive
        attributes.AddArray(kept)
    attributes.AddArray(array)

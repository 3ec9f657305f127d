"""Blocks, locations and arrays of any VTK data object, without copying."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonDataModel import vtkDataObjectTypes

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.geometry.grid import blocks, cell_centres, cursors, points_of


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
    for cursor in cursors(data):
        copy.SetDataSet(cursor, copy_blocks(cursor.GetCurrentDataObject(), change))
    return copy


def attributes_of(dataset: Any, association: str) -> Any:
    """The data set's point data or cell data."""
    return dataset.GetCellData() if association == "cells" else dataset.GetPointData()


def array_names(data: Any, association: str) -> list[str]:
    """Those that any block has there."""
    groups = [attributes_of(block, association) for block in blocks(data)]
    names = (g.GetArrayName(i) for g in groups for i in range(g.GetNumberOfArrays()))
    return list(dict.fromkeys(filter(None, names)))


def locations(dataset: Any, association: str) -> FloatArray:
    """The points or the cell centres: (n, 3)."""
    return points_of(dataset) if association == "points" else cell_centres(dataset)


def wrap(name: str, values: ArrayLike) -> Any:
    """A VTK array that shares the memory of `values` (n[, C])."""
    array = numpy_to_vtk(values)
    array.SetName(name)
    return array


class RenamedArrays:
    """Adds arrays. One that already has the name stays as ``<name>_input``, and is copied once."""

    def __init__(self) -> None:
        self._copies: dict[object, Any] = {}
        self._used: dict[object, Any] = {}

    def add(self, attributes: Any, array: Any) -> None:
        """Add `array` to a data set's point or cell data."""
        earlier = attributes.GetArray(array.GetName())
        if earlier is not None:
            name = array.GetName() + "_input"
            while attributes.HasArray(name):
                name += "_input"
            key = (name, earlier.GetAddressAsString("vtkObject"), earlier.GetMTime())
            kept = self._copies.get(key)
            if kept is None:
                kept = earlier.NewInstance()
                kept.DeepCopy(earlier)  # A shallow copy would not keep a numpy buffer alive.
                kept.SetName(name)
            self._used[key] = kept
            attributes.AddArray(kept)
        attributes.AddArray(array)

    def forget_unused(self) -> None:
        """Keep only the copies that were used since the last call."""
        self._copies, self._used = self._used, {}

"""Between the neutral `Mesh` and VTK's data sets, on VTK 9.2 and later."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkDoubleArray, vtkIdList, vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkUnstructuredGrid

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.geometry.mesh import POLYHEDRON, Mesh


def to_vtk(mesh: Mesh) -> vtkUnstructuredGrid:
    """A grid with its own copy of the mesh."""
    grid = vtkUnstructuredGrid()
    points = vtkPoints()
    points.SetData(numpy_to_vtk(mesh.points, deep=True))
    grid.SetPoints(points)
    if len(mesh.faces):
        _insert_cells(grid, mesh)
    else:
        cells = vtkCellArray()
        cells.SetData(
            numpy_to_vtkIdTypeArray(np.ascontiguousarray(mesh.offsets, np.int64), deep=True),
            numpy_to_vtkIdTypeArray(np.ascontiguousarray(mesh.connectivity, np.int64), deep=True),
        )
        grid.SetCells(numpy_to_vtk(mesh.cell_types.astype(np.uint8), deep=True), cells)
    return grid


def _insert_cells(grid: vtkUnstructuredGrid, mesh: Mesh) -> None:
    # The bulk layout of polyhedra changed in VTK 9.4; inserting them one by one did not.
    grid.Allocate(len(mesh.cell_types))
    stream, starts = mesh.faces.tolist(), mesh.face_offsets.tolist()
    offsets, connectivity = mesh.offsets.tolist(), mesh.connectivity.tolist()
    for cell, kind in enumerate(mesh.cell_types.tolist()):
        if kind != POLYHEDRON:
            vertices = connectivity[offsets[cell] : offsets[cell + 1]]
            grid.InsertNextCell(kind, len(vertices), vertices)
            continue
        ids = vtkIdList()
        for value in stream[starts[cell] : starts[cell + 1]]:
            ids.InsertNextId(value)
        grid.InsertNextCell(kind, ids)


def cursors(composite: Any) -> Iterator[Any]:
    """VTK's iterator, at each data set of a multiblock in turn."""
    cursor = composite.NewIterator()
    cursor.InitTraversal()
    while not cursor.IsDoneWithTraversal():
        yield cursor
        cursor.GoToNextItem()


def blocks(data: Any) -> list[Any]:
    """The data sets in a multiblock, or the one data set."""
    if data.IsA("vtkCompositeDataSet"):
        return [cursor.GetCurrentDataObject() for cursor in cursors(data)]
    return [data]


def unstructured(data: Any) -> Any:
    """A data set, or all of a multiblock's, as a new unstructured grid with the same arrays."""
    from vtkmodules.vtkFiltersCore import vtkAppendFilter

    append = vtkAppendFilter()
    append.SetOutputPointsPrecision(append.DOUBLE_PRECISION)
    for block in blocks(data):
        append.AddInputData(block)
    append.Update()
    grid = append.GetOutput()
    grid.GetFieldData().PassData(data.GetFieldData())
    return grid


def from_vtk(dataset: Any) -> Mesh:
    """The vertices and cells of any VTK data set, in its own order."""
    if not hasattr(dataset, "IsA") or not dataset.IsA("vtkDataSet"):
        raise QuadROMError(
            f"A mesh must be a VTK or pyvista data set, not {type(dataset).__name__}."
        )
    if not dataset.GetNumberOfPoints():
        raise QuadROMError("The mesh has no points.")
    grid = dataset if dataset.IsA("vtkUnstructuredGrid") else unstructured(dataset)
    points = vtk_to_numpy(grid.GetPoints().GetData()).astype(np.float64)
    if not grid.GetNumberOfCells():
        return Mesh(points, np.zeros(0, np.int64), np.zeros(1, np.int64), np.zeros(0, np.uint8))
    try:
        types = vtk_to_numpy(grid.GetCellTypes())
    except TypeError:  # before VTK 9.6
        types = vtk_to_numpy(grid.GetCellTypesArray())
    faces: list[int] = []
    ids = vtkIdList()
    for cell in np.flatnonzero(types == POLYHEDRON).tolist():
        grid.GetFaceStream(cell, ids)
        faces.extend(ids.GetId(i) for i in range(ids.GetNumberOfIds()))
    return Mesh(
        points,
        vtk_to_numpy(grid.GetCells().GetConnectivityArray()).astype(np.int64),
        vtk_to_numpy(grid.GetCells().GetOffsetsArray()).astype(np.int64),
        types.astype(np.uint8),
        np.array(faces, np.int64),
    )


def to_pyvista(mesh: Mesh) -> Any:
    """A `pyvista.UnstructuredGrid`, for users' scripts. ParaView's code never calls this."""
    return pyvista_of(to_vtk(mesh))


def pyvista_of(grid: Any) -> Any:
    """The same of a VTK grid."""
    import pyvista

    return pyvista.wrap(grid)


def patch_meshes(mesh: Mesh) -> dict[str, Any]:
    """Each patch by name, as a `pyvista.UnstructuredGrid` of its faces, in their order."""
    from quadrom_vtk.geometry.boundary import patches_of
    from quadrom_vtk.geometry.cells import face_mesh
    from quadrom_vtk.geometry.outline import compact

    patches, meshes = patches_of(mesh), {}
    for name in patches.names:
        faces = face_mesh(mesh.points, patches, patches.faces_of(name))
        meshes[name] = to_pyvista(compact(faces))
    return meshes


def cell_centres(dataset: Any) -> FloatArray:
    """VTK's centre of each cell of any data set: (cells, 3)."""
    if not dataset.GetNumberOfCells():
        return np.zeros((0, 3))
    from vtkmodules.vtkFiltersCore import vtkCellCenters

    # The filter itself drops empty and ghost cells, which would shift the rows after them.
    centres = vtkDoubleArray()
    centres.SetNumberOfComponents(3)
    centres.SetNumberOfTuples(dataset.GetNumberOfCells())
    vtkCellCenters.ComputeCellCenters(dataset, centres)
    return vtk_to_numpy(centres)


def points_of(dataset: Any) -> FloatArray:
    """The points of any VTK data set, as (n, 3) in double precision."""
    if not dataset.IsA("vtkDataSet"):
        raise QuadROMError(
            f"A {dataset.GetClassName()} has no points of its own. Give one of its blocks, "
            "or use mesh.quadrom.predict(model, ...), which takes multiblocks."
        )
    if not dataset.GetNumberOfPoints():
        return np.zeros((0, 3))
    if not dataset.IsA("vtkPointSet"):
        from vtkmodules.vtkFiltersGeneral import (
            vtkImageDataToPointSet,
            vtkRectilinearGridToPointSet,
        )

        explicit = (
            vtkImageDataToPointSet()
            if dataset.IsA("vtkImageData")
            else vtkRectilinearGridToPointSet()
        )
        explicit.SetInputData(dataset)
        explicit.Update()
        dataset = explicit.GetOutput()
    return vtk_to_numpy(dataset.GetPoints().GetData()).astype(np.float64)
